//! Symbolic execution. The assertion at each point is `facts ∧ x̄ = v̄`, over frozen variables.
//!
//! A frozen variable stands for a value at one moment, and no statement changes it. After
//! `{ x > 0 } x := x + 1; y := x`, the assertion is `old_x > 0 ∧ x = old_x + 1 ∧ y = old_x + 1`.
//! Going forward with shared terms keeps it linear in the size of the body.

mod calls;
mod conditionals;
mod exits;
mod hints;
mod loops;
mod outline;
mod probe;
mod units;

pub use outline::*;
pub use probe::Probe;

use crate::facts::{FactId, Facts, Justification};
use crate::follow::{Cause, Change};
use crate::store::Store;
use crate::{Failure, Freeze, Frozen, Obligation, Purpose, plan::Plan};
use hoarstone_format::{Correctness, Kind, TermId, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;

/// Invariants and measures for loops, beyond the written ones.
#[derive(Clone, Default)]
pub struct Hints {
    pub invariants: FxHashMap<LoopId, Vec<Condition>>,
    pub measures: FxHashMap<LoopId, Measure>,
}

/// The facts of one unit, and what else its execution found.
pub struct Execution<'a> {
    pub plan: &'a Plan<'a>,
    pub terms: Terms,
    pub facts: Facts,
    pub frozen: Vec<Frozen>,
    /// The statements that changed the state, in the order of their execution.
    pub changes: Vec<Change>,
    pub failures: Vec<Failure>,
    /// Conjunctions that should be satisfiable.
    pub vacuity_tests: Vec<(crate::Vacuity, Vec<TermId>)>,
    /// The values that entry and snapshot variables have, where they do not stand for themselves.
    fixed_values: FxHashMap<VariableId, TermId>,
    /// The induction hypothesis for each lemma of the group being proved.
    pub hypotheses: FxHashMap<LemmaId, FactId>,
    /// Facts that the prover first tries to do without: the induction hypotheses of lemmas whose
    /// bodies name the instances that they need.
    pub optional_facts: Vec<FactId>,
    /// The measure of the lemma being proved.
    pub measure: Vec<TermId>,
    /// Present when the execution is for the search.
    pub probe: Option<Probe<'a>>,
    /// Whether it calls a routine whose own unit reports that it has no measure.
    pub lacks_decrease: bool,
    /// Whether some of its obligations were left for the round with frame lemmas.
    pub is_postponed: bool,
    hints: &'a Hints,
    /// The calls whose bodies are being executed.
    through: Vec<Span>,
    copied_statements: usize,
}

impl<'a> Execution<'a> {
    /// `terms` extends the plan's, and holds those of the hints.
    pub fn new(plan: &'a Plan<'a>, terms: Terms, hints: &'a Hints) -> Execution<'a> {
        let (frozen, failures, vacuity_tests, fixed_values, hypotheses, measure, through) =
            Default::default();
        let (facts, copied_statements) = (Facts::new(), 0);
        Execution {
            plan,
            terms,
            facts,
            frozen,
            changes: Vec::new(),
            failures,
            vacuity_tests,
            fixed_values,
            hypotheses,
            measure,
            optional_facts: Vec::new(),
            probe: None,
            lacks_decrease: false,
            is_postponed: false,
            hints,
            through,
            copied_statements,
        }
    }

    /// Whether the copy rule met its limit, so that some statements were left out.
    pub fn is_cut_short(&self) -> bool {
        self.failures.iter().any(|failure| matches!(failure, Failure::TooManyCopies(..)))
    }

    pub fn evaluate(&mut self, state: &State, term: TermId) -> TermId {
        self.terms.substitute(term, |variable| {
            state.store.get(variable).or_else(|| self.fixed_values.get(&variable).copied())
        })
    }

    fn evaluate_all(
        &mut self,
        state: &State,
        terms: impl IntoIterator<Item = TermId>,
    ) -> Vec<TermId> {
        terms.into_iter().map(|term| self.evaluate(state, term)).collect()
    }

    /// The conditions, each with its term evaluated.
    pub fn evaluate_conditions<'c>(
        &mut self,
        state: &State,
        conditions: impl IntoIterator<Item = &'c Condition>,
    ) -> Vec<Condition> {
        conditions
            .into_iter()
            .map(|&it| Condition { term: self.evaluate(state, it.term), ..it })
            .collect()
    }

    pub fn assume(&mut self, state: &mut State, formula: TermId) {
        for conjunct in self.terms.conjuncts(formula) {
            state.facts =
                self.facts.push(&mut self.terms, state.facts, conjunct, Justification::Assumed);
        }
    }

    /// Assumes evaluated conditions, and notes the written ones for the test of vacuity.
    pub fn assume_conditions(
        &mut self,
        state: &mut State,
        conditions: &[Condition],
        is_invariant: bool,
    ) {
        conditions.iter().for_each(|condition| self.assume(state, condition.term));
        let spans = conditions.iter().filter(|it| it.source == Source::Written).map(|it| it.span);
        if let Some(span) =
            spans.reduce(|first, last| if last.end > first.end { first.to(last) } else { first })
        {
            let terms = conditions.iter().filter(|it| it.source != Source::Found).map(|it| it.term);
            self.vacuity_tests.push((crate::Vacuity { span, is_invariant }, terms.collect()));
        }
    }

    /// Asks for a proof of each evaluated condition; from then on it is a fact.
    pub fn require(
        &mut self,
        state: &mut State,
        conditions: &[Condition],
        purpose: Purpose,
        site: Span,
    ) {
        let (first_sibling, context) = (self.facts.next_id(), self.facts[state.facts].conjunction);
        for &Condition { term, span, source } in conditions {
            for goal in self.terms.conjuncts(term) {
                let through = self.through.clone();
                let obligation =
                    Box::new(Obligation { purpose, source, span, site, through, goal, context });
                let justification = Justification::Obligation { obligation, first_sibling };
                state.facts = self.facts.push(&mut self.terms, state.facts, goal, justification);
            }
        }
    }

    /// Asks for a proof that one tuple precedes another.
    fn require_decrease(
        &mut self,
        state: &mut State,
        [new, old]: [&[TermId]; 2],
        span: Span,
        purpose: Purpose,
        site: Span,
    ) {
        let term = self.terms.precedes(new, old);
        self.require(state, &[Condition { term, span, source: Source::Written }], purpose, site);
    }

    /// Gives the variable a new, unknown value.
    fn freeze(&mut self, state: &mut State, of: VariableId, cause: Freeze, site: Span) {
        let name = format!("{}_{}", self.terms[of].name, self.frozen.len() + 1);
        let variable = self.terms.declare(name, self.terms[of].sort, Kind::Global);
        let context = self.facts[state.facts].conjunction;
        self.frozen.push(Frozen { variable, of, site, cause, context });
        let value = self.terms.var(variable);
        state.store.set(&mut self.terms, of, value);
    }

    fn next_variable(&self) -> VariableId {
        VariableId(self.terms.variable_count())
    }

    /// Executes the statements from `state`, which ends up after them.
    pub fn sequence(&mut self, state: &mut State, statements: &'a [Statement]) -> Outline<'a> {
        let (start, mut nodes) = (state.clone(), Vec::new());
        for statement in statements {
            self.copied_statements += usize::from(!self.through.is_empty());
            match &statement.action {
                Action::Assert(conditions) => {
                    let conditions = self.evaluate_conditions(state, conditions);
                    self.require(state, &conditions, Purpose::Assertion, statement.span);
                }
                Action::AssertBy(hint) => self.assert_by(state, hint, statement.span),
                Action::Use { lemma, arguments, assuming } => {
                    self.use_lemma(state, *lemma, arguments, *assuming, statement.span)
                }
                _ => nodes.push(self.statement(state, statement)),
            }
        }
        Outline { start, nodes }
    }

    fn statement(&mut self, state: &mut State, statement: &'a Statement) -> Node<'a> {
        let (mut before, mut first_frozen) = (state.clone(), self.next_variable());
        let kind = match &statement.action {
            Action::Skip | Action::Assert(_) | Action::AssertBy(_) | Action::Use { .. } => {
                NodeKind::Skip
            }
            Action::Assign(pairs) => {
                self.assign(state, pairs);
                NodeKind::Assign(pairs)
            }
            &Action::Update { element, value } => {
                let (array, subscripts) = self.terms.as_element(element);
                let updated = self.terms.store_all(array, &subscripts, value);
                let array = self.terms.as_variable(array).expect("a subscripted variable");
                self.assign(state, &[(array, updated)]);
                NodeKind::Update { element, value, array, updated }
            }
            Action::Conditional { guard, then, otherwise } => {
                self.conditional(state, *guard, [then, otherwise])
            }
            Action::Failure { checks, body } => {
                let evaluated = self.evaluate_conditions(state, checks);
                if self.plan.correctness() == Correctness::Partial {
                    evaluated.iter().for_each(|check| self.assume(state, check.term));
                } else {
                    // Each check is made only where those before it have passed.
                    evaluated.chunks(1).for_each(|check| {
                        self.require(state, check, Purpose::Check, statement.span)
                    });
                }
                let guard = self.terms.all(checks.iter().map(|check| check.term));
                NodeKind::Failure { guard, body: self.sequence(state, body) }
            }
            Action::Block { locals, body } => {
                self.assign(state, locals);
                let body = self.sequence(state, body);
                locals.iter().for_each(|&(local, _)| state.store.remove(&mut self.terms, local));
                NodeKind::Block { locals, body }
            }
            Action::Loop(repeated) => self.repeat(state, repeated, &mut before, &mut first_frozen),
            Action::Call(call) => self.call(state, call, statement.span),
        };
        Node { before, kind, first_frozen, after: state.clone() }
    }

    fn assign(&mut self, state: &mut State, pairs: &[(VariableId, TermId)]) {
        let values = self.evaluate_all(state, pairs.iter().map(|pair| pair.1));
        let before = state.store.clone();
        pairs
            .iter()
            .zip(values)
            .for_each(|(pair, value)| state.store.set(&mut self.terms, pair.0, value));
        self.note_change(Cause::Assignment, before, state);
    }

    fn note_change(&mut self, cause: Cause, before: Store, state: &State) {
        let (after, next_fact) = (state.store.clone(), self.facts.next_id());
        self.changes.push(Change { cause, before, after, next_fact });
    }
}
