//! Runs whole processes, and times them side by side.
//!
//! The machine's speed drifts, so the commands that are compared take turns, as in A B A B A B, and
//! the ratio of their medians means more than either time.

use hoarstone_format::Certificate;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, time::Instant};

pub fn command<S: AsRef<OsStr>>(
    program: impl AsRef<OsStr>,
    arguments: impl IntoIterator<Item = S>,
) -> Command {
    let mut command = Command::new(program);
    command.args(arguments);
    command
}

/// One of the workspace's programs, from the same build as this one.
pub fn sibling(name: &str) -> PathBuf {
    std::env::current_exe().expect("the path of this program").with_file_name(name)
}

/// The Z3 that Hoarstone is compared with. `bench/run` sets `Z3` to a current release, and leaves the
/// one on the `PATH` to Why3 and Dafny, which were made for it.
pub fn z3_path() -> PathBuf {
    std::env::var_os("Z3").unwrap_or("z3".into()).into()
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into()
}

/// The seconds that a command takes, which must succeed.
pub fn seconds(command: &mut Command) -> f64 {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status();
    assert!(status.is_ok_and(|status| status.success()), "{command:?} failed");
    start.elapsed().as_secs_f64()
}

/// [`medians_within`] with a limit of three seconds.
pub fn medians<const N: usize>(commands: [Command; N]) -> [f64; N] {
    medians_within(3, commands)
}

/// The median seconds of each command. They take turns, so that noise falls on all alike: for
/// fifteen rounds, or as few as three if they take longer than the limit.
pub fn medians_within<const N: usize>(limit: u64, mut commands: [Command; N]) -> [f64; N] {
    let (start, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len() < 3
        || rounds.len() % 2 == 0
        || rounds.len() < 15 && start.elapsed().as_secs() < limit
    {
        rounds.push(commands.each_mut().map(seconds));
    }
    std::array::from_fn(|index| {
        rounds.sort_by(|a, b| a[index].total_cmp(&b[index]));
        rounds[rounds.len() / 2][index]
    })
}

/// A source file, and the path of its certificate. Its methods give the commands to be timed.
pub struct Workload {
    source: PathBuf,
    pub certificate: PathBuf,
}

impl Workload {
    pub fn new(source: &Path, scratch: &Path) -> Workload {
        let certificate = scratch.join(source.file_name().expect("a file")).with_extension("hcert");
        Workload { source: source.into(), certificate }
    }

    pub fn generate(scratch: &Path, family: &str, size: usize) -> Workload {
        let source = scratch.join(format!("{family}-{size}.hoare"));
        fs::write(&source, crate::families::named(family).expect("a family")(size))
            .expect("room for a file");
        Workload::new(&source, scratch)
    }

    /// The budget is raised for the pigeonholes. That changes nothing for a proof within the default.
    pub fn prove(&self) -> Command {
        let mut prove = command(sibling("hoarstone"), ["prove", "--budget", "1000000000", "-o"]);
        prove.args([&self.certificate, &self.source]);
        prove
    }

    pub fn check(&self, options: &[&str]) -> Command {
        let mut check = command(sibling("hoarstone-check"), options);
        check.arg(&self.certificate);
        check
    }

    /// Two checkers at once, each on one thread. They share nothing but the machine.
    pub fn check_twice(&self) -> Command {
        let mut both =
            command("sh", ["-c", r#""$0" --jobs=1 "$1" & "$0" --jobs=1 "$1" && wait $!"#]);
        both.args([&sibling("hoarstone-check"), &self.certificate]);
        both
    }

    pub fn decode(&self) -> Command {
        command(sibling("hoarstone-bench"), ["decode".as_ref(), self.certificate.as_os_str()])
    }

    /// The command that runs Z3 on the obligations, if Z3 proves them all within `limit` seconds.
    pub fn z3(&self, limit: u32) -> Option<Command> {
        let script = self.certificate.with_extension("smt2");
        let text = output(
            command(sibling("hoarstone"), ["obligations", "--smtlib", "--timeout=0"])
                .arg(&self.source),
        );
        fs::write(&script, &text).expect("room for a file");
        let answers = command(z3_path(), [format!("-T:{limit}")])
            .arg(&script)
            .output()
            .expect("z3 is installed")
            .stdout;
        let proved =
            String::from_utf8_lossy(&answers).lines().filter(|line| *line == "unsat").count();
        (proved == text.matches("(check-sat)").count()).then(|| command(z3_path(), [script]))
    }

    pub fn bytes(&self) -> f64 {
        fs::metadata(&self.certificate).expect("a certificate").len() as f64
    }

    /// Logic steps, and derivation steps on both sides.
    pub fn steps(&self) -> f64 {
        let certificate = decode(&self.certificate);
        let image = certificate.image.map_or(0, |image| image.derivation.steps.len());
        (certificate.logic.len() + certificate.derivation.steps.len() + image) as f64
    }

    /// The checker's peak resident memory in bytes, by GNU time.
    pub fn checker_memory(&self) -> f64 {
        let record = self.certificate.with_extension("memory");
        seconds(command("time", ["-f", "%M", "-o"]).args([
            &record,
            &sibling("hoarstone-check"),
            &self.certificate,
        ]));
        1024.0
            * fs::read_to_string(record)
                .expect("a record")
                .trim()
                .parse::<f64>()
                .expect("kilobytes")
    }
}

pub fn decode(path: &Path) -> Certificate {
    Certificate::decode(&fs::read(path).expect("a readable file")).expect("a certificate")
}
