//! Declarations, and their clauses.

use super::words::Modifiers;
use super::{Parsed, Parser, syntax};
use crate::limits;
use crate::token::Token;
use crate::tree::*;
use hoarstone_format::Correctness;
use hoarstone_source::Diagnostic;

impl<'s> Parser<'s> {
    pub(super) fn file(&mut self) -> File<'s> {
        let mut file = File { correctness: None, declarations: Vec::new() };
        while self.text() == "import" {
            file.declarations.extend(self.recovering(Self::declaration));
        }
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

    pub(super) fn declaration(&mut self) -> Parsed<Declaration<'s>> {
        let start = self.span();
        self.is_in_theorem = false;
        let modifiers = self.modifiers()?;
        let ghost = modifiers.has("ghost");
        let item = match self.peek() {
            Token::Var => Item::Variables(self.variables(ghost)?),
            Token::Field => Item::Fields(self.variables(ghost)?),
            Token::Function | Token::Predicate => Item::Function(self.function()?.into()),
            Token::Lemma => Item::Lemma(self.lemma(false)?.into()),
            Token::Method | Token::Procedure => Item::Routine(self.routine(&modifiers)?.into()),
            Token::Class if modifiers.has("abstract") => self.class(ClassKind::Abstract)?,
            Token::Class => self.class(ClassKind::Concrete)?,
            Token::Theorem => Item::Theorem(self.theorem()?.into()),
            Token::Invariant if self.may_be_in_class() => return self.invariant(),
            _ if self.is_at_constructor() => Item::Routine(self.routine(&modifiers)?.into()),
            _ if self.is_before_name("interface") => self.class(ClassKind::Interface)?,
            _ if self.is_before_name("datatype") => Item::Datatype(self.datatype()?),
            _ if self.is_before_name("type") && self.ahead(2).0 == Token::Semicolon => {
                self.advance();
                Item::Opaque(self.name()?)
            }
            _ if self.eat_word("import") => Item::Import(self.path()?),
            _ if self.eat_word("rewrite") => Item::Lemma(self.lemma(true)?.into()),
            _ => return Err(self.no_declaration().into()),
        };
        self.eat(Token::Semicolon);
        Ok(Declaration { span: self.since(start), private: modifiers.span_of("private"), item })
    }

    /// What follows `import`.
    fn path(&mut self) -> Parsed<Name<'s>> {
        let Some(text) = self.text().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'))
        else {
            let error = syntax("expected the name of a file, in double quotes", self.span());
            return Err(error.help("an import reads `import \"stack.hoare\";`").into());
        };
        let span = self.advance();
        self.expect(Token::Semicolon)?;
        Ok(Name { text, span })
    }

    fn variables(&mut self, ghost: bool) -> Parsed<Vec<Binding<'s>>> {
        self.advance();
        let mut bindings = self.bindings()?;
        bindings.iter_mut().for_each(|binding| binding.ghost = ghost);
        if matches!(self.peek(), Token::Becomes | Token::Equal) {
            let error = syntax("a global variable or field has no initial value", self.span());
            return Err(error.help("say what it holds in a precondition, or assign to it").into());
        }
        self.expect(Token::Semicolon)?;
        Ok(bindings)
    }

    /// `a, b: int, c: bool`.
    pub(super) fn bindings(&mut self) -> Parsed<Vec<Binding<'s>>> {
        self.groups(false)
    }

    /// Bindings in brackets, where `ghost` may go before the names that share a type.
    fn parameters(&mut self) -> Parsed<Vec<Binding<'s>>> {
        self.bracketed(|parser| parser.groups(true))
    }

    fn groups(&mut self, may_be_ghost: bool) -> Parsed<Vec<Binding<'s>>> {
        let mut bindings = Vec::with_capacity(1);
        self.list(|parser| {
            let ghost = may_be_ghost && parser.is_before_name("ghost") && parser.eat(Token::Name);
            let names = parser.list(Self::name)?;
            if !parser.eat(Token::Colon) {
                let error = parser.expected("`:` and a type");
                return Err(error.note("a name is declared with its type, as in `i: int`").into());
            }
            let ty = parser.ty()?;
            bindings.extend(names.into_iter().map(|name| Binding { name, ty: ty.clone(), ghost }));
            Ok(())
        })?;
        Ok(bindings)
    }

    fn function(&mut self) -> Parsed<Function<'s>> {
        let is_predicate = self.peek() == Token::Predicate;
        self.advance();
        let name = self.name()?;
        let type_parameters = self.type_parameters()?;
        let parameters = self.bracketed(Self::bindings)?;
        let mut result = Type { span: name.span, subscripts: Vec::new(), value: Basic::Bool };
        if !is_predicate {
            self.expect(Token::Colon)?;
            result = self.ty()?;
        }
        let clauses = self.clauses()?;
        self.expect(Token::Becomes)
            .map_err(|error| error.note("the body reads `:= expression;`"))?;
        let body = self.expr()?;
        self.expect(Token::Semicolon)?;
        Ok(Function { name, type_parameters, parameters, result, clauses, body })
    }

    fn lemma(&mut self, rewrite: bool) -> Parsed<Lemma<'s>> {
        self.expect(Token::Lemma)?;
        let name = self.name()?;
        let type_parameters = self.type_parameters()?;
        let parameters = self.parameters()?;
        let clauses = self.clauses()?;
        let mut body = Vec::new();
        if matches!(self.peek(), Token::Begin | Token::OpenCurly) {
            body = self.body()?;
        } else {
            self.expect(Token::Semicolon)?;
        }
        Ok(Lemma { name, rewrite, type_parameters, parameters, clauses, body })
    }

    fn routine(&mut self, modifiers: &Modifiers) -> Parsed<Routine<'s>> {
        let mut kind = match self.peek() {
            Token::Procedure => RoutineKind::Procedure,
            Token::Method if modifiers.has("helper") => RoutineKind::Helper,
            Token::Method => RoutineKind::Method,
            _ => RoutineKind::Constructor,
        };
        // The word `constructor` is the name too.
        self.next += usize::from(kind != RoutineKind::Constructor);
        let name = self.name()?;
        let parameters = self.parameters()?;
        let has_results = kind != RoutineKind::Constructor && self.eat(Token::Returns);
        if has_results && self.peek() != Token::OpenRound {
            let help = "results have names, and stand in brackets: `returns (r: int)`";
            return Err(self.expected("`(`").help(help).into());
        }
        let results = if has_results { self.parameters()? } else { Vec::new() };
        let clauses = self.clauses()?;
        let lacks_body =
            self.may_lack_body && !matches!(self.peek(), Token::Begin | Token::OpenCurly);
        let mut body = Vec::new();
        if kind == RoutineKind::Method && (lacks_body || modifiers.has("abstract")) {
            kind = RoutineKind::Abstract;
        } else {
            body = self.body()?;
        }
        Ok(Routine { name, kind, parameters, results, clauses, body })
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
        if next.starts_clause() || matches!(next, Token::Begin | Token::Do | Token::Becomes) {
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

    fn theorem(&mut self) -> Parsed<Theorem<'s>> {
        self.advance();
        let name = self.name()?;
        self.expect(Token::Colon)?;
        let requires = self.assertion()?;
        self.is_in_theorem = true;
        let body = self.statements()?;
        self.is_in_theorem = false;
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
