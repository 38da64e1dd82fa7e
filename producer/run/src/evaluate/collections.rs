//! Constructors, selectors and the operations of the collections, computed without their definitions.
//!
//! A subscript out of range, a missing key or the selector of another constructor gives an unknown
//! value. A claim must hold whatever that value is, so no run may be said to break it for one.

use super::Evaluator;
use super::estimate::Estimate::{self, Exactly, Unknown};
use crate::compound::MOST_NODES;
use crate::{Compound, Form, Value};
use dashu_int::IBig;
use hoarstone_format::FunctionId;
use hoarstone_terms::{Meaning, Operation};

/// So many nodes of a value are copied or compared for one unit of fuel.
pub(super) const NODES_PER_FUEL: u64 = 8;

impl Evaluator<'_> {
    /// The application of a function that a proof does not unfold.
    #[inline(never)]
    pub(super) fn primitive(&mut self, function: FunctionId, arguments: Vec<Estimate>) -> Estimate {
        let (terms, definition) = (self.terms, &self.terms[function]);
        if let Meaning::Operation(operation, _) = definition.meaning
            && let [Exactly(Value::Compound(collection)), member] = &arguments[..]
            && !matches!(member, Exactly(_))
        {
            return self.at_many(operation, collection, member);
        }
        let arguments: Option<Vec<_>> = arguments.into_iter().map(Estimate::exact).collect();
        let Some(arguments) = arguments else { return Unknown };
        let is_built_by = |constructor: FunctionId| match (
            arguments[0].as_compound()?.form(),
            terms[constructor].meaning,
        ) {
            (Form::Built(found), Meaning::Constructor(wanted)) => Some(found == wanted),
            _ => None,
        };
        let is_plain =
            |it: &hoarstone_terms::Datatype| it.collection.is_none() && it.view.is_none();
        let value = match definition.meaning {
            Meaning::Constructor(position) => {
                let datatype = terms.datatype(definition.result).filter(|it| is_plain(it));
                datatype.map(|_| Form::Built(position).of(arguments))
            }
            Meaning::Selector(constructor, position) => {
                let whole = arguments[0].as_compound();
                let whole = whole.filter(|_| is_built_by(constructor) == Some(true));
                self.if_determined(whole.map(|it| it.parts()[position].clone()))
            }
            Meaning::Test(constructor) => is_built_by(constructor).map(Value::Bool),
            Meaning::Size => Some(Value::int(arguments[0].nodes())),
            Meaning::Operation(operation, _) => {
                let form = terms.collection(definition.result).map_or(Form::Seq, Form::from);
                self.operation(operation, form, &arguments)
            }
            Meaning::Defined | Meaning::Binder | Meaning::Internal => None,
        };
        value.filter(|value| value.nodes() <= MOST_NODES).into()
    }

    fn if_determined<T>(&mut self, value: Option<T>) -> Option<T> {
        self.has_met_gap |= value.is_none();
        value
    }

    /// `form` is that of the result, if it is a collection.
    fn operation(&mut self, operation: Operation, form: Form, values: &[Value]) -> Option<Value> {
        use Operation::*;
        let whole = |position: usize| values[position].as_compound();
        let is_quick = match operation {
            Count | At => true,
            Contains => whole(0)?.form() != Form::Seq,
            _ => false,
        };
        if !is_quick {
            self.spend(values.iter().map(Value::nodes).sum::<u64>() / NODES_PER_FUEL);
        }
        let parts = |position| Some(whole(position)?.parts());
        let position = |limit| usize::try_from(values[1].as_int()?).ok().filter(|&at| at < limit);
        Some(match operation {
            Empty => form.of(Vec::new()),
            Count => Value::int(whole(0)?.members().len()),
            Contains => Value::Bool(whole(0)?.occurrences(&values[1]) > 0),
            Plus => whole(0)?.followed_by(parts(1)?),
            Minus => common_part(whole(0)?, whole(1)?, false),
            Intersection => common_part(whole(0)?, whole(1)?, true),
            Within if whole(0)?.form() == Form::Seq => {
                Value::Bool(parts(1)?.starts_with(parts(0)?))
            }
            Within => Value::Bool(common_part(whole(0)?, whole(1)?, true) == values[0]),
            At => match whole(0)?.form() {
                Form::Multiset => Value::int(whole(0)?.occurrences(&values[1])),
                Form::Map => self.if_determined(whole(0)?.value_at(&values[1]))?.clone(),
                _ => parts(0)?[self.if_determined(position(parts(0)?.len()))?].clone(),
            },
            Update if form == Form::Seq => {
                let at = self.if_determined(position(parts(0)?.len()))?;
                whole(0)?.with_part(at, values[2].clone())
            }
            Update | Insert => whole(0)?.followed_by(&values[1..]),
            Prepend => form.of([&values[..1], parts(1)?].concat()),
            Take | Drop => {
                let at = self.if_determined(position(parts(0)?.len() + 1))?;
                let (front, back) = parts(0)?.split_at(at);
                form.of(if operation == Take { front } else { back }.to_vec())
            }
            Repeat => {
                let count = u64::try_from(values[0].as_int()?.max(&IBig::ZERO)).ok();
                let count = count.filter(|&count| count < MOST_NODES)?;
                self.spend(count / NODES_PER_FUEL);
                form.of(vec![values[1].clone(); count as usize])
            }
            OfSeq | OfSet | Keys => form.of(whole(0)?.members().cloned().collect()),
            Filter => {
                let mut kept = Vec::new();
                for member in parts(0)? {
                    if self.read(values[1].as_array()?, Exactly(member.clone())).truth()? {
                        kept.push(member.clone());
                    }
                }
                form.of(kept)
            }
        })
    }

    /// `x in c` or `c[x]`, for all the values of `x` at once. If they differ, it says where to cut.
    fn at_many(&mut self, operation: Operation, collection: &Compound, at: &Estimate) -> Estimate {
        let absent = match (operation, collection.form()) {
            (Operation::Contains, _) => Exactly(Value::Bool(false)),
            (Operation::At, Form::Multiset) => Exactly(Value::int(0)),
            (Operation::At, Form::Map) => Unknown,
            (Operation::At, _) => {
                let subscripts = at.clone().range();
                let first = subscripts.values.low.clone().unwrap_or_default().max(IBig::ZERO);
                if first < IBig::from(collection.parts().len())
                    && subscripts.values.contains(&first)
                {
                    self.advise(subscripts.cut_around(&first));
                }
                return Unknown;
            }
            _ => return Unknown,
        };
        self.spend(collection.nodes() / NODES_PER_FUEL);
        if self.is_none_of(at, collection.members()) { absent } else { Unknown }
    }
}

/// The members of `left` that `right` has too, or those that it lacks. Each of `right` counts once.
fn common_part(left: &Compound, right: &Compound, is_common: bool) -> Value {
    let mut others = right.members().peekable();
    left.retaining(|member| {
        while others.next_if(|other| other.order(member).is_lt()).is_some() {}
        others.next_if(|&other| other == member).is_some() == is_common
    })
}
