//! Reports of derivations that the producer would not make. The command's tests have ordinary ones.

use hoarstone_format::{Operator::*, *};
use hoarstone_report::{Format, render};

const FORMATS: [Format; 3] = [Format::Html, Format::Text, Format::Latex];
const TRUE: TermId = TermId(0);
const X: TermId = TermId(1);
const OTHER_X: TermId = TermId(2);

/// Derivations about `skip`, over two variables that are both named `x_1`.
struct Fixture(Certificate);

impl Fixture {
    fn new() -> Fixture {
        let this = Variable { name: "this".into(), sort: Sort::OBJECT, kind: Kind::Local };
        let x = Variable { name: "x_1".into(), sort: Sort::INT, kind: Kind::Global };
        let variables = [1, 2].map(|index| Term::Variable(VariableId(index)));
        Fixture(Certificate {
            system: System { language: Language::Recursive, correctness: Correctness::Partial },
            variables: vec![this, x.clone(), x],
            numbers: vec![],
            functions: vec![],
            terms: [Term::Boolean(true)].into_iter().chain(variables).collect(),
            logic: vec![],
            derivation: Derivation { statements: vec![Statement::Skip], ..Derivation::default() },
            image: None,
            additions: None,
        })
    }

    fn term(&mut self, term: Term) -> TermId {
        self.0.terms.push(term);
        TermId(self.0.terms.len() as u32 - 1)
    }

    fn step(&mut self, pre: TermId, statement: StatementId, post: TermId, rule: Rule) -> StepId {
        self.0.derivation.steps.push(Step { conclusion: Formula { pre, statement, post }, rule });
        StepId(self.0.derivation.steps.len() as u32 - 1)
    }

    fn conclusion(&self, step: StepId) -> Formula {
        self.0.derivation.steps[step.index()].conclusion
    }

    fn skip(&mut self, assertion: TermId) -> StepId {
        self.step(assertion, StatementId(0), assertion, Rule::Skip)
    }

    fn compose(&mut self, first: StepId, second: StepId) -> StepId {
        let (one, other) = (self.conclusion(first), self.conclusion(second));
        let statements = &mut self.0.derivation.statements;
        statements.push(Statement::Sequence(one.statement, other.statement));
        let sequence = StatementId(statements.len() as u32 - 1);
        self.step(one.pre, sequence, other.post, Rule::Composition(first, second))
    }

    /// `{true} skip; skip {true}`, with `true ∨ formula` in between.
    fn through(&mut self, formula: TermId) -> StepId {
        let middle = self.term(Term::Binary(Or, [TRUE, formula]));
        let [weaken, forget] = [middle, TRUE].map(|valid| {
            let rule = LogicRule::Resolution([TRUE, valid].map(Premise::Connective).into());
            self.0.logic.push(LogicStep { clause: vec![Literal::new(valid, true)], rule });
            LogicId(self.0.logic.len() as u32 - 1)
        });
        let (skip, statement) = (self.skip(middle), StatementId(0));
        let first = self.step(TRUE, statement, middle, Rule::Consequence(Some(weaken), skip, None));
        let second =
            self.step(middle, statement, TRUE, Rule::Consequence(None, skip, Some(forget)));
        self.compose(first, second)
    }

    fn reports(mut self, proof: StepId, title: &str) -> [String; 3] {
        let formula = self.conclusion(proof);
        self.0.derivation.claims.push(Claim { name: "t".into(), formula, proof });
        let checked = hoarstone_check::check(&self.0.encode()).unwrap();
        let reports = FORMATS.map(|format| render(&checked, title, format));
        assert!(reports.iter().all(|report| report.len() < 4_000_000));
        reports
    }
}

#[test]
fn variables_with_one_name_are_told_apart() {
    let mut fixture = Fixture::new();
    let less = fixture.term(Term::Binary(Less, [X, OTHER_X]));
    let proof = fixture.through(less);
    let [html, text, latex] = fixture.reports(proof, "t");
    assert!(text.contains("  skip;\n  { true or x_1 < x_1' }\n  skip\n"), "{text}");
    assert!(html.contains("<b>true</b> ∨ x<sub>1</sub> &lt; x<sub>1</sub>′"), "{html}");
    assert!(latex.contains(r"\mathit{x}_{1} < \mathit{x}_{1}{}'"), "{latex}");
}

#[test]
fn an_exponential_term_is_abbreviated() {
    let mut fixture = Fixture::new();
    let doubled = (0..100).fold(X, |term, _| fixture.term(Term::Binary(Add, [term, term])));
    let less = fixture.term(Term::Binary(Less, [doubled, X]));
    let proof = fixture.through(less);
    let [_, text, _] = fixture.reports(proof, "t");
    assert!(text.contains("where $33 := x_1 + x_1 + (x_1 + x_1) + ("), "{text}");
}

#[test]
fn a_deep_and_exponential_term_under_a_quantifier_is_cut_short() {
    let mut fixture = Fixture::new();
    let bound = fixture.term(Term::Bound(0, Sort::INT));
    let doubled = (0..50_000).fold(bound, |term, _| fixture.term(Term::Binary(Add, [term, term])));
    let less = fixture.term(Term::Binary(Less, [doubled, X]));
    let all = fixture.term(Term::Quantified(Quantifier::Forall, Sort::INT, less));
    let proof = fixture.through(all);
    assert!(fixture.reports(proof, "t")[1].contains("forall i1: int :: ... + ... + ..."));
}

#[test]
fn a_long_outline_says_that_it_is_cut_short() {
    for to_the_left in [false, true] {
        let mut fixture = Fixture::new();
        let skip = fixture.skip(TRUE);
        let proof = (0..20_000).fold(skip, |rest, _| match to_the_left {
            true => fixture.compose(rest, skip),
            false => fixture.compose(skip, rest),
        });
        let reports = fixture.reports(proof, "t");
        assert!(
            reports.iter().all(|report| report.contains("The rest of this outline is left out"))
        );
    }
}

#[test]
fn a_statement_too_deep_for_the_readable_view_is_shown_in_the_core_notation() {
    for (depth, is_readable) in [(3, true), (300, false)] {
        let mut fixture = Fixture::new();
        let sum = (0..depth).fold(X, |term, _| fixture.term(Term::Binary(Add, [X, term])));
        let less = fixture.term(Term::Binary(Less, [sum, X]));
        let proof = fixture.skip(less);
        let reports = fixture.reports(proof, "t");
        for report in &reports {
            assert_eq!(report.contains("theorem t:"), is_readable, "{report}");
            assert_eq!(report.contains("made outside the checker"), is_readable);
            assert_eq!(report.contains("nested too deeply"), !is_readable);
            assert!(report.contains("claim t"), "{report}");
        }
        assert_eq!(reports[0].contains("core\" open>"), !is_readable);
    }
}

#[test]
fn a_hostile_title_stays_text() {
    let mut fixture = Fixture::new();
    let proof = fixture.skip(TRUE);
    let reports = fixture.reports(proof, "<script>\u{1b}[2J\n\u{202e}\\input{x}^^5c%$é");
    let is_raw = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
    assert!(reports.iter().all(|report| !report.contains(is_raw)));
    let [html, text, latex] = reports;
    assert!(!html.contains("<script") && html.contains("script&#62;"));
    assert!(text.starts_with(r"<script>\u{1b}[2J\n\u{202e}\input{x}^^5c%$é: valid in PR+"));
    assert!(!latex.contains(r"\input") && !latex.contains("^^") && latex.contains("(U+00E9)"));
}
