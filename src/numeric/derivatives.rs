//! Derivatives, by the rules: the function is evaluated at `point + ε`.

use super::evaluator::{Evaluator, Integrand};
use super::fault::{Fault, Valued};
use super::jet::{Jet, Purpose};

/// Derivatives inside one another. Each doubles the length of a series.
const DEEPEST: usize = 14;

impl<'a> Evaluator<'a> {
    /// From the right, or from the left at an upper end.
    pub(super) fn derivative(&mut self, at: &Jet, function: Integrand<'_, 'a>) -> Valued {
        if self.scope.levels >= DEEPEST {
            return Err(Fault::Budget);
        }
        match self.one_sided(at, 1, function) {
            // At the kink of a birthday the other side would be another value.
            Ok(Err(Fault::Undefined(_) | Fault::Extinct)) if !self.setting.interpolates() => {
                self.one_sided(at, -1, function)?
            }
            from_right => from_right?,
        }
    }

    /// The inner fault is that of the function on this side, and the outer one that of the point.
    fn one_sided(
        &mut self,
        at: &Jet,
        direction: i64,
        function: Integrand<'_, 'a>,
    ) -> Valued<Valued> {
        let met_before = std::mem::take(&mut self.met.a_tie);
        let terms = self.with_variable(Purpose::Derivative, 1, |inner, variable| {
            let moved = function(inner, &Jet::line(variable, at.clone(), direction.into()))?;
            Ok([0, 1].map(|degree| moved.term(variable, degree)))
        });
        let is_tied = self.met.a_tie;
        self.met.a_tie |= met_before;
        let [limit, mut slope] = match terms {
            Ok(terms) => terms,
            Err(fault) => return Ok(Err(fault)),
        };
        if is_tied {
            let jump = &limit - &function(self, at)?;
            if jump.base().sign().is_some_and(|sign| sign.is_ne()) {
                return Err(Fault::Undefined("it is differentiated where it jumps"));
            }
        }
        if direction < 0 {
            slope = -&slope;
        }
        Ok(Ok(slope))
    }
}
