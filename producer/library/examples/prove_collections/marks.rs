//! The comments that make lemmas laws, such as `// law { seq_count(s) }`.

pub struct Mark<'a> {
    pub lemma: &'a str,
    /// As they are written between the lemma's brackets.
    parameters: &'a str,
    pub triggers: Triggers<'a>,
}

pub enum Triggers<'a> {
    LeftSide,
    /// The patterns of each.
    Written(Vec<Vec<&'a str>>),
    Extensionality,
}

pub fn of(source: &str) -> Result<Vec<Mark<'_>>, String> {
    let mut marks = Vec::new();
    for (number, (line, next)) in (1..).zip(source.lines().zip(source.lines().skip(1))) {
        let triggers = match line {
            "// law" => Some(Triggers::LeftSide),
            "// extensionality" => Some(Triggers::Extensionality),
            _ if line.starts_with("// law ") => written(&line["// law ".len()..]),
            _ => continue,
        };
        let mark = triggers.zip(head(next));
        let (triggers, (lemma, parameters)) = mark.ok_or(format!(
            "line {number}: expected triggers in braces, and a lemma's parameters on the next line"
        ))?;
        marks.push(Mark { lemma, parameters, triggers });
    }
    Ok(marks)
}

/// The name and the parameters of the lemma that starts on this line.
fn head(line: &str) -> Option<(&str, &str)> {
    let (name, rest) =
        line.trim_start_matches("rewrite ").strip_prefix("lemma ")?.split_once('(')?;
    Some((name, rest.split_once(')')?.0))
}

fn written(text: &str) -> Option<Triggers<'_>> {
    let triggers = text.trim().strip_prefix('{')?.strip_suffix('}')?.split("} {");
    Some(Triggers::Written(triggers.map(patterns).collect()))
}

/// Splits at the commas that stand within no brackets.
fn patterns(trigger: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_between = |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    };
    trigger.split(is_between).collect()
}

impl Mark<'_> {
    pub fn trigger_lemma(&self, position: usize) -> String {
        format!("{}_trigger_{position}", self.lemma)
    }

    /// The front end reads each written trigger as a lemma that ensures `p = p` of its patterns.
    pub fn trigger_lemmas(&self) -> String {
        let Triggers::Written(triggers) = &self.triggers else { return String::new() };
        let lemma = |(position, patterns): (usize, &Vec<&str>)| {
            let clauses = Vec::from_iter(patterns.iter().map(|it| format!("ensures {it} = {it}")));
            let (name, clauses) = (self.trigger_lemma(position), clauses.join(" "));
            format!("\nlemma {name}({}) {clauses};", self.parameters)
        };
        triggers.iter().enumerate().map(lemma).collect()
    }
}
