//! Well-formedness of statements, declarations and claims; `var` and `change`.

use crate::limits::{Budget, Work};
use crate::rejection::{Check, Locate, Place, Rejection, Side, require};
use crate::terms::{Level, Terms, check_name, distinct};
use crate::walk::Walker;
use hoarstone_format::*;
use std::collections::BTreeMap;
use std::ops::Index;

/// The statements, declarations and claims of one derivation, known to be well formed.
pub struct Program<'a> {
    pub terms: &'a Terms<'a>,
    pub side: Side,
    pub system: System,
    pub derivation: &'a Derivation,
    /// The highest variable that occurs in each statement.
    highest: Vec<VariableId>,
    /// Whether each statement ends, does not fail, and changes only ghosts.
    ghostly: Vec<bool>,
    /// `var(D)`, by index.
    in_declarations: Vec<bool>,
}

/// How many enclosing blocks bind each variable.
type Scope = BTreeMap<VariableId, usize>;

fn binds(scope: &Scope, variable: &VariableId) -> bool {
    scope.get(variable).is_some_and(|&blocks| blocks > 0)
}

/// Enters a block with these locals if `change` is 1, and leaves it if `change` is -1.
fn count_binders(scope: &mut Scope, locals: &[VariableId], change: isize) {
    for &local in locals {
        let blocks = scope.entry(local).or_default();
        *blocks = blocks.strict_add_signed(change);
    }
}

impl<'a> Program<'a> {
    pub fn new(
        terms: &'a Terms<'a>,
        budget: &Budget,
        side: Side,
        system: System,
        derivation: &'a Derivation,
    ) -> Result<Program<'a>, Rejection> {
        let work = Work::new(budget);
        let walker = &mut Walker::new(terms, &work);
        let (highest, ghostly, in_declarations) = Default::default();
        let mut program =
            Program { terms, side, system, derivation, highest, ghostly, in_declarations };
        for (index, statement) in derivation.statements.iter().enumerate() {
            let highest = program.check_statement(&work, statement);
            program.highest.push(highest.at(Place::Statement(side, index))?);
            let ghostly = program.check_erasure(statement);
            program.ghostly.push(ghostly.at(Place::Statement(side, index))?);
        }
        let mut in_declarations = vec![false; terms.certificate.variables.len()];
        for (index, declaration) in derivation.declarations.iter().enumerate() {
            let note = |variable: &VariableId| in_declarations[variable.index()] = true;
            let checked = program.check_declaration(walker, declaration, note);
            checked.at(Place::Declaration(side, index))?;
        }
        require(!derivation.claims.is_empty(), "there must be a claim").at(Place::Certificate)?;
        for (index, claim) in derivation.claims.iter().enumerate() {
            program.check_claim(walker, claim).at(Place::Claim(side, index))?;
        }
        Ok(Program { in_declarations, ..program })
    }

    /// Gives the highest variable in the statement.
    fn check_statement(&self, work: &Work, statement: &Statement) -> Check<VariableId> {
        let (terms, mut highest) = (self.terms, VariableId::THIS);
        for part in substatements(statement) {
            let part = self.highest.get(part.index()).ok_or("a substatement must be earlier")?;
            highest = highest.max(*part);
        }
        for expression in expressions(statement) {
            let is_basic = terms.closed(expression, Level::Assertion)?.is_basic();
            require(is_basic || terms.certificate.version() > 1, "this needs format 2")?;
            highest = highest.max(terms.extent(expression).highest);
        }
        match statement {
            Statement::Skip | Statement::Sequence(..) => {}
            Statement::Assign(pairs) => {
                let (targets, values): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
                terms.check_values(&targets, &values)?;
                let is_field =
                    |x: &VariableId| terms.certificate.variables[x.index()].kind == Kind::Field;
                require(!targets.iter().any(is_field), "a whole field cannot be assigned")?;
                highest = highest.max(*distinct(targets)?.last().ok_or("there must be a target")?);
            }
            &Statement::Update(element, value) => {
                self.updated(element).ok_or("the target must be a subscripted variable")?;
                let same = terms.sort(element) == terms.sort(value);
                require(same, "a value must have the sort of its variable")?;
            }
            Statement::Conditional(guard, ..)
            | Statement::Failure(guard, _)
            | Statement::While(guard, _) => terms.formula(*guard, Level::Assertion)?,
            &Statement::Block(assignment, _) => {
                let locals = self.locals(assignment).ok_or("a block must begin with `x̄ := t̄`")?;
                work.spend(locals.len())?;
                self.check_binders(&locals)?;
            }
            Statement::MethodCall(callee, arguments)
            | Statement::ProcedureCall(callee, arguments) => {
                let is_method = matches!(statement, Statement::MethodCall(..));
                let allowed = is_method == self.system.is_object_oriented();
                require(allowed, "this kind of call is not in the language of the system")?;
                let callee = self.derivation.declarations.get(callee.index());
                terms.check_values(&callee.ok_or("no such declaration")?.formals, arguments)?;
            }
        }
        Ok(highest)
    }

    /// Checks that the statement runs alike without its ghost parts, and tells whether it has no
    /// others. What gives a ghost its value, or only chooses among such assignments, is not run.
    fn check_erasure(&self, statement: &Statement) -> Check<bool> {
        let is_ghost = |variable| self.terms.certificate.is_ghost(variable);
        let ghostly = match statement {
            Statement::Skip | Statement::Sequence(..) | Statement::Block(..) => true,
            Statement::Conditional(..) => true,
            Statement::Assign(pairs) => pairs.iter().all(|&(target, _)| is_ghost(target)),
            Statement::Update(element, _) => self.updated(*element).is_some_and(is_ghost),
            Statement::Failure(..) | Statement::While(..) => false,
            Statement::MethodCall(..) | Statement::ProcedureCall(..) => false,
        } && substatements(statement).all(|part| self.ghostly[part.index()]);
        let feeds_ghost = |position: usize| match statement {
            Statement::Assign(pairs) => is_ghost(pairs[position].0),
            Statement::MethodCall(callee, _) | Statement::ProcedureCall(callee, _) => {
                is_ghost(self.derivation.declarations[callee.index()].formals[position])
            }
            _ => ghostly,
        };
        for (position, expression) in expressions(statement).into_iter().enumerate() {
            if !feeds_ghost(position) {
                self.terms.closed(expression, Level::Program)?;
            }
        }
        Ok(ghostly)
    }

    fn check_binders(&self, variables: &[VariableId]) -> Check {
        for &variable in variables {
            require(
                self.terms.variable(variable)?.kind == Kind::Local,
                "only a local can be bound",
            )?;
        }
        Ok(())
    }

    /// Notes the variables that occur in the declaration.
    fn check_declaration(
        &self,
        walker: &mut Walker,
        declaration: &Declaration,
        mut note: impl FnMut(&VariableId),
    ) -> Check {
        let Declaration { name, formals, body, changes } = declaration;
        check_name(name)?;
        self.check_binders(formals)?;
        let owned = !self.system.is_object_oriented() || formals.first() == Some(&VariableId::THIS);
        require(owned, "a method's first formal must be `this`")?;
        let formals = distinct(formals.clone())?;
        formals.iter().for_each(&mut note);
        self.check_scopes(walker, *body, &formals, note)?;
        require(changes.is_sorted(), "the changed variables must be in ascending order")?;
        let listed =
            |x: &VariableId| [&formals, changes].iter().any(|l| l.binary_search(x).is_ok());
        let complete = self.change(walker, *body)?.iter().all(listed);
        require(complete, "every variable that the body can change must be listed")
    }

    fn check_claim(&self, walker: &mut Walker, claim: &Claim) -> Check {
        check_name(&claim.name)?;
        self.check_formula(claim.formula)?;
        self.check_scopes(walker, claim.formula.statement, &[VariableId::THIS], |_| ())
    }

    pub fn check_formula(&self, formula: Formula) -> Check {
        self.terms.formula(formula.pre, Level::Assertion)?;
        self.terms.formula(formula.post, Level::Assertion)?;
        require(formula.statement.index() < self.highest.len(), "no such statement")
    }

    /// Blocks are dynamically scoped, which is as a reader expects only if no local occurs free.
    /// Notes the variables that occur in the statement.
    fn check_scopes(
        &self,
        walker: &mut Walker,
        root: StatementId,
        bound: &[VariableId],
        mut note: impl FnMut(&VariableId),
    ) -> Check {
        require(root.index() < self.highest.len(), "no such statement")?;
        self.scan(walker.work, root, |statement, scope| {
            let (read, written) = self.reads_and_writes(statement);
            let protected = self.system.is_object_oriented() && written.contains(&VariableId::THIS);
            require(!protected, "an object-oriented program must not assign `this`")?;
            let mut free = walker.free(&read)?;
            if let Statement::Assign(_) = statement {
                free.extend(&written);
            }
            for variable in &free {
                let in_scope = self.terms.variable(*variable)?.kind != Kind::Local
                    || bound.binary_search(variable).is_ok()
                    || binds(scope, variable);
                require(in_scope, "a local variable must not occur free")?;
            }
            free.iter().chain(&written).for_each(&mut note);
            Ok(())
        })
    }

    /// `change(S)`, with what the calls in `S` can change, in ascending order.
    pub fn change(&self, walker: &Walker, root: StatementId) -> Check<Vec<VariableId>> {
        let mut changed = Vec::new();
        self.scan(walker.work, root, |statement, scope| {
            let targets = match statement {
                Statement::Assign(pairs) => &pairs.iter().map(|&(target, _)| target).collect(),
                Statement::Update(element, _) => &Vec::from_iter(self.updated(*element)),
                Statement::MethodCall(callee, _) | Statement::ProcedureCall(callee, _) => {
                    &self.derivation.declarations[callee.index()].changes
                }
                _ => return Ok(()),
            };
            changed.extend(targets.iter().filter(|target| !binds(scope, target)));
            walker.work.spend(targets.len().strict_mul(4))
        })?;
        changed.sort_unstable();
        Ok(changed)
    }

    pub fn is_in_declarations(&self, variable: VariableId) -> bool {
        self.in_declarations[variable.index()]
    }

    /// Whether none of the variables, which are in ascending order, is in `var(D) ∪ var(S)`.
    pub fn avoids(
        &self,
        walker: &mut Walker,
        root: StatementId,
        variables: &[VariableId],
    ) -> Check<bool> {
        let mut absent = !variables.iter().any(|variable| self.in_declarations[variable.index()]);
        if variables.first().is_some_and(|&lowest| lowest <= self.highest[root.index()]) {
            self.scan(walker.work, root, |statement, _| {
                let (read, written) = self.reads_and_writes(statement);
                absent &= written.iter().all(|target| variables.binary_search(target).is_err());
                absent &= walker.avoid(&read, variables)?;
                Ok(())
            })?;
        }
        Ok(absent)
    }

    /// Visits every statement within `root`, but for the assignments that open blocks.
    fn scan(
        &self,
        work: &Work,
        root: StatementId,
        mut visit: impl FnMut(&Statement, &Scope) -> Check,
    ) -> Check {
        enum Task {
            Visit(StatementId),
            Leave(Vec<VariableId>),
        }
        let (mut scope, mut pending) = (Scope::new(), vec![Task::Visit(root)]);
        while let Some(task) = pending.pop() {
            match task {
                Task::Leave(bound) => count_binders(&mut scope, &bound, -1),
                Task::Visit(statement) => {
                    work.spend(4)?;
                    visit(&self[statement], &scope)?;
                    if let Statement::Block(assignment, body) = self[statement] {
                        let locals = self.locals(assignment).unwrap_or_default();
                        work.spend(locals.len().strict_mul(4))?;
                        count_binders(&mut scope, &locals, 1);
                        pending.extend([Task::Leave(locals), Task::Visit(body)]);
                    } else {
                        pending.extend(substatements(&self[statement]).map(Task::Visit));
                    }
                }
            }
        }
        Ok(())
    }

    /// The expressions of the statement itself, and the simple variables that it assigns or binds.
    fn reads_and_writes(&self, statement: &Statement) -> (Vec<TermId>, Vec<VariableId>) {
        match statement {
            Statement::Block(assignment, _) => self.reads_and_writes(&self[*assignment]),
            Statement::Assign(pairs) => {
                pairs.iter().map(|&(target, value)| (value, target)).unzip()
            }
            _ => (expressions(statement), Vec::new()),
        }
    }

    /// The `x̄` of `x̄ := t̄`.
    pub fn locals(&self, assignment: StatementId) -> Option<Vec<VariableId>> {
        let Statement::Assign(pairs) = &self[assignment] else { return None };
        Some(pairs.iter().map(|&(target, _)| target).collect())
    }

    /// The `a` of `a[t̄]`.
    pub fn updated(&self, element: TermId) -> Option<VariableId> {
        let (array, subscripts) = self.terms.element(element);
        let Term::Variable(array) = self.terms[array] else { return None };
        (!subscripts.is_empty()).then_some(array)
    }
}

impl Index<StatementId> for Program<'_> {
    type Output = Statement;

    fn index(&self, statement: StatementId) -> &Statement {
        &self.derivation.statements[statement.index()]
    }
}

pub fn substatements(statement: &Statement) -> impl Iterator<Item = StatementId> {
    let parts = match *statement {
        Statement::Sequence(a, b) | Statement::Conditional(_, a, b) | Statement::Block(a, b) => {
            [Some(a), Some(b)]
        }
        Statement::Failure(_, body) | Statement::While(_, body) => [Some(body), None],
        _ => [None, None],
    };
    parts.into_iter().flatten()
}

/// The expressions of the statement itself, without those of its substatements.
pub fn expressions(statement: &Statement) -> Vec<TermId> {
    match *statement {
        Statement::Skip | Statement::Sequence(..) | Statement::Block(..) => Vec::new(),
        Statement::Assign(ref pairs) => pairs.iter().map(|&(_, value)| value).collect(),
        Statement::Update(element, value) => vec![element, value],
        Statement::Conditional(guard, ..) | Statement::Failure(guard, _) => vec![guard],
        Statement::While(guard, _) => vec![guard],
        Statement::MethodCall(_, ref arguments) => arguments.clone(),
        Statement::ProcedureCall(_, ref arguments) => arguments.clone(),
    }
}
