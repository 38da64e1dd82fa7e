//! For `--watch`: whether a source, or a file that it imports, was saved since it was proved.

use hoarstone_library::Input;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The time of the last change, and the length. None while there is no such file.
type Stamp = Option<(Option<SystemTime>, u64)>;

/// The files of one program, as they were at the last change.
#[derive(Default)]
pub struct Watched(Vec<(PathBuf, Stamp)>);

fn stamp(file: &Path) -> Stamp {
    std::fs::metadata(file).ok().map(|it| (it.modified().ok(), it.len()))
}

impl Watched {
    /// Whether a file has changed since the last look. The first look says yes.
    pub fn has_changed(&mut self, main: &Path) -> bool {
        // An editor may remove a file for a moment while it saves.
        let is_saved =
            |(file, saved): &(PathBuf, Stamp)| stamp(file).is_some_and(|it| Some(it) != *saved);
        let has_changed = self.0.is_empty() || self.0.iter().any(is_saved);
        if has_changed {
            self.0 = vec![(main.into(), stamp(main))];
            let imported = Input::File(main).imported_paths().into_iter();
            self.0.extend(imported.map(|file| (file.clone(), stamp(&file))));
        }
        has_changed
    }
}
