//! The clauses and bodies of functions, lemmas, routines and theorems.

use super::{Checker, Scope, Setting, Written, error};
use crate::tree;
use hoarstone_format::Operator;
use hoarstone_program::{RoutineId, Span};
use hoarstone_typed::*;
use std::mem::take;

impl<'s> Checker<'s> {
    pub(super) fn check_bodies(&mut self, written: &Written<'_, 's>) {
        for (index, function) in written.functions.iter().enumerate() {
            self.function(index, function);
        }
        for (index, lemma) in written.lemmas.iter().enumerate() {
            self.lemma(index, lemma);
        }
        // A call needs the givens of its callees, which may be inherited.
        for id in self.routines_by_class() {
            self.routine_clauses(id, &written.routines[id.0 as usize].clauses);
        }
        for (index, routine) in written.routines.iter().enumerate() {
            self.enter_routine(RoutineId(index as u32), Setting::Code);
            self.program.routines[index].body = self.statements(&routine.body);
            self.program.routines[index].locals = take(&mut self.scope.locals);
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
        self.scope.routine = Some(id);
    }

    fn function(&mut self, index: usize, function: &tree::Function<'s>) {
        self.enter(self.program.functions[index].locals.clone(), Setting::Logic);
        let result = self.program.functions[index].result.value;
        self.program.functions[index].decreases = self.measure(&function.decreases);
        self.program.functions[index].body = self.expect(&function.body, &result.into());
    }

    fn lemma(&mut self, index: usize, lemma: &tree::Lemma<'s>) {
        self.enter(self.program.lemmas[index].locals.clone(), Setting::Logic);
        let clauses = &lemma.clauses;
        if let Some(given) = clauses.givens.first() {
            let error = error("misplaced", "a lemma has no `given`", given.name.span);
            return self.report(error.help("make it a parameter"));
        }
        if let Some((span, _)) = clauses.modifies {
            self.report(error(
                "misplaced",
                "a lemma changes nothing, so it has no `modifies`",
                span,
            ));
        }
        let (requires, ensures) =
            (self.formulas(&clauses.requires), self.formulas(&clauses.ensures));
        if lemma.rewrite {
            self.check_equation(lemma);
        }
        let (decreases, body) = (self.measure(&clauses.decreases), self.statements(&lemma.body));
        let typed = &mut self.program.lemmas[index];
        typed.contract = Contract { requires, ensures, modifies: None };
        (typed.decreases, typed.body, typed.locals) =
            (decreases, body, take(&mut self.scope.locals));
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
        let contract = clauses.is_contract().then(|| Contract {
            requires: self.formulas(&clauses.requires),
            modifies: clauses.modifies.as_ref().map(|(span, places)| self.modifies(*span, places)),
            ensures: self.in_setting(Setting::Assertion, |c| c.formulas(&clauses.ensures)),
        });
        self.program.routines[id.0 as usize].contract = contract;
        if let Some(above) = self.overridden(id)
            && self.keeps_signature(id, above)
        {
            self.program.link_override(id, above);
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
            components: components.iter().map(|c| self.integer(c)).collect(),
        })
    }

    fn modifies(&mut self, span: Span, written: &[tree::Place<'s>]) -> Modifies {
        let mut places = Vec::new();
        for place in written {
            match place {
                tree::Place::One(expr) => places.extend(self.place(expr)),
                tree::Place::Nothing(name) if self.names_state(name.text) => {
                    let form = tree::Form::Name(*name);
                    places.extend(self.place(&tree::Expr { span: name.span, height: 0, form }));
                }
                tree::Place::Nothing(_) => {}
                tree::Place::Every(name) => match self.fields.get(name.text) {
                    Some(fields) => {
                        places.extend(fields.iter().map(|&(_, field)| (field, Owners::All)))
                    }
                    None => self.no_such_field(*name, None),
                },
            }
        }
        Modifies { span, places }
    }

    fn place(&mut self, expr: &tree::Expr<'s>) -> Option<(DeclaredId, Owners)> {
        let (place, ty) = self.infer(expr);
        let help = match place.form {
            Form::Global(variable) => return Some((variable, Owners::All)),
            Form::Field(owner, field) => return Some((field, Owners::One(*owner))),
            _ if ty.value == Basic::Unknown => return None,
            Form::Index(..) => "list the whole array, and say in `ensures` which elements stay",
            _ if ty.value.sort() == Basic::OBJECT.sort() => {
                "list each field that may change, as in `o.f`"
            }
            Form::Local(_) => "parameters and results can always be assigned, so leave it out",
            _ => "write `x`, `e.f` or `*.f`",
        };
        self.report(
            error("place", "`modifies` lists global variables and fields", expr.span).help(help),
        );
        None
    }
}
