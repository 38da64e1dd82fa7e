//! Every command on a program with collections, a datatype, ghost state, a jump and an import.

use crate::workspace::Workspace;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const LIBRARY: &str = "datatype Answer = Missing | At(index: int);
class Counter
  field count: int;
  ghost field seen: seq<int>;
  invariant count = |seen|
  constructor() ensures seen = [] begin skip end
  method note(x: int) modifies count, seen ensures seen = old(seen) + [x]
  begin count := count + 1; seen := seen + [x] end
end
";

const MAIN: &str = "import \"counter.hoare\";
method find(a: array<int>, x: int, counters: seq<Counter>) returns (answer: Answer)
  requires a != null and |counters| = 1 and valid(counters[0])
  ensures answer is At ==> a[answer.index] = x
begin
  counters[0].note(x);
  for i in 0..a.length do
    if a[i] = x then return At(i) fi
  od;
  return Missing
end
";

fn workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("counter.hoare", LIBRARY);
    workspace.write("main.hoare", MAIN);
    workspace
}

fn proved() -> Workspace {
    let workspace = workspace();
    workspace.run(0, &["prove", "main.hoare"]);
    workspace
}

#[test]
fn a_run_shows_values_and_nothing_of_how_a_jump_is_made() {
    let settings = ["--set=a=[4,7,9]", "--set=x=7", "--set=counters=[#2]", "--trace"];
    let text = workspace().run(0, &[&["run", "main.hoare", "find"], &settings[..]].concat());
    insta::assert_snapshot!(text);
}

#[test]
fn the_certificate_survives_json_and_both_translations() {
    let workspace = proved();
    workspace.write("main.json", workspace.run(0, &["dump", "main.hcert"]));
    workspace.run(0, &["assemble", "main.json", "-o", "again.hcert"]);
    assert!(workspace.read("again.hcert") == workspace.read("main.hcert"));
    workspace.run(0, &["translate", "main.hcert", "--to", "recursive", "-o", "there"]);
    workspace.run(0, &["translate", "there", "--to", "object", "-o", "back"]);
    workspace.run(0, &["check", "back", "--source", "main.hoare"]);
    let text = workspace.run(0, &["translate", "main.hoare"]);
    assert!(text.contains("ghost field seen") && text.contains("seen[this] :="), "{text}");
}

#[test]
fn each_report_names_the_ghosts() {
    let workspace = proved();
    for format in ["html", "txt", "tex"] {
        let text = workspace.run(0, &["report", "main.hcert", "--format", format, "-o", "-"]);
        let line = text.lines().find(|line| line.contains("Ghost state"));
        assert!(
            line.is_some_and(|line| line.contains("seen") && !line.contains(" count")),
            "{line:?}"
        );
    }
}

#[test]
fn what_is_imported_is_compared_protected_and_named() {
    let workspace = proved();
    let added =
        workspace.run(0, &["archive", "add", "kept", "main.hcert", "--source", "main.hoare"]);
    let shown = workspace.run(0, &["archive", "show", "kept", added.trim()]);
    assert!(shown.contains("import: counter.hoare"), "{shown}");
    workspace.run(2, &["prove", "main.hoare", "-o", "counter.hoare"]);
    assert_eq!(workspace.read("counter.hoare"), LIBRARY.as_bytes());
    workspace.write("counter.hoare", LIBRARY.replace("count + 1", "count + 2"));
    workspace.run(1, &["check", "main.hcert", "--source", "main.hoare"]);
}

#[test]
fn watch_proves_again_when_an_import_is_saved() {
    let workspace = workspace();
    workspace.write("counter.hoare", LIBRARY.replace("count + 1", "count + 20"));
    let mut command = workspace.command(&["prove", "--watch", "--json", "main.hoare"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
    let first = lines.next();
    workspace.write("saved", LIBRARY);
    std::fs::rename(workspace.path("saved"), workspace.path("counter.hoare")).unwrap();
    let second = lines.next();
    child.kill().and(child.wait()).unwrap();
    assert!(first.is_some_and(|line| line.contains("\"not proved\"")));
    assert!(second.is_some_and(|line| line.contains("\"verdict\":\"proved\"")));
}
