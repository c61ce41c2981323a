//! Sums and integrals over a range, as differences of tails.

use super::antidifference::Kernels;
use super::atom::{Atom, Range};
use super::engine::{Engine, Is, Normal, Stop, constant_term, number};
use crate::algebra::{Fraction, Symbol};
use crate::model::Calculus;

pub(super) type Body<'b> = &'b dyn Fn(&Fraction) -> Normal;

/// A sum of up to this many terms is written out.
const MOST_WRITTEN_OUT: i64 = 150;

impl Engine<'_> {
    /// The sum or the integral of `body` from 0 over a length that is not negative, or to infinity.
    pub(super) fn over_range(
        &self,
        calculus: Calculus,
        length: Option<&Fraction>,
        body: Body,
    ) -> Normal {
        match length.and_then(|length| length.as_constant()?.to_i64()) {
            Some(0) => return Ok(Fraction::zero()),
            Some(count @ 1..=MOST_WRITTEN_OUT)
                if calculus == Calculus::Sum && (count <= 3 || !self.insight.compact) =>
            {
                return self.total((0..count).map(|step| body(&number(step))));
            }
            _ => {}
        }
        let (range, mut before_closing) = (Range::From0(calculus), usize::MAX);
        let outcome = self.with_open(range, |index| {
            let required = self.required.borrow().len();
            let term = self.scoped(|| {
                self.learn_range(calculus, index, length)?;
                body(&Fraction::symbol(index))
            });
            let inner = self.required.borrow_mut().split_off(required);
            let cut = match term {
                Err(Stop::Split(form)) if self.depends(&form, index) => {
                    return self.cut(calculus, &form, index).map(Err);
                }
                Err(Stop::SplitZero(form)) if self.depends(&form, index) => {
                    Stop::Unsupported("a divisor may be zero within a range")
                }
                Err(Stop::Extinct) => Stop::Unsupported("a range runs past the end of the table"),
                Err(stop) => stop,
                Ok(term) => {
                    self.pass_on(inner, calculus, index, length)?;
                    before_closing = self.required.borrow().len();
                    return Ok(Ok(self.closed_form(calculus, &term, index, length)?));
                }
            };
            Err(cut)
        })?;
        // What convergence required holds outside the range too.
        let convergence = self
            .required
            .borrow()
            .get(before_closing..)
            .unwrap_or_default()
            .to_vec();
        convergence
            .iter()
            .try_for_each(|(form, is)| self.learn(form, *is))?;
        outcome.or_else(|cut: Fraction| {
            if calculus == Calculus::Sum {
                self.require_whole(&cut)?;
            }
            let rest = length.map(|length| self.sub(length, &cut)).transpose()?;
            if self.decide(&cut.negated())?
                || rest
                    .as_ref()
                    .map(|rest| self.decide(&rest.negated()))
                    .transpose()?
                    == Some(true)
            {
                return Err(Stop::Unsupported(
                    "a range cannot be split where its terms change form",
                ));
            }
            let later = self.over_range(calculus, rest.as_ref(), &|step| {
                body(&self.add(step, &cut)?)
            })?;
            self.add(&self.over_range(calculus, Some(&cut), body)?, &later)
        })
    }

    fn learn_range(
        &self,
        calculus: Calculus,
        index: Symbol,
        length: Option<&Fraction>,
    ) -> Normal<()> {
        if calculus == Calculus::Integral {
            self.learn(&Fraction::symbol(index), Is::Above0)?;
        }
        length.map_or(Ok(()), |length| {
            self.learn(&self.sub(length, &Fraction::symbol(index))?, Is::Above0)
        })
    }

    /// Where the answer to `form >= 0` changes along a range.
    fn cut(&self, calculus: Calculus, form: &Fraction, index: Symbol) -> Normal {
        let linear = self
            .as_linear(form, index)?
            .and_then(|(slope, rest)| Some((slope.as_constant()?, rest)));
        let (slope, rest) = linear.ok_or(Stop::Unsupported(
            "the terms of a range change form at an unknown place",
        ))?;
        let root = self.div(&rest, &(-&slope).into())?;
        match (calculus, root.as_constant()) {
            (Calculus::Integral, _) => Ok(root),
            (_, Some(root)) if slope.is_positive() => Ok(root.ceil().into()),
            (_, Some(root)) => self.offset(&root.floor().into(), 1),
            _ if !slope.abs().is_one() => Err(Stop::Unsupported(
                "the terms of a range change form between whole steps",
            )),
            _ => self.offset(&root, slope.is_negative().into()),
        }
    }

    /// Reports what the terms require at the worse end of the range. It is not learnt, since the range may be empty.
    fn pass_on(
        &self,
        inner: Vec<(Fraction, Is)>,
        calculus: Calculus,
        index: Symbol,
        length: Option<&Fraction>,
    ) -> Normal<()> {
        for (form, is) in inner {
            let is_presumed = self.is_presumed(&form);
            let lost =
                Stop::Unsupported("a sign that the proof needs is not known throughout a range");
            let Some((slope, start)) = self
                .as_linear(&form, index)?
                .filter(|_| is != Is::Nonzero || !self.depends(&form, index))
            else {
                if is_presumed {
                    return Err(lost);
                }
                continue;
            };
            let end = |length: &Fraction| {
                self.add(
                    &start,
                    &self.mul(
                        &slope,
                        &self.offset(length, -i64::from(calculus == Calculus::Sum))?,
                    )?,
                )
            };
            let worst = match length {
                Some(length) if self.knows(&slope.negated(), Is::Above0)? => vec![end(length)?],
                _ if !is_presumed || self.knows(&slope, Is::AtLeast0)? => vec![start.clone()],
                Some(length) => vec![start.clone(), end(length)?],
                None => return Err(lost),
            };
            let is = if calculus == Calculus::Integral && !slope.is_zero() {
                Is::AtLeast0
            } else {
                is
            };
            for worst in worst {
                if self.knows(&worst, is)? {
                    continue;
                } else if is_presumed && worst.as_constant().is_some() {
                    return Err(lost);
                }
                self.presumed
                    .borrow_mut()
                    .extend(is_presumed.then(|| worst.clone()));
                self.required.borrow_mut().push((worst, is));
            }
        }
        Ok(())
    }

    /// The sum or integral of a normal form in `index`.
    pub(super) fn closed_form(
        &self,
        calculus: Calculus,
        term: &Fraction,
        index: Symbol,
        length: Option<&Fraction>,
    ) -> Normal {
        let at = |value: &Fraction, point: &Fraction| self.substitute(value, index, point);
        let Some(length) = length else {
            return self.to_infinity(calculus, term, index);
        };
        if length.is_zero() {
            return Ok(Fraction::zero());
        }
        let term = if self.runs_backward(term, index)? {
            at(
                term,
                &self.sub(
                    &self.offset(length, -i64::from(calculus == Calculus::Sum))?,
                    &Fraction::symbol(index),
                )?,
            )?
        } else {
            term.clone()
        };
        let (closed, kernels) = self.reduced_over(calculus, &term, index, Some(length))?;
        let ends = [
            at(&closed, &Fraction::zero()),
            at(&closed, length).map(|end| end.negated()),
        ];
        self.total(
            ends.into_iter()
                .chain(kernels.iter().map(|(kernel, coefficient)| {
                    let value = if self.has_formal_tail(kernel, index)?
                        || self.vanishes(kernel, index, false)?
                    {
                        let later =
                            self.tail(calculus, &self.shifted(kernel, index, length)?, index)?;
                        self.sub(&self.tail_atom(calculus, kernel, index)?, &later)?
                    } else {
                        self.partial(calculus, kernel, index, length)?
                    };
                    self.mul(coefficient, &value)
                })),
        )
    }

    /// As [`Self::reduce`], but an antiderivative that may jump inside the range is not used.
    fn reduced_over(
        &self,
        calculus: Calculus,
        term: &Fraction,
        index: Symbol,
        length: Option<&Fraction>,
    ) -> Normal<(Fraction, Kernels)> {
        let (closed, kernels) = self.reduce(calculus, term, index)?;
        let may_jump = || {
            self.learn_range(calculus, index, length)
                .and_then(|()| self.may_jump(&closed, index))
        };
        if calculus == Calculus::Integral && self.scoped(may_jump)? {
            return Err(Stop::Unsupported(
                "an antiderivative may jump inside its range",
            ));
        }
        Ok((closed, kernels))
    }

    fn to_infinity(&self, calculus: Calculus, term: &Fraction, index: Symbol) -> Normal {
        let (closed, kernels) = self.reduced_over(calculus, term, index, None)?;
        for kernel in self.kernels(&closed, index)?.keys().chain(kernels.keys()) {
            if !self.vanishes(kernel, index, true)? {
                return Ok(self.atom(Atom::Partial {
                    binder: self.closed(calculus, term, index)?,
                    length: None,
                }));
            }
        }
        self.over_all_times(calculus, &closed, &kernels, index)
    }

    /// The tail from 0 on of a term that is a kernel's, shifted or with values put in.
    pub(super) fn tail(&self, calculus: Calculus, term: &Fraction, index: Symbol) -> Normal {
        let (closed, kernels) = self.reduce(calculus, term, index)?;
        // A polynomial has no tail that moves along with its range: T(1) = 1 + T(1).
        let is_polynomial = |kernel: &Fraction| kernel.symbols().all(|symbol| symbol == index);
        if self.kernels(&closed, index)?.keys().any(is_polynomial) {
            return Err(Stop::Unsupported("a sum changes its kind for some values"));
        }
        self.over_all_times(calculus, &closed, &kernels, index)
    }

    fn over_all_times(
        &self,
        calculus: Calculus,
        closed: &Fraction,
        kernels: &Kernels,
        index: Symbol,
    ) -> Normal {
        let tails = kernels.iter().map(|(kernel, coefficient)| {
            self.mul(coefficient, &self.tail_atom(calculus, kernel, index)?)
        });
        self.total(
            [self.substitute(closed, index, &Fraction::zero())]
                .into_iter()
                .chain(tails),
        )
    }

    fn tail_atom(&self, calculus: Calculus, kernel: &Fraction, index: Symbol) -> Normal {
        let converges = self.vanishes(kernel, index, false)?;
        if !converges && !self.has_formal_tail(kernel, index)? {
            return Err(Stop::Unsupported(
                "a sum or an integral is not known to converge",
            ));
        }
        if let (Calculus::Sum, Some(count)) = (calculus, self.listed_years(kernel, index)?) {
            return self
                .total((0..count).map(|step| self.substitute(kernel, index, &number(step))));
        }
        Ok(self.atom(Atom::Tail {
            binder: self.closed(calculus, kernel, index)?,
            converges,
        }))
    }

    /// A sum up to `n + 1` is the one up to `n` and one term more, which is what induction needs.
    fn partial(
        &self,
        calculus: Calculus,
        kernel: &Fraction,
        index: Symbol,
        length: &Fraction,
    ) -> Normal {
        let extra = if calculus == Calculus::Sum {
            constant_term(length).floor().to_i64().ok_or(Stop::Budget)?
        } else {
            0
        };
        let base = self.offset(length, -extra)?;
        let terms = (extra.min(0)..extra.max(0)).map(|step| {
            self.budget.spend(100)?;
            Ok(self
                .substitute(kernel, index, &self.offset(&base, step)?)?
                .scaled(&extra.signum().into()))
        });
        let atom = (!base.is_zero()).then(|| {
            Ok(self.atom(Atom::Partial {
                binder: self.closed(calculus, kernel, index)?,
                length: Some(base.clone()),
            }))
        });
        self.total(atom.into_iter().chain(terms))
    }
}
