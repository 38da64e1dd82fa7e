//! The `.hoare` files of the repository.

use crate::workspace::repository;
use hoarstone_source::Source;
use std::fs;

#[derive(Clone)]
pub struct Program {
    /// The name under which a test writes the program into its workspace.
    pub name: String,
    pub text: String,
}

impl Program {
    /// Reads a file such as `examples/core/add.hoare`, and names it `add.hoare`. Its imports get
    /// absolute paths, so that they are found from any workspace.
    pub fn read(path: &str) -> Program {
        let name = path.rsplit('/').next().unwrap().to_owned();
        let mut text = fs::read_to_string(repository(path)).unwrap();
        for (written, _) in hoarstone_front_hoare::imports(&Source::new("", &*text)) {
            let whole = repository(path).with_file_name(&written).display().to_string();
            let [old, new] =
                [&written, &whole.replace('\\', "/")].map(|it| format!("import \"{it}\""));
            text = text.replace(&old, &new);
        }
        Program { name, text }
    }
}

/// The paths of the programs in and below a folder, from the root of the repository and in order.
pub fn paths(folder: &str) -> Vec<String> {
    let mut found = Vec::new();
    for entry in repository(folder).read_dir().expect(folder) {
        let path = format!("{folder}/{}", entry.unwrap().file_name().display());
        if repository(&path).is_dir() {
            found.extend(paths(&path));
        } else if path.ends_with(".hoare") {
            found.push(path);
        }
    }
    found.sort();
    found
}
