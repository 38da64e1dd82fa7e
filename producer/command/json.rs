//! `hoarstone dump` and `hoarstone assemble`: certificates as JSON, unjudged.

use crate::outcome::{Failure, Status};
use crate::{files, terminal, terminal::shown};
use hoarstone_format::Certificate;
use std::path::PathBuf;

/// Print a certificate as JSON, without checking it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoarstone dump add.hcert > add.json")]
pub struct Dump {
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
}

impl Dump {
    pub fn run(&self) -> Result<Status, Failure> {
        let certificate = Certificate::decode(&files::read(&self.certificate)?)
            .map_err(|error| Failure::refused(format!("{}: {error}", shown(&self.certificate))))?;
        terminal::print(&terminal::json_line(&certificate)).and(Ok(Status::Success))
    }
}

/// Encode the JSON form of a certificate, without checking it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoarstone assemble add.json -o add.hcert")]
pub struct Assemble {
    #[arg(value_name = "JSON")]
    json: PathBuf,
    /// Where to write the certificate [default: JSON with the extension .hcert]
    #[arg(short, long, value_name = "CERT")]
    output: Option<PathBuf>,
}

impl Assemble {
    pub fn run(&self) -> Result<Status, Failure> {
        let output = self.output.clone().unwrap_or_else(|| self.json.with_extension("hcert"));
        files::keep_apart(&self.json, &output)?;
        let bytes = files::read(&self.json)?;
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let certificate: Certificate = serde_json::from_slice(text).map_err(|error| {
            let place = format!("{}:{}:{}", shown(&self.json), error.line(), error.column());
            Failure::usage(format!(
                "{place}: not a certificate in JSON: {}",
                terminal::plain(&error.to_string())
            ))
        })?;
        files::write_whole(&output, &certificate.encode()).and(Ok(Status::Success))
    }
}
