//! The prover against brute force, on random formulas over a few small variables.

mod datatypes;
mod laws;
mod mirrors;

use hoarstone_format::{Operator::*, *};
use hoarstone_prover::{Problem, Stop, prove, search};
use hoarstone_terms::{Definition, Proof, Terms, array_sort, negative, positive};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::cell::Cell;

/// The hypotheses keep the variables, and the quantifiers their own, within this range.
const RANGE: std::ops::RangeInclusive<i64> = -2..=2;
const VARIABLES: usize = 3;

#[derive(Clone, Debug)]
enum Integer {
    Number(i64),
    /// Past the free variables come the bound ones; the position wraps round.
    Variable(usize),
    Binary(Operator, Box<[Integer; 2]>),
    Conditional(Box<Assertion>, Box<[Integer; 2]>),
    /// `a[i mod 2]` after the writes; the two entries of `a` are 0 or 1.
    Read(Vec<[Integer; 2]>, Box<Integer>),
}

#[derive(Clone, Debug)]
enum Assertion {
    Compare(Operator, [Integer; 2]),
    Not(Box<Assertion>),
    Connect(Operator, Box<[Assertion; 2]>),
    Quantified(Quantifier, Box<Assertion>),
}

fn comparison(integer: impl Strategy<Value = Integer> + Clone) -> impl Strategy<Value = Assertion> {
    let relation = prop::sample::select(&[Equal, Less, AtMost][..]);
    (relation, [integer.clone(), integer])
        .prop_map(|(relation, sides)| Assertion::Compare(relation, sides))
}

fn integer() -> BoxedStrategy<Integer> {
    let leaf = prop_oneof![1 => (-3..=3i64).prop_map(Integer::Number), 2 => (0..5usize).prop_map(Integer::Variable)];
    let grow = |inner: BoxedStrategy<Integer>| {
        let operator = prop::sample::select(&[Add, Add, Subtract, Multiply, Div, Mod][..]);
        let pair = || [inner.clone(), inner.clone()];
        prop_oneof![
            4 => (operator, pair()).prop_map(|(operator, operands)| Integer::Binary(operator, operands.into())),
            1 => (comparison(inner.clone()), pair()).prop_map(|(guard, it)| Integer::Conditional(guard.into(), it.into())),
            2 => (prop::collection::vec(pair(), 0..3), inner.clone()).prop_map(|(writes, at)| Integer::Read(writes, at.into())),
        ]
    };
    leaf.prop_recursive(2, 8, 2, grow).boxed()
}

fn assertion() -> impl Strategy<Value = Assertion> {
    comparison(integer()).prop_recursive(3, 8, 2, |inner| {
        let connective = prop::sample::select(&[And, Or, Or, Implies, Implies, Equal][..]);
        let quantifier = prop::sample::select(&[Quantifier::Forall, Quantifier::Exists][..]);
        prop_oneof![
            1 => inner.clone().prop_map(|it| Assertion::Not(it.into())),
            4 => (connective, [inner.clone(), inner.clone()]).prop_map(|(operator, it)| Assertion::Connect(operator, it.into())),
            1 => (quantifier, inner).prop_map(|(quantifier, body)| Assertion::Quantified(quantifier, body.into())),
        ]
    })
}

#[derive(Clone)]
struct State {
    variables: Vec<i64>,
    array: [i64; 2],
}

impl State {
    fn value(&self, integer: &Integer) -> i64 {
        match integer {
            Integer::Number(value) => *value,
            Integer::Variable(position) => self.variables[position % self.variables.len()],
            Integer::Binary(operator, operands) => {
                match (operator, operands.each_ref().map(|it| self.value(it))) {
                    (Add, [a, b]) => a + b,
                    (Subtract, [a, b]) => a - b,
                    (Multiply, [a, b]) => a * b,
                    (Div, [a, b]) => a.checked_div_euclid(b).unwrap_or(0),
                    (_, [a, b]) => a.checked_rem_euclid(b).unwrap_or(a),
                }
            }
            Integer::Conditional(guard, branches) => {
                self.value(&branches[usize::from(!self.holds(guard))])
            }
            Integer::Read(writes, at) => {
                let at = self.value(at).rem_euclid(2);
                let hit = writes.iter().rfind(|[index, _]| self.value(index) == at);
                hit.map_or(self.array[at as usize], |[_, value]| self.value(value))
            }
        }
    }

    fn holds(&self, assertion: &Assertion) -> bool {
        match assertion {
            Assertion::Compare(Equal, [a, b]) => self.value(a) == self.value(b),
            Assertion::Compare(Less, [a, b]) => self.value(a) < self.value(b),
            Assertion::Compare(_, [a, b]) => self.value(a) <= self.value(b),
            Assertion::Not(inner) => !self.holds(inner),
            Assertion::Connect(operator, operands) => {
                match (operator, operands.each_ref().map(|it| self.holds(it))) {
                    (And, [a, b]) => a && b,
                    (Or, [a, b]) => a || b,
                    (Implies, [a, b]) => !a || b,
                    (_, [a, b]) => a == b,
                }
            }
            Assertion::Quantified(quantifier, body) => {
                let at = |value| {
                    State { variables: [&self.variables[..], &[value]].concat(), ..*self }
                        .holds(body)
                };
                if *quantifier == Quantifier::Forall {
                    RANGE.into_iter().all(at)
                } else {
                    RANGE.into_iter().any(at)
                }
            }
        }
    }
}

fn is_valid(assertion: &Assertion) -> bool {
    let extend = |tuples: Vec<Vec<i64>>, _| {
        tuples.iter().flat_map(|it| RANGE.map(|x| [&it[..], &[x]].concat())).collect()
    };
    (0..VARIABLES).fold(vec![vec![]], extend).into_iter().all(|variables| {
        [[0, 0], [0, 1], [1, 0], [1, 1]]
            .into_iter()
            .all(|array| State { variables: variables.clone(), array }.holds(assertion))
    })
}

struct Encoder {
    terms: Terms,
    variables: Vec<VariableId>,
    array: TermId,
}

impl Encoder {
    fn within(&mut self, term: TermId, low: i64, high: i64) -> TermId {
        let [low, high] = [low, high].map(|end| self.terms.int(end));
        let ends = [self.terms.at_most(low, term), self.terms.at_most(term, high)];
        self.terms.all(ends)
    }

    /// Declares a variable, and gives the formula that keeps it in range.
    fn declare(&mut self) -> TermId {
        self.variables.push(self.terms.declare(
            format!("x{}", self.terms.variable_count()),
            Sort::INT,
            Kind::Global,
        ));
        let variable = self.terms.var(self.variables[self.variables.len() - 1]);
        self.within(variable, *RANGE.start(), *RANGE.end())
    }

    fn integer(&mut self, integer: &Integer) -> TermId {
        match integer {
            Integer::Number(value) => self.terms.int(*value),
            Integer::Variable(position) => {
                self.terms.var(self.variables[position % self.variables.len()])
            }
            Integer::Binary(operator, operands) => {
                let [a, b] = operands.each_ref().map(|it| self.integer(it));
                self.terms.binary(*operator, a, b)
            }
            Integer::Conditional(guard, branches) => {
                let (guard, [a, b]) =
                    (self.assertion(guard), branches.each_ref().map(|it| self.integer(it)));
                self.terms.conditional(guard, a, b)
            }
            Integer::Read(writes, at) => {
                let array = writes.iter().fold(self.array, |array, write| {
                    let [index, value] = write.each_ref().map(|it| self.integer(it));
                    self.terms.store(array, index, value)
                });
                let (at, two) = (self.integer(at), self.terms.int(2));
                let at = self.terms.binary(Mod, at, two);
                self.terms.read(array, at)
            }
        }
    }

    fn assertion(&mut self, assertion: &Assertion) -> TermId {
        let (operator, [a, b]) = match assertion {
            Assertion::Compare(operator, sides) => {
                (operator, sides.each_ref().map(|it| self.integer(it)))
            }
            Assertion::Connect(operator, operands) => {
                (operator, operands.each_ref().map(|it| self.assertion(it)))
            }
            Assertion::Not(inner) => {
                let inner = self.assertion(inner);
                return self.terms.not(inner);
            }
            Assertion::Quantified(quantifier, body) => {
                let (range, body) = (self.declare(), self.assertion(body));
                let body = self.terms.binary(
                    if *quantifier == Quantifier::Forall { Implies } else { And },
                    range,
                    body,
                );
                return self.terms.quantify(*quantifier, self.variables.pop().as_slice(), body);
            }
        };
        self.terms.binary(*operator, a, b)
    }
}

/// The certificate of `{context} skip {goal}`, whose last logic step is the implication.
fn certificate(terms: &mut Terms, proof: Proof, context: TermId, goal: TermId) -> Certificate {
    let unused = terms.number(u128::MAX.into());
    let formula = |pre| Formula { pre, statement: StatementId(0), post: goal };
    let function = |(definition, group): (&Definition, u32)| {
        let Definition { name, parameters, result, body, .. } = definition.clone();
        Function { name, group, parameters, result, body, termination: None }
    };
    let datatype = |it: &hoarstone_terms::Datatype| Datatype {
        name: it.name.clone(),
        constructors: it.constructors.clone(),
        size: it.size.expect("no collection"),
        view: it.view,
    };
    let datatypes = Vec::from_iter(terms.datatypes().iter().map(datatype));
    let implication = Some(LogicId(proof.steps.len() as u32 - 1));
    let steps = [(goal, Rule::Skip), (context, Rule::Consequence(implication, StepId(0), None))];
    Certificate {
        system: System { language: Language::Recursive, correctness: Correctness::Partial },
        variables: (0..terms.variable_count())
            .map(|index| terms[VariableId(index)].clone())
            .collect(),
        numbers: (0..unused.0).map(|index| terms[NumberId(index)].to_string()).collect(),
        functions: terms.definitions().iter().zip(0..).map(function).collect(),
        terms: (0..terms.term_count()).map(|index| terms[TermId(index)].clone()).collect(),
        logic: proof.steps,
        derivation: Derivation {
            statements: vec![Statement::Skip],
            claims: vec![Claim { name: "t".into(), formula: formula(context), proof: StepId(1) }],
            steps: steps.map(|(pre, rule)| Step { conclusion: formula(pre), rule }).into(),
            ..Derivation::default()
        },
        image: None,
        additions: (!datatypes.is_empty())
            .then_some(Additions { datatypes, ..Additions::default() }),
    }
}

/// Proves the assertion under the ranges, and has the checker accept the proof. Gives whether
/// rewriting alone found it.
fn decide(assertion: &Assertion, by_search_alone: bool) -> Result<bool, Stop> {
    let mut terms = Terms::new();
    let array = terms.declare("a", array_sort(&[Sort::INT], Sort::INT), Kind::Global);
    let mut encoder = Encoder { array: terms.var(array), terms, variables: Vec::new() };
    let mut ranges: Vec<_> = (0..VARIABLES).map(|_| encoder.declare()).collect();
    for index in [0, 1] {
        let index = encoder.terms.int(index);
        let entry = encoder.terms.read(encoder.array, index);
        ranges.push(encoder.within(entry, 0, 1));
    }
    let (goal, context, mut proof) =
        (encoder.assertion(assertion), encoder.terms.all(ranges), Proof::default());
    let hypotheses = [context];
    let problem = Problem::new(&hypotheses, goal, 300_000);
    let method = if by_search_alone { search } else { prove };
    let refutation = method(&mut encoder.terms, &problem).0.map_err(|unproved| unproved.stop)?;
    let is_rewritten = refutation.rules_used().is_some();
    let step = refutation.write(&mut proof, context, |_, _| Vec::new());
    assert_eq!(proof.steps[step.index()].clause, [negative(context), positive(goal)]);
    hoarstone_check::check(&certificate(&mut encoder.terms, proof, context, goal).encode())
        .unwrap();
    Ok(is_rewritten)
}

#[test]
fn the_prover_agrees_with_brute_force_and_the_checker_accepts_its_proofs() {
    let cases = std::env::var("PROPTEST_CASES").map_or(3000, |cases| cases.parse().unwrap());
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let [valid, proved, rewritten, refuted] = [(); 4].map(|()| Cell::new(0));
    let compare = |assertion: Assertion| {
        let (truth, answer) = (is_valid(&assertion), decide(&assertion, false));
        // The search must not go untested on the valid formulas that rewriting closes.
        let searched = if truth { decide(&assertion, true) } else { answer };
        prop_assert!(answer.is_ok() || searched.is_err(), "rewriting has cost a proof");
        prop_assert!(
            !truth || searched != Err(Stop::Refuted),
            "the search called a true formula false"
        );
        prop_assert!(truth || answer.is_err(), "a false formula was proved");
        prop_assert!(!truth || answer != Err(Stop::Refuted), "a true formula was called false");
        for (count, applies) in [
            (&valid, truth),
            (&proved, searched.is_ok()),
            (&rewritten, answer == Ok(true)),
            (&refuted, answer == Err(Stop::Refuted)),
        ] {
            count.set(count.get() + u32::from(applies));
        }
        Ok(())
    };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
        .run(&assertion(), compare)
        .unwrap();
    let [valid, proved, rewritten, refuted] =
        [valid, proved, rewritten, refuted].map(Cell::into_inner);
    println!(
        "{cases} formulas: {valid} valid, {proved} proved by the search, {rewritten} by rewriting, {refuted} refuted"
    );
    assert!(rewritten > valid / 8, "rewriting closes too few");
    assert!(valid > cases / 20, "too few valid formulas to test the proofs");
    assert!(proved >= valid * 95 / 100 && refuted > (cases - valid) / 2, "too few are decided");
}
