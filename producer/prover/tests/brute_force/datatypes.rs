//! Random formulas about lists of truth values, and a few about sizes and a quotient.

use crate::certificate;
use hoarstone_format::{Operator::*, *};
use hoarstone_prover::{Problem, Stop, prove, search};
use hoarstone_terms::{Datatype, Definition, Meaning, Proof, Terms};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::cell::Cell;

/// A selector of `Nil` has no known value, so these take apart only a `Cons`.
#[derive(Clone, Debug)]
enum List {
    Variable(usize),
    Nil,
    Cons(Box<Truth>, Box<List>),
    /// `Nil` of `Nil`.
    Tail(Box<List>),
}

#[derive(Clone, Debug)]
enum Truth {
    Constant(bool),
    /// `false` of `Nil`.
    Head(List),
    IsNil(List),
    Equal([List; 2]),
    Connect(Operator, Box<[Truth; 2]>),
}

fn list() -> BoxedStrategy<List> {
    let leaf = prop_oneof![1 => Just(List::Nil), 4 => (0..2usize).prop_map(List::Variable)];
    let grow = |inner: BoxedStrategy<List>| {
        let head = prop_oneof![
            any::<bool>().prop_map(Truth::Constant),
            inner.clone().prop_map(Truth::Head)
        ];
        prop_oneof![
            (head, inner.clone()).prop_map(|(head, tail)| List::Cons(head.into(), tail.into())),
            inner.prop_map(|it| List::Tail(it.into())),
        ]
    };
    leaf.prop_recursive(2, 4, 2, grow).boxed()
}

fn truth() -> impl Strategy<Value = Truth> {
    let leaf = prop_oneof![
        1 => list().prop_map(Truth::Head),
        1 => list().prop_map(Truth::IsNil),
        4 => [list(), list()].prop_map(Truth::Equal),
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        let connective = prop::sample::select(&[And, Or, Implies, Implies, Implies][..]);
        (connective, [inner.clone(), inner])
            .prop_map(|(it, operands)| Truth::Connect(it, operands.into()))
    })
}

impl List {
    /// The head is last.
    fn value(&self, state: [&Vec<bool>; 2]) -> Vec<bool> {
        match self {
            List::Variable(position) => state[*position].clone(),
            List::Nil => Vec::new(),
            List::Cons(head, tail) => [tail.value(state), vec![head.holds(state)]].concat(),
            List::Tail(list) => list.value(state).split_last().map_or(vec![], |it| it.1.to_vec()),
        }
    }
}

impl Truth {
    fn holds(&self, state: [&Vec<bool>; 2]) -> bool {
        match self {
            Truth::Constant(value) => *value,
            Truth::Head(list) => list.value(state).pop().unwrap_or(false),
            Truth::IsNil(list) => list.value(state).is_empty(),
            Truth::Equal([left, right]) => left.value(state) == right.value(state),
            Truth::Connect(And, it) => it[0].holds(state) && it[1].holds(state),
            Truth::Connect(Or, it) => it[0].holds(state) || it[1].holds(state),
            Truth::Connect(_, it) => !it[0].holds(state) || it[1].holds(state),
        }
    }
}

#[derive(Clone)]
struct Signature {
    terms: Terms,
    variables: [TermId; 2],
}

impl Signature {
    /// `Parity` is the integers, of which those are one that have the same remainder by 2.
    fn new() -> Signature {
        let mut it = Signature { terms: Terms::new(), variables: [Terms::TRUE; 2] };
        let [parity, list] = [0, 1].map(Sort::datatype);
        let view = it.declare("view", &[Sort::INT], Sort::INT, Meaning::Defined);
        let (number, two) = (it.terms.var(it.terms[view].parameters[0]), it.terms.int(2));
        it.terms.definition_mut(view).body = it.terms.binary(Mod, number, two);
        it.add_datatype("Parity", parity, &[("Class", &[("member", Sort::INT)])], Some(view));
        let cons = [("head", Sort::BOOL), ("tail", list)];
        it.add_datatype("List", list, &[("Nil", &[]), ("Cons", &cons)], None);
        let nil = it.apply("Nil", &[]);
        let Term::Apply(constructor, _) = it.terms[nil] else { unreachable!() };
        let test = it.declare("is_nil", &[list], Sort::BOOL, Meaning::Test(constructor));
        let tested = it.terms.var(it.terms[test].parameters[0]);
        it.terms.definition_mut(test).body = it.terms.equal(tested, nil);
        it.variables = ["s", "t"].map(|name| it.variable(name, list));
        it
    }

    fn variable(&mut self, name: &str, sort: Sort) -> TermId {
        let variable = self.terms.declare(name, sort, Kind::Global);
        self.terms.var(variable)
    }

    /// A function whose body is its own application.
    fn declare(
        &mut self,
        name: &str,
        domain: &[Sort],
        result: Sort,
        meaning: Meaning,
    ) -> FunctionId {
        let terms = &mut self.terms;
        let declare = |(at, &sort)| terms.declare(format!("{name}_{at}"), sort, Kind::Local);
        let parameters: Vec<_> = domain.iter().enumerate().map(declare).collect();
        let (arguments, name, body) = (terms.vars(&parameters), name.into(), Terms::TRUE);
        let function =
            terms.define(Definition { name, parameters, result, body, recursive: false, meaning });
        if !terms[function].can_unfold() {
            terms.definition_mut(function).body = terms.apply(function, &arguments);
        }
        function
    }

    fn add_datatype(
        &mut self,
        name: &str,
        sort: Sort,
        cases: &[(&str, &[(&str, Sort)])],
        view: Option<FunctionId>,
    ) {
        let mut constructors = Vec::new();
        for (position, (name, parts)) in cases.iter().enumerate() {
            let domain = Vec::from_iter(parts.iter().map(|it| it.1));
            let function = self.declare(name, &domain, sort, Meaning::Constructor(position));
            let selector = |(at, &(name, part))| {
                self.declare(name, &[sort], part, Meaning::Selector(function, at))
            };
            constructors.push(Constructor {
                function,
                selectors: parts.iter().enumerate().map(selector).collect(),
            });
        }
        let size = Some(self.declare(&format!("size_{name}"), &[sort], Sort::INT, Meaning::Size));
        let (name, title) = (name.into(), name.into());
        self.terms.add_datatype(Datatype {
            name,
            title,
            constructors,
            size,
            view,
            collection: None,
        });
    }

    fn apply(&mut self, name: &str, arguments: &[TermId]) -> TermId {
        let position = self.terms.definitions().iter().position(|it| it.name == name).unwrap();
        self.terms.apply(FunctionId::at(position), arguments)
    }

    fn select(&mut self, selector: &str, list: &List, of_nil: TermId) -> TermId {
        let list = self.list(list);
        let (is_nil, part) = (self.apply("is_nil", &[list]), self.apply(selector, &[list]));
        self.terms.conditional(is_nil, of_nil, part)
    }

    fn list(&mut self, list: &List) -> TermId {
        let nil = self.apply("Nil", &[]);
        match list {
            List::Variable(position) => self.variables[*position],
            List::Nil => nil,
            List::Cons(head, tail) => {
                let parts = [self.truth(head), self.list(tail)];
                self.apply("Cons", &parts)
            }
            List::Tail(list) => self.select("tail", list, nil),
        }
    }

    fn truth(&mut self, truth: &Truth) -> TermId {
        let (operator, [a, b]) = match truth {
            Truth::Constant(value) => return self.terms.intern(Term::Boolean(*value)),
            Truth::Head(list) => return self.select("head", list, Terms::FALSE),
            Truth::IsNil(list) => {
                let list = self.list(list);
                return self.apply("is_nil", &[list]);
            }
            Truth::Equal(sides) => (Equal, sides.each_ref().map(|it| self.list(it))),
            Truth::Connect(operator, it) => (*operator, it.each_ref().map(|it| self.truth(it))),
        };
        self.terms.binary(operator, a, b)
    }

    /// Has the checker accept the proof, and gives whether rewriting alone found it.
    fn decide(mut self, goal: TermId, by_search_alone: bool) -> Result<bool, Stop> {
        let (method, mut proof) = (if by_search_alone { search } else { prove }, Proof::default());
        let found =
            method(&mut self.terms, &Problem::new(&[], goal, 300_000)).0.map_err(|it| it.stop)?;
        let is_rewritten = found.rules_used().is_some();
        found.write(&mut proof, Terms::TRUE, |_, _| Vec::new());
        hoarstone_check::check(&certificate(&mut self.terms, proof, Terms::TRUE, goal).encode())
            .unwrap();
        Ok(is_rewritten)
    }
}

#[test]
fn formulas_about_lists_are_decided_as_brute_force_does() {
    let cases = std::env::var("PROPTEST_CASES").map_or(800, |cases| cases.parse().unwrap());
    // Every list of up to four elements, as the bits of a number below its leading 1.
    let lists =
        (1..32u32).map(|code| Vec::from_iter((0..code.ilog2()).map(|at| code >> at & 1 == 1)));
    let (lists, signature) = (Vec::from_iter(lists), Signature::new());
    let [valid, rewritten] = [(); 2].map(|()| Cell::new(0));
    let compare = |formula: Truth| {
        let is_valid = lists.iter().all(|s| lists.iter().all(|t| formula.holds([s, t])));
        let mut signature = signature.clone();
        let goal = signature.truth(&formula);
        let [both, searched] = [false, true].map(|alone| signature.clone().decide(goal, alone));
        let due = if is_valid { Ok(()) } else { Err(Stop::Refuted) };
        prop_assert_eq!([both.map(drop), searched.map(drop)], [due; 2]);
        valid.set(valid.get() + u32::from(is_valid));
        rewritten.set(rewritten.get() + u32::from(both == Ok(true)));
        Ok(())
    };
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
        .run(&truth(), compare)
        .unwrap();
    println!("{cases} formulas: {} valid, {} by rewriting", valid.get(), rewritten.get());
    assert!(valid.get() > cases / 10 && rewritten.get() > valid.get() / 2);
}

#[test]
fn a_tail_is_smaller_unless_the_list_is_empty() {
    let mut it = Signature::new();
    let list = it.variables[0];
    let (tail, is_nil) = (it.apply("tail", &[list]), it.apply("is_nil", &[list]));
    let [smaller, larger] = [tail, list].map(|value| it.apply("size_List", &[value]));
    let falls = it.terms.precedes(&[smaller], &[larger]);
    let goal = it.terms.or(is_nil, falls);
    assert_eq!(it.clone().decide(goal, false), Ok(true));
    assert_eq!(it.clone().decide(goal, true), Ok(false));
    assert_eq!(it.decide(falls, false), Err(Stop::Refuted));
}

#[test]
fn values_of_a_quotient_are_equal_exactly_if_their_views_are() {
    let mut it = Signature::new();
    let n = it.variable("n", Sort::INT);
    let [own, next, after] = [0, 1, 2].map(|offset| {
        let number = it.terms.offset(n, offset);
        it.apply("Class", &[number])
    });
    let (any, member) = (it.variable("p", Sort::datatype(0)), it.apply("member", &[own]));
    let cases = [own, next].map(|class| it.terms.equal(any, class));
    let [seen, due] = [member, n].map(|number| it.apply("view", &[number]));
    let terms = &mut it.terms;
    let holding = [
        terms.equal(own, after),
        terms.not_equal(own, next),
        terms.any(cases),
        terms.equal(seen, due),
    ];
    let failing = [terms.equal(own, next), terms.equal(member, n)];
    holding.into_iter().for_each(|goal| assert!(it.clone().decide(goal, false).is_ok()));
    failing.into_iter().for_each(|goal| assert!(it.clone().decide(goal, false).is_err()));
}
