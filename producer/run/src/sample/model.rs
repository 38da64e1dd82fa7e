//! A model of the prover as a sample.
//!
//! A model names only the elements that its formulas read. If it has `a[0] = 2` and `a[3] = 7`, a
//! precondition that `a` is sorted holds only if the elements between are filled in well.

use super::{Sample, Setting, completion::Completion};
use crate::{Value, objects::concrete_instances};
use hoarstone_format::{Sort, Term, VariableId};
use hoarstone_program::{ClassId, Program};
use hoarstone_prover::{self as prover, Model};
use hoarstone_terms::{IBig, Terms};
use hoarstone_typed::Objects;

/// The longest gap between two subscripts that is filled in.
const LONGEST_GAP: usize = 32;

/// What stands in an array where a model says nothing. Quantifiers may care.
#[derive(Clone, Copy, PartialEq)]
pub enum Filling {
    /// The elements are left unset.
    Nothing,
    /// The element before, which keeps a sorted array sorted.
    Previous,
    /// The first element, which keeps a constant array constant.
    First,
}

impl Filling {
    pub const ALL: [Filling; 3] = [Filling::Nothing, Filling::Previous, Filling::First];
}

impl Sample {
    /// The values that a model gives to these variables.
    pub fn of_model(
        terms: &Terms,
        model: &Model,
        variables: &[VariableId],
        filling: Filling,
    ) -> Sample {
        let values: rustc_hash::FxHashMap<_, _> =
            model.variables.iter().map(|(id, it)| (*id, it)).collect();
        let mut sample = Sample::default();
        for &variable in variables {
            let truth = || model.formulas.get(&terms.find(&Term::Variable(variable))?);
            if let Some(value) = values.get(&variable) {
                let first = sample.0.len();
                let completion = Completion { terms, filling };
                sample.add(variable, &mut Vec::new(), terms[variable].sort, value, completion);
                let like = match filling {
                    _ if terms[variable].sort.is_basic() => None,
                    Filling::Nothing => None,
                    Filling::Previous => sample.0[first..].last(),
                    Filling::First => sample.0.get(first),
                };
                sample.0.extend(like.cloned().map(|like| Setting { subscripts: None, ..like }));
            } else if let Some(&truth) = truth() {
                sample.set(variable, Vec::new(), Value::Bool(truth));
            }
        }
        sample
    }

    fn add(
        &mut self,
        variable: VariableId,
        path: &mut Vec<Value>,
        sort: Sort,
        value: &prover::Value,
        completion: Completion,
    ) {
        let (prover::Value::Array(entries), Some((subscript, row))) = (value, sort.as_array())
        else {
            return self.set(variable, path.clone(), completion.value(sort, value));
        };
        let mut entries: Vec<_> = entries
            .iter()
            .map(|(at, element)| (completion.value(subscript, at), element))
            .collect();
        entries.sort_by_key(|(at, _)| at.as_int().cloned());
        for (index, (at, element)) in entries.iter().enumerate() {
            let next = entries.get(index + 1).and_then(|(next, _)| next.as_int());
            let gap = at
                .as_int()
                .zip(next)
                .filter(|_| completion.filling == Filling::Previous && subscript == Sort::INT);
            let between = gap.into_iter().flat_map(|(from, to)| {
                (1..=LONGEST_GAP)
                    .map(move |offset| from + IBig::from(offset))
                    .take_while(move |it| it < to)
            });
            for at in [at.clone()].into_iter().chain(between.map(Value::Int)) {
                path.push(at);
                self.add(variable, path, row, element, completion);
                path.pop();
            }
        }
    }

    /// A model may give an object a class that the program does not have. That means `object`.
    /// For an abstract class, the first that implements it stands in.
    pub fn with_known_classes(mut self, program: &Program) -> Sample {
        let objects = Objects::of(program);
        for setting in self.0.iter_mut().filter(|it| objects.is_class_field(it.variable)) {
            let class = setting.value.as_int().and_then(|value| objects.class_with_value(value));
            let class = class.and_then(|it| concrete_instances(program, it).first().copied());
            setting.value = Value::Int(objects.class_value(class.unwrap_or(ClassId::OBJECT)));
        }
        self
    }
}
