//! Matching the operands of an associative function: which of them each part of a pattern takes.
//!
//! In `join(a, neg(b), c, b)`, the pattern `join(x, neg(x))` gives `neg(x)` the second operand and `x`
//! the fourth, and leaves the others. If the function does not commute, the parts must be neighbours.
//!
//! A variable could take any subset of the operands. Only those that can matter are tried: single
//! operands for a variable that the rule tests, and else one share that is as good as any other.

use super::Halt;
use super::laws::Operation;
use super::matching::{Binding, Matcher};
use super::triggers::variables_in;
use crate::tuning::MOST_PLACEMENTS;
use hoarstone_format::{Term, TermId};
use smallvec::{SmallVec, smallvec};

pub type Positions = SmallVec<[usize; 2]>;

#[derive(Clone)]
pub struct Placement {
    pub binding: Binding,
    /// For each part of the pattern, the operands that it takes; none while it is yet to be placed.
    pub parts: SmallVec<[Positions; 2]>,
}

impl Placement {
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().flatten().copied()
    }
}

#[derive(Clone, Copy)]
struct Request<'a> {
    operation: &'a Operation,
    patterns: &'a [TermId],
    operands: &'a [TermId],
    /// Whether every operand must be taken.
    is_whole: bool,
    /// Whether variables are placed before the applications that also hold them.
    variables_first: bool,
}

impl Matcher<'_, '_> {
    /// The placements that take every operand.
    pub fn place_all(
        &mut self,
        operation: &Operation,
        patterns: &[TermId],
        operands: &[TermId],
        binding: &Binding,
    ) -> Result<Vec<Placement>, Halt> {
        self.placements(
            Request { operation, patterns, operands, is_whole: true, variables_first: false },
            binding,
        )
    }

    /// The placements that may leave operands over.
    pub fn place_some(
        &mut self,
        operation: &Operation,
        patterns: &[TermId],
        operands: &[TermId],
        binding: &Binding,
    ) -> Result<Vec<Placement>, Halt> {
        let request =
            Request { operation, patterns, operands, is_whole: false, variables_first: false };
        self.placements(request, binding)
    }

    /// The operands of the normal form of a term's class.
    pub fn operands_of(
        &mut self,
        operation: &Operation,
        term: TermId,
    ) -> Result<Vec<TermId>, Halt> {
        match self.saturation.state.graph.id(term) {
            Some(_) => Ok(self.forms.of(self.saturation, operation, term)?.normal.operands.clone()),
            None => Ok(operation.operands(self.saturation.terms, term)),
        }
    }

    fn placements(&mut self, request: Request, binding: &Binding) -> Result<Vec<Placement>, Halt> {
        let (terms, mut found) = (&*self.saturation.terms, Vec::new());
        let (variables, others): (Vec<TermId>, Vec<TermId>) =
            request.patterns.iter().partition(|&&it| matches!(terms[it], Term::Bound(..)));
        let [alone, within] = [variables, others]
            .map(|patterns| patterns.iter().fold(0, |set, &it| set | variables_in(terms, it)));
        let empty = Placement {
            binding: binding.clone(),
            parts: smallvec![Positions::new(); request.patterns.len()],
        };
        self.place(request, &empty, &mut found)?;
        // In `meet(x, join(x, y))`, either place may be the one where `x` is a single operand.
        if found.is_empty() && alone & within != 0 && request.operation.commutes {
            self.place(Request { variables_first: true, ..request }, &empty, &mut found)?;
        }
        Ok(found)
    }

    fn place(
        &mut self,
        request: Request,
        placed: &Placement,
        found: &mut Vec<Placement>,
    ) -> Result<(), Halt> {
        let Request { operation, patterns, operands, is_whole, .. } = request;
        let mut waiting: SmallVec<[_; 4]> =
            (0..patterns.len()).filter(|&at| placed.parts[at].is_empty()).collect();
        if operation.commutes {
            waiting.sort_by_key(|&at| {
                let is_variable = self.open_variable(patterns[at], &placed.binding).is_some();
                (
                    self.value(patterns[at], &placed.binding).is_none(),
                    is_variable != request.variables_first,
                )
            });
        }
        let Some(&next) = waiting.first() else {
            found.extend(
                (!is_whole || placed.positions().count() == operands.len()).then(|| placed.clone()),
            );
            return Ok(());
        };
        let mut is_free = vec![true; operands.len()];
        placed.positions().for_each(|position| is_free[position] = false);
        let first =
            placed.positions().max().filter(|_| !operation.commutes).map_or(0, |last| last + 1);
        let free: Vec<_> = (first..operands.len()).filter(|&position| is_free[position]).collect();
        self.saturation.budget.spend(2 + operands.len() / 8)?;
        if free.len() < waiting.len() {
            return Ok(());
        }
        // How many of the free operands the next part may start at.
        let starts = if operation.commutes || next == 0 && !is_whole { free.len() } else { 1 };
        let (pattern, mut choices) = (patterns[next], Vec::<(Positions, Binding)>::new());
        if let Some(value) = self.value(pattern, &placed.binding) {
            let positions = self.find_operands(request, value, &free, starts)?;
            choices
                .extend(positions.into_iter().map(|positions| (positions, placed.binding.clone())));
        } else if let Some(index) = self.open_variable(pattern, &placed.binding) {
            let is_untested = |&at: &usize| {
                self.open_variable(patterns[at], &placed.binding)
                    .is_some_and(|it| self.rule.constrained >> it & 1 == 0)
            };
            let shares: Vec<&[usize]> = if waiting.iter().all(is_untested)
                || waiting.len() == 1 && is_whole
            {
                vec![&free[..free.len() / waiting.len()]]
            } else if operation.commutes || starts > 1 && is_untested(&next) {
                free.chunks(1).collect()
            } else {
                let ends = |start| (start + 1..=free.len()).map(move |end| start..end);
                (0..starts).flat_map(ends).take(MOST_PLACEMENTS).map(|range| &free[range]).collect()
            };
            for share in shares {
                self.saturation.budget.spend(share.len())?;
                let value = operation.group(
                    self.saturation.terms,
                    &Vec::from_iter(share.iter().map(|&at| operands[at])),
                );
                choices.push((share.into(), placed.binding.with(index, value)));
            }
        } else {
            for &position in &free[..starts] {
                let bindings = self.at_class(pattern, operands[position], &placed.binding)?;
                choices.extend(bindings.into_iter().map(|binding| (smallvec![position], binding)));
            }
        }
        for (positions, binding) in choices {
            if found.len() < MOST_PLACEMENTS {
                let mut placed = Placement { binding, parts: placed.parts.clone() };
                placed.parts[next] = positions;
                self.place(request, &placed, found)?;
            }
        }
        Ok(())
    }

    /// The places among the free operands where those of a known value are.
    fn find_operands(
        &mut self,
        request: Request,
        value: TermId,
        free: &[usize],
        starts: usize,
    ) -> Result<Vec<Positions>, Halt> {
        let wanted = self.operands_of(request.operation, value)?;
        self.saturation.budget.spend(wanted.len() * starts / 4)?;
        // Operands are the simplest terms of their classes, so only a new term needs a closer look.
        let mut fits = |wanted: TermId, at: usize| match self.saturation.state.graph.id(wanted) {
            Some(_) => Ok(wanted == request.operands[at]),
            None => self.are_equal(wanted, request.operands[at]),
        };
        let mut places = Vec::new();
        if !request.operation.commutes {
            'starts: for place in free.windows(wanted.len()).take(starts) {
                for (&operand, &at) in wanted.iter().zip(place) {
                    if !fits(operand, at)? {
                        continue 'starts;
                    }
                }
                places.push(place.into());
            }
            return Ok(places);
        }
        let mut place = Positions::new();
        'operands: for operand in wanted {
            for &at in free {
                if !place.contains(&at) && fits(operand, at)? {
                    place.push(at);
                    continue 'operands;
                }
            }
            return Ok(places);
        }
        Ok(vec![place])
    }

    /// What a part of a pattern stands for, if it is ground or a variable that is bound already.
    fn value(&self, pattern: TermId, binding: &Binding) -> Option<TermId> {
        match self.saturation.terms[pattern] {
            Term::Bound(index, _) => binding.values[index as usize],
            _ => (self.saturation.terms.loose(pattern) == 0).then_some(pattern),
        }
    }

    fn open_variable(&self, pattern: TermId, binding: &Binding) -> Option<u32> {
        match self.saturation.terms[pattern] {
            Term::Bound(index, _) if binding.values[index as usize].is_none() => Some(index),
            _ => None,
        }
    }
}
