//! Whether a certificate needs format 2. One that does not can be checked by every release.

use hoarstone_format::*;

pub fn fits_format_1(certificate: &Certificate) -> bool {
    let is_binder =
        |term: &Term| matches!(term, Term::Quantified(Quantifier::Lambda | Quantifier::Choice, ..));
    certificate.additions.as_ref().is_none_or(|it| *it == Additions::default())
        && !certificate.terms.iter().any(is_binder)
        && has_simple_code(certificate)
}

/// Whether the statements apply no function, and have no array but to read or write one element.
fn has_simple_code(certificate: &Certificate) -> bool {
    let Derivation { statements, declarations, .. } = &certificate.derivation;
    let sort_of = |variable: &VariableId| certificate.variables[variable.index()].sort;
    // For each term, its sort if code of format 1 may hold it.
    let mut sorts: Vec<Option<Sort>> = Vec::with_capacity(certificate.terms.len());
    for term in &certificate.terms {
        let simple = |operand: &TermId| sorts[operand.index()].filter(|sort| sort.is_basic());
        let sort = match term {
            Term::Variable(variable) => Some(sort_of(variable)),
            Term::Binary(Operator::Read, [array, subscript]) => {
                simple(subscript).and(sorts[array.index()]).and_then(|it| Some(it.as_array()?.1))
            }
            Term::Apply(..) | Term::Store(_) | Term::Quantified(..) | Term::Witness(_) => None,
            // Which basic sort it is does not matter.
            _ => term.operands().iter().all(|it| simple(it).is_some()).then_some(Sort::INT),
        };
        sorts.push(sort);
    }
    let is_simple = |term: &TermId| sorts[term.index()].is_some_and(Sort::is_basic);
    let fits = |statement: &Statement| match statement {
        Statement::Skip | Statement::Sequence(..) | Statement::Block(..) => true,
        Statement::Assign(pairs) => pairs.iter().all(|(_, value)| is_simple(value)),
        Statement::Update(element, value) => is_simple(element) && is_simple(value),
        Statement::Conditional(guard, ..)
        | Statement::Failure(guard, _)
        | Statement::While(guard, _) => is_simple(guard),
        Statement::MethodCall(_, arguments) | Statement::ProcedureCall(_, arguments) => {
            arguments.iter().all(is_simple)
        }
    };
    statements.iter().all(fits)
        && declarations.iter().flat_map(|it| &it.formals).all(|it| sort_of(it).is_basic())
}
