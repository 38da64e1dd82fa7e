//! Reading sources and certificates, and writing files whole or not at all.

use crate::outcome::{Failure, Status};
use crate::terminal::{render, shown};
use hoarstone_check::Checked;
use hoarstone_format::Correctness;
use hoarstone_program::Program;
use hoarstone_source::{Diagnostic, Source, Sources};
use std::io::{self, IsTerminal, Read, Write};
use std::sync::{Once, RwLock};
use std::{fs, path::Path};

/// A source that cannot be used, with the reasons.
pub type BadSource = Box<(Sources, Vec<Diagnostic>)>;

pub fn compile(
    path: &Path,
    correctness: Option<Correctness>,
) -> Result<(Sources, Program), BadSource> {
    let name = path.to_string_lossy();
    let unusable = |diagnostic| Box::new((Source::new(name.clone(), "").into(), vec![diagnostic]));
    if path.is_dir() {
        let error = Diagnostic::error("unreadable", "this is a directory, not a source file");
        return Err(unusable(
            error.help(format!("name the files in it, as in `{}`", shown(&path.join("*.hoare")))),
        ));
    }
    // The front end refuses what is longer, so an endless file is not read to its end.
    let (limit, mut bytes) = (hoarstone_source::FILE_BYTES as u64 + 1, Vec::new());
    let read = fs::File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes));
    read.map_err(|error| {
        unusable(Diagnostic::error("unreadable", format!("cannot read the file: {error}")))
    })?;
    let source = Source::decode(&name, &bytes).map_err(unusable)?.into();
    match hoarstone_front_hoare::compile(&source, correctness) {
        Ok(program) => Ok((source, program)),
        Err(diagnostics) => Err(Box::new((source, diagnostics))),
    }
}

pub fn load_program(
    path: &Path,
    correctness: Option<Correctness>,
) -> Result<(Sources, Program), Failure> {
    compile(path, correctness)
        .map_err(|bad| Failure::rendered(Status::BadInput, render(&bad.0, &bad.1)))
}

pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    hoarstone_check::command::read(path)
        .map_err(|error| Failure::usage(format!("cannot read {}: {error}", shown(path))))
}

pub fn read_checked(path: &Path) -> Result<Checked, Failure> {
    hoarstone_check::check(&read(path)?)
        .map_err(|why| Failure::refused(format!("{}: rejected: {why}", shown(path))))
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let resolved = |path: &Path| {
        let within = || Some(fs::canonicalize(directory_of(path)).ok()?.join(path.file_name()?));
        fs::canonicalize(path).ok().or_else(within).unwrap_or_else(|| path.into())
    };
    resolved(one) == resolved(other)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Refuses an output that would replace the input.
pub fn keep_apart(input: &Path, output: &Path) -> Result<(), Failure> {
    if is_same_file(input, output) {
        return Err(Failure::usage(format!(
            "the output would replace {}; name another with -o",
            shown(input)
        )));
    }
    Ok(())
}

/// Held while a temporary file exists, so that Ctrl-C waits until it is gone.
static WRITING: RwLock<()> = RwLock::new(());

pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    static INTERRUPTS: Once = Once::new();
    INTERRUPTS.call_once(|| {
        // Without the handler an interrupt can leave a temporary file, but never a partial output.
        let _ = ctrlc::try_set_handler(|| {
            let _finished = WRITING.write();
            std::process::exit(130);
        });
    });
    let _writing = WRITING.read();
    replace(path, bytes)
        .map_err(|error| Failure::usage(format!("cannot write {}: {error}", shown(path))))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        let mut device = fs::OpenOptions::new().write(true).open(path)?;
        if device.is_terminal() && std::str::from_utf8(bytes).is_err() {
            return Err(io::Error::other("it is a terminal, and the output is binary"));
        }
        return device.write_all(bytes);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());

    // Unlike a usual temporary file, it gets the permissions that the user's new files have.
    let mut file = tempfile::Builder::new()
        .prefix(".hoarstone")
        .make_in(directory_of(&path), |at| fs::File::create_new(at))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
