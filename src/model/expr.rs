//! Expressions whose names are resolved and whose statuses fit their functions.

use std::ops::{Add, Deref, Div, Mul, Sub};
use std::sync::Arc;

use super::{Declared, Function, Handle, Literal, Predicate, StateValue, Status};
use crate::algebra::Rational;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Life,
    Term,
    Real,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) sort: Sort,
}

pub(crate) type Var = Handle<Variable>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Expr(Arc<Node>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Number(Literal),
    Var(Var),
    Interest(Interest),
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Expr)>),
    /// Factors, each with whether it divides.
    Product(Vec<(bool, Expr)>),
    Power(Expr, Expr),
    Math(Math, Vec<Expr>),
    /// Only the branch that is chosen need have a value.
    If {
        condition: Predicate,
        then: Expr,
        otherwise: Expr,
    },
    Value(Value),
    State(StateValue),
    /// The body at another rate of interest.
    At {
        rate: Expr,
        body: Expr,
    },
    Series(Series),
    /// The derivative of the body in a variable that it binds, at a point.
    Diff {
        variable: Var,
        body: Expr,
        at: Expr,
    },
    Declared(Handle<Declared>, Vec<Expr>),
    /// The use of a `let`. Its value is the body; the name and arguments are kept for printing.
    Defined {
        name: String,
        arguments: Vec<Expr>,
        body: Expr,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Interest {
    I,
    V,
    D,
    Delta,
}

impl Interest {
    pub(crate) const NAMES: [(&str, Self); 4] = [
        ("i", Self::I),
        ("v", Self::V),
        ("d", Self::D),
        ("delta", Self::Delta),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Math {
    Exp,
    Ln,
    Log10,
    Sqrt,
    Cosh,
    Abs,
    Min,
    Max,
    Binomial,
    Floor,
    Ceil,
    /// The nominal rate of interest.
    Im,
    /// The nominal rate of discount.
    Dm,
    /// Marks a number as rounded. Its value is the number.
    Rounded,
}

impl Math {
    #[rustfmt::skip]
    pub(crate) const NAMES: [(&str, Self); 14] = [
        ("exp", Self::Exp), ("ln", Self::Ln), ("log10", Self::Log10), ("sqrt", Self::Sqrt), ("cosh", Self::Cosh),
        ("min", Self::Min), ("max", Self::Max), ("binomial", Self::Binomial), ("floor", Self::Floor),
        ("ceil", Self::Ceil), ("im", Self::Im), ("dm", Self::Dm), ("rounded", Self::Rounded), ("abs", Self::Abs),
    ];

    pub(crate) fn name(self) -> &'static str {
        name_in(&Self::NAMES, &self)
    }
}

/// The name that a table of names gives to an item.
pub(super) fn name_in<T: PartialEq>(names: &[(&'static str, T)], item: &T) -> &'static str {
    names
        .iter()
        .find(|entry| entry.1 == *item)
        .map_or("", |entry| entry.0)
}

/// A function of a status. The argument is a time, or the number of payments a year.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value {
    pub(crate) function: Function,
    pub(crate) status: Status,
    pub(crate) argument: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Calculus {
    Sum,
    Integral,
}

/// A sum or an integral.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Series {
    pub(crate) calculus: Calculus,
    pub(crate) variable: Var,
    pub(crate) from: Expr,
    /// `None` for infinity.
    pub(crate) to: Option<Expr>,
    pub(crate) body: Expr,
}

impl Deref for Expr {
    type Target = Node;
    fn deref(&self) -> &Node {
        &self.0
    }
}

impl From<Node> for Expr {
    fn from(node: Node) -> Self {
        Self(Arc::new(node))
    }
}

impl From<Rational> for Expr {
    /// As it would be typed: a whole number, a quotient of two, or minus one of those.
    fn from(value: Rational) -> Self {
        if value.is_negative() {
            return Self::from(value.abs()).negated();
        }
        let whole = |value: Rational| {
            Self::from(Node::Number(Literal {
                value,
                decimals: 0,
                percent: false,
            }))
        };
        if value.is_integer() {
            whole(value)
        } else {
            whole(value.numerator().into()) / whole(value.denominator().into())
        }
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl From<&Var> for Expr {
    fn from(variable: &Var) -> Self {
        Node::Var(variable.clone()).into()
    }
}

impl From<Interest> for Expr {
    fn from(rate: Interest) -> Self {
        Node::Interest(rate).into()
    }
}

impl Expr {
    pub(crate) fn value(function: Function, status: Status, argument: Option<Self>) -> Self {
        Node::Value(Value {
            function,
            status,
            argument,
        })
        .into()
    }

    pub(crate) fn math(function: Math, argument: Self) -> Self {
        Node::Math(function, vec![argument]).into()
    }

    /// A number written with decimals where they end, and else as a fraction.
    pub(crate) fn decimal(value: Rational) -> Self {
        match value.decimal_places() {
            _ if value.is_negative() => Self::decimal(value.abs()).negated(),
            Some(places) => Node::Number(Literal {
                value,
                decimals: places as i32,
                percent: false,
            })
            .into(),
            None => value.into(),
        }
    }

    pub(crate) fn negated(self) -> Self {
        Node::Sum(vec![(true, self)]).into()
    }

    pub(crate) fn pow(self, exponent: Self) -> Self {
        if exponent.is_number(1) {
            self
        } else {
            Node::Power(self, exponent).into()
        }
    }

    /// A sum of any number of terms.
    pub(crate) fn sum(mut terms: Vec<(bool, Self)>) -> Self {
        match terms[..] {
            [] => 0.into(),
            [(false, _)] => terms.remove(0).1,
            _ => Node::Sum(terms).into(),
        }
    }

    /// A product of any number of factors.
    pub(crate) fn product(mut factors: Vec<(bool, Self)>) -> Self {
        factors.retain(|factor| !factor.1.is_number(1));
        if factors.first().is_none_or(|first| first.0) {
            factors.insert(0, (false, 1.into()));
        }
        if factors.len() == 1 {
            factors.remove(0).1
        } else {
            Node::Product(factors).into()
        }
    }

    pub(crate) fn is_number(&self, number: i64) -> bool {
        matches!(&**self, Node::Number(literal) if literal.value.to_i64() == Some(number))
    }

    /// The value, if it is plain arithmetic on modest numbers.
    pub(crate) fn as_rational(&self) -> Option<Rational> {
        const MOST_BITS: u64 = 1 << 18;
        let value = match &**self {
            Node::Number(literal) => literal.value.clone(),
            Node::Defined { body, .. } => body.as_rational()?,
            Node::Sum(terms) => terms
                .iter()
                .try_fold(Rational::ZERO, |sum, (negated, term)| {
                    let term = term.as_rational()?;
                    Some(if *negated { &sum - &term } else { &sum + &term })
                        .filter(|sum| sum.bits() < MOST_BITS)
                })?,
            Node::Product(factors) => {
                factors
                    .iter()
                    .try_fold(Rational::ONE, |product, (divides, factor)| {
                        let factor = factor
                            .as_rational()
                            .filter(|factor| !(*divides && factor.is_zero()))?;
                        Some(if *divides {
                            &product / &factor
                        } else {
                            &product * &factor
                        })
                        .filter(|all| all.bits() < MOST_BITS)
                    })?
            }
            Node::Power(base, exponent) => {
                let (base, exponent) = (
                    base.as_rational()?,
                    i16::try_from(exponent.as_rational()?.to_i64()?).ok()?,
                );
                let is_safe =
                    !base.is_zero() && base.bits() * u64::from(exponent.unsigned_abs()) < MOST_BITS;
                is_safe.then(|| base.pow(exponent.into()))?
            }
            _ => return None,
        };
        Some(value)
    }

    /// This plus a whole number, merged with a number that is already there.
    pub(crate) fn shifted(&self, by: i64) -> Self {
        let terms = match &**self {
            Node::Sum(terms) => terms.clone(),
            _ => vec![(false, self.clone())],
        };
        let (numbers, mut others): (Vec<_>, Vec<_>) = terms
            .into_iter()
            .partition(|term| matches!(*term.1, Node::Number(_)));
        let constant = &Self::sum(numbers).as_rational().unwrap_or_default() + &by.into();
        if !constant.is_zero() {
            let leads = constant > 9.into()
                && !others.is_empty()
                && matches!(&**self, Node::Sum(terms) if matches!(*terms[0].1, Node::Number(_)));
            others.insert(
                if leads { 0 } else { others.len() },
                (constant.is_negative(), Self::decimal(constant.abs())),
            );
        }
        Self::sum(others)
    }

    fn extended_sum(self, negated: bool, term: Self) -> Self {
        let mut terms = if let Node::Sum(terms) = &*self {
            terms.clone()
        } else {
            vec![(false, self)]
        };
        terms.push((negated, term));
        terms.retain(|term| !term.1.is_number(0));
        Self::sum(terms)
    }

    fn extended_product(self, divides: bool, factor: Self) -> Self {
        let mut factors = if let Node::Product(factors) = &*self {
            factors.clone()
        } else {
            vec![(false, self)]
        };
        match &*factor {
            Node::Product(more) if !divides => factors.extend(more.iter().cloned()),
            _ => factors.push((divides, factor)),
        }
        Self::product(factors)
    }
}

impl Add for Expr {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.extended_sum(false, other)
    }
}

impl Sub for Expr {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.extended_sum(true, other)
    }
}

impl Mul for Expr {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.extended_product(false, other)
    }
}

impl Div for Expr {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        self.extended_product(true, other)
    }
}
