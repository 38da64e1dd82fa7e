//! Choosing the hypotheses of a lemma.
//!
//! The prover gets the value of each observation in the lemma. Of an observation that is its own
//! value it may get the *descriptions*, which are the instances of the pieces that mention it:
//! `birth[r_3] ≤ count_3` describes `r_3`. Their observations have values and descriptions in turn.

use super::index::Piece;
use super::observation::{Observation, gap, is_call, observations, solved};
use super::timeline::{Step, Time};
use super::values::ValueOf;
use super::{Follower, Reason, tuning};
use hoarstone_format::{Operator, Quantifier, Sort, Term, TermId};
use hoarstone_terms::{Terms, subscripts};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Hypotheses as they are being gathered.
struct Support {
    reason: Reason,
    seen: FxHashSet<TermId>,
    /// The observations that are their own values, in the order in which they were found.
    unknowns: Vec<Observation>,
    /// How many of these have been described.
    described: usize,
}

impl Support {
    fn new() -> Support {
        Support {
            reason: Reason::NONE,
            seen: FxHashSet::default(),
            unknowns: Vec::new(),
            described: 0,
        }
    }
}

/// The new values in a frame of the form `f = old_f[o := f[o]]`.
fn written_by(terms: &Terms, frame: TermId) -> Vec<TermId> {
    let mut patched = terms.as_binary(Operator::Equal, frame).map(|sides| sides[1]);
    let mut values = Vec::new();
    while let Some(&Term::Store([rest, _, value])) = patched.map(|it| &terms[it]) {
        values.push(value);
        patched = Some(rest);
    }
    values
}

impl Follower<'_> {
    /// The values of the observations in some formulas, and the descriptions of what they come to.
    pub(super) fn values_for(&mut self, formulas: &[TermId]) -> Reason {
        let mut support = Support::new();
        self.add_values(&mut support, formulas);
        self.add_descriptions(&mut support);
        self.finish(support)
    }

    /// Descriptions to this depth. Beyond the first, the guards that the formula stands under too.
    pub(super) fn descriptions_for(&mut self, formula: TermId, depth: u32) -> Reason {
        let mut support = Support::new();
        self.add_values(&mut support, &[formula]);
        self.add_descriptions(&mut support);
        if depth > 1 {
            let pieces = self.pieces_on(Terms::NULL);
            self.add_pieces(&mut support, &pieces);
            self.add_guards(&mut support);
            self.add_descriptions(&mut support);
        }
        self.finish(support)
    }

    /// The frames and types of the arrays that a step changes.
    pub(super) fn frames_for(&mut self, formula: TermId, step: &Step) -> Reason {
        let mut support = Support::new();
        let named =
            observations(self.terms, &[formula], true).into_iter().flat_map(|it| it.arguments);
        let (mut named, mut pieces) = (Vec::from_iter(named), Vec::new());
        let mut arrays = step.changed.concat();
        // That a write misses the objects which another field holds follows from that field's type.
        if arrays.iter().any(|&it| matches!(self.terms[it], Term::Store(_))) {
            let read =
                observations(self.terms, &[formula], true).into_iter().flat_map(|it| it.head.state);
            let holds_objects = |it: &TermId| {
                let value = subscripts(self.terms.sort(*it)).1;
                (value == Sort::OBJECT || self.terms.datatype(value).is_some())
                    && self.memory.timeline.version(*it).is_some()
            };
            arrays.extend(read.filter(holds_objects));
        }
        for array in arrays {
            let mut array = Some(array).filter(|&it| !self.terms.sort(it).is_basic());
            for _ in 0..tuning::MOST_FACTS_ON_A_SUBJECT {
                let Some(version) = array else { break };
                pieces.extend(self.pieces_on(version));
                array = None;
                if let Term::Store([older, index, _]) = self.terms[version] {
                    named.push(index);
                    array = Some(older);
                }
            }
        }
        pieces.retain(|piece| self.outer_guards(piece).is_some());
        let formulas: Vec<_> = pieces.iter().map(|piece| piece.formula).collect();
        self.add_values(&mut support, &named);
        let written = Vec::from_iter(formulas.iter().flat_map(|&it| written_by(self.terms, it)));
        self.pass_over_contents(&mut support, &written);
        self.add_values(&mut support, &formulas);
        self.describe_objects(&mut support);
        let opened = self.opened(&[formula, step.earlier]);
        let read = observations(self.terms, &opened, true).into_iter().map(|it| it.term);
        self.pass_over_contents(&mut support, &Vec::from_iter(read));
        self.add_values(&mut support, &opened);
        self.add_pieces(&mut support, &pieces);
        self.finish(support)
    }

    /// All the facts of the last statements that some formulas speak of, and the invariants of
    /// their objects. With `across`, those are the invariants before the statement of that time.
    pub(super) fn facts_around(&mut self, formulas: &[TermId], across: Option<Time>) -> Reason {
        let mut support = Support::new();
        let opened = self.opened(formulas);
        self.add_values(&mut support, &opened);
        let mut states: Vec<_> =
            support.unknowns.iter().flat_map(|it| it.head.state.clone()).collect();
        states
            .extend(formulas.iter().flat_map(|&it| self.memory.timeline.state_of(self.terms, it)));
        let mut times: Vec<_> = states.into_iter().map(|it| self.time(it)).collect();
        times.sort_unstable_by(|a, b| b.cmp(a));
        times.dedup();
        times.truncate(tuning::MOST_TIMES);
        let newest = times.first().copied().unwrap_or(0);
        times.extend((!times.contains(&0)).then_some(0));
        let pieces: Vec<_> = times.iter().flat_map(|&time| self.pieces_of_time(time)).collect();
        self.add_guards(&mut support);
        self.add_descriptions(&mut support);
        self.add_pieces(&mut support, &pieces);
        for piece in pieces.iter().filter(|_| across.is_none()) {
            let ends = self.at_its_ends(piece);
            self.add_values(&mut support, &ends);
        }
        self.add_invariants(&mut support, across.unwrap_or(newest + 1));
        self.describe_objects(&mut support);
        self.finish(support)
    }

    /// The functions in `forall i :: low ≤ i < high ==> …`, at the first and the last `i`. A client
    /// that reads a collection's fields, as in `s.top.value`, mostly reads at one of its ends.
    fn at_its_ends(&mut self, piece: &Piece) -> Vec<TermId> {
        let Term::Quantified(Quantifier::Forall, Sort::INT, body) = self.terms[piece.formula]
        else {
            return Vec::new();
        };
        let Some([range, conclusion]) = self.terms.as_binary(Operator::Implies, body) else {
            return Vec::new();
        };
        let variable = self.terms.intern(Term::Bound(0, Sort::INT));
        let applied = observations(self.terms, &[conclusion], false)
            .into_iter()
            .find(|it| it.head.function.is_some());
        let limits = self.terms.conjuncts(range);
        let at_end = |limit: TermId| {
            let is_strict = self.terms.as_binary(Operator::Less, limit).is_some();
            let end = solved(&gap(self.terms, limit)?.shifted(-i8::from(is_strict)), variable)?
                .term(self.terms);
            (self.terms.loose(end) == 0).then_some(())?;
            Some(self.terms.opened(applied.as_ref()?.term, &[end]))
        };
        limits.into_iter().filter_map(at_end).collect()
    }

    fn finish(&mut self, support: Support) -> Reason {
        let is_integer = |it: &TermId| self.terms.sort(*it) == Sort::INT;
        let integers: Vec<_> =
            support.unknowns.iter().map(|it| it.term).filter(is_integer).collect();
        let bounds = self.bounds_between(&integers);
        self.both(support.reason, bounds)
    }

    fn add(&mut self, support: &mut Support, reason: Reason) {
        support.reason = self.both(support.reason, reason);
    }

    /// The formulas, and the bodies of the functions in them that are not recursive.
    fn opened(&mut self, formulas: &[TermId]) -> Vec<TermId> {
        let (mut all, mut start) = (formulas.to_vec(), 0);
        for _ in 0..tuning::DEEPEST_DEFINITION {
            let applied = observations(self.terms, &all[start..], true);
            start = all.len();
            for observation in applied.into_iter().take(tuning::MOST_OBSERVATIONS) {
                if observation.head.function.is_some_and(|it| !self.terms[it].recursive) {
                    // An argument with a bound variable must not be captured by the body's quantifiers.
                    let closed = |terms: &mut Terms, it| match (terms.loose(it), terms.sort(it)) {
                        (0, _) => it,
                        (_, sort) => terms.intern(Term::Bound(u32::MAX / 2, sort)),
                    };
                    let arguments =
                        observation.arguments.iter().map(|&it| closed(self.terms, it)).collect();
                    let application = observation.at(self.terms, arguments).term;
                    all.push(self.terms.unfold(application));
                }
            }
        }
        all
    }

    /// Follows the observations in some formulas.
    fn add_values(&mut self, support: &mut Support, formulas: &[TermId]) {
        self.add_values_by(support, formulas, Self::value);
    }

    /// If some of the observations are collections or datatypes, leaves out all whose values rest on
    /// one. What those hold does not matter to a frame, and would only keep the prover busy.
    fn pass_over_contents(&mut self, support: &mut Support, observed: &[TermId]) {
        let is_plain = |terms: &Terms, term| {
            let is_value = |it: &Observation| terms.datatype(terms.sort(it.term)).is_some();
            !observations(terms, &[term], true).iter().any(is_value)
        };
        if observed.iter().all(|&it| is_plain(self.terms, it)) {
            return;
        }
        for &term in observed {
            if self.terms.loose(term) == 0 {
                let value = if is_plain(self.terms, term) { self.value(term).0 } else { term };
                support.seen.extend((!is_plain(self.terms, value)).then_some(term));
            }
        }
    }

    /// Adds only values that have been found before. Following every observation in a description
    /// would need guards to be proved, and so more descriptions, through the whole heap.
    fn add_known_values(&mut self, support: &mut Support, formulas: &[TermId]) {
        self.add_values_by(support, formulas, Self::known_value);
    }

    fn add_values_by(
        &mut self,
        support: &mut Support,
        formulas: &[TermId],
        value_of: ValueOf<Self>,
    ) {
        for mut observation in observations(self.terms, formulas, true) {
            // Of `nodes[s][i]` under a quantifier, the row `nodes[s]` can be followed.
            let closed =
                observation.arguments.iter().take_while(|&&it| self.terms.loose(it) == 0).count();
            if observation.head.function.or(observation.head.operation).is_none()
                && (1..observation.arguments.len()).contains(&closed)
            {
                observation = observation.at(self.terms, observation.arguments[..closed].to_vec());
            }
            let is_new = self.terms.loose(observation.term) == 0
                && support.seen.len() < tuning::MOST_OBSERVATIONS
                && support.seen.insert(observation.term);
            if is_new {
                self.steps += tuning::STEPS_PER_LOOK;
                let (value, reason) = value_of(self, observation.term);
                self.add(support, reason);
                match value == observation.term {
                    true => support.unknowns.push(observation),
                    false => self.add_known_values(support, &[value]),
                }
            }
        }
    }

    /// Describes the unknowns that have been found so far, but not those that this finds.
    fn add_descriptions(&mut self, support: &mut Support) {
        let new = support.unknowns[support.described..].to_vec();
        support.described = support.unknowns.len();
        new.iter().for_each(|observation| self.describe(support, observation));
    }

    /// Describes the objects, which is what tells them apart and shows that they are allocated.
    fn describe_objects(&mut self, support: &mut Support) {
        let mut objects = support.unknowns[support.described..].to_vec();
        objects.retain(|it| self.terms.sort(it.term) == Sort::OBJECT);
        objects.iter().for_each(|object| self.describe(support, object));
    }

    fn describe(&mut self, support: &mut Support, observation: &Observation) {
        let cases = self.memory.values.cases.get(&observation.term).copied();
        if let Some((cases, reason)) = cases.filter(|it| self.is_in_force(it.1)) {
            self.add(support, reason);
            self.add_known_values(support, cases.as_flattened());
        }
        for (instance, reason) in self.described_by_laws(observation) {
            self.add(support, reason);
            self.add_known_values(support, &[instance]);
        }
        let mut count = 0;
        for mention in self.mentions(observation) {
            // A function says nothing of which object its argument is, and what a predicate says
            // of its arguments has been filed with its body.
            let is_application = |term| is_call(self.terms, term);
            let inner = observations(self.terms, &[mention.conclusion], true);
            let is_idle = match self.terms.sort(observation.term) {
                Sort::OBJECT => inner.iter().any(|it| is_application(it.term)),
                _ => is_application(mention.conclusion),
            };
            if is_idle && !is_application(observation.term) {
                continue;
            }
            let Some(found) = self.matched(&mention, observation) else { continue };
            let guards = mention.piece.guards.iter().chain(&mention.guards);
            let mut formulas: Vec<_> =
                guards.map(|&it| self.terms.opened(it, &found.values)).collect();
            if formulas.iter().any(|&guard| self.known_value(guard).0 == Terms::FALSE) {
                continue;
            }
            formulas.push(self.terms.opened(mention.conclusion, &found.values));
            let (instance, guards) =
                (self.instance(&mention, &found.values), self.outer_guards(&mention.piece));
            let reason = self.all([instance, found.reason, guards.unwrap_or(Reason::NONE)]);
            self.add(support, reason);
            self.add_known_values(support, &formulas);
            count += 1;
            if count == 2 * tuning::MOST_FACTS_ON_A_SUBJECT {
                break;
            }
        }
    }

    /// Why the guards that stand before a piece hold, if that is known already.
    pub(super) fn outer_guards(&mut self, piece: &Piece) -> Option<Reason> {
        let values: Vec<_> = piece.guards.iter().map(|&guard| self.known_value(guard)).collect();
        values.iter().all(|it| it.0 == Terms::TRUE).then(|| self.all(values.iter().map(|it| it.1)))
    }

    fn add_pieces(&mut self, support: &mut Support, pieces: &[Rc<Piece>]) {
        for piece in pieces {
            let guards = self.outer_guards(piece);
            let reason = self.both(piece.reason, guards.unwrap_or(Reason::NONE));
            self.add(support, reason);
            // What a branch has made is followed only within that branch.
            match guards {
                Some(_) => self.add_values(support, &[piece.formula]),
                None => self.add_known_values(support, &[piece.formula]),
            }
        }
    }

    /// Adds the guards that share an observation with the rest. Any other would only tie the lemma
    /// to its branch.
    fn add_guards(&mut self, support: &mut Support) {
        for (formula, reason) in self.memory.knowledge.guards() {
            let mut own = Support::new();
            self.add_values(&mut own, &[formula]);
            if own.unknowns.iter().any(|it| support.seen.contains(&it.term)) {
                self.add(support, reason);
                self.add_values(support, &[formula]);
            }
        }
    }

    /// The predicates that were stated of the objects, as far as they hold before this time.
    fn add_invariants(&mut self, support: &mut Support, time: Time) {
        let Some(state) = self.memory.timeline.state_before(time).cloned() else { return };
        let mut objects: Vec<_> = support
            .unknowns
            .iter()
            .flat_map(|it| [&[it.term], &it.arguments[..]].concat())
            .collect();
        let mut seen = FxHashSet::default();
        objects.retain(|&it| self.terms.sort(it) == Sort::OBJECT && seen.insert(it));
        for invariant in self.invariants_of(&objects) {
            let Term::Apply(function, stated) = self.terms[invariant].clone() else { continue };
            let parameters = self.terms[function].parameters.iter().zip(stated);
            let arguments: Vec<_> = parameters
                .map(|(&parameter, argument)| {
                    let is_global = self.terms[parameter].kind != hoarstone_format::Kind::Local;
                    state.get(parameter).filter(|_| is_global).unwrap_or(argument)
                })
                .collect();
            let then = self.terms.apply(function, &arguments);
            if let (Terms::TRUE, reason) = self.value(then) {
                self.add(support, reason);
                let opened = self.opened(&[then]);
                self.add_values(support, &opened);
            }
        }
    }
}
