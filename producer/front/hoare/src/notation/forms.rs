//! Recognises the source forms that a core term may have come from.

use super::{Form, Level, Printer};
use hoarstone_format::{Kind, Operator, Sort, Term, TermId, VariableId};
use hoarstone_program::Role;
use hoarstone_terms::Terms;
use hoarstone_typed::{Moment, ObjectTest, Objects};

impl<'a> Printer<'a> {
    pub(super) fn form(&self, term: TermId) -> Form<'a> {
        let terms = self.terms;
        if !self.under_old && self.is_entry_value(term) {
            return Form::Old;
        }
        if let Some(object) = self.validity(term) {
            return Form::Builtin("valid", vec![object]);
        }
        if let Some(membership) = self.membership(term, "in") {
            return membership;
        }
        match terms[term] {
            Term::Apply(function, ref arguments) => {
                self.value_form(function, arguments).unwrap_or(Form::Other)
            }
            Term::Not(operand)
                if !self.is_entry_value(operand)
                    && let Some(form) = self.membership(operand, "!in") =>
            {
                form
            }
            Term::Not(operand) => match terms.as_binary(Operator::Equal, operand) {
                Some([left, right]) => comparison(left, "!=", right),
                None => Form::Prefix(Level::Not, "not ", operand, Level::Prefix),
            },
            Term::Binary(Operator::And, [left, right]) => {
                let special = self.object_test(term).or_else(|| self.chain(left, right));
                special.unwrap_or(Form::Infix(
                    Level::And,
                    (left, Level::And),
                    "and",
                    (right, Level::Not),
                ))
            }
            Term::Binary(operator, [left, right]) => self.binary(operator, left, right),
            Term::Conditional(operands) => match self.extremum(operands) {
                Some(Form::Builtin(name, arguments)) if !self.is_hidden(name) => {
                    Form::Builtin(name, arguments)
                }
                _ => Form::Other,
            },
            _ => Form::Other,
        }
    }

    fn binary(&self, operator: Operator, left: TermId, right: TermId) -> Form<'a> {
        let infix = |level, sign, next| Form::Infix(level, (left, level), sign, (right, next));
        match operator {
            Operator::Or => infix(Level::Or, "or", Level::And),
            Operator::Implies => {
                Form::Infix(Level::Implies, (left, Level::Or), "==>", (right, Level::Implies))
            }
            Operator::Equal if self.terms.sort(left) == Sort::BOOL => {
                infix(Level::Iff, "<==>", Level::Implies)
            }
            Operator::Equal => comparison(left, "=", right),
            Operator::Less => comparison(left, "<", right),
            Operator::AtMost => comparison(left, "<=", right),
            Operator::Subtract if left == Terms::ZERO && self.terms.as_number(right).is_none() => {
                Form::Prefix(Level::Prefix, "-", right, Level::Postfix)
            }
            Operator::Add => infix(Level::Sum, "+", Level::Product),
            Operator::Subtract => infix(Level::Sum, "-", Level::Product),
            Operator::Multiply => infix(Level::Product, "*", Level::Prefix),
            Operator::Div => infix(Level::Product, "div", Level::Prefix),
            Operator::Mod => infix(Level::Product, "mod", Level::Prefix),
            Operator::And | Operator::Read => Form::Other,
        }
    }

    fn chain(&self, left: TermId, right: TermId) -> Option<Form<'a>> {
        let order = |term| match self.terms[term] {
            Term::Binary(Operator::Less, operands) => Some(("<", operands)),
            Term::Binary(Operator::AtMost, operands) => Some(("<=", operands)),
            _ => None,
        };
        let ((first, [low, middle]), (second, [same, high])) = (order(left)?, order(right)?);
        (middle == same).then_some(Form::Chain([low, middle, high], [first, second]))
    }

    fn extremum(&self, [guard, then, otherwise]: [TermId; 3]) -> Option<Form<'a>> {
        let compared = self.terms.as_binary(Operator::AtMost, guard)?;
        let negated = self.terms.as_binary(Operator::Subtract, otherwise);
        match compared {
            _ if compared == [then, otherwise] => Some(Form::Builtin("min", vec![then, otherwise])),
            _ if compared == [otherwise, then] => Some(Form::Builtin("max", vec![then, otherwise])),
            [Terms::ZERO, value] if value == then && negated == Some(compared) => {
                Some(Form::Builtin("abs", vec![value]))
            }
            _ => None,
        }
    }

    /// `is`, `allocated` or `fresh`.
    pub(super) fn object_test(&self, formula: TermId) -> Option<Form<'a>> {
        let moment = if self.under_old { Moment::Entry } else { Moment::Now };
        Some(match Objects::of(self.program).recognise(self.terms, formula, moment)? {
            ObjectTest::Is(object, class) => Form::Is(object, &self.program.class(class).name),
            ObjectTest::Allocated(object) => Form::Builtin("allocated", vec![object]),
            ObjectTest::Fresh(object) => Form::Builtin("fresh", vec![object]),
        })
    }

    /// Whether the variable's name, written here, would stand for this term.
    fn is_read_as(&self, term: TermId, variable: VariableId) -> bool {
        let entry = self.program.entry(variable).filter(|_| self.under_old);
        match variable {
            VariableId::THIS => self.is_this(term),
            _ => self.terms.as_variable(term) == Some(entry.unwrap_or(variable)),
        }
    }

    /// The globals and fields that an application passes, each with its parameter.
    pub(super) fn unwritten_arguments(&self, term: TermId) -> Option<Vec<(TermId, VariableId)>> {
        let Term::Apply(function, ref arguments) = self.terms[term] else { return None };
        let count = self.program.functions.get(function.index())?.state_parameters;
        let pairs = arguments.iter().copied().zip(self.terms[function].parameters.iter().copied());
        Some(pairs.skip(arguments.len() - count).collect())
    }

    pub(super) fn is_implicit(&self, state: &[(TermId, VariableId)]) -> bool {
        state.iter().all(|&(argument, parameter)| self.is_read_as(argument, parameter))
    }

    /// Whether the term reads the entry state at its top, and can be written within `old(...)`.
    fn is_entry_value(&self, term: TermId) -> bool {
        let is_entry = |term| {
            self.terms.as_variable(term).and_then(|v| self.base(v)).is_some() && !self.is_this(term)
        };
        let reads_entry_state = match self.terms[term] {
            Term::Variable(_) => return is_entry(term),
            Term::Binary(Operator::Read, _) => is_entry(self.terms.as_element(term).0),
            _ if let Some((field, _)) =
                self.looked_into(term).and_then(|it| self.as_elements(it)) =>
            {
                self.base(field).is_some()
            }
            Term::Apply(..) => self
                .unwritten_arguments(term)
                .is_some_and(|state| state.iter().any(|pair| is_entry(pair.0))),
            Term::Binary(Operator::And, _) if self.is_valid_on_entry(term) => true,
            _ => {
                let recognise = |at| Objects::of(self.program).recognise(self.terms, term, at);
                recognise(Moment::Entry).is_some() && recognise(Moment::Now).is_none()
            }
        };
        // `o.old(f)` reads a field on entry at a present object, but an array's elements have no such form.
        let is_of_array = self.as_elements(self.looked_into(term).unwrap_or(term)).is_some();
        let is_kept = |it| {
            self.is_kept_by_old(it)
                || is_of_array && self.terms[it].kind == Kind::Local && self.is_never_assigned(it)
        };
        reads_entry_state && self.terms.free_variables([term]).into_iter().all(is_kept)
    }

    /// `old` moves globals, fields and parameters to the entry state, and leaves the rest.
    fn is_kept_by_old(&self, variable: VariableId) -> bool {
        match self.origin(variable) {
            _ if variable == VariableId::THIS => true,
            Some(_) if self.terms[variable].kind == Kind::Local => {
                self.program.routines.iter().all(|routine| !routine.formals.contains(&variable))
            }
            Some(origin) => origin.entry.is_none() || origin.role == Role::Result,
            // An explanation has given a value this name.
            None => true,
        }
    }
}

pub(super) fn comparison<'a>(left: TermId, sign: &'static str, right: TermId) -> Form<'a> {
    Form::Infix(Level::Comparison, (left, Level::Sum), sign, (right, Level::Sum))
}
