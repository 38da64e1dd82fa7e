//! What a lemma says, and the obligations of its proof.

use crate::execute::{Execution, State};
use crate::facts::{FactId, Ground};
use crate::{Purpose, store::Store};
use hoarstone_format::{Kind, Operator, Quantifier, Sort, TermId, VariableId};
use hoarstone_program::{Lemma, LemmaId};
use hoarstone_terms::Terms;

/// `requires → ensures`, over the parameters.
pub fn content(terms: &mut Terms, lemma: &Lemma) -> TermId {
    let [requires, ensures] =
        [&lemma.requires, &lemma.ensures].map(|it| terms.all(it.iter().map(|it| it.term)));
    if lemma.requires.is_empty() { ensures } else { terms.implies(requires, ensures) }
}

/// The closed formula of a lemma. The trigger of a rewrite lemma is its left side.
pub fn theorem(terms: &mut Terms, lemma: &Lemma) -> TermId {
    let content = content(terms, lemma);
    let theorem = terms.quantify(Quantifier::Forall, &lemma.parameters, content);
    let equation = lemma.ensures.first().and_then(|it| terms.as_binary(Operator::Equal, it.term));
    if let Some([left, _]) = equation.filter(|_| lemma.rewrite && !lemma.parameters.is_empty()) {
        let innermost =
            lemma.parameters[1..].iter().fold(theorem, |formula, _| terms[formula].operands()[0]);
        let trigger = terms.abstracted(&lemma.parameters, left);
        terms.set_triggers(innermost, vec![vec![trigger]]);
    }
    theorem
}

/// The executed proofs of a group of lemmas.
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
        let name = |index| format!("measure_{index}");
        let frozen: Vec<_> = (1..=measure(lemmas[0]).len())
            .map(|i| self.terms.declare(name(i), Sort::INT, Kind::Global))
            .collect();
        let old = self.terms.vars(&frozen);
        let hypothesis = |lemma: &&Lemma| {
            let (order, content) =
                (self.terms.precedes(measure(lemma), &old), content(&mut self.terms, lemma));
            let below = self.terms.implies(order, content);
            self.terms.quantify(Quantifier::Forall, &lemma.parameters, below)
        };
        let hypotheses: Vec<_> =
            lemmas.iter().filter(|_| !frozen.is_empty()).map(hypothesis).collect();
        let prove = |&id: &LemmaId| {
            let lemma = self.plan.program.lemma(id);
            let mut state = State { facts: FactId::ROOT, store: Store::default() };
            self.measure = measure(lemma).to_vec();
            for (&other, &hypothesis) in group.iter().zip(&hypotheses) {
                let hypothesis = self.terms.substitute_all(hypothesis, &frozen, measure(lemma));
                state.facts =
                    self.facts.push(&mut self.terms, state.facts, hypothesis, Ground::Assumed);
                self.hypotheses.insert(other, state.facts);
            }
            let assumed = state.facts;
            self.assume_conditions(&mut state, &lemma.requires, false);
            self.sequence(&mut state, &lemma.body);
            self.require(&mut state, &lemma.ensures, Purpose::LemmaConclusion(id), lemma.span);
            [assumed, state.facts]
        };
        let proofs = group.iter().map(prove).collect();
        Group { frozen, hypotheses, proofs }
    }
}
