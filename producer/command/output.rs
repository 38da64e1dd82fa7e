//! Writing what `-o` names. A file is replaced whole or not at all; a stream is only added to.

use crate::outcome::Failure;
use crate::{files::is_dash, interrupts, terminal::shown};
use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

const STDOUT: &str = "/dev/stdout";

enum Destination {
    Stdout,
    Stderr,
    /// A device, a pipe, or a descriptor that the shell has opened.
    Stream,
    /// A descriptor that is open only for reading.
    ReadOnly,
    /// The file at the end of all links, which need not exist.
    File(PathBuf),
}

fn destination(path: &Path) -> Destination {
    if is_dash(path) {
        return Destination::Stdout;
    }
    let mut at = path.to_path_buf();
    for _ in 0..MOST_LINKS {
        let directory = fs::canonicalize(directory_of(&at)).unwrap_or(directory_of(&at).into());
        let name = at.file_name().unwrap_or_default();
        // `/dev/stdout` leads here. To follow this link too would replace the file of `>> log`.
        if directory.ends_with("fd") && ["/proc", "/dev"].iter().any(|it| directory.starts_with(it))
        {
            return match name.to_str() {
                Some("1") => Destination::Stdout,
                _ if is_same_data(&at, Path::new(STDOUT)) => Destination::Stdout,
                Some("2") => Destination::Stderr,
                _ if at.symlink_metadata().is_ok_and(|it| it.permissions().readonly()) => {
                    Destination::ReadOnly
                }
                _ => Destination::Stream,
            };
        }
        match fs::read_link(&at) {
            Ok(target) => at = directory.join(target),
            Err(_) if is_same_data(&at, Path::new(STDOUT)) => return Destination::Stdout,
            Err(_) if fs::metadata(&at).is_ok_and(|it| !it.is_file()) => break,
            Err(_) if at.to_string_lossy().ends_with(std::path::is_separator) => break,
            Err(_) => return Destination::File(directory.join(name)),
        }
    }
    Destination::Stream
}

/// Whether two paths lead to one file or pipe. A device such as `/dev/null` does not count, since
/// nothing that goes there can be damaged.
#[cfg(unix)]
fn is_same_data(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    let (Ok(one), Ok(other)) = (one.metadata(), other.metadata()) else { return false };
    (one.dev(), one.ino()) == (other.dev(), other.ino())
        && (one.is_file() || one.file_type().is_fifo())
}

#[cfg(not(unix))]
fn is_same_data(one: &Path, other: &Path) -> bool {
    fs::canonicalize(one).is_ok_and(|one| fs::canonicalize(other).is_ok_and(|it| it == one))
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn is_stdout(path: &Path) -> bool {
    matches!(destination(path), Destination::Stdout)
}

/// Whether the path leads to a regular file that is there now.
pub fn is_existing_file(path: &Path) -> bool {
    matches!(destination(path), Destination::File(file) if file.is_file())
}

/// Whether two outputs go to one place.
pub fn is_same(one: &Path, other: &Path) -> bool {
    match (destination(one), destination(other)) {
        (Destination::File(one), Destination::File(other)) => one == other,
        (Destination::Stdout, Destination::Stdout) => true,
        _ => one == other,
    }
}

/// The output for an input, where `-o` names none: as a filter, `-` gives `-`.
pub fn beside(input: &Path, extension: &str) -> PathBuf {
    if is_dash(input) { input.into() } else { input.with_extension(extension) }
}

/// Refuses an output that would replace the input, or be added to it.
pub fn keep_apart(input: &Path, output: &Path) -> Result<(), Failure> {
    let read = if is_dash(input) { Path::new("/dev/stdin") } else { input };
    if !is_same_data(read, if is_dash(output) { Path::new(STDOUT) } else { output }) {
        return Ok(());
    }
    let input = if is_dash(input) { "the input".into() } else { shown(input) };
    Err(Failure::usage(format!("the output would replace {input}; name another with -o")))
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let append = || OpenOptions::new().append(true).open(path);
    let written = match destination(path) {
        Destination::Stdout => add_to(io::stdout().lock(), bytes),
        Destination::Stderr => add_to(io::stderr().lock(), bytes),
        Destination::Stream => append().and_then(|stream| add_to(stream, bytes)),
        Destination::ReadOnly => Err(io::Error::other("it is open only for reading")),
        Destination::File(file) => replace(&file, bytes),
    };
    written.map_err(|error| Failure::usage(format!("cannot write {}: {error}", shown(path))))
}

fn add_to(mut stream: impl Write + IsTerminal, bytes: &[u8]) -> io::Result<()> {
    if stream.is_terminal() && std::str::from_utf8(bytes).is_err() {
        return Err(io::Error::other("it is a terminal, and the output is binary"));
    }
    stream.write_all(bytes).and_then(|()| stream.flush())
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let permissions = fs::metadata(path).ok().map(|it| it.permissions());
    if let Some(permissions) = &permissions {
        // A rename asks only the directory, and would go through.
        if permissions.readonly() {
            return Err(io::Error::other("the file is read-only"));
        }
        OpenOptions::new().write(true).open(path)?;
    }
    let _no_interrupt = interrupts::defer();
    // Unlike a usual temporary file, it gets the permissions that the user's new files have.
    let mut file = tempfile::Builder::new()
        .prefix(".hoarstone")
        .make_in(directory_of(path), |at| File::create_new(at))?;
    file.as_file_mut().write_all(bytes)?;
    permissions.map(|it| file.as_file().set_permissions(it)).transpose()?;
    // Otherwise a crash could leave the new name on a file whose bytes never reached the disk.
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
