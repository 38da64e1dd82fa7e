//! Declarations, their clauses, and types.

use super::{Parsed, Parser, syntax};
use crate::limits;
use crate::token::Token;
use crate::tree::*;
use hoarstone_format::Correctness;
use hoarstone_source::Diagnostic;

impl<'s> Parser<'s> {
    pub(super) fn file(&mut self) -> File<'s> {
        let mut file = File { correctness: None, declarations: Vec::new() };
        if self.eat_word("correctness") {
            file.correctness = self.recovering(Self::correctness);
        }
        while self.has_more_declarations() {
            file.declarations.extend(self.recovering(Self::declaration));
        }
        file
    }

    fn correctness(&mut self) -> Parsed<Correctness> {
        let correctness = match self.text() {
            "partial" => Correctness::Partial,
            "strong" => Correctness::Strong,
            "total" => Correctness::Total,
            _ => {
                return Err(
                    syntax("correctness is `partial`, `strong` or `total`", self.span()).into()
                );
            }
        };
        self.advance();
        self.expect(Token::Semicolon)?;
        Ok(correctness)
    }

    fn declaration(&mut self) -> Parsed<Declaration<'s>> {
        let start = self.span();
        let item = match self.peek() {
            Token::Var => Item::Variables(self.variables()?),
            Token::Field => Item::Fields(self.variables()?),
            Token::Function | Token::Predicate => Item::Function(self.function()?.into()),
            Token::Lemma => Item::Lemma(self.lemma(false)?.into()),
            Token::Method | Token::Procedure => Item::Routine(self.routine()?.into()),
            Token::Class => Item::Class(self.class()?),
            Token::Theorem => Item::Theorem(self.theorem()?.into()),
            _ if self.eat_word("rewrite") => Item::Lemma(self.lemma(true)?.into()),
            _ => return Err(self.no_declaration().into()),
        };
        self.eat(Token::Semicolon);
        Ok(Declaration { span: self.since(start), item })
    }

    fn variables(&mut self) -> Parsed<Vec<Binding<'s>>> {
        self.advance();
        let bindings = self.bindings()?;
        if matches!(self.peek(), Token::Becomes | Token::Equal) {
            let error = syntax("a global variable or field has no initial value", self.span());
            return Err(error.help("say what it holds in a precondition, or assign to it").into());
        }
        self.expect(Token::Semicolon)?;
        Ok(bindings)
    }

    /// `a, b: int, c: bool`.
    pub(super) fn bindings(&mut self) -> Parsed<Vec<Binding<'s>>> {
        let mut bindings = Vec::with_capacity(1);
        self.list(|parser| {
            let names = parser.list(Self::name)?;
            if !parser.eat(Token::Colon) {
                let error = parser.expected("`:` and a type");
                return Err(error.note("a name is declared with its type, as in `i: int`").into());
            }
            let ty = parser.ty()?;
            bindings.extend(names.into_iter().map(|name| Binding { name, ty: ty.clone() }));
            Ok(())
        })?;
        Ok(bindings)
    }

    fn ty(&mut self) -> Parsed<Type<'s>> {
        let start = self.span();
        let mut value = self.basic()?;
        let mut subscripts = Vec::new();
        if matches!(self.peek(), Token::Star | Token::Arrow) {
            subscripts.push(value);
            while self.eat(Token::Star) {
                subscripts.push(self.basic()?);
            }
            self.expect(Token::Arrow)?;
            value = self.basic()?;
        }
        if matches!(self.peek(), Token::OpenSquare | Token::Arrow | Token::Less) {
            let error = syntax("this is not how a type is written", self.span());
            let help =
                "an array's type reads `int -> int`, or `int * int -> int` with two subscripts";
            return Err(error.help(help).into());
        }
        Ok(Type { span: self.since(start), subscripts, value })
    }

    pub(super) fn basic(&mut self) -> Parsed<Basic<'s>> {
        let basic = match self.peek() {
            Token::Int => Basic::Int,
            Token::Bool => Basic::Bool,
            Token::Object => Basic::Object,
            Token::Name => return Ok(Basic::Class(self.name()?)),
            _ => return Err(self.expected("a type").into()),
        };
        self.advance();
        Ok(basic)
    }

    /// The name of a class; none for `object`.
    pub(super) fn class_name(&mut self) -> Parsed<Option<Name<'s>>> {
        match self.peek() {
            Token::Name => self.name().map(Some),
            _ if self.eat(Token::Object) => Ok(None),
            _ => Err(self.expected("the name of a class").into()),
        }
    }

    fn function(&mut self) -> Parsed<Function<'s>> {
        let is_predicate = self.peek() == Token::Predicate;
        self.advance();
        let name = self.name()?;
        let parameters = self.bracketed(Self::bindings)?;
        let mut result = Basic::Bool;
        if !is_predicate {
            self.expect(Token::Colon)?;
            result = self.basic()?;
        }
        let mut decreases = None;
        if self.peek() == Token::Decreases {
            self.measure(&mut decreases)?;
        }
        if matches!(self.peek(), Token::Requires | Token::Ensures) {
            let error = syntax("a function has no contract", self.span());
            let help = "define it for all arguments, and state its properties in a `lemma`";
            return Err(error.help(help).into());
        }
        self.expect(Token::Becomes)
            .map_err(|error| error.note("the body reads `:= expression;`"))?;
        let body = self.expr()?;
        self.expect(Token::Semicolon)?;
        Ok(Function { name, parameters, result, decreases, body })
    }

    fn lemma(&mut self, rewrite: bool) -> Parsed<Lemma<'s>> {
        self.expect(Token::Lemma)?;
        let name = self.name()?;
        let parameters = self.bracketed(Self::bindings)?;
        let clauses = self.clauses()?;
        let mut body = Vec::new();
        if matches!(self.peek(), Token::Begin | Token::OpenCurly) {
            body = self.body()?;
        } else {
            self.expect(Token::Semicolon)?;
        }
        Ok(Lemma { name, rewrite, parameters, clauses, body })
    }

    fn routine(&mut self) -> Parsed<Routine<'s>> {
        let is_method = self.peek() == Token::Method;
        self.advance();
        let name = self.name()?;
        let parameters = self.bracketed(Self::bindings)?;
        let has_results = self.eat(Token::Returns);
        if has_results && self.peek() != Token::OpenRound {
            let help = "results have names, and stand in brackets: `returns (r: int)`";
            return Err(self.expected("`(`").help(help).into());
        }
        let results = if has_results { self.bracketed(Self::bindings)? } else { Vec::new() };
        let clauses = self.clauses()?;
        Ok(Routine { name, is_method, parameters, results, clauses, body: self.body()? })
    }

    fn clauses(&mut self) -> Parsed<Clauses<'s>> {
        let (requires, ensures) = (Vec::with_capacity(1), Vec::with_capacity(1));
        let mut clauses = Clauses { requires, ensures, ..Clauses::default() };
        loop {
            self.skip_semicolon_between_clauses();
            if !self.clause(&mut clauses)? {
                return Ok(clauses);
            }
        }
    }

    /// Reads a clause of a contract, and tells whether there was one.
    pub(super) fn clause(&mut self, clauses: &mut Clauses<'s>) -> Parsed<bool> {
        let start = self.span();
        if self.eat(Token::Given) {
            clauses.givens.extend(self.bindings()?);
        } else if self.eat(Token::Requires) {
            clauses.requires.push(self.expr()?);
        } else if self.eat(Token::Ensures) {
            clauses.ensures.push(self.expr()?);
        } else if self.peek() == Token::Decreases {
            self.measure(&mut clauses.decreases)?;
        } else if self.eat(Token::Modifies) {
            let mut places = self.list(Self::place)?;
            if let [Place::One(Expr { form: Form::Name(name), .. })] = places[..]
                && name.text == "nothing"
            {
                places = vec![Place::Nothing(name)];
            }
            clauses.modifies.get_or_insert((self.since(start), Vec::new())).1.extend(places);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// JML and older Dafny end each clause with `;`.
    pub(super) fn skip_semicolon_between_clauses(&mut self) {
        let next = self.ahead(1).0;
        if next.starts_clause() || matches!(next, Token::Begin | Token::Do) {
            self.eat(Token::Semicolon);
        }
    }

    pub(super) fn measure(&mut self, measure: &mut Option<Measure<'s>>) -> Parsed<()> {
        let start = self.advance();
        if let Some(first) = measure {
            let error = syntax("there can be only one `decreases` clause", start)
                .related(first.span, "the first is here")
                .help("write a lexicographic measure as `decreases m, n`");
            return Err(error.into());
        }
        let components = self.exprs()?;
        if let Some(extra) = components.get(limits::COMPONENTS) {
            let message = format!("a measure may have at most {} components", limits::COMPONENTS);
            return Err(Diagnostic::error("limit", message).at(extra.span).into());
        }
        *measure = Some(Measure { span: self.since(start), components });
        Ok(())
    }

    fn place(&mut self) -> Parsed<Place<'s>> {
        if !self.eat(Token::Star) {
            return self.expr().map(Place::One);
        }
        self.expect(Token::Dot)?;
        self.name().map(Place::Every)
    }

    fn class(&mut self) -> Parsed<Class<'s>> {
        let opener = self.advance();
        let name = self.name()?;
        let parent = if self.eat(Token::Extends) { self.class_name()? } else { None };
        let mut members = Vec::new();
        while matches!(self.peek(), Token::Field | Token::Method) {
            members.push(self.declaration()?);
        }
        let advice = match self.peek() {
            Token::OpenCurly => "write `class C ... end`, without braces",
            Token::Colon => "write `class C extends B`",
            Token::Var => "in a class, write `field` in place of `var`",
            Token::Procedure => "in a class, write `method` in place of `procedure`",
            Token::Function | Token::Predicate | Token::Lemma => {
                "functions and lemmas stand outside classes, and take the object as a parameter"
            }
            Token::Invariant => {
                "a class has no invariant: define a `predicate`, and let its methods require and \
                 ensure that"
            }
            token if token.ends_statements() => {
                return self.close(Token::End, opener).map(|()| Class { name, parent, members });
            }
            _ => return Err(self.expected("`field`, `method` or `end`").into()),
        };
        Err(self.expected("`field`, `method` or `end`").help(advice).into())
    }

    fn theorem(&mut self) -> Parsed<Theorem<'s>> {
        self.advance();
        let name = self.name()?;
        self.expect(Token::Colon)?;
        let requires = self.assertion()?;
        let body = self.statements()?;
        Ok(Theorem { name, requires, body, ensures: self.assertion()? })
    }

    pub(super) fn assertion(&mut self) -> Parsed<Expr<'s>> {
        let opener = self.expect(Token::OpenCurly).map_err(|error| {
            error.note("a theorem reads `theorem name: { precondition } S { postcondition }`")
        })?;
        let assertion = self.expr()?;
        self.close(Token::CloseCurly, opener)?;
        Ok(assertion)
    }
}
