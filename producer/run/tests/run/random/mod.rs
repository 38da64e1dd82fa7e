//! Random programs run the same in the source language, as core programs, and as their Θ-images.

mod direct;
mod generate;
mod paper;
mod tree;
mod values;

use crate::{compile, with_stack};
use direct::{Cell, Direct, Event, Memory, Stop, Word};
use fastrand::Rng;
use hoarstone_format::VariableId;
use hoarstone_program::{Program, Role};
use hoarstone_run::*;
use paper::{Arrays, LocalStates, Paper};
use std::collections::BTreeMap;
use tree::{CLASSES, Class, DECLARED, Type};

/// One object of each class, and well-typed values that are seldom `null`.
fn random_memory(rng: &mut Rng, has_objects: bool) -> Memory {
    let mut memory = Memory { classes: CLASSES.into(), ..Memory::default() };
    let objects = |ancestor: Class| {
        let numbered = (1..).zip(CLASSES).filter(|(_, class)| class.is_below(ancestor));
        numbered.map(|(number, _)| number).collect::<Vec<Word>>()
    };
    for (index, declared) in DECLARED.iter().enumerate() {
        if !has_objects && (declared.owner.is_some() || matches!(declared.ty, Type::Of(_))) {
            continue;
        }
        for owner in declared.owner.map_or(vec![0], objects) {
            for subscript in if declared.is_array { -1..4 } else { 0..1 } {
                let value = match declared.ty {
                    Type::Int => rng.i64(-3..6),
                    Type::Bool => rng.i64(0..2),
                    Type::Of(_) if rng.u8(..12) == 0 => 0,
                    Type::Of(class) => rng.choice(objects(class)).expect("an instance"),
                };
                memory.cells.insert((index, owner, subscript), value);
            }
        }
    }
    memory
}

fn value_of(ty: Type, word: Word) -> Value {
    match ty {
        Type::Int => Value::int(word),
        Type::Bool => Value::Bool(word == 1),
        Type::Of(_) if word == 0 => Value::Null,
        Type::Of(_) => Value::object(word),
    }
}

/// The core program's variable and subscripts for a cell.
fn element_of(program: &Program, (index, owner, subscript): Cell) -> (VariableId, Vec<Value>) {
    let declared = DECLARED[index];
    let variable = (0..).map(VariableId).zip(&program.origins).find(|&(id, origin)| {
        let owns = |class| {
            program
                .classes
                .iter()
                .any(|it| it.name == format!("{class}") && it.fields.contains(&id))
        };
        origin.role == Role::Declared
            && origin.name == declared.name
            && declared.owner.is_none_or(owns)
    });
    let owner = declared.owner.map(|_| Value::object(owner));
    let subscripts = owner.into_iter().chain(declared.is_array.then(|| Value::int(subscript)));
    (variable.expect("a declared variable").0, subscripts.collect())
}

fn state_of(program: &Program, memory: &Memory, this: Word) -> State {
    let mut state = State::new();
    for (&cell, &word) in &memory.cells {
        let (variable, subscripts) = element_of(program, cell);
        state.set_element(
            &program.terms,
            variable,
            &subscripts,
            value_of(DECLARED[cell.0].ty, word),
        );
    }
    if program.classes.len() > 1 {
        state.set(VariableId::THIS, Value::object(this));
        for (number, class) in (1..).zip(&memory.classes) {
            let class = program.class_named(&class.to_string()).expect("a class");
            state.set_class(program, &Value::object(number), class);
        }
    }
    state
}

/// The variables that the source can observe after a run.
fn observable(program: &Program) -> Vec<VariableId> {
    let origins = (0..).map(VariableId).zip(&program.origins);
    let declared = origins.filter(|(_, origin)| origin.role == Role::Declared).map(|(id, _)| id);
    declared.chain(hoarstone_typed::Objects::of(program).class_field()).collect()
}

#[test]
fn the_source_language_agrees_with_its_core_program() {
    let mut rng = Rng::with_seed(5);
    let options = Options { checks: Checks::Model, ..Options::default() };
    let mut seen: BTreeMap<Event, u32> = BTreeMap::new();
    let (mut ended, mut failed, mut of_procedures) = (0, 0, 0);
    with_stack(|| {
        for _ in 0..400 {
            let source = generate::program(&mut rng);
            let (text, program) = (&source.text, compile(&source.text));
            let claim = program.claims.iter().find(|claim| claim.name == "t").expect("the theorem");
            for _ in 0..5 {
                let (memory, this) = (random_memory(&mut rng, source.has_objects), rng.i64(1..=5));
                let mut direct = Direct::new(&source, memory.clone(), this);
                let expected = match direct.sequence(&source.main) {
                    Ok(()) => None,
                    Err(Stop::Failed { line }) => Some(line),
                    Err(Stop::GaveUp) => continue,
                };
                let run =
                    run_claim(&program, claim, state_of(&program, &memory, this), options, &mut ());
                assert_eq!(
                    (&run.precondition, &run.undecided[..]),
                    (&Precondition::Holds, &[][..]),
                    "{text}"
                );
                let found = match run.ending {
                    Ending::Ended => None,
                    Ending::Failed { span, .. } => {
                        Some(1 + text[..span.start as usize].matches('\n').count())
                    }
                    other => panic!("{other:?}\n{text}"),
                };
                assert_eq!(found, expected, "the line that fails, from {memory:?} in\n{text}");
                let after = state_of(&program, &direct.memory, this);
                for variable in observable(&program) {
                    let [found, expected] =
                        [&run.state, &after].map(|it| it.get(&program.terms, variable));
                    assert_eq!(
                        found, expected,
                        "{:?} from {memory:?} in\n{text}",
                        program.terms[variable]
                    );
                }
                *if expected.is_some() { &mut failed } else { &mut ended } += 1;
                of_procedures += u32::from(!source.has_objects);
                direct.events.into_iter().for_each(|event| *seen.entry(event).or_default() += 1);
            }
        }
    });
    assert!(ended > 500 && failed > 300 && of_procedures > 100, "{ended} {failed} {of_procedures}");
    assert_eq!(seen.len(), Event::SecondRound as usize + 1, "{seen:?}");
}

/// The paper's Correctness Theorem, and that the certificate states the program that was run.
#[test]
fn a_program_and_its_image_under_theta_run_alike() {
    let mut rng = Rng::with_seed(6);
    let mut endings = BTreeMap::new();
    with_stack(|| {
        for _ in 0..300 {
            let source = generate::program(&mut rng);
            if !source.has_objects {
                continue;
            }
            let (text, program) = (&source.text, compile(&source.text));
            let claim = program.claims.iter().find(|claim| claim.name == "t").expect("the theorem");
            let object_oriented = hoarstone_derive::statement(&program);
            let recursive = hoarstone_translate::image_of_program(&object_oriented);
            for _ in 0..5 {
                let (memory, this) = (random_memory(&mut rng, true), rng.i64(1..=5));
                if let Err(Stop::GaveUp) =
                    Direct::new(&source, memory.clone(), this).sequence(&source.main)
                {
                    continue;
                }
                let run = run_claim(
                    &program,
                    claim,
                    state_of(&program, &memory, this),
                    Options::default(),
                    &mut (),
                );
                let initial = Arrays::of(&object_oriented, &program, &run.initial);
                let mut original = Paper {
                    certificate: &object_oriented,
                    state: LocalStates::of(&object_oriented, &initial),
                };
                let mut image = Paper { certificate: &recursive, state: initial };
                let (ending, ending_of_image) = (original.run("t"), image.run("t"));
                assert_eq!(ending.is_ok(), ending_of_image.is_ok(), "{text}");
                assert_eq!(original.state.theta(), image.state, "{text}");
                assert_eq!(ending.is_ok(), run.ending == Ending::Ended, "{text}");
                if ending.is_ok() {
                    let expected = Arrays::of(&object_oriented, &program, &run.state);
                    assert_eq!(image.state, expected, "{text}");
                }
                *endings.entry(ending).or_insert(0) += 1;
            }
        }
    });
    assert!(endings.len() == 3 && endings.values().all(|&count| count > 20), "{endings:?}");
}
