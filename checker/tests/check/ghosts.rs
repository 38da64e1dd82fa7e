//! Ghost variables, on which neither real state nor the end of a run may depend.

use crate::support::*;

const LEAK: &str = "real code may hold no ghost";

const ITEMS: &str = "
    ghost var gx: int; ghost var gp: bool; ghost var go: object; ghost var ga: int -> int;
    ghost local gu: int; ghost field gf: int;
    function h(x): int := x; function first(a): int := a[0];
    method m(u, gu) begin skip end";

/// A ghost list that records a real value.
pub fn history(system: &str) -> Builder {
    let items = "datatype L = Nil() | Cons(head: int, tail: L) with size nodes; ghost var log: L;";
    let mut b = Builder::new(system, items);
    b.law(Law::Selection, "head(Cons(x + 1, log)) = x + 1");
    let record = b.assign("log := Cons(x, log)", "head(log) = x");
    let count = b.assign("x := x + 1", "head(Cons(x, log)) = x");
    let both = b.compose(count, record);
    let step = b.consequence("true", both, "head(log) = x");
    b.claim(step);
    b
}

#[test]
fn a_ghost_is_assigned_by_the_usual_axiom() {
    SYSTEMS.iter().for_each(|system| accepts(&history(system)));
}

#[test]
fn ghost_code_may_hold_any_assertion() {
    for statement in [
        "gx := gx + x",
        "gp := forall i: int :: a[i] = ga[i]",
        "gp := a = ga",
        "ga := lambda i: int :: i + gx",
        "ga := if gp then a else ga fi",
        "gx := choose i: int :: gx < i",
        "ga[gx] := gx",
        "go.gf := go.f",
        "x, gx := 1, gx",
        "o.m(1, gx)",
        "begin local u, gu := 1, gx; x := u end",
        "if gp then gx := 1; go.gf := 2 else skip fi",
        "if gp then if exists i: int :: i < gx then gx := 1 else skip fi else skip fi",
        "if gp then begin local gu := gx; gx := gu end else skip fi",
        "while p do gx := gx + 1 od",
        "if p -> gx := gx + 1 fi",
    ] {
        let mut b = Builder::new("PO+", ITEMS);
        b.statement(statement);
        assert_eq!(b.check().err(), None, "{statement}");
    }
}

#[test]
fn nothing_real_depends_on_a_ghost() {
    for statement in [
        // A value, a subscript or an owner.
        "x := gx",
        "x := h(gx)",
        "x := first(ga)",
        "x := o.gf",
        "x := go.f",
        "a := ga",
        "gx, x := 1, gx",
        "x, gx := gx, 1",
        "a[0] := gx",
        "a[gx] := 0",
        "go.f := 0",
        "o.m(gx, 1)",
        // Whether something real is assigned.
        "if gp then x := 1 else skip fi",
        "if gp then skip else x := 1 fi",
        "if gp then gx, x := 1, 1 else skip fi",
        "if gp then a[0] := 1 else skip fi",
        "if gp then gx := 1; x := 1 else skip fi",
        "if gp then x := 1; gx := 1 else skip fi",
        "if gp then if p then x := 1 else skip fi else skip fi",
        "if gp then begin local gu := 1; x := 1 end else skip fi",
        // Whether the run fails or ends.
        "if gp -> skip fi",
        "while gp do skip od",
        "go.m(1, 1)",
        "if gp then if false -> skip fi else skip fi",
        "if gp then while true do skip od else skip fi",
        "if gp then null.m(1, 1) else skip fi",
    ] {
        let mut b = Builder::new("PO+", ITEMS);
        let place = Place::Statement(Own, b.statement(statement).index());
        rejects(&b, place, LEAK);
    }
    let mut b = Builder::new("PO+", ITEMS);
    b.statement("begin local u := gx; skip end");
    let assignment = b.statement("u := gx");
    rejects(&b, Place::Statement(Own, assignment.index()), LEAK);
}

#[test]
fn a_procedure_is_real_whatever_its_body() {
    let items = "ghost var gx: int; ghost local gu: int; procedure m(gu, u) begin gx := gu end";
    for (statement, is_leak) in
        [("m(gx, 1)", false), ("m(1, gx)", true), ("if gx = 0 then m(1, 1) else skip fi", true)]
    {
        let mut b = Builder::new("PR+", items);
        let place = Place::Statement(Own, b.statement(statement).index());
        if is_leak { rejects(&b, place, LEAK) } else { accepts(&b) }
    }
}

#[test]
fn a_function_cannot_read_a_ghost_behind_its_arguments() {
    let mut b = Builder::new("PR+", "ghost var gx: int; function peek(): int := gx;");
    b.statement("x := peek()");
    rejects(&b, Place::Function(0), "no free variable but the parameters");
}

#[test]
fn the_ghosts_are_variables_other_than_this_in_ascending_order() {
    let b = Builder::new("PO+", "");
    let count = b.variables.len() as u32;
    for ghosts in [&[0][..], &[count], &[1, 1], &[2, 1]] {
        let mut b = b.clone();
        b.additions().ghosts = ghosts.iter().copied().map(VariableId).collect();
        rejects(&b, Place::Certificate, "the ghosts must be");
    }
    let mut b = b;
    b.additions().ghosts = vec![VariableId(1), VariableId(count - 1)];
    accepts(&b);
}

#[test]
fn a_ghost_counts_among_what_a_statement_changes() {
    let mut b = Builder::new("PR+", "ghost var gx: int; procedure m() begin gx := 1 end");
    b.infer(Rule::Invariance(StepId(1)), "{p} m() {q} |- {gx = 0 and p} m() {gx = 0 and q}");
    assert_row("invariance", b.last_step(), "must not change the invariant");
    b.derivation.declarations[0].changes.clear();
    rejects(&b, Place::Declaration(Own, 0), "must be listed");
}
