//! A name that the file declares wins over a built-in one.

use crate::listing::statement;
use crate::{compile, program};
use hoarstone_front_hoare::Hoare;
use hoarstone_source::Source;
use hoarstone_typed::{FrontEnd, Hint};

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

/// A line to paste must mean what was found, whatever the file has called its own functions.
#[test]
fn a_hint_uses_no_built_in_that_a_function_hides() {
    let hint = |function: &str, formula: &str| {
        let mut program = program(&format!(
            "var x, y: int; var o: object; function own(n: int): int := 7;
             theorem t: {{ true }} x := 0; o := new {{ not ({formula}) }}"
        ));
        program.functions[0].title = function.into();
        let formula = program.terms[program.claims[0].ensures[0].term].operands()[0];
        Hoare.hint(&program, &program.terms, Hint::Invariant(formula), &[])
    };
    assert_eq!(hint("own", "max(x, y) = 0"), "invariant max(x, y) = 0");
    assert_eq!(hint("max", "max(x, y) = 0"), "invariant if y <= x then x else y fi = 0");
    assert_eq!(hint("abs", "abs(x) = 0"), "invariant if 0 <= x then x else -x fi = 0");
    for (name, formula) in [("old", "old(x) = 0"), ("fresh", "fresh(o)")] {
        let remark = format!("rename the function `{name}`, which hides the built-in meant here");
        assert_eq!(hint(name, formula), format!("// invariant {formula} ({remark})"));
    }
}

#[test]
fn a_claim_is_found_by_its_own_name_before_one_that_the_translation_made() {
    let program = program(
        "class A method m() ensures true begin skip end end
         method A_m() ensures true begin skip end
         method ö() ensures true begin skip end
         theorem ö: { true } skip { true }
         theorem u00f6: { true } skip { true }",
    );
    for title in ["A.m", "A_m", "ö", "u00f6"] {
        assert_eq!(program.claim_named(title).unwrap().title, title);
    }
    assert!(program.claim_named("ö").unwrap().routine.is_none());
    for claim in &program.claims {
        assert_eq!(program.claim_named(program.name_of_claim(claim)).unwrap().span, claim.span);
    }
}
