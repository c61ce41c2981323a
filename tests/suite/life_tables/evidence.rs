//! Telling what a column holds.

use super::{ANNUITY, annuity, eval, is_read};
use crate::support::{Scratch, viager};

#[test]
fn the_numbers_settle_which_column_is_which_and_its_scale() {
    for table in [
        "ა,ბ,გ\n60,10000,100.0\n61,9000,250.0\n62,6750,500.0\n",
        "age,qx,lx\n60,10000,10000\n61,25000,9000\n62,50000,6750\n",
        "age,qx (%),lx\n60,0.10,10000\n61,0.25,9000\n62,0.50,6750\n",
        "age,A1,B1\n60,900,100\n61,750,250\n62,500,500\n",
        "age,qx,dx\n60,100,1000\n61,250,2250\n62,500,3375\n63,1000,3375\n",
        // Years lived, and the ratios of those, beside l.
        "ა,ბ,გ,დ\n60,9500,10000,0.82895\n61,7875,9000,0.64286\n62,5062.5,6750,0.33333\n63,1687.5,3375,0\n",
        "age,lx,Px\n60,10000,0.82895\n61,9000,0.64286\n62,6750,0.33333\n63,3375,0\n",
        "age,lx,survival probability\n60,10000,1\n61,9000,0.9\n62,6750,0.675\n63,3375,0.3375\n",
        "age,mortality rate,lx\n60,0.105,10000\n61,0.286,9000\n62,0.667,6750\n63,2,3375\n",
    ] {
        is_read(table, &[]);
    }
}

#[test]
fn a_number_in_a_heading_is_not_always_a_scale() {
    for heading in ["qx (Zuschlag 34%)", "qx (radix 100000)", "qx at 3 per cent"] {
        is_read(&format!("age,{heading}\n60,0.1\n61,0.25\n62,0.5\n"), &[]);
    }
    is_read("age,qx per 100 000\n60,10000\n61,25000\n62,50000\n", &[]);
}

#[test]
fn two_readings_get_a_question() {
    for (table, cause) in [
        (
            "age,qx (%)\n60,0.1\n61,0.25\n62,0.5\n63,1\n",
            "the heading says per 100",
        ),
        ("age,death rate\n60,0.1\n61,0.25\n62,0.5\n", "`qx` or `mx`"),
        (
            "age,survival\n60,0.9\n61,0.675\n62,0.3375\n",
            "`px` or `lx`",
        ),
        (
            "age,mortality,lx\n60,0.11,10000\n61,0.31,9000\n62,0.52,6750\n",
            "2 tables",
        ),
        ("age,Lx\n0,99500\n1,98700\n2,98100\n", "years lived"),
        ("age,Px\n60,0.83\n61,0.64\n62,0.33\n", "L(x + 1)/L(x)"),
        ("age,M\n60,0.1\n61,0.25\n62,0.5\n", "`qx` or `mx`"),
        (
            "age,Cumulative probability of death\n60,0.1\n61,0.325\n",
            "another quantity",
        ),
        (
            "age,5-year probability of dying\n60,0.1\n61,0.325\n",
            "another quantity",
        ),
        ("Age in months,qx\n60,0.1\n61,0.25\n", "not in years"),
        ("age,ex\n60,2.4\n61,1.6\n62,1.0\n", "expectation of life"),
    ] {
        annuity("table.csv", table, &[]).refused(&[cause]);
    }
}

#[test]
fn central_rates_alone_are_turned_into_q() {
    // 0.5/(1 + 0.25) = 0.4, and with a = 0.2 it is 0.5/(1 + 0.4) = 5/14.
    for (table, q, note) in [
        ("age,mx\n60,0.5\n61,0.6\n", "2/5\n", "a = 1/2"),
        ("age,1000 mx\n60,500\n61,600\n", "2/5\n", "per 1000"),
        (
            "Death rates\nage,Total\n60,0.5\n61+,0.6\n",
            "2/5\n",
            "central rates",
        ),
        (
            "age,mx,ax\n60,0.5,0.2\n61+,0.6,1.7\n",
            "5/14\n",
            "a from column 3",
        ),
    ] {
        let run = eval("q(60)", "table.csv", table, &["--exact"]);
        assert_eq!(run.succeeded(), q, "{table}");
        assert!(run.err.contains(note), "{}", run.err);
    }
}

#[test]
fn columns_that_contradict_each_other_get_a_warning() {
    for (table, warning) in [
        (
            "age,qx,lx\n60,0.100,1000\n61,0.250,900\n62,0.500,700\n",
            "q in column 2 (`qx`) and l in column 3 (`lx`) contradict each other at age 61",
        ),
        (
            "age,qx,px\n60,0.10,0.90\n61,0.25,0.57\n62,0.50,0.50\n",
            "p in column 3",
        ),
        (
            "age,lx,dx\n60,10000,1000\n61,9000,2520\n62,6750,3375\n63,3375,3375\n",
            "d in column 3",
        ),
    ] {
        let run = annuity("table.csv", table, &[]);
        assert_eq!(run.succeeded(), ANNUITY);
        let line = run.err.lines().find(|line| line.starts_with("warning: "));
        assert!(
            line.is_some_and(|line| line.contains(warning)),
            "{}",
            run.err
        );
    }
}

#[test]
fn a_misprint_does_not_hide_the_scale() {
    let mut table = "ა;ბ;გ\n".to_owned();
    for age in 0..40 {
        let alive = 100_000.0
            * (0..age)
                .map(|age| 1.0 - f64::from(2 * age + 1) / 1000.0)
                .product::<f64>();
        table += &format!(
            "{age};{alive:.0};{}.00\n",
            if age == 12 { 52 } else { 2 * age + 1 }
        );
    }
    let run = eval("q(30)", "table.csv", table, &[]);
    assert_eq!(run.succeeded(), "0.061000\n");
    assert!(
        run.err.contains("contradict each other at age 12;"),
        "{}",
        run.err
    );
}

#[test]
fn the_table_command_shows_its_evidence_and_the_expectation_of_life() {
    let scratch = Scratch::new();
    let table = "Edad;lx;Riesgo de muerte\n60;10000;100\n61;9000;250\n62;6750;500\n";
    let file = scratch.file("table.csv", table);
    // e(60) = 0.9 + 0.675 + 0.3375, and e(61) = 0.75 + 0.375.
    viager(&["table", &file])
        .shows("q from column 3, `Riesgo de muerte`, per 1000: its heading says so, and it agrees with l at 2 of 2 ages")
        .shows("expectation of life at 60: e = 1.9125 whole years, e + 1/2 = 2.4125");
    let report = viager(&["table", &file, "--format", "json"]).json();
    let columns = report["columns"].as_array().unwrap().iter();
    let columns = columns.map(|column| {
        format!(
            "{} {} {}",
            column["holds"], column["columns"], column["used"]
        )
    });
    assert_eq!(
        columns.collect::<Vec<_>>(),
        ["\"age\" [1] true", "\"q\" [3] true", "\"l\" [2] false"]
    );
    assert_eq!(report["expectation"]["complete"], "2.4125");
    assert_eq!(report["rows"][1]["e"], "1.1250");
}

#[test]
fn the_built_in_table_shows_the_expectation_that_its_law_gives() {
    let survival = |years: f64| {
        (-0.00022 * years
            - 2.7e-6 * 1.124_f64.powi(65) * (1.124_f64.powf(years) - 1.0) / 1.124_f64.ln())
        .exp()
    };
    let expected: f64 = (1..100).map(|years| survival(years.into())).sum();
    let report = viager(&["table", "sult", "--format", "json"]).json();
    assert_eq!(report["rows"][65]["e"], format!("{expected:.4}"));
    assert_eq!(report["rows"].as_array().unwrap().len(), 131);
}
