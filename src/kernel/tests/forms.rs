//! Premises of the right form are accepted and others refused; and a variable that is held is not generalised.

use super::{AMPLE_WORK, assumed, credulous, series, variables};
use crate::algebra::Rational;
use crate::kernel::Calculus::{Integral, Sum};
use crate::kernel::{Apply, Proved, Refusal, Signs, Store, rules};

#[track_caller]
fn misfits<const N: usize>(results: [Proved<'_>; N]) {
    for (place, result) in results.into_iter().enumerate() {
        assert_eq!(result.err(), Some(Refusal::Misfit), "case {place}");
    }
}

#[test]
fn logic_discharges_just_what_it_names() {
    Store::with(AMPLE_WORK, |store| {
        let [a, b] = variables(store);
        let (p, q) = (a.positive(), b.positive());
        let both = rules::all(store, &[assumed(p), assumed(q)]).unwrap();
        let first = rules::part(&both, p).unwrap();
        let implication = rules::discharge(q, &first).unwrap();
        assert_eq!(
            (implication.hypotheses(), implication.conclusion()),
            (&[p][..], q.implies(p))
        );
        assert_eq!(
            rules::apply(&implication, &assumed(q))
                .unwrap()
                .hypotheses(),
            [p, q]
        );
        // A case that is used on the wrong side stays a hypothesis.
        assert_eq!(
            rules::cases(p, &assumed(p), &assumed(p))
                .unwrap()
                .hypotheses(),
            [p]
        );
        let clash = rules::meet(&assumed(p), &assumed(!p)).unwrap();
        let by_cases = rules::cases(p, &assumed(p), &rules::absurd(&clash, p).unwrap()).unwrap();
        assert_eq!(by_cases.hypotheses(), [p]);
        assert!(
            rules::evident(store.number(2).positive())
                .unwrap()
                .hypotheses()
                .is_empty()
        );
        misfits([
            rules::evident(p),
            rules::evident(store.number(0).positive()),
            rules::absurd(&assumed(p), q),
            rules::part(&both, !p),
            rules::apply(&implication, &assumed(p)),
            rules::cases(p, &assumed(p), &assumed(q)),
            rules::instance(&assumed(p), b),
        ]);
    });
}

#[test]
fn a_variable_must_be_free_to_vary_and_is_never_captured() {
    Store::with(AMPLE_WORK, |store| {
        let (index, [a, b]) = (store.variable(), variables(store));
        let k = index.term();
        assert_eq!(
            rules::generalise(index, &assumed(k.positive())).unwrap_err(),
            Refusal::Held
        );
        let general = rules::generalise(
            index,
            &rules::discharge(k.positive(), &assumed(k.positive())).unwrap(),
        )
        .unwrap();
        assert_eq!(
            rules::instance(&general, a).unwrap().conclusion(),
            a.positive().implies(a.positive())
        );
        let (plain, held) = (series(Sum, a, Some(b), |j| j), assumed(k.equals(a)));
        assert_eq!(
            rules::equal_terms(plain, index, &held, &credulous).unwrap_err(),
            Refusal::Held
        );
        assert_eq!(
            rules::series_sign(plain, index, &assumed(k.positive()), &credulous).unwrap_err(),
            Refusal::Held
        );
        assert_eq!(
            rules::equal_nearby(index, a, &[], &held, &credulous).unwrap_err(),
            Refusal::Held
        );
        assert_eq!(
            rules::equal_nearby(index, k, &[], &rules::reflexive(k).unwrap(), &credulous)
                .unwrap_err(),
            Refusal::Held
        );
        let growth = assumed(store.number(1).equals(a * k));
        assert_eq!(
            rules::solves_linear_equation([k, a], index, [a, b], &growth, &credulous).unwrap_err(),
            Refusal::Held
        );
        let with_index = series(Sum, a, Some(b), |j| j * k);
        assert_eq!(
            rules::equal_terms(
                with_index,
                index,
                &rules::reflexive(k * k).unwrap(),
                &credulous
            )
            .unwrap_err(),
            Refusal::Held
        );
        // Putting a sum in under a binder leaves both their own indices.
        let inner = series(Sum, a, Some(b), |j| j).term();
        assert_eq!(
            with_index.term().put(index, inner),
            series(Sum, a, Some(b), |j| j * inner).term()
        );
        assert_ne!(with_index.term(), series(Sum, a, Some(b), |j| j * j).term());
    });
}

#[test]
fn equations_and_signs_must_fit() {
    Store::with(AMPLE_WORK, |store| {
        let ([a, b, c], one) = (variables(store), store.number(1));
        let (ab, bc, sign) = (
            assumed(a.equals(b)),
            assumed(b.equals(c)),
            assumed(a.at_least_0()),
        );
        let choice = a.choose(Signs::POSITIVE, b, c).as_atom().unwrap();
        assert_eq!(rules::chain(&ab, &bc).unwrap().conclusion(), a.equals(c));
        assert_eq!(
            rules::combine(a * c, b * c, &[(c, &ab)])
                .unwrap()
                .conclusion(),
            (a * c).equals(b * c)
        );
        assert_eq!(rules::as_zero(&ab).unwrap().conclusion(), (a - b).zero());
        assert_eq!(
            rules::exponentials(&ab).unwrap().conclusion(),
            a.exp().equals(b.exp())
        );
        assert_eq!(
            rules::transport(&sign, &ab).unwrap().conclusion(),
            b.at_least_0()
        );
        assert_eq!(
            rules::branch(choice, &assumed(a.zero()))
                .unwrap()
                .sides()
                .unwrap()
                .1,
            c
        );
        assert_eq!(
            rules::weaken(&assumed(a.zero()), Signs::AT_LEAST_0)
                .unwrap()
                .conclusion(),
            a.at_least_0()
        );
        assert_eq!(
            rules::in_numbers(store.number(2).ln() - one)
                .unwrap()
                .signs()
                .unwrap()
                .1,
            Signs::NEGATIVE
        );
        let half = a.scaled(&Rational::new(1, 2));
        misfits([
            rules::chain(&bc, &ab),
            rules::combine(a, c, &[(one, &ab)]),
            rules::combine(a, store.number(0), &[(one, &sign)]),
            rules::as_zero(&sign),
            rules::transport(&sign, &bc),
            rules::branch(choice, &sign),
            rules::branch(choice, &assumed(b.positive())),
            rules::weaken(&sign, Signs::POSITIVE),
            rules::meet(&sign, &assumed(b.positive())),
            rules::power(&sign, 0),
            rules::factor(&assumed((a * b).positive()), &sign, c),
            rules::in_numbers(a.exp()),
            rules::by_logarithms([b, c], &sign, &credulous),
            rules::ln_of_product(a * b, &[(a, 1), (c, 1)], &credulous),
            rules::alternating_sum(half, &credulous),
            rules::whole_by_form(half, &credulous),
            rules::whole_by_form((-a).exp(), &credulous),
            rules::round(&assumed(a.nonzero()), &credulous),
        ]);
    });
}

#[test]
fn series_and_derivatives_must_fit() {
    Store::with(AMPLE_WORK, |store| {
        let ([a, b], f, index) = (variables(store), store.function(), store.variable());
        let (k, zero, one) = (index.term(), store.number(0), store.number(1));
        let (plain, squares) = (series(Integral, a, Some(b), |j| j), store.lambda(|j| j * j));
        let three = series(Sum, a, Some(a + 3), |j| j);
        assert_eq!(
            rules::written_out(three).unwrap().sides().unwrap().1,
            a + a + a + 3
        );
        let slope = Apply {
            function: f,
            arguments: vec![(a, 1)],
        };
        assert_eq!(
            rules::named_derivative(&slope).unwrap().sides().unwrap().1,
            store.lambda(|j| store.value_of(f, &[j])).derivative_at(a)
        );
        let floors = series(Integral, a, Some(b), |_| zero);
        let weak = [(k, Signs::AT_LEAST_0)];
        misfits([
            rules::written_out(series(Sum, a, Some(a - 1), |j| j)),
            rules::written_out(series(Integral, zero, Some(one), |j| j)),
            rules::flip(series(Sum, a, None, |j| j)),
            rules::linear(plain, &[(one, squares)], &credulous),
            rules::antidifference(plain, squares, &credulous),
            rules::antidifference(floors, store.lambda(|j| j.floor()), &credulous),
            rules::in_blocks(plain, one, Some(b), &credulous),
            rules::power_integral(plain, [one, zero, a], &credulous),
            rules::equal_terms(plain, index, &rules::reflexive(a).unwrap(), &credulous),
            rules::series_sign(
                series(Sum, a, Some(b), |_| a),
                index,
                &assumed(a.nonzero()),
                &credulous,
            ),
            rules::equal_nearby(index, a, &weak, &rules::reflexive(k).unwrap(), &credulous),
            rules::named_derivative(&Apply {
                function: f,
                arguments: vec![(a, 0)],
            }),
            rules::vanishing_integral(plain, plain.body, a, &credulous),
            rules::solves_linear_equation(
                [k, a],
                index,
                [a, b],
                &rules::reflexive(one).unwrap(),
                &credulous,
            ),
        ]);
    });
}

#[test]
fn a_store_that_is_spent_gives_no_theorem() {
    Store::with(2000, |store| {
        let [a, b] = variables(store);
        let lost = (a + b + 1).pow(200);
        assert!(
            lost.is_zero(),
            "the stand-in for a product that was not paid for"
        );
        assert_eq!(rules::evident(lost.zero()).unwrap_err(), Refusal::Budget);
    });
}
