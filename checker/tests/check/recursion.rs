//! RECURSION I, II and III.

use crate::support::*;

const ASSUMPTION: Place = Place::Assumption(Own, 0);
const BLOCK: &str = "the block that the call runs";
const ASSERTIONS: &str = "from the assumption's own assertions";

/// `{o ≠ null ∧ x = 1} o.set(x) {g = 1}`, or the same of a procedure.
pub fn setter(system: &str) -> Builder {
    let (head, call, passing) = match system.contains('O') {
        true => ("method set(u)", "o.set(x)", "this, u := o, x"),
        false => ("procedure set(u)", "set(x)", "u := x"),
    };
    let other = head.replace("set", "other");
    let mut b = Builder::new(system, &format!("{head} begin g := u end {other} begin skip end"));
    let (passing, body) = (b.assign(passing, "u = 1"), b.assign("g := u", "g = 1"));
    let block = b.block(passing, body);
    let block = b.consequence("o != null and x = 1", block, "g = 1");
    let call = b.assume(&format!("{{o != null and x = 1}} {call} {{g = 1}}"), block);
    if system == "SPO+" {
        b.prove_receiver(0, "o != null");
    }
    b.claim(call);
    b
}

/// Puts another formula in place of the assumption, the step that concludes it, and the claim.
fn reassume(mut b: Builder, formula: &str) -> Builder {
    let formula = b.formula(formula);
    b.assumption(0).formula = formula;
    b.derivation.steps.last_mut().unwrap().conclusion = formula;
    b.derivation.claims[0].formula = formula;
    b
}

#[test]
fn each_system_has_one_recursion_rule() {
    use RecursionRule::*;
    let own =
        [("PO+", RecursionI), ("SPO+", RecursionII), ("PR+", RecursionIII), ("SPR+", RecursionIII)];
    for (system, own) in own {
        for rule in [RecursionI, RecursionII, RecursionIII, RecursionIV, RecursionV] {
            let mut b = setter(system);
            b.recursion().rule = rule;
            match rule == own {
                true => accepts(&b),
                false => rejects(&b, Place::Recursion(Own), "not in this proof system"),
            }
        }
    }
}

#[test]
fn the_body_is_the_block_of_that_very_call() {
    for (formula, condition) in [
        ("{o != null and x = 1} o.set(y) {g = 1}", BLOCK),
        ("{o != null and x = 1} e.set(x) {g = 1}", BLOCK),
        ("{o != null and x = 1} o.other(x) {g = 1}", BLOCK),
        ("{true} o.set(x) {g = 1}", ASSERTIONS),
        ("{o != null and x = 1} o.set(x) {false}", ASSERTIONS),
        ("{o != null and x = 1} skip {g = 1}", "must be about a call"),
    ] {
        rejects(&reassume(setter("PO+"), formula), ASSUMPTION, condition);
    }
    let mut b = setter("PO+");
    b.assumption(0).body = b.derivation.claims[0].proof;
    rejects(&b, ASSUMPTION, BLOCK);
    b.assumption(0).body = StepId(99);
    rejects(&b, ASSUMPTION, "an earlier step");
}

/// `{true} spin() {false}`, which is true because the call never returns.
pub fn spin(system: &str) -> Builder {
    let mut b =
        Builder::new(system, "procedure spin() begin spin() end procedure nop() begin skip end");
    let call = b.assume("{true} spin() {false}", StepId(0));
    b.claim(call);
    b
}

#[test]
fn a_procedure_without_formals_has_no_block() {
    accepts(&spin("SPR+"));
    rejects(&reassume(spin("SPR+"), "{true} nop() {false}"), ASSUMPTION, BLOCK);
}

#[test]
fn a_step_concludes_the_assumption_that_it_names() {
    let mut b = setter("PO+");
    b.step(Rule::Assumption(AssumptionId(0)), "{true} o.set(x) {g = 1}");
    assert_eq!(b.last_step(), Err("the conclusion must be the assumption"));
    b.derivation.steps.last_mut().unwrap().rule = Rule::Assumption(AssumptionId(1));
    assert_eq!(b.last_step(), Err("the recursion rule has no such assumption"));
}

#[test]
fn an_assumption_that_no_step_uses_is_still_checked() {
    let mut b = setter("PR+");
    let formula = Formula { pre: TermId(999), ..b.assumption(0).formula };
    b.add_assumption(formula, StepId(0));
    rejects(&b, Place::Assumption(Own, 1), "no such term");
}

#[test]
fn recursion_ii_needs_the_receiver_proved_not_null() {
    let mut b = setter("SPO+");
    let (guard, proof) = b.assumption(0).non_null.unwrap();
    b.assumption(0).non_null = Some((guard, b.tautology("p, ~p")));
    rejects(&b, ASSUMPTION, "must prove the implication");
    b.assumption(0).non_null = Some((TermId(999), proof));
    rejects(&b, ASSUMPTION, "no such term");
    b.prove_receiver(0, "x = 1");
    rejects(&b, ASSUMPTION, "must be the receiver");
}
