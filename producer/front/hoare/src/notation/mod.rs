//! Core terms as source text.
//!
//! The printer undoes what the translation has done, where it can tell: `if a <= b then a else b fi`
//! is written `min(a, b)`, and the variable for the entry value of `x` is written `old(x)`.

mod forms;
mod values;

use hoarstone_format::{Kind, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_program::{Origin, Program, Role};
use hoarstone_terms::{Collection, IBig, Meaning, Terms, subscripts};
use std::fmt::Write;

/// Where the text is cut: a small shared term can unfold to a huge one.
const LONGEST: usize = 100_000;

/// A term as the user would write it, which reads back as the same term if the source can say it.
/// `terms` is the program's table, or extends it.
pub fn notation(program: &Program, terms: &Terms, term: TermId) -> String {
    write(program, terms, term).0
}

/// Why a term's text does not read back as that term.
#[derive(Clone, Copy)]
pub(crate) enum Obstacle {
    /// It needs this built-in, whose name the file has taken for a function.
    HiddenBuiltin(&'static str),
    /// It shows something that the translation has added.
    NoSpelling,
}

pub(crate) fn write(program: &Program, terms: &Terms, term: TermId) -> (String, Option<Obstacle>) {
    let inlined = values::with_binders(terms, term);
    let (terms, term) = inlined.as_ref().map_or((terms, term), |it| (&it.0, it.1));
    let mut printer = Printer {
        program,
        terms,
        root: term,
        text: String::new(),
        bound: Vec::new(),
        under_old: false,
        obstacle: None,
    };
    printer.term(term, Level::Quantifier);
    if printer.text.len() > LONGEST {
        printer.text.truncate(printer.text.floor_char_boundary(LONGEST));
        printer.text += "...";
    }
    (printer.text, printer.obstacle)
}

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Quantifier,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Prefix,
    Postfix,
}

/// The way in which the source writes a term.
enum Form<'a> {
    /// With the least levels of the operands that need no brackets.
    Infix(Level, (TermId, Level), &'static str, (TermId, Level)),
    Prefix(Level, &'static str, TermId, Level),
    /// `a <= b < c`.
    Chain([TermId; 3], [&'static str; 2]),
    Builtin(&'static str, Vec<TermId>),
    Is(TermId, &'a str),
    /// The items of a literal, and the collection that they are added to, if there is one.
    Listing(Collection, Vec<TermId>, Option<TermId>),
    Old,
    Other,
}

struct Printer<'a> {
    program: &'a Program,
    terms: &'a Terms,
    root: TermId,
    text: String,
    bound: Vec<String>,
    under_old: bool,
    obstacle: Option<Obstacle>,
}

impl<'a> Printer<'a> {
    fn term(&mut self, term: TermId, least: Level) {
        if self.text.len() > LONGEST {
            return;
        }
        let form = self.form(term);
        let level = match (&form, &self.terms[term]) {
            (Form::Infix(level, ..) | Form::Prefix(level, ..), _) => *level,
            (Form::Chain(..) | Form::Is(..), _) => Level::Comparison,
            (Form::Listing(.., Some(_)), _) => Level::Sum,
            (Form::Other, Term::Quantified(..)) => Level::Quantifier,
            (Form::Other, Term::Number(number)) if self.terms[*number] < IBig::ZERO => {
                Level::Prefix
            }
            _ => Level::Postfix,
        };
        self.text += if level < least { "(" } else { "" };
        match form {
            Form::Infix(_, left, sign, right) => {
                self.term(left.0, left.1);
                _ = write!(self.text, " {sign} ");
                self.term(right.0, right.1);
            }
            Form::Prefix(_, sign, operand, least) => {
                self.text += sign;
                self.term(operand, least);
            }
            Form::Chain([low, middle, high], [first, second]) => {
                self.term(low, Level::Sum);
                for (sign, operand) in [(first, middle), (second, high)] {
                    _ = write!(self.text, " {sign} ");
                    self.term(operand, Level::Sum);
                }
            }
            Form::Builtin(name, arguments) => self.builtin(name, &arguments),
            Form::Is(object, class) => {
                self.term(object, Level::Sum);
                _ = write!(self.text, " is {class}");
            }
            Form::Listing(collection, items, rest) => self.listing(collection, &items, rest),
            Form::Old => {
                self.under_old = true;
                self.builtin("old", &[term]);
                self.under_old = false;
            }
            Form::Other => self.other(term),
        }
        self.text += if level < least { ")" } else { "" };
    }

    fn is_hidden(&self, builtin: &str) -> bool {
        let mut functions = self.program.functions.iter().zip(self.terms.definitions());
        functions.any(|(function, definition)| {
            function.title == builtin
                && matches!(definition.meaning, Meaning::Defined | Meaning::Constructor(_))
        })
    }

    fn builtin(&mut self, name: &'static str, arguments: &[TermId]) {
        if self.is_hidden(name) {
            self.obstacle.get_or_insert(Obstacle::HiddenBuiltin(name));
        }
        self.call(name, arguments);
    }

    /// The name of a variable that the text is going to show.
    fn mention(&mut self, variable: VariableId) -> &'a str {
        if matches!(
            self.program.role(self.program.present(variable)),
            Some(Role::Internal | Role::Elements)
        ) {
            self.obstacle = Some(Obstacle::NoSpelling);
        }
        self.name(variable)
    }

    fn call(&mut self, name: &str, arguments: &[TermId]) {
        self.text += name;
        self.list("(", arguments, ")");
    }

    fn list(&mut self, open: &str, items: &[TermId], close: &str) {
        self.text += open;
        for (position, &item) in items.iter().enumerate() {
            self.text += if position > 0 { ", " } else { "" };
            self.term(item, Level::Quantifier);
        }
        self.text += close;
    }

    fn other(&mut self, term: TermId) {
        match self.terms[term] {
            Term::Variable(variable) => {
                self.text += if self.is_field(variable) { "*." } else { "" };
                let name = self.mention(variable);
                self.text += name;
            }
            Term::Bound(index, _) => match self.bound.iter().nth_back(index as usize) {
                Some(name) => self.text += name,
                None => self.text += "_",
            },
            Term::Number(number) => _ = write!(self.text, "{}", self.terms[number]),
            Term::Boolean(value) => _ = write!(self.text, "{value}"),
            Term::Null => self.text += "null",
            Term::Conditional([guard, then, otherwise]) => {
                self.list("if ", &[guard], " then ");
                self.list("", &[then], " else ");
                self.list("", &[otherwise], " fi");
            }
            Term::Store([array, index, value]) => {
                self.term(array, Level::Postfix);
                self.list("[", &[index], " := ");
                self.list("", &[value], "]");
            }
            Term::Apply(function, ref arguments) => self.application(term, function, arguments),
            Term::Quantified(quantifier, ..) => self.quantified(quantifier, term),
            Term::Witness(formula) => self.call("witness", &[formula]),
            Term::Binary(..) | Term::Not(_) => self.element(term),
        }
    }

    fn element(&mut self, term: TermId) {
        if let Some((field, array)) = self.as_elements(term) {
            return self.elements(field, array);
        }
        let (array, mut indices) = self.terms.as_element(term);
        match self.terms.as_variable(array).filter(|&array| self.is_field(array)) {
            None => self.term(array, Level::Postfix),
            Some(field) => {
                let (owner, name) = (indices.remove(0), self.mention(field));
                let on_entry = self.base(field).is_some() && !self.under_old;
                if on_entry || !self.is_this(owner) || self.is_local_name(name) {
                    self.term(owner, Level::Postfix);
                    self.text += ".";
                }
                _ = if on_entry {
                    write!(self.text, "old({name})")
                } else {
                    write!(self.text, "{name}")
                };
            }
        }
        if !indices.is_empty() {
            self.list("[", &indices, "]");
        }
    }

    fn quantified(&mut self, quantifier: Quantifier, mut term: TermId) {
        let outer = self.bound.len();
        self.text += match quantifier {
            Quantifier::Forall => "forall ",
            Quantifier::Exists => "exists ",
            Quantifier::Lambda => "lambda ",
            Quantifier::Choice => {
                self.obstacle = Some(Obstacle::NoSpelling);
                "some "
            }
        };
        let next = |term| match self.terms[term] {
            Term::Quantified(same, sort, body) if same == quantifier => Some((sort, body)),
            _ => None,
        };
        let mut sorts = Vec::new();
        while let Some((sort, body)) = next(term) {
            sorts.push(sort);
            term = body;
        }
        for (position, &sort) in sorts.iter().enumerate() {
            let name = self.unused_name(sort);
            self.text += &name;
            self.bound.push(name);
            match sorts.get(position + 1) {
                Some(&next) if next == sort => self.text += ", ",
                next => {
                    _ = write!(
                        self.text,
                        ": {}{}",
                        type_name(self.terms, sort),
                        if next.is_some() { ", " } else { " :: " }
                    )
                }
            }
        }
        self.term(term, Level::Quantifier);
        self.bound.truncate(outer);
    }

    fn unused_name(&self, sort: Sort) -> String {
        let letters = match sort {
            Sort::INT => ["i", "j", "k"],
            Sort::OBJECT => ["o", "p", "q"],
            _ if sort.as_datatype().is_some() => ["v", "w", "u"],
            _ => ["b", "c", "d"],
        };
        let free = self.terms.free_variables([self.root]);
        let numbered = (self.bound.len()..).map(|number| format!("{}{number}", letters[0]));
        let mut names = letters.into_iter().map(String::from).chain(numbered);
        let unused = |name: &String| {
            !self.bound.contains(name) && free.iter().all(|&v| self.name(v) != name)
        };
        names.find(unused).expect("there is no end of numbered names")
    }

    fn origin(&self, variable: VariableId) -> Option<&'a Origin> {
        self.program.origins.get(variable.index())
    }

    fn name(&self, variable: VariableId) -> &'a str {
        match self.origin(self.base(variable).unwrap_or(variable)) {
            Some(origin) if origin.role != Role::Internal => &origin.name,
            _ => &self.terms[self.base(variable).unwrap_or(variable)].name,
        }
    }

    /// The variable whose entry value this one holds.
    fn base(&self, variable: VariableId) -> Option<VariableId> {
        match self.origin(variable)?.role {
            Role::Entry(base) => Some(base),
            _ => None,
        }
    }

    fn is_field(&self, variable: VariableId) -> bool {
        self.terms[self.base(variable).unwrap_or(variable)].kind == Kind::Field
    }

    fn is_this(&self, term: TermId) -> bool {
        self.terms.as_variable(term).is_some_and(|v| self.base(v).unwrap_or(v) == VariableId::THIS)
    }

    fn is_local_name(&self, name: &str) -> bool {
        self.program
            .origins
            .iter()
            .any(|o| matches!(o.role, Role::Local | Role::Given) && o.name == name)
    }
}

fn type_name(terms: &Terms, sort: Sort) -> String {
    let basic = |sort| match sort {
        Sort::INT => "int",
        Sort::BOOL => "bool",
        _ => terms.datatype(sort).map_or("object", |datatype| &datatype.title),
    };
    match subscripts(sort) {
        (subscripts, value) if subscripts.is_empty() => basic(value).into(),
        (subscripts, value) => {
            format!(
                "{} -> {}",
                subscripts.into_iter().map(basic).collect::<Vec<_>>().join(" * "),
                basic(value)
            )
        }
    }
}
