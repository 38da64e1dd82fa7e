//! The clauses and bodies of functions, lemmas, routines and theorems.

use super::matches::conjunction;
use super::{Checker, Scope, Setting, Written, error};
use crate::tree;
use hoarstone_format::{FunctionId, Operator};
use hoarstone_program::{LemmaId, RoutineId};
use hoarstone_typed::*;
use std::mem::take;

impl<'s> Checker<'s> {
    pub(super) fn check_bodies(&mut self, written: &Written<'s>) {
        for (index, function) in written.functions.iter().enumerate() {
            self.function(FunctionId::at(index), function);
        }
        for (index, lemma) in written.lemmas.iter().enumerate() {
            self.lemma(LemmaId(index as u32), lemma);
        }
        for (class, written) in self.written_classes.clone() {
            self.invariant(class, written);
        }
        // A call needs the givens of its callees, which may be inherited, also from an interface.
        let mut routines = self.routines_by_class();
        routines.sort_by_key(|&id| match self.program.routine(id).class {
            Some(class) if self.is_interface(class) => self.program.class(class).implements.len(),
            _ => usize::MAX,
        });
        for id in routines {
            self.routine_clauses(id, &written.routines[id.0 as usize].clauses);
        }
        self.link_implementations();
        for (index, routine) in written.routines.iter().enumerate() {
            self.routine_body(RoutineId(index as u32), &routine.body);
        }
        // These turn out to run on objects of more classes, so their calls on `this` reach more.
        for id in self.called_through_super.clone() {
            self.routine_body(id, &written.routines[id.0 as usize].body);
        }
        for theorem in &written.theorems {
            self.enter(Vec::new(), Setting::Code);
            let requires = self.in_setting(Setting::Entry, |c| c.formula(&theorem.requires));
            let body = self.statements(&theorem.body);
            let ensures = self.in_setting(Setting::Assertion, |c| c.formula(&theorem.ensures));
            let (name, locals) = (theorem.name.into(), take(&mut self.scope.locals));
            self.program.theorems.push(Theorem { name, locals, requires, body, ensures });
        }
    }

    fn enter(&mut self, locals: Vec<Local>, setting: Setting) {
        self.scope = Scope { setting, ..Scope::default() };
        // In reverse, so that an override's parameters hide the givens that it inherits.
        for (index, local) in locals.iter().enumerate().rev() {
            self.scope
                .visible
                .entry(local.name.text.clone())
                .or_default()
                .push(LocalId(index as u32));
        }
        self.scope.locals = locals;
    }

    fn enter_routine(&mut self, id: RoutineId, setting: Setting) {
        self.enter(self.program.routine(id).locals.clone(), setting);
        (self.scope.routine, self.scope.class) = (Some(id), self.program.routine(id).class);
    }

    fn routine_body(&mut self, id: RoutineId, written: &[tree::Statement<'s>]) {
        self.program.routines[id.0 as usize].locals.retain(|local| local.kind != LocalKind::Block);
        self.enter_routine(id, Setting::Code);
        let body = match self.program.routine(id).kind {
            RoutineKind::Constructor => self.constructor_body(id, written),
            _ => self.statements(written),
        };
        let routine = &mut self.program.routines[id.0 as usize];
        (routine.body, routine.locals) = (body, take(&mut self.scope.locals));
    }

    /// Makes one predicate of the invariants that a class declares.
    fn invariant(&mut self, class: ClassId, written: &tree::Class<'s>) {
        self.enter(Vec::new(), Setting::Logic);
        self.scope.class = Some(class);
        let clauses = written.members.iter().filter_map(|member| match &member.item {
            tree::Item::Invariant(formula) => Some(self.formula(formula)),
            _ => None,
        });
        let clauses: Vec<_> = clauses.collect();
        let Some(span) = clauses.first().map(|clause| clause.span) else { return };
        let name = Name { text: format!("{}_invariant", written.name.text).into(), span };
        let id = self.add_function(name, Vec::new(), Vec::new(), Basic::Bool.into());
        self.program.functions[id.index()].body = conjunction(clauses).expect("there is a clause");
        self.program.classes[class.0 as usize].invariant = Some(id);
    }

    pub(super) fn function(&mut self, id: FunctionId, function: &tree::Function<'s>) {
        let Function { locals, result, type_arguments, .. } =
            self.program.functions[id.index()].clone();
        self.enter(locals, Setting::Logic);
        self.with_type_arguments(&function.type_parameters, &type_arguments, |it| {
            let Some(contract) = it.logical_contract("function", &function.clauses) else { return };
            let (decreases, body) =
                (it.measure(&function.clauses.decreases), it.expect(&function.body, &result));
            let typed = &mut it.program.functions[id.index()];
            (typed.contract, typed.decreases, typed.body) = (contract, decreases, body);
        });
    }

    pub(super) fn lemma(&mut self, id: LemmaId, lemma: &tree::Lemma<'s>) {
        let Lemma { locals, type_arguments, .. } = self.program.lemmas[id.0 as usize].clone();
        self.enter(locals, Setting::Logic);
        self.scope.is_proof = true;
        self.with_type_arguments(&lemma.type_parameters, &type_arguments, |it| {
            let Some(contract) = it.logical_contract("lemma", &lemma.clauses) else { return };
            if lemma.rewrite {
                it.check_equation(lemma);
            }
            let (decreases, body) =
                (it.measure(&lemma.clauses.decreases), it.statements(&lemma.body));
            let typed = &mut it.program.lemmas[id.0 as usize];
            (typed.contract, typed.decreases, typed.body, typed.locals) =
                (contract, decreases, body, take(&mut it.scope.locals));
        });
    }

    /// The contract of a function or a lemma. There is none if its names would be unknown.
    fn logical_contract(&mut self, kind: &str, clauses: &tree::Clauses<'s>) -> Option<Contract> {
        if let Some(given) = clauses.givens.first() {
            let error = error("misplaced", format!("a {kind} has no `given`"), given.name.span);
            self.report(error.help("make it a parameter"));
            return None;
        }
        if let Some((span, _)) = clauses.modifies {
            self.report(error(
                "misplaced",
                format!("a {kind} changes nothing, so it has no `modifies`"),
                span,
            ));
        }
        let (requires, ensures) =
            (self.formulas(&clauses.requires), self.formulas(&clauses.ensures));
        Some(Contract { requires, ensures, modifies: None })
    }

    fn check_equation(&mut self, lemma: &tree::Lemma) {
        let span = match &lemma.clauses.ensures[..] {
            [] => lemma.name.span,
            [only] => match &only.form {
                tree::Form::Compare(_, rest) if matches!(rest[..], [(Relation::Equal, _)]) => {
                    return;
                }
                tree::Form::Binary(Operator::Equal, _) => return,
                _ => only.span,
            },
            [_, second, ..] => second.span,
        };
        let help = "write `ensures left = right`, and put any condition in `requires`";
        self.report(
            error("rewrite", "a rewrite lemma ensures exactly one equation", span).help(help),
        );
    }

    fn routine_clauses(&mut self, id: RoutineId, clauses: &tree::Clauses<'s>) {
        self.enter_routine(id, Setting::Entry);
        let is_constructor = self.program.routine(id).kind == RoutineKind::Constructor;
        let mut contract = (is_constructor || clauses.is_contract()).then(|| Contract {
            requires: self.formulas(&clauses.requires),
            modifies: clauses.modifies.as_ref().map(|(span, places)| self.modifies(*span, places)),
            ensures: self.in_setting(Setting::Assertion, |checker| {
                checker.scope.is_postcondition = true;
                checker.formulas(&clauses.ensures)
            }),
        });
        if let Some(contract) = contract.as_mut().filter(|_| is_constructor) {
            let span = self.program.routine(id).name.span;
            let own = self.every_field(self.class_of_this(), span).into_iter();
            let modifies = contract.modifies.get_or_insert(Modifies { span, places: Vec::new() });
            modifies
                .places
                .extend(own.map(|field| (field, Owners::One(Expr { span, form: Form::This }))));
        }
        self.program.routines[id.0 as usize].contract = contract;
        if let Some(above) = self.overridden(id)
            && self.keeps_signature(id, above)
        {
            self.program.link_override(id, above);
        }
        if !is_constructor {
            self.inherit_promise(id);
        }
        if self.is_abstract(id) {
            self.program.routines[id.0 as usize].contract.get_or_insert_default();
        }
        // Only now are the inherited givens in scope.
        self.enter_routine(id, Setting::Entry);
        if let Some(own) = self.measure(&clauses.decreases) {
            self.program.routines[id.0 as usize].decreases = Some(own);
        }
    }

    pub(super) fn measure(&mut self, measure: &Option<tree::Measure<'s>>) -> Option<Measure> {
        let tree::Measure { span, components } = measure.as_ref()?;
        Some(Measure {
            span: *span,
            components: components.iter().map(|c| self.component(c)).collect(),
        })
    }

    /// An integer, or a value that counts by its size.
    fn component(&mut self, written: &tree::Expr<'s>) -> Expr {
        let (component, ty) = self.infer(written);
        if matches!(self.shape_of(&ty), None | Some((_, Shape::Parameter(_)))) {
            self.check_fit(&ty, &Basic::Int.into(), written.span);
        }
        component
    }
}
