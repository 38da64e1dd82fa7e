//! Recognises what other languages have and this one lacks, so that the message names that.
//!
//! At `static field f: int;` in a class, the grammar can only say that it expected `end`. So each
//! syntax error is first compared with the patterns here, by the tokens around it.

use super::{Parser, syntax};
use crate::limits;
use crate::token::Token;
use hoarstone_source::{Diagnostic, Span};

/// The message and the help for a word that elsewhere starts or qualifies a declaration.
fn on_declaration_word(word: &str) -> Option<(String, &'static str)> {
    let (lack, help) = match word {
        "protected" | "public" => {
            ("such modifier", "remove it: a member is visible everywhere unless it is `private`")
        }
        "static" => ("static members", "remove it, and declare this outside the class"),
        "final" | "readonly" | "virtual" | "override" | "pure" | "opaque" => {
            ("such modifiers", "remove it")
        }
        "include" | "module" | "package" => (
            "such declaration",
            "write `import \"stack.hoare\";` to use the declarations of another file",
        ),
        "trait" => ("traits", "write `interface` or `abstract class`"),
        "struct" | "record" | "enum" | "type" | "newtype" => {
            ("types of this kind", "declare a `datatype`, or a `class` with fields")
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

    /// The word may have been read as a name already, as in `final local x := 0`.
    fn declaration_word(&self) -> Option<Diagnostic> {
        let at = |(token, span): (Token, Span), (next, _): (Token, Span)| {
            let word = self.source.slice(span);
            let qualifies_next = next.starts_declaration()
                || next.is_type()
                || matches!(next, Token::Name | Token::Local | Token::Stray);
            let is_word = token == Token::Name && qualifies_next;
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
        let (message, help) = match (before, self.peek(), self.ahead(1).0) {
            ("set" | "map", Name, Bar | Colon) => (
                "a set is not built this way",
                "filter a set or a range, as in `{x in s | x > 0}` or `{i in 0..n | p}`",
            ),
            _ if [1, 2].into_iter().any(|back| {
                self.behind(back).0 == OpenRound
                    && self.source.slice(self.behind(back + 1).1) == "for"
            }) =>
            {
                ("a `for` takes no brackets", "write `for i in 0..n do S od`")
            }
            (_, Bang, Bang) if previous.ends_operand() => {
                ("there is no `!!`", "write `s * t = {}` for sets with nothing in common")
            }
            (_, SuchThat, _) => (
                "`:|` only declares a ghost local",
                "write `ghost local x: int :| p`, and then assign `x` to ghost state",
            ),
            (_, Dots, _) if previous.ends_operand() => (
                "a range cannot stand here",
                "write `lo <= i < hi`; a range belongs in a slice, a filter or a `for`",
            ),
            (_, Bar, next) if previous.ends_operand() && next.starts_expression() => {
                ("`|` has no meaning here", "write `or` or `||`")
            }
            (_, Less, Name)
                if previous == Name && matches!(self.behind(2).0, Method | Procedure | Class) =>
            {
                (
                    "only functions, lemmas and datatypes take type parameters",
                    "write one declaration for each type",
                )
            }
            _ => return None,
        };
        Some(syntax(message, self.span()).help(help))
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
            '~' => "write `not`",
            '^' => "there is no power operator: multiply, or define a `function`",
            '?' if self.behind(2).0 == Token::Colon => {
                "remove it: every class type includes `null`"
            }
            '?' if self.behind(2).0 == Token::Dot => "test for a constructor as in `l is Cons`",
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
                "there is no text; a `seq<int>` can hold the codes of its characters"
            }
            _ => "remove it, or put it in a comment",
        })
    }
}
