//! The symbolic variables about which an invariant may have to say something.
//!
//! If the goal mentions `r`, and each round adds `i` to `r`, then both matter. A variable that only
//! counts the rounds, and that no fact or goal depends on, does not.

use crate::{Problem, Set, formulas::subterms};
use hoarstone_format::{Operator, Sort, Term, TermId, VariableId};
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;

/// The variables of the facts and goals, and those from which their values at a loop's head come.
pub fn relevant_variables(terms: &Terms, problem: &Problem) -> Set<VariableId> {
    let mut roots = problem.precondition.clone();
    let mut sources = FxHashMap::default();
    for visit in &problem.visits {
        roots.extend(&visit.end.facts);
        for variable in &visit.changed {
            let values = [&visit.entry, &visit.end].map(|point| point.values[variable]);
            sources.extend(terms.as_variable(visit.head[variable]).map(|head| (head, values)));
        }
    }
    roots.extend(problem.goals.iter().flat_map(|goal| goal.facts.iter().chain([&goal.term])));
    let constrained = constrained_arrays(terms, problem, &roots);
    let variables = |roots: Vec<TermId>| {
        let mut found = Vec::new();
        terms.walk(roots, |term| {
            // An array of which nothing is known only supplies arbitrary inputs, so the subscript at
            // which it is read does not matter.
            let stream =
                terms.as_binary(Operator::Read, term).filter(|it| terms.sort(it[1]) == Sort::INT);
            let stream = stream
                .and_then(|it| terms.as_variable(it[0]))
                .filter(|it| !constrained.contains(it) && !sources.contains_key(it));
            found.extend(terms.as_variable(term).or(stream));
            stream.is_none()
        });
        found
    };
    let (mut relevant, mut next) = (Set::from_iter(variables(roots)), 0);
    while let Some(variable) = relevant.get_index(next) {
        relevant.extend(variables(sources.get(variable).into_iter().flatten().copied().collect()));
        next += 1;
    }
    relevant
}

/// At least the arrays that the precondition, a goal, a quantifier or a function speaks of.
fn constrained_arrays(terms: &Terms, problem: &Problem, facts: &[TermId]) -> Set<VariableId> {
    let is_general =
        |it| matches!(terms[it], Term::Quantified(..) | Term::Apply(..) | Term::Store(_));
    let goals = problem.goals.iter().map(|goal| goal.term).chain(problem.precondition.clone());
    Set::from_iter(terms.free_variables(goals.chain(subterms(
        terms,
        facts.iter().copied(),
        is_general,
    ))))
}
