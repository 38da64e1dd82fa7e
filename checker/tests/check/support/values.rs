//! The values of each sort in a [`Model`].

use super::*;
use fastrand::Rng;
use std::{collections::BTreeMap, rc::Rc};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// An integer, a truth value (0 or 1), an object (0 is `null`), or a value of a type parameter.
    Basic(i128),
    /// A constructor and its arguments. A class of a quotient is built from one fixed member.
    Tree(FunctionId, Rc<[Value]>),
    /// The value at every other subscript, and the exceptions.
    Array(Rc<(Value, BTreeMap<Value, Value>)>),
    /// In place of an array's value at every other subscript: the body of a `lambda`, with the state
    /// and the bound variables around it.
    Body(Rc<(TermId, State, Vec<Value>)>),
}

/// The value of each variable.
pub type State = Vec<Value>;

/// Values of a sort, and whether they are all of them.
pub type Values = (Vec<Value>, bool);

const DEEPEST_TREE: usize = 4;
const MOST_OF_A_PART: usize = 3;
/// An integer at which no test stores anything.
const FAR_AWAY: Value = Value::Basic(1 << 40);

impl Value {
    pub fn basic(&self) -> i128 {
        let Value::Basic(value) = self else { panic!("{self:?} where a basic value was due") };
        *value
    }

    pub fn array(default: Value, exceptions: BTreeMap<Value, Value>) -> Value {
        Value::Array(Rc::new((default, exceptions)))
    }

    fn parts(&self) -> &(Value, BTreeMap<Value, Value>) {
        let Value::Array(parts) = self else { panic!("{self:?} where an array was due") };
        parts
    }
}

/// Every way to take one value from each list.
fn tuples(lists: impl Iterator<Item = Vec<Value>>) -> Vec<Vec<Value>> {
    lists.fold(vec![vec![]], |tuples, values| {
        let extend = |tuple: &Vec<Value>, value| [&tuple[..], std::slice::from_ref(value)].concat();
        tuples.iter().flat_map(|tuple| values.iter().map(|value| extend(tuple, value))).collect()
    })
}

impl Model<'_> {
    pub(super) fn read(&self, array: &Value, subscript: &Value) -> Option<Value> {
        let (default, exceptions) = array.parts();
        match exceptions.get(subscript).unwrap_or(default) {
            Value::Body(lambda) => {
                let bound = [&lambda.2[..], std::slice::from_ref(subscript)].concat();
                self.value(lambda.0, &lambda.1, &bound)
            }
            element => Some(element.clone()),
        }
    }

    pub(super) fn store(&self, array: &Value, subscripts: &[Value], new: Value) -> Option<Value> {
        let (first, rest) = subscripts.split_first()?;
        let row =
            if rest.is_empty() { new } else { self.store(&self.read(array, first)?, rest, new)? };
        let (default, mut exceptions) = array.parts().clone();
        exceptions.insert(first.clone(), row);
        Some(Value::array(default, exceptions))
    }

    pub(super) fn are_equal(&self, sort: Sort, a: &Value, b: &Value) -> Option<bool> {
        let Some((subscript, element)) = sort.as_array().filter(|_| a != b) else {
            return Some(a == b);
        };
        let (mut subscripts, complete) = self.values(subscript);
        subscripts.extend((subscript == Sort::INT && !complete).then_some(FAR_AWAY));
        subscripts.extend(a.parts().1.keys().chain(b.parts().1.keys()).cloned());
        for at in &subscripts {
            if !self.are_equal(element, &self.read(a, at)?, &self.read(b, at)?)? {
                return Some(false);
            }
        }
        let agree_elsewhere = || match (&a.parts().0, &b.parts().0) {
            (a @ Value::Body(_), b) | (a, b @ Value::Body(_)) => a == b,
            (a, b) => self.are_equal(element, a, b) == Some(true),
        };
        (complete || agree_elsewhere()).then_some(true)
    }

    /// The number of constructors in a value, where one of a quotient counts for nothing.
    pub(super) fn size(&self, value: &Value) -> i128 {
        let Value::Tree(constructor, parts) = value else { return 0 };
        let sort = self.certificate.functions[constructor.index()].result;
        match self.datatype(sort).and_then(|datatype| datatype.view) {
            Some(_) => 0,
            None => 1 + parts.iter().map(|part| self.size(part)).sum::<i128>(),
        }
    }

    pub(super) fn construct(
        &self,
        of: &Datatype,
        id: FunctionId,
        parts: Vec<Value>,
    ) -> Option<Value> {
        let tree = Value::Tree(id, parts.into());
        let Some(view) = of.view else { return Some(tree) };
        let (classes, _) = self.values(self.certificate.functions[id.index()].result);
        classes.into_iter().find(|class| self.look_alike(view, class, &tree) == Some(true))
    }

    fn look_alike(&self, view: FunctionId, a: &Value, b: &Value) -> Option<bool> {
        let seen = |tree: &Value| match tree {
            Value::Tree(_, member) => self.apply(view, member.to_vec()),
            _ => panic!("{tree:?} where a class was due"),
        };
        let sort = self.certificate.functions[view.index()].result;
        self.afresh(|| self.are_equal(sort, &seen(a)?, &seen(b)?))
    }

    fn datatype(&self, sort: Sort) -> Option<&Datatype> {
        sort.as_datatype().map(|at| &self.certificate.datatypes()[at])
    }

    pub(super) fn values(&self, sort: Sort) -> Values {
        if let Some(known) = self.listed.borrow().get(&sort) {
            return known.clone();
        }
        let values = match (sort.as_array(), self.datatype(sort)) {
            (Some((subscript, element)), _) => self.arrays(subscript, element),
            (_, Some(own @ Datatype { view: Some(view), .. })) => self.classes(own, *view),
            (_, Some(own)) if !own.constructors.is_empty() => self.trees(own, DEEPEST_TREE),
            _ => {
                let range = self.count(sort).map_or(-3..6, |count| 0..count);
                (range.map(Value::Basic).collect(), self.count(sort).is_some())
            }
        };
        self.listed.borrow_mut().entry(sort).or_insert(values).clone()
    }

    /// How many integers, truth values, objects or values of a type parameter there are.
    fn count(&self, sort: Sort) -> Option<i128> {
        match sort {
            Sort::INT => self.modulus,
            Sort::OBJECT => Some(self.objects),
            _ => Some(2),
        }
    }

    fn arrays(&self, subscript: Sort, element: Sort) -> Values {
        let ((subscripts, finite), (elements, complete)) =
            (self.values(subscript), self.values(element));
        if !finite
            || elements.is_empty()
            || (elements.len() as f64).powi(subscripts.len() as i32) > 1000.0
        {
            return (vec![], false);
        }
        let array =
            |row| Value::array(elements[0].clone(), subscripts.iter().cloned().zip(row).collect());
        (
            tuples(subscripts.iter().map(|_| elements.clone())).into_iter().map(array).collect(),
            complete,
        )
    }

    fn trees(&self, datatype: &Datatype, depth: usize) -> Values {
        let Some(below) = depth.checked_sub(1) else { return (vec![], false) };
        let (mut trees, mut complete) = (Vec::new(), true);
        for Constructor { function, selectors } in &datatype.constructors {
            let parts = selectors.iter().map(|selector| {
                let sort = self.certificate.functions[selector.index()].result;
                let (values, all) = match self.datatype(sort) {
                    Some(own) if own.view.is_none() && !own.constructors.is_empty() => {
                        self.trees(own, below)
                    }
                    _ => self.values(sort),
                };
                complete &= all && values.len() <= MOST_OF_A_PART;
                // Spread over the list, so that the parts are of more than one constructor.
                let step = values.len().div_ceil(MOST_OF_A_PART).max(1);
                values.into_iter().step_by(step).collect()
            });
            trees.extend(
                tuples(parts).into_iter().map(|parts| Value::Tree(*function, parts.into())),
            );
        }
        (trees, complete)
    }

    /// One member of each class that is known to differ from those before it.
    fn classes(&self, quotient: &Datatype, view: FunctionId) -> Values {
        let Constructor { function, selectors } = &quotient.constructors[0];
        let (members, mut complete) =
            self.values(self.certificate.functions[selectors[0].index()].result);
        let mut classes = Vec::new();
        for tree in members.into_iter().map(|member| Value::Tree(*function, [member].into())) {
            let likeness =
                Vec::from_iter(classes.iter().map(|it| self.look_alike(view, it, &tree)));
            complete &= !likeness.contains(&None);
            classes.extend(likeness.iter().all(|&it| it == Some(false)).then_some(tree));
        }
        (classes, complete)
    }

    pub fn all_states(&self) -> Vec<State> {
        tuples(self.certificate.variables.iter().map(|variable| {
            let (values, complete) = self.values(variable.sort);
            assert!(complete);
            values
        }))
    }

    pub fn random_state(&self, rng: &mut Rng) -> State {
        let spread = rng.i128(1..5);
        self.certificate.variables.iter().map(|x| self.random(x.sort, spread, rng)).collect()
    }

    fn random(&self, sort: Sort, spread: i128, rng: &mut Rng) -> Value {
        let Some((subscript, element)) = sort.as_array() else {
            return match self.count(sort) {
                None => Value::Basic(rng.i128(-spread..spread + 2)),
                Some(_) => rng.choice(self.values(sort).0).expect("a sort has a value"),
            };
        };
        let default = self.random(element, spread, rng);
        let entry = |_| (self.random(subscript, spread, rng), self.random(element, spread, rng));
        let is_small = element.as_array().is_none_or(|(_, value)| value.is_basic());
        Value::array(default, (0..if is_small { 3 } else { 0 }).map(entry).collect())
    }
}
