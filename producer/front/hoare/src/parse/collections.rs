//! The brackets of collections: literals, filters, subscripts, slices and `|c|`.

use super::expressions::Level;
use super::{Parsed, Parser, syntax};
use crate::token::Token;
use crate::tree::*;

impl<'s> Parser<'s> {
    /// What stands between the square brackets after `whole`.
    pub(super) fn subscript(&mut self, whole: Box<Expr<'s>>) -> Parsed<Form<'s>> {
        let mut indices = if self.peek() == Token::Dots { Vec::new() } else { self.exprs()? };
        if indices.len() <= 1 && self.eat(Token::Dots) {
            let up_to = (self.peek() != Token::CloseSquare).then(|| self.expr()).transpose()?;
            return Ok(Form::Slice(whole, Box::new([indices.pop(), up_to])));
        }
        // In `a[i := 0;` it is the `]` before the `:=` that is missing.
        if self.peek() == Token::Becomes && self.is_bracket_closed() {
            self.advance();
            return Ok(Form::Update(whole, indices, self.expr()?.into()));
        }
        Ok(Form::Index(whole, indices))
    }

    /// Whether the square bracket that is open is closed within this statement.
    fn is_bracket_closed(&self) -> bool {
        let mut depth = 1;
        for &(token, _) in &self.tokens[self.next..] {
            match token {
                Token::OpenSquare => depth += 1,
                Token::CloseSquare if depth == 1 => return true,
                Token::CloseSquare => depth -= 1,
                _ if token == Token::Semicolon || token.starts_declaration() => break,
                _ => {}
            }
        }
        false
    }

    pub(super) fn listing(&mut self, kind: Listing, closer: Token) -> Parsed<Form<'s>> {
        let opener = self.advance();
        let items = if self.peek() == closer { Vec::new() } else { self.exprs()? };
        self.close(closer, opener)?;
        Ok(Form::Listing(kind, items))
    }

    /// A set, a map or a filter.
    pub(super) fn braces(&mut self) -> Parsed<Form<'s>> {
        let opener = self.advance();
        let mut items = if self.peek() == Token::CloseCurly { Vec::new() } else { self.exprs()? };
        let form = match self.peek() {
            Token::Becomes if items.len() == 1 => self.map(items)?,
            Token::Bar | Token::Dots if items.len() == 1 => self.filter(items.remove(0))?,
            _ => Form::Listing(Listing::Set, items),
        };
        self.close(Token::CloseCurly, opener)?;
        Ok(form)
    }

    /// Goes on after the first key.
    fn map(&mut self, mut keys: Vec<Expr<'s>>) -> Parsed<Form<'s>> {
        let mut values = Vec::new();
        loop {
            self.expect(Token::Becomes)?;
            values.push(self.expr()?);
            if !self.eat(Token::Comma) {
                return Ok(Form::Map(keys, values));
            }
            keys.push(self.expr()?);
        }
    }

    /// Goes on after `x in s` or `i in lo`.
    fn filter(&mut self, start: Expr<'s>) -> Parsed<Form<'s>> {
        let help = "a filter reads `{x in s | p}` or `{i in lo..hi | p}`";
        let (variable, from) = match start.form {
            Form::Member(operands) if let Form::Name(variable) = operands[0].form => {
                let [_, from] = *operands;
                (variable, from)
            }
            _ => return Err(syntax("expected a name and `in`", start.span).help(help).into()),
        };
        let up_to = self.eat(Token::Dots).then(|| self.expr()).transpose()?;
        self.expect(Token::Bar).map_err(|error| error.note(help))?;
        Ok(Form::Filter(Box::new(Filter { variable, from, up_to, test: self.expr()? })))
    }

    pub(super) fn count(&mut self) -> Parsed<Form<'s>> {
        let opener = self.advance();
        let collection = self.nested(|parser| parser.operators(Level::Sum))?;
        self.close_joined(Token::Bar, [Token::Or, Token::Bar], opener)?;
        Ok(Form::Count(collection.into()))
    }
}
