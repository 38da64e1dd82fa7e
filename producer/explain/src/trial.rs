//! Trying whether an obligation's condition is false from one state: by running its claim, or, in
//! a lemma or a function, by evaluating it.

use crate::{Descent, case::Case, reason};
use hoarstone_derive::{Obligation, Purpose, Unit};
use hoarstone_format::{TermId, VariableId};
use hoarstone_program::{Claim, Role, Source};
use hoarstone_run::*;
use hoarstone_typed::Objects;

/// How many variables that the obligation does not mention may still be varied.
const MOST_OTHER_INPUTS: usize = 30;
/// What a run costs before its first step, in steps.
const OVERHEAD: u64 = 60;

pub struct Trial<'a> {
    pub case: &'a Case<'a>,
    /// The variables of the obligation, with its context.
    pub mentioned: Vec<VariableId>,
    /// What a sample may set, starting with those that the obligation depends on.
    pub inputs: Vec<VariableId>,
    /// In a lemma or a function: what must be true for the goal to be asked for.
    premises: Vec<TermId>,
}

pub enum Outcome {
    Broken(Box<Violation>),
    /// This precondition or premise is false in this initial state.
    Unsuitable(TermId, State),
    /// The condition held, or was not reached, or could not be evaluated.
    Nothing,
}

/// The moment at which the condition was false.
pub struct Violation {
    pub initial: State,
    pub state: State,
    pub formula: Option<TermId>,
    /// What the measure did.
    pub descent: Option<Descent>,
}

impl<'a> Trial<'a> {
    pub fn new(case: &'a Case<'a>) -> Trial<'a> {
        let (program, terms, obligation) = (case.program, &case.findings.terms, case.obligation);
        let mentioned = terms.free_variables([obligation.goal, obligation.context]);
        let trial = Trial { case, mentioned, inputs: Vec::new(), premises: premises(case) };
        let mut inputs: Vec<_> = trial.mentioned.iter().filter_map(|&it| trial.input(it)).collect();
        inputs.sort();
        inputs.dedup();
        if let Some(claim) = case.claim() {
            let routine = claim.routine.map(|routine| program.routine(routine));
            let formals = routine.iter().flat_map(|it| &it.formals);
            let givens = routine.iter().flat_map(|it| &it.contract).flat_map(|it| &it.givens);
            let declared = (0..)
                .map(VariableId)
                .zip(&program.origins)
                .filter(|(_, it)| matches!(it.role, Role::Declared | Role::Elements));
            let others = formals.chain(givens).copied().chain(Objects::of(program).class_field());
            let others = others
                .chain(declared.map(|(id, _)| id))
                .filter(|it| inputs.binary_search(it).is_err());
            inputs.extend(others.take(MOST_OTHER_INPUTS).collect::<Vec<_>>());
        }
        Trial { inputs, ..trial }
    }

    /// The input whose first value a variable of the obligation is.
    pub fn input(&self, variable: VariableId) -> Option<VariableId> {
        let program = self.case.program;
        let variable = program.role(variable).and(Some(program.present(variable)))?;
        let is_hidden =
            matches!(program.origins[variable.index()].role, Role::Internal | Role::Result);
        (!is_hidden || Objects::of(program).is_class_field(variable)).then_some(variable)
    }

    /// Whether the condition itself speaks of `this`.
    pub fn asks_about_this(&self) -> bool {
        let in_goal = self.case.findings.terms.free_variables([self.case.obligation.goal]);
        in_goal.into_iter().any(|it| self.input(it) == Some(VariableId::THIS))
    }

    /// The inputs in the goal and in what the user wrote of its context.
    pub fn written_inputs(&self) -> Vec<VariableId> {
        let Case { program, findings, obligation, .. } = *self.case;
        let mut facts = findings.terms.conjuncts(obligation.context);
        facts.retain(|&fact| !Objects::of(program).is_exposed_in(&findings.terms, fact, |_| true));
        let variables = findings.terms.free_variables([obligation.goal].into_iter().chain(facts));
        variables.into_iter().filter_map(|it| self.input(it)).collect()
    }

    /// Whether a sample can show the condition to be false.
    pub fn is_possible(&self) -> bool {
        // Only a run knows which objects exist.
        let is_plain = || self.mentioned.iter().all(|&it| self.input(it).is_some());
        self.case.obligation.source != Source::Model && (self.case.claim().is_some() || is_plain())
    }

    /// The initial state of the prover's model.
    pub fn suggested(&self, filling: Filling) -> Sample {
        let case = self.case;
        let of_model =
            |model| Sample::of_model(&case.findings.terms, model, &self.mentioned, filling);
        let sample = case.unproved.model.as_ref().map(of_model).unwrap_or_default();
        let mut sample = sample.renamed(|it| self.input(it)).with_known_classes(case.program);
        if case.claim().is_some()
            && case.program.system.is_object_oriented()
            && !sample.sets(VariableId::THIS)
        {
            sample = sample.with_receiver(Value::object(1));
        }
        sample.0.sort_by_key(|setting| setting.variable);
        sample
    }

    /// Also says about how many steps that took.
    pub fn attempt(&self, sample: &Sample, steps: u64) -> (Outcome, u64) {
        let terms = &self.case.findings.terms;
        let state = sample.state(terms);
        let (outcome, spent) = match self.case.claim() {
            Some(claim) => self.run(claim, state, steps),
            None => self.evaluate(state, steps),
        };
        let size = self.case.program.terms.term_count() as usize / 50 + sample.0.len();
        (outcome, OVERHEAD + size as u64 + spent)
    }

    fn run(&self, claim: &Claim, state: State, steps: u64) -> (Outcome, u64) {
        let options = Options { only: Some(checkpoint(self.case.obligation)), ..limits(steps) };
        let run = run_claim(self.case.program, claim, state, options, &mut ());
        let spent = run.steps + if run.undecided.is_empty() { 0 } else { steps };
        let outcome = match run.precondition {
            Precondition::Violated(condition) => Outcome::Unsuitable(condition.term, run.initial),
            Precondition::Unknown(_) => return (Outcome::Nothing, spent + steps),
            Precondition::Holds if !self.is_broken_by(run.ending) => Outcome::Nothing,
            Precondition::Holds => {
                let formula = match run.ending {
                    Ending::Violated { condition, .. }
                    | Ending::Failed { cause: Cause::Check(condition), .. } => Some(condition.term),
                    _ => None,
                };
                let Run { initial, state, measures, .. } = run;
                let descent = measures.map(|[old, new]| Descent::Step { old, new });
                Outcome::Broken(Box::new(Violation { initial, state, formula, descent }))
            }
        };
        (outcome, spent)
    }

    /// Whether a run that ends so has broken this very condition.
    pub fn is_broken_by(&self, ending: Ending) -> bool {
        let obligation @ &Obligation { purpose, source, span, .. } = self.case.obligation;
        match ending {
            Ending::Failed { span: at, cause: Cause::CallOnNull } => {
                purpose == Purpose::Receiver && at == span
            }
            Ending::Failed { cause: Cause::Check(check), .. } => {
                purpose == Purpose::Check && (check.span, check.source) == (span, source)
            }
            Ending::Violated { condition, kind, at } => {
                // A routine's claim is a call of it, which is checked at its name.
                let kind = if kind == Check::CalleeEnsures { Check::ClaimEnsures } else { kind };
                checkpoint(obligation)
                    == Checkpoint { span: condition.span, source: condition.source, kind, at }
            }
            Ending::Ended | Ending::CutShort(_) => false,
        }
    }

    fn evaluate(&self, state: State, steps: u64) -> (Outcome, u64) {
        let (terms, goal) = (&self.case.findings.terms, self.case.obligation.goal);
        let mut spent = 0;
        let mut truth = |formula| {
            let truth = holds(terms, &state, formula, limits(steps).fuel);
            spent += if truth.is_some() { 10 + u64::from(terms.height(formula)) } else { steps };
            truth
        };
        let unmet = self.premises.iter().map(|&it| (it, truth(it))).find(|it| it.1 != Some(true));
        let outcome = match unmet {
            Some((premise, Some(false))) => Outcome::Unsuitable(premise, state),
            None if truth(goal) == Some(false) => {
                let descent = reason::descent(self.case, &state);
                Outcome::Broken(Box::new(Violation {
                    initial: state.clone(),
                    state,
                    formula: Some(goal),
                    descent,
                }))
            }
            _ => Outcome::Nothing,
        };
        (outcome, spent)
    }
}

pub fn limits(steps: u64) -> Options {
    Options { steps, fuel: 4 * steps, checks: Checks::Contracts, only: None }
}

fn premises(case: &Case) -> Vec<TermId> {
    let (program, obligation) = (case.program, case.obligation);
    match (case.findings.unit, obligation.purpose) {
        (_, Purpose::LemmaConclusion(id)) => {
            program.lemma(id).requires.iter().map(|it| it.term).collect()
        }
        (Unit::Lemmas(group), _) => {
            // The context starts with the induction hypotheses, which no evaluation settles.
            let group = program.lemma_groups[group].iter();
            let hypotheses = group.filter(|&&id| program.lemma(id).decreases.is_some()).count();
            case.findings.terms.conjuncts(obligation.context).into_iter().skip(hypotheses).collect()
        }
        _ => Vec::new(),
    }
}

fn checkpoint(&Obligation { purpose, source, span, site, .. }: &Obligation) -> Checkpoint {
    let kind = match purpose {
        Purpose::Postcondition | Purpose::LemmaConclusion(_) => Check::ClaimEnsures,
        Purpose::InvariantOnEntry(_) => Check::InvariantOnEntry,
        Purpose::InvariantKept(_) => Check::InvariantAfterBody,
        Purpose::Precondition(_) => Check::CalleeRequires,
        // No assertion stands where a failure is checked, so for those nothing else is.
        Purpose::Assertion | Purpose::Receiver | Purpose::Check => Check::Assert,
        Purpose::LemmaPrecondition(_) => Check::LemmaRequires,
        Purpose::LoopDecreases(_) => Check::LoopMeasure,
        Purpose::CallDecreases(_) | Purpose::LemmaDecreases(_) | Purpose::FunctionDecreases(_) => {
            Check::CallMeasure
        }
    };
    Checkpoint { span, source, kind, at: site }
}
