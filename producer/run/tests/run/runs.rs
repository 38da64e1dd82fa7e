//! How runs end.

use crate::{compile, run};
use hoarstone_program::{LoopId, Source, Span};
use hoarstone_run::*;

fn slice(text: &str, span: Span) -> &str {
    &text[span.start as usize..span.end as usize]
}

#[test]
fn each_kind_of_violation_names_its_condition() {
    let callee = "procedure p(k: int) given g: int requires k > g ensures x = old(x) + k begin x := x + 2 end";
    let total = "correctness total;";
    for (declarations, statement, expected, wrong) in [
        ("", "x := 5", Check::ClaimEnsures, "x != 5"),
        ("", "assert x = 0 and x = 1", Check::Assert, "x = 1"),
        ("", "while x < 3 invariant x > 0 do x := x + 1 od", Check::InvariantOnEntry, "x > 0"),
        ("", "while x < 3 invariant x < 2 do x := x + 1 od", Check::InvariantAfterBody, "x < 2"),
        (callee, "p(2) with g := 1; p(2) with g := x", Check::CalleeRequires, "k > g"),
        (callee, "p(2) with g := 1; p(3) with g := 1", Check::CalleeEnsures, "x = old(x) + k"),
        (
            "lemma l(k: int) requires k > x ensures true;",
            "use l(1); use l(0)",
            Check::LemmaRequires,
            "k > x",
        ),
        (total, "while x < 3 decreases 1 - x do x := x + 1 od", Check::LoopMeasure, "1 - x"),
        (
            "correctness total; procedure p(k: int) decreases 0, k begin if k < 3 then p(k + 1) fi end",
            "p(0)",
            Check::CallMeasure,
            "0, k",
        ),
    ] {
        let text =
            format!("{declarations} var x: int; theorem t: {{ true }} {statement} {{ x != 5 }}");
        let ending = run(&compile(&text), "", Options::default()).ending;
        let Ending::Violated { condition, kind, .. } = ending else { panic!("{text}: {ending:?}") };
        assert_eq!(kind, expected, "{text}");
        assert!(slice(&text, condition.span).ends_with(wrong), "{text}");
    }
}

#[test]
fn one_span_can_be_checked_alone() {
    let program =
        compile("var x: int; theorem t: { true } assert x = 1; x := 2 { x = 3 and x = 4 }");
    let last = program.claims[0].ensures[1];
    let (kind, at) = (Check::ClaimEnsures, program.claims[0].span);
    let only = Some(Checkpoint { span: last.span, source: last.source, kind, at });
    let ending = run(&program, "", Options { only, ..Options::default() }).ending;
    assert!(matches!(ending, Ending::Violated { condition, .. } if condition == last));
    let no_hints = Options { checks: Checks::Claim, ..Options::default() };
    let (ending, first) = (run(&program, "", no_hints).ending, program.claims[0].ensures[0]);
    assert!(matches!(ending, Ending::Violated { condition, .. } if condition == first));
}

#[test]
fn the_precondition_holds_is_violated_or_is_unknown() {
    let program = compile(
        "var x: int;
         theorem t: { x >= 0 and (x = 1 ==> forall i: int :: exists j: int :: j > i) } skip { true }",
    );
    let written = program.claims[0].requires.iter().filter(|it| it.source == Source::Written);
    let written: Vec<_> = written.copied().collect();
    let precondition = |settings| run(&program, settings, Options::default()).precondition;
    assert_eq!(precondition("x=0"), Precondition::Holds);
    assert_eq!(precondition("x=-1"), Precondition::Violated(written[0]));
    assert_eq!(precondition("x=1"), Precondition::Unknown(vec![written[1]]));
}

#[test]
fn endless_runs_meet_a_limit() {
    for (statement, limit) in [
        ("while true do skip od", Limit::Steps),
        (
            "while true do assert forall i: int :: 0 <= i < 1000000 ==> (i * i) mod 4 < x + 2 od",
            Limit::Steps,
        ),
        ("x := 2; while true do x := x * x od", Limit::Size),
        ("x := 1; while true do x := 2 * x; a[x] := x od", Limit::Steps),
        ("descend(0)", Limit::Depth),
    ] {
        let program = compile(&format!(
            "var x: int; var a: int -> int;
             function endless(k: int): int decreases k := 1 + endless(k + 1);
             procedure descend(k: int) ensures a[k] = old(a[k])
             begin a[k] := k; assert k != 149990 or endless(k) = 0; descend(k + 1) end
             theorem t: {{ true }} {statement} {{ true }}"
        ));
        let steps = if limit == Limit::Depth { 400_000 } else { 20_000 };
        let options = Options { steps, ..Options::default() };
        assert_eq!(run(&program, "", options).ending, Ending::CutShort(limit), "{statement}");
    }
}

#[test]
fn an_observer_sees_each_arrival_at_a_loop_head() {
    struct Heads(Vec<String>);
    impl Observer for Heads {
        fn loop_head(&mut self, _: LoopId, state: &State) {
            self.0.extend(state.iter().map(|(_, value)| value.to_string()));
        }
    }
    let program =
        compile("var x: int; theorem t: { true } x := 1; while x < 4 do x := 2 * x od { true }");
    let mut heads = Heads(Vec::new());
    let run = run_statements(
        &program,
        &program.claims[0].body,
        State::new(),
        Options::default(),
        &mut heads,
    );
    assert_eq!((run.ending, heads.0.join(" ")), (Ending::Ended, "1 2 4".into()));
}
