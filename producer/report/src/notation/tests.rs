//! The report must write what the checker writes, wherever it leaves nothing out.

use super::*;
use fastrand::Rng;
use hoarstone_check::{PrintedStatement, unchecked_statement};
use std::{fs, path::Path};

/// With no abbreviations, no names from the proof, and no bound on the length.
fn plain_analysis(certificate: &Certificate) -> Analysis<'_> {
    let mut analysis = Analysis::new(certificate);
    analysis.infos.iter_mut().for_each(|info| info.abbreviated = false);
    analysis.named_quantifiers.clear();
    analysis
}

fn text(analysis: &Analysis, write: impl Fn(&mut Writer)) -> String {
    let object_oriented = analysis.certificate.system.is_object_oriented();
    let (notation, text) = (&mut Notation::new(analysis, 1), String::new());
    let mut writer = Writer { notation, analysis, object_oriented, text, nodes_left: usize::MAX };
    write(&mut writer);
    writer.text.replace('\n', " ")
}

/// Compares each claim's assertions, and every statement of the claims and the routines.
fn compare(certificate: &Certificate, printed: &PrintedStatement) {
    let (analysis, derivation) = (plain_analysis(certificate), &certificate.derivation);
    for (name, claim_text) in printed.claims() {
        let claim = derivation.claims.iter().find(|claim| claim.name == name).unwrap();
        let lines: Vec<_> = claim_text.lines().collect();
        let Formula { pre, post, .. } = claim.formula;
        for (term, line) in [(pre, lines[0]), (post, lines[lines.len() - 1])] {
            assert_eq!(text(&analysis, |out| _ = out.put("  { ").term(term).put(" }")), line);
        }
    }
    let lines: Vec<_> = printed.text().lines().map(|it| it.trim().trim_end_matches(';')).collect();
    let mut pending = Vec::from_iter(derivation.claims.iter().map(|it| it.formula.statement));
    pending.extend(derivation.declarations.iter().map(|it| it.body));
    while let Some(statement) = pending.pop() {
        match *analysis.statement(statement) {
            Statement::Sequence(first, second) => {
                pending.extend([first, second]);
                continue;
            }
            Statement::Conditional(_, then, otherwise) => pending.extend([then, otherwise]),
            Statement::Failure(_, body) | Statement::While(_, body) | Statement::Block(_, body) => {
                pending.push(body)
            }
            _ => {}
        }
        // The report's one line for a compound statement starts with the checker's first line.
        let own = text(&analysis, |out| _ = out.statement(statement));
        let head = own.trim_end_matches(" skip fi").split(" ...").next().unwrap();
        assert!(lines.contains(&head.trim_end_matches(';')), "{own}\n{}", printed.text());
    }
}

#[test]
fn the_examples_are_written_as_the_checker_writes_them() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../certs/certificates");
    let files: Vec<_> = folder.read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    assert!(files.len() >= 100);
    for file in files {
        let bytes = fs::read(file).unwrap();
        compare(&Certificate::decode(&bytes).unwrap(), &unchecked_statement(&bytes).unwrap());
    }
}

/// The last is the first datatype.
const BASIC: [Sort; 4] = [Sort::INT, Sort::BOOL, Sort::OBJECT, Sort(4)];

fn array(subscript: Sort, element: Sort) -> Sort {
    Sort::array(subscript, element).unwrap_or(element)
}

/// Makes random well-sorted terms.
struct Generator {
    rng: Rng,
    certificate: Certificate,
    known: FxHashMap<Term, TermId>,
    /// The sorts of the quantified variables, the innermost last.
    bound: Vec<Sort>,
}

impl Generator {
    /// Has a variable of every sort with up to two subscripts, the function `f`, and the type `T`.
    fn new(seed: u64, language: Language) -> Generator {
        let this = Variable { name: "this".into(), sort: Sort::OBJECT, kind: Kind::Local };
        let mut variables = vec![this];
        let arrays = |element| BASIC.map(|subscript| array(subscript, element));
        let rows = BASIC.into_iter().flat_map(arrays);
        for sort in BASIC.into_iter().chain(rows.clone()).chain(rows.flat_map(arrays)) {
            let is_field = sort.as_array().is_some_and(|(subscript, _)| subscript == Sort::OBJECT);
            let kind = if is_field { Kind::Field } else { Kind::Global };
            // The integer `i1` has the name that a quantified variable would get.
            variables.push(Variable { name: format!("i{}", sort.0), sort, kind });
        }
        let (parameters, body) = (vec![VariableId(1)], TermId(0));
        let (name, result) = ("f".into(), Sort::INT);
        let certificate = Certificate {
            system: System { language, correctness: Correctness::Partial },
            variables,
            numbers: vec!["-3".into(), "7".into()],
            functions: vec![
                Function { name, group: 0, parameters, result, body, termination: None },
                Function {
                    name: "size".into(),
                    group: 1,
                    parameters: vec![VariableId(4)],
                    result,
                    body: TermId(2),
                    termination: None,
                },
            ],
            terms: vec![],
            logic: vec![],
            derivation: Derivation { statements: vec![Statement::Skip], ..Derivation::default() },
            image: None,
            additions: Some(Additions {
                datatypes: vec![Datatype {
                    name: "T".into(),
                    constructors: vec![],
                    size: FunctionId(1),
                    view: None,
                }],
                ghosts: vec![],
                ..Additions::default()
            }),
        };
        let (rng, known) = (Rng::with_seed(seed), FxHashMap::default());
        let mut generator = Generator { rng, certificate, known, bound: vec![] };
        generator.add(Term::Variable(VariableId(1)));
        let value = generator.add(Term::Variable(VariableId(4)));
        generator.add(Term::Apply(FunctionId(1), [value].into()));
        generator
    }

    fn add(&mut self, term: Term) -> TermId {
        let terms = &mut self.certificate.terms;
        *self.known.entry(term).or_insert_with_key(|term| {
            terms.push(term.clone());
            TermId(terms.len() as u32 - 1)
        })
    }

    fn leaf(&mut self, sort: Sort) -> Term {
        let bound = self.bound.iter().rev().position(|&it| it == sort);
        match (self.rng.u8(..3), sort) {
            (0, _) if let Some(index) = bound => Term::Bound(index as u32, sort),
            (1, Sort::INT) => Term::Number(NumberId(self.rng.u32(..2))),
            (1, Sort::BOOL) => Term::Boolean(self.rng.bool()),
            (1, Sort::OBJECT) => Term::Null,
            _ => {
                let position = self.certificate.variables.iter().rposition(|it| it.sort == sort);
                Term::Variable(VariableId(position.unwrap() as u32))
            }
        }
    }

    fn term(&mut self, sort: Sort, height: u32) -> TermId {
        let node = if height == 0 { self.leaf(sort) } else { self.node(sort, height - 1) };
        self.add(node)
    }

    fn binder(&mut self, quantifier: Quantifier, of: Sort, body: Sort, height: u32) -> Term {
        self.bound.push(of);
        let body = self.term(body, height);
        self.bound.pop();
        Term::Quantified(quantifier, of, body)
    }

    fn node(&mut self, sort: Sort, height: u32) -> Term {
        use Operator::*;
        let basic = BASIC[self.rng.usize(..BASIC.len())];
        let has_room = sort.as_array().is_none_or(|(_, element)| element.is_basic())
            && Sort::array(basic, sort).is_some();
        let (operators, sorts): (&[_], _) = match (self.rng.u8(..12), sort) {
            (0, _) => return self.leaf(sort),
            (1, _) => {
                return Term::Conditional([Sort::BOOL, sort, sort].map(|it| self.term(it, height)));
            }
            (2, _) if has_room => (&[Read], [array(basic, sort), basic]),
            (3..6, _) if let Some((subscript, element)) = sort.as_array() => {
                return Term::Store([sort, subscript, element].map(|it| self.term(it, height)));
            }
            (6, _) if let Some((subscript, element)) = sort.as_array() => {
                return self.binder(Quantifier::Lambda, subscript, element, height);
            }
            (11, _) if sort.is_basic() => {
                return self.binder(Quantifier::Choice, sort, Sort::BOOL, height);
            }
            (3, Sort::INT) => return Term::Apply(FunctionId(0), [self.term(sort, height)].into()),
            (_, Sort::INT) => (&[Add, Subtract, Multiply, Div, Mod], [sort; 2]),
            (3, Sort::BOOL) => {
                let of = if self.rng.bool() { basic } else { array(Sort::INT, basic) };
                let quantifier = [Quantifier::Forall, Quantifier::Exists][self.rng.usize(..2)];
                return self.binder(quantifier, of, sort, height);
            }
            (4 | 5, Sort::BOOL) => return Term::Not(self.term(sort, height)),
            (6 | 7, Sort::BOOL) => (&[Equal], [basic; 2]),
            (8, Sort::BOOL) => (&[Less, AtMost], [Sort::INT; 2]),
            (_, Sort::BOOL) => (&[And, Or, Implies], [sort; 2]),
            _ => return self.leaf(sort),
        };
        let operator = operators[self.rng.usize(..operators.len())];
        Term::Binary(operator, sorts.map(|it| self.term(it, height)))
    }
}

#[test]
fn random_terms_are_written_as_the_checker_writes_them() {
    for seed in 0..20 {
        let language = [Language::ObjectOriented, Language::Recursive][seed as usize % 2];
        let mut generator = Generator::new(seed, language);
        for number in 0..100 {
            let [pre, post] = [3, 6].map(|height| generator.term(Sort::BOOL, height));
            let formula = Formula { pre, statement: StatementId(0), post };
            let derivation = &mut generator.certificate.derivation;
            derivation.steps.push(Step { conclusion: formula, rule: Rule::Skip });
            let claim = Claim { name: format!("t{number}"), formula, proof: StepId(number) };
            derivation.claims.push(claim);
        }
        let certificate = generator.certificate;
        compare(&certificate, &unchecked_statement(&certificate.encode()).unwrap());
    }
}
