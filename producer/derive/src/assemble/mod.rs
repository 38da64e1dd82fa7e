//! Putting the proofs of all units together as one certificate.
//!
//! Each unit has its own tables, since units are proved side by side. Here their entries are copied
//! in a fixed order, so that no thread's timing shows in the bytes. Only what a claim, lemma or
//! function refers to is copied.

mod program;
mod tables;

use crate::build::{Assumed, BodyProof, UnitProof};
use crate::renaming::{StepRenaming, renamed_step};
use crate::{Unit, plan::Plan};
use hoarstone_format::*;
use hoarstone_translate::{add_image, with_premises};
use rustc_hash::FxHashMap;
use tables::{Renaming, Tables};

pub fn statement(plan: &Plan) -> Certificate {
    let mut tables = Tables::new(plan);
    program::add_program(&mut tables, plan);
    tables.certificate
}

/// The proofs come in the order: functions, lemmas as they were proved, bodies, claims.
pub fn certificate(plan: &Plan, proofs: &[(Unit, UnitProof)]) -> Certificate {
    let mut tables = Tables::new(plan);
    program::add_program(&mut tables, plan);
    let (mut lemmas, mut bodies) = (vec![LogicId(0); plan.theorems.len()], FxHashMap::default());
    let mut imports: Vec<_> =
        proofs.iter().map(|(_, unit_proof)| Import::new(&mut tables, plan, unit_proof)).collect();
    let mut assumptions = Assumptions::default();
    for (import, (unit, unit_proof)) in imports.iter_mut().zip(proofs) {
        let mut importer = Importer { tables: &mut tables, lemmas: &lemmas, import };
        importer.import.assumptions =
            unit_proof.assumptions.iter().map(|it| assumptions.number(&mut importer, it)).collect();
        let theorems: Vec<_> =
            unit_proof.theorems.iter().map(|&step| importer.logic(step)).collect();
        match *unit {
            Unit::Functions(group) => {
                for (function, proof) in plan.program.function_groups[group].iter().zip(theorems) {
                    let measure = plan.measures[function.index()]
                        .iter()
                        .map(|it| tables.functions[it])
                        .collect();
                    tables.certificate.functions[tables.functions[function].index()].termination =
                        Some(Termination { measure, proof });
                }
            }
            Unit::Lemmas(group) => {
                plan.program.lemma_groups[group]
                    .iter()
                    .zip(theorems)
                    .for_each(|(lemma, step)| lemmas[lemma.0 as usize] = step);
            }
            Unit::Body(routine) => drop(bodies.insert(routine, importer.root())),
            Unit::Claim(_) => {}
        }
    }
    // Every body comes before every claim, since only claims may use the unbounded assumptions.
    let mut discharged = Vec::new();
    for (import, (_, unit_proof)) in imports.iter_mut().zip(proofs) {
        for (position, assumed) in unit_proof.assumptions.iter().enumerate() {
            if import.assumptions[position].index() == discharged.len() {
                let mut importer = Importer { tables: &mut tables, lemmas: &lemmas, import };
                let body = match assumed.body {
                    BodyProof::Own(step) => importer.step(step),
                    BodyProof::Of(routine) => bodies[&routine],
                };
                discharged.push(importer.assumption(assumed, body));
            }
        }
    }
    for (import, (unit, _)) in imports.iter_mut().zip(proofs) {
        if let Unit::Claim(claim) = *unit {
            tables.certificate.derivation.claims[claim].proof =
                Importer { tables: &mut tables, lemmas: &lemmas, import }.root();
        }
    }
    let (rule, frozen) =
        (plan.program.system.recursion_rule(), tables.shared_variables(&plan.frozen_bound));
    let mut certificate = tables.certificate;
    certificate.derivation.recursion =
        (!discharged.is_empty()).then_some(Recursion { rule, frozen, assumptions: discharged });
    if certificate.system.is_object_oriented() {
        add_image(&mut certificate);
    }
    certificate
}

/// Units that make the same call share one assumption.
#[derive(Default)]
struct Assumptions(FxHashMap<Formula, AssumptionId>);

impl Assumptions {
    fn number(&mut self, importer: &mut Importer, assumed: &Assumed) -> AssumptionId {
        let next = AssumptionId(self.0.len() as u32);
        *self.0.entry(importer.formula(assumed.formula)).or_insert(next)
    }
}

/// Where the entries of one unit's proof have gone.
struct Import<'a> {
    unit_proof: &'a UnitProof,
    renaming: Renaming,
    logic: Vec<Option<LogicId>>,
    statements: Vec<StatementId>,
    steps: Vec<Option<StepId>>,
    assumptions: Vec<AssumptionId>,
}

impl<'a> Import<'a> {
    fn new(tables: &mut Tables, plan: &Plan, unit_proof: &'a UnitProof) -> Import<'a> {
        let (mut renaming, mut statements) = (Renaming::default(), Vec::<StatementId>::new());
        for variable in plan.terms.variable_count()..unit_proof.frozen_end.0 {
            tables.variable(&unit_proof.terms, &mut renaming, VariableId(variable));
        }
        for statement in &unit_proof.statements {
            let term =
                |tables: &mut Tables, term| tables.term(&unit_proof.terms, &mut renaming, term);
            statements.push(tables.renamed(statement, term, |part| statements[part.index()]));
        }
        let (logic, steps) =
            (vec![None; unit_proof.proof.steps.len()], vec![None; unit_proof.steps.len()]);
        Import { unit_proof, renaming, logic, statements, steps, assumptions: Vec::new() }
    }
}

struct Importer<'i, 'p, 't> {
    tables: &'i mut Tables<'t>,
    lemmas: &'i [LogicId],
    import: &'i mut Import<'p>,
}

impl StepRenaming for Importer<'_, '_, '_> {
    fn term(&mut self, term: TermId) -> TermId {
        self.tables.term(&self.import.unit_proof.terms, &mut self.import.renaming, term)
    }

    fn number(&mut self, number: NumberId) -> NumberId {
        self.tables.number(&self.import.unit_proof.terms, number)
    }

    fn logic(&mut self, id: LogicId) -> LogicId {
        let proof = &self.import.unit_proof.proof;
        let Some(index) = id.index().checked_sub(proof.first as usize) else {
            return self.lemmas[id.index()];
        };
        if let Some(new) = self.import.logic[index] {
            return new;
        }
        let step = renamed_step(&proof.steps[index], self);
        let logic = &mut self.tables.certificate.logic;
        logic.push(step);
        *self.import.logic[index].insert(LogicId(logic.len() as u32 - 1))
    }
}

impl Importer<'_, '_, '_> {
    fn terms<C: FromIterator<TermId>>(&mut self, terms: &[TermId]) -> C {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn formula(&mut self, Formula { pre, statement, post }: Formula) -> Formula {
        Formula {
            pre: self.term(pre),
            statement: self.import.statements[statement.index()],
            post: self.term(post),
        }
    }

    fn root(&mut self) -> StepId {
        self.step(self.import.unit_proof.root.expect("a body or a claim has a derivation"))
    }

    fn step(&mut self, id: StepId) -> StepId {
        use Rule::*;
        if let Some(new) = self.import.steps[id.index()] {
            return new;
        }
        let unit_proof = self.import.unit_proof;
        let step = &unit_proof.steps[id.index()];
        let mut rule = with_premises(&step.rule, |premise| self.step(premise));
        match &mut rule {
            Consequence(pre, _, post) => {
                [*pre, *post] = [*pre, *post].map(|it| Some(self.logic(it?)))
            }
            FailureII(guard, _) => *guard = self.logic(*guard),
            ExistsIntroduction(_, variables) => *variables = self.terms(variables),
            Substitution(_, pairs) => {
                for (variable, value) in pairs {
                    (*variable, *value) =
                        (self.tables.shared_variables(&[*variable])[0], self.term(*value));
                }
            }
            Assumption(index) | BoundedAssumption(index) => {
                *index = self.import.assumptions[index.index()]
            }
            _ => {}
        }
        let conclusion = self.formula(step.conclusion);
        *self.import.steps[id.index()].insert(self.tables.step(conclusion, rule))
    }

    /// Completes an assumption: the passing of the arguments, then the body, make the block.
    fn assumption(&mut self, assumed: &Assumed, mut body: StepId) -> Assumption {
        if let Some(passing) = assumed.passing.map(|step| self.step(step)) {
            let [first, second] = [passing, body]
                .map(|step| self.tables.certificate.derivation.steps[step.index()].conclusion);
            let about = |statement| Formula { pre: first.pre, statement, post: second.post };
            let sequence =
                self.tables.statement(Statement::Sequence(first.statement, second.statement));
            let opened = self.tables.step(about(sequence), Rule::Composition(passing, body));
            let block = self.tables.statement(Statement::Block(first.statement, second.statement));
            body = self.tables.step(about(block), Rule::Block(opened));
        }
        let non_null =
            assumed.non_null.map(|(formula, proof)| (self.term(formula), self.logic(proof)));
        Assumption {
            formula: self.formula(assumed.formula),
            body,
            non_null,
            decrease: assumed.decrease.map(|it| self.term(it)),
        }
    }
}
