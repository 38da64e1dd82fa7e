//! What the other crates are told of objects agrees with what the lowering has made.

use crate::program;
use hoarstone_format::TermId;
use hoarstone_program::{Program, Source};
use hoarstone_terms::Terms;
use hoarstone_typed::{Moment, ObjectTest, Objects};

/// A program with classes and `new`, and its postcondition.
fn with_formula(formula: &str) -> (Program, TermId) {
    let program = program(&format!(
        "class A end class B extends A end class C end var o: A;
         predicate p() := this is A;
         theorem t: {{ true }} o := new B {{ not ({formula}) }}"
    ));
    let formula = program.terms[program.claims[0].ensures[0].term].operands()[0];
    (program, formula)
}

#[test]
fn tests_are_made_and_recognised_as_the_lowering_writes_them() {
    for text in ["this is A", "this is B", "this is C", "allocated(this)", "fresh(this)"] {
        let (program, formula) = with_formula(text);
        let test = match text.strip_prefix("this is ") {
            Some(class) => ObjectTest::Is(Terms::THIS, program.class_named(class).unwrap()),
            None if text.starts_with("fresh") => ObjectTest::Fresh(Terms::THIS),
            None => ObjectTest::Allocated(Terms::THIS),
        };
        let (objects, terms) = (Objects::of(&program), &program.terms);
        assert_eq!(objects.formula(&mut terms.clone(), test), formula, "{text}");
        assert_eq!(objects.recognise(terms, formula, Moment::Now), Some(test));
        assert_eq!(objects.recognise(terms, formula, Moment::Entry), None);
        assert!(!objects.is_exposed_in(terms, formula, |_| true));
        assert!(objects.is_exposed_in(terms, formula, |_| false));
        assert!(objects.is_exposed_in(terms, terms[formula].operands()[1], |_| true));
    }
}

#[test]
fn a_function_may_read_the_classes() {
    let (program, formula) = with_formula("p()");
    assert!(!Objects::of(&program).is_exposed_in(&program.terms, formula, |_| false));
}

#[test]
fn only_two_facts_of_a_precondition_are_about_the_supply() {
    let program = program(
        "field next: object; var a: int -> int;
         theorem t: { forall i: int :: 0 < i ==> a[a[i]] = i } next := new { true }",
    );
    let (objects, requires) = (Objects::of(&program), &program.claims[0].requires);
    let supply = requires.iter().filter(|it| objects.is_about_supply(&program.terms, it.term));
    assert_eq!(Vec::from_iter(supply.map(|it| it.source)), [Source::Model; 2]);
}
