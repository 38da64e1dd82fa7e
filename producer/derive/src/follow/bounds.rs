//! Integers that only rise, or only fall, from one call to the next.
//!
//! Each call that allocates says `count_before ≤ count_after`. That `s` is still allocated a hundred
//! calls later takes all those facts, so they are joined into one lemma, `count_1 ≤ count_100`. Runs
//! of 2, 4, 8 and so on of these *links* get lemmas of their own, so any two ends need only a few.

use super::observation::{Observation, gap, sum};
use super::{Follower, Reason};
use hoarstone_format::{Operator, Term, TermId};
use hoarstone_terms::{IBig, LinearTerm};
use rustc_hash::FxHashMap;

/// 1 for a bound from below, and -1 for one from above.
type Sign = i8;

/// That `sign * (integer - older) ≥ distance`.
#[derive(Clone)]
struct Bound {
    older: TermId,
    distance: IBig,
    reason: Reason,
}

/// The bound that leads from an integer to the next older one.
#[derive(Clone)]
struct Link {
    bound: Bound,
    /// The integer at which the links end, and how many they are.
    oldest: TermId,
    depth: u32,
}

#[derive(Default)]
pub struct Bounds {
    links: FxHashMap<(TermId, Sign), Option<Link>>,
    /// The bound that joins so many links from an integer on.
    joined: FxHashMap<(TermId, Sign, u32), Bound>,
}

impl Follower<'_> {
    /// Bounds each of the integers by the nearest older one among them, or else by the oldest of all.
    pub(super) fn bounds_between(&mut self, integers: &[TermId]) -> Reason {
        let mut reasons = Vec::new();
        for sign in [1, -1] {
            for &integer in integers {
                let Some(Link { oldest, .. }) = self.link(integer, sign) else { continue };
                let mut older = integers.to_vec();
                older.retain(|&it| {
                    self.time(it) < self.time(integer)
                        && self.link(it, sign).is_some_and(|it| it.oldest == oldest)
                });
                older.sort_by_key(|&it| std::cmp::Reverse(self.time(it)));
                let nearest = older.into_iter().find_map(|it| self.bound(integer, it, sign));
                let bound = nearest.or_else(|| {
                    reasons.push(self.constant_bounds(oldest));
                    self.bound(integer, oldest, sign)
                });
                reasons.extend(bound.map(|it| it.reason));
            }
        }
        self.all(reasons)
    }

    /// The facts that compare an integer with a number, and its values in the cases of a conditional.
    fn constant_bounds(&mut self, integer: TermId) -> Reason {
        let mentions = Observation::of(self.terms, integer).map(|it| self.mentions(&it));
        let is_bound =
            |formula| gap(self.terms, formula).is_some_and(|it| it.unknowns().eq([integer]));
        let bounds = mentions.iter().flatten().filter(|it| is_bound(it.piece.formula));
        let mut reasons: Vec<_> = bounds.map(|it| it.piece.reason).take(2).collect();
        let cases = self.memory.values.cases.get(&integer).map(|cases| cases.1);
        reasons.extend(cases.filter(|&it| self.is_in_force(it)));
        self.all(reasons)
    }

    /// None unless the links from the integer lead to `older`.
    fn bound(&mut self, integer: TermId, older: TermId, sign: Sign) -> Option<Bound> {
        let [from, to] = [integer, older].map(|it| self.link(it, sign).map_or(0, |it| it.depth));
        let length = from.checked_sub(to).filter(|&it| it > 0)?;
        self.joined(integer, sign, length).filter(|it| it.older == older)
    }

    fn joined(&mut self, integer: TermId, sign: Sign, length: u32) -> Option<Bound> {
        let (key, Link { bound, depth, .. }) = ((integer, sign, length), self.link(integer, sign)?);
        let known = self.memory.bounds.joined.get(&key).filter(|it| self.is_in_force(it.reason));
        if let Some(known) = known.or((length == 1).then_some(&bound)) {
            return Some(known.clone());
        }
        // The first run ends at a depth that its length divides, so that many bounds share it.
        let run = 1 << depth.trailing_zeros().min((length - 1).ilog2());
        let first = self.joined(integer, sign, run)?;
        let rest = self.joined(first.older, sign, length - run)?;
        let (distance, reason) =
            (first.distance + rest.distance, self.both(first.reason, rest.reason));
        let joined = self.proved(integer, sign, Bound { older: rest.older, distance, reason })?;
        self.memory.bounds.joined.insert(key, joined.clone());
        Some(joined)
    }

    /// The same bound, with one lemma for its reason.
    fn proved(&mut self, integer: TermId, sign: Sign, bound: Bound) -> Option<Bound> {
        let fall = LinearTerm::part(bound.older).minus(&LinearTerm::part(integer)).times(sign);
        let formula = fall.shifted(bound.distance.clone()).at_most_zero(self.terms);
        let reason = self.lemma(formula, bound.reason)?;
        Some(Bound { reason, ..bound })
    }

    fn link(&mut self, integer: TermId, sign: Sign) -> Option<Link> {
        let known = self.memory.bounds.links.get(&(integer, sign));
        if let Some(known) =
            known.filter(|it| it.as_ref().is_none_or(|it| self.is_in_force(it.bound.reason)))
        {
            return known.clone();
        }
        // Looking for it may come back here, through the guard of a fact.
        self.memory.bounds.links.insert((integer, sign), None);
        let bound = self.link_by_cases(integer, sign).or_else(|| self.link_by_fact(integer, sign));
        let link = bound.and_then(|it| self.proved(integer, sign, it)).map(|bound| {
            let (oldest, depth) =
                self.link(bound.older, sign).map_or((bound.older, 0), |it| (it.oldest, it.depth));
            Link { bound, oldest, depth: depth + 1 }
        });
        // The facts of a branch may give a link later, once its guard is assumed.
        let mentions = Observation::of(self.terms, integer).map(|it| self.mentions(&it));
        let is_in_branch =
            mentions.iter().flatten().any(|it| self.outer_guards(&it.piece).is_none());
        match self.must_stop() || link.is_none() && is_in_branch {
            true => self.memory.bounds.links.remove(&(integer, sign)),
            false => self.memory.bounds.links.insert((integer, sign), link.clone()),
        };
        link
    }

    /// The first fact that bounds the integer by a single older one.
    fn link_by_fact(&mut self, integer: TermId, sign: Sign) -> Option<Bound> {
        let observation = Observation::of(self.terms, integer)?;
        self.mentions(&observation).into_iter().find_map(|mention| {
            let Term::Binary(operator @ (Operator::Less | Operator::AtMost), _) =
                self.terms[mention.conclusion]
            else {
                return None;
            };
            let gap = gap(self.terms, mention.conclusion)?;
            (gap.parts.len() > 1 && *gap.coefficient(mention.pattern.term)? == sign.into())
                .then_some(())?;
            let found = self.matched(&mention, &observation)?;
            let rest = gap
                .plus(&LinearTerm::part(mention.pattern.term), -sign)
                .times(-sign)
                .term(self.terms);
            let rest = self.terms.opened(rest, &found.values);
            let (limit, why) = self.value(rest);
            let (older, offset) =
                self.as_offset(limit).filter(|it| self.time(it.0) < self.time(integer))?;
            let guards = self.guards_hold(&mention, &found.values)?;
            let instance = self.instance(&mention, &found.values);
            let reason = self.all([instance, found.reason, guards, why]);
            Some(Bound {
                older,
                distance: offset * sign + u8::from(operator == Operator::Less),
                reason,
            })
        })
    }

    /// After a conditional, the weaker of the bounds that its branches give by the same integer.
    fn link_by_cases(&mut self, integer: TermId, sign: Sign) -> Option<Bound> {
        let (cases, mut reason) =
            *self.memory.values.cases.get(&integer).filter(|it| self.is_in_force(it.1))?;
        let step = self.formula_step(integer)?;
        let (before, _) = self.value(step.earlier);
        let (older, _) = self.as_offset(before)?;
        let mut distances = Vec::new();
        for [guard, value] in cases {
            let (base, offset) = self.as_offset(value)?;
            let (distance, why) = self.assuming(guard, |this| match base == older {
                true => Some((IBig::ZERO, Reason::NONE)),
                false => this.bound(base, older, sign).map(|it| (it.distance, it.reason)),
            })?;
            distances.push(distance + offset * sign);
            reason = self.both(reason, why);
        }
        Some(Bound { older, distance: distances.into_iter().min()?, reason })
    }

    /// Reads a term as `unknown + offset`.
    fn as_offset(&self, term: TermId) -> Option<(TermId, IBig)> {
        let LinearTerm { parts, constant } = sum(self.terms, term);
        matches!(&parts[..], [(_, coefficient)] if coefficient.is_one())
            .then(|| (parts[0].0, constant))
    }
}
