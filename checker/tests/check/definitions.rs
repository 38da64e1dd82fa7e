//! Function definitions, their termination, and unfolding.

use crate::support::*;

const FALLS: &str = "must make the measure fall";
const TOO_EARLY: &str = "only after its termination is proved";

/// `size` and `other` are measures, and function 2 is `h(n)`.
fn define(result: &str, body: &str) -> Builder {
    let measures = "function size(n): int := n; function other(n): int := 0 - n;";
    Builder::new("PR+", &format!("{measures} function h(n): {result} := {body};"))
}

fn terminate(b: &mut Builder, function: usize, measure: &[u32], proof: LogicId) {
    let measure = measure.iter().copied().map(FunctionId).collect();
    b.functions[function].termination = Some(Termination { measure, proof });
}

fn falls(argument: &str) -> String {
    below(&[&format!("size({argument})")], &["size(n)"])
}

/// `h(n) = 0 + 1 + … + n`, with its termination proved.
pub fn triangle() -> Builder {
    let mut b = define("int", "if 0 < n then h(n - 1) + n else 0 fi");
    b.lemma(LogicRule::Unfolding, "size(n) = n");
    b.lemma(LogicRule::Unfolding, "size(n - 1) = n - 1");
    b.arithmetic(&[-1, 1, 1], "~size(n) = n, ~size(n - 1) = n - 1, size(n - 1) < size(n)");
    b.arithmetic(&[-1, 1, 1], "~size(n) = n, ~0 < n, 0 <= size(n)");
    let proof = b.tautology(&format!("(0 < n ==> {} and true) and true", falls("n - 1")));
    terminate(&mut b, 2, &[0], proof);
    b
}

#[test]
fn a_function_that_terminates_may_be_unfolded() {
    for (clause, expected) in [
        ("h(x) = if 0 < x then h(x - 1) + x else 0 fi", ACCEPTED),
        ("h(x) = if 0 < x then h(n - 1) + x else 0 fi", "the body at the arguments"),
        ("h(x) = if 0 < x then size(x - 1) + x else 0 fi", "the body at the arguments"),
        ("~size(x) = x", "one equation"),
        ("size(x) < x", "one equation"),
        ("x = size(x)", "one equation"),
        ("size(x) = x, p", "one equation"),
    ] {
        let mut b = triangle();
        b.lemma(LogicRule::Unfolding, clause);
        assert_row(clause, b.last_lemma(), expected);
    }
}

#[test]
fn termination_cannot_be_proved_from_the_definition_itself() {
    let mut b = define("int", "h(n) + 1");
    b.lemma(LogicRule::Unfolding, "h(n) = h(n) + 1");
    b.arithmetic(&[-1], "~h(n) = h(n) + 1");
    let proof = b.tautology(&format!("{} and true", falls("n")));
    terminate(&mut b, 2, &[0], proof);
    rejects(&b, Place::LogicStep(0), TOO_EARLY);
}

#[test]
fn a_later_function_waits_for_the_termination_of_all_earlier_ones() {
    let mut b = triangle();
    let later = Function { name: "later".into(), group: 9, ..b.functions[0].clone() };
    b.functions.push(later);
    let unfolding = b.lemma(LogicRule::Unfolding, "later(x) = x");
    accepts(&b);
    let proof = &mut b.functions[2].termination.as_mut().unwrap().proof;
    let repeated = std::mem::replace(proof, LogicId(unfolding.0 + 1));
    let clause = b.logic[repeated.index()].clause.clone();
    b.add_logic(LogicRule::Resolution(vec![Premise::Step(repeated)]), clause);
    rejects(&b, Place::LogicStep(unfolding.index()), TOO_EARLY);
}

/// Whether the clause is taken for the termination condition; its proof is not looked at.
fn condition(mut b: Builder, measure: &[u32], clause: &str) -> Result<(), &'static str> {
    let proof = b.lemma(LogicRule::Resolution(vec![]), clause);
    terminate(&mut b, 2, measure, proof);
    match b.check() {
        Err(Rejection::Invalid { place: Place::Function(2), condition, .. }) => Err(condition),
        Err(Rejection::Invalid { place: Place::LogicStep(0), .. }) => Ok(()),
        other => panic!("{other:?}"),
    }
}

#[test]
#[rustfmt::skip]
fn the_condition_covers_every_recursive_application_under_its_guards() {
    for (body, clause, expected) in [
        ("h(1)", "D1", ACCEPTED),
        ("not h(1)", "D1 and true", ACCEPTED),
        ("h(1) <==> h(2)", "D1 and (D2 and true)", ACCEPTED),
        ("if n < 0 then h(1) else h(2) fi", "(n < 0 ==> D1) and ((n < 0 or D2) and true)", ACCEPTED),
        ("if h(1) then h(2) else true fi", "D1 and ((h(1) ==> D2) and true)", ACCEPTED),
        ("n < 0 and h(1)", "(n < 0 ==> D1) and true", ACCEPTED),
        ("n < 0 ==> h(1)", "(n < 0 ==> D1) and true", ACCEPTED),
        ("n < 0 or h(1)", "(n < 0 or D1) and true", ACCEPTED),
        ("exists i: int :: h(i)", "(forall i: int :: Di) and true", ACCEPTED),
        ("other(n) < 0 and h(1)", "(other(n) < 0 ==> D1) and true", ACCEPTED),
        ("size(if h(1) then 1 else 0 fi) = 0", "((D1 and true) and true) and true", ACCEPTED),
        ("h(1)", "true", FALLS),
        ("h(1)", "D2", FALLS),
        ("h(1)", "size(1) < size(n)", FALLS),
        ("h(1)", "size(1) < size(2) and 0 <= size(2)", FALLS),
        ("h(1)", "other(1) < size(n) and 0 <= size(n)", FALLS),
        ("h(1)", "size(1) < other(n) and 0 <= other(n)", FALLS),
        ("h(1) <==> h(2)", "D1 and true", FALLS),
        ("h(1) <==> h(2)", "D1 or (D2 and true)", FALLS),
        ("h(if h(2) then 1 else 0 fi)", "size(if h(2) then 1 else 0 fi) < size(n) and 0 <= size(n)", FALLS),
        ("if h(1) then true else true fi", "true and true", FALLS),
        ("if n < 0 then h(1) else true fi", "(n < 0 or D1) and true", FALLS),
        ("if n < 0 then true else h(1) fi", "(n < 0 ==> D1) and true", FALLS),
        ("if n < 0 then h(1) else true fi", "(false ==> D1) and true", FALLS),
        ("n < 0 or h(1)", "(n < 0 ==> D1) and true", FALLS),
        ("h(1) and n < 0", "(n < 0 ==> D1) and true", FALLS),
        ("exists i: int :: h(i)", "(exists i: int :: Di) and true", FALLS),
        ("exists i: int :: h(1)", "(forall i: bool :: D1) and true", FALLS),
        ("h(1)", "~D1", "must conclude one formula"),
        ("h(1)", "D1, true", "must conclude one formula"),
        ("h(1)", "1", "must be Boolean"),
    ] {
        let expand = |text: String, argument| text.replace(&format!("D{argument}"), &falls(argument));
        let clause = ["1", "2", "i"].into_iter().fold(clause.to_string(), expand);
        assert_row(body, condition(define("bool", body), &[0], &clause), expected);
    }
}

#[test]
fn the_measure_is_the_listed_earlier_functions() {
    let b = || define("int", "h(1)");
    let both = below(&["size(1)", "other(1)"], &["size(n)", "other(n)"]);
    assert_row("two components", condition(b(), &[0, 1], &both), ACCEPTED);
    assert_row("another order", condition(b(), &[1, 0], &both), FALLS);
    assert_row("too few", condition(b(), &[0], &both), FALLS);
    assert_row("too many", condition(b(), &[0, 1], &falls("1")), FALLS);
    assert_row("itself", condition(b(), &[2], &below(&["h(1)"], &["h(n)"])), FALLS);
    let mut b = b();
    rejects(&b, Place::Function(2), "needs a measure");
    terminate(&mut b, 2, &[0], LogicId(0));
    rejects(&b, Place::Function(2), "no such logic step");
}

#[test]
fn mutual_recursion_compares_the_callees_measure_with_the_callers() {
    let pair = "function size(n): int := n; function other(n): int := n + 1;
                function h(n): int := k(n); function k(n): int := 0;";
    let mut b = Builder::new("PR+", pair);
    rejects(&b, Place::Function(2), "its own and earlier groups");
    b.functions[3].group = b.functions[2].group;
    let clause = below(&["size(n)"], &["other(n)"]);
    assert_row("callee without measure", condition(b.clone(), &[1], &clause), FALLS);
    terminate(&mut b, 3, &[0], LogicId(0));
    assert_row("right", condition(b.clone(), &[1], &clause), ACCEPTED);
    assert_row("swapped", condition(b, &[1], &below(&["other(n)"], &["size(n)"])), FALLS);
}

#[test]
fn a_definition_is_closed_and_well_sorted() {
    for (definition, condition) in [
        ("h(n): int := n + x", "no free variable but the parameters"),
        ("h(n): int := this.f", "no free variable but the parameters"),
        ("h(n): bool := n", "the sort of the result"),
        ("h(n, n): int := n", "distinct"),
        ("od(n): int := n", "plain identifier"),
        ("h(): int := witness(exists i: int :: true)", "only in a logic step"),
    ] {
        let b = Builder::new("PR+", &format!("function {definition};"));
        rejects(&b, Place::Function(0), condition);
    }
    let mut b = Builder::new("PR+", "function h(): int := 0;");
    b.functions[0].parameters.push(VariableId(999));
    rejects(&b, Place::Function(0), "no such variable");
}
