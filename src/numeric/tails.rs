//! The rest of an endless sum or integral, and of an integral next to a point where it is unbounded.
//!
//! The term is evaluated as a growth, which bounds it on all that is left. Only where a function of lives
//! or an inner integral has no such bound is that part carried on from samples, as an estimate.

use super::evaluator::{Evaluator, Integrand, Scope};
use super::fault::{Fault, Valued, or_unknown};
use super::growth::Growth;
use super::jet::Jet;
use crate::algebra::{Rational, Real};
use crate::model::{Expr, Node, Series};

/// Where the variable of a growth leads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Approach {
    Infinity,
    Point,
}

/// How the values of a growth are added up.
pub(super) type Total<'f> = &'f dyn Fn(&Growth) -> Option<Real>;

/// The length that the variable of a growth is counted in from a place on: a multiple of 8 near that place.
pub(super) fn unit_at(place: &Rational) -> Rational {
    let eight = Rational::from(8);
    (&(&place.abs() / &eight).ceil() * &eight).max(eight)
}

impl<'a> Evaluator<'a> {
    /// The total of a term over all that `onward` stands for. It is unknown if no bound is found.
    pub(super) fn rest(
        &mut self,
        onward: &Jet,
        extrapolates: Option<Approach>,
        term: Integrand<'_, 'a>,
        total: Total,
    ) -> Valued {
        let scope = Scope {
            levels: self.scope.levels,
            levels_outside_tail: self.scope.levels,
            is_bounding: true,
            extrapolates,
            ..Scope::default()
        };
        let dead_before = self.met.dead.len();
        let bound = or_unknown(self.within(scope, |inner| term(inner, onward)))?;
        self.met.dead.truncate(dead_before);
        let diverges = match bound.base() {
            Jet::Growing(growth) => growth.diverges(),
            constant => constant.sign().is_some_and(|sign| sign.is_ne()),
        };
        if diverges && extrapolates.is_none() {
            return Err(Fault::Divergent);
        }
        Ok(
            bound.map_coefficients(&mut |coefficient| match coefficient {
                Jet::Growing(growth) => total(growth).unwrap_or(Real::UNKNOWN).into(),
                zero if zero.is_exactly_zero() => Jet::ZERO,
                _ => Jet::UNKNOWN,
            }),
        )
    }

    /// Whether a rest is known well enough to end with. `tolerance` is relative, as a power of two.
    pub(super) fn is_settled_by(&self, total: &Jet, rest: &Jet, tolerance: f64) -> bool {
        let whole = total + rest;
        let size = whole.log2_size().max(-8.0 * self.precision.bits() as f64);
        rest.is_known() && rest.log2_width() <= total.log2_width().max(size + tolerance)
    }

    /// The rest to infinity if it settles the total, and else what is known of it as the error.
    /// `is_late` says that the terms have died down, so that an estimate may stand in for a bound
    /// unless a switch is still to come.
    pub(super) fn rest_to_infinity(
        &mut self,
        (onward, so_far): (&Jet, &Jet),
        (tolerance, is_late): (f64, bool),
        term: Integrand<'_, 'a>,
        total: Total,
    ) -> Valued<Result<Jet, Jet>> {
        let met_before = std::mem::take(&mut self.met.a_late_switch);
        let bounded = self.rest(onward, None, term, total)?;
        let may_switch = std::mem::replace(&mut self.met.a_late_switch, met_before);
        if self.is_settled_by(so_far, &bounded, tolerance) {
            return Ok(Ok(bounded));
        }
        if is_late && !may_switch && !bounded.is_known() {
            let estimated = self.rest(onward, Some(Approach::Infinity), term, total)?;
            if self.is_settled_by(so_far, &estimated, tolerance) {
                self.estimated = true;
                return Ok(Ok(estimated));
            }
        }
        Ok(Err(bounded))
    }

    /// A growth that is carried on from the values that `sample` gives for some u.
    fn extrapolated(&mut self, sample: &mut dyn FnMut(&mut Self, &Rational) -> Valued) -> Valued {
        let (approach, precision) = (self.scope.extrapolates, self.precision);
        let scope = Scope {
            extrapolates: None,
            ..self.scope
        };
        let mut at = |outer: &mut Self, u: Rational| outer.within(scope, |inner| sample(inner, &u));
        if approach == Some(Approach::Point) {
            let [far, half, near] = [1, 2, 1024].map(|u| at(self, u.into()));
            let (far, half, near) = (far?, half?, near?);
            let spread = (&far - &half)
                .hull(&(&half - &near), precision)
                .scaled(&Rational::new(1, 64));
            return Ok(far
                .hull(&half, precision)
                .hull(&near, precision)
                .widened(&spread, precision));
        }
        let met_before = std::mem::take(&mut self.met.the_end);
        let [first, second] = [8, 9].map(|eighths| at(self, Rational::new(eighths, 8)));
        let has_ended = self.met.the_end;
        self.met.the_end |= met_before;
        let (first, second) = (first?, second?);
        let both = first.hull(&second, precision);
        // What is zero so far may start later, unless a table has ended.
        if both.is_exactly_zero() && has_ended {
            return Ok(both);
        } else if both.log2_size().is_infinite() {
            return Ok(Jet::UNKNOWN);
        }
        // A fall is taken as that of a power and a rise as exponential, each with a margin.
        let change = (second.log2_size() - first.log2_size()).clamp(-100.0, 100.0);
        let power = 0.75 * change.min(0.0) / 1.125_f64.log2();
        let rate = 10.0 * change.max(0.0) * std::f64::consts::LN_2;
        let [power, rate] =
            [power, rate].map(|exponent| Rational::new((exponent * 64.0).ceil() as i64, 64).into());
        let shape = Jet::from(Growth::single(4.into(), power, rate, precision));
        Ok(Jet::ZERO.widened(&(&both * &shape), precision))
    }

    /// The integrand of a built-in function, estimated where that is asked for and it has no bound.
    pub(super) fn bounded_or_sampled(&mut self, time: &Jet, flow: Integrand<'_, 'a>) -> Valued {
        match flow(self, time)? {
            unknown if self.scope.extrapolates.is_some() && !unknown.is_known() => {
                self.extrapolated(&mut |inner, u| flow(inner, &time.grown_to(u)))
            }
            value => Ok(value),
        }
    }

    fn extrapolated_part(&mut self, part: &Expr) -> Valued {
        self.extrapolated(&mut |outer, u| {
            outer.with_locals_changed(|value| value.grown_to(u), |inner| inner.jet(part))
        })
    }

    /// The bound on a function of lives or an inner integral, or its estimate where that is asked for.
    pub(super) fn or_extrapolated(&mut self, part: &Expr, bound: Jet) -> Valued {
        if self.scope.extrapolates.is_none() || bound.is_known() {
            return Ok(bound);
        }
        let estimate = self.extrapolated_part(part)?;
        match &**part {
            Node::Series(series) if self.scope.extrapolates == Some(Approach::Infinity) => {
                self.with_its_ends(series, estimate)
            }
            _ => Ok(estimate),
        }
    }

    /// Samples would miss a hump that is still to come. The bounds on the term at the two ends of an
    /// inner range show one, so the estimate is widened by those.
    fn with_its_ends(&mut self, series: &Series, mut estimate: Jet) -> Valued {
        let from = self.jet(&series.from)?;
        let to = series
            .to
            .as_ref()
            .map_or(Ok(&from + &Jet::ONE), |to| self.jet(to))?;
        for end in [from, to] {
            let term = or_unknown(
                self.with_local(&series.variable, end, |inner| inner.jet(&series.body)),
            )?;
            if term.is_known() {
                estimate = estimate.widened(&term, self.precision);
            }
        }
        Ok(estimate)
    }

    /// A quotient by a chance that dies away has no bound. The factors with lives in them are then
    /// sampled together, and the others keep their bounds.
    pub(super) fn extrapolated_product(&mut self, factors: &[(bool, Expr)]) -> Valued {
        let is_compound =
            |node: &Node| matches!(node, Node::Value(_) | Node::State(_) | Node::Series(_));
        let (sampled, bounded): (Vec<_>, Vec<_>) = factors
            .iter()
            .cloned()
            .partition(|factor| factor.1.contains(is_compound));
        if sampled.is_empty() {
            return Ok(Jet::UNKNOWN);
        }
        Ok(&self.product(&bounded)? * &self.extrapolated_part(&Expr::product(sampled))?)
    }
}
