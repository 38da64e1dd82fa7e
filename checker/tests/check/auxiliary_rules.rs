//! The auxiliary rules: accepted cases, and a rejected one for each condition.

use crate::statement_rules::{FIRST, PREMISE, SECOND, table};
use crate::support::*;

const OCCURS: &str = "must not occur in the statement or the declarations";

#[test]
#[rustfmt::skip]
fn disjunction() {
    table("PO+", |_| Rule::Disjunction(FIRST, SECOND), &[
        ("{p} skip {q}, {r} skip {q} |- {p or r} skip {q}", ACCEPTED),
        ("{p} skip {q}, {r} skip {q} |- {p ==> r} skip {q}", PREMISE),
        ("{s} skip {q}, {r} skip {q} |- {p or r} skip {q}", PREMISE),
        ("{p} skip {q}, {s} skip {q} |- {p or r} skip {q}", PREMISE),
        ("{p} skip {s}, {r} skip {q} |- {p or r} skip {q}", PREMISE),
        ("{p} skip {q}, {r} x := 1 {q} |- {p or r} skip {q}", PREMISE),
    ]);
}

#[test]
#[rustfmt::skip]
fn conjunction() {
    table("PO+", |_| Rule::Conjunction(FIRST, SECOND), &[
        ("{p} skip {q}, {r} skip {s} |- {p and r} skip {q and s}", ACCEPTED),
        ("{p} skip {q}, {r} skip {s} |- {p or r} skip {q and s}", PREMISE),
        ("{p} skip {q}, {r} skip {s} |- {c and r} skip {q and s}", PREMISE),
        ("{p} skip {q}, {r} skip {s} |- {p and c} skip {q and s}", PREMISE),
        ("{p} skip {q}, {r} skip {s} |- {p and r} skip {c and s}", PREMISE),
        ("{p} skip {q}, {r} skip {s} |- {p and r} skip {q and c}", PREMISE),
        ("{p} x := 1 {q}, {r} skip {s} |- {p and r} skip {q and s}", PREMISE),
        ("{p} skip {q}, {r} x := 1 {s} |- {p and r} skip {q and s}", PREMISE),
    ]);
}

#[test]
#[rustfmt::skip]
fn exists_introduction() {
    const FREE: &str = "must not be free in the conclusion";
    let on = |variables| move |b: &mut Builder| Rule::ExistsIntroduction(FIRST, b.term_list(variables).into());
    table("PO+", on("y"), &[
        ("{x < y} x := z {q} |- {exists y: int :: x < y} x := z {q}", ACCEPTED),
        ("{x < y} o.m(x) {q} |- {exists y: int :: x < y} o.m(x) {q}", ACCEPTED),
        ("{x = y} skip {x = y} |- {exists y: int :: x = y} skip {x = y}", FREE),
        ("{y < y} skip {false} |- {exists i: int :: i < y} skip {false}", FREE),
        ("{y = 1} x := y {x = 1} |- {exists y: int :: y = 1} x := y {x = 1}", OCCURS),
        ("{y = 1} y := 1 {q} |- {exists y: int :: y = 1} y := 1 {q}", OCCURS),
        ("{y = 1} a[y] := 1 {q} |- {exists y: int :: y = 1} a[y] := 1 {q}", OCCURS),
        ("{y = 1} a[1] := y {q} |- {exists y: int :: y = 1} a[1] := y {q}", OCCURS),
        ("{y = 1} o.m(y) {q} |- {exists y: int :: y = 1} o.m(y) {q}", OCCURS),
        ("{y = 1} skip; x := y; skip {q} |- {exists y: int :: y = 1} skip; x := y; skip {q}", OCCURS),
        ("{y = 1} while y < 0 do skip od {q} |- {exists y: int :: y = 1} while y < 0 do skip od {q}", OCCURS),
        ("{y = 1} if y < 0 -> skip fi {q} |- {exists y: int :: y = 1} if y < 0 -> skip fi {q}", OCCURS),
        ("{y = 1} begin local v := y; skip end {q} |- {exists y: int :: y = 1} begin local v := y; skip end {q}", OCCURS),
        ("{y = 1} skip {q} |- {exists y: int :: y = 2} skip {q}", "the body at the given values"),
        ("{y = 1} skip {q} |- {forall y: int :: y = 1} skip {q}", "the right kind and sort"),
        ("{y = 1} skip {q} |- {exists y: int :: y = 1} skip {r}", PREMISE),
        ("{y = 1} skip {q} |- {exists y: int :: y = 1} x := 1 {q}", PREMISE),
    ]);
    table("PO+", on("n"), &[("{n = 1} o.m(0) {g = 1} |- {exists n: int :: n = 1} o.m(0) {g = 1}", OCCURS)]);
    table("PO+", on("y, a"), &[("{a[y] = 1} skip {q} |- {exists y: int :: exists a: int -> int :: a[y] = 1} skip {q}", ACCEPTED)]);
    table("PO+", on("y, y"), &[("{y < y} skip {false} |- {exists i: int :: exists j: int :: i < j} skip {false}", "distinct")]);
    table("PO+", on("0"), &[("{0 < 0} skip {false} |- {exists i: int :: i < 0} skip {false}", "only a variable")]);
}

#[test]
#[rustfmt::skip]
fn invariance() {
    const CHANGED: &str = "must not change the invariant";
    let keeps = |invariant: &str, statement: &str| format!("{{r}} {statement} {{q}} |- {{{invariant} and r}} {statement} {{{invariant} and q}}");
    table("PO+", |_| Rule::Invariance(FIRST), &[
        (&keeps("y = 0", "x, z := y, y"), ACCEPTED),
        (&keeps("x = 0", "a[x] := 1"), ACCEPTED),
        (&keeps("n = 0", "o.m(1)"), ACCEPTED),
        (&keeps("g = 0", "o.nop()"), ACCEPTED),
        (&keeps("u = 0", "begin local u := 1; u := 2 end"), ACCEPTED),
        (&keeps("u = 0", "begin local u := 1; begin local u := 1; skip end; u := 2 end"), ACCEPTED),
        (&keeps("u = 0", "begin local u := 1; skip end; u := 2"), CHANGED),
        (&keeps("u = 0", "u := 2; begin local u := 1; skip end"), CHANGED),
        (&keeps("x = 0", "z, y, x := 1, 1, 1"), CHANGED),
        (&keeps("x = 0", "x := 1; y := 1; z := 1"), CHANGED),
        (&keeps("a[0] = 0", "a[x] := 1"), CHANGED),
        (&keeps("g = 0", "o.m(1)"), CHANGED),
        (&keeps("x = 0", "while c do if c then skip else if c -> x := 1 fi fi od"), CHANGED),
        ("{s} skip {q} |- {p and r} skip {p and q}", PREMISE),
        ("{r} skip {s} |- {p and r} skip {p and q}", PREMISE),
        ("{r} skip {q} |- {p and r} skip {s and q}", PREMISE),
        ("{r} x := 1 {q} |- {p and r} skip {p and q}", PREMISE),
    ]);
}

#[test]
#[rustfmt::skip]
fn substitution() {
    const CHANGED: &str = "must not change the values";
    let by = |pairs| move |b: &mut Builder| Rule::Substitution(FIRST, b.pairs(pairs));
    table("PO+", by("z := y + 1"), &[
        ("{x = z} x := x + y {z < x} |- {x = y + 1} x := x + y {y + 1 < x}", ACCEPTED),
        ("{x = z} y := 0 {x = z} |- {x = y + 1} y := 0 {x = y + 1}", CHANGED),
        ("{true} x := z {x = z} |- {true} x := z {x = y + 1}", OCCURS),
        ("{x = z} skip {x = z} |- {x = z} skip {x = y + 1}", PREMISE),
        ("{x = z} skip {x = z} |- {x = y + 1} skip {x = z}", PREMISE),
        ("{x = z} skip {x = z} |- {x = y + 1} x := 0 {x = y + 1}", PREMISE),
    ]);
    table("PO+", by("z, y := y, z"), &[("{y < z} skip {q} |- {z < y} skip {q}", ACCEPTED)]);
    table("PO+", by("a := b"), &[("{a[0] = 1} skip {q} |- {b[0] = 1} skip {q}", ACCEPTED)]);
    table("PO+", by("z := g"), &[("{g = z} o.m(1) {z < g} |- {g = g} o.m(1) {g < g}", CHANGED)]);
    table("PO+", by("n := 5"), &[("{true} o.m(0) {g = n} |- {true} o.m(0) {g = 5}", OCCURS)]);
    table("PO+", by("z, z := 1, 2"), &[("{z = 1} skip {z = 1} |- {1 = 1} skip {2 = 1}", "distinct")]);
    table("PO+", by("z := true"), &[("{p} skip {p} |- {p} skip {p}", "the sort of its variable")]);
    table("PO+", by("z := witness(exists i: int :: p)"), &[("{p} skip {p} |- {p} skip {p}", "only in a logic step")]);
}
