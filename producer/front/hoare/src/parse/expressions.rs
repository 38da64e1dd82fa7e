//! Expressions, by precedence climbing.

use super::{Parsed, Parser, check_chain};
use crate::token::Token;
use crate::tree::*;
use hoarstone_format::{Operator, Quantifier};
use hoarstone_source::Span;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Iff,
    Implies,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
}

/// The operators that group to the left, each with its level and that of its right operand.
fn left_grouping(token: Token) -> Option<(Operator, Level, Level)> {
    Some(match token {
        Token::Iff => (Operator::Equal, Level::Iff, Level::Implies),
        Token::Or => (Operator::Or, Level::Or, Level::And),
        Token::And => (Operator::And, Level::And, Level::Comparison),
        Token::Plus => (Operator::Add, Level::Sum, Level::Product),
        Token::Minus => (Operator::Subtract, Level::Sum, Level::Product),
        Token::Star => (Operator::Multiply, Level::Product, Level::Prefix),
        Token::Div => (Operator::Div, Level::Product, Level::Prefix),
        Token::Mod => (Operator::Mod, Level::Product, Level::Prefix),
        _ => return None,
    })
}

fn relation(token: Token) -> Option<Relation> {
    Some(match token {
        Token::Equal => Relation::Equal,
        Token::NotEqual => Relation::NotEqual,
        Token::Less => Relation::Less,
        Token::AtMost => Relation::AtMost,
        Token::Greater => Relation::Greater,
        Token::AtLeast => Relation::AtLeast,
        _ => return None,
    })
}

fn tallest<'a, 's: 'a>(exprs: impl IntoIterator<Item = &'a Expr<'s>>) -> u32 {
    exprs.into_iter().map(|expr| expr.height + 1).max().unwrap_or(0)
}

pub(super) fn node(span: Span, form: Form) -> Parsed<Expr> {
    let height = match &form {
        Form::Number(_)
        | Form::Boolean(_)
        | Form::Null
        | Form::This
        | Form::Name(_)
        | Form::WholeField(_) => 0,
        Form::Field(only, _) | Form::Is(only, _) | Form::As(only, _) => only.height + 1,
        Form::Not(only) | Form::Negate(only) | Form::Count(only) | Form::EveryField(only) => {
            only.height + 1
        }
        Form::Update(array, indices, value) => tallest(indices.iter().chain([&**array, value])),
        Form::Slice(whole, bounds) => tallest(bounds.iter().flatten().chain([&**whole])),
        Form::Listing(_, items) => tallest(items) + items.len() as u32,
        Form::Map(keys, values) => tallest(keys.iter().chain(values)) + keys.len() as u32,
        Form::Filter(it) => tallest([&it.from, &it.test].into_iter().chain(&it.up_to)),
        Form::Match(subject, cases) => {
            subject.height + tallest(cases.iter().map(|case| &case.1)) + cases.len() as u32
        }
        Form::Index(array, indices) => tallest(indices.iter().chain([&**array])),
        Form::Call(call) => tallest(call.arguments.iter().chain(&call.receiver)),
        Form::Binary(_, operands) | Form::Member(operands) => tallest(&**operands),
        Form::Conditional(operands) => tallest(&**operands),
        Form::Compare(first, rest) => {
            tallest(rest.iter().map(|(_, operand)| operand).chain([&**first])) + rest.len() as u32
        }
        Form::Quantified(quantified) => {
            let parts = quantified.triggers.iter().flatten().chain([&quantified.body]);
            tallest(parts) + quantified.variables.len() as u32
        }
    };
    check_chain(height, "operators", span)?;
    Ok(Expr { span, height, form })
}

fn binary<'s>(operator: Operator, left: Expr<'s>, right: Expr<'s>) -> Parsed<Expr<'s>> {
    node(left.span.to(right.span), Form::Binary(operator, Box::new([left, right])))
}

impl<'s> Parser<'s> {
    pub(super) fn expr(&mut self) -> Parsed<Expr<'s>> {
        self.nested(|parser| parser.operators(Level::Iff))
    }

    pub(super) fn exprs(&mut self) -> Parsed<Vec<Expr<'s>>> {
        self.list(Self::expr)
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    pub(super) fn operators(&mut self, loosest: Level) -> Parsed<Expr<'s>> {
        let mut left = self.prefixed()?;
        loop {
            let token = self.peek();
            left = match left_grouping(token) {
                Some((operator, level, right)) if level >= loosest => {
                    self.advance();
                    binary(operator, left, self.operators(right)?)?
                }
                _ if token == Token::Implies && Level::Implies >= loosest => {
                    self.implication(left)?
                }
                _ if Level::Comparison < loosest => return Ok(left),
                _ if relation(token).is_some() => self.comparison(left)?,
                _ if let Some(is_member) = self.eat_membership() => {
                    let operands = Box::new([left, self.operators(Level::Sum)?]);
                    let span = self.since(operands[0].span);
                    let member = node(span, Form::Member(operands))?;
                    if is_member { member } else { node(span, Form::Not(member.into()))? }
                }
                _ if self.eat(Token::Is) => {
                    let class = self.class_name()?;
                    node(self.since(left.span), Form::Is(Box::new(left), class))?
                }
                _ => return Ok(left),
            };
        }
    }

    fn implication(&mut self, mut last: Expr<'s>) -> Parsed<Expr<'s>> {
        let mut premises = Vec::new();
        while self.eat(Token::Implies) {
            premises.push(std::mem::replace(&mut last, self.operators(Level::Or)?));
        }
        premises.into_iter().try_rfold(last, |right, left| binary(Operator::Implies, left, right))
    }

    fn comparison(&mut self, first: Expr<'s>) -> Parsed<Expr<'s>> {
        let mut rest = Vec::with_capacity(1);
        while let Some(relation) = relation(self.peek()) {
            self.advance();
            rest.push((relation, self.operators(Level::Sum)?));
        }
        node(self.since(first.span), Form::Compare(Box::new(first), rest))
    }

    fn prefixed(&mut self) -> Parsed<Expr<'s>> {
        let (form, level): (fn(_) -> _, _) = match self.peek() {
            Token::Not => (Form::Not, Level::Comparison),
            Token::Bang => (Form::Not, Level::Prefix),
            Token::Minus => (Form::Negate, Level::Prefix),
            Token::Forall => return self.quantified(Quantifier::Forall),
            Token::Exists => return self.quantified(Quantifier::Exists),
            Token::Name if self.is_at_lambda() => return self.quantified(Quantifier::Lambda),
            _ => return self.postfixed(),
        };
        let start = self.advance();
        let operand = self.nested(|parser| parser.operators(level))?;
        node(self.since(start), form(Box::new(operand)))
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Parsed<Expr<'s>> {
        let start = self.advance();
        let variables = self.bindings()?;
        let mut triggers = Vec::new();
        while self.peek() == Token::OpenCurly && quantifier != Quantifier::Lambda {
            let opener = self.advance();
            triggers.push(self.exprs()?);
            self.close(Token::CloseCurly, opener)?;
        }
        self.expect(Token::Colons)?;
        let quantified = Quantified { quantifier, variables, triggers, body: self.expr()? };
        node(self.since(start), Form::Quantified(Box::new(quantified)))
    }

    fn postfixed(&mut self) -> Parsed<Expr<'s>> {
        let mut expr = self.primary()?;
        loop {
            let (start, opener) = (expr.span, self.span());
            let form = if self.peek() == Token::Dot && self.ahead(1).0 == Token::Star {
                self.next += 2;
                Form::EveryField(Box::new(expr))
            } else if self.eat(Token::Dot) {
                let name = self.name()?;
                match self.peek() {
                    Token::OpenRound => self.call(Some(expr), name)?,
                    _ => Form::Field(Box::new(expr), name),
                }
            } else if self.eat(Token::OpenSquare) {
                let form = self.subscript(Box::new(expr))?;
                self.close(Token::CloseSquare, opener)?;
                form
            } else if self.eat(Token::As) {
                Form::As(Box::new(expr), self.class_name()?)
            } else {
                return Ok(expr);
            };
            expr = node(self.since(start), form)?;
        }
    }

    fn call(&mut self, receiver: Option<Expr<'s>>, name: Name<'s>) -> Parsed<Form<'s>> {
        Ok(Form::Call(Box::new(Call { receiver, name, arguments: self.bracketed(Self::exprs)? })))
    }

    fn primary(&mut self) -> Parsed<Expr<'s>> {
        let (start, text) = (self.span(), self.text());
        let form = match self.peek() {
            Token::If => return self.conditional_expression(),
            Token::OpenSquare => self.listing(Listing::Seq, Token::CloseSquare)?,
            Token::OpenCurly if !self.is_postcondition(0) => self.braces()?,
            Token::Bar => self.count()?,
            Token::Name if self.is_at_match() => {
                let (subject, cases) = self.cases(Self::expr)?;
                Form::Match(subject.into(), cases)
            }
            Token::Name if self.is_at_multiset() => {
                self.advance();
                self.listing(Listing::Multiset, Token::CloseCurly)?
            }
            Token::Name => {
                let name = self.name()?;
                if self.peek() == Token::OpenRound {
                    self.call(None, name)?
                } else {
                    Form::Name(name)
                }
            }
            Token::New => {
                let help = "`new` stands alone after `:=`; assign the object to a variable first";
                return Err(self.expected("an expression").help(help).into());
            }
            _ if self.eat(Token::OpenRound) => {
                let inner = self.expr()?;
                self.close(Token::CloseRound, start)?;
                return Ok(Expr { span: self.since(start), ..inner });
            }
            Token::Star if self.ahead(1).0 == Token::Dot => {
                self.advance();
                self.advance();
                Form::WholeField(self.name()?)
            }
            _ if self.eat(Token::Number) => Form::Number(text.parse().expect("decimal digits")),
            _ if self.eat(Token::True) => Form::Boolean(true),
            _ if self.eat(Token::False) => Form::Boolean(false),
            _ if self.eat(Token::Null) => Form::Null,
            _ if self.eat(Token::This) => Form::This,
            _ => return Err(self.expected("an expression").into()),
        };
        node(self.since(start), form)
    }

    fn conditional_expression(&mut self) -> Parsed<Expr<'s>> {
        let opener = self.span();
        let mut arms = Vec::new();
        while arms.is_empty() || self.peek() == Token::Elif {
            let keyword = self.advance();
            let guard = self.expr()?;
            self.expect(Token::Then)?;
            arms.push((keyword, guard, self.expr()?));
        }
        self.expect(Token::Else)?;
        let last = self.expr()?;
        self.close(Token::Fi, opener)?;
        arms.into_iter().try_rfold(last, |otherwise, (keyword, guard, then)| {
            node(self.since(keyword), Form::Conditional(Box::new([guard, then, otherwise])))
        })
    }
}
