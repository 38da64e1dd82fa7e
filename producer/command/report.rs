//! `hoarstone report`: a certificate's proof, for people to read.

use crate::outcome::{Failure, Status};
use crate::{files, output, terminal::shown};
use hoarstone_report::{Format, render};
use std::path::PathBuf;

/// Check a certificate, and render its proof as HTML, text or LaTeX
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hoarstone report add.hcert -o add.html
  hoarstone report add.hcert -o add.tex && pdflatex add.tex")]
pub struct Arguments {
    /// The .hcert file to render
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Where to write, or - for standard output; the extension chooses the format: .html, .txt or .tex
    #[arg(short, long, value_name = "FILE", default_value_if("certificate", "-", "-"))]
    output: Option<PathBuf>,
    /// The format, whatever the extension [default for standard output: txt]
    #[arg(long, value_parser = ["html", "txt", "tex"])]
    format: Option<String>,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        let missing = || Failure::usage("name the report with -o, as in `-o proof.html` or `-o -`");
        let path = self.output.as_ref().ok_or_else(missing)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let implied = if output::is_stdout(path) { "txt" } else { &extension };
        let format =
            Format::of_extension(self.format.as_deref().unwrap_or(implied)).ok_or_else(|| {
                let output = shown(path);
                Failure::usage(format!(
                    "{output}: the name of a report ends in .html, .txt or .tex; or give --format"
                ))
            })?;
        output::keep_apart(&self.certificate, path)?;
        let checked = files::read_checked(&self.certificate)?;
        let title = self.certificate.file_name().unwrap_or_default().to_string_lossy();
        output::write(path, render(&checked, &title, format).as_bytes())?;
        Ok(Status::Success)
    }
}
