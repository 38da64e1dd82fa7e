//! Rewriting within the operands of an associative function.
//!
//! With the lemma `join(x, x) = x`, the list `a, b, a, c` is regrouped as `join(join(a, a), join(b, c))`,
//! and the instance at `a` then takes it to `a, b, c`. A known equation between two lists, such as
//! `join(a, b) = join(c, d)`, rewrites in the same way, towards the normal form of its class.
//!
//! All matches that do not overlap are applied at once, and the old list is matched no more. So a list
//! has one successor, where saturation would make one for every subset of the matches.

use super::Halt;
use super::laws::Operation;
use super::matching::{Binding, Matcher};
use super::normal_form::{Fate, List, NormalForms, Outermost};
use super::placing::{Placement, Positions};
use super::saturation::{Distance, Saturation};
use super::triggers::Rule;
use hoarstone_format::{Operator, TermId};
use hoarstone_terms::{Terms, positive};

/// A match within a list.
enum Redex<'r> {
    Lemma(&'r Rule, Placement),
    /// The operands of a list whose class has another normal form.
    Equation(&'r List, Positions),
}

impl Saturation<'_> {
    /// `lemmas` are those whose left side applies an associative function.
    pub fn rewrite_lists(
        &mut self,
        outermost: &[Outermost],
        lemmas: &[&Rule],
        forms: &mut NormalForms,
    ) -> Result<(), Halt> {
        let current = || {
            outermost.iter().flat_map(|it| {
                it.1.all
                    .iter()
                    .filter(|list| list.fate == Fate::Current)
                    .map(move |list| (it, list))
            })
        };
        let equations: Vec<_> =
            current().filter(|(it, list)| list.operands != it.1.normal.operands).collect();
        let mut due = Vec::new();
        for (&(ref operation, _, distance), list) in
            current().filter(|(it, _)| it.2 <= Distance::OF_LEMMAS)
        {
            let mut redexes = Vec::new();
            for &rule in lemmas {
                let own =
                    self.operation_on_the_left(rule).filter(|it| it.function == operation.function);
                let Some(own) = own else { continue };
                let patterns = own.operands(self.terms, rule.triggers[0][0]);
                let mut matcher = Matcher { saturation: self, forms, rule };
                for binding in matcher.at_parameters(&own, operation, &Binding::empty(rule))? {
                    let placements =
                        matcher.place_some(operation, &patterns, &list.operands, &binding)?;
                    redexes.extend(placements.into_iter().map(|it| Redex::Lemma(rule, it)));
                }
            }
            self.budget.spend(equations.len() * list.operands.len() / 8)?;
            for &(_, part) in equations.iter().filter(|(it, _)| it.0 == *operation) {
                redexes.extend(
                    positions_of(operation, part, list).map(|it| Redex::Equation(part, it)),
                );
            }
            due.push((operation, list, redexes, distance));
        }
        due.into_iter().try_for_each(|(operation, list, redexes, distance)| {
            self.rewrite_list(operation, list, redexes, distance)
        })
    }

    fn rewrite_list(
        &mut self,
        operation: &Operation,
        list: &List,
        redexes: Vec<Redex>,
        distance: Distance,
    ) -> Result<(), Halt> {
        // Each redex stands at the first of its positions, and leaves the others empty.
        let mut operands: Vec<_> = list.operands.iter().copied().map(Some).collect();
        let (mut is_taken, mut last_whole) = (vec![false; operands.len()], None);
        for redex in redexes {
            let positions: Positions = match &redex {
                Redex::Lemma(_, placement) => placement.positions().collect(),
                Redex::Equation(_, positions) => positions.clone(),
            };
            let overlaps = positions.iter().any(|&at| is_taken[at]);
            let grouped = match redex {
                Redex::Equation(part, _) if !overlaps => part.grouped,
                // Each lemma may rewrite the whole list once, so that the order of lemmas does not matter there.
                Redex::Lemma(rule, ref placement)
                    if !overlaps
                        || positions.len() == operands.len() && last_whole != rule.lemma =>
                {
                    let Some(grouped) =
                        self.apply_to_part(operation, rule, list, placement, distance)?
                    else {
                        continue;
                    };
                    if positions.len() == operands.len() {
                        last_whole = rule.lemma;
                        self.regroup(operation, [list.grouped, grouped], distance)?;
                    }
                    grouped
                }
                _ => continue,
            };
            if !overlaps {
                positions.iter().for_each(|&at| (operands[at], is_taken[at]) = (None, true));
                operands[positions[0]] = Some(grouped);
            }
        }
        if is_taken.contains(&true) {
            self.state.rewritten.0.push((
                operation.clone(),
                list.operands[..].into(),
                Fate::Shortened,
            ));
            let regrouped =
                operation.group(self.terms, &Vec::from_iter(operands.into_iter().flatten()));
            self.add(regrouped, distance)?;
            self.regroup(operation, [list.grouped, regrouped], distance)?;
        }
        Ok(())
    }

    /// Instantiates a lemma. If its guard holds, gives the matched operands, grouped as its left side is.
    fn apply_to_part(
        &mut self,
        operation: &Operation,
        rule: &Rule,
        list: &List,
        placement: &Placement,
        distance: Distance,
    ) -> Result<Option<TermId>, Halt> {
        let mut instance = self.instantiate(rule, &placement.binding, distance)?.term();
        while let Some([guard, rest]) = self.terms.as_binary(Operator::Implies, instance) {
            if self.truth(positive(guard), Some(distance))? != Some(true) {
                return Ok(None);
            }
            instance = rest;
        }
        let is_list = operation.split(self.terms, self.sides(instance)[1]).is_some();
        let matched = placement.positions().map(|at| list.operands[at]).collect();
        self.state.rewritten.0.push((
            operation.clone(),
            matched,
            if is_list { Fate::Shortened } else { Fate::Replaced },
        ));
        let mut parts = placement
            .parts
            .iter()
            .map(|part| Vec::from_iter(part.iter().map(|&at| list.operands[at])));
        let own = self.operation_on_the_left(rule).expect("it has matched");
        Ok(Some(grouped_like(self.terms, operation, (&own, rule.triggers[0][0]), &mut parts)))
    }
}

/// The tree of a pattern under its own operation, with these groups of operands for its parts.
fn grouped_like(
    terms: &mut Terms,
    operation: &Operation,
    (own, pattern): (&Operation, TermId),
    parts: &mut impl Iterator<Item = Vec<TermId>>,
) -> TermId {
    let Some(halves) = own.split(terms, pattern) else {
        return operation.group(terms, &parts.next().expect("one for each part"));
    };
    let halves = halves.map(|half| grouped_like(terms, operation, (own, half), parts));
    operation.apply(terms, halves)
}

/// Where the operands of a shorter list are within a longer one.
fn positions_of(operation: &Operation, part: &List, whole: &List) -> Option<Positions> {
    let (part, whole) = (&part.operands, &whole.operands);
    (part.len() < whole.len()).then_some(())?;
    if !operation.commutes {
        return whole
            .windows(part.len())
            .position(|it| it == part)
            .map(|at| (at..at + part.len()).collect());
    }
    // Both are sorted in the same way.
    let mut rest = whole.iter().enumerate();
    part.iter().map(|operand| rest.find(|it| it.1 == operand).map(|it| it.0)).collect()
}
