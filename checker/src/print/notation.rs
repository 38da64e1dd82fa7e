//! The notation of sorts, terms and statements; `docs/format.md` gives its grammar.

use crate::rejection::Check;
use crate::{limits::Limit, limits::Work, program::Program};
use Piece::*;
use hoarstone_format::*;
use std::collections::BTreeSet;

/// What is still to be printed.
#[derive(Clone, Copy)]
pub enum Piece<'a> {
    Text(&'a str),
    /// A new line, at this indentation.
    Line(usize),
    Type(Sort),
    Name(VariableId),
    Formals(&'a [VariableId]),
    /// The variable of the quantifier that lies within this many others.
    BoundName(u32, Sort),
    /// A term, how tightly it must bind to need no brackets, and how many quantifiers enclose it.
    Expression(TermId, u8, u32),
    /// A statement and its indentation.
    Code(StatementId, usize),
}

const NOT: u8 = 5;
const COMPARISON: u8 = 6;
const ATOM: u8 = 9;
const DEEPEST_INDENTATION: usize = 24;

pub struct Printer<'a> {
    program: &'a Program<'a>,
    work: &'a Work<'a>,
    /// The names of the variables, in ascending order.
    taken: Vec<&'a str>,
    pending: Vec<Piece<'a>>,
    pub text: String,
    /// The names of the fields that were printed with no owner before them.
    pub whole_fields: BTreeSet<&'a str>,
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program<'a>, work: &'a Work<'a>, taken: Vec<&'a str>) -> Printer<'a> {
        let (pending, text, whole_fields) = Default::default();
        Printer { program, work, taken, pending, text, whole_fields }
    }

    pub fn print(&mut self, pieces: impl IntoIterator<Item = Piece<'a>>) -> Check {
        self.put(pieces);
        self.pending.reverse();
        while let Some(piece) = self.pending.pop() {
            let rest = self.pending.len();
            self.expand(piece)?;
            self.pending[rest..].reverse();
            Limit::PrintedBytes.admit(self.text.len())?;
        }
        Ok(())
    }

    fn put(&mut self, pieces: impl IntoIterator<Item = Piece<'a>>) {
        self.pending.extend(pieces);
    }

    fn put_list(&mut self, open: &'a str, items: impl Iterator<Item = Piece<'a>>, close: &'a str) {
        self.put([Text(open)]);
        self.put(items.flat_map(|item| [Text(", "), item]).skip(1));
        self.put([Text(close)]);
    }

    /// Ends the line with `head`, and puts the indented body and `closing` on lines of their own.
    fn put_nested(&mut self, head: &'a str, body: StatementId, closing: &'a str, indent: usize) {
        let deeper = indent.strict_add(1);
        self.put([Text(head), Line(deeper), Code(body, deeper), Line(indent), Text(closing)]);
    }

    fn expand(&mut self, piece: Piece<'a>) -> Check {
        match piece {
            Text(text) => self.text += text,
            Line(indentation) => {
                self.text.push('\n');
                self.text.extend(std::iter::repeat_n("  ", indentation.min(DEEPEST_INDENTATION)));
            }
            Type(Sort::INT) => self.text += "int",
            Type(Sort::BOOL) => self.text += "bool",
            Type(sort) => match sort.as_array() {
                Some((subscript, value)) => {
                    let separator = if value.is_basic() { " -> " } else { " * " };
                    self.put([Type(subscript), Text(separator), Type(value)]);
                }
                None => {
                    let datatypes = self.program.terms.certificate.datatypes();
                    self.text += sort.as_datatype().map_or("object", |at| &datatypes[at].name);
                }
            },
            Name(x) => self.text += &self.program.terms.certificate.variables[x.index()].name,
            Formals(formals) => self.put_list("(", formals.iter().copied().map(Name), ")"),
            BoundName(level, sort) => {
                let letter = if sort == Sort::OBJECT { 'o' } else { 'i' };
                let mut name = format!("{letter}{}", level.strict_add(1));
                while self.taken.binary_search(&name.as_str()).is_ok() {
                    self.work.spend(name.len())?;
                    name.push('_');
                }
                self.text += &name;
            }
            Expression(term, needed, depth) => {
                let start = self.pending.len();
                if self.expression(term, depth) < needed {
                    self.pending.insert(start, Text("("));
                    self.put([Text(")")]);
                }
            }
            Code(statement, indentation) => self.statement(statement, indentation),
        }
        Ok(())
    }

    /// Gives how tightly the term binds.
    fn expression(&mut self, term: TermId, depth: u32) -> u8 {
        let (terms, certificate) = (self.program.terms, self.program.terms.certificate);
        let at = |needed| move |term| Expression(term, needed, depth);
        match terms[term] {
            Term::Variable(variable) => {
                self.whole_fields.extend(self.field_name(term));
                self.put([Name(variable)]);
            }
            Term::Bound(k, sort) => self.put([BoundName(depth.strict_sub(k).strict_sub(1), sort)]),
            Term::Number(number) => self.put([Text(&certificate.numbers[number.index()])]),
            Term::Boolean(value) => self.put([Text(if value { "true" } else { "false" })]),
            Term::Null => self.put([Text("null")]),
            Term::Not(formula) => {
                let equation = terms.binary(Operator::Equal, formula);
                let Some(sides) = equation.filter(|&[side, _]| terms.sort(side) != Sort::BOOL)
                else {
                    self.put([Text("not "), at(ATOM)(formula)]);
                    return NOT;
                };
                let [left, right] = sides.map(at(COMPARISON + 1));
                self.put([left, Text(" != "), right]);
                return COMPARISON;
            }
            Term::Binary(operator, [left, right]) => match infix(operator, terms.sort(left)) {
                Some((symbol, [on_left, own, on_right])) => {
                    self.put([at(on_left)(left), Text(symbol), at(on_right)(right)]);
                    return own;
                }
                None => self.element(term, depth),
            },
            Term::Conditional(operands) => {
                let [guard, a, b] = operands.map(at(0));
                self.put([Text("if "), guard, Text(" then "), a, Text(" else "), b, Text(" fi")]);
            }
            Term::Store([a, i, v]) => {
                self.put([at(ATOM)(a), Text("["), at(0)(i), Text(" := "), at(0)(v), Text("]")]);
            }
            Term::Apply(function, ref arguments) => {
                self.put([Text(&certificate.functions[function.index()].name)]);
                self.put_list("(", arguments.iter().copied().map(at(0)), ")");
            }
            Term::Quantified(quantifier, sort, body) => {
                let keyword = match quantifier {
                    Quantifier::Forall => "forall ",
                    Quantifier::Exists => "exists ",
                    Quantifier::Lambda => "lambda ",
                    Quantifier::Choice => "choose ",
                };
                self.put([Text(keyword), BoundName(depth, sort), Text(": "), Type(sort)]);
                self.put([Text(" :: "), Expression(body, 0, depth.strict_add(1))]);
                return 0;
            }
            Term::Witness(_) => unreachable!("a witness may stand only in a logic step"),
        }
        ATOM
    }

    /// `a[s̄]`, `e.f` or `e.f[s̄]`.
    fn element(&mut self, term: TermId, depth: u32) {
        let (array, mut subscripts) = self.program.terms.element(term);
        match self.field_name(array) {
            Some(f) => {
                self.put([Expression(subscripts.remove(0), ATOM, depth), Text("."), Text(f)])
            }
            None => self.put([Expression(array, ATOM, depth)]),
        }
        if !subscripts.is_empty() {
            self.put_list("[", subscripts.into_iter().map(|term| Expression(term, 0, depth)), "]");
        }
    }

    /// The term's name, if it is a field. A recursive system prints its fields as plain arrays.
    fn field_name(&self, term: TermId) -> Option<&'a str> {
        let Term::Variable(variable) = self.program.terms[term] else { return None };
        let Variable { name, kind, .. } = self.program.terms.variable(variable).ok()?;
        (*kind == Kind::Field && self.program.system.is_object_oriented()).then_some(name)
    }

    fn statement(&mut self, statement: StatementId, indent: usize) {
        let program = self.program;
        let value = |&term: &TermId| Expression(term, 0, 0);
        let name = |id: DeclarationId| Text(&program.derivation.declarations[id.index()].name);
        match program[statement] {
            Statement::Skip => self.put([Text("skip")]),
            Statement::Assign(ref pairs) => {
                self.put_list("", pairs.iter().map(|pair| Name(pair.0)), "");
                self.put_list(" := ", pairs.iter().map(|pair| value(&pair.1)), "");
            }
            Statement::Update(target, new) => self.put([value(&target), Text(" := "), value(&new)]),
            Statement::Sequence(first, second) => {
                match program[first] {
                    Statement::Sequence(..) => self.put_nested("begin", first, "end", indent),
                    _ => self.put([Code(first, indent)]),
                }
                self.put([Text(";"), Line(indent), Code(second, indent)]);
            }
            Statement::Conditional(guard, then, otherwise) => {
                self.put([Text("if "), value(&guard)]);
                self.put_nested(" then", then, "else", indent);
                self.put_nested("", otherwise, "fi", indent);
            }
            Statement::Failure(guard, body) => {
                self.put([Text("if "), value(&guard)]);
                self.put_nested(" ->", body, "fi", indent);
            }
            Statement::While(guard, body) => {
                self.put([Text("while "), value(&guard)]);
                self.put_nested(" do", body, "od", indent);
            }
            Statement::Block(assignment, body) => {
                self.put([Text("begin local "), Code(assignment, indent)]);
                self.put_nested(";", body, "end", indent);
            }
            Statement::MethodCall(method, ref arguments) => {
                self.put([Expression(arguments[0], ATOM, 0), Text("."), name(method)]);
                self.put_list("(", arguments[1..].iter().map(value), ")");
            }
            Statement::ProcedureCall(procedure, ref arguments) => {
                self.put([name(procedure)]);
                self.put_list("(", arguments.iter().map(value), ")");
            }
        }
    }
}

/// An infix operator's symbol, and how tightly its left operand, itself and its right one bind.
fn infix(operator: Operator, operands: Sort) -> Option<(&'static str, [u8; 3])> {
    Some(match operator {
        Operator::Equal if operands == Sort::BOOL => (" <==> ", [3, 1, 3]),
        Operator::Implies => (" ==> ", [3, 2, 2]),
        Operator::Or => (" or ", [3, 3, 4]),
        Operator::And => (" and ", [4, 4, NOT]),
        Operator::Equal => (" = ", [7, COMPARISON, 7]),
        Operator::Less => (" < ", [7, COMPARISON, 7]),
        Operator::AtMost => (" <= ", [7, COMPARISON, 7]),
        Operator::Add => (" + ", [7, 7, 8]),
        Operator::Subtract => (" - ", [7, 7, 8]),
        Operator::Multiply => (" * ", [8, 8, ATOM]),
        Operator::Div => (" div ", [8, 8, ATOM]),
        Operator::Mod => (" mod ", [8, 8, ATOM]),
        Operator::Read => return None,
    })
}
