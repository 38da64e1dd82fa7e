use crate::*;

#[test]
fn adding_twice_changes_nothing() {
    let fixture = Fixture::new();
    let before = fixture.verify();
    assert_eq!((before.certificates, before.sources, before.faults.len()), (2, 1, 0));
    assert_eq!(fixture.archive.add(&checked("a")).unwrap(), fixture.ids[0]);
    fixture.archive.add_source(&fixture.ids[0], &fixture.entry(0).sources[0]).unwrap();
    assert_eq!(fixture.verify().head, before.head);
}

#[test]
fn the_layout_is_the_documented_one() {
    let fixture = Fixture::new();
    let [a, b] = ["a", "b"].map(|name| Digest::of(&certificate(name, true).encode()));
    let source = format!("hoarstone source 1\ncertificate: {a}\nname: \"a.hoare\"\n\na\n");
    let mut paths = [
        format!("certificates/{a}.hcert\n"),
        format!("certificates/{b}.hcert\n"),
        format!("sources/{a}.{}.source\n", Digest::of(source.as_bytes())),
    ];
    paths.sort();
    assert!(paths.iter().all(|path| fixture.root().join(path.trim_end()).is_file()));
    assert_eq!(fixture.verify().head, Digest::of(paths.concat().as_bytes()));
}

#[test]
fn a_changed_byte_in_any_record_is_named() {
    let fixture = Fixture::new();
    fixture.audit(0, 1, "");
    let mut tried = 0;
    for directory in ["certificates", "sources", "audits"] {
        for file in fs::read_dir(fixture.root().join(directory)).unwrap().map(Result::unwrap) {
            let whole = fs::read(file.path()).unwrap();
            let mut changed = whole.clone();
            changed[whole.len() / 2] ^= 1;
            fs::write(file.path(), changed).unwrap();
            fixture
                .assert_only_fault(&format!("{directory}/{}", file.file_name().display()), "hash");
            fs::write(file.path(), whole).unwrap();
            tried += 1;
        }
    }
    assert_eq!(tried, 4);
}

#[test]
fn another_layout_is_refused() {
    let fixture = Fixture::new();
    fs::write(fixture.root().join("hoarstone-archive"), "hoarstone archive 2\n").unwrap();
    assert!(matches!(Archive::open(&fixture.root()), Err(Error::Damaged(_))));
    assert!(matches!(Archive::create(&fixture.root()), Err(Error::Damaged(_))));
    assert!(matches!(Archive::open(fixture.directory.path()), Err(Error::Input(_))));
}

#[test]
fn a_false_certificate_under_its_true_hash_is_rejected() {
    let (fixture, bytes) = (Fixture::new(), certificate("c", false).encode());
    let name = format!("certificates/{}.hcert", Digest::of(&bytes));
    fs::write(fixture.root().join(&name), bytes).unwrap();
    fixture.assert_only_fault(&name, "rejected");
}

#[test]
fn a_source_moved_to_another_entry_is_named() {
    let fixture = Fixture::new();
    let file = fs::read_dir(fixture.root().join("sources")).unwrap().next().unwrap().unwrap();
    let moved = fixture.forge("source", 1, &fs::read_to_string(file.path()).unwrap());
    fixture.assert_only_fault(&moved, "does not belong");
}

#[test]
fn a_removal_is_noticed() {
    let fixture = Fixture::new();
    let head = fixture.verify().head;
    let [with_source, alone] = fixture.ids.each_ref().map(|id| format!("certificates/{id}.hcert"));
    fs::remove_file(fixture.root().join(alone)).unwrap();
    assert_ne!(fixture.verify().head, head);
    fs::remove_file(fixture.root().join(&with_source)).unwrap();
    fixture.assert_only_fault(&with_source, "missing");
}

#[test]
fn adding_again_repairs_a_damaged_certificate() {
    let fixture = Fixture::new();
    fs::write(fixture.root().join(format!("certificates/{}.hcert", fixture.ids[0])), "").unwrap();
    assert!(fixture.entry(0).checked().is_err());
    fixture.archive.add(&checked("a")).unwrap();
    assert_eq!(fixture.verify().faults, []);
}

#[test]
fn only_records_may_stand_among_the_records() {
    let fixture = Fixture::new();
    fs::write(fixture.root().join("README.md"), "").unwrap();
    fs::write(fixture.root().join(".incoming/left-by-a-killed-writer"), "").unwrap();
    fs::write(fixture.root().join("sources/notes.txt"), "").unwrap();
    fixture.assert_only_fault("sources/notes.txt", "not the name of a record");
    fs::remove_file(fixture.root().join("sources/notes.txt")).unwrap();
    let name = format!("certificates/{}.hcert", "0".repeat(64));
    fs::create_dir(fixture.root().join(&name)).unwrap();
    fixture.assert_only_fault(&name, "plain file");
}

#[test]
fn an_id_may_be_any_unique_prefix() {
    let fixture = Fixture::new();
    // Of 17 ids, two share their first digit.
    let ids = (0..17).map(|n| fixture.archive.add(&checked(&format!("t{n}"))).unwrap());
    let mut ids: Vec<_> = ids.collect();
    ids.sort();
    let shared = ids.windows(2).find(|pair| pair[0].as_str()[..1] == pair[1].as_str()[..1]);
    let id = &shared.unwrap()[0];
    let contents = fixture.archive.contents().unwrap();
    assert_eq!(contents.find(&id.as_str()[..10].to_uppercase()).unwrap().id, *id);
    for (prefix, cause) in [(&id.as_str()[..1], "more digits"), ("../x", "no entry"), ("", "empty")]
    {
        assert!(contents.find(prefix).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn writers_at_once_lose_nothing_and_a_reader_sees_no_fault() {
    let directory = tempfile::tempdir().unwrap();
    let root = directory.path().join("new/archive");
    let write = |writer: usize| {
        let archive = Archive::create(&root).unwrap();
        for number in writer * 5..writer * 5 + 10 {
            let id = archive.add(&checked(&format!("t{number}"))).unwrap();
            archive
                .add_source(
                    &id,
                    &Source { name: "t".into(), text: "t".into(), ..Source::default() },
                )
                .unwrap();
            assert_eq!(archive.contents().unwrap().verify(&Policy::default(), || ()).faults, []);
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|writer| drop(scope.spawn(move || write(writer)))));
    let all = Archive::open(&root).unwrap().contents().unwrap().verify(&Policy::default(), || ());
    assert_eq!((all.certificates, all.sources), (25, 25));
}

#[test]
fn what_file_managers_leave_behind_is_no_fault() {
    let fixture = Fixture::new();
    let (head, fresh) = (fixture.verify().head, fixture.directory.path().join("fresh"));
    fs::create_dir(&fresh).unwrap();
    let shadow = format!("._{}.hcert", fixture.ids[0]);
    for name in [".DS_Store", "Thumbs.db", "Desktop.ini", &shadow] {
        for directory in
            [&fixture.root().join("certificates"), &fixture.root().join("sources"), &fresh]
        {
            fs::write(directory.join(name), "x").unwrap();
        }
    }
    assert_eq!((fixture.verify().faults, fixture.verify().head), (vec![], head));
    Archive::create(&fresh).unwrap();
}

#[test]
fn a_record_that_cannot_be_read_is_not_called_damaged() {
    let fixture = Fixture::new();
    // Permissions do not stop the superuser, so the files go away after they were listed.
    let contents = fixture.archive.contents().unwrap();
    let entry = || contents.find(fixture.ids[0].as_str()).unwrap();
    fs::remove_dir_all(fixture.root().join("sources")).unwrap();
    assert!(matches!(entry().first_source(), Err(Error::Input(_))));
    fs::remove_dir_all(fixture.root().join("certificates")).unwrap();
    assert!(matches!(entry().checked(), Err(Error::Input(_))));
    let faults = contents.verify(&Policy::default(), || ()).faults;
    assert!(faults.len() == 3 && faults.iter().all(|fault| fault.is_unreadable), "{faults:?}");
}
