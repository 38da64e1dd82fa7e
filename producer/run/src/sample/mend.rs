//! Changing one place of a state, so that a false formula comes nearer to being true.
//!
//! Chance alone seldom meets an invariant such as `nodes[i].value = items[i]` for all `i`. So this
//! goes down the formula to an instance that is false, and writes the value of one side into the other.
//! That may break something else, and the caller repeats it until nothing is false, or gives up.

use super::{OBJECTS, Sampler, Setting};
use crate::sorts::member_sorts;
use crate::{Form, State, Value, evaluate, witness};
use hoarstone_format::{Kind, Operator::*, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_terms::{IBig, Meaning, Operation, Terms};

const FUEL: u64 = 5_000;
/// How many terms are looked into for one change.
const MOST_STEPS: u32 = 200;
/// The longest collection that is made to meet a condition on its size.
const LONGEST: usize = 200;

impl Sampler<'_> {
    /// A setting that may help to make a formula true. `input` gives the variable that is to be set
    /// for one of the formula, if any may be. `terms` extends the program's table.
    pub fn mend(
        &mut self,
        terms: Terms,
        state: State,
        formula: TermId,
        input: &dyn Fn(VariableId) -> Option<VariableId>,
    ) -> Option<Setting> {
        Mender { sampler: self, terms, state, input, steps: 0 }.make(formula, Value::Bool(true))
    }
}

struct Mender<'a, 'b> {
    sampler: &'a mut Sampler<'b>,
    terms: Terms,
    state: State,
    input: &'a dyn Fn(VariableId) -> Option<VariableId>,
    steps: u32,
}

/// A term, and the value that it should have.
type Wish = (TermId, Option<Value>);

impl Mender<'_, '_> {
    fn value(&self, term: TermId) -> Option<Value> {
        evaluate(&self.terms, &self.state, term, FUEL)
    }

    fn number(&self, term: TermId) -> Option<IBig> {
        self.value(term)?.as_int().cloned()
    }

    /// It may be one more object than a drawn state has, since the others may be of no use.
    fn fresh(&mut self, sort: Sort) -> Value {
        match sort {
            Sort::OBJECT => Value::object(self.sampler.rng.u32(1..=2 * OBJECTS)),
            _ => self.sampler.small(sort),
        }
    }

    /// Grants either wish, by chance.
    fn either(&mut self, mut wishes: [Wish; 2]) -> Option<Setting> {
        if self.sampler.toss() {
            wishes.reverse();
        }
        self.first(wishes)
    }

    fn first(&mut self, wishes: [Wish; 2]) -> Option<Setting> {
        wishes.into_iter().find_map(|(term, value)| self.make(term, value?))
    }

    /// A setting that brings a term nearer to this value. None if it has that value already.
    fn make(&mut self, term: TermId, value: Value) -> Option<Setting> {
        self.steps += 1;
        if self.steps > MOST_STEPS || self.value(term).is_some_and(|present| present == value) {
            return None;
        }
        let truth = value.as_bool();
        let wish = |term, truth| (term, Some(Value::Bool(truth)));
        match self.terms[term].clone() {
            Term::Variable(_) | Term::Binary(Read, _) => self.set_place(term, value),
            Term::Not(inner) => self.make(inner, Value::Bool(!truth?)),
            Term::Binary(operator @ (And | Or), sides) => {
                let wishes = sides.map(|side| wish(side, truth == Some(true)));
                if truth? == (operator == And) { self.first(wishes) } else { self.either(wishes) }
            }
            Term::Binary(Implies, [premise, conclusion]) => {
                let wishes = [wish(conclusion, truth?), wish(premise, !truth?)];
                if self.sampler.one_in(4) { self.either(wishes) } else { self.first(wishes) }
            }
            Term::Binary(Equal, [left, right]) => {
                let sort = Some(self.terms.sort(left)).filter(|sort| sort.is_basic())?;
                let wishes = match truth? {
                    true => [(left, self.value(right)), (right, self.value(left))],
                    false => [left, right].map(|side| (side, Some(self.fresh(sort)))),
                };
                self.either(wishes)
            }
            Term::Binary(operator @ (Less | AtMost), [left, right]) => {
                let [low, high] = if truth? { [left, right] } else { [right, left] };
                let least = i32::from(truth? == (operator == Less));
                let gap = least + self.sampler.one_of(&[0, 0, 0, 1, 2]);
                let below = self.number(high).map(|it| Value::Int(it - gap));
                self.either([(low, below), (high, self.number(low).map(|it| Value::Int(it + gap)))])
            }
            Term::Binary(operator @ (Add | Subtract), [left, right]) => {
                let (total, first, second) =
                    (value.as_int()?, self.number(left)?, self.number(right)?);
                let (first, second) = match operator {
                    Add => (total - second, total - first),
                    _ => (total + second, first - total),
                };
                self.either([(left, Some(Value::Int(first))), (right, Some(Value::Int(second)))])
            }
            Term::Conditional([guard, then, otherwise]) => {
                let is_then = self.value(guard)?.as_bool()?;
                let branch = if is_then { then } else { otherwise };
                self.first([(branch, Some(value)), wish(guard, !is_then)])
            }
            Term::Quantified(quantifier, sort, _) => {
                let instance = match truth? == (quantifier == Quantifier::Forall) {
                    true => witness(&self.terms, &self.state, term, FUEL)?,
                    false => self.fresh(sort),
                };
                let variable = self.terms.declare("instance", sort, Kind::Global);
                self.state.set(variable, instance);
                let variable = self.terms.var(variable);
                let body = self.terms.instantiate(term, &[variable]);
                self.make(body, value)
            }
            Term::Apply(function, arguments) => match self.terms[function].meaning {
                Meaning::Defined => {
                    let body = self.terms.unfold(term);
                    self.make(body, value)
                }
                meaning => self.make_primitive(meaning, &arguments, value),
            },
            _ => None,
        }
    }

    /// Sets a variable or an element. A field gets its value also if its owner is another object.
    fn set_place(&mut self, place: TermId, value: Value) -> Option<Setting> {
        let (root, subscripts) = self.terms.as_element(place);
        if let [owner] = subscripts[..]
            && self.terms.sort(owner) == Sort::OBJECT
            && self.sampler.one_in(5)
            && let other = self.fresh(Sort::OBJECT)
            && let Some(setting) = self.make(owner, other)
        {
            return Some(setting);
        }
        let variable = (self.input)(self.terms.as_variable(root)?)?;
        let subscripts = subscripts.iter().map(|&it| self.value(it)).collect::<Option<Vec<_>>>()?;
        let is_of_null =
            self.terms[variable].kind == Kind::Field && subscripts.first()? == &Value::Null;
        let fits = self.terms.sort(place).is_basic() && !is_of_null;
        fits.then_some(Setting { variable, subscripts: Some(subscripts), value })
    }

    /// Changes the collection or the value of a datatype that is the first argument.
    fn make_primitive(
        &mut self,
        meaning: Meaning,
        arguments: &[TermId],
        value: Value,
    ) -> Option<Setting> {
        let subject = *arguments.first()?;
        let (sort, present) = (self.terms.sort(subject), self.value(subject)?);
        let (whole, second) =
            (present.as_compound()?, arguments.get(1).and_then(|&it| self.value(it)));
        let operation = match meaning {
            Meaning::Operation(operation, _) => operation,
            Meaning::Selector(constructor, position) => {
                let Meaning::Constructor(wanted) = self.terms[constructor].meaning else {
                    return None;
                };
                let fits = whole.form() == Form::Built(wanted);
                let changed =
                    if fits { whole.with_part(position, value) } else { self.fresh(sort) };
                return self.make(subject, changed);
            }
            _ => {
                let other = self.fresh(sort);
                return self.make(subject, other);
            }
        };
        let (form, sorts) = (whole.form(), member_sorts(self.terms.collection(sort)?));
        let changed = match (operation, value.as_bool()) {
            (Operation::Contains, Some(true)) => {
                let member = self.sampler.pick(whole.parts()).cloned();
                let larger = whole.followed_by(&[second?]);
                return self.either([(arguments[1], member), (subject, Some(larger))]);
            }
            (Operation::Contains, _) => whole.retaining(|it| Some(it) != second.as_ref()),
            (Operation::Within, Some(true)) => {
                return self.either([(subject, second), (arguments[1], Some(present))]);
            }
            (Operation::Count, _) => {
                let length = usize::try_from(value.as_int()?).ok().filter(|&it| it <= LONGEST)?;
                let mut parts = whole.parts().to_vec();
                let added = sorts.repeat(length.saturating_sub(whole.members().len()));
                parts.extend(added.into_iter().map(|it| self.fresh(it)));
                parts.truncate(length * form.width());
                form.of(parts)
            }
            (Operation::At, _) if form == Form::Map => whole.followed_by(&[second?, value]),
            (Operation::At, _) if form == Form::Seq => {
                let at = usize::try_from(second?.as_int()?).ok();
                whole.with_part(at.filter(|&at| at < whole.parts().len())?, value)
            }
            (Operation::Take | Operation::Drop, _) => {
                let (front, back) =
                    whole.parts().split_at_checked(usize::try_from(second?.as_int()?).ok()?)?;
                let new = value.as_compound()?.parts();
                form.of(
                    if operation == Operation::Take { [new, back] } else { [front, new] }.concat()
                )
            }
            (Operation::OfSeq | Operation::OfSet, _) => {
                form.of(value.as_compound()?.parts().to_vec())
            }
            (Operation::Keys, _) => {
                let entry = |key: &Value| {
                    [
                        key.clone(),
                        whole.value_at(key).cloned().unwrap_or_else(|| self.fresh(sorts[1])),
                    ]
                };
                form.of(value.as_compound()?.members().flat_map(entry).collect())
            }
            _ => self.fresh(sort),
        };
        self.make(subject, changed)
    }
}
