//! The words and signs of the language. All spellings of one are the same token.

use crate::limits;
use hoarstone_source::{Source, Span};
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
            /// Text that has no meaning, which the parser reports where it meets it. A string or a
            /// `#` comment is one such token, so that its words are not read as a program. Only
            /// an `import` takes a string.
            #[regex(r#""[^"\n]*"?"#, allow_greedy = true)]
            #[regex(r"#[^\n]*", allow_greedy = true)]
            Stray,
            /// Comes last, with an empty span just after the last other token. The lexer never gives
            /// it, so it can carry the rule that skips comments.
            #[token("/*", skip_comment)]
            EndOfFile,
        }

        impl Token {
            /// The usual spelling; empty for the tokens that have no fixed one.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Token::$name => $spelling,)*
                    Token::Name | Token::Number | Token::Stray | Token::EndOfFile => "",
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
    Among: "∈",
    NotAmong: "∉",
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
    SuchThat: ":|",
    Colon: ":",
    Semicolon: ";",
    Comma: ",",
    Dot: ".",
    Dots: "..",
    Bar: "|",
    OpenRound: "(",
    CloseRound: ")",
    OpenSquare: "[",
    CloseSquare: "]",
    OpenCurly: "{",
    CloseCurly: "}",
}

fn skip_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*/") else {
        lexer.bump(lexer.remainder().len());
        return FilterResult::Error(());
    };
    lexer.bump(length + 2);
    FilterResult::Skip
}

impl Token {
    /// Whether a declaration starts with this keyword.
    pub fn starts_declaration(self) -> bool {
        use Token::*;
        matches!(
            self,
            Var | Field | Function | Predicate | Lemma | Method | Procedure | Class | Theorem
        )
    }

    /// Whether a clause of a contract or of a loop starts with this keyword.
    pub fn starts_clause(self) -> bool {
        use Token::*;
        matches!(self, Given | Requires | Ensures | Decreases | Modifies | Invariant)
    }

    pub fn starts_statement(self) -> bool {
        use Token::*;
        matches!(
            self,
            Skip | Local | If | While | Begin | Assert | Use | Name | This | Null | OpenRound
        )
    }

    pub fn starts_expression(self) -> bool {
        use Token::*;
        matches!(self, Name | Number | True | False | Null | This | If | Forall | Exists)
            || matches!(self, Not | Bang | Minus | Star | Bar | OpenRound | OpenSquare | OpenCurly)
    }

    /// Whether an operand can end with this.
    pub fn ends_operand(self) -> bool {
        use Token::*;
        matches!(self, Name | Number | True | False | Null | This | Fi | End)
            || matches!(self, CloseRound | CloseSquare | CloseCurly | Bar)
    }

    /// Whether this can follow the last statement of a sequence, at least if a closing keyword has
    /// been forgotten.
    pub fn ends_statements(self) -> bool {
        use Token::*;
        matches!(self, End | Fi | Od | Else | Elif | OpenCurly | EndOfFile)
            || self.starts_declaration()
    }

    pub fn starts_basic(self) -> bool {
        self.is_type() || self == Token::Name
    }

    /// Whether this is the keyword of a basic type.
    pub fn is_type(self) -> bool {
        matches!(self, Token::Int | Token::Bool | Token::Object)
    }
}

/// The tokens of a file, without spaces and comments. What is no token is [`Token::Stray`].
pub fn tokens(source: &Source) -> Vec<(Token, Span)> {
    let text = source.text();
    let mut tokens = Vec::with_capacity(text.len() / 4);
    for (token, range) in Token::lexer(text).spanned() {
        let token = match token {
            Ok(Token::Number) if range.len() > limits::DIGITS => Token::Stray,
            Ok(token) => token,
            Err(()) => Token::Stray,
        };
        tokens.push((token, source.span(range)));
    }
    let end = tokens.last().map_or(source.span(0..0), |(_, span)| span.after());
    tokens.push((Token::EndOfFile, end));
    tokens
}
