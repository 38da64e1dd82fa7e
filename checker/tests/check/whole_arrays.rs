//! Code that applies functions, and that passes and assigns whole arrays and rows.

use crate::support::*;

const SUBSTITUTED: &str = "the postcondition after substitution";

fn builder(system: &str, items: &str) -> Builder {
    let common =
        "local row: int -> int; var cube: int * int * int -> int; function h(a): int := a[0];";
    let mut b = Builder::new(system, &format!("{common} {items}"));
    b.additions();
    b
}

#[test]
fn code_may_hold_functions_stores_and_whole_arrays() {
    for statement in [
        "x := h(a[0 := 1])",
        "a, b := b, a",
        "grid[0] := a",
        "o.items := grid[x]",
        "o.m(o.items)",
        "begin local row := a; row[0] := 1; b := row end",
        "while h(a) < 0 do skip od",
    ] {
        let mut b = builder("PO+", "method m(row) begin row[0] := 1 end");
        b.statement(statement);
        assert_eq!(b.check().err(), None, "{statement}");
    }
}

#[test]
#[rustfmt::skip]
fn a_row_is_assigned_like_an_element() {
    for (formula, expected) in [
        ("{h(b) = b[0]} a := b {h(a) = a[0]}", ACCEPTED),
        ("{h(b) = a[0]} a := b {h(a) = a[0]}", SUBSTITUTED),
        ("{if y = x then a else grid[y] fi = b} grid[x] := a {grid[y] = b}", ACCEPTED),
        ("{if y = x then a else grid[y] fi[z] = 0} grid[x] := a {grid[y, z] = 0}", ACCEPTED),
        ("{grid[x := a] = grid[x := a]} grid[x] := a {grid = grid}", ACCEPTED),
        ("{if y = x and z = 0 then a else cube[y, z] fi[1] = 0} cube[x, 0] := a {cube[y, z, 1] = 0}", ACCEPTED),
        ("{cube[x := cube[x][0 := a]][y] = grid} cube[x, 0] := a {cube[y] = grid}", ACCEPTED),
        ("{if y = x then a else grid[y] fi[if 0 = x then a else grid[0] fi[0]] = 0} grid[x] := a {grid[y, grid[0, 0]] = 0}", ACCEPTED),
        ("{if y = x then a else grid[y] fi[grid[0, 0]] = 0} grid[x] := a {grid[y, grid[0, 0]] = 0}", SUBSTITUTED),
        ("{grid[y, z] = 0} grid[x] := a {grid[y, z] = 0}", SUBSTITUTED),
        ("{a[z] = 0} grid[x] := a {grid[y, z] = 0}", SUBSTITUTED),
        ("{if y = x then b else grid[y] fi[z] = 0} grid[x] := a {grid[y, z] = 0}", SUBSTITUTED),
        ("{if y = x then a else cube[y, z] fi[1] = 0} cube[x, 0] := a {cube[y, z, 1] = 0}", SUBSTITUTED),
    ] {
        let mut b = builder("PR+", "");
        b.step(Rule::Assignment, formula);
        assert_row(formula, b.last_step(), expected);
    }
    let mut b = builder("PO+", "");
    let formula = "{if e = o then a else e.items fi[0] = 1} o.items := a {e.items[0] = 1}";
    b.step(Rule::InstanceAssignment, formula);
    accepts(&b);
}

#[test]
fn a_local_array_is_a_local() {
    let mut b = builder("PR+", "");
    let (copy, skip) =
        (b.assign("row := a", "row = a"), b.step(Rule::Skip, "{row = a} skip {row = a}"));
    b.block(copy, skip);
    assert_row("block", b.last_step(), "must not be free in the postcondition");
    let b = builder("PR+", "procedure m() begin row[0] := 1 end");
    rejects(&b, Place::Declaration(Own, 0), "must not occur free");
    for (statement, expected) in [
        ("begin local row := a; row[0] := 1 end", ACCEPTED),
        ("m(row)", ACCEPTED),
        ("row[0] := 1", "must not change the invariant"),
        ("row := a", "must not change the invariant"),
    ] {
        let mut b = builder("PR+", "procedure m(row) begin row[0] := 1 end");
        let inference =
            format!("{{p}} {statement} {{q}} |- {{row = b and p}} {statement} {{row = b and q}}");
        b.infer(Rule::Invariance(StepId(1)), &inference);
        assert_row(statement, b.last_step(), expected);
    }
}
