//! What is proved depends neither on the order of declarations nor on hints.

use crate::listing::statement;
use crate::order::reversed;
use crate::{program, well_formed_sources};
use hoarstone_front_hoare::parse;
use hoarstone_front_hoare::tree::{Action, Guard, Item};
use hoarstone_source::Source;

const CLASHES: &str = "
    var count, old_x, x: int; var p: A; field result_r: int;
    class A field v: int; method m(n: int) returns (r: int) ensures v = old(v) + n + r begin v := v + n end end
    class B field v: bool; method m(n: bool) ensures v begin v := n; p := new A end end
    method A_m(x: int) given n: object ensures old(x) = x begin local x := x; local x := true; skip end
    theorem A_m: { true } x := p.m(count) { old(x) = old_x + result_r }";

fn sources() -> Vec<Source> {
    [well_formed_sources(), vec![Source::new("clashes", CLASHES)]].concat()
}

#[test]
fn the_order_of_declarations_does_not_matter() {
    for source in sources() {
        let other = reversed(&source, &parse(&source).0.declarations);
        assert_eq!(
            statement(&program(source.text())),
            statement(&program(&other)),
            "{}",
            source.name()
        );
    }
}

#[test]
fn hints_do_not_matter() {
    let hinted = "
        class N field next: N; field unseen: N; end
        var head, spare: N; var i: int;
        function count(i: bool, old_i: int): int := 0;
        lemma fact(r: bool, store: int) ensures spare.unseen = spare.unseen;
        method m(n: int) returns (r: int) ensures i >= old(i) decreases n, spare.unseen.next.size
        begin assert count(true, r) = 0 end
        field size: int;
        theorem t: { forall k: int { count(true, k) } :: k = k }
          while i < 3 invariant old(head) = head and spare != null decreases 3 - i do
            head := new N; use fact(true, 1); begin assert fresh(head) end; m(i)
          od
        { i >= old(i) }";
    let plain = "
        class N field next: N; field unseen: N; end
        var head, spare: N; var i: int;
        method m(n: int) returns (r: int) ensures i >= old(i) begin skip end
        field size: int;
        theorem t: { forall k: int :: k = k } while i < 3 do head := new N; skip; m(i) od { i >= old(i) }";
    assert_eq!(statement(&program(hinted)), statement(&program(plain)));
}

#[test]
fn the_examples_state_the_same_without_their_invariants() {
    let mut stripped = 0;
    for source in sources() {
        let file = parse(&source).0;
        let bodies = file.declarations.iter().flat_map(|declaration| match &declaration.item {
            Item::Routine(routine) => &routine.body[..],
            Item::Theorem(theorem) => &theorem.body,
            _ => &[],
        });
        let mut text = source.text().to_owned();
        for statement in bodies.rev() {
            let Action::While(repeated) = &statement.action else { continue };
            let (Guard::Test(last) | Guard::Range(_, [_, last])) = &repeated.guard;
            text.replace_range(
                last.span.end as usize..repeated.body[0].span.start as usize,
                " do ",
            );
            stripped += repeated.invariants.len();
        }
        assert_eq!(
            statement(&program(source.text())),
            statement(&program(&text)),
            "{}",
            source.name()
        );
    }
    assert!(stripped > 20);
}

#[test]
fn a_large_recursive_group_changes_the_same_in_any_order() {
    let link =
        |n| format!("var g{n}: int; procedure p{n}() begin g{n} := 0; p{}() end ", (n + 1) % 100);
    let changes = |text: String| {
        let program = program(&text);
        let routine = program.routines.iter().find(|routine| routine.name == "p7").unwrap();
        routine
            .changes
            .iter()
            .map(|&variable| program.terms[variable].name.clone())
            .collect::<Vec<_>>()
    };
    let forwards = changes((0..100).map(link).collect());
    assert_eq!((forwards.len(), forwards[0].as_str()), (100, "g7"));
    assert_eq!(forwards, changes((0..100).rev().map(link).collect()));
}

/// A function's `requires` are only a hint, so the statement needs its own check of the same formula.
#[test]
fn what_a_function_requires_stands_in_for_no_check() {
    let stated = |requires: &str| {
        statement(&program(&format!(
            "var x, y: int; function f(n: int): int {requires} := n;
             theorem t: {{ y != 0 }} x := f(y) + 1 div y {{ true }}"
        )))
    };
    assert_eq!(stated("requires n != 0"), stated(""));
    assert!(stated("").contains("check !(y = 0)"), "{}", stated(""));
}

#[test]
fn the_claim_of_a_lemma_does_not_depend_on_its_hints() {
    let stated = |kind: &str, ensures: &str, measure: &str| {
        statement(&program(&format!(
            "class C field v: int; end var g: C; {kind} l(c: C) ensures {ensures} {measure};"
        )))
    };
    assert_eq!(stated("lemma", "c = c", "decreases g.v"), stated("lemma", "c = c", ""));
    let equation = "c.v + g.v = g.v + c.v";
    for measure in ["", "decreases 0"] {
        assert_eq!(stated("rewrite lemma", equation, measure), stated("lemma", equation, ""));
    }
}
