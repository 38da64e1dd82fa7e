//! The statement of a certificate: functions, declarations and claims, without their hints.

use super::tables::Tables;
use crate::{build::call_statement, plan::Plan};
use hoarstone_format::{Additions, Claim, Declaration, Formula, Statement, StatementId, StepId};
use hoarstone_program::{self as core, Action};
use hoarstone_typed::Objects;

pub fn add_program(tables: &mut Tables, plan: &Plan) {
    tables.add_written_functions();
    for routine in &plan.program.routines {
        let mut changes = tables.shared_variables(&routine.changes);
        changes.sort_unstable();
        let (formals, body) =
            (tables.shared_variables(&routine.formals), sequence(tables, plan, &routine.body));
        tables.certificate.derivation.declarations.push(Declaration {
            name: routine.name.clone(),
            formals,
            body,
            changes,
        });
    }
    for claim in &plan.program.claims {
        let [pre, post] = [&claim.requires, &claim.ensures]
            .map(|side| tables.conjunction(side.iter().map(|it| it.term)));
        let formula = Formula { pre, statement: sequence(tables, plan, &claim.body), post };
        tables.certificate.derivation.claims.push(Claim {
            name: claim.name.clone(),
            formula,
            proof: StepId(0),
        });
    }
    let Additions { creation, class_field, classes, .. } =
        Objects::of(plan.program).describe(|it| tables.shared_variable(it));
    let own = tables.additions();
    (own.creation, own.class_field, own.classes) = (creation, class_field, classes);
}

fn sequence(tables: &mut Tables, plan: &Plan, statements: &[core::Statement]) -> StatementId {
    let parts: Vec<_> = statements
        .iter()
        .filter(|it| !it.is_hint())
        .map(|it| statement(tables, plan, it))
        .collect();
    let whole = parts
        .into_iter()
        .rev()
        .reduce(|rest, first| tables.statement(Statement::Sequence(first, rest)));
    whole.unwrap_or_else(|| tables.statement(Statement::Skip))
}

fn statement(tables: &mut Tables, plan: &Plan, statement: &core::Statement) -> StatementId {
    let add = |tables: &mut Tables, statement| {
        tables.renamed(&statement, Tables::shared_term, |part| part)
    };
    let statement = match &statement.action {
        Action::Skip | Action::Assert(_) | Action::AssertBy(_) | Action::Use { .. } => {
            Statement::Skip
        }
        Action::Assign(pairs) => Statement::Assign(pairs.clone()),
        &Action::Update { element, value } => Statement::Update(element, value),
        Action::Conditional { guard, then, otherwise } => Statement::Conditional(
            *guard,
            sequence(tables, plan, then),
            sequence(tables, plan, otherwise),
        ),
        Action::Failure { checks, body } => {
            let (guard, body) = (
                tables.conjunction(checks.iter().map(|check| check.term)),
                sequence(tables, plan, body),
            );
            return tables.statement(Statement::Failure(guard, body));
        }
        Action::Loop(repeated) => {
            Statement::While(repeated.guard, sequence(tables, plan, &repeated.body))
        }
        Action::Block { locals, body } => Statement::Block(
            add(tables, Statement::Assign(locals.clone())),
            sequence(tables, plan, body),
        ),
        Action::Call(call) => call_statement(plan.program.system, call),
    };
    add(tables, statement)
}
