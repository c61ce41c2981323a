//! The value of an expression at a point.

use rustc_hash::FxHashMap;

use super::Point;
use super::annuities::AnnuityColumns;
use super::compound::Compounds;
use super::curves::Curves;
use super::fault::{Fault, Valued};
use super::interest::Rates;
use super::jet::{Jet, Purpose, Variable};
use super::running::Account;
use super::states::Chains;
use super::tails::Approach;
use crate::algebra::{Budget, Precision, Rational, Real};
use crate::model::{Condition, Expr, Formula, Interest, Life, Math, Node, Setting, Var};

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

impl Effort {
    /// The base-2 logarithm of the relative error that is aimed at.
    pub(super) fn tolerance(self) -> f64 {
        if self.coarse {
            -24.0
        } else {
            7.0 - self.precision.bits() as f64
        }
    }

    /// The degree of the Taylor polynomials that reach it with the least work. It is even.
    pub(super) fn order(self) -> usize {
        2 * (-self.tolerance() / 6.0).round() as usize
    }
}

/// A function of one variable, such as an integrand.
pub(super) type Integrand<'f, 'a> = &'f mut dyn FnMut(&mut Evaluator<'a>, &Jet) -> Valued;

/// What the expression at hand is being evaluated for.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    /// How many variables of series are open.
    pub(super) levels: usize,
    /// How many of them were open when a tail was begun.
    pub(super) levels_outside_tail: usize,
    /// Whether it is part of a bound over a range, and not a value at a point.
    pub(super) is_bounding: bool,
    /// Whether it decides a switch.
    pub(super) is_deciding: bool,
    /// Whether it goes into a total that is no longer a fraction, so that a long exact power would be wasted.
    pub(super) rounds_powers: bool,
    /// Where its growths lead, if parts without a bound are to be estimated from samples.
    pub(super) extrapolates: Option<Approach>,
}

/// What an evaluation met on its way, for whoever asked for it.
#[derive(Default)]
pub(super) struct Met {
    /// An age past the end of a table.
    pub(super) the_end: bool,
    /// The lives whose values were asked for, though they are dead.
    pub(super) dead: Vec<Life>,
    /// A switch at the very point of a derivative.
    pub(super) a_tie: bool,
    /// A line over a panel that is zero at a switch inside it.
    pub(super) cut: Option<Jet>,
    /// A switch that may still come in an endless range.
    pub(super) a_late_switch: bool,
    /// An inner integral, which a bound over a panel only sketches.
    pub(super) a_sketch: bool,
}

pub(crate) struct Evaluator<'a> {
    pub(super) setting: &'a Setting,
    pub(super) point: &'a Point,
    pub(super) effort: Effort,
    pub(super) precision: Precision,
    budget: Budget,
    /// Whether some interval rests on an error estimate, and not on a bound.
    pub(crate) estimated: bool,
    /// Whether it took quadrature or a differential equation, which cost far more than sums.
    pub(crate) integrated: bool,
    pub(super) locals: Vec<(Var, Jet)>,
    pub(super) rates: Option<Rates>,
    pub(super) is_inside_at: bool,
    pub(super) scope: Scope,
    pub(super) met: Met,
    pub(super) curves: Curves,
    pub(super) annuities: AnnuityColumns,
    pub(super) compounds: Compounds,
    pub(super) stretches: FxHashMap<(Account, [Rational; 2]), Jet>,
    pub(super) chains: Chains,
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
            estimated: false,
            integrated: false,
            locals: Vec::new(),
            rates: None,
            is_inside_at: false,
            scope: Scope::default(),
            met: Met::default(),
            curves: Curves::default(),
            annuities: AnnuityColumns::default(),
            compounds: Compounds::default(),
            stretches: FxHashMap::default(),
            chains: Chains::default(),
        }
    }

    pub(crate) fn work_left(&self) -> u64 {
        self.budget.left()
    }

    /// The value with numbers or ranges for some variables. Tables stay cached, so they must not depend on these.
    pub(crate) fn value_with(&mut self, expression: &Expr, values: &[(Var, Real)]) -> Valued<Real> {
        self.budget = Budget::new(Self::BUDGET);
        self.locals.clear();
        let numbers = values
            .iter()
            .map(|(variable, value)| (variable.clone(), value.clone().into()));
        self.locals.extend(numbers);
        (self.estimated, self.integrated) = (false, false);
        if values.iter().all(|value| value.1.as_exact().is_some()) {
            self.value(expression)
        } else {
            self.as_bound(|inner| inner.value(expression))
        }
    }

    pub(crate) fn value(&mut self, expression: &Expr) -> Valued<Real> {
        self.met.dead.clear();
        self.compounds.clear();
        match self.jet(expression)? {
            Jet::Plain(value) => Ok(value),
            _ => Err(Fault::Unsettled),
        }
    }

    pub(super) fn spend(&self, units: u64) -> Valued<()> {
        Ok(self.budget.spend(units)?)
    }

    /// An input to a long calculation, in the form that the precision works in.
    pub(super) fn input(&self, value: &Rational) -> Jet {
        self.precision.input(value).into()
    }

    pub(super) fn jet(&mut self, expression: &Expr) -> Valued {
        let value = match &**expression {
            Node::Number(literal) => literal.value.clone().into(),
            Node::Var(variable) => self.variable(variable)?,
            Node::Interest(rate) => self.interest(*rate)?,
            Node::Sum(terms) => self.sum(terms)?,
            Node::Product(factors) => self.product(factors)?,
            Node::Power(base, exponent) => self.written_power(base, exponent)?,
            Node::Math(Math::Exp, arguments)
                if matches!(*arguments[0], Node::Interest(Interest::Delta)) =>
            {
                self.rates()?.growth.clone()
            }
            Node::Math(function, arguments) => self.math(*function, arguments)?,
            Node::If {
                condition,
                then,
                otherwise,
            } => self.choice(condition, [then, otherwise], Self::jet)?,
            Node::Value(_) | Node::State(_) | Node::Series(_) => self.compound(expression)?,
            Node::At { rate, body } => {
                let rate = self.jet(rate)?;
                self.at_rate(&rate, |inner| inner.jet(body))?
            }
            Node::Diff { variable, body, at } => {
                let at = self.jet(at)?;
                self.derivative(&at, &mut |inner, point| {
                    inner.with_local(variable, point.clone(), |inner| inner.jet(body))
                })?
            }
            Node::Declared(function, arguments) => {
                let missing = || {
                    let name = &function.name;
                    let advice =
                        format!("the function `{name}` has no formula; define it with `let`");
                    Fault::Input(advice, None)
                };
                let formula = self.point.functions.get(function).ok_or_else(missing)?;
                let arguments = self.all(arguments)?;
                self.formula(formula, &arguments)?
            }
            Node::Defined { body, .. } => self.jet(body)?,
        };
        self.spend(value.cost())?;
        Ok(value)
    }

    pub(super) fn local(&self, variable: &Var) -> Option<&Jet> {
        let local = self.locals.iter().rfind(|local| local.0 == *variable);
        local.map(|local| &local.1)
    }

    fn variable(&mut self, variable: &Var) -> Valued {
        if let Some(local) = self.local(variable) {
            return Ok(local.clone());
        }
        match (
            self.point.values.get(variable),
            self.setting.given.iter().find(|given| given.0 == *variable),
        ) {
            (Some(number), _) => Ok(number.real(self.precision).into()),
            (_, Some((_, value))) => self.outside_any_at(|outer| outer.jet(value)),
            _ => Err(Fault::Input(
                format!(
                    "`{0}` has no number; give it one with `given {0} = …` or a range",
                    variable.name
                ),
                None,
            )),
        }
    }

    pub(super) fn within<T>(&mut self, scope: Scope, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = inside(self);
        self.scope = outer;
        result
    }

    /// Evaluates at an interval that stands for a range.
    pub(super) fn as_bound<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let scope = Scope {
            levels: self.scope.levels,
            is_bounding: true,
            ..Scope::default()
        };
        self.within(scope, inside)
    }

    /// Opens a variable that is later than all that are in use.
    pub(super) fn with_variable<T>(
        &mut self,
        purpose: Purpose,
        order: usize,
        inside: impl FnOnce(&mut Self, Variable) -> T,
    ) -> T {
        let variable = Variable {
            level: self.scope.levels + 1,
            order,
            purpose,
            precision: self.precision,
        };
        let scope = match purpose {
            Purpose::Derivative => Scope {
                levels: variable.level,
                ..self.scope
            },
            Purpose::Polynomial | Purpose::Range => Scope {
                levels: variable.level,
                is_bounding: true,
                ..Scope::default()
            },
        };
        self.within(scope, |inner| inside(inner, variable))
    }

    pub(super) fn with_local<T>(
        &mut self,
        variable: &Var,
        value: Jet,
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
        arguments: &[Jet],
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.locals.len();
        let padded = arguments
            .iter()
            .cloned()
            .chain(std::iter::repeat(Jet::ZERO));
        self.locals
            .extend(formula.parameters.iter().cloned().zip(padded));
        let result = self.outside_any_at(inside);
        self.locals.truncate(outer);
        result
    }

    pub(super) fn formula(&mut self, formula: &Formula, arguments: &[Jet]) -> Valued {
        self.with_arguments(formula, arguments, |inner| inner.jet(&formula.body))
    }

    /// The left side of a condition less its right side.
    pub(crate) fn gap(&mut self, condition: &Condition) -> Valued<Real> {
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
