//! What each construct becomes. `#n` is a bound variable, counted from the innermost.

use crate::listing::with_hints;
use crate::program;
use insta::assert_snapshot;

fn translated(text: &str) -> String {
    format!("{}\n\n{}", text.trim_matches('\n'), with_hints(&program(text)))
}

#[test]
fn guards() {
    let text = "
var p: object; var x, y: int; field v: int; field next: object;
theorem t: { true }
  p.next.v := p.v + v + x div 2 + x mod y + x div 0;
  x := if p = null or p.v > 0 then 1 div x else next.v fi;
  while 0 < x < p.v do x := x - 1 od;
  if p.v > 0 and y > 0 -> skip fi
{ p.v div y = 0 }";
    assert_snapshot!(translated(text));
}

#[test]
fn results_and_names() {
    let text = "
var a: int -> int; var i, größe: int;
procedure two(i: int) returns (r: int, ok: bool) given k: int requires i > k ensures r = i + old(größe)
begin local i := i + 1; größe := i; r := i end
procedure one() returns (r: bool) begin local max, b := two(1) with k := 0; r := max(max, 1) > 0 end
procedure count() returns (r: int) begin i := i + 1 end
theorem t: { true } one(); a[i] := count(); a[0] := count() { i = old(i) + 2 }";
    assert_snapshot!(translated(text));
}

#[test]
fn frames() {
    let text = "
var g, h: int; field u, v, w: int;
method m(o: object) modifies g, u, o.u, *.v begin
  g := 1; h := h; v := 1; w := w;
  while o != null invariant true do o.u := 0; o := null od
end";
    assert_snapshot!(translated(text));
}

#[test]
fn creation() {
    let text = "
class Node field next: Node; field key: int; field cells: int -> int; end
method build(n: int, last: Node) returns (head: Node) modifies last.next begin
  while n > 0 do local node := new Node; node.next := head; head := node; n := n - 1 od;
  last.next := new Node
end";
    assert_snapshot!(translated(text));
}

#[test]
fn dispatch() {
    let text = "
var o: object;
method m() ensures true begin skip end
class A
  method m() begin n() end
  method n() begin skip end
end
class B extends A method m() begin skip end method n() begin m() end end
class C extends A method n() begin skip end end
theorem t: { forall b: B :: b is A } o.m(); (o as A).n() { true }";
    assert_snapshot!(translated(text));
}

#[test]
fn functions_take_the_state_that_they_read() {
    let text = "
var g: int; field size: int; field next: object;
function even(o: object, n: int): int decreases n := if n <= 0 then o.size else odd(o.next, n - 1) fi;
function odd(o: object, n: int): int decreases n := if n <= 0 then g else even(o, n - 1) fi;
predicate valid() := size >= odd(this, 1);
method m() requires valid() ensures old(valid()) begin size := 0 end";
    assert_snapshot!(translated(text));
}

#[test]
fn lemmas_take_the_state_that_they_read_and_the_classes_of_their_parameters() {
    let program = program(
        "var g: int; class N field next: N; end
         lemma later(o: N, n: int) ensures o.next = o or g = n decreases n begin use later(o.next, n - 1) end
         theorem t: { true } use later(null, 1) { true }",
    );
    let lemma = &program.lemmas[0];
    let names: Vec<_> = lemma.parameters.iter().map(|&p| &program.terms[p].name).collect();
    assert_eq!(names, ["o", "n", "class_of", "next", "g"]);
    let requires: Vec<_> = lemma
        .requires
        .iter()
        .map(|c| hoarstone_front_hoare::notation(&program, &program.terms, c.term))
        .collect();
    assert_eq!(
        requires,
        ["o = null or o.class_of = 1", "forall o: object :: o.next = null or o.next.class_of = 1"]
    );
    let hoarstone_program::Action::Use { arguments, .. } = &program.claims[0].body[0].action else {
        panic!()
    };
    assert_eq!(arguments.len(), names.len());
}

#[test]
fn an_override_inherits_givens_and_measure_under_its_own_parameter_names() {
    let program = program(
        "class A method m(n: int) given k: int requires n < k decreases k - n begin skip end end
         class B extends A method m(i: int) begin m(i + 1) with k := k end end",
    );
    let routine = &program.routines[1];
    let show = |term| hoarstone_front_hoare::notation(&program, &program.terms, term);
    assert_eq!(show(routine.contract.as_ref().unwrap().requires.last().unwrap().term), "i < k");
    assert_eq!(show(routine.decreases.as_ref().unwrap().terms[0]), "k - i");
    assert!(routine.recursive && !program.routines[0].recursive);
}
