//! The transcripts in the manual are what the command prints.
//!
//! With `INSTA_UPDATE=always` they are brought up to date, as the snapshots are.

use crate::{Workspace, arguments, repository};
use std::fs;

/// Saves each block that opens with "```hoare FILE", and runs each that opens with "```console".
fn follow(page: &str) -> usize {
    let (workspace, mut commands) = (Workspace::new(), 0);
    let text = fs::read_to_string(repository(page)).unwrap().replace('\r', "");
    let mut parts: Vec<_> = text.split("```").map(String::from).collect();
    for block in parts.iter_mut().skip(1).step_by(2) {
        let (heading, body) = block.split_once('\n').unwrap();
        if let Some(file) = heading.strip_prefix("hoare ") {
            workspace.write(file, body);
        } else if heading == "console" {
            let lines =
                body.lines().filter_map(|line| line.strip_prefix("$ ")).inspect(|_| commands += 1);
            *block = format!(
                "console\n{}",
                lines.map(|line| exchange(&workspace, line)).collect::<String>()
            );
        }
    }
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        fs::write(repository(page), parts.join("```")).unwrap();
    } else {
        for (written, printed) in text.split("```").zip(parts) {
            assert!(written == printed, "{page} has\n{written}\nbut should have\n{printed}");
        }
    }
    commands
}

/// A command line, and then its stdout and stderr as a terminal mixes them.
fn exchange(workspace: &Workspace, line: &str) -> String {
    let screen = fs::File::create(workspace.path("screen")).unwrap();
    let mut command = workspace.command(&arguments(line));
    command.stdout(screen.try_clone().unwrap()).stderr(screen).status().unwrap();
    format!("$ {line}\n{}", String::from_utf8(workspace.read("screen")).unwrap())
}

#[test]
fn the_tutorial_can_be_followed() {
    assert!(follow("docs/tutorial.md") >= 6);
}

#[test]
fn the_reference_shows_what_is_printed_and_names_every_flag() {
    assert!(follow("docs/commands.md") >= 2);
    let page = fs::read_to_string(repository("docs/commands.md")).unwrap();
    for command in ["prove", "check", "run", "obligations", "translate", "dump", "assemble"] {
        let help = Workspace::new().run(0, &[command, "--help"]);
        let words = help.split(|it: char| !it.is_ascii_lowercase() && it != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "{command} {flag}");
        }
    }
}

#[test]
fn the_programs_in_the_language_manual_are_proved() {
    let page = fs::read_to_string(repository("docs/language.md")).unwrap();
    let programs = page.split("```").filter_map(|block| block.strip_prefix("hoare"));
    let verdicts = programs.map(|text| Workspace::new().report(text, &[])["verdict"].clone());
    let verdicts = Vec::from_iter(verdicts);
    assert!(verdicts.len() >= 10 && verdicts.iter().all(|it| it == "proved"), "{verdicts:?}");
}
