//! Random applications of the rules, made with no regard to side conditions. If the checker
//! accepts one whose premises hold in every state of a finite model, so must its conclusion.

use super::trials;
use crate::statement_rules::{FIRST, SECOND};
use crate::support::{grammar::*, *};
use std::collections::BTreeMap;

const VARIABLES: &str = "var x, z: int; local u: int; var o: object; field f: int;";

const GRAMMAR: Grammar = &[
    ('x', "x | z | z | u"),
    ('t', "0 | 1 | $x | $x | $o.f ;; ($t + $t)"),
    ('o', "this | o | o | null"),
    ('B', "true | ($t = $t) | ($x = $t) | ($t < $t) | ($o = $o) | ($o != null)"),
    (
        'p',
        "$B | $B ;; ($p and $p) | ($p or $p) | (not $p) | (forall i: object :: i.f = $t) \
           | ((lambda i: object :: i.f + $t)[$o] = $t) | ((choose i: int :: i < $t) = $t)",
    ),
    (
        'S',
        "skip | $x := $t | $x := $t | $o.f := $t | $C ;; begin $S; $S end | if $B -> $S fi \
           | while $B do $S od | begin local u := $t; $S end | this := $o",
    ),
];

/// The text before ` @ ` gives the rule its variables or pairs.
type Template = (&'static str, fn(&mut Builder, &str) -> Rule);

#[rustfmt::skip]
const TEMPLATES: &[Template] = &[
    ("|- {$p1} skip {$p1}", |_, _| Rule::Skip),
    ("|- {with $x1 := $t1 :: $p1} $x1 := $t1 {$p1}", |_, _| Rule::Assignment),
    ("|- {with this, $x1 := $o1, $t1 :: $p1} this, $x1 := $o1, $t1 {$p1}", |_, _| Rule::ParallelAssignment),
    ("|- {if $o1 = $o2 then $t1 else $o1.f fi = $t2} $o2.f := $t1 {$o1.f = $t2}", |_, _| Rule::InstanceAssignment),
    ("{$p1} $S1 {$p2}, {$p2} $S2 {$p3} |- {$p1} $S1; $S2 {$p3}", |_, _| Rule::Composition(FIRST, SECOND)),
    ("{$p1 and $B1} $S1 {$p2}, {$p1 and not $B1} $S2 {$p2} |- {$p1} if $B1 then $S1 else $S2 fi {$p2}", |_, _| Rule::Conditional(FIRST, SECOND)),
    ("{$p1 and $B1} $S1 {$p1} |- {$p1} while $B1 do $S1 od {$p1 and not $B1}", |_, _| Rule::Loop(FIRST)),
    ("{$p1 and $B1 and $x1 = $t1} $x2 := $t2 {$p1 and ($t1 < $x1 and 0 <= $x1)} |- {$p1} while $B1 do $x2 := $t2 od {$p1 and not $B1}", |_, _| Rule::LoopII(FIRST)),
    ("{$B1 and 0 < x and $x1 = x} x := $t1 {$B1 and (x < $x1 and 0 <= $x1)} |- {$B1} while 0 < x do x := $t1 od {$B1 and not (0 < x)}", |_, _| Rule::LoopII(FIRST)),
    ("~$p1 and $p2, $p1 @ {$p1} $S1 {$p3} |- {$p1 and $p2} $S1 {$p3}", |b, clause| Rule::Consequence(Some(lemma(b, clause)), FIRST, None)),
    ("~$p1 and $p2, $p1 @ {$p3} $S1 {$p1 and $p2} |- {$p3} $S1 {$p1}", |b, clause| Rule::Consequence(None, FIRST, Some(lemma(b, clause)))),
    ("{$p1 and $B1} $S1 {$p2} |- {$p1} if $B1 -> $S1 fi {$p2}", |_, _| Rule::Failure(FIRST)),
    ("~$B1 and $p1, $B1 @ {$B1 and $p1} $S1 {$p2} |- {$B1 and $p1} if $B1 -> $S1 fi {$p2}", |b, clause| Rule::FailureII(lemma(b, clause), FIRST)),
    ("{$p1} u := $t1; $S1 {$p2} |- {$p1} begin local u := $t1; $S1 end {$p2}", |_, _| Rule::Block(FIRST)),
    ("{$p1} this := $o1; $S1 {$p2} |- {$p1} begin local this := $o1; $S1 end {$p2}", |_, _| Rule::Block(FIRST)),
    ("{$p1} $S1 {$p3}, {$p2} $S1 {$p3} |- {$p1 or $p2} $S1 {$p3}", |_, _| Rule::Disjunction(FIRST, SECOND)),
    ("{$p1} $S1 {$p3}, {$p2} $S1 {$p4} |- {$p1 and $p2} $S1 {$p3 and $p4}", |_, _| Rule::Conjunction(FIRST, SECOND)),
    ("$x1 @ {$p1} $S1 {$p2} |- {exists $x1: int :: $p1} $S1 {$p2}", |b, x| Rule::ExistsIntroduction(FIRST, b.term_list(x).into())),
    ("{$p1} $S1 {$p2} |- {$p3 and $p1} $S1 {$p3 and $p2}", |_, _| Rule::Invariance(FIRST)),
    ("$x1 := $t1 @ {$p1} $S1 {$p2} |- {with $x1 := $t1 :: $p1} $S1 {with $x1 := $t1 :: $p2}", |b, pairs| Rule::Substitution(FIRST, b.pairs(pairs))),
    ("{$p1 and $o1 != null} $C1 {$p2} |- {$p1} $C1 {$p2}", |_, _| Rule::Weakening(FIRST)),
];

/// `p ∧ q → p`, which the checker rejects if a slip has made it something else.
fn lemma(b: &mut Builder, clause: &str) -> LogicId {
    let clause = b.clause(clause);
    b.add_logic(LogicRule::Resolution(vec![Premise::Connective(clause[0].term())]), clause)
}

const ARRAYS: &str = "var x: int; var a: int -> int; local u: int -> int; field f: int -> int;
    function h(a): int := a[0] + a[1];";

const ARRAY_GRAMMAR: Grammar = &[
    ('t', "0 | 1 | x ;; $a[$t] | h($a)"),
    ('a', "a | u | $o.f ;; $a[$t := $t]"),
    ('v', "a | u"),
    ('o', "this | null"),
    ('p', "($t = $t) | ($a = $a) | ($a[$t] = $t) | ((lambda i: int :: $a[i + $t]) = $a)"),
    (
        'S',
        "$v := $a | $v[$t] := $t | $o.f := $a | x := $t | begin local u := $a; u[$t] := $t; a := u end",
    ),
];

#[rustfmt::skip]
const ARRAY_TEMPLATES: &[Template] = &[
    ("|- {with $v1 := $a1 :: $p1} $v1 := $a1 {$p1}", |_, _| Rule::Assignment),
    ("|- {if $o1 = $o2 then $a1 else $o1.f fi[x] = 0} $o2.f := $a1 {$o1.f[x] = 0}", |_, _| Rule::InstanceAssignment),
    ("|- {if $o1 = $o2 then $a1 else $o1.f fi = $a2} $o2.f := $a1 {$o1.f = $a2}", |_, _| Rule::InstanceAssignment),
    ("{$p1} u := $a1; $S1 {$p2} |- {$p1} begin local u := $a1; $S1 end {$p2}", |_, _| Rule::Block(FIRST)),
    ("{true} $S1 {true} |- {$p1 and true} $S1 {$p1 and true}", |_, _| Rule::Invariance(FIRST)),
];

#[test]
fn an_accepted_step_about_whole_arrays_has_a_true_conclusion() {
    let mut empty = Builder::from_statement(&format!("system PO+; {ARRAYS}"));
    empty.additions();
    let states = Model::finite(&empty, 2).all_states();
    let (mut tried, mut accepted, mut stopped) = (0, BTreeMap::new(), 0);
    for mut rng in trials(600) {
        let ((template, rule), mut b) = (rng.choice(ARRAY_TEMPLATES).unwrap(), empty.clone());
        let (text, rule) = (fill(template, ARRAY_GRAMMAR, 2, &mut rng), rule(&mut b, ""));
        let (premises, conclusion) = b.infer(rule.clone(), &text);
        let model = Model::finite(&b, 2);
        let holds = |&formula: &Formula| !states.iter().any(|state| model.refutes(formula, state));
        tried += 1;
        if premises.iter().all(holds) {
            let (is_accepted, is_true) = (b.last_step().is_ok(), holds(&conclusion));
            assert!(is_true || !is_accepted, "{text}");
            *accepted.entry(rule.name()).or_insert(0) += usize::from(is_accepted);
            stopped += usize::from(!is_true);
        }
    }
    let total: usize = accepted.values().sum();
    println!("whole arrays: {tried} tried, {total} accepted, {stopped} unsound and rejected");
    assert!(accepted.len() == 4 && accepted.values().all(|&count| count >= 3), "{accepted:?}");
    assert!(stopped >= 40);
}

#[test]
fn an_accepted_step_with_true_premises_has_a_true_conclusion() {
    let states = Model::finite(&Builder::from_statement(&format!("system PO+; {VARIABLES}")), 2)
        .all_states();
    let (mut tried, mut accepted, mut stopped) = (0, BTreeMap::new(), 0);
    for mut rng in trials(8000) {
        let (system, (template, rule)) =
            (rng.choice(SYSTEMS).unwrap(), rng.choice(TEMPLATES).unwrap());
        let (head, call) = match system.contains('O') {
            true => ("method m(u)", "$o.m($t)"),
            false => ("procedure m(this, u)", "m($o, $t)"),
        };
        let grammar = [GRAMMAR, &[('C', call)]].concat();
        let body = rng.choice(["skip", "x := u", "this.f := x", "u := x", "o := this"]).unwrap();
        let mut b = Builder::from_statement(&format!(
            "system {system}; {VARIABLES} {head} begin {body} end"
        ));
        let text = fill(template, &grammar, 1, &mut rng);
        let (operands, inference) = text.split_once(" @ ").unwrap_or(("", &text));
        let rule = rule(&mut b, operands);
        let (premises, conclusion) = b.infer(rule.clone(), inference);
        let model = Model::finite(&b, 2);
        let holds = |&formula: &Formula| !states.iter().any(|state| model.refutes(formula, state));
        tried += 1;
        if !premises.iter().all(holds) {
            continue;
        }
        let is_accepted = matches!(
            b.check(),
            Ok(_) | Err(Rejection::Invalid { place: Place::Assumption(..), .. })
        );
        let is_true = holds(&conclusion);
        assert!(is_true || !is_accepted, "{system}, {}, with {body}: {text}", rule.name());
        *accepted.entry(rule.name()).or_insert(0) += usize::from(is_accepted);
        stopped += usize::from(!is_true);
    }
    let total: usize = accepted.values().sum();
    println!(
        "rules: {tried} tried, {total} accepted with true premises, {stopped} unsound and rejected"
    );
    assert!(accepted.len() == 18 && accepted.values().all(|&count| count >= 3), "{accepted:?}");
    assert!(stopped >= 200);
}
