//! The fine points of `docs/format.md` and `docs/rules.md`, on which a second checker must agree.

use crate::recursion::spin;
use crate::support::*;
use LogicRule::{Equality, Instantiation, Resolution};

const NO_CONFLICT: &str = "must propagate to a conflict";
const SUBSTITUTED: &str = "the postcondition after substitution";

/// A second entry with the same content as the term's.
fn duplicate(b: &mut Builder, term: TermId) -> TermId {
    let node = b.terms[term.index()].clone();
    b.push(node)
}

#[track_caller]
fn assert_lemma(rule: impl FnOnce(&mut Builder) -> LogicRule, clause: &str, expected: &str) {
    let mut b = Builder::new("PR+", "");
    let rule = rule(&mut b);
    b.lemma(rule, clause);
    assert_row(clause, b.last_lemma(), expected);
}

#[test]
fn frozen_variables_count_outside_total_correctness_too() {
    let mut b = spin("PR+");
    b.recursion().frozen = vec![VariableId(999)];
    accepts(&b);
    b.recursion().frozen = vec![VariableId(999); 2];
    rejects(&b, Place::Recursion(Own), "distinct");
    for (frozen, expected) in [("z", ACCEPTED), ("y", "are constants")] {
        let mut b = Builder::new("PR+", "");
        b.recursion().frozen = vec![b.variable(frozen)];
        let premise = b.step(Rule::Skip, "{y = 0} skip {y = 0}");
        let rule = Rule::Substitution(premise, b.pairs("y := 1"));
        b.step(rule, "{1 = 0} skip {1 = 0}");
        assert_row(frozen, b.last_step(), expected);
    }
}

#[test]
fn every_entry_of_changes_counts_as_changed() {
    for (listed, expected) in [("y", ACCEPTED), ("x", "must not change the invariant")] {
        let mut b = Builder::new("PR+", "procedure m() begin skip end");
        b.derivation.declarations[0].changes = vec![b.variable(listed); 2];
        b.infer(Rule::Invariance(StepId(1)), "{p} m() {q} |- {x = 0 and p} m() {x = 0 and q}");
        assert_row(listed, b.last_step(), expected);
    }
    let mut b = Builder::new("PR+", "procedure m() begin skip end procedure k() begin m() end");
    b.derivation.declarations[0].changes = vec![VariableId(999)];
    rejects(&b, Place::Declaration(Own, 1), "must be listed");
    b.derivation.declarations[1].changes = vec![VariableId(999)];
    accepts(&b);
}

#[test]
fn substitution_admits_a_duplicate_only_where_a_target_lies_in_the_range_of_its_variables() {
    // The variables are numbered in the order g, x, y, z.
    for (assignment, expected) in [("y := 1", ACCEPTED), ("g := 1", SUBSTITUTED)] {
        let mut b = Builder::new("PR+", "");
        let (post, statement) = (b.term("x < z"), b.statement(assignment));
        let pre = duplicate(&mut b, post);
        b.add_step(Rule::Assignment, Formula { pre, statement, post });
        assert_row(assignment, b.last_step(), expected);
    }
    // Here the order is x, z, a, u.
    for (assertion, expected) in [("x < u", ACCEPTED), ("x < z", SUBSTITUTED)] {
        let mut b = Builder::new("PR+", "");
        let (post, statement) = (b.term(assertion), b.statement("a[0] := 1"));
        let pre = duplicate(&mut b, post);
        b.add_step(Rule::Assignment, Formula { pre, statement, post });
        assert_row(assertion, b.last_step(), expected);
    }
}

#[test]
fn an_instance_keeps_the_very_entries_that_hold_no_bound_variable() {
    for (is_copied, expected) in [(false, ACCEPTED), (true, "the body at the given values")] {
        let mut b = Builder::new("PR+", "");
        let [all, x, y] = ["forall i: int :: i < y", "x", "y"].map(|text| b.term(text));
        let y = if is_copied { duplicate(&mut b, y) } else { y };
        let instance = b.push(Term::Binary(Operator::Less, [x, y]));
        let clause = vec![Literal::new(all, false), Literal::new(instance, true)];
        b.add_logic(Instantiation(vec![x]), clause);
        assert_row("instance", b.last_lemma(), expected);
    }
}

#[test]
fn duplicates_are_different_unknowns_until_an_equality_step_lists_them() {
    let mut b = Builder::new("PR+", "");
    let x = b.term("x");
    let sides = [x, duplicate(&mut b, x)];
    let [equal, at_most] = [Operator::Equal, Operator::AtMost]
        .map(|operator| vec![Literal::new(b.push(Term::Binary(operator, sides)), true)]);
    for (rule, clause, expected) in [
        (b.multipliers(&[1]), at_most, "must cancel"),
        (Equality(vec![]), equal.clone(), "must contradict a literal"),
        (Equality(vec![sides]), equal, ACCEPTED),
    ] {
        b.logic = vec![LogicStep { clause, rule }];
        assert_row("duplicates", b.last_lemma(), expected);
    }
}

#[test]
fn the_limit_on_digits_counts_the_sign() {
    let mut b = Builder::new("PR+", "");
    b.number(format!("-{}", "9".repeat(19_999)));
    accepts(&b);
    b.number(format!("-{}", "9".repeat(20_000)));
    assert_eq!(b.check().err(), Some(Rejection::Limit(Limit::Digits)));
}

#[test]
fn globals_locals_and_fields_share_one_order_and_one_name_space() {
    let mut b = Builder::new("PO+", "");
    let step = b.step(Rule::Skip, "{x + u + e.f = g} skip {x + u + e.f = g}");
    b.claim(step);
    let variables = "var e: object;\nfield f: int;\nvar g: int;\nlocal u: int;\nvar x: int;\n";
    assert!(b.printed().contains(variables));
    for other in ["u", "f"] {
        let mut b = b.clone();
        let x = b.variable("x").index();
        b.variables[x].name = other.into();
        rejects(&b, Place::Certificate, "must be distinct");
    }
    // A variable that is not printed may have any name, and so may a claim.
    let y = b.variable("y").index();
    b.variables[y].name = "x".into();
    b.derivation.claims[0].name = "x".into();
    accepts(&b);
}

#[test]
fn the_quantified_literal_comes_first() {
    let at_x = |b: &mut Builder| Instantiation(b.term_list("x"));
    assert_lemma(at_x, "~forall i: int :: i < y, x < y", ACCEPTED);
    assert_lemma(at_x, "x < y, ~forall i: int :: i < y", "the right kind and sort");
    let witness = "witness(exists i: int :: i < y)";
    let rule = |b: &mut Builder| LogicRule::Witness(b.term(witness));
    assert_lemma(rule, &format!("~exists i: int :: i < y, {witness} < y"), ACCEPTED);
    assert_lemma(rule, &format!("{witness} < y, ~exists i: int :: i < y"), "the formula's own");
}

#[test]
fn only_resolution_takes_a_not_for_a_sign() {
    assert_lemma(|_| Resolution(vec![]), "not p, p", ACCEPTED);
    assert_lemma(|b| b.multipliers(&[1]), "~x < x", ACCEPTED);
    assert_lemma(|b| b.multipliers(&[1]), "not (x < x)", "must be an inequality");
    assert_lemma(|_| Equality(vec![]), "~x = y, y = x", ACCEPTED);
    assert_lemma(|_| Equality(vec![]), "x != y, y = x", "must contradict a literal");
    let then = |_: &mut Builder| LogicRule::Schema(Schema::Then);
    assert_lemma(then, "not p, if p then x else y fi = x", "an instance of the schema");
    let at_x = |b: &mut Builder| Instantiation(b.term_list("x"));
    assert_lemma(at_x, "not (forall i: int :: i < y), x < y", "with opposite signs");
}

#[test]
fn resolution_counts_a_repeated_literal_once() {
    let mut b = Builder::new("PR+", "");
    let repeated = b.arithmetic(&[1, 1, 0], "~x < 0, x < 1, x < 1");
    let next = b.arithmetic(&[1, 1], "~x < 1, x < 2");
    b.lemma(Resolution([repeated, next].map(Premise::Step).into()), "~x < 0, x < 2");
    accepts(&b);
}

#[test]
fn resolution_passes_over_an_undecided_premise_and_does_not_come_back() {
    let mut b = Builder::new("PR+", "");
    let [first, middle, last] = ["~x < 0, x < 1", "~x < 1, x < 2", "~x < 2, x < 3"]
        .map(|clause| Premise::Step(b.arithmetic(&[1, 1], clause)));
    let dangling = Premise::Step(LogicId(999));
    for (premises, expected) in [
        (vec![middle, first, last], NO_CONFLICT),
        (vec![middle, first, last, middle], ACCEPTED),
        (vec![first, middle, last, dangling], ACCEPTED),
        (vec![first, middle, dangling, last], "an earlier step"),
    ] {
        let mut b = b.clone();
        b.lemma(Resolution(premises), "~x < 0, x < 3");
        assert_row("premises", b.last_lemma(), expected);
    }
}

#[test]
fn a_connective_that_is_a_premise_need_not_be_closed() {
    let rule = |b: &mut Builder| {
        let (truth, bound) = (b.term("true"), b.add(Term::Bound(0, Sort::BOOL)));
        let open = b.add(Term::Binary(Operator::Or, [truth, bound]));
        Resolution([open, truth].map(Premise::Connective).into())
    };
    assert_lemma(rule, "true", ACCEPTED);
}

#[test]
fn an_implication_may_be_proved_by_either_literal_alone() {
    let mut b = Builder::new("PR+", "");
    let (proof, skip) = (b.arithmetic(&[1, 0], "0 < 1, 0 < 1"), b.formula("{p} skip {p}"));
    let premise = b.add_step(Rule::Skip, skip);
    b.step(Rule::Consequence(None, premise, Some(proof)), "{p} skip {not (not (0 < 1))}");
    accepts(&b);
}

#[test]
fn a_function_that_is_not_recursive_lends_its_measure_but_needs_no_proof() {
    let functions = "function size(x): int := x; function base(x): int := 0; \
                     function h(x): int := if 0 <= x then base(x - 1) else 0 fi;";
    let mut b = Builder::new("PR+", functions);
    b.functions[2].group = b.functions[1].group;
    let falls = below(&["size(x - 1)"], &["size(x)"]);
    let unfolded = ["size(x - 1) = x - 1", "size(x) = x"];
    unfolded.iter().for_each(|equation| _ = b.lemma(LogicRule::Unfolding, equation));
    b.arithmetic(&[1, -1, 1], "~size(x - 1) = x - 1, ~size(x) = x, size(x - 1) < size(x)");
    b.arithmetic(&[-1, 1, 1], "~size(x) = x, ~0 <= x, 0 <= size(x)");
    let proof = b.tautology(&format!("(0 <= x ==> {falls}) and true"));
    let measure = vec![FunctionId(0)];
    b.functions[2].termination = Some(Termination { measure: measure.clone(), proof });
    rejects(&b, Place::Function(2), "make the measure fall");
    b.functions[1].termination = Some(Termination { measure, proof: LogicId(999) });
    accepts(&b);
}

#[test]
fn no_rule_knows_how_many_objects_there_are() {
    // `null` is the one object that every model has, and no step can tell another from it.
    let at_null = |b: &mut Builder| Instantiation(b.term_list("null"));
    assert_lemma(at_null, "exists i: object :: i = o, ~null = o", ACCEPTED);
    for clause in ["~this = null", "this = null", "~o = e"] {
        assert_lemma(|_| Equality(vec![]), clause, "must contradict a literal");
    }
}
