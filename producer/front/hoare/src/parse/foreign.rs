//! Recognises what other languages have and this one lacks, so that the message names that.
//!
//! At `private field f: int;` in a class, the grammar can only say that it expected `end`. So each
//! syntax error is first compared with the patterns here, by the tokens around it.

use super::{Parser, syntax};
use crate::limits;
use crate::token::Token;
use hoarstone_source::{Diagnostic, Span};

/// The message and the help for a word that elsewhere starts or qualifies a declaration.
fn on_declaration_word(word: &str) -> Option<(String, &'static str)> {
    let (lack, help) = match word {
        "ghost" => (
            "ghost state",
            "remove `ghost`: an ordinary variable or field can hold what only the proof needs",
        ),
        "private" | "protected" | "public" => {
            ("access control", "remove it: every declaration is visible in the whole file")
        }
        "static" => ("static members", "remove it, and declare this outside the class"),
        "final" | "readonly" | "virtual" | "override" | "pure" | "opaque" => {
            ("such modifiers", "remove it")
        }
        "include" | "import" | "module" | "package" => {
            ("imports or modules", "a program is one file: copy the declarations into it")
        }
        "abstract" | "interface" | "trait" | "implements" => (
            "interfaces or abstract classes",
            "write a `class` whose methods have bodies, and let the others extend it",
        ),
        "datatype" | "struct" | "record" | "enum" | "type" | "newtype" => {
            ("types of this kind", "declare a `class` with fields")
        }
        "constructor" => {
            ("constructors", "write a `method` that sets the object up, and call it after `new`")
        }
        _ => return None,
    };
    Some((format!("`{word}` has no meaning here: the language has no {lack}"), help))
}

impl Parser<'_> {
    /// The error at the next token, if a known habit is the cause.
    pub(super) fn foreign_construct(&self) -> Option<Diagnostic> {
        (self.extra_separator())
            .or_else(|| self.bounded_quantifier())
            .or_else(|| self.declaration_word())
            .or_else(|| self.foreign_expression())
            .or_else(|| (self.peek() == Token::Stray).then(|| self.stray()))
    }

    fn extra_separator(&self) -> Option<Diagnostic> {
        use Token::*;
        let (previous, next) = (self.previous(), self.ahead(1).0);
        let (sign, span) = match (previous.0, self.peek()) {
            (Semicolon, Semicolon) => (";", self.span()),
            (Begin | Then | Else | Do | CloseCurly, Semicolon) if next.starts_statement() => {
                (";", self.span())
            }
            (_, Semicolon) if next == Semicolon && self.ahead(2).0.starts_clause() => {
                (";", self.ahead(1).1)
            }
            (Name | Number | CloseRound | CloseSquare | True | False | Null, Semicolon)
                if next == Then =>
            {
                (";", self.span())
            }
            (Comma, Comma | CloseRound | CloseSquare | Colon) => (",", previous.1),
            _ => return None,
        };
        Some(syntax(format!("this `{sign}` is one too many"), span).help("remove it"))
    }

    /// `forall k | 0 <= k < n :: p`, `forall k in 0..n`, `forall 0 <= k < n` and the like.
    fn bounded_quantifier(&self) -> Option<Diagnostic> {
        use Token::*;
        let starts_range = matches!(self.text(), "|" | "in" | "∈" | "where")
            || matches!(self.peek(), Number | Semicolon | Less | AtMost | Greater | AtLeast);
        if !starts_range {
            return None;
        }
        let mut before = self.tokens[..self.next].iter().rev().map(|token| token.0);
        let is_in_binding =
            |token: &Token| token.is_type() || matches!(token, Name | Comma | Colon | Star | Arrow);
        let help = match before.find(|token| !is_in_binding(token))? {
            Forall => "write a bounded quantifier as `forall k: int :: 0 <= k < n ==> p`",
            Exists => "write a bounded quantifier as `exists k: int :: 0 <= k < n and p`",
            _ => return None,
        };
        Some(syntax("a quantifier takes no range before its `::`", self.span()).help(help))
    }

    /// The word may have been read as a name already, as in `ghost local x := 0`.
    fn declaration_word(&self) -> Option<Diagnostic> {
        let at = |(token, span): (Token, Span), (next, _): (Token, Span)| {
            let word = self.source.slice(span);
            let qualifies_next = next.starts_declaration()
                || next.is_type()
                || matches!(next, Token::Name | Token::Local | Token::Stray);
            let is_constructor = word == "constructor" && next == Token::OpenRound;
            let is_word = token == Token::Name && (qualifies_next || is_constructor);
            let (message, help) = on_declaration_word(word).filter(|_| is_word)?;
            Some(syntax(message, span).help(help))
        };
        let is_on_one_line = self.indentation(self.next).is_none();
        let starts_something = !matches!(self.behind(2).0, Token::Becomes | Token::Dot);
        let before = at(self.previous(), self.ahead(0));
        before.filter(|_| is_on_one_line && starts_something).or(at(self.ahead(0), self.ahead(1)))
    }

    fn foreign_expression(&self) -> Option<Diagnostic> {
        use Token::*;
        let (previous, before) = (self.previous().0, self.source.slice(self.previous().1));
        let (here, after) = (self.text(), self.source.slice(self.ahead(1).1));
        let follows_operand = matches!(
            previous,
            Name | Number | True | False | Null | This | CloseRound | CloseSquare | Fi
        );
        let is_in_expression =
            matches!(previous, Becomes | Equal | NotEqual | Plus | Minus | OpenRound | Comma);
        let is_listing = self.ahead(1).0 == CloseCurly
            || matches!(self.ahead(1).0, Name | Number)
                && matches!(self.ahead(2).0, Comma | CloseCurly | Becomes);
        let with_previous = self.previous().1.to(self.span());
        let no_choice = "there is no `:|`: a value cannot be chosen by a condition";
        let compute = "compute the value, or name it in the contract with `given`";
        let no_range = "there are no ranges or slices";
        let quantify = "speak of the elements, as in `forall k: int :: i <= k < j ==> a[k] = 0`";
        let use_array = "keep the elements in an array such as `int -> int`, and their number in \
                         a variable";
        let (message, span, help) = match (before, here) {
            (":", "|") => (no_choice, with_previous, compute),
            (_, ":") if after == "|" => (no_choice, self.span().to(self.ahead(1).1), compute),
            (_, "|") if !follows_operand => (
                "there is no `|...|`",
                self.span(),
                "write `abs(x)` for an absolute value; an array has no length, so keep that in a \
                 variable",
            ),
            (".", ".") => (no_range, with_previous, quantify),
            (_, ".") if after == "." => (no_range, self.span().to(self.ahead(1).1), quantify),
            (_, "in" | "∈") if follows_operand => (
                "there is no test for membership",
                self.span(),
                "write `exists k: int :: 0 <= k < n and a[k] = x`",
            ),
            (_, "by") if follows_operand => (
                "an assertion takes no proof of its own",
                self.span(),
                "put the hints before the `assert`, or prove a `lemma`",
            ),
            ("seq" | "set" | "multiset" | "map" | "array" | "List", "<")
                if self.behind(2).0 == Colon =>
            {
                ("there are no collection types", self.previous().1, use_array)
            }
            (_, "<") if previous == Name && self.behind(2).0.starts_declaration() => {
                ("there are no type parameters", self.span(), "write one declaration for each type")
            }
            (".", "*") => ("there is no `.*`", with_previous, "list each field, as in `o.f, o.g`"),
            (_, ":=") if follows_operand && self.behind(2).0 == OpenSquare => (
                "an array cannot be updated within an expression",
                self.span(),
                "assign the element in a statement, as in `a[i] := x`",
            ),
            (_, "{") if !follows_operand && is_in_expression && is_listing => {
                ("there are no literals of sets or maps", self.span(), use_array)
            }
            (_, "[") if !follows_operand && !previous.is_type() && previous != New => {
                ("there are no literals of arrays or sequences", self.span(), use_array)
            }
            _ => return None,
        };
        Some(syntax(message, span).help(help))
    }

    /// For text that is no token.
    pub(super) fn stray(&self) -> Diagnostic {
        let start = self.span().start as usize;
        let rest = &self.source.text()[start..];
        let first = rest.chars().next().unwrap_or(' ');
        if rest.starts_with("/*") {
            return syntax("this comment never ends", self.source.span(start..start + 2))
                .help("close it with `*/`");
        }
        if first.is_ascii_digit() {
            let message = format!("a number may have at most {} digits", limits::DIGITS);
            let label = format!("this one has {}", self.text().len());
            return Diagnostic::error("limit", message).at(self.span()).label(label);
        }
        let message = match first {
            _ if first.is_ascii_graphic() => format!("`{first}` has no meaning here"),
            _ if first.is_control() => format!("unexpected character U+{:04X}", first as u32),
            _ => format!("unexpected character `{first}` (U+{:04X})", first as u32),
        };
        let word = self.source.slice(self.ahead(1).1);
        syntax(message, self.source.span(start..start + first.len_utf8())).help(match first {
            '/' if rest.starts_with("/=") => "write `!=` for \"is not equal to\"",
            '/' if rest.starts_with("/\\") => "write `and`",
            '\\' if rest.starts_with("\\/") => "write `or`",
            '\\' if matches!(word, "forall" | "exists") => {
                "a quantifier reads `forall i: int :: p`"
            }
            '\\' if word == "result" => "name the result in `returns (r: int)`, and write `r`",
            '\\' if matches!(word, "old" | "fresh" | "nothing") => "write it without the backslash",
            '/' | '÷' => "write `div` to divide integers",
            '&' => "write `and` or `&&`",
            '|' => "write `or` or `||`",
            '~' => "write `not`",
            '^' => "there is no power operator: multiply, or define a `function`",
            '?' if self.behind(2).0 == Token::Colon => {
                "remove it: every class type includes `null`"
            }
            '?' => "write a conditional expression as `if p then a else b fi`",
            '#' => "start a comment with `//`",
            '–' | '—' | '‐' | '‑' => "write `-`",
            '←' | '≔' => "write `:=`",
            '\'' | '’'
                if self.previous().1.end as usize == start && self.previous().0 == Token::Name =>
            {
                "a name has only letters, digits and `_`; write `old(x)` for an earlier value"
            }
            '"' | '\'' | '“' | '”' | '‘' | '’' => {
                "the values are integers, Booleans and objects; there is no text"
            }
            _ => "remove it, or put it in a comment",
        })
    }
}
