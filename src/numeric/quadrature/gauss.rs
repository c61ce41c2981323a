//! Gauss's rule, for an integrand with an integral inside. Its error is estimated by a Lobatto rule of
//! lower order, whose nodes include both ends: a kink or a steep fall next to an end is seen by no other.

use std::cell::RefCell;
use std::rc::Rc;

use crate::algebra::{Precision, Rational, Real};
use crate::numeric::evaluator::{Effort, Evaluator, Integrand};
use crate::numeric::fault::{Fault, Valued, or_unknown};
use crate::numeric::jet::Jet;

/// The rules are worked out for no more bits than this.
const MOST_BITS: usize = 400;

/// Nodes in 0..1 with their weights. The nodes are fractions, so that an inner integral finds its switches exactly.
type Rule = Vec<(Rational, Real)>;

/// The rule that is used, and the one that checks it.
struct Rules([Rule; 2]);

/// The Legendre polynomial of a degree and its derivative.
fn legendre(degree: i64, x: &Real, precision: Precision) -> Option<(Real, Real)> {
    let (mut before, mut value) = (Real::ONE, x.clone());
    for n in 1..degree {
        let next = &(x * &value).scaled(&Rational::new(2 * n + 1, n + 1))
            - &before.scaled(&Rational::new(n, n + 1));
        (before, value) = (value, next.inexact(precision));
    }
    let slope = (&(x * &value) - &before)
        .scaled(&degree.into())
        .over(&(&(x * x) - &Real::ONE))?;
    Some((value, slope))
}

/// The recurrence widens intervals by more than a bit at each step.
fn working_precision(order: i64, precision: Precision) -> Precision {
    Precision::Bits(precision.bits() + 2 * order as usize + 20)
}

/// Newton's method, from the point at a share of the half circle.
fn root(
    share: f64,
    working: Precision,
    correction: impl Fn(&Real) -> Option<Real>,
) -> Option<Real> {
    let guess = Real::from(Rational::from_f64(-libm::cos(
        std::f64::consts::PI * share,
    ))?)
    .inexact(working);
    (0..working.bits().ilog2())
        .try_fold(guess, |x, _| Some((&x - &correction(&x)?).centre(working)))
}

/// The distance between the fractions that serve as nodes.
fn grain(precision: Precision) -> Rational {
    Rational::from(2).pow(10 - precision.bits() as i32)
}

fn in_unit_range(x: &Real, weight: &Real, precision: Precision) -> Option<(Rational, Real)> {
    let node = (x + &Real::ONE).scaled(&Rational::new(1, 2)).bounds()?.0;
    let grain = grain(precision);
    Some((
        &(&node / &grain).round(0) * &grain,
        weight.centre(precision),
    ))
}

fn gauss(order: i64, precision: Precision) -> Option<Rule> {
    let working = working_precision(order, precision);
    let node = |index: i64| {
        let correction =
            |x: &Real| legendre(order, x, working).and_then(|(value, slope)| value.over(&slope));
        let x = root(
            (index as f64 + 0.75) / (order as f64 + 0.5),
            working,
            correction,
        )?;
        let slope = legendre(order, &x, working)?.1;
        let weight = Real::ONE.over(&(&(&Real::ONE - &(&x * &x)) * &(&slope * &slope)))?;
        in_unit_range(&x, &weight, precision)
    };
    (0..order).map(node).collect()
}

/// As exact as Gauss's rule of this order. The ends are moved in by a hair, since a table may jump there.
fn lobatto(order: i64, precision: Precision) -> Option<Rule> {
    let (working, at_ends) = (
        working_precision(order, precision),
        Rational::new(1, order * (order + 1)),
    );
    let node = |index: i64| {
        let correction = |x: &Real| {
            let (value, slope) = legendre(order, x, working)?;
            (&(&(x * x) - &Real::ONE) * &slope)
                .scaled(&at_ends)
                .over(&value)
        };
        let x = root(
            (index as f64 + 0.25) / (order as f64 + 0.5),
            working,
            correction,
        )?;
        let value = legendre(order, &x, working)?.0;
        in_unit_range(
            &x,
            &Real::from(at_ends.clone()).over(&(&value * &value))?,
            precision,
        )
    };
    let hair = grain(precision);
    let [first, last] =
        [hair.clone(), &Rational::ONE - &hair].map(|end| Some((end, at_ends.clone().into())));
    [first]
        .into_iter()
        .chain((1..order).map(node))
        .chain([last])
        .collect()
}

impl Rules {
    fn new(Effort { precision, coarse }: Effort) -> Option<Self> {
        let orders = match precision {
            Precision::Machine if coarse => [6, 4],
            Precision::Machine => [12, 9],
            Precision::Bits(bits @ ..=MOST_BITS) => [bits as i64 / 5, bits as i64 / 6],
            Precision::Bits(_) => return None,
        };
        Some(Self([
            gauss(orders[0], precision)?,
            lobatto(orders[1], precision)?,
        ]))
    }

    /// Every sampled point needs the same rules, so they are kept.
    fn of(effort: Effort) -> Option<Rc<Self>> {
        thread_local! {
            static KNOWN: RefCell<Vec<(Effort, Rc<Rules>)>> = const { RefCell::new(Vec::new()) };
        }
        KNOWN.with_borrow_mut(|known| {
            if !known.iter().any(|entry| entry.0 == effort) {
                known.push((effort, Rc::new(Self::new(effort)?)));
            }
            known
                .iter()
                .find(|entry| entry.0 == effort)
                .map(|entry| Rc::clone(&entry.1))
        })
    }
}

impl<'a> Evaluator<'a> {
    /// The integral, and an estimate of its error.
    pub(super) fn by_gauss(
        &mut self,
        [from, to]: &[Jet; 2],
        integrand: Integrand<'_, 'a>,
    ) -> Valued<(Jet, Jet)> {
        let rules = Rules::of(self.effort).ok_or(Fault::Unbounded)?;
        let (length, [used, checking]) = (to - from, &rules.0);
        let mut term = |(node, weight): &(Rational, Real)| {
            let place = from + &length.scaled(node);
            Ok(&self.as_bound(|inner| integrand(inner, &place))? * &weight.clone().into())
        };
        let value = &used.iter().map(&mut term).sum::<Valued>()? * &length;
        let last = checking.len() - 1;
        let mut check = checking[1..last].iter().map(&mut term).sum::<Valued>()?;
        // An end with no value counts as zero, which halves the panel until that no longer matters.
        for end in [&checking[0], &checking[last]] {
            let end = or_unknown(term(end))?;
            if end.is_known() {
                check = &check + &end;
            }
        }
        let rounding = value.scaled(&grain(self.precision));
        let error = (&value - &(&check * &length)).widened(&rounding, self.precision);
        Ok((value, error))
    }
}
