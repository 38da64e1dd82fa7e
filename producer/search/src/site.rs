//! A loop, as its head sees it: which variables an invariant may mention, and what a round does.
//!
//! For `while i < n do a[i] := 0; i := i + 1 od`, the [`Site`] knows that `a` and `i` change, that `i`
//! is a counter which grows by 1, and that a round sets `a[i]` to `0`.

use crate::collections::{as_element, as_operation, as_read, changed_element, count};
use crate::formulas::{at, subterms};
use crate::naming::{Naming, is_hidden_local};
use crate::{Problem, Set, Values, Visit};
use hoarstone_format::{Kind, Operator, Sort, Term, TermId, VariableId};
use hoarstone_program::{Action, Role, nested};
use hoarstone_terms::{IBig, LinearTerm, Operation, Terms};
use hoarstone_typed::Objects;

/// From how many of a loop's visits candidates are taken.
const MOST_VISITS: usize = 3;
const MOST_BRANCHES: usize = 64;

/// One visit, seen from the loop's head.
pub struct View<'a> {
    pub visit: &'a Visit<'a>,
    /// Names the symbolic values that the variables have at the head.
    pub head: Naming<'a>,
    /// Names the values on entry to the loop, so that what was known then can be guessed to hold
    /// at each round.
    pub entry: Naming<'a>,
}

impl View<'_> {
    /// For a loop with exits, what holds in each of the ways in which it can end.
    pub fn endings(&self, terms: &mut Terms) -> Option<Vec<Vec<TermId>>> {
        let guard = at(terms, &self.visit.head, self.visit.guard);
        let by_exit = [&[guard], &self.visit.exit.as_ref()?[..]].concat();
        let by_guard = (guard != Terms::TRUE).then(|| vec![terms.not(guard)]);
        Some(by_guard.into_iter().chain([by_exit]).collect())
    }
}

pub struct Site<'a> {
    pub problem: &'a Problem<'a>,
    pub views: Vec<View<'a>>,
    /// The variables that an invariant may mention.
    pub names: Set<VariableId>,
    /// Those of them that the loop changes, as terms.
    pub changed: Vec<TermId>,
    /// Without the flags of its exits, and as the source would say it.
    pub guard: TermId,
    /// The guard, and then the other conditions and values in the loop's text.
    pub text: Vec<TermId>,
    /// The elements that the body assigns, each with its new value.
    pub updates: Vec<[TermId; 2]>,
    /// Those elements, and the simple fields of a receiver that its method can change.
    pub touched: Vec<TermId>,
}

impl<'a> Site<'a> {
    /// `mentioned` holds the symbolic variables that matter.
    pub fn new(
        terms: &mut Terms,
        problem: &'a Problem,
        mentioned: &Set<VariableId>,
        first: &'a Visit,
    ) -> Site<'a> {
        let (program, repeated) = (problem.program, first.repeated);
        let is_visible = |variable: &VariableId| {
            let origin = program.origins.get(variable.index());
            repeated.scope.contains(variable)
                || origin.is_some_and(|it| matches!(it.role, Role::Declared | Role::Elements))
        };
        let all = first.changed.iter().chain(&repeated.scope).chain(&problem.tracked);
        let mut names: Set<_> = all.chain(mentioned).copied().filter(is_visible).collect();
        names.extend(Objects::of(program).class_field());
        names.extend(Vec::from_iter(names.iter().filter_map(|&name| program.entry(name))));
        // Nothing need be said of a value that is overwritten before it matters.
        let visits = problem.visits.iter().filter(|visit| visit.repeated.id == repeated.id);
        let matters = |variable| {
            visits.clone().any(|it| {
                it.head
                    .get(variable)
                    .and_then(|&it| terms.as_variable(it))
                    .is_some_and(|it| mentioned.contains(&it))
            })
        };
        let unused: Vec<_> = first.changed.iter().filter(|&variable| !matters(variable)).collect();
        names.retain(|name| !unused.contains(&name));
        let changed = first.changed.iter().filter(|&variable| names.contains(variable));
        let changed = changed.map(|&variable| terms.var(variable)).collect();

        let views = visits.take(MOST_VISITS).map(|visit| View {
            visit,
            head: Naming::new(program, terms, &names, &visit.head).with_lengths(problem),
            entry: Naming::new(program, terms, &names, &visit.entry.values).with_lengths(problem),
        });
        let views = Vec::from_iter(views);
        // The bound of a `for` loop is kept in a local, whose value the source may have a name for.
        let guard = terms.replace(first.guard, |terms, term, _| {
            let local =
                terms.as_variable(term).filter(|&it| is_hidden_local(program, terms, it))?;
            views[0].head.name(terms, *first.head.get(&local)?)
        });

        let (mut text, mut updates, mut touched) = (vec![guard], Vec::new(), Vec::new());
        for statement in nested(&repeated.body) {
            match &statement.action {
                Action::Assign(pairs) | Action::Block { locals: pairs, .. } => {
                    text.extend(pairs.iter().map(|pair| pair.1));
                    for &(variable, value) in pairs {
                        let variable = terms.var(variable);
                        updates.extend(changed_element(terms, variable, value));
                    }
                }
                &Action::Update { element, value } => {
                    text.extend([element, value]);
                    updates
                        .push(changed_element(terms, element, value).unwrap_or([element, value]));
                    touched.push(element);
                }
                Action::Conditional { guard, .. } => text.push(*guard),
                Action::Loop(inner) => text.push(inner.guard),
                Action::Call(call) => {
                    text.extend(&call.arguments);
                    for &field in &program.routine(call.routine).changes {
                        if terms[field].kind == Kind::Field
                            && terms[field].sort.as_array().is_some_and(|it| it.1.is_basic())
                        {
                            let field = terms.var(field);
                            touched.push(terms.read(field, call.arguments[0]));
                        }
                    }
                }
                _ => {}
            }
        }
        let text = Naming::new(program, terms, &names, &Values::default()).parts(terms, &text);
        Site { problem, views, names, changed, guard, text, updates, touched }
    }

    pub fn visit(&self) -> &'a Visit<'a> {
        self.views[0].visit
    }

    pub fn can_say(&self, terms: &Terms, term: TermId) -> bool {
        terms.free_variables([term]).iter().all(|variable| self.names.contains(variable))
    }

    /// Whether the loop can change the term's value.
    pub fn moves(&self, terms: &Terms, term: TermId) -> bool {
        let mut moves = false;
        terms.walk([term], |part| {
            let measured = self.measured_array(terms, part);
            moves |=
                self.changed.contains(&part) || measured.is_some_and(|it| self.moves(terms, it));
            !moves && measured.is_none()
        });
        moves
    }

    /// The `a` of `a.length`, which no write changes.
    fn measured_array(&self, terms: &Terms, term: TermId) -> Option<TermId> {
        let [field, array] = as_read(terms, as_operation(terms, Operation::Count, term)?[0])?;
        let role = self.problem.program.role(terms.as_variable(field)?);
        (role == Some(Role::Elements)).then_some(array)
    }

    pub fn changed_integers(&self, terms: &Terms) -> Vec<TermId> {
        self.changed.iter().copied().filter(|&it| terms.sort(it) == Sort::INT).collect()
    }

    /// The sizes of the collections within the terms that the loop can change.
    pub fn moving_counts(&self, terms: &mut Terms, within: &[TermId]) -> Vec<TermId> {
        let is_place =
            |it| terms.as_variable(it).is_some() || terms.as_binary(Operator::Read, it).is_some();
        let is_collection = |it| terms.collection(terms.sort(it)).is_some() && terms.loose(it) == 0;
        let collections =
            subterms(terms, within.iter().copied(), |it| is_place(it) && is_collection(it));
        let mut counts = Vec::from_iter(collections.into_iter().filter_map(|it| count(terms, it)));
        counts.retain(|&it| self.moves(terms, it));
        counts
    }

    /// The value that a term had on entry to the loop, in terms that the loop leaves alone.
    pub fn start(&self, terms: &mut Terms, term: TermId) -> Option<TermId> {
        let value = at(terms, &self.visit().entry.values, term);
        self.views[0].head.name(terms, value)
    }

    /// The largest parts of the term's value after a round that can be said before the round.
    pub fn next(&self, terms: &mut Terms, term: TermId) -> Vec<TermId> {
        let value = at(terms, &self.visit().end.values, term);
        self.views[0].head.parts(terms, &[value])
    }

    /// The values that a round may give an integer variable, branch by branch.
    pub fn outcomes(&self, terms: &mut Terms, variable: TermId) -> Set<LinearTerm> {
        let end = at(terms, &self.visit().end.values, variable);
        let (mut outcomes, mut pending) = (Set::default(), vec![LinearTerm::of(terms, end)]);
        for _ in 0..MOST_BRANCHES {
            let Some(sum) = pending.pop() else { break };
            if let Some(&Term::Conditional([_, then, otherwise])) =
                sum.sole_part().map(|it| &terms[it])
            {
                let sides = [otherwise, then].map(|side| LinearTerm::of(terms, side));
                pending.extend(sides.map(|side| side.shifted(sum.constant.clone())));
            } else {
                outcomes.insert(sum);
            }
        }
        outcomes
    }

    /// The constants that a round may add to an integer variable.
    pub fn increments(&self, terms: &mut Terms, variable: TermId) -> Vec<IBig> {
        let head = at(terms, &self.visit().head, variable);
        let outcomes = self.outcomes(terms, variable).into_iter();
        let steps = outcomes.filter(|sum| sum.sole_part() == Some(head)).map(|sum| sum.constant);
        steps.filter(|step| !step.is_zero()).collect()
    }

    /// The changed integers that the guard tests, that serve as subscripts, or that count.
    pub fn counters(&self, terms: &mut Terms) -> Vec<TermId> {
        let integers = self.changed_integers(terms);
        let reads = subterms(terms, self.text.clone(), |it| !as_element(terms, it).1.is_empty());
        let subscripts = reads.into_iter().flat_map(|read| as_element(terms, read).1);
        let places = std::iter::once(self.guard).chain(subscripts);
        let mut counters = Set::from_iter(subterms(terms, places, |it| integers.contains(&it)));
        counters.extend(integers.into_iter().filter(|&it| !self.increments(terms, it).is_empty()));
        counters.into_iter().take(4).collect()
    }
}
