//! The statement as text: all that a reader must read, and all that the digest depends on.
//!
//! Everything is listed by name, so the text does not depend on the order of any table.

mod notation;

use crate::program::{Program, expressions, substatements};
use crate::rejection::{Check, Locate, Place, Rejection, require};
use crate::{limits::Work, walk::Walker};
use hoarstone_format::*;
use notation::{Piece::*, Printer};
use std::ops::Range;

/// The proof system, variables, functions, declarations and claims of a certificate.
#[derive(Clone, Debug)]
pub struct PrintedStatement {
    text: String,
    claims: Vec<(String, Range<usize>)>,
    whole_fields: Vec<String>,
}

impl PrintedStatement {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name and the text of each claim, in the order of the names.
    pub fn claims(&self) -> impl Iterator<Item = (&str, &str)> {
        self.claims.iter().map(|(name, range)| (name.as_str(), &self.text[range.clone()]))
    }

    pub fn digest(&self) -> Digest {
        Digest::of(self.text.as_bytes())
    }

    /// The fields that stand somewhere in the text with no owner, in the order of their names.
    pub fn whole_fields(&self) -> impl Iterator<Item = &str> {
        self.whole_fields.iter().map(String::as_str)
    }

    /// A line to show after the digest, since a reader may take a whole field `f` for `this.f`.
    /// It is empty if no field stands whole, and the digest does not depend on it.
    pub fn note(&self) -> String {
        let Some(f) = self.whole_fields.first() else { return String::new() };
        format!(
            "note: whole fields: {}. Standing alone, `{f}` means that field of all objects, not `this.{f}`.\n",
            self.whole_fields.join(", ")
        )
    }
}

pub(crate) fn statement(program: &Program, work: &Work) -> Result<PrintedStatement, Rejection> {
    print(program, work).at(Place::Certificate)
}

fn print(program: &Program, work: &Work) -> Check<PrintedStatement> {
    let (variables, functions) = mentioned(program, work)?;
    let variables = by_name(variables, |variable| &variable.name)?;
    let object_oriented = program.system.is_object_oriented();
    let names = variables.iter().map(|variable| &*variable.name).collect();
    let mut out = Printer::new(program, work, names);
    out.print([Text("system "), Text(program.system.name()), Text(";\n\n")])?;
    for variable in variables.iter().filter(|variable| variable.name != "this") {
        let (keyword, sort) = match (variable.kind, variable.sort.as_array()) {
            (Kind::Field, Some((_, value))) if object_oriented => ("field ", value),
            (Kind::Local, _) => ("local ", variable.sort),
            _ => ("var ", variable.sort),
        };
        out.print([Text(keyword), Text(&variable.name), Text(": "), Type(sort), Text(";\n")])?;
    }
    for function in by_name(functions, |function| &function.name)? {
        out.print([Text("\nfunction "), Text(&function.name), Formals(&function.parameters)])?;
        out.print([Text(": "), Type(function.result), Text(" :=\n  ")])?;
        out.print([Expression(function.body, 0, 0), Text(";\n")])?;
    }
    for declaration in by_name(program.derivation.declarations.iter().collect(), |d| &d.name)? {
        let keyword = if object_oriented { "\nmethod " } else { "\nprocedure " };
        let formals = Formals(&declaration.formals[usize::from(object_oriented)..]);
        out.print([Text(keyword), Text(&declaration.name), formals, Text("\nbegin\n  ")])?;
        out.print([Code(declaration.body, 1), Text("\nend\n")])?;
    }
    let mut claims = Vec::new();
    for claim in by_name(program.derivation.claims.iter().collect(), |claim| &claim.name)? {
        let Formula { pre, statement, post } = claim.formula;
        out.print([Text("\nclaim "), Text(&claim.name), Text(":\n")])?;
        let start = out.text.len();
        out.print([Text("  { "), Expression(pre, 0, 0), Text(" }\n  "), Code(statement, 1)])?;
        out.print([Text("\n  { "), Expression(post, 0, 0), Text(" }\n")])?;
        claims.push((claim.name.clone(), start..out.text.len()));
    }
    let whole_fields = out.whole_fields.into_iter().map(String::from).collect();
    Ok(PrintedStatement { text: out.text, claims, whole_fields })
}

fn by_name<T>(mut items: Vec<&T>, name: impl Fn(&T) -> &String) -> Check<Vec<&T>> {
    items.sort_by(|a, b| name(a).cmp(name(b)));
    let distinct = items.is_sorted_by(|a, b| name(a) < name(b));
    require(distinct, "the names in the statement must be distinct").and(Ok(items))
}

/// The variables and functions on which the declarations and claims depend.
fn mentioned<'a>(
    program: &Program<'a>,
    work: &Work,
) -> Check<(Vec<&'a Variable>, Vec<&'a Function>)> {
    let Derivation { statements, declarations, claims, .. } = program.derivation;
    let (terms, certificate) = (program.terms, program.terms.certificate);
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
    let (mut walker, mut functions) = (Walker::new(terms, work), Vec::new());
    let mut applied = vec![false; certificate.functions.len()];
    while !roots.is_empty() {
        walker.walk(&std::mem::take(&mut roots), |term| {
            match terms[term] {
                Term::Variable(variable) => variables.push(variable),
                Term::Apply(f, _) if !std::mem::replace(&mut applied[f.index()], true) => {
                    let function = &certificate.functions[f.index()];
                    variables.extend(&function.parameters);
                    roots.push(function.body);
                    functions.push(function);
                }
                _ => {}
            }
            true
        })?;
    }
    variables.sort_unstable();
    variables.dedup();
    Ok((variables.iter().map(|x| &certificate.variables[x.index()]).collect(), functions))
}
