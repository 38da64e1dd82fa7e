//! Values in the source's notation, written and read: `[1, 2]`, `{1 := #2}`, `Cons(1, Nil)`.

use crate::sorts::{Shape, argument_sorts, member_sorts, part_sorts, shape};
use crate::{Form, Value};
use dashu_int::IBig;
use hoarstone_format::{Constructor, Sort};
use hoarstone_program::Program;
use hoarstone_terms::Collection;

/// How deep the values in a setting may nest.
const DEEPEST: u32 = 10_000;

/// A value of this sort, as the source would write it. An object is `#1`, `#2` and so on.
pub fn show_value(program: &Program, sort: Sort, value: &Value) -> String {
    let mut text = String::new();
    write(program, sort, value, &mut text);
    text
}

fn write(program: &Program, sort: Sort, value: &Value, out: &mut String) {
    let Value::Compound(compound) = value else { return out.push_str(&value.to_string()) };
    let (form, parts) = (compound.form(), compound.parts());
    if let (Form::Built(position), Shape::Datatype(all)) = (form, shape(&program.terms, sort)) {
        *out += name(program, &all[position]);
        if parts.is_empty() {
            return;
        }
    }
    let [open, close] = brackets(form);
    *out += open;
    let sorts = part_sorts(&program.terms, sort, form);
    for (position, (part, sort)) in parts.iter().zip(sorts).enumerate() {
        *out += separator(form, position);
        write(program, sort, part, out);
    }
    *out += close;
}

pub(crate) fn brackets(form: Form) -> [&'static str; 2] {
    match form {
        Form::Seq => ["[", "]"],
        Form::Set | Form::Map => ["{", "}"],
        Form::Multiset => ["multiset([", "])"],
        Form::Built(_) => ["(", ")"],
    }
}

/// What stands before the part at a position.
pub(crate) fn separator(form: Form, position: usize) -> &'static str {
    match position {
        0 => "",
        _ if form == Form::Map && position % 2 == 1 => " := ",
        _ => ", ",
    }
}

fn name<'a>(program: &'a Program, constructor: &Constructor) -> &'a str {
    program.function_title(&program.terms, constructor.function)
}

/// Reads back what [`show_value`] writes, or says what is wrong with the text.
pub(crate) fn read_value(program: &Program, sort: Sort, text: &str) -> Result<Value, String> {
    let mut reader = Reader { program, rest: text.trim(), depth: 0 };
    let value = reader.value(sort)?;
    reader.end().and(Ok(value))
}

/// Values of one sort, as in `[1, 2]`.
pub(crate) fn read_list(program: &Program, sort: Sort, text: &str) -> Result<Vec<Value>, String> {
    let mut reader = Reader { program, rest: text.trim(), depth: 1 };
    let values = reader.members(&[sort], ["[", "]"])?;
    reader.end().and(Ok(values))
}

/// The pieces between the commas that stand within no bracket.
pub(crate) fn split_at_commas(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_between = |character| {
        depth += i64::from("[({".contains(character)) - i64::from("])}".contains(character));
        character == ',' && depth == 0
    };
    text.split(is_between).collect()
}

struct Reader<'a> {
    program: &'a Program,
    /// It starts with no space.
    rest: &'a str,
    depth: u32,
}

impl<'a> Reader<'a> {
    fn value(&mut self, sort: Sort) -> Result<Value, String> {
        if self.depth == DEEPEST {
            return Err(format!("values nest more than {DEEPEST} deep"));
        }
        self.depth += 1;
        let value = match shape(&self.program.terms, sort) {
            Shape::Collection(collection) => self.collection(collection),
            Shape::Datatype(constructors) => self.built(constructors),
            Shape::Int => self.word("an integer", |it| it.parse().ok().map(Value::Int)),
            Shape::Bool => self.word("`true` or `false`", |it| it.parse().ok().map(Value::Bool)),
            Shape::Object | Shape::Array(_) => self.word("`null`, `#1`, `#2`, …", object),
        };
        self.depth -= 1;
        value
    }

    fn collection(&mut self, collection: Collection) -> Result<Value, String> {
        let (form, sorts) = (Form::from(collection), member_sorts(collection));
        if form != Form::Multiset {
            return Ok(form.of(self.members(&sorts, brackets(form))?));
        }
        self.expect("multiset")?;
        self.expect("(")?;
        let parts = self.members(&sorts, brackets(Form::Seq))?;
        self.expect(")").and(Ok(form.of(parts)))
    }

    fn members(&mut self, sorts: &[Sort], [open, close]: [&str; 2]) -> Result<Vec<Value>, String> {
        self.expect(open)?;
        let mut parts = Vec::new();
        while !self.eat(close) {
            for (position, &sort) in sorts.iter().enumerate() {
                self.expect(if position == 0 { "" } else { ":=" })?;
                parts.push(self.value(sort)?);
            }
            if !self.rest.starts_with(close) && !self.eat(",") {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(parts)
    }

    fn built(&mut self, constructors: &[Constructor]) -> Result<Value, String> {
        let program = self.program;
        let names: Vec<_> = constructors.iter().map(|it| name(program, it)).collect();
        let expected = format!("`{}`", names.join("` or `"));
        let position = self.word(&expected, |word| names.iter().position(|&it| it == word))?;
        let mut parts = Vec::new();
        for sort in argument_sorts(&program.terms, &constructors[position]) {
            self.expect(if parts.is_empty() { "(" } else { "," })?;
            parts.push(self.value(sort)?);
        }
        if !parts.is_empty() || self.eat("(") {
            self.expect(")")?;
        }
        Ok(Form::Built(position).of(parts))
    }

    fn word<T>(&mut self, expected: &str, read: impl Fn(&str) -> Option<T>) -> Result<T, String> {
        let ends = |it: char| it.is_whitespace() || ",:[](){}".contains(it);
        let (word, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        match read(word) {
            Some(value) => {
                self.rest = rest.trim_start();
                Ok(value)
            }
            None if word.is_empty() || self.depth == 1 => Err(self.unexpected(expected)),
            None => Err(format!("expected {expected}, found `{word}`")),
        }
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<(), String> {
        if self.eat(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn end(&self) -> Result<(), String> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.unexpected("the end of the value")) }
    }

    fn unexpected(&self, expected: &str) -> String {
        match self.rest {
            "" => format!("expected {expected}, found nothing"),
            rest => format!("expected {expected}, found `{rest}`"),
        }
    }
}

fn object(word: &str) -> Option<Value> {
    if word == "null" {
        return Some(Value::Null);
    }
    let number: IBig = word.strip_prefix('#')?.parse().ok()?;
    (number > IBig::ZERO).then_some(Value::Object(number))
}
