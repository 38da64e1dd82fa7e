//! From a file, or from bytes in memory, to a core program. This is where a front end is chosen.

use crate::imports;
use hoarstone_format::{Certificate, Correctness, Digest};
use hoarstone_front_hoare::{Hoare, Translation};
use hoarstone_program::Program;
use hoarstone_source::{Diagnostic, FILE_BYTES, Source, Sources};
use hoarstone_typed::FrontEnd;
use std::path::{Path, PathBuf};
use std::{fs::File, io::Read};

#[derive(Clone, Copy)]
pub enum Input<'a> {
    File(&'a Path),
    /// What a file would hold, such as an editor's unsaved buffer. Messages show the name, and
    /// imports are relative to it.
    Memory {
        name: &'a str,
        bytes: &'a [u8],
    },
}

/// A well-formed program, and the text that its spans refer to.
pub struct Compiled {
    /// The language of the sources.
    pub front_end: &'static dyn FrontEnd,
    pub sources: Sources,
    pub program: Program,
    /// About the text, such as statements that no run reaches.
    pub warnings: Vec<Diagnostic>,
    pub(crate) twins: Option<crate::refinement::Twins>,
}

/// Input that is no program, with the reasons.
pub struct Invalid {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// Translates a source without proving it. `correctness` overrides the one that the source asks for.
pub fn compile(input: Input, correctness: Option<Correctness>) -> Result<Compiled, Invalid> {
    compile_by(input, |sources| hoarstone_front_hoare::translate(sources, correctness))
}

/// Translates the library of collections, which may write more than other sources.
pub fn compile_library(input: Input) -> Result<Compiled, Invalid> {
    compile_by(input, hoarstone_front_hoare::translate_library)
}

fn compile_by(
    input: Input,
    translate: impl FnOnce(&Sources) -> Result<Translation, Vec<Diagnostic>>,
) -> Result<Compiled, Invalid> {
    let sources = input.sources()?;
    match translate(&sources) {
        Ok(Translation { typed, program, warnings }) => Ok(Compiled {
            front_end: &Hoare,
            sources,
            program,
            warnings,
            twins: typed.with_refinements(),
        }),
        Err(diagnostics) => Err(Invalid { sources, diagnostics }),
    }
}

impl Input<'_> {
    /// The file, and all that it imports.
    fn sources(self) -> Result<Sources, Invalid> {
        let path = match self {
            Input::File(path) => path,
            Input::Memory { name, .. } => Path::new(name),
        };
        let (sources, errors) = imports::follow(self.source()?, path);
        if errors.is_empty() { Ok(sources) } else { Err(Invalid { sources, diagnostics: errors }) }
    }

    /// The paths of all that the file imports, also of the files that cannot be read. A change to
    /// any of them may change the verdict.
    pub fn imported_paths(self) -> Vec<PathBuf> {
        let sources = self.sources().unwrap_or_else(|invalid| invalid.sources);
        sources.iter().skip(1).map(|source| source.name().into()).collect()
    }

    fn source(self) -> Result<Source, Invalid> {
        let (name, bytes) = match self {
            Input::File(path) => (path.to_string_lossy(), read(path)?.into()),
            Input::Memory { name, bytes } => (name.into(), std::borrow::Cow::Borrowed(bytes)),
        };
        Source::decode(&name, &bytes).map_err(|error| Invalid::file(&name, error))
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Invalid> {
    let name = path.to_string_lossy();
    if path.is_dir() {
        let error = Diagnostic::error("unreadable", "this is a directory, not a source file");
        let help = format!("name the files in it, as in `{}`", path.join("*.hoare").display());
        return Err(Invalid::file(&name, error.help(help)));
    }
    File::open(path).and_then(Input::read_bytes).map_err(|error| Invalid::unreadable(&name, &error))
}

impl Input<'_> {
    /// Reads no more of a stream than it takes to see that it is too long for a source.
    pub fn read_bytes(stream: impl Read) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        stream.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).and(Ok(bytes))
    }
}

impl Invalid {
    /// For an error about a whole file, whose text is not at hand.
    pub fn file(name: &str, error: Diagnostic) -> Invalid {
        Invalid { sources: Source::new(name, "").into(), diagnostics: vec![error] }
    }

    pub fn unreadable(name: &str, error: &std::io::Error) -> Invalid {
        Invalid::file(
            name,
            Diagnostic::error("unreadable", format!("cannot read the file: {error}")),
        )
    }
}

impl Compiled {
    /// What the program claims, as a certificate with no proofs.
    pub fn statement(&self) -> Certificate {
        hoarstone_derive::statement(&self.program)
    }

    /// The statement digest that a certificate of the program has.
    pub fn digest(&self) -> Result<Digest, hoarstone_check::Rejection> {
        hoarstone_check::unchecked_statement(&self.statement().encode()).map(|it| it.digest())
    }
}
