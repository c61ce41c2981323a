//! Each rule alone: what it accepts, what it refuses, and that what it gives is true in numbers.

mod conditions;
mod forms;
mod numbers;
mod random;

use std::cell::RefCell;

use super::{Calculus, Form, Formula, Oracle, Proved, Series, Store, Term, Theorem, rules};

const AMPLE_WORK: u64 = 50_000_000;

fn series<'k>(
    calculus: Calculus,
    from: Term<'k>,
    to: Option<Term<'k>>,
    body: impl FnOnce(Term<'k>) -> Term<'k>,
) -> Series<'k> {
    Series {
        calculus,
        body: from.store().lambda(body),
        from,
        to,
    }
}

fn variables<'k, const N: usize>(store: &'k Store<'k>) -> [Term<'k>; N] {
    [(); N].map(|()| store.variable().term())
}

fn assumed(formula: Formula<'_>) -> Theorem<'_> {
    rules::assume(formula).unwrap()
}

/// Assumes every side condition, but for those on convergence, which it takes apart by their own rules.
fn credulous(formula: Formula<'_>) -> Option<Theorem<'_>> {
    match *formula.form() {
        Form::Converges(series) => rules::converges(series, &credulous).ok(),
        Form::Dies(body) => rules::dies(body, &credulous).ok(),
        _ => rules::assume(formula).ok(),
    }
}

/// Checks that a rule asks for just these side conditions, keeps them, and refuses without any one of them.
#[track_caller]
fn needs<'k>(
    conditions: &[Formula<'k>],
    rule: impl Fn(Oracle<'_, 'k>) -> Proved<'k>,
) -> Theorem<'k> {
    let asked = RefCell::new(Vec::new());
    let theorem = rule(&|formula| {
        asked.borrow_mut().push(formula);
        rules::assume(formula).ok()
    });
    let (theorem, asked) = (theorem.unwrap(), asked.into_inner());
    assert!(
        asked.iter().all(|own| conditions.contains(own)),
        "it asks for {asked:#?}"
    );
    for withheld in conditions {
        assert!(
            theorem.hypotheses().contains(withheld),
            "{withheld:?} is not kept"
        );
        let others = |formula: Formula<'k>| {
            (formula != *withheld && conditions.contains(&formula)).then(|| assumed(formula))
        };
        assert!(
            !rule(&others).is_ok_and(|own| own.conclusion() == theorem.conclusion()),
            "{withheld:?} is not needed"
        );
        // A theorem of something else is no answer.
        let evasive = |formula| others(formula).or(Some(assumed(!formula)));
        assert!(!rule(&evasive).is_ok_and(|own| own.conclusion() == theorem.conclusion()));
    }
    theorem
}
