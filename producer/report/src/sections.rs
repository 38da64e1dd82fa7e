//! One section for each claim and for each proof of a body.

use crate::notation::{Notation, Phrase};
use crate::outline::{Line, Outline, adaptations};
use crate::shape::Shape;
use crate::steps::{StepView, discharge};
use hoarstone_format::*;
use std::collections::BTreeMap;

/// What a whole report may hold. A section gets an equal share, or the least share if that is more.
const LINES: usize = 4000;
const STEPS: usize = 4000;
const ABBREVIATIONS: usize = 4000;
const LEAST_SHARE: usize = 200;

pub struct Section {
    pub keyword: &'static str,
    pub name: String,
    pub lines: Vec<Line>,
    /// The lines from here on are about the assumptions that the proof discharges.
    pub proof_lines: usize,
    pub assumptions: usize,
    pub steps: BTreeMap<StepId, StepView>,
    pub omits_steps: bool,
    pub abbreviations: Vec<(usize, Phrase)>,
    pub omits_abbreviations: bool,
}

struct Subject<'a> {
    keyword: &'static str,
    name: &'a str,
    /// The proof, and then steps under it that would serve as well.
    roots: Vec<StepId>,
    assumptions: Vec<AssumptionId>,
}

/// The sections, and how many there was no room for.
pub fn sections(shape: &Shape) -> (Vec<Section>, usize) {
    let subjects = subjects(shape);
    let (mut sections, mut next_number) = (Vec::new(), 1);
    let mut room = [LINES, STEPS, ABBREVIATIONS];
    for (position, subject) in subjects.iter().enumerate() {
        if room[0] == 0 {
            break;
        }
        // A small section leaves most of its share, so a large one may take more than its own.
        let sharers = (subjects.len() - position).div_ceil(3);
        let share = room.map(|left| (left / sharers).max(LEAST_SHARE).min(left));
        let mut outline = Outline::new(Notation::new(shape, next_number));
        outline.prove(subject.roots[0], share[0]);
        let proof_lines = outline.lines.len();
        outline_assumptions(shape, &mut outline, subject, share[0]);
        let Outline { mut notation, lines, .. } = outline;
        let section = Section::new(&mut notation, subject, lines, proof_lines, share[1], share[2]);
        let taken = [section.lines.len(), section.steps.len(), section.abbreviations.len()];
        room = std::array::from_fn(|kind| room[kind].saturating_sub(taken[kind]));
        next_number = notation.next_number;
        sections.push(section);
    }
    let omitted = subjects.len() - sections.len();
    (sections, omitted)
}

fn outline_assumptions(shape: &Shape, outline: &mut Outline, subject: &Subject, room: usize) {
    for (position, &id) in subject.assumptions.iter().enumerate() {
        if outline.lines.len() >= room {
            let left = subject.assumptions.len() - position;
            return outline.remark(&format!("Assumptions left out, all checked: {left}."), 0);
        }
        outline.remark(&discharge(shape, id), 0);
        outline.assume(&shape.assumptions()[id.index()], subject.roots[0]);
    }
}

impl Section {
    fn new(
        notation: &mut Notation,
        subject: &Subject,
        lines: Vec<Line>,
        proof_lines: usize,
        most_steps: usize,
        most_abbreviations: usize,
    ) -> Section {
        let (mut steps, mut omits_steps) = (BTreeMap::new(), false);
        for &step in lines.iter().flat_map(|line| &line.steps) {
            if steps.len() < most_steps {
                steps.entry(step).or_insert_with(|| StepView::new(notation, step));
            }
            omits_steps |= !steps.contains_key(&step);
        }
        let mut abbreviations = Vec::new();
        // Spelling one out may bring in others.
        while let Some(&(number, _)) = notation.abbreviations.get(abbreviations.len())
            && abbreviations.len() < most_abbreviations
        {
            abbreviations.push((number, notation.definition(abbreviations.len())));
        }
        let omits_abbreviations = abbreviations.len() < notation.abbreviations.len();
        let (keyword, name) = (subject.keyword, subject.name.into());
        Section {
            keyword,
            name,
            lines,
            proof_lines,
            assumptions: subject.assumptions.len(),
            steps,
            omits_steps,
            abbreviations,
            omits_abbreviations,
        }
    }

    pub fn steps_of(&self, line: &Line) -> Vec<&StepView> {
        line.steps.iter().filter_map(|step| self.steps.get(step)).collect()
    }
}

fn subjects<'a>(shape: &Shape<'a>) -> Vec<Subject<'a>> {
    let Derivation { declarations, claims, .. } = &shape.certificate.derivation;
    let keyword =
        if shape.certificate.system.is_object_oriented() { "method" } else { "procedure" };
    // Assumptions whose proofs of the body end in one step share a section.
    let mut bodies = BTreeMap::new();
    for (id, assumption) in (0..).map(AssumptionId).zip(shape.assumptions()) {
        let (Statement::MethodCall(callee, _) | Statement::ProcedureCall(callee, _)) =
            *shape.statement(assumption.formula.statement)
        else {
            unreachable!("a checked assumption is about a call");
        };
        let declaration = &declarations[callee.index()];
        let roots = adaptations(shape, body_step(shape, assumption, declaration));
        let subject = bodies.entry((callee, roots[roots.len() - 1])).or_insert_with(|| Subject {
            keyword,
            name: &declaration.name,
            roots: roots.clone(),
            assumptions: vec![],
        });
        subject.roots.retain(|root| roots.contains(root));
        subject.assumptions.push(id);
    }
    // A claim that only cites an assumption says little; the proofs of bodies say more.
    let is_call = |claim: &&Claim| {
        let statement = shape.statement(claim.formula.statement);
        matches!(statement, Statement::MethodCall(..) | Statement::ProcedureCall(..))
    };
    let (calls, others): (Vec<_>, Vec<_>) = claims.iter().partition(is_call);
    let subject = |claim: &'a Claim| Subject {
        keyword: "claim",
        name: &claim.name,
        roots: vec![claim.proof],
        assumptions: Vec::new(),
    };
    bodies.into_values().chain(others.into_iter().chain(calls).map(subject)).collect()
}

/// The step about the declaration's body, under the block that passes the parameters.
fn body_step(shape: &Shape, assumption: &Assumption, declaration: &Declaration) -> StepId {
    let last_rule = |step| adaptations(shape, step).last().map(|&last| &shape.step(last).rule);
    if !declaration.formals.is_empty()
        && let Some(&Rule::Block(opened)) = last_rule(assumption.body)
        && let Some(&Rule::Composition(_, body)) = last_rule(opened)
    {
        return body;
    }
    assumption.body
}
