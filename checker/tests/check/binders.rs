//! `lambda` and `choose`: their two rules, and that the rules for quantifiers do not take them.

use crate::support::{Expected::*, *};
use LogicRule::{Beta, Choice, Generalisation, Unfolding};

const KIND: &str = "the right kind and sort";
const INSTANCE: &str = "the body at the given values";

#[test]
fn beta() {
    for (clause, expected) in [
        ("(lambda i: int :: i + y)[x] = x + y", Accepted),
        ("(lambda i: int :: y)[x] = y", Accepted),
        ("(lambda i: object :: i.f < 0)[o] <==> o.f < 0", Accepted),
        ("(lambda i: int :: lambda j: int :: i - j)[x] = (lambda j: int :: x - j)", Accepted),
        ("(lambda i: int :: lambda j: int :: i - j)[x] = (lambda j: int :: j - x)", False),
        ("(lambda i: int :: lambda j: int :: i - j)[x] = (lambda j: int :: j - j)", False),
        ("(lambda i: int :: i + y)[x] = z + y", False),
        ("(lambda i: int :: i + y)[x] = x + z", False),
        ("~(lambda i: int :: i)[x] = x", False),
        ("(lambda i: int :: i)[x] < x", False),
        ("a[x] = x", False),
        ("(choose i: bool -> bool :: true)[p] <==> true", False),
        ("x = (lambda i: int :: i)[x]", Misshapen),
        ("(lambda i: int :: i)[x] = x, p", Misshapen),
        ("(lambda i: int :: lambda j: int :: i - j)[x, y] = x - y", Misshapen),
    ] {
        let mut b = Builder::new("PR+", "");
        b.lemma(Beta, clause);
        assert_clause(&b, clause, expected, &["must be one equation", KIND, INSTANCE]);
    }
}

#[test]
fn choice() {
    const CHOSEN: &str = "(choose i: object :: i.f < y)";
    for (terms, clause, expected) in [
        ("C, o", "~o.f < y, C.f < y", Accepted),
        ("C, o", "o.f < y, ~C.f < y", False),
        ("C, o", "o.f < y, C.f < y", False),
        ("C, o", "~o.f < z, C.f < y", False),
        ("C, o", "~o.f < y, C.f < z", False),
        ("C, o", "~o.f < y, e.f < y", False),
        ("e, o", "~o.f < y, e.f < y", False),
        ("C, o", "C.f < y", False),
        ("(forall i: bool :: i), true", "~true, forall i: bool :: i", False),
        ("(exists i: bool :: not i), false", "~not false, not (exists i: bool :: not i)", False),
        ("C, x", "~o.f < y, C.f < y", Misshapen),
        ("C, o", "C.f < y, ~o.f < y", Misshapen),
    ] {
        let mut b = Builder::new("PR+", "");
        let terms = b.term_list(&terms.replace('C', CHOSEN));
        b.lemma(Choice([terms[0], terms[1]]), &clause.replace('C', CHOSEN));
        let conditions = ["with opposite signs", "must be the conclusion", KIND, INSTANCE];
        assert_clause(&b, clause, expected, &conditions);
    }
}

#[test]
fn the_terms_of_a_choice_exist_and_are_closed() {
    let mut b = Builder::new("PR+", "");
    let [chosen, value] = ["choose i: int :: true", "0"].map(|text| b.term(text));
    let (loose, missing) = (b.add(Term::Bound(1, Sort::BOOL)), TermId(u32::MAX));
    let open = b.add(Term::Quantified(Quantifier::Choice, Sort::INT, loose));
    for (terms, expected) in [
        ([chosen, value], ACCEPTED),
        ([missing, value], "no such term"),
        ([chosen, missing], "no such term"),
        ([open, value], "outside its quantifier"),
    ] {
        let mut b = b.clone();
        b.lemma(Choice(terms), "~true, true");
        assert_row("terms", b.last_lemma(), expected);
    }
}

#[test]
fn a_boolean_choice_is_no_quantifier() {
    let mut b = Builder::new("PR+", "");
    b.instance("false", "~choose i: bool :: i, false");
    assert_clause(&b, "as forall", False, &[KIND]);
    let mut b = Builder::new("PR+", "");
    b.instance("false", "choose i: bool :: not i, ~not false");
    assert_clause(&b, "as exists", False, &[KIND]);
    let mut b = Builder::new("PR+", "");
    let rule = Generalisation(b.tautology("true"), b.term_list("p").into());
    b.lemma(rule, "choose i: bool :: true");
    assert_clause(&b, "generalised", False, &[KIND]);
}

#[test]
fn congruence_goes_under_binders_of_one_kind() {
    for (left, right, expected) in [
        ("lambda i: int :: i + x", "lambda i: int :: i + y", Accepted),
        ("choose i: int :: x < i", "choose i: int :: y < i", Accepted),
        ("lambda i: int :: i + x", "lambda i: int :: i + z", False),
        ("choose i: bool :: true", "forall i: bool :: true", False),
    ] {
        let mut b = Builder::new("PR+", "");
        b.congruence(&format!("({left}), ({right})"), &format!("~x = y, ({left}) = ({right})"));
        assert_clause(&b, left, expected, &["known to be equal"]);
    }
}

#[test]
fn substitution_goes_under_binders() {
    for post in ["(lambda i: int :: i + x) = a", "(choose i: int :: x < i) = y"] {
        let mut b = Builder::new("PR+", "");
        let mut unchanged = b.clone();
        b.assign("x := z", post);
        accepts(&b);
        unchanged.step(Rule::Assignment, &format!("{{{post}}} x := z {{{post}}}"));
        assert_row(post, unchanged.last_step(), "after substitution");
    }
}

#[test]
fn recursion_under_a_binder_must_fall_for_all_values() {
    let falls = below(&["size(i)"], &["size(n)"]);
    for (body, within) in [
        ("(lambda i: int :: h(i) + 1)[n]", "((forall i: int :: F and true) and true) and true"),
        ("choose i: int :: h(i) < i", "(forall i: int :: F and true) and true"),
    ] {
        let mut b = Builder::new(
            "PR+",
            &format!("function size(n): int := n; function h(n): int := {body};"),
        );
        b.lemma(Unfolding, &format!("h(n) = ({body})"));
        rejects(&b, Place::Function(1), "needs a measure");
        for (quantifier, place, condition) in [
            ("forall", Place::LogicStep(0), "only after its termination"),
            ("exists", Place::Function(1), "must make the measure fall"),
        ] {
            let clause = within.replace('F', &falls).replace("forall", quantifier);
            let proof = b.lemma(LogicRule::Resolution(vec![]), &clause);
            b.functions[1].termination = Some(Termination { measure: vec![FunctionId(0)], proof });
            rejects(&b, place, condition);
        }
    }
}

#[test]
fn the_sort_of_a_lambda_must_have_room() {
    let nested = |count| {
        let mut b = Builder::new("PR+", "");
        let term = b.term(&format!("{}0", "lambda i: int :: ".repeat(count)));
        (b, Place::Term(term.index()))
    };
    accepts(&nested(15).0);
    let (b, outermost) = nested(16);
    rejects(&b, outermost, "no such sort");
}
