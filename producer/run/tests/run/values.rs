//! Collections, datatypes, ghosts and scoped proofs: their values, and the states that hold them.

use crate::{compile, run};
use hoarstone_format::VariableId;
use hoarstone_program::{Program, Role};
use hoarstone_run::*;
use hoarstone_terms::Terms;
use std::sync::Arc;

const DECLARATIONS: &str = "
    datatype List<T> = Nil | Cons(head: T, tail: List<T>);
    datatype Colour = Red | Green;
    var s: seq<int>; var e: set<int>; var b: multiset<int>; var m: map<int, seq<bool>>;
    var l: List<int>; var lists: set<List<int>>; var a: array<int>; var f: int -> int; var n: int;
    ghost var g: int; ghost var h: int -> int;
    function first(q: seq<int>): int := q[0];";

const SETTINGS: &str = "s=[3,1,4]; e={5,1000000}; b=multiset([2,1,2]); m={7:=[true]}; \
    l=Cons(1,Cons(2,Nil)); lists={Nil,Cons(9,Nil)}; a=[8,9]";

fn run_of(statement: &str, formula: &str) -> (Program, Run) {
    let program =
        compile(&format!("{DECLARATIONS} theorem t: {{ true }} {statement} {{ {formula} }}"));
    let run = run(&program, SETTINGS, Options::default());
    (program, run)
}

fn truth_after(statement: &str, formula: &str) -> Option<bool> {
    let (_, run) = run_of(statement, formula);
    match run.ending {
        Ending::Ended => run.undecided.is_empty().then_some(true),
        Ending::Violated { .. } => Some(false),
        other => panic!("{statement} {formula}: {other:?}"),
    }
}

#[test]
fn quantifiers_are_decided_by_the_members_of_a_collection() {
    for (formula, expected) in [
        ("forall x: int :: x in e ==> x >= 5", Some(true)),
        ("forall x: int :: x in e ==> x = 5", Some(false)),
        ("forall x: int :: b[x] <= 2", Some(true)),
        ("forall k: int :: k in m ==> m[k][0]", Some(true)),
        ("forall i: int :: 0 <= i < |s| ==> s[i] in s and s[..i] <= s", Some(true)),
        ("forall x: List<int> :: x in lists ==> x = Nil or x.head = 9", Some(true)),
        ("forall x: List<int> :: x in lists ==> x = Nil", Some(false)),
        ("exists x: List<int> :: x = l", Some(true)),
        ("exists x: List<int> :: not (x in lists)", Some(true)),
        ("exists c: Colour :: c != Red and c != Green", Some(false)),
        ("forall q: seq<int> :: |q| < 2", Some(false)),
        ("forall q: seq<int> :: |q| < 50", None),
    ] {
        assert_eq!(truth_after("skip", formula), expected, "{formula}");
    }
}

#[test]
fn what_is_out_of_range_is_unknown_and_never_false() {
    for term in [
        "s[3]",
        "s[-1]",
        "|s[..4]|",
        "|s[4..]|",
        "|s[3 := 0]|",
        "|m[0]|",
        "l.tail.tail.head",
        "a[2]",
    ] {
        assert_eq!(truth_after("skip", &format!("{term} = 0")), None, "{term}");
        assert_eq!(truth_after("skip", &format!("{term} != 0")), None, "{term}");
    }
    let (_, run) = run_of("n := first(s[3..])", "false");
    assert_eq!(run.ending, Ending::CutShort(Limit::Undetermined));
}

#[test]
fn a_run_goes_on_past_an_unknown_ghost() {
    for (statement, formula, expected) in [
        ("g := s[5]; n := 1", "n = 1", Some(true)),
        ("g := s[5]", "g = 0", None),
        ("g := s[5]; g := 2", "g = 2", Some(true)),
        ("if g = s[5] then g := 1 fi", "g = 0", None),
        ("h[0] := s[5]; h[1] := 1", "h[0] = 0", None),
        ("ghost local x: int :| x in e and x > 5; g := x", "g = 1000000", Some(true)),
        (
            "h := lambda i: int :: i + |s|; s := []; h[0] := 9",
            "h[0] = 9 and h[70] = 73",
            Some(true),
        ),
        ("h := lambda i: int :: f[i] + 1", "forall i: int :: h[i] = 1", Some(true)),
    ] {
        assert_eq!(truth_after(statement, formula), expected, "{statement}");
    }
}

#[test]
fn the_hints_of_a_scoped_assertion_are_checked() {
    for (hint, expected) in [
        ("assert forall i: int :: 0 <= i < 3 ==> s[i] > 0 by assert s[i] >= 1 end", Some(true)),
        ("assert forall i: int :: 0 <= i < 3 ==> s[i] > 0 by assert s[i] >= 2 end", Some(false)),
        ("assert forall x: int :: x in e ==> x < 999 by skip end", Some(false)),
    ] {
        assert_eq!(truth_after(hint, "true"), expected, "{hint}");
    }
}

#[test]
fn a_value_that_doubles_cuts_the_run_short() {
    for statement in ["while true do s := s + s od", "a := new int[100000000000]"] {
        assert!(matches!(run_of(statement, "true").1.ending, Ending::CutShort(_)), "{statement}");
    }
}

fn declared(program: &Program) -> Vec<VariableId> {
    let all = (0..program.origins.len() as u32).map(VariableId);
    all.filter(|&it| matches!(program.role(it), Some(Role::Declared | Role::Elements))).collect()
}

#[test]
fn values_are_shown_as_the_source_writes_them() {
    let (program, run) = run_of("skip", "true");
    let mut lines = describe(&program, &run.initial, declared(&program));
    lines.sort();
    let expected = "#2[..] = [8, 9]; a = #2; b = multiset([1, 2, 2]); e = {5, 1000000}; \
        l = Cons(1, Cons(2, Nil)); lists = {Nil, Cons(9, Nil)}; m = {7 := [true]}; s = [3, 1, 4]";
    assert_eq!(lines.join("; "), expected);
}

#[test]
fn a_bad_value_says_why() {
    let (program, _) = run_of("skip", "true");
    for (setting, reason) in [
        ("s=[1,", "expected an integer, found nothing"),
        ("s=[1 2]", "expected `,` or `]`, found `2]`"),
        ("e=[1]", "expected `{`, found `[1]`"),
        ("m={1}", "expected `:=`, found `}`"),
        ("l=Snoc(1)", "expected `Nil` or `Cons`, found `Snoc(1)`"),
        ("l=Nil Nil", "expected the end of the value, found `Nil`"),
        ("a=[true]", "expected an integer, found `true`"),
        ("a[..]=[1]", "`a` is null: set it first, as in `a=#2`"),
    ] {
        let error = initial_state(&program, &program.claims[0], &[setting.into()]).unwrap_err();
        assert_eq!(error.reason, reason, "{setting}");
    }
}

#[test]
fn no_object_is_of_an_abstract_class() {
    let program =
        compile("interface I end class A implements I end theorem t: { true } skip { true }");
    let field = hoarstone_typed::Objects::of(&program).class_field().expect("classes");
    let (mut sampler, mut names) =
        (Sampler::new(&program, &[], 1), std::collections::BTreeSet::new());
    for _ in 0..50 {
        let mut state = State::new();
        state.set(field, sampler.draw(field, Magnitude::Small));
        names
            .extend(state.class_of(&program, &Value::object(2)).map(|it| &*program.class(it).name));
    }
    assert_eq!(names, ["A", "object"].into());
    assert!(initial_state(&program, &program.claims[0], &["#2 is I".into()]).is_err());
}

#[test]
fn mending_meets_an_invariant_that_ties_objects_to_sequences() {
    let program = compile(
        "field value: int; field next: object; var top: object; var nodes: seq<object>; var items: seq<int>;
         theorem t: { |items| = 3 and items[0] > 20 and |nodes| = |items| and top = nodes[0]
           and forall i: int :: 0 <= i < |nodes| ==> nodes[i] != null and nodes[i].value = items[i]
             and nodes[i].next = (if i + 1 < |nodes| then nodes[i + 1] else null fi) } skip { true }",
    );
    let (base, claim) = (Arc::new(program.terms.clone()), &program.claims[0]);
    let mut sampler = Sampler::new(&program, &[], 1);
    let succeeds = |_: &u32| {
        let mut sample = Sample::default().with_receiver(Value::object(1));
        (0..40).any(|_| {
            let run = run_claim(&program, claim, sample.state(&base), Options::default(), &mut ());
            let Precondition::Violated(condition) = run.precondition else {
                return run.precondition == Precondition::Holds;
            };
            let input = |variable| program.role(variable).and(Some(variable));
            let mended =
                sampler.mend(Terms::extending(base.clone()), run.initial, condition.term, &input);
            mended.into_iter().for_each(|setting| sample.replace(setting));
            false
        })
    };
    let count = (0..20).filter(succeeds).count();
    assert!(count >= 5, "{count} of 20");
}
