//! What `hoarstone prove --stats` shows.

use hoarstone_library::Work;
use hoarstone_report::rule_names;
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;

type Counts = BTreeMap<String, u64>;

#[derive(Serialize)]
pub struct Stats {
    derivation_steps: Counts,
    image_steps: Counts,
    logic_steps: Counts,
    closed_by: Counts,
    /// The rules in the proofs that rewriting found.
    rewrites: Counts,
    sizes: Counts,
    microseconds: Counts,
}

fn count(names: impl IntoIterator<Item = impl Into<String>>) -> Counts {
    let mut counts = Counts::new();
    names.into_iter().for_each(|name| *counts.entry(name.into()).or_default() += 1);
    counts
}

impl Stats {
    pub fn new(proved: &hoarstone_library::Certificate, work: &Work) -> Stats {
        let certificate = proved.checked.certificate();
        let sizes = [
            ("bytes", proved.bytes.len() as u64),
            ("obligations", work.obligations as u64),
            ("prover steps", work.prover_steps),
            ("terms", certificate.terms.len() as u64),
            ("variables", certificate.variables.len() as u64),
        ];
        let times = [
            ("reading the source", work.reading),
            ("proving", work.proving),
            ("checking", work.checking),
        ];
        Stats {
            derivation_steps: count(rule_names(&certificate.derivation)),
            image_steps: count(
                certificate.image.iter().flat_map(|image| rule_names(&image.derivation)),
            ),
            logic_steps: count(certificate.logic.iter().map(|step| step.rule.name())),
            closed_by: [("rewriting", work.closed_by.rewriting), ("search", work.closed_by.search)]
                .map(|(stage, count)| (stage.into(), count))
                .into(),
            rewrites: work.closed_by.rules.clone(),
            sizes: sizes.iter().map(|&(name, size)| (name.into(), size)).collect(),
            microseconds: times
                .iter()
                .map(|&(name, time)| (name.into(), time.as_micros() as u64))
                .collect(),
        }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sections = [
            ("derivation steps", &self.derivation_steps),
            ("steps of the image", &self.image_steps),
            ("logic steps", &self.logic_steps),
            ("obligations closed by", &self.closed_by),
            ("rules that rewriting used", &self.rewrites),
            ("sizes", &self.sizes),
            ("times in microseconds", &self.microseconds),
        ];
        for (title, counts) in sections.into_iter().filter(|(_, counts)| !counts.is_empty()) {
            writeln!(f, "{title}")?;
            counts.iter().try_for_each(|(name, count)| writeln!(f, "{count:>12}  {name}"))?;
        }
        Ok(())
    }
}
