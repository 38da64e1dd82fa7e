//! Reads the files that a source imports, and those that they import, each once.

use crate::Input;
use hoarstone_source::{Diagnostic, Errors, FileId, Source, Sources};
use std::path::{Path, PathBuf};
use std::{collections::BTreeSet, fs};

/// How many files a program may have.
const MOST_FILES: usize = 1_000;

struct Reader {
    sources: Sources,
    errors: Errors,
    /// The files that have been met. Two paths may lead to one file, so these are canonical.
    known: BTreeSet<PathBuf>,
    /// Those whose imports are being read, the main file first.
    open: Vec<(PathBuf, FileId)>,
}

/// A file that cannot be imported is among the sources too, as an empty one, so that whoever watches
/// them sees it appear.
pub(crate) fn follow(main: Source, path: &Path) -> (Sources, Vec<Diagnostic>) {
    let (errors, known, open) = Default::default();
    let mut reader = Reader { sources: main.into(), errors, known, open };
    let canonical = fs::canonicalize(path).unwrap_or_default();
    // Such as `/dev/stdin`, which lies in no folder that the user has in mind.
    let is_stream = fs::metadata(path).is_ok_and(|it| !it.is_file());
    reader.follow(FileId::default(), if is_stream { Path::new("") } else { path }, canonical);
    (reader.sources, reader.errors.into_list())
}

impl Reader {
    fn follow(&mut self, file: FileId, path: &Path, canonical: PathBuf) {
        self.open.push((canonical, file));
        for (written, span) in hoarstone_front_hoare::imports(&self.sources[file]) {
            if self.errors.is_full() {
                break;
            }
            let path = path.parent().unwrap_or(Path::new("")).join(written);
            match self.import(&path) {
                Ok(()) => self.sources.note_import(span),
                Err(error) => {
                    self.errors.push(error.at(span));
                    if self.sources.iter().all(|source| source.name() != path.to_string_lossy()) {
                        self.sources.add(Source::new(path.to_string_lossy(), ""));
                    }
                }
            }
        }
        self.open.pop();
    }

    fn import(&mut self, path: &Path) -> Result<(), Box<Diagnostic>> {
        let name = path.to_string_lossy();
        let refused = |why: &dyn std::fmt::Display| {
            Diagnostic::error("import", format!("cannot import `{name}`: {why}"))
        };
        let unreadable =
            |error| refused(&error).note("the path is relative to the file that holds the import");
        let canonical = fs::canonicalize(path).map_err(unreadable)?;
        if let Some(first) = self.open.iter().position(|open| open.0 == canonical) {
            let files = self.open[first..].iter().map(|open| self.sources[open.1].name());
            let circle = Vec::from_iter(files.chain([&*name])).join("` imports `");
            let error = refused(&"the imports form a circle").note(format!("`{circle}`"));
            return Err(error.help("move what both need into a file of its own").into());
        }
        if !self.known.insert(canonical.clone()) {
            return Ok(());
        }
        if self.known.len() >= MOST_FILES {
            return Err(Diagnostic::error(
                "limit",
                format!("a program may have at most {MOST_FILES} files"),
            )
            .into());
        }
        // Reading a pipe or a device might never end.
        if !canonical.is_file() {
            return Err(refused(&"it is not a file").into());
        }
        let bytes = fs::File::open(path).and_then(Input::read_bytes).map_err(unreadable)?;
        let source = Source::decode(&name, &bytes).map_err(|error| refused(&error.message))?;
        let file = self.sources.add(source);
        self.follow(file, path, canonical);
        Ok(())
    }
}
