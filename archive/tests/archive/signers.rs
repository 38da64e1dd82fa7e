//! Allowed-signers files: who may sign, and how many persons that is.

use crate::*;
use ssh_key::certificate::Builder;

/// A fixture whose first entry is audited by the keys 1 and 2.
fn audited_twice() -> Fixture {
    let fixture = Fixture::new();
    (1..=2).for_each(|seed| drop(fixture.audit(0, seed, "")));
    fixture
}

/// An OpenSSH certificate of a key, as a line would hold it.
pub fn certified_key(seed: u8) -> String {
    let key = private_key(seed).public_key().key_data().clone();
    let mut builder = Builder::new([0; 16], key, 0, 1 << 32).unwrap();
    builder.valid_principal("someone").unwrap();
    builder.sign(&private_key(9)).unwrap().to_openssh().unwrap()
}

/// Puts keys in place of `K1` to `K3`, and a certificate of key 1 in place of `C1`.
fn with_keys(text: &str) -> String {
    let word = |word: &str| match word.as_bytes() {
        [b'K', digit] => public_key(digit - b'0'),
        b"C1" => certified_key(1),
        _ => word.into(),
    };
    let line = |line: &str| Vec::from_iter(line.split(' ').map(word)).join(" ") + "\n";
    text.lines().map(line).collect()
}

#[test]
fn lines_that_share_a_principal_or_a_key_are_one_person() {
    let fixture = audited_twice();
    for (signers, persons) in [
        ("alice K1\nbob K2", 2),
        ("alice K1\nalice K2", 1),
        ("alice,alice@work K1\nalice K2", 1),
        ("a,b K1\n\"b,a\" K2", 1),
        ("\"a, b\" K1\nb K2", 1),
        ("a K1\nb K2\nb K1", 1),
        ("a K1\nb K2\na,b K3", 1),
        ("a K1\nb K2\na K3\nb K3", 1),
        ("a K1\nb K2\nb C1", 1),
        ("a K1\nb K2\nb valid-before=\"20000101\" K1", 1),
        ("a K1\nb K2\nb namespaces=\"git\" K1", 1),
        ("a@x K1\nb@x K2\n*@x cert-authority K3", 2),
        ("a K1\n\u{feff}a K2", 1),
        ("*@x K1\n*@x K2", 2),
        ("*@x K1\na@x K2", 2),
        ("a,*@x K1\n*@x,a K2", 1),
        ("a,*@x K1\nb,*@x K2", 2),
        ("a,b,!b K1\nb K2", 2),
    ] {
        let text = with_keys(signers);
        let counted = (1..=3).filter(|&required| fixture.is_audited(&text, required)).count();
        assert_eq!(counted, persons, "{signers}");
    }
}

#[test]
fn a_list_that_is_too_hard_to_search_admits_nobody() {
    // No name is in the list, but showing that takes a state for each of 2²⁰ endings.
    let ending = format!("*a{}", "?".repeat(20));
    let (fixture, signers) = (audited_twice(), with_keys(&format!("b K1\n{ending},!{ending} K2")));
    assert!(fixture.is_audited(&signers, 1) && !fixture.is_audited(&signers, 2));
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let fixture = audited_twice();
    for (signers, are_two) in [("zoë K1\nzoë K2", false), ("# é\nzoë K1\nzoé K2", true)] {
        let text = with_keys(signers);
        let latin_1 = Vec::from_iter(text.chars().map(|it| it as u8));
        let (first, last) = text.trim_end().rsplit_once('\n').unwrap();
        let mixed = first.bytes().chain([b'\n']).chain(last.chars().map(|it| it as u8)).collect();
        for form in saved_forms(&text).into_iter().chain([latin_1, mixed]) {
            assert!(fixture.is_audited(&form, 1));
            assert_eq!(fixture.is_audited(&form, 2), are_two, "{form:?}");
        }
    }
    let appended = fixture.file("signers", "# UTF-8\n#\0 \0U\0T\0F\0-\x001\x006\0");
    assert!(AllowedSigners::read(&appended).unwrap_err().to_string().contains("one encoding"));
}

#[test]
fn a_file_with_no_key_gets_a_warning() {
    let signers = AllowedSigners::read(&Fixture::new().file("signers", "# nobody\n")).unwrap();
    assert!(signers.warnings.concat().ends_with("signers: the file lists no key"));
}

#[test]
fn other_kinds_of_line_stop_nobody_else() {
    let fixture = audited_twice();
    let rsa = "AAAAB3NzaC1yc2EAAAADAQABAAAABQCrze8B";
    for (line, warning) in [
        (format!("other rsa-sha2-512 {rsa}"), ""),
        (format!("other rsa-sha2-256 {rsa}"), ""),
        ("other C1".into(), ""),
        ("other cert-authority K1".into(), "signers:2: a `cert-authority` line admits no auditor"),
        ("!other K1".into(), "signers:2: this line admits nobody: no name"),
        ("namespaces=\"*\" K1".into(), "signers:2: this line admits nobody: an option"),
    ] {
        let text = with_keys(&format!("auditor K2\n{line}"));
        assert!(fixture.is_audited(&text, 1) && !fixture.is_audited(&text, 2), "{line}");
        let warnings =
            AllowedSigners::read(&fixture.file("signers", &text)).unwrap().warnings.concat();
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{warnings}"
        );
    }
}

/// The start of an allowed-signers line, and whether it lets the key sign an audit.
pub const LINES: &[(&str, bool)] = &[
    ("# a comment\n\n  auditor", true),
    ("\"auditor,an other\"\t", true),
    ("# auditor", false),
    (r#"auditor namespaces="git,hoarstone-audit""#, true),
    (r#"auditor NameSpaces="hoar?tone-*""#, true),
    (r#"auditor namespaces="git,a b""#, false),
    (r#"auditor namespaces="hoarstone""#, false),
    (r#"auditor namespaces="*,!*audit""#, false),
    (r#"auditor valid-after="20000101",valid-before="299901011200Z""#, true),
    (r#"auditor valid-after="29990101""#, false),
    (r#"auditor valid-before="20000101120000Z""#, false),
    (r#"auditor namespaces="*",valid-before="20000101""#, false),
    (r#"auditor valid-after="20000101Z",namespaces="git""#, false),
    (r#"auditor valid-before="99991231""#, true),
    (r#"auditor valid-before="99991231235959Z""#, true),
    (r#"auditor valid-after="99991231235959z""#, false),
    (r#"auditor valid-after="20000101UTC",valid-before="29990431235960utc""#, true),
    (r#"auditor valid-before="200001011200UTC""#, false),
    (r#"auditor namespaces="a\"b c,hoarstone-audit""#, true),
    (r#"auditor namespaces="git, hoarstone-audit""#, false),
    (r#"aud"itor,an other""#, true),
    ("*,!other", true),
    ("!other", false),
    ("auditor,!aud*", false),
    ("aud*,!a*", false),
    ("*,!?,!??*", false),
    (r#""""#, false),
    (",", false),
    (r#"valid-before="20200101""#, false),
    (r#"Namespaces="git",valid-before="20200101""#, false),
    (r#"expiry-time="20200101""#, false),
    ("valid-before=20200101", false),
    ("cert-authority", false),
];

#[test]
fn the_options_of_a_signer_are_obeyed() {
    let fixture = Fixture::new();
    fixture.audit(0, 1, "");
    for &(line, allowed) in LINES {
        let signers = format!("{line} {} a comment\n", public_key(1));
        assert_eq!(fixture.is_audited(&signers, 1), allowed, "{line}");
    }
}

#[test]
fn a_line_that_is_not_understood_is_refused() {
    let fixture = Fixture::new();
    for (line, cause) in [
        ("auditor cert-authority", "cert-authority"),
        ("auditor no-touch-required", "no option"),
        ("auditor namespaces=git", "double quotes"),
        (r#"auditor valid-after="2000""#, "not a time"),
        (r#"auditor valid-after="20001301""#, "not a time"),
        (r#"auditor valid-after="19691231Z""#, "after 1970"),
        (r#"auditor namespaces="*",NAMESPACES="*""#, "given twice"),
        (r#"auditor namespaces="*","#, "end in a comma"),
        (r#"auditor namespaces="git"",*""#, "double quotes"),
        (r#""auditor"#, "not closed"),
        ("", "expected"),
    ] {
        let path = fixture.file("signers", &format!("\n{line} {}", public_key(1)));
        let refusal = AllowedSigners::read(&path).unwrap_err().to_string();
        assert!(refusal.contains("signers:2: ") && refusal.contains(cause), "{refusal}");
    }
}
