//! The instances of generic functions and lemmas.
//!
//! A generic declaration is first checked at its own type parameters, of which nothing is known. That
//! finds its errors, once. Each use at other types then makes an instance, whose body is checked
//! later, and may ask for more instances.

use super::{Checker, Written, error, walk};
use crate::limits;
use crate::tree::Name;
use hoarstone_format::FunctionId;
use hoarstone_program::LemmaId;
use hoarstone_source::{Diagnostic, Span};
use hoarstone_typed::*;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Logical {
    Function(FunctionId),
    Lemma(LemmaId),
}

#[derive(Default)]
pub(super) struct Instances {
    list: Vec<Instance>,
    known: FxHashMap<(Logical, Vec<Basic>), Logical>,
    /// How many of the list have had their bodies checked.
    checked: usize,
    /// The one whose body is being checked.
    current: Option<usize>,
}

#[derive(Clone)]
struct Instance {
    /// The declaration at its own type parameters.
    general: Logical,
    id: Logical,
    arguments: Vec<Basic>,
    /// The instance whose body asked for it.
    cause: Option<usize>,
}

/// Whether a chain of instances of one declaration has grown so often that it will not stop.
/// `f<T>` may well use `f<seq<int>>`, so growing once shows nothing.
pub(super) fn keeps_growing(earlier_sizes: impl Iterator<Item = usize>, size: usize) -> bool {
    let smaller: std::collections::BTreeSet<_> = earlier_sizes.filter(|&it| it < size).collect();
    smaller.len() >= 3
}

pub(super) fn endless(name: Name) -> Diagnostic {
    error("generic", format!("`{}` needs itself at ever larger types", name.text), name.span)
        .note("each list of type arguments makes an instance of its own, and these have no end")
        .help("let it use itself only with its own type parameters")
}

impl<'s> Checker<'s> {
    /// The types that stand for these parameters in the declaration itself.
    pub(super) fn type_parameters(&mut self, names: &[Name<'s>]) -> Vec<Basic> {
        self.check_distinct(names.iter().copied());
        let parameter = |name: &Name| {
            // One that hides a type gets another name, so that messages and certificates tell them apart.
            let is_taken = |text: &str| {
                self.classes.contains_key(text)
                    || self.datatypes.written.contains_key(text)
                    || text != name.text && names.iter().any(|other| other.text == text)
            };
            let mut text = name.text.to_owned();
            while is_taken(&text) {
                text = format!("{text}_{}", name.text);
            }
            self.value_type(Shape::Parameter(text.into()), name.span)
        };
        names.iter().map(parameter).collect()
    }

    pub(super) fn with_type_arguments<T>(
        &mut self,
        names: &[Name<'s>],
        types: &[Basic],
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let arguments = names.iter().map(|name| name.text).zip(types.iter().copied()).collect();
        let outer = std::mem::replace(&mut self.type_arguments, arguments);
        let result = inner(self);
        self.type_arguments = outer;
        result
    }

    fn sizes(&self, types: &[Basic]) -> usize {
        types.iter().map(|&ty| self.size_of(ty)).sum()
    }

    /// The instance that serves for these type arguments. Classes count as `object` wherever the
    /// signature allows, so that what is known of `reversed<Shape>` is known of `reversed<Square>`.
    pub(super) fn instance(
        &mut self,
        general: Logical,
        arguments: &[Basic],
        span: Span,
    ) -> Option<Logical> {
        if arguments.is_empty() {
            return Some(general);
        }
        let signature = self.signature_of(general);
        let parameters = &signature.type_parameters;
        let mut erased: Vec<_> = arguments.iter().map(|&ty| self.erased(ty, span)).collect();
        for ty in signature.parameters.iter().map(|it| &it.1).chain(&signature.result) {
            let exact = self.substituted(ty, parameters, arguments, span);
            let loose = self.substituted(ty, parameters, &erased, span);
            if !self.fits(&exact, &loose) {
                erased = arguments.iter().map(|&ty| self.widened(ty, span)).collect();
                break;
            }
        }
        if erased == *parameters {
            return Some(general);
        }
        let known = self.instances.known.get(&(general, erased.clone())).copied();
        known.or_else(|| self.add_instance(general, parameters, erased, span))
    }

    fn add_instance(
        &mut self,
        general: Logical,
        parameters: &[Basic],
        arguments: Vec<Basic>,
        span: Span,
    ) -> Option<Logical> {
        let Instances { list, current, .. } = &self.instances;
        let causes = std::iter::successors(*current, |&index| list[index].cause);
        let earlier = causes.map(|index| &list[index]).filter(|it| it.general == general);
        let (name, mut locals) = match general {
            Logical::Function(id) => {
                let function = &self.program.functions[id.index()];
                (function.name.clone(), function.locals.clone())
            }
            Logical::Lemma(id) => {
                let lemma = &self.program.lemmas[id.0 as usize];
                (lemma.name.clone(), lemma.locals.clone())
            }
        };
        if keeps_growing(earlier.map(|it| self.sizes(&it.arguments)), self.sizes(&arguments)) {
            self.report(endless((&name).into()));
            return None;
        }
        if list.len() >= limits::INSTANCES {
            let message =
                format!("there are more than {} instances of generic declarations", list.len());
            self.report_limit(error("limit", message, span));
            return None;
        }
        locals.retain(|local| local.kind == LocalKind::Parameter);
        for local in &mut locals {
            local.ty = self.substituted(&local.ty, parameters, &arguments, span);
        }
        let id = match general {
            Logical::Function(id) => {
                let result = self.program.functions[id.index()].result.clone();
                let result = self.substituted(&result, parameters, &arguments, span);
                Logical::Function(self.add_function(name, arguments.clone(), locals, result))
            }
            Logical::Lemma(id) => {
                let rewrite = self.program.lemmas[id.0 as usize].rewrite;
                Logical::Lemma(self.add_lemma(name, arguments.clone(), locals, rewrite))
            }
        };
        self.instances.known.insert((general, arguments.clone()), id);
        self.instances.list.push(Instance {
            general,
            id,
            arguments,
            cause: self.instances.current,
        });
        Some(id)
    }

    /// Checks the bodies of the instances that have been asked for, and adds those of `rewrite`
    /// lemmas, which nobody asks for.
    pub(super) fn complete_instances(&mut self, written: &Written<'s>) {
        self.check_instances(written);
        // A lemma about `f<T>` may mention `f<seq<T>>`, and must not be made for that in turn.
        let largest =
            self.value_types.iter().map(|&ty| self.size_of(Basic::Value(ty))).max().unwrap_or(0);
        loop {
            let count = self.instances.list.len();
            for index in 0..written.lemmas.len() {
                self.instantiate_rewrite(LemmaId(index as u32), largest);
            }
            if count == self.instances.list.len() {
                return;
            }
            self.check_instances(written);
        }
    }

    fn check_instances(&mut self, written: &Written<'s>) {
        while let Some(next) =
            self.instances.list.get(self.instances.checked).filter(|_| self.errors.is_empty())
        {
            self.instances.current = Some(self.instances.checked);
            self.instances.checked += 1;
            match (next.general, next.id) {
                (Logical::Function(general), Logical::Function(id)) => {
                    self.function(id, written.functions[general.index()]);
                }
                (Logical::Lemma(general), Logical::Lemma(id)) => {
                    self.lemma(id, written.lemmas[general.0 as usize]);
                }
                _ => unreachable!("an instance is of the kind of its declaration"),
            }
        }
        self.instances.current = None;
    }

    /// The declaration of which a function is an instance.
    fn general_of(&self, function: FunctionId) -> Option<Logical> {
        match self.callables.get(&self.program.functions[function.index()].name.text)? {
            super::Callable::Function(general) => Some(Logical::Function(*general)),
            _ => None,
        }
    }

    /// Makes a generic `rewrite` lemma for all types at which the program has its left side.
    fn instantiate_rewrite(&mut self, id: LemmaId, largest: usize) {
        let lemma = &self.program.lemmas[id.0 as usize];
        if !lemma.rewrite || lemma.type_arguments.is_empty() || !self.errors.is_empty() {
            return;
        }
        let (parameters, span) = (lemma.type_arguments.clone(), lemma.name.span);
        let mut solutions = vec![vec![None; parameters.len()]];
        for (patterns, candidates) in self.needs_of(walk::operands(&lemma.contract.ensures[0])[0]) {
            let mut extended = Vec::new();
            for (solution, candidate) in
                solutions.iter().flat_map(|it| candidates.iter().map(move |c| (it, c)))
            {
                let mut solution = solution.clone();
                let mut pairs = patterns.iter().zip(candidate);
                if pairs
                    .all(|(&pattern, &ty)| self.matches(pattern, ty, &parameters, &mut solution))
                    && extended.len() <= limits::INSTANCES
                    && !extended.contains(&solution)
                {
                    extended.push(solution);
                }
            }
            solutions = extended;
        }
        for solution in solutions {
            let arguments: Option<Vec<_>> = solution.into_iter().collect();
            if let Some(arguments) =
                arguments.filter(|all| all.iter().all(|&it| self.size_of(it) < largest.max(2)))
            {
                self.instance(Logical::Lemma(id), &arguments, span);
            }
        }
    }

    /// For each generic function or type in a term, its type arguments there, and those of each of
    /// its instances.
    fn needs_of(&self, term: &Expr) -> Vec<(Vec<Basic>, Vec<Vec<Basic>>)> {
        let arguments = |id: FunctionId| self.program.functions[id.index()].type_arguments.clone();
        let need = |part: &Expr| match part.form {
            Form::Apply(id, _) if !arguments(id).is_empty() => {
                let general @ Logical::Function(first) = self.general_of(id)? else { return None };
                let others = self.instances.list.iter().filter(|it| it.general == general);
                let all = others.map(|it| it.arguments.clone()).chain([arguments(first)]);
                Some((arguments(id), all.collect()))
            }
            Form::Operation(_, ty, _)
            | Form::Construct(ty, ..)
            | Form::Select(_, ty, ..)
            | Form::BuiltBy(_, ty, _) => {
                let all = self.value_types.iter().map(|&ty| vec![Basic::Value(ty)]);
                Some((vec![Basic::Value(ty)], all.collect()))
            }
            _ => None,
        };
        let (functions, types): (Vec<_>, Vec<_>) =
            walk::parts(term).partition(|part| matches!(part.form, Form::Apply(..)));
        functions.into_iter().chain(types).filter_map(need).collect()
    }

    /// Whether the pattern has the sort of the type, once the parameters in it have the types of
    /// the solution. Those that have none yet get one.
    fn matches(
        &self,
        pattern: Basic,
        ty: Basic,
        parameters: &[Basic],
        solution: &mut [Option<Basic>],
    ) -> bool {
        if let Some(index) = parameters.iter().position(|&it| it == pattern) {
            return solution[index].get_or_insert(ty).sort() == ty.sort();
        }
        match self.corresponding(pattern, ty) {
            Some(pairs) => pairs.into_iter().all(|(a, b)| self.matches(a, b, parameters, solution)),
            None => pattern.sort() == ty.sort(),
        }
    }
}
