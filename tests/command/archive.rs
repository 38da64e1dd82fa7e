//! `hoarstone archive`, and the archive of the examples. `archive/tests` forges records.

#[cfg(unix)]
mod agent;

use crate::workspace::{Workspace, arguments, repository};
use hoarstone_format::Certificate;
use serde_json::Value;
use ssh_key::{Cipher, Kdf, LineEnding, PrivateKey, private::Ed25519Keypair};
use std::{fs, process::Stdio};

const HOSTILE: &str = "\u{1b}[2J\u{9b}\"\n<b>";

/// An archive `a` that holds `add.hcert` with its source, and that entry's id.
fn archive_of_add() -> (Workspace, String) {
    let space = Workspace::new();
    space.prove("core/add");
    let id = space.run(0, &["archive", "add", "a", "add.hcert", "--source", "add.hoare"]);
    (space, id.trim_end().into())
}

fn json(space: &Workspace, arguments: &[&str]) -> Value {
    serde_json::from_str(&space.run(0, &[&["archive"], arguments, &["--json"]].concat())).unwrap()
}

/// Writes `key`, `locked` with the passphrase `secret`, and `signers`, which allows the second.
fn write_keys(space: &Workspace) {
    let [key, other] = [1, 2].map(|seed| PrivateKey::from(Ed25519Keypair::from_seed(&[seed; 32])));
    let kdf = Kdf::Bcrypt { salt: vec![7; 16], rounds: 1 };
    let locked = other.encrypt_with(Cipher::Aes256Ctr, kdf, 0, "secret").unwrap();
    for (name, key) in [("key", key), ("locked", locked)] {
        fs::write(space.path(name), key.to_openssh(LineEnding::LF).unwrap()).unwrap();
    }
    let line = format!("auditor {}", other.public_key().to_openssh().unwrap());
    fs::write(space.path("signers"), line).unwrap();
}

#[test]
fn what_is_added_can_be_listed_shown_and_taken_out() {
    let (space, id) = archive_of_add();
    assert_eq!(space.run(0, &["archive", "add", "a", "add.hcert"]).trim_end(), id);
    let digest = json(&space, &["list", "a"])["digest"].as_str().unwrap().to_owned();
    assert!(space.run(0, &["check", "add.hcert"]).contains(&digest));
    assert_eq!(
        space.run(0, &["archive", "list", "a"]),
        format!("{id}  SPO+  0 audits  add.hoare: add, adds_three  statement {digest}\n")
    );
    assert!(space.run(0, &["archive", "show", "a", &id[..4]]).contains("method add(x)"));
    assert_eq!(json(&space, &["list", "a"])["claims"][1]["name"], "adds_three");
    space.run(0, &["archive", "get", "a", &id[..4], "-o", "out.hcert", "--source", "out.hoare"]);
    for extension in ["hcert", "hoare"] {
        let read = |stem| fs::read(space.path(stem).with_extension(extension)).unwrap();
        assert_eq!(read("out"), read("add"));
    }
}

#[test]
fn only_a_valid_certificate_and_its_own_source_are_stored() {
    let space = Workspace::new();
    space.prove("core/add");
    space.prove("statements/aliasing");
    let refusal = space.run(1, &["archive", "add", "a", "add.hcert", "--source", "aliasing.hoare"]);
    assert!(refusal.contains("add.hcert: aliasing.hoare is not proved as it stands now"));
    assert!(space.run(1, &["archive", "add", "a", "add.hoare"]).contains("not a certificate"));
    assert!(!space.path("a").exists());
    space.run(2, &["archive", "add", "a", "missing.hcert", "aliasing.hcert"]);
    space.run(0, &["prove", "add.hoare", "--correctness", "total"]);
    space.run(
        0,
        &["archive", "add", "a", "add.hcert", "--source", "add.hoare", "--correctness", "total"],
    );
    assert_eq!(json(&space, &["verify", "a"])["certificates"], 2);
}

#[test]
fn only_an_allowed_signer_satisfies_the_verifier() {
    let (space, id) = archive_of_add();
    write_keys(&space);
    let verify =
        ["archive", "verify", "a", "--require-audits", "1", "--allowed-signers", "signers"];
    assert!(space.run(2, &verify[..5]).contains("needs --allowed-signers"));
    space.run(0, &["archive", "audit", "a", &id, "--key", "key"]);
    assert!(space.run(1, &verify).contains(&format!("{id}.hcert: audited by 0 of the 1")));
    for (passphrase, status) in [("guess\n", 2), ("secret\n", 0)] {
        let audit = space.command(&["archive", "audit", "a", &id, "--key", "locked"]);
        assert_cmd::Command::from_std(audit).write_stdin(passphrase).assert().code(status);
    }
    assert!(space.run(0, &verify).contains("2 audits (1 by allowed signers)"));
}

/// Runs `hoarstone archive` with the words of the line.
#[track_caller]
fn archive(space: &Workspace, status: i32, line: &str) -> String {
    space.run(status, &arguments(&format!("hoarstone archive {line}")))
}

/// Proves the text as `name.hoare`, stores both in the archive `a`, and gives the id.
fn store(space: &Workspace, name: &str, text: &str) -> String {
    space.write(&format!("{name}.hoare"), text);
    space.run(0, &["prove", &format!("{name}.hoare")]);
    archive(space, 0, &format!("add a {name}.hcert --source {name}.hoare")).trim_end().into()
}

/// A workspace in which `signers` allows `key` as `alice`.
fn space_with_auditor() -> Workspace {
    let space = Workspace::new();
    write_keys(&space);
    let key = PrivateKey::from(Ed25519Keypair::from_seed(&[1; 32])).public_key().to_openssh();
    space.write("key.pub", key.as_ref().unwrap());
    space.write("signers", format!("alice {}", key.unwrap()));
    space
}

const VERIFY: &str = "verify a --allowed-signers signers --require-audits 1";
const PLAIN: &str = "var x: int; theorem t: { x > 0 } x := x + 1; x := x + 1 { x > 2 }";

fn hinted() -> String {
    PLAIN.replace("1; x", "1; assert x > 1; x")
}

#[test]
fn an_audit_follows_its_statement_if_asked() {
    let space = space_with_auditor();
    let (first, second) = (store(&space, "p", PLAIN), store(&space, "p", &hinted()));
    archive(&space, 0, &format!("audit a {first} --key key"));
    assert!(archive(&space, 1, VERIFY).contains(&format!("{second}.hcert: audited by 0")));
    archive(&space, 0, &format!("{VERIFY} --by-statement"));
    // One person who signs both is still one.
    archive(&space, 0, &format!("audit a {second} --key key"));
    archive(&space, 1, "verify a --allowed-signers signers --require-audits 2 --by-statement");
    let weaker = store(&space, "p", &PLAIN.replace("> 2", "> 1"));
    let refusal = archive(&space, 1, &format!("{VERIFY} --by-statement"));
    assert!(refusal.contains("1 fault") && refusal.contains(&weaker));
}

#[test]
fn a_withdrawal_takes_back_all_audits_of_the_statement_by_its_key() {
    let space = space_with_auditor();
    let ids = [PLAIN, &hinted(), &PLAIN.replace("> 2", "> 1")].map(|it| store(&space, "p", it));
    for id in &ids {
        archive(&space, 0, &format!("audit a {id} --key key --date 2025-01-02"));
    }
    let withdraw = format!("withdraw a {} --key key --note wrong", ids[0]);
    assert_eq!(archive(&space, 0, &withdraw).lines().count(), 2);
    let refusal = archive(&space, 1, &format!("{VERIFY} --by-statement"));
    assert!(refusal.contains("2 faults") && refusal.contains("an audit was withdrawn"));
    assert!(!refusal.contains(&ids[2]));
    let shown = json(&space, &["show", "a", &ids[1]]);
    assert_eq!(shown["audits"], serde_json::json!([]));
    assert_eq!(shown["withdrawn_audits"][0]["date"], "2025-01-02T00:00:00Z");
    assert_eq!(shown["withdrawn_audits"][0]["withdrawal"]["note"], "wrong");
    assert!(archive(&space, 2, &withdraw).contains("has no audit of this statement"));
    archive(&space, 0, &format!("audit a {} --key key", ids[1]));
    archive(&space, 0, &format!("{VERIFY} --by-statement"));
}

#[test]
fn the_status_of_a_source_follows_its_statement() {
    let space = space_with_auditor();
    let status = |code, flags: &str| -> Value {
        let line = format!("status a p.hoare --allowed-signers signers --json {flags}");
        serde_json::from_str(archive(&space, code, &line).lines().next().unwrap()).unwrap()
    };
    store(&space, "other", &PLAIN.replace("> 2", "> 0"));
    space.write("p.hoare", PLAIN);
    assert_eq!(status(1, "--require-audits 0")["verdict"], "new");
    let first = store(&space, "p", PLAIN);
    assert_eq!(status(1, "")["verdict"], "archived");
    assert_eq!(status(0, "--require-audits 0")["verdict"], "archived");
    archive(&space, 0, &format!("audit a {first} --key key"));
    space.write("p.hoare", hinted());
    assert_eq!(status(0, "")["audits"][0]["signer"], "alice");
    status(1, "--require-audits 2");
    status(1, "--revoked-keys key.pub");
    space.write("p.hoare", PLAIN.replace("> 2", "> 1"));
    let changed = status(1, "");
    assert_eq!(
        (&changed["verdict"], &changed["last_audited"]["id"]),
        (&"changed".into(), &first.into())
    );
    assert_eq!(changed["last_audited"]["difference"]["claims"][0]["status"], "changed");
    space.write("p.hoare", "theorem");
    assert_eq!(status(2, "")["verdict"], "unreadable");
    space.write("p.hoare", PLAIN);
    assert!(archive(&space, 0, "status a p.hoare").contains("an audit by any key counts"));
    archive(&space, 1, "status a p.hoare other.hoare");
    space.write("a/audits/stray", "");
    assert_eq!(status(1, "")["verdict"], "audited");
}

#[test]
fn a_source_is_compared_with_the_one_that_an_allowed_signer_audited_last() {
    let space = space_with_auditor();
    let ids = ["> 2", "> 1", "> 0"].map(|bound| store(&space, "p", &PLAIN.replace("> 2", bound)));
    let stranger = PrivateKey::from(Ed25519Keypair::from_seed(&[9; 32]));
    space.write("stranger", stranger.to_openssh(LineEnding::LF).unwrap());
    archive(&space, 0, &format!("audit a {} --key stranger --date 2025-12-01", ids[2]));
    space.write("p.hoare", PLAIN.replace("> 2", "> -1"));
    for (month, id) in [(1, &ids[0]), (2, &ids[1]), (3, &ids[0])] {
        archive(&space, 0, &format!("audit a {id} --key key --date 2025-0{month}-01"));
        let status = archive(&space, 1, "status a p.hoare --allowed-signers signers");
        assert!(status.contains(&format!("changes since {}", &id[..16])), "{status}");
    }
}

#[test]
fn a_claim_about_another_class_is_not_audited_though_its_digest_is() {
    let space = space_with_auditor();
    let text = "class Admin end var o: object; theorem t: { o is Admin } skip { o != null }";
    archive(&space, 0, &format!("audit a {} --key key", store(&space, "p", text)));
    let status = "status a p.hoare --allowed-signers signers";
    archive(&space, 0, status);
    let id = store(&space, "p", &text.replace("Admin", "Guest"));
    archive(&space, 0, &format!("{VERIFY} --by-statement"));
    assert!(archive(&space, 1, status).contains("+  { o is Guest }"));
    archive(&space, 0, &format!("audit a {id} --key key"));
    archive(&space, 0, status);
}

/// The ids in the page are hashes of certificates, which change with the prover. So each stands
/// for the id that is printed in its place.
#[test]
fn the_manual_walks_from_a_first_audit_to_a_second() {
    let space = space_with_auditor();
    fs::rename(space.path("key"), space.path("alice_key")).unwrap();
    fs::rename(space.path("signers"), space.path("allowed_signers")).unwrap();
    let page = fs::read_to_string(repository("docs/archive.md")).unwrap().replace('\r', "");
    let (mut ids, mut statuses) = (Vec::<(String, String)>::new(), Vec::new());
    for (heading, body) in page.split("```").skip(1).step_by(2).flat_map(|it| it.split_once('\n')) {
        if let Some(file) = heading.strip_prefix("hoare ") {
            space.write(file, body);
        }
        for exchange in body.split("$ ").skip(1).filter(|_| heading == "console") {
            let (line, written) = exchange.split_once('\n').unwrap();
            let line = ids.iter().fold(line.to_owned(), |line, (id, real)| line.replace(id, real));
            let output = space.command(&arguments(&line)).output().unwrap();
            let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            if line.starts_with("hoarstone archive add") {
                ids.push((written[..8].into(), printed[..8].into()));
            }
            assert!(masked(written) == masked(&printed), "$ {line}\n{printed}");
            statuses.extend(output.status.code().filter(|_| line.contains("archive status")));
        }
    }
    assert_eq!((ids.len(), statuses), (2, vec![0, 1, 0]));
}

/// Without what differs from run to run: hashes, which the page may cut short, and dates.
fn masked(text: &str) -> String {
    let varies = |word: &str| {
        let is_hash = word.split(|it: char| !it.is_ascii_hexdigit()).any(|run| run.len() >= 8);
        is_hash || word.starts_with("20") && word.contains('T')
    };
    text.split_inclusive([' ', '\n']).map(|word| if varies(word) { "# " } else { word }).collect()
}

#[test]
fn a_revoked_key_does_not_count() {
    let space = space_with_auditor();
    archive(&space, 0, &format!("audit a {} --key key", store(&space, "p", PLAIN)));
    archive(&space, 0, VERIFY);
    let refusal = archive(&space, 1, &format!("{VERIFY} --revoked-keys key.pub"));
    assert!(refusal.contains("the key is revoked") && refusal.contains("1 by revoked keys"));
    archive(&space, 2, &format!("{VERIFY} --revoked-keys missing"));
}

#[test]
fn a_source_keeps_the_files_that_it_imports() {
    let space = Workspace::new();
    ["work/app/parts", "work/lib"]
        .iter()
        .for_each(|it| fs::create_dir_all(space.path(it)).unwrap());
    space.write("work/lib/x.hoare", "var x: int;");
    space.write("work/app/parts/y.hoare", r#"import "../../lib/x.hoare"; var y: int;"#);
    let main = r#"import "parts/y.hoare"; theorem t: { true } x := y { x = y }"#;
    let id = store(&space, "work/app/main", main);
    let imports = &json(&space, &["show", "a", &id])["sources"][0]["imports"];
    assert_eq!(*imports, serde_json::json!(["app/parts/y.hoare", "lib/x.hoare"]));
    fs::remove_dir_all(space.path("work")).unwrap();
    let get = format!("get a {id} -o out.hcert --sources out");
    archive(&space, 0, &get);
    space.run(0, &["check", "out.hcert", "--source", "out/app/main.hoare"]);
    assert!(archive(&space, 2, &get).contains("holds other files"));
}

#[test]
fn no_stored_path_leads_out_of_the_folder() {
    use hoarstone_archive::{Archive, Import, Source};
    let (space, id) = archive_of_add();
    let opened = Archive::open(&space.path("a")).unwrap();
    let entry = opened.contents().unwrap().find(&id).unwrap();
    for path in ["../escaped", space.path("escaped").to_str().unwrap(), ".git/config", "m", ""] {
        fs::remove_dir_all(space.path("a/sources")).unwrap();
        let imports = vec![Import { path: path.into(), text: String::new() }];
        let source = Source { name: "m".into(), imports, ..Source::default() };
        opened.add_source(&entry.id, &source).unwrap();
        let refusal = archive(&space, 1, &format!("get a {id} -o out.hcert --sources out"));
        assert!(refusal.contains("may not be written to"));
        assert!(!space.path("escaped").exists() && !space.path("out").exists());
    }
}

#[test]
fn every_command_names_a_damaged_entry_and_the_head_a_removed_one() {
    let (space, id) = archive_of_add();
    write_keys(&space);
    let head = json(&space, &["verify", "a"])["head"].as_str().unwrap().to_owned();
    space.run(0, &["archive", "verify", "a", "--head", &head]);
    fs::remove_dir_all(space.path("a/sources")).unwrap();
    assert!(space.run(1, &["archive", "verify", "a", "--head", &head]).contains("removed"));
    let file = format!("certificates/{id}.hcert");
    fs::write(space.path("a").join(&file), "damage").unwrap();
    for command in [
        &["verify", "a"][..],
        &["list", "a"],
        &["show", "a", &id],
        &["get", "a", &id, "-o", "out"],
        &["audit", "a", &id, "--key", "key"],
    ] {
        assert!(space.run(1, &[&["archive"], command].concat()).contains(&file));
    }
    assert!(!space.path("out").exists() && !space.path("a/audits").exists());
}

#[test]
#[cfg(unix)]
fn hostile_notes_and_names_stay_text() {
    let (space, id) = archive_of_add();
    write_keys(&space);
    fs::copy(space.path("add.hoare"), space.path(HOSTILE)).unwrap();
    space.run(0, &["archive", "add", "a", "add.hcert", "--source", HOSTILE]);
    space.run(0, &["archive", "audit", "a", &id, "--key", "key", "--note", HOSTILE]);
    let escaped = r#"\u{1b}[2J\u{9b}"\n<b>"#;
    assert_eq!(space.run(0, &["archive", "show", "a", &id]).matches(escaped).count(), 2);
    assert!(space.run(0, &["archive", "list", "a"]).contains(escaped));
    assert_eq!(json(&space, &["show", "a", &id])["audits"][0]["note"], HOSTILE);
    fs::write(space.path("a/audits").join(HOSTILE), "").unwrap();
    assert!(space.run(1, &["archive", "verify", "a", "--json"]).contains(escaped));
}

#[test]
fn killed_and_concurrent_writers_lose_and_corrupt_nothing() {
    let (space, _) = archive_of_add();
    let mut certificate = Certificate::decode(&fs::read(space.path("add.hcert")).unwrap()).unwrap();
    let names: Vec<_> = (0..120).map(|number| format!("copy{number}")).collect();
    for name in &names {
        certificate.derivation.claims[0].name = name.clone();
        certificate.image.as_mut().unwrap().derivation.claims[0].name = name.clone();
        fs::write(space.path(name), certificate.encode()).unwrap();
    }
    let start = |names: &[String]| {
        space.command(&["archive", "add", "a"]).args(names).stdout(Stdio::null()).spawn().unwrap()
    };
    let stored = || fs::read_dir(space.path("a/certificates")).unwrap().count();
    for _ in 0..5 {
        let (before, mut writer) = (stored(), start(&names));
        while stored() < before + 3 && writer.try_wait().unwrap().is_none() {}
        writer.kill().and_then(|()| writer.wait()).unwrap();
        assert_eq!(json(&space, &["verify", "a"])["certificates"], stored());
    }
    let writers = [start(&names[..80]), start(&names[40..]), start(&names)];
    assert!(writers.into_iter().all(|mut writer| writer.wait().unwrap().success()));
    assert_eq!(json(&space, &["verify", "a"])["certificates"], 121);
}

#[test]
fn the_archive_of_the_examples_is_valid() {
    let verdict = json(&Workspace::new(), &["verify", repository("certs").to_str().unwrap()]);
    assert_eq!((&verdict["audits"], &verdict["sources"]), (&0.into(), &verdict["certificates"]));
}

#[test]
fn the_archive_proves_every_example_as_it_stands() {
    let archive = hoarstone_archive::Archive::open(&repository("certs")).unwrap();
    let space = Workspace::new();
    let paths = crate::program::paths("examples").into_iter().map(|path| repository(&path));
    let examples: Vec<_> = paths.map(|path| (fs::read_to_string(&path).unwrap(), path)).collect();
    let stored = archive.contents().unwrap().check_each(|entry| {
        let certificate = repository(&format!("certs/certificates/{}.hcert", entry.id));
        // The example is read in its place, beside what it imports.
        let example = examples.iter().find(|(text, _)| *text == entry.sources[0].text);
        let (_, path) =
            example.unwrap_or_else(|| panic!("{} is stale; run certs/rebuild", entry.id));
        space.run(0, &["check", certificate.to_str().unwrap(), "--source", path.to_str().unwrap()]);
        path
    });
    for (_, path) in &examples {
        assert!(stored.contains(&path), "{} is not in certs/; run certs/rebuild", path.display());
    }
}

#[test]
fn a_source_is_stored_only_under_the_correctness_that_it_asks_for() {
    let space = Workspace::new();
    let endless = "correctness total; theorem t: { true } while true do skip od { false }";
    fs::write(space.path("t.hoare"), endless).unwrap();
    space.run(0, &["prove", "--correctness", "partial", "t.hoare"]);
    let add = ["archive", "add", "a", "t.hcert", "--source", "t.hoare"];
    assert!(space.run(1, &add).contains("accept that with --correctness partial"));
    assert!(!space.path("a").exists());
    space.run(0, &[&add[..], &["--correctness", "partial"]].concat());
}

#[test]
fn no_file_of_the_user_is_taken_over() {
    let (space, id) = archive_of_add();
    assert!(space.run(2, &["archive", "add", ".", "add.hcert"]).contains("holds other files"));
    assert!(!space.path(".gitattributes").exists());
    let output = space.run(2, &["archive", "get", "a", &id, "-o", "out", "--source", "./out"]);
    assert!(output.contains("need different files") && !space.path("out").exists());
}

#[test]
fn an_entry_is_shown_with_a_note_on_its_whole_fields() {
    let space = Workspace::new();
    let source = "field f: int; field g: int; field h: int; var o: object;
        theorem t: { o != null } o.f := o.g + 1; o.h := 0 { *.f != *.g }";
    fs::write(space.path("t.hoare"), source).unwrap();
    space.run(0, &["prove", "t.hoare"]);
    let id = space.run(0, &["archive", "add", "a", "t.hcert"]);
    let shown = json(&space, &["show", "a", id.trim()]);
    assert_eq!(shown["whole_fields"], serde_json::json!(["f", "g"]));
    let note = format!("{}\nnote: whole fields: f, g.", shown["digest"].as_str().unwrap());
    assert!(space.run(0, &["archive", "show", "a", id.trim()]).contains(&note));
    assert!(space.run(0, &["check", "t.hcert"]).contains(&note));
}

#[test]
fn a_line_that_admits_nobody_is_named() {
    let (space, id) = archive_of_add();
    write_keys(&space);
    space.run(0, &["archive", "audit", "a", &id, "--key", "key"]);
    let key = PrivateKey::from(Ed25519Keypair::from_seed(&[1; 32])).public_key().to_openssh();
    fs::write(space.path("signers"), format!("valid-before=\"20200101\" {}", key.unwrap()))
        .unwrap();
    let verify =
        ["archive", "verify", "a", "--require-audits", "1", "--allowed-signers", "signers"];
    assert!(space.run(1, &verify).contains("warning: signers:1: this line admits nobody"));
}

#[test]
#[cfg(unix)]
fn a_record_that_cannot_be_read_has_status_2() {
    use std::os::unix::{fs::PermissionsExt, process::CommandExt};
    let (space, id) = archive_of_add();
    let set_mode =
        |path, mode| fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    let record = space.path(&format!("a/certificates/{id}.hcert"));
    set_mode(record.clone(), 0);
    // Permissions do not stop the superuser, so then another user runs a copy of the command.
    let mut program = std::path::PathBuf::from(env!("CARGO_BIN_EXE_hoarstone"));
    let is_superuser = fs::read(record).is_ok();
    if is_superuser {
        set_mode(space.path("."), 0o755);
        assert!(
            std::process::Command::new("cp")
                .arg(&program)
                .arg(space.path("."))
                .status()
                .unwrap()
                .success()
        );
        program = space.path("hoarstone");
    }
    for arguments in [&["verify", "a", "--json"][..], &["list", "a"], &["show", "a", &id]] {
        let mut command = std::process::Command::new(&program);
        if is_superuser {
            command.uid(65534);
        }
        let output =
            command.arg("archive").args(arguments).current_dir(space.path(".")).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(2), "{text}");
        assert!(
            text.contains(".hcert: the file cannot be read") && !text.contains("rejected"),
            "{text}"
        );
    }
}
