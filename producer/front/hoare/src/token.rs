//! The words and signs of the language. All spellings of one are the same token.

use crate::limits;
use hoarstone_source::{Diagnostic, Source, Span};
use logos::{FilterResult, Lexer, Logos};

macro_rules! tokens {
    ($($name:ident: $spelling:literal $(| $other:literal)*,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
        #[logos(skip r"[ \t\n\x0b\x0c\x1a\u{85}\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
        #[logos(skip(r"//[^\n]*", allow_greedy = true))]
        pub enum Token {
            $(#[token($spelling)] $(#[token($other)])* $name,)*
            /// Letters are those of the Latin, Greek and Cyrillic alphabets.
            #[regex(r"(?x)
                [A-Za-z_\u{c0}-\u{d6}\u{d8}-\u{f6}\u{f8}-\u{24f}\u{386}-\u{3ff}\u{400}-\u{481}]
                [A-Za-z_\u{c0}-\u{d6}\u{d8}-\u{f6}\u{f8}-\u{24f}\u{386}-\u{3ff}\u{400}-\u{481}0-9]*
            ")]
            Name,
            #[regex("[0-9]+")]
            Number,
            /// Comes last, with an empty span just after the last other token. The lexer never gives
            /// it, so it can carry the rule that skips comments.
            #[token("/*", skip_comment)]
            EndOfFile,
        }

        impl Token {
            /// The usual spelling; empty for a name, a number and the end of the file.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Token::$name => $spelling,)*
                    Token::Name | Token::Number | Token::EndOfFile => "",
                }
            }

            /// The words that cannot be names.
            pub fn keywords<'a>() -> impl Iterator<Item = &'a str> {
                let is_word = |text: &&str| text.bytes().all(|byte| byte.is_ascii_alphabetic());
                [$($spelling, $($other,)*)*].into_iter().filter(is_word)
            }
        }
    };
}

tokens! {
    Var: "var",
    Field: "field",
    Function: "function",
    Predicate: "predicate",
    Lemma: "lemma",
    Method: "method",
    Procedure: "procedure",
    Class: "class",
    Extends: "extends",
    Theorem: "theorem",
    Returns: "returns",
    Given: "given",
    Requires: "requires",
    Ensures: "ensures",
    Decreases: "decreases",
    Modifies: "modifies",
    Invariant: "invariant",
    Int: "int" | "integer",
    Bool: "bool" | "boolean" | "Boolean",
    Object: "object",
    Skip: "skip",
    Local: "local",
    If: "if",
    Then: "then",
    Elif: "elif",
    Else: "else",
    Fi: "fi",
    While: "while",
    Do: "do",
    Od: "od",
    Begin: "begin",
    End: "end",
    Assert: "assert",
    Use: "use",
    New: "new",
    With: "with",
    True: "true",
    False: "false",
    Null: "null",
    This: "this",
    Forall: "forall" | "∀",
    Exists: "exists" | "∃",
    Iff: "<==>" | "⇔",
    Implies: "==>" | "⇒",
    Or: "or" | "||" | "∨",
    And: "and" | "&&" | "∧",
    Not: "not" | "¬",
    Bang: "!",
    Equal: "=" | "==",
    NotEqual: "!=" | "≠",
    Less: "<",
    AtMost: "<=" | "≤",
    Greater: ">",
    AtLeast: ">=" | "≥",
    Is: "is",
    As: "as",
    Plus: "+",
    Minus: "-" | "−",
    Star: "*" | "×",
    Div: "div",
    Mod: "mod" | "%",
    Becomes: ":=",
    Arrow: "->" | "→",
    Colons: "::",
    Colon: ":",
    Semicolon: ";",
    Comma: ",",
    Dot: ".",
    OpenRound: "(",
    CloseRound: ")",
    OpenSquare: "[",
    CloseSquare: "]",
    OpenCurly: "{",
    CloseCurly: "}",
}

fn skip_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*/") else { return FilterResult::Error(()) };
    lexer.bump(length + 2);
    FilterResult::Skip
}

/// The tokens of a file, without spaces and comments.
///
/// # Errors
///
/// At the first character that starts no token.
pub fn tokens(source: &Source) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let text = source.text();
    source.check_size()?;
    let mut tokens = Vec::with_capacity(text.len() / 4);
    for (token, range) in Token::lexer(text).spanned() {
        let span = source.span(range.clone());
        match token {
            Err(()) => return Err(stray(&text[range.start..], span)),
            Ok(Token::Number) if range.len() > limits::DIGITS => {
                let message = format!("a number may have at most {} digits", limits::DIGITS);
                let label = format!("this one has {}", range.len());
                return Err(Diagnostic::error("limit", message).at(span).label(label));
            }
            Ok(token) => tokens.push((token, span)),
        }
    }
    let end = tokens.last().map_or(source.span(0..0), |(_, span)| span.after());
    tokens.push((Token::EndOfFile, end));
    Ok(tokens)
}

fn stray(rest: &str, span: Span) -> Diagnostic {
    if rest.starts_with("/*") {
        return Diagnostic::error("syntax", "this comment never ends")
            .at(Span { end: span.start + 2, ..span })
            .help("close it with `*/`");
    }
    let character = rest.chars().next().unwrap_or(' ');
    let message = match character {
        _ if character.is_ascii_graphic() => format!("`{character}` has no meaning here"),
        _ if character.is_control() => format!("unexpected character U+{:04X}", character as u32),
        _ => format!("unexpected character `{character}` (U+{:04X})", character as u32),
    };
    let span = Span { end: span.start + character.len_utf8() as u32, ..span };
    let error = Diagnostic::error("syntax", message).at(span);
    error.help(match character {
        '/' if rest.starts_with("/=") => "write `!=` for \"is not equal to\"",
        '/' if rest.starts_with("/\\") => "write `and`",
        '\\' if rest.starts_with("\\/") => "write `or`",
        '/' | '÷' => "write `div` to divide integers",
        '&' => "write `and` or `&&`",
        '|' => "write `or` or `||`",
        '~' => "write `not`",
        '^' => "there is no power operator: multiply, or define a `function`",
        '?' => "write a conditional expression as `if p then a else b fi`",
        '#' => "start a comment with `//`",
        '–' | '—' | '‐' | '‑' => "write `-`",
        '←' | '≔' => "write `:=`",
        '"' | '\'' | '“' | '”' | '‘' | '’' => {
            "the values are integers, Booleans and objects; there is no text"
        }
        _ => "remove it, or put it in a comment",
    })
}
