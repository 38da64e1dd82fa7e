//! What ghost code may do, what real code may not, and where jumps may stand.

use crate::assert_lines;

#[test]
fn ghost_state_reaches_nothing_real() {
    assert_lines(
        "var x: int; var a, b: int -> int; var o: object; var s: set<int>; field f: int;
         ghost var g: int; ghost var ga: int -> int; ghost var go: object; ghost field gf: int;
         function plain(n: int): int requires n > g ensures forall i: int :: plain(n) = n := n + x;
         function spooky(): int := g; function haunted(): int := spooky();
         predicate all() := forall i: int :: a[i] = 0;
         method two(n: int, ghost k: int) returns (r: int, ghost q: int) begin q := k + n; r := n end",
        "method p() begin g := old(g) + haunted(); ga := lambda i: int :: x; go.gf := g; ga[g] := 1; x, g := 1, g end
         method p() begin x := plain(1); a := b; a := b[1 := 2]; s := {i in s | i > x} end
         method p() begin if g > 0 then local k := g; k := k + 1; g := k elif all() then assert true fi end
         method p() begin local r, q := two(1, g); x := r; g := q; x, g := two(x, x) end
         method p(ghost k: int -> int) begin ghost local c := k; ghost local z :| z in s; g := c[z] end
         method p() begin x := g end //! the ghost `g`
         method p() begin local y := g end //! the ghost `g`
         method p() begin x := o.gf end //! the ghost `gf`
         method p() begin a[g] := 1 end //! the ghost `g`
         method p() begin go.f := 1 end //! the ghost `go`
         method p() begin go.two(1, 1) end //! the ghost `go`
         method p() begin two(g, 1) end //! the ghost `g`
         method p() begin x := haunted() end //! the function `haunted`
         method p() begin if all() then x := 1 fi end //! the function `all`
         method p() begin if g > 0 then g := 1 else x := 1 fi end //! the ghost `g`
         method p() begin if g > 0 then return fi end //! the ghost `g`
         method p() begin if g > 0 then two(1, 1) fi end //! the ghost `g`
         method p() begin if g > 0 -> skip fi end //! the ghost `g`
         method p() begin while g > 0 do g := 0 od end //! the ghost `g`
         method p() begin for i in 0..g do skip od end //! the ghost `g`
         method p() begin local r, q := two(1, 1); x := q end //! the ghost `q`
         method p() begin local r := 0; r, x := two(1, 1) end //! a ghost result
         method p() returns (r: int) begin return g end //! the ghost `g`
         method p() begin go := new end //! cannot make an object
         method p() begin local c := new int[g] end //! the ghost `g`
         method p() begin local z: int :| z > 0 end //! cannot pick
         method p() begin s := {i in s | i > g} end //! the ghost `g`
         method p() begin a := lambda i: int :: 0 end //! `lambda`
         method p() begin if a = b then x := 1 fi end //! a whole array
         method p() begin a := if x > 0 then a else b fi end //! a whole array
         method p() begin local c := a end //! a local cannot hold a whole array
         method p() begin if valid(o) then x := 1 fi end //! `valid`
         method p() given k: int begin g := k end //! the given `k`
         function r(n: int): int requires n > g decreases n := if n > 0 then r(n - 1) else 0 fi; method p() begin x := r(1) end //! the function `r`",
    );
}

#[test]
fn jumps_and_proofs_keep_to_their_places() {
    assert_lines(
        "var x: int; method one() returns (r: int) begin return 1 end",
        "method p() returns (r: int) begin for i in 0..3 do if i = x then continue fi; break od; return one() end
         method p() returns (r, q: int) begin local r := true; return (1), (2 + 3) * 4 end
         method p() returns (r: int) begin if x > 0 then return (x) fi; return (x + 1) * 2 end
         method p() returns (r: seq<int>) begin if x > 0 then return [1] + r fi; return [x] end
         method p() returns (r: set<int>) begin return {x} end
         method p() given k: int begin assert forall i: int :: i > k by local j := old(x); assert i > j end end
         method p() begin break end //! stands in no loop
         method p() begin continue end //! stands in no loop
         method p() begin return 1 end //! returns no result
         method p() returns (r, q: int) begin return 1 end //! 1 value to 2 variables
         method p() returns (r: int) begin return true end //! expected `int`
         method p() begin for i in 0..3 do i := 1 od end //! counter
         method p() begin for i in 0..i do skip od end //! no variable `i`
         method p() begin for i in 0..3 do skip od; x := i end //! no variable `i`
         theorem t: { true } return { true } //! a theorem is none
         lemma l() begin return end //! holds only
         method p() begin assert true by x := 1 end end //! holds only
         method p() begin while true do assert true by break end od end //! holds only",
    );
}
