//! The trusted checker of Hoarstone certificates: bytes in, a checked statement or a rejection out.
//!
//! ```
//! let rejection = hoarstone_check::check(b"theorem t: { true } skip { false }").unwrap_err();
//! assert!(rejection.to_string().contains("not a certificate"));
//! ```
//!
//! `docs/rules.md` states every rule as it is applied here.
#![forbid(unsafe_code)]
// Whoever builds this crate chooses the profile, so nothing may rely on `overflow-checks`. The
// `strict_` operations stop the program on an overflow under every profile.
#![deny(clippy::arithmetic_side_effects, clippy::cast_possible_truncation)]
#![deny(clippy::cast_possible_wrap, clippy::cast_sign_loss)]

mod classes;
#[doc(hidden)]
pub mod command;
mod datatypes;
mod extent;
mod functions;
mod hoare;
mod limits;
mod logic;
mod marks;
mod order;
mod parallel;
mod print;
mod program;
mod rejection;
mod substitution;
mod terms;
mod theta;
mod walk;

pub use limits::Limit;
pub use print::PrintedStatement;
pub use rejection::{Place, Rejection, Side};

/// The tables of a well-formed certificate, for the producer's readable view of it.
#[doc(hidden)]
pub mod tables {
    pub use crate::datatypes::{Role, domain, parts};
    pub use crate::limits::{Budget, Work};
    pub use crate::rejection::{Check, Locate, require};
    pub use crate::{program::Program, terms::Level, terms::Terms, walk::Walker};
}

use hoarstone_format::{Certificate, Language, System};
use limits::{Budget, Work};
use parallel::both;
use program::Program;
use rejection::{Locate, require};
use terms::Terms;

/// A certificate whose claims are true.
#[derive(Debug)]
pub struct Checked {
    certificate: Certificate,
    statement: PrintedStatement,
}

impl Checked {
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    pub fn statement(&self) -> &PrintedStatement {
        &self.statement
    }
}

/// Checks all of a certificate. The answer is the same on any number of threads.
pub fn check(bytes: &[u8]) -> Result<Checked, Rejection> {
    let certificate = Certificate::decode(bytes)?;
    let statement = Budget::allow(bytes.len(), |budget| {
        let terms = Terms::new(&certificate, &Work::new(budget))?;
        let own =
            || Program::new(&terms, budget, Side::Own, certificate.system, &certificate.derivation);
        let (own, image) = rayon::join(own, || image_program(&terms, budget));
        let (own, image) = (own?, image?);
        let (proved, statement) = rayon::join(
            || check_proofs(&terms, budget, &own, image.as_ref()),
            || print::statement(&own, &Work::new(budget)),
        );
        proved.and(statement)
    })?;
    Ok(Checked { certificate, statement })
}

/// What a certificate states. Its proofs are not looked at, so the claims may be false.
pub fn unchecked_statement(bytes: &[u8]) -> Result<PrintedStatement, Rejection> {
    let certificate = Certificate::decode(bytes)?;
    Budget::allow(bytes.len(), |budget| {
        let work = Work::new(budget);
        let terms = Terms::new(&certificate, &work)?;
        let (system, derivation) = (certificate.system, &certificate.derivation);
        print::statement(&Program::new(&terms, budget, Side::Own, system, derivation)?, &work)
    })
}

fn image_program<'a>(terms: &'a Terms, budget: &Budget) -> Result<Option<Program<'a>>, Rejection> {
    let Certificate { system, image, .. } = terms.certificate;
    let system = System { language: Language::Recursive, ..*system };
    let program = |image: &'a hoarstone_format::Image| {
        Program::new(terms, budget, Side::Image, system, &image.derivation)
    };
    image.as_ref().map(program).transpose()
}

fn check_proofs(
    terms: &Terms,
    budget: &Budget,
    own: &Program,
    image: Option<&Program>,
) -> Result<(), Rejection> {
    let as_due = image.is_some() == own.system.is_object_oriented();
    require(as_due, "an object-oriented derivation must have an image, and no other may")
        .at(Place::Certificate)?;
    let unfoldable_from = functions::check_termination(terms, &Work::new(budget))?;
    let translation = || match image.zip(terms.certificate.image.as_ref()) {
        Some((image, correspondence)) => both(
            || hoare::check(image, budget),
            || theta::check(terms, own.derivation, correspondence),
        ),
        None => Ok(()),
    };
    both(
        || logic::check(terms, budget, &unfoldable_from),
        || both(|| hoare::check(own, budget), translation),
    )
}
