//! Found hints as lines to paste in, and failing runs as commands.

use crate::notation::{Obstacle, write};
use hoarstone_format::{Kind, TermId, VariableId};
use hoarstone_program::{Program, Role};
use hoarstone_terms::{Meaning, Terms};
use hoarstone_typed::{Hint, Replay};

/// A command with longer settings would be of no use to a reader.
const LONGEST_SETTINGS: usize = 600;

pub(crate) fn hint(program: &Program, terms: &Terms, hint: Hint, scope: &[VariableId]) -> String {
    let (keyword, parts) = match &hint {
        Hint::Invariant(formula) => ("invariant", std::slice::from_ref(formula)),
        Hint::Measure(components) => ("decreases", *components),
    };
    // A value in a measure counts by its size, without saying so.
    let written = |part| match (hint, terms.as_application(part)) {
        (Hint::Measure(_), Some((Meaning::Size, &[value]))) => value,
        _ => part,
    };
    let (texts, obstacles): (Vec<_>, Vec<_>) =
        parts.iter().map(|&part| write(program, terms, written(part))).unzip();
    let line = format!("{keyword} {}", texts.join(", "));
    let obstacle = obstacles.into_iter().flatten().next();
    let remark = match (obstacle, hidden_global(program, terms, parts, scope)) {
        (Some(Obstacle::NoSpelling), _) => "the source has no way to say this".into(),
        (Some(Obstacle::HiddenBuiltin(name)), _) => {
            format!("rename the function `{name}`, which hides the built-in meant here")
        }
        (None, Some(name)) => {
            format!("rename the local `{name}`, which hides the global meant here")
        }
        (None, None) => return line,
    };
    format!("// {line} ({remark})")
}

/// A global among the parts whose name a local has taken.
fn hidden_global<'a>(
    program: &'a Program,
    terms: &Terms,
    parts: &[TermId],
    scope: &[VariableId],
) -> Option<&'a str> {
    let name = |variable: VariableId| &*program.origins[variable.index()].name;
    let is_global = |&it: &VariableId| {
        program.role(it) == Some(Role::Declared) && program.terms[it].kind == Kind::Global
    };
    let variables = terms.free_variables(parts.iter().copied());
    let mut globals =
        variables.into_iter().map(|it| program.present(it)).filter(is_global).map(name);
    globals.find(|&global| scope.iter().any(|&local| name(local) == global))
}

pub(crate) fn replay(replay: &Replay) -> Option<String> {
    let option = |setting: &String| format!(" --set {}", quoted(&setting.replace(" = ", "=")));
    let settings: String = replay.settings.iter().map(option).collect();
    let total = if replay.needs_total_correctness { " --correctness total" } else { "" };
    let hints = if replay.skips_hints { " --no-hints" } else { "" };
    let (file, claim) = (quoted(replay.sources.main().name()), quoted(replay.claim));
    (settings.len() <= LONGEST_SETTINGS)
        .then(|| format!("hoarstone run {file} {claim}{settings}{total}{hints}"))
}

/// A word as a shell reads it back.
fn quoted(word: &str) -> String {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "_-./=".contains(it);
    if word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
