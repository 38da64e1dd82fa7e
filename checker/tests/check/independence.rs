//! The trusted crates rest on nothing of the producer's.

use std::collections::BTreeSet;
use std::process::Command;

/// The packages that the checker is built from, down to this depth.
fn dependencies(depth: &str) -> BTreeSet<String> {
    let output = Command::new(env!("CARGO"))
        .args([
            "tree",
            "--offline",
            "--edges",
            "normal,build",
            "--prefix",
            "none",
            "--depth",
            depth,
        ])
        .arg("--no-dedupe")
        .args(["--package", "hoarstone-check", "--package", "hoarstone-format"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    tree.lines().filter_map(|line| line.split_whitespace().next()).map(String::from).collect()
}

#[test]
fn the_trusted_crates_depend_on_six_libraries_and_on_no_producer() {
    assert_eq!(
        Vec::from_iter(dependencies("1")).join(" "),
        "bincode blake3 clap hoarstone-check hoarstone-format num-bigint rayon serde"
    );
    let mut all = dependencies("99");
    all.retain(|name| name.starts_with("hoarstone") || name == "egg");
    assert_eq!(Vec::from_iter(all), ["hoarstone-check", "hoarstone-format"]);
}
