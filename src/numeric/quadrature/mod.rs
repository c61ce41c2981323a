//! Integrals. The range is cut into panels, and the panel with the largest error is cut again until none matters.

mod estimate;
mod gauss;
mod panel;
mod span;

use std::collections::BinaryHeap;

use super::evaluator::{Evaluator, Integrand};
use super::fault::{Fault, Valued, or_unknown};
use super::jet::Jet;
use super::tails::unit_at;
use crate::algebra::{Precision, Rational};
use panel::Panel;
use span::Span;

/// One range is cut into no more panels than this.
const MOST_PANELS: usize = 20_000;
/// An endless range is given up after this many stretches, each up to twice as long as the last.
const MOST_STRETCHES: usize = 250;

impl<'a> Evaluator<'a> {
    pub(super) fn integral(
        &mut self,
        from: &Jet,
        to: Option<&Jet>,
        integrand: Integrand<'_, 'a>,
    ) -> Valued {
        self.integrated = true;
        let outer = (self.met.cut.take(), self.met.a_sketch);
        let value = self.between_narrow_ends(from, to, integrand);
        (self.met.cut, self.met.a_sketch) = outer;
        value
    }

    /// Halving a range would only widen an end that is a wide interval. So such an end is moved to an
    /// exact place, and the stretch in between is its length times the integrand somewhere in it.
    fn between_narrow_ends(
        &mut self,
        from: &Jet,
        to: Option<&Jet>,
        integrand: Integrand<'_, 'a>,
    ) -> Valued {
        let (mut ends, mut beyond) = ([Some(from.clone()), to.cloned()], Jet::ZERO);
        let widest = 16.0 - self.precision.bits() as f64;
        for (is_upper, end) in [false, true].into_iter().zip(&mut ends) {
            let Some((end, range)) = end
                .as_mut()
                .and_then(|end| end.range().map(|range| (end, range)))
            else {
                continue;
            };
            if range.log2_width() > range.log2_size().max(0.0) + widest {
                let (low, high) = range.bounds().ok_or(Fault::Unsettled)?;
                let place = Jet::from(if is_upper { low } else { high });
                let length = &*end - &place;
                let somewhere = &place + &(&length * &Jet::share(self.precision));
                let stretch =
                    &length * &or_unknown(self.as_bound(|inner| integrand(inner, &somewhere)))?;
                beyond = if is_upper {
                    &beyond + &stretch
                } else {
                    &beyond - &stretch
                };
                *end = place;
            }
        }
        let inside = match &ends {
            _ if beyond.is_lost() => return Err(Fault::Unsettled),
            [Some(from), Some(to)] => self.between(
                [from, to],
                beyond.log2_width() - self.effort.tolerance() - 4.0,
                integrand,
            )?,
            [start, _] => self.without_end(start.as_ref().unwrap_or(from), integrand)?,
        };
        Ok(&inside + &beyond)
    }

    fn without_end(&mut self, from: &Jet, integrand: Integrand<'_, 'a>) -> Valued {
        let first = from
            .range()
            .and_then(|from| from.bounds())
            .ok_or(Fault::Unsettled)?
            .1
            .floor();
        let (mut total, mut start) = (Jet::ZERO, from.clone());
        let (mut end, mut rest) = (&first + &8.into(), Jet::UNKNOWN);
        for _ in 0..MOST_STRETCHES {
            let size = total.log2_size();
            let stretch = self.between([&start, &end.clone().into()], size, integrand)?;
            total = &total + &stretch;
            let unit = Jet::from(unit_at(&end));
            let onward = Jet::onward(&end.clone().into(), &unit, 1, self.precision);
            let is_late = stretch.log2_size() <= size - 10.0;
            match self.rest_to_infinity(
                (&onward, &total),
                (self.effort.tolerance(), is_late),
                &mut |inner, time| Ok(&integrand(inner, time)? * &unit),
                &|growth| growth.integral(),
            )? {
                Ok(rest) => return Ok(&total + &rest),
                Err(known) => rest = known,
            }
            // Lives end within a few of the shorter stretches, and far beyond that everything is very steep.
            let passed = &end - &first;
            let share = if (32..1000).contains(&passed.to_i64().unwrap_or(0)) {
                2
            } else {
                1
            };
            (start, end) = (
                end.clone().into(),
                &end + &(&passed * &Rational::new(1, share)).floor(),
            );
        }
        Some(&total + &rest)
            .filter(Jet::is_known)
            .ok_or(Fault::Unbounded)
    }

    /// `size` is the base-2 logarithm of what the error is measured against, if that is known already.
    fn between(
        &mut self,
        [from, to]: [&Jet; 2],
        mut size: f64,
        integrand: Integrand<'_, 'a>,
    ) -> Valued {
        if (to - from).is_exactly_zero() {
            return Ok(Jet::ZERO);
        }
        let (mut panels, mut done) = (BinaryHeap::<Panel>::new(), Vec::new());
        let (mut spans, mut noise) = (vec![Span::whole(from, to)], f64::NEG_INFINITY);
        loop {
            for span in spans.drain(..) {
                let panel = self.panel(span, integrand)?;
                (size, noise) = (size.max(panel.size()), noise.max(panel.noise));
                panels.push(panel);
            }
            let Some(worst) = panels.pop() else {
                return Ok(done.into_iter().sum());
            };
            // An integrand that is zero, though its bounds are not, gives nothing to measure against.
            let floor = self.effort.tolerance() - 30.0;
            let allowed = [
                size + self.tolerance_of(&worst),
                noise - 2.0,
                worst.noise + 2.0,
            ];
            let is_good = allowed.iter().any(|allowed| worst.error <= *allowed)
                || worst.is_zero_in_the_middle && worst.error <= floor;
            let is_spent = worst.span.depth > self.precision.bits() + 30
                || panels.len() + done.len() > MOST_PANELS;
            if !is_good && !is_spent {
                spans = worst.span.parts(worst.cuts);
            } else if worst.is_sketch {
                spans = vec![worst.span.insisting()];
            } else if worst.value.is_known() {
                done.push(worst.value);
            } else if self.precision == Precision::Machine {
                return Err(Fault::Unsettled);
            } else {
                return Err(Fault::Unbounded);
            }
        }
    }

    /// An estimate is several digits worse than the value that it is for, and its nodes are rounded.
    fn tolerance_of(&self, panel: &Panel) -> f64 {
        self.effort.tolerance()
            + if panel.is_estimated && !self.effort.coarse {
                8.0
            } else {
                0.0
            }
    }
}
