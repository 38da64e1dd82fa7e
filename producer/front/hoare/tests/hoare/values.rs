//! Collections, datatypes, `match` and generics: what is accepted, and what it means.

use crate::{assert_lines, program};
use hoarstone_front_hoare::{Hoare, notation};
use hoarstone_source::Source;
use hoarstone_typed::FrontEnd;

const PRELUDE: &str = "
    datatype List<T> = Nil | Cons(head: T, tail: List<T>);
    datatype Shade = Dark(level: int) | Off | Light(warm: bool, level: int);
    class Shape end class Square extends Shape end
    var x, y: int; var s, t: seq<int>; var u, v: set<int>; var bag: multiset<int>; var m: map<int, bool>;
    var l: List<int>; var shade: Shade; var square: Square; var shapes: seq<Shape>; var a: array<int>;
    function same<T>(x: T): T := x;
    function empty<T>(): seq<T> := [];";

#[test]
fn forms_mean_what_the_manual_says() {
    for (formula, expected) in [
        ("u < v", "u <= v and u != v"),
        ("u > v", "v <= u and v != u"),
        ("s >= t = []", "t <= s and t = []"),
        ("x not in s or x ∉ u or x ∈ m", "x !in s or x !in u or x in m"),
        (
            "match l case Nil -> 0 case Cons(h, _) -> h end = 1",
            "if l is Nil then 0 else l.head fi = 1",
        ),
        (
            "match l case Cons(0, Cons(h, Nil)) -> h case _ -> 1 end = 1",
            "if l is Cons and l.head = 0 and l.tail is Cons and l.tail.tail is Nil then l.tail.head else 1 fi = 1",
        ),
        (
            "match {k in u | k > 0} case w -> forall z: int :: z in w end",
            "forall i: int :: i in {j in u | 0 < j}",
        ),
        (
            "forall x: int :: match x + 1 case y -> exists x: int :: x = y end",
            "forall i: int :: exists j: int :: j = i + 1",
        ),
        ("shade.level = 1", "if shade is Dark then shade.level else shade.level fi = 1"),
        ("allocated(shapes)", "forall o: object :: o in shapes ==> allocated(o)"),
    ] {
        let text =
            format!("{PRELUDE} theorem t: {{ true }} square := new Square {{ not ({formula}) }}");
        let program = program(&text);
        let negation = program.claims[0].ensures[0].term;
        assert_eq!(
            notation(&program, &program.terms, program.terms[negation].operands()[0]),
            expected
        );
    }
}

#[test]
fn types_come_from_the_context() {
    assert_lines(
        PRELUDE,
        "predicate p() := [] = shapes and shapes != [] and [] + shapes = shapes + [] and [null] + shapes = [square];
         predicate p() := {} = m and m - {} = {} and {} = bag and {} <= u and square !in [] and |[]| = 0;
         predicate p() := Nil != Cons(true, Nil) and same(Nil) = l and empty() = shapes and [[], [true]] != [];
         predicate p() := (if x > 0 then [] else shapes fi) = shapes and {1 := []} = {2 := [true]};
         predicate p(b: multiset<bool>) := b = multiset({}) and multiset([]) = b;
         function f(): map<int, seq<bool>> := {}[1 := []] - {2};
         function f(): List<List<bool>> := match l case Nil -> Nil case _ -> Cons(Nil, Nil) end;
         method p() begin local w := [null]; w := shapes; local z: set<bool> := {}; shapes := same([square]) end
         method p() returns (r: seq<bool>) begin return [] end
         datatype A = Leaf | One(a: A); datatype B = Leaf; predicate p(b: B) := b = Leaf and One(Leaf) != A.Leaf;
         datatype A = Leaf; datatype B = Leaf; predicate p() := Leaf is Leaf; //! several datatypes
         function first<T>(b: array<T>): T := b[0]; function f(b: array<Square>): Square := first(b);
         function f(): seq<Square> := shapes; //! expected `seq<Square>`, found `seq<Shape>`
         function f(b: array<Square>): array<Shape> := b; //! expected `array<Shape>`
         datatype Box<T> = Box(b: array<T>); function f(b: Box<Square>): Box<Shape> := b; //! expected `Box<Shape>`
         datatype Box<T> = Box(b: array<T>); function f(b: List<Box<Square>>): List<Box<Shape>> := b; //! expected
         function f(b: List<Square>): List<Shape> := b;
         function f(): seq<Square> := [square][0 := shapes[0]]; //! found `seq<Shape>`
         function f<T>(z: T): int := z + 1; function g(): int := f(1) + f(true); //! expected `int`, found `T`
         function f<T>(): int := 1; //! no use could tell what `T` is",
    );
}

#[test]
fn operations_need_their_types() {
    assert_lines(
        PRELUDE,
        "predicate p() := |x| = 1; //! size of a collection
         predicate p() := |a| = 1; //! size of a collection
         predicate p() := x in a; //! needs a collection
         predicate p() := true in s; //! expected `int`, found `bool`
         predicate p() := s - t = s; //! this has no `-`
         predicate p() := s + 1 = s; //! there is no `+` of `seq<int>` and `int`
         predicate p() := s = u; //! cannot compare
         predicate p() := m <= m; //! no order
         predicate p() := u[0] = 1; //! a set has no subscripts
         predicate p() := u[0..1] = u; //! slices
         predicate p() := [1, true] = s; //! different types
         predicate p() := {z in s | true} = u; //! filtered
         predicate p() := l.hed = 1; //! has no part `hed`
         predicate p() := l is Off; //! has no constructor `Off`
         predicate p() := Cons(1) = l; //! takes 2 arguments
         var w: seq; //! takes 1 type argument
         var w: Shape<int>; //! takes 0 type arguments
         var w: seq<int> * seq<int> -> seq<int>; //! at most 15 subscripts
         method p() begin s[0] := 1; m[0] := true; a[0] := 1; a := new int[x] end
         method p() begin a[..] := s end //! cannot be assigned
         method p() begin a.length := 1 end //! cannot be assigned
         method p() begin bag[0] := 1 end //! cannot be assigned
         method p() begin l.head := 1 end //! cannot be assigned
         method p() begin s[0..1][0] := 1 end //! cannot be assigned
         method p() modifies a[0..1] begin skip end //! `modifies` lists
         method p() modifies a[..], shapes.*, square.* begin skip end",
    );
}

#[test]
fn a_match_covers_each_value_once() {
    assert_lines(
        PRELUDE,
        "function f(): int := match l case Nil -> 0 end; //! no case for `Cons(_, _)`
         function f(): int := match l case Nil -> 0 case Cons(_, Nil) -> 1 end; //! `Cons(_, Cons(_, _))`
         function f(): int := match shade case Light(true, _) -> 0 case Dark(_) -> 1 case Off -> 2 end; //! `Light(false, _)`
         function f(): int := match x case 0 -> 0 case -1 -> 1 end; //! no case for `_`
         function f(): int := match l case Nill -> 0 case Cons(_, _) -> 1 end; //! no value reaches
         function f(): int := match x case 0 -> 0 case 0 -> 1 case _ -> 2 end; //! no value reaches
         function f(): int := match l case Nil -> 0 case Cons(h, h) -> 1 end; //! declared twice
         function f(): int := match l case Nil -> 0 case Cons(h) -> h end; //! takes 2 arguments
         function f(): int := match (l) case Nil -> 0 case Cons(_, _) -> true end; //! different types
         method p() begin match l case Nil -> skip; case Cons(h, _) -> x := h; y := h end; x := 0 end
         lemma p(k: List<int>) begin match k case Nil -> skip case Cons(_, rest) -> use p(rest) end end
         method p(k: List<int>) ensures match k case Nil -> true case Cons(h, _) -> old(s[h]) = 0 end begin skip end
         method p() ensures match l case Nil -> true case Cons(h, _) -> old(s[h]) = 0 end begin skip end //! `old` cannot hold",
    );
}

#[test]
fn types_and_instances_are_finite() {
    let many: String = (0..250).map(|index| format!("datatype D{index} = C{index};")).collect();
    let doubling = format!("{}x{}", "match ".repeat(40), " case z -> z + z end".repeat(40));
    assert_lines(
        PRELUDE,
        &format!(
            "datatype D = C(d: D); datatype E = F(d: D); //! `D` has no finite value
             datatype Box<T> = Box(t: T); datatype D = C(d: Box<D>); //! `D` has no finite value
             datatype D = C(d: seq<D>);
             datatype D = N | C(d: List<set<D>>); //! holds itself within a set
             datatype D = N | C(d: map<int, D>); //! holds itself within a set
             datatype D<T> = N | C(d: D<seq<T>>, e: D<set<T>>); //! ever larger types
             function f<T>(z: T, n: int): int decreases n := if n <= 0 then 0 else f([z], n - 1) fi; //! ever larger types
             function f<T>(z: T, n: int): int decreases n := if n <= 0 then 0 else f([n], n - 1) fi;
             datatype D = C(n: int) | E(n: bool); //! declared twice
             datatype D = same; //! declared twice
             datatype Shape = C; //! declared twice
             type T; //! needs a definition
             datatype D = C(n: int) by same; //! takes no `by`
             {many} //! at most 200
             function f(): int := {doubling}; //! grows past"
        ),
    );
}

/// The instances of the declarations of one name.
fn instances(declarations: &str, name: &str) -> Vec<String> {
    let typed = Hoare.read(&Source::new("t", format!("{PRELUDE} {declarations}")).into()).unwrap();
    let functions = typed.functions.iter().map(|it| (&it.name, &it.type_arguments));
    let all = functions.chain(typed.lemmas.iter().map(|it| (&it.name, &it.type_arguments)));
    all.filter(|it| &*it.0.text == name).map(|it| typed.type_title(it.1[0])).collect()
}

#[test]
fn instances_are_made_on_demand() {
    let uses =
        "predicate p() := same(x) = same(y) and same(square) = same(null) and same(shapes) = [];";
    assert_eq!(instances(uses, "same"), ["T", "int", "object", "seq<object>"]);
    let lemma = "rewrite lemma l<U>(z: seq<U>) ensures same(z) = same([z])[0];";
    assert_eq!(instances(&format!("{uses} {lemma}"), "l")[..3], ["U", "object", "seq<U>"]);
    let lemma = "rewrite lemma l<U>(z: set<U>) ensures z + z = z;";
    assert_eq!(instances(lemma, "l"), ["U", "int"]);
    assert_eq!(instances("lemma l<Shade>(z: Shade);", "l"), ["Shade_Shade"]);
}
