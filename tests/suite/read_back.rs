//! What is written as LaTeX is read again as a paper.

use serde_json::Value;

use crate::support::{Scratch, files, steps_of, text_of, viager, words};

/// The report on a document, which may name the tables of `examples`.
fn read_back(name: &str, document: &str) -> Value {
    let scratch = Scratch::new();
    scratch.file("pension-rates.csv", text_of("examples/pension-rates.csv"));
    viager(&["check", "--format", "json", &scratch.file(name, document)]).json()
}

fn count(report: &Value, verdict: &str) -> usize {
    steps_of(report)
        .iter()
        .filter(|step| step["verdict"] == verdict)
        .count()
}

/// The reasons for skipping that mean that something could not be read.
fn unread(report: &Value) -> Vec<&Value> {
    let is_read = |reason: &str| {
        ["a definition", "an inequality", "a comment says"]
            .iter()
            .any(|harmless| reason.contains(harmless))
    };
    report["skipped"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|skip| !is_read(skip["reason"].as_str().unwrap()))
        .collect()
}

fn derived(arguments: &[&str]) -> String {
    viager(&[&["derive", "--format", "latex"], arguments].concat())
        .succeeded()
        .to_owned()
}

#[track_caller]
fn proved_steps(arguments: &[&str]) -> usize {
    let report = read_back("derived.tex", &derived(arguments));
    assert!(unread(&report).is_empty(), "{arguments:?}: {report:#}");
    assert_eq!(
        count(&report, "proved"),
        steps_of(&report).len(),
        "{arguments:?}: {report:#}"
    );
    steps_of(&report).len()
}

#[test]
fn every_step_of_every_topic_is_proved_again() {
    let steps = steps_of(&viager(&words("check --topic all --format json")).json()).len();
    for (name, options) in [
        ("sheet.tex", "--layout=reference"),
        ("sheet.md", "--format=markdown"),
    ] {
        let report = read_back(
            name,
            viager(&["sheet", "--topic", "all", options]).succeeded(),
        );
        assert_eq!(
            (count(&report, "proved"), unread(&report)),
            (steps, vec![]),
            "{options}"
        );
    }
}

#[test]
fn the_sheets_of_the_examples_are_read_with_their_verdicts() {
    for file in files("examples", ".via") {
        let report = read_back("sheet.tex", &viager(&["sheet", &file, "--plain"]).out);
        assert!(unread(&report).is_empty(), "{file}: {report:#}");
        assert!(
            report["claims"]
                .as_array()
                .unwrap()
                .iter()
                .all(|claim| claim["as_expected"] == true),
            "{report:#}"
        );
        assert_eq!(
            count(&report, "refuted"),
            usize::from(file.ends_with("endowment.via")),
            "{file}"
        );
    }
}

#[test]
fn a_derived_formula_is_proved_whatever_its_lives_are_called() {
    for [first, second] in [
        ["x", "y"],
        ["1", "2"],
        ["Anna", "Jürg"],
        ["c", "d"],
        ["R", "α"],
        ["P1", "P2"],
        ["Анна", "_"],
    ] {
        let payments = [
            format!("--pay={first}:{second}=1"),
            format!("--pay={first}=0.5"),
            format!("--pay={second}=B"),
        ];
        assert_eq!(proved_steps(&payments.each_ref().map(String::as_str)), 1);
    }
}

#[test]
fn numbered_lives_are_not_set_as_an_age() {
    assert!(derived(&words("--lives 2")).contains(r"\ax**{x_{1}x_{2}}"));
}

#[test]
fn each_kind_of_annuity_is_read_back() {
    for kind in [
        "--immediate",
        "--term 3",
        "--defer 2",
        "--immediate --defer 2 --term 3",
        "--endowment 4",
    ] {
        for source in [
            "examples/jecklin-four-lives.csv",
            "examples/jecklin-order-of-deaths.csv",
        ] {
            assert_eq!(proved_steps(&words(&format!("{source} {kind}"))), 1);
        }
    }
}

#[test]
fn the_working_is_proved_line_by_line() {
    // Each of the three rows has a line in the system and in each of the three solutions.
    for benefits in [
        "x:y=1 x=2/3 y=1/2",
        "x:y=C_x x=C_xy y=f_x",
        "x:y=R/(1+Z) x=1/R y=d",
    ] {
        let payments = benefits
            .split(' ')
            .map(|payment| format!("--pay={payment}"))
            .collect::<Vec<_>>();
        assert!(
            proved_steps(
                &payments
                    .iter()
                    .map(String::as_str)
                    .chain(["--steps"])
                    .collect::<Vec<_>>()
            ) > 12
        );
    }
    for source in [
        "--lives 3",
        "--lives 3 --order",
        "--by-count 1,B,2",
        "--lives 3 --factor 1:3",
    ] {
        assert!(proved_steps(&words(&format!("{source} --steps"))) > 12);
    }
}

#[test]
fn a_list_of_factors_is_proved_against_the_system() {
    assert_eq!(proved_steps(&words("--lives 4")), 15);
    let changed = derived(&words("--lives 3")).replace("C_{12} - C_{1}", "C_{12} + C_{1}");
    assert_eq!(count(&read_back("derived.tex", &changed), "refuted"), 1);
}

#[test]
fn a_changed_formula_is_refuted() {
    let formula = derived(&["examples/jecklin-order-of-deaths.csv"]);
    let swapped = formula.replace(
        r"\nthbottom{1}{z}{:}\nthtop{2}{y}",
        r"\nthbottom{1}{y}{:}\nthtop{2}{z}",
    );
    assert_eq!(count(&read_back("derived.tex", &swapped), "refuted"), 1);
}

#[test]
fn a_large_or_valued_result_is_read_as_a_definition() {
    let valued = "--by-count 1,2,3,4,5,6,7 --ages 60,60,60,60,60,60,60 --table sult --interest 5%";
    for arguments in ["--lives 7", "--lives 7 --factor 1:7", valued] {
        assert_eq!(proved_steps(&words(arguments)), 0);
    }
}
