//! One run reports every syntax error of a file, and nothing that only follows from one.

use crate::sources;
use hoarstone_front_hoare::parse;
use hoarstone_front_hoare::token::{Token, tokens};
use hoarstone_source::{MOST_ERRORS, Source, Span};

/// The line of each syntax error.
fn lines(text: &str) -> Vec<usize> {
    let source = Source::new("t", text);
    parse(&source).1.iter().map(|error| source.position(error.span.unwrap().start).0).collect()
}

/// Requires one error on each line that is marked `//!`, and no other.
#[track_caller]
fn assert_marked(text: &str) {
    let marked = (1..).zip(text.lines()).filter(|(_, line)| line.contains("//!"));
    assert_eq!(lines(text), Vec::from_iter(marked.map(|(number, _)| number)));
}

#[test]
fn errors_in_declarations_clauses_and_statements() {
    assert_marked(
        r#"correctness full; //!
include "begin if.hoare" //!
var x int; //!
var y: int //!
function f(n: int): int := if n > then 1 else if n < 0 then 2 else 3 fi fi; //!
class A
  static field f: int; //!
  final field g: int; //!
  method m(int n) //!
    requires n > > 0 //!
    ensures forall k | k < n :: k < n //!
  begin
    f = 1; //!
    g := (1 + ; //!
    var z := 0; //!
    var w: int := 0; //!
    whlie f < n //!
      invariant f <= n + and true //!
    do
      f := f + 1 //!
      g := g / 2 //!
    od;
    f := 1 2 //!
  end
  metod n() begin skip end //!
end
theorem t: { x = } //!
  x := ; //!
  if x > 0 then x := 0 end //!
{ x = 0 0 } //!
/* to do //!"#,
    );
}

#[test]
fn errors_among_values_jumps_and_members() {
    assert_marked(
        "datatype List = Nil | Cons(head int); //!
datatype Pair<A, B> = Pair(a: A, b: B);
interface I
  method a(n: int) requires n > ; //!
  method b() ensures true;
end
class C implements I
  ghost field s: seq<int; //!
  invariant |s| > > 0 //!
  constructor(n: int) ensures s = [n,] //!
  begin
    s := {1, 2 +}; //!
    for i in 0..n + do //!
      return 1 + ; //!
      break
    od
  end
  private helper method m(l: List) begin
    match l
      case Nil -> x := ; //!
      case Cons(h) -> x := h
    end;
    assert true by use l(1,) end //!
  end
end
function f(l: List): int := match l case Nil -> case Cons(h) -> h end; //!
theorem t: { {1} <= } skip { true } //!",
    );
}

#[test]
fn a_mistake_within_a_statement_hides_no_missing_keyword() {
    assert_marked(
        "method m() begin
           if x > then //!
             x := 1 + ; //!
             x := 2
         end //!",
    );
}

#[test]
fn braces_give_one_error_each_time() {
    assert_marked(
        "class A { //!
  method m() { //!
    x := 1;
    while x > 0 { //!
      x := x - 1;
    }
    x := x + ; //!
  }
}
theorem t: { true } skip { true }",
    );
}

#[test]
fn the_tree_keeps_the_declarations_without_errors() {
    let source = Source::new("t", "var a: int; method m() begin a := ; skip end var b: int;");
    let (file, errors) = parse(&source);
    let kept: Vec<_> = file.declarations.iter().map(|it| source.slice(it.span)).collect();
    assert_eq!((kept, errors.len()), (vec!["var a: int;", "var b: int;"], 1));
}

#[test]
fn there_is_a_limit_to_the_errors() {
    let text = format!("method m() begin\n{} end", "x := ;\n".repeat(1000));
    let errors = parse(&Source::new("t", text)).1;
    assert_eq!((errors.len(), errors[MOST_ERRORS].code), (MOST_ERRORS + 1, "limit"));
}

#[test]
fn any_row_of_tokens_is_refused_at_a_place() {
    let mut words: Vec<_> = Token::keywords().collect();
    words.extend("x m 1 := ; ; , . : :: ( ) [ ] { } = + * -> | \" ghost /* .. :| match case in for by return datatype constructor < > \n \n \n".split(' '));
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..20_000 {
        let row: Vec<_> = (0..rng.u8(..40)).map(|_| *rng.choice(&words).unwrap()).collect();
        let text = format!("theorem t: {{ true }} ) {}", row.join(" "));
        assert_eq!(lines(&text).first(), Some(&1), "{text}");
    }
}

/// A token that is dropped, replaced, misspelt, or has another put before it.
#[derive(Clone)]
struct Damage {
    span: Span,
    text: String,
    /// Where the one error lies that it causes alone.
    line: usize,
}

fn damaged(source: &Source, damages: &[Damage]) -> String {
    let mut text = source.text().to_owned();
    for Damage { span, text: new, .. } in damages.iter().rev() {
        text.replace_range(span.start as usize..span.end as usize, new);
    }
    text
}

/// Random damages to the source, each with the lines of the errors that it causes, if it causes any.
fn damages(source: &Source, rng: &mut fastrand::Rng, count: usize) -> Vec<(Damage, Vec<usize>)> {
    let tokens = tokens(source);
    let mut pick = |below: usize| rng.u32(..below as u32) as usize;
    let damage = |_| {
        let [span, other] = [(); 2].map(|()| tokens[pick(tokens.len() - 1)].1);
        let (own, other) = (source.slice(span), source.slice(other));
        let text = match pick(5) {
            0 | 1 => " ".into(),
            2 => format!(" {other} "),
            3 => format!(" {other} {own}"),
            _ => format!("{own}{}", ["x", "$", "?"][pick(3)]),
        };
        let damage = Damage { span, text, line: 0 };
        let lines = lines(&damaged(source, std::slice::from_ref(&damage)));
        Some((Damage { line: *lines.first()?, ..damage }, lines))
    };
    (0..count).filter_map(damage).collect()
}

/// Recovery guesses, so it cannot always be right: a damaged text may look like two mistakes.
#[test]
fn one_damaged_token_gives_one_error() {
    let (mut rng, mut all, mut noisy) = (fastrand::Rng::with_seed(1), 0, Vec::new());
    for source in sources("examples") {
        for (damage, lines) in damages(&source, &mut rng, 100) {
            all += 1;
            if lines.len() > 1 {
                let text = damaged(&source, std::slice::from_ref(&damage));
                let shown = |&line: &usize| text.lines().nth(line - 1).unwrap_or("");
                let shown: Vec<_> = lines.iter().map(shown).collect();
                noisy.push(format!("{} -> {}: {shown:?}", source.slice(damage.span), damage.text));
            }
        }
    }
    println!("{} of {all} damages give more than one error:\n{}", noisy.len(), noisy.join("\n"));
    assert!(all > 5000 && noisy.len() * 400 < all);
}

#[test]
fn several_damaged_tokens_give_the_error_of_each() {
    let mut rng = fastrand::Rng::with_seed(2);
    let (mut all, mut missed, mut added) = (0, 0, 0);
    for source in sources("examples") {
        for _ in 0..20 {
            let single = damages(&source, &mut rng, 4).into_iter().filter(|it| it.1.len() == 1);
            let mut chosen: Vec<_> = single.map(|it| it.0).collect();
            chosen.sort_by_key(|damage| damage.span);
            // Two damages on one line, or on lines that touch, may well make one mistake.
            let first_line = |damage: &Damage| source.position(damage.span.start).0;
            chosen.dedup_by(|later, earlier| first_line(later) <= earlier.line + 1);
            if chosen.len() > 1 {
                let text = damaged(&source, &chosen);
                let found = lines(&text);
                all += chosen.len();
                missed += chosen.iter().filter(|it| !found.contains(&it.line)).count();
                added += found.len().saturating_sub(chosen.len());
            }
        }
    }
    println!("of {all} errors, {missed} are missed, and {added} others are reported");
    assert!(all > 2000 && missed * 30 < all && added * 200 < all);
}
