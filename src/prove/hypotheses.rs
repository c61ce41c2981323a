//! Setting up a case: its assumptions are learnt, and its equations are solved and put in.

use itertools::Itertools;

use super::Cited;
use super::atom::{Atom, Unknown};
use super::engine::{Engine, Is, Known, Normal, Stop};
use crate::algebra::{Fraction, Monomial, Polynomial, Rational, Symbol};
use crate::model::{Citation, Expr, Sort, Var};

/// Equations that hold in a case but fix no variable.
#[derive(Default)]
pub(super) struct Hypotheses {
    /// Atoms with their values, to be put in in this order.
    solved: Vec<(Symbol, Fraction)>,
    /// Polynomials that are zero, and are linear in no atom.
    others: Vec<Polynomial>,
}

impl Engine<'_> {
    /// Starts a case afresh. Returns the equations that could not be solved for a variable.
    pub(super) fn enter(&self, constraints: &[(Fraction, Is)]) -> Normal<Vec<Fraction>> {
        self.bindings.borrow_mut().clear();
        // An assumption may hold just where one of its own closed forms divides by zero.
        self.careful.set(true);
        self.strict.set(false);
        self.forget();
        for (variable, value) in &self.setting.given {
            self.bind(
                self.symbol(Atom::Var(variable.clone())),
                self.normal(value)?,
            )?;
        }
        if let Some(rate) = &self.setting.rate {
            self.bind(
                self.symbol(Atom::Delta),
                self.ln(&self.offset(&self.normal(rate)?, 1)?)?,
            )?;
        }
        'again: loop {
            self.forget();
            let bindings = self.bindings.borrow().clone();
            for (symbol, value) in &bindings {
                if matches!(&self.entry(*symbol).atom, Atom::Var(variable) if variable.sort != Sort::Real)
                {
                    self.require(value, Is::AtLeast0)?;
                }
                if self.whole.borrow().contains(symbol) {
                    self.require_whole(value)?;
                }
            }
            let of_case = constraints.iter().map(|(form, is)| {
                Ok((
                    bindings
                        .iter()
                        .try_fold(form.clone(), |form, (symbol, value)| {
                            self.substitute(&form, *symbol, value)
                        })?,
                    *is,
                ))
            });
            // Plain inequalities come first, since they tell the signs that the others are read with.
            let is_equation = |condition: &&crate::model::Condition| {
                condition.relation == crate::model::Relation::Equal
            };
            let (equations, inequalities): (Vec<_>, Vec<_>) =
                self.setting.assumptions.iter().partition(is_equation);
            let (mut unsolved, stated) = (Vec::new(), |conditions: Vec<_>| {
                conditions
                    .into_iter()
                    .map(|condition| self.comparison(condition))
            });
            for (place, comparison) in of_case
                .chain(stated(inequalities))
                .chain(stated(equations))
                .enumerate()
            {
                let (form, is) = comparison?;
                if is != Is::Zero && place < constraints.len() {
                    self.narrow_to(&form, is)?;
                } else if is != Is::Zero {
                    self.require(&form, is)?;
                } else if let Some((symbol, value)) = self.solved_for_variable(&form)? {
                    self.bind(symbol, value)?;
                    continue 'again;
                } else if !self.is_zero(&form)? {
                    self.require(&form, is)?;
                    unsolved.push(form);
                }
            }
            self.careful.set(!unsolved.is_empty());
            self.keep_presumptions_from(0);
            return Ok(unsolved);
        }
    }

    fn forget(&self) {
        *self.known.borrow_mut() = Known::default();
        self.sign_cache.borrow_mut().clear();
        self.required.borrow_mut().clear();
        self.terms_met.borrow_mut().clear();
        self.local_force.replace(None);
    }

    fn bind(&self, symbol: Symbol, value: Fraction) -> Normal<()> {
        let mut bindings = self.bindings.borrow().clone();
        for other in bindings.values_mut() {
            *other = self.substitute(other, symbol, &value)?;
        }
        bindings.insert(symbol, value);
        *self.bindings.borrow_mut() = bindings;
        Ok(())
    }

    /// `a·X + b = 0` as `X = -b/a`, if `a` is surely not zero. It is not if `b` is not.
    fn solved_for(&self, equation: &Polynomial, atom: Symbol) -> Normal<Option<Fraction>> {
        let lowest = equation
            .terms()
            .iter()
            .map(|term| term.0.exponent(atom))
            .min()
            .unwrap_or(0);
        // A common power of the atom can be divided out only if the atom is not zero.
        let lowest = if lowest > 0 && !self.knows(&Fraction::symbol(atom), Is::Nonzero)? {
            0
        } else {
            lowest
        };
        let equation = equation.times_term(&Monomial::power(atom, -lowest), &Rational::ONE);
        let Some((slope, rest)) = self.as_linear(&equation.into(), atom)? else {
            return Ok(None);
        };
        let is_safe = !slope.is_zero()
            && (self.knows(&slope, Is::Nonzero)? || self.knows(&rest, Is::Nonzero)?);
        is_safe
            .then(|| self.div(&rest.negated(), &slope))
            .transpose()
    }

    fn solved_for_variable(&self, equation: &Fraction) -> Normal<Option<(Symbol, Fraction)>> {
        let equation = self.without_roots(equation)?;
        let (numerator, delta) = (equation.numerator(), self.symbol(Atom::Delta));
        let is_variable =
            |symbol: &Symbol| matches!(self.entry(*symbol).atom, Atom::Var(_) | Atom::Delta);
        let is_plain = |symbol: &Symbol| {
            numerator
                .terms()
                .iter()
                .all(|term| term.0.exponent(*symbol) == 0 || term.0.factors().len() == 1)
        };
        // A variable that is not whole is the better one to give up.
        let variables = numerator
            .symbols()
            .unique()
            .filter(is_variable)
            .sorted_by_key(|symbol| {
                (
                    self.whole.borrow().contains(symbol),
                    std::cmp::Reverse(*symbol),
                )
            });
        let (plain, others): (Vec<_>, Vec<_>) = variables.partition(is_plain);
        let first_solved = |symbols: Vec<Symbol>| {
            for symbol in symbols {
                if let Some(value) = self.solved_for(numerator, symbol)? {
                    return Ok(Some((symbol, value)));
                }
            }
            Ok::<_, Stop>(None)
        };
        if let Some(found) = first_solved(plain)? {
            return Ok(Some(found));
        }
        // `a·exp(k·delta) = b` fixes the force of interest.
        if let Ok(growth) = numerator
            .symbols()
            .unique()
            .filter(|symbol| self.involves(*symbol, delta))
            .exactly_one()
            && let Atom::Exp { exponent, unit } = &self.entry(growth).atom
            && *exponent == Fraction::symbol(delta)
            && let Some([low, high]) = numerator
                .terms()
                .iter()
                .map(|term| term.0.exponent(growth))
                .sorted()
                .dedup()
                .collect_array()
        {
            let linear = numerator.terms().iter().map(|(monomial, coefficient)| {
                let power = monomial.exponent(growth);
                (
                    monomial.times(&Monomial::power(growth, i32::from(power == high) - power)),
                    coefficient.clone(),
                )
            });
            if let Some(value) = self
                .solved_for(&linear.collect(), growth)?
                .filter(|value| self.signs(value).is_ok_and(|signs| signs.positive))
            {
                return Ok(Some((
                    delta,
                    self.ln(&value)?
                        .scaled(&(&Rational::new(1, (high - low).into()) / unit)),
                )));
            }
        }
        first_solved(others)
    }

    /// Solves each equation for its highest atom: tails before derivatives, and `l` before other functions.
    pub(super) fn hypotheses(&self, equations: &[Fraction]) -> Normal<Hypotheses> {
        let rank = |symbol: &Symbol| match &self.entry(*symbol).atom {
            Atom::Tail { .. } | Atom::Partial { .. } => (4, 0, *symbol),
            Atom::Apply(apply)
                if apply
                    .arguments
                    .iter()
                    .all(|argument| argument.as_constant().is_some()) =>
            {
                (1, 0, *symbol)
            }
            Atom::Apply(apply) => (
                3,
                2 * apply.orders.iter().sum::<usize>()
                    + usize::from(!matches!(apply.function, Unknown::Declared(_))),
                *symbol,
            ),
            Atom::Exp { .. } | Atom::Power { .. } | Atom::Ln(_) => (2, 0, *symbol),
            _ => (0, 0, *symbol),
        };
        let mut hypotheses = Hypotheses::default();
        'next: for equation in equations {
            let equation = self
                .reduced(&equation.numerator().clone().into(), &hypotheses)?
                .numerator()
                .clone();
            for atom in equation.symbols().unique().sorted_by_key(rank).rev() {
                if let Some(value) = self.solved_for(&equation, atom)? {
                    hypotheses.solved.push((atom, value));
                    continue 'next;
                }
            }
            hypotheses
                .others
                .extend((!equation.is_zero()).then_some(equation));
        }
        Ok(hypotheses)
    }

    pub(super) fn reduced(&self, value: &Fraction, hypotheses: &Hypotheses) -> Normal {
        self.without_roots(
            &hypotheses
                .solved
                .iter()
                .try_fold(value.clone(), |value, (atom, by)| {
                    self.substitute(&value, *atom, by)
                })?,
        )
    }

    /// Whether the hypotheses make a value zero.
    pub(super) fn follows(&self, value: &Fraction, hypotheses: &Hypotheses) -> Normal<bool> {
        let rest = self.reduced(&value.numerator().clone().into(), hypotheses)?;
        if rest.is_zero() {
            return Ok(true);
        }
        for zero in &hypotheses.others {
            let zero = self.reduced(&zero.clone().into(), hypotheses)?;
            // The rest is a multiple of it, by a quotient that has no pole.
            if !zero.is_zero()
                && self.has_no_pole(&self.div(
                    &rest.numerator().clone().into(),
                    &zero.numerator().clone().into(),
                )?)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What a citation says is zero. Its conditions must be known to hold at the point where it is taken.
    pub(super) fn cited(&self, cited: &Cited) -> Normal {
        let (
            Citation {
                fact,
                derivatives,
                at,
            },
            whole,
        ) = (&cited.citation, &cited.provisos.whole);
        let unmet =
            Stop::Unsupported("the conditions of a cited statement are not known to hold here");
        let point = |variable: &Var| {
            self.normal(
                &at.iter()
                    .find(|entry| entry.0 == *variable)
                    .map_or_else(|| variable.into(), |entry| entry.1.clone()),
            )
        };
        let points: Vec<(Var, Fraction)> = at
            .iter()
            .map(|entry| &entry.0)
            .chain(derivatives)
            .unique()
            .map(|variable| Ok((variable.clone(), point(variable)?)))
            .collect::<Normal<_>>()?;
        let gap = || {
            self.sub(
                &self.normal(&fact.sides[0])?,
                &self.normal(&fact.sides[fact.sides.len() - 1])?,
            )
        };
        if fact.fractional != self.setting.fractional
            || whole
                .iter()
                .flat_map(Expr::free_variables)
                .any(|variable| derivatives.contains(&variable))
        {
            return Err(unmet);
        }
        let instance = || {
            points
                .iter()
                .try_for_each(|(_, point)| self.require(point, Is::AtLeast0))?;
            self.known
                .borrow_mut()
                .locals
                .extend(points.iter().cloned());
            whole
                .iter()
                .try_for_each(|value| self.require_whole(&self.normal(value)?))?;
            for condition in cited.conditions() {
                let (form, is) = self.comparison(condition)?;
                // A derivative needs room on both sides of the point.
                let moves = [&condition.left, &condition.right].iter().any(|side| {
                    side.free_variables()
                        .iter()
                        .any(|variable| derivatives.contains(variable))
                });
                if (moves && is == Is::Zero)
                    || !self.knows(
                        &form,
                        if moves && is == Is::AtLeast0 {
                            Is::Above0
                        } else {
                            is
                        },
                    )?
                {
                    return Err(unmet.clone());
                }
            }
            fact.sides
                .iter()
                .try_for_each(|side| self.normal(side).map(drop))?;
            self.differentiated_in(
                &derivatives.iter().unique().collect_vec(),
                derivatives,
                &points,
                &gap,
            )
        };
        self.with_strictness(true, || self.scoped(instance))
    }

    fn differentiated_in(
        &self,
        variables: &[&Var],
        all: &[Var],
        points: &[(Var, Fraction)],
        gap: &dyn Fn() -> Normal,
    ) -> Normal {
        let [variable, others @ ..] = variables else {
            return gap();
        };
        let required = self.required.borrow().len();
        let value = self.near(variable, |moving| {
            let inner = self.differentiated_in(others, all, points, gap)?;
            let derivative = all
                .iter()
                .filter(|other| other == variable)
                .try_fold(inner, |value, _| self.derivative_from_right(&value, moving))?;
            points
                .iter()
                .filter(|point| point.0 == **variable)
                .try_fold(derivative, |value, point| {
                    self.substitute(&value, moving, &point.1)
                })
        });
        self.required.borrow_mut().truncate(required);
        value
    }
}
