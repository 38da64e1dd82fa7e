//! Printing is unambiguous: the printed statement reads back as the statement that was stored.

use super::trials;
use crate::support::{grammar::*, *};

/// The names are those that printing could confuse with its own words, or with each other.
const VARIABLES: &str = "var i1, claim, h: int; var i1_, function: bool; var o1, method: object;
    var var: int * bool -> int; var owner: object -> object; local u, m: int;
    field o2: object; field field: int -> int;
    var lambda, choose: up; ghost var ghost: int; ghost field datatype: to -> with;
    ghost local size: int -> int;
    datatype to with size size; datatype up = to() | up(lambda: to, ghost: up) with size datatype;
    function choose(lambda): to -> bool := lambda i: to :: lambda = up(i, to());
    datatype with = var(local_: up) up to choose with size i2;";

/// Every operand has brackets, so the text means one thing whatever the parser's precedences.
const GRAMMAR: Grammar = &[
    (
        't',
        "i1 | claim | h | 0 | -7 ;; ($t $+ $t) | ($t $+ $t) | var[$t][$B] | $o.field[$t] | if $B then $t else $t fi \
           | datatype($u) | h($t)",
    ),
    ('u', "lambda | choose | to() ;; up(lambda($u), $u) | ghost($u) | local_(var($u))"),
    ('+', "+ | - | * | div | mod"),
    ('o', "o1 | method | null | this ;; $o.o2 | owner[$o] | if $B then $o else $o fi"),
    (
        'B',
        "i1_ | function | true | false ;; (not $B) | ($B $c $B) | ($t $< $t) | ($o = $o) | ($o != $o)",
    ),
    ('<', "< | <= | = | !="),
    ('c', "and | or | ==> | <==>"),
    (
        'p',
        "$B | (h($t) < 0) ;; (not $p) | ($p $c $p) | ($p $c $p) | if $p then $p else $p fi | ($a = $a) \
           | (i1($p, o2)) | ($a[$t] = $t) | (o2[$o := $o][$o].o2 = $o) \
           | ($Q claim: int :: $p) | ($Q method: object :: $p) | ($Q function: bool :: $p) \
           | ($Q field: object * int -> int :: field[$o] = $a) | ($Q lambda: up :: $p) \
           | (choose function: bool :: $p) | ((choose choose: up :: $p) = $u) | (ghost < $a[$t]) \
           | ((lambda o1: object :: lambda h: int :: $p)[$o, $t]) | ($o.datatype = $o.datatype)",
    ),
    ('a', "$o.field ;; $a[$t := $t] | if $p then $a else $a fi | (lambda h: int :: $t)"),
    ('Q', "forall | exists"),
    (
        'S',
        "skip | claim := $t | h, method := $t, $o | $o.o2 := $o | var[$t, $B] := $t | $C \
           | lambda, ghost := $u, (choose h: int :: $p) | $o.field := $o.field[$t := $t] ;; \
           if $p then ghost := $a[$t] else skip fi | begin local size := $a; skip end | \
           begin $S; $S end | begin $S; $S end | if $B then $S else $S fi | if $B -> $S fi \
           | while $B do $S od | begin local u, m := $t, $t; $S; h := m end",
    ),
];

const TEMPLATE: &str = "
    function h(claim): int := claim - 1;
    function i1(function, o2): bool := function and (forall o: object :: o.o2 != o);
    $H begin $S end
    claim claim: {$p} $S {$p}
    claim local_: {$p} $S {$p}";

/// The statement as a tree in which names stand for indices.
struct Tree<'a>(&'a Certificate);

impl Tree<'_> {
    fn variable(&self, variable: &VariableId) -> String {
        let Variable { name, sort, kind } = &self.0.variables[variable.index()];
        // In a recursive system, a field is an array like any other.
        let is_global = *kind == Kind::Field && !self.0.system.is_object_oriented();
        let kind = if is_global { Kind::Global } else { *kind };
        format!("{name}:{}:{kind:?}:{}", self.sort(*sort), self.0.is_ghost(*variable))
    }

    /// A datatype is given with its whole declaration, in which other datatypes are only named.
    fn sort(&self, sort: Sort) -> String {
        if let Some((subscript, value)) = sort.as_array() {
            return format!("({} {})", self.sort(subscript), self.sort(value));
        }
        let Some(at) = sort.as_datatype() else { return sort.0.to_string() };
        let Datatype { name, constructors, size, view } = &self.0.datatypes()[at];
        let function = |id: &FunctionId| {
            let Function { name, result, .. } = &self.0.functions[id.index()];
            let datatype = result.as_datatype().map(|at| &self.0.datatypes()[at].name);
            format!("{name}:{datatype:?}")
        };
        let constructors =
            list(constructors, |it| function(&it.function) + &list(&it.selectors, function));
        format!("{name} {constructors} {} {}", function(size), list(view.as_slice(), function))
    }

    fn term(&self, term: &TermId) -> String {
        let term = &self.0.terms[term.index()];
        let head = match term {
            Term::Variable(variable) => self.variable(variable),
            Term::Number(number) => self.0.numbers[number.index()].clone(),
            Term::Binary(operator, _) => format!("{operator:?}"),
            Term::Quantified(quantifier, sort, _) => format!("{quantifier:?} {}", self.sort(*sort)),
            Term::Apply(function, _) => {
                let Function { name, parameters, result, body, .. } =
                    &self.0.functions[function.index()];
                let is_defined =
                    !matches!(self.0.terms[body.index()], Term::Apply(f, _) if f == *function);
                let definition =
                    is_defined.then(|| list(parameters, |x| self.variable(x)) + &self.term(body));
                format!("{name} {} {}", self.sort(*result), definition.unwrap_or_default())
            }
            Term::Bound(index, sort) => format!("{index} {}", self.sort(*sort)),
            Term::Boolean(_) => format!("{term:?}"),
            _ => format!("{:?}", std::mem::discriminant(term)),
        };
        head + &list(term.operands(), |operand| self.term(operand))
    }

    fn statement(&self, statement: &StatementId) -> String {
        use Statement::*;
        let statement = &self.0.derivation.statements[statement.index()];
        let (term, part) = (|term| self.term(term), |part| self.statement(part));
        let parts = match statement {
            Skip => vec![],
            Assign(pairs) => pairs.iter().flat_map(|(x, t)| [self.variable(x), term(t)]).collect(),
            Update(element, value) => vec![term(element), term(value)],
            Sequence(a, b) | Block(a, b) => vec![part(a), part(b)],
            Conditional(guard, a, b) => vec![term(guard), part(a), part(b)],
            Failure(guard, body) | While(guard, body) => vec![term(guard), part(body)],
            MethodCall(callee, arguments) | ProcedureCall(callee, arguments) => {
                let name = self.0.derivation.declarations[callee.index()].name.clone();
                vec![name, list(arguments, |argument| self.term(argument))]
            }
        };
        format!("{:?}{}", std::mem::discriminant(statement), list(&parts, String::clone))
    }

    fn whole(&self) -> String {
        let Derivation { declarations, claims, .. } = &self.0.derivation;
        let declarations = list(declarations, |Declaration { name, formals, body, .. }| {
            format!("{name} {} {}", list(formals, |x| self.variable(x)), self.statement(body))
        });
        let claims =
            list(claims, |Claim { name, formula: Formula { pre, statement, post }, .. }| {
                format!(
                    "{name} {} {} {}",
                    self.term(pre),
                    self.statement(statement),
                    self.term(post)
                )
            });
        format!("{:?} {declarations} {claims}", self.0.system)
    }
}

fn list<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    format!("({})", Vec::from_iter(items.iter().map(show)).join(", "))
}

#[test]
fn the_printed_statement_reads_back() {
    let (mut statements, mut bytes) = (0, 0);
    for mut rng in trials(1000) {
        let system = rng.choice(SYSTEMS).unwrap();
        let (head, call) = match system.contains('O') {
            true => ("method h(u)", "$o.h($t)"),
            false => ("procedure h(this, u)", "h($o, $t)"),
        };
        let items = fill(TEMPLATE, &[GRAMMAR, &[('H', head), ('C', call)]].concat(), 8, &mut rng);
        let stored = Builder::from_statement(&format!("system {system}; {VARIABLES} {items}"));
        let text = stored.printed();
        let mut read = Builder::from_statement(&text);
        // The text does not show the version.
        read.additions();
        assert_eq!(Tree(&read).whole(), Tree(&stored).whole(), "{text}");
        assert_eq!(read.printed(), text);
        (statements, bytes) = (statements + 1, bytes + text.len());
    }
    println!("read back: {statements} statements, {bytes} bytes");
}
