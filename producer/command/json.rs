//! `hoarstone dump` and `hoarstone assemble`: certificates as JSON, unjudged.

use crate::outcome::{Failure, Status};
use crate::{files, output, terminal, terminal::shown};
use hoarstone_format::Certificate;
use std::path::PathBuf;

/// Print a certificate as JSON, without checking it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hoarstone dump add.hcert > add.json")]
pub struct Dump {
    /// The .hcert file to print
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
    /// A file in the form that `dump` prints
    #[arg(value_name = "JSON")]
    json: PathBuf,
    /// Where to write the certificate [default: JSON with the extension .hcert]
    #[arg(short, long, value_name = "CERT")]
    output: Option<PathBuf>,
}

impl Assemble {
    pub fn run(&self) -> Result<Status, Failure> {
        let output = self.output.clone().unwrap_or_else(|| output::beside(&self.json, "hcert"));
        output::keep_apart(&self.json, &output)?;
        let bytes = files::read(&self.json)?;
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let (mut json, mut unknown) = (serde_json::Deserializer::from_slice(text), None);
        let parsed =
            serde_ignored::deserialize(&mut json, |key| _ = unknown.get_or_insert(key.to_string()));
        let certificate: Certificate =
            parsed.and_then(|it| json.end().and(Ok(it))).map_err(|error| {
                let place = format!("{}:{}:{}", shown(&self.json), error.line(), error.column());
                let text = error.to_string();
                let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
                Failure::usage(format!(
                    "{place}: not a certificate in JSON: {}",
                    terminal::plain(cause)
                ))
            })?;
        if let Some(key) = unknown {
            let (file, key) = (shown(&self.json), terminal::plain(&key));
            return Err(Failure::usage(format!("{file}: a certificate has no key `{key}`")));
        }
        output::write(&output, &certificate.encode()).and(Ok(Status::Success))
    }
}
