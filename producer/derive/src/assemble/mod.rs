//! Putting the pieces of all units together, in an order that no thread's timing has touched.

mod program;
mod tables;

use crate::build::{Assumed, BodyProof, Piece};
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

/// The pieces come in the order: functions, lemmas as they were proved, bodies, claims.
pub fn certificate(plan: &Plan, pieces: &[(Unit, Piece)]) -> Certificate {
    let mut tables = Tables::new(plan);
    program::add_program(&mut tables, plan);
    let (mut lemmas, mut bodies) = (vec![LogicId(0); plan.theorems.len()], FxHashMap::default());
    let mut imports: Vec<_> =
        pieces.iter().map(|(_, piece)| Import::new(&mut tables, plan, piece)).collect();
    let mut assumptions = Assumptions::default();
    for (import, (unit, piece)) in imports.iter_mut().zip(pieces) {
        let mut importer = Importer { tables: &mut tables, lemmas: &lemmas, import };
        importer.import.assumptions =
            piece.assumptions.iter().map(|it| assumptions.number(&mut importer, it)).collect();
        let theorems: Vec<_> = piece.theorems.iter().map(|&step| importer.logic(step)).collect();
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
    for (import, (_, piece)) in imports.iter_mut().zip(pieces) {
        for (position, assumed) in piece.assumptions.iter().enumerate() {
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
    for (import, (unit, _)) in imports.iter_mut().zip(pieces) {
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

/// Where the entries of one piece have gone.
struct Import<'a> {
    piece: &'a Piece,
    renaming: Renaming,
    logic: Vec<Option<LogicId>>,
    statements: Vec<StatementId>,
    steps: Vec<Option<StepId>>,
    assumptions: Vec<AssumptionId>,
}

impl<'a> Import<'a> {
    fn new(tables: &mut Tables, plan: &Plan, piece: &'a Piece) -> Import<'a> {
        let (mut renaming, mut statements) = (Renaming::default(), Vec::<StatementId>::new());
        for variable in plan.terms.variable_count()..piece.frozen_end.0 {
            tables.variable(&piece.terms, &mut renaming, VariableId(variable));
        }
        for statement in &piece.statements {
            let term = |tables: &mut Tables, term| tables.term(&piece.terms, &mut renaming, term);
            statements.push(tables.renamed(statement, term, |part| statements[part.index()]));
        }
        let (logic, steps) = (vec![None; piece.proof.steps.len()], vec![None; piece.steps.len()]);
        Import { piece, renaming, logic, statements, steps, assumptions: Vec::new() }
    }
}

struct Importer<'i, 'p, 't> {
    tables: &'i mut Tables<'t>,
    lemmas: &'i [LogicId],
    import: &'i mut Import<'p>,
}

impl Importer<'_, '_, '_> {
    fn term(&mut self, term: TermId) -> TermId {
        self.tables.term(&self.import.piece.terms, &mut self.import.renaming, term)
    }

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

    fn logic(&mut self, id: LogicId) -> LogicId {
        use LogicRule::*;
        let piece = self.import.piece;
        let Some(index) = id.index().checked_sub(piece.proof.first as usize) else {
            return self.lemmas[id.index()];
        };
        if let Some(new) = self.import.logic[index] {
            return new;
        }
        let step = &piece.proof.steps[index];
        let premise = |importer: &mut Self, premise| match premise {
            Premise::Step(step) => Premise::Step(importer.logic(step)),
            Premise::Connective(term) => Premise::Connective(importer.term(term)),
        };
        let rule = match &step.rule {
            Resolution(premises) => {
                Resolution(premises.iter().map(|&it| premise(self, it)).collect())
            }
            Equality(pairs) => {
                Equality(pairs.iter().map(|pair| pair.map(|term| self.term(term))).collect())
            }
            Arithmetic(numbers) => {
                Arithmetic(numbers.iter().map(|&it| self.tables.number(&piece.terms, it)).collect())
            }
            Instantiation(values) => Instantiation(self.terms(values)),
            Witness(witness) => Witness(self.term(*witness)),
            Generalisation(premise, variables) => {
                Generalisation(self.logic(*premise), self.terms(variables))
            }
            rule @ (Schema(_) | Unfolding | Induction(_)) => rule.clone(),
        };
        let clause = step
            .clause
            .iter()
            .map(|literal| Literal::new(self.term(literal.term()), literal.is_positive()))
            .collect();
        let logic = &mut self.tables.certificate.logic;
        logic.push(LogicStep { clause, rule });
        *self.import.logic[index].insert(LogicId(logic.len() as u32 - 1))
    }

    fn root(&mut self) -> StepId {
        self.step(self.import.piece.root.expect("a body or a claim has a derivation"))
    }

    fn step(&mut self, id: StepId) -> StepId {
        use Rule::*;
        if let Some(new) = self.import.steps[id.index()] {
            return new;
        }
        let piece = self.import.piece;
        let step = &piece.steps[id.index()];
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
