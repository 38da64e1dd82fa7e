//! The files that a file imports. Reading them is left to the caller, which has a file system.

use crate::parse;
use crate::tree::{File, Item, Name};
use hoarstone_source::{Diagnostic, Source, Sources, Span};

fn written<'s>(file: &File<'s>) -> impl Iterator<Item = Name<'s>> {
    file.declarations.iter().filter_map(|declaration| match declaration.item {
        Item::Import(path) => Some(path),
        _ => None,
    })
}

/// The paths that a file imports, as it writes them, each with its place.
pub fn imports(source: &Source) -> Vec<(String, Span)> {
    if !source.text().contains("import") {
        return Vec::new();
    }
    written(&parse(source).0).map(|path| (path.text.into(), path.span)).collect()
}

/// An error for each import whose file is not among the sources.
pub(crate) fn unread(file: &File, sources: &Sources) -> Vec<Diagnostic> {
    let unread = written(file).filter(|path| !sources.is_imported_at(path.span));
    let error = |path: Name| {
        Diagnostic::error("import", format!("`{}` has not been read", path.text)).at(path.span)
    };
    unread.map(error).collect()
}
