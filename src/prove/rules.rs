//! The analytic inferences that algebra cannot make. Each checks its premises.

use itertools::Itertools;

use super::Goal;
use super::atom::{Atom, Unknown};
use super::engine::{Engine, Insight, Is, Normal, Stop, restarting};
use super::hypotheses::Hypotheses;
use super::regularity::is_continuous;
use crate::algebra::{Fraction, Polynomial, Symbol};
use crate::model::{Calculus, Condition, Expr, Rule, RuleKind, Var};

impl Engine<'_> {
    pub(super) fn by_rule(
        &self,
        goal: &Goal,
        rule: &Rule,
        [left, right]: [&Fraction; 2],
        hypotheses: &Hypotheses,
    ) -> Normal<bool> {
        let gap = self.sub(left, right)?;
        let Some(variable) = &rule.variable else {
            // A product of equal factors is zero only if they are.
            return Ok(rule.kind == RuleKind::VanishingProduct
                && self.follows(&self.mul(&gap, &gap)?, hypotheses)?);
        };
        let symbol = self.symbol(Atom::Var(variable.clone()));
        let at_0 = |value: &Fraction| self.substitute(value, symbol, &Fraction::zero());
        let integral =
            |integrand: Expr| self.premise_integral(goal, &integrand, variable, rule.end.as_ref());
        let (u, w) = (goal.left.clone(), goal.right.clone());
        match rule.kind {
            RuleKind::Separation => {
                let is_constant = self.follows(&self.sub(left, &at_0(left)?)?, hypotheses)?;
                Ok(self.runs_freely(goal, variable)
                    && is_constant
                    && !self.depends(right, symbol)
                    && self.follows(&at_0(&gap)?, hypotheses)?)
            }
            RuleKind::LinearEquation => Ok(self.runs_freely(goal, variable)
                && self.starts_and_stays_zero(&gap, symbol, hypotheses, true)?),
            RuleKind::VanishingSquare => {
                self.follows(&integral((u - w).pow(2.into()))?, hypotheses)
            }
            RuleKind::CauchySchwarz => {
                let mixed = integral(u.clone() * w.clone())?;
                let defect = self.sub(
                    &self.mul(&mixed, &mixed)?,
                    &self.mul(&integral(u.pow(2.into()))?, &integral(w.pow(2.into()))?)?,
                )?;
                // Equality makes the two proportional, and a common first value makes them equal.
                // The normal form of this case may not reach back to 0, so the sides are taken there afresh.
                let [first, second] =
                    [goal.left, goal.right].map(|side| self.premise_at_0(side, variable));
                let first = first?;
                Ok(self.follows(&defect, hypotheses)?
                    && self.follows(&self.sub(&first, &second?)?, hypotheses)?
                    && self.knows(&first, Is::Nonzero)?)
            }
            RuleKind::VanishingProduct => {
                self.differences_vanish(goal, variable, [left, right], hypotheses)
            }
            RuleKind::Assumption => Ok(false),
        }
    }

    /// Whether nothing that is known in this case restricts the variable, so that the premises hold for all its values.
    fn runs_freely(&self, goal: &Goal, variable: &Var) -> bool {
        let symbol = self.symbol(Atom::Var(variable.clone()));
        let known = self.known.borrow();
        let mentions = |polynomial: &Polynomial| {
            polynomial
                .symbols()
                .any(|inner| self.involves(inner, symbol))
        };
        let assumed = |condition: &Condition| {
            [&condition.left, &condition.right]
                .iter()
                .any(|side| side.free_variables().contains(variable))
        };
        !known
            .facts
            .iter()
            .map(|fact| &fact.0)
            .chain(&known.nonzero)
            .any(mentions)
            && !goal.setting.assumptions.iter().any(assumed)
            && !self
                .bindings
                .borrow()
                .iter()
                .any(|(bound, value)| *bound == symbol || self.depends(value, symbol))
            && !self.whole.borrow().contains(&symbol)
    }

    fn premise_at_0(&self, side: &Expr, variable: &Var) -> Normal {
        self.with_strictness(true, || {
            self.with_local(variable, Fraction::zero(), || self.normal(side))
        })
    }

    /// The integral over the variable's range, of an integrand that is known to be continuous on all of it.
    fn premise_integral(
        &self,
        goal: &Goal,
        integrand: &Expr,
        variable: &Var,
        end: Option<&Expr>,
    ) -> Normal {
        let end = end.map(|end| self.normal(end)).transpose()?;
        if let Some(end) = &end
            && !(self.knows(end, Is::Above0)?
                && self.knows(
                    &self.sub(end, &self.normal(&variable.into())?)?,
                    Is::AtLeast0,
                )?)
        {
            return Err(Stop::Unsupported(
                "the variable is not known to lie in a range of positive length",
            ));
        }
        if !is_continuous(goal, integrand, variable) {
            return Err(Stop::Unsupported(
                "the integrand is not known to be continuous",
            ));
        }
        self.with_strictness(true, || {
            self.over_range(Calculus::Integral, end.as_ref(), &|time| {
                self.with_local(variable, time.clone(), || self.normal(integrand))
            })
        })
    }

    /// From `(h(x) - h(y))·(g(x) - g(y)) = 0` for all x and y, where `h` is made of `g` and its
    /// derivatives, `h(x) = h(y)`. If `g` is constant so is `h`; if not, any two ages are linked
    /// through a third at which `g` differs.
    fn differences_vanish(
        &self,
        goal: &Goal,
        variable: &Var,
        [left, right]: [&Fraction; 2],
        hypotheses: &Hypotheses,
    ) -> Normal<bool> {
        let x = self.symbol(Atom::Var(variable.clone()));
        let function_of = |symbol: Symbol| match &self.entry(symbol).atom {
            Atom::Apply(apply)
                if matches!(apply.function, Unknown::Declared(_))
                    && apply.arguments == [Fraction::symbol(x)] =>
            {
                Some(apply.function.clone())
            }
            _ => None,
        };
        let Ok(Some(g)) = left
            .symbols()
            .filter(|symbol| self.involves(*symbol, x))
            .map(function_of)
            .all_equal_value()
        else {
            return Ok(false);
        };
        for other in goal
            .right
            .free_variables()
            .iter()
            .filter(|other| *other != variable && other.sort == variable.sort)
        {
            let y = self.symbol(Atom::Var(other.clone()));
            if self.runs_freely(goal, variable)
                && self.runs_freely(goal, other)
                && !self.depends(left, y)
                && self.substitute(left, x, &Fraction::symbol(y))? == *right
            {
                let spread = self.sub(
                    &self.apply(g.clone(), vec![Fraction::symbol(x)]),
                    &self.apply(g, vec![Fraction::symbol(y)]),
                )?;
                return self.follows(&self.mul(&self.sub(left, right)?, &spread)?, hypotheses);
            }
        }
        Ok(false)
    }
}

/// Relations between the parameters of a law under which the goal might hold. They are only candidates.
///
/// An integral `exp(ρ·t + A·c^t)` is elementary when ρ is a whole multiple of `ln c`, which gives one
/// kind. The other is a factor of the difference that has parameters alone in it.
pub(crate) fn rates_that_close(goal: &Goal) -> Vec<Condition> {
    const MOST_RESTARTS: usize = 40;
    let engine = Engine::new(
        goal.setting,
        Insight {
            formulas: true,
            ..Insight::default()
        },
        goal.budget,
    );
    restarting(MOST_RESTARTS, || engine.candidates(goal)).unwrap_or_default()
}

impl Engine<'_> {
    fn candidates(&self, goal: &Goal) -> Normal<Vec<Condition>> {
        self.enter(&[])?;
        let gap = self.sub(&self.normal(goal.left)?, &self.normal(goal.right)?)?;
        let is_parameter = |symbol: Symbol| {
            self.all_symbols(&Fraction::symbol(symbol))
                .iter()
                .all(|inner| match &self.entry(*inner).atom {
                    Atom::Var(variable) => variable.sort == crate::model::Sort::Real,
                    atom => atom.binder().is_none() && !matches!(atom, Atom::Apply(_)),
                })
        };
        let mut zeros = Vec::new();
        for symbol in self.all_symbols(&gap) {
            let Some(binder) = self
                .entry(symbol)
                .binder()
                .cloned()
                .filter(|binder| binder.calculus == Calculus::Integral)
            else {
                continue;
            };
            let (linear, curved) = self.exponents(&binder.body, binder.index)?;
            for inner in self.kernels(&curved, binder.index)?.keys() {
                let [rate, step] = [linear.clone(), self.exponents(inner, binder.index)?.0]
                    .map(|exponent| self.derivative(&exponent, binder.index));
                let (rate, step) = (rate?, step?);
                zeros.extend(
                    (1..=3)
                        .map(|multiple| self.sub(&rate, &step.scaled(&multiple.into())))
                        .collect::<Normal<Vec<_>>>()?,
                );
            }
        }
        // Each coefficient of the difference, as a polynomial in everything but the parameters, must be zero.
        let coefficients = gap
            .numerator()
            .terms()
            .iter()
            .map(|(monomial, coefficient)| {
                let (parameters, others) = monomial.split(is_parameter);
                (others, (parameters, coefficient.clone()))
            });
        let coefficients = coefficients
            .into_group_map()
            .into_values()
            .map(Polynomial::from_iter)
            .sorted_by_key(|sum| (sum.terms().len(), sum.clone()));
        for coefficient in coefficients.take(4) {
            let (monomial, _, rest) = coefficient.split_content();
            zeros.extend(
                monomial
                    .factors()
                    .iter()
                    .filter(|factor| factor.1 > 0)
                    .map(|factor| Fraction::symbol(factor.0))
                    .chain([rest.into()]),
            );
        }
        // A parameter that switches a whole exponential off, as g = 1 does in Makeham's law.
        zeros.extend(
            self.all_symbols(&gap)
                .into_iter()
                .filter(|symbol| {
                    matches!(
                        self.entry(*symbol).atom,
                        Atom::Ln(_) | Atom::Var(_) | Atom::Delta
                    )
                })
                .map(Fraction::symbol),
        );
        let mut conditions = Vec::new();
        for zero in zeros
            .into_iter()
            .unique()
            .filter(|zero| zero.symbols().all(is_parameter))
        {
            if self.signs(&zero)?.zero && zero.as_constant().is_none() {
                conditions.push(self.relation_of_parameters(&zero)?);
            }
        }
        Ok(conditions)
    }
}
