//! What the claims and routines mention outside their hints, and so what the statement will show.

use hoarstone_format::{Term, VariableId};
use hoarstone_program::*;
use std::mem::replace;

/// One truth value for each entry of each table.
pub(super) struct Stated {
    pub variables: Vec<bool>,
    pub functions: Vec<bool>,
    pub datatypes: Vec<bool>,
}

impl Stated {
    pub fn of(program: &Program) -> Stated {
        let terms = &program.terms;
        let (mut variables, mut pending) = (vec![VariableId::THIS], Vec::new());
        for claim in &program.claims {
            pending.extend(
                claim.requires.iter().chain(&claim.ensures).map(|condition| condition.term),
            );
        }
        variables.extend(program.routines.iter().flat_map(|routine| &routine.formals));
        let bodies =
            program.claims.iter().map(|c| &c.body).chain(program.routines.iter().map(|r| &r.body));
        for statement in bodies.flat_map(|body| nested(body)) {
            match &statement.action {
                Action::Assign(pairs) | Action::Block { locals: pairs, .. } => {
                    variables.extend(pairs.iter().map(|pair| pair.0));
                    pending.extend(pairs.iter().map(|pair| pair.1));
                }
                Action::Update { element, value } => pending.extend([element, value]),
                Action::Conditional { guard, .. } => pending.push(*guard),
                Action::Failure { checks, .. } => {
                    pending.extend(checks.iter().map(|check| check.term))
                }
                Action::Loop(repeated) => pending.push(repeated.guard),
                Action::Call(call) => pending.extend(&call.arguments),
                Action::Skip | Action::Assert(_) | Action::AssertBy(_) | Action::Use { .. } => {}
            }
        }
        let mut stated = Stated {
            variables: vec![false; program.origins.len()],
            functions: vec![false; terms.definitions().len()],
            datatypes: vec![false; terms.datatypes().len()],
        };
        let (mut seen, mut sorts) = (vec![false; terms.term_count() as usize], Vec::new());
        let mut functions = Vec::new();
        loop {
            if let Some(term) = pending.pop() {
                if !replace(&mut seen[term.index()], true) {
                    pending.extend(terms[term].operands());
                    match terms[term] {
                        Term::Variable(variable) => variables.push(variable),
                        Term::Apply(function, _) => functions.push(function),
                        Term::Quantified(_, sort, _) => sorts.push(sort),
                        _ => {}
                    }
                }
            } else if let Some(variable) = variables.pop() {
                stated.variables[variable.index()] = true;
                sorts.push(terms[variable].sort);
            } else if let Some(id) = functions.pop() {
                let function = &terms[id];
                let is_primitive =
                    matches!(terms[function.body], Term::Apply(applied, _) if applied == id);
                if !replace(&mut stated.functions[id.index()], true) {
                    sorts.push(function.result);
                    variables.extend(function.parameters.iter().filter(|_| !is_primitive));
                    pending.extend((!is_primitive).then_some(function.body));
                }
            } else if let Some(sort) = sorts.pop() {
                sorts.extend(sort.as_array().into_iter().flat_map(<[_; 2]>::from));
                if sort.as_datatype().is_some_and(|at| !replace(&mut stated.datatypes[at], true))
                    && let Some(own) = terms.datatype(sort)
                {
                    functions.extend(
                        own.constructors
                            .iter()
                            .flat_map(|it| it.selectors.iter().chain([&it.function])),
                    );
                    functions.extend(own.size.into_iter().chain(own.view));
                }
            } else {
                return stated;
            }
        }
    }
}
