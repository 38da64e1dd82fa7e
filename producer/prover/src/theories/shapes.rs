//! What a model knows of the value that a recursive function takes apart.
//!
//! `length(Cons(x, Cons(y, t)))` can be unfolded twice, and then it is `length(t)`. Such unfoldings end
//! by themselves, so they need not wait for their turn as others do.

use super::collections::operation;
use crate::engine::{Engine, Node};
use crate::tuning::{MOST_MEMBERS_FOR_A_NUMERAL, MOST_TERMS_OF_A_LITERAL};
use crate::{constructors, lawbook};
use hoarstone_format::{FunctionId, Term, TermId};
use hoarstone_terms::{Collection, Meaning, Operation::*, Terms};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// A term of this generation builds it from its parts.
    Written(u32),
    /// It is known only in the case at hand. In the next case the recursion goes on.
    Case,
}

/// The best shape of an argument of which the function's own applications all get a part.
pub fn of_argument(engine: &Engine, function: FunctionId, node: Node) -> Option<Shape> {
    let (_, arguments) = engine.congruence().application(node)?;
    let shape = |(position, &argument): (usize, &Node)| {
        engine.terms.datatype(engine.sort(argument))?;
        descends(engine.terms, function, position)
            .then(|| of_value(engine, argument, engine[node].generation))?
    };
    arguments.iter().enumerate().filter_map(shape).min()
}

fn descends(terms: &Terms, function: FunctionId, position: usize) -> bool {
    let is_part = |part: TermId| {
        let mut whole = part;
        while matches!(terms.as_application(whole), Some((Meaning::Selector(..), _)))
            || matches!(lawbook::operation(terms, whole), Some((Take | Drop, _)))
        {
            whole = terms[whole].operands()[0];
        }
        whole != part && terms.as_variable(whole) == Some(terms[function].parameters[position])
    };
    let (mut recurs, mut descends) = (false, true);
    terms.walk([terms[function].body], |term| {
        if let Term::Apply(applied, arguments) = &terms[term]
            && *applied == function
        {
            recurs = true;
            descends &= is_part(arguments[position]);
        }
        descends
    });
    recurs && descends
}

fn of_value(engine: &Engine, value: Node, generation: u32) -> Option<Shape> {
    let terms = &*engine.terms;
    let members = engine.congruence().class(value).take(MOST_MEMBERS_FOR_A_NUMERAL);
    if let Some(Collection::Seq(_)) = terms.collection(engine.sort(value)) {
        if is_empty(engine, value) {
            return Some(Shape::Case);
        }
        let mut fuel = MOST_TERMS_OF_A_LITERAL;
        let is_written = has_fixed_length(engine, value, &mut Vec::new(), &mut fuel);
        return is_written.then_some(Shape::Written(0));
    }
    let constructions =
        members.filter(|&it| constructors::constructor(terms, engine[it].term).is_some());
    let shape = |member: Node| {
        let (term, own) = (engine[member].term, engine[member].generation);
        // A case that was there before the application is not one that the recursion has asked for.
        let is_older = own < generation && !terms[term].operands().is_empty();
        if is_older || !constructors::is_case(terms, term) {
            Shape::Written(own)
        } else {
            Shape::Case
        }
    };
    constructions.map(shape).min()
}

fn is_empty(engine: &Engine, sequence: Node) -> bool {
    engine.congruence().class(sequence).any(|it| matches!(operation(engine, it), Some((Empty, _))))
}

/// Whether the sequence is made of single elements, and so can be sliced only so often.
fn has_fixed_length(
    engine: &Engine,
    sequence: Node,
    above: &mut Vec<Node>,
    fuel: &mut u32,
) -> bool {
    let class = engine.congruence().root(sequence);
    if above.contains(&class) {
        return false;
    }
    above.push(class);
    let is_fixed = engine.congruence().class(sequence).any(|member| {
        *fuel = fuel.saturating_sub(1);
        *fuel > 0
            && match operation(engine, member) {
                Some((Empty, _)) => true,
                Some((Prepend, &[_, rest])) => has_fixed_length(engine, rest, above, fuel),
                // The slices of an empty sequence are unknown values, and there is no last one.
                Some((Take | Drop | Update, &[whole, ..])) => {
                    !is_empty(engine, whole) && has_fixed_length(engine, whole, above, fuel)
                }
                Some((Plus, parts)) => {
                    parts.iter().all(|&it| has_fixed_length(engine, it, above, fuel))
                }
                _ => false,
            }
    });
    above.pop();
    is_fixed
}
