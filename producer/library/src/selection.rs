//! Finding the units that belong to a name, for proving one declaration alone.

use hoarstone_derive::Unit;
use hoarstone_program::Program;
use hoarstone_source::{Diagnostic, closest};

pub fn units_named(program: &Program, name: &str) -> Result<Vec<Unit>, Vec<Diagnostic>> {
    let names = |unit: Unit| unit.declarations(program).into_iter().map(|(name, _)| name);
    let units = Vec::from_iter(Unit::all(program).filter(|&it| names(it).any(|it| it == name)));
    if !units.is_empty() {
        return Ok(units);
    }
    let error = |message| Diagnostic::error("only", message);
    let routine = program.routines.iter().find(|it| it.title == name);
    let function = program.functions.iter().find(|it| it.title == name);
    Err(vec![match (routine, function) {
        (Some(routine), _) => {
            error(format!("`{name}` has no contract, so it cannot be proved alone"))
                .at(routine.span)
                .help("give it an `ensures`, or name a routine or theorem that calls it")
        }
        (_, Some(function)) => {
            error(format!("`{name}` is not recursive, so there is nothing to prove of it"))
                .at(function.span)
        }
        _ => {
            let all = || Unit::all(program).flat_map(names);
            let member = all().find(|it| it.rsplit_once('.').is_some_and(|(_, it)| it == name));
            let mut error =
                error(format!("there is no routine, theorem, lemma or function `{name}`"));
            let meant = member.or_else(|| closest(name, all()));
            error.help.extend(meant.map(|it| format!("did you mean `{it}`?")));
            error
        }
    }])
}
