//! Long sequences of calls are proved in steps that grow with their length, and false ones are refused.
//!
//! A search that sees all the facts at once runs out of its budget on these, or takes many times
//! the steps that are allowed here.

use crate::{Workspace, errors, repository};
use serde_json::Value;
use std::fs;

const RECURSIVE_STACK: &str = "bench/clients/recursive_stack.hoare";
const OWNED_STACK: &str = "bench/clients/owned_stack.hoare";
const ACCOUNT: &str = "tests/command/clients/account.hoare";
const MAP: &str = "tests/command/clients/map.hoare";

fn read(path: &str) -> String {
    fs::read_to_string(repository(path)).unwrap()
}

/// The statements for 0, 1 and so on up to `n - 1`, with that number in place of `#`.
fn times(n: usize, statements: &str) -> String {
    (0..n).map(|k| format!("{};\n", statements.replace('#', &k.to_string()))).collect()
}

/// A method that makes the stacks `s` and `t`, and then runs the statements.
fn two_stacks(class: &str, statements: &str, ensures: &str) -> String {
    let init = |name| if class == OWNED_STACK { format!("{name}.init();") } else { String::new() };
    format!(
        "{}var c: int -> bool;\nmethod client() returns (a: int, b: int) ensures {ensures}\n\
         begin local s := new Stack; {} local t := new Stack; {}\n{statements} end",
        read(class),
        init("s"),
        init("t"),
    )
}

fn pushes_and_pops(n: usize) -> String {
    times(n, "s.push(#); t.push(100 + #)") + &times(n, "a := s.pop(); b := t.pop()")
}

fn theorem(class: &str, variables: &str, [pre, statements, post]: [&str; 3]) -> String {
    format!("{class}\nvar {variables};\ntheorem client: {{ {pre} }}\n{statements} {{ {post} }}")
}

/// The prover's steps for a program, which must be proved.
#[track_caller]
fn steps(text: &str) -> u64 {
    let report = Workspace::new().report(text, &["--stats"]);
    assert_eq!(report["verdict"], "proved", "{report:#}");
    report["stats"]["sizes"]["prover steps"].as_u64().unwrap()
}

/// Ten times the calls may take twelve times the steps, and the longer client at most `most`.
#[track_caller]
fn assert_linear(n: usize, most: u64, client: impl Fn(usize) -> String) {
    let (short, long) = (steps(&client(n)), steps(&client(10 * n)));
    assert!(long <= most && long <= 12 * short, "{short} steps, and then {long}");
}

/// The one error of a false program, whose counterexample must be a real run.
#[track_caller]
fn refusal(text: &str) -> Value {
    let report = Workspace::new().report(text, &["--budget", "2000000"]);
    let found: Vec<_> = errors(&report).collect();
    assert_eq!(found.len(), 1, "{report:#}");
    assert_eq!(found[0]["evidence"]["verdict"], "false", "{report:#}");
    found[0].clone()
}

#[test]
fn two_stacks_with_a_recursive_model() {
    let client = |n| two_stacks(RECURSIVE_STACK, &pushes_and_pops(n), "a = 0 and b = 100");
    assert_linear(4, 8_000_000, client);
}

#[test]
fn two_stacks_with_a_model_that_is_not_recursive() {
    let client = |n| two_stacks(OWNED_STACK, &pushes_and_pops(n), "a = 0 and b = 100");
    assert_linear(4, 7_000_000, client);
}

#[test]
fn a_wrong_item_is_refused_and_the_right_one_beside_it_is_not() {
    for class in [RECURSIVE_STACK, OWNED_STACK] {
        let error = refusal(&two_stacks(class, &pushes_and_pops(5), "a = 1 and b = 100"));
        assert_eq!(error["code"], "postcondition");
    }
}

#[test]
fn one_pop_too_many_is_refused_and_nothing_after_it() {
    let statements = pushes_and_pops(4) + "a := s.pop(); b := t.pop(); a := s.pop()";
    assert_eq!(refusal(&two_stacks(OWNED_STACK, &statements, "true"))["code"], "precondition");
}

#[test]
fn a_write_to_a_node_of_the_stack_is_not_framed_away() {
    for class in [RECURSIVE_STACK, OWNED_STACK] {
        let statements = "s.push(5); s.top.val := 6;".to_owned() + &times(7, "t.push(#)");
        refusal(&two_stacks(class, &(statements + "a := s.pop()"), "a = 5"));
    }
}

#[test]
fn reads_and_allocation_between_the_calls() {
    let pushes = times(8, "s.push(#); local x# := new Node; x#.val := s.top.val; t.push(x#.val)");
    let statements = pushes + &times(7, "a := s.pop(); b := t.pop()") + "b := t.top.val";
    for class in [RECURSIVE_STACK, OWNED_STACK] {
        assert!(steps(&two_stacks(class, &statements, "a = 1 and b = 0")) <= 5_000_000);
    }
}

#[test]
fn calls_under_guards_that_nothing_decides() {
    let statements = times(8, "s.push(#); if c[#] then t.push(1) fi")
        + &times(8, "a := s.pop(); if t.size > 0 then b := t.pop() fi");
    for class in [RECURSIVE_STACK, OWNED_STACK] {
        assert!(steps(&two_stacks(class, &statements, "a = 0")) <= 6_000_000);
    }
}

#[test]
fn a_frame_that_needs_the_invariants_of_both_stacks() {
    let statements =
        times(8, "s.push(#); t.push(#); t.setTop(50)") + &times(8, "a := s.pop(); b := t.pop()");
    assert!(steps(&two_stacks(OWNED_STACK, &statements, "a = 0 and b = 50")) <= 4_000_000);
}

#[test]
fn stacks_of_unknown_contents_are_left_as_they_were() {
    let statements = times(8, "s.push(#); t.push(#)") + &times(8, "a := s.pop()");
    let text = format!(
        "{}method client(s: Stack, t: Stack) returns (a: int)
           requires valid(s) and valid(t) and s != t
           modifies s.top, s.size, t.top, t.size
           ensures a = 0 and s.size = old(s.size)
           ensures forall i: int :: 0 <= i < s.size ==> item(s, i) = old(item(s, i))
         begin {statements} end",
        read(RECURSIVE_STACK)
    );
    assert!(steps(&text) <= 4_000_000);
}

fn queue(n: usize, last: usize) -> String {
    let example = read("examples/data_structures/linked_queue.hoare");
    let class = example.split("theorem").next().unwrap();
    let statements = "q := new Queue;".to_owned()
        + &times(n, "q.enqueue(#)")
        + "x := q.dequeue();"
        + &times(n - 1, "y := q.dequeue()");
    let post = format!("x = 0 and y = {last} and q.head = null");
    theorem(class, "unused: int", ["true", &statements, &post])
}

#[test]
fn a_queue() {
    assert_linear(10, 1_500_000, |n| queue(n, n - 1));
    refusal(&queue(6, 4));
}

#[test]
fn maps_with_quantified_frames() {
    let client = |n| {
        let statements = times(n, "m.put(#, # + 5); w.put(#, 7); x := m.get(#); w.drop(#)");
        let pre = "m != null and w != null and m != w";
        let post = "m.at[0] = 5 and not w.has[0]";
        theorem(&read(MAP), "m, w: Map, x: int", [pre, &statements, post])
    };
    assert_linear(5, 400_000, client);
}

const ACCOUNTS: &str = "p, q, r: Account, ok: bool, c: int -> bool";
const APART: &str = "p != null and q != null and r != null and p != q and q != r and p != r";

#[test]
fn a_sum_that_every_call_keeps() {
    let client = |n| {
        let sum = "p.balance + q.balance + r.balance = 100";
        let statements = times(n, "p.pay(q, #); q.pay(r, 2); r.pay(p, 1)");
        theorem(&read(ACCOUNT), ACCOUNTS, [&format!("{APART} and {sum}"), &statements, sum])
    };
    assert_linear(5, 1_500_000, client);
}

#[test]
fn a_bound_that_both_branches_raise() {
    let client = |n, least| {
        let statements = times(n, "if c[#] then p.deposit(1) else p.deposit(2) fi; q.deposit(1)");
        let pre = format!("{APART} and p.balance = 0");
        let post = format!("p.balance >= {least}");
        theorem(&read(ACCOUNT), ACCOUNTS, [&pre, &statements, &post])
    };
    assert_linear(10, 800_000, |n| client(n, n));
    refusal(&client(4, 5));
}

#[test]
fn accounts_that_may_be_one_are_not_taken_for_two() {
    let statements = times(4, "p.deposit(3); q.deposit(1); ok := p.withdraw(2)");
    let client = |pre: &str| {
        let pre = format!("{pre} and p.balance = 0");
        theorem(&read(ACCOUNT), ACCOUNTS, [&pre, &statements, "p.balance = 4"])
    };
    assert!(steps(&client(APART)) <= 60_000);
    refusal(&client("p != null and q != null"));
}
