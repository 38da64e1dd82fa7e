//! Turns the plain text of `notation` into each format: `x_1 <= y` becomes `x₁ ≤ y` in HTML.
//!
//! No variable can have a keyword's name, so the text is restyled word by word, with no parser.
//! `lambda` and `choose` can be names, and are told from those by the variable that follows them.

use crate::notation::{MODEL, NEW_LINE};
use std::fmt::Write;

const KEYWORDS: [&str; 17] = [
    "if", "then", "else", "fi", "while", "do", "od", "begin", "local", "end", "skip", "div", "mod",
    "true", "false", "null", "this",
];

/// A token, and how HTML and LaTeX write it. Longer tokens come before their prefixes.
const SYMBOLS: [(&str, &str, &str); 21] = [
    ("and", "∧", r"\land "),
    ("or", "∨", r"\lor "),
    ("not ", "¬", r"\lnot "),
    ("forall ", "∀", r"\forall "),
    ("exists ", "∃", r"\exists "),
    ("<==>", "⇔", r"\Leftrightarrow "),
    ("==>", "⇒", r"\Rightarrow "),
    ("<=", "≤", r"\le "),
    ("<", "&lt;", "<"),
    ("!=", "≠", r"\ne "),
    ("->", "→", r"\to "),
    ("-", "−", "-"),
    ("*", "×", r"\times "),
    ("...", "…", r"\ldots "),
    ("::", "::", r"\mathrel{::}"),
    (":=", ":=", r"\mathrel{:=}"),
    (":", ":", r"\colon "),
    (",", ",", r",\allowbreak "),
    ("{", "{", r"\{\,"),
    ("}", "}", r"\,\}"),
    ("'", "′", r"{}'"),
];

const BINDERS: [(&str, &str, &str); 2] =
    [("lambda ", "λ", r"\lambda "), ("choose ", "ε", r"\varepsilon ")];

enum Token<'a> {
    Symbol(&'static str, &'static str),
    Keyword(&'a str),
    /// A name or numeral, and the digits after its last underscore.
    Word(&'a str, Option<&'a str>),
    Abbreviation(&'a str),
    Other(char),
}

fn tokens(mut text: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let is_inside = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
        let word = &text[..text.find(|c| !is_inside(c)).unwrap_or(text.len())];
        let symbol = SYMBOLS.iter().find(|(symbol, ..)| {
            text.starts_with(symbol) && (word.is_empty() || word == symbol.trim_end())
        });
        let binder = BINDERS.iter().find(|(binder, ..)| {
            let rest = text.strip_prefix(binder).filter(|rest| rest.starts_with(is_inside));
            rest.is_some_and(|rest| rest.trim_start_matches(is_inside).starts_with(": "))
        });
        let is_index = |digits: &str| digits.parse::<u32>().is_ok();
        let (length, token) = match (symbol.or(binder), word.rsplit_once('_')) {
            (Some(&(symbol, html, latex)), _) => (symbol.len(), Token::Symbol(html, latex)),
            _ if word.is_empty() => (first.len_utf8(), Token::Other(first)),
            _ if first == '$' => (word.len(), Token::Abbreviation(&word[1..])),
            _ if KEYWORDS.contains(&word) => (word.len(), Token::Keyword(word)),
            (_, Some((stem, digits))) if !stem.is_empty() && is_index(digits) => {
                (word.len(), Token::Word(stem, Some(digits)))
            }
            _ => (word.len(), Token::Word(word, None)),
        };
        text = &text[length..];
        Some(token)
    })
}

/// Notation as HTML.
pub fn html(notation: &str) -> String {
    let mut html = String::from("<span>");
    let mut span = "<span>";
    for token in tokens(notation) {
        let _ = match token {
            Token::Symbol(symbol, _) | Token::Word(symbol, None) => html.write_str(symbol),
            Token::Keyword(keyword) => write!(html, "<b>{keyword}</b>"),
            Token::Word(stem, Some(index)) => write!(html, "{stem}<sub>{index}</sub>"),
            Token::Abbreviation(n) => write!(html, "<a href=\"#t{n}\">τ<sub>{n}</sub></a>"),
            Token::Other('\n') => write!(html, "</span> {span}"),
            Token::Other(NEW_LINE) => write!(html, "</span><br>{span}"),
            Token::Other(MODEL) => {
                span = "<span class=\"model\">";
                write!(html, "</span>{span}<small>object model</small> ")
            }
            Token::Other(plain @ (' ' | '(' | ')' | '[' | ']' | '=' | '+' | '.' | ';')) => {
                html.write_char(plain)
            }
            Token::Other(other) => write!(html, "&#{};", other as u32),
        };
    }
    html + "</span>"
}

/// Notation in LaTeX's mathematics mode.
pub fn latex(notation: &str) -> String {
    let mut latex = String::from("$");
    let name = |name: &str| match name.bytes().all(|byte| byte.is_ascii_digit()) {
        true => name.into(),
        false => format!(r"\mathit{{{}}}", name.replace('_', r"\_")),
    };
    for token in tokens(notation) {
        let _ = match token {
            Token::Symbol(_, symbol) => latex.write_str(symbol),
            Token::Keyword(value @ ("true" | "false" | "null" | "this")) => {
                write!(latex, r"\mathbf{{{value}}}")
            }
            Token::Keyword(keyword) => write!(latex, r"\keyword{{{keyword}}}"),
            Token::Word(word, None) => latex.write_str(&name(word)),
            Token::Word(stem, Some(index)) => write!(latex, "{}_{{{index}}}", name(stem)),
            Token::Abbreviation(number) => write!(latex, r"\tau_{{{number}}}"),
            Token::Other(NEW_LINE) => latex.write_str("{}$\\newline\n${}"),
            Token::Other(MODEL) => latex.write_str(r"\objectmodel "),
            Token::Other(other) => latex.write_char(other),
        };
    }
    latex + "$"
}

/// Any text as LaTeX text. Characters that the standard fonts may lack are shown by number.
pub fn latex_words(words: &str) -> String {
    let escaped = |character: char| match character {
        'a'..='z' | 'A'..='Z' | '0'..='9' | ' ' | '.' | ',' | ':' | ';' | '+' | '\'' => {
            character.into()
        }
        '-' => "-{}".into(),
        '!'..='~' => format!(r"\texttt{{\char{}}}", character as u32),
        _ => format!("(U+{:04X})", character as u32),
    };
    words.chars().map(escaped).collect()
}

/// A line of ASCII text for a typewriter font. It is written in short lines, as TeX reads no long ones.
pub fn latex_code(code: &str) -> String {
    let (mut latex, mut column) = (String::new(), 0);
    for character in code.trim().chars() {
        column += 1;
        let _ = match character {
            ' ' if column > 40 => {
                column = 0;
                latex.write_char('\n')
            }
            _ if character.is_ascii_alphanumeric() || " .,:;()[]=+*<>|".contains(character) => {
                latex.write_char(character)
            }
            '!'..='~' => write!(latex, r"\char{}{{}}", character as u32),
            _ => write!(latex, "(U+{:04X})", character as u32),
        };
        if column > 100 {
            column = 0;
            latex += "\\allowbreak{}%\n";
        }
    }
    latex
}

/// The columns by which a line of the core statement is indented, as far as a page has room.
pub fn margin(line: &str) -> usize {
    (line.len() - line.trim_start().len()).min(32)
}

/// Notation as plain text after `lead`, broken into lines at its good places.
pub fn text(lead: &str, notation: &str) -> String {
    const WIDTH: usize = 100;
    let margin = lead.len() - lead.trim_start().len() + 4;
    let (mut text, mut column) = (String::from(lead), lead.len());
    let notation = notation.replace(MODEL, "[object model] ");
    let lines = notation.split(NEW_LINE);
    for (position, (within, piece)) in lines.flat_map(|it| it.split('\n').enumerate()).enumerate() {
        if position > 0 && (within == 0 || column + piece.len() >= WIDTH) {
            // What goes on from the line before stands further in than a new clause.
            let margin = if within == 0 { margin - 2 } else { margin };
            text += &format!("\n{:margin$}", "");
            column = margin;
        } else if position > 0 {
            text.push(' ');
            column += 1;
        }
        text += piece;
        column += piece.len();
    }
    text.trim_end().into()
}

pub fn indentation(levels: &usize) -> String {
    "  ".repeat(levels + 1)
}

/// `12,345`.
pub fn count(count: &usize) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", self::count(&thousands), count % 1000),
    }
}

#[test]
fn source_text_stays_text_in_latex() {
    assert_eq!(latex_code(r"  a_b \x{%}"), r"a\char95{}b \char92{}x\char123{}\char37{}\char125{}");
    assert!(latex_code(&"_".repeat(9000)).lines().all(|line| line.len() < 2000));
}

#[test]
fn lambda_and_choose_are_symbols_only_where_they_bind() {
    assert_eq!(
        html("lambda i1: int :: lambda + choose"),
        "<span>λi1: int :: lambda + choose</span>"
    );
    assert!(latex("choose o1: object :: true").starts_with(r"$\varepsilon \mathit{o1}"));
    assert!(html("exists lambda :: lambda := choose or x").contains("lambda := choose ∨"));
}
