//! The printed statement, and its digest.

use crate::support::*;

/// Every piece of notation. The digests of old certificates depend on each byte of it.
const NOTATION: &str = "\
system TO+;

var a: int * bool -> object;
field f: int;
var i1: int;
var i1_: bool;
field items: int -> int;
var n: int;
local u: int;
local w: object;

function even(n): bool :=
  n mod 2 = 0;

function unchanged(f, items): bool :=
  forall o1: object :: exists i2: int -> int :: o1.items = i2[0 := o1.f] and even(f[o1 := 1][o1]);

method m(u, w)
begin
  begin
    skip;
    this.f := (u + -1) * (u * 2) div 3 - (u - 1) - 1
  end;
  while not (u < 1) and w != null do
    if u <= 0 or (i1_ or i1_ and (i1_ and i1_)) ->
      u, w := u - 1, a[u, true]
    fi
  od;
  begin local u := 0;
    if i1_ then
      if i1_ then w else this fi.m(u, null)
    else
      w.items[u] := i1
    fi
  end
end

claim first:
  { (i1_ ==> i1_) ==> i1_ ==> not (i1_ <==> false) }
  skip
  { (forall i1__: int :: i1__ < i1) <==> (i1_ <==> unchanged(f, items)) }

claim second:
  { true }
  this.m(1, this)
  { true }
";

/// Every piece of notation that format 2 adds.
const ADDED_NOTATION: &str = "\
system PO+;

datatype Item with size weight;
datatype List = Nil() | Cons(head: Item, tail: List) with size nodes;
datatype Start = Class(member: List) up to first with size rank;
local l: List;
ghost field log: Start -> List;
ghost local row: Item -> bool;
ghost var seen: Item;
var table: int * Item -> bool;

function first(l): Item -> bool :=
  lambda i1: Item :: l = Cons(i1, tail(l));

method m(l, row)
begin
  table[0] := first(l)[head(Nil()) := true];
  if exists i1: Item :: row[i1] then
    seen := choose i1: Item :: row[i1]
  else
    (choose o1: object :: o1 != this).log[Class(l)] := l
  fi
end

claim t:
  { (lambda i1: int :: lambda o2: object :: i1)[1, this] = (choose i1: int :: true) }
  this.m(Nil(), lambda i1: Item :: i1 = seen)
  { true }
";

#[test]
fn the_notation_is_fixed() {
    for text in [NOTATION, ADDED_NOTATION] {
        assert_eq!(Builder::from_statement(text).printed(), text);
    }
}

#[test]
fn a_datatype_is_printed_with_all_that_it_rests_on_and_only_if_it_is_reached() {
    let items = "datatype A with size a_size; datatype B = MakeB(in_b: A) with size b_size;
        var w: B; function seen(w): bool := exists i: A :: MakeB(i) = w;
        datatype C = MakeC(in_c: B) up to seen with size c_size;
        datatype D = MakeD() with size d_size; var table: D -> int; ghost var unused: D;";
    for (assertion, expected) in [
        ("true", ""),
        ("exists i: A :: true", "A"),
        ("w = w", "A B"),
        ("forall i: int * C -> int :: true", "A B C seen(w):"),
        ("table = table", "D"),
        ("d_size(MakeD()) = 0", "D"),
    ] {
        let text =
            Builder::new("PR+", &format!("{items} claim t: {{{assertion}}} skip {{p}}")).printed();
        let heads =
            text.lines().filter(|it| it.starts_with("datatype") || it.starts_with("function"));
        let names = Vec::from_iter(heads.map(|line| line.split(' ').nth(1).unwrap()));
        assert_eq!(names.join(" "), expected, "{assertion}");
        assert!(!text.contains("ghost"));
    }
}

#[test]
fn neither_the_order_of_the_datatypes_nor_the_version_shows() {
    let items = ["datatype A = X(in_a: B) with size a_size;", "datatype B = Y() with size b_size;"];
    let text = |[first, second]: [usize; 2]| {
        let claim = "claim t: {X(Y()) = X(Y())} skip {p}";
        Builder::new("PR+", &format!("{} {} {claim}", items[first], items[second])).printed()
    };
    assert_eq!(text([0, 1]), text([1, 0]));
    let mut b = Builder::from_statement(NOTATION);
    b.additions();
    assert_eq!((b.version(), b.printed().as_str()), (2, NOTATION));
}

#[test]
fn stored_certificates_stay_valid_and_keep_their_digests() {
    let digest = |b: &Builder| b.check().unwrap().statement().digest().to_string()[..8].to_string();
    let expected = "b45ed7c6 a96c1363 23861f4f 572b35f1 d8b4d5ca 4f1e21df \
                    9855064f 152db9b7 2f2188bf 90d1f8a9 8f38fbf0 c092ad44 \
                    4e591523 733ad276";
    assert_eq!(Vec::from_iter(proved_examples().iter().map(digest)).join(" "), expected);
}

#[test]
fn the_fields_that_stand_whole_are_named() {
    let whole = |system, items: &str| {
        let bytes = Builder::new(system, items).finished().encode();
        let statement = hoarstone_check::unchecked_statement(&bytes).unwrap();
        assert_eq!(statement.note().is_empty(), statement.whole_fields().next().is_none());
        Vec::from_iter(statement.whole_fields()).join(" ")
    };
    for (assertion, expected) in [
        ("this.f = o.next.f and o.items = a and o.items[0 := 1] = b", ""),
        ("next = next and f = f and o.items[0] = 0", "f next"),
        ("f[o := 1][e] = 1", "f"),
        ("if p then items else items fi[o, 0] = o.f", "items"),
        ("h(f) = 0", "f"),
        ("k(next)", "next"),
    ] {
        let functions = "var m: object -> int; function h(m): int := m[null]; \
                         function k(next): bool := true; function unused(f): bool := f = f;";
        let items = format!("{functions} claim t: {{true}} skip {{{assertion}}}");
        assert_eq!(whole("PO+", &items), expected, "{assertion}");
    }
    assert_eq!(whole("PR+", "claim t: {true} skip {f = f}"), "");
    let in_a_body = "function h(f): bool := f = f; var m: object -> int; claim t: {h(m)} skip {p}";
    assert_eq!(whole("PO+", in_a_body), "f");
}

#[test]
fn indentation_stops_growing() {
    let body = format!("{}skip{}", "while p do ".repeat(30), " od".repeat(30));
    let text = Builder::new("PR+", &format!("procedure m() begin {body} end")).printed();
    assert!(text.contains(&format!("\n{}skip\n", " ".repeat(48))));
}

#[test]
fn the_text_depends_on_the_statement_alone() {
    let items = [
        "function h(x): int := x;",
        "function k(y): int := y + 1;",
        "method m() begin z := 1 end",
        "method l() begin o.m() end",
        "claim t: {h(1) < k(2)} o.l() {p}",
        "claim s: {q} skip {q}",
    ];
    let forward = Builder::new("PO+", &items.join(" "));
    let reversed = Vec::from_iter(items.into_iter().rev()).join(" ");
    let variables = "var z, y, x, unused: int; var q, p: bool; var o: object;";
    let lemma = "function lemma(unused): int := 7;";
    let mut other = Builder::from_statement(&format!("system PO+; {variables} {lemma} {reversed}"));
    other.step(Rule::Assignment, "{true} unused := 5 {true}");
    other.derivation.declarations[0].changes.push(VariableId(99));
    assert_eq!(other.printed(), forward.printed());
}

#[test]
fn every_place_and_rule_has_its_own_name() {
    use Place::*;
    let places = [Certificate, Variable(1), Number(1), Function(1), Term(1), LogicStep(1)];
    let sided =
        [Statement(Own, 1), Declaration(Side::Image, 1), Claim(Own, 1), Recursion(Side::Image)];
    assert_eq!(
        Vec::from_iter(places.iter().chain(&sided).map(Place::to_string)).join(", "),
        "the certificate, variable 1, number 1, function 1, term 1, logic step 1, statement 1, \
         declaration 1 of the image, claim 1, the recursion rule of the image"
    );
    let mut b = Builder::new("PR+", "");
    b.arithmetic(&[1], "1 < 0");
    let message = "logic step 0 (arithmetic): the sum must be a contradiction";
    assert_eq!(b.check().unwrap_err().to_string(), message);
}
