//! States that are drawn at random, and values that decide a quantifier.

use crate::compile;
use hoarstone_format::VariableId;
use hoarstone_program::{ClassId, Program};
use hoarstone_run::*;
use hoarstone_typed::Objects;
use std::collections::BTreeSet;

/// The states of 200 samples of all that a claim can start from.
fn states(program: &Program, magnitude: Magnitude) -> Vec<State> {
    let numbers = [1000.into()];
    let mut sampler = Sampler::new(program, &numbers, 5);
    let declared = (1..program.origins.len() as u32).map(VariableId);
    let declared =
        declared.filter(|&it| program.role(it) == Some(hoarstone_program::Role::Declared));
    let variables: Vec<_> = declared.chain(Objects::of(program).class_field()).collect();
    let state = |_| {
        let mut sample = Sample::default();
        variables.iter().for_each(|&it| sampler.redraw(&mut sample, it, magnitude));
        sample.state(&program.terms)
    };
    (0..200).map(state).collect()
}

#[test]
fn samples_meet_the_usual_preconditions() {
    for (magnitude, formula) in [
        (Magnitude::Small, "n < 0"),
        (Magnitude::Large, "a[77] > 990"),
        (Magnitude::Large, "999 <= n <= 1001"),
        (Magnitude::Small, "forall i: int :: a[i] = a[0] and a[0] != 0"),
        (Magnitude::Small, "forall i: int :: 0 <= i < 9 ==> a[i] < a[i + 1]"),
        (Magnitude::Small, "p != null and p = q"),
        (
            Magnitude::Small,
            "p != null != p.next and p.next.next != null and p.next.next.next = null",
        ),
    ] {
        let program = compile(&format!(
            "var n: int; var a: int -> int; var p, q: object; field next: object;
             theorem t: {{ true }} skip {{ not ({formula}) }}"
        ));
        let negation = program.claims[0].ensures[0].term;
        let meets = |state: &&State| holds(&program.terms, state, negation, 10_000) == Some(false);
        let count = states(&program, magnitude).iter().filter(meets).count();
        assert!(count >= 8, "{formula}: {count} of 200");
    }
}

#[test]
fn drawn_objects_have_each_class_and_no_other() {
    let program = compile("class A end class B extends A end theorem t: { true } skip { true }");
    let class = |state: &State| state.class_of(&program, &Value::object(2));
    let classes: BTreeSet<_> = states(&program, Magnitude::Small).iter().map(class).collect();
    assert_eq!(classes, [0, 1, 2].map(|class| Some(ClassId(class))).into());
}

#[test]
fn a_witness_is_found_however_far_away() {
    for (formula, expected) in [
        ("forall i: int :: i < 70000", Some("70000")),
        ("forall i: int :: -3 < i < 5", Some("5")),
        ("forall i: int :: i > -500", Some("-500")),
        ("forall i: int :: 900 <= i < 1000 ==> a[i] = 0", Some("950")),
        ("exists o: object :: o.size = 3", Some("#40")),
        ("forall i: int :: a[i] >= 0", None),
    ] {
        let program = compile(&format!(
            "var a: int -> int; field size: int; theorem t: {{ true }} skip {{ {formula} }}"
        ));
        let claim = &program.claims[0];
        let state = initial_state(&program, claim, &["a[950]=1".into(), "#40.size=3".into()]);
        let found = witness(&program.terms, &state.unwrap(), claim.ensures[0].term, 10_000);
        assert_eq!(found.map(|value| value.to_string()).as_deref(), expected, "{formula}");
    }
}
