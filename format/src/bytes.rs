//! The one byte string of a certificate: magic number, version, frames, checksum.
//!
//! Frames carry their length, so that they can be decoded in parallel.

use crate::{Certificate, LogicStep};
use bincode::{DefaultOptions, Options};
use rayon::prelude::*;
use serde::{Serialize, de::DeserializeOwned};
use std::fmt;

pub const MAGIC: &[u8; 8] = b"\x89HCERT\r\n";
/// The latest version. All earlier ones are read too.
pub const VERSION: u32 = 2;
/// Keeps every index, and twice every term index, within 32 bits.
pub const MAX_BYTES: usize = 1 << 30;
const LOGIC_STEPS_PER_FRAME: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    Empty,
    TooLarge,
    NotACertificate,
    Version(u32),
    Checksum,
    Malformed,
}

impl Certificate {
    pub fn encode(&self) -> Vec<u8> {
        let head = (self.system, &self.variables, &self.numbers, &self.functions);
        let mut frames = Vec::from_iter(self.additions.as_ref().map(encode));
        frames.extend([encode(&head), encode(&self.terms)]);
        frames.extend([encode(&self.derivation), encode(&self.image)]);
        frames.extend(self.logic.chunks(LOGIC_STEPS_PER_FRAME).map(|steps| encode(&steps)));
        let mut bytes = [&MAGIC[..], &self.version().to_le_bytes()].concat();
        for frame in frames {
            bytes.extend(u32::try_from(frame.len()).expect("a frame is below 4 GiB").to_le_bytes());
            bytes.extend(frame);
        }
        bytes.extend(blake3::hash(&bytes).as_bytes());
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Result<Certificate, DecodeError> {
        let (version, frames, checksum) = framed(bytes)?;
        let hash = || blake3::hash(&bytes[..bytes.len().strict_sub(checksum.len())]);
        let (certificate, hash) = rayon::join(|| decode_frames(version, frames), hash);
        if hash == *checksum { certificate } else { Err(DecodeError::Checksum) }
    }
}

/// The version, the frames and the checksum of a file.
fn framed(bytes: &[u8]) -> Result<(u32, &[u8], &[u8; 32]), DecodeError> {
    if bytes.is_empty() {
        return Err(DecodeError::Empty);
    }
    let rest = bytes.strip_prefix(MAGIC).ok_or(DecodeError::NotACertificate)?;
    if bytes.len() > MAX_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (version, rest) = rest.split_first_chunk().ok_or(DecodeError::Checksum)?;
    let version = u32::from_le_bytes(*version);
    if !(1..=VERSION).contains(&version) {
        return Err(DecodeError::Version(version));
    }
    let (frames, checksum) = rest.split_last_chunk().ok_or(DecodeError::Checksum)?;
    Ok((version, frames, checksum))
}

fn decode_frames(version: u32, mut rest: &[u8]) -> Result<Certificate, DecodeError> {
    let mut frames = Vec::new();
    while !rest.is_empty() {
        let (length, tail) = rest.split_first_chunk().ok_or(DecodeError::Malformed)?;
        let length = u32::from_le_bytes(*length) as usize;
        let (frame, tail) = tail.split_at_checked(length).ok_or(DecodeError::Malformed)?;
        frames.push(frame);
        rest = tail;
    }
    let (additions, frames) = match &frames[..] {
        [additions, frames @ ..] if version > 1 => (Some(decode(additions)?), frames),
        frames => (None, frames),
    };
    let [head, terms, derivation, image, logic @ ..] = frames else {
        return Err(DecodeError::Malformed);
    };
    let (system, variables, numbers, functions) = decode(head)?;
    let (logic, (terms, (derivation, image))) = rayon::join(
        || decode_logic(logic),
        || rayon::join(|| decode(terms), || rayon::join(|| decode(derivation), || decode(image))),
    );
    let (terms, logic, derivation, image) = (terms?, logic?, derivation?, image?);
    Ok(Certificate {
        system,
        variables,
        numbers,
        functions,
        terms,
        logic,
        derivation,
        image,
        additions,
    })
}

fn decode_logic(frames: &[&[u8]]) -> Result<Vec<LogicStep>, DecodeError> {
    let mut logic = Vec::new();
    // A few frames at a time, so that the table is never in memory twice.
    for frames in frames.chunks(rayon::current_num_threads().strict_mul(4)) {
        let blocks: Result<Vec<Vec<_>>, _> = frames.par_iter().map(|frame| decode(frame)).collect();
        for block in blocks? {
            let after_full_frames = logic.len().is_multiple_of(LOGIC_STEPS_PER_FRAME);
            if !after_full_frames || !(1..=LOGIC_STEPS_PER_FRAME).contains(&block.len()) {
                return Err(DecodeError::Malformed);
            }
            logic.extend(block);
        }
    }
    Ok(logic)
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    DefaultOptions::new().serialize(value).expect("tables can be encoded")
}

fn decode<T: Serialize + DeserializeOwned>(frame: &[u8]) -> Result<T, DecodeError> {
    let size = |value: &T| DefaultOptions::new().serialized_size(value).ok();
    match DefaultOptions::new().deserialize(frame) {
        // The decoder accepts over-long integers, which would give one value two encodings.
        Ok(value) if size(&value) == Some(frame.len() as u64) => Ok(value),
        _ => Err(DecodeError::Malformed),
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => write!(f, "the file is empty; `hoarstone prove` writes certificates"),
            Self::TooLarge => write!(f, "the file is past the size limit of {MAX_BYTES} bytes"),
            Self::NotACertificate => write!(
                f,
                "this is not a certificate; if it is source text, run `hoarstone prove` on it \
                 and check the .hcert file that this writes"
            ),
            Self::Version(found) => write!(
                f,
                "the certificate has format version {found}, and this release reads versions \
                 1 to {VERSION}; install a newer Hoarstone"
            ),
            Self::Checksum => write!(f, "the checksum is wrong: the file is damaged or cut short"),
            Self::Malformed => write!(f, "the bytes are not the encoding of any certificate"),
        }
    }
}

impl std::error::Error for DecodeError {}
