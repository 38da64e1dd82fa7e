//! Reading sources and certificates. The path `-` is standard input.

use crate::outcome::{Failure, Status};
use crate::terminal::{render, shown};
use hoarstone_check::Checked;
use hoarstone_format::Correctness;
use hoarstone_library::{Compiled, Input, Invalid};
use hoarstone_source::Sources;
use std::{io, path::Path, sync::OnceLock};

/// Whether the path is `-`, for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn input(path: &Path) -> Result<Input<'_>, Invalid> {
    // A stream cannot be read again, and a source is compiled twice to word a mismatch.
    static STDIN: OnceLock<io::Result<Vec<u8>>> = OnceLock::new();
    if !is_dash(path) {
        return Ok(Input::File(path));
    }
    match STDIN.get_or_init(|| Input::read_bytes(io::stdin())) {
        Ok(bytes) => Ok(Input::Memory { name: "-", bytes }),
        Err(error) => Err(Invalid::unreadable("-", error)),
    }
}

pub fn compile(path: &Path, correctness: Option<Correctness>) -> Result<Compiled, Failure> {
    compile_input(path, input(path), correctness)
}

pub fn compile_input(
    path: &Path,
    input: Result<Input, Invalid>,
    correctness: Option<Correctness>,
) -> Result<Compiled, Failure> {
    input.and_then(|input| hoarstone_library::compile(input, correctness)).map_err(|bad| {
        let first = bad.diagnostics.first().map_or("", |it| &it.message);
        let reason = format!("{}: {first}", path.display());
        Failure::rendered(Status::BadInput, render(&bad.sources, &bad.diagnostics)).because(reason)
    })
}

/// The files that were read beside the main one.
pub fn imported(sources: &Sources) -> impl Iterator<Item = &Path> {
    sources.iter().skip(1).map(|source| Path::new(source.name()))
}

pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    hoarstone_check::command::read(path)
        .map_err(|error| Failure::usage(format!("cannot read {}: {error}", shown(path))))
}

pub fn read_checked(path: &Path) -> Result<Checked, Failure> {
    hoarstone_check::check(&read(path)?)
        .map_err(|why| Failure::refused(format!("{}: rejected: {why}", shown(path))))
}

/// Refuses inputs of which more than one is standard input.
pub fn read_stdin_once<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    match paths.into_iter().filter(|path| is_dash(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::usage("standard input can be read only once, so give `-` only once")),
    }
}
