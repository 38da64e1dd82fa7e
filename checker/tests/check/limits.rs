//! Small certificates that would cost much, and large ones that must not.

use crate::support::*;
use Operator::*;

#[track_caller]
fn exceeds(b: &Builder, limit: Limit) {
    assert_eq!(b.check().err(), Some(Rejection::Limit(limit)));
}

/// `t op t`, of that again, and so on.
fn doubled(b: &mut Builder, operator: Operator, leaf: &str, times: usize) -> TermId {
    let leaf = b.term(leaf);
    (0..times).fold(leaf, |term, _| b.push(Term::Binary(operator, [term, term])))
}

/// `((t op t) op t) op …`
fn chained(b: &mut Builder, operator: Operator, leaf: &str, times: usize) -> TermId {
    let leaf = b.term(leaf);
    (0..times).fold(leaf, |term, _| b.push(Term::Binary(operator, [term, leaf])))
}

/// Proves `t ≤ t + 0` by arithmetic, from two copies of `t` so that both must be expanded.
fn expand(mut term: impl FnMut(&mut Builder) -> TermId) -> Builder {
    let mut b = Builder::new("PR+", "");
    let sides = [term(&mut b), term(&mut b)];
    let (atom, rule) = (b.push(Term::Binary(AtMost, sides)), b.multipliers(&[1]));
    b.add_logic(rule, vec![Literal::new(atom, true)]);
    b
}

fn repeat<T: Clone>(steps: &mut Vec<T>, times: usize) {
    steps.resize(times, steps.last().unwrap().clone());
}

#[test]
fn terms_that_unfold_to_2_to_the_60_nodes_are_checked_as_graphs() {
    let mut b = expand(|b| doubled(b, Add, "x", 60));
    let [pre, post] = ["q", "p"].map(|leaf| doubled(&mut b, And, leaf, 60));
    let statement = b.statement("p := q");
    let step = b.add_step(Rule::Assignment, Formula { pre, statement, post });
    let (p, open) = (b.term("p"), b.push(Term::Bound(0, Sort::BOOL)));
    let body = (0..60).fold(open, |term, _| b.push(Term::Binary(And, [term, term])));
    let all = b.push(Term::Quantified(Quantifier::Forall, Sort::BOOL, body));
    let clause = vec![Literal::new(all, false), Literal::new(post, true)];
    b.add_logic(LogicRule::Instantiation(vec![p]), clause);
    accepts(&b);
    // As a claim it would have to be printed. A long name gets there sooner.
    let q = b.variable("q").index();
    b.variables[q].name = "q".repeat(1000);
    b.claim(step);
    exceeds(&b, Limit::PrintedBytes);
}

#[test]
fn deep_terms_and_statements_need_no_stack() {
    let mut b = Builder::new("PR+", "");
    let [pre, post] = ["q", "p"].map(|leaf| chained(&mut b, And, leaf, 50_000));
    let statement = b.statement("p := q");
    let step = b.add_step(Rule::Assignment, Formula { pre, statement, post });
    b.claim(step);
    let (guard, mut body) = (b.term("c"), statement);
    for _ in 0..50_000 {
        b.derivation.statements.push(Statement::While(guard, body));
        body = StatementId(b.derivation.statements.len() as u32 - 1);
    }
    let changes = vec![b.variable("p")];
    b.derivation.declarations.push(Declaration {
        name: "m".into(),
        formals: vec![],
        body,
        changes,
    });
    accepts(&b);
}

#[test]
fn numbers_have_a_limit() {
    let mut b = Builder::new("PR+", "");
    b.number("9".repeat(20_000));
    accepts(&b);
    b.number("9".repeat(20_001));
    let message = "the certificate is past the limit of 20000 digits in a number";
    assert_eq!(b.check().unwrap_err().to_string(), message);
}

#[test]
fn products_cannot_explode() {
    accepts(&expand(|b| doubled(b, Multiply, "x", 8)));
    exceeds(&expand(|b| doubled(b, Multiply, "x", 60)), Limit::Degree);
    accepts(&expand(|b| chained(b, Multiply, "1 + 0", 256)));
    exceeds(&expand(|b| chained(b, Multiply, "1 + 0", 257)), Limit::ProductNesting);
    let large = "9".repeat(10_000);
    accepts(&expand(|b| chained(b, Multiply, &large, 6)));
    exceeds(&expand(|b| chained(b, Multiply, &large, 8)), Limit::CoefficientBits);
    let wide = |b: &mut Builder| {
        let sums =
            ["a", "b"].map(|a| Vec::from_iter((0..320).map(|i| format!("{a}[{i}]"))).join(" + "));
        b.term(&format!("({}) * ({}) + x", sums[0], sums[1]))
    };
    let mut b = Builder::new("PR+", "");
    let sides = [wide(&mut b), b.term("0")];
    let (atom, rule) = (b.push(Term::Binary(AtMost, sides)), b.multipliers(&[1]));
    b.add_logic(rule, vec![Literal::new(atom, true)]);
    exceeds(&b, Limit::Monomials);
}

#[test]
fn products_nest_on_either_side_but_a_numeral_is_no_nesting() {
    let to_the_right = |b: &mut Builder, factor: &str, times| {
        let (factor, x) = (b.term(factor), b.term("x"));
        (0..times).fold(x, |term, _| b.push(Term::Binary(Multiply, [factor, term])))
    };
    exceeds(&expand(|b| to_the_right(b, "1 + 0", 257)), Limit::ProductNesting);
    accepts(&expand(|b| to_the_right(b, "2", 1000)));
    accepts(&expand(|b| chained(b, Multiply, "2", 1000)));
}

#[test]
fn long_multiplication_is_paid_for() {
    let mut b = expand(|b| chained(b, Multiply, &"9".repeat(10_000), 2));
    repeat(&mut b.logic, 30);
    accepts(&b);
    repeat(&mut b.logic, 100);
    exceeds(&b, Limit::WorkPerByte);
}

/// Certificates whose cost is quadratic or exponential in their size.
fn costly() -> Vec<(&'static str, Builder)> {
    let new = || Builder::new("PR+", "");
    let mut cases = vec![("constant products", expand(|b| doubled(b, Multiply, "0 + 1", 60)))];

    let mut b = expand(|b| chained(b, Add, "x", 2_000));
    repeat(&mut b.logic, 2_000);
    cases.push(("one sum", b));

    let mut b = new();
    let [pre, post] = ["q", "p"].map(|leaf| chained(&mut b, And, leaf, 10_000));
    let statement = b.statement("p := q");
    b.add_step(Rule::Assignment, Formula { pre, statement, post });
    repeat(&mut b.derivation.steps, 10_000);
    cases.push(("one assertion", b));

    let mut b = new();
    let clause = b.clause("p, ~p");
    let huge = b.add_logic(LogicRule::Resolution(vec![]), clause.repeat(50_000));
    b.lemma(LogicRule::Resolution(vec![Premise::Step(huge); 50_000]), "p");
    cases.push(("one clause", b));

    let mut b = new();
    let skip = b.statement("skip");
    let body = (0..60).fold(skip, |part, _| b.add_statement(Statement::Sequence(part, part)));
    b.derivation.declarations.push(Declaration {
        name: "m".into(),
        formals: vec![],
        body,
        changes: vec![],
    });
    cases.push(("a statement of 2^60 parts", b));

    let mut b = new();
    let open = b.push(Term::Bound(60, Sort::BOOL));
    let body = (0..60).fold(open, |body, _| {
        let both = [Quantifier::Forall, Quantifier::Exists]
            .map(|q| b.push(Term::Quantified(q, Sort::BOOL, body)));
        b.push(Term::Binary(And, both))
    });
    b.push(Term::Quantified(Quantifier::Forall, Sort::BOOL, body));
    cases.push(("2^60 quantifiers", b));

    // The bound variable `i1` must get past 300 names each time it is printed.
    let names = Vec::from_iter((0..300).map(|length| format!("i1{}", "_".repeat(length))));
    let mut b = Builder::new("PR+", &format!("var {}: bool;", names.join(", ")));
    let (pre, statement) = (b.term(&names.join(" or ")), b.statement("skip"));
    let post = doubled(&mut b, And, "forall i: bool :: i", 60);
    let formula = Formula { pre, statement, post };
    b.derivation.claims.push(Claim { name: "t".into(), formula, proof: StepId(0) });
    cases.push(("taken names", b));
    cases
}

#[test]
fn work_is_limited_by_the_size_of_the_file() {
    for (name, b) in costly() {
        assert_eq!(b.check().err(), Some(Rejection::Limit(Limit::WorkPerByte)), "{name}");
    }
}

#[test]
fn matching_a_measure_is_paid_for_even_with_no_parameters() {
    let mut b = Builder::new("PR+", "");
    let (zero, truth) = (b.term("0"), b.term("true"));
    let [component, mut body] = [0, 1].map(|f| b.push(Term::Apply(FunctionId(f), [].into())));
    let mut add = |operator, operands| {
        b.terms.push(Term::Binary(operator, operands));
        TermId(b.terms.len() as u32 - 1)
    };
    let sides = [add(Less, [component; 2]), add(AtMost, [zero, component])];
    let (falls, stays) = (add(And, sides), add(Equal, [component; 2]));
    let mut longer = |rest, _| {
        let later = add(And, [stays, rest]);
        add(Or, [falls, later])
    };
    // Duplicates defeat the walk's memory, so it meets an order 2^20 times.
    let mut conditions = [(); 2].map(|()| (1..64).fold(falls, &mut longer));
    for _ in 0..20 {
        body = add(Add, [body; 2]);
        let second = add(And, [conditions[1], truth]);
        conditions = [(); 2].map(|()| add(And, [conditions[0], second]));
    }
    let proof = b.add_logic(LogicRule::Unfolding, vec![Literal::new(conditions[0], true)]);
    let termination = Termination { measure: vec![FunctionId(0); 64], proof };
    for (group, body, termination) in [(0, zero, None), (1, body, Some(termination))] {
        let (name, parameters, result) = (format!("f{group}"), vec![], Sort::INT);
        b.functions.push(Function { name, group, parameters, result, body, termination });
    }
    exceeds(&b, Limit::WorkPerByte);
}

#[test]
fn a_law_pays_for_the_arguments_of_its_constructor() {
    let parts = Vec::from_iter((0..2000).map(|at| format!("s{at}: T"))).join(", ");
    let items = format!("datatype T = Leaf() | Wide({parts}) with size size; var t: T;");
    let mut b = Builder::new("PR+", &items);
    b.law(Law::SizeOfPart, &format!("size(t) < size(Wide({}))", ["t"; 2000].join(", ")));
    accepts(&b);
    repeat(&mut b.logic, 50_000);
    exceeds(&b, Limit::WorkPerByte);
}

#[test]
fn work_is_limited_where_each_quotient_reads_the_same_view() {
    let with_quotients = |count| {
        let quotient = |n| format!("datatype Q{n} = C{n}(m{n}: int) up to view with size s{n};");
        let quotients = String::from_iter((0..count).map(quotient));
        let mut b = Builder::new("PR+", &format!("function view(x): int := x; {quotients}"));
        b.functions[0].body = chained(&mut b, Add, "x", 50_000);
        b
    };
    accepts(&with_quotients(2));
    exceeds(&with_quotients(1023), Limit::WorkPerByte);
}

#[test]
fn the_verdict_at_the_limit_is_the_same_on_any_number_of_threads() {
    // Each use of the clause costs its length, and next to nothing else is spent.
    let with_uses = |uses| {
        let mut b = Builder::new("PR+", "");
        let clause = b.clause("p, ~p");
        let long = b.add_logic(LogicRule::Resolution(vec![]), clause.repeat(10_000));
        b.lemma(LogicRule::Resolution(vec![Premise::Step(long)]), "q");
        repeat(&mut b.logic, uses + 1);
        b
    };
    let is_within = |uses: usize| {
        20_001 * uses + 100 < (1 << 25) + 128 * with_uses(uses).finished().encode().len()
    };
    let last = Vec::from_iter(0..4000).partition_point(|&uses| is_within(uses)) - 1;
    for threads in [1, 2, 7] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            rejects(&with_uses(last), Place::LogicStep(1), "to a conflict");
            exceeds(&with_uses(last + 1), Limit::WorkPerByte);
        });
    }
}

#[test]
fn a_bound_has_at_most_64_components() {
    for (length, expected) in [(64, ACCEPTED), (65, "the principle of induction")] {
        let names = |letter| Vec::from_iter((0..length).map(|at| format!("{letter}{at}")));
        let (new, old) = (names('i'), names('j'));
        let [new, old] = [&new, &old].map(|names| Vec::from_iter(names.iter().map(String::as_str)));
        let all = |names: &[&str]| {
            String::from_iter(names.iter().map(|x| format!("forall {x}: int :: ")))
        };
        let (inner, outer, order) = (all(&new), all(&old), below(&new, &old));
        let mut b = Builder::new("PR+", "");
        b.lemma(
            LogicRule::Induction(length),
            &format!("~{outer}({inner}{order} ==> p) ==> p, {outer}p"),
        );
        assert_row("induction", b.last_lemma(), expected);
    }
}
