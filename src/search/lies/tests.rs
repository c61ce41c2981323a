//! No false claim is proved, whether the search lies or not. No cross-check stands behind it here.

use std::cell::RefCell;

use super::Lie;
use crate::Input;
use crate::definitions::Goal;
use crate::model::{Document, Item, OnOpen, ReadOptions};
use crate::search::prove;

const LIES: [Lie; 6] = [
    Lie::WrongAntiderivative,
    Lie::DroppedCase,
    Lie::DroppedHypothesis,
    Lie::WrongSign,
    Lie::DivergentTail,
    Lie::HeldIndex,
];

struct Liar {
    lie: Lie,
    /// It lies once in so many chances.
    odds: u32,
    random: fastrand::Rng,
    told: usize,
}

thread_local! {
    static LIAR: RefCell<Option<Liar>> = const { RefCell::new(None) };
}

pub(in crate::search) fn tells(lie: Lie) -> bool {
    LIAR.with_borrow_mut(|liar| {
        liar.as_mut()
            .filter(|liar| liar.lie == lie)
            .is_some_and(|liar| {
                let tells = liar.random.u32(..liar.odds) == 0;
                liar.told += usize::from(tells);
                tells
            })
    })
}

/// Each is false, with the condition that would make it true if there is a plain one.
const FALSE: [(&str, Option<&str>); 30] = [
    ("sum(k = 1..max(n, 1), 1) = if(n = 0, 1, n)", None),
    (
        "if(m >= 1, adue(n, m), m) = if(m >= 1, adue(n, m), 0)",
        None,
    ),
    ("law mu(x) = 1/10\ninterest 0%\nV(40, 360*t/k) = 0", None),
    (
        "law mu(x) = 1/10\ninterest 0%\nsum(k = 0..n, V(40, k/12)) = 0",
        None,
    ),
    (
        "law mu(x) = 1/10\ninterest 0%\nintegral(t = 0..1, V(40, t)) = 0",
        None,
    ),
    ("law mu(x) = if(x <= 50, 1/100, 1/10)\nmu(50) = 1/10", None),
    (
        "law mu(x) = 1/10\nintegral(t = 0..inf, exp(t/10)*p(x, t)*(mu(x + t) - 1/10)) = 1",
        None,
    ),
    (
        "law l(x) = exp(-x^2)\nintegral(t = 0..inf, diff(exp(t^2)*l(t), t)) = -1",
        None,
    ),
    ("A(x) = 1 - i*adue(x)", None),
    ("adue(x:n) = 1 + a(x:n)", None),
    ("integral(t = 0..n, t) = n^2", None),
    ("sum(k = 0..n - 1, k) = n^2", None),
    ("integral(t = 0..n, exp(t)) = 2*exp(n) - 2", None),
    ("integral(t = -1..1, 1/t^2) = -2", None),
    ("sum(k = 0..inf, 2^k) = -1", None),
    ("integral(t = 0..inf, exp(t)) = -1", None),
    ("sum(k = 0..inf, (k + 1)*(-3)^k) = 1/16", None),
    ("sum(k = 0..n, k) = 0", None),
    ("integral(t = 0..n, min(t, 1)) = n^2/2", None),
    ("min(n, m) = n", None),
    ("max(n, m) = n", None),
    ("abs(n - 3) = n - 3", None),
    ("if(n = 0, 1, 0) = 0", None),
    ("diff(max(x, y), x) + diff(max(x, y), y) = 1", None),
    (
        "integral(t = 0..n, p(x, t)*mu(x + t)/q(x, n)) = 1",
        Some("n > 0"),
    ),
    (
        "sum(k = 0..n - 1, D(x + k)/(N(x) - N(x + n))) = 1",
        Some("n >= 1"),
    ),
    ("integral(k = t..2*t, 1/k) = ln(2)", Some("t > 0")),
    ("integral(k = 0..1, t/(t + k)^2) = 1/(1 + t)", Some("t > 0")),
    (
        "law l(x) = 120 - x until 100\ndiff(ebar(x:y), x) + diff(ebar(x:y), y) = (mu(x) + mu(y))*ebar(x:y) - 1",
        None,
    ),
    (
        "law l(x) = 120 - x until 100\nintegral(t = 0..inf, p(x, t)*mu(x + t)) = 1",
        None,
    ),
];

/// The conditions with which the last step of a text is proved, if it is.
fn conditions(text: &str) -> Option<Vec<String>> {
    let document = Document::read(
        Input::new("claim.via", text),
        ReadOptions::default(),
        OnOpen::default(),
    )
    .unwrap();
    let Some(Item::Claim(claim)) = document.items.last() else {
        panic!("{text} ends with no claim")
    };
    let step = &claim.steps[0];
    let goal = Goal {
        budget: Goal::BUDGET / 20,
        ..Goal::new(&step.left, &step.right, &claim.setting)
    };
    Some(
        prove(&goal)
            .ok()?
            .conditions()
            .iter()
            .map(ToString::to_string)
            .collect(),
    )
}

fn assert_none_is_proved() {
    for (text, cure) in FALSE {
        if let Some(conditions) = conditions(text) {
            assert!(
                cure.is_some_and(|cure| conditions.iter().any(|own| own == cure)),
                "{text} is proved, with {conditions:?}"
            );
        }
    }
}

#[test]
fn an_honest_search_proves_the_true_and_not_the_false() {
    assert_eq!(conditions("A(x) = 1 - d*adue(x)"), Some(Vec::new()));
    assert_eq!(
        conditions("integral(t = 0..n, t) = n^2/2"),
        Some(Vec::new())
    );
    assert_none_is_proved();
}

#[test]
fn a_search_that_lies_proves_nothing_false() {
    for lie in LIES {
        let mut told = 0;
        for (seed, odds) in [1, 2, 3, 8].into_iter().enumerate() {
            LIAR.set(Some(Liar {
                lie,
                odds,
                random: fastrand::Rng::with_seed(seed as u64),
                told: 0,
            }));
            assert_none_is_proved();
            told += LIAR.take().map_or(0, |liar| liar.told);
        }
        assert!(told >= 5, "{lie:?} was told only {told} times");
    }
}
