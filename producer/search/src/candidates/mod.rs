//! What might be invariant, from the unit's text and its runs.
//!
//! There are two sorts of candidate. Linear formulas are *fitted* to the states of the runs, along a
//! `template`. Formulas with quantifiers, products or functions are called *hard*, since the prover may
//! fail to decide them. They are guessed from the goals and the loop's text by the other modules, and
//! kept if no state breaks them.

mod counting;
mod equations;
mod phases;
mod quantified;
mod screening;
mod sequences;
mod template;

use crate::clauses::{Clauses, Context};
use crate::collections::{as_element, is_count};
use crate::fit::{Fit, Row, Template};
use crate::formulas::*;
use crate::runs::{FUEL, Runs};
use crate::{Case, Goal, Set, induction::Candidates, naming::can_be_written, site::Site};
use dashu_int::ops::Abs;
use hoarstone_format::{Operator, Sort, Term, TermId};
use hoarstone_run::{State, evaluate, holds};
use hoarstone_terms::{IBig, Terms};
use tracing::{debug, trace};

const MOST_CONSTANTS: usize = 24;
const MOST_TARGETS: usize = 40;
/// How many rounds a goal is taken back through.
const DIRECTED_ROUNDS: usize = 2;

/// The kinds of candidates to propose, beyond linear equations, bounds and the text's own atoms.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    /// Quantifiers, products and functions.
    pub hard: bool,
    /// Bounds on more sums.
    pub wide: bool,
    pub congruences: bool,
    /// How many literals a phase may have.
    pub phases: usize,
    /// The weakest preconditions of the goals.
    pub directed: bool,
}

/// What candidates for one loop are made from, in terms that can be said at its head.
struct Material<'a> {
    site: &'a Site<'a>,
    stage: Stage,
    /// What must follow from the invariant.
    targets: Vec<TermId>,
    /// What held on entry, said of the present variables.
    held: Vec<TermId>,
    /// The conditions and values that the loop's start, its rounds and the goals depend on.
    related: Vec<TermId>,
    states: &'a [State],
}

/// The magnitudes of the unit's numbers, and zero.
pub fn constants(terms: &Terms, clauses: &Clauses) -> Vec<IBig> {
    let problem = clauses.problem;
    let mut roots = Vec::from_iter(problem.goals.iter().map(|goal| goal.term));
    for site in &clauses.sites {
        let entry = &site.visit().entry.values;
        roots.extend(site.text.iter().chain(site.names.iter().filter_map(|it| entry.get(it))));
    }
    roots.extend(clauses.list.iter().flat_map(|clause| &clause.context.facts));
    roots.extend(problem.goals.iter().flat_map(|goal| &goal.facts));
    let numbers = subterms(terms, roots, |_| true).into_iter().filter_map(|it| terms.as_number(it));
    let constants: Set<_> = [IBig::ZERO].into_iter().chain(numbers.map(Abs::abs)).collect();
    constants.into_iter().take(MOST_CONSTANTS).collect()
}

/// The candidates for each site.
pub fn propose(
    terms: &mut Terms,
    clauses: &Clauses,
    runs: &Runs,
    goals: &[(&Goal, Context)],
    constants: &[IBig],
    stage: Stage,
) -> Vec<Candidates> {
    // A loop must establish what later loops and those around it need, so these come first.
    let mut proposed: Vec<Candidates> = Vec::new();
    for (position, site) in clauses.sites.iter().enumerate().rev() {
        let is_after = |context: &Context| {
            context.holes.iter().any(|hole| clauses.site_of[hole.0] == position)
        };
        let goals: Vec<_> = goals.iter().filter(|it| is_after(&it.1)).map(|it| it.0).collect();
        let (mut wanted, mut shared) = (Vec::new(), Set::default());
        for clause in clauses.list.iter().filter(|it| it.site > position && is_after(&it.context)) {
            for &formula in &proposed[clauses.sites.len() - 1 - clause.site].hard {
                let due = clause.place.at(terms, formula);
                wanted.push(due);
                wanted.extend(quantified::at_counters(terms, &clauses.sites[clause.site], due));
                shared.extend(site.can_say(terms, formula).then_some(formula));
            }
        }
        let states = runs.heads(site.visit().repeated.id);
        let material = Material::new(terms, site, stage, &goals, &wanted, states);
        let template = template::template(terms, &material, &clauses.mentioned, constants);
        let mut fit = Fit::new(template);
        let rows = states.iter().filter_map(|state| row(terms, &fit.template, state));
        Set::from_iter(rows).iter().for_each(|row| fit.add(row));
        let hard = match stage.hard {
            true => material.hard(terms, &fit.template, shared),
            false => Set::default(),
        };
        let (quantities, phases) = (fit.template.quantities.len(), fit.template.phases.len());
        debug!(site = position, quantities, phases, hard = hard.len(), "candidates");
        for &formula in &hard {
            trace!(site = position, formula = %terms.show(formula), "guessed");
        }
        let required = material.targets.iter().filter(|&it| material.held.contains(it));
        proposed.push(Candidates { fit, hard, likely: required.copied().collect() });
    }
    proposed.reverse();
    proposed
}

fn row(terms: &Terms, template: &Template, state: &State) -> Option<Row> {
    let number = |&term| evaluate(terms, state, term, FUEL)?.as_int().cloned();
    let truths = template.atoms.iter().map(|atom| holds(terms, state, atom.term, FUEL));
    Some(Row {
        numbers: template.quantities.iter().map(number).collect::<Option<_>>()?,
        truths: truths.collect::<Option<_>>()?,
    })
}

impl<'a> Material<'a> {
    fn new(
        terms: &mut Terms,
        site: &'a Site<'a>,
        stage: Stage,
        goals: &[&Goal],
        wanted: &[TermId],
        states: &'a [State],
    ) -> Material<'a> {
        let (mut targets, mut held) = (Set::default(), Set::default());
        let mut related = Set::from_iter(site.text.iter().copied());
        for view in &site.views {
            let endings = view.endings(terms);
            for literals in endings.as_deref().unwrap_or(&[Vec::new()]) {
                let mut case = endings.is_some().then(|| Case::new(terms, literals));
                let mut in_case = |terms: &mut Terms, formulas: &[TermId]| match &mut case {
                    Some(case) => formulas.iter().map(|&it| case.simplified(terms, it)).collect(),
                    None => formulas.to_vec(),
                };
                let due = goals.iter().map(|goal| goal.term).chain(wanted.iter().copied());
                let due = in_case(terms, &Vec::from_iter(due));
                targets.extend(view.head.parts(terms, &due));
                for (goal, &term) in goals.iter().zip(&due) {
                    let since = goal.facts.iter().position(|&fact| fact == view.visit.hole);
                    let path = in_case(terms, &goal.facts[since.unwrap_or(0)..]);
                    let path = view.head.parts(terms, &[&literals[..], &path].concat());
                    if let Some(goal) = view.head.name(terms, term).filter(|_| stage.directed) {
                        targets.extend(weakest_preconditions(terms, site, &path, goal));
                    }
                    related.extend(path);
                }
            }
            let entry = &view.visit.entry;
            let latest = Vec::from_iter(entry.facts.iter().rev().take(MOST_TARGETS).copied());
            held.extend(view.entry.parts(terms, &latest));
            let of = |values: &'a crate::Values| {
                view.visit.changed.iter().filter_map(|it| values.get(it))
            };
            let round = &view.visit.end.facts[entry.facts.len().min(view.visit.end.facts.len())..];
            let values = of(&entry.values).chain(of(&view.visit.end.values)).chain(round);
            related.extend(view.head.parts(terms, &Vec::from_iter(values.copied())));
        }
        held.retain(|&it| terms.sort(it) == Sort::BOOL && site.moves(terms, it));
        let targets = targets.into_iter().take(MOST_TARGETS).collect();
        let (held, related) = (Vec::from_iter(held), Vec::from_iter(related));
        Material { site, stage, targets, held, related, states }
    }

    /// The hard formulas that no state breaks.
    fn hard(&self, terms: &mut Terms, template: &Template, shared: Set<TermId>) -> Set<TermId> {
        let mut counters = self.site.counters(terms);
        let fields = template.quantities[..template.moving].iter();
        counters.extend(
            fields
                .filter(|&&it| {
                    as_element(terms, it).1.iter().any(|&it| terms.sort(it) == Sort::OBJECT)
                })
                .take(2),
        );
        // The length of a sequence that grows is where the next element goes.
        let appended = self.site.updates.iter().flat_map(|it| as_element(terms, it[0]).1.pop());
        counters.extend(Set::from_iter(appended.filter(|&it| is_count(terms, it))));
        let mut guesses = Set::from_iter(equations::fitted(terms, self, template, &counters));
        let pieces = pieces(terms, &self.targets);
        guesses.extend(pieces.iter().copied());
        guesses.extend(self.held.iter().filter(|&&it| is_hard(terms, it)));
        guesses.extend(shared);
        for &piece in &pieces {
            guesses.extend(quantified::before_exit(terms, self.site, piece));
        }
        for &piece in &pieces {
            guesses.extend(quantified::generalised(terms, self.site, &counters, piece));
        }
        for &piece in &pieces {
            guesses.extend(sequences::sliced(terms, self.site, &counters, piece));
        }
        guesses.extend(sequences::remainders(terms, self.site, &counters, &pieces));
        guesses.extend(equations::remainders_of_goals(terms, self.site, &pieces));
        guesses.extend(counting::in_step(terms, self, &counters));
        guesses.extend(counting::strides(terms, self.site, &counters));
        guesses.extend(counting::listed_states(terms, self));
        guesses.extend(quantified::from_rounds(terms, self, &counters));
        for held in self.held.clone() {
            guesses.extend(quantified::restricted(terms, &counters, held));
        }
        for &piece in &pieces {
            let none = quantified::none_of(terms, piece);
            guesses.extend(
                none.into_iter().flat_map(|it| quantified::restricted(terms, &counters, it)),
            );
        }
        let program = self.site.problem.program;
        guesses.retain(|&guess| {
            self.site.moves(terms, guess) && can_be_written(program, terms, guess)
        });
        screening::surviving(terms, guesses, self.states, template)
    }
}

/// Formulas which say that the goal holds wherever the path leads to it: now, after one more
/// round, and so on.
fn weakest_preconditions(
    terms: &mut Terms,
    site: &Site,
    path: &[TermId],
    goal: TermId,
) -> Vec<TermId> {
    let mut conditions = path.to_vec();
    conditions.retain(|&it| terms.sort(it) == Sort::BOOL && !is_quantified(terms, it));
    let condition = terms.all(conditions);
    let mut formulas = vec![terms.implies(condition, goal)];
    for round in 0..DIRECTED_ROUNDS {
        match site.next(terms, formulas[round])[..] {
            [next]
                if terms.sort(next) == Sort::BOOL
                    && can_be_written(site.problem.program, terms, site.guard) =>
            {
                formulas.push(terms.implies(site.guard, next))
            }
            _ => break,
        }
    }
    formulas
}

/// The parts of the targets from which guesses are made: their conjuncts, the conclusions of
/// implications, and their hard atoms with the negations of those.
fn pieces(terms: &mut Terms, targets: &[TermId]) -> Set<TermId> {
    let mut pieces = Set::default();
    terms.walk(targets.iter().copied(), |term| {
        let is_conjunction = terms.as_binary(Operator::And, term).is_some();
        if terms.sort(term) == Sort::BOOL && !is_conjunction {
            pieces.insert(term);
            pieces.extend(terms.as_binary(Operator::Implies, term).map(|sides| sides[1]));
        }
        is_conjunction
    });
    for atom in atoms(terms, targets.iter().copied()) {
        if is_hard(terms, atom) && !pieces.contains(&atom) {
            pieces.extend([atom, negation(terms, atom)]);
        }
    }
    pieces.retain(|&it| {
        is_hard(terms, it)
            || !matches!(terms[it], Term::Binary(Operator::Less | Operator::AtMost, _))
    });
    pieces
}
