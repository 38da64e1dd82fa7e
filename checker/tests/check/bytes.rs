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

#[test]
fn bytes_and_json_read_back() {
    let certificate = crate::paper::find().finished().0;
    assert_eq!(Certificate::decode(&certificate.encode()).as_ref(), Ok(&certificate));
    let json = serde_json::to_string(&certificate).unwrap();
    assert_eq!(serde_json::from_str::<Certificate>(&json).unwrap(), certificate);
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
