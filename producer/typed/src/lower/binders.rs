//! `lambda` and `:|`, each as a function of its own.
//!
//! `lambda i :: a[i] + k` becomes `lambda(a, k)`, with the lemma `lambda(x, y)[i] = x[i] + y`. So the
//! prover meets no binder but `forall` and `exists`, and binders of one shape are one function.

use super::Lowering;
use super::auxiliary::Label;
use hoarstone_format::{FunctionId, Quantifier, Term, TermId};
use hoarstone_program::*;
use hoarstone_terms::{Meaning, Terms};
use rustc_hash::FxHashMap;

/// The function and the lemma of each lifted body.
pub(super) type Binders = FxHashMap<TermId, (FunctionId, LemmaId)>;

/// Whether the term, under `depth` quantifiers, refers to one of them.
fn refers_within(terms: &Terms, term: TermId, depth: u32) -> bool {
    let (mut pending, mut seen) = (vec![(term, 0)], rustc_hash::FxHashSet::default());
    while let Some((term, inner)) = pending.pop() {
        if terms.loose(term) <= inner || !seen.insert((term, inner)) {
            continue;
        }
        if terms.loose(term) <= inner + depth {
            return true;
        }
        let inner = inner + u32::from(matches!(terms[term], Term::Quantified(..)));
        pending.extend(terms[term].operands().iter().map(|&operand| (operand, inner)));
    }
    false
}

/// The term as it stands under `by` more quantifiers, or under fewer.
pub(super) fn shifted(terms: &mut Terms, term: TermId, by: i32) -> TermId {
    terms.replace(term, |terms, term, depth| match terms[term] {
        _ if terms.loose(term) <= depth => Some(term),
        Term::Bound(index, sort) => {
            Some(terms.intern(Term::Bound(index.strict_add_signed(by), sort)))
        }
        _ => None,
    })
}

impl Lowering<'_> {
    /// An application that stands for a `lambda` or a `choose`. Its arguments are the largest subterms
    /// that do not depend on the bound variable.
    pub(super) fn lifted(&mut self, binder: TermId, span: Span) -> TermId {
        self.lifted_with_lemma(binder, span).0
    }

    fn lifted_with_lemma(&mut self, binder: TermId, span: Span) -> (TermId, Option<LemmaId>) {
        // The pass that finds out what functions read needs only the log.
        if self.function_state.is_none() {
            return (binder, None);
        }
        let captured = |terms: &mut Terms, term: TermId, depth: u32| {
            let is_constant =
                matches!(terms[term], Term::Number(_) | Term::Boolean(_) | Term::Null);
            let is_outer = depth > 0 && !is_constant && !refers_within(terms, term, depth);
            is_outer.then(|| shifted(terms, term, -(depth as i32)))
        };
        let mut arguments = Vec::new();
        self.terms.replace(binder, |terms, term, depth| {
            let argument = captured(terms, term, depth)?;
            arguments.extend((!arguments.contains(&argument)).then_some(argument));
            Some(term)
        });
        let parameters = arguments
            .iter()
            .enumerate()
            .map(|(at, &it)| self.argument("captured", at, self.terms.sort(it)));
        let parameters = Vec::from_iter(parameters);
        let body = self.terms.replace(binder, |terms, term, depth| {
            let argument = captured(terms, term, depth)?;
            Some(terms.var(parameters[arguments.iter().position(|&it| it == argument)?]))
        });
        let (function, lemma) = self.binders.get(&body).copied().unwrap_or_else(|| {
            let is_lambda = matches!(self.terms[body], Term::Quantified(Quantifier::Lambda, ..));
            let label = Label::new(if is_lambda { "lambda" } else { "chosen" }, span);
            let function =
                self.declare_function(label, parameters, self.terms.sort(body), Meaning::Binder);
            self.terms.definition_mut(function).body = body;
            let lemma = self.binder_lemma(function, span);
            let lifted = (function, self.add_lemma(lemma));
            self.binders.insert(body, lifted);
            lifted
        });
        (self.terms.apply(function, &arguments), Some(lemma))
    }

    fn binder_lemma(&mut self, function: FunctionId, span: Span) -> Lemma {
        let (own, mut parameters) =
            (self.own_application(function), self.terms[function].parameters.clone());
        let Term::Quantified(quantifier, sort, body) = self.terms[self.terms[function].body] else {
            unreachable!("the body is a binder");
        };
        let (requires, ensures, trigger) = if quantifier == Quantifier::Lambda {
            parameters.push(self.argument("subscript", 0, sort));
            let subscript = self.terms.var(parameters[parameters.len() - 1]);
            let (element, value) =
                (self.terms.read(own, subscript), self.terms.opened(body, &[subscript]));
            (None, self.terms.equal(element, value), element)
        } else {
            let exists = self.terms.intern(Term::Quantified(Quantifier::Exists, sort, body));
            (Some(exists), self.terms.opened(body, &[own]), own)
        };
        let condition = |term| Condition { term, span, source: Source::Model };
        Lemma {
            name: self.terms[function].name.clone(),
            span,
            parameters,
            requires: requires.into_iter().map(condition).collect(),
            ensures: vec![condition(ensures)],
            decreases: None,
            body: Vec::new(),
            trigger: Some(vec![trigger]),
            basis: Basis::Binder(function),
        }
    }

    /// `ghost local x̄ :| formula`, around the statements in its scope. The values are picked one by
    /// one, each such that the later ones exist.
    pub(super) fn choice(
        &mut self,
        locals: &[crate::LocalId],
        formula: &crate::Expr,
        scope: impl FnOnce(&mut Self) -> Vec<Statement>,
    ) -> Vec<Statement> {
        let span = formula.span;
        let variables = Vec::from_iter(locals.iter().map(|it| self.body.variables[it.0 as usize]));
        let written = self.ghostly(|lowering| lowering.term(formula));
        let typed = locals.iter().zip(&variables).filter_map(|(local, &variable)| {
            self.chosen_typing(variable, &self.body.locals[local.0 as usize].ty)
        });
        let typed = Vec::from_iter(typed);
        let formula = self.terms.all(typed.into_iter().chain([written]));
        let mut statements = scope(self);
        for (position, &variable) in variables.iter().enumerate().rev() {
            let later =
                self.terms.quantify(Quantifier::Exists, &variables[position + 1..], formula);
            let binder = self.terms.quantify(Quantifier::Choice, &[variable], later);
            let (value, lemma) = self.lifted_with_lemma(binder, span);
            let (arguments, assuming) = (self.terms[value].operands().to_vec(), Terms::TRUE);
            let known = lemma.map(|lemma| Action::Use { lemma, arguments, assuming });
            let block = Action::Block { locals: vec![(variable, value)], body: statements };
            statements =
                known.into_iter().chain([block]).map(|action| Statement { span, action }).collect();
        }
        let term = self.terms.quantify(Quantifier::Exists, &variables, formula);
        let action = Action::Assert(vec![Condition { term, span, source: Source::Choosable }]);
        statements.insert(0, Statement { span, action });
        statements
    }
}
