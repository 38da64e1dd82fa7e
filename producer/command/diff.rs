//! `hoarstone diff`: which claims differ between two statements, and how.

pub mod printing;

use crate::correctness::CorrectnessName;
use crate::files;
use crate::outcome::{Failure, Status};
use crate::terminal::{json_line, print, shown};
use hoarstone_archive::{Archive, Entry};
use hoarstone_diff::{Version, compare};
use hoarstone_format::MAGIC;
use hoarstone_library::{Compiled, Input};
use std::path::{Path, PathBuf};

/// Show which claims were added, removed or changed between two versions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hoarstone diff add.hcert add.hoare
  hoarstone diff audited:3f9a add.hoare

Exit status: 0 the statements are the same, 1 they differ, 2 bad input or usage.")]
pub struct Arguments {
    /// A certificate, a source, or an entry of an archive as DIR:ID
    old: PathBuf,
    /// The same
    new: PathBuf,
    /// Show the changes in the core statement, and not in the readable form
    #[arg(long)]
    statement: bool,
    /// Read sources with this correctness, whichever they ask for
    #[arg(long)]
    correctness: Option<CorrectnessName>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        files::read_stdin_once([&*self.old, &self.new])?;
        let (old, new) = (self.version(&self.old)?, self.version(&self.new)?);
        let difference = compare(&old, &new);
        print(&match self.json {
            true => json_line(&printing::fields(&difference, [&old, &new])),
            false => printing::text(&difference, self.statement),
        })?;
        Ok(if difference.is_same { Status::Success } else { Status::Refused })
    }

    fn version(&self, path: &Path) -> Result<Version, Failure> {
        self.read(path).map_err(|mut failure| {
            if self.json {
                failure.print_json(path);
            }
            // The status 1 would say that the two were compared.
            failure.status = Status::BadInput;
            failure
        })
    }

    fn read(&self, path: &Path) -> Result<Version, Failure> {
        let name = path.to_string_lossy();
        if let Some((directory, id)) = name.rsplit_once(':')
            && Path::new(directory).is_dir()
            && !path.exists()
        {
            return of_entry(&Archive::open(Path::new(directory))?.contents()?.find(id)?);
        }
        // It is read only once, since it may be a pipe.
        let bytes = files::read(path)?;
        if bytes.starts_with(&MAGIC[..]) {
            let checked = hoarstone_check::check(&bytes).and_then(|_| Version::new(bytes));
            return checked
                .map_err(|why| Failure::refused(format!("{}: rejected: {why}", shown(path))));
        }
        let input = Ok(Input::Memory { name: &name, bytes: &bytes });
        of_source(path, &files::compile_input(path, input, self.correctness.map(Into::into))?)
    }
}

pub fn of_source(path: &Path, compiled: &Compiled) -> Result<Version, Failure> {
    Version::new(compiled.statement().encode())
        .map_err(|why| Failure::usage(format!("{}: {why}", shown(path))))
}

pub fn of_entry(entry: &Entry) -> Result<Version, Failure> {
    Version::new(entry.checked()?.certificate().encode())
        .map_err(|why| Failure::refused(format!("{}: rejected: {why}", entry.id)))
}
