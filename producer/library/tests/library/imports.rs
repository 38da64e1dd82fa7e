//! Programs of several files.

use crate::on_threads;
use hoarstone_library::{Input, Options, Report, Verdict, verify};
use std::fs;
use std::path::{Path, PathBuf};

/// Writes the files into a folder of their own, and gives the path of the first.
fn written(folder: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("imports").join(folder);
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
    folder.join(files[0].0)
}

fn report(folder: &str, files: &[(&str, &str)]) -> Report {
    let main = written(folder, files);
    on_threads(|| verify(Input::File(&main), &Options::default()).unwrap())
}

/// The code, the file and the line of each message.
fn places(report: &Report) -> Vec<String> {
    let place = |it: &hoarstone_source::Diagnostic| {
        let span = it.span.unwrap();
        let file = Path::new(report.sources[span.file].name()).file_name().unwrap().display();
        format!("{} {file}:{}", it.code, report.sources.position(span).0)
    };
    report.diagnostics.iter().map(place).collect()
}

#[test]
fn each_file_is_read_once_and_relative_to_its_importer() {
    let report = report(
        "diamond",
        &[
            ("main", r#"import "lib/up"; import "base"; theorem t: { x = 0 } up() { x > 0 }"#),
            (
                "lib/up",
                r#"correctness total; import "../base"; procedure up() ensures x > old(x) begin x := x + 1 end"#,
            ),
            (
                "base",
                "var x: int; procedure forever() ensures true begin while true do skip od end",
            ),
        ],
    );
    assert_eq!((report.verdict, report.sources.iter().count()), (Verdict::Proved, 3));
}

#[test]
fn what_is_imported_is_proved_too() {
    let files = [
        ("main", r#"import "other"; theorem t: { true } p() { x = 1 }"#),
        ("other", "var x: int;\nprocedure p() ensures x = 1 begin x := 2 end"),
    ];
    assert_eq!(places(&report("false", &files)), ["postcondition other:2"]);
}

#[test]
fn a_bad_import_is_an_error_at_its_line() {
    let other = |text| [("main", "var x: int;\nimport \"other\";"), ("other", text)];
    assert_eq!(places(&report("missing", &other("")[..1])), ["import main:2"]);
    assert_eq!(places(&report("circle", &other("\n\nimport \"main\";"))), ["import other:3"]);
    assert_eq!(places(&report("folder", &other("import \".\";"))), ["import other:1"]);
    assert_eq!(places(&report("binary", &other("\0\0\0x\0"))), ["import main:2"]);
    assert_eq!(places(&report("clash", &other("\nvar x: int;"))), ["duplicate main:1"]);
    assert_eq!(places(&report("syntax", &other("\nvar y int;"))), ["syntax other:2"]);
}

#[test]
fn a_missing_file_is_among_those_to_watch() {
    let main = written("watched", &[("main", r#"import "a";"#), ("a", r#"import "b";"#)]);
    assert_eq!(Input::File(&main).imported_paths(), ["a", "b"].map(|it| main.with_file_name(it)));
}
