//! Random programs with collections, datatypes, arrays, jumps, ghosts, constructors and interfaces
//! run the same in the source language, as core programs, and with their ghosts erased.

mod data;
mod direct;
mod generate;
mod tree;

use crate::{compile, with_stack};
use data::Data;
use direct::{Direct, ELEMENTS, Event, Memory, Stop};
use fastrand::Rng;
use hoarstone_format::{Kind, VariableId};
use hoarstone_program::{Condition, Program, Role, Source};
use hoarstone_run::*;
use std::collections::BTreeMap;
use tree::{FIELDS, GLOBALS, Type, is_ghost};

/// `#1` is the theorem's `this`, `#2` to `#5` are one of each class, and `#6` and `#7` are arrays.
fn random_memory(rng: &mut Rng) -> Memory {
    let classes = vec!["object", "A", "B", "C", "D", "object", "object"];
    let globals = GLOBALS.map(|global| (0, global));
    let fields = (2..=4).flat_map(|owner| FIELDS.map(|field| (owner, field)));
    let elements = [6, 7].map(|array| (array, (ELEMENTS, Type::Seq)));
    let places = globals.into_iter().chain(fields).chain(elements);
    let cells = places.map(|(owner, (name, ty))| ((owner, name), random_data(rng, ty)));
    Memory { cells: cells.collect(), classes }
}

fn random_data(rng: &mut Rng, ty: Type) -> Data {
    let mut several = |ty| Vec::from_iter((0..rng.u8(2..6)).map(|_| random_data(rng, ty)));
    match ty {
        Type::Seq => Data::Seq(several(Type::Int)),
        Type::Rows => Data::Seq(several(Type::Seq)),
        Type::As => Data::Seq(several(Type::A)),
        Type::Set => Data::Set(several(Type::Int).into_iter().collect()),
        Type::Bag => Data::bag(&several(Type::Int)),
        Type::Map => Data::Map((0..).map(Data::Int).zip(several(Type::Int)).collect()),
        Type::Int => Data::Int(if rng.u8(..15) == 0 { -1 } else { rng.i64(0..4) }),
        Type::Bool => Data::Bool(rng.bool()),
        Type::Tree => (0..rng.u8(..6)).fold(Data::Leaf, |below, _| {
            let mut parts = [below.clone(), random_data(rng, Type::Int), below];
            parts[2 * rng.usize(..2)] = Data::Leaf;
            Data::Fork(Box::new(parts))
        }),
        _ if rng.u8(..30) == 0 => Data::Object(0),
        Type::A => Data::Object(rng.usize(2..=4)),
        Type::I => Data::Object(rng.usize(2..=5)),
        Type::Array => Data::Object(rng.usize(6..=7)),
    }
}

fn place(owner: usize, name: &str) -> String {
    match (owner, name) {
        (0, _) => name.into(),
        (_, ELEMENTS) => format!("#{owner}{name}"),
        _ => format!("#{owner}.{name}"),
    }
}

/// The conditions that the translation adds must hold, but for a constructor's implied `modifies`.
/// Where that is broken, no hint is checked, and the second result is false.
fn run_from(program: &Program, memory: &Memory, has_ghosts: bool) -> (Run, bool) {
    let cells = memory.cells.iter().filter(|((_, name), _)| has_ghosts || !is_ghost(name));
    let cells = cells.map(|(&(owner, name), value)| format!("{} = {value}", place(owner, name)));
    let classes = (1..).zip(&memory.classes).map(|(number, class)| format!("#{number} is {class}"));
    let claim = program.claim_named("main").expect("the theorem");
    let state = initial_state(program, claim, &Vec::from_iter(cells.chain(classes)))
        .expect("good settings");
    let run = |checks| {
        run_claim(program, claim, state.clone(), Options { checks, ..Options::default() }, &mut ())
    };
    let checked = run(Checks::Model);
    match checked.ending {
        Ending::Violated { condition, .. } if matches!(condition.source, Source::Frame(_)) => {
            (run(Checks::Claim), false)
        }
        _ => (checked, true),
    }
}

fn shown(program: &Program, state: &State, owner: usize, name: &str) -> Option<String> {
    let is_it = |&id: &VariableId| match &program.origins[id.index()] {
        origin if name == ELEMENTS => origin.role == Role::Elements,
        origin => origin.role == Role::Declared && origin.name == name,
    };
    let variable = (0..program.origins.len() as u32).map(VariableId).find(is_it)?;
    let (terms, is_field) = (&program.terms, program.terms[variable].kind == Kind::Field);
    let value = state
        .get(terms, variable)?
        .element(&Vec::from_iter(is_field.then(|| Value::object(owner))))?;
    Some(show_value(program, hoarstone_terms::subscripts(terms[variable].sort).1, &value))
}

#[test]
fn the_source_language_agrees_with_its_core_program_and_with_its_erasure() {
    let mut rng = Rng::with_seed(7);
    let mut seen: BTreeMap<Event, u32> = BTreeMap::new();
    let (mut ended, mut failed) = (0, 0);
    let programs = std::env::var("RANDOM_PROGRAMS").map_or(100, |it| it.parse().expect("a number"));
    with_stack(|| {
        for _ in 0..programs {
            let source = generate::program(&mut rng);
            let versions = [(source.text(), true), (source.erased(), false)];
            let versions = versions.map(|(text, has_ghosts)| (compile(&text), text, has_ghosts));
            for _ in 0..8 {
                let memory = random_memory(&mut rng);
                let mut direct = Direct::new(&source, memory.clone());
                let expected = match direct.sequence(&source.main) {
                    Ok(()) => None,
                    Err(Stop::Failed { line }) => Some(line),
                    Err(_) => continue,
                };
                let knows_ghosts = !direct.events.contains(&Event::UndefinedInGhost);
                for (program, text, has_ghosts) in &versions {
                    let (run, checks_hints) = run_from(program, &memory, *has_ghosts);
                    if !checks_hints && direct.events.contains(&Event::Inapplicable) {
                        continue;
                    }
                    let context = || format!("from {memory:?} in\n{text}");
                    assert_eq!(run.precondition, Precondition::Holds, "{}", context());
                    assert!(
                        run.undecided.is_empty() || !knows_ghosts,
                        "{:?} {}",
                        run.undecided,
                        context()
                    );
                    let found = match run.ending {
                        Ending::Ended => None,
                        Ending::Failed { span, .. }
                        | Ending::Violated {
                            condition: Condition { span, source: Source::Applicable(_), .. },
                            ..
                        } => Some(1 + text[..span.start as usize].matches('\n').count()),
                        other => panic!("{other:?} {}", context()),
                    };
                    assert_eq!(found, expected, "the line that fails, {}", context());
                    for (&(owner, name), value) in
                        direct.memory.cells.iter().filter(|_| found.is_none())
                    {
                        if !is_ghost(name) || (*has_ghosts && knows_ghosts) {
                            let found = shown(program, &run.state, owner, name);
                            assert_eq!(
                                found,
                                Some(value.to_string()),
                                "{} {}",
                                place(owner, name),
                                context()
                            );
                        }
                    }
                    for (number, class) in
                        (1..).zip(&direct.memory.classes).filter(|_| found.is_none())
                    {
                        let found = run.state.class_of(program, &Value::object(number));
                        assert_eq!(found, program.class_named(class), "#{number} {}", context());
                    }
                }
                *if expected.is_some() { &mut failed } else { &mut ended } += 1;
                direct.events.into_iter().for_each(|event| *seen.entry(event).or_default() += 1);
            }
        }
    });
    assert!(ended > 2 * programs && failed > programs, "{ended} {failed}");
    assert_eq!(seen.len(), Event::UndefinedInGhost as usize + 1, "{seen:?}");
}
