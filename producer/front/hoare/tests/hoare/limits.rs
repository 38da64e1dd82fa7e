//! Up to each limit a program is translated, and past it the refusal names the limit.

use crate::compile;
use hoarstone_front_hoare::limits;
use hoarstone_source::{FILE_BYTES, MOST_ERRORS, Source};

fn error_code(text: String) -> Option<&'static str> {
    let translate =
        move || compile(&Source::new("t", text), None).err().map(|errors| errors[0].code);
    std::thread::Builder::new()
        .stack_size(hoarstone_program::STACK_BYTES)
        .spawn(translate)
        .unwrap()
        .join()
        .unwrap()
}

/// Checks a family of statements a little below a limit and a little above it.
fn assert_limit(limit: usize, statement: impl Fn(usize) -> String) {
    let file = |size| {
        format!(
            "var x: int; var b: bool; var o: object; field f: object; theorem t: {{ true }} {} {{ true }}",
            statement(size)
        )
    };
    assert_eq!(error_code(file(limit - 2)), None, "{}", statement(2));
    assert_eq!(error_code(file(limit + 2)), Some("limit"), "{}", statement(2));
}

#[test]
fn nesting() {
    for [start, open, core, close] in [
        ["x := ", "(", "1", ")"],
        ["x := ", "- ", "x", ""],
        ["x := ", "abs(", "x", ")"],
        ["assert ", "forall i: int :: ", "b", ""],
        ["", "begin ", "skip", " end"],
        ["", "assert b by ", "skip", " end"],
        ["", "while o.f != o do ", "o := new", " od"],
    ] {
        assert_limit(limits::NESTING as usize, |n| {
            [start, &open.repeat(n), core, &close.repeat(n)].concat()
        });
    }
}

#[test]
fn chains() {
    for [start, link, end] in [
        ["x := 1", " + x", ""],
        ["b := b", " and o.f != o", ""],
        ["b := b", " ==> b", ""],
        ["b := x", " <= x", ""],
        ["o := o", ".f", ""],
        ["x := if b then 0", " elif b then 1", " else 2 fi"],
        ["if b then skip", " elif b then skip", " fi"],
        ["", "local y := o.f; ", "skip"],
    ] {
        assert_limit(limits::CHAIN as usize - 1, |n| [start, &link.repeat(n), end].concat());
    }
}

#[test]
fn sequences_have_no_limit() {
    let body = "x := x + 1; ".repeat(2 * limits::CHAIN as usize);
    assert_eq!(error_code(format!("var x: int; theorem t: {{ true }} {body} {{ true }}")), None);
}

#[test]
fn digits_subscripts_and_components() {
    assert_limit(limits::DIGITS, |n| format!("x := {}", "9".repeat(n)));
    assert_limit(limits::SUBSCRIPTS, |n| {
        format!("assert forall a: {} -> int :: b", vec!["int"; n].join(" * "))
    });
    assert_limit(limits::COMPONENTS, |n| {
        format!("while b decreases {} do skip od", vec!["x"; n].join(", "))
    });
    let field = |n| {
        format!(
            "field a: {} -> object; method m() ensures true begin skip end",
            vec!["object"; n].join(" * ")
        )
    };
    assert_eq!([14, 15].map(|n| error_code(field(n))), [None, Some("limit")]);
}

#[test]
fn inheritance() {
    let file = |depth| {
        let classes: String =
            (1..depth).map(|n| format!("class C{n} extends C{} end ", n - 1)).collect();
        classes + "class C0 end theorem t: { true } skip { true }"
    };
    assert_eq!(
        [limits::NESTING, limits::NESTING + 1].map(|n| error_code(file(n))),
        [None, Some("limit")]
    );
}

#[test]
fn quadratic_growth() {
    let link = |n| format!("var g{n}: int; procedure p{n}() begin g{n} := 0; p{}() end ", n + 1);
    let chain: String = (0..7000).map(link).collect();
    assert_eq!(error_code(chain + "procedure p7000() ensures true begin skip end"), Some("limit"));
}

#[test]
fn file_size() {
    assert_eq!(Source::decode("t", &vec![b' '; FILE_BYTES + 1]).unwrap_err().code, "limit");
}

#[test]
fn errors() {
    let text = format!("theorem t: {{ true }} {} {{ true }}", "x := 1; ".repeat(1000));
    let errors = compile(&Source::new("t", text), None).unwrap_err();
    assert_eq!((errors.len(), errors[MOST_ERRORS].code), (MOST_ERRORS + 1, "limit"));
}
