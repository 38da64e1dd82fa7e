//! Translation II (Section 8.2 of the paper): turns a derivation about methods into one about
//! recursive procedures, and back.
//!
//! The transformation Θ makes each method a procedure whose first parameter is `this`, and each field
//! an array that is indexed by objects. The result is called the Θ-image:
//!
//! ```text
//! y.add(1)                   becomes   if y != null -> add(y, 1) fi
//! this.sum := this.sum + x   becomes   sum[this] := sum[this] + x
//! ```
//!
//! A certificate already stores `this.sum` as `sum[this]`, so terms stay as they are. `program`
//! translates the statements, `image` the proof, and `preimage` the proof in the other direction.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod builder;
mod image;
mod normal_form;
mod preimage;
mod program;

pub use normal_form::{premises, with_premises};
pub use program::Untranslatable;

use hoarstone_check::Checked;
use hoarstone_format::*;

/// Gives an object-oriented derivation its image in PR⁺, SPR⁺ or TR⁺.
///
/// The time is linear in the number of steps. An invalid derivation gets an image too, so that
/// the checker can name its fault, as long as all its indices are in range.
pub fn add_image(certificate: &mut Certificate) {
    certificate.image = Some(image::image(certificate));
}

/// Θ of an object-oriented certificate's declarations and claims, with no proof.
pub fn image_of_program(certificate: &Certificate) -> Certificate {
    let mut image = with_derivation(certificate, Language::Recursive, Derivation::default());
    let mut builder = builder::Builder::new(&mut image.terms, &mut image.logic);
    image.derivation = program::theta(&certificate.derivation, &mut builder).0;
    image
}

/// The recursive side of a certificate, as a certificate of its own.
pub fn to_recursive(checked: &Checked) -> Result<Certificate, Untranslatable> {
    let certificate = checked.certificate();
    let image = certificate.image.as_ref().ok_or(Untranslatable::AlreadyRecursive)?;
    Ok(with_derivation(certificate, Language::Recursive, image.derivation.clone()))
}

/// From any derivation of a Θ-image, the certificate of the object-oriented program.
pub fn to_object(checked: &Checked) -> Result<Certificate, Untranslatable> {
    let recursive = checked.certificate();
    if recursive.system.is_object_oriented() {
        return Err(Untranslatable::AlreadyObjectOriented);
    }
    let mut object = with_derivation(recursive, Language::ObjectOriented, Derivation::default());
    object.derivation = preimage::preimage(&recursive.derivation, &mut object)?;
    add_image(&mut object);
    Ok(object)
}

fn with_derivation(
    tables: &Certificate,
    language: Language,
    derivation: Derivation,
) -> Certificate {
    Certificate {
        additions: tables.additions.clone(),
        system: System { language, ..tables.system },
        variables: tables.variables.clone(),
        numbers: tables.numbers.clone(),
        functions: tables.functions.clone(),
        terms: tables.terms.clone(),
        logic: tables.logic.clone(),
        derivation,
        image: None,
    }
}
