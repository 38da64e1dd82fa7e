//! Goes on after a syntax error, so that one run reports all errors and each of them once.
//!
//! If an error lies within one simple statement or one guard, the parser skips to the end of that
//! and goes on as usual. After any other error it cannot know which blocks are open: a misspelt
//! `while` leaves an `od` over, and a misspelt `od` leaves a `while` open. So it gives up the
//! constructs that it was in, and reads the rest of the declaration as *fragments*: clauses and
//! sequences of statements, each checked on its own. Closing keywords between them are passed over.
//!
//! ```text
//! whlie i < n                  the error
//!   invariant i <= n +         a fragment, with a second error
//! do i := i + 1                a fragment
//! od                           passed over
//! ```

use super::{Parsed, Parser};
use crate::token::Token::{self, *};
use crate::tree::Clauses;
use hoarstone_source::{Diagnostic, Errors, MOST_ERRORS};

#[derive(Default)]
pub(super) struct Recovery {
    errors: Errors,
    /// How many errors were met, also those that were not reported.
    met: usize,
    /// The position of the first token of the declaration that is being read.
    declaration: usize,
    /// The position at which reading went on after the last error.
    resumed: Option<Resumed>,
    /// Whether a class may have been given up, whose `end` is still to come.
    may_be_in_class: bool,
    /// Whether the statements are read as a fragment.
    is_in_fragment: bool,
}

#[derive(Clone, Copy)]
struct Resumed {
    at: usize,
    /// False if the text there may be the rest of an expression, and not a statement or clause.
    is_sure: bool,
}

impl<'s> Parser<'s> {
    pub(super) fn into_errors(mut self) -> Vec<Diagnostic> {
        // A comment that never ends hides the rest of the file, so it is never passed in silence.
        self.next = self.tokens.len().saturating_sub(2);
        if self.text().starts_with("/*") {
            self.recovery.errors.push(self.stray());
        }
        self.recovery.errors.into_list()
    }

    pub(super) fn has_more_declarations(&mut self) -> bool {
        if self.recovery.may_be_in_class && (self.eat(End) || self.eat(CloseCurly)) {
            self.eat(Semicolon);
            (self.recovery.may_be_in_class, self.may_lack_body) = (false, false);
        }
        self.recovery.may_be_in_class &= self.peek() != Class;
        self.peek() != EndOfFile && !self.recovery.errors.is_full()
    }

    pub(super) fn may_be_in_class(&self) -> bool {
        self.recovery.may_be_in_class
    }

    /// Reads a declaration. If it has errors, reports them, and stops before the next one.
    pub(super) fn recovering<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Option<T> {
        let met = self.recovery.met;
        (self.recovery.declaration, self.recovery.resumed) = (self.next, None);
        match read(self) {
            Ok(declaration) => (self.recovery.met == met).then_some(declaration),
            Err(error) => {
                self.read_fragments(*error);
                self.recovery.may_be_in_class = true;
                None
            }
        }
    }

    /// Reports an error at the next token, unless the last error is the likely cause of it.
    fn report(&mut self, error: Diagnostic) {
        self.recovery.met += 1;
        let is_consequence = self.recovery.resumed.is_some_and(|Resumed { at, is_sure }| {
            let read = &self.tokens[at..self.next.max(at)];
            let shows_statement = |&(token, _): &(Token, _)| {
                matches!(token, Becomes | Semicolon | Local | Assert | Use | While | If)
                    || token.starts_clause()
            };
            !is_sure && (read.len() < 2 || !read.iter().any(shows_statement))
        });
        if !is_consequence {
            let foreign = (error.code == "syntax").then(|| self.foreign_construct()).flatten();
            self.recovery.errors.push(foreign.unwrap_or(error));
        }
    }

    /// Goes on at the next token. What starts a line after a `;` is surely meant as a statement.
    fn resume(&mut self) {
        let is_sure = self.indentation(self.next).is_some()
            && matches!(self.previous().0, Semicolon | Begin | Do);
        self.recovery.resumed = Some(Resumed { at: self.next, is_sure });
    }

    /// Reports the `;` that is missing before the next token, and goes on if a statement does seem
    /// to start there.
    pub(super) fn supply_semicolon(&mut self) -> Parsed<()> {
        let error = self.missing_semicolon();
        if self.indentation(self.next).is_none() && self.ahead(1).0 != Becomes {
            return Err(error.into());
        }
        self.report(error);
        self.resume();
        Ok(())
    }

    /// Skips the rest of the statement that starts at `first`, if it surely is a simple one.
    pub(super) fn skip_simple_statement(
        &mut self,
        first: usize,
        error: Box<Diagnostic>,
    ) -> Parsed<()> {
        let is_simple = match self.tokens[first].0 {
            If | While | Begin => false,
            Name if self.source.slice(self.tokens[first].1) == "return" => true,
            _ => self.tokens[first..self.next]
                .iter()
                .any(|token| matches!(token.0, Becomes | Local | Assert | Use)),
        };
        let read = self.tokens[first..self.next].iter();
        let mut words = read.map(|token| self.source.slice(token.1));
        if !is_simple || words.any(|word| matches!(word, "case" | "by")) {
            return Err(error);
        }
        self.skip_to(first, |next| next == Semicolon, error)
    }

    /// Reports the error and skips to a token that passes the test, if no token from `first` up to
    /// there can belong to the structure of blocks. Otherwise hands the error on.
    pub(super) fn skip_to(
        &mut self,
        first: usize,
        is_goal: fn(Token) -> bool,
        error: Box<Diagnostic>,
    ) -> Parsed<()> {
        let is_structure = |token: Token| {
            token.ends_statements()
                || token.starts_clause()
                || matches!(token, If | Then | While | Do | Begin | CloseCurly | Semicolon)
        };
        let rest = self.tokens[first..].iter();
        let stop = first + rest.take_while(|it| !is_goal(it.0) && !is_structure(it.0)).count();
        // A statement on a later line would be skipped with all its errors.
        let hides_statement = || {
            (self.next..stop).any(|at| self.indentation(at).is_some())
                && self.tokens[self.next..stop].iter().any(|it| it.0 == Becomes)
        };
        if error.code == "limit"
            || stop < self.next
            || !is_goal(self.tokens[stop].0)
            || hides_statement()
        {
            return Err(error);
        }
        self.report(*error);
        self.next = stop + 1;
        self.resume();
        self.next = stop;
        Ok(())
    }

    /// Reports the error that ended a declaration, and those in the rest of it.
    fn read_fragments(&mut self, error: Diagnostic) {
        // Every fragment of something that is too deep or too long would be so too.
        let mut is_past_limit = error.code == "limit";
        self.report(error);
        // Looking ahead after each of many errors that go unreported would take quadratic time.
        let most = self.recovery.met + MOST_ERRORS;
        let mut last_error = self.next;
        self.next = self.next.max(self.recovery.declaration + 1).min(self.tokens.len() - 1);
        self.recovery.is_in_fragment = true;
        while self.peek() != EndOfFile
            && !self.is_at_declaration(last_error)
            && !self.recovery.errors.is_full()
        {
            let start = self.next;
            self.chain = 0;
            if !is_past_limit && let Err(error) = self.fragment(last_error) {
                is_past_limit = error.code == "limit" || self.recovery.met > most;
                self.report(*error);
                last_error = self.next;
            }
            self.next = self.next.max(start + 1);
        }
        (self.chain, self.recovery.is_in_fragment) = (0, false);
    }

    /// Reads a clause, a formula in braces or some statements, if one of them starts here.
    fn fragment(&mut self, last_error: usize) -> Parsed<()> {
        let (previous, token) = (self.previous().0, self.peek());
        let starts_line = self.indentation(self.next).is_some();
        // The token at which an error was found is often itself what does not belong.
        if self.next == last_error && !starts_line {
            return Ok(());
        }
        let follows_error = self.next <= last_error + 1;
        self.resume();
        if self.next == last_error {
            self.recovery.resumed = Some(Resumed { at: self.next, is_sure: false });
        } else if token.starts_clause() || matches!(token, While | Assert | Use | Local | Begin) {
            self.recovery.resumed = None;
        }
        match token {
            _ if token.starts_clause() => self.lone_clause(),
            OpenCurly if self.is_at_assertion() => {
                self.recovery.resumed.take_if(|_| self.next != last_error);
                self.assertion().map(drop)
            }
            Var if previous != CloseRound
                && self.has_before_semicolon(Becomes)
                && !follows_error =>
            {
                self.recovery.resumed = None;
                Err(self.no_statement().into())
            }
            Name if matches!(previous, Fi | Od) && self.ahead(1).0 == Becomes && !follows_error => {
                self.recovery.resumed = None;
                self.supply_semicolon()?;
                self.statements().map(drop)
            }
            While | Assert | Use | Local | Begin if previous != End => self.statements().map(drop),
            _ if !token.starts_statement() || self.is_at_case() => Ok(()),
            _ if matches!(previous, Then | Else | OpenCurly) => self.branch(),
            _ if matches!(previous, Semicolon | Begin | Do | CloseCurly)
                || (starts_line && self.ahead(1).0 == Becomes) =>
            {
                self.statements().map(drop)
            }
            _ => Ok(()),
        }
    }

    fn lone_clause(&mut self) -> Parsed<()> {
        if self.eat(Invariant) {
            self.expr()?;
        } else {
            self.clause(&mut Clauses::default())?;
        }
        let next = self.peek();
        let may_follow = next.starts_clause()
            || next.ends_statements()
            || matches!(next, Begin | Do | Semicolon | Becomes | CloseCurly)
            || (next != Stray && self.indentation(self.next).is_some());
        if may_follow { Ok(()) } else { Err(self.expected("the end of the clause").into()) }
    }

    /// What follows `then`, `else` or `{` may be an expression or statements.
    fn branch(&mut self) -> Parsed<()> {
        let start = self.next;
        if self.expr().is_ok() && matches!(self.peek(), Elif | Else | Fi | CloseCurly) {
            return Ok(());
        }
        let reached = std::mem::replace(&mut self.next, start);
        let statements = self.statements().map(drop);
        if self.next >= reached {
            return statements;
        }
        self.next = reached;
        Ok(())
    }

    /// Whether statements that are read as a fragment end here, as they do in C.
    pub(super) fn is_in_braces(&self) -> bool {
        self.recovery.is_in_fragment && self.peek() == CloseCurly
    }

    /// Whether a declaration with a modifier, such as `rewrite lemma`, follows a fragment here.
    pub(super) fn is_past_fragment(&self) -> bool {
        self.recovery.is_in_fragment && self.peek() == Name && self.is_at_declaration(usize::MAX)
    }

    /// Whether this `{` holds a theorem's formula, and not statements or a trigger.
    fn is_at_assertion(&self) -> bool {
        let inside = self.tokens[self.next + 1..].iter().map(|token| token.0);
        let mut rest = inside.skip_while(|token| {
            !matches!(token, OpenCurly | CloseCurly | Becomes | Semicolon | Skip | EndOfFile)
                && !token.starts_declaration()
        });
        let is_last = |token: Token| token == EndOfFile || token.starts_declaration();
        let starts_line = self.indentation(self.next).is_some();
        self.tokens[self.recovery.declaration].0 == Theorem
            && self.ahead(1).0 != CloseCurly
            && match (rest.next(), rest.next().unwrap_or(EndOfFile)) {
                (Some(CloseCurly), Colons | OpenCurly) => false,
                (Some(CloseCurly), next) => starts_line || is_last(next),
                (stop, _) => starts_line && stop.is_some_and(is_last),
            }
    }

    fn has_before_semicolon(&self, wanted: Token) -> bool {
        let rest = self.tokens[self.next + 1..].iter().map(|token| token.0);
        rest.take_while(|&it| it != Semicolon && !it.starts_declaration()).any(|it| it == wanted)
    }

    /// Whether a declaration starts here. Its keyword alone does not show that, since people use
    /// `var` for locals, and words such as `class` for names.
    fn is_at_declaration(&self, last_error: usize) -> bool {
        let [token, second, third] = [0, 1, 2].map(|count| self.ahead(count).0);
        let follows_declaration = matches!(self.previous().0, End | CloseCurly | Semicolon);
        let has_statements =
            !matches!(self.tokens[self.recovery.declaration].0, Var | Field | Function | Predicate);
        let is_well_begun = match token {
            Var if has_statements && !self.is_outdented() => {
                matches!(self.previous().0, End | CloseCurly) && !self.has_before_semicolon(Becomes)
            }
            Var | Field => second == Name && matches!(third, Colon | Comma),
            Function | Predicate | Lemma | Method | Procedure => {
                second == Name && third == OpenRound
            }
            Theorem => second == Name && third == Colon,
            Class => second == Name && matches!(third, Extends | Field | Method | End),
            // A misspelt keyword or a modifier: no statement starts with two words in a row.
            Name if self.is_word_of_declaration(0) && self.indentation(self.next).is_some() => {
                return self.next != last_error || follows_declaration;
            }
            Name => {
                let is_word_pair = second == Name && self.is_outdented();
                return self.next != last_error
                    && follows_declaration
                    && self.indentation(self.next + 1).is_none()
                    && (is_word_pair || second.starts_declaration() && second != Var);
            }
            _ => return false,
        };
        let starts_line = self.indentation(self.next).is_some();
        if self.is_outdented() && second == Name && (token != Var || third != Becomes) {
            true
        } else if self.next == last_error {
            is_well_begun && (starts_line || follows_declaration || self.previous().0.is_type())
        } else {
            let may_be_local = token == Var && has_statements && !self.is_outdented();
            is_well_begun || (!may_be_local && follows_declaration && self.next > last_error + 1)
        }
    }

    /// Whether the next token starts a line no further right than the present declaration does.
    pub(super) fn is_outdented(&self) -> bool {
        let declaration = self.indentation(self.recovery.declaration).unwrap_or(0);
        self.indentation(self.next).is_some_and(|width| width <= declaration)
    }

    /// How far the token at this position is indented, if it is the first on its line.
    pub(super) fn indentation(&self, position: usize) -> Option<usize> {
        let start = self.tokens.get(position)?.1.start as usize;
        let Some(previous) = position.checked_sub(1) else { return Some(0) };
        let gap = &self.source.text()[self.tokens[previous].1.end as usize..start];
        Some(gap.rsplit_once('\n')?.1.chars().count())
    }
}
