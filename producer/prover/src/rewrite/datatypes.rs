//! The rules for datatypes. Each instance is one of the checker's laws.
//!
//! | term | guard | result |
//! | --- | --- | --- |
//! | `t.head` | `t = Cons(x, r)` | `x` |
//! | `t is Cons` | | `t = Cons(t.head, t.tail)`, and the last case of `t` once the others are false |
//! | `Cons(x, r) = Nil` | | `false` |
//! | `Cons(x, r) = Cons(y, s)` | it holds | `x = y` and `r = s` |
//! | `size(t)` | `t = Cons(x, r)` | `0 ≤ size(r) < size(t)` |

use super::Halt;
use super::saturation::{Distance, Saturation, Task};
use super::steps::RuleUsed;
use crate::constructors::{self, constructor, is_free};
use hoarstone_format::{Law, Literal, LogicRule, Term, TermId};
use hoarstone_terms::{Meaning, positive};

impl Saturation<'_> {
    /// The task for an application of a function of a free datatype.
    pub fn datatype_task(&self, term: TermId) -> Option<Task> {
        let value = match self.terms.as_application(term)? {
            (Meaning::Constructor(_), _) => term,
            (Meaning::Selector(..) | Meaning::Test(_) | Meaning::Size, &[value]) => value,
            _ => return None,
        };
        is_free(self.terms, self.terms.sort(value)).then_some(Task::Datatype(term))
    }

    /// Gives whether nothing is left to do for the term.
    pub fn apply_datatype_laws(&mut self, term: TermId) -> Result<bool, Halt> {
        let distance = self.distance(term);
        let (meaning, arguments) = self.terms.as_application(term).expect("an application");
        let value = if let Meaning::Constructor(_) = meaning { term } else { arguments[0] };
        let known = self.construction(value);
        match (meaning, known) {
            (Meaning::Constructor(_), Some(first)) if first != term => {
                if constructor(self.terms, first) != constructor(self.terms, term) {
                    self.distinguish([first, term], distance)?;
                }
                self.select(first, distance)?;
                self.select(term, distance).map(|()| true)
            }
            (Meaning::Constructor(_), _) => Ok(false),
            (Meaning::Selector(..), Some(first)) => self.select(first, distance).map(|()| true),
            (Meaning::Test(_), _) => {
                let Term::Apply(function, _) = self.terms[term] else { unreachable!("a test") };
                let body = self.terms.unfold(term);
                let equation = positive(self.terms.equal(term, body));
                let used = RuleUsed::Unfolding(function);
                if self.state.unfolded.insert(term) {
                    let step = self.logic(&[equation], LogicRule::Unfolding, used);
                    self.learn(equation, step, distance)?;
                }
                Ok(known.is_some() || self.take_last_case(value, distance)?)
            }
            (Meaning::Size, _) => {
                let sign = constructors::size_sign(self.terms, term);
                self.apply_law(Law::SizeSign, sign, distance)?;
                let Some(first) = known else { return Ok(false) };
                for literal in constructors::sizes_of_parts(self.terms, first) {
                    self.apply_law(Law::SizeOfPart, literal, distance)?;
                }
                Ok(true)
            }
            _ => self.take_last_case(value, distance).map(|_| false),
        }
    }

    /// Learns that two values differ, if different constructors have built them.
    pub fn compare_constructors(&mut self, sides: [TermId; 2]) -> Result<(), Halt> {
        if let [Some(a), Some(b)] = sides.map(|side| self.construction(side))
            && constructor(self.terms, a) != constructor(self.terms, b)
        {
            self.distinguish([a, b], self.distance(a).max(self.distance(b)))?;
        }
        Ok(())
    }

    /// Whether an argument is a part of unknown shape. Splitting on it only leads to the next one.
    pub fn takes_unknown_part(&self, application: TermId) -> bool {
        self.terms[application].operands().iter().any(|&argument| {
            matches!(self.terms.as_application(argument), Some((Meaning::Selector(..), _)))
                && is_free(self.terms, self.terms.sort(argument))
                && self.construction(argument).is_none()
        })
    }

    /// The first member of a value's class that applies a constructor.
    fn construction(&self, value: TermId) -> Option<TermId> {
        is_free(self.terms, self.terms.sort(value)).then_some(())?;
        let mut members = self.state.graph.class(value)?.members.iter().copied();
        members.find(|&member| constructor(self.terms, member).is_some())
    }

    fn apply_law(&mut self, law: Law, literal: Literal, distance: Distance) -> Result<(), Halt> {
        if self.known(literal) == Some(true) {
            return Ok(());
        }
        let step = self.logic(&[literal], LogicRule::Datatype(law), RuleUsed::Datatype);
        self.learn(literal, step, distance)
    }

    fn distinguish(&mut self, sides: [TermId; 2], distance: Distance) -> Result<(), Halt> {
        let literal = constructors::distinctness(self.terms, sides);
        self.apply_law(Law::Distinctness, literal, distance)
    }

    fn select(&mut self, construction: TermId, distance: Distance) -> Result<(), Halt> {
        let laws = constructors::selections(self.terms, construction);
        laws.into_iter().try_for_each(|it| self.apply_law(Law::Selection, it, distance))
    }

    /// Learns the constructor of a value if all others are ruled out; gives whether it has.
    fn take_last_case(&mut self, value: TermId, distance: Distance) -> Result<bool, Halt> {
        let (clause, mut open) = (constructors::exhaustion(self.terms, value), Vec::new());
        for &case in &clause {
            if self.truth(case, None)? != Some(false) {
                open.push(case);
            }
        }
        if open.len() > 1 {
            return Ok(false);
        }
        let step = self.logic(&clause, LogicRule::Datatype(Law::Exhaustion), RuleUsed::Datatype);
        self.learn(*open.first().unwrap_or(&clause[0]), step, distance).map(|()| true)
    }
}
