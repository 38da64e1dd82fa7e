//! Terms as text for logs, such as `(a[#0] <= (n + 1))`.
//!
//! This shows the structure of a term as it is, and cuts deep ones short. It is not the notation
//! in which statements are printed for their readers.

use crate::Terms;
use hoarstone_format::{Literal, Operator::*, Quantifier, Term, TermId};
use std::fmt::{Display, Formatter, Result, from_fn};

/// With sharing, the text of a term can be exponential in its height.
const DEPTH: u32 = 7;

impl Terms {
    pub fn show(&self, term: TermId) -> impl Display {
        self.show_to(term, DEPTH)
    }

    pub fn show_clause(&self, clause: &[Literal]) -> impl Display {
        from_fn(move |out| {
            clause.iter().enumerate().try_for_each(|(position, literal)| {
                let separator = if position == 0 { "" } else { " | " };
                let sign = if literal.is_positive() { "" } else { "not " };
                write!(out, "{separator}{sign}{}", self.show(literal.term()))
            })
        })
    }

    fn show_to(&self, term: TermId, depth: u32) -> impl Display {
        from_fn(move |out| self.write(out, term, depth))
    }

    fn write(&self, out: &mut Formatter, term: TermId, depth: u32) -> Result {
        let part = |operand| self.show_to(operand, depth - 1);
        match self[term] {
            Term::Variable(variable) => write!(out, "{}", self[variable].name.escape_debug()),
            Term::Bound(index, _) => write!(out, "#{index}"),
            Term::Number(number) => write!(out, "{}", self[number]),
            Term::Boolean(value) => write!(out, "{value}"),
            Term::Null => write!(out, "null"),
            Term::Witness(formula) => write!(out, "witness{}", formula.0),
            _ if depth == 0 => write!(out, "term{}", term.0),
            Term::Not(formula) => write!(out, "not {}", part(formula)),
            Term::Binary(operator, [left, right]) => {
                let (left, right) = (part(left), part(right));
                let symbol = match operator {
                    Read => return write!(out, "{left}[{right}]"),
                    And => "and",
                    Or => "or",
                    Implies => "==>",
                    Equal => "=",
                    Less => "<",
                    AtMost => "<=",
                    Add => "+",
                    Subtract => "-",
                    Multiply => "*",
                    Div => "div",
                    Mod => "mod",
                };
                write!(out, "({left} {symbol} {right})")
            }
            Term::Conditional([guard, a, b]) => {
                write!(out, "if {} then {} else {} fi", part(guard), part(a), part(b))
            }
            Term::Store([array, index, value]) => {
                write!(out, "{}[{} := {}]", part(array), part(index), part(value))
            }
            Term::Apply(function, ref arguments) => {
                write!(out, "{}(", self[function].name.escape_debug())?;
                for (position, &argument) in arguments.iter().enumerate() {
                    write!(out, "{}{}", if position == 0 { "" } else { ", " }, part(argument))?;
                }
                write!(out, ")")
            }
            Term::Quantified(quantifier, _, body) => {
                let keyword = match quantifier {
                    Quantifier::Forall => "forall",
                    Quantifier::Exists => "exists",
                    Quantifier::Lambda => "lambda",
                    Quantifier::Choice => "choose",
                };
                write!(out, "{keyword} {}", part(body))
            }
        }
    }
}
