//! What a lemma says, and the obligations of its proof.

use crate::execute::{Execution, State};
use crate::facts::{FactId, Justification};
use crate::{Purpose, plan::Plan, store::Store};
use hoarstone_format::{Kind, LogicId, Operator, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_program::{Action, Basis, Lemma, LemmaId, nested_with_hints};
use hoarstone_prover::Rewrite;
use hoarstone_terms::{LinearTerm, Meaning, Operation, Terms};
use rustc_hash::FxHashSet;

/// `requires → ensures`, over the parameters.
pub fn content(terms: &mut Terms, lemma: &Lemma) -> TermId {
    let [requires, ensures] =
        [&lemma.requires, &lemma.ensures].map(|it| terms.all(it.iter().map(|it| it.term)));
    if lemma.requires.is_empty() { ensures } else { terms.implies(requires, ensures) }
}

/// The closed formula of a lemma, with its trigger.
pub fn theorem(terms: &mut Terms, lemma: &Lemma) -> TermId {
    let content = content(terms, lemma);
    for_all(terms, lemma, content, lemma.trigger.as_deref())
}

fn for_all(terms: &mut Terms, lemma: &Lemma, body: TermId, trigger: Option<&[TermId]>) -> TermId {
    let closed = terms.quantify(Quantifier::Forall, &lemma.parameters, body);
    if let Some(patterns) = trigger.filter(|_| !lemma.parameters.is_empty()) {
        let innermost =
            lemma.parameters[1..].iter().fold(closed, |formula, _| terms[formula].operands()[0]);
        let trigger = patterns.iter().map(|&it| terms.abstracted(&lemma.parameters, it)).collect();
        terms.set_triggers(innermost, vec![trigger]);
    }
    closed
}

/// Those of the lemmas that the prover applies with no `use`, and all the laws of the collections.
pub fn rewrites(plan: &Plan, lemmas: impl Iterator<Item = LemmaId>) -> Vec<Rewrite> {
    let program = plan.program;
    let is_law = |lemma: &LemmaId| matches!(program.lemma(*lemma).basis, Basis::Law { .. });
    let rewrite = |it: LemmaId| Rewrite {
        formula: plan.theorems[it.0 as usize],
        proof: LogicId(it.0),
        is_law: is_law(&it),
    };
    let triggered = lemmas.filter(|it| program.lemma(*it).trigger.is_some() && !is_law(it));
    triggered.chain(program.lemma_ids().filter(is_law)).map(rewrite).collect()
}

/// The lemmas that the body of this one uses by name.
pub fn used_by(lemma: &Lemma) -> impl Iterator<Item = LemmaId> {
    nested_with_hints(&lemma.body).filter_map(|statement| match statement.action {
        Action::Use { lemma, .. } => Some(lemma),
        _ => None,
    })
}

/// Whether the lemma says `size(x) < size(C(…, x, …))`, as only the library of collections can. The
/// prover has no use for that where `x` is of a type parameter, and so does not know it.
pub fn is_size_of_part(terms: &Terms, lemma: &Lemma) -> bool {
    let measured = |size| match terms.as_application(size)? {
        (Meaning::Size, &[value]) => Some(value),
        _ => None,
    };
    let ([], [only], []) = (&lemma.requires[..], &lemma.ensures[..], &lemma.body[..]) else {
        return false;
    };
    let Some([Some(part), Some(whole)]) =
        terms.as_binary(Operator::Less, only.term).map(|sides| sides.map(measured))
    else {
        return false;
    };
    matches!(terms.as_application(whole), Some((Meaning::Constructor(_), all)) if all.contains(&part))
}

/// The executed proofs of a group of lemmas. One that follows by a rule has none.
#[derive(Default)]
pub struct Group {
    /// The `z̄` of the induction; none if the group has no measure.
    pub frozen: Vec<VariableId>,
    /// For each lemma: that it holds wherever its measure precedes `z̄`.
    pub hypotheses: Vec<TermId>,
    /// For each lemma: its last induction hypothesis, and its last fact.
    pub proofs: Vec<[FactId; 2]>,
}

pub fn measure(lemma: &Lemma) -> &[TermId] {
    lemma.decreases.as_ref().map_or(&[], |measure| &measure.terms)
}

impl Execution<'_> {
    pub fn lemmas(&mut self, group: &[LemmaId]) -> Group {
        let lemmas: Vec<_> = group.iter().map(|&id| self.plan.program.lemma(id)).collect();
        if matches!(lemmas[0].basis, Basis::Binder(_)) || is_size_of_part(&self.terms, lemmas[0]) {
            return Group::default();
        }
        let name = |index| format!("measure_{index}");
        let frozen: Vec<_> = (1..=measure(lemmas[0]).len())
            .map(|i| self.terms.declare(name(i), Sort::INT, Kind::Global))
            .collect();
        let old = self.terms.vars(&frozen);
        let hypothesis = |lemma: &&Lemma| {
            let (order, content) =
                (self.terms.precedes(measure(lemma), &old), content(&mut self.terms, lemma));
            let below = self.terms.implies(order, content);
            // The step of a rewrite lemma may start from either side, so its trigger is dropped.
            let is_kept =
                |patterns: &&[TermId]| patterns.len() > 1 || lemma.basis != Basis::Written;
            let trigger = lemma.trigger.as_deref().filter(is_kept);
            for_all(&mut self.terms, lemma, below, trigger)
        };
        let hypotheses: Vec<_> =
            lemmas.iter().filter(|_| !frozen.is_empty()).map(hypothesis).collect();
        let prove = |&id: &LemmaId| {
            let lemma = self.plan.program.lemma(id);
            let mut state = State { facts: FactId::ROOT, store: Store::default() };
            self.measure = measure(lemma).to_vec();
            for (&other, &hypothesis) in group.iter().zip(&hypotheses) {
                let hypothesis = self.terms.substitute_all(hypothesis, &frozen, measure(lemma));
                state.facts = self.facts.push(
                    &mut self.terms,
                    state.facts,
                    hypothesis,
                    Justification::Assumed,
                );
                self.hypotheses.insert(other, state.facts);
            }
            let assumed = state.facts;
            if used_by(lemma).any(|other| group.contains(&other)) {
                self.optional_facts.extend(self.facts.between(FactId::ROOT, assumed));
            } else {
                self.assume_previous_cases(&mut state, id);
            }
            self.assume_conditions(&mut state, &lemma.requires, false);
            self.sequence(&mut state, &lemma.body);
            self.require(&mut state, &lemma.ensures, Purpose::LemmaConclusion(id), lemma.span);
            [assumed, state.facts]
        };
        let proofs = group.iter().map(prove).collect();
        Group { frozen, hypotheses, proofs }
    }

    /// Adds the induction hypothesis one step down each parameter of the measure, with the other
    /// parameters as they are. A conclusion such as `forall i :: i < n ==> p(i)` needs that, since
    /// it has no term at `n - 1` for a trigger to match.
    fn assume_previous_cases(&mut self, state: &mut State, id: LemmaId) {
        let lemma = self.plan.program.lemma(id);
        let conclusions = lemma.ensures.iter().map(|condition| condition.term);
        let Some(&hypothesis) = self.hypotheses.get(&id) else { return };
        if !is_quantified(&self.terms, conclusions.collect()) {
            return;
        }
        let parameters = self.terms.vars(&lemma.parameters);
        for &component in measure(lemma) {
            for (parameter, previous) in steps_down(&mut self.terms, component) {
                let Some(position) = parameters.iter().position(|&it| it == parameter) else {
                    continue;
                };
                let mut arguments = parameters.clone();
                arguments[position] = previous;
                let instance = self.terms.instantiate(self.facts[hypothesis].term, &arguments);
                let justification =
                    Justification::Instance { lemma: id, arguments, hypothesis: Some(hypothesis) };
                state.facts =
                    self.facts.push(&mut self.terms, state.facts, instance, justification);
            }
        }
    }
}

/// Each variable that the component of a measure counts, with a value that is one step smaller.
fn steps_down(terms: &mut Terms, component: TermId) -> Vec<(TermId, TermId)> {
    let mut steps = Vec::new();
    for (part, slope) in LinearTerm::of(terms, component).parts {
        match terms.as_application(part) {
            Some((Meaning::Size | Meaning::Operation(Operation::Count, _), &[whole])) => {
                steps.extend(parts_like(terms, whole).into_iter().map(|part| (whole, part)));
            }
            _ if terms.as_variable(part).is_some() => {
                steps.push((part, terms.offset(part, if slope > 0.into() { -1 } else { 1 })));
            }
            _ => {}
        }
    }
    steps
}

/// The subtrees of a tree, or a sequence without its first element and without its last.
fn parts_like(terms: &mut Terms, whole: TermId) -> Vec<TermId> {
    let sort = terms.sort(whole);
    if terms.collection(sort).is_none() {
        let constructors = terms.datatype(sort).into_iter().flat_map(|it| &it.constructors);
        let selectors = constructors.flat_map(|constructor| constructor.selectors.iter().copied());
        let selectors: Vec<_> = selectors.filter(|&it| terms[it].result == sort).collect();
        return selectors.into_iter().map(|selector| terms.apply(selector, &[whole])).collect();
    }
    let [drop, take, count] = [Operation::Drop, Operation::Take, Operation::Count]
        .map(|operation| terms.function_meaning(Meaning::Operation(operation, sort)));
    let mut parts = Vec::new();
    if let Some(drop) = drop {
        let one = terms.int(1);
        parts.push(terms.apply(drop, &[whole, one]));
    }
    if let (Some(take), Some(count)) = (take, count) {
        let length = terms.apply(count, &[whole]);
        let last = terms.offset(length, -1);
        parts.push(terms.apply(take, &[whole, last]));
    }
    parts
}

/// Whether the formulas have a quantifier, if need be within a function that is not recursive.
fn is_quantified(terms: &Terms, mut formulas: Vec<TermId>) -> bool {
    let (mut found, mut entered) = (false, FxHashSet::default());
    while !found && !formulas.is_empty() {
        terms.walk(std::mem::take(&mut formulas), |term| {
            match terms[term] {
                Term::Quantified(..) => found = true,
                Term::Apply(function, _)
                    if terms[function].can_unfold()
                        && !terms[function].recursive
                        && entered.insert(function) =>
                {
                    formulas.push(terms[function].body)
                }
                _ => {}
            }
            !found
        });
    }
    found
}
