//! Products taken apart into powers, and the tidying that a person does without a word.

use itertools::Itertools;

use crate::algebra::Rational;
use crate::model::{Expr, Function, Math, Node, Series, StateFunction, Status, Value, Var};

const MOST_TERMS: usize = 64;
const LARGEST_POWER: i64 = 64;

/// A number times powers of different bases.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub(super) coefficient: Rational,
    /// Each base with its exponent. That of `exp` is `exp(1)`.
    pub(super) powers: Vec<(Expr, Expr)>,
}

pub(super) fn euler() -> Expr {
    Expr::math(Math::Exp, 1.into())
}

pub(super) fn whole_number(expression: &Expr) -> Option<i64> {
    let is_plain = !expression.contains(|node| matches!(node, Node::Defined { .. }));
    expression.as_rational()?.to_i64().filter(|_| is_plain)
}

pub(super) fn modest_power(exponent: &Expr) -> Option<i32> {
    whole_number(exponent)
        .filter(|power| power.unsigned_abs() <= LARGEST_POWER.unsigned_abs())
        .map(|power| power as i32)
}

pub(super) fn depends_on(expression: &Expr, variable: &Var) -> bool {
    expression.contains(|node| matches!(node, Node::Var(other) if other == variable))
}

/// Whether a function of lives, a sum or the like is in it, and not only rates and numbers.
pub(super) fn has_functions(expression: &Expr) -> bool {
    expression.contains(is_function)
}

pub(super) fn is_function(node: &Node) -> bool {
    matches!(
        node,
        Node::Value(_) | Node::State(_) | Node::Series(_) | Node::Declared(..) | Node::Diff { .. }
    )
}

/// The parts that are printed. A `let` counts as a name.
pub(super) fn shown_parts(expression: &Expr) -> Vec<Expr> {
    match &**expression {
        Node::Defined { .. } => Vec::new(),
        _ => expression.children(),
    }
}

pub(super) fn size(expression: &Expr) -> usize {
    1 + shown_parts(expression).iter().map(size).sum::<usize>()
}

impl Term {
    pub(super) fn number(coefficient: Rational) -> Self {
        Self {
            coefficient,
            powers: Vec::new(),
        }
    }

    pub(super) fn power(base: &Expr, exponent: Expr) -> Self {
        Self {
            coefficient: Rational::ONE,
            powers: vec![(base.clone(), exponent)],
        }
    }

    /// The expression as one term, in which a sum is a base like any other.
    pub(super) fn of(expression: &Expr) -> Self {
        match &**expression {
            // A decimal stays as it was typed.
            Node::Number(literal) if literal.decimals == 0 && !literal.percent => {
                Self::number(literal.value.clone())
            }
            Node::Sum(terms) if terms.len() == 1 => Self::of(&terms[0].1).signed(terms[0].0),
            Node::Product(factors) => {
                let factors = factors.iter().map(|(divides, factor)| match divides {
                    true => Self::raised(factor, &(-1).into()),
                    false => Self::of(factor),
                });
                factors.fold(Self::number(Rational::ONE), |all, next| all.times(&next))
            }
            Node::Power(base, exponent) => Self::raised(base, exponent),
            Node::Math(Math::Exp, arguments) if arguments[0].is_number(0) => {
                Self::number(Rational::ONE)
            }
            Node::Math(Math::Exp, arguments) => Self::power(&euler(), arguments[0].clone()),
            _ => Self::power(expression, 1.into()),
        }
    }

    /// `c^(t + ln(z)/ln(c))` as `z*c^t`.
    fn without_logarithm(base: &Expr, exponent: &Expr) -> Option<Self> {
        if !exponent.contains(|node| matches!(node, Node::Math(Math::Ln, _))) {
            return None;
        }
        let divisor = (Expr::math(Math::Ln, base.clone()), Expr::from(-1));
        let mut terms = unlike_terms(exponent);
        let place = terms
            .iter()
            .position(|term| term.powers.contains(&divisor))?;
        let term = terms.remove(place);
        let other = term
            .powers
            .iter()
            .filter(|power| **power != divisor)
            .exactly_one()
            .ok()?;
        match (&*other.0, other.1.is_number(1)) {
            (Node::Math(Math::Ln, inner), true) => {
                let factor = Self::raised(&inner[0], &term.coefficient.clone().into());
                Some(factor.times(&Self::raised(base, &added(terms))))
            }
            _ => None,
        }
    }

    fn raised(base: &Expr, exponent: &Expr) -> Self {
        if let Some(term) = Self::without_logarithm(base, exponent) {
            return term;
        }
        let inner = Self::of(base);
        let number = &inner.coefficient;
        let front = match modest_power(exponent) {
            Some(0) => return Self::number(Rational::ONE),
            Some(1..) if number.is_zero() => return inner,
            _ if number.is_one() => Self::number(Rational::ONE),
            Some(power) if !number.is_zero() && number.bits() < 256 => {
                Self::number(number.pow(power))
            }
            _ if number.is_positive() => Self::power(&number.clone().into(), exponent.clone()),
            _ => return Self::power(base, exponent.clone()),
        };
        inner.powers.iter().fold(front, |all, (base, own)| {
            let exponent = match own.is_number(1) {
                true => exponent.clone(),
                false => simplified(&(own.clone() * exponent.clone())),
            };
            all.times(&Self::power(base, exponent))
        })
    }

    pub(super) fn signed(mut self, is_negated: bool) -> Self {
        if is_negated {
            self.coefficient = -&self.coefficient;
        }
        self
    }

    pub(super) fn times(mut self, other: &Self) -> Self {
        self.coefficient = &self.coefficient * &other.coefficient;
        for (base, exponent) in &other.powers {
            match self.powers.iter_mut().find(|own| own.0 == *base) {
                Some(own) => own.1 = simplified(&(own.1.clone() + exponent.clone())),
                None => self.powers.push((base.clone(), exponent.clone())),
            }
        }
        self.powers.retain(|power| !power.1.is_number(0));
        self
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.powers.len() == other.powers.len()
            && self.powers.iter().all(|power| other.powers.contains(power))
    }

    /// The factors that do not depend on a variable, and those that do.
    pub(super) fn split(&self, variable: &Var) -> (Self, Self) {
        let (moving, fixed) = self.powers.iter().cloned().partition(|(base, exponent)| {
            depends_on(base, variable) || depends_on(exponent, variable)
        });
        let term = |coefficient, powers| Self {
            coefficient,
            powers,
        };
        (
            term(self.coefficient.clone(), fixed),
            term(Rational::ONE, moving),
        )
    }

    pub(super) fn without(&self, places: &[usize]) -> Self {
        let kept = (0..self.powers.len()).filter(|place| !places.contains(place));
        Self {
            coefficient: self.coefficient.clone(),
            powers: kept.map(|place| self.powers[place].clone()).collect(),
        }
    }

    /// Its sign, and the rest as it is written: rates before functions, and one divisor.
    fn signed_form(&self) -> (bool, Expr) {
        if self.coefficient.is_zero() {
            return (false, 0.into());
        }
        let size = self.coefficient.abs();
        let [mut above, mut below] = [size.numerator(), size.denominator()]
            .map(|whole| vec![(false, Expr::from(Rational::from(whole)))]);
        let place = |(base, _): &&(Expr, Expr)| match &**base {
            Node::Series(_) => 2,
            _ => u8::from(has_functions(base)),
        };
        for (base, exponent) in self.powers.iter().sorted_by_key(place) {
            match &**exponent {
                _ if *base == euler() => {
                    above.push((false, Expr::math(Math::Exp, exponent.clone())))
                }
                Node::Sum(terms) if matches!(terms[..], [(true, _)]) => {
                    below.push((false, base.clone().pow(terms[0].1.clone())))
                }
                _ => above.push((false, base.clone().pow(exponent.clone()))),
            }
        }
        above.push((true, Expr::product(below)));
        (self.coefficient.is_negative(), Expr::product(above))
    }

    pub(super) fn written(&self) -> Expr {
        Expr::sum(vec![self.signed_form()])
    }
}

/// The terms that are left when its brackets are multiplied out, unless they would be many.
pub(super) fn multiplied_out(expression: &Expr) -> Vec<Term> {
    if let Node::Sum(terms) = &**expression {
        let each = terms.iter().flat_map(|(is_negated, term)| {
            let parts = multiplied_out(term).into_iter();
            parts.map(|part| part.signed(*is_negated))
        });
        return each.collect();
    }
    let whole = Term::of(expression);
    let mut terms = vec![Term::number(whole.coefficient.clone())];
    for (base, exponent) in &whole.powers {
        let parts = match &**base {
            Node::Sum(_) if exponent.is_number(1) => multiplied_out(base),
            _ => vec![Term::power(base, exponent.clone())],
        };
        if terms.len() * parts.len() > MOST_TERMS {
            return vec![whole];
        }
        let pairs = terms.iter().cartesian_product(&parts);
        terms = pairs.map(|(a, b)| a.clone().times(b)).collect();
    }
    terms
}

/// The same with like terms added up.
pub(super) fn unlike_terms(expression: &Expr) -> Vec<Term> {
    let mut terms: Vec<Term> = Vec::new();
    for term in multiplied_out(expression) {
        match terms.iter_mut().find(|known| known.is_like(&term)) {
            Some(known) => known.coefficient = &known.coefficient + &term.coefficient,
            None => terms.push(term),
        }
    }
    terms.retain(|term| !term.coefficient.is_zero());
    terms
}

pub(super) fn added(terms: impl IntoIterator<Item = Term>) -> Expr {
    let forms = terms.into_iter().map(|term| term.signed_form());
    Expr::sum(forms.filter(|form| !form.1.is_number(0)).collect())
}

/// An age, a term or an exponent, multiplied out: `x + t - 1`, `40 + t`, `1 - t`.
pub(super) fn simplified(expression: &Expr) -> Expr {
    if matches!(**expression, Node::Var(_) | Node::Number(_)) {
        return expression.clone();
    }
    let terms = unlike_terms(expression);
    let starts_well = terms
        .iter()
        .any(|term| !term.powers.is_empty() && term.coefficient.is_positive());
    let leads = |term: &Term| terms[0].powers.is_empty() && term.coefficient > 9.into();
    let place = |term: &&Term| match term.powers.is_empty() {
        true if term.coefficient.is_positive() && (leads(term) || !starts_well) => 0,
        true => 3,
        false => 1 + u8::from(term.coefficient.is_negative()),
    };
    added(terms.iter().sorted_by_key(place).cloned())
}

fn tidied_value(value: &Value) -> Expr {
    use Function::{Endowment, Failure, Survival};
    let status: Status = value.status.map(&mut simplified);
    let argument = value.argument.as_ref().map(simplified);
    let is_alive_now = status.only_fails() && !status.has_terms();
    match (value.function, argument.as_ref().and_then(whole_number)) {
        (Survival | Endowment, Some(0)) if is_alive_now => 1.into(),
        (Failure, Some(0)) if is_alive_now => 0.into(),
        (Survival | Failure, Some(1)) => Expr::value(value.function, status, None),
        _ => Expr::value(value.function, status, argument),
    }
}

/// Tidies one node. A bracket with a minus before it stays, so that what was put in can be seen.
pub(super) fn tidied_node(expression: Expr) -> Expr {
    match &*expression {
        Node::Sum(terms) => {
            let flat = terms.iter().flat_map(|(is_negated, term)| match &**term {
                _ if term.is_number(0) => Vec::new(),
                Node::Sum(inner) if !is_negated => inner.clone(),
                Node::Sum(inner) if inner.len() == 1 => vec![(!inner[0].0, inner[0].1.clone())],
                _ => vec![(*is_negated, term.clone())],
            });
            let sum = Expr::sum(flat.collect());
            whole_number(&sum).map_or(sum, Expr::from)
        }
        Node::Power(base, exponent) => Term::raised(base, &simplified(exponent)).written(),
        Node::Product(_) | Node::Math(Math::Exp, _) => Term::of(&expression).written(),
        Node::Math(Math::Ln, arguments) if arguments[0].is_number(1) => 0.into(),
        Node::Value(value) => tidied_value(value),
        Node::State(value)
            if value.function == StateFunction::Probability
                && value
                    .time
                    .as_ref()
                    .is_some_and(|time| simplified(time).is_number(0)) =>
        {
            i64::from(value.people.iter().all(|person| person.from == person.to)).into()
        }
        Node::State(_) | Node::Declared(..) => expression.map(&mut simplified),
        Node::Series(series) if series.body.is_number(0) => 0.into(),
        Node::Series(series) => Node::Series(Series {
            from: simplified(&series.from),
            to: series.to.as_ref().map(simplified),
            ..series.clone()
        })
        .into(),
        Node::At { body, .. } if !body.uses_rate() => body.clone(),
        _ => expression,
    }
}

pub(super) fn tidied(expression: &Expr) -> Expr {
    match &**expression {
        Node::Defined {
            name,
            arguments,
            body,
        } => Node::Defined {
            name: name.clone(),
            arguments: arguments.iter().map(simplified).collect(),
            body: body.clone(),
        }
        .into(),
        _ => tidied_node(expression.map(&mut tidied)),
    }
}

/// The expression with a value put in for a variable.
pub(super) fn taken_at(expression: &Expr, variable: &Var, value: &Expr) -> Expr {
    fn put_in(part: &Expr, values: &[(Var, Expr)]) -> Expr {
        let is_weight = |node: &Node| matches!(node, Node::Sum(_) | Node::Var(_) | Node::Number(_));
        match &**part {
            _ if !depends_on(part, &values[0].0) => part.clone(),
            // Otherwise `t + 1` would become `n - 1 + 1`.
            _ if !part.contains(|node| !is_weight(node)) => simplified(&part.substituted(values)),
            _ => part.map(&mut |inner| put_in(inner, values)),
        }
    }
    tidied(&put_in(expression, &[(variable.clone(), value.clone())]))
}

/// The expression with some parts replaced. Only what is around them is tidied.
pub(super) fn replaced(expression: &Expr, changes: &[(&Expr, &Expr)]) -> Expr {
    if let Some(change) = changes.iter().find(|change| change.0 == expression) {
        return change.1.clone();
    }
    if matches!(**expression, Node::Defined { .. }) {
        return expression.clone();
    }
    let changed = expression.map(&mut |part| replaced(part, changes));
    if changed == *expression {
        expression.clone()
    } else {
        tidied_node(changed)
    }
}

pub(super) fn without_lets(expression: &Expr) -> Expr {
    match &**expression {
        Node::Defined { body, .. } => without_lets(body),
        _ => expression.map(&mut without_lets),
    }
}
