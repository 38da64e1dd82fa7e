//! An archive in a git repository.

use crate::*;
use std::{path::Path, process::Command};

const FILES: [&str; 2] = [".gitattributes", ".gitignore"];

fn settings(root: &Path) -> [String; 2] {
    FILES.map(|name| fs::read_to_string(root.join(name)).unwrap())
}

fn write_settings(root: &Path, texts: [&str; 2]) {
    fs::create_dir_all(root).unwrap();
    FILES.iter().zip(texts).for_each(|(name, text)| fs::write(root.join(name), text).unwrap());
}

#[test]
fn the_rules_are_added_once_after_those_of_the_user() {
    let fixture = Fixture::new();
    let root = fixture.root();
    write_settings(&root, ["* text=auto", "*.hcert\r\n"]);
    Archive::create(&root).unwrap();
    let [attributes, ignored] = settings(&root);
    assert!(attributes.starts_with("* text=auto\n") && attributes.contains("/sources/* -text"));
    assert!(ignored.starts_with("*.hcert\r\n") && ignored.contains("!/certificates/*.hcert"));
    Archive::create(&root).unwrap();
    assert_eq!(settings(&root), [attributes, ignored]);

    let original = ["* -text\n", "/.incoming/\n!*.hcert\n"];
    write_settings(&root, original);
    Archive::create(&root).unwrap();
    assert_eq!(settings(&root), original);
}

#[test]
fn converted_line_ends_are_named_as_the_cause() {
    let fixture = Fixture::new();
    let convert = |path: &Path| {
        fs::write(path, fs::read_to_string(path).unwrap().replace('\n', "\r\n")).unwrap();
    };
    convert(&fixture.audit(0, 1, ""));
    assert!(fixture.verify().faults[0].reason.contains("core.autocrlf"));
    convert(&fixture.root().join("hoarstone-archive"));
    assert!(Archive::open(&fixture.root()).unwrap_err().to_string().contains("core.autocrlf"));
}

#[test]
#[ignore = "needs git"]
fn an_archive_survives_a_clone_whatever_the_rules_around_it() {
    for rules in [
        ["* text=auto\n", "*.hcert\n"],
        ["* text eol=crlf ident", "*\n!/archive/"],
        ["*.source text\r\n", "audits/\r\nsources\r\n.git*\r\n"],
    ] {
        for folder in ["repository", "repository/archive"] {
            let mut fixture = Fixture::new();
            let top = fixture.directory.path().to_owned();
            write_settings(&top.join("repository"), rules);
            fixture.archive = Archive::create(&top.join(folder)).unwrap();
            let id = fixture.archive.add(&checked("a")).unwrap();
            let source =
                Source { name: "a".into(), text: "$Id$\r\nb\n".into(), ..Source::default() };
            fixture.archive.add_source(&id, &source).unwrap();
            fixture.audit(0, 1, "");
            for arguments in [
                "-C repository init -q",
                "-C repository add -A",
                "-C repository -c user.name=test -c user.email=test commit -q -m test",
                "clone -q repository clone",
            ] {
                let mut git = Command::new("git");
                git.env("GIT_CONFIG_GLOBAL", top.join("none")).current_dir(&top);
                let output =
                    git.args(["-c", "core.autocrlf=true"]).args(arguments.split(' ')).output();
                assert!(output.as_ref().unwrap().status.success(), "{output:?}");
            }
            let clone = Archive::open(&top.join(folder.replace("repository", "clone"))).unwrap();
            let found = clone.contents().unwrap().verify(&Policy::default(), || ());
            assert_eq!((found.faults, found.head), (vec![], fixture.verify().head), "{rules:?}");
        }
    }
}
