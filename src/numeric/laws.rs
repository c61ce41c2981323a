//! Survival under a law that is given by a formula.

use std::collections::hash_map::Entry;

use super::evaluator::{Evaluator, Fault, Valued, divide, sign};
use crate::algebra::{Precision, Rational, Real};
use crate::model::{Expr, Formula, Law, Math, Node, Var};

impl Evaluator<'_> {
    pub(super) fn living_by_law(&mut self, law: &Law, age: &Real) -> Valued {
        if law.gives_force {
            return Ok(self
                .survival_by_law(law, &Real::ZERO, age)?
                .scaled(&100_000.into()));
        }
        let living = self.formula(&law.formula, std::slice::from_ref(age))?;
        if living.sign().is_some_and(|sign| sign.is_lt()) {
            Err(negative_law())
        } else {
            Ok(living)
        }
    }

    pub(super) fn survival_by_law(&mut self, law: &Law, age: &Real, time: &Real) -> Valued {
        let later = age + time;
        let is_early = self.precision != Precision::Machine
            && later.as_exact().is_some_and(|age| *age <= 60.into());
        let hazard = if law.gives_force {
            self.hazard(law, age, &later)?
        } else if law.until.is_none() && is_exponential(&law.formula.body) && !is_early {
            // Such an l soon underflows, but its logarithm does not.
            let mut log_at = |age: &Real| {
                self.with_arguments(&law.formula, std::slice::from_ref(age), |inner| {
                    inner.logarithm(&law.formula.body)
                })
            };
            &log_at(age)? - &log_at(&later)?
        } else {
            let now = self.living_by_law(law, age)?;
            let chance = self
                .living_by_law(law, &later)?
                .over(&now)
                .ok_or(Fault::Extinct)?;
            return if (&chance - &Real::ONE)
                .sign()
                .is_some_and(|sign| sign.is_gt())
            {
                Err(rising_law())
            } else {
                Ok(chance)
            };
        };
        if hazard.sign().is_some_and(|sign| sign.is_lt()) {
            Err(rising_law())
        } else {
            self.exp(&-&hazard)
        }
    }

    /// The integral of a force. One with features goes year by year, since a wide panel could step over them.
    fn hazard(&mut self, law: &Law, from: &Real, to: &Real) -> Valued {
        const LAST_FEATURE: i64 = 150;
        let between = |outer: &mut Self, from: &Real, to: &Real| {
            outer.integral(from, to, &mut |inner, age| inner.force_by_law(law, age))
        };
        let years = (from.to_f64() + 1e-9).ceil() as i64
            ..((to.to_f64() - 1e-9).floor() as i64).min(LAST_FEATURE);
        if years.start > years.end || !has_features(&law.formula) {
            return between(self, from, to);
        }
        let mut total =
            &between(self, from, &years.start.into())? + &between(self, &years.end.into(), to)?;
        let mut known = self
            .yearly_hazards
            .remove(&law.formula.parameters[0])
            .unwrap_or_default();
        self.spend(years.clone().count() as u64 * total.cost())?;
        for year in years {
            let hazard = match known.entry(year) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    place.insert(between(self, &year.into(), &(year + 1).into())?)
                }
            };
            total = &total + hazard;
        }
        self.yearly_hazards
            .insert(law.formula.parameters[0].clone(), known);
        Ok(total)
    }

    pub(super) fn force_by_law(&mut self, law: &Law, age: &Real) -> Valued {
        let force = if law.gives_force {
            self.formula(&law.formula, std::slice::from_ref(age))?
        } else {
            let variable = &law.formula.parameters[0];
            -&self.with_arguments(&law.formula, std::slice::from_ref(age), |inner| {
                inner.relative_slope(&law.formula.body, variable)
            })?
        };
        if force.sign().is_some_and(|sign| sign.is_lt()) {
            Err(rising_law())
        } else {
            Ok(force)
        }
    }

    /// The logarithm of a positive formula, factor by factor where they are positive too.
    fn logarithm(&mut self, formula: &Expr) -> Valued {
        let by_parts = match &**formula {
            Node::Product(factors) => factors
                .iter()
                .map(|(divides, factor)| {
                    self.logarithm(factor)
                        .map(|log| if *divides { -&log } else { log })
                })
                .sum(),
            Node::Power(base, exponent) => self
                .logarithm(base)
                .and_then(|log| Ok(&log * &self.value(exponent)?)),
            Node::Math(Math::Exp, arguments) => self.value(&arguments[0]),
            Node::Defined { body, .. } => self.logarithm(body),
            _ => Err(Fault::Undefined("")),
        };
        match by_parts {
            Err(Fault::Undefined(_)) => self.value(formula).and_then(|value| self.ln(&value)),
            other => other,
        }
    }

    /// The derivative over the value.
    fn relative_slope(&mut self, formula: &Expr, variable: &Var) -> Valued {
        match &**formula {
            Node::Product(factors) => factors
                .iter()
                .map(|(divides, factor)| {
                    self.relative_slope(factor, variable)
                        .map(|slope| if *divides { -&slope } else { slope })
                })
                .sum(),
            Node::Power(base, exponent) => {
                let (rise, mut slope) = (
                    self.slope(exponent, variable)?,
                    self.relative_slope(base, variable)?,
                );
                slope = &slope * &self.value(exponent)?;
                Ok(if rise.is_exactly_zero() {
                    slope
                } else {
                    &slope + &(&rise * &self.logarithm(base)?)
                })
            }
            Node::Math(Math::Exp, arguments) => self.slope(&arguments[0], variable),
            Node::Defined { body, .. } => self.relative_slope(body, variable),
            _ => match self.slope(formula, variable)? {
                slope if slope.is_exactly_zero() => Ok(slope),
                slope => slope.over(&self.value(formula)?).ok_or(Fault::Extinct),
            },
        }
    }

    /// The derivative of a formula by the rules of calculus, and by differences where none applies.
    fn slope(&mut self, formula: &Expr, variable: &Var) -> Valued {
        match &**formula {
            Node::Var(other) => Ok(i64::from(other == variable).into()),
            Node::Number(_) | Node::Interest(_) => Ok(Real::ZERO),
            Node::Defined { body, .. } => self.slope(body, variable),
            Node::Sum(terms) => terms
                .iter()
                .map(|(negated, term)| {
                    self.slope(term, variable)
                        .map(|slope| if *negated { -&slope } else { slope })
                })
                .sum(),
            Node::Product(factors) => {
                let (mut value, mut slope) = (Real::ONE, Real::ZERO);
                for (divides, factor) in factors {
                    let (own, rise) = (self.value(factor)?, self.slope(factor, variable)?);
                    (value, slope) = match divides {
                        false => (&value * &own, &(&slope * &own) + &(&value * &rise)),
                        true => (
                            divide(&value, &own)?,
                            divide(&(&slope - &divide(&(&value * &rise), &own)?), &own)?,
                        ),
                    };
                }
                Ok(slope)
            }
            Node::Power(base, exponent) if self.slope(exponent, variable)?.is_exactly_zero() => {
                let (power, own) = (self.value(exponent)?, self.value(base)?);
                match self.slope(base, variable)? {
                    rise if rise.is_exactly_zero() || sign(&power)?.is_eq() => Ok(Real::ZERO),
                    rise => Ok(&(&power * &rise) * &self.power(&own, &(&power - &Real::ONE))?),
                }
            }
            Node::Power(..) | Node::Math(Math::Exp, _) => {
                Ok(&self.value(formula)? * &self.relative_slope(formula, variable)?)
            }
            Node::Math(Math::Ln, arguments) => self.relative_slope(&arguments[0], variable),
            Node::Math(Math::Sqrt, arguments) => Ok((&self.value(formula)?
                * &self.relative_slope(&arguments[0], variable)?)
                .scaled(&Rational::new(1, 2))),
            _ => {
                let at = self.value(&variable.into())?;
                self.derivative(&at, &mut |inner, point| {
                    inner.with_local(variable, point, |inner| inner.value(formula))
                })
            }
        }
    }
}

fn negative_law() -> Fault {
    Fault::Outside("the law gives a negative l; end it with `until`".to_owned())
}

fn rising_law() -> Fault {
    Fault::Outside("the law lets l rise with age".to_owned())
}

/// Whether a formula may go up or down in steps.
pub(super) fn has_steps(formula: &Formula) -> bool {
    formula.body.contains(|node| match node {
        Node::Math(Math::Floor | Math::Ceil, _) => true,
        Node::Power(base, _) => base.is_number(0),
        _ => false,
    })
}

/// Whether a formula may have a step, a kink, or a hump such as `exp(-(x - 20)^2)`.
pub(super) fn has_features(formula: &Formula) -> bool {
    let is_age =
        |node: &Node| matches!(node, Node::Var(variable) if *variable == formula.parameters[0]);
    let is_shifted = |node: &Node| matches!(node, Node::Sum(terms) if terms.len() > 1 && terms.iter().any(|term| term.1.contains(is_age)));
    let is_even_power = |node: &Node| match node {
        Node::Power(base, exponent) => {
            exponent
                .as_rational()
                .and_then(|power| power.to_i64())
                .is_some_and(|power| power % 2 == 0)
                && base.contains(is_shifted)
        }
        _ => false,
    };
    has_steps(formula)
        || formula.body.contains(|node| matches!(node, Node::Math(Math::Min | Math::Max | Math::Cosh, _)))
        // A power that is the whole formula has no hump.
        || formula.body.children().iter().any(|part| part.contains(is_even_power))
}

fn is_exponential(formula: &Expr) -> bool {
    match &**formula {
        Node::Math(Math::Exp, _) => true,
        Node::Power(base, exponent) => {
            !matches!(**exponent, Node::Number(_)) || is_exponential(base)
        }
        Node::Product(factors) => factors.iter().any(|factor| is_exponential(&factor.1)),
        Node::Defined { body, .. } => is_exponential(body),
        _ => false,
    }
}
