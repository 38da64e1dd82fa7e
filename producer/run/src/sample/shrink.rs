//! The values that are one step simpler than a given one, for shrinking a counterexample.

use crate::sorts::part_sorts;
use crate::{Form, Value};
use hoarstone_format::Sort;
use hoarstone_terms::{IBig, Terms};

/// How many parts of one value are looked at, and how many simpler values are offered.
const MOST_PARTS: usize = 24;
const MOST_OFFERED: usize = 120;

impl Value {
    /// Values of the same sort with fewer parts, or with a number nearer to zero. The boldest steps
    /// come first. Zero itself is not among those of a number.
    pub fn simpler(&self, terms: &Terms, sort: Sort) -> Vec<Value> {
        let compound = match self {
            Value::Int(number) => return nearer_zero(number),
            Value::Compound(compound) => compound,
            _ => return Vec::new(),
        };
        let (form, parts) = (compound.form(), compound.parts());
        let sorted = || parts.iter().zip(part_sorts(terms, sort, form)).take(MOST_PARTS);
        let mut simpler: Vec<_> = if let Form::Built(_) = form {
            sorted().filter(|&(_, it)| it == sort).map(|(part, _)| part.clone()).collect()
        } else {
            let starts = (0..parts.len()).step_by(form.width()).rev().take(MOST_PARTS);
            starts.map(|at| form.of([&parts[..at], &parts[at + form.width()..]].concat())).collect()
        };
        for (position, (part, sort)) in sorted().enumerate() {
            if simpler.len() >= MOST_OFFERED {
                break;
            }
            let zero = Some(Value::zero(terms, sort));
            let zero = zero.filter(|zero| zero != part && zero.nodes() <= part.nodes());
            let others = zero.into_iter().chain(part.simpler(terms, sort));
            simpler.extend(others.map(|other| compound.with_part(position, other)));
        }
        simpler.truncate(MOST_OFFERED);
        simpler
    }
}

fn nearer_zero(number: &IBig) -> Vec<Value> {
    let sign = number.signum();
    let mut nearer = vec![sign.clone(), number / 2, number - &sign * 2, number - &sign];
    nearer.retain(|it| it.signum() == sign && it != number);
    nearer.dedup();
    nearer.extend((sign < IBig::ZERO).then(|| -number));
    nearer.into_iter().map(Value::Int).collect()
}
