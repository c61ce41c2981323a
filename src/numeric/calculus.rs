//! Sums, integrals and derivatives as a user writes them.

use super::evaluator::{Evaluator, Fault, Valued, sign, whole};
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Calculus, Expr, Math, Node, Series};

pub(super) type Integrand<'f, 'a> = &'f mut dyn FnMut(&mut Evaluator<'a>, &Real) -> Valued;

/// Watches the sizes of the terms of a series, to tell when the rest no longer matters.
pub(super) struct Remainder {
    /// The number of terms after which they must be seen to fall.
    patience: usize,
    /// The base-2 logarithms of the sizes so far.
    sizes: Vec<f64>,
}

impl Remainder {
    pub(super) fn new(terms_a_year: i64) -> Self {
        Self {
            patience: 3000.max(100 * terms_a_year.clamp(1, 2000) as usize),
            sizes: Vec::new(),
        }
    }

    /// A bound on this term and all later ones, if that is negligible and they go on falling as they have.
    pub(super) fn after(
        &mut self,
        term: &Real,
        total: &Real,
        precision: Precision,
    ) -> Valued<Option<Real>> {
        const SPAN: usize = 4;
        const MOST_TERMS: usize = 400_000;
        let size = term.log2_size();
        self.sizes.push(size);
        let count = self.sizes.len();
        if !total.is_known()
            || count > MOST_TERMS
            || (count.is_multiple_of(self.patience) && size >= self.sizes[count / 2])
        {
            return Err(
                if size >= self.sizes[count / 2] || !term.is_known() && count > 100 {
                    Fault::Divergent
                } else {
                    Fault::Unsettled
                },
            );
        }
        // Wide intervals know their size only to a factor of two, so the fall is taken over a long stretch too.
        let span = SPAN.max(count / 16);
        let Some(earlier) = count.checked_sub(span + 1).map(|at| self.sizes[at]) else {
            return Ok(None);
        };
        let fall = if size < -1000.0 {
            1.0
        } else {
            (earlier - size) / span as f64
        };
        let rest = 16.0 / (1.0 - (-fall).exp2());
        let is_negligible = fall > 0.0
            && size + rest.log2() < total.log2_size().clamp(-200.0, 0.0) - precision.bits() as f64;
        Ok(is_negligible.then(|| term * &(rest.ceil() as i64).into()))
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn series(&mut self, series: &Series) -> Valued {
        let (from, to) = (
            self.value(&series.from)?,
            series.to.as_ref().map(|to| self.value(to)).transpose()?,
        );
        let mut term = |inner: &mut Self, at: &Real| {
            inner.with_local(&series.variable, at.clone(), |inner| {
                inner.value(&series.body)
            })
        };
        match (series.calculus, to) {
            (Calculus::Sum, Some(to)) => {
                let (from, to) = (whole(&from)?, whole(&to)?);
                if to < from - 1 {
                    return Err(Fault::Undefined(
                        "the upper bound of a sum is below its lower bound minus one",
                    ));
                }
                (from..=to).try_fold(Real::ZERO, |sum, at| {
                    self.spend(sum.cost())?;
                    Ok(&sum + &term(self, &at.into())?)
                })
            }
            (Calculus::Sum, None) => {
                let quiet = self.last_change(series);
                self.endless_sum(whole(&from)?, quiet, &mut term)
            }
            (Calculus::Integral, Some(to))
                if sign(&(&to - &from)).is_ok_and(|order| order.is_lt()) =>
            {
                Ok(-&self.piecewise(&to, Some(&from), 0.0, &mut term)?)
            }
            (Calculus::Integral, to) => {
                let quiet = self.last_change(series);
                self.piecewise(&from, to.as_ref(), quiet, &mut term)
            }
        }
    }

    /// A time after which the terms are taken to keep their form: past every number in a `min`, `max`, `floor` or term.
    fn last_change(&mut self, series: &Series) -> f64 {
        let (mut switches, mut peak) = (Vec::<Expr>::new(), 0.0_f64);
        series.body.visit(&mut |part| match &**part {
            Node::Math(
                Math::Min | Math::Max | Math::Binomial | Math::Floor | Math::Ceil,
                arguments,
            ) => switches.extend(arguments.iter().cloned()),
            Node::Value(value) if value.status.has_terms() => switches.push(part.clone()),
            // `t/2 - 30` may put a peak at 60.
            Node::Sum(_) => {
                let at = |time: i64| {
                    part.substituted(&[(series.variable.clone(), time.into())])
                        .as_rational()
                };
                if let (Some(start), Some(next)) = (at(0), at(1))
                    && start != next
                {
                    peak = peak.max((&start / &(&start - &next)).to_f64());
                }
            }
            _ => {}
        });
        let mut leaves = Vec::new();
        switches.iter().for_each(|switch| {
            switch.visit(&mut |part| {
                leaves
                    .extend(matches!(**part, Node::Number(_) | Node::Var(_)).then(|| part.clone()))
            })
        });
        // `0.01*t` changes as late as `t/100` does.
        let reach = |(leaf, size): (&Expr, f64)| {
            if matches!(**leaf, Node::Number(_)) && size > 0.0 {
                size.max(1.0 / size)
            } else {
                size
            }
        };
        let sizes = leaves
            .iter()
            .filter_map(|leaf| Some((leaf, self.value(leaf).ok()?.to_f64().abs())));
        peak + sizes.map(reach).sum::<f64>()
    }

    fn endless_sum(&mut self, from: i64, quiet: f64, term: Integrand<'_, 'a>) -> Valued {
        const MOST_EXACT_TERMS: i64 = 400;
        let (mut total, mut remainder, mut zeros) = (Real::ZERO, Remainder::new(1), 0);
        for at in from.. {
            let met_before = std::mem::take(&mut self.met_the_end);
            let value = term(self, &at.into())?;
            let is_over = self.met_the_end;
            self.met_the_end |= met_before;
            zeros = if value.is_exactly_zero() {
                zeros + 1
            } else {
                0
            };
            let is_late = at as f64 > quiet;
            // A factor such as (t - 3) can make a term zero by chance, but not many in a row.
            if is_late && zeros >= if is_over { 12 } else { 300 } {
                self.estimated |= !is_over;
                break;
            }
            if is_late
                && zeros == 0
                && (value.as_exact().is_none() || is_over || at - from > MOST_EXACT_TERMS)
            {
                total = total.inexact(self.precision);
                if let Some(rest) = remainder.after(&value, &total, self.precision)? {
                    self.estimated = true;
                    return Ok(total.widened(&rest, self.precision));
                }
            }
            total = &total + &value;
            self.spend(total.cost())?;
        }
        Ok(total)
    }

    /// A user's integral. Tables with kinks or an end have them at whole times more often than not, so it goes year by year over those.
    fn piecewise(
        &mut self,
        from: &Real,
        to: Option<&Real>,
        quiet: f64,
        integrand: Integrand<'_, 'a>,
    ) -> Valued {
        if to.is_some_and(|to| (to - from).is_exactly_zero()) {
            return Ok(Real::ZERO);
        }
        let probe = to.map_or_else(
            || from + &Real::about(0.3, 0.0),
            |to| &from.scaled(&Rational::new(5, 7)) + &to.scaled(&Rational::new(2, 7)),
        );
        integrand(self, &probe)?;
        let (mut total, mut start, mut idle) = (Real::ZERO, from.clone(), 0);
        while idle < 3
            && start.to_f64() - from.to_f64() < 400.0
            && (self.any_table_has_kinks() || start.to_f64() < quiet)
        {
            let end = Real::from((start.to_f64() + 1e-9).floor() as i64 + 1);
            if to.is_some_and(|to| to.to_f64() <= end.to_f64()) {
                break;
            }
            let piece = self.integral(&start, &end, integrand)?;
            let is_idle = piece.is_exactly_zero()
                || piece.log2_size() < total.log2_size() - self.precision.bits() as f64;
            idle = if is_idle && start.to_f64() >= quiet {
                idle + 1
            } else {
                0
            };
            (total, start) = (&total + &piece, end);
        }
        if idle == 3 && to.is_none() {
            Ok(total)
        } else {
            Ok(&total + &self.integral_in_panels(&start, to, 2.0, integrand)?)
        }
    }

    /// Richardson's extrapolation of one-sided differences: from the right, or from the left at an upper end.
    pub(super) fn derivative(
        &mut self,
        at: &Real,
        function: &mut dyn FnMut(&mut Self, Real) -> Valued,
    ) -> Valued {
        let here = function(self, at.clone())?;
        let from_right = self.extrapolated(at, &here, 1, function);
        // At a kink the other side would be another value.
        if matches!(from_right, Err(Fault::Undefined(_) | Fault::Extinct))
            && !self.setting.interpolates()
        {
            self.extrapolated(at, &here, -1, function)
        } else {
            from_right
        }
    }

    fn extrapolated(
        &mut self,
        at: &Real,
        here: &Real,
        direction: i64,
        function: &mut dyn FnMut(&mut Self, Real) -> Valued,
    ) -> Valued {
        self.estimated = true;
        let (first, levels) = match self.precision {
            Precision::Machine => (8, if self.effort.coarse { 4 } else { 6 }),
            Precision::Bits(bits) => (64, (bits as f64).sqrt() as i32),
        };
        let (mut row, mut best): (Vec<Real>, Option<Real>) = (Vec::new(), None);
        for level in 0..levels {
            let step = &Rational::new(direction, first) * &Rational::from(2).pow(-level);
            let mut entry = (&function(self, at + &step.clone().into())? - here)
                .scaled(&(&Rational::ONE / &step));
            let mut change = None;
            for (order, earlier) in row.iter_mut().enumerate() {
                let gap = &entry - &std::mem::replace(earlier, entry.clone());
                entry = &entry
                    + &gap.scaled(
                        &(&Rational::ONE
                            / &(&Rational::from(2).pow(order as i32 + 1) - &Rational::ONE)),
                    );
                change = Some(gap);
            }
            row.push(entry.clone());
            let estimate = change
                .filter(|_| level >= 2)
                .map(|change| entry.widened(&change, self.precision));

            best = [best, estimate]
                .into_iter()
                .flatten()
                .min_by(|a, b| a.log2_width().total_cmp(&b.log2_width()));
        }
        best.ok_or(Fault::Unsettled)
    }
}
