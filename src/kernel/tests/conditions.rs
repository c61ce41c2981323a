//! The side conditions of each rule that has some.

use super::{AMPLE_WORK, assumed, needs, series, variables};
use crate::kernel::Calculus::{Integral, Sum};
use crate::kernel::{
    Form, Formula, Oracle, Refusal, Regularity, Series, Signs, Store, Term, Theorem, rules,
};

fn converges(series: Series<'_>) -> Formula<'_> {
    series.from.store().formula(Form::Converges(series))
}

/// For a rule that tries one condition before it falls back on others.
fn without<'a, 'k>(
    refused: Formula<'k>,
    oracle: Oracle<'a, 'k>,
) -> impl Fn(Formula<'k>) -> Option<Theorem<'k>> + use<'a, 'k> {
    move |formula| (formula != refused).then(|| oracle(formula)).flatten()
}

/// That a formula holds on the closed range between two ends, taken both ways.
fn on_closed_range<'k>(
    ends: [Term<'k>; 2],
    formula: impl Fn(Term<'k>) -> Formula<'k>,
) -> [Formula<'k>; 2] {
    let store = ends[0].store();
    [ends, [ends[1], ends[0]]].map(|[low, high]| {
        let index = store.variable();
        let guard = store.all([index.term() - low, high - index.term()].map(Term::at_least_0));
        guard.implies(formula(index.term())).for_all(index)
    })
}

#[test]
fn algebra_needs_divisors_that_are_not_zero_and_bases_that_are_positive() {
    Store::with(AMPLE_WORK, |store| {
        let [a, b] = variables(store);
        let cancelled = needs(&[(a - b).content().2.nonzero()], |oracle| {
            rules::cancel((a * a - b * b) / (a - b), oracle)
        });
        assert_eq!(cancelled.sides().unwrap().1, a + b);
        assert_eq!(
            rules::cancel(a / a, &|_| None).unwrap().sides().unwrap().1,
            a / a
        );
        let size = needs(&[a.positive()], |oracle| rules::exp_of_ln(a, oracle));
        assert_eq!(size.conclusion(), a.ln().exp().equals(a));
        let factors = [(a, 2), (b, -1)];
        let split = needs(&[a.nonzero(), b.nonzero()], |oracle| {
            rules::ln_of_product(a * a / b, &factors, oracle)
        });
        assert_eq!(split.sides().unwrap().1, a.ln() + a.ln() - b.ln());
        let sign = needs(&[a.whole(), b.whole()], |oracle| {
            rules::alternating_sum(a + b + b, oracle)
        });
        assert_eq!(sign.sides().unwrap().1, a.alternating());
        let known = assumed((a - b).positive());
        let logarithms = needs(&[a.positive(), b.positive()], |oracle| {
            rules::by_logarithms([a, b], &known, oracle)
        });
        assert_eq!(logarithms.conclusion(), (a.ln() - b.ln()).positive());
    });
}

#[test]
fn rounding_needs_whole_numbers() {
    Store::with(AMPLE_WORK, |store| {
        let [a, b] = variables(store);
        needs(&[a.whole(), b.whole()], |oracle| {
            rules::whole_by_form(a * b + a.floor(), oracle)
        });
        needs(&[a.whole(), (a + b).whole()], |oracle| {
            rules::whole_sum(&[[a, a + b]], oracle)
        });
        let floor = needs(&[a.whole()], |oracle| rules::floor_of(a + b, a, oracle));
        assert_eq!(floor.sides().unwrap().1, a + b.floor());
        let rounded = needs(&[a.whole()], |oracle| {
            rules::round(&assumed(a.positive()), oracle)
        });
        assert_eq!(rounded.conclusion(), (a - 1).at_least_0());
    });
}

#[test]
fn a_range_is_cut_turned_and_blocked_only_in_whole_steps_and_where_it_converges() {
    Store::with(AMPLE_WORK, |store| {
        let ([a, b, c], f) = (variables(store), store.function());
        let over = |calculus, from, to| series(calculus, from, to, |k| store.value_of(f, &[k]));
        needs(&[(c - a).whole(), (b - c).whole()], |oracle| {
            rules::split(over(Sum, a, Some(b)), c, oracle)
        });
        let parts = [
            converges(over(Integral, a, Some(c))),
            converges(over(Integral, c, None)),
        ];
        needs(&parts, |oracle| {
            rules::split(over(Integral, a, None), c, oracle)
        });
        needs(&parts, |oracle| {
            rules::converges_in_parts(over(Integral, a, None), c, oracle)
        });
        needs(&[(b - a).whole()], |oracle| {
            rules::reflect(over(Sum, a, Some(b)), oracle)
        });
        let all = over(Sum, a, Some(a + b * c));
        needs(&[b.positive(), b.whole(), c.whole()], |oracle| {
            rules::in_blocks(all, b, Some(c), oracle)
        });
        let tail = over(Integral, a, None);
        needs(&[b.positive(), converges(tail)], |oracle| {
            rules::in_blocks(tail, b, None, oracle)
        });
        let twice = series(Integral, a, None, |k| b * store.value_of(f, &[k]));
        let linear = needs(&[converges(tail)], |oracle| {
            rules::linear(twice, &[(b, tail.body)], oracle)
        });
        assert_eq!(linear.sides().unwrap().1, b * tail.term());
    });
}

#[test]
fn what_holds_inside_a_range_is_used_only_if_it_runs_forward() {
    Store::with(AMPLE_WORK, |store| {
        let ([a, b], index) = (variables(store), store.variable());
        let choice = series(Integral, a, Some(b), |k| {
            (k - a).choose(Signs::POSITIVE, k, -k)
        });
        let inside = assumed((index.term() - a).positive());
        let same = rules::branch(choice.body.at(index.term()).as_atom().unwrap(), &inside).unwrap();
        let plain = series(Integral, a, Some(b), |k| k);
        let equal = needs(&[(b - a).at_least_0()], |oracle| {
            rules::equal_terms(choice, index, &same, oracle)
        });
        assert_eq!(equal.conclusion(), choice.term().equals(plain.term()));
        needs(&[(b - a).at_least_0(), converges(plain)], |oracle| {
            rules::converges_alike(choice, index, &same, oracle)
        });
        let rising = series(Integral, a, Some(b), |k| k - a);
        let sign = needs(&[(b - a).positive(), converges(rising)], |oracle| {
            rules::series_sign(rising, index, &inside, oracle)
        });
        assert_eq!(sign.conclusion(), rising.term().positive());
        let weakly = |formula| (formula != (b - a).positive()).then(|| assumed(formula));
        assert_eq!(
            rules::series_sign(rising, index, &inside, &weakly)
                .unwrap()
                .conclusion(),
            rising.term().at_least_0()
        );
    });
}

#[test]
fn an_antiderivative_is_continuous_on_the_closed_range_and_dies_at_infinity() {
    Store::with(AMPLE_WORK, |store| {
        let ([a, b], f) = (variables(store), store.function());
        let (square, closed) = (
            series(Integral, a, Some(b), |k| k.pow(-2)),
            store.lambda(Term::inverse),
        );
        let value = needs(&on_closed_range([a, b], Term::nonzero), |oracle| {
            rules::antidifference(square, closed, oracle)
        });
        assert_eq!(value.sides().unwrap().1, a.inverse() - b.inverse());
        needs(&on_closed_range([a, b], Term::nonzero), |oracle| {
            rules::converges(square, oracle)
        });
        let unknown = store.lambda(|k| store.value_of(f, &[k]));
        let (index, value) = unknown.opened();
        let falling = |calculus, to| Series {
            calculus,
            body: rules::decrease(calculus, value, index).unwrap().bind(index),
            from: a,
            to,
        };
        let (dies, kinked) = (
            store.formula(Form::Dies(unknown)),
            store.formula(Form::Regular(f, Regularity::Kinked)),
        );
        needs(&[(b - a).whole()], |oracle| {
            rules::antidifference(falling(Sum, Some(b)), unknown, oracle)
        });
        needs(&[dies, converges(falling(Sum, None))], |oracle| {
            rules::antidifference(falling(Sum, None), unknown, oracle)
        });
        needs(
            &[kinked, dies, converges(falling(Integral, None))],
            |oracle| rules::antidifference(falling(Integral, None), unknown, oracle),
        );
        let bounded = store.formula(Form::Regular(f, Regularity::Bounded));
        needs(&[bounded, dies], |oracle| {
            rules::converges(
                Series {
                    body: unknown,
                    ..falling(Integral, None)
                },
                oracle,
            )
        });
        let root = series(Integral, store.number(0), Some(b), |k| (a * k.ln()).exp());
        let line = [store.number(1), store.number(0), a];
        needs(&[(a + 1).positive(), b.positive()], |oracle| {
            rules::power_integral(root, line, &without(b.zero(), oracle))
        });
    });
}

#[test]
fn a_product_dies_only_if_its_rates_add_up_to_less_than_zero() {
    Store::with(AMPLE_WORK, |store| {
        let ([a, b], f) = (variables(store), store.function());
        needs(&[(-a).positive()], |oracle| {
            rules::dies(store.lambda(|k| k * (a * k).exp()), oracle)
        });
        needs(&[(-a).positive(), b.positive()], |oracle| {
            rules::dies(store.lambda(|k| (k + a * (b * k).exp()).exp()), oracle)
        });
        let conditions = [
            store.formula(Form::Falls(f)),
            b.positive(),
            (store.decay(f) * b - a).positive(),
        ];
        needs(&conditions, |oracle| {
            rules::dies(
                store.lambda(|k| (a * k).exp() * store.value_of(f, &[b * k])),
                oracle,
            )
        });
        let parts =
            [a, b].map(|rate| store.formula(Form::Dies(store.lambda(|k| (rate * k).exp()))));
        needs(&parts, |oracle| {
            rules::dies(store.lambda(|k| (a * k).exp() - (b * k).exp()), oracle)
        });
        for body in [
            store.lambda(|k| k.inverse()),
            store.lambda(|_| store.number(1)),
            store.lambda(|k| (-k).exp() / store.value_of(f, &[k])),
        ] {
            assert!(
                rules::dies(body, &|formula| (formula.truth() != Some(false))
                    .then(|| assumed(formula)))
                .is_err()
            );
        }
    });
}

#[test]
fn a_derivative_needs_a_body_that_is_differentiable_at_the_point() {
    Store::with(AMPLE_WORK, |store| {
        let ([a, b], f, variable) = (variables(store), store.function(), store.variable());
        let slope = needs(&[a.nonzero()], |oracle| {
            rules::differentiate(store.lambda(Term::ln), a, oracle)
        });
        assert_eq!(slope.sides().unwrap().1, a.inverse());
        needs(&[a.nonzero()], |oracle| {
            rules::smooth(store.lambda(Term::ln), a, oracle)
        });
        let [smooth, stepped] = [Regularity::Smooth, Regularity::Stepped]
            .map(|class| store.formula(Form::Regular(f, class)));
        let moved = store.lambda(|k| store.value_of(f, &[b * k]));
        needs(&[smooth], |oracle| rules::differentiate(moved, a, oracle));
        needs(&[stepped, b.positive()], |oracle| {
            rules::differentiate(moved, a, &without(smooth, oracle))
        });
        // Under an integral a jump would be missed.
        let under =
            store.lambda(|x| series(Integral, a, Some(b), |k| store.value_of(f, &[x + k])).term());
        let kinked = store.formula(Form::Regular(f, Regularity::Kinked));
        needs(&[kinked, stepped], |oracle| {
            rules::differentiate(under, a, &without(smooth, oracle))
        });
        let tail = store.lambda(|x| series(Sum, a, None, |k| (x * k).exp()).term());
        needs(&[(-b).positive()], |oracle| {
            rules::differentiate(tail, b, oracle)
        });
        for body in [
            store.lambda(Term::floor),
            store.lambda(|k| k.choose(Signs::POSITIVE, k, -k)),
        ] {
            assert_eq!(
                rules::differentiate(body, a, &super::credulous).unwrap_err(),
                Refusal::Misfit
            );
        }
        let k = variable.term();
        let size = rules::branch(
            k.choose(Signs::POSITIVE, k, -k).as_atom().unwrap(),
            &assumed(k.positive()),
        )
        .unwrap();
        needs(&[a.positive()], |oracle| {
            rules::equal_nearby(variable, a, &[(k, Signs::POSITIVE)], &size, oracle)
        });
    });
}

#[test]
fn what_follows_at_a_point_needs_continuity_on_a_range() {
    Store::with(AMPLE_WORK, |store| {
        let ([a, b, t], f, index) = (variables(store), store.function(), store.variable());
        let root = store.lambda(|k| store.value_of(f, &[k]));
        let kinked = store.formula(Form::Regular(f, Regularity::Kinked));
        let squares = series(Integral, a, Some(b), |k| root.at(k).pow(2));
        let conditions = [
            (t - a).at_least_0(),
            (b - t).at_least_0(),
            (b - a).positive(),
            kinked,
            converges(squares),
            squares.term().zero(),
        ];
        let vanishes = needs(&conditions, |oracle| {
            rules::vanishing_integral(squares, root, t, oracle)
        });
        assert_eq!(vanishes.conclusion(), root.at(t).zero());
        let (value, factor) = (root.at(index.term()), index.term().inverse());
        let general = assumed(
            value
                .slope(index)
                .unwrap()
                .equals(factor * value)
                .for_all(index),
        );
        let equation = rules::instance(&general, index.term()).unwrap();
        let conditions = [
            &[(b - a).at_least_0(), kinked, root.at(a).zero()][..],
            &on_closed_range([a, b], Term::nonzero),
        ]
        .concat();
        let ends = needs(&conditions, |oracle| {
            rules::solves_linear_equation([value, factor], index, [a, b], &equation, oracle)
        });
        assert_eq!(ends.conclusion(), root.at(b).zero());
    });
}
