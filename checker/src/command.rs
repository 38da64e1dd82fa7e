//! The `hoarstone-check` command.

use crate::Checked;
use hoarstone_format::{DecodeError, Digest, MAX_BYTES};
use rayon::prelude::*;
use std::io::{self, Read, Write};
use std::{fs::File, num::NonZeroU16, path::Path, path::PathBuf};

/// Checks Hoarstone certificates, and prints what they prove.
#[derive(clap::Parser)]
#[command(name = "hoarstone-check", version, after_help = AFTER_HELP)]
pub struct Arguments {
    /// The .hcert files to check; - is standard input
    #[arg(required = true, value_name = "CERT")]
    pub certificates: Vec<PathBuf>,
    /// Also print the variables, functions and declarations on which the claims depend
    #[arg(long)]
    pub statement: bool,
    /// Reject a certificate of any other statement
    #[arg(long, value_name = "DIGEST")]
    pub expect: Option<Digest>,
    /// Print one line of JSON for each certificate
    #[arg(long)]
    pub json: bool,
    /// How many threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroU16>,
}

const AFTER_HELP: &str = "\
Examples:
  hoarstone-check add.hcert
  hoarstone-check --statement add.hcert

Exit status: 0 all valid, 1 a certificate rejected, 2 an unreadable file or bad usage.";

/// Ordered as the exit statuses are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Valid,
    Rejected,
    Unreadable,
}

impl Arguments {
    /// Gives the exit status.
    pub fn run(&self) -> u8 {
        let threads = self.jobs.map_or(0, |jobs| jobs.get().into());
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build();
        exit_status(pool.map_err(io::Error::other).and_then(|it| it.install(|| self.print_all())))
    }

    /// As `run`, on the threads of the caller.
    pub fn run_in_pool(&self) -> u8 {
        exit_status(self.print_all())
    }

    fn print_all(&self) -> io::Result<Verdict> {
        if self.certificates.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
            return Err(io::Error::other("standard input can be read only once; give `-` once"));
        }
        let reports: Vec<_> = self.certificates.par_iter().map(|path| self.report(path)).collect();
        let mut out = io::BufWriter::new(io::stdout());
        for (verdict, text) in &reports {
            if *verdict == Verdict::Valid || self.json {
                out.write_all(text.as_bytes())?;
            } else {
                out.flush().and(io::stderr().write_all(text.as_bytes()))?;
            }
        }
        out.flush()?;
        Ok(reports.iter().map(|(verdict, _)| *verdict).max().unwrap_or(Verdict::Unreadable))
    }

    fn check(&self, path: &Path) -> Result<Checked, (Verdict, String)> {
        let bytes = read(path).map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge => (Verdict::Rejected, error.to_string()),
            _ => (Verdict::Unreadable, error.to_string()),
        })?;
        let checked = crate::check(&bytes).map_err(|why| (Verdict::Rejected, why.to_string()))?;
        match self.expect.map(|expected| (expected, checked.statement().digest())) {
            Some((expected, found)) if found != expected => {
                Err((Verdict::Rejected, format!("it proves statement {found}, not {expected}")))
            }
            _ => Ok(checked),
        }
    }

    fn report(&self, path: &Path) -> (Verdict, String) {
        let file = path.to_string_lossy();
        let escape = |part: &str| part.escape_debug().to_string().replace("\\'", "'");
        let shown = file.split('\\').map(escape).collect::<Vec<_>>().join("\\");
        match self.check(path) {
            Ok(checked) => {
                let text = match self.json {
                    true => self.valid_json(&file, &checked),
                    false => self.valid_text(&shown, &checked),
                };
                if self.certificates.len() == 1 {
                    // The process is about to end, so the tables need not be freed one by one.
                    std::mem::forget(checked);
                }
                (Verdict::Valid, text)
            }
            Err((verdict, reason)) => {
                let word = if verdict == Verdict::Rejected { "rejected" } else { "unreadable" };
                let (file, why) = (quote(&file), quote(&reason));
                let json = format!("{{\"file\":{file},\"verdict\":\"{word}\",\"reason\":{why}}}\n");
                (verdict, if self.json { json } else { format!("{shown}: {word}: {reason}\n") })
            }
        }
    }

    fn valid_text(&self, file: &str, checked: &Checked) -> String {
        let (system, statement) = (checked.certificate().system.name(), checked.statement());
        let claims = statement.claims().flat_map(|(name, text)| ["claim ", name, ":\n", text]);
        let body = if self.statement { statement.text().into() } else { String::from_iter(claims) };
        let (digest, note) = (statement.digest(), statement.note());
        format!("{file}: valid in {system}\n{body}statement digest: {digest}\n{note}")
    }

    fn valid_json(&self, file: &str, checked: &Checked) -> String {
        let (system, statement) = (checked.certificate().system.name(), checked.statement());
        let claim = |(name, text)| format!("{{\"name\":{},\"text\":{}}}", quote(name), quote(text));
        let claims = statement.claims().map(claim).collect::<Vec<_>>().join(",");
        let text = self.statement.then(|| format!(",\"statement\":{}", quote(statement.text())));
        let fields = statement.whole_fields().map(quote).collect::<Vec<_>>().join(",");
        let fields = (!fields.is_empty()).then(|| format!(",\"whole_fields\":[{fields}]"));
        format!(
            "{{\"file\":{},\"verdict\":\"valid\",\"system\":\"{system}\",\"digest\":\"{}\",\"claims\":[{claims}]{}{}}}\n",
            quote(file),
            statement.digest(),
            text.unwrap_or_default(),
            fields.unwrap_or_default(),
        )
    }
}

/// Reads a file, or standard input for `-`, but no more than it takes to see that it is too large.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    const READ_LIMIT: u64 = MAX_BYTES as u64 + 1;
    if path.as_os_str() == "-" {
        let mut bytes = Vec::new();
        return io::stdin().lock().take(READ_LIMIT).read_to_end(&mut bytes).and(Ok(bytes));
    }
    if path.is_dir() {
        return Err(io::Error::other("this is a directory; name the .hcert files in it"));
    }
    let file = File::open(path)?;
    let length = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
    if length > MAX_BYTES {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, DecodeError::TooLarge));
    }
    // Fresh pages cost more than the reading, so all threads touch them first.
    let mut bytes: Vec<u8> = rayon::iter::repeat_n(0, length).with_min_len(1 << 20).collect();
    bytes.clear();
    file.take(READ_LIMIT).read_to_end(&mut bytes).and(Ok(bytes))
}

/// A JSON string.
fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted += "\\n",
            _ if character.is_control() => quoted += &format!("\\u{:04x}", character as u32),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

fn exit_status(outcome: io::Result<Verdict>) -> u8 {
    outcome.unwrap_or_else(|error| {
        let _ = writeln!(io::stderr(), "hoarstone-check: {error}");
        Verdict::Unreadable
    }) as u8
}
