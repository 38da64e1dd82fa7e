//! `hoarstone translate`: Θ of a program, and Translation II of a certificate in either direction.

use crate::outcome::{Failure, Status};
use crate::terminal::{print, shown, tell};
use crate::{files, output};
use hoarstone_format::Certificate;
use hoarstone_translate::{Untranslatable, image_of_program, to_object, to_recursive};
use std::path::PathBuf;

/// Translate between object-oriented and recursive programs and their certificates
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hoarstone translate add.hoare
  hoarstone translate add.hcert --to recursive
  hoarstone translate add.recursive.hcert --to object -o again.hcert")]
pub struct Arguments {
    /// A source, to print its core program and Θ-image; with --to, a certificate
    file: PathBuf,
    /// The kind of certificate to write
    #[arg(long)]
    to: Option<Side>,
    /// Where to write [default: FILE with the extension .recursive.hcert or .object.hcert]
    #[arg(short, long, value_name = "OUT", requires = "to")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    /// About procedures, in PR+, SPR+ or TR+
    Recursive,
    /// About methods, in PO+, SPO+ or TO+
    Object,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        match self.to {
            Some(side) => self.translate_certificate(side),
            None => self.print_program(),
        }
        .and(Ok(Status::Success))
    }

    fn about_file(&self, message: impl std::fmt::Display) -> String {
        format!("{}: {message}", shown(&self.file))
    }

    fn print_program(&self) -> Result<(), Failure> {
        if self.file.extension().is_some_and(|extension| extension == "hcert") {
            return Err(Failure::usage(
                self.about_file("a certificate needs --to recursive or --to object"),
            ));
        }
        let text = |certificate: &Certificate| {
            let statement = hoarstone_check::unchecked_statement(&certificate.encode());
            statement
                .map(|it| it.text().to_owned())
                .map_err(|why| Failure::usage(self.about_file(why)))
        };
        let core = files::compile(&self.file, None)?.statement();
        print(&format!("// The core program\n{}", text(&core)?))?;
        if core.system.is_object_oriented() {
            print(&format!("\n// Its Θ-image\n{}", text(&image_of_program(&core))?))
        } else {
            print("\n// The program is recursive already, so Θ does not apply.\n")
        }
    }

    fn translate_certificate(&self, side: Side) -> Result<(), Failure> {
        if self.file.extension().is_some_and(|extension| extension == "hoare") {
            return Err(Failure::usage(
                self.about_file("--to needs a certificate; `hoarstone prove` writes one"),
            ));
        }
        let checked = files::read_checked(&self.file)?;
        let (translated, extension) = match side {
            Side::Recursive => (to_recursive(&checked), "recursive.hcert"),
            Side::Object => (to_object(&checked), "object.hcert"),
        };
        let translated = translated.map_err(|why| match why {
            Untranslatable::AlreadyRecursive | Untranslatable::AlreadyObjectOriented => {
                Failure::usage(self.about_file(why))
            }
            _ => Failure::refused(self.about_file(why)),
        })?;
        let bytes = translated.encode();
        let checked = hoarstone_check::check(&bytes).map_err(|why| {
            Failure::refused(self.about_file(format!("the checker rejects the translation: {why}")))
        })?;
        let output = self.output.clone().unwrap_or_else(|| output::beside(&self.file, extension));
        output::keep_apart(&self.file, &output)?;
        output::write(&output, &bytes)?;
        let (system, digest) = (translated.system.name(), checked.statement().digest());
        let lines = format!("{}: valid in {system}\nstatement digest: {digest}\n", shown(&output));
        tell(&lines, output::is_stdout(&output))
    }
}
