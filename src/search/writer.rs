//! Writing polynomials and their quotients as expressions.

use itertools::Itertools;

use crate::algebra::{Monomial, Polynomial, Rational};
use crate::model::{Expr, Node};

/// Each factor with whether it stands below the line.
pub(super) type Factors = Vec<(bool, Expr)>;

/// Writes a polynomial or a quotient of them. `factors` writes the atoms of a monomial, above or below the line.
pub(super) struct Writer<'a> {
    pub(super) factors: &'a dyn Fn(&Monomial) -> Factors,
    /// Terms are written in the order of this key.
    pub(super) order: &'a dyn Fn(&Monomial) -> Vec<(u8, String)>,
}

impl Writer<'_> {
    fn term(&self, monomial: &Monomial, size: &Rational) -> Expr {
        let (below, above): (Vec<_>, Vec<_>) = (self.factors)(monomial)
            .into_iter()
            .partition(|factor| factor.0);
        let below = [Expr::from(Rational::from(size.denominator()))]
            .into_iter()
            .chain(below.into_iter().map(|factor| factor.1));
        let above = Expr::product(
            [(false, Rational::from(size.numerator()).into())]
                .into_iter()
                .chain(above)
                .collect(),
        );
        above / Expr::product(below.map(|factor| (false, factor)).collect())
    }

    pub(super) fn polynomial(&self, sum: &Polynomial) -> Expr {
        let mut terms = sum
            .terms()
            .iter()
            .sorted_by_cached_key(|term| (self.order)(&term.0))
            .collect_vec();
        if let Some(positive) = terms.iter().position(|term| term.1.is_positive()) {
            terms[..=positive].rotate_right(1);
        }
        Expr::sum(
            terms
                .iter()
                .map(|(monomial, size)| (size.is_negative(), self.term(monomial, &size.abs())))
                .collect(),
        )
    }

    /// `above` over the product of `below`, with the common factor of each taken out.
    pub(super) fn quotient(&self, above: &Polynomial, below: &[(Polynomial, u32)]) -> Expr {
        // A bracket reads best when its first term is added.
        let facing = |sum: &Polynomial| {
            let (monomial, content, rest) = sum.split_content();
            let flips = rest
                .terms()
                .iter()
                .min_by_key(|term| (self.order)(&term.0))
                .is_some_and(|first| first.1.is_negative());
            if flips {
                (monomial, -&content, -&rest)
            } else {
                (monomial, content, rest)
            }
        };
        if above.is_zero() {
            return 0.into();
        }
        let (mut monomial, mut content, mut top) = facing(above);
        let mut brackets = Vec::new();
        for (factor, power) in below {
            let (own, size, rest) = facing(factor);
            monomial = (0..*power).fold(monomial, |monomial, _| monomial.over(&own));
            content = &content / &size.pow(*power as i32);
            let cancels = *power > 0 && rest == top;
            if cancels {
                top = Polynomial::one();
            }
            let power = *power - u32::from(cancels);
            brackets.extend(
                (rest.terms().len() > 1 && power > 0)
                    .then(|| (false, self.polynomial(&rest).pow(i64::from(power).into()))),
            );
        }
        if content.is_negative() && top.terms().len() > 1 {
            (content, top) = (-&content, -&top);
        }
        let (low, high): (Vec<_>, Vec<_>) = (self.factors)(&monomial)
            .into_iter()
            .partition(|factor| factor.0);
        let numbers = [content.abs().numerator(), content.denominator()]
            .map(|part| (false, Expr::from(Rational::from(part))));
        let [high_number, low_number] = numbers;
        let top = Expr::product(
            [high_number]
                .into_iter()
                .chain(high)
                .chain([(false, self.polynomial(&top))])
                .collect(),
        );
        let low = [low_number]
            .into_iter()
            .chain(low.into_iter().map(|factor| (false, factor.1)))
            .chain(brackets);
        let whole = top / Expr::product(low.collect());
        if content.is_negative() {
            whole.negated()
        } else {
            whole
        }
    }
}

pub(super) fn size(expression: &Expr) -> usize {
    let mut size = 0;
    expression.visit(&mut |part| {
        size += if matches!(**part, Node::Value(_) | Node::State(_)) {
            4
        } else {
            1
        }
    });
    size
}
