//! Scratch space with one entry for each term, cleared in time proportional to its use.

use hoarstone_format::TermId;

pub struct Marks<T> {
    marks: Vec<T>,
    touched: Vec<TermId>,
}

impl<T: Copy + Default + PartialEq> Marks<T> {
    pub fn new(length: usize) -> Marks<T> {
        Marks { marks: vec![T::default(); length], touched: Vec::new() }
    }

    pub fn get(&self, term: TermId) -> T {
        self.marks[term.index()]
    }

    /// Returns the mark that the term had.
    pub fn set(&mut self, term: TermId, mark: T) -> T {
        if self.get(term) == T::default() {
            self.touched.push(term);
        }
        std::mem::replace(&mut self.marks[term.index()], mark)
    }

    pub fn clear(&mut self) {
        for term in self.touched.drain(..) {
            self.marks[term.index()] = T::default();
        }
    }
}
