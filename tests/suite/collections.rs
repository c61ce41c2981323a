//! Every claim with a known verdict: the cases, the papers, the examples and the topics.

use crate::support::{files, steps_of, viager, words};

#[test]
fn each_case_gets_its_verdict() {
    for file in files("tests/cases", ".via") {
        let run = viager(&["check", "--format", "json", &file]);
        let wanted = [("-true.via", "proved"), ("-false.via", "refuted")]
            .into_iter()
            .find(|kind| file.ends_with(kind.0));
        match wanted {
            Some((_, verdict)) => {
                for claim in run.json()["claims"].as_array().unwrap() {
                    assert_eq!(claim["verdict"], verdict, "{file}: {claim}");
                }
            }
            None => assert_eq!(run.code, 0, "{file}: {}{}", run.out, run.err),
        }
    }
}

#[test]
fn the_proofs_hold_with_no_step_assumed() {
    for file in files("proofs", ".via") {
        assert!(
            !viager(&["check", &file]).succeeded().contains("assumed"),
            "{file}"
        );
    }
}

#[test]
fn the_examples_hold_but_for_the_planted_slip() {
    for file in files("examples", ".via") {
        let run = viager(&["check", &file]);
        assert_eq!(
            run.code,
            i32::from(file.ends_with("hand-calculation.via")),
            "{file}: {}{}",
            run.out,
            run.err
        );
    }
}

#[test]
fn the_topics_have_at_least_150_formulas_and_all_are_proved() {
    let report = viager(&words("check --topic all --format json")).json();
    assert!(report["claims"].as_array().unwrap().len() >= 150);
    steps_of(&report)
        .iter()
        .for_each(|step| assert_eq!(step["verdict"], "proved", "{step}"));
}
