//! Long rows of conditional additions are proved without trying all their cases.

use crate::{Workspace, errors};

/// The error codes for a method that repeats the statement, with `#` as its number, from zeros.
fn codes(length: usize, statement: &str, postcondition: &str, budget: u32) -> Vec<String> {
    let body: String =
        (0..length).map(|k| format!("{};\n", statement.replace('#', &k.to_string()))).collect();
    let text = format!(
        "var flag, other: int -> bool; var a: int -> int; field n: int;
         method m(x: int) returns (c: int, d: int) requires x >= 0 and n = 0 ensures {postcondition}
         begin {body} end"
    );
    let report = Workspace::new().report(&text, &["--no-search", "--budget", &budget.to_string()]);
    errors(&report).map(|error| error["code"].as_str().unwrap().to_owned()).collect()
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

/// Adding the bounds up in the simplex would take several times this budget.
#[test]
fn a_thousand_in_a_row_take_linear_work() {
    assert_eq!(codes(1000, "if flag[#] then c := c + 1 fi", "c <= 1000", 100_000), [""; 0]);
}
