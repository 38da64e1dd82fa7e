//! What the first release wrote. Every later version must accept these files as they are.

use crate::workspace::{Workspace, repository};

fn fixture(name: &str) -> String {
    repository("tests/fixtures/format-1").join(name).to_str().unwrap().into()
}

#[test]
fn a_certificate_of_each_system_keeps_its_statement_and_its_source() {
    let space = Workspace::new();
    for system in ["PO", "SPO", "TO", "PR", "SPR", "TR"] {
        let [certificate, source, expected] =
            ["hcert", "hoare", "txt"].map(|it| fixture(&format!("{system}.{it}")));
        let checked = hoarstone_check::check(&std::fs::read(&certificate).unwrap()).unwrap();
        assert_eq!(checked.certificate().system.name(), format!("{system}+"));
        assert_eq!(checked.statement().text(), std::fs::read_to_string(expected).unwrap());
        space.run(0, &["check", &certificate, "--source", &source]);
    }
}

#[test]
fn an_audited_archive_keeps_its_head() {
    let (archive, signers) = (fixture("archive"), fixture("allowed_signers"));
    let head = std::fs::read_to_string(fixture("head")).unwrap();
    let policy = ["--allowed-signers", &signers, "--require-audits", "1", "--head", head.trim()];
    Workspace::new().run(0, &[&["archive", "verify", &archive], &policy[..]].concat());
}
