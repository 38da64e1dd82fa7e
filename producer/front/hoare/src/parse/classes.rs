//! Classes and interfaces.

use super::{Parsed, Parser};
use crate::token::Token;
use crate::tree::*;

impl<'s> Parser<'s> {
    pub(super) fn class(&mut self, kind: ClassKind) -> Parsed<Item<'s>> {
        self.may_lack_body = kind != ClassKind::Concrete;
        let (opener, name) = (self.advance(), self.name()?);
        let is_interface = kind == ClassKind::Interface;
        let has_parent = !is_interface && self.eat(Token::Extends);
        let parent = if has_parent { self.class_name()? } else { None };
        let has_interfaces =
            if is_interface { self.eat(Token::Extends) } else { self.eat_word("implements") };
        let interfaces = if has_interfaces { self.list(Self::name)? } else { Vec::new() };
        let mut members = Vec::new();
        loop {
            members.push(match self.peek() {
                Token::Invariant => self.invariant()?,
                _ if self.is_at_member() => self.declaration()?,
                _ => break,
            });
        }
        let expected = "`field`, `method`, `constructor`, `invariant` or `end`";
        let advice = match self.ahead(self.count_modifiers(0)).0 {
            Token::OpenCurly => "write `class C ... end`, without braces",
            Token::Colon => "write `class C extends B`",
            Token::Comma => "a class has one parent; write `class C extends B implements I, J`",
            Token::Var => "in a class, write `field` in place of `var`",
            Token::Procedure => "in a class, write `method` in place of `procedure`",
            Token::Function | Token::Predicate | Token::Lemma => {
                "functions and lemmas stand outside classes, and take the object as a parameter"
            }
            token if token.ends_statements() => {
                self.close(Token::End, opener)?;
                self.may_lack_body = false;
                return Ok(Item::Class(Class { name, kind, parent, interfaces, members }));
            }
            _ => return Err(self.expected(expected).into()),
        };
        Err(self.expected(expected).help(advice).into())
    }

    pub(super) fn invariant(&mut self) -> Parsed<Declaration<'s>> {
        let start = self.advance();
        let item = Item::Invariant(self.expr()?);
        self.eat(Token::Semicolon);
        Ok(Declaration { span: self.since(start), private: None, item })
    }
}
