//! Divides a report into sections, one for each claim and one for each proof of a routine's body,
//! and shares the report's limited room among them.

use crate::analysis::Analysis;
use crate::notation::{Notation, Phrase};
use crate::outline::{Line, Outline, adaptations};
use crate::steps::{StepView, discharge};
use hoarstone_format::*;
use std::collections::BTreeMap;

/// How much a whole report may hold. Each section gets a share of what is left, and no less than
/// `LEAST_SHARE` while there is room.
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

/// The claim or the body that a section is about.
struct Topic<'a> {
    keyword: &'static str,
    name: &'a str,
    /// The outline starts from the first of these steps. For a body, they are the adaptations that
    /// all its assumptions share, so that what is special to one assumption is left out.
    roots: Vec<StepId>,
    assumptions: Vec<AssumptionId>,
}

/// The sections, and how many there was no room for.
pub fn sections(analysis: &Analysis) -> (Vec<Section>, usize) {
    let topics = topics(analysis);
    let (mut sections, mut next_number) = (Vec::new(), 1);
    let mut room = [LINES, STEPS, ABBREVIATIONS];
    for (position, topic) in topics.iter().enumerate() {
        if room[0] == 0 {
            break;
        }
        // A small section leaves most of its share, so a large one may take more than its own.
        let sharers = (topics.len() - position).div_ceil(3);
        let share = room.map(|left| (left / sharers).max(LEAST_SHARE).min(left));
        let mut outline = Outline::new(Notation::new(analysis, next_number));
        outline.prove(topic.roots[0], share[0]);
        let proof_lines = outline.lines.len();
        outline_assumptions(analysis, &mut outline, topic, share[0]);
        let Outline { mut notation, lines, .. } = outline;
        let section = Section::new(&mut notation, topic, lines, proof_lines, share[1], share[2]);
        let taken = [section.lines.len(), section.steps.len(), section.abbreviations.len()];
        room = std::array::from_fn(|kind| room[kind].saturating_sub(taken[kind]));
        next_number = notation.next_number;
        sections.push(section);
    }
    let omitted = topics.len() - sections.len();
    (sections, omitted)
}

/// The position of the section about this claim.
pub fn proof_of(sections: &[Section], claim: &str) -> Option<usize> {
    sections.iter().position(|section| section.keyword == "claim" && section.name == claim)
}

fn outline_assumptions(analysis: &Analysis, outline: &mut Outline, topic: &Topic, room: usize) {
    for (position, &id) in topic.assumptions.iter().enumerate() {
        if outline.lines.len() >= room {
            let left = topic.assumptions.len() - position;
            return outline.remark(&format!("Assumptions left out, all checked: {left}."), 0);
        }
        outline.remark(&discharge(analysis, id), 0);
        outline.assume(&analysis.assumptions()[id.index()], topic.roots[0]);
    }
}

impl Section {
    fn new(
        notation: &mut Notation,
        topic: &Topic,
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
        let (keyword, name) = (topic.keyword, topic.name.into());
        Section {
            keyword,
            name,
            lines,
            proof_lines,
            assumptions: topic.assumptions.len(),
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

fn topics<'a>(analysis: &Analysis<'a>) -> Vec<Topic<'a>> {
    let Derivation { declarations, claims, .. } = &analysis.certificate.derivation;
    let keyword =
        if analysis.certificate.system.is_object_oriented() { "method" } else { "procedure" };
    // Assumptions whose proofs of the body end in one step share a section.
    let mut bodies = BTreeMap::new();
    for (id, assumption) in (0..).map(AssumptionId).zip(analysis.assumptions()) {
        let (Statement::MethodCall(callee, _) | Statement::ProcedureCall(callee, _)) =
            *analysis.statement(assumption.formula.statement)
        else {
            unreachable!("a checked assumption is about a call");
        };
        let declaration = &declarations[callee.index()];
        let roots = adaptations(analysis, body_step(analysis, assumption, declaration));
        let topic = bodies.entry((callee, roots[roots.len() - 1])).or_insert_with(|| Topic {
            keyword,
            name: &declaration.name,
            roots: roots.clone(),
            assumptions: vec![],
        });
        topic.roots.retain(|root| roots.contains(root));
        topic.assumptions.push(id);
    }
    // A claim about one call only cites an assumption, and so comes last, where room may run out.
    let is_call = |claim: &&Claim| {
        let statement = analysis.statement(claim.formula.statement);
        matches!(statement, Statement::MethodCall(..) | Statement::ProcedureCall(..))
    };
    let (calls, others): (Vec<_>, Vec<_>) = claims.iter().partition(is_call);
    let topic = |claim: &'a Claim| Topic {
        keyword: "claim",
        name: &claim.name,
        roots: vec![claim.proof],
        assumptions: Vec::new(),
    };
    bodies.into_values().chain(others.into_iter().chain(calls).map(topic)).collect()
}

/// The step about the declaration's body, under the block that passes the parameters.
fn body_step(analysis: &Analysis, assumption: &Assumption, declaration: &Declaration) -> StepId {
    let last_rule =
        |step| adaptations(analysis, step).last().map(|&last| &analysis.step(last).rule);
    if !declaration.formals.is_empty()
        && let Some(&Rule::Block(opened)) = last_rule(assumption.body)
        && let Some(&Rule::Composition(_, body)) = last_rule(opened)
    {
        return body;
    }
    assumption.body
}
