//! A formula that says something of all values: a true `forall` or a false `exists`.
//!
//! Its leading quantifiers are opened once, with new variables. `forall i, j :: a[i] ≤ b[j] + n` has
//! the *open* subterms `a[i]`, `b[j]`, `b[j] + n` and so on, and the *ground* ones `a`, `b` and `n`.

use super::triggers::{Pattern, Trigger};
use super::{guesses::Border, solving::Combination, solving::Gap};
use crate::Inlined;
use crate::engine::{Engine, Item, Node, Relevance, arithmetic::Linear};
use crate::sat::{Atom, Lit};
use crate::tuning::MOST_OPEN_SUBTERMS;
use hoarstone_format::{Kind, Operator, Quantifier, Term, TermId, VariableId};
use hoarstone_terms::Terms;

pub struct Universal {
    pub atom: Atom,
    /// Stand-ins for the variables of the leading quantifiers. They are newer than all others.
    pub variables: Vec<VariableId>,
    pub body: TermId,
    pub patterns: Vec<Pattern>,
    pub triggers: Vec<Trigger>,
    /// The comparisons in the body that are of polynomials in the variables and ground terms.
    pub gaps: Vec<Gap>,
    /// The equations in which each variable has a factor that is not a number.
    pub combinations: Vec<Combination>,
    /// For a lone variable, the solutions of equations such as `(k + i) mod n = y`.
    pub residues: Vec<TermId>,
    /// For each variable, values at which a comparison in the body changes its truth.
    pub borders: Vec<Vec<Border>>,
}

impl Universal {
    pub fn new(engine: &mut Engine, atom: Atom) -> Universal {
        engine.set_generation(engine[atom].generation);
        let (formula, is_forall) = (engine[atom].term, engine.is_forall(atom));
        let terms = &mut *engine.terms;
        let (mut variables, mut body, mut written) = (Vec::new(), formula, None);
        while let Term::Quantified(quantifier, sort, inner) = terms[body]
            && (quantifier == Quantifier::Forall) == is_forall
            && written.is_none()
        {
            variables.push(terms.declare("bound", sort, Kind::Global));
            written = terms.triggers(body).cloned();
            body = inner;
        }
        let values = terms.vars(&variables);
        let body = terms.opened(body, &values);
        let mut written = written.unwrap_or_default();
        written.iter_mut().flatten().for_each(|pattern| *pattern = terms.opened(*pattern, &values));
        let (patterns, triggers, gaps, combinations, residues, borders) = Default::default();
        let mut universal = Universal {
            atom,
            variables,
            body,
            patterns,
            triggers,
            gaps,
            combinations,
            residues,
            borders,
        };
        let parts = universal.open_subterms(engine, &written.concat());
        universal.choose_triggers(engine, &parts, written);
        universal.find_borders(engine, &parts);
        universal.residues = parts.iter().filter_map(|&it| universal.residue(engine, it)).collect();
        universal
    }

    /// Which of the formula's variables a term is, if any.
    pub fn position(&self, terms: &Terms, term: TermId) -> Option<usize> {
        let variable = terms.as_variable(term)?;
        self.variables.iter().position(|&own| own == variable)
    }

    pub fn position_of_node(&self, engine: &Engine, node: Node) -> Option<usize> {
        self.position(engine.terms, engine[node].term)
    }

    pub fn is_ground(&self, terms: &Terms, term: TermId) -> bool {
        terms.loose(term) == 0 && terms.is_older_than(term, self.variables[0])
    }

    /// The polynomial of `left - right`, if it is one of ground terms and variables alone.
    pub fn polynomial(&self, engine: &mut Engine, left: TermId, right: TermId) -> Option<Linear> {
        let (terms, mut plain) = (&*engine.terms, true);
        terms.walk([left, right], |term| {
            let is_open = !self.is_ground(terms, term) && terms.as_variable(term).is_none();
            plain &= !is_open || is_arithmetic(&terms[term]);
            is_open && plain
        });
        plain.then(|| engine.difference(left, right))
    }

    /// The subterms that depend on the variables, with those in the definitions that the body
    /// applies. The ground terms between them become nodes, so that patterns can name them.
    fn open_subterms(&self, engine: &mut Engine, written: &[TermId]) -> Vec<TermId> {
        let (terms, mut open, mut ground) = (&mut *engine.terms, Vec::new(), Vec::new());
        let mut roots = [&[self.body], written].concat();
        while !roots.is_empty() && open.len() < MOST_OPEN_SUBTERMS {
            let known = open.len();
            terms.walk(std::mem::take(&mut roots), |term| {
                let is_ground = self.is_ground(terms, term);
                let list = if is_ground { &mut ground } else { &mut open };
                !list.contains(&term) && {
                    list.push(term);
                    !is_ground
                }
            });
            for &term in &open[known..] {
                if matches!(terms[term], Term::Apply(function, _) if terms[function].is_inlined())
                    && terms.loose(term) == 0
                {
                    roots.push(terms.unfold(term));
                }
            }
        }
        let in_force = Relevance::While(Lit::new(self.atom, engine.is_forall(self.atom)));
        for term in ground {
            let node = engine.node(term);
            engine.make_relevant(Item::Node(node), in_force);
        }
        open
    }
}

pub fn is_arithmetic(term: &Term) -> bool {
    matches!(term, Term::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, _))
}
