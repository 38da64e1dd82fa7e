//! `hoarstone translate`.

use crate::workspace::{Workspace, repository};
use std::fs;

#[test]
fn a_source_is_printed_with_its_image() {
    let example = repository("examples/core/add.hoare");
    let text = Workspace::new().run(0, &["translate", example.to_str().unwrap()]);
    let (core, image) = text.split_once("// Its Θ-image").unwrap();
    assert!(core.contains("this.sum := this.sum + x") && core.contains("y.add(1)"), "{core}");
    assert!(image.contains("sum[this] := sum[this] + x") && image.contains("add(y, 1)"), "{image}");
}

#[test]
fn outputs_are_named_after_the_input_and_never_replace_it() {
    let space = Workspace::new();
    space.prove("core/add");
    let written = space.run(0, &["translate", "add.hcert", "--to", "recursive"]);
    assert!(written.starts_with("add.recursive.hcert: valid in SPR+"));
    space.run(0, &["check", "add.recursive.hcert"]);
    space.run(2, &["translate", "add.hcert", "--to", "recursive", "-o", "add.hcert"]);
    assert!(space.run(2, &["translate", "add.hcert", "--to", "object"]).contains("already"));
    assert!(space.run(2, &["translate", "add.hcert"]).contains("needs --to"));
}

#[test]
fn a_program_that_is_no_image_is_refused() {
    let space = Workspace::new();
    space.prove("recursion/mccarthy91");
    let refusal = space.run(1, &["translate", "mccarthy91.hcert", "--to", "object"]);
    assert!(refusal.contains("no Θ-image: the first formal of procedure"), "{refusal}");
    assert!(!space.path("mccarthy91.object.hcert").exists());
}

/// `archive.rs` shows that these are the certificates of all examples.
#[test]
fn every_object_oriented_example_survives_the_round_trip() {
    let (space, mut survivors) = (Workspace::new(), 0);
    for file in fs::read_dir(repository("certs/certificates")).unwrap() {
        let path = file.unwrap().path();
        let checked = hoarstone_check::check(&fs::read(&path).unwrap()).unwrap();
        if checked.certificate().system.is_object_oriented() {
            space
                .run(0, &["translate", path.to_str().unwrap(), "--to", "recursive", "-o", "there"]);
            space.run(0, &["translate", "there", "--to", "object", "-o", "back"]);
            space.run(0, &["check", "back", "--expect", &checked.statement().digest().to_string()]);
            survivors += 1;
        }
    }
    assert!(survivors >= 20, "{survivors}");
}
