//! The examples survive sample runs, and the false loop programs do not.

use crate::with_stack;
use fastrand::Rng;
use hoarstone_format::{Sort, Term, TermId, VariableId};
use hoarstone_library::Input;
use hoarstone_program::{Action, Claim, ClassId, LoopId, Program, Role, Source, Statement, nested};
use hoarstone_run::*;
use hoarstone_terms::subscripts;
use hoarstone_typed::Objects;
use std::path::Path;

const OPTIONS: Options = Options { steps: 4_000, fuel: 5_000, checks: Checks::Model, only: None };

const WITH_INVARIANTS: [&str; 6] = [
    "examples/arithmetic",
    "examples/arrays",
    "examples/data_structures",
    "examples/lists",
    "examples/objects",
    "examples/sorting",
];

/// The name, text and core program of each file in these folders.
fn programs(folders: &[&str]) -> Vec<(String, String, Program)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let files = folders.iter().flat_map(|folder| root.join(folder).read_dir().expect("a folder"));
    let mut paths: Vec<_> = files.map(|file| file.expect("a file").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "hoare"));
    paths.sort();
    let load = |path: &Path| {
        let text = std::fs::read_to_string(path).expect("text");
        let name = path.file_stem().expect("a name").to_string_lossy().into_owned();
        let compiled = hoarstone_library::compile(Input::File(path), None);
        (name, text, compiled.unwrap_or_else(|_| panic!("{}", path.display())).program)
    };
    paths.iter().map(|path| load(path)).collect()
}

/// Small values; an array is often sorted, and an integer now and then one that the text has.
fn sample(program: &Program, sort: Sort, rng: &mut Rng) -> Value {
    let terms = &program.terms;
    let spread = Spread {
        low: rng.i64(-2..=0),
        high: rng.i64(0..=9),
        objects: 3,
        percent_true: rng.u8(..95),
    };
    let (sorts, element) = subscripts(sort);
    if sorts.iter().chain([&element]).any(|it| it.as_datatype().is_some()) {
        return Sampler::new(program, &[], rng.u64(..)).small(sort);
    }
    if sort == Sort::INT && rng.u8(..10) == 0 {
        let numbers: Vec<_> =
            (0..terms.term_count()).filter_map(|id| terms.as_number(TermId(id))).collect();
        return Value::Int(numbers[rng.usize(..numbers.len())].clone());
    }
    if sorts.is_empty() || (element != Sort::OBJECT && rng.bool()) {
        return spread.draw(sort, rng.u64(..));
    }
    let mut array = Value::zero(terms, sort);
    let (mut rising, lean) = (0, rng.i32(0..3));
    for index in 0..10 {
        rising += rng.i32(0..3);
        for row in 0..if sorts.len() > 1 { 10 } else { 1 } {
            let at = sorts.iter().zip([index, row, 0, 0]).map(|(&sort, index)| match sort {
                Sort::OBJECT => Value::object(index % 3 + 1),
                Sort::BOOL => Value::Bool(index % 2 == 0),
                _ => Value::int(index),
            });
            let value = match element {
                Sort::INT => Value::int(rising + lean * row),
                _ => spread.draw(element, rng.u64(..)),
            };
            array.set_element(&at.collect::<Vec<_>>(), value);
        }
    }
    array
}

/// A state for the claim, improved by changing a variable of a violated precondition at a time.
fn sample_run(program: &Program, claim: &Claim, rng: &mut Rng, observer: &mut dyn Observer) -> Run {
    let terms = &program.terms;
    let mut state = State::new();
    let mut variables: Vec<_> = (0..terms.variable_count()).map(VariableId).collect();
    let mut tries = 0;
    loop {
        for variable in variables {
            let mut value = sample(program, terms[variable].sort, rng);
            if Objects::of(program).is_class_field(variable) {
                for number in 1..=3 {
                    let class = ClassId(rng.usize(..program.classes.len()) as u32);
                    let class =
                        if program.class(class).is_abstract { ClassId::OBJECT } else { class };
                    state.set_class(program, &Value::object(number), class);
                }
                continue;
            } else if tries > 0 && rng.u8(..4) == 0 {
                value = Value::zero(terms, terms[variable].sort);
            }
            state.set(variable, value);
        }
        let run = run_claim(program, claim, state.clone(), OPTIONS, observer);
        tries += 1;
        let Precondition::Violated(condition) = run.precondition else { return run };
        if tries == 40 {
            return run;
        }
        variables = terms.free_variables([condition.term]);
        variables = rng.choice(variables).into_iter().collect();
    }
}

fn went_wrong(run: &Run) -> bool {
    run.precondition == Precondition::Holds
        && matches!(run.ending, Ending::Failed { .. } | Ending::Violated { .. })
}

#[derive(Default)]
struct Heads(Vec<(LoopId, State)>);

impl Observer for Heads {
    fn loop_head(&mut self, id: LoopId, state: &State) {
        self.0.push((id, state.clone()));
    }
}

#[test]
fn sample_runs_of_the_examples_meet_every_contract() {
    let mut rng = Rng::with_seed(2);
    let mut endless = Vec::new();
    with_stack(|| {
        for (name, _, program) in programs(&[&WITH_INVARIANTS[..], &["examples/search"]].concat()) {
            let mut ended = false;
            for claim in program.claims.iter().cycle().take(12 * program.claims.len()) {
                let run = sample_run(&program, claim, &mut rng, &mut ());
                assert!(!went_wrong(&run), "{name}: {}: {:?}", claim.name, run.ending);
                ended |= run.precondition == Precondition::Holds && run.ending == Ending::Ended;
            }
            if !ended {
                endless.push(name);
            }
        }
    });
    // No run of these both ends in time and is known to meet the precondition.
    let expected = [
        "find_partial",
        "find_strong",
        "crossing",
        "growing_sum",
        "stride_of_seven",
        "three_gears",
    ];
    assert_eq!(endless, expected);
}

/// The variables that a loop's own assignments change.
fn assigned(program: &Program, statement: &Statement) -> Vec<VariableId> {
    let mut variables = Vec::new();
    for inner in nested(std::slice::from_ref(statement)) {
        match &inner.action {
            Action::Assign(assignments) => variables.extend(assignments.iter().map(|it| it.0)),
            Action::Update { element, .. } => {
                if let Term::Variable(array) = program.terms[program.terms.as_element(*element).0] {
                    variables.push(array);
                }
            }
            _ => {}
        }
    }
    variables.retain(|it| matches!(program.origins[it.index()].role, Role::Declared | Role::Local));
    variables
}

#[test]
fn written_invariants_are_kept_from_states_that_no_run_reaches() {
    let mut rng = Rng::with_seed(3);
    let mut tried = 0;
    with_stack(|| {
        for (name, _, program) in programs(&WITH_INVARIANTS) {
            let terms = &program.terms;
            let bodies = program
                .routines
                .iter()
                .map(|it| &it.body)
                .chain(program.claims.iter().map(|it| &it.body));
            let statements: Vec<_> = bodies.flat_map(|body| nested(body)).collect();
            let mut heads = Heads::default();
            for claim in program.claims.iter().cycle().take(10 * program.claims.len()) {
                let mut seen = Heads::default();
                if sample_run(&program, claim, &mut rng, &mut seen).precondition
                    == Precondition::Holds
                {
                    heads.0.extend(seen.0);
                }
            }
            for _ in 0..heads.0.len().min(1) * 150 {
                let (id, mut state) = heads.0[rng.usize(..heads.0.len())].clone();
                let (statement, repeated) = statements
                    .iter()
                    .find_map(|&statement| match &statement.action {
                        Action::Loop(repeated) if repeated.id == id => Some((statement, repeated)),
                        _ => None,
                    })
                    .expect("the loop");
                let variables = assigned(&program, statement);
                for _ in 0..rng.u8(1..3) {
                    let variable = variables[rng.usize(..variables.len())];
                    let (sorts, element) = subscripts(terms[variable].sort);
                    let at: Vec<_> =
                        sorts.iter().map(|&sort| sample(&program, sort, &mut rng)).collect();
                    state.set_element(terms, variable, &at, sample(&program, element, &mut rng));
                }
                let is_true = |term| holds(terms, &state, term, OPTIONS.fuel) == Some(true);
                if repeated.invariants.iter().all(|it| is_true(it.term)) {
                    let run = run_statements(
                        &program,
                        std::slice::from_ref(statement),
                        state,
                        OPTIONS,
                        &mut (),
                    );
                    assert!(!went_wrong(&run), "{name}: {:?}", run.ending);
                    tried += 1;
                }
            }
        }
    });
    assert!(tried > 400, "{tried}");
}

#[test]
fn the_false_loop_programs_have_failing_runs_at_the_marked_line() {
    let mut rng = Rng::with_seed(4);
    let mut unrefuted = Vec::new();
    for (name, text, program) in programs(&["tests/programs/search/wrong"]) {
        let claim = program.claims.iter().find(|claim| claim.routine.is_none()).expect("a theorem");
        let mut runs = (0..200).map(|_| sample_run(&program, claim, &mut rng, &mut ()));
        match runs.find(went_wrong).map(|run| run.ending) {
            Some(Ending::Violated { condition, .. }) if condition.source == Source::Written => {
                let line = text[condition.span.start as usize..].lines().next();
                assert!(line.is_some_and(|line| line.contains("//!")), "{name}");
            }
            _ => unrefuted.push(name),
        }
    }
    assert_eq!(
        unrefuted,
        ["distant_gap_in_a_copy", "distant_glitch", "distant_overshoot", "endless"]
    );
}
