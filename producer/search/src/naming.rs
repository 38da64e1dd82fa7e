//! The way from symbolic terms back to what the source can say.
//!
//! Goals and facts speak of symbolic values, but an invariant must speak of variables. If at a loop's
//! head `i` has the value `i₁` and `k` has `n₀ + 1`, then `i₁ < n₀` is named `i < k - 1`.

use crate::collections::{as_operation, as_read, count};
use crate::formulas::{at, contains};
use crate::{Problem, Set, Values};
use hoarstone_format::{Kind, Operator, Term, TermId, VariableId};
use hoarstone_program::{Program, Role};
use hoarstone_terms::{LinearTerm, Meaning, Operation, Terms};
use hoarstone_typed::Objects;
use rustc_hash::FxHashMap;

/// Higher terms are no use as hints, and may be huge when written out.
const HIGHEST: u32 = 16;

/// For some symbolic values, a source term that has that value.
pub struct Naming<'a> {
    names: FxHashMap<TermId, TermId>,
    program: &'a Program,
    frozen: Option<&'a FxHashMap<VariableId, VariableId>>,
}

impl<'a> Naming<'a> {
    /// Earlier names are preferred.
    pub fn new(
        program: &'a Program,
        terms: &mut Terms,
        names: &Set<VariableId>,
        values: &Values,
    ) -> Naming<'a> {
        let (mut naming, mut shifted) = (FxHashMap::default(), Vec::new());
        for &name in names.iter().chain(&Objects::of(program).allocation_variables()) {
            let name = terms.var(name);
            let value = at(terms, values, name);
            if !matches!(terms[value], Term::Number(_) | Term::Boolean(_) | Term::Null) {
                naming.entry(value).or_insert(name);
            }
            let sum = LinearTerm::of(terms, value);
            if let Some(part) = sum.sole_part() {
                shifted.push((part, LinearTerm::part(name).shifted(-sum.constant).term(terms)));
            }
        }
        for (value, name) in shifted {
            naming.entry(value).or_insert(name);
        }
        Naming { names: naming, program, frozen: None }
    }

    /// Also names the length that an array had at any other moment, since that never changes.
    pub fn with_lengths(self, problem: &'a Problem) -> Naming<'a> {
        Naming { frozen: Some(&problem.frozen), ..self }
    }

    fn length(&self, terms: &mut Terms, term: TermId) -> Option<TermId> {
        let counted = as_operation(terms, Operation::Count, term)?[0];
        let [mut version, array] = terms.as_binary(Operator::Read, counted)?;
        while let Term::Store([earlier, ..]) | Term::Conditional([_, earlier, _]) = terms[version] {
            version = earlier;
        }
        let version = terms.as_variable(version)?;
        let field = self.frozen?.get(&version).map_or(self.program.present(version), |&it| it);
        (self.program.role(field) == Some(Role::Elements)).then_some(())?;
        let (field, array) = (terms.var(field), self.name(terms, array)?);
        let elements = terms.read(field, array);
        count(terms, elements)
    }

    /// The source term with this symbolic value, if there is one.
    pub fn name(&self, terms: &mut Terms, value: TermId) -> Option<TermId> {
        let mut is_named = true;
        let named = terms.replace(value, |terms, term, _| {
            let name = self.names.get(&term).copied().or_else(|| self.length(terms, term));
            let is_write = |it| as_operation(terms, Operation::Update, it).is_some();
            let is_symbolic = matches!(terms[term], Term::Variable(_) | Term::Store(_))
                || as_read(terms, term).is_some_and(|[within, _]| is_write(within));
            is_named &= name.is_some() || !is_symbolic;
            name.or((!is_named).then_some(term))
        });
        (is_named && terms.height(named) <= HIGHEST && can_be_written(self.program, terms, named))
            .then_some(named)
    }

    /// The largest closed parts of the values that have names.
    pub fn parts(&self, terms: &mut Terms, values: &[TermId]) -> Vec<TermId> {
        let (mut pending, mut seen) =
            (Vec::from_iter(values.iter().rev().copied()), Set::default());
        let mut named = Vec::new();
        while let Some(value) = pending.pop() {
            if seen.insert(value) {
                let is_small = terms.loose(value) == 0 && terms.height(value) <= 2 * HIGHEST;
                match is_small.then(|| self.name(terms, value)).flatten() {
                    Some(name) => named.push(name),
                    None => pending.extend(terms[value].operands().iter().rev()),
                }
            }
        }
        named
    }
}

/// Whether a term may stand in a hint: it has nothing that the source cannot name, and shows the encoding of objects only as `is`, `allocated`
/// or `fresh`, and only of something that depends on a bound variable. Of a variable's own object,
/// the translation's invariants and the fitted atoms say all that is needed.
pub fn can_be_written(program: &Program, terms: &Terms, term: TermId) -> bool {
    let is_hidden = |it| match terms[it] {
        Term::Variable(variable) => is_hidden_local(program, terms, variable),
        Term::Apply(function, _) => terms[function].meaning == Meaning::Size,
        _ => false,
    };
    !contains(terms, term, is_hidden)
        && !Objects::of(program).is_exposed_in(terms, term, |test| terms.loose(test.object()) > 0)
}

/// Whether the translation has made the local, as it does the flag of a `break`.
pub fn is_hidden_local(program: &Program, terms: &Terms, variable: VariableId) -> bool {
    terms[variable].kind == Kind::Local && program.role(variable) == Some(Role::Internal)
}
