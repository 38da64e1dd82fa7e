//! Statements.

use super::{Parsed, Parser, check_chain};
use crate::token::Token;
use crate::tree::*;

impl<'s> Parser<'s> {
    /// `begin S end`.
    pub(super) fn body(&mut self) -> Parsed<Vec<Statement<'s>>> {
        let opener = self.expect(Token::Begin)?;
        let body = self.statements()?;
        self.close(Token::End, opener)?;
        Ok(body)
    }

    pub(super) fn statements(&mut self) -> Parsed<Vec<Statement<'s>>> {
        let chain = self.chain;
        let mut statements = Vec::with_capacity(1);
        loop {
            let first = self.next;
            match self.nested(Self::statement) {
                Ok(statement) => statements.push(statement),
                Err(error) => self.skip_simple_statement(first, error)?,
            }
            let (separated, next) = (self.eat(Token::Semicolon), self.peek());
            match (separated, next.starts_statement()) {
                _ if self.is_past_fragment() || self.is_at_case() => break,
                (true, true) => {}
                // The closing keyword that is expected makes for the better message.
                (false, true) if self.advice_on_name().is_some() => break,
                (false, true) => self.supply_semicolon()?,
                (true, false) if next == Token::Var && !self.is_outdented() => {
                    return Err(self.no_statement().into());
                }
                _ if next.ends_statements() || self.is_in_braces() => break,
                (true, false) => return Err(self.no_statement().into()),
                (false, false) => return Err(self.unfinished_statement().into()),
            }
        }
        self.chain = chain;
        Ok(statements)
    }

    fn statement(&mut self) -> Parsed<Statement<'s>> {
        let start = self.span();
        let action = match self.peek() {
            Token::If => self.conditional()?,
            Token::While => self.repetition()?,
            Token::Begin => Action::Begin(self.body()?),
            Token::Local => self.local(false)?,
            Token::Name if self.ahead(1).0 == Token::Local && self.eat_word("ghost") => {
                self.local(true)?
            }
            Token::Name if self.is_before_name("for") => self.repetition()?,
            Token::Name if self.is_at_match() => {
                let (subject, cases) = self.cases(Self::statements)?;
                Action::Match(subject, cases)
            }
            _ if self.eat_jump("break") => Action::Break,
            _ if self.eat_jump("continue") => Action::Continue,
            _ if self.eat_return() => {
                Action::Return(self.is_at_returned_value().then(|| self.right()).transpose()?)
            }
            _ if self.eat(Token::Skip) => Action::Skip,
            _ if self.eat(Token::Assert) => self.assert()?,
            _ if self.eat(Token::Use) => Action::Use(self.name()?, self.bracketed(Self::exprs)?),
            _ if self.peek().starts_statement() => self.assignment_or_call()?,
            _ => return Err(self.no_statement().into()),
        };
        Ok(Statement { span: self.since(start), action })
    }

    fn assert(&mut self) -> Parsed<Action<'s>> {
        let (formula, opener) = (self.expr()?, self.span());
        if self.ahead(1).0 == Token::Becomes || !self.eat_word("by") {
            return Ok(Action::Assert(formula));
        }
        let hints = self.statements()?;
        self.close(Token::End, opener)?;
        Ok(Action::AssertBy(formula, hints))
    }

    /// A guard or an invariant, which is followed by a token that passes the test.
    fn guard(&mut self, follows: fn(Token) -> bool) -> Parsed<Expr<'s>> {
        let (first, span) = (self.next, self.span());
        self.expr().or_else(|error| {
            self.skip_to(first, follows, error)?;
            Ok(Expr { span, height: 0, form: Form::Boolean(true) })
        })
    }

    pub(super) fn lengthen_chain(&mut self) -> Parsed<()> {
        self.chain += 1;
        check_chain(self.chain, "`local`s and `elif`s", self.span())
    }

    fn conditional(&mut self) -> Parsed<Action<'s>> {
        let (opener, chain) = (self.span(), self.chain);
        let mut arms = Vec::with_capacity(1);
        while arms.is_empty() || self.peek() == Token::Elif {
            let keyword = self.advance();
            let guard = self.guard(|next| matches!(next, Token::Then | Token::Arrow))?;
            if arms.is_empty() && self.eat(Token::Arrow) {
                let body = self.statements()?;
                self.close(Token::Fi, opener)?;
                return Ok(Action::Failure(guard, body));
            }
            self.expect(Token::Then)?;
            self.lengthen_chain()?;
            arms.push(Arm { keyword, guard, body: self.statements()? });
        }
        let else_if = self.peek() == Token::Else && self.ahead(1).0 == Token::If;
        let otherwise = if self.eat(Token::Else) { self.statements()? } else { Vec::new() };
        self.close(Token::Fi, opener).map_err(|error| match else_if {
            true => error.help("`else if` opens a second `if`; write `elif` to share one `fi`"),
            false => *error,
        })?;
        self.chain = chain;
        Ok(Action::If(arms, otherwise))
    }

    fn repetition(&mut self) -> Parsed<Action<'s>> {
        let (is_while, opener) = (self.peek() == Token::While, self.advance());
        let ends_part = |next| matches!(next, Token::Invariant | Token::Decreases | Token::Do);
        let guard = if is_while { Guard::Test(self.guard(ends_part)?) } else { self.range()? };
        let (mut invariants, mut decreases) = (Vec::with_capacity(1), None);
        loop {
            self.skip_semicolon_between_clauses();
            match self.peek() {
                Token::Decreases => self.measure(&mut decreases)?,
                _ if self.eat(Token::Invariant) => invariants.push(self.guard(ends_part)?),
                _ => break,
            }
        }
        self.expect(Token::Do)?;
        let body = self.statements()?;
        self.close(Token::Od, opener)?;
        Ok(Action::While(Box::new(While { guard, invariants, decreases, body })))
    }

    /// What follows `for`.
    fn range(&mut self) -> Parsed<Guard<'s>> {
        let help = "a counting loop reads `for i in 0..n do S od`, and leaves out `n`";
        let counter = self.name()?;
        if !self.eat_word("in") && !self.eat(Token::Among) {
            return Err(self.expected("`in`").help(help).into());
        }
        let from = self.expr()?;
        if !self.eat(Token::Dots) {
            return Err(self.expected("`..`").help(help).into());
        }
        Ok(Guard::Range(counter, [from, self.expr()?]))
    }

    fn local(&mut self, ghost: bool) -> Parsed<Action<'s>> {
        self.lengthen_chain()?;
        self.advance();
        let mut names = self.list(|parser| {
            Ok((parser.name()?, parser.eat(Token::Colon).then(|| parser.ty()).transpose()?))
        })?;
        if self.eat(Token::SuchThat) {
            // With no value to take it from, `x, y: T` gives both the type, as a quantifier does.
            for index in (1..names.len()).rev() {
                if names[index - 1].1.is_none() {
                    names[index - 1].1 = names[index].1.clone();
                }
            }
            let right = Right::Choice(self.expr()?.into());
            return Ok(Action::Local(Local { ghost, names, right }));
        }
        self.expect(Token::Becomes).map_err(|error| match self.peek() {
            Token::Equal => *error,
            _ => error.help("a local needs its first value, as in `local x := 0`"),
        })?;
        Ok(Action::Local(Local { ghost, names, right: self.right()? }))
    }

    fn assignment_or_call(&mut self) -> Parsed<Action<'s>> {
        let first = self.next;
        let exprs = self.exprs()?;
        if self.eat(Token::Becomes) {
            return Ok(Action::Assign(exprs, self.right()?));
        }
        match &exprs[..] {
            // `IF (x > 0) then` reads as a call up to its `then`.
            [Expr { form: Form::Call(_), .. }]
                if !matches!(self.peek(), Token::Then | Token::Do) =>
            {
                Ok(Action::Assign(Vec::new(), Right::Values(exprs, self.instances()?)))
            }
            _ => Err(self.not_a_statement(first).into()),
        }
    }

    fn right(&mut self) -> Parsed<Right<'s>> {
        let start = self.span();
        if !self.eat(Token::New) {
            return Ok(Right::Values(self.exprs()?, self.instances()?));
        }
        if self.peek().starts_basic() && matches!(self.ahead(1).0, Token::OpenSquare | Token::Less)
            || matches!(self.peek(), Token::Int | Token::Bool)
        {
            let element = self.basic()?;
            let opener = self.expect(Token::OpenSquare).map_err(|error| {
                error.note("an array is made with its length, as in `new int[n]`")
            })?;
            let length = self.expr()?;
            self.close(Token::CloseSquare, opener)?;
            return Ok(Right::NewArray(self.since(start), element, length.into()));
        }
        // In `x := new y := 1` the name starts a statement, and a `;` is missing.
        let named = matches!(self.peek(), Token::Name | Token::Object)
            && !matches!(self.ahead(1).0, Token::Becomes | Token::Dot);
        let class = if named { self.class_name()? } else { None };
        let has_arguments = self.peek() == Token::OpenRound;
        let arguments = if has_arguments { self.bracketed(Self::exprs)? } else { Vec::new() };
        let span = self.since(start);
        Ok(Right::New(Box::new(New { span, class, arguments, with: self.instances()? })))
    }

    fn instances(&mut self) -> Parsed<Vec<(Name<'s>, Expr<'s>)>> {
        if !self.eat(Token::With) {
            return Ok(Vec::new());
        }
        self.list(|parser| {
            let name = parser.name()?;
            parser.expect(Token::Becomes)?;
            Ok((name, parser.expr()?))
        })
    }
}
