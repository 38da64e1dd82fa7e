//! The values of all variables. A field is an array over objects, as in the paper's `Θ(σ)`.

use crate::Value;
use hoarstone_format::VariableId;
use hoarstone_terms::Terms;

/// A variable that was never set holds [`Value::zero`].
#[derive(Clone, Debug, Default)]
pub struct State {
    slots: Vec<Slot>,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Slot {
    #[default]
    Unset,
    /// Of a logical or ghost variable whose value could not be evaluated.
    Unknown,
    Set(Value),
}

impl State {
    pub fn new() -> State {
        State::default()
    }

    /// None only for a `given` or a ghost variable whose value could not be evaluated.
    pub fn get(&self, terms: &Terms, variable: VariableId) -> Option<Value> {
        match self.slot(variable) {
            Slot::Unset => Some(Value::zero(terms, terms[variable].sort)),
            Slot::Unknown => None,
            Slot::Set(value) => Some(value.clone()),
        }
    }

    pub fn is_set(&self, variable: VariableId) -> bool {
        matches!(self.slot(variable), Slot::Set(_))
    }

    /// The value must be of the variable's sort.
    pub fn set(&mut self, variable: VariableId, value: Value) {
        self.replace(variable, Slot::Set(value));
    }

    /// `variable[subscripts] := value`, where a field's first subscript is its owner.
    pub fn set_element(
        &mut self,
        terms: &Terms,
        variable: VariableId,
        subscripts: &[Value],
        value: Value,
    ) {
        let mut whole = match self.replace(variable, Slot::Unknown) {
            Slot::Set(whole) => whole,
            Slot::Unknown if !subscripts.is_empty() => return,
            _ => Value::zero(terms, terms[variable].sort),
        };
        if whole.set_element(subscripts, value) {
            self.set(variable, whole);
        }
    }

    /// The variables that were set, in order, with their values.
    pub fn iter(&self) -> impl Iterator<Item = (VariableId, &Value)> {
        (0..).zip(&self.slots).filter_map(|(index, slot)| match slot {
            Slot::Set(value) => Some((VariableId(index), value)),
            _ => None,
        })
    }

    pub(crate) fn slot(&self, variable: VariableId) -> &Slot {
        self.slots.get(variable.index()).unwrap_or(&Slot::Unset)
    }

    pub(crate) fn replace(&mut self, variable: VariableId, slot: Slot) -> Slot {
        if self.slots.len() <= variable.index() {
            self.slots.resize(variable.index() + 1, Slot::Unset);
        }
        std::mem::replace(&mut self.slots[variable.index()], slot)
    }
}

impl Slot {
    pub(crate) fn is_copy_of(&self, other: &Slot) -> bool {
        match (self, other) {
            (Slot::Set(left), Slot::Set(right)) => left.is_copy_of(right),
            (Slot::Unset, Slot::Unset) => true,
            _ => false,
        }
    }
}

impl From<Option<Value>> for Slot {
    fn from(value: Option<Value>) -> Slot {
        value.map_or(Slot::Unknown, Slot::Set)
    }
}
