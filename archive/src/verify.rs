//! Verifying a whole archive against what the verifier asks of it.

use crate::record::Record;
use crate::{AllowedSigners, Audit, Contents, Entry, Fault};
use hoarstone_format::Digest;
use std::collections::{BTreeSet, HashSet};

#[derive(Debug, Default)]
pub struct Policy {
    /// Without these, nobody is an auditor.
    pub signers: Option<AllowedSigners>,
    /// How many different auditors each certificate needs.
    pub required_audits: usize,
    /// The head digest of an earlier verification, if the records must be the same.
    pub head: Option<Digest>,
}

#[derive(Debug)]
pub struct Verification {
    pub certificates: usize,
    pub sources: usize,
    /// The audits with a good signature, whoever made it.
    pub audits: usize,
    /// How many of these audits an allowed signer made.
    pub allowed_audits: usize,
    pub head: Digest,
    /// In the order of the files' names.
    pub faults: Vec<Fault>,
}

impl Contents<'_> {
    /// Checks every certificate, hash and signature, and calls `progress` after each entry.
    pub fn verify(&self, policy: &Policy, progress: impl Fn() + Sync) -> Verification {
        let entries = self.check_each(|mut entry| {
            let allowed = policy.apply(&mut entry);
            progress();
            (
                entry.checked().is_ok(),
                entry.sources.len(),
                entry.audits.len(),
                allowed,
                entry.faults,
            )
        });
        let (head, faults) = (self.head(), self.strays.clone());
        let mut all = Verification {
            certificates: 0,
            sources: 0,
            audits: 0,
            allowed_audits: 0,
            head,
            faults,
        };
        for (valid, sources, audits, allowed, faults) in entries {
            all.certificates += usize::from(valid);
            all.sources += sources;
            all.audits += audits;
            all.allowed_audits += allowed;
            all.faults.extend(faults);
        }
        if let Some(expected) = policy.head.filter(|&expected| expected != head) {
            let reason =
                format!("the archive's head is not {expected}: records were removed or added");
            all.faults.push(Fault::new(".".into(), reason));
        }
        all.faults.sort();
        all
    }
}

impl Policy {
    /// Adds a fault if the entry has too few auditors. Gives the number of allowed audits.
    fn apply(&self, entry: &mut Entry) -> usize {
        let auditor = |audit: &Audit| self.signers.as_ref()?.auditor(audit);
        let allowed: Vec<_> = entry.audits.iter().filter_map(auditor).collect();
        let (found, required) = (BTreeSet::from_iter(&allowed).len(), self.required_audits);
        if found < required && entry.checked().is_ok() {
            let mut reason =
                format!("audited by {found} of the {required} allowed signers required");
            let counted = entry.audits.iter().filter(|audit| auditor(audit).is_some());
            if HashSet::<_>::from_iter(counted.map(|audit| &audit.key)).len() > found {
                reason +=
                    "; keys whose lines share a principal, also through a pattern, count as one";
            }
            entry.faults.push(Fault::new(Record::certificate(&entry.id).path(), reason));
        }
        allowed.len()
    }
}
