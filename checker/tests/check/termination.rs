//! Total correctness: LOOP II, RECURSION IV and V, and forged arguments for termination.

use crate::statement_rules::{FIRST, PREMISE, table};
use crate::support::*;

const ORDER: &str = "the lexicographic one";
const FREEZE: &str = "must freeze the bound";
const CONSTANT: &str = "are constants";
const ASSUMPTION: Place = Place::Assumption(Own, 0);

#[test]
#[rustfmt::skip]
fn loop_ii() {
    const FREE: &str = "not be free in the invariant or the bound";
    const OCCURS: &str = "must not occur in the statement or the declarations";
    let rule = |p: &str, guard: &str, freeze: &str, body: &str, order: &str| format!(
        "{{{p} and {guard} and ({freeze})}} {body} {{{p} and ({order})}} |- {{{p}}} while {guard} do {body} od {{{p} and not ({guard})}}"
    );
    let (order, pair) = (below(&["x"], &["z"]), below(&["x", "g"], &["z", "y"]));
    table("TO+", |_| Rule::LoopII(FIRST), &[
        (&rule("p", "c", "z = x", "x := x - 1", &order), ACCEPTED),
        (&rule("p", "c", "z = x and y = g", "x := x - 1", &pair), ACCEPTED),
        (&rule("p", "c", "z = x", "x := x - 1", "x < z"), ORDER),
        (&rule("p", "c", "z = x", "skip", "x <= z and 0 <= z"), ORDER),
        (&rule("p", "c", "z = x", "x := x - 1", "x < z and x <= z"), ORDER),
        (&rule("p", "c", "z = x", "x := x - 1", "x < z and 0 <= 0"), ORDER),
        (&rule("p", "c", "z = x + 1", "skip", &order), FREEZE),
        (&rule("p", "c", "z = x", "skip", &pair), FREEZE),
        (&rule("p", "c", "y = g", "skip", &pair), FREEZE),
        (&rule("p", "c", "z = x and z = g", "skip", &below(&["x", "g"], &["z", "z"])), "distinct"),
        (&rule("p", "c", "1 = x", "x := 0", &below(&["x"], &["1"])), "only a variable"),
        (&rule("z < x", "c", "z = x", "skip", &order), FREE),
        (&rule("p", "c", "z = z + 1", "skip", &below(&["z + 1"], &["z"])), FREE),
        (&rule("p", "c", "z = 0", "z := 1", &below(&["0"], &["z"])), OCCURS),
        (&rule("p", "z < x", "z = x", "skip", &order), OCCURS),
        (&rule("p", "c", "n = x", "skip", &below(&["x"], &["n"])), OCCURS),
        (&rule("p", "c", "z = x", "skip", &order).replace("|- {p}", "|- {q}"), PREMISE),
        (&rule("p", "c", "z = x", "skip", &order).replace("skip {p and (", "skip {q and ("), "keep the invariant"),
    ]);
}

/// `{true} while 0 < x do x := x - 1 od {true ∧ ¬(0 < x)}`
pub fn countdown_loop(system: &str) -> Builder {
    let mut b = Builder::new(system, "");
    b.arithmetic(&[-1, 1], "~z = x, x - 1 < z");
    b.arithmetic(&[1, -1, 1], "~0 < x, ~z = x, 0 <= z");
    let post = format!("true and {}", below(&["x"], &["z"]));
    let body = b.assign("x := x - 1", &post);
    let body = b.consequence("true and 0 < x and z = x", body, &post);
    let formula = "{true} while 0 < x do x := x - 1 od {true and not (0 < x)}";
    let whole = b.step(Rule::LoopII(body), formula);
    b.claim(whole);
    b
}

/// `{this ≠ null} this.down() {true}`, or the same of a procedure, where `down` lowers `x` to 0.
pub fn countdown(system: &str) -> Builder {
    let is_method = system == "TO+";
    let (kind, call, p) = match is_method {
        true => ("method", "this.down()", "this != null"),
        false => ("procedure", "down()", "true"),
    };
    let body = format!("if 0 < x then x := x - 1; {call} else skip fi");
    let mut b = Builder::new(system, &format!("{kind} down() begin {body} end"));
    b.arithmetic(&[-1, 1], "~z = x, x - 1 < z");
    b.arithmetic(&[1, -1, 1], "~0 < x, ~z = x, 0 <= z");
    let order = below(&["x"], &["z"]);
    let (smaller, frozen) = (format!("{p} and {order}"), format!("{p} and z = x"));
    let lower = b.assign("x := x - 1", &smaller);
    let rule = Rule::BoundedAssumption(AssumptionId(0));
    let again = b.step(rule, &format!("{{{smaller}}} {call} {{true}}"));
    let then = b.compose(lower, again);
    let then = b.consequence(&format!("{frozen} and 0 < x"), then, "true");
    let otherwise = b.step(Rule::Skip, "{true} skip {true}");
    let otherwise = b.consequence(&format!("{frozen} and not (0 < x)"), otherwise, "true");
    let mut body =
        b.step(Rule::Conditional(then, otherwise), &format!("{{{frozen}}} {body} {{true}}"));
    if is_method {
        let passing = b.assign("this := this", &frozen);
        body = b.block(passing, body);
    }
    let whole = b.assume(&format!("{{{p}}} {call} {{true}}"), body);
    b.recursion().frozen = vec![b.variable("z")];
    b.assumption(0).decrease = Some(b.term(&order));
    if is_method {
        b.prove_receiver(0, p);
    }
    b.claim(whole);
    b
}

#[test]
fn terminating_loops_and_recursions_are_accepted() {
    for system in ["TO+", "TR+"] {
        accepts(&countdown_loop(system));
        accepts(&countdown(system));
    }
}

#[test]
fn recursion_iv_needs_the_receiver_proved_not_null() {
    let mut b = countdown("TO+");
    b.assumption(0).non_null = None;
    rejects(&b, ASSUMPTION, "must be proved not to be null");
}

#[test]
fn a_bounded_assumption_is_the_assumption_below_the_bound() {
    for (pre, call, post) in [
        ("true", "down()", "true"),
        ("true and true", "down()", "true"),
        ("p and (x < z and 0 <= z)", "down()", "true"),
        ("true and (x < z and 0 <= z)", "skip", "true"),
        ("true and (x < z and 0 <= z)", "down()", "false"),
    ] {
        let mut b = countdown("TR+");
        b.step(Rule::BoundedAssumption(AssumptionId(0)), &format!("{{{pre}}} {call} {{{post}}}"));
        assert_eq!(b.last_step(), Err("the conclusion must be the assumption"));
    }
}

#[test]
fn the_partial_loop_rule_cannot_show_that_a_loop_ends() {
    for system in ["SPO+", "TO+"] {
        let mut b = Builder::new(system, "");
        let body = b.step(Rule::Skip, "{true} skip {true}");
        let body = b.consequence("true and true", body, "true");
        let whole = b.step(Rule::Loop(body), "{true} while true do skip od {true and not true}");
        b.claim(whole);
        let expected = if system == "TO+" { "not in this proof system" } else { ACCEPTED };
        assert_row(system, b.last_step(), expected);
    }
}

#[test]
fn a_bound_with_no_floor_proves_nothing() {
    let mut b = Builder::new("TO+", "");
    b.arithmetic(&[-1, 1], "~z = x, x - 1 < z");
    let body = b.assign("x := x - 1", "true and x < z");
    let body = b.consequence("true and true and z = x", body, "true and x < z");
    let whole =
        b.step(Rule::LoopII(body), "{true} while true do x := x - 1 od {true and not true}");
    b.claim(whole);
    assert_row("no floor", b.last_step(), ORDER);
}

/// Claims that `spin()` returns, with the bound 0. Step 0 is the bounded assumption; `forge` must
/// derive `{true ∧ z = 0} spin() {true}` from it.
fn forged_spin(forge: impl FnOnce(&mut Builder) -> StepId) -> Builder {
    let mut b = Builder::new("TR+", "procedure spin() begin spin() end");
    b.arithmetic(&[1], "0 < 1");
    b.arithmetic(&[1], "0 <= 1");
    b.step(Rule::BoundedAssumption(AssumptionId(0)), "{true and (0 < z and 0 <= z)} spin() {true}");
    let body = forge(&mut b);
    let body = b.consequence("true and z = 0", body, "true");
    let whole = b.assume("{true} spin() {true}", body);
    b.recursion().frozen = vec![b.variable("z")];
    b.assumption(0).decrease = Some(b.term("0 < z and 0 <= z"));
    b.claim(whole);
    b
}

#[test]
fn a_frozen_variable_cannot_be_substituted() {
    let b = forged_spin(|b| {
        let rule = Rule::Substitution(StepId(0), b.pairs("z := 1"));
        b.step(rule, "{true and (0 < 1 and 0 <= 1)} spin() {true}")
    });
    rejects(&b, Place::Step(Own, 1), CONSTANT);
}

#[test]
fn a_frozen_variable_cannot_be_quantified_away() {
    let b = forged_spin(|b| {
        let some = "exists z: int :: true and (0 < z and 0 <= z)";
        let rule = LogicRule::Instantiation(b.term_list("1"));
        b.lemma(rule, &format!("{some}, ~true and (0 < 1 and 0 <= 1)"));
        let rule = Rule::ExistsIntroduction(StepId(0), b.term_list("z").into());
        b.step(rule, &format!("{{{some}}} spin() {{true}}"))
    });
    rejects(&b, Place::Step(Own, 1), CONSTANT);
}

#[test]
fn a_body_cannot_use_the_unbounded_assumption() {
    let b = forged_spin(|b| b.step(Rule::Assumption(AssumptionId(0)), "{true} spin() {true}"));
    rejects(&b, Place::Step(Own, 1), "must come after every body");
    rejects(&crate::recursion::spin("TR+"), Place::Step(Own, 0), "must come after every body");
}

#[test]
fn the_unbounded_assumption_waits_for_the_last_body() {
    let mut b = countdown("TR+");
    let (call, first) = (b.derivation.claims[0].proof, b.assumption(0).clone());
    let body = b.add_step(Rule::Consequence(None, first.body, None), b.conclusion(first.body));
    b.recursion().assumptions.push(Assumption { body, ..first });
    rejects(&b, Place::Step(Own, call.index()), "must come after every body");
}

#[test]
fn a_loop_cannot_freeze_its_bound_in_the_recursions_variable() {
    let mut b = countdown_loop("TR+");
    b.recursion().frozen = vec![b.variable("y")];
    accepts(&b);
    b.recursion().frozen = vec![b.variable("z"), b.variable("g"), b.variable("n")];
    assert_row("shared", b.last_step(), CONSTANT);
    b.recursion().frozen = vec![b.variable("y"); 2];
    rejects(&b, Place::Recursion(Own), "distinct");
}

#[test]
#[rustfmt::skip]
fn the_recursion_freezes_its_bound_in_fresh_variables() {
    const FREE: &str = "not be free in the assumption or its bound";
    const OCCURS: &str = "must not occur in the call or the declarations";
    // The body of `nop` is proved from any `p`, so only the rule's own conditions can fail.
    for (p, argument, frozen, freeze, order, expected) in [
        ("p", "0", "z", "z = x", "x < z and 0 <= z", ACCEPTED),
        ("p", "0", "z", "z = x", "", "needs a bound"),
        ("p", "0", "z", "z = x", "x", "must be Boolean"),
        ("p", "0", "z", "z = x", "x < z", ORDER),
        ("p", "0", "y", "z = x", "x < z and 0 <= z", "in the rule's variables"),
        ("p", "0", "z", "z = x + 1", "x < z and 0 <= z", FREEZE),
        ("z < x", "0", "z", "z = x", "x < z and 0 <= z", FREE),
        ("p", "0", "z", "z = z + 1", "z + 1 < z and 0 <= z", FREE),
        ("p", "z", "z", "z = x", "x < z and 0 <= z", OCCURS),
        ("p", "0", "g", "g = x", "x < g and 0 <= g", OCCURS),
    ] {
        let mut b = Builder::new("TR+", "procedure nop(u) begin skip end procedure other() begin g := 0 end");
        let (passing, body) = (b.assign(&format!("u := {argument}"), "true"), b.step(Rule::Skip, "{true} skip {true}"));
        let body = b.block(passing, body);
        let body = b.consequence(&format!("{p} and {freeze}"), body, "true");
        b.assume(&format!("{{{p}}} nop({argument}) {{true}}"), body);
        b.recursion().frozen = vec![b.variable(frozen)];
        b.assumption(0).decrease = b.term_list(order).pop();
        if expected == ACCEPTED { accepts(&b) } else { rejects(&b, ASSUMPTION, expected) }
    }
}

#[test]
fn a_frozen_variable_cannot_stand_in_the_postcondition() {
    let mut b = Builder::new("TR+", "procedure nop() begin skip end");
    let body = b.step(Rule::Skip, "{z = 0} skip {z = 0}");
    let body = b.consequence("true and z = 0", body, "z = 0");
    let call = b.assume("{true} nop() {z = 0}", body);
    b.recursion().frozen = vec![b.variable("z")];
    b.assumption(0).decrease = Some(b.term("0 < z and 0 <= z"));
    b.claim(call);
    rejects(&b, ASSUMPTION, "not be free in the assumption");
}
