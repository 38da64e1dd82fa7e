//! A difference, as text and as JSON. The checker has confirmed that its names are plain.

use hoarstone_diff::{Category, Difference, Edit, Fate, Form, Name, Version};
use hoarstone_source::counted;
use serde_json::{Value, json};

const FATES: [&str; 4] = ["added", "removed", "changed", "untouched"];

fn word(fate: &Fate) -> &'static str {
    match fate {
        Fate::Added => "added",
        Fate::Removed => "removed",
        Fate::Changed(_) => "changed",
        Fate::Untouched(_) => "untouched",
    }
}

fn remark(fate: &Fate) -> String {
    let cause = |it: &Name| match it.category {
        Category::Claim => "the claim itself".into(),
        Category::System => "the proof system".into(),
        _ => it.to_string(),
    };
    let remarks: Vec<_> = match fate {
        Fate::Added | Fate::Removed => Vec::new(),
        Fate::Changed(causes) => causes.iter().map(cause).collect(),
        Fate::Untouched(renamed) => {
            renamed.iter().map(|(old, new)| format!("{old} is now called {new}")).collect()
        }
    };
    if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join(", ")) }
}

pub fn text(difference: &Difference, as_core: bool) -> String {
    let Difference { is_same, claims, edits, core_edits } = difference;
    if *is_same {
        return format!("the same statement: {} untouched\n", counted(claims.len(), "claim"));
    }
    let mut text = String::new();
    for group in FATES {
        for (name, fate) in claims.iter().filter(|it| word(it.1) == group) {
            text += &format!("{group:9} {name}{}\n", remark(fate));
        }
    }
    let shown = if as_core { core_edits } else { edits };
    for edit in shown {
        let form = if edit.form == Form::Core && !as_core { ", in the core statement" } else { "" };
        text += &format!("\n@@ {}{form} @@\n{}", edit.name, edit.lines());
    }
    if core_edits.is_empty() {
        text += "\nThe core statement is the same. Only the names of its classes differ.\n";
    } else if shown.iter().any(|edit| edit.form == Form::Readable) {
        let count = counted(core_edits.len(), "declaration");
        text +=
            &format!("\nThe core statement differs in {count}; --statement shows that in full.\n");
    }
    text
}

fn named(name: &Name) -> Value {
    json!({"kind": name.category.word(), "name": name.name})
}

pub fn fields(difference: &Difference, [old, new]: [&Version; 2]) -> Value {
    let claim = |(name, fate): (&String, &Fate)| {
        let mut fields = json!({"name": name, "status": word(fate)});
        let renaming = |(old, new): (&Name, &String)| json!({"kind": old.category.word(), "name": old.name, "new_name": new});
        match fate {
            Fate::Added | Fate::Removed => {}
            Fate::Changed(causes) => fields["causes"] = causes.iter().map(named).collect(),
            Fate::Untouched(renamed) => fields["renamed"] = renamed.iter().map(renaming).collect(),
        }
        fields
    };
    let edit = |edit: &Edit| {
        let mut fields = named(&edit.name);
        fields["form"] = if edit.form == Form::Core { "core" } else { "readable" }.into();
        fields["lines"] = edit.lines().into();
        fields
    };
    json!({
        "verdict": if difference.is_same { "same" } else { "different" },
        "old_digest": old.digest().to_string(),
        "new_digest": new.digest().to_string(),
        "claims": Value::from_iter(difference.claims.iter().map(claim)),
        "edits": Value::from_iter(difference.edits.iter().map(edit)),
        "core_edits": Value::from_iter(difference.core_edits.iter().map(edit)),
    })
}
