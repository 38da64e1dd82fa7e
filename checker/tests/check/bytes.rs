//! Decoding, and the one byte string of a certificate.

use crate::support::*;
use DecodeError::*;

fn seal(version: u32, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = [&b"\x89HCERT\r\n"[..], &version.to_le_bytes()].concat();
    for frame in frames {
        bytes.extend((frame.len() as u32).to_le_bytes());
        bytes.extend(frame);
    }
    with_checksum(bytes)
}

pub fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(blake3::hash(&bytes).as_bytes());
    bytes
}

/// The frames of the example in `docs/format.md`, which proves `{true} skip {true}` in PR+.
fn smallest() -> Vec<Vec<u8>> {
    vec![
        vec![1, 0, 1, 4, b't', b'h', b'i', b's', 3, 1, 0, 0],
        vec![1, 3, 1],
        vec![1, 0, 0, 1, 1, b't', 0, 0, 0, 0, 1, 0, 0, 0, 0, 0],
        vec![0],
    ]
}

/// A frame of steps that conclude `true ∨ ¬true` by resolution.
fn logic_frame(steps: u16) -> Vec<u8> {
    let [low, high] = steps.to_le_bytes();
    let count = if steps < 251 { vec![low] } else { vec![251, low, high] };
    [count, [2, 0, 1, 0, 0].repeat(steps.into())].concat()
}

#[test]
fn the_documented_bytes_are_a_certificate() {
    let bytes = seal(1, &smallest());
    let checked = hoarstone_check::check(&bytes).unwrap();
    let text = "system PR+;\n\n\nclaim t:\n  { true }\n  skip\n  { true }\n";
    assert_eq!(checked.statement().text(), text);
    assert_eq!(checked.statement().digest().to_string(), blake3::hash(text.as_bytes()).to_string());
    assert_eq!(checked.certificate().encode(), bytes);
}

#[test]
fn the_documented_json_is_the_same_certificate() {
    let page = include_str!("../../../docs/format.md");
    let json = page.split("```json").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(serde_json::from_str::<Certificate>(json).unwrap().encode(), seal(1, &smallest()));
}

/// The frames of the example of version 2 in `docs/format.md`.
fn smallest_of_version_2() -> Vec<Vec<u8>> {
    let head = [
        &[1, 0, 2, 4, b't', b'h', b'i', b's', 3, 1, 1, b'g', 4, 0, 0][..],
        &[1, 1, b's', 0, 1, 1, 1, 2, 0],
    ];
    let mut frames = smallest();
    frames.splice(
        ..2,
        [vec![1, 1, b'T', 0, 0, 0, 1, 1, 0, 0, 0], head.concat(), vec![3, 3, 1, 0, 1, 9, 0, 1, 1]],
    );
    frames
}

#[test]
fn the_documented_bytes_of_version_2_are_a_certificate() {
    let bytes = seal(2, &smallest_of_version_2());
    let checked = hoarstone_check::check(&bytes).unwrap();
    assert_eq!(checked.certificate().encode(), bytes);
    let page = include_str!("../../../docs/format.md");
    let json = page.split("```json").nth(2).unwrap().split("```").next().unwrap();
    assert_eq!(serde_json::from_str(json).ok(), checked.certificate().additions);
}

#[test]
fn the_bytes_on_the_page_are_those_that_are_tested() {
    let page = include_str!("../../../docs/format.md");
    let listings = page.split("```text\n").filter(|it| it.starts_with("89 48"));
    let read = |listing: &str| {
        let lines = listing.split("(32 bytes").next().unwrap().lines();
        let byte = |word: &str| u8::from_str_radix(word, 16).ok().filter(|_| word.len() == 2);
        with_checksum(lines.flat_map(|line| line.split_whitespace().map_while(byte)).collect())
    };
    let expected = [seal(1, &smallest()), seal(2, &smallest_of_version_2())];
    assert_eq!(Vec::from_iter(listings.map(read)), expected);
}

#[test]
fn the_version_says_whether_there_is_a_frame_of_additions() {
    assert_eq!(Certificate::decode(&seal(2, &smallest())), Err(Malformed));
    assert_eq!(Certificate::decode(&seal(1, &smallest_of_version_2())), Err(Malformed));
    assert_eq!(Certificate::decode(&seal(2, &[])), Err(Malformed));
    assert_eq!(Certificate::decode(&seal(3, &smallest_of_version_2())), Err(Version(3)));
    let with = |additions: &[u8]| seal(2, &[vec![additions.to_vec()], smallest()].concat());
    let empty = hoarstone_check::check(&with(&[0; 5])).unwrap();
    assert_eq!(empty.certificate().encode(), with(&[0; 5]));
    for additions in [&[0; 4][..], &[0; 6], &[251, 0, 0, 0, 0, 0, 0], &[0, 0, 2, 0, 0]] {
        assert_eq!(Certificate::decode(&with(additions)), Err(Malformed), "{additions:?}");
    }
}

#[test]
fn classes_and_creation_are_encoded_in_the_documented_order() {
    let frame = vec![0, 0, 1, 4, 5, 6, 1, 7, 1, 1, b'C', 1, 1, 2, 1, 3];
    let decoded = Certificate::decode(&seal(2, &[vec![frame], smallest()].concat())).unwrap();
    let (above, fields) = (vec![2], vec![VariableId(3)]);
    let expected = Additions {
        creation: Some([4, 5, 6].map(VariableId)),
        class_field: Some(VariableId(7)),
        classes: vec![Class { name: "C".into(), is_abstract: true, above, fields }],
        ..Additions::default()
    };
    assert_eq!(decoded.additions, Some(expected));
}

#[test]
fn version_1_has_nothing_that_version_2_adds() {
    const NEWER: &str = "this needs format 2";
    for (text, condition) in [
        ("lambda i: int :: i", NEWER),
        ("choose i: int :: true", NEWER),
        ("a := b", NEWER),
        ("grid[0] := a", NEWER),
        ("m(a)", NEWER),
        ("x := h(0)", "real code may hold no"),
        ("x := a[0 := 1][0]", "real code may hold no"),
    ] {
        let items =
            "function h(x): int := x; local row: int -> int; procedure m(row) begin skip end";
        let mut b = Builder::new("PR+", items);
        let place = match text.contains("::") {
            true => Place::Term(b.term(text).index()),
            false => Place::Statement(Own, b.statement(text).index()),
        };
        b.additions();
        accepts(&b);
        b.0.additions = None;
        rejects(&b, place, condition);
    }
}

#[test]
fn the_added_variants_have_their_documented_numbers() {
    let mut frames = smallest_of_version_2();
    frames[2] = vec![2, 10, 2, 1, 0, 10, 3, 251, 0, 1, 0];
    let laws = (0..6).flat_map(|law| [0, 9, law]);
    frames.push([8, 0, 10, 0, 11, 1, 0].into_iter().chain(laws).collect());
    let Certificate { terms, logic, .. } = Certificate::decode(&seal(2, &frames)).unwrap();
    let binders = [(Quantifier::Lambda, Sort::INT), (Quantifier::Choice, Sort::datatype(63))];
    assert_eq!(terms, binders.map(|(kind, sort)| Term::Quantified(kind, sort, TermId(0))));
    use Law::*;
    let laws = [Selection, Distinctness, Exhaustion, SizeSign, SizeOfPart, Quotient];
    let others = [LogicRule::Beta, LogicRule::Choice([TermId(1), TermId(0)])];
    let rules = others.into_iter().chain(laws.map(LogicRule::Datatype));
    assert!(logic.into_iter().map(|step| step.rule).eq(rules));
}

#[test]
fn bytes_and_json_read_back() {
    for b in [crate::paper::find(), crate::ghosts::history("PO+"), crate::laws::parity()] {
        let certificate = b.finished().0;
        assert_eq!(Certificate::decode(&certificate.encode()).as_ref(), Ok(&certificate));
        let json = serde_json::to_string(&certificate).unwrap();
        assert_eq!(json.contains("additions"), certificate.version() == 2);
        assert_eq!(serde_json::from_str::<Certificate>(&json).unwrap(), certificate);
    }
}

#[test]
fn any_damage_is_noticed() {
    let bytes = seal(1, &smallest());
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1;
        let (damaged, cut) = match at {
            0 => (NotACertificate, Empty),
            1..8 => (NotACertificate, NotACertificate),
            8..12 => (Version(1 ^ 1 << (8 * (at - 8))), Checksum),
            _ => (Checksum, Checksum),
        };
        assert_eq!(Certificate::decode(&flipped), Err(damaged));
        assert_eq!(Certificate::decode(&bytes[..at]), Err(cut));
    }
    assert_eq!(Certificate::decode(&[&bytes[..], &[0]].concat()), Err(Checksum));
}

#[test]
fn a_value_has_one_encoding() {
    let huge = [253, 255, 255, 255, 255, 255, 255, 255, 127];
    for (what, terms) in [
        ("an over-long count", &[251, 1, 0, 3, 1][..]),
        ("an over-long variant", &[1, 252, 3, 0, 0, 0, 1]),
        ("a byte left over", &[1, 3, 1, 0]),
        ("a byte missing", &[1, 3]),
        ("a truth value of 2", &[1, 3, 2]),
        ("an unknown variant", &[1, 99]),
        ("an index past 32 bits", &[1, 0, 253, 0, 0, 0, 0, 1, 0, 0, 0]),
        ("a count past the file", &huge),
        ("an empty frame", &[]),
    ] {
        let mut frames = smallest();
        frames[1] = terms.to_vec();
        assert_eq!(Certificate::decode(&seal(1, &frames)), Err(Malformed), "{what}");
    }
    let mut frames = smallest();
    frames[0][4] = 0xff;
    assert_eq!(Certificate::decode(&seal(1, &frames)), Err(Malformed), "a name that is no UTF-8");
}

#[test]
fn frames_fill_the_file() {
    assert_eq!(Certificate::decode(&seal(1, &smallest()[..3])), Err(Malformed));
    let bytes = seal(1, &smallest());
    for tail in [&[0][..], &[9, 0, 0, 0, 1], &[255; 4]] {
        let longer = with_checksum([&bytes[..bytes.len() - 32], tail].concat());
        assert_eq!(Certificate::decode(&longer), Err(Malformed));
    }
}

#[test]
fn logic_steps_come_in_full_frames() {
    let file = |sizes: &[u16]| {
        seal(1, &[smallest(), sizes.iter().copied().map(logic_frame).collect()].concat())
    };
    for sizes in [&[1][..], &[4096], &[4096, 1]] {
        assert_eq!(
            hoarstone_check::check(&file(sizes)).unwrap().certificate().encode(),
            file(sizes)
        );
    }
    for sizes in [&[0][..], &[1, 1], &[4097], &[4096, 0]] {
        assert_eq!(Certificate::decode(&file(sizes)), Err(Malformed), "{sizes:?}");
    }
}

#[test]
fn a_file_past_the_size_limit_is_not_read() {
    // Pages of zeros that are never touched cost nothing.
    let mut bytes = vec![0; (1 << 30) + 1];
    bytes[..8].copy_from_slice(MAGIC);
    assert_eq!(Certificate::decode(&bytes), Err(TooLarge));
    assert_eq!(Certificate::decode(&bytes[..1 << 30]), Err(Version(0)));
}
