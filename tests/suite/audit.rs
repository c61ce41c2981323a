//! Numbers on paper. The right ones are from the Standard Ultimate Life Table of Dickson, Hardy and Waters, at 5%.

use crate::support::{Scratch, check, steps, steps_of, verdict, viager};

const BASIS: &str = "table sult\ninterest 5%\n";

#[test]
fn each_kind_of_slip_is_named() {
    for (step, cause) in [
        ("adue(65) ~ 13.5499", "one unit in the last place"),
        ("adue(65) ~ 13.5497", "truncation"),
        ("adue(65) ~ 13.4598", "swapped"),
        ("adue(65) ~ 135.498", "power of ten"),
        ("adue(65) ~ 13.2557", "neighbouring age"),
        ("adue(65) ~ 12.5498", "in arrear"),
        ("adue(65:10) ~ 7.8435", "a bar makes it a term"),
        ("ln(2) ~ 0.30103", "log10"),
    ] {
        let hint = steps(&format!("{BASIS}{step}"))[0]["hint"].to_string();
        assert!(hint.contains(cause), "{step}: {hint}");
    }
}

#[test]
fn the_planted_slip_is_told_from_the_lines_that_carry_it() {
    let steps =
        steps_of(&viager(&["check", "--format", "json", "examples/hand-calculation.via"]).json());
    assert!(
        steps[0]["hint"]
            .as_str()
            .unwrap()
            .contains("17.6706 is `adue(46)`")
    );
    assert!(steps[0].get("carries").is_none());
    steps[1..]
        .iter()
        .for_each(|step| assert_eq!(step["carries"], steps[0]["line"], "{step}"));
}

#[test]
fn a_rounded_number_stands_for_its_range() {
    for (step, wanted) in [
        ("1/8 ~ 0.12", "agrees"),
        ("1/8 ~ 0.13", "agrees"),
        ("1/8 + 1/10^30 ~ 0.12", "refuted"),
        ("51.7 ~ 2*rounded(25.8)", "agrees"),
        ("51.7 ~ 2*25.8", "refuted"),
        ("100 ~ 101 within 1%", "agrees"),
        ("100 ~ 101.1 within 1%", "refuted"),
    ] {
        assert_eq!(verdict(step), wanted, "{step}");
    }
}

#[test]
fn a_grid_reports_its_worst_point() {
    let step = &steps("n^2 ~ n within 5 for n in 0..4")[0];
    assert_eq!(
        (&step["numbers"]["at"], &step["numbers"]["failures"]),
        (&"n = 4".into(), &2.into())
    );
}

#[test]
fn a_printed_table_is_audited_inline_and_from_a_file() {
    let scratch = Scratch::new();
    scratch.file("printed.csv", "x,printed\n45,17.8162\n65,13.5489\n");
    for rows in [
        "rows x, printed\n  45, 17.8162\n  65, 13.5489",
        "from \"printed.csv\" column \"printed\"",
    ] {
        let run = viager(&[
            "check",
            &scratch.file(
                "audit.via",
                format!("{BASIS}audit annuities: adue(x)\n  {rows}\n"),
            ),
        ]);
        assert_eq!(run.code, 1, "{}", run.err);
        run.shows("x = 65").shows("1 in agreement, 1 refuted");
    }
}

#[test]
fn each_fractional_assumption_gives_its_own_value() {
    // With q = 3/4: 1 - q/2; the root of 1/4; and (1 - q)/(1 - q/2).
    for (assumption, survival) in [
        ("udd", "5/8"),
        ("constant-force", "1/2"),
        ("balducci", "2/5"),
    ] {
        let source = format!(
            "table q from 0: 3/4, 1\nfractional {assumption}\np(0, 1/2) ~ {survival} within 0.0000000001"
        );
        check(&source).succeeded();
    }
    check("table q from 0: 3/4, 1\ninterest 0\nfractional woolhouse\nadue(0, 2) = 5/4 - 1/4")
        .succeeded();
    check("table q from 0: 3/4, 1\np(0, 1/2) ~ 0.6").refused(&[
        "udd",
        "constant-force",
        "balducci",
        "woolhouse",
    ]);
}

#[test]
fn extra_mortality_multiplies_q_up_to_one() {
    check("table plain = q from 0: 1/10, 3/4, 1\ntable rated = plain times 2\nq(0@rated) = 1/5\nq(1@rated) = 1")
        .succeeded();
}

#[test]
fn a_range_need_not_be_monotonic() {
    for (step, wanted) in [
        // The divisor lies between −0.00045 and 0.00065.
        ("0 ~ 1/(1.000 - 0.9999)", "refuted"),
        ("1500 ~ 1/(1.000 - 0.9999)", "refuted"),
        ("1600 ~ 1/(1.000 - 0.9999)", "agrees"),
        ("-1000000 ~ 1/(1.000 - 0.9999)", "agrees"),
        ("0 ~ (1.234 - 1.2341)^2", "agrees"),
        ("7 ~ 7 + (3*ln(1.234) - 0.6307)^2", "agrees"),
        ("0.001 ~ sqrt(1.000 - 0.9999)", "agrees"),
        ("0 ~ (1.234 - 1.2351)^2", "refuted"),
        ("1/4 ~ 0.5000*(1 - 0.5000)", "agrees"),
        ("1/4 + 1/10^9 ~ 0.5000*(1 - 0.5000)", "refuted"),
    ] {
        let step = &steps(step)[0];
        assert_eq!(step["verdict"], wanted, "{step}");
        assert!(
            !step["numbers"]["tolerance"].to_string().contains('-'),
            "{step}"
        );
    }
}

#[test]
fn a_right_side_may_be_in_symbols() {
    for (step, wanted) in [
        ("100000*P(45) ~ 100000*A(45)/adue(45)", "agrees"),
        ("p(45, 2) ~ p(45)*p(46)", "agrees"),
        ("Abar(45) ~ 1 - delta*abar(45)", "agrees"),
        ("A(45) + d*adue(45) - 1 ~ 0*v", "agrees"),
        ("p(45, 2) ~ p(45)*p(45)", "refuted"),
        ("p(45, 2) ~ p(45)*p(46) + 1/10^20", "refuted"),
    ] {
        assert_eq!(verdict(&format!("{BASIS}{step}")), wanted, "{step}");
    }
}

#[test]
fn a_small_entry_of_a_table_is_rounded() {
    for (step, wanted) in [
        ("100000*A1(40:10|) ~ 100000*0.00573", "agrees"),
        ("100000*A1(40:10|) ~ 100000*0.00574", "refuted"),
        ("51 ~ 100000*0.0005", "refuted"),
        ("4251 ~ 100000*4.25%", "refuted"),
    ] {
        assert_eq!(verdict(&format!("{BASIS}{step}")), wanted, "{step}");
    }
}
