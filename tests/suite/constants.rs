//! Wherever a number is asked for, a constant expression will do. The values are from Python's `decimal`.

use crate::support::{check, verdict, viager, words};

#[track_caller]
fn value(expression: &str, options: &[&str]) -> String {
    viager(&[&["eval", expression], options].concat())
        .succeeded()
        .trim()
        .to_owned()
}

#[test]
fn makeham_takes_irrational_parameters() {
    let law = [
        "--with",
        "table makeham(0.0007, 0.00005, 10^0.04)",
        "--interest",
        "6%",
    ];
    assert_eq!(
        value("adue(65)", &[&law[..], &["--digits", "30"]].concat()),
        "9.896927682792554587319764749149"
    );
    assert_eq!(value("l(50)", &law), "91507.985697");
    let table = "table makeham(0.0007, 0.00005, 10^0.04)\n";
    assert_eq!(
        verdict(&format!("{table}mu(x) = 0.0007 + 0.00005*10^(x/25)")),
        "proved"
    );
    assert_eq!(
        verdict(&format!("{table}mu(25) = 0.0012 + 1/10^9")),
        "refuted"
    );
    check("table makeham(0, 1, 10^(-0.04))\n1 = 1").refused(&["c > 1"]);
    check("table makeham(ln(1/2), 1, 2)\n1 = 1").refused(&["A >= 0"]);
}

#[test]
fn a_rate_in_a_flag_may_be_irrational() {
    let basis = [
        "--table",
        "sult",
        "--interest",
        "exp(0.05) - 1",
        "--digits",
        "25",
    ];
    assert_eq!(value("adue(65)", &basis), "13.3961986840024689100736659");
    assert_eq!(value("delta", &basis), "0.0500000000000000000000000");
    let joint = viager(
        &[
            &words("derive --pay x:y=1 --pay x=0 --pay y=0 --ages 60+5,min(60,70)")[..],
            &basis,
        ]
        .concat(),
    );
    joint
        .shows("12.2475836304020162323890650")
        .shows("at the rate exp(0.05) - 1");
    for (rate, cause) in [
        ("ln(1/3)", "above -100%"),
        ("sqrt(2)", "100% or more"),
        ("ln(0)", "logarithm"),
        ("x", "`x` has none"),
        ("5%\ntable sult", "is not a number"),
    ] {
        viager(&["eval", "v", "--interest", rate]).refused(&[cause]);
    }
}

#[test]
fn entries_of_a_table_stay_exact() {
    for table in [
        "table q from 40: 1 - exp(-0.1), 1 - exp(-0.2), 1",
        "table p from 2*20: exp(-0.1), exp(-0.2), 0",
        "table l from 40: sqrt(2), sqrt(2)*exp(-0.1), sqrt(2)*exp(-0.3), 0",
    ] {
        let with = ["--with", table, "--interest", "0%", "--digits", "40"];
        assert_eq!(
            value("adue(40)", &with),
            "2.6456556387176774392311228387642534933770",
            "{table}"
        );
        viager(&[&["eval", "p(39)"], &with[..]].concat()).refused(&["below the first age"]);
        viager(&[&["eval", "p(40, 1/2)"], &with[..]].concat()).refused(&["fractional"]);
        assert_eq!(
            verdict(&format!("{table}\np(40) = exp(-0.1) + 1/10^100")),
            "refuted"
        );
        assert_eq!(
            verdict(&format!("{table}\nA(40) = 1 - d*adue(40)")),
            "proved"
        );
    }
    let with = [
        "--with",
        "table l from 0: sqrt(2), sqrt(2), 1",
        "--digits",
        "20",
    ];
    assert_eq!(value("l(1)", &with), "1.41421356237309504880");
    assert_eq!(
        verdict("table q from 0: sqrt(1/4), min(1, 2)\np(0) = 1/2"),
        "proved"
    );
    for (table, cause) in [
        ("q from 0: sqrt(2)", "outside 0..1"),
        ("l from 0: 1, sqrt(2)", "must not rise"),
        ("l from 0: 1, 0, sqrt(1/2)", "must not rise"),
        ("q from 0: sqrt(2)^2/2", "cannot be told"),
        ("q from sqrt(2): 1", "whole age"),
        ("q from 0: q(40)", "must be a constant"),
    ] {
        check(&format!("table {table}\n1 = 1")).refused(&[cause]);
    }
}

#[test]
fn a_constant_keeps_the_rate_of_its_line() {
    assert_eq!(
        verdict("interest 25%\ntable q from 0: d, 1\ninterest 100%\nq(0) = 1/5"),
        "proved"
    );
    let force = "interest 25%\ntable q from 0: delta, 1\ninterest 100%\nq(0) ~ 0.22314";
    assert_eq!(verdict(force), "agrees");
}

#[test]
fn settings_tolerances_and_grids_take_constants() {
    check(
        "interest exp(0.05) - 1\ngiven c = sqrt(2)\ndelta = 1/20\nc^2 = 2\n\
         1 ~ 2.4142 within c\n100 ~ 101.414 within sqrt(2)%\n\
         table heavy = sult times sqrt(4)\nq(40@heavy) ~ 0.001054\n\
         law l(x) = 10*exp(2) - x until 10*exp(2)\nebar(0) ~ 36.945\n\
         adue(atleast(sqrt(4), x, y)) = adue(x:y)\nderive: lives 1 + 1",
    )
    .succeeded();
    assert_eq!(verdict("1 ~ 2.41422 within sqrt(2)"), "refuted");
    assert_eq!(
        value(
            "2*n",
            &[
                "--for",
                "n in sqrt(4)..sqrt(17) by floor(1.5)",
                "--digits",
                "ln(1)"
            ]
        ),
        "n,2*n\n2,4\n3,6\n4,8"
    );
    check("given x = -sqrt(2)\nx = x").refused(&["cannot be negative"]);
    check("interest ln(1/3)\nv = v").refused(&["above -100%"]);
    check("t = t for t in 0..3 by sqrt(2)").refused(&["step of a range must be rational"]);
    check("t = t for t in 0..sqrt(2)^2").refused(&["cannot be told"]);
}

#[test]
fn the_flags_of_derive_take_constants() {
    let derive = |line: &str| viager(&words(&format!("derive {line}")));
    for (written, plain) in [
        ("--lives 1+1", "--lives 2"),
        ("--by-count min(1,2),sqrt(4/9),4^0.5", "--by-count 1,2/3,2"),
        (
            "--lives 2 --term 65-45 --defer 2*5",
            "--lives 2 --term 20 --defer 10",
        ),
        (
            "--lives 2 --endowment ceil(9.5)",
            "--lives 2 --endowment 10",
        ),
    ] {
        assert_eq!(derive(written).succeeded(), derive(plain).succeeded());
    }
    derive("--lives 2 --term 1/2").refused(&["whole number"]);
    derive("--lives 2 --term 10^6").refused(&["past the limit"]);
    derive("--by-count 1,sqrt(2)").refused(&["must be rational", "write a symbol"]);
    derive("--by-count 1 --ages sqrt(2) --table sult --interest 5%").refused(&["must be rational"]);
}
