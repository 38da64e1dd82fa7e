//! A state as a list of settings, which can be drawn, changed and shrunk.

use hoarstone_format::{Sort, Term, VariableId};
use hoarstone_program::Program;
use hoarstone_prover::{self as prover, Model};
use hoarstone_run::{Array, State, Value};
use hoarstone_terms::{IBig, Terms};

/// The longest gap between two subscripts that is filled in.
const LONGEST_GAP: usize = 32;

#[derive(Clone, PartialEq)]
pub struct Setting {
    pub variable: VariableId,
    /// None for all the elements that no other setting names.
    pub subscripts: Option<Vec<Value>>,
    pub value: Value,
}

/// What it does not set is `0`, `false` or `null`.
#[derive(Clone, Default, PartialEq)]
pub struct Sample(pub Vec<Setting>);

/// What stands in an array where a model says nothing. Quantifiers may care.
#[derive(Clone, Copy, PartialEq)]
pub enum Filling {
    Zero,
    /// The element before, which keeps a sorted array sorted.
    Previous,
    First,
}

impl Filling {
    pub const ALL: [Filling; 3] = [Filling::Zero, Filling::Previous, Filling::First];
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
                sample.add(variable, &mut Vec::new(), value, filling);
                let like = match filling {
                    _ if terms[variable].sort.is_basic() => None,
                    Filling::Zero => None,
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
        value: &prover::Value,
        filling: Filling,
    ) {
        let prover::Value::Array(entries) = value else {
            return self.set(variable, path.clone(), basic(value));
        };
        let mut entries: Vec<_> =
            entries.iter().map(|(at, element)| (basic(at), element)).collect();
        entries.sort_by_key(|(at, _)| at.as_int().cloned());
        for (index, (at, element)) in entries.iter().enumerate() {
            let next = entries.get(index + 1).and_then(|(next, _)| next.as_int());
            let gap = at.as_int().zip(next).filter(|_| filling == Filling::Previous);
            let between = gap.into_iter().flat_map(|(from, to)| {
                (1..=LONGEST_GAP)
                    .map(move |offset| from + IBig::from(offset))
                    .take_while(move |it| it < to)
            });
            for at in [at.clone()].into_iter().chain(between.map(Value::Int)) {
                path.push(at);
                self.add(variable, path, element, filling);
                path.pop();
            }
        }
    }

    pub fn set(&mut self, variable: VariableId, subscripts: Vec<Value>, value: Value) {
        self.0.push(Setting { variable, subscripts: Some(subscripts), value });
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

    /// The settings of the variables that `image` answers for, made of its answers.
    pub fn renamed(&self, image: impl Fn(VariableId) -> Option<VariableId>) -> Sample {
        let rename = |it: &Setting| Some(Setting { variable: image(it.variable)?, ..it.clone() });
        Sample(self.0.iter().filter_map(rename).collect())
    }

    /// The objects that it names, in order, each once.
    pub fn objects(&self) -> Vec<Value> {
        let mut seen = rustc_hash::FxHashSet::default();
        let values = self.0.iter().flat_map(|it| it.subscripts.iter().flatten().chain([&it.value]));
        values
            .filter(|it| matches!(it, Value::Object(number) if seen.insert(number)))
            .cloned()
            .collect()
    }

    pub fn with_objects(&self, image: impl Fn(&Value) -> Value) -> Sample {
        let mut sample = self.clone();
        for Setting { subscripts, value, .. } in &mut sample.0 {
            let values = subscripts.iter_mut().flatten().chain([value]);
            values.filter(|it| matches!(it, Value::Object(_))).for_each(|it| *it = image(it));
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

    /// A model may give an object any number as its class; all but the classes' own mean `object`.
    pub fn with_known_classes(mut self, program: &Program) -> Sample {
        if let Some(classes) = &program.classes {
            let is_class =
                |tag: &IBig| usize::try_from(tag).is_ok_and(|it| it < classes.classes.len());
            for setting in self.0.iter_mut().filter(|it| it.variable == classes.tag) {
                if !setting.value.as_int().is_some_and(is_class) {
                    setting.value = Value::int(0);
                }
            }
        }
        self
    }

    pub fn state(&self, terms: &Terms) -> State {
        let mut state = State::new();
        for setting in self.0.iter().filter(|setting| setting.subscripts.is_none()) {
            state.set(setting.variable, everywhere(terms[setting.variable].sort, &setting.value));
        }
        for Setting { variable, subscripts, value } in &self.0 {
            if let Some(subscripts) = subscripts {
                state.set_element(terms, *variable, subscripts, value.clone());
            }
        }
        state
    }
}

fn everywhere(sort: Sort, value: &Value) -> Value {
    match sort.as_array() {
        Some((_, element)) => Value::Array(Array::constant(sort, everywhere(element, value))),
        None => value.clone(),
    }
}

fn basic(value: &prover::Value) -> Value {
    match *value {
        prover::Value::Integer(ref number) => Value::Int(number.clone()),
        prover::Value::Boolean(truth) => Value::Bool(truth),
        prover::Value::Object(0) => Value::Null,
        prover::Value::Object(number) => Value::object(number),
        prover::Value::Array(_) => unreachable!("subscripts are basic"),
    }
}
