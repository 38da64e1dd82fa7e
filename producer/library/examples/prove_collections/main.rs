//! Proves `producer/collections/collections.hoare`, and writes `collections.proved` beside it.

mod marks;
mod table;

use hoarstone_collections::Stored;
use hoarstone_derive::{Options, prove};
use hoarstone_format::{Sort, Term};
use hoarstone_library::{Compiled, Input, Resources, compile_library, explain, thread_pool};
use hoarstone_source::{Diagnostic, Sources};
use hoarstone_terms::Terms;
use std::{fs, path::Path, process::ExitCode};

/// A lemma that needs more steps than this has a long proof, and should get a hint.
const BUDGET: u64 = 200_000;

fn main() -> ExitCode {
    let pool = thread_pool(0).expect("threads can be started");
    match pool.install(generate) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}

fn generate() -> Result<(), String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../collections");
    let source =
        fs::read_to_string(folder.join("collections.hoare")).map_err(|it| it.to_string())?;
    let marks = marks::of(&source)?;
    let text = marks.iter().fold(source.clone(), |text, mark| text + &mark.trigger_lemmas());
    let input = Input::Memory { name: "collections.hoare", bytes: text.as_bytes() };
    let Compiled { front_end, sources, mut program, .. } =
        compile_library(input).map_err(|it| rendered(&it.sources, it.diagnostics))?;
    shorten_views(&mut program.terms);

    let resources = Resources { budget: BUDGET, ..Resources::default() };
    let options = Options { resources, search: false, only: None, progress: &|_| {} };
    let outcome = prove(&program, &options).expect("nothing cancels it");
    let Some(proofs) = outcome.certificate else {
        let problems =
            explain::problems(front_end, &sources, &program, &outcome.findings, resources);
        return Err(rendered(&sources, problems.iter().map(|it| it.diagnostic()).collect()));
    };

    let stored = table::stored(Stored::digest_of(&source), &program, proofs, &marks)?;
    hoarstone_check::check(&stored.proofs.encode()).map_err(|it| it.to_string())?;
    let bytes = stored.encode();
    fs::write(folder.join("collections.proved"), &bytes).map_err(|it| it.to_string())?;
    println!("proved {} laws, and stored them in {} bytes", marks.len(), bytes.len());
    Ok(())
}

/// The lowering makes each `lambda` a function of its own. That one takes the place and the names
/// of the view which only applies it, so that statements show one definition and not two.
fn shorten_views(terms: &mut Terms) {
    for sort in (0..terms.datatypes().len()).map(Sort::datatype) {
        let Some(view) = terms.datatype_mut(sort).view else { continue };
        let Term::Apply(lifted, arguments) = terms[terms[view].body].clone() else { continue };
        let (written, captured) = (terms[view].clone(), terms[lifted].parameters.clone());
        let body = terms.substitute_all(terms[lifted].body, &captured, &arguments);
        let own = terms.definition_mut(lifted);
        (own.name, own.parameters, own.body) = (written.name, written.parameters, body);
        terms.definition_mut(view).name += "_as_written";
        terms.datatype_mut(sort).view = Some(lifted);
    }
}

fn rendered(sources: &Sources, diagnostics: Vec<Diagnostic>) -> String {
    Vec::from_iter(diagnostics.iter().map(|it| it.render(sources, false))).join("\n")
}
