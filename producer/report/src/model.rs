//! Tells the facts of the object model, such as `this.birth <= count`, from the user's clauses.
//!
//! A fact is known by its form, since a user's clause may mention the model too: `fresh(x)` is
//! `old_count < x.birth`. This only decides where in its assertion a conjunct is written.

use hoarstone_format::{Operator::*, *};

/// What a term is to the object model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    Unrelated,
    /// The number of objects made so far, or a sum that starts with it.
    Count,
    Store,
    Births,
    Classes,
    /// `x.birth`, or `store[x.birth]`.
    Birth,
    /// `x.class_of`.
    Class,
    ClassTest,
    IsNull,
    Fact,
}

/// For each term. A certificate that does not name the model's variables has no facts.
pub fn classify(certificate: &Certificate, is_in_program: impl Fn(&str) -> bool) -> Vec<Model> {
    use Model::*;
    let Certificate { variables, terms, additions, .. } = certificate;
    let mut roles = Vec::new();
    if let Some(additions) = additions {
        roles.extend(additions.creation.into_iter().flatten().zip([Count, Store, Births]));
        roles.extend(additions.class_field.map(|field| (field, Classes)));
    }
    let role = |id: VariableId| {
        let own = &variables[id.index()];
        let is_copy = |of: &Variable| {
            of.sort == own.sort && is_copy(&own.name, &of.name) && !is_in_program(&own.name)
        };
        let found = roles.iter().find(|it| it.0 == id || is_copy(&variables[it.0.index()]));
        found.map_or(Unrelated, |it| it.1)
    };
    let mut models = Vec::<Model>::with_capacity(terms.len());
    for term in terms {
        let of = |operand: TermId| models[operand.index()];
        let model = match *term {
            Term::Variable(variable) => role(variable),
            Term::Store([array, ..]) if of(array) == Classes => Classes,
            Term::Quantified(Quantifier::Forall, _, body) if of(body) == Fact => Fact,
            Term::Binary(operator, [left, right]) => match (operator, of(left), of(right)) {
                (Add, Count, _) => Count,
                (Read, Births, _) | (Read, Store, Birth) => Birth,
                (Read, Classes, _) => Class,
                (AtMost, _, Count) | (Equal, Count | Classes | Birth, _) => Fact,
                (Or, IsNull, ClassTest) | (And, Fact, Fact) | (Implies, _, Fact) => Fact,
                (Equal | AtMost, Class, _) | (AtMost, _, Class) => ClassTest,
                (And | Or, ClassTest, ClassTest) => ClassTest,
                (Equal, ..) if terms[right.index()] == Term::Null => IsNull,
                _ => Unrelated,
            },
            _ => Unrelated,
        };
        models.push(model);
    }
    models
}

/// A proof keeps the values that `x` has had in `old_x`, `x_1`, `x_2` and so on.
fn is_copy(name: &str, of: &str) -> bool {
    name.strip_prefix("old_") == Some(of)
        || name.rsplit_once('_').is_some_and(|(stem, n)| stem == of && n.parse::<u32>().is_ok())
}
