//! The values that the engine's model gives to terms.
//!
//! An integer term has the value that the simplex gives it, and any other term has its class. A
//! function is known by a table with one row for each relevant application: if `x` is 2 and `f(x)`
//! is 5, then `f(1 + 1)` is 5 too, though the engine has never seen that term.

use crate::engine::{Engine, Node, Symbol};
use crate::tuning::{STEPS_PER_TABLE_ENTRY, TALLEST_EVALUATED};
use dashu_int::IBig;
use hoarstone_format::{Operator::*, Term, TermId};
use hoarstone_terms::{Terms, calculate, compare};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// An element of the model's universe.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Integer(IBig),
    /// A truth value, an object or an array, named by the root of its class.
    Class(Node),
}

pub type Elements = SmallVec<[Element; 3]>;

impl Element {
    pub fn truth(value: bool) -> Element {
        Element::Class(Node::truth(value))
    }

    pub fn is_true(&self) -> bool {
        *self == Element::truth(true)
    }

    pub fn into_integer(self) -> Option<IBig> {
        match self {
            Element::Integer(value) => Some(value),
            Element::Class(_) => None,
        }
    }
}

impl Engine<'_> {
    /// The node's value in the present model.
    pub fn element(&self, node: Node) -> Element {
        match self[node].polynomial() {
            Some(polynomial) => Element::Integer(self.arithmetic().value(polynomial).floor()),
            None => Element::Class(self.congruence().root(node)),
        }
    }
}

/// The model's table of each function.
#[derive(Default)]
pub struct Tables {
    /// An application for each tuple of argument values.
    rows: FxHashMap<(Symbol, Elements), Node>,
    clashes: Vec<Clash>,
}

/// Two nodes whose values differ, though they must not.
#[derive(Clone, Copy)]
pub enum Clash {
    /// Integers that congruence closure has made equal.
    OneClass(Node, Node),
    /// Applications of one symbol to the same values.
    SameArguments(Node, Node),
}

impl Tables {
    pub fn new(engine: &Engine, nodes: &[Node]) -> Tables {
        let (congruence, mut tables) = (engine.congruence(), Tables::default());
        let mut classes = FxHashMap::<Node, (Node, &Element)>::default();
        let values: FxHashMap<_, _> = nodes.iter().map(|&it| (it, engine.element(it))).collect();
        engine.spend(STEPS_PER_TABLE_ENTRY * nodes.len() as u64);
        for &node in nodes {
            let value = &values[&node];
            if let Element::Integer(_) = value {
                let (first, its) = *classes.entry(congruence.root(node)).or_insert((node, value));
                tables.clashes.extend((its != value).then_some(Clash::OneClass(first, node)));
            }
            if let Some((symbol, arguments)) = congruence.application(node)
                && let Some(arguments) =
                    arguments.iter().map(|it| values.get(it).cloned()).collect()
            {
                let twin = *tables.rows.entry((symbol, arguments)).or_insert(node);
                if values[&twin] != *value && congruence.root(twin) != congruence.root(node) {
                    tables.clashes.push(Clash::SameArguments(twin, node));
                }
            }
        }
        tables
    }

    /// A relevant application of the symbol to these values.
    pub fn get(&self, application: &(Symbol, Elements)) -> Option<Node> {
        self.rows.get(application).copied()
    }

    pub fn clashes(&self) -> &[Clash] {
        &self.clashes
    }
}

/// The value of a literal, a connective, a conditional or an operator of arithmetic, given a way to
/// find the values of its operands. `None` is "unknown", and `false ∧ unknown` is false.
///
/// This is the prover's one evaluator. Its callers differ in what they know of the other terms.
pub fn evaluate(
    terms: &Terms,
    term: TermId,
    value: impl Fn(TermId) -> Option<Element>,
) -> Option<Element> {
    let truth = |formula| Some(value(formula)?.is_true());
    match terms[term] {
        Term::Number(number) => Some(Element::Integer(terms[number].clone())),
        Term::Boolean(truth) => Some(Element::truth(truth)),
        Term::Not(formula) => Some(Element::truth(!truth(formula)?)),
        Term::Conditional([guard, a, b]) => value(if truth(guard)? { a } else { b }),
        Term::Binary(operator @ (And | Or | Implies), [a, b]) => {
            let (left, decisive) =
                (truth(a).map(|it| it != (operator == Implies)), operator != And);
            if left == Some(decisive) {
                return Some(Element::truth(decisive));
            }
            truth(b).filter(|&right| right == decisive || left.is_some()).map(Element::truth)
        }
        Term::Binary(operator, [a, b]) if operator != Read => match (value(a)?, value(b)?) {
            (Element::Integer(a), Element::Integer(b)) => calculate(operator, &a, &b)
                .map(Element::Integer)
                .or_else(|| compare(operator, &a, &b).map(Element::truth)),
            (a, b) => Some(Element::truth(a == b)),
        },
        _ => None,
    }
}

/// The value of a small term that has the same one in every model, such as `2 * 3 - 1`.
pub fn constant(terms: &Terms, term: TermId) -> Option<Element> {
    (terms.height(term) <= TALLEST_EVALUATED).then_some(())?;
    evaluate(terms, term, |operand| constant(terms, operand))
}
