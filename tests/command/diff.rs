//! `hoarstone diff`.

use crate::workspace::{Workspace, repository};
use serde_json::Value;

fn compared(old: &str, new: &str) -> Value {
    let space = Workspace::new();
    space.write("old.hoare", old);
    space.write("new.hoare", new);
    let output = space.command(&["diff", "old.hoare", "new.hoare", "--json"]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    let differs = found["verdict"] == "different";
    assert_eq!(output.status.code(), Some(differs.into()));
    assert_eq!(found["edits"] != serde_json::json!([]), differs);
    found
}

/// Each claim that is not untouched, with its causes, as in `t changed: function f`.
fn fates(old: &str, new: &str) -> Vec<String> {
    let word = |value: &Value| value.as_str().unwrap().to_owned();
    let fate = |claim: &Value| {
        let causes = claim["causes"].as_array().into_iter().flatten();
        let causes = causes.map(|it| format!(": {} {}", word(&it["kind"]), word(&it["name"])));
        format!("{} {}{}", word(&claim["name"]), word(&claim["status"]), String::from_iter(causes))
    };
    let found = compared(old, new);
    let claims = found["claims"].as_array().unwrap().iter();
    claims.filter(|claim| claim["status"] != "untouched").map(fate).collect()
}

#[track_caller]
fn assert_fates(old: &str, [from, to]: [&str; 2], expected: &[&str]) {
    assert!(old.contains(from));
    assert_eq!(fates(old, &old.replace(from, to)), expected, "{to}");
}

const LAYERS: &str = "var x: int; var y: int; var seen: bool;
    datatype Shade = Light | Dark(depth: int);
    function least(): int := 1;
    function large(n: int): bool := n > least();
    procedure step() begin x := x + 1 end
    procedure twice() ensures x > old(x) begin step(); step() end
    theorem shades: { forall s: Shade :: s = s } skip { true }
    theorem grows: { large(y) } y := y + 1 { large(y) }
    theorem still: { seen } skip { seen }";

#[test]
fn a_claim_changes_with_all_that_it_rests_on() {
    let assert = |edit, expected: &[&str]| assert_fates(LAYERS, edit, expected);
    assert([":= 1;", ":= 0;"], &["grows changed: function least"]);
    assert(["x + 1", "x + 2"], &["twice changed: routine step"]);
    assert(["x > old", "x >= old"], &["twice changed: claim twice"]);
    assert(["Light |", "Light | Pale |"], &["shades changed: datatype Shade"]);
    assert(["depth: int", "depth: bool"], &["shades changed: datatype Shade"]);
    assert(["var seen", "ghost var seen"], &["still changed: variable seen"]);
    assert(["still", "quiet"], &["quiet added", "still removed"]);
    // A change of the claim does not hide one behind it.
    let both = LAYERS.replace(":= 1;", ":= 0;").replace("{ large(y) }", "{ not large(y) }");
    assert_eq!(fates(LAYERS, &both), ["grows changed: claim grows: function least"]);
    let weaker = fates(LAYERS, &format!("correctness partial; {LAYERS}"));
    assert!(weaker.len() == 4 && weaker.iter().all(|it| it.ends_with("changed: system ")));
}

#[test]
fn hints_and_layout_change_nothing() {
    let hinted = LAYERS.replace("step(); step()", "step(); // once\n assert x > old(x); step()");
    assert_eq!(compared(LAYERS, &hinted)["verdict"], "same");
}

const SHAPES: &str = "class Shape field size: int; end
    class Square extends Shape method grow() ensures size > old(size) begin size := size + 1 end end
    class Wheel extends Shape end
    var s: Shape;
    theorem made: { true } s := new Square { s is Shape and not (s is Wheel) }
    theorem asked: { s is Square } skip { s != null }";

#[test]
fn another_number_for_a_class_is_no_change_but_another_class_is() {
    let shifted = compared(SHAPES, &format!("class Apple end {SHAPES}"));
    assert_ne!(shifted["old_digest"], shifted["new_digest"]);
    assert_eq!(fates(SHAPES, &format!("class Apple end {SHAPES}")), [""; 0]);
    assert_fates(SHAPES, ["{ s is Square }", "{ s is Wheel }"], &["asked changed: claim asked"]);
    // A `Shape` can now be more.
    let wider = fates(SHAPES, &format!("class Triangle extends Shape end {SHAPES}"));
    assert!(wider.contains(&"made changed: claim made".into()), "{wider:?}");
    // Here the class is another, and the number the same.
    let old =
        "class Admin end class User end var o: object; theorem t: { o is Admin } skip { true }";
    let renamed = compared(old, &old.replace("Admin", "Guest"));
    assert_eq!(renamed["old_digest"], renamed["new_digest"]);
    assert_eq!(renamed["claims"][0]["status"], "changed");
}

#[test]
fn what_the_readable_form_does_not_show_is_shown_in_the_core() {
    // The precondition of each claim gives the class of every global.
    let found = compared(SHAPES, &format!("var w: Wheel; {SHAPES}"));
    let edits = found["edits"].as_array().unwrap();
    let edit = edits.iter().find(|edit| edit["name"] == "asked").unwrap();
    assert_eq!(edit["form"], "core");
    let mut lines = edit["lines"].as_str().unwrap().lines();
    assert!(lines.any(|line| line.starts_with('+') && line.contains("w.class_of = 3")), "{edit}");
}

#[test]
fn a_number_that_is_no_class_is_not_renumbered() {
    let old = "class B field n: int; end var b: B; theorem t: { b != null } b.n := 1 { b.n = 1 }";
    let new = format!("class A end {}", old.replace('1', "2"));
    assert_eq!(fates(old, &new), ["t changed: claim t"]);
}

#[test]
fn a_suffix_from_a_clash_of_names_is_no_change() {
    let old = "var y: int; procedure set(x: int) ensures y = x begin y := x end";
    let new = format!("{old} var x: bool; theorem t: {{ x }} skip {{ x }}");
    assert_eq!(fates(old, &new), ["t added"]);
    assert_eq!(compared(old, &new)["claims"][0]["renamed"][0]["new_name"], "old_x_2");
}

#[test]
fn another_variable_is_a_change_whatever_its_name() {
    let theorem =
        |name: &str, formula: &str| format!("theorem {name}: {{ {formula} }} skip {{ true }}");
    let program = |first: &str, second: &str| {
        let variables = "var x: int; var x_2: int; var x_3: int; var y: int;";
        format!("{variables} {} {}", theorem("s", first), theorem("t", second))
    };
    for (kept, old, new) in [
        ("true", "x > 0", "y > 0"),
        ("true", "x > 0", "x_2 > 0"),
        ("true", "x_2 > 0", "x_3 > 0"),
        ("true", "x < x_2", "x_2 < x"),
        ("true", "x < x_2", "x < x"),
        ("x > 0", "x > 0", "x_2 > 0"),
        ("x < x_2", "x_2 > 0", "x > 0"),
    ] {
        assert_eq!(
            fates(&program(kept, old), &program(kept, new)),
            ["t changed: claim t"],
            "{new}"
        );
    }
}

#[test]
fn certificates_sources_and_entries_can_be_compared() {
    let space = Workspace::new();
    space.prove("core/add");
    let entry = format!("a:{}", &space.run(0, &["archive", "add", "a", "add.hcert"])[..6]);
    for old in ["add.hcert", "add.hoare", &entry] {
        assert_eq!(
            space.run(0, &["diff", old, "add.hoare"]),
            "the same statement: 2 claims untouched\n"
        );
    }
    space.run(1, &["diff", &entry, "add.hoare", "--correctness", "total"]);
    let mut damaged = space.read("add.hcert");
    damaged.pop();
    space.write("damaged.hcert", damaged);
    space.write("bad.hoare", "theorem");
    for bad in ["damaged.hcert", "bad.hoare", "missing", "a:x", "a"] {
        assert!(space.run(2, &["diff", "add.hcert", bad, "--json"]).contains(r#""reason""#));
    }
}

#[test]
fn a_certificate_of_the_first_release_is_the_same_as_its_source() {
    let fixture =
        |name| repository("tests/fixtures/format-1").join(name).to_str().unwrap().to_owned();
    Workspace::new().run(0, &["diff", &fixture("TO.hcert"), &fixture("TO.hoare")]);
}
