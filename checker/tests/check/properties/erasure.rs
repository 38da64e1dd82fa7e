//! Random programs, written with no regard to which variables are ghosts. One that the checker
//! accepts must run alike without its ghost parts, whatever the ghosts held at the start.

use super::trials;
use crate::support::{grammar::*, *};

const ITEMS: &str = "var x, y: int; var o: object; var a: int -> int; local u: int; field f: int;
    ghost var gx: int; ghost var go: object; ghost var ga: int -> int; ghost local gu: int;
    ghost field gf: int; function h(a): int := a[0] + 1;";

/// Capitals may hold ghosts. Each of the other expressions does so only now and then.
const GRAMMAR: Grammar = &[
    ('t', "0 | 1 | x | y | u | x | y | u | $o.f | $o.f | $r ;; ($t + $t) | a[$t] | h(a[$t := $t])"),
    ('r', "2 | 2 | 2 | $T"),
    ('T', "gx | gu | $O.gf | x | h(ga) ;; ($T + $t) | ga[$T] | (choose i: int :: $T < i)"),
    ('o', "o | this | o | this | o | this | o | this | o | null | $O"),
    ('O', "go | o"),
    ('b', "($t < $t) | ($t = $t) | ($o = $o)"),
    ('B', "($T < $t) | ($T = $t) | (exists i: object :: i.gf = $t)"),
    (
        'G',
        "gx := $T | gu := $T | ga[$T] := $T | $O.gf := $T | go := $O | ga := (lambda i: int :: i + $T) \
           | skip | $S ;; if $B then $G else $G fi | begin $G; $G end | begin local gu := $T; $G end",
    ),
    (
        'S',
        "x := $t | u := $t | y, gx := $t, $T | a[$t] := $t | $o.f := $t | o := $o | $C | gx := $T \
           | if $b -> skip fi | while $b do gx := $T od ;; \
           begin $S; $S end | begin $G; $S end | if $b then $S else $G fi | if $B then $G else $G fi \
           | if $b -> $G fi | while $b do $S od | begin local u, gu := $t, $T; $S end",
    ),
];

/// The statement without what assigns ghosts, and without the conditionals that this leaves empty.
fn erased(b: &mut Builder, formals: &[VariableId], statement: StatementId) -> StatementId {
    use Statement::*;
    let (own, skip) = (b.derivation.statements[statement.index()].clone(), b.add_statement(Skip));
    let real = |b: &Builder, arguments: Vec<TermId>| {
        arguments.into_iter().zip(formals).filter(|it| !b.is_ghost(*it.1)).map(|it| it.0).collect()
    };
    let rest = match own {
        Assign(mut pairs) => {
            pairs.retain(|pair| !b.is_ghost(pair.0));
            if pairs.is_empty() { Skip } else { Assign(pairs) }
        }
        Update(..) if b.is_ghost(b.targets(statement)[0]) => Skip,
        Skip | Update(..) => own,
        Sequence(first, second) | Block(first, second) => {
            match [first, second].map(|part| erased(b, formals, part)) {
                [first, second] if first == skip => return second,
                [first, second] if matches!(own, Block(..)) => Block(first, second),
                [first, second] => Sequence(first, second),
            }
        }
        Conditional(guard, then, other) => match [then, other].map(|it| erased(b, formals, it)) {
            branches if branches == [skip; 2] => Skip,
            [then, other] => Conditional(guard, then, other),
        },
        Failure(guard, body) => Failure(guard, erased(b, formals, body)),
        While(guard, body) => While(guard, erased(b, formals, body)),
        MethodCall(callee, arguments) => MethodCall(callee, real(b, arguments)),
        ProcedureCall(callee, arguments) => ProcedureCall(callee, real(b, arguments)),
    };
    b.add_statement(rest)
}

/// A program of one declaration and one claim, without its ghost parts.
fn without_ghosts(full: &Builder) -> Builder {
    let (mut b, Declaration { formals, body, .. }) =
        (full.clone(), &full.derivation.declarations[0]);
    let [body, main] =
        [*body, full.derivation.claims[0].formula.statement].map(|it| erased(&mut b, formals, it));
    b.derivation.claims[0].formula.statement = main;
    b.derivation.declarations[0].body = body;
    b.derivation.declarations[0].formals.retain(|&formal| !full.is_ghost(formal));
    b
}

#[test]
fn an_accepted_program_runs_alike_without_its_ghosts() {
    let (mut tried, mut accepted, mut stopped) = (0, 0, 0);
    for mut rng in trials(2000) {
        let (system, head, call) = rng
            .choice([
                ("PO+", "method m(gu, u)", "$o.m($T, $t)"),
                ("PR+", "procedure m(gu, this, u)", "m($T, $o, $t)"),
            ])
            .unwrap();
        let [body, main] = ["y := $t", call]
            .map(|call| fill("$G; $S", &[GRAMMAR, &[('C', call)]].concat(), 3, &mut rng));
        let text = format!(
            "{head} begin {body} end claim t: {{true}} begin local u, gu := 0, gx; {main} end {{true}}"
        );
        let full = Builder::from_statement(&format!("system {system}; {ITEMS} {text}"));
        let bare = without_ghosts(&full);
        let is_real = |at: &usize| !full.is_ghost(VariableId::at(*at));
        let real = Vec::from_iter((0..full.variables.len()).filter(is_real));
        let run = |b: &Builder, state| {
            let end = Model::finite(b, 3).outcome(b.derivation.claims[0].formula.statement, state);
            end.map(|state| Vec::from_iter(real.iter().map(|&at| state[at].clone())))
        };
        let differs = (0..8).any(|_| {
            let [start, mut other] =
                [(); 2].map(|()| Model::finite(&full, 3).random_state(&mut rng));
            real.iter().for_each(|&at| other[at] = start[at].clone());
            let ends = [run(&full, start), run(&bare, other)];
            !ends.contains(&Err(Stop::Unknown)) && ends[0] != ends[1]
        });
        match hoarstone_check::unchecked_statement(&full.encode()) {
            Ok(_) => {
                assert!(!differs, "{text}");
                accepted += 1;
            }
            Err(rejection) => {
                assert!(rejection.to_string().contains("no ghost"), "{rejection}: {text}")
            }
        }
        (tried, stopped) = (tried + 1, stopped + usize::from(differs));
    }
    println!(
        "erasure: {tried} tried, {accepted} accepted, {stopped} depend on a ghost and rejected"
    );
    assert!(accepted >= 500 && stopped >= 100);
}
