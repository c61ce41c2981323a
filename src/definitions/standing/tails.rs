//! How fast a table or a model may be taken to fall.

use super::{Remark, Standing, has_rates, last_argument};
use crate::definitions::Unknown;
use crate::definitions::tables::source;
use crate::kernel::{Atom, Form, Function, Kind, Lambda, Term, Theorem};
use crate::model::TableKind;

impl<'k> Standing<'_, 'k> {
    /// Whether a function is a chance of being alive, of which any speed of falling may be assumed; and with what remark.
    fn survival(self, function: Function) -> Option<Option<Remark>> {
        match self.vocabulary().unknown(function)? {
            Unknown::Living { table, .. } => {
                let may_linger =
                    matches!(&source(&table).kind, TableKind::Law(law) if law.until.is_none());
                Some(may_linger.then_some(Remark::Convergence))
            }
            Unknown::Flow(model, ..)
                if (0..model.states.len()).all(|state| model.final_state(state).is_some()) =>
            {
                Some(has_rates(&model).then_some(Remark::Convergence))
            }
            _ => None,
        }
    }

    pub(crate) fn is_survival(self, function: Function) -> bool {
        self.survival(function).is_some()
    }

    pub(crate) fn is_interpolated(self, function: Function) -> bool {
        matches!(
            self.vocabulary().unknown(function),
            Some(Unknown::Living { .. })
        )
    }

    /// That a function has a rate of falling, which may be negative.
    pub(crate) fn falls(self, function: Function) -> Option<Theorem<'k>> {
        let remark = match self.vocabulary().unknown(function)? {
            Unknown::Declared(_) => Some(Remark::Outrun),
            Unknown::Intensity(model, ..) | Unknown::Flow(model, ..) => {
                has_rates(&model).then_some(Remark::Convergence)
            }
            Unknown::Chain(..) => None,
            _ => self.survival(function)?,
        };
        self.grant(
            self.vocabulary().store.formula(Form::Falls(function)),
            remark,
        )
    }

    /// That survivors fall fast enough for a tail: a sum of rates of falling, one of them theirs, outruns what is added to it.
    pub(crate) fn outrun(self, rate: Term<'k>) -> Option<Theorem<'k>> {
        let (mut has_survivors, is_rate) = (false, |atom: Atom<'k>| {
            matches!(atom.kind(), Kind::Decay(_))
        });
        for (product, coefficient) in rate
            .collected(is_rate)
            .into_iter()
            .filter(|part| !part.0.is_one())
        {
            let Kind::Decay(function) = product.as_atom()?.kind() else {
                return None;
            };
            coefficient
                .as_constant()
                .filter(|weight| weight.is_positive())?;
            has_survivors |= self.is_survival(*function);
        }
        let is_closed = !rate.variables().any(|own| self.vocabulary().is_local(own));
        (has_survivors && is_closed).then(|| self.grant(rate.positive(), None))?
    }

    /// That a product dies which has more chances of being alive above the line than below. It is printed.
    pub(crate) fn dies(self, body: Lambda<'k>) -> Option<Theorem<'k>> {
        (self.degree(body) > 0).then(|| {
            self.grant(
                body.store().formula(Form::Dies(body)),
                Some(Remark::Convergence),
            )
        })?
    }

    /// The least net number, in any monomial, of factors that are zero once the table has ended.
    fn degree(self, body: Lambda<'k>) -> i32 {
        let (index, term) = body.opened();
        let rises = |point: Term<'k>| {
            let slope = point
                .as_linear(index)
                .and_then(|(slope, _)| slope.as_constant());
            slope.is_some_and(|slope| slope.is_positive())
        };
        const OUTGROWN: i32 = -1000;
        let is_a_series = |atom: Atom<'k>| matches!(atom.kind(), Kind::Series(_));
        let of_atom = |atom: Atom<'k>| match atom.kind() {
            Kind::Apply(apply) => i32::from(
                self.is_survival(apply.function)
                    && last_argument(apply).is_some_and(|age| rises(age.0)),
            ),
            // Nothing is presumed to outrun an exponential of a power.
            Kind::Exp(exponent, _)
                if exponent.as_linear(index).is_none() && !exponent.atoms().any(is_a_series) =>
            {
                OUTGROWN
            }
            Kind::Inverse(part) => -self.degree(part.bind(index)).abs(),
            Kind::Series(series) if series.to.is_none() && rises(series.from) => {
                self.degree(series.body)
            }
            _ => 0,
        };
        let of_monomial = |(monomial, _): (Term<'k>, _)| {
            let moving = monomial.powers().filter(|factor| factor.0.has(index));
            moving
                .map(|(atom, power)| of_atom(atom).saturating_mul(power.abs()).max(OUTGROWN))
                .sum()
        };
        term.monomials().map(of_monomial).min().unwrap_or(0)
    }
}
