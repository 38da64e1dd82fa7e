//! The benchmark; `docs/benchmarks.md` says how to run it and what it measures.

mod families;
mod measure;
mod plot;
mod tables;

use std::{fs, path::Path, process::ExitCode};

/// Takes the root of the workspace and a scratch directory.
type Table = fn(&Path, &Path);

const TABLES: [(&str, Table); 7] = [
    ("z3", tables::against_z3),
    ("verifiers", tables::against_verifiers),
    ("collections", tables::collections),
    ("growth", tables::growth),
    ("clients", tables::clients),
    ("checker", tables::checker),
    ("archive", tables::archive),
];

const USAGE: &str =
    "usage: hoarstone-bench [z3|verifiers|collections|growth|clients|checker|archive]...
       hoarstone-bench generate FAMILY N";

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        // Checking is compared with merely decoding. The checker does not free its tables, so nor does this.
        ["decode", file] => std::mem::forget(measure::decode(file.as_ref())),
        ["generate", name, size]
            if let Some((family, size)) = families::named(name).zip(size.parse().ok()) =>
        {
            print!("{}", family(size));
        }
        chosen if chosen.iter().all(|name| TABLES.iter().any(|table| table.0 == *name)) => {
            let (root, scratch) =
                (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), measure::sibling("benchmark"));
            let _ = fs::remove_dir_all(&scratch);
            fs::create_dir_all(&scratch).expect("room for a directory");
            let is_chosen = |(name, _): &&(&str, Table)| chosen.is_empty() || chosen.contains(name);
            TABLES.iter().filter(is_chosen).for_each(|(_, table)| table(&root, &scratch));
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
