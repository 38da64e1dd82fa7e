//! What the user is shown has the source's own names.

use crate::Workspace;
use serde_json::json;

#[test]
fn letters_outside_ascii_are_kept() {
    let text = "var n, s, i: int;
        function σ(n: int): int decreases n := if n <= 0 then 0 else σ(n - 1) + n fi;
        theorem größe: { n >= 0 } s, i := 0, 0; while i < n do i := i + 1; s := s + i od { s = σ(n) }";
    let workspace = Workspace::new();
    let found = workspace.report(text, &[])["found"].to_string();
    assert!(found.contains("invariant s = σ(i)"), "{found}");
    assert!(workspace.run(1, &["prove", "--no-search", "p.hoare"]).contains("of `größe`"));
    assert!(workspace.run(0, &["run", "p.hoare", "größe"]).starts_with("größe ended"));
}

#[test]
fn a_found_line_about_a_hidden_global_is_a_comment() {
    let text = "var x: int;
        procedure step() ensures x = old(x) + 1 begin x := x + 1 end
        theorem t: { x = 0 } local x := 0; while x < 10 do step(); x := x + 1 od { x = 10 }";
    let report = Workspace::new().report(text, &[]);
    let advice = "(rename the local `x`, which hides the global meant here)";
    assert_eq!(report["verdict"], "proved");
    assert_eq!(report["found"][0]["lines"][0], json!(format!("// invariant x = x {advice}")));
}

#[test]
fn an_override_can_name_the_givens_that_it_inherits() {
    let text = "class A method m(n: int) given g: int requires n = g begin skip end end
        class B extends A method m(n: int) decreases g begin skip end end";
    assert_eq!(Workspace::new().report(text, &[])["verdict"], "proved");
}

#[test]
fn a_script_names_only_what_it_declares() {
    let workspace = Workspace::new();
    let text = "var a, spare: int -> int;
        predicate positive() := forall i: int { spare[i] } :: a[i] > 0;
        theorem t: { positive() } skip { a[0] > 0 }";
    workspace.write("p.hoare", text);
    let script = workspace.run(0, &["obligations", "--smtlib", "p.hoare"]);
    assert!(script.contains("forall") && !script.contains("spare"), "{script}");
}
