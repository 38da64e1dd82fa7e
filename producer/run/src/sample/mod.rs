//! States to start runs from, for the search for invariants and for that for counterexamples.
//!
//! A [`Sample`] is a state as a list of settings, such as `n = 2`, `a[0] = 5` and `a[*] = 1`. In that
//! form it can be shown, and shrunk by dropping one setting at a time. It comes from a model of the
//! prover, or from the [`Sampler`], which draws values at random.

mod completion;
mod compounds;
mod mend;
mod model;
mod sampler;
mod shrink;

pub use model::Filling;
pub use sampler::{Magnitude, Sampler};

use crate::sorts::first_values;
use crate::{Array, State, Value};
use hoarstone_format::{Sort, VariableId};
use hoarstone_terms::{Terms, subscripts};

/// The objects that samples speak of are `#1` up to this one.
const OBJECTS: u32 = 3;
/// How many elements of one array are listed.
const MOST_ELEMENTS: usize = 100;

#[derive(Clone, PartialEq)]
pub struct Setting {
    pub variable: VariableId,
    /// None for all the elements that no other setting names.
    pub subscripts: Option<Vec<Value>>,
    pub value: Value,
}

/// What it does not set is [`Value::zero`].
#[derive(Clone, Default, PartialEq)]
pub struct Sample(pub Vec<Setting>);

impl Sample {
    pub fn set(&mut self, variable: VariableId, subscripts: Vec<Value>, value: Value) {
        self.0.push(Setting { variable, subscripts: Some(subscripts), value });
    }

    /// Makes a setting, in place of an earlier one of the same place.
    pub fn replace(&mut self, setting: Setting) {
        self.0.retain(|it| it.variable != setting.variable || it.subscripts != setting.subscripts);
        self.0.push(setting);
    }

    /// Sets a variable to a value. Of an array it takes the elements whose subscripts are the first
    /// objects, or integers from 0 to `last`.
    pub fn set_start_of(&mut self, terms: &Terms, variable: VariableId, value: &Value, last: i32) {
        for path in first_subscripts(terms, terms[variable].sort, last) {
            if let Some(element) = value.element(&path) {
                self.set(variable, path, element);
            }
        }
    }

    pub fn sets_everywhere(&self, variable: VariableId) -> bool {
        self.0.iter().any(|setting| setting.variable == variable && setting.subscripts.is_none())
    }

    pub fn sets(&self, variable: VariableId) -> bool {
        self.0.iter().any(|setting| setting.variable == variable)
    }

    pub fn without(&self, variable: VariableId) -> Sample {
        Sample(self.0.iter().filter(|setting| setting.variable != variable).cloned().collect())
    }

    /// Moves each setting to the image of its variable, and drops it if there is none.
    pub fn renamed(&self, image: impl Fn(VariableId) -> Option<VariableId>) -> Sample {
        let rename = |it: &Setting| Some(Setting { variable: image(it.variable)?, ..it.clone() });
        Sample(self.0.iter().filter_map(rename).collect())
    }

    /// The objects that it names, in order, each once.
    pub fn objects(&self) -> Vec<Value> {
        let mut seen = rustc_hash::FxHashSet::default();
        let values = self.0.iter().flat_map(|it| it.subscripts.iter().flatten().chain([&it.value]));
        values
            .flat_map(Value::objects)
            .filter(|it| matches!(it, Value::Object(number) if seen.insert(number)))
            .cloned()
            .collect()
    }

    /// With each object replaced by its image.
    pub fn with_objects(&self, image: impl Fn(&Value) -> Value) -> Sample {
        let mut sample = self.clone();
        for Setting { subscripts, value, .. } in &mut sample.0 {
            let values = subscripts.iter_mut().flatten().chain([value]);
            values.for_each(|it| *it = it.with_objects(&image));
        }
        sample
    }

    /// With the objects numbered in the order in which they come.
    pub fn renumbered(&self) -> Sample {
        let objects = self.objects();
        self.with_objects(|object| {
            Value::object(1 + objects.iter().take_while(|it| *it != object).count())
        })
    }

    pub fn with_receiver(&self, object: Value) -> Sample {
        let mut sample = self.without(VariableId::THIS);
        sample.0.insert(
            0,
            Setting { variable: VariableId::THIS, subscripts: Some(Vec::new()), value: object },
        );
        sample
    }

    /// Whether `this` holds an object that some other setting names.
    pub fn shares_receiver(&self) -> bool {
        self.objects().len() == self.without(VariableId::THIS).objects().len()
    }

    pub fn state(&self, terms: &Terms) -> State {
        let mut state = State::new();
        self.apply(terms, &mut state);
        state
    }

    /// Makes the settings in a state, and leaves the rest of it as it is.
    pub fn apply(&self, terms: &Terms, state: &mut State) {
        for setting in self.0.iter().filter(|setting| setting.subscripts.is_none()) {
            state.set(setting.variable, everywhere(terms[setting.variable].sort, &setting.value));
        }
        for Setting { variable, subscripts, value } in &self.0 {
            if let Some(subscripts) = subscripts {
                state.set_element(terms, *variable, subscripts, value.clone());
            }
        }
    }
}

fn everywhere(sort: Sort, value: &Value) -> Value {
    match sort.as_array() {
        Some((_, element)) => Value::Array(Array::constant(sort, everywhere(element, value))),
        None => value.clone(),
    }
}

/// The small subscripts of an array, in order. A simple variable has one empty list.
fn first_subscripts(terms: &Terms, sort: Sort, last: i32) -> Vec<Vec<Value>> {
    let (sorts, _) = subscripts(sort);
    let is_matrix = sorts.iter().filter(|&&it| it == Sort::INT).count() > 1;
    let last = if is_matrix { last.min(4) } else { last };
    sorts.iter().fold(vec![Vec::new()], |paths, &sort| {
        let subscripts: Vec<_> = match sort {
            Sort::INT => (0..=last).map(Value::int).collect(),
            Sort::BOOL => [false, true].map(Value::Bool).into(),
            Sort::OBJECT => (1..=OBJECTS).map(Value::object).collect(),
            _ => first_values(terms, sort).values,
        };
        let longer = paths.iter().flat_map(|path| {
            subscripts.iter().map(move |it| [&path[..], std::slice::from_ref(it)].concat())
        });
        longer.take(MOST_ELEMENTS).collect()
    })
}
