//! Putting the proofs of all units together as one certificate.
//!
//! Each unit has its own tables, since units are proved side by side. Here their entries are copied
//! in a fixed order, so that no thread's timing shows in the bytes. Only what a claim, lemma or
//! function refers to is copied, and that goes for the library of collections too.

mod definitions;
mod library;
mod order;
mod program;
mod tables;
mod version;

use crate::build::{Assumed, BodyProof, UnitProof};
use crate::renaming::{StepRenaming, renamed_step};
use crate::{Unit, plan::Plan};
use hoarstone_format::*;
use hoarstone_program::{Basis, LemmaId};
use hoarstone_translate::{add_image, with_premises};
use library::Library;
use rustc_hash::FxHashMap;
use tables::{Renaming, Tables};

pub fn statement(plan: &Plan) -> Certificate {
    let mut tables = Tables::new(plan);
    program::add_program(&mut tables, plan);
    tables.add_definitions();
    finished(tables)
}

fn finished(tables: Tables) -> Certificate {
    let mut certificate = tables.certificate;
    order::arrange(&mut certificate);
    if version::fits_format_1(&certificate) {
        certificate.additions = None;
    }
    certificate
}

/// Each proof comes after those of the lemmas that it uses, and bodies come before claims.
pub fn certificate(plan: &Plan, proofs: &[(Unit, UnitProof)]) -> Certificate {
    let mut tables = Tables::new(plan);
    program::add_program(&mut tables, plan);
    let mut lemmas = Lemmas { steps: vec![None; plan.theorems.len()], library: Library::new(plan) };
    let mut bodies = FxHashMap::default();
    let mut imports: Vec<_> =
        proofs.iter().map(|(_, unit_proof)| Import::new(&mut tables, plan, unit_proof)).collect();
    let mut assumptions = Assumptions::default();
    for (import, (unit, unit_proof)) in imports.iter_mut().zip(proofs) {
        let mut importer = Importer { tables: &mut tables, lemmas: &mut lemmas, import };
        importer.import.assumptions =
            unit_proof.assumptions.iter().map(|it| assumptions.number(&mut importer, it)).collect();
        let theorems: Vec<_> =
            unit_proof.theorems.iter().map(|&step| importer.logic(step)).collect();
        match *unit {
            Unit::Functions(group) => {
                for (function, proof) in plan.program.function_groups[group].iter().zip(theorems) {
                    tables.set_termination(*function, &plan.measures[function.index()], proof);
                }
            }
            Unit::Lemmas(group) => {
                plan.program.lemma_groups[group]
                    .iter()
                    .zip(theorems)
                    .for_each(|(lemma, step)| lemmas.steps[lemma.0 as usize] = Some(step));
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
                let mut importer = Importer { tables: &mut tables, lemmas: &mut lemmas, import };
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
                Importer { tables: &mut tables, lemmas: &mut lemmas, import }.root();
        }
    }
    let (rule, frozen) =
        (plan.program.system.recursion_rule(), tables.shared_variables(&plan.frozen_bound));
    tables.certificate.derivation.recursion =
        (!discharged.is_empty()).then_some(Recursion { rule, frozen, assumptions: discharged });
    lemmas.library.add_terminations(&mut tables);
    let mut certificate = finished(tables);
    if certificate.system.is_object_oriented() {
        add_image(&mut certificate);
    }
    certificate
}

/// The steps that prove the lemmas. That of a law is copied when it is first used.
struct Lemmas<'a> {
    steps: Vec<Option<LogicId>>,
    library: Library<'a>,
}

impl Lemmas<'_> {
    fn step(&mut self, tables: &mut Tables, lemma: LemmaId) -> LogicId {
        match tables.plan.program.lemma(lemma).basis {
            Basis::Law { instance, proof } => self.library.step(tables, instance, proof),
            _ => self.steps[lemma.0 as usize].expect("a lemma comes before its uses"),
        }
    }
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
    lemmas: &'i mut Lemmas<'t>,
    import: &'i mut Import<'p>,
}

impl StepRenaming for Importer<'_, '_, '_> {
    fn term(&mut self, term: TermId) -> TermId {
        self.tables.term(&self.import.unit_proof.terms, &mut self.import.renaming, term)
    }

    fn number(&mut self, number: NumberId) -> NumberId {
        self.tables.number(&self.import.unit_proof.terms[number])
    }

    fn logic(&mut self, id: LogicId) -> LogicId {
        let proof = &self.import.unit_proof.proof;
        let Some(index) = id.index().checked_sub(proof.first as usize) else {
            return self.lemmas.step(self.tables, LemmaId(id.0));
        };
        if let Some(new) = self.import.logic[index] {
            return new;
        }
        let step = renamed_step(&proof.steps[index], self);
        *self.import.logic[index].insert(self.tables.logic_step(step))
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
                        (self.tables.shared_variable(*variable), self.term(*value));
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
