//! Terms print as the source that they came from.

use crate::program;
use hoarstone_front_hoare::notation;
use hoarstone_program::{Action, nested};

/// Prints a formula that is asserted within a method.
fn printed(formula: &str) -> String {
    let program = program(&format!(
        "var x, y, i: int; var b, c: bool; var a: int -> int; var grid: int * object -> int; var o: A;
         field size, hidden: int; field row: int -> int;
         class A invariant size > 0 end class B extends A invariant size > 1 end
         datatype List<T> = Nil | Cons(head: T, tail: List<T>); datatype Tree = Leaf; datatype Bush = Leaf;
         var s: seq<int>; var u: set<int>; var bag: multiset<int>; var table: map<int, int>; var l: List<int>;
         function total(n: int): int := n + x + size;
         method m(n: int, v: array<int>) ensures true begin
           v[0] := 1; x := 1; a[0] := 1; size := 1; row[0] := 1; o := new B;
           local k, hidden := 0, 0; assert not ({formula})
         end"
    ));
    let asserted =
        nested(&program.routines[0].body).find_map(|statement| match &statement.action {
            Action::Assert(conditions) => Some(conditions[0].term),
            _ => None,
        });
    notation(&program, &program.terms, program.terms[asserted.unwrap()].operands()[0])
}

#[test]
fn these_read_back_as_they_are() {
    for formula in [
        "x - (y - 1) - -2 = -x * (y + 1) div (2 * x) mod 3",
        "-(-x) < 0 - 1",
        "(b ==> c) ==> b ==> c",
        "(b or c) and not (b and c) or not b",
        "b <==> c <==> (b <==> x != y)",
        "b and (c and b)",
        "0 <= x < y",
        "min(x, y) + max(y, 1) = abs(x - y)",
        "if b then 1 else x fi = 2",
        "(forall j, k: int, o: object :: grid[j, o] < k + i) and (exists b: int -> bool :: b[x])",
        "size + o.size + row[1] + o.row[size] = this.hidden + hidden",
        "old(x) + old(n) + old(size) + old(a[k]) + old(o.row[x]) = y + n",
        "old(a)[x] + o.old(size) + this.old(row)[x] = old(o).size",
        "old(o is B) and old(allocated(o))",
        "total(x) = old(total(x + k))",
        "o is A and not (o is B) or allocated(o) or fresh(o)",
    ] {
        assert_eq!(printed(formula), formula);
    }
}

#[test]
fn values_read_back_as_they_are() {
    for formula in [
        "|s| + |u| + |bag| + |table| = s[x] + bag[x] + table[x]",
        "s[x..] + s[..y] + s[x + 1..y] = [x, y] + s[x := 1][y := 2] + []",
        "x in s and x !in u and x in bag and y !in bag and x in table",
        "u + {x, y} - {} * set(s) <= table.keys",
        "multiset(s) + multiset(u) <= multiset{x, x} + multiset{}",
        "table[x := y] - {x} = {1 := 2, 3 := 4}",
        "{j in u | x < j + i} = {j in x..y + 1 | a[j] = 0}",
        "l is Cons and l.tail.head = 1 and l != Cons(x, Nil) and Tree.Leaf != Tree.Leaf",
        "a[x := 1] = (lambda i: int :: a[i] + x + size)",
        "forall i: int :: (lambda j: int :: j + i)[x] = i",
        "forall v: seq<int>, w: List<int> :: |v| = w.head",
        "v.length = v[x] and v[..] = v[x..y] + v[..y] + v[x..]",
        "old(v[..]) = v[..] and old(v[x]) = old(v.length) and x in old(v[..y])",
        "valid(o) and old(valid(o))",
    ] {
        assert_eq!(printed(formula), formula);
    }
}

#[test]
fn other_forms_print_as_their_translation() {
    for (formula, expected) in [
        ("x > y", "y < x"),
        ("old(x + y) >= 0", "0 <= old(x) + y"),
        ("this.size = (o as B).size", "size = o.size"),
        ("forall v: B :: v.size = 0", "forall o: object :: o is B ==> o.size = 0"),
    ] {
        assert_eq!(printed(formula), expected);
    }
}

#[test]
fn a_term_that_unfolds_without_end_is_cut() {
    let text = printed(&format!("{}x{} = 0", "abs(1 + ".repeat(60), ")".repeat(60)));
    assert!(text.len() < 1000);
    let mut program = program("var x: int; theorem t: { true } skip { x = 0 }");
    let doubled =
        (0..60).fold(program.claims[0].ensures[0].term, |term, _| program.terms.or(term, term));
    assert!(notation(&program, &program.terms, doubled).ends_with("..."));
}
