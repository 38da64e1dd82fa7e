//! A state that satisfies the model of creation.

use crate::{Array, State, Value, array::Rest};
use dashu_int::IBig;
use hoarstone_program::{Creation, Program};

/// Makes `store[i]` the object `#i`, and `count` the highest object of the state.
///
/// So the objects of the state exist already, and `new` yields the next number. A state that has
/// this model already is left alone.
pub(crate) fn install(program: &Program, state: &mut State) {
    let Some(Creation { count, store, birth }) = program.creation else { return };
    let terms = &program.terms;
    if let Some(Value::Array(array)) = state.get(terms, store)
        && *array.rest() == Rest::Numbering
    {
        return;
    }
    for variable in [store, birth] {
        state.set(variable, Value::Array(Array::new(terms[variable].sort, Rest::Numbering)));
    }
    let highest = state.iter().map(|(_, value)| highest_object(value)).max();
    state.set(count, Value::Int(highest.unwrap_or_default()));
}

fn highest_object(value: &Value) -> IBig {
    match value {
        Value::Object(number) => number.clone(),
        Value::Array(array) => {
            let rest = match array.rest() {
                Rest::Constant(default) => highest_object(default),
                Rest::Seeded(_, spread) => spread.objects.into(),
                Rest::Numbering => IBig::ZERO,
            };
            array.entries().fold(rest, |highest, (subscript, element)| {
                highest.max(highest_object(&subscript)).max(highest_object(element))
            })
        }
        _ => IBig::ZERO,
    }
}
