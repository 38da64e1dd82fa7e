//! How the obligations of a proof were closed, for `--stats`.

use crate::plan::Plan;
use hoarstone_prover::RuleUsed;
use std::collections::BTreeMap;

/// The counts of one unit.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// Goals that are `t = t`, or literally an earlier fact. That one rewrite needs no e-graph.
    pub restated: u64,
    saturated: u64,
    searched: u64,
    pub rules: BTreeMap<RuleUsed, u64>,
}

impl Tally {
    /// Counts a proof, with its rules if rewriting alone found it.
    pub fn count(&mut self, rules: Option<Vec<RuleUsed>>) {
        *if rules.is_some() { &mut self.saturated } else { &mut self.searched } += 1;
        rules.into_iter().flatten().for_each(|rule| *self.rules.entry(rule).or_default() += 1);
    }
}

/// How many obligations each stage of the prover closed.
#[derive(Clone, Debug, Default)]
pub struct ClosedBy {
    /// By rewriting alone.
    pub rewriting: u64,
    /// By the search, whether or not rewriting had simplified them.
    pub search: u64,
    /// How often each rule is used in the proofs by rewriting alone.
    pub rules: BTreeMap<String, u64>,
}

impl ClosedBy {
    pub(crate) fn sum<'a>(plan: &Plan, tallies: impl Iterator<Item = &'a Tally>) -> ClosedBy {
        let (mut sum, mut restated, mut rules) = (ClosedBy::default(), 0, BTreeMap::new());
        for tally in tallies {
            restated += tally.restated;
            sum.rewriting += tally.restated + tally.saturated;
            sum.search += tally.searched;
            tally.rules.iter().for_each(|(&rule, count)| *rules.entry(rule).or_insert(0) += count);
        }
        sum.rules.extend((restated > 0).then(|| ("goal already stated".into(), restated)));
        for (rule, count) in rules {
            *sum.rules.entry(name(plan, rule)).or_default() += count;
        }
        sum
    }
}

fn name(plan: &Plan, rule: RuleUsed) -> String {
    match rule {
        RuleUsed::Congruence => "congruence".into(),
        RuleUsed::Connective => "connective".into(),
        RuleUsed::Conditional => "collapsing a conditional".into(),
        RuleUsed::ReadOverWrite => "read over write".into(),
        RuleUsed::Extensionality => "extensionality".into(),
        RuleUsed::Arithmetic => "linear forms and bounds".into(),
        RuleUsed::Division => "quotient and remainder".into(),
        RuleUsed::Datatype => "law of a datatype".into(),
        RuleUsed::Witness => "witness".into(),
        RuleUsed::QuantifiedFact => "quantified fact".into(),
        RuleUsed::CaseSplit => "case split".into(),
        RuleUsed::Unfolding(function) => format!("unfolding {}", plan.terms[function].name),
        RuleUsed::Regrouping(function) => format!("regrouping {}", plan.terms[function].name),
        RuleUsed::Lemma(formula) => {
            let mut lemmas = plan.program.lemmas.iter().zip(&plan.theorems);
            let lemma =
                lemmas.find(|(lemma, theorem)| lemma.trigger.is_some() && **theorem == formula);
            format!("lemma {}", lemma.expect("the prover was given it").0.name)
        }
    }
}
