//! One step of the derivation: its rule, premises, side conditions and image.

use crate::analysis::Analysis;
use crate::assertion::Difference;
use crate::notation::{Notation, Phrase, Writer};
use hoarstone_format::*;
use hoarstone_translate::premises;

/// Steps have the numbers by which the checker's messages name them.
pub struct StepView {
    pub number: u32,
    pub rule: &'static str,
    pub premises: Vec<u32>,
    pub pre: Phrase,
    pub statement: Phrase,
    pub post: Phrase,
    pub conditions: Vec<Condition>,
    /// The step of the recursive derivation that concludes Θ of this one, and its rule.
    pub image: Option<(u32, &'static str)>,
}

/// Words, and then notation, which may be empty.
pub struct Condition {
    pub words: String,
    pub notation: String,
}

impl StepView {
    pub fn new(notation: &mut Notation, id: StepId) -> StepView {
        let analysis = notation.analysis;
        let Step { conclusion, rule } = analysis.step(id);
        let mut assertion =
            |term| notation.phrase(|out| _ = out.put("{ ").in_full(term, 0, 0).put(" }"));
        let (pre, post) = (assertion(conclusion.pre), assertion(conclusion.post));
        let image = analysis.certificate.image.as_ref().map(|image| {
            let step = image.steps[id.index()];
            (step.0, image.derivation.steps[step.index()].rule.name())
        });
        StepView {
            number: id.0,
            rule: rule.name(),
            premises: premises(rule).iter().map(|premise| premise.0).collect(),
            pre,
            statement: notation.phrase(|out| _ = out.statement(conclusion.statement)),
            post,
            conditions: conditions(notation, *conclusion, rule),
            image,
        }
    }
}

fn conditions(notation: &mut Notation, goal: Formula, rule: &Rule) -> Vec<Condition> {
    let analysis = notation.analysis;
    let mut conditions = Vec::new();
    let mut add = |words: &str, write: &dyn Fn(&mut Writer)| {
        conditions.push(Condition { words: words.into(), notation: notation.phrase(write).own });
    };
    let mut implication = |proof: LogicId, subject: &str, from: TermId, to: TermId| {
        let difference = Difference::of(analysis, to, Some(from));
        add(&format!("By logic step {}, {subject} implies", proof.0), &|out| difference.write(out));
    };
    let formula = |step: StepId| analysis.step(step).conclusion;
    match (rule, analysis.statement(goal.statement)) {
        (&Rule::Consequence(before, premise, after), _) => {
            if let Some(proof) = before {
                implication(proof, "the precondition", goal.pre, formula(premise).pre);
            }
            if let Some(proof) = after {
                implication(proof, "the premise's postcondition", formula(premise).post, goal.post);
            }
        }
        (&Rule::FailureII(proof, _), &Statement::Failure(guard, _)) => {
            add(&format!("By logic step {}, the precondition implies", proof.0), &|out| {
                _ = out.term(guard)
            });
        }
        (&Rule::LoopII(body), _) => {
            let words =
                "The bound is frozen in variables that the loop and its invariant do not use:";
            add(words, &part(analysis, formula(body).pre, 1));
            add("The body makes the bound fall:", &part(analysis, formula(body).post, 1));
        }
        (Rule::Block(_), &Statement::Block(locals, _)) => {
            if let Statement::Assign(pairs) = analysis.statement(locals) {
                add("Not free in the postcondition:", &|out| {
                    out.list(pairs, ", ", |out, pair| out.variable(pair.0));
                });
            }
        }
        (Rule::ExistsIntroduction(_, variables), _) => {
            add("Not in the program or the postcondition:", &|out| _ = out.terms(variables, 0));
        }
        (Rule::Invariance(_), _) => {
            add("The statement changes no variable of", &part(analysis, goal.pre, 0))
        }
        (Rule::Substitution(_, pairs), _) => {
            let words = "The program uses no variable on the left and changes none on the right of";
            add(words, &|out| _ = out.assignment(pairs));
        }
        (&Rule::Weakening(premise), _) => {
            add(
                "A call on null has no final state, so the premise may assume",
                &part(analysis, formula(premise).pre, 1),
            );
        }
        (Rule::Assumption(id) | Rule::BoundedAssumption(id), _) => {
            add(&discharge(analysis, *id), &|_| ());
            if matches!(rule, Rule::BoundedAssumption(_)) {
                add("The call's bound lies below the frozen one:", &part(analysis, goal.pre, 1));
            }
        }
        _ => {}
    }
    conditions
}

/// Writes the left (0) or right (1) side of a conjunction.
fn part(analysis: &Analysis, conjunction: TermId, side: usize) -> impl Fn(&mut Writer) {
    let conjunct = analysis.node(conjunction).operands()[side];
    move |out| _ = out.in_full(conjunct, 0, 0)
}

/// How the recursion rule discharges an assumption.
pub fn discharge(analysis: &Analysis, id: AssumptionId) -> String {
    let Assumption { body, non_null, .. } = analysis.assumptions()[id.index()];
    let rule = analysis.certificate.system.recursion_rule();
    let checks_receiver = matches!(rule, RecursionRule::RecursionII | RecursionRule::RecursionIV);
    let receiver = non_null.filter(|_| checks_receiver).map_or(String::new(), |(_, proof)| {
        format!("; by logic step {}, the receiver is not null", proof.0)
    });
    format!("{} discharges assumption {} with step {}{receiver}.", rule.name(), id.0, body.0)
}
