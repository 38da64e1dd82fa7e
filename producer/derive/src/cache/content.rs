//! The content of a question, free of the indices that an edit elsewhere would shift.
//!
//! Terms, variables and functions are numbered in the order in which the question first mentions
//! them: `x + y < x` is the same whether `x` is the program's first variable or its tenth. An answer
//! is saved in that numbering, and so fits every program that asks the same question.

use crate::renaming::StepRenaming;
use hoarstone_format::{FunctionId, LogicId, NumberId, Term, TermId, Variable, VariableId};
use hoarstone_terms::{IBig, Meaning, Terms, with_operands};
use std::hash::{Hash, Hasher};

type Numbering<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// From a program's indices to those of a content, or back.
pub trait Renaming: StepRenaming {
    fn variable(&mut self, variable: VariableId) -> VariableId;
    fn function(&mut self, function: FunctionId) -> FunctionId;
}

/// An answer that can be moved between tables of terms.
pub trait Portable: Send + Sync + 'static {
    fn renamed(&self, renaming: &mut dyn Renaming) -> Self;
}

#[derive(Default)]
pub struct Content {
    terms: Numbering<TermId>,
    variables: Numbering<VariableId>,
    functions: Numbering<FunctionId>,
    numbers: Numbering<IBig>,
    /// What has been numbered since the last key, in the content's numbering.
    added: Extension,
    /// Everything else that the question says.
    bytes: Bytes,
    /// The variables from this one on are made while answering.
    first_new_variable: u32,
}

/// The terms of an answer that its question does not have.
#[derive(Default, Hash)]
pub struct Extension {
    terms: Vec<Term>,
    triggers: Vec<(TermId, Vec<Vec<TermId>>)>,
    numbers: Vec<IBig>,
    variables: Vec<SavedVariable>,
}

struct SavedVariable(Variable);

impl Hash for SavedVariable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.0.name, self.0.sort, self.0.kind as u8).hash(state);
    }
}

/// Collects what `Hash` writes, for a digest that does not collide.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
    }

    fn finish(&self) -> u64 {
        unreachable!("the bytes are hashed as a whole")
    }
}

impl Content {
    pub fn new(terms: &Terms) -> Content {
        Content { first_new_variable: terms.variable_count(), ..Content::default() }
    }

    /// Adds a value that holds no index of a term, variable or function.
    pub fn add(&mut self, value: impl Hash) {
        value.hash(&mut self.bytes);
    }

    pub fn add_terms(&mut self, terms: &Terms, list: impl IntoIterator<Item = TermId>) {
        let list: Vec<_> = list.into_iter().map(|it| self.term(terms, it)).collect();
        self.add(list);
    }

    pub fn add_variables(&mut self, terms: &Terms, list: impl IntoIterator<Item = VariableId>) {
        let list: Vec<_> = list.into_iter().map(|it| self.variable(terms, it)).collect();
        self.add(list);
    }

    pub fn add_functions(&mut self, list: &[FunctionId]) {
        let list: Vec<_> = list.iter().map(|&it| self.function(it)).collect();
        self.add(list);
    }

    /// The variables that it has mentioned so far, in that order.
    pub fn variable_at(&self, position: usize) -> Option<VariableId> {
        self.variables.get_index(position).copied()
    }

    /// Adds the definitions of the functions that it mentions, and gives the digest of it all.
    pub fn key(&mut self, terms: &Terms) -> blake3::Hash {
        self.add_datatypes(terms);
        let mut next = 0;
        while let Some(&function) = self.functions.get_index(next) {
            let definition = &terms[function];
            let meaning = match definition.meaning {
                Meaning::Selector(of, position) => Meaning::Selector(self.function(of), position),
                Meaning::Test(of) => Meaning::Test(self.function(of)),
                meaning => meaning,
            };
            self.add((definition.result, definition.recursive, meaning));
            self.add_variables(terms, definition.parameters.iter().copied());
            self.add_terms(terms, [definition.body]);
            next += 1;
        }
        let added = std::mem::take(&mut self.added);
        self.add(added);
        blake3::hash(&self.bytes.0)
    }

    /// A sort is only a position among the datatypes, and a proof may bring in any of their functions.
    fn add_datatypes(&mut self, terms: &Terms) {
        for datatype in terms.datatypes() {
            self.add((datatype.collection, datatype.constructors.len()));
            for constructor in &datatype.constructors {
                self.add_functions(&[constructor.function]);
                self.add_functions(&constructor.selectors);
            }
            self.add_functions(datatype.size.as_slice());
            self.add_functions(datatype.view.as_slice());
        }
        let functions = terms.definitions().iter().zip(0..);
        let built_in = functions
            .filter(|(it, _)| matches!(it.meaning, Meaning::Operation(..) | Meaning::Test(_)));
        self.add_functions(&Vec::from_iter(built_in.map(|(_, index)| FunctionId(index))));
    }

    /// None if the answer speaks of a variable or function of the program that the question does not.
    pub fn save<T: Portable>(mut self, terms: &Terms, answer: &T) -> Option<(Extension, T)> {
        let (variables, functions) = (self.variables.len(), self.functions.len());
        let answer = answer.renamed(&mut Saving { content: &mut self, terms });
        let is_new = |variable: &VariableId| variable.0 >= self.first_new_variable;
        (self.functions.len() == functions && self.variables[variables..].iter().all(is_new))
            .then_some((self.added, answer))
    }

    pub fn restore<T: Portable>(&self, terms: &mut Terms, extension: &Extension, answer: &T) -> T {
        let numbers = self.numbers.iter().chain(&extension.numbers);
        let numbers = numbers.map(|it| terms.number(it.clone())).collect();
        let declared = extension.variables.iter().map(|it| &it.0);
        let declared = declared.map(|it| terms.declare(it.name.clone(), it.sort, it.kind));
        let mut restoring = Restoring {
            terms: self.terms.iter().copied().collect(),
            variables: self.variables.iter().copied().chain(declared).collect(),
            functions: &self.functions,
            numbers,
        };
        for node in &extension.terms {
            let node = renamed_node(node, &mut restoring);
            restoring.terms.push(terms.intern(node));
        }
        for (term, triggers) in &extension.triggers {
            terms.set_triggers(restoring.term(*term), renamed_triggers(triggers, &mut restoring));
        }
        answer.renamed(&mut restoring)
    }

    fn term(&mut self, terms: &Terms, term: TermId) -> TermId {
        if let Some(index) = self.terms.get_index_of(&term) {
            return TermId(index as u32);
        }
        let node = renamed_node(&terms[term], &mut Saving { content: self, terms });
        let (index, is_new) = self.terms.insert_full(term);
        let index = TermId(index as u32);
        // The trigger of an operand may have led back to this term.
        if is_new {
            self.added.terms.push(node);
            if let Some(triggers) = terms.triggers(term) {
                let triggers = renamed_triggers(triggers, &mut Saving { content: self, terms });
                self.added.triggers.push((index, triggers));
            }
        }
        index
    }

    fn variable(&mut self, terms: &Terms, variable: VariableId) -> VariableId {
        let (index, is_new) = self.variables.insert_full(variable);
        self.added.variables.extend(is_new.then(|| SavedVariable(terms[variable].clone())));
        VariableId(index as u32)
    }

    fn function(&mut self, function: FunctionId) -> FunctionId {
        FunctionId(self.functions.insert_full(function).0 as u32)
    }
}

fn renamed_node(node: &Term, renaming: &mut impl Renaming) -> Term {
    match with_operands(node, |operand| renaming.term(operand)) {
        Term::Variable(variable) => Term::Variable(renaming.variable(variable)),
        Term::Number(number) => Term::Number(renaming.number(number)),
        Term::Apply(function, arguments) => Term::Apply(renaming.function(function), arguments),
        node => node,
    }
}

fn renamed_triggers(triggers: &[Vec<TermId>], renaming: &mut impl Renaming) -> Vec<Vec<TermId>> {
    triggers.iter().map(|it| it.iter().map(|&pattern| renaming.term(pattern)).collect()).collect()
}

struct Saving<'a> {
    content: &'a mut Content,
    terms: &'a Terms,
}

impl StepRenaming for Saving<'_> {
    fn term(&mut self, term: TermId) -> TermId {
        self.content.term(self.terms, term)
    }

    fn number(&mut self, number: NumberId) -> NumberId {
        let (index, is_new) = self.content.numbers.insert_full(self.terms[number].clone());
        self.content.added.numbers.extend(is_new.then(|| self.terms[number].clone()));
        NumberId(index as u32)
    }

    /// An answer numbers its own steps.
    fn logic(&mut self, step: LogicId) -> LogicId {
        step
    }
}

impl Renaming for Saving<'_> {
    fn variable(&mut self, variable: VariableId) -> VariableId {
        self.content.variable(self.terms, variable)
    }

    fn function(&mut self, function: FunctionId) -> FunctionId {
        self.content.function(function)
    }
}

struct Restoring<'a> {
    terms: Vec<TermId>,
    variables: Vec<VariableId>,
    functions: &'a Numbering<FunctionId>,
    numbers: Vec<NumberId>,
}

impl StepRenaming for Restoring<'_> {
    fn term(&mut self, term: TermId) -> TermId {
        self.terms[term.index()]
    }

    fn number(&mut self, number: NumberId) -> NumberId {
        self.numbers[number.index()]
    }

    fn logic(&mut self, step: LogicId) -> LogicId {
        step
    }
}

impl Renaming for Restoring<'_> {
    fn variable(&mut self, variable: VariableId) -> VariableId {
        self.variables[variable.index()]
    }

    fn function(&mut self, function: FunctionId) -> FunctionId {
        self.functions[function.index()]
    }
}
