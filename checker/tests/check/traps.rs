//! Where a literal reading of the paper goes wrong. Each forgery is complete but for one fault.
//! Those about termination are in `termination.rs`.

use crate::paper::{call_of_skip, null_call_by_weakening};
use crate::support::*;

const OCCURS: &str = "must not occur in the statement or the declarations";
const NOT_IN_SYSTEM: &str = "not in this proof system";

/// Claims what the last step concludes, and asserts that this step is the one rejected.
#[track_caller]
fn rejects_last(mut b: Builder, condition: &str) {
    let last = b.derivation.steps.len() - 1;
    b.claim(StepId(last as u32));
    rejects(&b, Place::Step(Own, last), condition);
}

#[test]
fn this_is_free_in_a_field_after_a_block() {
    let (mut b, block) = call_of_skip("PO+", "o", "this.f = 1");
    let call = b.assume("{o.f = 1} o.m() {this.f = 1}", block);
    b.claim(call);
    rejects(&b, Place::Step(Own, block.index()), "not be free in the postcondition");
}

#[test]
fn passing_the_receiver_substitutes_for_this_in_a_field() {
    let mut b = Builder::new("PO+", "method m() begin x := this.f end");
    let passing = b.step(Rule::ParallelAssignment, "{this.f = 1} this := o {this.f = 1}");
    let body = b.assign("x := this.f", "x = 1");
    let block = b.block(passing, body);
    let call = b.assume("{this.f = 1} o.m() {x = 1}", block);
    b.claim(call);
    rejects(&b, Place::Step(Own, 0), "after substitution");
}

#[test]
fn this_occurs_in_a_statement_that_reads_a_field_and_in_every_method() {
    let cases = [("", "x := this.f", "x = 1"), ("method m() begin skip end", "x := 1", "true")];
    for (declarations, assignment, post) in cases {
        let mut b = Builder::new("PO+", declarations);
        let premise = b.assign(assignment, post);
        let premise = b.consequence("this.f = 1", premise, post);
        let mut quantified = b.clone();
        let rule = Rule::ExistsIntroduction(premise, quantified.term_list("this").into());
        quantified.step(rule, &format!("{{exists i: object :: i.f = 1}} {assignment} {{{post}}}"));
        rejects_last(quantified, OCCURS);
        let rule = Rule::Substitution(premise, b.pairs("this := o"));
        b.step(rule, &format!("{{o.f = 1}} {assignment} {{{post}}}"));
        rejects_last(b, OCCURS);
    }
}

#[test]
fn change_includes_free_locals_this_and_the_fields_of_every_object() {
    for (axiom, assignment, invariant) in [
        (Rule::Assignment, "u := 1", "u = 0"),
        (Rule::Assignment, "this := o", "this.f = 0"),
        (Rule::InstanceAssignment, "o.f := 1", "this.f = 0"),
    ] {
        let mut b = Builder::new("PO+", "");
        let premise = b.step(axiom, &format!("{{true}} {assignment} {{true}}"));
        let kept = format!("{{{invariant} and true}}");
        b.step(Rule::Invariance(premise), &format!("{kept} {assignment} {kept}"));
        assert_eq!(b.last_step(), Err("the statement must not change the invariant"));
    }
}

#[test]
fn a_call_changes_neither_this_nor_the_formals() {
    let mut b = Builder::new("PO+", "method m(u) begin u := 1 end");
    let (passing, body) = (b.assign("this, u := o, 2", "true"), b.assign("u := 1", "true"));
    let block = b.block(passing, body);
    let call = b.assume("{true} o.m(2) {true}", block);
    b.step(Rule::Invariance(call), "{this.f = u and true} o.m(2) {this.f = u and true}");
    accepts(&b);
}

#[test]
fn a_declaration_cannot_hide_what_it_or_its_callees_change() {
    for hidden in 0..2 {
        let mut b = Builder::new("PO+", "method m() begin x := 1 end method k() begin o.m() end");
        b.derivation.declarations[hidden].changes.clear();
        rejects(&b, Place::Declaration(Own, hidden), "can change must be listed");
    }
}

#[test]
fn weakening_and_failure_are_not_for_strong_correctness() {
    let b = null_call_by_weakening("SPO+");
    assert_row("weakening", b.last_step(), NOT_IN_SYSTEM);
    let mut b = Builder::new("SPO+", "");
    let body = b.step(Rule::Skip, "{true and false} skip {true and false}");
    b.step(Rule::Failure(body), "{true} if false -> skip fi {true and false}");
    rejects_last(b, NOT_IN_SYSTEM);
}

#[test]
fn an_assumption_needs_a_recursion_rule_that_proves_every_body() {
    let (mut b, block) = call_of_skip("PO+", "o", "true");
    let mut undischarged = b.clone();
    undischarged.step(Rule::Assumption(AssumptionId(0)), "{true} o.m() {false}");
    rejects_last(undischarged, "no such assumption");
    b.assume("{true} o.m() {true}", block);
    let second = b.assume("{true} o.m() {false}", block);
    b.claim(second);
    rejects(&b, Place::Assumption(Own, 1), "the assumption's own assertions");
}

#[test]
fn no_local_occurs_free_in_a_declaration_or_a_claim() {
    const FREE: &str = "a local variable must not occur free";
    for body in [
        "x := u",
        "u := 1",
        "a[u] := 1",
        "begin local u := u; skip end",
        "begin local u := 1; skip end; x := u",
    ] {
        let b = Builder::new("PO+", &format!("method m(v) begin {body} end"));
        rejects(&b, Place::Declaration(Own, 0), FREE);
        let b = Builder::new("PO+", &format!("claim t: {{true}} {body} {{true}}"));
        rejects(&b, Place::Claim(Own, 0), FREE);
    }
    rejects(
        &Builder::new("PR+", "procedure m() begin o := this end"),
        Place::Declaration(Own, 0),
        FREE,
    );
}

#[test]
fn this_is_not_known_to_differ_from_null() {
    let derive = |p: &str| {
        let (mut b, block) = call_of_skip("SPO+", "this", "true");
        let block = b.consequence(p, block, "true");
        let call = b.assume(&format!("{{{p}}} this.m() {{true}}"), block);
        let proof = b.lemma(LogicRule::Resolution(vec![]), &format!("~{p}, this != null"));
        b.assumption(0).non_null = Some((b.term("this != null"), proof));
        b.claim(call);
        b
    };
    accepts(&derive("this != null"));
    assert_row("no axiom", derive("true").last_lemma(), "must propagate to a conflict");
}

#[test]
fn witnesses_stay_out_of_assertions() {
    // Substitution takes a witness for a leaf, yet its value depends on its free variables.
    let mut b = Builder::new("PO+", "");
    let p = "witness(exists i: int :: i = x) = 0";
    b.step(Rule::Skip, &format!("{{{p}}} skip {{{p}}}"));
    assert_eq!(b.last_step(), Err("a witness may stand only in a logic step"));
}

#[test]
fn real_code_holds_no_binder_and_no_test_of_arrays() {
    for value in [
        "forall i: int :: i = x",
        "choose i: bool :: i",
        "(lambda i: int :: p)[0]",
        "a = b",
        "if p then a else b fi[0] = 0",
    ] {
        let mut b = Builder::new("PO+", "");
        b.additions();
        b.statement(&format!("p := {value}"));
        rejects(&b, Place::Statement(Own, 0), "real code may hold no");
    }
    // Not even a ghost may be given a witness, since nothing is substituted within one.
    for target in ["p", "seen"] {
        let mut b = Builder::new("PO+", "ghost var seen: bool;");
        b.statement(&format!("{target} := witness(exists i: bool :: i)"));
        rejects(&b, Place::Statement(Own, 0), "only in a logic step");
    }
}

#[test]
fn a_dispatch_that_ends_in_failure_cannot_be_passed_on_null() {
    let mut b = Builder::new("SPO+", "");
    let body = b.step(Rule::Skip, "{o = null} skip {o = null}");
    let rule = Rule::FailureII(b.tautology("~o = null, o = null"), body);
    b.step(rule, "{o = null} if false -> skip fi {o = null}");
    rejects_last(b, "must prove the implication");
}

#[test]
fn the_derivation_must_be_of_the_claim() {
    for claim in ["{true} skip {p}", "{p} p := false {p}", "{p} skip {false}"] {
        let mut b = Builder::new("PO+", &format!("claim t: {claim}"));
        rejects(&b, Place::Claim(Own, 0), "what its step concludes");
        b.step(Rule::Skip, "{p} skip {p}");
        rejects(&b, Place::Claim(Own, 0), "what its step concludes");
    }
    let rejection = hoarstone_check::check(&Builder::new("PR+", "").encode()).unwrap_err();
    assert_eq!(rejection.to_string(), "the certificate: there must be a claim");
}

#[test]
fn no_rule_copies_a_body() {
    for rule in [Rule::Block, |block| Rule::Consequence(None, block, None)] {
        let (mut b, block) = call_of_skip("SPO+", "null", "true");
        b.step(rule(block), "{true} null.m() {true}");
        let is_block = matches!(rule(block), Rule::Block(_));
        rejects_last(b, if is_block { "does not apply" } else { "does not fit" });
    }
}

#[test]
fn a_name_cannot_pass_for_notation_or_for_another_name() {
    let mut b = Builder::new("PO+", "method m() begin skip end");
    let step = b.step(Rule::Skip, "{p and not q} skip {p and not q}");
    b.claim(step);
    let q = b.variable("q").index();
    for name in ["", "true", "this", "null", "1x", "p or q", "р", "q\u{1b}[2K", "q\n", "x'"] {
        let [mut variable, mut method, mut claim] = [b.clone(), b.clone(), b.clone()];
        variable.variables[q].name = name.into();
        method.derivation.declarations[0].name = name.into();
        claim.derivation.claims[0].name = name.into();
        rejects(&variable, Place::Variable(q), "plain identifier");
        rejects(&method, Place::Declaration(Own, 0), "plain identifier");
        rejects(&claim, Place::Claim(Own, 0), "plain identifier");
    }
    let [mut variables, mut methods, mut claims] = [b.clone(), b.clone(), b.clone()];
    variables.variables[q].name = "p".into();
    methods.derivation.declarations.extend(b.derivation.declarations.clone());
    claims.derivation.claims.extend(b.derivation.claims.clone());
    let mut functions =
        Builder::new("PO+", "function h(): bool := true; function k(): bool := false;");
    let step = functions.step(Rule::Skip, "{h() or k()} skip {h() or k()}");
    functions.claim(step);
    functions.functions[1].name = "h".into();
    for twice in [variables, methods, claims, functions] {
        rejects(&twice, Place::Certificate, "must be distinct");
    }
}
