//! Choosing triggers, and compiling them to patterns of the e-graph.

use super::Universal;
use super::egraph::{ENode, Head};
use crate::arithmetic::Linear;
use crate::congruence::{Node, Symbol};
use crate::{encode::symbol_of, solver::Solver};
use egg::{ENodeOrVar, Id, PatternAst, Var};
use hoarstone_format::{Operator, Sort, Term, TermId};

/// A set of a formula's variables, by position.
type Variables = u64;

pub struct Pattern {
    pub term: TermId,
    pub compiled: egg::Pattern<ENode>,
    /// What the class matched by each of egg's variables must be.
    pub slots: Vec<Slot>,
    /// The ground terms that it names.
    pub ground: Vec<Node>,
    binds: Variables,
}

pub struct Slot {
    pub term: TermId,
    /// The polynomial of an integer slot in which only ground terms and variables occur.
    pub polynomial: Option<Linear>,
}

/// Patterns that together bind every variable.
pub struct Trigger {
    pub patterns: Vec<usize>,
    /// What an instance costs beyond the generation of its values.
    pub weight: u32,
}

const MOST_MULTI_PATTERNS: usize = 8;

impl Solver<'_> {
    pub(super) fn choose_triggers(
        &mut self,
        universal: &mut Universal,
        parts: &[TermId],
        written: Vec<Vec<TermId>>,
    ) {
        if universal.variables.len() >= Variables::BITS as usize {
            return;
        }
        let all: Variables = (1 << universal.variables.len()) - 1;
        for terms in written {
            let patterns: Option<Vec<_>> =
                terms.iter().map(|&term| self.compile(universal, term)).collect();
            if let Some(patterns) =
                patterns.filter(|it| it.iter().fold(0, |set, p| set | p.binds) == all)
            {
                let first = universal.patterns.len();
                universal.patterns.extend(patterns);
                universal.triggers.push(Trigger {
                    patterns: (first..universal.patterns.len()).collect(),
                    weight: 1,
                });
            }
        }
        if !universal.triggers.is_empty() {
            return;
        }
        let patterns = parts.iter().filter_map(|&term| self.compile(universal, term));
        let patterns: Vec<_> = patterns.filter(|pattern| pattern.binds != 0).take(32).collect();
        let weights: Vec<_> =
            patterns.iter().map(|pattern| self.weight(universal, pattern, &patterns)).collect();
        let mut order: Vec<_> = (0..patterns.len()).collect();
        order.sort_by_key(|&index| (weights[index], patterns[index].binds.count_zeros()));
        let mut covers: Vec<Vec<usize>> = Vec::new();
        let partial = || order.iter().copied().filter(|&index| patterns[index].binds != all);
        for start in partial() {
            let (mut cover, mut bound) = (vec![start], patterns[start].binds);
            for next in partial() {
                if patterns[next].binds & !bound != 0 {
                    bound |= patterns[next].binds;
                    cover.push(next);
                }
            }
            cover.sort_unstable();
            if bound == all && !covers.contains(&cover) && covers.len() < MOST_MULTI_PATTERNS {
                covers.push(cover);
            }
        }
        let singles: Vec<_> = order
            .iter()
            .filter(|&&index| patterns[index].binds == all)
            .map(|&it| vec![it])
            .collect();
        // Beside a good single pattern, a product of several is a last resort.
        let surcharge = if singles.iter().any(|single| weights[single[0]] == 1) { 2 } else { 0 };
        let trigger = |surcharge: u32, weights: &[u32], patterns: Vec<usize>| Trigger {
            weight: patterns.iter().map(|&index| weights[index]).max().unwrap_or(1) + surcharge,
            patterns,
        };
        universal.triggers.extend(singles.into_iter().map(|single| trigger(0, &weights, single)));
        universal
            .triggers
            .extend(covers.into_iter().map(|cover| trigger(surcharge, &weights, cover)));
        universal.patterns = patterns;
    }

    /// A pattern is dearer if it matches by solving for a variable, or if an instance would bring a
    /// new term that it matches too: that is how matching loops start.
    fn weight(&self, universal: &Universal, pattern: &Pattern, all: &[Pattern]) -> u32 {
        let is_plain = |slot: &Slot| {
            self.is_ground(universal, slot.term) || self.terms[slot.term].operands().is_empty()
        };
        let is_division =
            matches!(symbol_of(&self.terms[pattern.term]), Some(Symbol::Div | Symbol::Mod));
        let feeds = |other: &Pattern| {
            let mut values = vec![None; universal.variables.len()];
            let is_new = |value: &TermId| {
                !self.terms[*value].operands().is_empty() && !self.is_ground(universal, *value)
            };
            self.match_syntax(universal, pattern.term, other.term, &mut values)
                && values.iter().flatten().any(is_new)
        };
        1 + u32::from(is_division || !pattern.slots.iter().all(is_plain) || all.iter().any(feeds))
    }

    /// Whether `term` is `pattern` with terms for the variables, which are added to `values`.
    pub(super) fn match_syntax(
        &self,
        universal: &Universal,
        pattern: TermId,
        term: TermId,
        values: &mut [Option<TermId>],
    ) -> bool {
        if let Some(position) = self.terms.as_variable(pattern).and_then(|x| universal.position(x))
        {
            return self.terms.sort(pattern) == self.terms.sort(term)
                && *values[position].get_or_insert(term) == term;
        }
        let (left, right) = (&self.terms[pattern], &self.terms[term]);
        let same_operator = match (left, right) {
            _ if self.is_ground(universal, pattern) => return pattern == term,
            (Term::Binary(a, _), Term::Binary(b, _)) => a == b,
            _ => symbol_of(left).is_some() && symbol_of(left) == symbol_of(right),
        };
        let mut operands = left.operands().iter().zip(right.operands());
        same_operator
            && operands.all(|(&pattern, &term)| self.match_syntax(universal, pattern, term, values))
    }

    fn compile(&mut self, universal: &Universal, term: TermId) -> Option<Pattern> {
        symbol_of(&self.terms[term]).filter(|_| !self.is_ground(universal, term))?;
        let (mut ast, mut slots, mut ground) = (PatternAst::default(), Vec::new(), Vec::new());
        self.compile_part(universal, term, &mut ast, &mut slots, &mut ground);
        let binds = slots.iter().fold(0, |set, slot| set | self.bindable(universal, slot.term));
        Some(Pattern { term, compiled: egg::Pattern::new(ast), slots, ground, binds })
    }

    fn compile_part(
        &mut self,
        universal: &Universal,
        term: TermId,
        ast: &mut PatternAst<ENode>,
        slots: &mut Vec<Slot>,
        ground: &mut Vec<Node>,
    ) -> Id {
        let (node, is_integer) = (self.terms[term].clone(), self.terms.sort(term) == Sort::INT);
        let is_ground = self.is_ground(universal, term);
        if is_ground && !is_integer {
            let node = self.node(term);
            ground.push(node);
            return ast.add(ENodeOrVar::ENode(ENode::leaf(Head::Node(node))));
        }
        if let Some(symbol) = symbol_of(&node).filter(|_| !is_ground && ast.len() < 64) {
            let operands = node.operands().iter();
            let children = operands
                .map(|&part| self.compile_part(universal, part, ast, slots, ground))
                .collect();
            return ast.add(ENodeOrVar::ENode(ENode { head: Head::Symbol(symbol), children }));
        }
        // Integers are compared by their values in the model, which sees through arithmetic.
        let polynomial = is_integer
            .then(|| self.open_polynomial(universal, term, hoarstone_terms::Terms::ZERO))
            .flatten();
        slots.push(Slot { term, polynomial });
        ast.add(ENodeOrVar::Var(Var::from_u32(slots.len() as u32 - 1)))
    }

    /// The variables that matching a slot can give values to.
    fn bindable(&self, universal: &Universal, slot: TermId) -> Variables {
        let mut variables = 0;
        self.terms.walk([slot], |term| {
            let position =
                self.terms.as_variable(term).and_then(|variable| universal.position(variable));
            variables |= position.map_or(0, |position| 1 << position);
            !self.is_ground(universal, term) && is_arithmetic(&self.terms[term])
        });
        variables
    }

    /// The polynomial of `left - right`, if it is one of ground terms and variables alone.
    pub(super) fn open_polynomial(
        &mut self,
        universal: &Universal,
        left: TermId,
        right: TermId,
    ) -> Option<Linear> {
        let mut plain = true;
        self.terms.walk([left, right], |term| {
            let is_open =
                !self.is_ground(universal, term) && self.terms.as_variable(term).is_none();
            plain &= !is_open || is_arithmetic(&self.terms[term]);
            is_open && plain
        });
        plain.then(|| self.difference(left, right))
    }
}

fn is_arithmetic(term: &Term) -> bool {
    matches!(term, Term::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, _))
}
