//! Conditional sums: bounds on what each conditional of a chain adds, whichever way it goes.
//!
//! After `if p then c := c + 1 fi` the value of `c` is `c₁ = if p then c₀ + 1 else c₀ fi`. To show that
//! `n` such statements add at most `n`, a search that knows only these equations must try all `2ⁿ`
//! cases. The lemmas `0 ≤ c₁ - c₀ ≤ 1` take two cases each, and the simplex adds them up.
//!
//! The chains are found by walking back from the problem's comparisons, so what is bounded is what
//! is compared: for `a + b = n` it is the growth of `a + b`, and not that of `a` and of `b`.

mod links;
mod residues;

use super::{Proposal, Proposals, Round, Stage, Theory};
use crate::engine::arithmetic::{Linear, Unknown};
use crate::engine::{Engine, Lemma, Minimum, Node, Relevance};
use crate::sat::Atom;
use crate::{Problem, tuning};
use dashu_int::{IBig, ops::Abs};
use hoarstone_format::{LogicRule, TermId};
use hoarstone_terms::{negative, positive};
use links::{Chains, Link};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Sums {
    chains: Chains,
    /// The unknowns whose comparisons have been walked back from, or are lemmas of this theory.
    compared: FxHashSet<Unknown>,
    /// The remainders whose dividends have been walked back from.
    remainders: FxHashSet<Node>,
    /// The links that lack a bound, which later instances may provide.
    unbounded: Vec<Link>,
    /// For a link's sum and a sign, the first form that is to be non-negative, and that formula.
    bounds: FxHashMap<(Linear, i8), (Linear, TermId)>,
}

#[derive(Debug)]
pub enum Repair {
    Bound(Link),
    /// Add up the bounds of these multiples of links. The simplex would take quadratic time for it.
    AddUp(Vec<(Linear, IBig)>),
    /// Find this remainder of a chain.
    Residue(Node),
}

impl Theory for Sums {
    type Repair = Repair;

    fn new(_: &Problem) -> Sums {
        Sums::default()
    }

    fn check(&mut self, _: Stage, _: &Round, _: &mut Engine) -> Proposals<Repair> {
        Vec::new()
    }

    fn shortcuts(&mut self, engine: &mut Engine) -> Proposals<Repair> {
        let unknowns = self.suspects(engine);
        let remainders = self.suspect_remainders(engine);
        if unknowns.is_empty() && remainders.is_empty() && self.unbounded.is_empty() {
            return Vec::new();
        }
        engine.undo_decisions();
        engine.clear_tableau();
        let (mut links, mut paths) = (std::mem::take(&mut self.unbounded), Vec::new());
        for unknown in unknowns {
            self.compared.insert(unknown);
            links.extend(Link::among_values(engine, unknown));
            let form = engine.arithmetic().definition(unknown);
            let path = self.chains.walk_back(engine, &form, &mut links);
            paths.extend((path.len() >= tuning::SHORTEST_CHAIN).then_some(Repair::AddUp(path)));
        }
        // The bounds of a link may rest on those of earlier ones.
        links.sort_by_key(|link| link.height);
        Proposal::free(links.into_iter().map(Repair::Bound).chain(paths).chain(remainders))
    }

    fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
        match repair {
            Repair::Bound(link) => self.bound(engine, link),
            Repair::Residue(node) => {
                let lemmas = residues::lemmas(engine, node).unwrap_or_default();
                for lemma in &lemmas {
                    if let &Lemma::ByCases { claim, .. } = lemma {
                        let atom = engine.lit(claim).atom();
                        self.compared.extend(engine.arithmetic().compared(atom));
                    }
                }
                lemmas
            }
            Repair::AddUp(path) => {
                [1, -1].into_iter().filter_map(|sign| self.add_up(engine, &path, sign)).collect()
            }
        }
    }
}

impl Sums {
    /// The compared unknowns whose cases may be what makes the search slow.
    fn suspects(&mut self, engine: &Engine) -> Vec<Unknown> {
        let atoms = (0..engine.atom_count()).map(|index| Atom(index as u32));
        let decided =
            atoms.filter(|&atom| engine.sat().may_decide(atom) && !engine.has_abstracted());
        // The laws of multisets bring many small conditionals, whose bounds only slow the search down.
        let decided =
            decided.filter(|&it| engine.is_written(it) || engine.terms.datatypes().is_empty());
        let (mut seen, mut lengths) = (self.compared.clone(), Vec::new());
        for unknown in decided.filter_map(|atom| engine.arithmetic().compared(atom)) {
            if seen.insert(unknown) {
                let chain = self.chains.length(engine, &engine.arithmetic().definition(unknown));
                let length = chain + usize::from(Link::among_values(engine, unknown).is_some());
                lengths.extend((length > 0).then_some((unknown, length)));
            }
        }
        // Calls cut a chain into pieces, since each gives the sum a new name.
        let conflicts = engine.sat().conflicts();
        let takes_all = tuning::is_lost_in_pieces(lengths.len(), conflicts);
        lengths.retain(|&(_, length)| takes_all || tuning::is_lost_in_cases(length, conflicts));
        lengths.into_iter().map(|(unknown, _)| unknown).collect()
    }

    fn suspect_remainders(&mut self, engine: &Engine) -> Vec<Repair> {
        let nodes = (0..engine.node_count()).map(|index| Node(index as u32));
        let is_suspect = |&node: &Node| {
            residues::remainder(engine, node).is_some_and(|(dividend, _)| {
                let length = self.chains.length(engine, &dividend);
                tuning::is_lost_in_cases(length, engine.sat().conflicts())
                    && !engine.has_abstracted()
                    && self.remainders.insert(node)
            })
        };
        nodes.filter(is_suspect).map(Repair::Residue).collect()
    }

    /// The lemma that the sum of the bounds along a path follows from them, if most of it cancels.
    fn add_up(&mut self, engine: &mut Engine, path: &[(Linear, IBig)], sign: i8) -> Option<Lemma> {
        let (mut parts, mut constant) = (Vec::new(), IBig::ZERO);
        let (mut clause, mut multipliers) = (Vec::new(), Vec::new());
        for (sum, scale) in path {
            let sign = if *scale < IBig::ZERO { -sign } else { sign };
            let (bound, claim) = self.bounds.get(&(sum.clone(), sign))?;
            let multiple = bound.times(scale.abs());
            parts.extend(multiple.parts);
            constant += multiple.constant;
            clause.push(negative(*claim));
            multipliers.push(engine.terms.number(scale.abs()));
        }
        let total = Linear::collect(parts, constant);
        (total.parts.len() <= path.len() + 1).then_some(())?;
        clause.push(positive(self.claim(engine, &total)));
        multipliers.push(engine.terms.number(IBig::ONE));
        Some(Lemma::step(&clause, LogicRule::Arithmetic(multipliers), Relevance::Incidental))
    }

    /// The formula that a form is not negative.
    fn claim(&mut self, engine: &mut Engine, form: &Linear) -> TermId {
        let claim = engine.at_most(&form.negated(), IBig::ZERO);
        let atom = engine.lit(claim).atom();
        self.compared.extend(engine.arithmetic().compared(atom));
        claim
    }

    fn bound(&mut self, engine: &mut Engine, link: Link) -> Vec<Lemma> {
        let cases = Vec::from_iter(link.cases.iter().map(|case| case.guards.clone()));
        let mut lemmas = Vec::new();
        let mut is_bounded = true;
        for sign in [1, -1] {
            let mut reach = tuning::SHORT_REACH;
            let mut bounds = lower_bounds(engine, &link, &link.bases, sign, reach);
            if bounds.is_empty() && link.has_inner_chain {
                reach = tuning::LONG_REACH;
                bounds = lower_bounds(engine, &link, &link.bases, sign, reach);
            }
            is_bounded &= !bounds.is_empty();
            if let Some(first) = bounds.first() {
                let claim = self.claim(engine, first);
                self.bounds.insert((link.sum.clone(), sign), (first.clone(), claim));
            }
            if bounds.is_empty() || link.guards_read_chain {
                bounds.extend(lower_bounds(engine, &link, &link.limits, sign, reach));
            }
            for bound in bounds {
                let claim = self.claim(engine, &bound);
                lemmas.push(Lemma::ByCases { claim, cases: cases.clone(), reach });
            }
        }
        self.unbounded.extend((!is_bounded).then_some(link));
        lemmas
    }
}

/// For each base, `sign * (link - base) - m` with the greatest `m` that leaves it non-negative in
/// every case, if there is one.
fn lower_bounds(
    engine: &mut Engine,
    link: &Link,
    bases: &[Linear],
    sign: i8,
    reach: usize,
) -> Vec<Linear> {
    let mut least = vec![Minimum::Impossible; bases.len()];
    for case in &link.cases {
        let gaps = Vec::from_iter(bases.iter().map(|base| case.value.minus(base).times(sign)));
        for (least, minimum) in least.iter_mut().zip(engine.minima(&case.guards, &gaps, reach)) {
            *least = minimum.min(least.clone());
        }
    }
    let bound = |(base, least)| match least {
        Minimum::AtLeast(least) => Some(link.sum.minus(base).times(sign).shifted(-least)),
        _ => None,
    };
    bases.iter().zip(least).filter_map(bound).collect()
}
