//! `match`, as an expression or a statement, and its patterns.

use super::{Parsed, Parser};
use crate::token::Token;
use crate::tree::*;
use hoarstone_terms::IBig;

impl<'s> Parser<'s> {
    /// From `match` to `end`: the subject, and each pattern with what `body` reads after it.
    pub(super) fn cases<T>(
        &mut self,
        body: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<(Expr<'s>, Vec<(Pattern<'s>, T)>)> {
        let (chain, opener) = (self.chain, self.advance());
        let subject = self.expr()?;
        let mut cases = Vec::new();
        while self.eat_word("case") {
            self.lengthen_chain()?;
            let pattern = self.pattern()?;
            self.expect(Token::Arrow)?;
            cases.push((pattern, body(self)?));
        }
        if cases.is_empty() {
            let help = "write `match l case Nil -> 0 case Cons(x, _) -> x end`, without braces";
            return Err(self.expected("`case`").help(help).into());
        }
        self.close(Token::End, opener)?;
        self.chain = chain;
        Ok((subject, cases))
    }

    fn pattern(&mut self) -> Parsed<Pattern<'s>> {
        let start = self.span();
        let is_negative = self.ahead(1).0 == Token::Number && self.eat(Token::Minus);
        let text = self.text();
        Ok(match self.peek() {
            Token::Name if self.ahead(1).0 == Token::OpenRound => {
                let name = self.name()?;
                Pattern::Built(name, self.bracketed(|it| it.list(|it| it.nested(Self::pattern)))?)
            }
            Token::Name => Pattern::Name(self.name()?),
            _ if self.eat(Token::True) => Pattern::Boolean(start, true),
            _ if self.eat(Token::False) => Pattern::Boolean(start, false),
            _ if self.eat(Token::Number) => {
                let number: IBig = text.parse().expect("decimal digits");
                Pattern::Number(self.since(start), if is_negative { -number } else { number })
            }
            _ => return Err(self.expected("a pattern").into()),
        })
    }
}
