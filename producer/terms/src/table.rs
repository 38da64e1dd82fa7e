//! The table of terms, in which equal terms have equal indices.
//!
//! A term names its operands by their indices, so `x + x` holds `x` once. That keeps the value of a
//! variable after many assignments small, though written out it could be exponentially long.

use crate::{Datatype, Meaning};
use dashu_int::IBig;
use hoarstone_format::*;
use rustc_hash::FxHashMap;
use std::{ops::Index, sync::Arc};

/// A function of the logic. Its body has no free variable but the parameters.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub parameters: Vec<VariableId>,
    pub result: Sort,
    pub body: TermId,
    /// Whether unfolding it can lead back to it.
    pub recursive: bool,
    pub meaning: Meaning,
}

#[derive(Clone, Debug)]
struct Node {
    term: Term,
    sort: Sort,
    /// How many enclosing quantifiers the term refers to.
    loose: u32,
    /// Every free variable lies below this index.
    variables: u32,
    height: u32,
}

/// Terms, variables, numbers and functions.
///
/// A table may extend a frozen base, so that threads share a program and add terms of their own.
#[derive(Clone, Debug)]
pub struct Terms {
    base: Option<Arc<Terms>>,
    first_term: u32,
    first_variable: u32,
    first_number: u32,
    nodes: Vec<Node>,
    known_terms: FxHashMap<Term, TermId>,
    variables: Vec<Variable>,
    numbers: Vec<IBig>,
    known_numbers: FxHashMap<IBig, NumberId>,
    functions: Vec<Definition>,
    datatypes: Vec<Datatype>,
    triggers: FxHashMap<TermId, Vec<Vec<TermId>>>,
}

impl Terms {
    pub const TRUE: TermId = TermId(0);
    pub const FALSE: TermId = TermId(1);
    pub const NULL: TermId = TermId(2);
    pub const ZERO: TermId = TermId(3);
    pub const THIS: TermId = TermId(4);

    fn empty() -> Terms {
        let (first_term, first_variable, first_number) = (0, 0, 0);
        let (nodes, known_terms, variables, numbers, known_numbers, functions, triggers) =
            Default::default();
        Terms {
            base: None,
            first_term,
            first_variable,
            first_number,
            nodes,
            known_terms,
            variables,
            numbers,
            known_numbers,
            functions,
            datatypes: Vec::new(),
            triggers,
        }
    }

    /// A table that holds the variable `this` and the constants above.
    #[expect(clippy::new_without_default, reason = "a new table is not empty")]
    pub fn new() -> Terms {
        let mut terms = Terms::empty();
        let this = terms.declare("this", Sort::OBJECT, Kind::Local);
        for term in [Term::Boolean(true), Term::Boolean(false), Term::Null] {
            terms.intern(term);
        }
        terms.int(0);
        terms.var(this);
        terms
    }

    pub fn extending(base: Arc<Terms>) -> Terms {
        Terms {
            first_term: base.term_count(),
            first_variable: base.variable_count(),
            first_number: base.first_number + base.numbers.len() as u32,
            base: Some(base),
            ..Terms::empty()
        }
    }

    pub fn term_count(&self) -> u32 {
        self.first_term + self.nodes.len() as u32
    }

    pub fn variable_count(&self) -> u32 {
        self.first_variable + self.variables.len() as u32
    }

    /// Adds a variable. The name is not checked against the others.
    pub fn declare(&mut self, name: impl Into<String>, sort: Sort, kind: Kind) -> VariableId {
        self.variables.push(Variable { name: name.into(), sort, kind });
        VariableId(self.variable_count() - 1)
    }

    /// Adds a function to a table that has no base. A recursive one gets its body afterwards.
    pub fn define(&mut self, definition: Definition) -> FunctionId {
        assert!(self.base.is_none(), "functions belong to the base table");
        self.functions.push(definition);
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn definition_mut(&mut self, function: FunctionId) -> &mut Definition {
        &mut self.functions[function.index()]
    }

    pub fn definitions(&self) -> &[Definition] {
        self.base.as_ref().map_or(&self.functions, |base| base.definitions())
    }

    /// Adds a datatype to a table that has no base.
    pub fn add_datatype(&mut self, datatype: Datatype) -> Sort {
        assert!(self.base.is_none(), "datatypes belong to the base table");
        self.datatypes.push(datatype);
        Sort::datatype(self.datatypes.len() - 1)
    }

    pub fn datatype_mut(&mut self, sort: Sort) -> &mut Datatype {
        &mut self.datatypes[sort.as_datatype().expect("a datatype")]
    }

    pub fn datatypes(&self) -> &[Datatype] {
        self.base.as_ref().map_or(&self.datatypes, |base| base.datatypes())
    }

    pub fn number(&mut self, value: IBig) -> NumberId {
        self.lookup(|table| table.known_numbers.get(&value).copied()).unwrap_or_else(|| {
            let id = NumberId(self.first_number + self.numbers.len() as u32);
            self.numbers.push(value.clone());
            self.known_numbers.insert(value, id);
            id
        })
    }

    /// The index of a term, if the table has it.
    pub fn find(&self, term: &Term) -> Option<TermId> {
        match self.known_terms.get(term) {
            Some(&id) => Some(id),
            None if term.operands().iter().any(|operand| operand.0 >= self.first_term) => None,
            None => self.base.as_ref()?.find(term),
        }
    }

    /// The index of a well-sorted term. Nothing is ever simplified.
    pub fn intern(&mut self, term: Term) -> TermId {
        if let Some(id) = self.find(&term) {
            return id;
        }
        let sort = self.sort_of(&term);
        let mut node = Node { term: term.clone(), sort, loose: 0, variables: 0, height: 0 };
        for &operand in term.operands() {
            let operand = self.node(operand);
            node.loose = node.loose.max(operand.loose);
            node.variables = node.variables.max(operand.variables);
            node.height = node.height.max(operand.height + 1);
        }
        match term {
            Term::Variable(variable) => node.variables = variable.0 + 1,
            Term::Bound(index, _) => node.loose = index + 1,
            Term::Quantified(..) => node.loose = node.loose.saturating_sub(1),
            _ => {}
        }
        let id = TermId(self.term_count());
        self.nodes.push(node);
        self.known_terms.insert(term, id);
        id
    }

    fn sort_of(&self, term: &Term) -> Sort {
        use Operator::*;
        match *term {
            Term::Variable(variable) => self[variable].sort,
            Term::Bound(_, sort) => sort,
            Term::Number(_) | Term::Binary(Add | Subtract | Multiply | Div | Mod, _) => Sort::INT,
            Term::Null => Sort::OBJECT,
            Term::Binary(Read, [array, _]) => self.sort(array).as_array().expect("an array").1,
            Term::Quantified(Quantifier::Lambda, sort, body) => {
                crate::array_sort(&[sort], self.sort(body))
            }
            Term::Quantified(Quantifier::Choice, sort, _) => sort,
            Term::Boolean(_) | Term::Not(_) | Term::Binary(..) | Term::Quantified(..) => Sort::BOOL,
            Term::Conditional([_, like, _]) | Term::Store([like, _, _]) => self.sort(like),
            Term::Apply(function, _) => self[function].result,
            Term::Witness(formula) => match self[formula] {
                Term::Quantified(_, sort, _) => sort,
                _ => unreachable!("a witness belongs to a quantified formula"),
            },
        }
    }

    pub fn sort(&self, term: TermId) -> Sort {
        self.node(term).sort
    }

    /// How many enclosing quantifiers the term refers to; 0 for a closed term.
    pub fn loose(&self, term: TermId) -> u32 {
        self.node(term).loose
    }

    pub fn height(&self, term: TermId) -> u32 {
        self.node(term).height
    }

    /// Whether every free variable of the term was declared before `variable`.
    pub fn is_older_than(&self, term: TermId, variable: VariableId) -> bool {
        self.node(term).variables <= variable.0
    }

    /// Records the triggers written for a run of quantifiers, on the innermost of them.
    ///
    /// Each trigger is a list of patterns that stand where that quantifier's body does.
    pub fn set_triggers(&mut self, quantified: TermId, triggers: Vec<Vec<TermId>>) {
        self.triggers.insert(quantified, triggers);
    }

    pub fn triggers(&self, quantified: TermId) -> Option<&Vec<Vec<TermId>>> {
        self.lookup(|table| table.triggers.get(&quantified))
    }

    fn lookup<'a, T>(&'a self, find: impl Fn(&'a Terms) -> Option<T>) -> Option<T> {
        std::iter::successors(Some(self), |table| table.base.as_deref()).find_map(find)
    }

    fn base(&self) -> &Terms {
        self.base.as_ref().expect("an index below the first belongs to the base")
    }

    #[inline]
    fn node(&self, term: TermId) -> &Node {
        let mut table = self;
        while term.0 < table.first_term {
            table = table.base();
        }
        &table.nodes[(term.0 - table.first_term) as usize]
    }
}

impl Index<TermId> for Terms {
    type Output = Term;

    #[inline]
    fn index(&self, term: TermId) -> &Term {
        &self.node(term).term
    }
}

impl Index<VariableId> for Terms {
    type Output = Variable;

    fn index(&self, variable: VariableId) -> &Variable {
        match variable.0.checked_sub(self.first_variable) {
            Some(own) => &self.variables[own as usize],
            None => &self.base()[variable],
        }
    }
}

impl Index<NumberId> for Terms {
    type Output = IBig;

    fn index(&self, number: NumberId) -> &IBig {
        match number.0.checked_sub(self.first_number) {
            Some(own) => &self.numbers[own as usize],
            None => &self.base()[number],
        }
    }
}

impl Index<FunctionId> for Terms {
    type Output = Definition;

    fn index(&self, function: FunctionId) -> &Definition {
        &self.definitions()[function.index()]
    }
}
