//! Expressions to terms.
//!
//! The core language has few operators, so `a > b` becomes `b < a`, `abs(a)` a conditional, and `o.f`
//! a read of the array `f` at `o`. In code, each operation that can fail also leaves a check with the
//! `guards`.

use super::Lowering;
use super::typing::Fact;
use super::variables::declared;
use crate::objects::Builder;
use crate::program::{self as typed, Basic, Builtin, Expr, Form, LocalKind, Relation};
use hoarstone_format::{Operator, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_program::{Condition, Source, Span};
use hoarstone_terms::Terms;

impl Lowering<'_> {
    pub(super) fn terms_of(&mut self, exprs: &[Expr]) -> Vec<TermId> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    /// The conjuncts of some formulas, with each link of a chain of comparisons as one.
    pub(super) fn conditions(&mut self, formulas: &[Expr]) -> Vec<Condition> {
        let mut conditions = Vec::new();
        let mut pending: Vec<_> = formulas.iter().rev().collect();
        while let Some(formula) = pending.pop() {
            let conjuncts = match &formula.form {
                Form::Binary(Operator::And, operands) => {
                    pending.extend(operands.iter().rev());
                    continue;
                }
                Form::Compare(first, rest) if rest.len() > 1 => self.links(first, rest),
                _ => vec![(self.term(formula), formula.span)],
            };
            let source = Source::Written;
            conditions.extend(conjuncts.into_iter().map(|(term, span)| Condition {
                term,
                span,
                source,
            }));
        }
        conditions
    }

    pub(super) fn on_entry<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.body.under_old, true);
        let result = inner(self);
        self.body.under_old = outer;
        result
    }

    pub(super) fn term(&mut self, expr: &Expr) -> TermId {
        match &expr.form {
            Form::Number(number) => self.terms.int(number.clone()),
            Form::Boolean(value) => self.terms.intern(Term::Boolean(*value)),
            Form::Null => Terms::NULL,
            Form::This => self.state(VariableId::THIS),
            Form::Global(variable) => self.state(declared(*variable)),
            Form::Local(local) => self.local(*local),
            Form::Bound(level) => self.bound(*level as usize),
            Form::Field(owner, field) => {
                let object = self.term(owner);
                if object != Terms::THIS {
                    self.require(Source::NonNull, owner.span, |l| {
                        l.terms.not_equal(object, Terms::NULL)
                    });
                }
                self.field(object, declared(*field))
            }
            Form::EntryField(owner, field) => {
                let object = self.term(owner);
                self.on_entry(|lowering| lowering.field(object, declared(*field)))
            }
            Form::Index(array, indices) => {
                let (array, indices) = (self.term(array), self.terms_of(indices));
                self.terms.read_all(array, &indices)
            }
            Form::Store(array, indices, value) => {
                let (array, indices, value) =
                    (self.term(array), self.terms_of(indices), self.term(value));
                self.terms.store_all(array, &indices, value)
            }
            Form::Operation(operation, ty, operands) => {
                self.operation(*operation, ty.sort, operands)
            }
            Form::Interval(ty, bounds) => {
                let bounds = self.terms_of(&bounds[..]);
                self.interval(ty.sort, &bounds, expr.span)
            }
            Form::Construct(ty, index, parts) => {
                let parts = self.terms_of(parts);
                self.construct(ty.sort, *index, &parts)
            }
            Form::BuiltBy(value, _, index) => {
                let value = self.term(value);
                self.is_built_by(value, *index)
            }
            Form::Select(value, _, index, position) => {
                let value = self.term(value);
                self.checked_select(value, *index, *position, expr.span)
            }
            Form::Valid(object, class) => {
                let object = self.term(object);
                self.is_valid(object, *class, expr.span)
            }
            Form::Apply(function, arguments) => {
                let arguments = self.terms_of(arguments);
                self.require_applicable(*function, &arguments, expr.span);
                self.apply_with_state(*function, arguments, expr.span)
            }
            Form::Builtin(builtin, arguments) => self.builtin(*builtin, arguments),
            Form::Not(operand) => {
                let operand = self.term(operand);
                self.terms.not(operand)
            }
            Form::Negate(operand) => match &operand.form {
                Form::Number(number) => self.terms.int(-number),
                _ => {
                    let operand = self.term(operand);
                    self.terms.subtract(Terms::ZERO, operand)
                }
            },
            Form::Binary(operator, operands) => self.binary(*operator, operands),
            Form::Compare(first, rest) => {
                let links = self.links(first, rest);
                self.terms.all(links.into_iter().map(|(link, _)| link))
            }
            Form::Is(operand, class) => {
                let object = self.term(operand);
                self.is_instance(object, *class)
            }
            Form::As(operand, class) => {
                let object = self.term(operand);
                self.require(Source::Cast, expr.span, |l| l.is_null_or_instance(object, *class));
                object
            }
            Form::Conditional(operands) => {
                let guard = self.term(&operands[0]);
                let then = self.only_if(guard, true, |lowering| lowering.term(&operands[1]));
                let otherwise = self.only_if(guard, false, |lowering| lowering.term(&operands[2]));
                self.terms.conditional(guard, then, otherwise)
            }
            Form::Quantified(quantified) if quantified.quantifier == Quantifier::Lambda => {
                self.lambda(quantified, expr.span)
            }
            Form::Quantified(quantified) => self.quantified(quantified),
        }
    }

    fn local(&mut self, local: typed::LocalId) -> TermId {
        let variable = self.body.variables[local.0 as usize];
        let variable = match (self.body.locals[local.0 as usize].kind, self.body.on_exit) {
            (LocalKind::Result, Some(routine)) => self.result_global(routine, local),
            (LocalKind::Parameter, exit) if exit.is_some() || self.body.under_old => {
                self.entry(variable)
            }
            _ => variable,
        };
        self.terms.var(variable)
    }

    fn bound(&mut self, level: usize) -> TermId {
        let index = self.body.bound.len() - 1 - level;
        self.terms.intern(Term::Bound(index as u32, self.body.bound[level]))
    }

    fn binary(&mut self, operator: Operator, [left, right]: &[Expr; 2]) -> TermId {
        let first = self.term(left);
        let second = match operator {
            Operator::And | Operator::Implies => self.only_if(first, true, |l| l.term(right)),
            Operator::Or => self.only_if(first, false, |l| l.term(right)),
            _ => self.term(right),
        };
        let may_be_zero = second == Terms::ZERO || self.terms.as_number(second).is_none();
        if matches!(operator, Operator::Div | Operator::Mod) && may_be_zero {
            self.require(Source::NonZeroDivisor, right.span, |l| {
                l.terms.not_equal(second, Terms::ZERO)
            });
        }
        self.terms.binary(operator, first, second)
    }

    /// The comparisons of a chain. Like a conjunction, it stops at the first that is false.
    fn links(&mut self, first: &Expr, rest: &[(Relation, Expr)]) -> Vec<(TermId, Span)> {
        let (mut left, mut start) = (self.term(first), first.span);
        let mut links: Vec<(TermId, Span)> = Vec::with_capacity(rest.len());
        let mut so_far = None;
        for (relation, operand) in rest {
            if let Some(&(last, _)) = links.last() {
                so_far = Some(so_far.map_or(last, |earlier| self.terms.and(earlier, last)));
            }
            let right = match so_far {
                Some(so_far) => self.only_if(so_far, true, |lowering| lowering.term(operand)),
                None => self.term(operand),
            };
            let link = match relation {
                Relation::Equal => self.terms.equal(left, right),
                Relation::NotEqual => self.terms.not_equal(left, right),
                Relation::Less => self.terms.less(left, right),
                Relation::AtMost => self.terms.at_most(left, right),
                Relation::Greater => self.terms.less(right, left),
                Relation::AtLeast => self.terms.at_most(right, left),
            };
            links.push((link, start.to(operand.span)));
            (left, start) = (right, operand.span);
        }
        links
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expr]) -> TermId {
        if builtin == Builtin::Old {
            return self.on_entry(|lowering| lowering.term(&arguments[0]));
        }
        let (guard, first, second) = match (builtin, &self.terms_of(arguments)[..]) {
            (Builtin::Min, &[first, second]) => (self.terms.at_most(first, second), first, second),
            (Builtin::Max, &[first, second]) => (self.terms.at_most(second, first), first, second),
            (Builtin::Abs, &[value]) => (
                self.terms.at_most(Terms::ZERO, value),
                value,
                self.terms.subtract(Terms::ZERO, value),
            ),
            (Builtin::Allocated, &[object]) => return self.encoding.is_allocated(self, object),
            (Builtin::Size, &[value]) => return self.magnitude(value),
            (Builtin::Fresh, &[object]) => return self.is_fresh(object),
            _ => unreachable!("the number of arguments is checked"),
        };
        self.terms.conditional(guard, first, second)
    }

    fn quantified(&mut self, quantified: &typed::Quantified) -> TermId {
        let typed::Quantified { quantifier, variables, triggers, body } = quantified;
        let outer = self.body.bound.len();
        self.body.bound.extend(variables.iter().map(typed::Type::sort));
        let ranges: Vec<_> =
            (outer..).zip(variables).filter_map(|(level, ty)| self.range(level, ty)).collect();
        let mut body = self.term(body);
        if !ranges.is_empty() {
            let range = self.terms.all(ranges);
            let operator =
                if *quantifier == Quantifier::Forall { Operator::Implies } else { Operator::And };
            body = self.terms.binary(operator, range, body);
        }
        let mut triggers: Vec<_> =
            self.hint(|l| triggers.iter().map(|patterns| l.terms_of(patterns)).collect());
        triggers.retain(|patterns| self.terms.can_trigger(patterns, body));
        let sorts = self.body.bound.split_off(outer);
        self.quantify(*quantifier, &sorts, triggers, body)
    }

    /// What restricts a bound variable whose type names a class.
    fn range(&mut self, level: usize, ty: &typed::Type) -> Option<TermId> {
        self.says_something(Fact::Class, ty.value).then_some(())?;
        if let (Basic::Class(class), false) = (ty.value, ty.is_array()) {
            let variable = self.bound(level);
            return Some(self.is_instance(variable, class));
        }
        let index = self.body.bound.len() - 1 - level + ty.subscripts.len();
        let value = self.terms.intern(Term::Bound(index as u32, ty.sort()));
        Some(self.of_all(Fact::Class, value, ty))
    }

    /// It stands in an assertion or in ghost code, and so cannot fail.
    fn lambda(
        &mut self,
        typed::Quantified { variables, body, .. }: &typed::Quantified,
        span: Span,
    ) -> TermId {
        let outer = self.body.bound.len();
        self.body.bound.extend(variables.iter().map(typed::Type::sort));
        let body = self.term(body);
        self.body.bound.split_off(outer).into_iter().rev().fold(body, |body, sort| {
            let binder = self.terms.intern(Term::Quantified(Quantifier::Lambda, sort, body));
            self.lifted(binder, span)
        })
    }

    /// Puts quantifiers, the first one outermost, around a body that already refers to them.
    pub(super) fn quantify(
        &mut self,
        quantifier: Quantifier,
        sorts: &[Sort],
        mut triggers: Vec<Vec<TermId>>,
        body: TermId,
    ) -> TermId {
        sorts.iter().rev().fold(body, |body, &sort| {
            let quantified = self.terms.intern(Term::Quantified(quantifier, sort, body));
            if !triggers.is_empty() {
                self.terms.set_triggers(quantified, std::mem::take(&mut triggers));
            }
            quantified
        })
    }
}
