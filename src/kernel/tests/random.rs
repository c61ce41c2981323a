//! Seeded instances of the rules, with poles, jumps and empty ranges among them. Wherever the hypotheses of a
//! theorem hold in numbers, its conclusion must.

use std::collections::BTreeMap;

use super::numbers::Point;
use super::{AMPLE_WORK, assumed, credulous, series};
use crate::algebra::Rational;
use crate::kernel::{Calculus, Function, Proved, Series, Signs, Store, Term, Variable, rules};

struct Maker<'k> {
    store: &'k Store<'k>,
    random: fastrand::Rng,
    variables: [Variable<'k>; 3],
    function: Function,
}

impl<'k> Maker<'k> {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn simple(&mut self) -> Term<'k> {
        let ([a, b, c], number) = (
            self.variables.map(Variable::term),
            self.store.number(self.random.i64(-1..3)),
        );
        self.one_of(&[a, b, c, number, a - b, c + number])
    }

    fn factor(&mut self, of: Term<'k>) -> Term<'k> {
        let (other, rate) = (self.simple(), self.variables[2].term());
        let choices = [
            of,
            of + other,
            (of - other).inverse(),
            (rate * of).exp(),
            (-of).exp(),
            of.scaled(&Rational::new(-1, 2)).exp(),
            (of + other).ln(),
            of.floor(),
            (of - other).choose(Signs::POSITIVE, of, other),
            self.store.value_of(self.function, &[of + other]),
        ];
        self.one_of(&choices)
    }

    fn term(&mut self, of: Term<'k>) -> Term<'k> {
        let [a, b, c] = [(); 3].map(|()| self.factor(of));
        self.one_of(&[a, a * b, a - c, a * b + c])
    }

    fn any_term(&mut self) -> Term<'k> {
        let of = self.simple();
        self.term(of)
    }

    fn signs(&mut self) -> Signs {
        self.one_of(&[
            Signs::ZERO,
            Signs::POSITIVE,
            Signs::NEGATIVE,
            Signs::AT_LEAST_0,
            Signs::AT_MOST_0,
            Signs::NONZERO,
        ])
    }

    fn series(&mut self) -> Series<'k> {
        let (calculus, from, to) = (
            self.one_of(&[Calculus::Sum, Calculus::Integral]),
            self.simple(),
            self.simple(),
        );
        let to = self.one_of(&[Some(to), Some(to), None]);
        series(calculus, from, to, |index| self.term(index))
    }

    fn of_algebra(&mut self) -> Vec<(&'static str, Proved<'k>)> {
        let ([a, b], [s, t]) = (
            [(); 2].map(|()| self.any_term()),
            [(); 2].map(|()| self.simple()),
        );
        let [of_s, of_t, of_product] =
            [s, t, s * t].map(|term| assumed(term.has_signs(self.signs())));
        let (half, same) = (self.store.number(Rational::new(1, 2)), assumed(s.equals(t)));
        let atom = a.atoms().next().unwrap_or(self.variables[0].atom());
        vec![
            (
                "cancel",
                rules::cancel((a * s + b) / (s * t) - b / (s * t + s), &credulous),
            ),
            ("exp_of_ln", rules::exp_of_ln(a, &credulous)),
            (
                "ln_of_product",
                rules::ln_of_product(s * s / t, &[(s, 2), (t, -1)], &credulous),
            ),
            ("alternating_sum", rules::alternating_sum(s + t, &credulous)),
            (
                "replace_atoms",
                rules::replace_atoms(a, std::slice::from_ref(&same)),
            ),
            ("replace_parts", rules::replace_parts(atom, &[same])),
            ("by_form", rules::by_form(atom.term())),
            (
                "combination",
                rules::combination(&[
                    (2.into(), of_s.clone()),
                    (self.random.i64(-2..3).into(), of_t.clone()),
                ]),
            ),
            ("product", rules::product(&of_s, &of_t)),
            ("power", rules::power(&of_s, self.one_of(&[-2, -1, 2, 3]))),
            ("factor", rules::factor(&of_product, &of_s, t)),
            (
                "by_logarithms",
                rules::by_logarithms(
                    [s, t],
                    &assumed((s - t).has_signs(self.signs())),
                    &credulous,
                ),
            ),
            ("floor_bounds", rules::floor_bounds(s)),
            ("floor_of", rules::floor_of(s + t, t, &credulous)),
            (
                "whole_by_form",
                rules::whole_by_form(s * t.floor(), &credulous),
            ),
            ("whole_sum", rules::whole_sum(&[[s, t], [t, t]], &credulous)),
            (
                "round",
                rules::round(&assumed((s + half).has_signs(self.signs())), &credulous),
            ),
        ]
    }

    fn of_calculus(&mut self) -> Vec<(&'static str, Proved<'k>)> {
        let (any, [s, t], index) = (
            self.series(),
            [(); 2].map(|()| self.simple()),
            self.store.variable(),
        );
        let (k, closed) = (index.term(), self.term(index.term()));
        let with = |body: Term<'k>| Series {
            body: body.bind(index),
            ..any
        };
        let kernels = any.body.at(k).collected(|atom| atom.has(index));
        let parts: Vec<_> = kernels
            .into_iter()
            .map(|(kernel, factor)| (factor, kernel.bind(index)))
            .collect();
        let falling = with(rules::decrease(any.calculus, closed, index).unwrap_or(k));
        let (guards, finite) = (
            rules::range(any, index).unwrap(),
            Series { to: Some(t), ..any },
        );
        let inside = assumed(guards[guards.len() - 1]);
        let choice = inside
            .signs()
            .unwrap()
            .0
            .choose(inside.signs().unwrap().1, (-k).exp(), k);
        let chosen = rules::branch(choice.as_atom().unwrap(), &inside).unwrap();
        let moving = self
            .store
            .lambda(|x| series(any.calculus, s, any.to, |j| self.term(x + j)).term());
        let ending = self.store.lambda(|x| Series { from: x, ..any }.term());
        let after = rules::branch(
            (k - s)
                .choose(Signs::POSITIVE, closed, t)
                .as_atom()
                .unwrap_or(index.atom()),
            &assumed((k - s).positive()),
        );
        let (size, count) = (self.store.number(self.random.i64(1..3)), any.to.map(|_| t));
        let blocks = Series {
            to: count.map(|count| any.from + count * size),
            ..any
        };
        let power = Series {
            body: (s * (k - any.from).ln()).exp().bind(index),
            calculus: Calculus::Integral,
            ..finite
        };
        let is_smooth = |theorem: Proved<'k>| {
            theorem
                .and_then(|own| rules::discharge(self.store.all([s.whole(), s.at_least_0()]), &own))
        };
        vec![
            ("shift", rules::shift(finite, s)),
            ("flip", rules::flip(finite)),
            ("reflect", rules::reflect(finite, &credulous)),
            (
                "written_out",
                rules::written_out(Series {
                    to: Some(any.from + 3),
                    ..any
                }),
            ),
            ("split", rules::split(any, s, &credulous)),
            ("linear", rules::linear(any, &parts, &credulous)),
            (
                "antidifference",
                rules::antidifference(falling, closed.bind(index), &credulous),
            ),
            (
                "in_blocks",
                rules::in_blocks(blocks, size, count, &credulous),
            ),
            ("dies", rules::dies(any.body, &credulous)),
            (
                "equal_terms",
                rules::equal_terms(with(choice), index, &chosen, &credulous),
            ),
            (
                "series_sign",
                rules::series_sign(
                    with((-k).exp()),
                    index,
                    &rules::power(&rules::by_form(k.exp()).unwrap(), -1).unwrap(),
                    &credulous,
                ),
            ),
            (
                "differentiate",
                rules::differentiate(closed.bind(index), s, &credulous),
            ),
            (
                "Leibniz's rule",
                rules::differentiate(moving, t, &credulous),
            ),
            ("a moving end", rules::differentiate(ending, t, &credulous)),
            (
                "equal_nearby",
                after.and_then(|after| {
                    rules::equal_nearby(index, t, &[(k - s, Signs::POSITIVE)], &after, &credulous)
                }),
            ),
            // The quadrature is good for whole powers only.
            (
                "power_integral",
                is_smooth(rules::power_integral(
                    power,
                    [self.store.number(1), -any.from, s],
                    &|formula| (formula != (t - any.from).zero()).then(|| assumed(formula)),
                )),
            ),
        ]
    }
}

fn try_out(rounds: u64, make: impl for<'k> Fn(&mut Maker<'k>) -> Vec<(&'static str, Proved<'k>)>) {
    let mut confirmed = BTreeMap::new();
    for seed in 0..rounds {
        Store::with(AMPLE_WORK, |store| {
            let (variables, random) = (
                [(); 3].map(|()| store.variable()),
                fastrand::Rng::with_seed(seed),
            );
            let mut maker = Maker {
                store,
                random,
                variables,
                function: store.function(),
            };
            for (name, theorem) in make(&mut maker) {
                let count: &mut u32 = confirmed.entry(name).or_default();
                let Ok(theorem) = theorem else { continue };
                for _ in 0..3 {
                    let point = Point(
                        variables
                            .map(|own| {
                                (
                                    own,
                                    maker.one_of(&[-2.0, -1.0, -0.5, 0.0, 0.0, 0.5, 1.0, 2.0]),
                                )
                            })
                            .to_vec(),
                    );
                    if theorem
                        .hypotheses()
                        .iter()
                        .all(|hypothesis| point.holds(*hypothesis))
                    {
                        assert!(
                            point.holds(theorem.conclusion()),
                            "{name}, seed {seed}, at {:?}: {theorem:?}",
                            point.0
                        );
                        *count += 1;
                    }
                }
            }
        });
    }
    assert!(
        confirmed.values().all(|count| *count >= 10),
        "too few instances met their hypotheses: {confirmed:?}"
    );
}

#[test]
fn the_rules_of_algebra_and_order_hold_in_numbers() {
    try_out(600, |maker| maker.of_algebra());
}

#[test]
fn the_rules_of_calculus_hold_in_numbers() {
    try_out(250, |maker| maker.of_calculus());
}
