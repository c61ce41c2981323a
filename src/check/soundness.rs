//! Seeded tests of the prover with no cross-check behind it.

use super::trial::{Finding, Trial};
use super::{Calculation, needs::Needs, sample::Sampler};
use crate::definitions::Goal;
use crate::model::{Expr, Node, Setting};
use crate::search::{in_commutation, prove};

struct Maker(fastrand::Rng);

impl Maker {
    fn one_of(&mut self, choices: &[&str]) -> String {
        choices[self.0.usize(..choices.len())].to_owned()
    }

    fn status(&mut self) -> String {
        let (life, term) = (
            self.one_of(&["x", "x + 1", "x + t"]),
            self.one_of(&["n", "n + 1", "3|"]),
        );
        let shape = self.one_of(&[
            "L",
            "L:T",
            "L:y",
            "L:y:T",
            "last(L, y)",
            "m|L",
            "y|L",
            "exactly(1, L, y)",
        ]);
        shape.replace('L', &life).replace('T', &term)
    }

    fn value(&mut self) -> String {
        let shape = self.one_of(&[
            "adue(#)",
            "a(#)",
            "Iadue(#)",
            "Ia(#)",
            "adue(#)",
            "A(x:n)",
            "A(last(x, y))",
            "A1(x + t:n)",
            "IA(x)",
            "DA1(x:n)",
            "E(x:y, n)",
            "p(x, t)",
            "q(y)",
            "P(x)",
            "V(x, t)",
            "M(x + n)",
            "S(y)",
            "sdue(n)",
            "v^t",
            "d",
            "i",
            "n",
            "2",
            "0.25",
            "sum(k = 0..n, v^k*p(x, k))",
            "at(10%, a(x))",
        ]);
        shape.replace('#', &self.status())
    }

    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.value();
        }
        let shape = self.one_of(&[
            "# + @",
            "# - (@)",
            "(#)*(@)",
            "(#)/(1 + n)",
            "-(#)",
            "(#)^2 + @",
            "(#)/adue(y)",
        ]);
        shape
            .replace('#', &self.expression(depth - 1))
            .replace('@', &self.expression(depth - 1))
    }
}

fn read(text: &str) -> (Expr, Setting) {
    let (expression, _, setting, _) = Calculation::new(text)
        .read()
        .unwrap_or_else(|error| panic!("{error}"));
    (expression, setting)
}

/// Both sides in one text, so that they share their variables and their table.
fn read_both(left: &str, right: &str) -> ([Expr; 2], Setting) {
    let (pair, setting) = read(&format!("max({left}, {right})"));
    let Node::Math(_, sides) = &*pair else {
        panic!("{pair} is no pair")
    };
    ([sides[0].clone(), sides[1].clone()], setting)
}

/// Whether the numeric back-end finds a difference; `None` if it finds no value.
fn differ(sides: [&Expr; 2], setting: &Setting) -> Option<bool> {
    let needs = Needs::of(sides, setting);
    let survey = Trial {
        sides,
        setting,
        needs: &needs,
    }
    .survey(&mut Sampler::new(&needs, setting, &[], None), 25, None)
    .ok()?;
    let differs = survey
        .difference
        .is_some_and(|found| found.1.finding == Finding::Differ);
    (differs || survey.agreements > 0).then_some(differs)
}

#[test]
fn random_expressions_keep_their_value_under_the_normal_form() {
    let (mut maker, mut compared) = (Maker(fastrand::Rng::with_seed(1)), 0);
    for _ in 0..200 {
        let (expression, setting) = read(&maker.expression(1));
        let Ok(form) = in_commutation(&expression, &setting) else {
            continue;
        };
        let differs = differ([&expression, &form], &setting);
        assert_ne!(differs, Some(true), "{expression} became {form}");
        compared += usize::from(differs.is_some());
    }
    assert!(compared > 150, "only {compared} were compared");
}

#[test]
fn a_mutated_identity_is_never_proved() {
    let identities = [
        ("A(x:n)", "1 - d*adue(x:n)"),
        ("adue(x:n + 1)", "1 + v*p(x)*adue(x + 1:n)"),
        ("IA(x)", "adue(x) - d*Iadue(x)"),
        ("a(x|y)", "a(y) - a(x:y)"),
        ("adue(n|x)", "E(x, n)*adue(x + n)"),
        ("V(x, t)", "1 - adue(x + t)/adue(x)"),
        ("A1(x:n)", "sum(k = 0..n - 1, v^(k + 1)*p(x, k)*q(x + k))"),
        (
            "adue(x:min(n, m))",
            "adue(x:n) + adue(x:m) - adue(x:max(n, m))",
        ),
    ];
    let slips = [
        ("d*", "i*"),
        ("adue", "a"),
        (" - ", " + "),
        (" + ", " - "),
        ("(x", "(y"),
        ("(x", "(x + 1"),
        ("n)", "n + 1)"),
        ("v*", ""),
        ("p(", "q("),
        ("1", "2"),
        ("max", "min"),
        ("a(", "A("),
    ];
    let (mut maker, mut mutants) = (Maker(fastrand::Rng::with_seed(2)), 0);
    for (left, right) in identities {
        let extra = maker.value();
        let is_proved = |right: &str| {
            let ([left, right], setting) = read_both(
                &format!("({left})*(1 + n) + {extra}"),
                &format!("{extra} + (n + 1)*({right})"),
            );
            (
                prove(&Goal::new(&left, &right, &setting)).is_ok(),
                differ([&left, &right], &setting),
            )
        };
        assert_eq!(is_proved(right), (true, Some(false)), "{left}");
        for (from, to) in slips {
            for (at, _) in right.match_indices(from) {
                let mutant = format!("{}{to}{}", &right[..at], &right[at + from.len()..]);
                if Calculation::new(&mutant).read().is_ok() {
                    let found = is_proved(&mutant);
                    assert_ne!(found, (true, Some(true)), "{left} = {mutant}");
                    mutants += usize::from(found.1 == Some(true));
                }
            }
        }
    }
    assert!(mutants > 60, "only {mutants} mutants were false");
}
