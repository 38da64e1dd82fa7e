//! The order in which lemmas, contracts of functions and termination may rest on each other.

use hoarstone_library::{Input, Options, Report, Verdict, thread_pool, verify};

fn report(source: &str) -> Report {
    let input = Input::Memory { name: "test.hoare", bytes: source.as_bytes() };
    thread_pool(1).unwrap().install(|| verify(input, &Options::default())).unwrap()
}

fn codes(source: &str) -> Vec<&'static str> {
    report(source).diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn a_contract_does_not_prove_that_its_own_function_terminates() {
    let source = "function f(n: int): int ensures f(n) < n decreases n :=
                    if n <= 0 then n - 1 else f(f(n - 1) + 1) fi;
                  lemma l() ensures f(0) = -1;";
    assert_eq!(codes(source), ["decreases"]);
}

#[test]
fn a_contract_whose_proof_unfolds_a_function_is_left_out_of_its_termination() {
    let source = "function less(n: int): int ensures less(n) < n and f(0) = 0 decreases n :=
                    if n <= 0 then n - 1 else less(n - 1) + 1 fi;
                  function f(n: int): int decreases n := if n <= 0 then 0 else f(less(n)) fi;
                  lemma l() ensures f(0) = 0;";
    assert_eq!(codes(source), ["decreases"]);
    assert_eq!(report(&source.replace(" and f(0) = 0", "")).verdict, Verdict::Proved);
}

#[test]
fn a_false_contract_gives_one_message() {
    let source =
        "function f(n: int): int ensures f(n) > 0 decreases n := if n <= 0 then 0 else f(n - 1) fi;
                  function g(n: int): int ensures g(n) > 1 := f(n) + 1;
                  lemma l(n: int) ensures g(n) > 0;";
    assert_eq!(codes(source), ["function-postcondition"]);
}

#[test]
fn a_lemma_wastes_few_steps_before_those_that_it_needs_are_proved() {
    let report = report(
        "datatype List = Nil | Cons(head: int, tail: List);
         function join(a, b: List): List := if a is Nil then b else Cons(a.head, join(a.tail, b)) fi;
         function turn(a: List): List := if a is Nil then a else join(turn(a.tail), Cons(a.head, Nil)) fi;
         lemma needy(a: List) ensures join(turn(a), Nil) = turn(a);
         rewrite lemma unit(a: List) ensures join(a, Nil) = a;",
    );
    assert_eq!(report.verdict, Verdict::Proved);
    assert!(report.work.prover_steps < 100_000, "{}", report.work.prover_steps);
}
