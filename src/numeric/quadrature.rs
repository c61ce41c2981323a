//! Adaptive Gauss–Legendre quadrature. The error of a panel is estimated by a Lobatto rule of lower
//! order, whose nodes include both ends: a kink or a steep fall next to an end is seen by no other.

use std::rc::Rc;

use super::calculus::Integrand;
use super::evaluator::{Evaluator, Fault, Valued};
use crate::algebra::{Precision, Rational, Real};

/// Nodes in 0..1 with their weights, for the rule that is used and for the one that checks it.
pub(super) struct Rules([Vec<(Real, Real)>; 2]);

/// The Legendre polynomial of a degree and its derivative.
fn legendre(degree: i64, x: &Real, precision: Precision) -> Option<(Real, Real)> {
    let (mut before, mut value) = (Real::ONE, x.clone());
    for n in 1..degree {
        let next = &(x * &value).scaled(&Rational::new(2 * n + 1, n + 1))
            - &before.scaled(&Rational::new(n, n + 1));
        (before, value) = (value, next.inexact(precision));
    }
    let slope = (&(x * &value) - &before)
        .scaled(&degree.into())
        .over(&(&(x * x) - &Real::ONE))?;
    Some((value, slope))
}

/// The recurrence widens intervals by more than a bit at each step.
fn working_precision(order: i64, precision: Precision) -> Precision {
    Precision::Bits(precision.bits() + 2 * order as usize + 20)
}

/// Newton's method, from the point at a share of the half circle.
fn root(
    share: f64,
    working: Precision,
    correction: impl Fn(&Real) -> Option<Real>,
) -> Option<Real> {
    let guess = Real::from(Rational::from_f64(-libm::cos(
        std::f64::consts::PI * share,
    ))?)
    .inexact(working);
    (0..working.bits().ilog2())
        .try_fold(guess, |x, _| Some((&x - &correction(&x)?).centre(working)))
}

fn in_unit_range(x: &Real, weight: &Real, precision: Precision) -> (Real, Real) {
    (
        (x + &Real::ONE)
            .scaled(&Rational::new(1, 2))
            .centre(precision),
        weight.centre(precision),
    )
}

fn gauss(order: i64, precision: Precision) -> Option<Vec<(Real, Real)>> {
    let working = working_precision(order, precision);
    let node = |index: i64| {
        let correction =
            |x: &Real| legendre(order, x, working).and_then(|(value, slope)| value.over(&slope));
        let x = root(
            (index as f64 + 0.75) / (order as f64 + 0.5),
            working,
            correction,
        )?;
        let slope = legendre(order, &x, working)?.1;
        let weight = Real::ONE.over(&(&(&Real::ONE - &(&x * &x)) * &(&slope * &slope)))?;
        Some(in_unit_range(&x, &weight, precision))
    };
    (0..order).map(node).collect()
}

/// As exact as Gauss's rule of this order. The ends are moved in by a hair, since a table may jump there.
fn lobatto(order: i64, precision: Precision) -> Option<Vec<(Real, Real)>> {
    let (working, at_ends) = (
        working_precision(order, precision),
        Rational::new(1, order * (order + 1)),
    );
    let node = |index: i64| {
        let correction = |x: &Real| {
            let (value, slope) = legendre(order, x, working)?;
            (&(&(x * x) - &Real::ONE) * &slope)
                .scaled(&at_ends)
                .over(&value)
        };
        let x = root(
            (index as f64 + 0.25) / (order as f64 + 0.5),
            working,
            correction,
        )?;
        let value = legendre(order, &x, working)?.0;
        Some(in_unit_range(
            &x,
            &Real::from(at_ends.clone()).over(&(&value * &value))?,
            precision,
        ))
    };
    let hair = Rational::from(2).pow(finest_tolerance(precision) as i32 + 2);
    let [first, last] = [hair.clone(), &Rational::ONE - &hair].map(|end| {
        Some((
            precision.input(&end).inexact(precision),
            at_ends.clone().into(),
        ))
    });
    [first]
        .into_iter()
        .chain((1..order).map(node))
        .chain([last])
        .collect()
}

fn finest_tolerance(precision: Precision) -> f64 {
    12.0 - precision.bits() as f64 * 0.98
}

impl Rules {
    fn new(orders: [i64; 2], precision: Precision) -> Option<Rc<Self>> {
        Some(Rc::new(Self([
            gauss(orders[0], precision)?,
            lobatto(orders[1], precision)?,
        ])))
    }
}

thread_local! {
    /// The fine and the coarse rules in hardware floats, which every sampled point needs.
    static MACHINE_RULES: [Option<Rc<Rules>>; 2] = [[12, 9], [6, 4]].map(|orders| Rules::new(orders, Precision::Machine));
}

impl<'a> Evaluator<'a> {
    fn rules(&mut self) -> Valued<Rc<Rules>> {
        let rules = match (self.rules.take(), self.precision) {
            (Some(rules), _) => Some(rules),
            (_, Precision::Machine) => {
                MACHINE_RULES.with(|rules| rules[usize::from(self.effort.coarse)].clone())
            }
            (_, Precision::Bits(bits @ ..=400)) => {
                Rules::new([bits as i64 / 5, bits as i64 / 6], self.precision)
            }
            _ => None,
        };
        self.rules.clone_from(&rules);
        rules.ok_or(Fault::Unsettled)
    }

    /// The base-2 logarithm of the relative error that is aimed at.
    pub(super) fn tolerance(&self) -> f64 {
        if self.effort.coarse {
            -23.0
        } else {
            finest_tolerance(self.precision)
        }
    }

    pub(super) fn integral(
        &mut self,
        from: &Real,
        to: &Real,
        integrand: Integrand<'_, 'a>,
    ) -> Valued {
        if (to - from).is_exactly_zero() {
            Ok(Real::ZERO)
        } else {
            self.adaptive(from, to, f64::NEG_INFINITY, 0, integrand)
        }
    }

    /// `size` is the base-2 logarithm of the whole integral, as far as that is known.
    fn adaptive(
        &mut self,
        from: &Real,
        to: &Real,
        size: f64,
        depth: u32,
        integrand: Integrand<'_, 'a>,
    ) -> Valued {
        const DEEPEST: u32 = 44;
        self.estimated = true;
        let (rules, width) = (self.rules()?, to - from);
        let (precision, [used, checking]) = (self.precision, &rules.0);
        let mut term = |(node, weight): &(Real, Real)| {
            Ok(&integrand(self, &(from + &(&width * node)))? * weight)
        };
        let value = &used.iter().map(&mut term).sum::<Valued>()? * &width;
        let mut check = checking[1..checking.len() - 1]
            .iter()
            .map(&mut term)
            .sum::<Valued>()?;
        // An end with no value counts as zero, which halves the panel until that no longer matters.
        for end in [&checking[0], &checking[checking.len() - 1]] {
            match term(end) {
                Ok(term) if term.is_known() => check = &check + &term.centre(precision),
                Err(Fault::Budget) => return Err(Fault::Budget),
                _ => {}
            }
        }
        let check = &check * &width;
        if !value.is_known() {
            return Err(if depth > 10 {
                Fault::Divergent
            } else {
                Fault::Unsettled
            });
        }
        let (error, size) = (&value - &check, size.max(value.log2_size()));
        if error.sign().is_none_or(|sign| sign.is_eq())
            || error.log2_size() < size + self.tolerance()
        {
            return Ok(value.widened(&error, self.precision));
        }
        if depth == DEEPEST {
            // Next to a pole that cannot be integrated, even so short a panel keeps a large share.
            return if value.log2_size() < size - 4.0 {
                Ok(value.widened(&value.scaled(&4.into()), self.precision))
            } else {
                Err(Fault::Divergent)
            };
        }
        let middle = (from + to).scaled(&Rational::new(1, 2));
        Ok(&self.adaptive(from, &middle, size, depth + 1, integrand)?
            + &self.adaptive(&middle, to, size, depth + 1, integrand)?)
    }

    /// Over panels that start at about `scale` and grow, up to an end or until they no longer matter.
    pub(super) fn integral_in_panels(
        &mut self,
        from: &Real,
        to: Option<&Real>,
        scale: f64,
        integrand: Integrand<'_, 'a>,
    ) -> Valued {
        const FARTHEST: f64 = 1e18;
        let (mut total, mut start, mut last_size) = (Real::ZERO, from.clone(), f64::NEG_INFINITY);
        let mut width = Rational::from(2).pow(scale.log2().floor().clamp(-900.0, 4.0) as i32);
        let (mut rises, mut panels) = (0, 0);
        loop {
            let end = &start + &width.clone().into();
            if let Some(to) = to.filter(|to| (*to - &start).to_f64() <= 1.5 * width.to_f64()) {
                return Ok(&total + &self.adaptive(&start, to, total.log2_size(), 0, integrand)?);
            }
            let piece = match self.adaptive(&start, &end, total.log2_size(), 0, integrand) {
                Err(Fault::Unsettled) if rises > 4 && to.is_none() => return Err(Fault::Divergent),
                piece => piece?,
            };
            let size = piece.log2_size();
            panels += 1;
            rises = if size >= last_size { rises + 1 } else { 0 };
            let is_negligible = (size < last_size
                && size < total.log2_size() + self.tolerance() - 4.0)
                || (panels > 2 && piece.sign().is_none_or(|sign| sign.is_eq()));
            total = &total + &piece;
            if is_negligible && to.is_none() {
                return Ok(total.widened(&piece.scaled(&4.into()), self.precision));
            }
            if end.to_f64() > FARTHEST {
                return Err(if size > total.log2_size() - 10.0 {
                    Fault::Divergent
                } else {
                    Fault::Unsettled
                });
            }
            // Once the integrand falls fast, a wider panel would reach ages at which nothing can be computed.
            if size > last_size - 6.0 {
                width = &width * &2.into();
            }
            (start, last_size) = (end, size);
        }
    }
}
