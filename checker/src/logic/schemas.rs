//! The clauses that define conditionals, arrays, order, products, `div` and `mod`.

use crate::rejection::{Check, require};
use crate::terms::Terms;
use Pattern::*;
use hoarstone_format::{Literal, Operator, Operator::*, Quantifier, Schema, Term, TermId};

#[derive(Clone, Copy)]
enum Pattern {
    /// Any term, the same wherever this number stands.
    Any(usize),
    Zero,
    Op(Operator, &'static Pattern, &'static Pattern),
    If(&'static Pattern, &'static Pattern, &'static Pattern),
    Store(&'static Pattern, &'static Pattern, &'static Pattern),
    Forall(&'static Pattern),
    /// The variable of the nearest quantifier.
    Bound,
}

const A: &Pattern = &Any(0);
const B: &Pattern = &Any(1);
const GUARD: Pattern = Any(2);
const I: &Pattern = &Any(2);
const J: &Pattern = &Any(3);
const QUOTIENT: &Pattern = &Op(Div, A, B);
const REMAINDER: &Pattern = &Op(Mod, A, B);

/// The literals of each schema, with their signs.
fn literals(schema: Schema) -> &'static [(bool, Pattern)] {
    match schema {
        // c → (if c then a else b fi) = a
        Schema::Then => &[(false, GUARD), (true, Op(Equal, &If(&GUARD, A, B), A))],
        // ¬c → (if c then a else b fi) = b
        Schema::Else => &[(true, GUARD), (true, Op(Equal, &If(&GUARD, A, B), B))],
        // a[i := b][i] = b
        Schema::ReadSame => &[(true, Op(Equal, &Op(Read, &Store(A, I, B), I), B))],
        // i ≠ j → a[i := b][j] = a[j]
        Schema::ReadOther => &[
            (true, Op(Equal, I, J)),
            (true, Op(Equal, &Op(Read, &Store(A, I, B), J), &Op(Read, A, J))),
        ],
        // a = b, if ∀i: a[i] = b[i]
        Schema::Extensionality => &[
            (true, Op(Equal, A, B)),
            (false, Forall(&Op(Equal, &Op(Read, A, &Bound), &Op(Read, B, &Bound)))),
        ],
        // a = b ∨ a < b ∨ b < a
        Schema::Trichotomy => {
            &[(true, Op(Equal, A, B)), (true, Op(Less, A, B)), (true, Op(Less, B, A))]
        }
        // 0 ≤ a ∧ 0 ≤ b → 0 ≤ a * b
        Schema::Product => &[
            (false, Op(AtMost, &Zero, A)),
            (false, Op(AtMost, &Zero, B)),
            (true, Op(AtMost, &Zero, &Op(Multiply, A, B))),
        ],
        // a = b * (a div b) + a mod b
        Schema::Division => {
            &[(true, Op(Equal, A, &Op(Add, &Op(Multiply, B, QUOTIENT), REMAINDER)))]
        }
        // b = 0 → a div b = 0
        Schema::DivisionByZero => {
            &[(false, Op(Equal, B, &Zero)), (true, Op(Equal, QUOTIENT, &Zero))]
        }
        // b ≠ 0 → 0 ≤ a mod b
        Schema::RemainderSign => {
            &[(true, Op(Equal, B, &Zero)), (true, Op(AtMost, &Zero, REMAINDER))]
        }
        // 0 < b → a mod b < b
        Schema::RemainderOfPositive => {
            &[(false, Op(Less, &Zero, B)), (true, Op(Less, REMAINDER, B))]
        }
        // b < 0 → a mod b < 0 - b
        Schema::RemainderOfNegative => {
            &[(false, Op(Less, B, &Zero)), (true, Op(Less, REMAINDER, &Op(Subtract, &Zero, B)))]
        }
    }
}

pub fn check(terms: &Terms, clause: &[Literal], schema: Schema) -> Check {
    let (literals, mut chosen) = (literals(schema), [None; 4]);
    let fits = |(literal, (sign, pattern)): (&Literal, &(bool, Pattern))| {
        literal.is_positive() == *sign && fits_pattern(terms, literal.term(), pattern, &mut chosen)
    };
    let is_instance = clause.len() == literals.len() && clause.iter().zip(literals).all(fits);
    require(is_instance, "the clause must be an instance of the schema")
}

fn fits_pattern(
    terms: &Terms,
    term: TermId,
    pattern: &Pattern,
    chosen: &mut [Option<TermId>],
) -> bool {
    let parts: &[&Pattern] = match (*pattern, &terms[term]) {
        (Any(number), _) => return *chosen[number].get_or_insert(term) == term,
        (Zero, _) => return terms.is_zero(term),
        (Op(operator, a, b), &Term::Binary(found, _)) if found == operator => &[a, b],
        (If(a, b, c), Term::Conditional(_)) | (Store(a, b, c), Term::Store(_)) => &[a, b, c],
        (Forall(body), Term::Quantified(Quantifier::Forall, ..)) => &[body],
        (Bound, Term::Bound(0, _)) => &[],
        _ => return false,
    };
    let mut operands = terms[term].operands().iter().zip(parts);
    operands.all(|(&operand, part)| fits_pattern(terms, operand, part, chosen))
}
