//! The integral over one panel.
//!
//! The integrand is its Taylor polynomial about the middle, and Lagrange's remainder is the next
//! coefficient somewhere in the panel, which evaluating it at a ramp encloses. Nothing is sampled, so a
//! kink, a late start or a narrow hump cannot be missed: it makes the remainder large or unknown.

use std::cmp::Ordering;

use itertools::Itertools;

use super::span::{Span, hairline};
use crate::algebra::Rational;
use crate::numeric::evaluator::{Evaluator, Integrand};
use crate::numeric::fault::{Fault, Valued, or_unknown};
use crate::numeric::jet::{Jet, Purpose, Variable};
use crate::numeric::tails::Approach;

pub(super) struct Panel {
    pub(super) span: Span,
    pub(super) value: Jet,
    /// The base-2 logarithm of the value's width.
    pub(super) error: f64,
    /// The same of the width that no cutting removes.
    pub(super) noise: f64,
    /// Where to cut it for a switch or a singular point.
    pub(super) cuts: Vec<Jet>,
    pub(super) is_zero_in_the_middle: bool,
    pub(super) is_estimated: bool,
    /// Whether the value is only a guess at its size, which must not be added.
    pub(super) is_sketch: bool,
}

impl Panel {
    pub(super) fn new(span: Span, value: Jet) -> Self {
        Self {
            span,
            error: value.log2_width(),
            value,
            noise: f64::NEG_INFINITY,
            cuts: Vec::new(),
            is_zero_in_the_middle: false,
            is_estimated: false,
            is_sketch: false,
        }
    }

    /// The base-2 logarithm of the value, if it is known well enough to measure errors against.
    pub(super) fn size(&self) -> f64 {
        let size = self.value.log2_size();
        if self.error < size - 2.0 && !self.is_sketch {
            size
        } else {
            f64::NEG_INFINITY
        }
    }
}

/// The worse panel is the greater. Of those without a bound the deepest comes first, so that a pole is soon given up.
impl Ord for Panel {
    fn cmp(&self, other: &Self) -> Ordering {
        self.error
            .total_cmp(&other.error)
            .then(self.span.depth.cmp(&other.span.depth))
    }
}

impl PartialOrd for Panel {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Panel {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Panel {}

/// The narrowest of some enclosures of one number.
pub(super) fn narrowest(enclosures: impl IntoIterator<Item = Jet>) -> Jet {
    let widths = enclosures
        .into_iter()
        .map(|value| (value.log2_width(), value));
    widths
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(Jet::UNKNOWN, |best| best.1)
}

/// The mean over −1..1 of a function with these coefficients about 0, and these bounds on its coefficients anywhere.
fn mean(coefficients: &[Jet], bounds: &[Jet]) -> Jet {
    let mean_of = |term: &Jet, degree: usize| term.scaled(&Rational::new(1, degree as i64 + 1));
    let widths = bounds.iter().map(Jet::log2_width);
    let best = widths.position_min_by(f64::total_cmp).unwrap_or(0);
    let remainder = match &bounds[best] {
        bound if best % 2 == 0 => bound.clone(),
        // An odd power has both signs, so only the bound's width is left.
        bound => (bound + &-bound).scaled(&Rational::new(1, 2)),
    };
    let kept = (0..best)
        .step_by(2)
        .map(|degree| mean_of(&coefficients[degree], degree));
    &kept.sum::<Jet>() + &mean_of(&remainder, best)
}

impl<'a> Evaluator<'a> {
    /// Evaluates over a whole panel. It also gives the places at which to cut for a switch that it met.
    pub(in crate::numeric) fn over_panel<T>(
        &mut self,
        ends: &[Jet; 2],
        order: usize,
        inside: impl FnOnce(&mut Self, &Jet, Variable) -> T,
    ) -> (T, Vec<Jet>) {
        let (outer, dead_before) = (self.met.cut.take(), self.met.dead.len());
        self.with_variable(Purpose::Range, order, |inner, variable| {
            let ramp = Jet::ramp(variable, ends.clone());
            let result = inside(inner, &ramp, variable);
            inner.met.dead.truncate(dead_before);
            let root =
                std::mem::replace(&mut inner.met.cut, outer).and_then(|gap| ramp.at_root_of(&gap));
            (
                result,
                root.map_or_else(Vec::new, |root| hairline(ends, root)),
            )
        })
    }

    pub(super) fn panel(&mut self, span: Span, integrand: Integrand<'_, 'a>) -> Valued<Panel> {
        self.spend(40)?;
        self.met.a_sketch = false;
        let order = self.effort.order();
        let (bounds, mut cuts) = self.over_panel(&span.ends, order, |inner, ramp, variable| {
            let bound = or_unknown(integrand(inner, ramp))?;
            Ok::<_, Fault>(
                (0..=order)
                    .map(|degree| bound.term(variable, degree))
                    .collect_vec(),
            )
        });
        let (bounds, is_sketched) = (bounds?, self.met.a_sketch);
        // The sketch of an inner integral may hide a switch that it met.
        let is_smooth = bounds[order].is_known() && !is_sketched;
        cuts.retain(|_| !is_smooth);
        if !cuts.is_empty() && !span.insists {
            let mut panel = Panel::new(span.clone(), &bounds[0] * &span.length());
            if is_sketched {
                panel.error = f64::INFINITY;
            }
            return Ok(Panel {
                cuts,
                is_sketch: is_sketched,
                ..panel
            });
        }
        if is_sketched {
            return self.estimated_panel(span, &bounds, integrand);
        }
        let length = span.length();
        let known = bounds.iter().take_while(|bound| bound.is_known()).count();
        let coefficients = self.with_variable(
            Purpose::Polynomial,
            known.saturating_sub(2).max(1),
            |inner, variable| {
                let middle = Jet::line(
                    variable,
                    span.at(&Rational::new(1, 2)),
                    length.scaled(&Rational::new(1, 2)),
                );
                let polynomial = integrand(inner, &middle)?;
                Ok((0..=variable.order)
                    .map(|degree| polynomial.term(variable, degree))
                    .collect_vec())
            },
        );
        let coefficients = match coefficients {
            Ok(coefficients) => coefficients,
            Err(fault) => return self.despite(fault, span, integrand),
        };
        let mut value = &mean(&coefficients, &bounds[..known.max(1)]) * &length;
        if known <= order {
            value = narrowest([value, self.beside_edges(&span, None, integrand)?]);
        }
        let noise = (&coefficients[0] * &length).log2_width();
        Ok(Panel {
            noise: if noise.is_finite() {
                noise
            } else {
                f64::NEG_INFINITY
            },
            is_zero_in_the_middle: known > order
                && coefficients[0].log2_size() == f64::NEG_INFINITY,
            // A function with no value in the middle alone is singular there.
            cuts: Vec::from_iter(
                coefficients[0]
                    .is_lost()
                    .then(|| span.at(&Rational::new(1, 2))),
            ),
            ..Panel::new(span, value)
        })
    }

    /// A fault at one point does not keep an integral from having a value, but a fault at a second one does.
    pub(super) fn despite(
        &mut self,
        fault: Fault,
        span: Span,
        integrand: Integrand<'_, 'a>,
    ) -> Valued<Panel> {
        match fault {
            Fault::Unsettled => {}
            Fault::Undefined(_) | Fault::Extinct | Fault::Divergent => {
                match integrand(self, &span.at(&Rational::new(49, 128))) {
                    Ok(_) | Err(Fault::Unsettled) => {}
                    Err(fault) => return Err(fault),
                }
            }
            fault => return Err(fault),
        }
        Ok(Panel {
            cuts: vec![span.at(&Rational::new(1, 2))],
            ..Panel::new(span, Jet::UNKNOWN)
        })
    }

    /// The integral as that of a growth towards an end at which the integrand may be unbounded.
    pub(super) fn beside_edges(
        &mut self,
        span: &Span,
        extrapolates: Option<Approach>,
        integrand: Integrand<'_, 'a>,
    ) -> Valued {
        let mut enclosures = Vec::new();
        for edge in (0..2).filter(|edge| span.edges[*edge]) {
            let (near, far) = (&span.ends[edge], &span.ends[1 - edge]);
            let onward = Jet::onward(far, &(far - near), -1, self.precision);
            let pace = &Jet::onward(&Jet::ONE, &Jet::ONE, -2, self.precision) * &span.length();
            enclosures.push(self.rest(
                &onward,
                extrapolates,
                &mut |inner, time| Ok(&integrand(inner, time)? * &pace),
                &|growth| growth.integral(),
            )?);
        }
        Ok(narrowest(enclosures))
    }
}
