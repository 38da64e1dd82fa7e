//! Weakens candidates until what is left of them is inductive.
//!
//! All fitted formulas of a loop are asked for at once, and the state that breaks them is added
//! to the fit. So the result is the strongest invariant of the template, however few states the
//! runs have reached. A hard formula is asked for alone, and dropped if it is not proved.

use crate::clauses::{Clause, Clauses, Invariants};
use crate::fit::{Fit, Row};
use crate::{Set, oracle::Oracle};
use hoarstone_format::{Kind, Sort, TermId};
use hoarstone_prover::{Model, Value};
use hoarstone_terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};
use tracing::trace;

/// The candidates for one loop.
pub struct Candidates {
    pub fit: Fit,
    pub hard: Set<TermId>,
    /// Formulas that held on entry and that a goal needs as they stand, as a class's invariant is.
    pub likely: Vec<TermId>,
}

struct Weakening {
    candidates: Candidates,
    /// The fit's formulas, less those that are known or given up.
    fitted: Set<TermId>,
    given_up: FxHashSet<TermId>,
    /// Variables that show the values of the template's quantities and atoms in a model.
    probes: Vec<(TermId, TermId)>,
}

/// The known invariants with the candidates that are inductive; none if the budget runs out.
pub fn inductive(
    oracle: &mut Oracle,
    clauses: &Clauses,
    known: &Invariants,
    candidates: Vec<Candidates>,
) -> Option<Invariants> {
    let start = |(candidates, known)| Weakening::new(oracle.terms, candidates, known);
    let mut sites: Vec<_> = candidates.into_iter().zip(known).map(start).collect();
    let mut invariants = Vec::from_iter(sites.iter().zip(known).map(|(it, known)| it.with(known)));
    // Fewer facts first, so that what a loop starts from is settled before the loop is.
    let mut order: Vec<_> = clauses.list.iter().collect();
    order.sort_by_key(|clause| clause.context.facts.len());
    // Whether the fitted formulas, and the hard ones, hold under the present hypotheses.
    let mut valid = [vec![false; order.len()], vec![false; order.len()]];
    while let Some((kind, at)) =
        (0..2).find_map(|kind| Some((kind, valid[kind].iter().position(|valid| !valid)?)))
    {
        let (clause, site) = (order[at], order[at].site);
        let (hypotheses, _) = clauses.hypotheses(oracle.terms, &clause.context, &invariants);
        let is_weakened = match kind {
            0 => sites[site].weaken_fit(oracle, clause, hypotheses),
            _ => sites[site].weaken_hard(oracle, clause, &hypotheses),
        };
        if oracle.is_exhausted() {
            return None;
        }
        valid[kind][at] = kind == 1 || !is_weakened;
        if is_weakened {
            invariants[site] = sites[site].with(&known[site]);
            for (other, clause) in order.iter().enumerate() {
                let holes = &clause.context.holes;
                if holes.iter().any(|hole| clauses.site_of[hole.0] == site) {
                    (valid[0][other], valid[1][other]) = (false, false);
                }
                // A formula that a fit states anew need not follow from what was proved of it.
                valid[0][other] &= kind == 1 || clause.site != site;
            }
        }
    }
    Some(invariants)
}

impl Weakening {
    fn new(terms: &mut Terms, mut candidates: Candidates, known: &Set<TermId>) -> Weakening {
        candidates.hard.retain(|formula| !known.contains(formula));
        let template = &candidates.fit.template;
        let shown = template.quantities.iter().copied();
        let probe = |term| {
            let probe = terms.declare("probe", terms.sort(term), Kind::Global);
            (terms.var(probe), term)
        };
        let probes = shown.chain(template.atoms.iter().map(|atom| atom.term)).map(probe).collect();
        let given_up = known.iter().copied().collect();
        let mut weakening = Weakening { candidates, fitted: Set::default(), given_up, probes };
        weakening.refit(terms);
        weakening
    }

    fn with(&self, known: &Set<TermId>) -> Set<TermId> {
        known.iter().chain(&self.fitted).chain(&self.candidates.hard).copied().collect()
    }

    /// Whether that changed anything.
    fn refit(&mut self, terms: &mut Terms) -> bool {
        let mut fitted = self.candidates.fit.formulas(terms);
        fitted.retain(|formula| !self.given_up.contains(formula));
        std::mem::replace(&mut self.fitted, fitted) != self.fitted
    }

    fn weaken_fit(&mut self, oracle: &mut Oracle, clause: &Clause, mut facts: Vec<TermId>) -> bool {
        let terms = &mut *oracle.terms;
        let goals = Vec::from_iter(self.fitted.iter().map(|&it| clause.place.at(terms, it)));
        for &(probe, term) in &self.probes {
            let value = clause.place.at(terms, term);
            facts.push(terms.equal(probe, value));
        }
        // A part that the prover cannot settle is halved, until the formula at fault stands alone.
        let (mut parts, mut is_weakened) = (vec![(0, goals.len())], false);
        while let Some((from, to)) = parts.pop().filter(|_| !oracle.is_exhausted()) {
            let goal = oracle.terms.all(goals[from..to].iter().copied());
            let ask = if to - from > 1 { Oracle::ask_briefly } else { Oracle::ask };
            let Err(model) = ask(oracle, &facts, goal) else { continue };
            if let Some(row) = model.and_then(|model| self.row(oracle.terms, &model)) {
                trace!(site = clause.site, values = ?row.numbers, "a counterexample joins the fit");
                self.candidates.fit.add(&row);
                if self.refit(oracle.terms) {
                    return true;
                }
            }
            if to - from > 1 {
                parts.extend([(from.midpoint(to), to), (from, from.midpoint(to))]);
            } else {
                is_weakened |= self.given_up.insert(self.fitted[from]);
            }
        }
        is_weakened && self.refit(oracle.terms)
    }

    fn weaken_hard(&mut self, oracle: &mut Oracle, clause: &Clause, facts: &[TermId]) -> bool {
        let before = self.candidates.hard.len();
        self.candidates.hard.retain(|&formula| {
            let goal = clause.place.at(oracle.terms, formula);
            let is_proved = match self.candidates.likely.contains(&formula) {
                true => oracle.proves_patiently(facts, goal),
                false => oracle.proves(facts, goal),
            };
            if !is_proved {
                trace!(site = clause.site, formula = %oracle.terms.show(formula), "dropped");
            }
            is_proved
        });
        self.candidates.hard.len() < before
    }

    fn row(&self, terms: &Terms, model: &Model) -> Option<Row> {
        let values: FxHashMap<_, _> =
            model.variables.iter().map(|(it, value)| (*it, value)).collect();
        let mut row = Row { numbers: Vec::new(), truths: Vec::new() };
        for &(probe, _) in &self.probes {
            match values.get(&terms.as_variable(probe)?) {
                Some(Value::Integer(number)) => row.numbers.push(number.clone()),
                _ if terms.sort(probe) == Sort::BOOL => {
                    row.truths.push(*model.formulas.get(&probe)?)
                }
                _ => return None,
            }
        }
        Some(row)
    }
}
