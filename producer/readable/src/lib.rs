//! A certificate's statement as its source would put it. `docs/readable.md` says what each notation stands for.
//!
//! The text is made from the certificate alone. A notation is used only where the terms have exactly the
//! form that it stands for, and whatever does not fold is printed as it is. This crate is no part of the
//! checker: what was proved is what `hoarstone-check --statement` prints.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod checks;
mod claims;
mod code;
mod declarations;
mod formulas;
mod jumps;
mod library;
mod names;
mod text;
mod tree;

use hoarstone_check::tables::*;
use hoarstone_check::{Place, Rejection, Side};
use hoarstone_format::*;
use std::collections::{BTreeMap, BTreeSet};
use tree::{Tree, leaf, pattern};

/// What a certificate states, in the notation of its source.
#[derive(Clone, Debug)]
pub struct ReadableStatement {
    parts: Vec<Part>,
}

/// One declaration or claim of a [`ReadableStatement`].
#[derive(Clone, Debug)]
pub struct Part {
    /// `system`, `variables`, `class`, `datatype`, `function`, `routine` or `claim`. A routine has its contract.
    pub kind: &'static str,
    /// Its name in the certificate.
    pub name: String,
    pub text: String,
}

impl ReadableStatement {
    pub fn text(&self) -> String {
        Vec::from_iter(self.parts.iter().map(|part| &*part.text)).join("\n")
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }
}

fn part(kind: &'static str, name: &str, text: &str) -> Part {
    Part { kind, name: name.into(), text: text::wrapped(text) }
}

/// Keeps the recursion over trees within a thread's stack.
fn shallow(depth: usize) -> Check {
    require(depth <= 200, "it is nested too deeply to be shown in the source's notation")
}

/// The statement of a certificate. Its proofs are not looked at.
///
/// # Errors
///
/// If the certificate is not well formed, or its statement is too large or too deep.
pub fn readable(bytes: &[u8]) -> Result<ReadableStatement, Rejection> {
    // The limit on the printed statement also bounds the size of all trees.
    let size = hoarstone_check::unchecked_statement(bytes)?.text().len();
    let certificate = &Certificate::decode(bytes)?;
    let additions = &certificate.additions.clone().unwrap_or_default();
    Budget::allow(size + bytes.len(), |budget| {
        let work = &Work::new(budget);
        let terms = &Terms::new(certificate, work)?;
        let program =
            &Program::new(terms, budget, Side::Own, certificate.system, &certificate.derivation)?;
        let mut reader = Reader::new(program, additions, work).at(Place::Certificate)?;
        Ok(ReadableStatement { parts: reader.parts().at(Place::Certificate)? })
    })
}

#[derive(Clone)]
struct Routine {
    /// `Square_area` is the method `area` of the class `Square`, and has the title `Square.area`.
    class: usize,
    name: Tree,
    title: Tree,
    /// The globals that pass its results, each with the local of that result.
    results: Vec<(Tree, Tree)>,
}

struct Reader<'a> {
    program: &'a Program<'a>,
    certificate: &'a Certificate,
    additions: &'a Additions,
    work: &'a Work<'a>,
    rules: Vec<(Tree, Tree)>,
    routines: Vec<Routine>,
    /// By the title or the name of a routine, the globals that pass its results.
    results: BTreeMap<Tree, Tree>,
    /// For each class, the numbers of its instances' classes; and the way back.
    instances: Vec<Tree>,
    class_names: BTreeMap<Tree, Tree>,
    /// The field that holds the elements of arrays, if there is just one.
    elements: Option<Tree>,
    /// What results and the fields of new objects start as.
    defaults: BTreeSet<Tree>,
    digests: BTreeMap<FunctionId, String>,
    /// Within a claim: what stands for a variable, and the names of those that its statement can change.
    renamed: BTreeMap<Tree, Tree>,
    changing: BTreeSet<String>,
    /// What the text has mentioned so far, and the classes that it takes variables to have.
    variables: BTreeMap<Tree, VariableId>,
    functions: BTreeSet<FunctionId>,
    datatypes: BTreeSet<usize>,
    classes: BTreeMap<Tree, Tree>,
}

impl<'a> Reader<'a> {
    fn new(program: &'a Program, additions: &'a Additions, work: &'a Work) -> Check<Reader<'a>> {
        let certificate = program.terms.certificate;
        let (routines, results, instances, class_names, digests) = Default::default();
        let (renamed, changing, variables, functions, datatypes, classes) = Default::default();
        let is_elements =
            |it: &&Variable| it.kind == Kind::Field && it.name.starts_with("elements_");
        let elements = BTreeSet::from_iter(
            certificate.variables.iter().filter(is_elements).map(|it| leaf(&it.name)),
        );
        let elements = elements.first().filter(|_| elements.len() == 1).cloned();
        let rules =
            formulas::RULES.map(|(found, written)| (pattern(found), pattern(written))).into();
        let defaults = ["0", "false", "null", "seq/[]", "{}", "multiset{}"].map(leaf).into();
        let mut reader = Reader {
            program,
            certificate,
            additions,
            work,
            rules,
            routines,
            results,
            instances,
            class_names,
            elements,
            defaults,
            digests,
            renamed,
            changing,
            variables,
            functions,
            datatypes,
            classes,
        };
        for class in 0..additions.classes.len() {
            reader.instances.push(reader.numbers(class)?);
        }
        // Where two classes have the same instances, the later one is named.
        reader.class_names = (1..additions.classes.len())
            .map(|at| (reader.instances[at].clone(), reader.class_name(at)))
            .collect();
        for first in certificate.datatypes().iter().filter_map(|it| it.constructors.first()) {
            let name = reader.word(&certificate.functions[first.function.index()].name);
            reader.defaults.insert(tree::tree("call", [name, leaf(",")]));
        }
        Ok(reader)
    }
}
