//! The laws of datatypes: accepted cases, and a rejected one for each condition.

use crate::support::{Expected::*, *};

const ITEMS: &str = "
    datatype T with size weight;
    datatype L = Nil() | One(only: T) | Cons(head: int, tail: L) with size nodes;
    datatype Pair = Both(left: int, right: int) | Swapped(first: int, second: int) with size parts;
    datatype Box = Boxed(content: int) with size boxes;
    var t: T; var l, m: L;
    function odd(x): bool := x mod 2 = 1; function big(x): bool := 1 < x;
    function below(l): int := -1; function drop(x, l): L := Nil(); function shorter(l): L := Nil();
    datatype P = Class(member: int) up to odd with size rank;
    datatype Bag = Bagged(list: L) up to below with size bags;
    var k: P; function zero(x): P := Class(0);";

#[track_caller]
fn table(law: Law, rows: &[(&str, Expected)]) {
    let empty = Builder::new("PR+", ITEMS);
    for &(clause, expected) in rows {
        let mut b = empty.clone();
        b.law(law, clause);
        assert_clause(&b, clause, expected, &["must be an instance of the law"]);
    }
}

#[test]
fn selection() {
    table(
        Law::Selection,
        &[
            ("head(Cons(x, l)) = x", Accepted),
            ("tail(Cons(x, l)) = l", Accepted),
            ("right(Both(x, y)) = y", Accepted),
            ("right(Both(x, y)) = x", False),
            ("first(Both(x, y)) = x", False),
            ("tail(One(t)) = Nil()", False),
            ("~head(Cons(x, l)) = x", False),
            ("head(Cons(x, l)) < x", False),
            ("tail(drop(x, l)) = l", False),
            ("shorter(Cons(x, l)) = l", False),
            ("boxes(Boxed(x)) = x", False),
            ("member(Class(x)) = x", False),
            ("x = head(Cons(x, l))", Misshapen),
            ("head(Cons(x, l)) = x, p", Misshapen),
            ("", False),
        ],
    );
}

#[test]
fn distinctness() {
    table(
        Law::Distinctness,
        &[
            ("~Nil() = Cons(x, l)", Accepted),
            ("~Swapped(x, y) = Both(x, y)", Accepted),
            ("~Cons(x, l) = Cons(y, l)", False),
            ("Nil() = Cons(x, l)", False),
            ("~Nil() = drop(x, l)", False),
            ("~tail(l) = Nil()", False),
            ("~l = Nil()", False),
            ("~Class(0) = Class(2)", False),
            ("Nil() != Cons(x, l)", Misshapen),
        ],
    );
}

#[test]
fn exhaustion() {
    table(
        Law::Exhaustion,
        &[
            ("l = Nil(), l = One(only(l)), l = Cons(head(l), tail(l))", Accepted),
            ("k = Class(member(k))", Accepted),
            ("l = Nil(), l = One(only(l))", False),
            ("l = Nil(), l = Nil(), l = Cons(head(l), tail(l))", False),
            ("l = Nil(), m = One(only(l)), l = Cons(head(l), tail(l))", False),
            ("l = Nil(), l = One(only(m)), l = Cons(head(l), tail(l))", False),
            ("l = Nil(), ~l = One(only(l)), l = Cons(head(l), tail(l))", False),
            ("l = Nil(), l = One(only(l)), l = Cons(nodes(l), tail(l))", False),
            ("l = Nil(), l = One(only(l)), l = drop(head(l), tail(l))", False),
            ("t = only(l)", False),
            ("x = y", False),
            ("a = b", False),
            ("", False),
            ("l = One(only(l)), l = Nil(), l = Cons(head(l), tail(l))", Misshapen),
            ("k = Class(member(k)), p", Misshapen),
        ],
    );
}

#[test]
fn a_size_is_not_negative() {
    table(
        Law::SizeSign,
        &[
            ("0 <= nodes(l)", Accepted),
            ("0 <= weight(t)", Accepted),
            ("0 <= rank(k)", Accepted),
            ("1 <= weight(t)", False),
            ("0 < weight(t)", False),
            ("~0 <= nodes(l)", False),
            ("0 <= below(l)", False),
            ("0 <= head(l)", False),
            ("0 <= x", False),
        ],
    );
}

#[test]
fn a_part_is_smaller() {
    table(
        Law::SizeOfPart,
        &[
            ("nodes(l) < nodes(Cons(x, l))", Accepted),
            ("weight(t) < nodes(One(t))", Accepted),
            ("nodes(m) < nodes(Cons(x, l))", False),
            ("~nodes(l) < nodes(Cons(x, l))", False),
            ("nodes(l) < nodes(drop(x, l))", False),
            ("nodes(l) < nodes(tail(l))", False),
            ("nodes(l) < head(Cons(x, l))", False),
            ("head(l) < nodes(Cons(x, l))", False),
            ("nodes(l) < bags(Bagged(l))", False),
            ("nodes(l) <= nodes(Cons(x, l))", Misshapen),
        ],
    );
}

#[test]
fn classes_are_equal_where_their_views_are() {
    table(
        Law::Quotient,
        &[
            ("Class(x) = Class(y) <==> odd(x) = odd(y)", Accepted),
            ("Bagged(l) = Bagged(m) <==> below(l) = below(m)", Accepted),
            ("~Class(x) = Class(y) <==> odd(x) = odd(y)", False),
            ("Class(x) = Class(y) <==> odd(z) = odd(y)", False),
            ("Class(x) = Class(y) <==> odd(x) = odd(z)", False),
            ("Class(x) = Class(y) <==> big(x) = big(y)", False),
            ("Class(x) = Class(y) <==> odd(x) = big(y)", False),
            ("Class(x) = zero(y) <==> odd(x) = odd(y)", False),
            ("zero(x) = Class(y) <==> odd(x) = odd(y)", False),
            ("Boxed(x) = Boxed(y) <==> odd(x) = odd(y)", False),
            ("only(l) = only(m) <==> below(l) = below(m)", False),
            ("head(l) = head(m) <==> below(l) = below(m)", False),
            ("odd(x) = odd(y) <==> Class(x) = Class(y)", Misshapen),
        ],
    );
}

/// Integers with the same remainder are one class.
pub fn parity() -> Builder {
    let items = "function rest(x): int := x mod 2; datatype P = Class(member: int) up to rest with size rank;";
    let mut b = Builder::new("PR+", items);
    let (same, alike) = ("Class(x) = Class(y)", "rest(x) = rest(y)");
    let law = b.law(Law::Quotient, &format!("{same} <==> {alike}"));
    let premises = vec![Premise::Step(law), Premise::Connective(b.logic[0].clause[0].term())];
    let backwards = b.lemma(LogicRule::Resolution(premises), &format!("{same}, ~{alike}"));
    let unfolded = ["x", "y"].map(|it| format!("rest({it}) = {it} mod 2"));
    let [first, second] = unfolded.clone().map(|it| b.lemma(LogicRule::Unfolding, &it));
    let pre = "x mod 2 = y mod 2";
    let views = b.congruence("", &format!("~{}, ~{}, ~{pre}, {alike}", unfolded[0], unfolded[1]));
    let premises = [first, second, views, backwards].map(Premise::Step).into();
    let proof = b.lemma(LogicRule::Resolution(premises), &format!("~{pre}, {same}"));
    let skip = b.step(Rule::Skip, &format!("{{{same}}} skip {{{same}}}"));
    let step =
        b.step(Rule::Consequence(Some(proof), skip, None), &format!("{{{pre}}} skip {{{same}}}"));
    b.claim(step);
    b
}

#[test]
fn a_claim_about_a_quotient_is_proved() {
    accepts(&parity());
}
