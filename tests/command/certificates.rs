//! What `prove` writes, and the commands that read it.

use crate::{Workspace, programs};

#[test]
fn any_number_of_threads_gives_the_same_bytes_and_messages() {
    let all = programs(&[
        "examples/core",
        "examples/calls",
        "examples/lists",
        "examples/objects",
        "examples/recursion",
        "examples/statements",
        "examples/search",
        "tests/programs/explained",
    ]);
    let [one, two, eight] = ["1", "2", "8"].map(|jobs| {
        let workspace = Workspace::new();
        let reports = workspace.reports(&all, &["--jobs", jobs, "--budget", "1000000"]);
        (reports, all.iter().map(|program| workspace.certificate(program)).collect::<Vec<_>>())
    });
    assert!(one.1.iter().flatten().count() > 25);
    assert!(one == two && one == eight);
}

#[test]
fn hints_do_not_change_the_digest() {
    let digest = |declarations: &str, invariant: &str, hints: &str, post: &str| {
        let text = format!(
            "var i, n: int; {declarations}
             theorem t: {{ n >= 0 }} i := 0; while i < n {invariant} do i := i + 1; {hints} od {{ {post} }}"
        );
        Workspace::new().report(&text, &[])["digest"].as_str().expect(&text).to_owned()
    };
    let plain = digest("", "", "", "i = n");
    let lemma = "lemma grows(k: int) ensures k + 1 > k;";
    assert_eq!(plain, digest("", "invariant i <= n decreases n - i", "", "i = n"));
    assert_eq!(
        plain,
        digest(lemma, "invariant 0 <= i <= n", "assert i > 0; use grows(i)", "i = n")
    );
    assert_ne!(plain, digest("", "", "", "i >= n"));
}

#[test]
fn a_dump_assembles_to_the_same_bytes() {
    let workspace = Workspace::new();
    for (example, name) in [("objects/shapes", "shapes"), ("recursion/factorial", "factorial")] {
        workspace.prove(example);
        let certificate = format!("{name}.hcert");
        workspace.write("dump.json", workspace.run(0, &["dump", &certificate]));
        workspace.run(0, &["assemble", "dump.json", "-o", "again.hcert"]);
        assert!(workspace.read("again.hcert") == workspace.read(&certificate));
    }
    workspace.write("cut.json", &workspace.read("dump.json")[..100]);
    assert!(
        workspace.run(2, &["assemble", "cut.json"]).contains("cut.json:1:100: not a certificate")
    );
    assert!(!workspace.path("cut.hcert").exists());
    let dump = String::from_utf8(workspace.read("dump.json")).unwrap();
    workspace.write("slip.json", dump.replace("\"recursion\"", "\"recursoin\""));
    assert!(workspace.run(2, &["assemble", "slip.json"]).contains("no key `derivation.recursoin`"));
}

#[test]
fn check_tells_whether_a_certificate_is_that_of_a_source() {
    let workspace = Workspace::new();
    workspace.prove("core/add");
    let check = |status, more: &[&str]| {
        workspace.run(status, &[&["check", "add.hcert", "--source", "add.hoare"], more].concat())
    };
    let text = String::from_utf8(workspace.read("add.hoare")).unwrap();
    workspace.write("add.hoare", format!("// A comment.\n{text}"));
    assert!(check(0, &[]).contains("this is the statement of add.hoare"));
    workspace.run(0, &["prove", "add.hoare", "--correctness", "partial"]);
    assert!(check(1, &[]).contains("--correctness partial"));
    check(0, &["--correctness", "partial"]);
    workspace.write("add.hoare", text.replace("y.sum = 3", "y.sum = 4"));
    assert!(check(1, &["--correctness", "partial"]).contains("is not proved as it stands now"));
    workspace.write("add.hcert", &workspace.read("add.hcert")[..100]);
    let damaged = check(1, &[]);
    assert!(damaged.contains("checksum") && !damaged.contains("as it stands"), "{damaged}");
}

#[test]
fn stats_and_json_agree_with_the_certificate() {
    let workspace = Workspace::new();
    workspace.prove("core/add");
    let report =
        workspace.report(&String::from_utf8(workspace.read("add.hoare")).unwrap(), &["--stats"]);
    let bytes = workspace.read("p.hcert");
    let checked = hoarstone_check::check(&bytes).unwrap();
    assert_eq!(report["digest"], checked.statement().digest().to_string());
    assert_eq!(report["claims"], serde_json::json!(["add", "adds_three"]));
    assert_eq!(
        [&report["verdict"], &report["system"], &report["certificate"]],
        ["proved", "SPO+", "p.hcert"]
    );
    assert_eq!(report["stats"]["sizes"]["bytes"], bytes.len());
    let steps =
        report["stats"]["logic_steps"].as_object().unwrap().values().map(|it| it.as_u64().unwrap());
    assert_eq!(steps.sum::<u64>(), checked.certificate().logic.len() as u64);
    let text = workspace.run(0, &["prove", "--stats", "add.hoare"]);
    assert!(
        text.contains("derivation steps\n") && text.contains(&format!("{}  bytes\n", bytes.len())),
        "{text}"
    );
}

#[test]
fn a_failed_proof_keeps_the_older_certificate_and_calls_it_stale() {
    let workspace = Workspace::new();
    workspace.prove("core/add");
    let (text, certificate) =
        (String::from_utf8(workspace.read("add.hoare")).unwrap(), workspace.read("add.hcert"));
    for (status, postcondition) in [(1, "y.sum = 4"), (2, "y.sum =")] {
        workspace.write("add.hoare", text.replace("y.sum = 3", postcondition));
        assert!(
            workspace
                .run(status, &["prove", "add.hoare"])
                .contains("the older add.hcert is kept, and is stale")
        );
        assert!(
            workspace
                .run(status, &["prove", "--json", "add.hoare"])
                .contains(r#""stale":"add.hcert""#)
        );
        assert!(workspace.read("add.hcert") == certificate);
    }
}
