//! A name that the file declares wins over a built-in one.

use crate::listing::statement;
use crate::{compile, program};
use hoarstone_source::Source;

fn codes(text: &str) -> Vec<&'static str> {
    let errors = compile(&Source::new("t", text), None).err().unwrap_or_default();
    errors.iter().map(|error| error.code).collect()
}

#[test]
fn a_routine_hides_a_built_in_wherever_code_has_an_expression() {
    for (header, call) in [
        ("max(a: int, b: int)", "max(1, 2)"),
        ("min(a: int, b: int)", "min(1, 2)"),
        ("abs(a: int)", "abs(1)"),
    ] {
        for code in [
            "x := @ + 0",
            "x, y := @, 0",
            "local z := -@",
            "a[@] := 0",
            "if @ > 0 then skip fi",
            "if @ > 0 -> skip fi",
            "while @ > x do skip od",
            "p(@)",
        ] {
            for kind in ["procedure", "method"] {
                let rest = format!(
                    "var x, y: int; var a: int -> int; {kind} p(n: int) begin skip end
                     theorem t: {{ true }} {} {{ true }}",
                    code.replace('@', call)
                );
                let own = format!("{kind} {header} returns (r: int) begin r := 7 end {rest}");
                assert_eq!((codes(&rest), codes(&own)), (vec![], vec!["misplaced"]), "{own}");
            }
        }
    }
}

#[test]
fn a_method_hides_a_built_in_only_in_the_classes_that_have_it() {
    let file = |parent| {
        format!(
            "class A method abs(a: int) returns (r: int) begin r := 7 end end
             class B extends {parent}
               method m() returns (r: int) ensures r = 1 begin r := abs(1) + 0 end
             end"
        )
    };
    assert_eq!((codes(&file("A")), codes(&file("object"))), (vec!["misplaced"], vec![]));
}

#[test]
fn assertions_and_hints_keep_the_built_in() {
    let file = |formula: &str| {
        let text = format!(
            "var x: int; procedure max(a: int, b: int) returns (r: int) begin r := a end
             theorem t: {{ true }} x := max(1, 2); assert x < {formula} {{ x < {formula} }}"
        );
        statement(&program(&text))
    };
    assert_eq!(file("max(1, 2)"), file("if 2 <= 1 then 1 else 2 fi"));
}

#[test]
fn a_variable_named_nothing_can_be_modified() {
    for text in [
        "var @: int; procedure p() modifies @ begin @ := 1 end",
        "var @, w: int; procedure p() modifies @, w begin @, w := 1, 2 end",
        "field @: int; method m() modifies @ begin @ := 1 end",
        "field f: int; method m(@: object) modifies @.f begin @.f := 1 end",
    ] {
        let named = |name: &str| statement(&program(&text.replace('@', name)));
        assert_eq!(named("nothing"), named("nothinx").replace("nothinx", "nothing"), "{text}");
    }
    // A parameter is no place, so there the word keeps its usual meaning.
    let text = "var x: int; procedure p(nothing: int) modifies nothing begin x := 1 end";
    assert_eq!(program(text).claims[0].ensures.len(), 1);
}
