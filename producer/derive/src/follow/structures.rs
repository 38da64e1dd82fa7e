//! Values that are put together from parts: those of datatypes, and sequences.
//!
//! A contract may say how the old value was made of the new ones, as in `old(items) = [x] + items`.
//! That is solved for the new ones, `x = old(items)[0]` and `items = old(items)[1..]`, since only
//! equations of that form lead back in time.

use super::observation::Observation;
use super::values::{Value, ValueOf};
use super::{Follower, Reason, tuning};
use hoarstone_format::{LogicRule, Operator, Premise, Term, TermId};
use hoarstone_search::{is_sequence, operate};
use hoarstone_terms::{Meaning, Operation, Terms, positive};

/// A part of a concatenation.
#[derive(Clone, Copy)]
enum Part {
    Element(TermId),
    Sequence(TermId),
}

fn is_constructed(terms: &Terms, term: TermId) -> bool {
    use Operation::{Empty, Prepend};
    let meaning = terms.as_application(term).map(|it| it.0);
    matches!(meaning, Some(Meaning::Constructor(_) | Meaning::Operation(Empty | Prepend, _)))
}

fn concatenated(terms: &Terms, sequence: TermId) -> Option<Vec<Part>> {
    let (mut parts, mut pending) = (Vec::new(), vec![sequence]);
    for _ in 0..tuning::MOST_PARTS {
        let Some(next) = pending.pop() else { return Some(parts) };
        match terms.as_application(next) {
            Some((Meaning::Operation(Operation::Empty, _), _)) => {}
            Some((Meaning::Operation(Operation::Plus, _), &[a, b])) => pending.extend([b, a]),
            Some((Meaning::Operation(Operation::Prepend, _), &[first, rest])) => {
                parts.push(Part::Element(first));
                pending.push(rest);
            }
            _ => parts.push(Part::Sequence(next)),
        }
    }
    None
}

/// The parts of `built`, each with what it is of the equal value `whole`.
fn solved(terms: &mut Terms, built: TermId, whole: TermId) -> Option<Vec<[TermId; 2]>> {
    if let Some((Meaning::Constructor(position), parts)) = terms.as_application(built) {
        let constructor = terms.datatype(terms.sort(built))?.constructors.get(position)?;
        let pairs = Vec::from_iter(parts.iter().copied().zip(constructor.selectors.clone()));
        return Some(
            pairs.into_iter().map(|(part, it)| [part, terms.apply(it, &[whole])]).collect(),
        );
    }
    let parts = concatenated(terms, built)
        .filter(|it| is_sequence(terms, terms.sort(built)) && it.len() > 1)?;
    // The elements before the one sequence are counted from the start, and the others from the end.
    let before = parts.iter().take_while(|it| matches!(it, Part::Element(_))).count();
    let count = operate(terms, Operation::Count, &[whole])?;
    let mut pairs = Vec::new();
    for (position, &part) in parts.iter().enumerate() {
        let from_end = parts.len() - position;
        match part {
            Part::Element(element) => {
                let distance = terms.int(if position < before { position } else { from_end });
                let at = if position < before { distance } else { terms.subtract(count, distance) };
                pairs.extend(operate(terms, Operation::At, &[whole, at]).map(|it| [element, it]));
            }
            Part::Sequence(_) if position > before => return None,
            Part::Sequence(sequence) => {
                let [first, after] = [before, from_end - 1].map(|it| terms.int(it));
                let (end, mut slice) = (terms.subtract(count, after), Some(whole));
                if after != Terms::ZERO {
                    slice = operate(terms, Operation::Take, &[whole, end]);
                }
                if first != Terms::ZERO {
                    slice = slice.and_then(|it| operate(terms, Operation::Drop, &[it, first]));
                }
                pairs.extend(slice.map(|it| [sequence, it]));
            }
        }
    }
    Some(pairs)
}

impl Follower<'_> {
    /// For an equation that puts an older value together: what it says of the newer parts.
    pub(super) fn solution(&mut self, equation: TermId) -> Option<TermId> {
        let mut sides = self.terms.as_binary(Operator::Equal, equation)?;
        self.terms.datatype(self.terms.sort(sides[0]))?;
        sides.sort_by_key(|&it| self.time(it));
        let [whole, built] = sides;
        let (time, mut pairs) = (self.time(whole), solved(self.terms, built, whole)?);
        pairs.retain(|&[part, _]| self.time(part) > time);
        let equations = Vec::from_iter(pairs.into_iter().map(|[a, b]| self.terms.equal(a, b)));
        (!equations.is_empty()).then(|| self.terms.all(equations))
    }

    pub(super) fn by_selector(&mut self, observation: &Observation) -> Option<Value> {
        let Meaning::Selector(of, position) = self.terms[observation.head.operation?].meaning
        else {
            return None;
        };
        match &self.terms[observation.arguments[0]] {
            Term::Apply(constructor, parts) if *constructor == of => {
                Some((parts[position], Reason::NONE))
            }
            _ => None,
        }
    }

    /// What the equation of two values comes to, by their constructors or their lengths.
    pub(super) fn compared(
        &mut self,
        sides: [TermId; 2],
        value_of: ValueOf<Self>,
    ) -> Option<Value> {
        if is_sequence(self.terms, self.terms.sort(sides[0])) {
            let [left, right] = sides.map(|it| operate(self.terms, Operation::Count, &[it]));
            let same = self.terms.equal(left?, right?);
            return Some(value_of(self, same)).filter(|it| it.0 == Terms::FALSE);
        }
        let [Some((Meaning::Constructor(own), left)), Some((Meaning::Constructor(other), right))] =
            sides.map(|it| self.terms.as_application(it))
        else {
            return None;
        };
        if own != other {
            return Some((Terms::FALSE, Reason::NONE));
        }
        let (left, right) = (left.to_vec(), right.to_vec());
        let same = self.terms.all_equal(&left, &right);
        Some(value_of(self, same))
    }

    /// The value of a recursive function of an explicit value, if that decides the function's cases.
    pub(super) fn by_recursion(&mut self, observation: &Observation) -> Option<Value> {
        observation.arguments.iter().find(|&&it| is_constructed(self.terms, it))?;
        let body = self.terms.unfold(observation.term);
        let (mut case, mut reason) = (body, Reason::NONE);
        while let Term::Conditional([guard, then, otherwise]) = self.terms[case] {
            let (side, why) = self.decide(guard)?;
            (case, reason) = (if side { then } else { otherwise }, self.both(reason, why));
        }
        let definition = self.terms.equal(observation.term, body);
        let step = self.proof.push([positive(definition)], LogicRule::Unfolding);
        let unfolded = self.resolved(definition, Reason::NONE, &[Premise::Step(step)]);
        let reason = self.both(reason, unfolded);
        Some(self.value_through(case, reason))
    }
}
