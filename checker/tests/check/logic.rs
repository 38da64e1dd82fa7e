//! The logic steps: accepted cases, and a rejected one for each condition.

use crate::support::*;
use LogicRule::*;

const FUNCTIONS: &str = "function h(x): int := x; function k(x): int := 0;";

#[track_caller]
fn table(rule: impl Fn(&mut Builder) -> LogicRule, rows: &[(&str, &str)]) {
    for (clause, expected) in rows {
        let mut b = Builder::new("PR+", FUNCTIONS);
        let rule = rule(&mut b);
        b.lemma(rule, clause);
        assert_row(clause, b.last_lemma(), expected);
    }
}

fn connectives(terms: &str) -> impl Fn(&mut Builder) -> LogicRule {
    move |b| Resolution(b.term_list(terms).into_iter().map(Premise::Connective).collect())
}

const NO_CONFLICT: &str = "must propagate to a conflict";

#[test]
fn a_connective_has_exactly_the_clauses_of_its_truth_table() {
    type Meaning = fn(bool, bool, bool) -> bool;
    let meanings: [(&str, Meaning); 7] = [
        ("true", |_, _, _| true),
        ("false", |_, _, _| false),
        ("p and q", |p, q, _| p && q),
        ("p or q", |p, q, _| p || q),
        ("p ==> q", |p, q, _| !p || q),
        ("p <==> q", |p, q, _| p == q),
        ("if r then p else q fi", |p, q, r| if r { p } else { q }),
    ];
    for (term, meaning) in meanings {
        for row in 0..16 {
            let values = [1, 2, 4, 8].map(|bit| row & bit != 0);
            let [p, q, r, t] = values.map(|value| if value { "~" } else { "" });
            let is_valid = meaning(values[0], values[1], values[2]) != values[3];
            let expected = if is_valid { ACCEPTED } else { NO_CONFLICT };
            table(connectives(term), &[(&format!("{p}p, {q}q, {r}r, {t}{term}"), expected)]);
        }
    }
}

#[test]
#[rustfmt::skip]
fn resolution() {
    const NO_CONNECTIVE: &str = "only a Boolean connective";
    table(connectives(""), &[
        ("p, ~p", ACCEPTED),
        ("p, not p", ACCEPTED),
        ("~not (not p), p", ACCEPTED),
        ("p, p", NO_CONFLICT),
        ("p, ~not p", NO_CONFLICT),
        ("", NO_CONFLICT),
        ("x, ~x", "must be Boolean"),
    ]);
    table(connectives("p and q, q or r"), &[("~p and q, q or r", ACCEPTED), ("p and q, ~q or r", NO_CONFLICT)]);
    table(connectives("p or p, p and p"), &[("~p or p, p and p", ACCEPTED)]);
    table(connectives("p or q, p or r"), &[("~p or q, p or r", NO_CONFLICT)]);
    table(connectives("x = y"), &[("x = y", NO_CONNECTIVE)]);
    table(connectives("if p then x else y fi"), &[("p", NO_CONNECTIVE)]);
    table(connectives("p"), &[("p", NO_CONNECTIVE)]);
    table(|_| Resolution(vec![Premise::Connective(TermId(999))]), &[("p", "no such term")]);
    table(|_| Resolution(vec![Premise::Step(LogicId(0))]), &[("false", "an earlier step")]);
    let chain = |b: &mut Builder| {
        let lemmas = ["~x < 0, x < 1", "~x < 1, x < 2"].map(|clause| b.arithmetic(&[1, 1], clause));
        Resolution(lemmas.map(Premise::Step).into())
    };
    table(chain, &[("~x < 0, x < 2", ACCEPTED), ("x < 0, ~x < 2", NO_CONFLICT), ("x < 2", NO_CONFLICT)]);
}

#[test]
fn a_step_keeps_nothing_from_the_one_before() {
    let mut b = Builder::new("PR+", "");
    b.lemma(Resolution(vec![]), "~p, p");
    b.lemma(Resolution(vec![]), "p");
    rejects(&b, Place::LogicStep(1), NO_CONFLICT);
    b.logic.clear();
    b.lemma(Equality(vec![]), "~x = y, y = x");
    b.lemma(Equality(vec![]), "y = x");
    rejects(&b, Place::LogicStep(1), "must contradict a literal");
}

#[test]
#[rustfmt::skip]
fn equality() {
    const NO_CONFLICT: &str = "must contradict a literal";
    const INCONGRUENT: &str = "differ only in subterms known to be equal";
    let pairs = |terms: &'static str| move |b: &mut Builder| Equality(b.term_list(terms).as_chunks().0.to_vec());
    table(pairs(""), &[
        ("x = x", ACCEPTED),
        ("~x = y, ~z = y, ~g = z, ~n = g, x = n", ACCEPTED),
        ("~p <==> q, ~p, q", ACCEPTED),
        ("~x = y, ~z = g, x = g", NO_CONFLICT),
        ("x = y, y = x", NO_CONFLICT),
        ("~x = x", NO_CONFLICT),
        ("p, q", NO_CONFLICT),
        ("~p, q", NO_CONFLICT),
        ("", NO_CONFLICT),
    ]);
    table(pairs("h(x) + 1, h(y) + 1"), &[("~x = y, h(x) + 1 = h(y) + 1", ACCEPTED), ("h(x) + 1 = h(y) + 1", INCONGRUENT)]);
    table(pairs("x < z, y < z"), &[("~x = y, ~x < z, y < z", ACCEPTED), ("x = y, ~x < z, y < z", INCONGRUENT)]);
    table(pairs("h(x), k(x)"), &[("h(x) = k(x)", INCONGRUENT)]);
    table(pairs("x + y, x - y"), &[("x + y = x - y", INCONGRUENT)]);
    table(pairs("1, 2"), &[("1 = 2", INCONGRUENT)]);
    table(pairs("x + x, x + y"), &[("x + x = x + y", INCONGRUENT)]);
    table(pairs("x + x, y + x"), &[("x + x = y + x", INCONGRUENT)]);
    table(pairs("forall i: int :: i < x, forall i: int :: i < y"), &[("~x = y, ~forall i: int :: i < x, forall i: int :: i < y", ACCEPTED)]);
    table(pairs("witness(exists i: int :: x < i), witness(exists i: int :: y < i)"), &[("~x = y, p, ~p", INCONGRUENT)]);
    for side in 0..2 {
        let open = |b: &mut Builder| {
            let mut pair = [b.term("x"); 2];
            pair[side] = b.add(Term::Bound(0, Sort::INT));
            Equality(vec![pair])
        };
        table(open, &[("x = x", "outside its quantifier")]);
    }
}

#[test]
#[rustfmt::skip]
fn arithmetic() {
    const CONSISTENT: &str = "must be a contradiction";
    const UNCANCELLED: &str = "must cancel";
    const NO_INEQUALITY: &str = "an inequality or a negated integer equation";
    let by = |multipliers: &'static [i32]| move |b: &mut Builder| b.multipliers(multipliers);
    table(by(&[1]), &[
        ("x < x + 1", ACCEPTED),
        ("x <= x", ACCEPTED),
        ("~x < x", ACCEPTED),
        ("~1 <= 0", ACCEPTED),
        ("~1 = 0", ACCEPTED),
        ("(x + y) * (x - y) <= x * x - y * y", ACCEPTED),
        ("x * 2 + 3 * x <= 5 * x", ACCEPTED),
        ("2 * (x * y) * z <= z * (y * (x + x))", ACCEPTED),
        ("(x + 2) * (y + 3) <= x * y + 3 * x + 2 * y + 6", ACCEPTED),
        ("340282366920938463463374607431768211455 < 340282366920938463463374607431768211456", ACCEPTED),
        ("18446744073709551616 <= 0", CONSISTENT),
        ("x < x", CONSISTENT),
        ("~x <= x", CONSISTENT),
        ("~x = x", CONSISTENT),
        ("x + 1 <= x", CONSISTENT),
        ("x <= y", UNCANCELLED),
        ("x * x <= x", UNCANCELLED),
        ("x div 2 * 2 <= x", UNCANCELLED),
        ("0 = 0", NO_INEQUALITY),
        ("~o = e", NO_INEQUALITY),
        ("p", NO_INEQUALITY),
        ("x <= x, p", "one multiplier"),
    ]);
    table(by(&[-1]), &[("~0 = 1", ACCEPTED), ("~0 <= 1", "must not be negative"), ("1 < 0", "must not be negative")]);
    table(by(&[0]), &[("~0 < 0", CONSISTENT)]);
    table(by(&[]), &[("", CONSISTENT)]);
    table(by(&[1, 1]), &[("~x < y, x + 1 <= y", ACCEPTED), ("~x < y, x + 2 <= y", CONSISTENT)]);
    table(by(&[1, 2]), &[("~2 * x <= 1, x <= 0", ACCEPTED), ("~2 * x <= 2, x <= 0", CONSISTENT)]);
    table(|_| Arithmetic(vec![NumberId(99)]), &[("x <= x", "no such number")]);
}

pub const SCHEMAS: [(hoarstone_format::Schema, &str); 12] = {
    use hoarstone_format::Schema::*;
    [
        (Then, "~p, if p then x else y fi = x"),
        (Else, "p, if p then x else y fi = y"),
        (ReadSame, "a[x := y][x] = y"),
        (ReadOther, "x = z, a[x := y][z] = a[z]"),
        (Extensionality, "a = b, ~forall i: int :: a[i] = b[i]"),
        (Trichotomy, "x = y, x < y, y < x"),
        (Product, "~0 <= x, ~0 <= y, 0 <= x * y"),
        (Division, "x = y * (x div y) + x mod y"),
        (DivisionByZero, "~y = 0, x div y = 0"),
        (RemainderSign, "y = 0, 0 <= x mod y"),
        (RemainderOfPositive, "~0 < y, x mod y < y"),
        (RemainderOfNegative, "~y < 0, x mod y < 0 - y"),
    ]
};

const NO_INSTANCE: &str = "an instance of the schema";

#[test]
fn a_schema_admits_its_own_clause_alone() {
    for (schema, own) in SCHEMAS {
        for (_, clause) in SCHEMAS {
            let expected = if clause == own { ACCEPTED } else { NO_INSTANCE };
            table(|_| Schema(schema), &[(clause, expected)]);
        }
        let mut b = Builder::new("PR+", "");
        b.lemma(Schema(schema), own);
        for position in 0..b.logic[0].clause.len() {
            let (mut negated, mut shortened) = (b.clone(), b.clone());
            negated.logic[0].clause[position] = !b.logic[0].clause[position];
            shortened.logic[0].clause.truncate(position);
            rejects(&negated, Place::LogicStep(0), NO_INSTANCE);
            rejects(&shortened, Place::LogicStep(0), NO_INSTANCE);
        }
    }
}

#[test]
fn near_misses_of_schemas_are_rejected() {
    use hoarstone_format::Schema::*;
    for (schema, clause) in [
        (Then, "~p, if p then x else y fi = y"),
        (Then, "~q, if p then x else y fi = x"),
        (ReadSame, "a[x := y][z] = y"),
        (ReadOther, "x = z, a[x := y][z] = b[z]"),
        (Extensionality, "a = b, ~exists i: int :: a[i] = b[i]"),
        (Extensionality, "a = b, ~forall i: int :: a[x] = b[x]"),
        (Product, "~-1 <= x, ~0 <= y, 0 <= x * y"),
        (Product, "~0 <= x, ~0 <= y, 0 <= x - y"),
        // What rounding down, in place of Euclidean division, would give.
        (RemainderOfNegative, "~y < 0, x mod y <= 0"),
    ] {
        table(|_| LogicRule::Schema(schema), &[(clause, NO_INSTANCE)]);
    }
}

const OPPOSITE: &str = "with opposite signs";
const QUANTIFIER: &str = "the right kind and sort";
const INSTANCE: &str = "the body at the given values";

#[test]
#[rustfmt::skip]
fn instantiation() {
    let at = |values: &'static str| move |b: &mut Builder| Instantiation(b.term_list(values));
    table(at("y + 1"), &[
        ("~forall i: int :: i < x, y + 1 < x", ACCEPTED),
        ("exists i: int :: i < x, ~y + 1 < x", ACCEPTED),
        ("~forall i: int :: exists j: int :: i < j, exists j: int :: y + 1 < j", ACCEPTED),
        ("~forall i: int :: exists j: int :: i < j, exists j: int :: j < j", INSTANCE),
        ("~forall i: int :: exists j: int :: i < j, exists j: int :: y + 1 < y + 1", INSTANCE),
        ("~forall i: int :: i < x, y < x", INSTANCE),
        ("~forall i: int :: i < x, y + 1 < z", INSTANCE),
        ("~exists i: int :: i < x, y + 1 < x", QUANTIFIER),
        ("forall i: int :: i < x, ~y + 1 < x", QUANTIFIER),
        ("~forall i: bool :: p, p", QUANTIFIER),
        ("~forall i: int :: i < x, ~y + 1 < x", OPPOSITE),
        ("~forall i: int :: i < x", OPPOSITE),
    ]);
    table(at("x, y"), &[
        ("~forall i: int :: forall j: int :: i < j, x < y", ACCEPTED),
        ("~forall i: int :: forall j: int :: exists l: int :: i + j < l, exists l: int :: x + y < l", ACCEPTED),
        ("~forall i: int :: forall j: int :: i < j, y < x", INSTANCE),
        ("~forall i: int :: exists j: int :: i < j, x < y", QUANTIFIER),
    ]);
    table(at(""), &[("~p, p", ACCEPTED), ("~p, q", INSTANCE)]);
    table(|b| Instantiation(vec![b.add(Term::Bound(0, Sort::INT))]), &[
        ("~forall i: int :: exists j: int :: i < j, exists j: int :: j < j", "outside its quantifier"),
    ]);
}

#[test]
fn one_nameless_term_is_instantiated_anew_under_each_quantifier() {
    // `0 < i` and `0 < j` are one node.
    let formula = "~forall i: int :: 0 < i and (exists j: int :: 0 < j and i < j) and 0 < i";
    let good = format!("{formula}, 0 < x and (exists j: int :: 0 < j and x < j) and 0 < x");
    let bad = format!("{formula}, 0 < x and (exists j: int :: 0 < x and x < j) and 0 < x");
    table(|b| Instantiation(b.term_list("x")), &[(&good, ACCEPTED), (&bad, INSTANCE)]);
}

#[test]
#[rustfmt::skip]
fn witness() {
    let of = |term: &'static str| move |b: &mut Builder| Witness(b.term(term));
    table(of("witness(exists i: int :: x < i)"), &[
        ("~exists i: int :: x < i, x < witness(exists i: int :: x < i)", ACCEPTED),
        ("~exists i: int :: i < x, witness(exists i: int :: x < i) < x", "the formula's own"),
        ("~exists i: int :: x < i, x < y", INSTANCE),
        ("~exists i: int :: x < i, ~x < witness(exists i: int :: x < i)", OPPOSITE),
    ]);
    table(of("witness(forall i: int :: x < i)"), &[
        ("forall i: int :: x < i, ~x < witness(forall i: int :: x < i)", ACCEPTED),
        ("~forall i: int :: x < i, x < witness(forall i: int :: x < i)", QUANTIFIER),
    ]);
    table(of("y"), &[("~exists i: int :: x < i, x < y", "the formula's own")]);
}

#[test]
#[rustfmt::skip]
fn generalisation() {
    const FREE: &str = "must not be free in the conclusion";
    const DIFFERS: &str = "only the formula of the first literal may differ";
    let from = |premise: &'static str, variables: &'static str| move |b: &mut Builder| {
        Generalisation(b.tautology(premise), b.term_list(variables).into())
    };
    table(from("x < y or p, ~p", "x"), &[
        ("forall i: int :: i < y or p, ~p", ACCEPTED),
        ("forall i: int :: i < y or p", DIFFERS),
        ("forall i: int :: i < y or p, p", DIFFERS),
        ("~exists i: int :: i < y or p, ~p", DIFFERS),
        ("exists i: int :: i < y or p, ~p", QUANTIFIER),
        ("forall i: int :: y < i or p, ~p", INSTANCE),
        ("", "a literal to generalise"),
    ]);
    table(from("~x < y and p, p", "x, y"), &[("~exists i: int :: exists j: int :: i < j and p, p", ACCEPTED)]);
    table(from("x = 0, ~x = 0", "x"), &[("forall i: int :: i = 0, ~x = 0", FREE)]);
    table(from("x = 0 ==> x = 0", "x"), &[("forall i: int :: i = 0 ==> x = 0", FREE)]);
    table(from("x = 0 ==> x = 0", "x, x"), &[("forall i: int :: forall j: int :: i = 0 ==> j = 0", "distinct")]);
    table(from("0 = 0 ==> 0 = 0", "0"), &[("forall i: int :: 0 = 0 ==> i = 0", "only a variable")]);
    table(|_| Generalisation(LogicId(0), [].into()), &[("false", "an earlier step")]);
}

#[test]
fn a_variable_within_a_witness_cannot_be_generalised() {
    let mut b = Builder::new("PR+", "");
    let witness = "witness(exists i: int :: i = x)";
    let rule = Instantiation(b.term_list("x"));
    b.lemma(rule, "exists i: int :: i = x, ~x = x");
    b.lemma(Equality(vec![]), "x = x");
    let rule = Witness(b.term(witness));
    b.lemma(rule, &format!("~exists i: int :: i = x, {witness} = x"));
    let rule = Generalisation(b.tautology(&format!("{witness} = x")), b.term_list("x").into());
    b.lemma(rule, &format!("forall j: int :: {witness} = j"));
    assert_eq!(b.last_lemma(), Err("the variables must not be free in the conclusion"));
}

#[test]
#[rustfmt::skip]
fn induction() {
    const NOT_INDUCTION: &str = "the principle of induction";
    let principle = |order: &str, [new, old, all]: [&str; 3]| {
        format!("~forall i: int :: (forall j: int :: {order} ==> {new}) ==> {old}, forall i: int :: {all}")
    };
    let (order, same) = (below(&["j"], &["i"]), ["a[j] = x", "a[i] = x", "a[i] = x"]);
    let good = principle(&order, same);
    table(|_| Induction(1), &[
        (&good, ACCEPTED),
        (&good[1..], NOT_INDUCTION),
        (&good.replace(", ", ", ~"), NOT_INDUCTION),
        (&good.replace("(forall", "(exists"), NOT_INDUCTION),
        (&format!("{good}, p"), NOT_INDUCTION),
        (&principle("j < i", same), NOT_INDUCTION),
        (&principle("j <= i and 0 <= i", same), NOT_INDUCTION),
        (&principle("j < i and 0 <= x", same), NOT_INDUCTION),
        (&principle("j < i and j <= i", same), NOT_INDUCTION),
        (&principle(&below(&["0"], &["i"]), same), NOT_INDUCTION),
        (&principle(&below(&["j"], &["1"]), same), NOT_INDUCTION),
        (&principle(&order, ["a[i] = x", "a[i] = x", "a[i] = x"]), NOT_INDUCTION),
        (&principle(&order, ["a[j] = x", "true", "a[i] = x"]), NOT_INDUCTION),
        (&principle(&order, ["a[j] = x", "a[i] = x", "false"]), NOT_INDUCTION),
    ]);
    table(|_| Induction(0), &[("~(0 < 1 and 0 <= 1 ==> false) ==> false, false", NOT_INDUCTION)]);
    table(|_| Induction(u32::MAX), &[(&good, NOT_INDUCTION)]);
    let all = |names: &str| String::from_iter(names.chars().map(|x| format!("forall {x}: int :: ")));
    let pairs = |order: &str| format!("~{0}({1}{order} ==> l < m) ==> i < j, {0}i < j", all("ij"), all("lm"));
    table(|_| Induction(2), &[
        (&pairs(&below(&["l", "m"], &["i", "j"])), ACCEPTED),
        (&pairs(&below(&["m", "l"], &["i", "j"])), NOT_INDUCTION),
        (&pairs(&below(&["l"], &["i"])), NOT_INDUCTION),
        (&pairs("l < i and 0 <= i or m = m and (m < j and 0 <= j)"), NOT_INDUCTION),
    ]);
}
