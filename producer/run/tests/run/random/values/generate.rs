//! Random well-typed programs, as a tree and as text with one statement a line.

use super::tree::{Type::*, *};
use crate::random::tree::list;
use fastrand::Rng;

pub fn program(rng: &mut Rng) -> Program {
    let lines = PRELUDE.lines().map(String::from).collect();
    let mut it = Generator {
        rng,
        lines,
        class: None,
        routine: None,
        scope: Vec::new(),
        loops: 0,
        in_ghost: false,
    };
    GLOBALS.into_iter().for_each(|global| it.declare("var", global));
    let mut routines = Vec::new();
    for (class, parent) in CLASSES {
        let above = parent.map_or("implements I".into(), |parent| format!("extends {parent}"));
        it.line(format!("class {class} {above}"));
        FIELDS.into_iter().filter(|_| class == "A").for_each(|field| it.declare("field", field));
        for routine in 0..if class == "D" { 2 } else { SIGNATURES.len() } {
            if parent.is_none() || routine == CONSTRUCTOR || it.rng.bool() {
                routines.push((class, routine, it.routine(class, routine)));
            }
        }
        it.line("end".into());
    }
    (it.class, it.routine, it.scope) = (None, None, Vec::new());
    it.line("theorem main: { true }".into());
    let main = it.statements(3);
    it.line("{ true }".into());
    Program { marked: it.lines.join("\n"), routines, main }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    lines: Vec<String>,
    /// Where the present statement stands.
    class: Option<&'static str>,
    routine: Option<usize>,
    scope: Vec<Typed>,
    loops: usize,
    /// Whether an expression may read ghosts.
    in_ghost: bool,
}

/// One for each depth of loops. Only its own loop assigns a counter.
const COUNTERS: [&str; 3] = ["n0", "n1", "n2"];

impl Generator<'_> {
    fn line(&mut self, text: String) -> usize {
        self.lines.push(text);
        self.lines.len()
    }

    fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> T {
        let items: Vec<_> = items.into_iter().collect();
        self.rng.choice(items).expect("a choice")
    }

    fn declare(&mut self, keyword: &str, (name, ty): Typed) {
        let text = format!("{keyword} {name}: {ty};");
        self.line(if is_ghost(name) { format!("«ghost {text}»") } else { text });
    }

    fn routine(&mut self, class: &'static str, routine: usize) -> Vec<Statement> {
        let Signature { name, parameters, results } = SIGNATURES[routine];
        (self.class, self.routine, self.scope) =
            (Some(class), Some(routine), [parameters, results].concat());
        let typed = |&(name, ty): &Typed| {
            format!("{}{name}: {ty}", if is_ghost(name) { "ghost " } else { "" })
        };
        let mut head = format!("{name}({})", with_ghosts(parameters, parameters.iter().map(typed)));
        if !results.is_empty() {
            head += &format!(" returns ({})", list(results.iter().map(typed)));
        }
        let (keyword, contract) =
            (if routine == CONSTRUCTOR { "" } else { "method " }, self.pick(["", "ensures true"]));
        self.line(format!("{keyword}{head} {contract} begin"));
        let mut body = Vec::new();
        if parent(class).is_some() && (routine == CONSTRUCTOR || self.rng.bool()) {
            let call = self.call(None, routine);
            let action = self.assign(results.iter().map(|it| Expr::Name(it.0)).collect(), call);
            body.push(Statement { line: self.lines.len(), action });
        }
        body.extend(self.statements(2));
        self.line("end".into());
        body
    }

    fn statements(&mut self, depth: usize) -> Vec<Statement> {
        let outer = self.scope.len();
        // It keeps the list from being empty once its ghosts are erased.
        self.line("skip;".into());
        let mut statements: Vec<_> =
            (0..self.rng.u8(1..=3)).flat_map(|_| self.statement(depth)).collect();
        if self.rng.u8(..3) == 0 {
            statements.extend(self.jump());
        }
        self.scope.truncate(outer);
        statements
    }

    fn jump(&mut self) -> Option<Statement> {
        let (text, action) = match self.rng.u8(..4) {
            0 if self.loops > 0 => ("break".into(), Action::Break),
            1 if self.loops > 0 => ("continue".into(), Action::Continue),
            _ => {
                let results = SIGNATURES[self.routine?].results;
                let results = if self.rng.bool() { results } else { &[] };
                let values: Vec<_> = results.iter().map(|it| self.expr(it.1, 1)).collect();
                (format!("return {}", list(&values)), Action::Return(values))
            }
        };
        Some(Statement { line: self.line(text + ";"), action })
    }

    fn compound(&mut self, head: String, depth: usize, tail: &str) -> Vec<Statement> {
        self.line(head);
        let body = self.statements(depth - 1);
        self.line(tail.into());
        body
    }

    fn statement(&mut self, depth: usize) -> Vec<Statement> {
        let line = self.lines.len() + 1;
        let action = match self.rng.u8(..if depth == 0 { 12 } else { 20 }) {
            0..=3 => {
                let ty = self.pick(TYPES);
                let (target, right) = (self.place(ty, true), self.right(ty));
                self.assign(vec![target], right)
            }
            4 | 5 => {
                let (whole, part) =
                    self.pick([(Array, Int), (Array, Int), (Seq, Int), (Map, Int), (Rows, Seq)]);
                let target =
                    Expr::Operator("$[$]", vec![self.place(whole, true), self.subscript(1)]);
                let right = if whole == Array {
                    self.right(part)
                } else {
                    Right::Value(self.expr(part, 2))
                };
                self.assign(vec![target], right)
            }
            6 => {
                let (name, ty) = (self.pick(["v", "y", "held_too"]), self.pick(TYPES));
                let right = self.right(ty);
                self.line(format!("local {name}: {ty} := {right};"));
                self.scope.push((name, ty));
                Action::Local(vec![name], right)
            }
            7..=9 => self.call_statement(),
            10 | 11 => self.ghost(),
            12..=15 => {
                let guard = self.expr(Bool, 2);
                let then = self.compound(format!("if {guard} then"), depth, "");
                let otherwise = if self.rng.bool() {
                    self.compound("else".into(), depth, "")
                } else {
                    Vec::new()
                };
                self.line("fi;".into());
                Action::If(guard, then, otherwise)
            }
            16 | 17 => {
                let (counter, bounds) =
                    (COUNTERS[self.loops], [self.subscript(0), self.expr(Int, 1)]);
                let head = format!("for {counter} in {}..{} + 2 do", bounds[0], bounds[1]);
                let [low, high] = bounds;
                let high = Expr::Operator("($ + $)", vec![high, Expr::Number(2)]);
                self.line(head);
                Action::For(counter, [low, high], self.loop_body(counter, depth))
            }
            _ => return self.counted_loop(depth),
        };
        vec![Statement { line, action }]
    }

    fn loop_body(&mut self, counter: &'static str, depth: usize) -> Vec<Statement> {
        self.scope.push((counter, Int));
        self.loops += 1;
        let body = self.statements(depth - 1);
        self.loops -= 1;
        self.scope.pop();
        self.line("od;".into());
        body
    }

    /// The counter goes up first, so that `continue` cannot make the loop endless.
    fn counted_loop(&mut self, depth: usize) -> Vec<Statement> {
        let counter = COUNTERS[self.loops];
        let start = Action::Local(vec![counter], Right::Value(Expr::Number(0)));
        let start = Statement { line: self.line(format!("local {counter} := 0;")), action: start };
        let bounded = Expr::Operator("($ <= $)", vec![Expr::Name(counter), Expr::Number(2)]);
        let likely = if self.rng.bool() {
            Expr::Operator("($ or $)", vec![self.expr(Bool, 1), self.expr(Bool, 1)])
        } else {
            // It fails if it is evaluated after the first round, which a jump prevents.
            let only = Expr::Operator("[$]", vec![Expr::Number(0)]);
            let element = Expr::Operator("$[$]", vec![only, Expr::Name(counter)]);
            Expr::Operator("($ <= $)", vec![element, Expr::Number(0)])
        };
        let guard = Expr::Operator("($ and $)", vec![likely, bounded]);
        let line = self.line(format!("while {guard} do"));
        let next = Expr::Operator("($ + $)", vec![Expr::Name(counter), Expr::Number(1)]);
        let action = self.assign(vec![Expr::Name(counter)], Right::Value(next));
        let mut body = vec![Statement { line: line + 1, action }];
        body.extend(self.loop_body(counter, depth));
        vec![start, Statement { line, action: Action::While(guard, body) }]
    }

    fn assign(&mut self, targets: Vec<Expr>, right: Right) -> Action {
        let arrow = if targets.is_empty() { "" } else { " := " };
        self.line(format!("{}{arrow}{right};", list(&targets)));
        Action::Assign(targets, right)
    }

    fn ghost(&mut self) -> Action {
        self.in_ghost = true;
        let (target, ty) = match self.rng.u8(..3) {
            0 => (Expr::Name("ghost_n"), Int),
            1 => (Expr::Name("ghost_s"), Seq),
            _ => (Expr::Field(Box::new(self.place(A, false)), "ghost_log"), Seq),
        };
        let value = self.expr(ty, 2);
        let (mut text, line) = (format!("{target} := {value}"), self.lines.len() + 1);
        let mut action = Action::Assign(vec![target], Right::Value(value));
        if self.rng.bool() {
            let guard = Expr::Operator("($ <= $)", vec![Expr::Name("ghost_n"), self.expr(Int, 1)]);
            text = format!("if {guard} then {text} fi");
            action = Action::If(guard, vec![Statement { line, action }], Vec::new());
        }
        self.in_ghost = false;
        self.line(format!("«{text};»"));
        Action::Ghost(Box::new(action))
    }

    /// Mostly only earlier routines are called, so that most runs end.
    fn may_call(&mut self, routine: usize) -> bool {
        self.routine.is_none_or(|caller| routine < caller) || self.rng.u8(..30) == 0
    }

    fn call_statement(&mut self) -> Action {
        let routine = self.pick([0, 2, 3]);
        if !self.may_call(routine) {
            let value = self.expr(Int, 2);
            return self.assign(vec![Expr::Name("j")], Right::Value(value));
        }
        let call = self.call_on_some_object(routine);
        let results = SIGNATURES[routine].results.len();
        let targets = [Expr::Name("i"), Expr::Name("t")].into_iter();
        let taken = self.pick([0, results, results]);
        self.assign(targets.take(taken).collect(), call)
    }

    fn call_on_some_object(&mut self, routine: usize) -> Right {
        let ty = if routine == 0 { self.pick([A, I]) } else { A };
        let receiver = self.expr(ty, 1);
        self.call(Some(receiver), routine)
    }

    fn call(&mut self, receiver: Option<Expr>, routine: usize) -> Right {
        let argument = |&(name, ty): &Typed| {
            self.in_ghost = is_ghost(name);
            let argument = self.expr(ty, 1);
            self.in_ghost = false;
            argument
        };
        Right::Call(
            receiver,
            routine,
            SIGNATURES[routine].parameters.iter().map(argument).collect(),
        )
    }

    /// What can be assigned to one target of this type.
    fn right(&mut self, ty: Type) -> Right {
        match (self.rng.u8(..4), ty) {
            (0 | 1, Int) if self.may_call(0) => self.call_on_some_object(0),
            (0, Array) => Right::NewArray(Expr::Number(self.rng.i64(-1..2))),
            (1, Array) => Right::NewArray(self.expr(Int, 1)),
            (0..=2, A | I) if self.may_call(CONSTRUCTOR) => {
                let classes = &CLASSES[..if ty == A { 3 } else { 4 }];
                Right::New(self.pick(classes).0, self.expr(Int, 1))
            }
            (0, Seq | Rows | As) => Right::Value(Expr::Operator("[]", Vec::new())),
            (_, I) if self.rng.bool() => Right::Value(self.expr(A, 1)),
            _ => Right::Value(self.expr(ty, 2)),
        }
    }

    /// A local, a global or a field of just this type.
    fn place(&mut self, ty: Type, is_target: bool) -> Expr {
        let is_visible = |at: usize, name| self.scope[at + 1..].iter().all(|later| later.0 != name);
        let locals = self.scope.iter().enumerate().filter(|&(at, local)| is_visible(at, local.0));
        let locals =
            locals.map(|(_, &local)| local).filter(|it| !is_target || !COUNTERS.contains(&it.0));
        let has_fields = self.class.is_some_and(|class| class != "D");
        let names = locals.chain(GLOBALS).map(|it| (it, false));
        let all = names.chain(FIELDS.map(|it| (it, true)));
        let fits =
            |&((name, own), _): &(Typed, bool)| own == ty && (self.in_ghost || !is_ghost(name));
        let fitting: Vec<_> = all.filter(fits).collect();
        match self.pick(fitting) {
            ((name, _), false) => Expr::Name(name),
            ((name, _), true) => {
                let owner = if has_fields && self.rng.bool() { "this" } else { "u" };
                Expr::Field(Box::new(Expr::Name(owner)), name)
            }
        }
    }

    /// Mostly in range.
    fn subscript(&mut self, depth: usize) -> Expr {
        if self.rng.u8(..4) == 0 { self.expr(Int, depth) } else { Expr::Number(self.rng.i64(0..2)) }
    }

    fn expr(&mut self, ty: Type, depth: usize) -> Expr {
        let operators: Vec<_> = OPERATORS.iter().filter(|it| it.0 == ty).collect();
        match self.rng.u8(..if depth == 0 { 3 } else { 10 }) {
            0 if ty == Int => Expr::Number(self.rng.i64(0..4)),
            3 => {
                let operands = [Bool, ty, ty].map(|ty| self.expr(ty, depth - 1));
                Expr::Operator("(if $ then $ else $ fi)", operands.into())
            }
            4.. if let Some(&(_, form, types)) = self.rng.choice(operators) => {
                let operand = |(position, &ty): (usize, &Type)| match position == 1
                    && ty == Int
                    && form.starts_with("$[")
                {
                    true => self.subscript(depth - 1),
                    false => self.expr(ty, depth - 1),
                };
                Expr::Operator(form, types.iter().enumerate().map(operand).collect())
            }
            _ => self.place(ty, false),
        }
    }
}
