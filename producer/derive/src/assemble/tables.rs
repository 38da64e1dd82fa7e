//! The tables of the certificate being assembled. Only what something refers to gets in.

use crate::plan::Plan;
use hoarstone_format::*;
use hoarstone_terms::{Terms, with_operands};
use rustc_hash::FxHashMap;

/// Where the entries of one table of terms have gone.
#[derive(Default)]
pub struct Renaming {
    terms: Vec<Option<TermId>>,
    variables: FxHashMap<VariableId, VariableId>,
}

pub struct Tables<'a> {
    plan: &'a Plan<'a>,
    pub certificate: Certificate,
    shared: Renaming,
    pub functions: FxHashMap<FunctionId, FunctionId>,
    terms: FxHashMap<Term, TermId>,
    numbers: FxHashMap<hoarstone_terms::IBig, NumberId>,
    statements: FxHashMap<Statement, StatementId>,
}

impl<'a> Tables<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Tables<'a> {
        let (variables, numbers, functions, terms, logic, derivation, image) = Default::default();
        let certificate = Certificate {
            system: plan.program.system,
            variables,
            numbers,
            functions,
            terms,
            logic,
            derivation,
            image,
            additions: None,
        };
        let (shared, functions, terms, numbers, statements) = Default::default();
        let mut tables =
            Tables { plan, certificate, shared, functions, terms, numbers, statements };
        // The checker passes over a subterm by the range of its variables. So those that programs
        // change come first, and those of the facts later.
        let mut order: Vec<_> = (0..plan.terms.variable_count()).map(VariableId).collect();
        order.sort_by_key(|variable| {
            plan.program.entry(*variable).is_none() && !plan.frozen_bound.contains(variable)
        });
        order.sort_by_key(|&variable| variable != VariableId::THIS);
        for variable in order {
            let new = tables.declare(&plan.terms, variable);
            tables.shared.variables.insert(variable, new);
        }
        tables
    }

    fn declare(&mut self, terms: &Terms, variable: VariableId) -> VariableId {
        self.certificate.variables.push(terms[variable].clone());
        VariableId(self.certificate.variables.len() as u32 - 1)
    }

    pub fn variable(
        &mut self,
        terms: &Terms,
        own: &mut Renaming,
        variable: VariableId,
    ) -> VariableId {
        match self.shared.variables.get(&variable) {
            Some(&shared) => shared,
            None => *own.variables.entry(variable).or_insert_with(|| self.declare(terms, variable)),
        }
    }

    pub fn shared_variables(&self, variables: &[VariableId]) -> Vec<VariableId> {
        variables.iter().map(|variable| self.shared.variables[variable]).collect()
    }

    pub fn number(&mut self, terms: &Terms, number: NumberId) -> NumberId {
        self.numbers.get(&terms[number]).copied().unwrap_or_else(|| {
            let id = NumberId(self.numbers.len() as u32);
            self.certificate.numbers.push(terms[number].to_string());
            self.numbers.insert(terms[number].clone(), id);
            id
        })
    }

    /// Where a term's new index is kept.
    fn slot<'r>(&'r mut self, own: &'r mut Renaming, term: TermId) -> &'r mut Option<TermId> {
        let (table, index) = match term.0.checked_sub(self.plan.terms.term_count()) {
            Some(index) => (&mut own.terms, index as usize),
            None => (&mut self.shared.terms, term.index()),
        };
        if table.len() <= index {
            table.resize(index + 1, None);
        }
        &mut table[index]
    }

    pub fn term(&mut self, terms: &Terms, own: &mut Renaming, term: TermId) -> TermId {
        if let Some(new) = *self.slot(own, term) {
            return new;
        }
        let node = match with_operands(&terms[term], |operand| self.term(terms, own, operand)) {
            Term::Variable(variable) => Term::Variable(self.variable(terms, own, variable)),
            Term::Number(number) => Term::Number(self.number(terms, number)),
            Term::Apply(function, arguments) => Term::Apply(self.functions[&function], arguments),
            node => node,
        };
        let table = &mut self.certificate.terms;
        let new = *self.terms.entry(node).or_insert_with_key(|node| {
            table.push(node.clone());
            TermId(table.len() as u32 - 1)
        });
        *self.slot(own, term).insert(new)
    }

    pub fn shared_term(&mut self, term: TermId) -> TermId {
        self.term(&self.plan.terms, &mut Renaming::default(), term)
    }

    /// The conjunction of terms of the plan, grouped to the left.
    pub fn conjunction(&mut self, conjuncts: impl IntoIterator<Item = TermId>) -> TermId {
        let mut scratch = Terms::extending(self.plan.terms.clone());
        let conjunction = scratch.all(conjuncts);
        self.term(&scratch, &mut Renaming::default(), conjunction)
    }

    /// The index of a statement whose parts are in the certificate.
    pub fn statement(&mut self, statement: Statement) -> StatementId {
        let table = &mut self.certificate.derivation.statements;
        *self.statements.entry(statement).or_insert_with_key(|statement| {
            table.push(statement.clone());
            StatementId(table.len() as u32 - 1)
        })
    }

    pub fn step(&mut self, conclusion: Formula, rule: Rule) -> StepId {
        self.certificate.derivation.steps.push(Step { conclusion, rule });
        StepId(self.certificate.derivation.steps.len() as u32 - 1)
    }

    /// The statement with the plan's variables, and with these images of its terms and parts.
    pub fn renamed(
        &mut self,
        statement: &Statement,
        mut term: impl FnMut(&mut Self, TermId) -> TermId,
        part: impl Fn(StatementId) -> StatementId,
    ) -> StatementId {
        use Statement::*;
        let mut all = |tables: &mut Self, terms: &[TermId]| {
            terms.iter().map(|&it| term(tables, it)).collect::<Vec<_>>()
        };
        let renamed = match *statement {
            Skip => Skip,
            Assign(ref pairs) => {
                let (targets, values): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
                Assign(
                    self.shared_variables(&targets).into_iter().zip(all(self, &values)).collect(),
                )
            }
            Update(element, value) => Update(all(self, &[element])[0], all(self, &[value])[0]),
            Sequence(first, second) => Sequence(part(first), part(second)),
            Conditional(guard, then, otherwise) => {
                Conditional(all(self, &[guard])[0], part(then), part(otherwise))
            }
            Failure(guard, body) => Failure(all(self, &[guard])[0], part(body)),
            While(guard, body) => While(all(self, &[guard])[0], part(body)),
            Block(assignment, body) => Block(part(assignment), part(body)),
            MethodCall(method, ref arguments) => MethodCall(method, all(self, arguments)),
            ProcedureCall(procedure, ref arguments) => {
                ProcedureCall(procedure, all(self, arguments))
            }
        };
        self.statement(renamed)
    }
}
