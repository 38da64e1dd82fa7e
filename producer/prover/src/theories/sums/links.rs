//! Cutting a chain of conditionals into links, each with a few cases.
//!
//! A *choice* is an integer whose value is one of two, by a guard: a conditional, or a read of a
//! conditional array or of a store. After `if p then a := a + 1 else b := b + 2 fi`, the form
//! `a₁ + b₁` is one *link*, since its choices have one guard. Its *cases* are `a₀ + b₀ + 1` and
//! `a₀ + b₀ + 2`, and its *base*, from which the walk goes on, is `a₀ + b₀`.

use crate::engine::arithmetic::{Linear, Unknown, gcd};
use crate::engine::{AtomKind, Engine, Lemma, Relevance};
use crate::sat::{Atom, Lit};
use crate::tuning::{LARGEST_GUARD, MOST_CASES_IN_A_LINK, MOST_GUARDS_IN_A_LINK, SHORT_REACH};
use dashu_int::IBig;
use hoarstone_format::{Operator::*, Schema, Term, TermId};
use hoarstone_terms::{Terms, positive};
use rustc_hash::{FxHashMap, FxHashSet};
use std::{cmp::Reverse, rc::Rc};

#[derive(Debug)]
pub struct Link {
    /// A sum of choices.
    pub sum: Linear,
    /// That of its tallest term, which is above those of the links before it.
    pub height: u32,
    pub cases: Vec<Case>,
    /// The forms to compare the sum with: those of the cases, without their constants, or
    /// 0 where a chain starts. The one with which the chain goes on is first.
    pub bases: Vec<Linear>,
    /// What the sum may stay below or above, whatever came before: 0, and the other side of the
    /// comparison that led to it.
    pub limits: Vec<Linear>,
    /// Whether a guard may depend on the base, as in `if c < limit then c := c + 1 fi`.
    pub guards_read_chain: bool,
    /// Whether a branch may hold a whole chain of its own.
    pub has_inner_chain: bool,
}

impl Link {
    /// The link of an unknown that the problem equates with several numbers. A contract such as
    /// `c = old(c) ∨ c = old(c) + 1` does that to `c - old(c)`.
    pub fn among_values(engine: &Engine, unknown: Unknown) -> Option<Link> {
        let equations = engine.arithmetic().equations(unknown);
        let written = equations.filter(|&(atom, _)| {
            engine.is_written(atom)
                && engine.sat().may_decide(atom)
                && !engine.sat().is_settled(atom)
        });
        let case = |(atom, value): (Atom, IBig)| Case {
            guards: vec![Lit::new(atom, true)],
            value: Linear::number(value),
        };
        let cases = Vec::from_iter(written.map(case));
        let differ = cases.iter().any(|case| case.value != cases[0].value);
        (differ && cases.len() <= MOST_CASES_IN_A_LINK).then(|| Link {
            sum: engine.arithmetic().definition(unknown),
            height: 0,
            cases,
            bases: vec![Linear::default()],
            limits: Vec::new(),
            guards_read_chain: false,
            has_inner_chain: false,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub guards: Vec<Lit>,
    pub value: Linear,
}

struct Choice {
    guard: Lit,
    branches: [Linear; 2],
    /// What the guard is about. Choices that share a subject may go together.
    subjects: Vec<Subject>,
}

#[derive(PartialEq)]
enum Subject {
    Truth(Atom),
    Size(Unknown),
}

#[derive(Default)]
pub struct Chains {
    /// How deep conditionals are nested in the value of each term.
    depths: FxHashMap<TermId, usize>,
    choices: FxHashMap<Unknown, Rc<Choice>>,
    /// The sums of the links so far, each with its bases.
    links: FxHashMap<Linear, Vec<Linear>>,
}

impl Chains {
    /// About how many conditionals lead to the form. This encodes nothing.
    pub fn length(&mut self, engine: &Engine, form: &Linear) -> usize {
        let choices = choices_in(engine, form);
        let nodes = choices.unknowns().map(|it| engine.arithmetic().factors(it)[0]);
        nodes.map(|node| self.depth(engine, engine[node].term)).sum()
    }

    fn depth(&mut self, engine: &Engine, term: TermId) -> usize {
        let (own, operands) = match engine.terms[term] {
            Term::Conditional([_, then, otherwise]) => {
                // Evaluating a function on numerals leaves many conditionals that have only one case.
                let guard = engine.find_node(term).and_then(|node| engine[node].branches);
                let is_open = guard.is_none_or(|(guard, _)| !engine.sat().is_settled(guard.atom()));
                (usize::from(is_open), [then, otherwise])
            }
            Term::Binary(Add | Subtract | Multiply, operands) => (0, operands),
            Term::Binary(Read, [array, _]) => (0, [array, array]),
            Term::Store([array, _, value]) => (0, [array, value]),
            _ => return 0,
        };
        self.depths.get(&term).copied().unwrap_or_else(|| {
            let depth = own + self.depth(engine, operands[0]).max(self.depth(engine, operands[1]));
            self.depths.insert(term, depth);
            depth
        })
    }

    /// Adds the new links that lead to a compared form, and gives the longest path through them: the
    /// sum of each link on it, with the multiple of it that the form holds.
    pub fn walk_back(
        &mut self,
        engine: &mut Engine,
        compared: &Linear,
        links: &mut Vec<Link>,
    ) -> Vec<(Linear, IBig)> {
        let start = choices_in(engine, compared);
        let limit = start.minus(compared);
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        let (mut path, mut is_on_path) = (Vec::new(), true);
        while let Some(form) = pending.pop().filter(|_| !engine.must_stop()) {
            let Some((height, tallest)) = tallest(engine, form.unknowns()) else {
                is_on_path = false;
                continue;
            };
            let group = self.group(engine, &form, tallest);
            let rest = form.minus(&group);
            let scale = group.parts[0].1.signum() * gcd(group.parts.iter().map(|part| &part.1));
            let sum = group.divided(&scale).expect("a common divisor");
            path.extend(is_on_path.then(|| (sum.clone(), scale.clone())));
            let is_new = !self.links.contains_key(&sum);
            if is_new {
                let mut link = self.link(engine, &sum, height);
                link.limits.extend(limit.divided(&scale).filter(|it| it.as_number().is_none()));
                self.links.insert(sum.clone(), link.bases.clone());
                links.push(link);
            }
            if (is_new || !rest.parts.is_empty()) && seen.insert(sum.clone()) {
                let bases = self.links[&sum].iter().map(|base| choices_in(engine, base));
                let mut bases = Vec::from_iter(bases);
                bases.sort_by_key(|base| self::tallest(engine, base.unknowns()));
                bases.dedup();
                let last = bases.pop().unwrap_or_default();
                pending.extend(bases);
                pending.push(rest.plus(&last, scale));
            } else {
                pending.push(rest);
            }
            engine.spend(10 + form.parts.len() as u64 / 2);
        }
        path
    }

    /// The part of the form whose guards have to do with that of its tallest choice.
    fn group(&mut self, engine: &mut Engine, form: &Linear, tallest: Unknown) -> Linear {
        let first = self.choice(engine, tallest);
        let (mut guards, mut group) = (vec![first.guard.atom()], form.clone());
        group.parts.retain(|&(unknown, _)| {
            let other = self.choice(engine, unknown);
            let is_related = other.subjects.iter().any(|it| first.subjects.contains(it));
            let guard = other.guard.atom();
            if is_related && guards.len() < MOST_GUARDS_IN_A_LINK && !guards.contains(&guard) {
                guards.push(guard);
            }
            guards.contains(&guard)
        });
        group
    }

    /// Splits the sum into cases. Nested conditionals are split too, if that soon leads to cases
    /// that all have the same choices left.
    fn link(&mut self, engine: &mut Engine, sum: &Linear, height: u32) -> Link {
        let mut cases = vec![Case { guards: Vec::new(), value: sum.clone() }];
        for unknown in sum.unknowns() {
            cases = self.split(engine, &cases, unknown);
        }
        let (mut finer, coarse) = (cases.clone(), cases.clone());
        for _ in 0..2 * MOST_CASES_IN_A_LINK {
            let first = &finer[0].value;
            let differences = finer.iter().map(|case| choices_in(engine, &case.value.minus(first)));
            let differing = differences.flat_map(|it| it.parts).map(|(unknown, _)| unknown);
            match tallest(engine, differing) {
                _ if finer.len() > MOST_CASES_IN_A_LINK => break,
                Some(_) if guards_read_chain(engine, &finer) => break,
                Some((_, unknown)) => finer = self.split(engine, &finer, unknown),
                None => {
                    cases = finer;
                    break;
                }
            }
        }
        let mut bases = Vec::new();
        // Where no choice is left, what was split may have been the chain and not a nested conditional.
        let is_at_start = choices_in(engine, &cases[0].value).parts.is_empty();
        let earlier = coarse
            .iter()
            .filter(|it| is_at_start && !choices_in(engine, &it.value).parts.is_empty());
        for case in cases.iter().chain(earlier) {
            let base = Linear { parts: case.value.parts.clone(), constant: IBig::ZERO };
            bases.extend((!bases.contains(&base)).then_some(base));
        }
        let latest = |base: &Linear| tallest(engine, choices_in(engine, base).unknowns());
        if bases.iter().all(|base| latest(base).is_none() && !base.parts.is_empty()) {
            bases.push(Linear::default());
        }
        bases.sort_by_key(|base| (Reverse(latest(base)), base.parts.len()));
        let guards_read_chain = guards_read_chain(engine, &cases);
        let heights = bases.iter().map(latest);
        let heights = Vec::from_iter(heights.map(|it| it.map_or(0, |(height, _)| height)));
        let is_far_below = |low: &u32| heights.iter().any(|&high| high > low + SHORT_REACH as u32);
        let has_inner_chain = !guards_read_chain && heights.iter().any(is_far_below);
        let limits = vec![Linear::default()];
        Link { sum: sum.clone(), height, cases, bases, limits, guards_read_chain, has_inner_chain }
    }

    /// Replaces a choice by its branches, in the cases that have it.
    fn split(&mut self, engine: &mut Engine, cases: &[Case], unknown: Unknown) -> Vec<Case> {
        let (choice, mut finer) = (self.choice(engine, unknown), Vec::new());
        engine.spend(4 * cases.len() as u64);
        for case in cases {
            let Some(coefficient) = case.value.coefficient(unknown) else {
                finer.push(case.clone());
                continue;
            };
            for (guard, branch) in [choice.guard, !choice.guard].into_iter().zip(&choice.branches) {
                if !case.guards.contains(&!guard) && !engine.sat().is_true(!guard) {
                    let change = branch.minus(&Linear::part(unknown));
                    let value = case.value.plus(&change, coefficient.clone());
                    finer.push(Case { guards: [&case.guards[..], &[guard]].concat(), value });
                }
            }
        }
        // Both branches are ruled out only in a case that cannot arise, and one case must remain.
        if finer.is_empty() { cases.to_vec() } else { finer }
    }

    fn choice(&mut self, engine: &mut Engine, unknown: Unknown) -> Rc<Choice> {
        let choice = self.choices.entry(unknown).or_insert_with(|| {
            let node = engine.arithmetic().factors(unknown)[0];
            engine.set_generation(engine[node].generation);
            let (guard, branches) = alternatives(engine, engine[node].term);
            let branches = branches.map(|branch| {
                let other = engine.node(branch);
                engine.share_equality(node, other);
                engine.polynomial(branch)
            });
            let (guard, mut subjects) = (engine.lit(guard), Vec::new());
            find_subjects(engine, guard.atom(), &mut subjects);
            // Whether two objects are the same often follows from the goal, and then needs no cases.
            if matches!(engine[guard.atom()].kind, AtomKind::Equation(_)) {
                engine.minima(&[guard], &[], 0);
            }
            Rc::new(Choice { guard, branches, subjects })
        });
        Rc::clone(choice)
    }
}

/// Whether the latest choice that the cases have is near the top of some guard.
fn guards_read_chain(engine: &Engine, cases: &[Case]) -> bool {
    let choices = cases.iter().flat_map(|case| choices_in(engine, &case.value).parts);
    let Some((height, latest)) = tallest(engine, choices.map(|part| part.0)) else { return false };
    let latest = engine[engine.arithmetic().factors(latest)[0]].term;
    let guards = cases.iter().flat_map(|case| &case.guards).map(|it| engine[it.atom()].term);
    let (mut found, mut visits) = (false, 0);
    engine.terms.walk(guards, |term| {
        (found, visits) = (found || term == latest, visits + 1);
        engine.terms.height(term) > height && visits < LARGEST_GUARD
    });
    found
}

pub fn is_choice(terms: &Terms, term: TermId) -> bool {
    match terms[term] {
        Term::Conditional(_) => true,
        Term::Binary(Read, [array, _]) => {
            matches!(terms[array], Term::Store(_)) || is_choice(terms, array)
        }
        _ => false,
    }
}

/// The guard and the branches of a choice. For a read of a store, it adds the lemmas that say so.
pub fn alternatives(engine: &mut Engine, choice: TermId) -> (TermId, [TermId; 2]) {
    let terms = &mut *engine.terms;
    match terms[choice] {
        Term::Conditional([guard, then, otherwise]) => (guard, [then, otherwise]),
        Term::Binary(Read, [store, index])
            if let Term::Store([array, written, value]) = terms[store] =>
        {
            let (there, old) = (terms.read(store, written), terms.read(array, index));
            let hit = terms.equal(written, index);
            let [stored, kept] =
                [terms.equal(there, value), terms.equal(choice, old)].map(positive);
            engine.add(Lemma::schema(&[stored], Schema::ReadSame, Relevance::Incidental));
            engine.add(Lemma::schema(
                &[positive(hit), kept],
                Schema::ReadOther,
                Relevance::Incidental,
            ));
            (hit, [value, old])
        }
        Term::Binary(Read, [array, index]) => {
            let (guard, arrays) = alternatives(engine, array);
            (guard, arrays.map(|array| engine.terms.read(array, index)))
        }
        _ => unreachable!("only a choice has alternatives"),
    }
}

fn find_subjects(engine: &Engine, guard: Atom, subjects: &mut Vec<Subject>) {
    subjects.push(engine.arithmetic().compared(guard).map_or(Subject::Truth(guard), Subject::Size));
    if let AtomKind::And(_, operands) = engine[guard].kind
        && subjects.len() < LARGEST_GUARD
    {
        operands.iter().for_each(|operand| find_subjects(engine, operand.atom(), subjects));
    }
}

/// The parts of a form that are choices.
fn choices_in(engine: &Engine, form: &Linear) -> Linear {
    let is_choice = |(unknown, _): &&(Unknown, IBig)| matches!(*engine.arithmetic().factors(*unknown), [node] if is_choice(engine.terms, engine[node].term));
    Linear { parts: form.parts.iter().filter(is_choice).cloned().collect(), constant: IBig::ZERO }
}

/// The monomial whose first factor is the tallest term, and so the latest, with that height.
fn tallest(engine: &Engine, monomials: impl Iterator<Item = Unknown>) -> Option<(u32, Unknown)> {
    let height =
        |monomial| engine.terms.height(engine[engine.arithmetic().factors(monomial)[0]].term);
    monomials.map(|monomial| (height(monomial), monomial)).max()
}
