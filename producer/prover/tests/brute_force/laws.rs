//! Rewriting against brute force: random terms, and their twins under the laws of their functions.

use crate::certificate;
use hoarstone_format::{FunctionId, Kind, Premise, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_prover::{Problem, Rewrite, RuleUsed, prove, search};
use hoarstone_terms::{Definition, Proof, Terms, positive};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::cell::Cell;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Function {
    Plus,
    Times,
    Larger,
    /// Gives its first operand, so it is associative but does not commute.
    First,
}

use Function::*;

const FUNCTIONS: [Function; 4] = [Plus, Times, Larger, First];

#[derive(Clone, Debug)]
enum Tree {
    Zero,
    Variable(usize),
    Apply(Function, Box<[Tree; 2]>),
    /// `a[x0 := written][x1]`, in which the subscripts may be equal. The array is 0 at `x1`.
    Aliased(Box<Tree>),
}

fn apply(function: Function, left: Tree, right: Tree) -> Tree {
    Tree::Apply(function, Box::new([left, right]))
}

fn tree() -> impl Strategy<Value = Tree> {
    (0..4usize).prop_map(Tree::Variable).prop_recursive(4, 12, 2, |inner| {
        let function = prop::sample::select(&FUNCTIONS[..]);
        prop_oneof![
            12 => (function, inner.clone(), inner.clone()).prop_map(|(f, a, b)| apply(f, a, b)),
            1 => inner.prop_map(|it| Tree::Aliased(it.into())),
        ]
    })
}

impl Tree {
    fn value(&self, state: &[i128; 4]) -> i128 {
        match self {
            Tree::Zero => 0,
            Tree::Variable(position) => state[*position],
            Tree::Aliased(written) => {
                if state[0] == state[1] {
                    written.value(state)
                } else {
                    0
                }
            }
            Tree::Apply(function, operands) => {
                let [a, b] = operands.each_ref().map(|it| it.value(state));
                [a + b, a * b, a.max(b), a][*function as usize]
            }
        }
    }

    /// Applies a law at each place, as the dice say. If `may_err`, some of the laws are false.
    fn twin(&self, dice: &mut impl Iterator<Item = u8>, may_err: bool) -> Tree {
        let (function, [a, b]) = match self {
            Tree::Apply(f, operands) => (*f, operands.each_ref().map(|it| it.twin(dice, may_err))),
            Tree::Aliased(written) => return Tree::Aliased(written.twin(dice, may_err).into()),
            leaf => return leaf.clone(),
        };
        match (dice.next().unwrap_or(0) % 8, a, b) {
            (0 | 1, a, b) if function != First || may_err => apply(function, b, a),
            (2 | 3, Tree::Apply(inner, operands), z) if inner == function || may_err => {
                let [x, y] = *operands;
                apply(inner, x, apply(function, y, z))
            }
            (2..6, x, Tree::Apply(Plus, operands)) if function == Times || may_err => {
                let [y, z] = *operands;
                apply(Plus, apply(function, x.clone(), y), apply(function, z, x))
            }
            (6, a, b) if function == Larger || may_err => {
                apply(function, a.clone(), apply(function, b, a))
            }
            (7, a, b) if function == Plus || may_err => {
                apply(function, a, apply(function, Tree::Zero, b))
            }
            (_, a, b) => apply(function, a, b),
        }
    }
}

/// The functions, and their laws as proved rewrite lemmas.
#[derive(Clone)]
struct Theory {
    terms: Terms,
    variables: Vec<VariableId>,
    array: TermId,
    proof: Proof,
    lemmas: Vec<Rewrite>,
}

impl Theory {
    fn new() -> Theory {
        let mut terms = Terms::new();
        let mut declare = |name: &str, sort| terms.declare(name, sort, Kind::Global);
        let variables = Vec::from(["w", "x", "y", "z"].map(|name| declare(name, Sort::INT)));
        let array = declare("a", hoarstone_terms::array_sort(&[Sort::INT], Sort::INT));
        let [x, y] = [0, 1].map(|at| terms.var(variables[at]));
        let is_less = terms.less(x, y);
        let bodies = [terms.add(x, y), terms.multiply(x, y), terms.conditional(is_less, y, x), x];
        for (function, body) in FUNCTIONS.into_iter().zip(bodies) {
            let (name, parameters) = (format!("{function:?}"), variables[..2].to_vec());
            terms.define(Definition {
                meaning: hoarstone_terms::Meaning::Defined,
                name,
                parameters,
                result: Sort::INT,
                body,
                recursive: false,
            });
        }
        let array = terms.var(array);
        let mut theory =
            Theory { terms, variables, array, proof: Proof::default(), lemmas: Vec::new() };
        let [x, y, z] = [0, 1, 2].map(|at| move || Tree::Variable(at));
        for f in FUNCTIONS {
            theory.add_lemma(
                3,
                apply(f, apply(f, x(), y()), z()),
                apply(f, x(), apply(f, y(), z())),
            );
            if f != First {
                theory.add_lemma(2, apply(f, x(), y()), apply(f, y(), x()));
            }
        }
        theory.add_lemma(1, apply(Larger, x(), x()), x());
        theory.add_lemma(1, apply(Plus, x(), Tree::Zero), x());
        let sum = apply(Plus, apply(Times, x(), y()), apply(Times, x(), z()));
        theory.add_lemma(3, apply(Times, x(), apply(Plus, y(), z())), sum);
        theory
    }

    fn term(&mut self, tree: &Tree) -> TermId {
        match tree {
            Tree::Zero => Terms::ZERO,
            Tree::Variable(position) => self.terms.var(self.variables[*position]),
            Tree::Apply(function, operands) => {
                let operands = operands.each_ref().map(|it| self.term(it));
                self.terms.apply(FunctionId(*function as u32), &operands)
            }
            Tree::Aliased(written) => {
                let [at, index, value] =
                    [&Tree::Variable(0), &Tree::Variable(1), written].map(|it| self.term(it));
                let stored = self.terms.store(self.array, at, value);
                self.terms.read(stored, index)
            }
        }
    }

    fn add_lemma(&mut self, count: usize, left: Tree, right: Tree) {
        let [left, right] = [left, right].map(|side| self.term(&side));
        let (equation, variables) = (self.terms.equal(left, right), &self.variables[..count]);
        let found =
            search(&mut self.terms, &Problem::new(&[], equation, 100_000)).0.expect("a law");
        let step = found.write(&mut self.proof, Terms::TRUE, |_, _| Vec::new());
        let premises = [Premise::Connective(Terms::TRUE), Premise::Step(step)];
        let step = self.proof.resolve([positive(equation)], premises);
        let formula = self.terms.quantify(Quantifier::Forall, variables, equation);
        let innermost = (1..count).fold(formula, |it, _| self.terms[it].operands()[0]);
        assert!(matches!(self.terms[innermost], Term::Quantified(..)));
        let trigger = self.terms.abstracted(variables, left);
        self.terms.set_triggers(innermost, vec![vec![trigger]]);
        let proof = self.proof.generalise(step, positive(formula), &self.terms.vars(variables));
        self.lemmas.push(Rewrite { formula, proof, is_law: false });
    }

    /// If the trees are proved equal, whether rewriting alone did it. The checker must agree.
    fn prove_equal(mut self, left: &Tree, right: &Tree) -> Option<Option<Vec<RuleUsed>>> {
        let [left, right, index] = [left, right, &Tree::Variable(1)].map(|it| self.term(it));
        let (goal, entry) = (self.terms.equal(left, right), self.terms.read(self.array, index));
        let hypotheses = [self.terms.equal(entry, Terms::ZERO)];
        // Rewriting may not unfold these, so it has only their laws to go by.
        let opaque_functions = &FUNCTIONS.map(|it| FunctionId(it as u32));
        let problem = Problem {
            rewrites: &self.lemmas,
            opaque_functions,
            ..Problem::new(&hypotheses, goal, 60_000)
        };
        let found = prove(&mut self.terms, &problem).0.ok()?;
        let rules = found.rules_used();
        found.write(&mut self.proof, hypotheses[0], |_, _| Vec::new());
        hoarstone_check::check(
            &certificate(&mut self.terms, self.proof, hypotheses[0], goal).encode(),
        )
        .unwrap();
        Some(rules)
    }
}

#[test]
fn twins_under_true_laws_are_joined_by_rewriting_and_no_others_are() {
    let cases = std::env::var("PROPTEST_CASES").map_or(600, |cases| cases.parse().unwrap());
    let (theory, [lawful, rewritten, regrouped, unequal]) =
        (Theory::new(), [(); 4].map(|()| Cell::new(0)));
    let compare = |(tree, dice, may_err): (Tree, Vec<u8>, bool)| {
        let twin = tree.twin(&mut dice.into_iter(), may_err);
        let mut states =
            (0..256).map(|bits: i128| [0, 2, 4, 6].map(|shift| (bits >> shift & 3) - 1));
        let differ = states.any(|state| tree.value(&state) != twin.value(&state));
        let answer = theory.clone().prove_equal(&tree, &twin);
        prop_assert!(!differ || answer.is_none(), "a false equation was proved");
        let rules = answer.flatten().filter(|_| !may_err);
        let regroups = rules.iter().flatten().any(|it| matches!(it, RuleUsed::Regrouping(_)));
        for (count, applies) in [
            (&lawful, !may_err),
            (&rewritten, rules.is_some()),
            (&regrouped, regroups),
            (&unequal, differ),
        ] {
            count.set(count.get() + u32::from(applies));
        }
        Ok(())
    };
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
        .run(&(tree(), prop::collection::vec(any::<u8>(), 16), prop::bool::weighted(0.25)), compare)
        .unwrap();
    let [lawful, rewritten, regrouped, unequal] =
        [lawful, rewritten, regrouped, unequal].map(Cell::into_inner);
    println!(
        "{lawful} lawful twins: {rewritten} by rewriting, {regrouped} regrouped; {unequal} unequal"
    );
    assert!(rewritten >= lawful * 99 / 100, "rewriting joins too few twins");
    assert!(regrouped > lawful / 4 && unequal > cases / 20, "the twins are too alike to test much");
}
