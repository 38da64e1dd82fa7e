//! The wording of syntax errors: what was expected, and what to write in place of what was found.

use super::{Parser, syntax};
use crate::token::Token;
use hoarstone_source::{Diagnostic, Span, closest};

/// Advice for a word that is a keyword elsewhere, or is nearly one of ours.
fn advice_on_word(word: &str) -> Option<String> {
    let lower = word.to_lowercase();
    if lower != word && Token::keywords().any(|keyword| keyword == lower) {
        return Some(format!("keywords are in lower case: write `{lower}`"));
    }
    let advice = match lower.as_str() {
        "for" | "foreach" | "repeat" | "loop" => {
            "a loop reads `while B do S od` or `for i in 0..n do S od`"
        }
        "print" | "println" => "a program has no output: `hoarstone run --trace` shows its values",
        "match" | "switch" => "write `match e case A -> S case B(x) -> S end`, or use `if`",
        "throw" | "raise" | "try" => {
            "there are no exceptions: `if B -> S fi` fails unless `B` holds"
        }
        "calc" => "write each step of a calculation as an `assert`",
        "assume" | "axiom" => "nothing can be assumed: state it in `requires`, or prove a `lemma`",
        "elsif" | "elseif" => "write `elif`",
        "endif" => "write `fi`",
        "done" | "endwhile" => "write `od`",
        "implies" => "write `==>`",
        "iff" => "write `<==>`",
        "instanceof" => "write `e is C`",
        "let" => "declare a local as `local x := 0`",
        "call" => "a call needs no keyword: write `m(x)`",
        "const" => "write a constant as `function name(): int := 1;`",
        "def" | "fn" | "func" | "proc" | "void" => "write `method` or `procedure`",
        "pre" => "write `requires`",
        "post" => "write `ensures`",
        "variant" => "write `decreases`",
        "reads" => "a function reads what it needs, with no clause",
        _ if word.len() <= 3 => return None,
        _ => return Some(format!("did you mean `{}`?", closest(word, Token::keywords())?)),
    };
    Some(advice.into())
}

impl Parser<'_> {
    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::EndOfFile => "the end of the file".into(),
            Token::Number => "a number".into(),
            _ => format!("`{}`", self.text()),
        };
        let error = syntax(format!("expected {what}, found {found}"), self.span());
        match self.advice_on_sign().map(String::from).or_else(|| self.advice_on_name()) {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    pub(super) fn advice_on_name(&self) -> Option<String> {
        use Token::*;
        // `done := 1` starts with a variable, however like a keyword its name is.
        let is_in_use = match self.ahead(1).0 {
            OpenRound => !self.text().starts_with(char::is_uppercase),
            next => matches!(next, Becomes | Dot | OpenSquare | Comma),
        };
        (self.peek() == Name && !is_in_use).then(|| advice_on_word(self.text()))?
    }

    fn advice_on_sign(&self) -> Option<&'static str> {
        let (previous, span) = self.previous();
        if self.source.slice(self.behind(2).1.to(span)) == "--" {
            return Some("write `x := x - 1` in full; a comment starts with `//`");
        }
        let (before, rest) = self.source.text().split_at(self.span().start as usize);
        // After `x := 1 -- add one`, the first word of the comment is still part of the expression.
        let has_dashes = before.rsplit('\n').next().is_some_and(|line| line.contains("-- "));
        if has_dashes && self.peek() == Token::Name || rest.starts_with("(*") {
            return Some("a comment starts with `//`, or stands between `/*` and `*/`");
        }
        if span.end != self.span().start || previous == Token::EndOfFile {
            return None;
        }
        Some(match (previous, self.peek()) {
            (Token::Plus | Token::Minus | Token::Star, Token::Equal)
            | (Token::Plus, Token::Plus) => "write the assignment in full, as in `x := x + 1`",
            (Token::AtMost, Token::Equal) => "there is no `<==`: turn it round, and write `==>`",
            (Token::Less, Token::Greater) => "write `!=` for \"is not equal to\"",
            (Token::AtMost, Token::Greater) => "write `<==>` for \"if and only if\"",
            (Token::Equal, Token::Greater) => {
                "write `==>` for \"implies\", and `>=` for \"at least\""
            }
            (Token::Equal, Token::Less) => "write `<=`",
            (Token::Star, Token::Star) => {
                "there is no power operator: multiply, or define a `function`"
            }
            (Token::Number, Token::Name) => {
                "numbers are decimal digits, and a product needs its `*`"
            }
            (Token::Dot, Token::Number) => "there are no fractions: all numbers are integers",
            _ => return None,
        })
    }

    pub(super) fn missing(&self, token: Token) -> Diagnostic {
        let error = self.expected(&format!("`{}`", token.spelling()));
        if !error.help.is_empty() {
            return error;
        }
        error.help(match (token, self.peek()) {
            (Token::Semicolon, _) => return self.missing_semicolon(),
            (Token::Begin, Token::OpenCurly) => "write `begin` and `end` in place of the braces",
            (Token::Then, Token::OpenCurly) => "write `if B then S else S fi`, without braces",
            (Token::Do, Token::OpenCurly) => "write `while B do S od`, without braces",
            (Token::Begin, Token::Colon) => "declare a result as `returns (r: int)`",
            (Token::Begin, Token::Invariant) => "an `invariant` belongs to a loop, before its `do`",
            (Token::Becomes, Token::Equal) => "write `:=` here; `=` compares",

            (Token::Then | Token::Do | Token::CloseCurly, Token::Becomes) => "write `=` to compare",
            (Token::CloseCurly | Token::Begin | Token::Do, Token::Arrow) => {
                "write `==>` for \"implies\""
            }
            (Token::Arrow, Token::Equal | Token::Implies | Token::Colon) => "write `->`",
            (Token::Begin, Token::Semicolon) => {
                "only a method of an `interface` or an `abstract class` has no body"
            }
            (Token::Colons, _) => "a quantifier reads `forall i: int :: p`",
            (Token::Else, _) => "a conditional expression reads `if p then a else b fi`",
            (Token::Fi, Token::End) => "every `if` ends with `fi`",
            (Token::Od, Token::End) => "every loop ends with `od`",
            _ => return self.expected(&format!("`{}`", token.spelling())),
        })
    }

    /// Points just after the last token, which may be lines before the one that was found.
    pub(super) fn missing_semicolon(&self) -> Diagnostic {
        let error = self.expected("`;`");
        if !error.help.is_empty() {
            return error;
        }
        error.at(self.previous().1.after()).label("write `;` here")
    }

    pub(super) fn unclosed(&self, token: Token, opener: Span) -> Diagnostic {
        let message = format!("this `{}` is still open", self.source.slice(opener));
        self.missing(token).related(opener, message)
    }

    pub(super) fn no_name(&self) -> Diagnostic {
        let error = self.expected("a name");
        match self.ahead(1).0 {
            _ if !Token::keywords().any(|keyword| keyword == self.text()) => error,
            Token::Name if matches!(self.peek(), Token::Int | Token::Bool | Token::Object) => {
                error.help("the type comes after the name, as in `x: int`")
            }
            _ => error.help(format!("`{}` is a keyword, so it cannot be a name", self.text())),
        }
    }

    /// For a statement that starts at token `first`, and turns out to be only expressions.
    pub(super) fn not_a_statement(&self, first: usize) -> Diagnostic {
        let read = &self.tokens[first..self.next];
        let is_guard = matches!(self.peek(), Token::Then | Token::Do);
        let sign = read.iter().find(|(token, _)| *token == Token::Equal).filter(|_| !is_guard);
        let (token, span) = read[0];
        let word = self.source.slice(span);
        match (sign, advice_on_word(word).filter(|_| token == Token::Name)) {
            (Some(&(_, sign)), _) => {
                syntax("`=` compares, and does not assign", sign).help("write `:=` to assign")
            }
            (_, Some(advice)) => {
                syntax(format!("no statement starts with `{word}`"), span).help(advice)
            }
            _ => {
                self.expected("`:=` or `(`").note("an assignment reads `x := 1`, and a call `m()`")
            }
        }
    }

    pub(super) fn no_statement(&self) -> Diagnostic {
        let error = self.expected("a statement");
        let help = match self.peek() {
            Token::Var | Token::Int | Token::Bool | Token::Object => {
                "declare a local as `local x := 0`"
            }
            Token::Invariant | Token::Decreases => "write it between the loop's guard and its `do`",
            Token::Requires | Token::Ensures | Token::Modifies | Token::Given => {
                "write it before the routine's `begin`"
            }
            Token::OpenCurly if self.previous().0 != Token::CloseCurly => {
                "group statements with `begin` and `end`, not with braces"
            }
            next if next.ends_statements() || next == Token::Semicolon => {
                "write `skip` to do nothing"
            }
            _ => return error,
        };
        error.help(help)
    }

    /// For a token that neither continues a statement nor can follow one.
    pub(super) fn unfinished_statement(&self) -> Diagnostic {
        let error = self.expected("`;` or the end of the statements");
        match self.peek() {
            Token::CloseRound | Token::CloseSquare | Token::CloseCurly => {
                error.label("this closes nothing")
            }
            Token::Becomes => error.help("a statement has one `:=`; write `=` to compare"),
            next if next.starts_clause() || next.is_type() => self.no_statement(),
            _ => error,
        }
    }

    pub(super) fn no_declaration(&self) -> Diagnostic {
        let error = self.expected("a declaration");
        match self.peek() {
            _ if self.text() == "correctness" => {
                error.help("`correctness` is set once, before all declarations")
            }
            _ if !error.help.is_empty() => error,
            Token::Int | Token::Bool | Token::Object => {
                error.help("declare a variable as `var x: int;`")
            }
            Token::End | Token::Fi | Token::Od => error.label("this closes nothing"),
            Token::OpenCurly => error.help("name the claim: `theorem name: { p } S { q }`"),
            _ => error.note(
                "a declaration starts with `var`, `field`, `method`, `procedure`, `class`, \
                 `interface`, `datatype`, `theorem`, `function`, `predicate`, `lemma` or `import`",
            ),
        }
    }
}
