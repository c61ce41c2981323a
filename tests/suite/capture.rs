//! A `let` never captures a variable, or the rate, of its argument.

use crate::support::{check, steps, verdict};

#[track_caller]
fn assert_verdicts(definitions: &str, proved: &[&str], refuted: &[&str]) {
    for (claims, wanted) in [(proved, "proved"), (refuted, "refuted")] {
        for claim in claims {
            assert_eq!(
                verdict(&format!("{definitions}\n{claim}")),
                wanted,
                "{claim}"
            );
        }
    }
}

#[test]
fn a_derivative_holds_an_argument_fixed() {
    assert_verdicts(
        "let G(t) = diff(x*t, x)\nlet H(t) = G(t^2) + diff(diff(x^2*t, x), x, 1)\nlet square = x^2",
        &[
            "G(t) = t",
            "G(x) = x",
            "claim equals if t = x: G(t) = G(x)",
            "G(G(x)) = x",
            "G(square) = x^2",
            "H(x) = x^2 + 2*x",
            "diff(G(x), x) = 1",
            "G(l(x)) = l(x)",
            "G(x) = x for x in 0..3",
        ],
        &["G(x) = 2*x", "G(square) = 3*x^2"],
    );
    assert_verdicts("let slope(s) = diff(x*l(s), x)", &["slope(x) = l(x)"], &[]);
}

#[test]
fn a_derivative_and_an_at_still_reach_into_a_let() {
    assert_verdicts(
        "let square = x^2\nlet times(u) = u*x\nlet value(u) = u*v",
        &[
            "diff(square, x) = 2*x",
            "diff(times(x), x) = 2*x",
            "diff(square, x, y) = 2*y",
            "at(25%, value(i)) = 1/5",
            "diff(value(1 + i), i) = 0",
        ],
        &[],
    );
}

#[test]
fn an_argument_keeps_the_rate_of_its_own_place() {
    assert_verdicts(
        "let dur(g) = diff((1 + g)*v, i)\nlet low(g) = at(25%, g*v)\nlet twice(g) = at(100%, low(g + i))\n\
         let shifted(g) = at(i + g, v + g)\nlet total(g) = at(0, sum(k = 1..3, g*v^k))\n\
         let by_force(g) = diff(g*delta, delta)",
        &[
            "dur(i) = -v",
            "dur(d) = -(1 + d)*v^2",
            "low(v) = 4/5*v",
            "low(adue(x)) = 4/5*adue(x)",
            "low(low(i)) = 16/25*i",
            "low(at(100%, v)) = 2/5",
            "at(100%, low(v)) = 2/5",
            "twice(i) = 4/5*(i + 1)",
            "claim up if i > 0: shifted(i) = 1/(1 + 2*i) + i",
            "total(d) = 3*d",
            "by_force(delta) = delta",
        ],
        &["dur(i) = 0", "low(v) = 16/25", "by_force(delta) = 2*delta"],
    );
    assert_verdicts(
        "interest 25%\ngiven c = v\ngiven b = at(100%, c*v)",
        &["b = 2/5"],
        &[],
    );
    check("let f(n) = at(5%, adue(n))\nf(1/d) = 1").refused(&["depends on the rate", "at(5%"]);
}

#[test]
fn sums_integrals_laws_and_citations_capture_nothing() {
    assert_verdicts(
        "let total(u) = sum(t = 1..3, u*t)\nlet area(u) = integral(t = 0..2, u*t)\nlet outer = t",
        &[
            "total(t) = 6*t",
            "area(t) = 2*t",
            "total(total(t)) = 36*t",
            "sum(t = 1..2, total(t)) = 18",
            "sum(t = 1..2, outer) = 2*t",
            "let fall(u) = exp(-u)\nlaw l(x) = fall(x/50)\nmu(y) = 1/50",
            "function f\nlet G(u) = diff(x*u, x)\nsuppose h: f(t) = G(t)\nwitness f(t) = t\n\
             claim c from h[t = x]: f(x) = x",
        ],
        &["total(t) = 14"],
    );
}

#[test]
fn what_is_printed_captures_nothing_either() {
    let step = &steps("let G(s) = sum(t = 0..2, p(s, t))\nG(x:t) = 1")[0];
    assert_eq!(step["step"], "sum(t1 = 0..2, p(x:t, t1)) = 1");
    let step = &steps("let square = x^2\ndiff(square, x, y) = 2*y")[0];
    assert_eq!(step["step"], "diff(square, x, y) = 2*y");
}
