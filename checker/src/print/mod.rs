//! The statement as text: all that a reader must read, and all that the digest depends on.
//!
//! Everything is listed by name, so the text does not depend on the order of any table.

mod mentioned;
mod notation;

use crate::limits::Work;
use crate::program::Program;
use crate::rejection::{Check, Locate, Place, Rejection, require};
use hoarstone_format::*;
use mentioned::Mentioned;
use notation::{Piece::*, Printer};
use std::ops::Range;

/// The proof system, datatypes, variables, functions, declarations and claims of a certificate.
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
    let certificate = program.terms.certificate;
    let Mentioned { variables, functions, datatypes } = Mentioned::of(program, work)?;
    let variables = by_name(variables, |id| &certificate.variables[id.index()].name)?;
    let functions = by_name(functions, |id| &certificate.functions[id.index()].name)?;
    let object_oriented = program.system.is_object_oriented();
    let names = variables.iter().map(|id| &*certificate.variables[id.index()].name).collect();
    let mut out = Printer::new(program, work, names);
    out.print([Text("system "), Text(program.system.name()), Text(";\n\n")])?;
    for datatype in by_name(datatypes, |datatype| &datatype.name)? {
        print_datatype(&mut out, certificate, datatype)?;
    }
    for id in variables.into_iter().filter(|&id| id != VariableId::THIS) {
        let variable = &certificate.variables[id.index()];
        out.print(certificate.is_ghost(id).then_some(Text("ghost ")))?;
        let (keyword, sort) = match (variable.kind, variable.sort.as_array()) {
            (Kind::Field, Some((_, value))) if object_oriented => ("field ", value),
            (Kind::Local, _) => ("local ", variable.sort),
            _ => ("var ", variable.sort),
        };
        out.print([Text(keyword), Text(&variable.name), Text(": "), Type(sort), Text(";\n")])?;
    }
    for id in functions.into_iter().filter(|&id| program.terms.role(id).is_none()) {
        let function = &certificate.functions[id.index()];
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

fn print_datatype<'a>(
    out: &mut Printer<'a>,
    certificate: &'a Certificate,
    own: &'a Datatype,
) -> Check {
    let function = |id: FunctionId| &certificate.functions[id.index()];
    out.print([Text("datatype "), Text(&own.name)])?;
    for (index, constructor) in own.constructors.iter().enumerate() {
        let before = if index == 0 { " = " } else { " | " };
        out.print([Text(before), Text(&function(constructor.function).name), Text("(")])?;
        for (position, selector) in constructor.selectors.iter().map(|&it| function(it)).enumerate()
        {
            let before = if position == 0 { "" } else { ", " };
            out.print([Text(before), Text(&selector.name), Text(": "), Type(selector.result)])?;
        }
        out.print([Text(")")])?;
    }
    out.print(own.view.iter().flat_map(|&view| [Text(" up to "), Text(&function(view).name)]))?;
    out.print([Text(" with size "), Text(&function(own.size).name), Text(";\n")])
}

fn by_name<'a, T: Copy>(mut items: Vec<T>, name: impl Fn(T) -> &'a String) -> Check<Vec<T>> {
    items.sort_by_key(|&item| name(item));
    let distinct = items.is_sorted_by(|&a, &b| name(a) < name(b));
    require(distinct, "the names in the statement must be distinct").and(Ok(items))
}
