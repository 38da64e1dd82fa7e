//! The implications that the invariants must make valid.
//!
//! Each loop has two *clauses*: its invariant holds on entry, and it holds again after a round. The
//! facts from which a clause must follow have holes for the invariants of this loop and of earlier
//! ones. For the invariant `i <= n`, the second clause reads `i₁ <= n and i₁ < n ==> i₁ + 1 <= n`,
//! where `i₁` is the symbolic value of `i` at the loop's head.

use crate::formulas::at;
use crate::{Problem, Set, Values, oracle::Oracle, relevance::relevant_variables, site::Site};
use hoarstone_format::{TermId, VariableId};
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;

/// How many earlier loops' invariants a loop's own may rest on, so that long bodies stay cheap.
const NEAREST_LOOPS: usize = 8;

/// Formulas for each site, by its position.
pub type Invariants = Vec<Set<TermId>>;

/// An invariant, with the position of its site.
pub type Conjunct = (usize, TermId);

/// The symbolic values of the variables at one point. It remembers each formula into which they
/// have been substituted.
pub struct Place<'a> {
    pub values: &'a Values,
    evaluated: std::cell::RefCell<FxHashMap<TermId, TermId>>,
}

impl<'a> Place<'a> {
    fn new(values: &'a Values) -> Place<'a> {
        Place { values, evaluated: Default::default() }
    }

    pub fn at(&self, terms: &mut Terms, term: TermId) -> TermId {
        *self.evaluated.borrow_mut().entry(term).or_insert_with(|| at(terms, self.values, term))
    }
}

/// What is known at a point, with a hole for the invariant of each loop on the way to it.
#[derive(Clone)]
pub struct Context {
    pub facts: Vec<TermId>,
    /// The visits whose holes occur, each with whether its hole is a fact by itself.
    pub holes: Vec<(usize, bool)>,
}

/// The demand that a site's invariant holds at a place: on entry, or after a round.
pub struct Clause<'a> {
    pub site: usize,
    pub context: Context,
    pub place: Place<'a>,
}

pub struct Clauses<'a> {
    pub problem: &'a Problem<'a>,
    pub sites: Vec<Site<'a>>,
    /// The position of each visit's site.
    pub site_of: Vec<usize>,
    /// Two for each visit: that of its entry, and then that of its round.
    pub list: Vec<Clause<'a>>,
    /// The symbolic variables that some fact or goal depends on.
    pub mentioned: Set<VariableId>,
    heads: Vec<Place<'a>>,
}

impl<'a> Clauses<'a> {
    pub fn new(terms: &mut Terms, problem: &'a Problem<'a>) -> Clauses<'a> {
        let mentioned = relevant_variables(terms, problem);
        let (mut loops, mut sites, mut site_of) = (Set::default(), Vec::new(), Vec::new());
        for visit in &problem.visits {
            let (site, is_new) = loops.insert_full(visit.repeated.id);
            sites.extend(is_new.then(|| Site::new(terms, problem, &mentioned, visit)));
            site_of.push(site);
        }
        let heads = problem.visits.iter().map(|visit| Place::new(&visit.head)).collect();
        let mut clauses = Clauses { problem, sites, site_of, list: Vec::new(), mentioned, heads };
        for (visit, &site) in problem.visits.iter().zip(&clauses.site_of) {
            for point in [&visit.entry, &visit.end] {
                let mut context = clauses.context(terms, &point.facts);
                // A visit that ends later and is known here is this one, or one around it.
                let own = clauses.list.len() / 2;
                let earlier = context.holes.partition_point(|hole| hole.0 < own);
                context.holes.drain(..earlier.saturating_sub(NEAREST_LOOPS));
                clauses.list.push(Clause { site, context, place: Place::new(&point.values) });
            }
        }
        clauses
    }

    pub fn context(&self, terms: &Terms, facts: &[TermId]) -> Context {
        let free = Set::from_iter(terms.free_variables(facts.iter().copied()));
        let occurs = |hole| terms.as_variable(hole).is_some_and(|it| free.contains(&it));
        let visits = self.problem.visits.iter().enumerate().filter(|(_, it)| occurs(it.hole));
        let holes = visits.map(|(index, visit)| (index, facts.contains(&visit.hole))).collect();
        Context { facts: facts.to_vec(), holes }
    }

    /// The context's facts, followed by the invariants that fill its holes. The second list says
    /// which invariant each of those added formulas is.
    pub fn hypotheses(
        &self,
        terms: &mut Terms,
        context: &Context,
        invariants: &Invariants,
    ) -> (Vec<TermId>, Vec<Conjunct>) {
        let (mut hypotheses, mut conjuncts) = (context.facts.clone(), Vec::new());
        for &(visit, is_fact) in &context.holes {
            let (site, hole) = (self.site_of[visit], self.problem.visits[visit].hole);
            for &invariant in &invariants[site] {
                let known = self.heads[visit].at(terms, invariant);
                hypotheses.push(if is_fact { known } else { terms.implies(hole, known) });
                conjuncts.push((site, invariant));
            }
        }
        (hypotheses, conjuncts)
    }

    pub fn proves(
        &self,
        oracle: &mut Oracle,
        context: &Context,
        invariants: &Invariants,
        goal: TermId,
    ) -> bool {
        let (hypotheses, _) = self.hypotheses(oracle.terms, context, invariants);
        oracle.proves(&hypotheses, goal)
    }

    pub fn no_invariants(&self) -> Invariants {
        vec![Set::default(); self.sites.len()]
    }
}
