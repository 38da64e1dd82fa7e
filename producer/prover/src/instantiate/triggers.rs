//! Choosing triggers, and compiling them to patterns of the e-graph.
//!
//! In `forall i, j :: i < j ⟹ a[i] ≤ a[j + 1]` the patterns are `a[i]` and `a[j + 1]`. Neither binds
//! both variables, so the two together are the trigger. The second is compiled to `a[?0]`, with a
//! *slot* `?0` that must equal `j + 1`; matching solves that for `j`.

use super::egraph::{ENode, Head};
use super::universal::{Universal, is_arithmetic};
use crate::constructors::is_case;
use crate::engine::{Engine, Node, Symbol, arithmetic::Linear};
use crate::tuning::{
    LARGEST_PATTERN, MOST_MULTI_PATTERNS, MOST_PATTERNS, MULTI_PATTERN_SURCHARGE, STRUCTURAL_WEIGHT,
};
use egg::{ENodeOrVar, Id, PatternAst, Var};
use hoarstone_format::{Sort, Term, TermId};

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

impl Universal {
    /// Takes the written triggers that bind every variable, or else makes some of the open subterms.
    pub fn choose_triggers(
        &mut self,
        engine: &mut Engine,
        parts: &[TermId],
        written: Vec<Vec<TermId>>,
    ) {
        if self.variables.len() >= Variables::BITS as usize {
            return;
        }
        let all: Variables = (1 << self.variables.len()) - 1;
        for terms in written {
            let patterns: Option<Vec<_>> =
                terms.iter().map(|&term| self.compile(engine, term)).collect();
            if let Some(patterns) =
                patterns.filter(|it| it.iter().fold(0, |set, p| set | p.binds) == all)
            {
                let first = self.patterns.len();
                self.patterns.extend(patterns);
                self.triggers
                    .push(Trigger { patterns: (first..self.patterns.len()).collect(), weight: 1 });
            }
        }
        if !self.triggers.is_empty() {
            return;
        }
        let patterns = parts.iter().filter_map(|&term| self.compile(engine, term));
        let patterns: Vec<_> =
            patterns.filter(|pattern| pattern.binds != 0).take(MOST_PATTERNS).collect();
        let weights: Vec<_> =
            patterns.iter().map(|pattern| self.weight(engine, pattern, &patterns)).collect();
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
        let surcharge = if singles.iter().any(|single| weights[single[0]] == 1) {
            MULTI_PATTERN_SURCHARGE
        } else {
            0
        };
        let trigger = |surcharge: u32, weights: &[u32], patterns: Vec<usize>| Trigger {
            weight: patterns.iter().map(|&index| weights[index]).max().unwrap_or(1) + surcharge,
            patterns,
        };
        self.triggers.extend(singles.into_iter().map(|single| trigger(0, &weights, single)));
        self.triggers.extend(covers.into_iter().map(|cover| trigger(surcharge, &weights, cover)));
        self.patterns = patterns;
    }

    /// A pattern is dearer if it matches by solving for a variable, or if an instance would bring a
    /// new term that it matches too: that is how matching loops start.
    fn weight(&self, engine: &Engine, pattern: &Pattern, all: &[Pattern]) -> u32 {
        let is_plain = |slot: &Slot| {
            self.is_ground(engine.terms, slot.term) || engine.terms[slot.term].operands().is_empty()
        };
        let is_division =
            matches!(Symbol::of(&engine.terms[pattern.term]), Some(Symbol::Div | Symbol::Mod));
        let feeds = |other: &Pattern| {
            let mut values = vec![None; self.variables.len()];
            let is_new = |value: &TermId| {
                !engine.terms[*value].operands().is_empty() && !self.is_ground(engine.terms, *value)
            };
            self.match_syntax(engine, pattern.term, other.term, &mut values)
                && values.iter().flatten().any(is_new)
        };
        // Every tree has a size and parts, and every collection a count, so these match too much.
        let is_structural = |it: &Pattern| {
            use hoarstone_terms::{Meaning::*, Operation::Count};
            let meaning = engine.terms.as_application(it.term).map(|it| it.0);
            matches!(meaning, Some(Selector(..) | Test(_) | Size | Operation(Count, _)))
                || matches!(meaning, Some(Constructor(_))) && is_case(engine.terms, it.term)
        };
        let is_better =
            |other: &Pattern| !is_structural(other) && pattern.binds & !other.binds == 0;
        if is_structural(pattern) && all.iter().any(is_better) {
            return STRUCTURAL_WEIGHT;
        }
        1 + u32::from(is_division || !pattern.slots.iter().all(is_plain) || all.iter().any(feeds))
    }

    /// Whether `term` is `pattern` with terms for the variables, which are added to `values`.
    pub fn match_syntax(
        &self,
        engine: &Engine,
        pattern: TermId,
        term: TermId,
        values: &mut [Option<TermId>],
    ) -> bool {
        if let Some(position) = self.position(engine.terms, pattern) {
            return engine.terms.sort(pattern) == engine.terms.sort(term)
                && *values[position].get_or_insert(term) == term;
        }
        let (left, right) = (&engine.terms[pattern], &engine.terms[term]);
        let same_operator = match (left, right) {
            _ if self.is_ground(engine.terms, pattern) => return pattern == term,
            (Term::Binary(a, _), Term::Binary(b, _)) => a == b,
            _ => Symbol::of(left).is_some() && Symbol::of(left) == Symbol::of(right),
        };
        let mut operands = left.operands().iter().zip(right.operands());
        same_operator
            && operands.all(|(&pattern, &term)| self.match_syntax(engine, pattern, term, values))
    }

    fn compile(&self, engine: &mut Engine, term: TermId) -> Option<Pattern> {
        Symbol::of(&engine.terms[term]).filter(|_| !self.is_ground(engine.terms, term))?;
        let (mut ast, mut slots, mut ground) = (PatternAst::default(), Vec::new(), Vec::new());
        self.compile_part(engine, term, &mut ast, &mut slots, &mut ground);
        let binds = slots.iter().fold(0, |set, slot| set | self.bindable(engine, slot.term));
        Some(Pattern { term, compiled: egg::Pattern::new(ast), slots, ground, binds })
    }

    fn compile_part(
        &self,
        engine: &mut Engine,
        term: TermId,
        ast: &mut PatternAst<ENode>,
        slots: &mut Vec<Slot>,
        ground: &mut Vec<Node>,
    ) -> Id {
        let (node, is_integer) = (engine.terms[term].clone(), engine.terms.sort(term) == Sort::INT);
        let is_ground = self.is_ground(engine.terms, term);
        if is_ground && !is_integer {
            let node = engine.node(term);
            ground.push(node);
            return ast.add(ENodeOrVar::ENode(ENode::leaf(Head::Node(node))));
        }
        if let Some(symbol) =
            Symbol::of(&node).filter(|_| !is_ground && ast.len() < LARGEST_PATTERN)
        {
            let operands = node.operands().iter();
            let children =
                operands.map(|&part| self.compile_part(engine, part, ast, slots, ground)).collect();
            return ast.add(ENodeOrVar::ENode(ENode { head: Head::Symbol(symbol), children }));
        }
        // Integers are compared by their values in the model, which sees through arithmetic.
        let polynomial = is_integer
            .then(|| self.polynomial(engine, term, hoarstone_terms::Terms::ZERO))
            .flatten();
        slots.push(Slot { term, polynomial });
        ast.add(ENodeOrVar::Var(Var::from_u32(slots.len() as u32 - 1)))
    }

    /// The variables that matching a slot can give values to.
    fn bindable(&self, engine: &Engine, slot: TermId) -> Variables {
        let mut variables = 0;
        engine.terms.walk([slot], |term| {
            let position = self.position(engine.terms, term);
            variables |= position.map_or(0, |position| 1 << position);
            !self.is_ground(engine.terms, term) && is_arithmetic(&engine.terms[term])
        });
        variables
    }
}
