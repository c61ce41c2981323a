//! The integral over one panel where the integrand has an integral inside.

use super::panel::{Panel, narrowest};
use super::span::Span;
use crate::algebra::Rational;
use crate::numeric::evaluator::{Evaluator, Integrand};
use crate::numeric::fault::Valued;
use crate::numeric::jet::Jet;
use crate::numeric::tails::Approach;

impl<'a> Evaluator<'a> {
    /// By Gauss's rule, once the panel is short enough for all else in the integrand.
    /// `bounds` are those of its sketch.
    pub(super) fn estimated_panel(
        &mut self,
        span: Span,
        bounds: &[Jet],
        integrand: Integrand<'_, 'a>,
    ) -> Valued<Panel> {
        self.estimated = true;
        let (length, order, precision) = (span.length(), bounds.len() - 1, self.precision);
        let mut rough = &bounds[0] * &length;
        // Gauss's rule gains more than a bit on Taylor's with each degree.
        let mut unseen = (&bounds[order] * &length).scaled(&Rational::from(3).pow(-(order as i32)));
        if !unseen.is_known() {
            let beside = self.beside_edges(&span, Some(Approach::Point), integrand)?;
            if beside.log2_width() < beside.log2_size() - 1.0 {
                unseen = Jet::ZERO;
            }
            rough = narrowest([rough, beside]);
        }
        let is_resolved = unseen.log2_size() <= rough.log2_size() - 12.0;
        if !rough.is_known() {
            return match integrand(self, &span.at(&Rational::new(1, 2))) {
                Ok(_) => Ok(Panel::new(span, rough)),
                Err(fault) => self.despite(fault, span, integrand),
            };
        }
        if !is_resolved && !span.insists {
            let error = if unseen.is_known() {
                rough.log2_size()
            } else {
                rough.log2_width()
            };
            return Ok(Panel {
                error,
                is_sketch: true,
                is_estimated: true,
                ..Panel::new(span, rough)
            });
        }
        let (value, error) = match self.by_gauss(&span.ends, integrand) {
            Ok(found) => found,
            Err(fault) => return self.despite(fault, span, integrand),
        };
        let noise = value.log2_width();
        let mut value = value.widened(&error, precision);
        value = match (is_resolved, bounds[order].is_known()) {
            (true, true) => value.widened(&unseen, precision),
            // Next to a pole the growth may do better, but it has only sampled the inner integral.
            (true, false) if !rough.is_exactly_zero() => narrowest([value, rough]),
            (true, false) => value,
            (false, _) => value.hull(&rough, precision),
        };
        Ok(Panel {
            noise: if noise.is_finite() {
                noise
            } else {
                f64::NEG_INFINITY
            },
            is_estimated: true,
            ..Panel::new(span, value)
        })
    }
}
