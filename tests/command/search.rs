//! How the search prints what it finds, and the figures of `docs/search.md`.

use crate::{Workspace, programs};
use std::time::Instant;

#[test]
fn found_lines_follow_the_place_of_their_loop() {
    let workspace = Workspace::new();
    workspace.prove("search/factorial_loop");
    let printed = workspace.run(0, &["prove", "factorial_loop.hoare"]);
    assert!(printed.starts_with("factorial_loop.hoare:6:44: found\n    invariant "), "{printed}");
    assert!(printed.contains("    invariant r = fact(i)\n    decreases n - i\n"), "{printed}");
}

#[test]
fn each_level_of_the_log_shows_more_of_the_search() {
    let workspace = Workspace::new();
    workspace.prove("search/factorial_loop");
    for (level, count) in [("warn", 0), ("info", 1), ("debug", 2), ("trace", 3)] {
        let mut command = workspace.command(&["prove", "factorial_loop.hoare"]);
        let output = command.env("HOARSTONE_LOG", format!("hoarstone_search={level}")).output();
        let log = String::from_utf8(output.unwrap().stderr).unwrap();
        let shown = ["search ended", "stage number=1", "guessed"].map(|event| log.contains(event));
        assert_eq!(shown, [0, 1, 2].map(|event| event < count), "{log}");
    }
}

/// The text without comments, and without the clauses between each loop's guard and its `do`.
fn without_loop_hints(text: &str) -> String {
    let lines = text.lines().map(|line| line.split("//").next().unwrap_or(line));
    let (mut kept, mut in_head, mut in_hint) = (Vec::new(), false, false);
    for word in lines.flat_map(str::split_whitespace) {
        in_head = word == "while" || in_head && word != "do";
        in_hint = in_head && (in_hint || word == "invariant" || word == "decreases");
        kept.extend((!in_hint).then_some(word));
    }
    kept.join(" ")
}

#[test]
#[ignore = "needs a minute"]
fn half_of_the_examples_are_proved_without_their_loop_hints() {
    let workspace = Workspace::new();
    let (mut proved, mut all, mut times) = (0, 0, Vec::new());
    for program in programs(&["examples"]) {
        let text = without_loop_hints(&program.text);
        if program.name.starts_with("examples-search-") {
            let started = Instant::now();
            assert_eq!(workspace.report(&program.text, &[])["verdict"], "proved");
            times.push(started.elapsed());
        } else if text.contains("while ") {
            let verdict = &workspace.report(&text, &[])["verdict"];
            println!("{}: {verdict}", program.name);
            assert_ne!(verdict, "invalid");
            (proved, all) = (proved + usize::from(verdict == "proved"), all + 1);
        }
    }
    println!("{proved} of {all} are proved without their loop hints");
    times.sort();
    println!("examples/search: median {:?}, most {:?}", times[times.len() / 2], times.iter().max());
    assert!(2 * proved >= all);
}
