//! The values of `--correctness`.

use hoarstone_format::Correctness;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum CorrectnessName {
    Partial,
    Strong,
    Total,
}

impl From<CorrectnessName> for Correctness {
    fn from(name: CorrectnessName) -> Correctness {
        match name {
            CorrectnessName::Partial => Correctness::Partial,
            CorrectnessName::Strong => Correctness::Strong,
            CorrectnessName::Total => Correctness::Total,
        }
    }
}
