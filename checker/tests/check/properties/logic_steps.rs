//! Random logic steps, many of them slightly wrong. No state may falsify an accepted clause.

use super::trials;
use crate::support::{grammar::*, *};
use LogicRule::{Datatype, *};
use fastrand::Rng;
use std::collections::BTreeMap;

const ITEMS: &str = "var x, y: int; var p, q: bool; var o, e: object; var a, b: int -> int;
    field f: int; function h(x, y): int := if x < y then x * y else x - y fi;
    datatype T with size weight;
    datatype L = Nil() | One(only: T) | Cons(head: int, tail: L) with size nodes;
    var v: T; var l, m: L; function odd(x): bool := x mod 2 = 1;
    datatype P = Class(member: int) up to odd with size rank; var c: P;";

const GRAMMAR: Grammar = &[
    (
        't',
        "x | y | 0 | 1 | -2 | $o.f ;; ($t + $t) | ($t - $t) | ($t * $t) | ($t div $t) | $a[$t] | h($t, $t) \
           | head($l) | nodes($l) | member($k) | (choose o: object :: $p).f",
    ),
    ('a', "a | b ;; $a[$t := $t] | (lambda x: int :: $t)"),
    ('l', "l | m | Nil() | One(v) ;; Cons($t, $l) | Cons($t, $l) | tail($l)"),
    ('k', "c | Class(0) | Class(x) ;; Class($t)"),
    ('o', "o | e | null"),
    (
        'p',
        "p | q | ($t < $t) | ($o = $o) ;; true | false | (not $p) | ($p $c $p) | if $p then $p else $p fi",
    ),
    ('c', "and | or | ==> | <==>"),
    ('<', "< | <= | ="),
    ('+', "+ | - | *"),
    ('~', " | ~"),
    ('Q', "forall | exists"),
];

/// The text before ` @ ` is a list of terms for the rule.
type Template = (&'static str, fn(&mut Builder, Vec<TermId>, &mut Rng) -> LogicRule);

#[rustfmt::skip]
const TEMPLATES: &[Template] = &[
    ("$p1 $c1 $p2 @ $~$p1 $c1 $p2, $~$p1, $~$p2", resolution),
    ("if $p1 then $p2 else $p3 fi @ $~if $p1 then $p2 else $p3 fi, $~$p1, $~$p2", resolution),
    ("$p1 $c1 $p2, $p2 $c2 $p1 @ $~$p1 $c1 $p2, $~$p2 $c2 $p1, $~$p1", resolution),
    ("$~$t1 = $t2, $~$t2 = $t3, $~$t3 = $t1", equality),
    ("$t1 $+1 $t3, $t2 $+1 $t3 @ $~$t1 = $t2, $~$t1 $+1 $t3 = $t2 $+1 $t3", equality),
    ("$Q1 i: object :: i.f < $t1, $Q1 i: object :: i.f < $t2 @ $~$t1 = $t2, $~$Q1 i: object :: i.f < $t1, $~$Q1 i: object :: i.f < $t2", equality),
    ("$~$t1 $< $t2, $~$t2 $< $t1", arithmetic),
    ("$~$t1 $< $t2, $~$t1 + $t3 $< $t2 $+ $t3", arithmetic),
    ("$~$t1 * 2 $< 2 * $t2 + 1, $~$t1 $< $t2", arithmetic),
    ("$~($t1 $+1 $t2) * $t3 $< $t3 * $t1 $+1 $t2 * $t3", arithmetic),
    ("$o1 @ $~$Q o: object :: $p1, $~with o := $o1 :: $p1", |_, values, _| Instantiation(values)),
    ("$o1, $o2 @ $~$Q1 o: object :: $Q1 e: object :: $p1, $~with o, e := $o1, $o2 :: $p1", |_, values, _| Instantiation(values)),
    ("witness($Q1 o: object :: $p1) @ $~$Q1 o: object :: $p1, $~with o := witness($Q1 o: object :: $p1) :: $p1", |_, terms, _| Witness(terms[0])),
    ("$o1, $p1, $p2 @ $~$Q o: object :: $p1 or $p2, ~$p2", generalisation),
    ("h($t1, $t2) = if $t1 < $t2 then $t1 * $t2 else $t1 - $t2 fi", |_, _, _| Unfolding),
    ("~forall x: int :: (forall j: int :: j $< x and 0 <= x ==> (with x := j :: $p1)) ==> $p1, forall x: int :: $p1", |_, _, _| Induction(1)),
    ("$~(lambda x: int :: $t1)[$t2] = (with x := $t2 :: $t1)", |_, _, _| Beta),
    ("(lambda o: object :: $p1)[$o1] = (with o := $o1 :: $p1)", |_, _, _| Beta),
    ("(choose o: object :: $p1), $o1 @ $~with o := $o1 :: $p1, $~with o := (choose o: object :: $p1) :: $p1", choice),
    ("(choose x: int :: x = $t1), $t1 @ ~with x := $t2 :: x = $t1, with x := (choose x: int :: x = $t1) :: x = $t1", choice),
    ("(lambda x: int :: x + $t1), (lambda x: int :: x + $t2) @ ~$t1 = $t2, (lambda x: int :: x + $t1) = (lambda x: int :: x + $t2)", equality),
    ("(choose x: int :: $t1 < x), (choose x: int :: $t2 < x) @ ~$t1 = $t2, (choose x: int :: $t1 < x) = (choose x: int :: $t2 < x)", equality),
    ("$~head(Cons($t1, $l1)) = $t1", |_, _, _| Datatype(Law::Selection)),
    ("tail($l) = $l", |_, _, _| Datatype(Law::Selection)),
    ("member(Class($t1)) = $t1", |_, _, _| Datatype(Law::Selection)),
    ("$~$l = $l", |_, _, _| Datatype(Law::Distinctness)),
    ("~$k = $k", |_, _, _| Datatype(Law::Distinctness)),
    ("$l1 = Nil(), $~$l1 = One(only($l1)), $l1 = Cons(head($l1), tail($l1))", |_, _, _| Datatype(Law::Exhaustion)),
    ("$l1 = Nil(), $l1 = One(only($l1))", |_, _, _| Datatype(Law::Exhaustion)),
    ("$k1 = Class(member($k1))", |_, _, _| Datatype(Law::Exhaustion)),
    ("$~ 0 $< nodes($l)", |_, _, _| Datatype(Law::SizeSign)),
    ("$t <= $t", |_, _, _| Datatype(Law::SizeSign)),
    ("$~nodes($l1) < nodes(Cons($t, $l1))", |_, _, _| Datatype(Law::SizeOfPart)),
    ("nodes($l) < nodes($l)", |_, _, _| Datatype(Law::SizeOfPart)),
    ("$~Class($t1) = Class($t2) <==> odd($t1) = odd($t2)", |_, _, _| Datatype(Law::Quotient)),
];

fn resolution(_: &mut Builder, terms: Vec<TermId>, _: &mut Rng) -> LogicRule {
    Resolution(terms.into_iter().map(Premise::Connective).collect())
}

fn equality(_: &mut Builder, terms: Vec<TermId>, _: &mut Rng) -> LogicRule {
    Equality(terms.as_chunks().0.to_vec())
}

fn choice(_: &mut Builder, terms: Vec<TermId>, _: &mut Rng) -> LogicRule {
    Choice([terms[0], terms[1]])
}

/// Takes more multipliers than it needs; the test drops the rest.
fn arithmetic(b: &mut Builder, _: Vec<TermId>, rng: &mut Rng) -> LogicRule {
    b.multipliers(&[(); 2].map(|_| rng.choice([1, 1, 1, 2, -1, 0]).unwrap()))
}

/// From `q → p ∨ q`, over the given term.
fn generalisation(b: &mut Builder, terms: Vec<TermId>, _: &mut Rng) -> LogicRule {
    let either = b.add(Term::Binary(Operator::Or, [terms[1], terms[2]]));
    let clause = vec![Literal::new(either, true), Literal::new(terms[2], false)];
    let premise = b.add_logic(Resolution(vec![Premise::Connective(either)]), clause);
    Generalisation(premise, [terms[0]].into())
}

/// A schema's clause with random terms for its variables.
fn schema_template(clause: &str) -> String {
    let holes =
        [("x", "$t1"), ("y", "$t2"), ("z", "$t3"), ("p", "$p1"), ("a", "$a1"), ("b", "$a2")];
    let piece = |piece: &str| {
        let (word, rest) =
            piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphabetic()).len());
        format!("{}{rest}", holes.iter().find(|hole| hole.0 == word).map_or(word, |hole| hole.1))
    };
    clause.split_inclusive(|c: char| !c.is_alphabetic()).map(piece).collect()
}

#[test]
fn an_accepted_clause_is_true_in_every_state() {
    let empty = Builder::from_statement(&format!("system PR+; {ITEMS}"));
    let mut rng = Rng::with_seed(0);
    let [standard, finite] = [Model::standard(&empty), Model::finite(&empty, 3)]
        .map(|model| Vec::from_iter((0..60).map(|_| model.random_state(&mut rng))));
    let (mut tried, mut accepted, mut stopped) = (0, BTreeMap::new(), 0);
    for mut rng in trials(8000) {
        let mut b = empty.clone();
        let (schema, clause) = rng.choice(crate::logic::SCHEMAS).unwrap();
        let chosen = TEMPLATES.get(rng.usize(..TEMPLATES.len() + 6));
        let template = chosen.map_or_else(|| schema_template(clause), |(text, _)| text.to_string());
        let text = fill(&template, GRAMMAR, 2, &mut rng);
        let (terms, clause) = text.split_once(" @ ").unwrap_or(("", &text));
        let (terms, clause) = (b.term_list(terms), b.clause(clause));
        let mut rule = chosen.map_or(Schema(schema), |(_, rule)| rule(&mut b, terms, &mut rng));
        if let Arithmetic(multipliers) = &mut rule {
            multipliers.truncate(clause.len());
        }
        b.add_logic(rule.clone(), clause.clone());
        // Only a finite model can tell that a formula holds of all integers.
        let (model, states) = match rule {
            Induction(_) | Schema(hoarstone_format::Schema::Extensionality) => {
                (Model::finite(&b, 3), &finite)
            }
            _ => (Model::standard(&b), &standard),
        };
        let is_false = states.iter().any(|state| model.refutes_clause(&clause, state));
        let is_accepted = b.check().is_ok();
        assert!(!(is_accepted && is_false), "{rule:?}: {text}");
        let name = if let Datatype(law) = rule { format!("{law:?}") } else { rule.name().into() };
        *accepted.entry(name).or_insert(0) += usize::from(is_accepted);
        (tried, stopped) = (tried + 1, stopped + usize::from(is_false));
    }
    let total: usize = accepted.values().sum();
    println!("logic steps: {tried} tried, {total} accepted, {stopped} false and rejected");
    assert!(accepted.len() == 17 && accepted.values().all(|&count| count >= 10), "{accepted:?}");
    assert!(stopped >= 1000);
}
