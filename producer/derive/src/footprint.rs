//! Which variables a body's assertions keep track of, and which ones a statement changes.

use hoarstone_format::{Kind, TermId, VariableId};
use hoarstone_program::*;
use rustc_hash::FxHashSet;

/// The terms of a statement itself, hints included.
fn terms_of(statement: &Statement) -> Vec<TermId> {
    let terms = |conditions: &[Condition]| conditions.iter().map(|it| it.term).collect::<Vec<_>>();
    match &statement.action {
        Action::Skip => Vec::new(),
        Action::Assign(pairs) | Action::Block { locals: pairs, .. } => {
            pairs.iter().map(|pair| pair.1).collect()
        }
        &Action::Update { element, value } => vec![element, value],
        &Action::Conditional { guard, .. } => vec![guard],
        Action::AssertBy(hint) => {
            [hint.formula].into_iter().chain(nested(&hint.body).flat_map(terms_of)).collect()
        }
        Action::Failure { checks: conditions, .. } | Action::Assert(conditions) => {
            terms(conditions)
        }
        Action::Loop(repeated) => {
            let measure = repeated.decreases.iter().flat_map(|measure| measure.terms.clone());
            terms(&repeated.invariants).into_iter().chain(measure).chain([repeated.guard]).collect()
        }
        Action::Call(call) => [&call.arguments[..], &call.givens].concat(),
        Action::Use { arguments, .. } => arguments.clone(),
    }
}

fn contract_terms(routine: &Routine) -> impl Iterator<Item = TermId> {
    let conditions = routine.contract.iter().flat_map(|it| it.requires.iter().chain(&it.ensures));
    conditions
        .map(|condition| condition.term)
        .chain(routine.decreases.iter().flat_map(|it| it.terms.clone()))
}

/// What a statement itself assigns, or a call in it can change.
fn targets(program: &Program, statement: &Statement) -> Vec<VariableId> {
    match &statement.action {
        Action::Assign(pairs) => pairs.iter().map(|pair| pair.0).collect(),
        Action::Update { element, .. } => {
            Vec::from_iter(program.terms.as_variable(program.terms.as_element(*element).0))
        }
        Action::Call(call) => program.routine(call.routine).changes.clone(),
        _ => Vec::new(),
    }
}

/// The variables that statements can change, their own locals too, in the order of the text.
pub fn changed<'a>(
    program: &Program,
    statements: impl IntoIterator<Item = &'a Statement>,
) -> Vec<VariableId> {
    let mut seen = FxHashSet::default();
    let targets = statements.into_iter().flat_map(|statement| targets(program, statement));
    targets.filter(|&variable| seen.insert(variable)).collect()
}

/// What a run of the statements can change if it sets none of the flags; none if every run sets one.
pub fn changed_without(
    program: &Program,
    flags: &[VariableId],
    statements: &[Statement],
) -> Option<Vec<VariableId>> {
    let mut all = Vec::new();
    for statement in statements {
        let own = targets(program, statement);
        own.iter().all(|target| !flags.contains(target)).then_some(())?;
        all.extend(own);
        let [first, second] = statement.bodies().map(|body| changed_without(program, flags, body));
        all.extend(match statement.action {
            Action::Conditional { .. } => {
                [first, second].into_iter().flatten().reduce(|a, b| [a, b].concat())?
            }
            Action::Loop(_) => first.unwrap_or_default(),
            _ => first?,
        });
    }
    Some(all)
}

/// The globals that can change, of those that a body, its conditions or its calls speak of.
///
/// Any other global stands for itself in assertions.
pub fn tracked(program: &Program, body: &[Statement], mut terms: Vec<TermId>) -> Vec<VariableId> {
    let (mut variables, mut callees, mut bodies) = (Vec::new(), FxHashSet::default(), vec![body]);
    while let Some(body) = bodies.pop() {
        variables.extend(changed(program, nested(body)));
        for statement in nested(body) {
            terms.extend(terms_of(statement));
            if let Action::Call(call) = &statement.action
                && callees.insert(call.routine)
            {
                let callee = program.routine(call.routine);
                terms.extend(contract_terms(callee));
                bodies.extend(callee.contract.is_none().then_some(&callee.body[..]));
            }
        }
    }
    variables.extend(program.terms.free_variables(terms));
    let mut seen = FxHashSet::default();
    let can_change = |&variable: &VariableId| {
        program.terms[variable].kind != Kind::Local && program.entry(variable).is_some()
    };
    variables
        .into_iter()
        .map(|variable| program.present(variable))
        .filter(can_change)
        .filter(|&variable| seen.insert(variable))
        .collect()
}

pub fn tracked_by_routine(program: &Program, routine: &Routine) -> Vec<VariableId> {
    let globals = tracked(program, &routine.body, contract_terms(routine).collect());
    [&routine.formals[..], &globals].concat()
}

pub fn tracked_by_claim(program: &Program, claim: &Claim) -> Vec<VariableId> {
    let conditions = claim.requires.iter().chain(&claim.ensures).map(|condition| condition.term);
    let this = program.system.is_object_oriented().then_some(VariableId::THIS);
    this.into_iter().chain(tracked(program, &claim.body, conditions.collect())).collect()
}
