//! The axioms and rules for statements: accepted cases, and a rejected one for each condition.

use crate::support::*;

pub const FIRST: StepId = StepId(1);
pub const SECOND: StepId = StepId(2);
pub const PREMISE: &str = "a premise does not fit";
const STATEMENT: &str = "does not apply to this statement";
const SUBSTITUTED: &str = "the postcondition after substitution";

/// `var(D)` is `this`, `u`, `g` and `n`, and `change(D)` is `g`.
const METHODS: &str = "method m(u) begin g := u + n end  method nop() begin skip end";

/// Checks each `premise, … |- conclusion` as an application of the rule.
#[track_caller]
pub fn table(system: &str, rule: impl Fn(&mut Builder) -> Rule, rows: &[(&str, &str)]) {
    for (inference, expected) in rows {
        let mut b = Builder::new(system, if system.contains('O') { METHODS } else { "" });
        let rule = rule(&mut b);
        b.infer(rule, inference);
        assert_row(inference, b.last_step(), expected);
    }
}

#[test]
#[rustfmt::skip]
fn skip() {
    table("PO+", |_| Rule::Skip, &[
        ("|- {p} skip {p}", ACCEPTED),
        ("|- {p} skip {q}", "the precondition must be the postcondition"),
        ("|- {p} p := false {p}", STATEMENT),
        ("|- {x} skip {p}", "must be Boolean"),
        ("|- {p} skip {x}", "must be Boolean"),
    ]);
}

#[test]
#[rustfmt::skip]
fn assignment_to_a_simple_variable() {
    table("PO+", |_| Rule::Assignment, &[
        ("|- {x + 1 < y} x := x + 1 {x < y}", ACCEPTED),
        ("|- {a[y] = z} x := y {a[x] = z}", ACCEPTED),
        ("|- {g < z} x := 1 {g < z}", ACCEPTED),
        ("|- {not (if y < 0 then a[y := 1] else b fi = b)} x := y {if x < 0 then a[x := 1] else b fi != b}", ACCEPTED),
        ("|- {forall i: int :: i < y} x := y {forall i: int :: i < x}", ACCEPTED),
        ("|- {forall y: int :: y <= y} x := y {forall y: int :: y <= x}", SUBSTITUTED),
        ("|- {exists i: int :: i < y} x := y {forall i: int :: i < x}", SUBSTITUTED),
        ("|- {forall i: bool :: y < 0} x := y {forall i: int :: x < 0}", SUBSTITUTED),
        ("|- {x < y} x := x + 1 {x < y}", SUBSTITUTED),
        ("|- {1 = x} x := 1 {x = x}", SUBSTITUTED),
        ("|- {1 < z} x := 1 {x < y}", SUBSTITUTED),
        ("|- {1 <= y} x := 1 {x < y}", SUBSTITUTED),
        ("|- {p} x, y := 1, 2 {p}", STATEMENT),
        ("|- {p} skip {p}", STATEMENT),
    ]);
}

#[test]
#[rustfmt::skip]
fn parallel_assignment() {
    table("SPR+", |_| Rule::ParallelAssignment, &[
        ("|- {y < x} x, y := y, x {x < y}", ACCEPTED),
        ("|- {y < x} y, x := x, y {x < y}", ACCEPTED),
        ("|- {1 < y} x := 1 {x < y}", ACCEPTED),
        ("|- {x < x} x, y := y, x {x < y}", SUBSTITUTED),
        ("|- {p} a[0] := 1 {p}", STATEMENT),
    ]);
}

#[test]
#[rustfmt::skip]
fn assignment_to_an_element() {
    table("PO+", |_| Rule::Assignment, &[
        ("|- {if x = 1 then 2 else a[x] fi < y} a[1] := 2 {a[x] < y}", ACCEPTED),
        ("|- {b[x] = 0} a[1] := 2 {b[x] = 0}", ACCEPTED),
        ("|- {b[if x = 1 then 2 else a[x] fi] = 0} a[1] := 2 {b[a[x]] = 0}", ACCEPTED),
        ("|- {with y := if x = 1 then 2 else a[x] fi :: if y = 1 then 2 else a[y] fi = 0} a[1] := 2 {a[a[x]] = 0}", ACCEPTED),
        ("|- {forall i: int :: if i = x then 2 else a[i] fi = 0} a[x] := 2 {forall i: int :: a[i] = 0}", ACCEPTED),
        ("|- {if x = 1 and y = 2 then 3 else grid[x, y] fi = 0} grid[1, 2] := 3 {grid[x, y] = 0}", ACCEPTED),
        ("|- {a[x] = 0} a[1] := 2 {a[x] = 0}", SUBSTITUTED),
        ("|- {2 = 2} a[a[1]] := 2 {a[a[1]] = 2}", SUBSTITUTED),
        ("|- {b[y] = 0} a[1] := 2 {b[x] = 0}", SUBSTITUTED),
        ("|- {if x = 1 then 3 else a[x] fi = 0} a[1] := 2 {a[x] = 0}", SUBSTITUTED),
        ("|- {if x = 1 then 2 else b[x] fi = 0} a[1] := 2 {a[x] = 0}", SUBSTITUTED),
        ("|- {if x = 3 then 2 else a[x] fi = 0} a[1] := 2 {a[x] = 0}", SUBSTITUTED),
        ("|- {if y = 1 then 2 else a[y] fi = 0} a[1] := 2 {a[x] = 0}", SUBSTITUTED),
        ("|- {if x = 1 and p then 2 else a[x] fi = 0} a[1] := 2 {a[x] = 0}", SUBSTITUTED),
        ("|- {if p and x = 1 then 2 else a[x] fi = 0} a[1] := 2 {a[x] = 0}", SUBSTITUTED),
        ("|- {if a[x] = 1 then 2 else a[a[x]] fi = 0} a[1] := 2 {a[a[x]] = 0}", SUBSTITUTED),
        ("|- {if y = 2 then 3 else grid[x, y] fi = 0} grid[1, 2] := 3 {grid[x, y] = 0}", SUBSTITUTED),
        ("|- {if x = 1 and y = 1 then 3 else grid[x, y] fi = 0} grid[1, 2] := 3 {grid[x, y] = 0}", SUBSTITUTED),
        ("|- {if x = 2 and y = 2 then 3 else grid[x, y] fi = 0} grid[1, 2] := 3 {grid[x, y] = 0}", SUBSTITUTED),
        ("|- {p} this.f := 1 {p}", STATEMENT),
    ]);
}

#[test]
#[rustfmt::skip]
fn assignment_to_an_element_of_an_array_that_is_named_whole() {
    table("PR+", |_| Rule::Assignment, &[
        ("|- {a[1 := 2] = b} a[1] := 2 {a = b}", ACCEPTED),
        ("|- {grid[1 := grid[1][2 := 3]][x] = b} grid[1, 2] := 3 {grid[x] = b}", ACCEPTED),
        ("|- {a = b} a[1] := 2 {a = b}", SUBSTITUTED),
        ("|- {b[1 := 2] = b} a[1] := 2 {a = b}", SUBSTITUTED),
        ("|- {a[2 := 2] = b} a[1] := 2 {a = b}", SUBSTITUTED),
        ("|- {a[1 := 1] = b} a[1] := 2 {a = b}", SUBSTITUTED),
        ("|- {grid[1 := a][x] = b} grid[1, 2] := 3 {grid[x] = b}", SUBSTITUTED),
        ("|- {grid[1 := grid[2][2 := 3]][x] = b} grid[1, 2] := 3 {grid[x] = b}", SUBSTITUTED),
        ("|- {grid[1 := grid[1][2 := 4]][x] = b} grid[1, 2] := 3 {grid[x] = b}", SUBSTITUTED),
        // To a recursive program, a field is an array like any other.
        ("|- {if o = e then 1 else f[o] fi = 0} f[e] := 1 {f[o] = 0}", ACCEPTED),
    ]);
}

#[test]
#[rustfmt::skip]
fn assignment_to_an_instance_variable() {
    table("SPO+", |_| Rule::InstanceAssignment, &[
        ("|- {if o = this then 1 else o.f fi = 0} this.f := 1 {o.f = 0}", ACCEPTED),
        ("|- {if this = o.next then 1 else this.f fi = 0} o.next.f := 1 {this.f = 0}", ACCEPTED),
        ("|- {items[o := o.items[1 := 2]][e] = a} o.items[1] := 2 {e.items = a}", ACCEPTED),
        ("|- {o.f = 0} this.f := 1 {o.f = 0}", SUBSTITUTED),
        ("|- {p} a[0] := 1 {p}", STATEMENT),
        ("|- {p} x := 1 {p}", STATEMENT),
    ]);
}

#[test]
#[rustfmt::skip]
fn composition() {
    table("PO+", |_| Rule::Composition(FIRST, SECOND), &[
        ("{p} x := 1 {r}, {r} y := 1 {q} |- {p} x := 1; y := 1 {q}", ACCEPTED),
        ("{p} x := 1 {r}, {r} y := 1 {q} |- {p} y := 1; x := 1 {q}", STATEMENT),
        ("{p} x := 1 {r}, {r} y := 1 {q} |- {s} x := 1; y := 1 {q}", PREMISE),
        ("{p} x := 1 {r}, {r} y := 1 {q} |- {p} x := 1; y := 1 {s}", PREMISE),
        ("{p} x := 1 {r}, {s} y := 1 {q} |- {p} x := 1; y := 1 {q}", "meet in one assertion"),
        ("{p} skip {p} |- {p} skip; skip {p}", "an earlier step"),
    ]);
}

#[test]
#[rustfmt::skip]
fn conditional() {
    let goal = "|- {p} if c then x := 1 else skip fi {q}";
    for (premises, expected) in [
        ("{p and c} x := 1 {q}, {p and not c} skip {q}", ACCEPTED),
        ("{p} x := 1 {q}, {p and not c} skip {q}", PREMISE),
        ("{p and r} x := 1 {q}, {p and not r} skip {q}", STATEMENT),
        ("{p and c} skip {q}, {p and not c} skip {q}", STATEMENT),
        ("{p and c} x := 1 {q}, {p and not c} x := 1 {q}", STATEMENT),
        ("{r and c} x := 1 {q}, {r and not c} skip {q}", PREMISE),
        ("{p and c} x := 1 {q}, {r and not c} skip {q}", PREMISE),
        ("{p and c} x := 1 {q}, {p and c} skip {q}", PREMISE),
        ("{p and c} x := 1 {r}, {p and not c} skip {q}", PREMISE),
        ("{p and c} x := 1 {q}, {p and not c} skip {r}", PREMISE),
    ] {
        table("PO+", |_| Rule::Conditional(FIRST, SECOND), &[(&format!("{premises} {goal}"), expected)]);
    }
}

#[test]
#[rustfmt::skip]
fn partial_loop() {
    table("SPO+", |_| Rule::Loop(FIRST), &[
        ("{p and c} skip {p} |- {p} while c do skip od {p and not c}", ACCEPTED),
        ("{p and r} skip {p} |- {p} while c do skip od {p and not r}", STATEMENT),
        ("{p and c} skip {p} |- {p} while c do p := false od {p and not c}", STATEMENT),
        ("{p and c} skip {p} |- {q} while c do skip od {p and not c}", PREMISE),
        ("{p and c} skip {p} |- {p} while c do skip od {p and c}", PREMISE),
        ("{p and c} skip {p} |- {p} while c do skip od {q and not c}", PREMISE),
        ("{p and c} skip {q} |- {p} while c do skip od {p and not c}", "keep the invariant"),
    ]);
}

#[test]
#[rustfmt::skip]
fn consequence() {
    const NOT_PROVED: &str = "must prove the implication";
    table("PO+", |b| Rule::Consequence(Some(b.tautology("~p and q, p")), FIRST, Some(b.tautology("~r, r or s"))), &[
        ("{p} skip {r} |- {p and q} skip {r or s}", ACCEPTED),
        ("{not (not p)} skip {r} |- {p and q} skip {r or s}", ACCEPTED),
        ("{p and q} skip {r} |- {p} skip {r or s}", NOT_PROVED),
        ("{p} skip {r or s} |- {p and q} skip {r}", NOT_PROVED),
        ("{q} skip {r} |- {p and q} skip {r or s}", NOT_PROVED),
        ("{p} skip {r} |- {p and q} r := false {r or s}", PREMISE),
    ]);
    table("PO+", |_| Rule::Consequence(None, FIRST, None), &[
        ("{p} skip {q} |- {p} skip {q}", ACCEPTED),
        ("{p} skip {q} |- {r} skip {q}", "needs a logic step"),
        ("{p} skip {q} |- {p} skip {r}", "needs a logic step"),
        ("|- {true} skip {false}", "an earlier step"),
    ]);
    table("PR+", |_| Rule::Consequence(Some(LogicId(0)), FIRST, None), &[
        ("{p} skip {q} |- {p} skip {q}", "no such logic step"),
    ]);
}

#[test]
#[rustfmt::skip]
fn failure() {
    table("PO+", |_| Rule::Failure(FIRST), &[
        ("{p and c} skip {q} |- {p} if c -> skip fi {q}", ACCEPTED),
        ("{p and r} skip {q} |- {p} if c -> skip fi {q}", STATEMENT),
        ("{p and c} skip {q} |- {p} if c -> q := false fi {q}", STATEMENT),
        ("{p and c} skip {q} |- {r} if c -> skip fi {q}", PREMISE),
        ("{p and c} skip {q} |- {p} if c -> skip fi {r}", PREMISE),
    ]);
}

#[test]
#[rustfmt::skip]
fn failure_ii() {
    table("SPO+", |b| Rule::FailureII(b.tautology("~p and c, c"), FIRST), &[
        ("{p and c} skip {q} |- {p and c} if c -> skip fi {q}", ACCEPTED),
        ("{p and c} skip {q} |- {p and c} if r -> skip fi {q}", "must prove the implication"),
        ("{p} skip {q} |- {p} if c -> skip fi {q}", "must prove the implication"),
        ("{p and c} skip {q} |- {p and c} while c do skip od {q}", STATEMENT),
        ("{p and c} skip {q} |- {p and c} if c -> q := false fi {q}", PREMISE),
        ("{r} skip {q} |- {p and c} if c -> skip fi {q}", PREMISE),
        ("{p and c} skip {r} |- {p and c} if c -> skip fi {q}", PREMISE),
    ]);
}

#[test]
#[rustfmt::skip]
fn block() {
    const LOCAL: &str = "must not be free in the postcondition";
    table("PO+", |_| Rule::Block(FIRST), &[
        ("{u = 0} u := 1; x := u {x = 1} |- {u = 0} begin local u := 1; x := u end {x = 1}", ACCEPTED),
        ("{p} u := 1; skip {exists u: int :: u = 1} |- {p} begin local u := 1; skip end {exists u: int :: u = 1}", ACCEPTED),
        ("{p} u := 1; skip {u = 1} |- {p} begin local u := 1; skip end {u = 1}", LOCAL),
        ("{p} v, u := 1, 1; skip {a[u] = 1} |- {p} begin local v, u := 1, 1; skip end {a[u] = 1}", LOCAL),
        ("{p} u := 2; skip {q} |- {p} begin local u := 1; skip end {q}", PREMISE),
        ("{r} u := 1; skip {q} |- {p} begin local u := 1; skip end {q}", PREMISE),
        ("{p} u := 1; skip {r} |- {p} begin local u := 1; skip end {q}", PREMISE),
        ("{p} u := 1; skip {q} |- {p} u := 1; skip {q}", STATEMENT),
    ]);
}

#[test]
#[rustfmt::skip]
fn weakening() {
    const RECEIVER: &str = "only that the receiver is not null";
    table("PO+", |_| Rule::Weakening(FIRST), &[
        ("{p and o != null} o.m(1) {q} |- {p} o.m(1) {q}", ACCEPTED),
        ("{p and e != null} o.m(1) {q} |- {p} o.m(1) {q}", RECEIVER),
        ("{p and o != e} o.m(1) {q} |- {p} o.m(1) {q}", RECEIVER),
        ("{p and o = null} o.m(1) {q} |- {p} o.m(1) {q}", RECEIVER),
        ("{p and not c} o.m(1) {q} |- {p} o.m(1) {q}", RECEIVER),
        ("{p and o != null} o.m(2) {q} |- {p} o.m(1) {q}", PREMISE),
        ("{r and o != null} o.m(1) {q} |- {p} o.m(1) {q}", PREMISE),
        ("{p and o != null} o.m(1) {r} |- {p} o.m(1) {q}", PREMISE),
        ("{p and o != null} skip {q} |- {p} skip {q}", STATEMENT),
    ]);
}

#[test]
fn each_rule_is_only_in_its_own_systems() {
    for (rule, systems) in [
        (Rule::Skip, "PO+ SPO+ TO+ PR+ SPR+ TR+"),
        (Rule::InstanceAssignment, "PO+ SPO+ TO+"),
        (Rule::Loop(FIRST), "PO+ SPO+ PR+ SPR+"),
        (Rule::LoopII(FIRST), "TO+ TR+"),
        (Rule::Failure(FIRST), "PO+ PR+"),
        (Rule::FailureII(LogicId(0), FIRST), "SPO+ TO+ SPR+ TR+"),
        (Rule::Weakening(FIRST), "PO+"),
        (Rule::BoundedAssumption(AssumptionId(0)), "TO+ TR+"),
    ] {
        let has_rule = |system: &&str| {
            let mut b = Builder::new(system, "");
            assert_eq!(b.system.name(), *system);
            b.infer(rule.clone(), "{p} skip {p} |- {p} skip {p}");
            b.last_step() != Err("the rule is not in this proof system")
        };
        assert_eq!(Vec::from_iter(SYSTEMS.into_iter().filter(has_rule)).join(" "), systems);
    }
}
