//! Types, and the declarations of datatypes.

use super::{Parsed, Parser, syntax};
use crate::token::Token;
use crate::tree::*;

impl<'s> Parser<'s> {
    pub(super) fn ty(&mut self) -> Parsed<Type<'s>> {
        let start = self.span();
        let mut value = self.basic()?;
        let mut subscripts = Vec::new();
        if matches!(self.peek(), Token::Star | Token::Arrow) {
            subscripts.push(value);
            while self.eat(Token::Star) {
                subscripts.push(self.basic()?);
            }
            self.expect(Token::Arrow)?;
            value = self.basic()?;
        }
        if matches!(self.peek(), Token::OpenSquare | Token::Arrow | Token::Less) {
            let error = syntax("this is not how a type is written", self.span());
            let help = "write `array<int>` for an array with a length, and `int -> int` or \
                        `int * int -> int` for one with every subscript";
            return Err(error.help(help).into());
        }
        Ok(Type { span: self.since(start), subscripts, value })
    }

    pub(super) fn basic(&mut self) -> Parsed<Basic<'s>> {
        let basic = match self.peek() {
            Token::Int => Basic::Int,
            Token::Bool => Basic::Bool,
            Token::Object => Basic::Object,
            Token::Name => {
                let name = self.name()?;
                return Ok(Basic::Named(name, self.angled(|it| it.nested(Self::basic))?));
            }
            _ => return Err(self.expected("a type").into()),
        };
        self.advance();
        Ok(basic)
    }

    pub(super) fn type_parameters(&mut self) -> Parsed<Vec<Name<'s>>> {
        self.angled(Self::name)
    }

    /// A list between `<` and `>`, or nothing.
    fn angled<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opener = self.span();
        if !self.eat(Token::Less) {
            return Ok(Vec::new());
        }
        let items = self.list(item)?;
        if self.peek() == Token::Arrow {
            let error = syntax("a type argument cannot be a total array", self.span());
            return Err(error.help("write a `seq` or a `map`").into());
        }
        self.close_joined(Token::Greater, [Token::AtLeast, Token::Equal], opener)?;
        Ok(items)
    }

    /// The name of a class; none for `object`.
    pub(super) fn class_name(&mut self) -> Parsed<Option<Name<'s>>> {
        match self.peek() {
            Token::Name => self.name().map(Some),
            _ if self.eat(Token::Object) => Ok(None),
            _ => Err(self.expected("the name of a class").into()),
        }
    }

    pub(super) fn datatype(&mut self) -> Parsed<Datatype<'s>> {
        self.advance();
        let (name, type_parameters) = (self.name()?, self.type_parameters()?);
        self.expect(Token::Equal).map_err(|error| {
            error.note("a datatype reads `datatype List = Nil | Cons(head: int, tail: List);`")
        })?;
        self.eat(Token::Bar);
        let mut constructors = Vec::new();
        while constructors.is_empty() || self.eat(Token::Bar) {
            let name = self.name()?;
            let has_parts = self.peek() == Token::OpenRound;
            let parts = if has_parts { self.bracketed(Self::bindings)? } else { Vec::new() };
            constructors.push((name, parts));
        }
        let view = self.eat_word("by").then(|| self.name()).transpose()?;
        self.expect(Token::Semicolon)?;
        Ok(Datatype { name, type_parameters, constructors, view })
    }
}
