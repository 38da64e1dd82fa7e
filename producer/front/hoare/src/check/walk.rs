//! The parts of a typed expression.

use hoarstone_typed::{Expr, Form};

/// The same code serves for shared and for mutable references.
macro_rules! operands {
    ($name:ident, $iter:ident $(, $mutable:tt)?) => {
        /// The expressions directly within one, in the order of the text.
        pub(super) fn $name(expr: &$($mutable)? Expr) -> Vec<&$($mutable)? Expr> {
            match &$($mutable)? expr.form {
                Form::Number(_) | Form::Boolean(_) | Form::Null | Form::This => Vec::new(),
                Form::Global(_) | Form::Local(_) | Form::Bound(_) => Vec::new(),
                Form::Field(only, _) | Form::EntryField(only, _) | Form::Valid(only, _) => vec![only],
                Form::BuiltBy(only, ..) | Form::Select(only, ..) => vec![only],
                Form::Not(only) | Form::Negate(only) | Form::Is(only, _) | Form::As(only, _) => vec![only],
                Form::Index(array, indices) => [&$($mutable)? **array].into_iter().chain(indices).collect(),
                Form::Store(array, indices, value) => {
                    let value = [&$($mutable)? **value];
                    [&$($mutable)? **array].into_iter().chain(indices).chain(value).collect()
                }
                Form::Operation(_, _, all) | Form::Construct(_, _, all) => all.$iter().collect(),
                Form::Apply(_, all) | Form::Builtin(_, all) => all.$iter().collect(),
                Form::Interval(_, both) | Form::Binary(_, both) => both.$iter().collect(),
                Form::Conditional(all) => all.$iter().collect(),
                Form::Compare(first, rest) => {
                    let rest = rest.$iter().map(|(_, operand)| operand);
                    [&$($mutable)? **first].into_iter().chain(rest).collect()
                }
                Form::Quantified(it) => {
                    it.triggers.$iter().flatten().chain([&$($mutable)? it.body]).collect()
                }
            }
        }
    };
}

operands!(operands, iter);
operands!(operands_mut, iter_mut, mut);

/// The expression and all within it, outermost first, but nothing within those that fail the test.
pub(super) fn parts_while(
    expr: &Expr,
    goes_in: impl Fn(&Expr) -> bool,
) -> impl Iterator<Item = &Expr> {
    let mut pending = vec![expr];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        if goes_in(next) {
            pending.extend(operands(next).into_iter().rev());
        }
        Some(next)
    })
}

pub(super) fn parts(expr: &Expr) -> impl Iterator<Item = &Expr> {
    parts_while(expr, |_| true)
}

/// Moves an expression that stood under `depth` bound variables under `more` further ones.
pub(super) fn deepen(expr: &mut Expr, depth: usize, more: usize) {
    let mut pending = vec![expr];
    while let Some(next) = pending.pop() {
        match &mut next.form {
            Form::Bound(level) if *level as usize >= depth => *level += more as u32,
            _ => pending.extend(operands_mut(next)),
        }
    }
}
