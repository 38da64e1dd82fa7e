//! Files as people save them.

use crate::listing::statement;
use crate::{compile, program, rendered_errors};
use hoarstone_program::Span;
use hoarstone_source::{Diagnostic, Source};

const CLEAN: &str = "// café\nvar x: int;\ntheorem t: { true }\n  x := 1\n{ x = 1 }\n";

fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        text.replace(' ', "\u{a0}").chars().map(|latin_1| latin_1 as u8).collect(),
        marked.into(),
        windows.into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t").into(),
        text.replace(' ', "\u{a0}").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_statement() {
    for bytes in savings(CLEAN) {
        let source = Source::decode("t", &bytes).unwrap();
        assert!(source.text().contains("café"));
        assert_eq!(statement(&program(source.text())), statement(&program(CLEAN)));
    }
}

#[test]
fn every_way_of_saving_gives_the_same_lines_and_columns() {
    for bytes in savings(&CLEAN.replace("x := 1", "/* é */ y := 1")) {
        let errors = rendered_errors(&Source::decode("t", &bytes).unwrap()).unwrap();
        assert!(errors.contains("t:4:11"), "{errors}");
    }
}

#[test]
fn other_spellings_give_the_same_statement() {
    let usual = "var a: int * int -> bool; var n: int; theorem t:
        { forall i: int :: exists j: int :: not a[i, j] and i <= j or i >= -j ==> (i != j * 2 <==> n mod 2 = 0) }
        skip { true }";
    let mathematical = "var a: integer × integer → Boolean; var n: int; theorem t:
        { ∀ i: int :: ∃ j: int :: ¬a[i, j] ∧ i ≤ j ∨ i ≥ −j ⇒ (i ≠ j × 2 ⇔ n mod 2 = 0) } skip { true }";
    let like_c = "var a: int * int -> boolean; var n: int; /* a\n comment */ theorem t:
        { forall i: int :: exists j: int :: !a[i, j] && i <= j || i >= -j ==> (i != j * 2 <==> n % 2 == 0) }
        skip; { true };";
    for other in [mathematical, like_c] {
        assert_eq!(statement(&program(other)), statement(&program(usual)));
    }
}

#[test]
fn what_is_no_program_is_named() {
    let certificate = [&hoarstone_format::MAGIC[..], &[1, 0, 0, 0]].concat();
    assert_eq!(Source::decode("t", &certificate).unwrap_err().code, "certificate");
    assert_eq!(Source::decode("t", b"\x7fELF\x02\x01\0\0\0\0").unwrap_err().code, "encoding");
    assert_eq!(compile(&Source::decode("t", b"").unwrap(), None).unwrap_err()[0].code, "no-claims");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let source = Source::new("a\x1b[2J.hoare", "/* \x1b[2J\x07\u{9b}\u{202e}\t */ \x08");
    let error = compile(&source, None)
        .unwrap_err()
        .remove(0)
        .label("\x1b\t")
        .note("\r\x07\t")
        .help("\u{9b}");
    let shown = error.render(&source.clone().into(), false);
    assert!(
        !shown.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
        "{shown:?}"
    );
    assert!(error.render(&source.clone().into(), true).contains("\x1b[0m"));
}

#[test]
fn long_lines_are_cut_and_keep_their_columns() {
    for before in [99, 100, 101, 102, 50_000] {
        let text = format!("{}y := 1{} {{ true }}", " ".repeat(before), "; skip".repeat(10_000));
        let errors =
            rendered_errors(&Source::new("t", format!("theorem t: {{ true }}\n{text}"))).unwrap();
        assert!(
            errors.contains(&format!("t:2:{}\n", before + 1)) && errors.len() < 1000,
            "{errors}"
        );
        // The place, an empty margin, and then the line itself.
        let head: Vec<_> = errors.lines().skip(1).take(3).map(|line| &line[..3]).collect();
        assert_eq!(head, [" --", "  |", "2 |"], "{errors}");
    }
}

#[test]
fn any_span_can_be_rendered() {
    let source = Source::new("t", "é\n\n\tab\n\n\n\n漢字\n");
    for (start, end) in (0..20).flat_map(|start| (0..20).map(move |end| (start, end))) {
        let (line, column) = source.position(start);
        let shown = Diagnostic::warning("w", "here")
            .at(Span { start, end, ..Span::default() })
            .render(&source.clone().into(), false);
        assert!(shown.contains(&format!("t:{line}:{column}\n")), "{start}..{end}: {shown}");
    }
}

#[test]
fn diagnostics_as_json() {
    let source = Source::new("t.hoare", "var x: int;\nfield x: int;");
    let error = compile(&source, None).unwrap_err().remove(0);
    let expected = serde_json::json!({
        "severity": "error", "code": "duplicate", "message": "`x` is declared twice", "label": "",
        "file": "t.hoare", "line": 2, "column": 7, "end_line": 2, "end_column": 8,
        "related": [{
            "message": "it is first declared here",
            "file": "t.hoare", "line": 1, "column": 5, "end_line": 1, "end_column": 6,
        }],
        "notes": ["variables and fields share one name space"], "help": [],
    });
    assert_eq!(serde_json::to_value(error.located(&source.clone().into())).unwrap(), expected);
}
