//! The figures of `docs/search.md`.

use crate::{programs, prove};
use std::time::Instant;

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
    let folder = tempfile::tempdir().expect("a folder");
    let folders = ["core", "logic", "extensions", "algorithms", "objects"];
    let (mut proved, mut all) = (0, 0);
    for file in folders.iter().flat_map(|name| programs(&[&format!("examples/{name}")])) {
        let text = without_loop_hints(&std::fs::read_to_string(&file).expect("a program"));
        if text.contains("while ") {
            let copy = folder.path().join("bare.hoare");
            std::fs::write(&copy, text).expect("a copy");
            let verdict = &prove(&[copy], &[])[0]["verdict"];
            println!("{}: {verdict}", file.display());
            assert_ne!(verdict, "invalid");
            (proved, all) = (proved + usize::from(verdict == "proved"), all + 1);
        }
    }
    println!("{proved} of {all} are proved without their loop hints");

    let mut times = Vec::new();
    for file in programs(&["examples/loops"]) {
        let started = Instant::now();
        assert_eq!(prove(&[file], &[])[0]["verdict"], "proved");
        times.push(started.elapsed());
    }
    times.sort();
    println!("examples/loops: median {:?}, most {:?}", times[times.len() / 2], times.iter().max());
    assert!(2 * proved >= all);
}
