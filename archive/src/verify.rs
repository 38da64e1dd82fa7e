//! Verifying a whole archive against what the verifier asks of it.

use crate::record::Record;
use crate::{AllowedSigners, Audit, Auditor, Contents, Fault, Id, Refusal};
use hoarstone_format::Digest;
use std::collections::{BTreeSet, HashMap, HashSet};

#[derive(Debug, Default)]
pub struct Policy {
    /// Without these, nobody is an auditor.
    pub signers: Option<AllowedSigners>,
    /// How many different auditors each certificate needs.
    pub required_audits: usize,
    /// Whether an audit counts for every certificate of its statement, and not only for its own.
    pub by_statement: bool,
    /// The head digest of an earlier verification, if the records must be the same.
    pub head: Option<Digest>,
}

/// What is kept of a valid entry, once its certificate has been checked.
#[derive(Debug)]
pub struct Summary {
    pub id: Id,
    pub statement: Digest,
    pub source_names: Vec<String>,
    pub audits: Vec<Audit>,
    pub withdrawn_audits: usize,
}

/// All entries, checked.
#[derive(Debug, Default)]
pub struct Survey {
    /// In the order of their ids.
    pub entries: Vec<Summary>,
    /// Also those of a rejected certificate.
    sources: usize,
    /// In the order of the files' names.
    pub faults: Vec<Fault>,
}

#[derive(Debug)]
pub struct Verification {
    pub certificates: usize,
    pub sources: usize,
    /// The audits with a good signature, whoever made it, that are not withdrawn.
    pub audits: usize,
    /// How many of these audits an allowed signer made.
    pub allowed_audits: usize,
    /// How many of them a revoked key made.
    pub revoked_audits: usize,
    pub withdrawn_audits: usize,
    pub head: Digest,
    /// In the order of the files' names.
    pub faults: Vec<Fault>,
}

impl Contents<'_> {
    /// Checks every certificate, hash and signature, and calls `progress` after each entry.
    pub fn survey(&self, progress: impl Fn() + Sync) -> Survey {
        let entries = self.check_each(|entry| {
            progress();
            let statement = entry.checked().map(|checked| checked.statement().digest());
            let summary = statement.ok().map(|statement| Summary {
                id: entry.id,
                statement,
                source_names: entry.sources.iter().map(|source| source.name.clone()).collect(),
                audits: entry.audits,
                withdrawn_audits: entry.withdrawn.len(),
            });
            (summary, entry.sources.len(), entry.faults)
        });
        let mut survey = Survey { faults: self.strays.clone(), ..Survey::default() };
        for (summary, sources, faults) in entries {
            survey.entries.extend(summary);
            survey.sources += sources;
            survey.faults.extend(faults);
        }
        survey.faults.sort();
        survey
    }

    /// As [`Contents::survey`], and then applies the policy.
    pub fn verify(&self, policy: &Policy, progress: impl Fn() + Sync) -> Verification {
        let (Survey { entries, sources, mut faults }, head) = (self.survey(progress), self.head());
        let mut of_statement = HashMap::<Digest, Vec<&Summary>>::new();
        for entry in &entries {
            of_statement.entry(entry.statement).or_default().push(entry);
        }
        for alike in of_statement.values() {
            let sharing = if policy.by_statement { alike.len() } else { 1 };
            for group in alike.chunks(sharing) {
                let Some(reason) = policy.shortfall(group) else { continue };
                let files = group.iter().map(|entry| Record::certificate(&entry.id).path());
                faults.extend(files.map(|file| Fault::new(file, &reason)));
            }
        }
        if let Some(expected) = policy.head.filter(|&expected| expected != head) {
            let reason =
                format!("the archive's head is not {expected}: records were removed or added");
            faults.push(Fault::new(".".into(), reason));
        }
        faults.sort();
        let audits = entries.iter().flat_map(|entry| &entry.audits);
        let judged = Vec::from_iter(audits.map(|audit| policy.auditor(audit).err()));
        let count = |refusal| judged.iter().filter(|&&it| it == refusal).count();
        Verification {
            certificates: entries.len(),
            sources,
            audits: judged.len(),
            allowed_audits: count(None),
            revoked_audits: count(Some(Refusal::Revoked)),
            withdrawn_audits: entries.iter().map(|entry| entry.withdrawn_audits).sum(),
            head,
            faults,
        }
    }
}

impl Policy {
    pub fn auditor(&self, audit: &Audit) -> Result<&Auditor, Refusal> {
        self.signers.as_ref().ok_or(Refusal::NotAllowed)?.auditor(audit)
    }

    /// Why the audits of these entries, taken together, are too few, if they are.
    pub fn shortfall(&self, entries: &[&Summary]) -> Option<String> {
        let (mut persons, mut keys, mut remarks) =
            (BTreeSet::new(), HashSet::new(), BTreeSet::new());
        for audit in entries.iter().flat_map(|entry| &entry.audits) {
            match self.auditor(audit) {
                Ok(auditor) => _ = (persons.insert(auditor.person), keys.insert(&audit.key)),
                Err(Refusal::NotAllowed) => {}
                Err(refusal) => _ = remarks.insert(format!("{}: {refusal}", audit.fingerprint())),
            }
        }
        if keys.len() > persons.len() {
            let remark = "keys whose lines share a principal, also through a pattern, count as one";
            remarks.insert(remark.into());
        }
        if entries.iter().any(|entry| entry.withdrawn_audits > 0) {
            remarks.insert("an audit was withdrawn".into());
        }
        let (found, required) = (persons.len(), self.required_audits);
        let reason = format!("audited by {found} of the {required} allowed signers required");
        (found < required).then(|| remarks.iter().fold(reason, |text, it| text + "; " + it))
    }
}
