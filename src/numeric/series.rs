//! Sums and integrals as a user writes them, and every endless sum.

use super::evaluator::{Evaluator, Scope};
use super::extinction::unless_extinct;
use super::fault::{Fault, Valued, or_unknown, whole};
use super::jet::Jet;
use super::tails::unit_at;
use crate::algebra::Rational;
use crate::model::{Calculus, Series};

/// An endless sum is given up after this many terms.
const MOST_TERMS: i64 = 400_000;
/// After this many years an endless sum of fractions is no longer expected to end.
pub(super) const MOST_EXACT_YEARS: i64 = 200;
const MOST_SAMPLED_BITS: u64 = 2048;

/// A term by its number, or `None` where it and all later ones are zero.
pub(super) type Terms<'f, 'a> = &'f mut dyn FnMut(&mut Evaluator<'a>, &Jet) -> Valued<Option<Jet>>;

impl<'a> Evaluator<'a> {
    /// With `grows`, some of its variables stand for an endless range.
    pub(super) fn series(&mut self, series: &Series, grows: bool) -> Valued {
        let bounds = self.all(std::iter::once(&series.from).chain(&series.to))?;
        let (from, to) = (&bounds[0], bounds.get(1));
        let mut term = |inner: &mut Self, at: &Jet| {
            inner.with_local(&series.variable, at.clone(), |inner| {
                inner.jet(&series.body)
            })
        };
        match (series.calculus, to) {
            (Calculus::Sum, Some(to)) if !from.grows() && !to.grows() => {
                let (from, to) = (whole(from)?, whole(to)?);
                if to < from - 1 {
                    return Err(Fault::Undefined(
                        "the upper bound of a sum is below its lower bound minus one",
                    ));
                }
                let (mut sum, mut is_extinct) = (Jet::ZERO, false);
                for at in from..=to {
                    self.spend(sum.cost())?;
                    if let Some(term) = unless_extinct(term(self, &at.into()), &mut is_extinct)? {
                        sum = &sum + &term;
                    }
                }
                if is_extinct {
                    Err(Fault::Extinct)
                } else {
                    Ok(sum)
                }
            }
            // The length of the range, times the term somewhere in it.
            (calculus, Some(to)) if grows && self.scope.extrapolates.is_none() => {
                let length = to - from;
                let height = term(self, &(from + &(&length * &Jet::share(self.precision))))?;
                Ok(&height * &(&length + &i64::from(calculus == Calculus::Sum).into()))
            }
            _ if grows => {
                // Its first term shows whether a switch is still to come.
                or_unknown(term(self, from))?;
                Ok(Jet::UNKNOWN)
            }
            (Calculus::Sum, _) => {
                self.endless_sum(whole(from)?, 1, &mut |inner, at| term(inner, at).map(Some))
            }
            (Calculus::Integral, _) => self.integral(from, to, &mut term),
        }
    }

    /// Adds terms that are known to end soon, and so need no bound on their rest.
    pub(super) fn ending_sum(&mut self, term: Terms<'_, 'a>) -> Valued {
        let (mut total, mut count) = (Jet::ZERO, 0);
        while let Some(value) = term(self, &count.into())? {
            (total, count) = (&total + &value, count + 1);
            self.spend(total.cost())?;
            if total.is_lost() {
                return Err(Fault::Unsettled);
            }
        }
        Ok(total)
    }

    /// Adds terms until a bound on all the rest no longer matters.
    pub(super) fn endless_sum(
        &mut self,
        from: i64,
        terms_a_year: i64,
        term: Terms<'_, 'a>,
    ) -> Valued {
        // Fractions prove nothing at a sampled point, so there they are given up once they are long.
        let is_sampled = !self.point.values.is_empty() || self.point.rate.is_some();
        let tolerance = 2.0 - self.precision.bits() as f64;
        let (mut total, mut next_look, mut was_late) = (Jet::ZERO, 4, false);
        for count in 0.. {
            let at = from + count;
            let scope = Scope {
                rounds_powers: total.as_exact().is_none(),
                ..self.scope
            };
            let Some(value) = self.within(scope, |inner| term(inner, &at.into()))? else {
                break;
            };
            if value.is_lost() {
                return Err(Fault::Unsettled);
            }
            let is_long = is_sampled
                && total
                    .as_exact()
                    .is_some_and(|total| total.bits() > MOST_SAMPLED_BITS);
            if is_long || count == MOST_EXACT_YEARS * terms_a_year {
                total = total.inexact(self.precision);
            }
            let is_last = count == MOST_TERMS.max(MOST_EXACT_YEARS * terms_a_year);
            // A bound costs as much as many terms. It is tried now and then, and soon after they have died down.
            let is_due = count >= 16 * terms_a_year && (count as u64).is_power_of_two() || is_last;
            let is_late = (is_due || count >= next_look)
                && (value.is_exactly_zero()
                    || total.as_exact().is_none()
                        && value.log2_size() < total.log2_size() + tolerance);
            if is_due || is_late {
                let unit = unit_at(&at.into());
                let onward = Jet::onward(&at.into(), &unit.clone().into(), 1, self.precision);
                let step = &Rational::ONE / &unit;
                let rest = self.rest_to_infinity(
                    (&onward, &total),
                    (tolerance, was_late && is_late),
                    &mut |inner, at| Ok(term(inner, at)?.unwrap_or(Jet::ZERO)),
                    &|growth| growth.sum(&step),
                )?;
                let may_end_exactly = |rest: &Jet| {
                    total.as_exact().is_some()
                        && rest.sign().is_none()
                        && count < MOST_EXACT_YEARS * terms_a_year
                };
                match rest {
                    Ok(rest) if !may_end_exactly(&rest) || value.is_exactly_zero() => {
                        return Ok(&total + &rest);
                    }
                    Err(rest) if is_last && rest.is_known() => return Ok(&total + &rest),
                    _ if is_last => return Err(Fault::Unbounded),
                    _ => (next_look, was_late) = (count + 2 + count / 8, is_late),
                }
            }
            total = &total + &value;
            self.spend(total.cost())?;
        }
        Ok(total)
    }
}
