//! Deciding equations and inequalities, which is how subscripts and objects are told apart.
//!
//! Two terms are equal if they are in one class. They differ if a known disequality says so, if
//! their bounds do, or if some field of theirs differs: a new object was born later than any other.

use super::Halt;
use super::saturation::{Distance, Saturation};
use super::steps::{RuleUsed, Source};
use hoarstone_format::{LogicRule, Operator, Sort, Term, TermId};
use hoarstone_terms::{negative, positive};

impl Saturation<'_> {
    /// Records the truth of a comparison, if it can be told.
    pub fn compare(&mut self, comparison: TermId, relation: Operator) -> Result<(), Halt> {
        let sides @ [left, right] = self.sides(comparison);
        if relation == Operator::Equal {
            if self.state.graph.are_equal(left, right) {
                return self.record(&[positive(comparison)], Source::SameClass(sides));
            }
            self.compare_constructors(sides)?;
            if self.known(positive(comparison)).is_some() || self.match_disequality(comparison)? {
                return Ok(());
            }
        }
        self.solve_equations()?;
        if !self.is_worth_trying(comparison) {
            return Ok(());
        }
        match (relation, self.terms.sort(left)) {
            (Operator::Equal, Sort::INT) => self.decide_equation(comparison).map(drop),
            (Operator::Equal, Sort::OBJECT) => self.tell_apart_by_field(comparison),
            (Operator::Equal, _) => Ok(()),
            _ => self.decide_inequality(comparison).map(drop),
        }
    }

    /// Whether arithmetic has learnt something since it was last asked about this formula.
    fn is_worth_trying(&mut self, formula: TermId) -> bool {
        let version = self.state.arithmetic.version;
        self.state.undecided.insert(formula, version) != Some(version)
    }

    /// Refutes an equation by a known disequality between the same two classes, if there is one.
    fn match_disequality(&mut self, equation: TermId) -> Result<bool, Halt> {
        let ([left, right], graph) = (self.sides(equation), &self.state.graph);
        let classes = [graph.find(left), graph.find(right)];
        let fitting = |&(known, ids): &(TermId, [egg::Id; 2])| {
            let first = Some(graph.root(ids[0]));
            let side = classes.iter().position(|&class| class == first)?;
            let [a, b] = ids.map(|id| graph.term(id));
            let pairs = if side == 0 { [[left, a], [right, b]] } else { [[left, b], [right, a]] };
            (Some(graph.root(ids[1])) == classes[1 - side]).then_some((known, pairs))
        };
        let found = self.state.disequalities.iter().find_map(fitting);
        self.budget.spend(self.state.disequalities.len() / 8)?;
        let Some((known, pairs)) = found else { return Ok(false) };
        let mut clause = vec![positive(known)];
        for [own, other] in pairs.into_iter().filter(|[own, other]| own != other) {
            clause.push(negative(self.same_class(own, other)?));
        }
        clause.push(negative(equation));
        self.record(&clause, Source::Logic(LogicRule::Equality(Vec::new()), RuleUsed::Congruence))?;
        Ok(true)
    }

    /// Refutes an equation of objects by an integer field that the graph has of both, and that differs.
    fn tell_apart_by_field(&mut self, equation: TermId) -> Result<(), Halt> {
        let objects @ [left, right] = self.sides(equation);
        let reads = self.state.graph.parents(left);
        self.budget.spend(reads.len() / 2)?;
        for read in reads {
            let graph = &self.state.graph;
            if let shape @ &Term::Binary(Operator::Read, [field, owner]) = &self.terms[read]
                && self.is_integer(read)
                && graph.are_equal(owner, left)
                && let Some(other) = graph.lookup(shape, &[field, right])
                && self.seem_apart(read, other)?
            {
                let pair = objects.map(|object| self.terms.read(field, object));
                let agree = self.terms.equal(pair[0], pair[1]);
                for (new, old) in pair.into_iter().zip([read, other]) {
                    self.add(new, self.distance(old))?;
                }
                if self.truth(positive(agree), None)? == Some(false) {
                    let rule = Source::Logic(LogicRule::Equality(vec![pair]), RuleUsed::Congruence);
                    return self.record(&[positive(agree), negative(equation)], rule);
                }
            }
        }
        Ok(())
    }

    /// Watches an equation that is false; gives whether a strict bound has taken its place.
    pub fn keep_apart(&mut self, equation: TermId, distance: Distance) -> Result<bool, Halt> {
        let sides @ [left, right] = self.sides(equation);
        if self.state.graph.are_equal(left, right) {
            self.record(&[positive(equation)], Source::SameClass(sides))?;
        }
        if !self.is_integer(left) {
            return Ok(false);
        }
        self.solve_equations()?;
        Ok(self.is_worth_trying(equation) && self.order_unequal(equation, distance)?)
    }
}
