//! Long rows of conditional additions are proved without trying all their cases.

use crate::{Workspace, errors};

/// So many copies of the statement, with `#` as the number of each.
fn repeated(length: usize, statement: &str) -> String {
    (0..length).map(|k| format!("{};\n", statement.replace('#', &k.to_string()))).collect()
}

fn codes_of(text: &str, budget: u32) -> Vec<String> {
    let text = format!("var flag, other: int -> bool; var a: int -> int; {text}");
    let report = Workspace::new().report(&text, &["--no-search", "--budget", &budget.to_string()]);
    errors(&report).map(|error| error["code"].as_str().unwrap().to_owned()).collect()
}

/// The error codes for a method that repeats the statement, starting from zeros.
fn codes(length: usize, statement: &str, postcondition: &str, budget: u32) -> Vec<String> {
    let body = repeated(length, statement);
    let text = format!(
        "field n: int; method m(x: int) returns (c: int, d: int)
         requires x >= 0 and n = 0 modifies n ensures {postcondition} begin {body} end"
    );
    codes_of(&text, budget)
}

#[test]
fn forty_in_a_row_are_proved_and_their_bounds_are_tight() {
    for (statement, true_claim, false_claim) in [
        ("if flag[#] then c := c + 1 fi", "0 <= c <= 40", "c <= 39"),
        ("if flag[#] then c := c + # else c := c - 2 fi", "-80 <= c <= 780", "-79 <= c"),
        ("if flag[#] then c := c + 1 else d := d + 1 fi", "c + d = 40", "c + 2 * d >= 41"),
        ("if flag[#] then c := c + x fi", "c <= 40 * x", "c <= 39 * x"),
        ("if 0 <= a[#] then if a[#] <= 9 then c := c + a[#] fi fi", "0 <= c <= 360", "c < 360"),
        ("if flag[#] then c := c + 1; if other[#] then d := d + 1 fi fi", "d <= c", "d < c"),
        ("if a[#] > 0 then c := c + 1 fi; if a[#] > 5 then d := d + 1 fi", "d <= c", "c <= d"),
        ("if 0 <= a[#] <= x - c then c := c + a[#] fi", "c <= x", "c < x"),
        ("if a[#] > c then c := a[#] fi", "c >= a[7]", "c >= a[40]"),
        ("c := c + abs(a[#])", "c >= a[3]", "c > 0"),
        ("if flag[#] then n := n + 1 fi", "0 <= n <= 40", "n <= 39"),
    ] {
        assert_eq!(codes(40, statement, true_claim, 500_000), [""; 0], "{statement}");
        assert_eq!(codes(40, statement, false_claim, 100_000), ["postcondition"], "{statement}");
    }
}

#[test]
fn additions_may_go_through_contracts() {
    for (contract, statement) in [
        ("c = old(c) + 1", "if flag[#] then add(true) fi"),
        ("(b ==> c = old(c) + 1) and (not b ==> c = old(c))", "add(flag[#])"),
        ("c = old(c) + (if b then 1 else 0 fi)", "add(flag[#])"),
    ] {
        let requires = if statement.contains("true") { "b" } else { "true" };
        let callee = format!(
            "var c: int; procedure add(b: bool) requires {requires} ensures {contract}
             begin if b then c := c + 1 fi end"
        );
        let codes = |most, budget| {
            let body = repeated(40, statement);
            codes_of(&format!("{callee} theorem t: {{ c = 0 }} {body} {{ c <= {most} }}"), budget)
        };
        assert_eq!(codes(40, 500_000), [""; 0], "{contract}");
        assert_eq!(codes(39, 100_000), ["postcondition"], "{contract}");
    }
}

/// Adding the bounds up in the simplex would take several times this budget.
#[test]
fn a_thousand_in_a_row_take_linear_work() {
    assert_eq!(codes(1000, "if flag[#] then c := c + 1 fi", "c <= 1000", 100_000), [""; 0]);
}
