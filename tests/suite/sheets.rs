//! Formula sheets. The test that needs pdflatex is run by `.ci/run`.

use std::process::Command;

use crate::support::{Scratch, files, viager, viager_reading, words};

fn sheet(source: &str, options: &str) -> String {
    viager_reading(&words(&format!("sheet - {options}")), source).out
}

const HOSTILE: &str = "title \"A_1 & Co% <b>#1</b> $x\"\nnote \"\\\\input{secret} <script>\"\nclaim c \"50% ~ {half}\": v = 1 - d\n";

#[test]
fn users_text_stays_text() {
    let latex = sheet(HOSTILE, "--format latex");
    assert!(
        latex.contains(r"A\_1 \& Co\%") && !latex.contains(r"\input"),
        "{latex}"
    );
    for format in ["html", "markdown"] {
        let page = sheet(HOSTILE, &format!("--format {format}"));
        assert!(
            page.contains("Co%") && !page.contains("<b>") && !page.contains("<script>"),
            "{page}"
        );
    }
}

#[test]
fn a_step_that_is_not_verified_has_no_plain_equals_sign() {
    for options in ["--layout report", "--layout reference"] {
        let latex = sheet("v = 7 - i", &format!("--format latex {options}"));
        assert!(latex.contains(r"&\ne") && !latex.contains("&="), "{latex}");
        assert!(!sheet("1/(d - d) = 1", &format!("--format latex {options}")).contains("&="));
    }
}

#[test]
fn a_hint_is_set_as_the_mended_step() {
    let latex = sheet("v = 1 - i", "--format latex");
    assert!(
        latex.contains(r"v &\ne 1 - i")
            && latex.contains("v &= 1 - d")
            && !latex.contains("&= 1 - i"),
        "{latex}"
    );
    assert!(sheet("adue(x:n) = 1 + a(x:n)", "--format latex").contains(r"Where $n \ge 1$"));
}

#[test]
fn the_page_is_self_contained_with_mathml_and_an_inline_plot() {
    let run = viager(&words("sheet examples/portfolio.via --format html"));
    run.shows("<math").shows("<svg");
    assert!(
        !["<script", "<link", "src="]
            .iter()
            .any(|outside| run.out.contains(outside))
    );
    viager(&words("sheet examples/portfolio.via")).shows("\\begin{axis}");
}

#[test]
fn a_plain_fragment_needs_no_package_of_symbols() {
    let latex = sheet(
        "adue(x:n) = 1 + a(x:n - 1)",
        "--format latex --plain --fragment",
    );
    assert!(
        latex.contains(r"\ddot{a}")
            && !latex.contains("actuarialsymbol")
            && !latex.contains("documentclass")
    );
}

#[test]
fn a_failed_run_leaves_the_old_sheet() {
    let scratch = Scratch::new();
    let old = scratch.file("sheet.pdf", "old");
    viager(&["sheet", "-e", "v = ", "-o", &old]).refused(&["error"]);
    let mut without_tex = Command::new(env!("CARGO_BIN_EXE_viager"));
    let run = without_tex
        .args(["sheet", "-e", "v = 1 - d", "-o", &old])
        .env("PATH", scratch.path(""))
        .output()
        .unwrap();
    assert!(
        run.status.code() == Some(2) && String::from_utf8_lossy(&run.stderr).contains("pdflatex")
    );
    assert_eq!(std::fs::read_to_string(old).unwrap(), "old");
}

#[test]
#[ignore = "needs pdflatex"]
fn everything_is_typeset_with_no_overfull_line() {
    let scratch = Scratch::new();
    let topics = viager::Input::topics().map(|topic| format!("--topic={topic}"));
    let sources = [
        files("proofs", ".via"),
        files("examples", ".via"),
        topics.collect(),
        vec![scratch.file("text.via", HOSTILE)],
    ];
    let sheets = sources.concat().into_iter().flat_map(|source| {
        ["--layout=report", "--layout=reference --plain"]
            .map(|options| format!("sheet {source} {options}"))
    });
    let explained = [
        "--topic=annuities",
        "--topic=reserves --plain",
        "proofs/wenk.via",
    ];
    let sheets = sheets.chain(explained.map(|source| format!("sheet --explain {source}")));
    let derivations = [
        "examples/jecklin-four-lives.csv --steps",
        "--lives 8",
        "--lives 4 --order",
        "--by-count 1,2,5 --steps",
    ];
    for command in sheets.chain(derivations.map(|source| format!("derive {source} --format latex")))
    {
        scratch.file("sheet.tex", viager(&words(&command)).out);
        let mut pdflatex = Command::new("pdflatex");
        let run = pdflatex
            .args(["-interaction=nonstopmode", "sheet.tex"])
            .current_dir(scratch.path(""))
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&run.stdout);
        assert!(
            run.status.success() && !log.contains("Overfull"),
            "{command}: {log}"
        );
    }
    let pdf = scratch.path("topic.pdf");
    viager(&["sheet", "--topic", "interest", "-o", pdf.to_str().unwrap()]).succeeded();
    assert!(std::fs::read(pdf).unwrap().starts_with(b"%PDF"));
}
