//! The measurements, each printed as a Markdown table.

use crate::families::{CLIENTS, HARD, LINEAR};
use crate::measure::{
    Workload, command, medians, medians_within, output, seconds, sibling, z3_path,
};
use crate::plot;
use std::{fs, path::Path, path::PathBuf, process::Command};

const ALGORITHMS: [&str; 5] =
    ["binary_search", "dutch_flag", "fibonacci", "insertion_sort", "maximum"];
const PIGEONHOLES: [usize; 2] = [8, 6];
const ARCHIVED: usize = 10_000;

fn heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn time(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}

fn ratio(value: f64) -> String {
    format!("{value:.1}×")
}

/// The examples that come with their invariants, so that other provers get the same work.
fn examples(root: &Path) -> Vec<PathBuf> {
    let entries = |directory: PathBuf| {
        fs::read_dir(directory).expect("a directory").map(|it| it.expect("an entry").path())
    };
    let subjects =
        entries(root.join("examples")).filter(|it| it.is_dir() && !it.ends_with("search"));
    let mut files: Vec<_> = subjects.flat_map(entries).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "hoare"));
    files.sort();
    files
}

/// The first line that a command prints.
fn first_line(mut command: Command) -> String {
    output(&mut command).lines().next().unwrap_or_default().to_owned()
}

pub fn against_z3(root: &Path, scratch: &Path) {
    heading("Against Z3", &["workload", "z3", "prove", "check", "z3 / prove", "z3 / check"]);
    let row = |name: &str, [z3, prove, check]: [f64; 3]| {
        let ratios = [ratio(z3 / prove), ratio(z3 / check)];
        println!(
            "| {name} | {} | {} |",
            [z3, prove, check].map(time).join(" | "),
            ratios.join(" | ")
        );
    };
    let measure = |workload: &Workload, limit| {
        Some(medians([workload.z3(limit)?, workload.prove(), workload.check(&[])]))
    };
    let examples = examples(root);
    // The few examples on which Z3 is slow would otherwise decide the sum.
    let times: Vec<_> =
        examples.iter().filter_map(|source| measure(&Workload::new(source, scratch), 1)).collect();
    let name =
        format!("the {} of {} examples that Z3 proves in 1 s, in sum", times.len(), examples.len());
    row(&name, std::array::from_fn(|column| times.iter().map(|row| row[column]).sum()));
    let own_row = |name: &str, workload: Workload| match measure(&workload, 10) {
        Some(times) => row(name, times),
        None => {
            let [prove, check] = medians([workload.prove(), workload.check(&[])]).map(time);
            println!("| {name} | no proof in 10 s | {prove} | {check} | | |");
        }
    };
    for source in
        examples.iter().filter(|it| it.parent().is_some_and(|it| it.ends_with("rewriting")))
    {
        let name = source.file_stem().expect("a file").display();
        own_row(&format!("rewriting/{name}"), Workload::new(source, scratch));
    }
    for ((family, _), size) in
        LINEAR.map(|family| (family, 2000)).into_iter().chain(HARD.into_iter().zip(PIGEONHOLES))
    {
        own_row(&format!("{family}, N = {size}"), Workload::generate(scratch, family, size));
    }
    println!("\nMeasured with {}.", first_line(command(z3_path(), ["--version"])));
}

pub fn against_verifiers(root: &Path, scratch: &Path) {
    heading(
        "Against Why3 and Dafny",
        &["algorithm", "why3", "dafny", "prove", "why3 / prove", "dafny / prove"],
    );
    let configuration = scratch.join("why3.conf");
    output(command("why3", ["config", "detect", "-C"]).arg(&configuration));
    for name in ALGORITHMS {
        let (mut why3, translation) = (
            command("why3", ["prove", "-P", "z3", "-C"]),
            root.join("bench/algorithms").join(name),
        );
        why3.args([&configuration, &translation.with_extension("mlw")]);
        let dafny = command(
            "dafny",
            ["/compile:0".as_ref(), translation.with_extension("dfy").as_os_str()],
        );
        let source = examples(root).into_iter().find(|it| it.ends_with(format!("{name}.hoare")));
        let own = Workload::new(&source.expect("an example of that name"), scratch);
        let times @ [why3, dafny, prove] = medians([why3, dafny, own.prove()]);
        let ratios = [why3, dafny].map(|other| ratio(other / prove));
        println!("| {name} | {} | {} |", times.map(time).join(" | "), ratios.join(" | "));
    }
    // Dafny 2 has no flag for its version, but starts each run with it.
    let mut dafny = command("dafny", ["/compile:0"]);
    dafny.arg(root.join("bench/algorithms/maximum.dfy"));
    let versions =
        [command("why3", ["--version"]), dafny, command("z3", ["--version"])].map(first_line);
    println!("\nMeasured with {}.", versions.join("; "));
}

pub fn collections(root: &Path, scratch: &Path) {
    heading("Programs with collections", &["example", "prove", "check", "certificate"]);
    for source in
        examples(root).iter().filter(|it| it.starts_with(root.join("examples/collections")))
    {
        let (name, workload) =
            (source.file_stem().expect("a file").display(), Workload::new(source, scratch));
        let [prove, check] = medians([workload.prove(), workload.check(&[])]).map(time);
        println!("| {name} | {prove} | {check} | {:.0} kB |", workload.bytes() / 1e3);
    }
}

pub fn growth(_: &Path, scratch: &Path) {
    let ratios = ["proving", "checking", "bytes"];
    heading(
        "Growth from N = 200 to N = 2,000",
        &[&["family"], &ratios[..], &["at N = 20,000, once: prove, check, size"]].concat(),
    );
    let mut series = Vec::new();
    for (family, _) in LINEAR {
        let [small, medium, large] =
            [200, 2000, 20_000].map(|size| Workload::generate(scratch, family, size));
        let [a, b, c, d] =
            medians([small.prove(), small.check(&[]), medium.prove(), medium.check(&[])]);
        let (before, after) = ([a, b, small.bytes()], [c, d, medium.bytes()]);
        let last @ [prove, check, bytes] =
            [seconds(&mut large.prove()), seconds(&mut large.check(&[])), large.bytes()];
        let ratios = [0, 1, 2].map(|column| ratio(after[column] / before[column]));
        println!(
            "| {family} | {} | {}, {}, {:.0} MB |",
            ratios.join(" | "),
            time(prove),
            time(check),
            bytes / 1e6
        );
        series.push((family, vec![(200, before), (2000, after), (20_000, last)]));
    }
    fs::write(scratch.join("growth.svg"), plot::growth(&series)).expect("room for a file");
}

pub fn clients(_: &Path, scratch: &Path) {
    heading(
        "Clients of objects, with N pushes and N pops on each of two stacks",
        &["family", "N = 10", "N = 100", "N = 1,000", "100 / 10", "1,000 / 100"],
    );
    for (family, _) in CLIENTS {
        let workloads = [10, 100, 1000].map(|size| Workload::generate(scratch, family, size));
        let times @ [small, medium, large] = medians(workloads.each_ref().map(Workload::prove));
        let ratios = [medium / small, large / medium].map(ratio);
        println!("| {family} | {} | {} |", times.map(time).join(" | "), ratios.join(" | "));
    }
}

pub fn checker(_: &Path, scratch: &Path) {
    let ratios = [
        "check / decode",
        "1 thread / 2 threads",
        "the same for 2 processes",
        "(memory − 16 MB) / size",
    ];
    heading(
        "The checker",
        &[&["certificate", "steps", "bytes a step", "steps a second, 1 thread"], &ratios[..]]
            .concat(),
    );
    let hard = HARD.iter().map(|family| family.0).zip(PIGEONHOLES);
    for (family, size) in
        [("methods", 8000), ("assignments", 140_000), ("branches", 30_000)].into_iter().chain(hard)
    {
        let workload = Workload::generate(scratch, family, size);
        seconds(&mut workload.prove());
        let [one, two] = ["--jobs=1", "--jobs=2"].map(|jobs| workload.check(&[jobs]));
        let [decode, one, two, twice] =
            medians_within(45, [workload.decode(), one, two, workload.check_twice()]);
        let (steps, bytes) = (workload.steps(), workload.bytes());
        let ratios = [
            ratio(two / decode),
            ratio(one / two),
            ratio(2.0 * one / twice),
            ratio((workload.checker_memory() - 16e6).max(0.0) / bytes),
        ];
        println!(
            "| {family}, N = {size} | {steps} | {:.0} | {:.0} | {} |",
            bytes / steps,
            steps / one,
            ratios.join(" | ")
        );
    }
}

pub fn archive(_: &Path, scratch: &Path) {
    heading(
        "The archive",
        &["certificates", "hoarstone-check", "archive verify", "verify / check"],
    );
    let (loose, archive) = (scratch.join("loose"), scratch.join("archive"));
    fs::create_dir_all(&loose).expect("room for a directory");
    let names = |extension: &'static str| (0..ARCHIVED).map(move |k| format!("{k}.{extension}"));
    for (k, name) in names("hoare").enumerate() {
        let method = format!(
            "method add(x: int) ensures sum = old(sum) + x + {k} begin sum := sum + x + {k} end"
        );
        fs::write(loose.join(name), format!("field sum: int;\n{method}\n"))
            .expect("room for a file");
    }
    seconds(command(sibling("hoarstone"), ["prove"]).args(names("hoare")).current_dir(&loose));
    seconds(
        command(sibling("hoarstone"), ["archive", "add"])
            .arg(&archive)
            .args(names("hcert"))
            .current_dir(&loose),
    );
    let mut check = command(sibling("hoarstone-check"), names("hcert"));
    check.current_dir(&loose);
    let verify =
        command(sibling("hoarstone"), ["archive".as_ref(), "verify".as_ref(), archive.as_os_str()]);
    let [check, verify] = medians([check, verify]);
    println!("| {ARCHIVED} | {} | {} | {} |", time(check), time(verify), ratio(verify / check));
}
