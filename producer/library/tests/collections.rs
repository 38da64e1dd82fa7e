//! Linking the library of collections, and copying its proofs into certificates.

use hoarstone_collections::Stored;
use hoarstone_derive::{Options, prove};
use hoarstone_format::Certificate;
use hoarstone_library::{Compiled, Input, Resources, compile, thread_pool};
use hoarstone_program::{Action, Basis, Lemma, LemmaId, Program, Statement};
use hoarstone_terms::Terms;
use std::collections::BTreeSet;

fn compiled(source: &str) -> Compiled {
    let input = Input::Memory { name: "test.hoare", bytes: source.as_bytes() };
    compile(input, None).unwrap_or_else(|it| panic!("{:?}", it.diagnostics))
}

/// The certificate, which the checker has accepted.
fn proved(program: &Program) -> Certificate {
    let resources = Resources::default();
    let options = Options { resources, search: false, only: None, progress: &|_| {} };
    let outcome = thread_pool(1).unwrap().install(|| prove(program, &options)).unwrap();
    let certificate = outcome.certificate.expect("it is proved");
    hoarstone_check::check(&certificate.encode()).unwrap();
    certificate
}

fn laws(program: &Program) -> Vec<LemmaId> {
    program.lemma_ids().filter(|&it| matches!(program.lemma(it).basis, Basis::Law { .. })).collect()
}

fn law_names(program: &Program) -> BTreeSet<&str> {
    laws(program).into_iter().map(|it| &*program.lemma(it).name).collect()
}

/// A program that mentions every operation, on collections of these types.
fn with_all_operations(element: &str, value: &str) -> Program {
    let source = format!(
        "datatype Tree = Node(children: seq<Tree>, marks: set<int>);
         var s: seq<{element}>; var a: set<{element}>; var p: multiset<{element}>;
         var m: map<{element}, {value}>; var x: {element}; var v: {value}; var b: array<{element}>;
         function rows(ts: seq<Tree>): int := if ts = [] then 0 else rows(ts[1..]) + 1 fi;
         predicate positive(t: Tree) decreases t := forall c: Tree :: c in t.children ==> positive(c);
         predicate everything() :=
           s[0 := x][1..2] + [x] <= s and x in s and (a + set(s) - {{x}}) * a <= {{y in a | y != x}}
           and (p + multiset(s) - multiset(a)) * multiset{{x}} <= p and (m[x := v] - a)[x] = v;
         theorem t: {{ true }} b := new {element}[1] {{ true }}"
    );
    compiled(&source).program
}

/// Adds a lemma for each law that states it again, so that the certificate needs all their proofs.
fn use_each_law(program: &mut Program) {
    for law in laws(program) {
        let action = Action::Use { lemma: law, arguments: Vec::new(), assuming: Terms::TRUE };
        let body = vec![Statement { span: program.lemma(law).span, action }];
        let (basis, trigger) = (Basis::Written, None);
        program.lemma_groups.push(vec![LemmaId(program.lemmas.len() as u32)]);
        program.lemmas.push(Lemma { basis, trigger, body, ..program.lemma(law).clone() });
    }
}

#[test]
fn each_law_is_proved_for_all_kinds_of_elements() {
    let all = BTreeSet::from_iter(Stored::built_in().table.laws.iter().map(|law| &*law.name));
    for (element, value) in
        [("int", "int"), ("bool", "object"), ("Tree", "bool"), ("set<int>", "map<int, Tree>")]
    {
        let mut program = with_all_operations(element, value);
        assert_eq!(law_names(&program), all, "{element}");
        let without = proved(&program).logic.len();
        use_each_law(&mut program);
        assert!(proved(&program).logic.len() > without + Stored::built_in().proofs.logic.len() / 2);
    }
}

#[test]
fn a_program_gets_only_laws_that_can_apply() {
    let program = compiled("var a: set<int>; theorem t: { true } a := a + {1} { 1 in a }").program;
    let names = law_names(&program);
    assert!(names.contains("in_union"));
    for absent in ["in_filter", "length_is_not_negative", "equal_multisets", "value_in_update"] {
        assert!(!names.contains(absent), "{absent}");
    }
    assert!(compiled("theorem t: { true } skip { true }").program.library.is_empty());
}

#[test]
fn a_certificate_holds_only_the_functions_that_it_needs() {
    let source = "var s: seq<int>; theorem t: { true } s := s + s { |s| mod 2 = 0 }";
    let certificate = proved(&compiled(source).program);
    let has = |name: &str| certificate.functions.iter().any(|function| function.name == name);
    assert!(has("seq_int_plus") && has("seq_int_count"));
    assert!(!has("seq_int_at") && !has("seq_int_contains"));
}

#[test]
fn hints_about_other_collections_do_not_change_the_statement() {
    let with = |hint: &str| {
        let source =
            format!("var a: set<int>; theorem t: {{ true }} {hint}; a := {{1}} {{ |a| = 1 }}");
        compiled(&source).digest().unwrap()
    };
    assert_eq!(with("assert true"), with("assert |[true]| = |multiset([7][0..])|"));
}

#[test]
fn format_2_is_used_only_where_it_is_needed() {
    let version = |declaration: &str, statement: &str| {
        let source = format!(
            "var x: int; var a: int -> int; function f(i: int): int := i; {declaration}
             theorem t: {{ true }} {statement} {{ f(x) = x }}"
        );
        proved(&compiled(&source).program).version()
    };
    assert_eq!(version("", "a[x] := x + 1"), 1);
    assert_eq!(version("datatype Unused = Only;", "skip"), 1);
    assert_eq!(version("", "x := f(x)"), 2);
    assert_eq!(version("", "a := a[0 := 1]"), 2);
    assert_eq!(version("", "x := |[1]|"), 2);
    assert_eq!(version("ghost var g: int;", "g := 1"), 2);
    assert_eq!(version("", "assert (lambda i: int :: i + x)[0] = x"), 2);
}
