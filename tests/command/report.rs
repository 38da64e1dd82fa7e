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

const CELL: &str = "var c: Cell; var count: int;
function positive(x: Cell): bool := 0 < x.value;
class Cell field value: int; end
class Other extends Cell end
theorem t: { count <= 7 } c := new Cell; c.value := 1
  { fresh(c) and positive(c) and count <= 7 and c.value + count <= 8 and 0 < c.value + 1 }";

fn report_of_cell(space: &Workspace, format: &str) -> String {
    space.write("cell.hoare", CELL);
    space.run(0, &["prove", "cell.hoare", "-o", "cell.hcert"]);
    space.run(0, &["report", "cell.hcert", "--format", format, "-o", "-"])
}

#[test]
fn the_readable_claims_come_first_and_the_core_statement_follows() {
    let space = Workspace::new();
    for format in ["html", "txt", "tex"] {
        let whole = report_of_cell(&space, format);
        let mut rest = &whole[..];
        let order =
            ["outside the checker", "new Cell", "class Cell", "function positive", "claim t"];
        for words in order {
            rest = rest.split_once(words).unwrap_or_else(|| panic!("{words}: {whole}")).1;
        }
        if format == "html" {
            assert!(whole.contains("{ count &#60;= 7 }") && whole.contains("card core\">"));
        }
    }
}

#[test]
fn an_outline_sets_the_users_clauses_apart_from_the_object_model() {
    let text = report_of_cell(&Workspace::new(), "txt");
    let outline = text.split_once("PROOF OUTLINES").unwrap().1;
    let assertions: Vec<_> = outline.split("\n  {").skip(1).collect();
    let (own, model) = assertions[0].split_once("\n    [object model] ").expect(outline);
    assert!(own.contains("count <= 7") && !own.contains("birth"), "{own}");
    assert!(model.contains("null.birth = 0") && model.contains("c = null or"), "{model}");
    // `fresh(c)` is about the model's variables, and is still the user's clause.
    let last = assertions.last().unwrap().split_once('}').unwrap().0;
    assert!(last.contains("c.birth") && last.contains("\n    positive("), "{last}");
    assert!(last.split("[object model]").next().unwrap().contains("< c.birth"), "{last}");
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
const found = [shown('.verdict'), !shown('summary .image'), !shown('.step'), !shown('.core pre')];
document.querySelector('.core summary').click();
document.querySelector('.proof summary').click();
document.querySelector('#theta').click();
found.push(shown('.step'), shown('.core pre'), shown('summary .image'));
found.push(document.documentElement.scrollWidth <= innerWidth);
found.push(performance.getEntriesByType('resource').length == 0);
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
        assert_eq!(
            title,
            Some("<title>true,true,true,true,true,true,true,true,true</title>"),
            "{example}"
        );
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
    space.write("report.tex", report_of_cell(&space, "tex"));
    compile();
    let hostile = "\\undefined{%$&#_^~\u{1b}Θ";
    fs::rename(space.path("add.hcert"), space.path(hostile)).unwrap();
    space.run(0, &["report", hostile, "-o", "report.tex"]);
    compile();
}
