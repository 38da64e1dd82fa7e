//! The clauses that define constructors, selectors and sizes.

use crate::datatypes::Role;
use crate::rejection::{Check, require};
use crate::{limits::Work, terms::Terms};
use hoarstone_format::{Operator::*, *};

pub fn check(terms: &Terms, work: &Work, clause: &[Literal], law: Law) -> Check {
    // A short step may point at constructors with many arguments.
    for side in clause.iter().flat_map(|literal| terms[literal.term()].operands().iter().take(2)) {
        let inner = terms[*side].operands().first().map_or(0, |&it| terms[it].operands().len());
        work.spend(terms[*side].operands().len().strict_add(inner))?;
    }
    require(
        terms.is_instance(clause, law) == Some(true),
        "the clause must be an instance of the law",
    )
}

impl Terms<'_> {
    fn is_instance(&self, clause: &[Literal], law: Law) -> Option<bool> {
        let only = |operator, sign| match clause {
            [literal] if literal.is_positive() == sign => self.binary(operator, literal.term()),
            _ => None,
        };
        Some(match law {
            // sᵢ(C(x̄)) = xᵢ
            Law::Selection => {
                let [selection, part] = only(Equal, true)?;
                let (selector, tree) = self.unary(selection)?;
                let (constructor, parts) = self.construction(tree)?;
                let Role::Selector(of, position) = self.role(selector)? else { return None };
                of == constructor && parts[position] == part
            }
            // C(x̄) ≠ D(ȳ)
            Law::Distinctness => {
                let [left, right] = only(Equal, false)?;
                self.construction(left)?.0 != self.construction(right)?.0
            }
            // t = C₁(s₁(t), …) ∨ … ∨ t = Cₙ(…)
            Law::Exhaustion => {
                let [value, _] = self.binary(Equal, clause.first()?.term())?;
                let constructors = &self.datatype(value)?.constructors;
                let is_case = |(&literal, constructor)| self.is_case(literal, value, constructor);
                clause.len() == constructors.len() && clause.iter().zip(constructors).all(is_case)
            }
            // 0 ≤ size(t)
            Law::SizeSign => {
                let [zero, size] = only(AtMost, true)?;
                self.is_zero(zero) && self.measured(size).is_some()
            }
            // size(xᵢ) < size(C(x̄))
            Law::SizeOfPart => {
                let [smaller, larger] = only(Less, true)?;
                self.construction(self.measured(larger)?)?.1.contains(&self.measured(smaller)?)
            }
            // C(a) = C(b) ↔ view(a) = view(b)
            Law::Quotient => {
                let [classes, views] = only(Equal, true)?.map(|side| self.binary(Equal, side));
                let (classes, views) = (classes?, views?);
                let Datatype { constructors, view, .. } = self.datatype(classes[0])?;
                let is_view_of = |class, seen| {
                    let (constructor, argument) = self.unary(class)?;
                    Some(
                        self.unary(seen)? == ((*view)?, argument)
                            && constructor == constructors[0].function,
                    )
                };
                is_view_of(classes[0], views[0])? && is_view_of(classes[1], views[1])?
            }
        })
    }

    /// Whether the literal is `value = C(s₁(value), …)`.
    pub fn is_case(&self, literal: Literal, value: TermId, constructor: &Constructor) -> bool {
        let Some([left, right]) = self.binary(Equal, literal.term()) else { return false };
        let selections = constructor.selectors.iter().map(|&it| Term::Apply(it, [value].into()));
        let is_rebuilt = matches!(&self[right], Term::Apply(function, parts)
            if *function == constructor.function && self.are(parts, selections));
        literal.is_positive() && left == value && is_rebuilt
    }

    fn datatype(&self, term: TermId) -> Option<&Datatype> {
        Some(&self.certificate.datatypes()[self.sort(term).as_datatype()?])
    }

    /// The `f` and `t` of `f(t)`.
    fn unary(&self, term: TermId) -> Option<(FunctionId, TermId)> {
        let Term::Apply(function, arguments) = &self[term] else { return None };
        (arguments.len() == 1).then(|| (*function, arguments[0]))
    }

    /// The `C` and `x̄` of `C(x̄)`, unless that is of a quotient, where `x̄` cannot be recovered.
    fn construction(&self, term: TermId) -> Option<(FunctionId, &[TermId])> {
        let Term::Apply(function, parts) = &self[term] else { return None };
        let is_free =
            self.role(*function)? == Role::Constructor && self.datatype(term)?.view.is_none();
        is_free.then_some((*function, parts))
    }

    /// The `t` of `size(t)`.
    fn measured(&self, term: TermId) -> Option<TermId> {
        let (function, value) = self.unary(term)?;
        (self.role(function)? == Role::Size).then_some(value)
    }
}
