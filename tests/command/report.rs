//! `hoarstone report` on the producer's own derivations.

use crate::workspace::Workspace;
use std::{fs, process::Command};

const EXAMPLES: [&str; 3] = ["core/add", "statements/counting_loops", "lists/find_total"];

fn report(space: &Workspace, example: &str, extension: &str) -> String {
    space.prove(example);
    let name = example.rsplit('/').next().unwrap();
    let output = format!("report.{extension}");
    space.run(0, &["report", &format!("{name}.hcert"), "-o", &output]);
    fs::read_to_string(space.path(&output)).unwrap()
}

#[test]
fn every_step_of_an_ordinary_proof_is_shown_and_every_link_has_a_target() {
    let space = Workspace::new();
    for example in EXAMPLES {
        let page = report(&space, example, "html");
        let values =
            |attribute| page.split(attribute).skip(1).map(|rest| rest.split('"').next().unwrap());
        let mut ids: Vec<_> = values(" id=\"").collect();
        ids.sort_unstable();
        assert!(ids.is_sorted_by(|a, b| a < b), "{example}");
        assert!(values(" href=\"").all(|link| ids.contains(&&link[1..])), "{example}");
        let name = example.rsplit('/').next().unwrap();
        let certificate =
            hoarstone_check::check(&fs::read(space.path(&format!("{name}.hcert"))).unwrap())
                .unwrap();
        let steps = certificate.certificate().derivation.steps.len();
        assert!((0..steps).all(|step| ids.contains(&&*format!("s{step}"))), "{example}");
    }
}

#[test]
fn a_bad_certificate_or_extension_writes_nothing() {
    let space = Workspace::new();
    space.prove("core/add");
    assert!(
        space.run(2, &["report", "add.hcert", "-o", "add.pdf"]).contains(".html, .txt or .tex")
    );
    space.run(1, &["report", "add.hoare", "-o", "add.html"]);
    assert!(!space.path("add.pdf").exists() && !space.path("add.html").exists());
}

/// `VNU_JAR` is the path of the Nu Html Checker, which `.ci/run` installs.
#[test]
#[ignore = "needs the Nu Html Checker"]
fn the_html_is_valid() {
    let space = Workspace::new();
    let more = ["recursion/ackermann", "objects/shapes", "sorting/quicksort", "statements/blocks"];
    let mut pages = Vec::new();
    for example in EXAMPLES.into_iter().chain(more) {
        pages.push(format!("{}.html", example.replace('/', "-")));
        space.write(&pages[pages.len() - 1], report(&space, example, "html"));
    }
    // This one is too long to be shown whole, and its name is markup.
    let body = "x := x + 1; ".repeat(2500);
    space.write("long.hoare", format!("var x: int; theorem t: {{ x > 0 }} {body} {{ x > 0 }}"));
    space.run(0, &["prove", "long.hoare", "-o", "&lt'.hcert"]);
    space.run(0, &["report", "&lt'.hcert", "-o", "long.html"]);
    assert!(fs::read_to_string(space.path("long.html")).unwrap().contains("class=\"omission\""));
    pages.push("long.html".into());

    let validate = |pages: &[String]| {
        let mut java = Command::new("java");
        java.arg("-jar").arg(std::env::var_os("VNU_JAR").expect("VNU_JAR")).arg("--Werror");
        let output = java.args(pages).current_dir(space.path("")).output().expect("Java");
        (output.status.success(), String::from_utf8_lossy(&output.stderr).into_owned())
    };
    let (is_valid, messages) = validate(&pages);
    assert!(is_valid, "{messages}");
    let page = fs::read_to_string(space.path(&pages[0])).unwrap();
    space.write("broken.html", page.replacen("</summary>", "<div></div></summary>", 1));
    let (is_valid, messages) = validate(&["broken.html".into()]);
    assert!(!is_valid && messages.contains("summary"), "{messages}");
}

/// Uses the page as a reader would, and leaves its findings in the title.
const READER: &str = "<script>
const shown = selector => document.querySelector(selector).checkVisibility();
const found = [shown('.verdict'), shown('summary .image'), !shown('.step')];
document.querySelector('summary').click();
found.push(shown('.step'), document.documentElement.scrollWidth <= innerWidth);
document.querySelector('#theta').click();
found.push(!shown('summary .image'), performance.getEntriesByType('resource').length == 0);
document.title = found.join();
</script>";

#[test]
#[ignore = "needs Chromium"]
fn the_page_works_in_chromium() {
    let space = Workspace::new();
    for (example, size) in EXAMPLES.into_iter().zip(["1400,900", "900,900", "500,900"]) {
        // The page's policy forbids all scripts, the reader's too.
        let page = report(&space, example, "html")
            .replace("default-src 'none'; style-src 'unsafe-inline'", "");
        fs::write(space.path("page.html"), page + READER).unwrap();
        let output = Command::new("chromium")
            .args(["--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"])
            .arg(format!("--user-data-dir={}", space.path("profile").display()))
            .arg(format!("--window-size={size}"))
            .arg(space.path("page.html"))
            .output()
            .unwrap();
        let page = String::from_utf8(output.stdout).unwrap();
        let title = page.lines().find(|line| line.contains("<title>"));
        assert_eq!(title, Some("<title>true,true,true,true,true,true,true</title>"), "{example}");
    }
}

#[test]
#[ignore = "needs LaTeX"]
fn the_latex_compiles() {
    let space = Workspace::new();
    let compile = || {
        let mut latex = Command::new("pdflatex");
        latex.args(["-halt-on-error", "-interaction=nonstopmode", "report.tex"]);
        let output = latex.current_dir(space.path("")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    };
    for example in EXAMPLES {
        report(&space, example, "tex");
        compile();
    }
    let hostile = "\\undefined{%$&#_^~\u{1b}Θ";
    fs::rename(space.path("add.hcert"), space.path(hostile)).unwrap();
    space.run(0, &["report", hostile, "-o", "report.tex"]);
    compile();
}
