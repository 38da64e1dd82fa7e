//! The readable view is short, and hides nothing on which a claim depends.

use hoarstone_format::*;
use hoarstone_library::{Input, compile};
use std::fs;
use std::path::{Path, PathBuf};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn statement(input: Input) -> Certificate {
    compile(input, None).ok().expect("a well-formed program").statement()
}

fn of_text(text: &str) -> Certificate {
    statement(Input::Memory { name: "test.hoare", bytes: text.as_bytes() })
}

fn readable(certificate: &Certificate) -> String {
    hoarstone_readable::readable(&certificate.encode()).unwrap().text()
}

fn examples() -> Vec<PathBuf> {
    let folders = fs::read_dir(repository("examples")).unwrap().map(|it| it.unwrap().path());
    let files =
        folders.filter_map(|it| fs::read_dir(it).ok()).flatten().map(|it| it.unwrap().path());
    let mut files =
        Vec::from_iter(files.filter(|it| it.extension().is_some_and(|it| it == "hoare")));
    files.sort();
    files
}

/// Without white space and comments.
fn size(text: &str) -> usize {
    let code = text.lines().filter_map(|line| line.split("//").next());
    code.flat_map(str::chars).filter(|it| !it.is_whitespace()).count()
}

#[test]
fn the_examples_read_about_as_long_as_their_sources() {
    let mut ratios = Vec::new();
    for path in examples() {
        let (source, certificate) =
            (fs::read_to_string(&path).unwrap(), statement(Input::File(&path)));
        let text = readable(&certificate);
        assert!(text.lines().all(|line| line.len() <= 100), "{text}");
        let has_classes = certificate.additions.is_some_and(|it| it.classes.len() > 1);
        if has_classes && !source.contains("import \"") {
            ratios.push(size(&text) as f64 / size(&source) as f64);
        }
    }
    ratios.sort_by(f64::total_cmp);
    let (median, largest) = (ratios[ratios.len() / 2], ratios[ratios.len() - 1]);
    println!("{} examples with classes: median {median:.2}, largest {largest:.2}", ratios.len());
    assert!(ratios.len() > 10 && median <= 1.2 && largest <= 2.0);
}

const OPERATIONS: &str = "
    method m(s: seq<int>, a: set<int>, p: multiset<int>, f: map<int, bool>)
      requires [1] + s = s[1 := 2][..3][1..] and s[0] in s and s <= s and |s| = |a| + |p|
      requires 1 in a and {1} + a - a * {x in a | x > 0} <= set(s) and a = {}
      requires p[1] > 0 and multiset{1} + p - p * multiset(a) <= multiset(s)
      requires f[1] and f.keys = a and f = {1 := true} and f - a = f
    begin local b := new int[3] end";

#[test]
fn every_operation_of_the_library_is_known() {
    let text = readable(&of_text(OPERATIONS));
    assert!(!text.contains("_int_") && !text.contains("datatype"), "{text}");
    assert!(
        text.contains("[1] + s = s[1 := 2][..3][1..]") && text.contains("new array[3]"),
        "{text}"
    );
}

#[test]
fn a_standard_name_over_another_definition_is_printed_in_full() {
    let mut certificate = of_text("var s: seq<int>; theorem t: { true } skip { |s| >= 0 }");
    assert!(readable(&certificate).contains("0 <= |s|"));
    let one = certificate.numbers.iter().position(|it| it == "1").unwrap();
    certificate.numbers[one] = "7".into();
    let text = readable(&certificate);
    assert!(
        text.contains("function seq_int_count(") && text.contains("+ 7") && !text.contains("|s|"),
        "{text}"
    );

    let own = "function fresh(o: object): bool := true; var o: object; theorem t: { true } skip { fresh(o) }";
    assert!(readable(&of_text(own)).contains("{ fresh'(o) }"));
}

#[test]
fn a_variable_that_is_passed_off_as_the_model_is_marked() {
    let mut certificate =
        of_text("var x: int; var o: object; theorem t: { 0 <= x } o := new { 0 <= x }");
    let x = VariableId::at(certificate.variables.iter().position(|it| it.name == "x").unwrap());
    certificate.additions.as_mut().unwrap().creation.as_mut().unwrap()[0] = x;
    let text = readable(&certificate);
    assert!(text.contains("{ 0 <= $count }") && !text.contains("new object"), "{text}");
}

#[test]
fn a_test_of_an_object_folds_where_it_is_the_first_conjunct() {
    let text = readable(&of_text(
        "var o: object; theorem t: { true } o := new { fresh(o) and o != this }",
    ));
    assert!(text.contains("{ fresh(o)\n    and o != this }"), "{text}");
}

#[test]
fn a_missing_check_is_marked_and_a_further_one_is_shown() {
    let source = "field f: int; var o: object; var x: int; theorem t: { true } x := o.f { true }";
    let mut certificate = of_text(source);
    assert!(readable(&certificate).contains("\n  x := o.f\n"));
    let statements = &mut certificate.derivation.statements;
    let guarded = statements.iter().position(|it| matches!(it, Statement::Failure(..))).unwrap();
    let Statement::Failure(_, body) = statements[guarded] else { unreachable!() };
    statements[guarded] = statements[body.index()].clone();
    assert!(readable(&certificate).contains("unchecked x := o.f"));
    let further = readable(&of_text(&source.replace("x := o.f", "if x > 0 -> x := o.f fi")));
    assert!(further.contains("if 0 < x ->"), "{further}");
}

/// Each certificate that differs in one term or one statement.
fn mutants(original: &Certificate) -> Vec<Certificate> {
    use Operator::*;
    let (mut mutants, far) = (Vec::new(), NumberId::at(original.numbers.len()));
    let mut add = |change: &dyn Fn(&mut Certificate)| {
        let mut mutant = original.clone();
        mutant.numbers.push("77".into());
        change(&mut mutant);
        mutants.push(mutant);
    };
    for (index, term) in original.terms.iter().enumerate() {
        let other = match *term {
            Term::Number(_) => Term::Number(far),
            Term::Boolean(value) => Term::Boolean(!value),
            Term::Binary(And | Implies, sides) => Term::Binary(Or, sides),
            Term::Binary(Or, sides) => Term::Binary(And, sides),
            Term::Binary(Less, sides) => Term::Binary(AtMost, sides),
            Term::Binary(AtMost, sides) => Term::Binary(Less, sides),
            Term::Binary(Add, sides) => Term::Binary(Subtract, sides),
            Term::Quantified(Quantifier::Forall, sort, body) => {
                Term::Quantified(Quantifier::Exists, sort, body)
            }
            _ => continue,
        };
        add(&|it| it.terms[index] = other.clone());
    }
    for (index, statement) in original.derivation.statements.iter().enumerate() {
        let other = match *statement {
            Statement::Update(..) | Statement::Assign(_) => Statement::Skip,
            Statement::Sequence(first, second) => Statement::Sequence(second, first),
            Statement::Conditional(guard, then, otherwise) => {
                Statement::Conditional(guard, otherwise, then)
            }
            _ => continue,
        };
        add(&|it| it.derivation.statements[index] = other.clone());
    }
    mutants
}

/// A conjunct hidden in the model, or a folded statement with another effect, would pass unseen here.
#[test]
fn a_change_anywhere_in_the_statement_changes_the_text() {
    let mut changed = 0;
    for path in [
        "examples/objects/shapes.hoare",
        "examples/collections/doubly_linked.hoare",
        "tests/programs/proved/translation/jumps.hoare",
    ] {
        let original = statement(Input::File(&repository(path)));
        let core = |it: &Certificate| hoarstone_check::unchecked_statement(&it.encode()).ok();
        let (before, text) = (core(&original).unwrap(), readable(&original));
        for mutant in mutants(&original) {
            // The order of a statement and a `skip`, or of two first values, has no effect.
            let lines = |text: &str| {
                let mut lines = Vec::from_iter(
                    text.lines().map(|it| it.trim().trim_end_matches(';').to_owned()),
                );
                lines.retain(|it| it != "begin" && it != "end");
                lines.sort();
                lines
            };
            let Some(after) = core(&mutant).filter(|it| it.digest() != before.digest()) else {
                continue;
            };
            let is_reordered = lines(after.text()) == lines(before.text());
            assert!(readable(&mutant) != text || is_reordered, "{path}: {}", after.text());
            changed += 1;
        }
    }
    assert!(changed > 200, "{changed}");
}
