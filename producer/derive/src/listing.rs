//! The obligations of a program, for other tools to look at.

use crate::execute::{Execution, Hints};
use crate::{Obligations, Stated, Unit, attempt::execute, facts::Justification};
use crate::{lemmas::rewrites, plan::Plan};
use hoarstone_program::Program;
use hoarstone_terms::Terms;
use std::sync::Arc;

/// Shows each unit's obligations to `visit`, without proving them.
pub fn obligations(program: &Program, mut visit: impl FnMut(Obligations)) {
    let (plan, hints) = (Plan::new(program), Hints::default());
    for unit in Unit::all(program) {
        let mut execution =
            Execution::new(&plan, Terms::extending(Arc::clone(&plan.terms)), &hints);
        let usable = match unit {
            Unit::Functions(group) => {
                execution.decreases(&program.function_groups[group]);
                0
            }
            _ => {
                execute(&mut execution, unit);
                if let Unit::Lemmas(group) = unit { group } else { program.lemma_groups.len() }
            }
        };
        let rewrites = rewrites(&plan, program.lemma_groups[..usable].iter().flatten().copied());
        let facts = &execution.facts;
        let stated = facts.ids().map(|fact| Stated {
            formula: facts[fact].term,
            parent: (facts[fact].parent.0 as usize).checked_sub(1),
            obligation: match &facts[fact].justification {
                Justification::Obligation { obligation, .. } => Some(obligation),
                _ => None,
            },
        });
        visit(Obligations {
            unit,
            terms: &execution.terms,
            rewrites: rewrites.iter().map(|it| it.formula).collect(),
            facts: stated.collect(),
            failures: &execution.failures,
        });
    }
}
