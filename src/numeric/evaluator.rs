//! The value of an expression at a point.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Point;
use super::curves::Curves;
use super::quadrature::Rules;
use crate::algebra::{Budget, OverBudget, Precision, Rational, Real};
use crate::model::{Condition, Expr, Formula, Interest, Math, Node, Setting, Var};
use crate::syntax::Span;

/// Why there is no value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Undefined(&'static str),
    #[error("no one is alive at an age that it needs")]
    Extinct,
    /// An age that a table does not have.
    #[error("{0}")]
    Outside(String),
    #[error("a sum or an integral does not converge")]
    Divergent,
    #[error("its digits do not settle")]
    Unsettled,
    #[error("it outgrows the work budget")]
    Budget,
    /// A table or model of whole years is asked for something finer. The flag says that it was sampled.
    #[error(
        "it needs survival between whole ages; state `fractional` with `udd`, `constant-force`, `balducci` or `woolhouse`"
    )]
    WholeYearsOnly(bool),
    /// A mistake in the input, with its place if that is not the step itself.
    #[error("{0}")]
    Input(String, Option<Span>),
    /// A model's rate that is negative, or yearly rates that come to more than 1, at one age.
    #[error("{0}")]
    ImpossibleRate(String, Option<Span>),
}

impl From<OverBudget> for Fault {
    fn from(_: OverBudget) -> Self {
        Self::Budget
    }
}

pub(super) type Valued<T = Real> = Result<T, Fault>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effort {
    pub(crate) precision: Precision,
    /// Whether quadrature and differential equations aim at half the digits.
    pub(crate) coarse: bool,
}

impl From<Precision> for Effort {
    fn from(precision: Precision) -> Self {
        Self {
            precision,
            coarse: false,
        }
    }
}

#[derive(Clone)]
pub(super) struct Rates {
    /// `1 + i`
    pub(super) growth: Real,
    /// `v`, in the form that the precision works in.
    pub(super) discount: Real,
    force: Option<Real>,
}

pub(crate) struct Evaluator<'a> {
    pub(super) setting: &'a Setting,
    pub(super) point: &'a Point,
    pub(super) effort: Effort,
    pub(super) precision: Precision,
    budget: Budget,
    pub(super) locals: Vec<(Var, Real)>,
    pub(super) rates: Option<Rates>,
    pub(super) is_inside_at: bool,
    /// Whether some interval rests on an error estimate, and not on a bound.
    pub(crate) estimated: bool,
    /// Whether an age past the end of a table was looked up.
    pub(super) met_the_end: bool,
    pub(super) curves: Curves,
    pub(super) rules: Option<std::rc::Rc<Rules>>,
    /// Whole-life joint annuities-due, by the curve and whole age of each life.
    pub(super) annuities:
        FxHashMap<smallvec::SmallVec<[(u32, i32); 3]>, super::annuities::AnnuityColumn>,
    /// The integral of a law's force over each year of age, by the law's own variable.
    pub(super) yearly_hazards: FxHashMap<Var, FxHashMap<i64, Real>>,
    pub(super) quarters: FxHashMap<(u32, i64), Option<std::rc::Rc<super::interpolation::Quarter>>>,
    /// How often Kolmogorov's equations were asked for.
    pub(super) solutions: usize,
    pub(super) matrices: FxHashMap<(u32, Rational), std::rc::Rc<Vec<Vec<Real>>>>,
}

impl<'a> Evaluator<'a> {
    pub(crate) const BUDGET: u64 = 60_000_000;

    pub(crate) fn new(
        setting: &'a Setting,
        point: &'a Point,
        effort: impl Into<Effort>,
        budget: u64,
    ) -> Self {
        let effort = effort.into();
        Self {
            setting,
            point,
            effort,
            precision: effort.precision,
            budget: Budget::new(budget),
            locals: Vec::new(),
            rates: None,
            is_inside_at: false,
            estimated: false,
            met_the_end: false,
            curves: Curves::default(),
            rules: None,
            annuities: FxHashMap::default(),
            yearly_hazards: FxHashMap::default(),
            quarters: FxHashMap::default(),
            solutions: 0,
            matrices: FxHashMap::default(),
        }
    }

    pub(crate) fn work_left(&self) -> u64 {
        self.budget.left()
    }

    /// The value with numbers for some variables. Tables stay cached, so they must not depend on these.
    pub(crate) fn value_with(&mut self, expression: &Expr, values: &[(Var, Real)]) -> Valued {
        self.budget = Budget::new(Self::BUDGET);
        self.locals.clear();
        self.locals.extend_from_slice(values);
        self.estimated = false;
        self.value(expression)
    }

    pub(super) fn spend(&self, units: u64) -> Valued<()> {
        Ok(self.budget.spend(units)?)
    }

    pub(crate) fn value(&mut self, expression: &Expr) -> Valued {
        let value = match &**expression {
            Node::Number(literal) => literal.value.clone().into(),
            Node::Var(variable) => self.variable(variable)?,
            Node::Interest(Interest::I) => &self.rates()?.growth - &Real::ONE,
            Node::Interest(Interest::V) => divide(&Real::ONE, &self.rates()?.growth)?,
            Node::Interest(Interest::D) => &Real::ONE - &divide(&Real::ONE, &self.rates()?.growth)?,
            Node::Interest(Interest::Delta) => self.force()?,
            Node::Sum(terms) => terms.iter().try_fold(Real::ZERO, |sum, (negated, term)| {
                let term = self.value(term)?;
                self.spend(sum.cost())?;
                Ok::<_, Fault>(if *negated { &sum - &term } else { &sum + &term })
            })?,
            Node::Product(factors) => self.product(factors)?,
            Node::Power(base, exponent) => {
                let (base, exponent) = (self.value(base)?, self.value(exponent)?);
                self.power(&base, &exponent)?
            }
            Node::Math(Math::Exp, arguments)
                if matches!(*arguments[0], Node::Interest(Interest::Delta)) =>
            {
                self.rates()?.growth.clone()
            }
            Node::Math(function, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|argument| self.value(argument))
                    .collect::<Valued<Vec<_>>>()?;
                self.math(*function, &arguments)?
            }
            Node::If {
                condition,
                then,
                otherwise,
            } => {
                let holds = condition.decide(&mut |left, relation, right| {
                    let gap = &self.value(left)? - &self.value(right)?;
                    sign(&gap).map(|order| relation.admits(order))
                })?;
                self.value(if holds { then } else { otherwise })?
            }
            Node::Value(value) => self.function(value)?,
            Node::State(value) => self.state_value(value)?,
            Node::At { rate, body } => {
                let rate = self.value(rate)?;
                self.at_rate(&rate, |inner| inner.value(body))?
            }
            Node::Series(series) => self.series(series)?,
            Node::Diff { variable, body, at } => {
                let at = self.value(at)?;
                self.derivative(&at, &mut |inner, point| {
                    inner.with_local(variable, point, |inner| inner.value(body))
                })?
            }
            Node::Declared(function, arguments) => {
                let missing = || {
                    Fault::Input(
                        format!(
                            "the function `{}` has no formula; define it with `let`",
                            function.name
                        ),
                        None,
                    )
                };
                let formula = self.point.functions.get(function).ok_or_else(missing)?;
                let arguments = arguments
                    .iter()
                    .map(|argument| self.value(argument))
                    .collect::<Valued<Vec<_>>>()?;
                self.formula(formula, &arguments)?
            }
            Node::Defined { body, .. } => self.value(body)?,
        };
        self.spend(value.cost())?;
        Ok(value)
    }

    fn variable(&mut self, variable: &Var) -> Valued {
        if let Some(local) = self.locals.iter().rfind(|local| local.0 == *variable) {
            return Ok(local.1.clone());
        }
        match (
            self.point.values.get(variable),
            self.setting.given.iter().find(|given| given.0 == *variable),
        ) {
            (Some(number), _) => Ok(number.real(self.precision)),
            (_, Some((_, value))) => self.outside_any_at(|outer| outer.value(value)),
            _ => Err(Fault::Input(
                format!(
                    "`{0}` has no number; give it one with `given {0} = …` or a range",
                    variable.name
                ),
                None,
            )),
        }
    }

    /// Laws and given numbers do not follow an `at` around their use.
    fn outside_any_at(&mut self, inside: impl FnOnce(&mut Self) -> Valued) -> Valued {
        if !self.is_inside_at {
            return inside(self);
        }
        let inner = self.rates.take();
        self.is_inside_at = false;
        let value = inside(self);
        (self.rates, self.is_inside_at) = (inner, true);
        value
    }

    pub(super) fn with_local<T>(
        &mut self,
        variable: &Var,
        value: Real,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.locals.push((variable.clone(), value));
        let result = inside(self);
        self.locals.pop();
        result
    }

    pub(super) fn with_arguments<T>(
        &mut self,
        formula: &Formula,
        arguments: &[Real],
        inside: impl FnOnce(&mut Self) -> Valued<T>,
    ) -> Valued<T> {
        let outer = self.locals.len();
        let padded = arguments
            .iter()
            .cloned()
            .chain(std::iter::repeat(Real::ZERO));
        self.locals
            .extend(formula.parameters.iter().cloned().zip(padded));
        let mut result = Err(Fault::Budget);
        self.outside_any_at(|outer| {
            result = inside(outer);
            Ok(Real::ZERO)
        })?;
        self.locals.truncate(outer);
        result
    }

    pub(super) fn formula(&mut self, formula: &Formula, arguments: &[Real]) -> Valued {
        self.with_arguments(formula, arguments, |inner| inner.value(&formula.body))
    }

    fn rates_for(&self, rate: &Real) -> Valued<Rates> {
        let growth = rate + &Real::ONE;
        if sign(&growth)?.is_le() {
            return Err(Fault::Undefined("a rate of interest is -100% or less"));
        }
        let discount = divide(&Real::ONE, &growth)?;
        Ok(Rates {
            discount: discount
                .as_exact()
                .map_or(discount.clone(), |exact| self.precision.input(exact)),
            growth,
            force: None,
        })
    }

    pub(super) fn rates(&mut self) -> Valued<&mut Rates> {
        let rates = match (self.rates.take(), &self.point.rate, &self.setting.rate) {
            (Some(rates), ..) => rates,
            (_, Some(number), _) => self.rates_for(&number.real(self.precision))?,
            (_, _, Some(rate)) => self.value(rate).and_then(|rate| self.rates_for(&rate))?,
            _ => {
                return Err(Fault::Input(
                    "there is no rate of interest; state one, such as `interest 5%`".to_owned(),
                    None,
                ));
            }
        };
        Ok(self.rates.insert(rates))
    }

    pub(super) fn at_rate(
        &mut self,
        rate: &Real,
        inside: impl FnOnce(&mut Self) -> Valued,
    ) -> Valued {
        let inner = self.rates_for(rate)?;
        let outer = (
            self.rates.replace(inner),
            std::mem::replace(&mut self.is_inside_at, true),
        );
        let value = inside(self);
        (self.rates, self.is_inside_at) = outer;
        value
    }

    pub(super) fn force(&mut self) -> Valued {
        let precision = self.precision;
        let rates = self.rates()?;
        let force = rates
            .force
            .clone()
            .or_else(|| rates.growth.ln(precision))
            .ok_or(Fault::Unsettled)?;
        Ok(rates.force.insert(force).clone())
    }

    /// `v` to the power `time`.
    pub(super) fn discount(&mut self, time: &Real) -> Valued {
        if time.as_exact().is_none() {
            return Ok((-&(&self.force()? * time)).exp(self.precision));
        }
        let discount = self.rates()?.discount.clone();
        self.power(&discount, time)
    }

    /// What is paid to someone who cannot be alive counts for nothing where its chance is zero.
    fn product(&mut self, factors: &[(bool, Expr)]) -> Valued {
        let (mut product, mut extinct) = (Real::ONE, false);
        for (divides, factor) in factors {
            self.spend(product.cost())?;
            match self.value(factor) {
                Err(Fault::Extinct) if !divides => extinct = true,
                factor if *divides => product = divide(&product, &factor?)?,
                factor => product = &product * &factor?,
            }
        }
        if extinct && !product.is_exactly_zero() {
            Err(Fault::Extinct)
        } else {
            Ok(product)
        }
    }

    pub(super) fn power(&mut self, base: &Real, exponent: &Real) -> Valued {
        let whole = exponent.as_exact().filter(|exponent| exponent.is_integer());
        self.spend(if whole.is_some() {
            2
        } else {
            self.transcendental_cost()
        })?;
        let of_positive = |base: &Real| base.pow(exponent, self.precision).ok_or(Fault::Unsettled);
        match (base.sign(), whole) {
            (Some(Ordering::Greater), _) => of_positive(base),
            (Some(Ordering::Equal), _) => match sign(exponent)? {
                Ordering::Less => Err(Fault::Undefined("it divides by zero")),
                order => Ok(i64::from(order.is_eq()).into()),
            },
            (Some(Ordering::Less), Some(whole)) => Ok(of_positive(&-base)?.scaled(
                &if (whole / &2.into()).is_integer() {
                    1
                } else {
                    -1
                }
                .into(),
            )),
            (Some(Ordering::Less), None) => Err(Fault::Undefined(
                "a negative number has a power that is not whole",
            )),
            (None, whole) => whole
                .and_then(|whole| u64::try_from(whole.to_i64()?).ok())
                .map(|power| base.powi(power))
                .ok_or(Fault::Unsettled),
        }
    }

    pub(super) fn transcendental_cost(&self) -> u64 {
        match self.precision {
            Precision::Machine => 4,
            Precision::Bits(bits) => 400 + (bits as u64).pow(2) / 20,
        }
    }

    pub(super) fn ln(&self, value: &Real) -> Valued {
        self.spend(self.transcendental_cost())?;
        value.ln(self.precision).ok_or(Fault::Undefined(
            "it takes the logarithm of a number that is not positive",
        ))
    }

    pub(super) fn exp(&self, value: &Real) -> Valued {
        self.spend(self.transcendental_cost())?;
        Ok(value.exp(self.precision))
    }

    fn math(&mut self, function: Math, arguments: &[Real]) -> Valued {
        let first = &arguments[0];
        match function {
            Math::Exp => self.exp(first),
            Math::Ln => self.ln(first),
            Math::Log10 => {
                let exact = (-400..=400).find(|power| {
                    first.as_exact().is_some_and(|value| {
                        (value.to_f64().log10() - f64::from(*power)).abs() < 1e-9
                            && *value == Rational::power_of_ten(*power)
                    })
                });
                exact.map_or_else(
                    || divide(&self.ln(first)?, &self.ln(&10.into())?),
                    |power| Ok(i64::from(power).into()),
                )
            }
            Math::Sqrt => self.power(first, &Rational::new(1, 2).into()),
            Math::Cosh => {
                Ok((&self.exp(first)? + &self.exp(&-first)?).scaled(&Rational::new(1, 2)))
            }
            Math::Abs => self.math(Math::Max, &[first.clone(), -first]),
            Math::Min | Math::Max => Ok(arguments[1..].iter().fold(first.clone(), |best, next| {
                match (next - &best).sign() {
                    Some(order) if order.is_lt() == (function == Math::Min) => next.clone(),
                    Some(_) => best,
                    None => best.hull(next, self.precision),
                }
            })),
            Math::Floor | Math::Ceil => {
                let round = if function == Math::Floor {
                    Rational::floor
                } else {
                    Rational::ceil
                };
                let (low, high) = first.bounds().ok_or(Fault::Unsettled)?;
                if round(&low) == round(&high) {
                    Ok(round(&low).into())
                } else {
                    Err(Fault::Unsettled)
                }
            }
            Math::Binomial => match whole(&arguments[1])? {
                ..0 => Ok(Real::ZERO),
                count => (0..count).try_fold(Real::ONE, |product, step| {
                    self.spend(product.cost())?;
                    Ok((&product * &(first - &step.into())).scaled(&Rational::new(1, step + 1)))
                }),
            },
            Math::Im | Math::Dm if sign(first)?.is_le() => {
                Err(Fault::Undefined("a number of payments is not positive"))
            }
            Math::Im => Ok(first * &(&self.discount(&divide(&(-1).into(), first)?)? - &Real::ONE)),
            Math::Dm => Ok(first * &(&Real::ONE - &self.discount(&divide(&Real::ONE, first)?)?)),
            Math::Rounded => Ok(first.clone()),
        }
    }

    /// The left side of a condition less its right side.
    pub(crate) fn gap(&mut self, condition: &Condition) -> Valued {
        Ok(&self.value(&condition.left)? - &self.value(&condition.right)?)
    }

    /// Whether a condition surely holds.
    pub(crate) fn holds(&mut self, condition: &Condition) -> Valued<bool> {
        Ok(self
            .gap(condition)?
            .sign()
            .is_some_and(|order| condition.relation.admits(order)))
    }
}

pub(super) fn divide(dividend: &Real, divisor: &Real) -> Valued {
    dividend
        .over(divisor)
        .ok_or(Fault::Undefined("it divides by zero"))
}

pub(super) fn sign(value: &Real) -> Valued<Ordering> {
    value.sign().ok_or(Fault::Unsettled)
}

pub(super) fn whole(value: &Real) -> Valued<i64> {
    match value.as_exact() {
        Some(exact) if exact.is_integer() => exact
            .to_i64()
            .filter(|whole| whole.abs() < 1 << 40)
            .ok_or(Fault::Budget),
        _ => Err(Fault::Undefined("a number that must be whole is not")),
    }
}

/// A length of time or an age. An interval that reaches just below zero passes.
pub(super) fn not_negative(value: Real) -> Valued {
    match value.sign() {
        Some(Ordering::Less) => Err(Fault::Undefined("an age or a term is negative")),
        None if !value.is_known() || value.log2_size() > -30.0 => Err(Fault::Unsettled),
        _ => Ok(value),
    }
}
