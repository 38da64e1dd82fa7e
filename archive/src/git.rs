//! The settings that let an archive pass through git unchanged.
//!
//! A record's name is the hash of its bytes, so git must not convert its line ends, and must not
//! leave it out for a rule such as `*.hcert`. In git the last rule that matches wins, and a
//! directory's rules win over its parents'. So ours go at the end of the archive's own files.

pub struct Settings {
    pub file: &'static str,
    /// The whole file as version 0.1.0 wrote it. Such a file is left as it is.
    original: &'static str,
    rules: &'static str,
}

pub const SETTINGS: [Settings; 2] = [
    Settings {
        file: ".gitattributes",
        original: "* -text\n",
        rules: "\
# Hoarstone names each record by the hash of its bytes, so git must not change them.
/hoarstone-archive -text
/certificates/* -text -ident -working-tree-encoding
/sources/* -text -ident -working-tree-encoding
/audits/* -text -ident -working-tree-encoding
",
    },
    Settings {
        file: ".gitignore",
        original: "/.incoming/\n!*.hcert\n",
        rules: "\
# Git must keep every record of this Hoarstone archive, and no unfinished file.
/.incoming/
!/.gitattributes
!/.gitignore
!/hoarstone-archive
!/certificates/
!/certificates/*.hcert
!/sources/
!/sources/*.source
!/audits/
!/audits/*.audit
",
    },
];

impl Settings {
    /// The file's present bytes with our rules after them, or `None` if it has the rules already.
    pub fn completed(&self, present: &[u8]) -> Option<Vec<u8>> {
        let text = String::from_utf8_lossy(present).replace("\r\n", "\n");
        let mut rules = self.rules.lines().filter(|line| !line.starts_with('#'));
        if text == self.original || rules.all(|rule| text.lines().any(|line| line == rule)) {
            return None;
        }
        let line_end = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
        Some([present, line_end.as_bytes(), self.rules.as_bytes()].concat())
    }
}
