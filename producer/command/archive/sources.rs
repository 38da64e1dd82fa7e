//! Sources on their way into an archive and out of it, with the files that they import.

use crate::outcome::Failure;
use crate::terminal::{plain, shown, warn};
use crate::{files, output};
use hoarstone_archive::{Import, Source};
use hoarstone_source::Sources;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path};

/// The name under which the archive knows a source.
pub fn name(path: &Path) -> String {
    let path = if files::is_dash(path) { Path::new("stdin.hoare") } else { path };
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The files, laid out so that their imports lead to each other wherever they are written.
pub fn gather(path: &Path, sources: &Sources) -> Source {
    let home = path.parent().unwrap_or(Path::new(""));
    let absolute = fs::canonicalize(Path::new(".").join(home)).unwrap_or_default();
    let folders = absolute.components().filter(|part| matches!(part, Component::Normal(_)));
    let folders = Vec::from_iter(folders.map(|part| part.as_os_str().to_string_lossy().into()));
    // How many of the folders no import leaves. Their names are not stored.
    let (mut unleft, mut found) = (folders.len(), Vec::new());
    for file in sources.iter().skip(1) {
        let relative = Path::new(file.name()).strip_prefix(home).ok();
        match relative.and_then(|relative| follow(&folders, relative)) {
            Some((parts, highest)) => {
                unleft = unleft.min(highest);
                found.push((parts, file.text()));
            }
            None => warn(&format!(
                "warning: the text of {} is not stored, since it is imported by an absolute path; \
                 the certificate holds all that it declares",
                plain(file.name())
            )),
        }
    }
    let import = |(parts, text): (Vec<String>, &str)| Import {
        path: parts[unleft..].join("/"),
        text: text.into(),
    };
    Source {
        name: name(path),
        text: sources.main().text().into(),
        folder: folders[unleft..].iter().map(|folder| format!("{folder}/")).collect(),
        imports: found.into_iter().map(import).collect(),
    }
}

/// Where a relative path leads from these folders, and how many of them it never leaves.
fn follow(folders: &[String], relative: &Path) -> Option<(Vec<String>, usize)> {
    let (mut parts, mut highest) = (folders.to_vec(), folders.len());
    for part in relative.components() {
        match part {
            Component::Normal(name) => parts.push(name.to_string_lossy().into()),
            Component::ParentDir => _ = parts.pop()?,
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return None,
        }
        highest = highest.min(parts.len());
    }
    Some((parts, highest))
}

/// Writes all the files into a new or empty directory. Their paths are a stranger's, so none may
/// lead out of it.
pub fn write_all(source: &Source, directory: &Path) -> Result<(), Failure> {
    if fs::read_dir(directory).is_ok_and(|mut files| files.next().is_some()) {
        let cause = "this directory holds other files; the sources need a new or empty one";
        return Err(Failure::usage(format!("{}: {cause}", shown(directory))));
    }
    let mut seen = BTreeSet::new();
    for (path, _) in source.files() {
        let is_name = |part: &str| {
            Path::new(part).file_name().is_some_and(|name| name == part)
                && !part.eq_ignore_ascii_case(".git")
        };
        if !path.split('/').all(is_name) || !seen.insert(path.clone()) {
            let path = plain(&path);
            return Err(Failure::refused(format!("a source may not be written to `{path}`")));
        }
    }
    for (path, text) in source.files() {
        let path = directory.join(path);
        let folder = path.parent().unwrap_or(directory);
        fs::create_dir_all(folder)
            .map_err(|error| Failure::usage(format!("cannot make {}: {error}", shown(folder))))?;
        output::write(&path, text.as_bytes())?;
    }
    Ok(())
}
