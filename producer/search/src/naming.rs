//! The way from symbolic terms back to what the source can say.

use crate::{Set, Values, formulas::at};
use hoarstone_format::{Operator::*, Term, TermId, VariableId};
use hoarstone_program::Program;
use hoarstone_terms::{LinearTerm, Terms};
use rustc_hash::FxHashMap;

/// Higher terms are no use as hints, and may be huge when written out.
const HIGHEST: u32 = 16;

/// For some symbolic values, a source term that has that value.
pub struct Naming {
    names: FxHashMap<TermId, TermId>,
    model: ObjectModel,
}

impl Naming {
    /// Earlier names are preferred.
    pub fn new(
        program: &Program,
        terms: &mut Terms,
        names: &Set<VariableId>,
        values: &Values,
    ) -> Naming {
        let (mut naming, mut shifted) = (FxHashMap::default(), Vec::new());
        let model = ObjectModel::new(program);
        for &name in names.iter().chain(model.creation.iter().flatten()) {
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
        Naming { names: naming, model }
    }

    /// The source term with this symbolic value, if there is one.
    pub fn name(&self, terms: &mut Terms, value: TermId) -> Option<TermId> {
        let mut is_named = true;
        let named = terms.replace(value, |terms, term, _| {
            let name = self.names.get(&term).copied();
            is_named &=
                name.is_some() || !matches!(terms[term], Term::Variable(_) | Term::Store(_));
            name.or((!is_named).then_some(term))
        });
        (is_named && terms.height(named) <= HIGHEST && self.model.is_spelt(terms, named))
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

/// The variables of the object model, which the source has no names for.
pub struct ObjectModel {
    tag: Option<VariableId>,
    /// `birth`, `count`, and `count` on entry.
    creation: Option<[VariableId; 3]>,
}

impl ObjectModel {
    pub fn new(program: &Program) -> ObjectModel {
        let creation =
            program.creation.and_then(|it| Some([it.birth, it.count, program.entry(it.count)?]));
        ObjectModel { tag: program.classes.as_ref().map(|classes| classes.tag), creation }
    }

    /// Whether the term shows the model only as `is`, `allocated` or `fresh` of something that
    /// depends on a bound variable, and as the classes that it passes to a function.
    pub fn is_spelt(&self, terms: &Terms, term: TermId) -> bool {
        let (mut is_spelt, mut roots) = (true, vec![term]);
        while !roots.is_empty() {
            terms.walk(std::mem::take(&mut roots), |term| {
                let object = self.tested(terms, term).filter(|&it| terms.loose(it) > 0);
                roots.extend(object);
                let is_hidden = terms
                    .as_variable(term)
                    .is_some_and(|it| self.creation.iter().flatten().any(|&x| x == it));
                is_spelt &=
                    !is_hidden && self.tag.and_then(|tag| owner(terms, term, tag)).is_none();
                object.is_none()
            });
        }
        is_spelt
    }

    /// The `e` of `e is C`, `allocated(e)` or `fresh(e)`.
    fn tested(&self, terms: &Terms, formula: TermId) -> Option<TermId> {
        let [first, second] = terms.as_binary(And, formula)?;
        let is = |term, variable| terms.as_variable(term) == Some(variable);
        let born = || {
            let ([birth, count, _], [left, right]) =
                self.creation.zip(terms.as_binary(AtMost, second))?;
            owner(terms, left, birth).filter(|_| is(right, count))
        };
        let tagged = || {
            let upper =
                terms.as_binary(And, second).and_then(|[_, it]| terms.as_binary(AtMost, it));
            let [left, class] = upper.or(terms.as_binary(Equal, second))?;
            terms.as_number(class).and(owner(terms, left, self.tag?))
        };
        match terms[first] {
            Term::Not(equation) => born()
                .or_else(tagged)
                .filter(|&it| terms.as_binary(Equal, equation) == Some([it, Terms::NULL])),
            Term::Binary(Less, [earlier, _]) => {
                born().filter(|_| self.creation.is_some_and(|it| is(earlier, it[2])))
            }
            _ => None,
        }
    }
}

/// The `e` of `e.field`.
fn owner(terms: &Terms, term: TermId, field: VariableId) -> Option<TermId> {
    let [array, owner] = terms.as_binary(Read, term)?;
    (terms.as_variable(array) == Some(field)).then_some(owner)
}
