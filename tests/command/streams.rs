//! Standard input and output, descriptors, protected files and signals.
#![cfg(unix)]

use crate::Workspace;
use serde_json::Value;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::{fs::PermissionsExt, process::ExitStatusExt};
use std::process::{Child, Command, Output, Stdio};

const PROGRAM: &str = "var i: int; theorem t: { i = 0 } while i < 5 do i := i + 1 od { i = 5 }\n";

/// A workspace with `p.hoare` and its certificate `p.hcert`.
fn workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("p.hoare", PROGRAM);
    workspace.run(0, &["prove", "p.hoare"]);
    workspace
}

fn shell(workspace: &Workspace, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]).current_dir(workspace.path(""));
    command.env("H", env!("CARGO_BIN_EXE_hoarstone"));
    command
}

#[track_caller]
fn run(workspace: &Workspace, status: i32, script: &str) -> Output {
    let output = shell(workspace, script).output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{script}: {output:?}");
    output
}

#[test]
fn a_descriptor_is_added_to_and_never_replaced() {
    let workspace = workspace();
    std::os::unix::fs::symlink("/dev/stdout", workspace.path("link")).unwrap();
    for ending in
        ["/dev/stdout >>", "/dev/fd/1 >>", "- >>", "link >>", "/dev/fd/3 3>>", "/dev/stderr 2>>"]
    {
        workspace.write("log", "earlier\n");
        run(&workspace, 0, &format!("$H prove p.hoare -o {ending} log"));
        let expected = [&b"earlier\n"[..], &workspace.read("p.hcert")].concat();
        assert!(workspace.read("log") == expected, "{ending}");
    }
}

#[test]
fn a_dash_is_standard_input_or_output_and_nothing_else_goes_down_the_pipe() {
    let workspace = workspace();
    for script in [
        "$H prove p.hoare -o -",
        "$H prove p.hoare -o /dev/stdout --stats",
        "$H prove p.hoare -o /dev/fd/4 4>&1",
        "$H prove --json - < p.hoare",
        "$H dump - < p.hcert | $H assemble -",
        "id=$($H archive add store - --source p.hoare < p.hcert) && $H archive get store $id -o -",
    ] {
        assert!(run(&workspace, 0, script).stdout == workspace.read("p.hcert"), "{script}");
    }
    for (script, expected) in [
        ("$H prove - < p.hoare 2>&1 >/dev/null", "-: proved 1 claim"),
        ("$H translate - --to recursive < p.hcert | $H check -", "valid in SPR+"),
        ("$H check p.hcert --source - < p.hoare", "this is the statement of -"),
        ("$H run - t < p.hoare", "its postcondition holds"),
        ("$H obligations - < p.hoare", "-:1:"),
        ("$H report - < p.hcert", "while i < 5"),
        ("$H report p.hcert -o - --format html", "<html"),
    ] {
        let text = String::from_utf8(run(&workspace, 0, script).stdout).unwrap();
        assert!(text.contains(expected), "{script}: {text}");
    }
    for script in [
        "$H check - --source - < p.hcert",
        "$H prove - -o p.hoare < p.hoare",
        "$H prove p.hoare -o /dev/stdin < p.hoare",
        "$H prove p.hoare -o - >> p.hoare",
        "$H prove p.hoare -o /dev/fd/4 4< p.hcert",
        "$H report p.hcert",
    ] {
        run(&workspace, 2, script);
    }
    assert_eq!(workspace.files(), ["p.hcert", "p.hoare", "store"]);
    assert_eq!(workspace.read("p.hoare"), PROGRAM.as_bytes());
}

#[test]
fn a_read_only_file_is_left_alone_and_a_link_is_written_through() {
    let workspace = workspace();
    workspace.write("kept", "precious");
    std::fs::set_permissions(workspace.path("kept"), PermissionsExt::from_mode(0o444)).unwrap();
    assert!(workspace.run(2, &["prove", "p.hoare", "-o", "kept"]).contains("read-only"));
    assert_eq!(workspace.read("kept"), b"precious");
    std::os::unix::fs::symlink("later", workspace.path("link")).unwrap();
    workspace.run(0, &["prove", "p.hoare", "-o", "link"]);
    assert!(
        workspace.path("link").is_symlink() && workspace.read("later") == workspace.read("p.hcert")
    );
}

#[test]
#[ignore = "needs strace"]
fn an_output_is_synced_before_it_gets_its_name() {
    let script = "strace -f -e trace=fsync,rename,renameat,renameat2 $H prove p.hoare";
    let calls = String::from_utf8(run(&workspace(), 0, script).stderr).unwrap();
    assert!(calls.find("fsync(").expect(&calls) < calls.find("rename").expect(&calls), "{calls}");
}

#[test]
fn json_is_printed_even_if_the_work_cannot_start_or_end() {
    let workspace = workspace();
    workspace.write("bad.hoare", "var");
    for (line, lines, verdict, words) in [
        ("check p.hcert p.hcert --source missing.hoare", 2, "unreadable", "missing.hoare"),
        ("check p.hcert --source bad.hoare", 1, "unreadable", "bad.hoare"),
        ("prove p.hoare -o missing/p.hcert", 1, "invalid", "cannot write"),
        ("prove p.hoare -o p.hoare", 1, "invalid", "would replace"),
        ("prove p.hoare bad.hoare -o one.hcert", 2, "invalid", "must name a directory"),
        ("archive verify missing", 1, "unreadable", "missing"),
    ] {
        let stdout =
            String::from_utf8(run(&workspace, 2, &format!("$H {line} --json")).stdout).unwrap();
        assert_eq!(stdout.lines().count(), lines, "{line}");
        for text in stdout.lines() {
            assert_eq!(serde_json::from_str::<Value>(text).unwrap()["verdict"], verdict, "{line}");
            assert!(text.contains(words) && !text.contains("stale"), "{line}: {text}");
        }
    }
}

fn send(signal: &str, child: &Child) {
    let script = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

/// Starts `prove --watch`, and waits until it has written a certificate.
fn watching(workspace: &Workspace, before: &str) -> Child {
    let mut command = shell(workspace, &format!("{before} exec $H prove --watch --json p.hoare"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

#[test]
fn a_signal_ends_the_command_as_that_signal_unless_it_is_ignored() {
    let workspace = workspace();
    let mut child = watching(&workspace, "");
    send("INT", &child);
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    let mut child = watching(&workspace, "trap '' INT HUP;");
    ["INT", "HUP", "TERM"].iter().for_each(|signal| send(signal, &child));
    assert_eq!(child.wait().unwrap().signal(), Some(15));
}

#[test]
fn an_interrupt_is_heard_while_a_pipe_is_full() {
    let workspace = Workspace::new();
    let body = "x := x + 1; ".repeat(2000);
    workspace.write("p.hoare", format!("var x: int; theorem t: {{ true }} {body} {{ true }}"));
    let mut command = workspace.command(&["prove", "p.hoare", "-o", "/dev/stdout"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdout.take().unwrap();
    pipe.read_exact(&mut [0]).unwrap();
    send("INT", &child);
    assert_eq!(child.wait().unwrap().signal(), Some(2));
}
