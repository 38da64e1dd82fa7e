//! The worked examples of the paper.

use crate::statement_rules::table;
use crate::support::*;

/// Proves `{p} begin local this := receiver; skip end {p}`, the body of a call of `m :: skip`.
pub fn call_of_skip(system: &str, receiver: &str, p: &str) -> (Builder, StepId) {
    let mut b = Builder::new(system, "method m() begin skip end");
    let passing = b.assign(&format!("this := {receiver}"), p);
    let body = b.step(Rule::Skip, &format!("{{{p}}} skip {{{p}}}"));
    let block = b.block(passing, body);
    (b, block)
}

pub fn null_call_by_weakening(system: &str) -> Builder {
    let (mut b, block) = call_of_skip(system, "null", "false");
    b.lemma(LogicRule::Equality(vec![]), "null = null");
    let block = b.consequence("true and null != null", block, "false");
    let call = b.assume("{true and null != null} null.m() {false}", block);
    b.prove_receiver(0, "null != null");
    let weakened = b.step(Rule::Weakening(call), "{true} null.m() {false}");
    b.claim(weakened);
    b
}

#[test]
fn a_call_on_null_establishes_false_by_weakening() {
    let checked = null_call_by_weakening("PO+").check().unwrap();
    let claims = Vec::from_iter(checked.statement().claims());
    assert_eq!(claims, [("t0", "  { true }\n  null.m()\n  { false }\n")]);
}

#[test]
fn a_call_on_null_is_not_strongly_correct() {
    let derive = |system| {
        let (mut b, block) = call_of_skip(system, "null", "true");
        let call = b.assume("{true} null.m() {true}", block);
        b.claim(call);
        b
    };
    accepts(&derive("PO+"));
    assert_eq!(
        derive("SPO+").check().unwrap_err().to_string(),
        "assumption 0 (RECURSION II): the receiver must be proved not to be null"
    );
}

#[test]
#[rustfmt::skip]
fn the_substitutions_of_section_6_2() {
    table("PO+", |_| Rule::InstanceAssignment, &[
        ("|- {if this = this then y else this.f fi = z} this.f := y {this.f = z}", ACCEPTED),
        ("|- {if this = this and x = x then y else this.items[x] fi = z} this.items[x] := y {this.items[x] = z}", ACCEPTED),
    ]);
    let mut b = Builder::new("PO+", "function min(x, y): int := if x < y then x else y fi;");
    b.step(Rule::Assignment, "{min(if x = 1 then 2 else a[x] fi, y) = z} a[1] := 2 {min(a[x], y) = z}");
    accepts(&b);
}

/// `{o ≠ null} o.add(1); o.add(2) {o ≠ null}`
pub fn add(system: &str) -> Builder {
    let mut b =
        Builder::new(system, "field sum: int; method add(u) begin this.sum := this.sum + u end");
    let body = b.step(Rule::InstanceAssignment, "{o != null} this.sum := this.sum + u {o != null}");
    let [first, second] = [0, 1].map(|index| {
        let passing = b.assign(&format!("this, u := o, {}", index + 1), "o != null");
        let block = b.block(passing, body);
        let call = b.assume(&format!("{{o != null}} o.add({}) {{o != null}}", index + 1), block);
        b.prove_receiver(index, "o != null");
        call
    });
    let both = b.compose(first, second);
    b.claim(both);
    b
}

#[test]
fn theta_of_add() {
    let mut certificate = add("SPO+").check().unwrap().certificate().clone();
    certificate.derivation = certificate.image.take().unwrap().derivation;
    certificate.system = system("SPR+");
    let expected = "\
system SPR+;

var o: object;
var sum: object -> int;
local u: int;

procedure add(this, u)
begin
  sum[this] := sum[this] + u
end

claim t0:
  { o != null }
  if o != null ->
    add(o, 1)
  fi;
  if o != null ->
    add(o, 2)
  fi
  { o != null }
";
    assert_eq!(Builder(certificate).check().unwrap().statement().text(), expected);
}

/// The partial correctness of `find` on a list without end, which the array `list` holds.
pub fn find() -> Builder {
    let body = "if w != this then this.next.find(w) else skip fi";
    let items =
        format!("var list: int -> object; local w: object; method find(w) begin {body} end");
    let mut b = Builder::new("PO+", &items);
    let linked = "(forall i: int :: list[i].next = list[i + 1])";
    let listed = |object: &str| format!("(exists i: int :: {object} = list[i])");
    let pre = |receiver: &str, sought: &str| {
        format!("{linked} and {} and {sought} = e", listed(receiver))
    };
    let (inside, found) = (pre("this", "w"), listed("e"));

    let k = format!("witness{}", listed("this"));
    let rule = LogicRule::Witness(b.term(&k));
    b.lemma(rule, &format!("~{}, this = list[{k}]", listed("this")));
    for (value, clause) in [
        (k.clone(), format!("~{linked}, list[{k}].next = list[{k} + 1]")),
        (format!("{k} + 1"), format!("{}, ~this.next = list[{k} + 1]", listed("this.next"))),
        (k.clone(), format!("{found}, ~e = list[{k}]")),
    ] {
        let rule = LogicRule::Instantiation(b.term_list(&value));
        b.lemma(rule, &clause);
    }
    let rule = LogicRule::Equality(vec![[b.term("this.next"), b.term(&format!("list[{k}].next"))]]);
    let successor = format!("list[{k} + 1]");
    b.lemma(
        rule,
        &format!("~this = list[{k}], ~list[{k}].next = {successor}, this.next = {successor}"),
    );
    b.lemma(
        LogicRule::Equality(vec![]),
        &format!("~w = this, ~w = e, ~this = list[{k}], e = list[{k}]"),
    );

    let again = b
        .assume(&format!("{{{}}} this.next.find(w) {{{found}}}", pre("this.next", "w")), StepId(0));
    let then = b.consequence(&format!("{inside} and w != this"), again, &found);
    let otherwise = b.step(Rule::Skip, &format!("{{{found}}} skip {{{found}}}"));
    let otherwise = b.consequence(&format!("{inside} and not (w != this)"), otherwise, &found);
    let body =
        b.step(Rule::Conditional(then, otherwise), &format!("{{{inside}}} {body} {{{found}}}"));
    let [inner, outer] = ["this.next, w", "this, e"].map(|arguments| {
        let passing = b.assign(&format!("this, w := {arguments}"), &inside);
        b.block(passing, body)
    });
    b.assumption(0).body = inner;
    let whole = b.assume(&format!("{{{}}} this.find(e) {{{found}}}", pre("this", "e")), outer);
    b.claim(whole);
    b
}

#[test]
fn find_returns_only_if_the_object_is_in_the_list() {
    accepts(&find());
}
