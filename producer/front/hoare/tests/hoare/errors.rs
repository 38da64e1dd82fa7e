//! The messages that users see.

use crate::rendered_errors;
use hoarstone_source::Source;
use insta::assert_snapshot;

/// The errors of each line, taken as a file of its own. `@` stands for the start of a theorem.
fn messages(files: &str) -> String {
    let message = |line: &str| {
        let text = match line.trim().strip_prefix('@') {
            Some(body) => format!("var x, done: int; theorem t: {{ true }}\n{body}\n{{ true }}"),
            None => line.trim().into(),
        };
        rendered_errors(&Source::new("t.hoare", text)).unwrap_or_else(|| panic!("accepted: {line}"))
            + "\n"
    };
    files.trim().lines().map(message).collect()
}

#[test]
fn habits_from_other_languages() {
    let text = "@IF x > 0 THEN skip FI
         @If (x > 0) then skip fi
         @x = 1
         @x, done = 1, 2
         @x := x / 2
         @x := 1 done := 2
         @x += 1
         @x++
         @if x > 0 { x := 0 }
         @if x <> 0 then skip fi
         @if x > 0 then skip else if x < 0 then skip fi
         @while x > 0 do x := x - 1 done
         @whlie x > 0 do skip od
         @var y := 0
         @local y: int
         @for (i := 0; i < x; i := i + 1) do skip od
         @x := 1.5
         @x := (1 + 2
         @x := 1 /* to do
         method m() { skip }
         method m(int n) begin skip end
         method m(): int begin skip end
         method m() ensure true begin skip end
         method m() begin end
         var end: int;
         var x: int theorem t: { true } skip { true }
         var x: int := 0;
         var a: int[];
         class A { }
         function f(n: int): int = n;
         theorem t: { true => true } skip { true }
         theorem t: { forall i :: i = i } skip { true }
         theorem t: { true } skip
         correctness full;";
    assert_snapshot!(messages(text));
}

#[test]
fn constructs_of_other_languages() {
    let text = r#"@if x > 0 then x := 1; fi;; x := 2
         @while x > 0 do; x := 0 od
         @if x > 0; then skip fi
         @x := max(1, 2,)
         @x := (1 + 2))
         @x := 1 2
         @x--
         @assert forall k | 0 <= k < 3 :: k < 3
         @assert exists k: int | 0 <= k < 3 :: k < 3
         @assert forall k in 0..3 :: k < 3
         @assert forall 0 <= k < 3 :: k < 3
         @assert (\forall int k; 0 <= k; k = k)
         @x :| x > 0
         @assert x = 0 <== x < 1
         @assert x' = x
         @assert x in 0..3
         @assert x > 0 | x < 1
         @assert s !! t
         @assert l.Cons?
         @assert s = set y | y in s
         @x := match x { case 0 => 1 }
         @x := match x case 0 => 1 end
         @for i := 0 to x do skip od
         @print x
         ghost function f(): int := 1;
         class A static field f: int; end
         class A f: int; end
         class A method m() ensures true; end
         class A extends B, C end
         method m() returns int begin skip end
         method m() requires true;; ensures true begin skip end
         method m<T>(x: T) begin skip end
         public method m() begin skip end
         include "f"
         import stack;
         trait I end
         datatype List = Nil
         var s: seq<int -> int>;
         var a: int -> int; theorem t: { a.length > 0 } skip { true }"#;
    assert_snapshot!(messages(text));
}

#[test]
fn declarations() {
    let text = "class A extends B end class B extends A end
         class Shape end class A extends Shap end
         class A field f: int; end class B extends A field f: int; end
         class A method m(n: int) begin skip end end class B extends A method m() begin skip end end
         function f(): int := 1; method f() begin skip end
         procedure p() begin skip end field f: int;
         procedure p() ensures this = null begin local o := new end
         method m(a: int -> int, n: nat) returns (n: int) begin skip end
         method m() begin skip end
         function f(n: int): int := f(n - 1); lemma l() begin use l() end method m() begin m() end
         var g: int; function f(n: int): int decreases g := f(n); method m() begin m() end
         method m() decreases 1 begin n() end method n() decreases 1, 2 begin m() end
         rewrite lemma l(n: int) ensures n >= n begin n := 1 end
         var a: int -> int; field f: int; method m(o: object) modifies a[0], o, *.g begin skip end";
    assert_snapshot!(messages(text));
}

#[test]
fn every_error_of_a_file_is_reported_once() {
    let text = "var count: int; var a: int -> int; var s: Shape; var broken: Shap;
class Shape field size: int; method area() returns (r: int) begin skip end end
class Square extends Shape field side: int; end
function twice(n: int): int := old(n);
method step(n: int) returns (r: int) given k: int requires r > 0 begin
  broken.anything := broken + 1;
  local wrong := Count + 1; wrong.f := wrong[0];
  count := s.area() + 1;
  count := twice(count);
  step(1);
  step(true) with j := 1;
  s.side := s.sise;
  size := 1;
  local square: Square := s;
  if count then a := a fi;
  a[0], a[1] := 1, 2;
  count, r := s.area();
  begin local inner := 1 end; count := inner;
  count := a[1, 2] + count[0];
  use twice(1);
  assert forall i, j: int { a[i] } :: a[i] = s
end";
    assert_snapshot!(rendered_errors(&Source::new("t.hoare", text)).unwrap());
}
