//! Does what a user does with the hints that the search prints: pastes them into the source.

use serde_json::Value;

/// The text with the found lines after each loop's guard, and before each routine's body.
pub fn pasted(mut text: String, found: &[Value]) -> String {
    for clauses in found.iter().rev() {
        let offset = |line: &str, column: &str| {
            let [line, column] = [line, column].map(|it| clauses[it].as_u64().expect("a number"));
            let before = text.split_inclusive('\n').take(line as usize - 1).map(str::len);
            before.sum::<usize>() + column as usize - 1
        };
        let mut end = offset("end_line", "end_column");
        if !["while", "for "].iter().any(|word| text[offset("line", "column")..].starts_with(word))
        {
            end += text[end..].find("begin").expect("a body");
        }
        for line in clauses["lines"].as_array().expect("a list").iter().rev() {
            text.insert_str(end, &format!("\n{}\n", line.as_str().expect("a line")));
        }
    }
    text
}
