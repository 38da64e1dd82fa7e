//! The changes as differences of lines, one declaration at a time.

use crate::{Category, Name, Version};
use hoarstone_format::{Additions, Kind};
use similar::{ChangeTag, TextDiff};
use std::collections::{BTreeMap, BTreeSet};

/// How many unchanged lines stand around a change.
const CONTEXT: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Readable,
    Core,
}

/// How the text of one declaration changed.
#[derive(Clone, Debug)]
pub struct Edit {
    pub name: Name,
    pub form: Form,
    /// Empty where the declaration is absent.
    texts: [String; 2],
}

type Parts = BTreeMap<Name, String>;

impl Edit {
    /// Each line begins with `-`, `+` or a space. A line `...` stands for unchanged ones.
    pub fn lines(&self) -> String {
        let diff = TextDiff::from_lines(&self.texts[0], &self.texts[1]);
        let line = |change: similar::Change<&str>| {
            let sign = match change.tag() {
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
                ChangeTag::Equal => ' ',
            };
            format!("{sign}{}", change.value())
        };
        let hunk = |group: Vec<_>| {
            String::from_iter(group.iter().flat_map(|it| diff.iter_changes(it)).map(line))
        };
        Vec::from_iter(diff.grouped_ops(CONTEXT).into_iter().map(hunk)).join("...\n")
    }

    /// Whether this edit of the readable form changes the text that stands for a core declaration.
    fn shows(&self, Name { category, name }: &Name) -> bool {
        let differs =
            |part: &dyn Fn(&str) -> Vec<&str>| part(&self.texts[0]) != part(&self.texts[1]);
        match (self.name.category, category) {
            (_, Category::Variable) => {
                let declared = [' ', '('].map(|before| format!("{before}{name}: "));
                let declares = |line: &&str| declared.iter().any(|it| line.contains(it));
                differs(&|text| text.lines().filter(declares).collect())
            }
            _ if self.name.name != *name => false,
            // The readable form of a routine has its claim between its heading and its body.
            (Category::Routine, Category::Claim) => {
                differs(&|text| text.lines().take_while(|it| !it.starts_with("begin")).collect())
            }
            (Category::Routine, Category::Routine) => {
                differs(&|text| text.lines().skip_while(|it| !it.starts_with("begin")).collect())
            }
            (own, &category) => own == category,
        }
    }
}

/// The core statement's declarations. A conjunction is broken into lines, as it can be very long.
pub fn core_parts(version: &Version) -> Parts {
    let mut parts = Vec::<(Name, String)>::new();
    for line in version.statement.text().lines().filter(|line| !line.is_empty()) {
        let mut words = line.trim_start_matches("ghost ").split([' ', '(', ':']);
        let category = match words.next() {
            Some("system") => Some(Category::System),
            Some("claim") => Some(Category::Claim),
            Some("method" | "procedure") => Some(Category::Routine),
            Some("function") => Some(Category::Function),
            Some("datatype") => Some(Category::Datatype),
            Some("var" | "field" | "local") => Some(Category::Variable),
            _ => None,
        };
        if let Some(category) = category {
            let name = words.next().filter(|_| category != Category::System).unwrap_or_default();
            parts.push((Name { category, name: name.into() }, String::new()));
        }
        if let Some((_, text)) = parts.last_mut() {
            *text += &(line.replace(" and ", "\n      and ") + "\n");
        }
    }
    parts.into_iter().collect()
}

fn readable_parts(version: &Version) -> Option<Parts> {
    let readable = hoarstone_readable::readable(&version.bytes).ok()?;
    let mut parts = Parts::new();
    for part in readable.parts() {
        let category = match part.kind {
            "system" => Category::System,
            "claim" => Category::Claim,
            "routine" => Category::Routine,
            "function" => Category::Function,
            "datatype" => Category::Datatype,
            "class" => Category::Class,
            _ => Category::Variable,
        };
        let text = parts.entry(Name { category, name: part.name.clone() }).or_default();
        text.extend(part.text.lines().flat_map(|line| [line, "\n"]));
    }
    Some(parts)
}

/// Whether it has objects but does not describe them, as in the first release. Its readable form
/// then has little in common with that of a later certificate.
fn is_undescribed(version: &Version) -> bool {
    let certificate = &version.certificate;
    let describes = |it: &Additions| it.class_field.is_some() || it.creation.is_some();
    let mut fields = certificate.variables.iter().filter(|it| it.kind == Kind::Field);
    !certificate.additions.as_ref().is_some_and(describes)
        && fields.any(|field| ["class_of", "birth"].contains(&&*field.name))
}

fn between(parts: [Parts; 2], form: Form) -> Vec<Edit> {
    let names = BTreeSet::from_iter(parts.iter().flat_map(|parts| parts.keys()));
    let edit = |name: &Name| {
        let texts = parts.each_ref().map(|parts| parts.get(name).cloned().unwrap_or_default());
        (texts[0] != texts[1]).then(|| Edit { name: name.clone(), form, texts })
    };
    names.into_iter().filter_map(edit).collect()
}

pub fn core_edits(old: &Version, new: &Version) -> Vec<Edit> {
    between([old, new].map(core_parts), Form::Core)
}

/// The edits of the readable form, and then those of `core` that it leaves unseen. The
/// declarations in `alike` differ at most in suffixes and in the numbers of classes.
pub fn edits(old: &Version, new: &Version, core: &[Edit], alike: &BTreeSet<Name>) -> Vec<Edit> {
    let mut edits = match [old, new].map(readable_parts) {
        [Some(before), Some(after)] if is_undescribed(old) == is_undescribed(new) => {
            between([before, after], Form::Readable)
        }
        _ => Vec::new(),
    };
    if edits.is_empty() {
        return core.into();
    }
    // A declaration comes or goes with its uses, and those are shown.
    let is_unseen = |edit: &&Edit| {
        !edit.texts.iter().any(String::is_empty)
            && !alike.contains(&edit.name)
            && !edits.iter().any(|readable| readable.shows(&edit.name))
    };
    edits.extend(Vec::from_iter(core.iter().filter(is_unseen).cloned()));
    edits
}
