//! Words that are special in some places, and names everywhere else.
//!
//! Each is special only where a name could not stand. So `for i in` starts a loop, while `for := 1`
//! assigns to a variable.

use super::{Parsed, Parser, syntax};
use crate::token::Token::{self, *};
use crate::tree::{self, Form};
use hoarstone_source::Span;

/// Each word that can qualify a declaration, what it can go before, and how a message says that.
const MODIFIERS: [(&str, &[Token], &str); 4] = [
    ("ghost", &[Var, Field], "`var`, `field`, `local`, a parameter or a result"),
    ("private", &[Field, Method, Name], "a field, a method or a constructor"),
    ("helper", &[Method], "a method"),
    ("abstract", &[Class, Method], "a class, or a method with no body"),
];

/// How many tokens are searched for the `case` that tells `match (x)` from a call.
const LONGEST_SUBJECT: usize = 1_000;

pub(super) struct Modifiers<'s>(Vec<tree::Name<'s>>);

impl Modifiers<'_> {
    pub(super) fn span_of(&self, word: &str) -> Option<Span> {
        self.0.iter().find(|modifier| modifier.text == word).map(|modifier| modifier.span)
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.span_of(word).is_some()
    }
}

impl<'s> Parser<'s> {
    fn word_ahead(&self, tokens: usize) -> &'s str {
        self.source.slice(self.ahead(tokens).1)
    }

    pub(super) fn is_before_name(&self, word: &str) -> bool {
        self.text() == word && self.ahead(1).0 == Name
    }

    fn is_constructor(&self, at: usize) -> bool {
        self.word_ahead(at) == "constructor" && self.ahead(at + 1).0 == OpenRound
    }

    pub(super) fn is_at_constructor(&self) -> bool {
        self.is_constructor(0)
    }

    /// How many modifiers there are from this many tokens ahead, if a declaration follows them.
    pub(super) fn count_modifiers(&self, from: usize) -> usize {
        let is_modifier = |at: &usize| MODIFIERS.iter().any(|it| it.0 == self.word_ahead(*at));
        let count = (from..from + MODIFIERS.len()).take_while(is_modifier).count();
        let after = from + count;
        if self.ahead(after).0.starts_declaration() || self.is_constructor(after) {
            count
        } else {
            0
        }
    }

    pub(super) fn modifiers(&mut self) -> Parsed<Modifiers<'s>> {
        let count = self.count_modifiers(0);
        let qualified = self.ahead(count).0;
        let mut modifiers = Modifiers(Vec::new());
        for _ in 0..count {
            let word = self.name()?;
            let misplaced =
                MODIFIERS.iter().find(|it| it.0 == word.text && !it.1.contains(&qualified));
            if let Some((text, _, places)) = misplaced {
                let error = syntax(format!("`{text}` has no meaning here"), word.span);
                return Err(error.help(format!("remove it: it goes before {places}")).into());
            }
            modifiers.0.push(word);
        }
        Ok(modifiers)
    }

    pub(super) fn is_at_member(&self) -> bool {
        let after = self.count_modifiers(0);
        matches!(self.ahead(after).0, Field | Method) || self.is_constructor(after)
    }

    /// Whether the name so many tokens ahead starts a declaration.
    pub(super) fn is_word_of_declaration(&self, at: usize) -> bool {
        match (self.word_ahead(at), self.ahead(at + 1).0) {
            ("rewrite", Lemma) | ("datatype" | "interface", Name) | ("import", Stray) => true,
            _ => self.is_constructor(at) || self.count_modifiers(at) > 0,
        }
    }

    /// Reads `in`, or one of its negations, and tells which it was.
    pub(super) fn eat_membership(&mut self) -> Option<bool> {
        let is_in = |at| self.word_ahead(at) == "in" && self.ahead(at + 1).0 != Becomes;
        let (length, is_member) = match self.peek() {
            Among => (1, true),
            NotAmong => (1, false),
            Name if is_in(0) => (1, true),
            Not | Bang if is_in(1) => (2, false),
            _ => return None,
        };
        self.next += length;
        Some(is_member)
    }

    pub(super) fn is_at_lambda(&self) -> bool {
        (self.is_before_name("lambda") || self.is_before_name("λ"))
            && matches!(self.ahead(2).0, Colon | Comma | Colons)
    }

    pub(super) fn is_at_match(&self) -> bool {
        let is_before_case = self.is_case(1) && !self.is_case(2);
        if self.text() != "match" || !self.ahead(1).0.starts_expression() || is_before_case {
            return false;
        }
        if self.ahead(1).0 == Name && !matches!(self.word_ahead(1), "in" | "by" | "case") {
            return self.indentation(self.next + 1).is_none() || self.is_case_ahead();
        }
        self.is_case_ahead()
    }

    /// Whether a `case` follows the expression that starts after the next token.
    fn is_case_ahead(&self) -> bool {
        let mut depth = 0;
        for at in 1..LONGEST_SUBJECT {
            match self.ahead(at).0 {
                OpenRound | OpenSquare | OpenCurly | If => depth += 1,
                CloseRound | CloseSquare | CloseCurly | Fi if depth > 0 => depth -= 1,
                Semicolon | EndOfFile => break,
                _ if depth > 0 => {}
                Name if at > 1 && self.is_case(at) && self.ahead(at - 1).0.ends_operand() => {
                    return self.ahead(at + 1).0 != Minus || self.ahead(at + 3).0 == Arrow;
                }
                CloseRound | CloseSquare | CloseCurly | Comma | Becomes | Then | Do | Begin => {
                    break;
                }
                token if token.ends_statements() || token.starts_clause() => break,
                _ => {}
            }
        }
        false
    }

    fn is_case(&self, at: usize) -> bool {
        self.word_ahead(at) == "case"
            && matches!(self.ahead(at + 1).0, Name | Number | True | False | Minus)
    }

    pub(super) fn is_at_case(&self) -> bool {
        self.is_case(0)
    }

    pub(super) fn is_at_multiset(&self) -> bool {
        self.text() == "multiset" && self.ahead(1).0 == OpenCurly && !self.is_postcondition(1)
    }

    /// Whether the `{` so many tokens ahead starts the last part of a theorem.
    pub(super) fn is_postcondition(&self, opener: usize) -> bool {
        if !self.is_in_theorem {
            return false;
        }
        let (mut depth, mut at) = (1, opener + 1);
        while depth > 0 {
            match self.ahead(at).0 {
                OpenCurly => depth += 1,
                CloseCurly => depth -= 1,
                Semicolon | EndOfFile => return false,
                _ => {}
            }
            at += 1;
        }
        at += usize::from(self.ahead(at).0 == Semicolon);
        let next = self.ahead(at).0;
        next == EndOfFile || next.starts_declaration() || self.is_word_of_declaration(at)
    }

    /// Reads `break` or `continue`, unless it starts an assignment or a call.
    pub(super) fn eat_jump(&mut self, word: &str) -> bool {
        !matches!(self.ahead(1).0, Becomes | Comma | Dot | OpenSquare | OpenRound | As)
            && self.eat_word(word)
    }

    /// Reads `return`, unless it starts an assignment or a call. `return (x)` is left to be read
    /// as a call, since only the declarations tell whether it is one.
    pub(super) fn eat_return(&mut self) -> bool {
        if self.text() != "return" {
            return false;
        }
        let start = self.next;
        let is_name = matches!(self.ahead(1).0, Becomes | Comma | Dot | As)
            || matches!(self.ahead(1).0, OpenRound | OpenSquare)
                && self.exprs().is_ok_and(|read| match &read[..] {
                    _ if self.peek() == Becomes => true,
                    [tree::Expr { form: Form::Call(_), .. }] => true,
                    _ => false,
                });
        self.next = start + usize::from(!is_name);
        !is_name
    }

    pub(super) fn is_at_returned_value(&self) -> bool {
        match self.peek() {
            OpenCurly => !self.is_postcondition(0),
            token => token == New || token.starts_expression() && !self.is_at_case(),
        }
    }
}
