//! `eval` and `expand`.

use crate::support::{viager, words};

#[test]
fn a_value_is_printed_alone_to_the_digits_asked_for() {
    assert_eq!(
        viager(&words(
            "eval adue(65) --table sult --interest 5% --digits 4"
        ))
        .succeeded(),
        "13.5498\n"
    );
    // The root of 2, from Abramowitz and Stegun.
    assert_eq!(
        viager(&words("eval sqrt(2) --digits 19")).succeeded(),
        "1.4142135623730950488\n"
    );
    assert_eq!(
        viager(&words("eval adue(3|) --interest 25% --exact")).succeeded(),
        "61/25\n"
    );
    assert_ne!(viager(&words("eval sqrt(2) --exact")).code, 0);
}

#[test]
fn the_joint_life_grid_has_its_known_sum() {
    let mut arguments = words("eval adue(x:y) --table sult --interest 5% --digits 11 --for");
    arguments.push("x in 20..100, y in 20..100");
    let run = viager(&arguments);
    let values: Vec<f64> = run
        .succeeded()
        .lines()
        .skip(1)
        .map(|row| row.rsplit(',').next().unwrap().parse().unwrap())
        .collect();
    assert_eq!(
        (values.len(), format!("{:.6}", values.iter().sum::<f64>())),
        (6561, "64764.194219".to_owned())
    );
}

#[test]
fn closed_forms_are_those_of_the_textbooks() {
    for (expression, target, form) in [
        (
            "P(x:n)",
            "commutation",
            "(M(x) - M(x + n) + D(x + n))/(N(x) - N(x + n))",
        ),
        ("A1(x:n)", "commutation", "(M(x) - M(x + n))/D(x)"),
        (
            "IA1(x:n)",
            "commutation",
            "(R(x) - R(x + n) - n*M(x + n))/D(x)",
        ),
        ("A(n|x)", "commutation", "M(x + n)/D(x)"),
        ("a(last(x, y))", "joint", "a(x) + a(y) - a(x:y)"),
        ("a(exactly(1, x, y))", "joint", "a(x) + a(y) - 2*a(x:y)"),
        ("P(x:n)", "annuities", "1/adue(x:n) - d"),
        ("V(x:n, t)", "annuities", "1 - adue(x + t:n - t)/adue(x:n)"),
    ] {
        assert_eq!(
            viager(&["expand", expression, "--into", target])
                .succeeded()
                .trim_end(),
            form
        );
    }
}

#[test]
fn a_form_that_does_not_exist_is_not_made_up() {
    let run = viager(&words("expand Abar1(x:y) --into annuities"));
    assert_eq!((run.code, run.out.as_str()), (3, ""));
}

#[test]
fn completions_and_the_manual_page_name_the_commands() {
    for arguments in [
        "completions bash",
        "completions zsh",
        "completions fish",
        "man",
    ] {
        viager(&words(arguments)).shows("derive").shows("sheet");
    }
}
