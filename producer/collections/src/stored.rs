//! The file `collections.proved`: a table of the laws, and then a certificate with all the proofs.

use bincode::Options;
use hoarstone_format::{Certificate, Digest, FunctionId, LogicId, TermId};
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

pub struct Stored {
    pub table: Table,
    pub proofs: Certificate,
}

/// Its indices are those of the certificate.
#[derive(Serialize, Deserialize)]
pub struct Table {
    /// The digest of the source that was proved.
    pub source: String,
    /// For each function, what its measure and its proof of termination mention.
    pub terminations: Vec<Needs>,
    pub laws: Vec<Law>,
}

#[derive(Serialize, Deserialize)]
pub struct Law {
    pub name: String,
    pub formula: TermId,
    /// They stand where the body of the formula's leading quantifiers does. An extensionality has none.
    pub triggers: Vec<Vec<TermId>>,
    pub proof: LogicId,
    pub needs: Needs,
}

/// What a proof mentions, so that linking need not read it.
#[derive(Default, Serialize, Deserialize)]
pub struct Needs {
    pub functions: Vec<FunctionId>,
    pub datatypes: Vec<usize>,
}

fn options() -> impl Options {
    bincode::DefaultOptions::new()
}

impl Stored {
    pub fn built_in() -> &'static Stored {
        static STORED: OnceLock<Stored> = OnceLock::new();
        STORED.get().unwrap_or_else(|| {
            // Decoding lends its thread to other tasks, which may come here too, so it holds no lock.
            let stored = Stored::decode(include_bytes!("../collections.proved"));
            STORED.get_or_init(|| stored.expect("a test reads the stored library"))
        })
    }

    fn decode(mut bytes: &[u8]) -> Option<Stored> {
        let table = options().deserialize_from(&mut bytes).ok()?;
        Some(Stored { table, proofs: Certificate::decode(bytes).ok()? })
    }

    pub fn encode(&self) -> Vec<u8> {
        let table = options().serialize(&self.table).expect("a table is plain data");
        [table, self.proofs.encode()].concat()
    }

    /// What [`Table::source`] is for this text.
    pub fn digest_of(source: &str) -> String {
        Digest::of(source.as_bytes()).to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::Stored;
    use hoarstone_format::Literal;

    #[test]
    fn the_proofs_are_those_of_the_present_source() {
        assert!(
            Stored::built_in().table.source
                == Stored::digest_of(include_str!("../collections.hoare")),
            "run `cargo run -p hoarstone-library --example prove_collections`"
        );
    }

    #[test]
    fn the_checker_accepts_the_proof_of_each_law() {
        let Stored { table, proofs } = Stored::built_in();
        hoarstone_check::check(&proofs.encode()).unwrap();
        assert!(!table.laws.is_empty());
        for law in &table.laws {
            assert_eq!(proofs.logic[law.proof.index()].clause, [Literal::new(law.formula, true)]);
        }
    }
}
