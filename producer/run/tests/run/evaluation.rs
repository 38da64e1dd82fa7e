//! The three-valued evaluator.

use crate::{compile, run};
use fastrand::Rng;
use hoarstone_format::Sort;
use hoarstone_run::{Array, Ending, Options, Spread, Value};
use hoarstone_terms::array_sort;

const DECLARATIONS: &str = "
    var a, b: int -> int; var n: int; var p, q: object; field x: int; field next: object;
    function fib(k: int): int decreases k := if k < 2 then k else fib(k - 1) + fib(k - 2) fi;
    function endless(k: int): int decreases k := endless(k + 1) + 1;
    function tower(k: int): int decreases k := if k <= 0 then 2 else tower(k - 1) * tower(k - 1) fi;
    predicate sorted(c: int -> int, m: int) := forall i, j: int :: 0 <= i < j < m ==> c[i] <= c[j];";

fn truth_after(statement: &str, formula: &str, settings: &str) -> Option<bool> {
    let text = format!("{DECLARATIONS} theorem t: {{ true }} {statement} {{ {formula} }}");
    let run = run(&compile(&text), settings, Options::default());
    match run.ending {
        Ending::Ended => run.undecided.is_empty().then_some(true),
        Ending::Violated { .. } => Some(false),
        other => panic!("{formula}: {other:?}"),
    }
}

#[test]
fn formulas_are_decided_where_finitely_many_cases_suffice() {
    let settings = "a=[1,3,3,7]; b[1000000000000]=5; n=4; p=#2; #2.next=#3; #3.x=9";
    for (formula, expected) in [
        (
            "-7 div 2 = -4 and -7 mod -2 = 1 and -7 div -2 = 4 and n div 0 = 0 and n mod 0 = n",
            Some(true),
        ),
        ("fib(90) = 2880067194370816120", Some(true)),
        ("sorted(a, n)", Some(true)),
        ("sorted(a, n + 1)", Some(false)),
        ("sorted(b, 1000000000001)", Some(true)),
        ("sorted(b, 1000000000002)", Some(false)),
        ("forall i: int :: b[i] = 0", Some(false)),
        ("forall i: int :: b[2 * i + 1] = 0", Some(true)),
        ("forall i: int :: i < 0 or i >= n ==> a[i] = 0", Some(true)),
        ("exists i: int :: 3 * i + 1 = 1000000000000", Some(true)),
        ("exists i: int :: 3 * i = 1000000000000", Some(false)),
        ("exists i: int :: i * i = 144 and i < 0", Some(true)),
        ("forall i: int :: 0 <= i < n ==> exists j: int :: a[j] = a[i] and j >= i", Some(true)),
        ("forall o: object :: o.x >= 0", Some(true)),
        ("forall o: object :: o != p.next ==> o.x = 0", Some(true)),
        ("exists o: object :: o.next.x = 9", Some(true)),
        ("forall o, r: object :: o.x = r.x ==> o = r", Some(false)),
        ("forall t: bool :: t or not t", Some(true)),
        ("forall i: int :: exists j: int :: j > i", None),
        ("forall i: int :: i * i != 1000000007 * 1000000007", None),
        ("endless(0) = 0", None),
        ("tower(100) > 0", None),
        ("(forall i: int :: exists j: int :: j > i) or n = 4", Some(true)),
    ] {
        assert_eq!(truth_after("skip", formula, settings), expected, "{formula}");
    }
}

#[test]
fn only_the_objects_of_the_state_and_new_ones_are_allocated() {
    for (formula, expected) in [
        ("fresh(q) and q != p and q != p.next and not fresh(p) and allocated(p.next)", true),
        ("forall o: object :: fresh(o) ==> o = q", true),
        ("forall o: object :: allocated(o) ==> o = this or o = p or o = p.next or o = q", true),
        ("forall o: object :: o = null or allocated(o)", false),
    ] {
        assert_eq!(
            truth_after("q := new", formula, "p=#2; #2.next=#3"),
            Some(expected),
            "{formula}"
        );
    }
}

#[test]
fn arrays_are_equal_when_their_elements_are() {
    let sort = array_sort(&[Sort::INT], Sort::INT);
    let spread = Spread { low: -50, high: 50, objects: 0, percent_true: 0 };
    for array in [Array::constant(sort, Value::int(1)), Array::seeded(sort, 7, spread)] {
        let (before, at) = (Value::Array(array), [Value::int(3)]);
        let mut after = before.clone();
        after.set_element(&at, Value::int(99));
        assert_ne!(before, after);
        after.set_element(&at, before.element(&at).unwrap());
        assert_eq!(before, after);
        assert_ne!(before, Value::Array(Array::seeded(sort, 8, spread)));
    }
    let mut both =
        Value::zero(&hoarstone_terms::Terms::new(), array_sort(&[Sort::BOOL], Sort::INT));
    both.set_element(&[Value::Bool(false)], Value::int(1));
    both.set_element(&[Value::Bool(true)], Value::int(1));
    let ones = Array::constant(array_sort(&[Sort::BOOL], Sort::INT), Value::int(1));
    assert_eq!(both, Value::Array(ones));
}

/// A random formula or term, as text and as its meaning over the values of `i` and `j`.
type Meant<T> = (String, Box<dyn Fn([i64; 2]) -> T>);

const ELEMENTS: [i64; 4] = [2, -1, 0, 3];

fn random_term(rng: &mut Rng, depth: u32) -> Meant<i64> {
    let (constant, which) = (rng.i64(-3..=3), rng.usize(..2));
    if depth == 0 || rng.u8(..3) == 0 {
        return match rng.u8(..3) {
            0 => (format!("({constant})"), Box::new(move |_| constant)),
            _ => (["i", "j"][which].into(), Box::new(move |values| values[which])),
        };
    }
    let ((left, l), (right, r)) = (random_term(rng, depth - 1), random_term(rng, depth - 1));
    let element = |at| usize::try_from(at).ok().and_then(|at| ELEMENTS.get(at)).map_or(0, |it| *it);
    let (symbol, operate): (_, fn(i64, i64) -> i64) = match rng.u8(..7) {
        0 | 1 => return (format!("a[{left}]"), Box::new(move |values| element(l(values)))),
        2 => ("+", |l, r| l + r),
        3 => ("-", |l, r| l - r),
        4 => ("*", |l, r| l * r),
        5 => ("div", |l, r| l.checked_div_euclid(r).unwrap_or(0)),
        _ => ("mod", |l, r| l.checked_rem_euclid(r).unwrap_or(l)),
    };
    (format!("({left} {symbol} {right})"), Box::new(move |values| operate(l(values), r(values))))
}

fn random_formula(rng: &mut Rng, depth: u32) -> Meant<bool> {
    if depth == 0 {
        let ((left, l), (right, r)) = (random_term(rng, 2), random_term(rng, 2));
        let relations = [
            ("<", i64::lt as fn(&i64, &i64) -> bool),
            ("<=", i64::le),
            ("=", i64::eq),
            ("!=", i64::ne),
        ];
        let (symbol, relate) = relations[rng.usize(..4)];
        return (format!("{left} {symbol} {right}"), Box::new(move |it| relate(&l(it), &r(it))));
    }
    let ((left, l), (right, r)) = (random_formula(rng, depth - 1), random_formula(rng, depth - 1));
    match rng.u8(..3) {
        0 => (format!("({left} and {right})"), Box::new(move |it| l(it) && r(it))),
        1 => (format!("({left} or {right})"), Box::new(move |it| l(it) || r(it))),
        _ => (format!("({left} ==> {right})"), Box::new(move |it| !l(it) || r(it))),
    }
}

#[test]
fn quantifiers_agree_with_brute_force() {
    let mut rng = Rng::with_seed(1);
    let mut answers = [0; 2];
    for _ in 0..600 {
        let depth = rng.u32(..3);
        let (body, meaning) = random_formula(&mut rng, depth);
        let (outer, inner) = (rng.bool(), rng.bool());
        let over = |all, test: &dyn Fn(i64) -> bool| {
            if all { (-30..=30).all(test) } else { (-30..=30).any(test) }
        };
        let expected = over(outer, &|i| over(inner, &|j| meaning([i, j])));
        let prefix = |all, name| match all {
            true => format!("forall {name}: int :: -30 <= {name} <= 30 ==>"),
            false => format!("exists {name}: int :: -30 <= {name} <= 30 and"),
        };
        let formula = format!("{} {} {body}", prefix(outer, "i"), prefix(inner, "j"));
        let settings = format!("a={ELEMENTS:?}");
        if let Some(found) = truth_after("skip", &formula, &settings) {
            assert_eq!(found, expected, "{formula}");
            answers[usize::from(found)] += 1;
        }
        // Without the bounds, a counterexample among them must never be overlooked.
        if !over(true, &|i| over(true, &|j| meaning([i, j]))) {
            let formula = format!("forall i, j: int :: {body}");
            assert_ne!(truth_after("skip", &formula, &settings), Some(true), "{formula}");
        }
    }
    assert!(answers[0] > 150 && answers[1] > 150 && answers[0] + answers[1] > 570, "{answers:?}");
}
