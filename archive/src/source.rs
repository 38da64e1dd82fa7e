//! Source records: the text from which a certificate was made, with all that it imports.

use crate::record::{Id, quote, quoted_field};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// The main file's name, without its directory.
    pub name: String,
    pub text: String,
    /// The folders that lead to the main file from the one that holds all the files. Each is
    /// followed by `/`. There are none unless an import goes up by `..`.
    pub folder: String,
    pub imports: Vec<Import>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    /// From the folder that holds all the files, with `/` between the parts.
    pub path: String,
    pub text: String,
}

impl Source {
    /// The path and the text of each file, the main one first.
    pub fn files(&self) -> impl Iterator<Item = (String, &str)> {
        let imports = self.imports.iter().map(|it| (it.path.clone(), &*it.text));
        [(format!("{}{}", self.folder, self.name), &*self.text)].into_iter().chain(imports)
    }

    pub(crate) fn encode(&self, entry: &Id) -> String {
        let (name, text) = (quote(&self.name), &self.text);
        if self.imports.is_empty() {
            return format!("hoarstone source 1\ncertificate: {entry}\nname: {name}\n\n{text}");
        }
        let mut record = format!("hoarstone source 2\ncertificate: {entry}\nname: {name}\n");
        record += &format!("folder: {}\n", quote(&self.folder));
        for Import { path, text } in &self.imports {
            record += &format!("import: {} {}\n", text.len(), quote(path));
        }
        record += "\n";
        record.extend(self.imports.iter().map(|it| &*it.text));
        record + text
    }

    pub(crate) fn decode(record: &str, entry: &Id) -> Result<Source, &'static str> {
        let source = Source::parse(record).ok_or("this is not a source record")?;
        let belongs = source.encode(entry) == record;
        belongs.then_some(source).ok_or("the source does not belong to this certificate")
    }

    fn parse(record: &str) -> Option<Source> {
        let (header, mut rest) = record.split_once("\n\n")?;
        let mut imports = Vec::new();
        for line in header.lines().filter_map(|line| line.strip_prefix("import: ")) {
            let ((length, path), text);
            (length, path) = line.split_once(' ')?;
            (text, rest) = rest.split_at_checked(length.parse().ok()?)?;
            imports.push(Import { path: serde_json::from_str(path).ok()?, text: text.into() });
        }
        let folder = quoted_field(header, "folder").unwrap_or_default();
        Some(Source { name: quoted_field(header, "name")?, text: rest.into(), folder, imports })
    }
}
