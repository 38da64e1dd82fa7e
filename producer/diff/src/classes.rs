//! Telling the numbers of classes from other integers.
//!
//! A new class shifts the numbers of those after it. That leaves a claim as it was, provided that
//! these numbers are only stored, compared for equality, and tested for lying in a range that has
//! the same classes. Any permutation of the integers preserves all of that.

use crate::Version;
use hoarstone_format::*;

pub fn table(certificate: &Certificate) -> &[Class] {
    certificate.additions.as_ref().map_or(&[], |additions| &additions.classes)
}

/// Whether both statements name their classes, and not alike.
pub fn are_numbered_differently(versions: [&Version; 2]) -> bool {
    let [old, new] = versions.map(|it| table(&it.certificate));
    !old.is_empty()
        && !new.is_empty()
        && old.iter().map(|it| &it.name).ne(new.iter().map(|it| &it.name))
}

/// Whether this is the field of the objects' classes, or its earlier value. A wrong guess is safe:
/// the matching confirms how each such variable is used.
pub fn is_holder(certificate: &Certificate, variable: VariableId) -> bool {
    let name = |id: VariableId| &*certificate.variables[id.index()].name;
    let field = certificate.additions.as_ref().and_then(|additions| additions.class_field);
    field.is_some_and(|it| it == variable || name(variable).strip_prefix("old_") == Some(name(it)))
}

/// For each term, whether its values come from such a variable.
pub fn holders(certificate: &Certificate) -> Vec<bool> {
    let mut holds = Vec::<bool>::with_capacity(certificate.terms.len());
    for term in &certificate.terms {
        holds.push(match *term {
            Term::Variable(variable) => is_holder(certificate, variable),
            Term::Binary(Operator::Read, [array, _]) | Term::Store([array, ..]) => {
                holds[array.index()]
            }
            Term::Conditional([_, one, other]) => holds[one.index()] || holds[other.index()],
            _ => false,
        });
    }
    holds
}

/// The names of the classes from one number to another.
pub fn names(version: &Version, range: [TermId; 2]) -> Option<Vec<&str>> {
    let certificate = &version.certificate;
    let [first, last] = range.map(|term| match certificate.terms[term.index()] {
        Term::Number(number) => certificate.numbers[number.index()].parse::<usize>().ok(),
        _ => None,
    });
    Some(table(certificate).get(first?..=last?)?.iter().map(|class| &*class.name).collect())
}

/// `first <= class and class <= last`, which may end a longer conjunction.
pub struct RangeTest {
    pub before: Option<TermId>,
    pub class: TermId,
    pub range: [TermId; 2],
}

pub fn range_test(version: &Version, term: TermId) -> Option<RangeTest> {
    let operands = |operator, term: TermId| match version.certificate.terms[term.index()] {
        Term::Binary(found, operands) if found == operator => Some(operands),
        _ => None,
    };
    let [left, upper] = operands(Operator::And, term)?;
    let (before, lower) = operands(Operator::And, left).map_or((None, left), |[a, b]| (Some(a), b));
    let [first, class] = operands(Operator::AtMost, lower)?;
    let [again, last] = operands(Operator::AtMost, upper)?;
    let is_test = class == again && version.holds_classes[class.index()];
    is_test.then_some(RangeTest { before, class, range: [first, last] })
}
