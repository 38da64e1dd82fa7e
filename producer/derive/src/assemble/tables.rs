//! The tables of the certificate being assembled. Only what something refers to gets in.

use crate::plan::Plan;
use hoarstone_format::*;
use hoarstone_program::renamed_sort;
use hoarstone_terms::{Definition, IBig, Meaning, Terms, with_operands};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where the entries of one table of terms have gone.
#[derive(Default)]
pub struct Renaming {
    terms: Vec<Option<TermId>>,
    variables: FxHashMap<VariableId, VariableId>,
}

/// Numbers the entries of a table of the plan in the order in which they are first mentioned.
#[derive(Default)]
pub struct Numbering {
    pub mentioned: Vec<usize>,
    numbers: FxHashMap<usize, usize>,
}

impl Numbering {
    fn number(&mut self, index: usize) -> usize {
        *self.numbers.entry(index).or_insert_with(|| {
            self.mentioned.push(index);
            self.mentioned.len() - 1
        })
    }
}

pub struct Tables<'a> {
    pub plan: &'a Plan<'a>,
    pub certificate: Certificate,
    shared: Renaming,
    pub functions: Numbering,
    pub datatypes: Numbering,
    terms: FxHashMap<Term, TermId>,
    numbers: FxHashMap<IBig, NumberId>,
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
            additions: Some(Additions::default()),
        };
        let (shared, functions, datatypes, terms, numbers, statements) = Default::default();
        let mut tables =
            Tables { plan, certificate, shared, functions, datatypes, terms, numbers, statements };
        // These would bring their datatypes with them, so they wait until they are mentioned.
        let is_supplied = |it: &&Definition| it.meaning != Meaning::Defined;
        let supplied = plan.terms.definitions().iter().filter(is_supplied);
        let waiting: FxHashSet<_> = supplied.flat_map(|it| &it.parameters).collect();
        // The checker passes over a subterm by the range of its variables. So those that programs
        // change come first, and those of the facts later.
        let mut order: Vec<_> = (0..plan.terms.variable_count()).map(VariableId).collect();
        order.retain(|it| !waiting.contains(it) || plan.program.entry(*it).is_some());
        order.sort_by_key(|variable| {
            plan.program.entry(*variable).is_none() && !plan.frozen_bound.contains(variable)
        });
        order.sort_by_key(|&variable| variable != VariableId::THIS);
        tables.shared_variable(VariableId::THIS);
        tables.shared_variables(&order);
        tables
    }

    pub fn additions(&mut self) -> &mut Additions {
        self.certificate.additions.get_or_insert_default()
    }

    pub fn sort(&mut self, sort: Sort) -> Sort {
        renamed_sort(sort, &mut |index| Sort::datatype(self.datatypes.number(index)))
    }

    /// Its definition is added by [`Tables::add_definitions`].
    pub fn function(&mut self, function: FunctionId) -> FunctionId {
        FunctionId::at(self.functions.number(function.index()))
    }

    /// Adds a variable that has a sort of the plan.
    pub fn declare(&mut self, variable: Variable) -> VariableId {
        let sort = self.sort(variable.sort);
        self.certificate.variables.push(Variable { sort, ..variable });
        VariableId(self.certificate.variables.len() as u32 - 1)
    }

    pub fn shared_variable(&mut self, variable: VariableId) -> VariableId {
        if let Some(&new) = self.shared.variables.get(&variable) {
            return new;
        }
        let new = self.declare(self.plan.terms[variable].clone());
        if self.plan.program.origins.get(variable.index()).is_some_and(|origin| origin.ghost) {
            self.additions().ghosts.push(new);
        }
        self.shared.variables.insert(variable, new);
        new
    }

    pub fn variable(
        &mut self,
        terms: &Terms,
        own: &mut Renaming,
        variable: VariableId,
    ) -> VariableId {
        if variable.0 < self.plan.terms.variable_count() {
            return self.shared_variable(variable);
        }
        *own.variables.entry(variable).or_insert_with(|| self.declare(terms[variable].clone()))
    }

    pub fn shared_variables(&mut self, variables: &[VariableId]) -> Vec<VariableId> {
        variables.iter().map(|&variable| self.shared_variable(variable)).collect()
    }

    pub fn number(&mut self, value: &IBig) -> NumberId {
        self.numbers.get(value).copied().unwrap_or_else(|| {
            let id = NumberId(self.numbers.len() as u32);
            self.certificate.numbers.push(value.to_string());
            self.numbers.insert(value.clone(), id);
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
            Term::Number(number) => Term::Number(self.number(&terms[number])),
            node => node,
        };
        let new = self.intern(node);
        *self.slot(own, term).insert(new)
    }

    /// The index of a term that still has the plan's function or sort, but all else from here.
    pub fn intern(&mut self, mut node: Term) -> TermId {
        match &mut node {
            Term::Apply(function, _) => *function = self.function(*function),
            Term::Bound(_, sort) | Term::Quantified(_, sort, _) => *sort = self.sort(*sort),
            _ => {}
        }
        let table = &mut self.certificate.terms;
        *self.terms.entry(node).or_insert_with_key(|node| {
            table.push(node.clone());
            TermId(table.len() as u32 - 1)
        })
    }

    pub fn logic_step(&mut self, step: LogicStep) -> LogicId {
        self.certificate.logic.push(step);
        LogicId(self.certificate.logic.len() as u32 - 1)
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
