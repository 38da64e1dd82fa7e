//! Variables, numbers, terms, statements and declarations that are not well formed.

use crate::support::*;

const WRONG_SORT: &str = "an operand has the wrong sort";
const VALUE: &str = "the sort of its variable";

#[test]
fn variables() {
    let b = Builder::new("PR+", "");
    let changed = |index: usize, change: fn(&mut Variable)| {
        let mut b = b.clone();
        change(&mut b.variables[index]);
        b
    };
    rejects(&changed(0, |this| this.kind = Kind::Global), Place::Variable(0), "`this`");
    rejects(&changed(0, |this| this.name = "self".into()), Place::Variable(0), "`this`");
    rejects(&changed(1, |x| x.sort = Sort(0)), Place::Variable(1), "no such sort");
    rejects(&changed(1, |x| x.sort = Sort(0b01_00)), Place::Variable(1), "no such sort");
    rejects(&changed(1, |x| x.sort = Sort(0b01_00_01)), Place::Variable(1), "no such sort");
    rejects(&changed(1, |x| x.kind = Kind::Field), Place::Variable(1), "must be an object");
    let a = b.variable("a").index();
    rejects(&changed(a, |a| a.kind = Kind::Field), Place::Variable(a), "must be an object");
    accepts(&changed(1, |x| x.sort = Sort(u32::MAX)));
    accepts(&changed(1, |x| x.name = "_X_1".into()));
}

#[test]
fn a_number_has_one_spelling() {
    for text in ["", "-", "+1", "01", "-0", "1_000", "0x10", " 1", "1.0", "١"] {
        let mut b = Builder::new("PR+", "");
        b.number(text);
        rejects(&b, Place::Number(0), "plain decimal");
    }
}

#[test]
fn terms_are_well_sorted() {
    for (term, condition) in [
        ("not x", WRONG_SORT),
        ("p and x", WRONG_SORT),
        ("x ==> p", WRONG_SORT),
        ("x = o", WRONG_SORT),
        ("o < e", WRONG_SORT),
        ("p + 1", WRONG_SORT),
        ("a[p]", WRONG_SORT),
        ("x.f", WRONG_SORT),
        ("a[p := 1]", WRONG_SORT),
        ("a[1 := p]", WRONG_SORT),
        ("if x then 1 else 2 fi", WRONG_SORT),
        ("if p then 1 else p fi", WRONG_SORT),
        ("forall i: int :: i", WRONG_SORT),
        ("o[1]", "only an array has subscripts"),
        ("h(p)", VALUE),
        ("h()", "the number of arguments"),
        ("witness(p)", "of a quantified formula"),
        ("witness(lambda i: int :: p)", "of a quantified formula"),
        ("witness(choose i: bool :: i)", "of a quantified formula"),
        ("choose i: int :: i", WRONG_SORT),
        ("(choose i: int :: p) and p", WRONG_SORT),
        ("(lambda i: bool :: 1) = a", WRONG_SORT),
        ("lambda i: int -> int :: 0", "no such sort"),
    ] {
        let mut b = Builder::new("PR+", "function h(x): int := x;");
        let term = b.term(term);
        rejects(&b, Place::Term(term.index()), condition);
    }
}

#[test]
fn terms_refer_only_to_what_is_there() {
    for (term, condition) in [
        (Term::Not(TermId(1)), "must be earlier"),
        (Term::Not(TermId(u32::MAX)), "must be earlier"),
        (Term::Variable(VariableId(u32::MAX)), "no such variable"),
        (Term::Number(NumberId(0)), "no such number"),
        (Term::Apply(FunctionId(u32::MAX), [].into()), "no such function"),
        (Term::Bound(u32::MAX, Sort::INT), "no such quantifier"),
        (Term::Bound(0, Sort(0)), "no such sort"),
        (Term::Quantified(Quantifier::Exists, Sort(4), TermId(0)), "no such sort"),
    ] {
        let mut b = Builder::new("PR+", "");
        b.term("true");
        b.push(term);
        rejects(&b, Place::Term(1), condition);
    }
}

#[test]
fn a_bound_variable_has_a_quantifier_of_its_sort() {
    const SORT: &str = "the sort of its quantifier";
    let forall =
        |b: &mut Builder, sort, body| b.add(Term::Quantified(Quantifier::Forall, sort, body));
    let mut b = Builder::new("PR+", "");
    let [inner, outer] = [0, 1].map(|index| b.add(Term::Bound(index, Sort::BOOL)));
    let (mut direct, mut nested, mut shared, mut loose) =
        (b.clone(), b.clone(), b.clone(), b.clone());

    let formula = forall(&mut direct, Sort::INT, inner);
    rejects(&direct, Place::Term(formula.index()), SORT);

    let open = forall(&mut nested, Sort::BOOL, outer);
    let formula = forall(&mut nested, Sort::INT, open);
    rejects(&nested, Place::Term(formula.index()), SORT);

    // One node under two quantifiers, of which one fits it.
    let body = shared.add(Term::Binary(Operator::And, [inner, outer]));
    let [right, wrong] = [Sort::BOOL, Sort::INT].map(|sort| forall(&mut shared, sort, body));
    for operands in [[right, wrong], [wrong, right]] {
        let mut b = shared.clone();
        let both = b.add(Term::Binary(Operator::And, operands));
        let formula = forall(&mut b, Sort::BOOL, both);
        rejects(&b, Place::Term(formula.index()), SORT);
    }

    let statement = loose.statement("skip");
    loose.add_step(Rule::Skip, Formula { pre: inner, statement, post: inner });
    rejects(&loose, Place::Step(Own, 0), "outside its quantifier");

    let open = forall(&mut b, Sort::BOOL, outer);
    let witness = b.add(Term::Witness(open));
    rejects(&b, Place::Term(witness.index()), "must be closed");
}

#[test]
fn statements_are_well_sorted() {
    for (statement, condition) in [
        ("x := p", VALUE),
        ("a[0] := p", VALUE),
        ("o.m(p)", VALUE),
        ("o.m()", "the number of arguments"),
        ("m(o, 1)", "not in the language of the system"),
        ("x, x := 1, 2", "distinct"),
        ("a := grid", VALUE),
        ("grid[0] := 1", VALUE),
        ("f := f", "a whole field cannot be assigned"),
        ("x, items := 1, items", "a whole field cannot be assigned"),
        ("a[0 := 1][0] := 1", "a subscripted variable"),
        ("(x) := 1", "a subscripted variable"),
        ("(x + 1) := 1", "a subscripted variable"),
        ("if x then skip else skip fi", "must be Boolean"),
        ("if x -> skip fi", "must be Boolean"),
        ("while x do skip od", "must be Boolean"),
        ("begin local x := 1; skip end", "only a local"),
        ("begin local skip; skip end", "must begin with"),
    ] {
        let mut b = Builder::new("PO+", "method m(u) begin skip end");
        b.additions();
        let statement = b.statement(statement);
        rejects(&b, Place::Statement(Own, statement.index()), condition);
    }
}

#[test]
fn statements_refer_only_to_what_is_there() {
    for (statement, condition) in [
        (Statement::Sequence(StatementId(0), StatementId(0)), "must be earlier"),
        (Statement::Assign(vec![]), "there must be a target"),
        (Statement::Assign(vec![(VariableId(999), TermId(0))]), "no such variable"),
        (Statement::Assign(vec![(VariableId(1), TermId(999))]), "no such term"),
        (Statement::ProcedureCall(DeclarationId(0), vec![]), "no such declaration"),
    ] {
        let mut b = Builder::new("PR+", "");
        b.term("1");
        b.add_statement(statement);
        rejects(&b, Place::Statement(Own, 0), condition);
    }
    let mut b = Builder::new("PR+", "").finished();
    let statement = StatementId(b.derivation.statements.len() as u32);
    b.add_step(Rule::Skip, Formula { statement, ..b.conclusion(StepId(0)) });
    rejects(&b, Place::Step(Own, 1), "no such statement");
    b.derivation.claims[0].formula.statement = statement;
    rejects(&b, Place::Claim(Own, 0), "no such statement");
}

#[test]
fn declarations() {
    const PLACE: Place = Place::Declaration(Own, 0);
    for (declaration, condition) in [
        ("method m(x) begin skip end", "only a local"),
        ("method m(a) begin skip end", "only a local"),
        ("method m(u, u) begin skip end", "distinct"),
        ("procedure m(u) begin skip end", "first formal must be `this`"),
        ("procedure m() begin skip end", "first formal must be `this`"),
        ("method m() begin this := o end", "must not assign `this`"),
        ("method m() begin begin local this := o; skip end end", "must not assign `this`"),
    ] {
        rejects(&Builder::new("PO+", declaration), PLACE, condition);
    }
    accepts(&Builder::new("PR+", "procedure m(v, this, u) begin this, u := o, v end"));
    let mut b = Builder::new("PR+", "procedure m() begin x, y := 1, 2 end").finished();
    b.derivation.declarations[0].changes.reverse();
    rejects(&b, PLACE, "ascending order");
    b.derivation.declarations[0].body = StatementId(b.derivation.statements.len() as u32);
    rejects(&b, PLACE, "no such statement");
}

#[test]
fn the_earliest_fault_is_reported_on_any_number_of_threads() {
    let mut b = Builder::new("PR+", "");
    let (good, bad) = (b.clause("p, ~p"), b.clause("p"));
    for _ in 0..3000 {
        b.add_logic(LogicRule::Resolution(vec![]), good.clone());
    }
    for earliest in [2999, 2560, 1024, 1023, 513, 512, 511, 0] {
        b.logic[earliest].clause = bad.clone();
        for threads in [1, 2, 7] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| rejects(&b, Place::LogicStep(earliest), "to a conflict"));
        }
    }
}
