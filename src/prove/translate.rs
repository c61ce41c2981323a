//! From expressions to the normal form.

use super::atom::{Atom, Range, Unknown};
use super::engine::{Engine, Is, Normal, Stop, number};
use crate::algebra::{Fraction, Rational, Symbol};
use crate::model::{
    Calculus, Condition, Expr, Formula, Interest, Math, Node, Relation, Series, Sort, Var,
};

impl Engine<'_> {
    pub(super) fn normal(&self, expression: &Expr) -> Normal {
        self.budget.spend(1)?;
        match &**expression {
            Node::Number(literal) => Ok(literal.value.clone().into()),
            Node::Var(variable) => {
                let local = self
                    .known
                    .borrow()
                    .locals
                    .iter()
                    .rfind(|local| local.0 == *variable)
                    .map(|local| local.1.clone());
                Ok(local.unwrap_or_else(|| self.bound_value(Atom::Var(variable.clone()))))
            }
            Node::Interest(Interest::Delta) => Ok(self.force()),
            Node::Interest(Interest::V) => self.discount(&number(1)),
            Node::Interest(Interest::I) => self.offset(&self.discount(&number(-1))?, -1),
            Node::Interest(Interest::D) => self.nominal_discount(&number(1)),
            Node::Sum(terms) => self.total(terms.iter().map(|(negated, term)| {
                self.normal(term)
                    .map(|term| if *negated { term.negated() } else { term })
            })),
            Node::Product(factors) => self.product_of(factors),
            Node::Power(base, exponent) => self.power(&self.normal(base)?, &self.normal(exponent)?),
            Node::Math(function, arguments) => self.math(
                *function,
                arguments
                    .iter()
                    .map(|argument| self.normal(argument))
                    .collect::<Normal<_>>()?,
            ),
            Node::If {
                condition,
                then,
                otherwise,
            } => self.normal(if self.is_met(condition)? {
                then
            } else {
                otherwise
            }),
            Node::Value(value) => self.value(value),
            Node::State(value) => self.state_value(value),
            Node::At { rate, body } => {
                let growth = self.offset(&self.normal(rate)?, 1)?;
                self.require(&growth, Is::Above0)?;
                self.at_force(self.ln(&growth)?, || self.normal(body))
            }
            Node::Series(series) => self.series(series),
            Node::Diff { variable, body, at } => {
                self.differentiated(variable, body, &self.normal(at)?)
            }
            Node::Declared(function, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|argument| self.normal(argument))
                    .collect::<Normal<_>>()?;
                Ok(self.apply(Unknown::Declared(function.clone()), arguments))
            }
            Node::Defined { body, .. } => self.normal(body),
        }
    }

    /// What is paid to someone who cannot be alive counts for nothing where its chance is zero.
    fn product_of(&self, factors: &[(bool, Expr)]) -> Normal {
        let (mut product, mut extinct) = (Fraction::one(), false);
        for (divides, factor) in factors {
            if *divides {
                product = self.divided(product, factor)?;
                continue;
            }
            match self.normal(factor) {
                Err(Stop::Extinct) => extinct = true,
                other => product = self.mul(&product, &other?)?,
            }
        }
        if extinct && !product.is_zero() {
            Err(Stop::Extinct)
        } else {
            Ok(product)
        }
    }

    /// Factor by factor, which gives a short condition for each.
    fn divided(&self, dividend: Fraction, divisor: &Expr) -> Normal {
        match &**divisor {
            Node::Product(factors) if factors.iter().all(|factor| !factor.0) => factors
                .iter()
                .try_fold(dividend, |rest, factor| self.divided(rest, &factor.1)),
            Node::Power(base, exponent)
                if exponent
                    .as_rational()
                    .is_some_and(|power| power.to_i64() == Some(2)) =>
            {
                self.divided(self.divided(dividend, base)?, base)
            }
            _ => {
                let terms = self.terms_met.borrow().len();
                let divisor = self.normal(divisor)?;
                self.require_terms_of(&divisor, terms)?;
                self.quotient(&dividend, &divisor)
            }
        }
    }

    /// A division as a user wrote it.
    pub(super) fn quotient(&self, dividend: &Fraction, divisor: &Fraction) -> Normal {
        if self.is_zero(divisor)? {
            return Err(self.undefined());
        }
        self.require(divisor, Is::Nonzero)?;
        self.div(dividend, divisor)
    }

    /// Requires each term met since `start` to be positive, if the divisor is zero without it.
    pub(super) fn require_terms_of(&self, divisor: &Fraction, start: usize) -> Normal<()> {
        let terms = self
            .terms_met
            .borrow()
            .get(start..)
            .unwrap_or_default()
            .to_vec();
        for term in terms {
            let Some((variable, root)) = self.solved_for_a_variable(&term)? else {
                continue;
            };
            let is_zero_there = match self.substitute(divisor, variable, &root) {
                Err(Stop::Unsupported(_)) => false,
                other => other?.is_zero(),
            };
            if is_zero_there {
                self.require(&term, Is::Above0)?;
            }
        }
        Ok(())
    }

    /// A variable in which the form is linear with a numeric slope, and its value where the form is zero.
    pub(super) fn solved_for_a_variable(&self, form: &Fraction) -> Normal<Option<(u32, Fraction)>> {
        for symbol in form
            .symbols()
            .filter(|symbol| matches!(self.entry(*symbol).atom, Atom::Var(_) | Atom::Open(..)))
        {
            if let Some((slope, rest)) = self
                .as_linear(form, symbol)?
                .filter(|linear| linear.0.as_constant().is_some())
            {
                return Ok(Some((symbol, self.div(&rest.negated(), &slope)?)));
            }
        }
        Ok(None)
    }

    /// `m·(1 - v^(1/m))`
    pub(super) fn nominal_discount(&self, frequency: &Fraction) -> Normal {
        self.mul(
            frequency,
            &self.sub(&number(1), &self.discount(&self.inverse(frequency)?)?)?,
        )
    }

    fn math(&self, function: Math, mut arguments: Vec<Fraction>) -> Normal {
        let first = arguments[0].clone();
        match function {
            Math::Exp => self.exp(&first),
            Math::Ln | Math::Log10 => {
                self.require(&first, Is::Above0)?;
                if function == Math::Ln {
                    self.ln(&first)
                } else {
                    self.div(&self.ln(&first)?, &self.ln(&number(10))?)
                }
            }
            Math::Sqrt => self.power(&first, &Rational::new(1, 2).into()),
            Math::Cosh => Ok(self
                .add(&self.exp(&first)?, &self.exp(&first.negated())?)?
                .scaled(&Rational::new(1, 2))),
            Math::Abs => self.math(Math::Max, vec![first.negated(), first]),
            Math::Min | Math::Max => arguments.drain(1..).try_fold(first, |best, next| {
                Ok(
                    if self.is_smaller(&best, &next)? == (function == Math::Min) {
                        best
                    } else {
                        next
                    },
                )
            }),
            Math::Binomial => {
                self.require_whole(&arguments[1])?;
                self.rounding_or_binomial(function, arguments)
            }
            Math::Floor | Math::Ceil => self.rounding_or_binomial(function, arguments),
            Math::Im | Math::Dm => {
                self.require(&first, Is::Above0)?;
                self.nominal_discount(&if function == Math::Dm {
                    first
                } else {
                    first.negated()
                })
            }
            Math::Rounded => Ok(first),
        }
    }

    pub(super) fn rounding_or_binomial(&self, function: Math, arguments: Vec<Fraction>) -> Normal {
        let first = &arguments[0];
        if function != Math::Binomial {
            let broken = self.broken_part(first);
            let rounded = match broken.as_constant() {
                Some(constant) if function == Math::Floor => constant.floor().into(),
                Some(constant) => constant.ceil().into(),
                None => self.atom(Atom::Opaque(function, vec![broken.clone()])),
            };
            return self.add(&self.sub(first, &broken)?, &rounded);
        }
        let count = |value: &Fraction| value.as_constant().and_then(|count| count.to_i64());
        // binomial(n, n - r) is binomial(n, r) only for a whole n that is not negative.
        let mirrored = count(&self.sub(first, &arguments[1])?)
            .filter(|_| self.knows(first, Is::AtLeast0).unwrap_or(false));
        match count(&arguments[1]).or(mirrored) {
            Some(..0) => Ok(Fraction::zero()),
            Some(count) => self.product((0..count).map(|step| {
                self.budget.spend(10)?;
                Ok(self
                    .offset(first, -step)?
                    .scaled(&Rational::new(1, step + 1)))
            })),
            None => Ok(self.atom(Atom::Opaque(function, arguments))),
        }
    }

    pub(super) fn with_local<T>(
        &self,
        variable: &Var,
        value: Fraction,
        inside: impl FnOnce() -> Normal<T>,
    ) -> Normal<T> {
        self.known
            .borrow_mut()
            .locals
            .push((variable.clone(), value));
        let result = inside();
        self.known.borrow_mut().locals.pop();
        result
    }

    pub(super) fn formula_at(&self, formula: &Formula, point: &Fraction) -> Normal {
        // A law does not follow an `at` around it.
        self.at_force(self.bound_value(Atom::Delta), || {
            self.with_local(&formula.parameters[0], point.clone(), || {
                self.normal(&formula.body)
            })
        })
    }

    fn series(&self, series: &Series) -> Normal {
        let (from, to) = (
            self.normal(&series.from)?,
            series.to.as_ref().map(|to| self.normal(to)).transpose()?,
        );
        let body_from = |start: &Fraction, step: &Fraction| {
            self.with_local(&series.variable, self.add(start, step)?, || {
                self.normal(&series.body)
            })
        };
        if series.calculus == Calculus::Sum {
            [&from]
                .into_iter()
                .chain(&to)
                .try_for_each(|bound| self.require_whole(bound))?;
            let count = to
                .map(|to| self.offset(&self.sub(&to, &from)?, 1))
                .transpose()?;
            count
                .iter()
                .try_for_each(|count| self.require(count, Is::AtLeast0))?;
            return self.over_range(Calculus::Sum, count.as_ref(), &|step| {
                body_from(&from, step)
            });
        }
        match to {
            Some(to) if !self.is_smaller(&from, &to)? => Ok(self
                .integral(Some(&self.sub(&from, &to)?), &|step| body_from(&to, step))?
                .negated()),
            to => self.integral(
                to.map(|to| self.sub(&to, &from)).transpose()?.as_ref(),
                &|step| body_from(&from, step),
            ),
        }
    }

    fn differentiated(&self, variable: &Var, body: &Expr, at: &Fraction) -> Normal {
        if variable.sort != Sort::Real {
            self.require(at, Is::AtLeast0)?;
        }
        // The value at the point is what tells where the derivative can be defined.
        self.with_local(variable, at.clone(), || self.normal(body))?;
        let required = self.required.borrow().len();
        let derivative = self.near(variable, |moving| {
            let value = self.away_from_kinks(body, moving, at)?;
            self.substitute(&self.derivative_from_right(&value, moving)?, moving, at)
        });
        self.required.borrow_mut().truncate(required);
        derivative
    }

    /// The body next to a point. A polynomial in the moving variable that is not zero there keeps its sign nearby.
    fn away_from_kinks(&self, body: &Expr, moving: Symbol, at: &Fraction) -> Normal {
        let mut settled = Vec::new();
        loop {
            let form = match self.normal(body) {
                Err(Stop::Split(form))
                    if self.depends(&form, moving) && !settled.contains(&form) =>
                {
                    form
                }
                value => return value,
            };
            // A bound variable could bring the root ever nearer.
            let is_steady = |symbol: Symbol| {
                symbol == moving
                    || !self.involves(symbol, moving)
                        && !matches!(self.entry(symbol).atom, Atom::Open(..))
            };
            let is_polynomial = form.as_polynomial().is_some_and(|sum| {
                let mut factors = sum.terms().iter().flat_map(|term| term.0.factors());
                factors.all(|(symbol, power)| *symbol != moving || *power > 0)
            });
            if !is_polynomial || !self.all_symbols(&form).into_iter().all(is_steady) {
                return Err(Stop::Split(form));
            }
            let there = self.substitute(&form, moving, at)?;
            if self.knows(&there, Is::Above0)? {
                self.learn(&form, Is::Above0)?;
            } else if self.knows(&there.negated(), Is::Above0)? {
                self.learn(&form.negated(), Is::Above0)?;
            } else {
                return Err(Stop::Split(form));
            }
            settled.push(form);
        }
    }

    /// At a kink the derivative of `l` is that from the right, so the chain rule needs ages that rise.
    pub(super) fn derivative_from_right(&self, value: &Fraction, moving: Symbol) -> Normal {
        for symbol in self
            .all_symbols(value)
            .into_iter()
            .filter(|symbol| self.involves(*symbol, moving))
        {
            let entry = self.entry(symbol);
            let rounds = |inner: &Symbol| matches!(self.entry(*inner).atom, Atom::Opaque(..));
            if entry
                .binder()
                .is_some_and(|binder| self.all_symbols(&binder.body).iter().any(rounds))
            {
                return Err(Stop::Unsupported("it may have a kink"));
            }
            let (Atom::Apply(apply), true) = (&entry.atom, self.insight.kinks) else {
                continue;
            };
            for age in apply
                .arguments
                .iter()
                .filter(|_| !matches!(apply.function, Unknown::Declared(_)))
            {
                if !self.knows(&self.derivative(age, moving)?, Is::AtLeast0)? {
                    return Err(Stop::Unsupported(
                        "an age falls, and may pass a kink of the table",
                    ));
                }
            }
        }
        self.derivative(value, moving)
    }

    /// Runs `inside` with the variable free to move, so that nothing known of its value applies to it.
    pub(super) fn near(&self, variable: &Var, inside: impl FnOnce(u32) -> Normal) -> Normal {
        let freely = |moving| {
            if variable.sort != Sort::Real {
                self.learn(&Fraction::symbol(moving), Is::AtLeast0)?;
            }
            match self.with_local(variable, Fraction::symbol(moving), || inside(moving)) {
                Err(Stop::Split(form) | Stop::SplitZero(form)) if self.depends(&form, moving) => {
                    Err(Stop::Unsupported("it may have a kink"))
                }
                other => other,
            }
        };
        self.with_strictness(false, || self.with_open(Range::Near, freely))
    }

    /// Runs `inside` with requirements refused, if `strict`, or else allowed.
    pub(super) fn with_strictness(&self, strict: bool, inside: impl FnOnce() -> Normal) -> Normal {
        let outer = self.strict.replace(strict);
        let result = inside();
        self.strict.set(outer);
        result
    }

    /// A condition as a value and how that compares with zero.
    pub(super) fn comparison(&self, condition: &Condition) -> Normal<(Fraction, Is)> {
        let gap = self.sub(
            &self.normal(&condition.left)?,
            &self.normal(&condition.right)?,
        )?;
        Ok(match condition.relation {
            Relation::Equal | Relation::Near => (gap, Is::Zero),
            Relation::Unequal => (gap, Is::Nonzero),
            Relation::Greater => (gap, Is::Above0),
            Relation::AtLeast => (gap, Is::AtLeast0),
            Relation::Less => (gap.negated(), Is::Above0),
            Relation::AtMost => (gap.negated(), Is::AtLeast0),
        })
    }
}
