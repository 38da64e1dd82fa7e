//! Formulas and statements as trees of words, and patterns over them such as `(not (= ?a ?b))`.

use std::rc::Rc;

/// A name or a number, or an operator with its operands. A list has the head `,` or `;`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tree(Rc<(String, Vec<Tree>)>);

pub fn tree(head: &str, parts: impl IntoIterator<Item = Tree>) -> Tree {
    Tree(Rc::new((head.into(), parts.into_iter().collect())))
}

pub fn leaf(word: &str) -> Tree {
    tree(word, [])
}

/// The items with commas between them. One item stands for itself.
pub fn list(mut items: Vec<Tree>) -> Tree {
    if items.len() == 1 { items.remove(0) } else { tree(",", items) }
}

pub fn all(formulas: Vec<Tree>) -> Tree {
    formulas.into_iter().reduce(|left, right| tree("and", [left, right])).unwrap_or(leaf("true"))
}

pub fn pattern(text: &str) -> Tree {
    let mut open = vec![Vec::new()];
    for word in text.replace('(', "( ").replace(')', " )").split_whitespace() {
        let closed = if word == ")" { open.pop() } else { None };
        match (word, closed.as_deref(), open.last_mut()) {
            ("(", ..) => open.push(Vec::new()),
            (_, Some([head, parts @ ..]), Some(outer)) => {
                outer.push(tree(Tree::head(head), parts.to_vec()))
            }
            (_, _, outer) => outer.expect("the brackets match").push(leaf(word)),
        }
    }
    open[0][0].clone()
}

impl Tree {
    pub fn head(&self) -> &str {
        &self.0.0
    }

    pub fn parts(&self) -> &[Tree] {
        &self.0.1
    }

    pub fn view(&self) -> (&str, &[Tree]) {
        (self.head(), self.parts())
    }

    /// The items of a [`list`].
    pub fn items(&self) -> &[Tree] {
        if self.head() == "," { self.parts() } else { std::slice::from_ref(self) }
    }

    /// In a pattern, the number of the hole `?a`, `?b` or `?c` that this is.
    pub fn hole(&self) -> Option<usize> {
        ["?a", "?b", "?c"].iter().position(|&hole| hole == self.head())
    }

    pub fn fits(&self, pattern: &Tree, holes: &mut [Option<Tree>]) -> bool {
        match pattern.hole() {
            Some(hole) => holes[hole].get_or_insert_with(|| self.clone()) == self,
            None => {
                (self.head(), self.parts().len()) == (pattern.head(), pattern.parts().len())
                    && self.parts().iter().zip(pattern.parts()).all(|(a, b)| a.fits(b, holes))
            }
        }
    }

    /// What stands in the holes, if the tree fits the pattern.
    pub fn matches<const N: usize>(&self, text: &str) -> Option<[Tree; N]> {
        let mut holes = [const { None }; N];
        self.fits(&pattern(text), &mut holes).then(|| holes.map(|it| it.expect("each hole occurs")))
    }

    /// The first subtree that passes the test.
    pub fn find(&self, test: &impl Fn(&Tree) -> bool) -> Option<&Tree> {
        if test(self) { Some(self) } else { self.parts().iter().find_map(|part| part.find(test)) }
    }

    pub fn mentions(&self, other: &Tree) -> bool {
        self.find(&|part| part == other).is_some()
    }

    pub fn conjuncts(&self) -> Vec<Tree> {
        match self.view() {
            ("and", sides) => sides.iter().flat_map(Tree::conjuncts).collect(),
            _ => vec![self.clone()],
        }
    }

    /// The tree without this head around it, if it has it.
    pub fn without(&self, head: &str) -> &Tree {
        if let (true, [inner]) = (self.head() == head, self.parts()) { inner } else { self }
    }
}
