//! All that the declarations and claims depend on, and so all that the statement must show.

use crate::datatypes::datatypes_in;
use crate::program::{Program, expressions, substatements};
use crate::{limits::Work, rejection::Check, walk::Walker};
use hoarstone_format::*;
use std::mem::{replace, take};

#[derive(Default)]
pub struct Mentioned<'a> {
    pub variables: Vec<VariableId>,
    /// Those of the datatypes too.
    pub functions: Vec<FunctionId>,
    pub datatypes: Vec<&'a Datatype>,
}

impl<'a> Mentioned<'a> {
    pub fn of(program: &Program<'a>, work: &Work) -> Check<Mentioned<'a>> {
        let (terms, certificate) = (program.terms, program.terms.certificate);
        let (mut roots, mut variables) = roots(program);
        let (mut all, mut walker) = (Mentioned::default(), Walker::new(terms, work));
        let (mut sorts, mut functions) = (Vec::new(), Vec::new());
        let mut has_function = vec![false; certificate.functions.len()];
        let mut has_datatype = vec![false; certificate.datatypes().len()];
        while !roots.is_empty() || !variables.is_empty() || !sorts.is_empty() {
            walker.walk(&take(&mut roots), |term| {
                match terms[term] {
                    Term::Variable(variable) => variables.push(variable),
                    Term::Apply(function, _) => functions.push(function),
                    Term::Quantified(_, sort, _) => sorts.push(sort),
                    _ => {}
                }
                true
            })?;
            sorts.extend(variables.iter().map(|id| certificate.variables[id.index()].sort));
            all.variables.append(&mut variables);
            for index in sorts.drain(..).flat_map(datatypes_in) {
                if !replace(&mut has_datatype[index], true) {
                    let own @ Datatype { constructors, size, view, .. } =
                        &certificate.datatypes()[index];
                    functions.extend(
                        constructors
                            .iter()
                            .flat_map(|it| it.selectors.iter().chain([&it.function])),
                    );
                    functions.extend(view.iter().chain([size]));
                    all.datatypes.push(own);
                }
            }
            for id in functions.drain(..).filter(|id| !replace(&mut has_function[id.index()], true))
            {
                let Function { parameters, result, body, .. } = &certificate.functions[id.index()];
                sorts.push(*result);
                if terms.role(id).is_none() {
                    variables.extend(parameters);
                    roots.push(*body);
                }
                all.functions.push(id);
            }
        }
        all.variables.sort_unstable();
        all.variables.dedup();
        Ok(all)
    }
}

/// The terms of the declarations and claims, and the variables that they assign or bind.
fn roots(program: &Program) -> (Vec<TermId>, Vec<VariableId>) {
    let Derivation { statements, declarations, claims, .. } = program.derivation;
    let mut variables: Vec<_> = declarations.iter().flat_map(|d| d.formals.clone()).collect();
    let mut roots: Vec<_> = claims.iter().flat_map(|c| [c.formula.pre, c.formula.post]).collect();
    let mut printed = vec![false; statements.len()];
    let bodies = declarations.iter().map(|declaration| declaration.body);
    for root in bodies.chain(claims.iter().map(|claim| claim.formula.statement)) {
        printed[root.index()] = true;
    }
    for (index, statement) in statements.iter().enumerate().rev() {
        if printed[index] {
            substatements(statement).for_each(|part| printed[part.index()] = true);
            roots.extend(expressions(statement));
            variables.extend(program.locals(StatementId::at(index)).unwrap_or_default());
        }
    }
    (roots, variables)
}
