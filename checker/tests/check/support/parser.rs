//! Reads the notation of printed statements, by the grammar in `docs/format.md`.
//!
//! For writing proofs it also reads `witness(p)`, the substitution `with x := t :: p`, and clauses.

use super::*;
use Operator::*;

const SYMBOLS: [&str; 8] = ["<==>", "==>", ":=", "::", "->", "<=", "!=", "|-"];
const OPERATOR_WORDS: [&str; 9] = ["and", "or", "not", "div", "mod", "then", "else", "do", "begin"];

fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        let sign = text.strip_prefix('-').filter(|t| t.starts_with(|c: char| c.is_ascii_digit()));
        let rest =
            sign.unwrap_or(text).trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        let length = match SYMBOLS.iter().find(|&symbol| text.starts_with(symbol)) {
            _ if text.is_empty() => return tokens,
            Some(symbol) => symbol.len(),
            None => (text.len() - rest.len()).max(1),
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
}

enum Binding {
    Quantified(Sort),
    Replaced(TermId),
}

pub struct Parser<'a> {
    out: &'a mut Builder,
    tokens: Vec<&'a str>,
    at: usize,
    scope: Vec<(&'a str, Binding)>,
}

impl<'a> Parser<'a> {
    /// Reads the whole text, or panics.
    #[track_caller]
    pub fn read<T>(
        out: &'a mut Builder,
        text: &'a str,
        part: impl FnOnce(&mut Self) -> Option<T>,
    ) -> T {
        let mut parser = Parser { out, tokens: tokens(text), at: 0, scope: Vec::new() };
        let result = part(&mut parser).filter(|_| parser.at == parser.tokens.len());
        result.unwrap_or_else(|| panic!("cannot read `{}` in: {text}", parser.peek(0)))
    }

    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).copied().unwrap_or_default()
    }

    fn next(&mut self) -> &'a str {
        self.at += 1;
        self.tokens.get(self.at - 1).copied().unwrap_or_default()
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek(0) == token;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, token: &str) -> Option<&mut Self> {
        self.eat(token).then_some(self)
    }

    /// Items with commas between them, and then the closing token.
    pub fn list<T>(&mut self, item: fn(&mut Self) -> Option<T>, close: &str) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while self.peek(0) != close {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        self.at += usize::from(!close.is_empty());
        Some(items)
    }

    fn variable(&mut self) -> Option<VariableId> {
        let name = self.next();
        self.out.variables.iter().position(|x| x.name == name).map(|at| VariableId(at as u32))
    }

    fn declaration(&mut self) -> Option<DeclarationId> {
        let name = self.next();
        let at = self.out.derivation.declarations.iter().position(|d| d.name == name)?;
        Some(DeclarationId(at as u32))
    }

    fn function_named(&mut self) -> Option<FunctionId> {
        let name = self.next();
        self.out.functions.iter().position(|f| f.name == name).map(FunctionId::at)
    }

    fn sort(&mut self) -> Option<Sort> {
        let name = self.next();
        let (first, digits) = match ["int", "bool", "object"].iter().position(|&it| it == name) {
            Some(at) => (at + 1, 1),
            None => (4 * (self.out.datatypes().iter().position(|it| it.name == name)? + 1), 6),
        };
        let rest = if self.eat("*") || self.eat("->") { self.sort()?.0 } else { 0 };
        Some(Sort(rest * 4_u32.pow(digits) + first as u32))
    }

    /// Datatypes, variables, functions, declarations and claims. Each function is a group of its own.
    pub fn items(&mut self) -> Option<()> {
        self.announce();
        while self.at < self.tokens.len() {
            match self.next() {
                keyword @ ("var" | "local" | "field") => self.variables(keyword)?,
                "ghost" => {
                    let (first, keyword) = (self.out.variables.len(), self.next());
                    self.variables(keyword)?;
                    let declared = (first..self.out.variables.len()).map(VariableId::at);
                    self.out.additions().ghosts.extend(declared);
                }
                "datatype" => self.datatype()?,
                "function" => self.function()?,
                keyword @ ("method" | "procedure") => {
                    let index = self.declaration()?.index();
                    let this = (keyword == "method").then_some(VariableId::THIS);
                    let formals = self.expect("(")?.list(Self::variable, ")")?;
                    let body = self.expect("begin")?.statement()?;
                    self.expect("end")?;
                    let declaration = &mut self.out.derivation.declarations[index];
                    declaration.formals = this.into_iter().chain(formals).collect();
                    declaration.body = body;
                }
                "claim" => {
                    let (name, formula) = (self.next().into(), self.expect(":")?.formula()?);
                    self.out.derivation.claims.push(Claim { name, formula, proof: StepId(0) });
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// Enters the datatypes, functions and declarations by name, since one may use a later one.
    fn announce(&mut self) {
        let tokens = self.tokens.clone();
        for (at, head) in tokens.windows(3).enumerate() {
            let name = head[1].to_string();
            match (head[0], head[2]) {
                _ if OPERATOR_WORDS.contains(&head[1]) => {}
                _ if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') => {}
                ("datatype", "=" | "with") => {
                    self.announce_datatype(tokens[at..].split(|&it| it == ";").next().unwrap())
                }
                ("function", "(") => self.announce_function(&name),
                ("method" | "procedure", "(") => {
                    let (formals, body, changes) = (vec![], StatementId(0), vec![]);
                    let declaration = Declaration { name, formals, body, changes };
                    self.out.derivation.declarations.push(declaration);
                }
                _ => {}
            }
        }
    }

    /// A view is printed after its quotient, but must come first in the table.
    fn announce_datatype(&mut self, line: &[&str]) {
        if let [.., "up", "to", view, "with", "size", _] = line {
            self.announce_function(view);
        }
        for pair in line.windows(2).filter(|pair| ["(", ":"].contains(&pair[1])) {
            self.announce_function(pair[0]);
        }
        self.announce_function(line[line.len() - 1]);
        let (name, size) = (line[1].into(), FunctionId(0));
        self.out.additions().datatypes.push(Datatype {
            name,
            constructors: vec![],
            size,
            view: None,
        });
    }

    fn announce_function(&mut self, name: &str) {
        if self.out.functions.iter().all(|function| function.name != name) {
            let group = self.out.functions.len() as u32;
            self.out.functions.push(Function {
                name: name.into(),
                group,
                parameters: vec![],
                result: Sort::INT,
                body: TermId(0),
                termination: None,
            });
        }
    }

    fn datatype(&mut self) -> Option<()> {
        let (name, sort, mut constructors) = (self.peek(0), self.sort()?, Vec::new());
        while self.eat(if constructors.is_empty() { "=" } else { "|" }) {
            let function = self.function_named()?;
            let part = |it: &mut Self| Some((it.function_named()?, it.expect(":")?.sort()?));
            let (selectors, parts): (Vec<_>, Vec<_>) =
                self.expect("(")?.list(part, ")")?.into_iter().unzip();
            self.out.leave_undefined(function, &parts, sort);
            for (&selector, part) in selectors.iter().zip(parts) {
                self.out.leave_undefined(selector, &[sort], part);
            }
            constructors.push(Constructor { function, selectors });
        }
        let view = if self.eat("up") { Some(self.expect("to")?.function_named()?) } else { None };
        let size = self.expect("with")?.expect("size")?.function_named()?;
        self.out.leave_undefined(size, &[sort], Sort::INT);
        *self.out.datatype(name) = Datatype { name: name.into(), constructors, size, view };
        self.expect(";").map(drop)
    }

    fn variables(&mut self, keyword: &str) -> Option<()> {
        let (names, sort) = (self.list(|parser| Some(parser.next()), ":")?, self.sort()?);
        let (kind, sort) = match keyword {
            "var" => (Kind::Global, sort),
            "local" => (Kind::Local, sort),
            _ => (Kind::Field, Sort(sort.0 * 4 + Sort::OBJECT.0)),
        };
        let variable = |name: &str| Variable { name: name.into(), sort, kind };
        self.out.variables.extend(names.into_iter().map(variable));
        self.expect(";").map(drop)
    }

    fn function(&mut self) -> Option<()> {
        let name = self.next();
        let parameters = self.expect("(")?.list(Self::variable, ")")?;
        let (result, body) = (self.expect(":")?.sort()?, self.expect(":=")?.term()?);
        let function = self.out.functions.iter_mut().find(|function| function.name == name)?;
        (function.parameters, function.result, function.body) = (parameters, result, body);
        self.expect(";").map(drop)
    }

    pub fn formula(&mut self) -> Option<Formula> {
        let (pre, statement) = (self.expect("{")?.term()?, self.expect("}")?.statement()?);
        let post = self.expect("{")?.term()?;
        self.expect("}").map(|_| Formula { pre, statement, post })
    }

    /// `premise, … |- conclusion`
    pub fn inference(&mut self) -> Option<(Vec<Formula>, Formula)> {
        Some((self.list(Self::formula, "|-")?, self.formula()?))
    }

    /// A formula, negated by a leading `~`.
    pub fn literal(&mut self) -> Option<Literal> {
        let positive = !self.eat("~");
        Some(Literal::new(self.term()?, positive))
    }

    pub fn statement(&mut self) -> Option<StatementId> {
        let first = self.single()?;
        if !self.eat(";") {
            return Some(first);
        }
        let sequence = Statement::Sequence(first, self.statement()?);
        Some(self.out.add_statement(sequence))
    }

    fn single(&mut self) -> Option<StatementId> {
        // Both a receiver and a statement can begin with `if`.
        let start = (self.at, self.out.terms.len());
        if let Some(simple) = self.simple() {
            return Some(self.out.add_statement(simple));
        }
        self.at = start.0;
        self.out.terms.truncate(start.1);
        let (statement, close) = match self.next() {
            "skip" => return Some(self.out.add_statement(Statement::Skip)),
            "begin" if self.eat("local") => {
                (Statement::Block(self.single()?, self.expect(";")?.statement()?), "end")
            }
            "begin" => return self.statement().filter(|_| self.eat("end")),
            "while" => (Statement::While(self.term()?, self.expect("do")?.statement()?), "od"),
            "if" => match (self.term()?, self.next(), self.statement()?) {
                (guard, "->", body) => (Statement::Failure(guard, body), "fi"),
                (guard, "then", then) => {
                    (Statement::Conditional(guard, then, self.expect("else")?.statement()?), "fi")
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(self.expect(close)?.out.add_statement(statement))
    }

    fn simple(&mut self) -> Option<Statement> {
        if self.peek(1) == "(" && !["if", "while", "begin", "("].contains(&self.peek(0)) {
            let callee = self.declaration()?;
            return Some(Statement::ProcedureCall(
                callee,
                self.expect("(")?.list(Self::term, ")")?,
            ));
        }
        if [",", ":="].contains(&self.peek(1)) {
            return self.pairs().map(Statement::Assign);
        }
        let target = self.postfix()?;
        if self.eat(":=") {
            return Some(Statement::Update(target, self.term()?));
        }
        let callee = self.expect(".")?.declaration()?;
        let arguments = self.expect("(")?.list(Self::term, ")")?;
        Some(Statement::MethodCall(callee, [vec![target], arguments].concat()))
    }

    /// `x̄ := t̄`
    pub fn pairs(&mut self) -> Option<Vec<(VariableId, TermId)>> {
        let mut pairs = Vec::new();
        for target in self.list(Self::variable, ":=")? {
            if !pairs.is_empty() {
                self.expect(",")?;
            }
            pairs.push((target, self.term()?));
        }
        Some(pairs)
    }

    pub fn term(&mut self) -> Option<TermId> {
        let outer = self.scope.len();
        let quantifier = match self.peek(0) {
            "forall" => Quantifier::Forall,
            "exists" => Quantifier::Exists,
            // These two are not reserved, but no name is followed by another.
            "lambda" if self.peek(2) == ":" => Quantifier::Lambda,
            "choose" if self.peek(2) == ":" => Quantifier::Choice,
            "with" => {
                let names = self.expect("with")?.list(|parser| Some(parser.next()), ":=")?;
                let values = self.list(Self::term, "::")?.into_iter().map(Binding::Replaced);
                self.scope.extend(names.into_iter().zip(values));
                return self.term().inspect(|_| self.scope.truncate(outer));
            }
            _ => return self.chain(&[("<==>", Equal)], Self::implication),
        };
        let (_, name, sort) = (self.next(), self.next(), self.expect(":")?.sort()?);
        if matches!(quantifier, Quantifier::Lambda | Quantifier::Choice) {
            self.out.additions();
        }
        self.scope.push((name, Binding::Quantified(sort)));
        let body = self.expect("::")?.term()?;
        self.scope.truncate(outer);
        Some(self.out.add(Term::Quantified(quantifier, sort, body)))
    }

    /// Operands with these operators between them, grouped to the left.
    fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Option<TermId>,
    ) -> Option<TermId> {
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            let right = operand(self)?;
            left = self.out.add(Term::Binary(operator, [left, right]));
        }
        Some(left)
    }

    fn implication(&mut self) -> Option<TermId> {
        let left = self.chain(&[("or", Or)], |p| p.chain(&[("and", And)], Self::comparison))?;
        if !self.eat("==>") {
            return Some(left);
        }
        let right = self.implication()?;
        Some(self.out.add(Term::Binary(Implies, [left, right])))
    }

    fn comparison(&mut self) -> Option<TermId> {
        if self.eat("not") {
            return self.postfix().map(|formula| self.out.add(Term::Not(formula)));
        }
        let left = self.chain(&[("=", Equal), ("<", Less), ("<=", AtMost)], Self::sum)?;
        if !self.eat("!=") {
            return Some(left);
        }
        let equation = self.sum().map(|right| self.out.add(Term::Binary(Equal, [left, right])))?;
        Some(self.out.add(Term::Not(equation)))
    }

    fn sum(&mut self) -> Option<TermId> {
        self.chain(&[("+", Add), ("-", Subtract)], |parser| {
            parser.chain(&[("*", Multiply), ("div", Div), ("mod", Mod)], Self::postfix)
        })
    }

    fn postfix(&mut self) -> Option<TermId> {
        let mut term = self.primary()?;
        loop {
            if self.peek(0) == "." && self.peek(2) != "(" {
                let field = self.expect(".")?.variable()?;
                let field = self.out.add(Term::Variable(field));
                term = self.out.add(Term::Binary(Read, [field, term]));
            } else if self.eat("[") {
                term = self.subscripts(term)?;
            } else {
                return Some(term);
            }
        }
    }

    fn subscripts(&mut self, array: TermId) -> Option<TermId> {
        let subscript = self.term()?;
        if self.eat(":=") {
            let store = Term::Store([array, subscript, self.term()?]);
            return Some(self.expect("]")?.out.add(store));
        }
        let read = self.out.add(Term::Binary(Read, [array, subscript]));
        if self.eat(",") { self.subscripts(read) } else { self.expect("]").map(|_| read) }
    }

    fn primary(&mut self) -> Option<TermId> {
        let term = match self.next() {
            "(" => return self.term().filter(|_| self.eat(")")),
            "true" => Term::Boolean(true),
            "false" => Term::Boolean(false),
            "null" => Term::Null,
            "if" => {
                let (guard, then) = (self.term()?, self.expect("then")?.term()?);
                let otherwise = self.expect("else")?.term()?;
                self.expect("fi").map(|_| Term::Conditional([guard, then, otherwise]))?
            }
            "witness" => Term::Witness(self.primary()?),
            digits
                if digits.ends_with(|c: char| c.is_ascii_digit())
                    && digits.starts_with(|c: char| c.is_ascii_digit() || c == '-') =>
            {
                Term::Number(self.out.number(digits))
            }
            name if self.eat("(") => {
                let function = self.out.functions.iter().position(|f| f.name == name)?;
                Term::Apply(FunctionId(function as u32), self.list(Self::term, ")")?.into())
            }
            name => return self.name(name),
        };
        Some(self.out.add(term))
    }

    fn name(&mut self, name: &str) -> Option<TermId> {
        let mut within = 0;
        for (bound, binding) in self.scope.iter().rev() {
            match *binding {
                Binding::Replaced(value) if *bound == name => return Some(value),
                Binding::Quantified(sort) if *bound == name => {
                    return Some(self.out.add(Term::Bound(within, sort)));
                }
                Binding::Quantified(_) => within += 1,
                Binding::Replaced(_) => {}
            }
        }
        self.at -= 1;
        self.variable().map(|variable| self.out.add(Term::Variable(variable)))
    }
}
