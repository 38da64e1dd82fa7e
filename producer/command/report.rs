//! `hoarstone report`: a certificate's proof, for people to read.

use crate::outcome::{Failure, Status};
use crate::{files, terminal::shown};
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
    /// Where to write; the extension chooses the format: .html, .txt or .tex
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        let extension = self.output.extension().unwrap_or_default().to_string_lossy();
        let format = Format::of_extension(&extension).ok_or_else(|| {
            let output = shown(&self.output);
            Failure::usage(format!("{output}: the name of a report ends in .html, .txt or .tex"))
        })?;
        files::keep_apart(&self.certificate, &self.output)?;
        let checked = files::read_checked(&self.certificate)?;
        let title = self.certificate.file_name().unwrap_or_default().to_string_lossy();
        files::write_whole(&self.output, render(&checked, &title, format).as_bytes())?;
        Ok(Status::Success)
    }
}
