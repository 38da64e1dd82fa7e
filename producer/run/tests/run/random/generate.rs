//! Random well-typed programs, as a tree and as text with one statement a line.

use super::tree::{Class::Object, Type::*, *};
use fastrand::Rng;

pub fn program(rng: &mut Rng) -> Program {
    let has_objects = rng.u8(..8) > 0;
    let creates = has_objects && rng.u8(..4) > 0;
    let mut it = Generator {
        rng,
        has_objects,
        creates,
        lines: Vec::new(),
        class: Object,
        method: 0,
        scope: Vec::new(),
    };
    let mut routines = Vec::new();
    for class in CLASSES.into_iter().filter(|&class| has_objects || class == Object) {
        match class.parent() {
            None => it.declare(None),
            Some(Object) => _ = it.line(format!("class {class}")),
            Some(parent) => _ = it.line(format!("class {class} extends {parent}")),
        }
        it.declare(Some(class));
        for (method, signature) in SIGNATURES.iter().enumerate() {
            if class == signature.root || (class.is_below(signature.root) && it.rng.bool()) {
                routines.push((method, class, it.routine(class, method)));
            }
        }
        if class != Object {
            it.line("end".into());
        }
    }
    (it.class, it.method, it.scope) = (Object, SIGNATURES.len(), Vec::new());
    it.line("theorem t: { true }".into());
    let main = it.statements(3);
    it.line("{ true }".into());
    Program { text: it.lines.join("\n"), has_objects, routines, main }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    has_objects: bool,
    creates: bool,
    lines: Vec<String>,
    /// Where the present statement stands.
    class: Class,
    method: usize,
    scope: Vec<(&'static str, Type)>,
}

impl Generator<'_> {
    fn line(&mut self, text: String) -> usize {
        self.lines.push(text);
        self.lines.len()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn exists(&self, declared: &Declared) -> bool {
        self.has_objects || (declared.owner.is_none() && !matches!(declared.ty, Of(_)))
    }

    fn declare(&mut self, owner: Option<Class>) {
        for declared in DECLARED.iter().filter(|it| it.owner == owner) {
            let keyword = if owner.is_some() { "field" } else { "var" };
            let subscript = if declared.is_array { "int -> " } else { "" };
            if self.exists(declared) {
                self.line(format!("{keyword} {}: {subscript}{};", declared.name, declared.ty));
            }
        }
    }

    fn routine(&mut self, class: Class, method: usize) -> Vec<Statement> {
        let Signature { parameters, results, .. } = SIGNATURES[method];
        (self.class, self.method, self.scope) = (class, method, [parameters, results].concat());
        let typed = |locals: Locals| list(locals.iter().map(|(name, ty)| format!("{name}: {ty}")));
        let keyword = if self.has_objects { "method" } else { "procedure" };
        let returns = if results.is_empty() {
            String::new()
        } else {
            format!("returns ({})", typed(results))
        };
        // With a contract, the translation adds conditions that the run can check.
        let contract = self.pick(&["", "ensures true"]);
        self.line(format!("{keyword} m{method}({}) {returns} {contract} begin", typed(parameters)));
        let body = self.statements(1);
        self.line("end".into());
        body
    }

    fn statements(&mut self, depth: u32) -> Vec<Statement> {
        let outer = self.scope.len();
        let statements = (0..self.rng.u8(1..=3)).map(|_| self.statement(depth)).collect();
        self.scope.truncate(outer);
        statements
    }

    fn compound(&mut self, head: String, depth: u32, tail: &str) -> Vec<Statement> {
        self.line(head);
        let body = self.statements(depth - 1);
        self.line(tail.into());
        body
    }

    fn statement(&mut self, depth: u32) -> Statement {
        let line = self.lines.len() + 1;
        let action = match self.rng.u8(..if depth == 0 { 12 } else { 19 }) {
            0..=4 => {
                let ty = self.any_type();
                let (target, ty) = self.place(ty, 2);
                let right = self.single(ty);
                self.assign(vec![target], right)
            }
            5 => {
                let mut names = ["i", "j", "p"];
                self.rng.shuffle(&mut names);
                let (targets, values) = names[..2]
                    .iter()
                    .map(|name| {
                        let (target, ty) = self.simple(name);
                        (target, self.expr(ty, 2))
                    })
                    .unzip();
                self.assign(targets, Right::Values(values))
            }
            6..=8 => self.call_statement(),
            9..=11 => {
                let names =
                    [self.pick(&["i", "k", "x", "u", "r"]), self.pick(&["j", "n", "a", "t"])];
                let locals: Vec<_> = names[..self.rng.usize(1..=2)]
                    .iter()
                    .map(|&name| (name, self.any_type()))
                    .collect();
                let right = match locals[..] {
                    [(_, ty)] => self.single(ty),
                    _ => Right::Values(locals.iter().map(|&(_, ty)| self.expr(ty, 2)).collect()),
                };
                self.local(&locals, right)
            }
            12..=14 => {
                let guard = self.expr(Bool, 3);
                let then = self.compound(format!("if {guard} then"), depth, "");
                let otherwise = self.compound("else".into(), depth, "fi;");
                Action::If(guard, then, otherwise)
            }
            15 => {
                let guard = infix(self.expr(Bool, 2), "or", self.expr(Bool, 1));
                let body = self.compound(format!("if {guard} ->"), depth, "fi;");
                Action::Failure(guard, body)
            }
            16 => Action::Begin(self.compound("begin".into(), depth, "end;")),
            _ => return self.counted_loop(depth),
        };
        Statement { line, action }
    }

    fn assign(&mut self, targets: Vec<Expr>, right: Right) -> Action {
        self.line(if targets.is_empty() {
            format!("{right};")
        } else {
            format!("{} := {right};", list(&targets))
        });
        Action::Assign(targets, right)
    }

    fn local(&mut self, locals: &[(&'static str, Type)], right: Right) -> Action {
        let typed = list(locals.iter().map(|(name, ty)| format!("{name}: {ty}")));
        self.line(format!("local {typed} := {right};"));
        self.scope.extend(locals);
        Action::Local(locals.iter().map(|&(name, _)| name).collect(), right)
    }

    /// The counter `c` is in no scope, so that nothing else assigns it.
    fn counted_loop(&mut self, depth: u32) -> Statement {
        let first = self.line("begin local c := 0;".into());
        let start = Statement {
            line: first,
            action: Action::Local(vec!["c"], Right::Values(vec![word(0)])),
        };
        let (bounded, condition) = (infix(word("c"), "<", word(3)), self.expr(Bool, 2));
        let guard = if self.rng.bool() {
            infix(bounded, "and", condition)
        } else {
            infix(condition, "and", bounded)
        };
        let line = self.lines.len() + 1;
        let mut body = self.compound(format!("while {guard} do"), depth, "c := c + 1 od end;");
        let step = Right::Values(vec![infix(word("c"), "+", word(1))]);
        body.push(Statement {
            line: self.lines.len(),
            action: Action::Assign(vec![word("c")], step),
        });
        let repeated = Statement { line, action: Action::While(guard, body) };
        Statement { line: first, action: Action::Begin(vec![start, repeated]) }
    }

    /// Mostly earlier routines, so that most runs end.
    fn callable(&mut self) -> Vec<usize> {
        let limit = if self.rng.u8(..12) == 0 { SIGNATURES.len() } else { self.method };
        (0..limit).filter(|&method| self.has_objects || SIGNATURES[method].root == Object).collect()
    }

    fn call_statement(&mut self) -> Action {
        let callable = self.callable();
        let Some(method) = self.rng.choice(callable) else {
            let (target, ty) = self.simple("i");
            let value = self.expr(ty, 2);
            return self.assign(vec![target], Right::Values(vec![value]));
        };
        let (call, results) = (self.call(method), SIGNATURES[method].results);
        let (targets, types): (Vec<_>, Vec<_>) =
            [self.simple("j"), self.simple("p")].into_iter().unzip();
        match self.rng.u8(..3) {
            0 if !results.is_empty() => self.local(results, call),
            1 if results.len() == 2 && types == [Int, Bool] => self.assign(targets, call),
            _ => self.assign(Vec::new(), call),
        }
    }

    fn call(&mut self, method: usize) -> Right {
        let Signature { root, parameters, .. } = SIGNATURES[method];
        let bare = !self.has_objects || (self.class.is_below(root) && self.rng.u8(..3) == 0);
        let receiver = (!bare).then(|| self.object(root, 2));
        Right::Call(receiver, method, parameters.iter().map(|&(_, ty)| self.expr(ty, 1)).collect())
    }

    /// What can be assigned to one target of this type.
    fn single(&mut self, ty: Type) -> Right {
        let mut methods = self.callable();
        methods.retain(
            |&method| matches!(SIGNATURES[method].results, [(_, result)] if result.fits(ty)),
        );
        match (self.rng.u8(..5), ty, self.rng.choice(methods)) {
            (0 | 1, _, Some(method)) => self.call(method),
            (2 | 3, Of(class), _) if self.creates => Right::New(self.subclass(class)),
            _ => Right::Values(vec![self.expr(ty, 3)]),
        }
    }

    fn any_type(&mut self) -> Type {
        let types = [Int, Int, Int, Bool, Of(Object), Of(Class::A), Of(Class::B), Of(Class::D)];
        self.pick(&types[..if self.has_objects { 8 } else { 4 }])
    }

    fn subclass(&mut self, ancestor: Class) -> Class {
        let classes: Vec<_> =
            CLASSES.into_iter().filter(|class| class.is_below(ancestor)).collect();
        self.pick(&classes)
    }

    fn local_type(&self, name: &str) -> Option<Type> {
        self.scope.iter().rfind(|local| local.0 == name).map(|local| local.1)
    }

    /// The local or else the simple global of this name.
    fn simple(&self, name: &str) -> (Expr, Type) {
        let index = DECLARED.iter().position(|it| it.name == name).expect("a global");
        self.local_type(name)
            .map_or((Expr::Declared(index, None, None), DECLARED[index].ty), |ty| (word(name), ty))
    }

    /// A local, global, field or element whose type fits, with that type.
    fn place(&mut self, wanted: Type, depth: u32) -> (Expr, Type) {
        let mut locals: Vec<_> = self
            .scope
            .iter()
            .filter_map(|&(name, _)| Some((name, self.local_type(name)?)))
            .collect();
        locals.retain(|(_, ty)| ty.fits(wanted));
        if let Some((name, ty)) = self.rng.choice(locals).filter(|_| self.rng.u8(..3) == 0) {
            return (word(name), ty);
        }
        let is_named = |it: &Declared| {
            self.local_type(it.name).is_none()
                && it.owner.is_none_or(|owner| self.class.is_below(owner))
        };
        let mut fitting: Vec<_> =
            DECLARED.iter().enumerate().map(|(index, it)| (index, it, is_named(it))).collect();
        fitting.retain(|&(_, it, named)| {
            self.exists(it) && it.ty.fits(wanted) && (named || it.owner.is_some())
        });
        // A global that a local hides may have been the only one of its type.
        let Some((index, declared, named)) = self.rng.choice(fitting) else {
            let local = self.scope.iter().find(|(name, _)| self.local_type(name) == Some(wanted));
            return (
                word(local.expect("only a local of its type hides the last global").0),
                wanted,
            );
        };
        let inner = depth.saturating_sub(1);
        let owner = declared.owner.filter(|_| !named || (depth > 0 && self.rng.bool()));
        let owner = owner.map(|owner| Box::new(self.object(owner, inner)));
        let subscript = declared
            .is_array
            .then(|| Box::new(if depth > 0 { self.expr(Int, inner) } else { word(1) }));
        (Expr::Declared(index, owner, subscript), declared.ty)
    }

    /// An expression of this class or a subclass, and so not the literal `null`.
    fn object(&mut self, class: Class, depth: u32) -> Expr {
        match self.rng.u8(..12) {
            0..=2 if self.class.is_below(class) => word("this"),
            3 if depth > 0 && class != Object => {
                let object = self.object(Object, depth - 1);
                Expr::As(Box::new(upcast(object)), self.subclass(class))
            }
            4 if depth > 0 => Expr::Conditional(Box::new([
                self.expr(Bool, depth - 1),
                Expr::As(Box::new(self.object(class, depth - 1)), class),
                self.expr(Of(class), depth - 1),
            ])),
            _ => self.place(Of(class), depth).0,
        }
    }

    fn expr(&mut self, ty: Type, depth: u32) -> Expr {
        let (choice, inner) =
            (self.rng.u8(..if depth == 0 { 4 } else { 14 }), depth.saturating_sub(1));
        match (ty, choice) {
            (Of(_), 0) if self.rng.bool() => word("null"),
            (Of(class), _) => self.object(class, depth),
            (Int, 0 | 1) => word(self.rng.u8(..4)),
            (Bool, 0) => word(self.rng.bool()),
            (_, 1..=5) => self.place(ty, depth).0,
            (_, 6) => Expr::Conditional(Box::new([Bool, ty, ty].map(|ty| self.expr(ty, inner)))),
            (Int, 7) => Expr::Prefix(self.pick(&["-", "abs"]), Box::new(self.expr(Int, inner))),
            (Int, 8) => Expr::Extremum(
                self.pick(&["min", "max"]),
                Box::new([Int; 2].map(|ty| self.expr(ty, inner))),
            ),
            (Int, _) => self.binary(Int, &["+", "+", "-", "-", "*", "div", "mod"], inner),
            (_, 7) => Expr::Prefix("not", Box::new(self.expr(Bool, inner))),
            (_, 8) => Expr::Chain(Box::new([Int; 3].map(|ty| self.expr(ty, inner)))),
            (_, 9 | 10) => self.binary(Bool, &["and", "or", "==>", "<==>"], inner),
            (_, 11) if self.has_objects => {
                let object = upcast(self.object(Object, inner));
                match self.rng.bool() {
                    true => Expr::Is(Box::new(object), self.pick(&CLASSES[1..])),
                    false => infix(object, self.pick(&["=", "!="]), self.expr(Of(Object), inner)),
                }
            }
            _ => self.binary(Int, &["=", "!=", "<", "<=", ">", ">="], inner),
        }
    }

    fn binary(&mut self, operands: Type, operators: &[&'static str], depth: u32) -> Expr {
        infix(self.expr(operands, depth), self.pick(operators), self.expr(operands, depth))
    }
}

fn word(word: impl ToString) -> Expr {
    Expr::Word(word.to_string())
}

fn infix(left: Expr, operator: &'static str, right: Expr) -> Expr {
    Expr::Infix(Box::new(left), operator, Box::new(right))
}

/// So that a test or cast never compares unrelated classes.
fn upcast(object: Expr) -> Expr {
    Expr::As(Box::new(object), Object)
}
