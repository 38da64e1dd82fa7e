//! States in the source's own terms: `y = #1`, `#1.sum = 0`, `a[2] = 5`, `#1 is Square`, and
//! `#1[..] = [3, 4]` for the elements of an `array<int>`.

use crate::{State, Value, show_value};
use hoarstone_format::{Kind, Sort, VariableId};
use hoarstone_program::{ClassId, Program, Role};
use hoarstone_terms::Terms;
use hoarstone_typed::Objects;

/// A subscript, or none for all those that no other line names, which is written `*`.
type Pattern = Option<Value>;

/// What the state has set of these variables, a fact a line, without the translation's own.
///
/// An array shows its entries, then what stands elsewhere (`a[*] = 1`), unless that is zero and
/// there are entries.
pub fn describe(
    program: &Program,
    state: &State,
    variables: impl IntoIterator<Item = VariableId>,
) -> Vec<String> {
    let mut lines = Vec::new();
    for variable in variables.into_iter().filter(|&variable| state.is_set(variable)) {
        let Some(value) = state.get(&program.terms, variable) else { continue };
        elements(
            &program.terms,
            program.terms[variable].sort,
            &value,
            &mut Vec::new(),
            &mut |subscripts, element| {
                lines.extend(fact(program, variable, subscripts, element));
            },
        );
    }
    lines
}

/// The elements of these variables that differ in `after` from `before`, as they are in `after`.
pub fn differences(
    program: &Program,
    before: &State,
    after: &State,
    variables: impl IntoIterator<Item = VariableId>,
) -> Vec<String> {
    let mut lines = Vec::new();
    for variable in variables {
        let values = [before, after].map(|state| state.get(&program.terms, variable));
        let [Some(old), Some(new)] = values else { continue };
        elements(
            &program.terms,
            program.terms[variable].sort,
            &new,
            &mut Vec::new(),
            &mut |subscripts, element| {
                let exact: Option<Vec<_>> = subscripts.iter().cloned().collect();
                if exact
                    .is_some_and(|subscripts| old.element(&subscripts).as_ref() != Some(element))
                {
                    lines.extend(fact(program, variable, subscripts, element));
                }
            },
        );
    }
    lines
}

/// That one variable or element has this value; none if the source cannot name it.
pub fn describe_place(
    program: &Program,
    variable: VariableId,
    subscripts: &[Value],
    value: &Value,
) -> Option<String> {
    let mut path: Vec<_> = subscripts.iter().cloned().map(Some).collect();
    let (terms, mut facts) = (&program.terms, Vec::new());
    elements(
        terms,
        sort_at(terms[variable].sort, path.len()),
        value,
        &mut path,
        &mut |path, it| {
            facts.extend(fact(program, variable, path, it));
        },
    );
    (!facts.is_empty()).then(|| facts.join(", "))
}

/// The sort of what stands at so many subscripts.
fn sort_at(sort: Sort, subscripts: usize) -> Sort {
    (0..subscripts).fold(sort, |row, _| row.as_array().expect("only arrays take subscripts").1)
}

fn elements(
    terms: &Terms,
    sort: Sort,
    value: &Value,
    path: &mut Vec<Pattern>,
    visit: &mut dyn FnMut(&[Pattern], &Value),
) {
    let Some(array) = value.as_array() else { return visit(path, value) };
    let default = array.default().filter(|&default| {
        array.entry_count() == 0 || *default != Value::zero(terms, sort_at(sort, 1))
    });
    let entries = array.entries().map(|(subscript, element)| (Some(subscript.clone()), element));
    for (pattern, element) in entries.chain(default.map(|default| (None, default))) {
        path.push(pattern);
        elements(terms, sort_at(sort, 1), element, path, visit);
        path.pop();
    }
}

fn fact(
    program: &Program,
    variable: VariableId,
    subscripts: &[Pattern],
    value: &Value,
) -> Option<String> {
    let objects = Objects::of(program);
    if objects.is_class_field(variable) {
        let class = objects.class_with_value(value.as_int()?)?;
        return match subscripts {
            [Some(Value::Null)] => None,
            [None] if class == ClassId::OBJECT => None,
            _ => Some(format!(
                "{} is {}",
                show(program, Sort::OBJECT, &subscripts[0]),
                program.class(class).name
            )),
        };
    }
    let value = show_value(program, sort_at(program.terms[variable].sort, subscripts.len()), value);
    Some(format!("{} = {value}", place(program, variable, subscripts)?))
}

fn place(program: &Program, variable: VariableId, subscripts: &[Pattern]) -> Option<String> {
    let origin = program.origins.get(variable.index())?;
    match origin.role {
        Role::Internal => return None,
        Role::Entry(of) => return Some(format!("old({})", place(program, of, subscripts)?)),
        _ => {}
    }
    let (sorts, _) = hoarstone_terms::subscripts(program.terms[variable].sort);
    let mut subscripts = subscripts.iter().zip(sorts).map(|(it, sort)| show(program, sort, it));
    if origin.role == Role::Elements {
        return Some(format!("{}[..]", subscripts.next()?));
    }
    let mut text = origin.name.clone();
    if program.terms[variable].kind == Kind::Field {
        text = format!("{}.{text}", subscripts.next()?);
    }
    let subscripts: Vec<_> = subscripts.collect();
    Some(if subscripts.is_empty() { text } else { format!("{text}[{}]", subscripts.join(", ")) })
}

fn show(program: &Program, sort: Sort, pattern: &Pattern) -> String {
    pattern.as_ref().map_or("*".into(), |value| show_value(program, sort, value))
}
