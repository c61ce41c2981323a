//! Whether an expression comes within a tolerance of zero while its variables stay in their ranges.
//!
//! The ranges make a box. Where the slope in a variable keeps its sign over the box, that variable's ends
//! give the extremes, exactly. The box is halved in the others until intervals rule each part out, or a
//! point is found, or two points on either side of zero with no jump between them.

use itertools::Itertools;

use super::calculator::{Calculator, Values};
use crate::algebra::{Rational, Real};
use crate::model::{Expr, Math, Node, Var};
use crate::numeric::{Effort, Fault};

/// No more parts of a box are looked at than this.
const MOST_BOXES: usize = 600;
/// For so many variables or fewer, the tolerance that is reported takes in every corner.
const MOST_FOR_CORNERS: usize = 6;

type Bounds = [(Var, [Rational; 2])];

pub(super) struct Overlap {
    /// `None` if it could not be told.
    pub(super) meets: Option<bool>,
    /// How far the expression was found to move from its value at the centre towards zero.
    pub(super) reach: Real,
}

pub(super) struct Search<'s, 'c> {
    pub(super) calculator: &'s mut Calculator<'c>,
    pub(super) effort: Effort,
    /// Numbers for its other variables.
    pub(super) known: &'s Values,
    /// The base-2 logarithm of the width below which a difference that may be zero is zero.
    pub(super) finest_tie: f64,
}

/// What one box shows.
enum Look {
    Meets,
    Misses,
    /// Only more digits can tell.
    Tie,
    /// It must be halved in this variable.
    Halve(usize),
}

fn middle([low, high]: &[Rational; 2]) -> Rational {
    &(low + high) / &2.into()
}

/// The expression as a numerator and a denominator that do not divide at the top.
fn quotient(expression: &Expr) -> [Expr; 2] {
    let one = || Expr::from(1);
    match &**expression {
        Node::Defined { body, .. } => quotient(body),
        Node::Sum(terms) => {
            terms
                .iter()
                .fold([0.into(), one()], |[top, bottom], (negated, term)| {
                    let [own_top, own_bottom] = quotient(term);
                    let parts = vec![
                        (false, top * own_bottom.clone()),
                        (*negated, own_top * bottom.clone()),
                    ];
                    [Expr::sum(parts), bottom * own_bottom]
                })
        }
        Node::Product(factors) => {
            factors
                .iter()
                .fold([one(), one()], |[top, bottom], (divides, factor)| {
                    let own = quotient(factor);
                    [
                        top * own[usize::from(*divides)].clone(),
                        bottom * own[usize::from(!*divides)].clone(),
                    ]
                })
        }
        Node::Power(base, exponent)
            if let Some(power) = exponent.as_rational().filter(Rational::is_integer) =>
        {
            let mut parts = quotient(base).map(|part| part.pow(power.abs().into()));
            if power.is_negative() {
                parts.reverse();
            }
            parts
        }
        _ => [expression.clone(), one()],
    }
}

/// What stands under an even power or `abs`, where the expression turns as that passes zero.
fn turning_parts(expression: &Expr) -> Vec<Expr> {
    let mut parts = Vec::new();
    expression.visit(&mut |part| match &**part {
        Node::Power(base, exponent)
            if exponent
                .as_rational()
                .is_some_and(|power| (&power / &2.into()).is_integer()) =>
        {
            parts.push(base.clone())
        }
        Node::Math(Math::Abs | Math::Cosh, arguments) => parts.push(arguments[0].clone()),
        _ => {}
    });
    parts.into_iter().unique().collect()
}

impl Search<'_, '_> {
    /// `None` where it has no value or no bound.
    fn value(
        &mut self,
        expression: &Expr,
        bounds: &Bounds,
        number: impl Fn(usize) -> Real,
    ) -> Result<Option<Real>, Fault> {
        let numbers = bounds
            .iter()
            .enumerate()
            .map(|(place, bound)| (bound.0.clone(), number(place)));
        let values = self.known.iter().cloned().chain(numbers).collect_vec();
        match self.calculator.value(expression, &values, self.effort) {
            Ok(value) => Ok(Some(value).filter(Real::is_known)),
            Err(Fault::Budget) => Err(Fault::Budget),
            Err(_) => Ok(None),
        }
    }

    fn is_at_most(&self, value: &Real, limit: &Real) -> Option<bool> {
        let excess = value - limit;
        let is_tied = excess.log2_width() < self.finest_tie;
        excess
            .sign()
            .map(|sign| sign.is_le())
            .or(is_tied.then_some(true))
    }

    /// `seen` gathers the values at the points that were tried.
    fn look(
        &mut self,
        gap: &Expr,
        bounds: &Bounds,
        tolerance: &Real,
        seen: &mut Vec<Real>,
    ) -> Result<Look, Fault> {
        let precision = self.effort.precision;
        let whole = |place: usize| {
            Real::from(bounds[place].1[0].clone())
                .hull(&bounds[place].1[1].clone().into(), precision)
        };
        let mut slopes = Vec::new();
        for (variable, _) in bounds {
            let slope = Node::Diff {
                variable: variable.clone(),
                body: gap.clone(),
                at: variable.into(),
            };
            slopes.push(self.value(&slope.into(), bounds, whole)?);
        }
        let rises = |place: usize| {
            let slope = slopes[place].as_ref()?;
            (slope.is_never_negative() || slope.is_never_positive())
                .then(|| slope.is_never_negative())
        };
        let is_continuous = slopes.iter().all(Option::is_some);
        let open = (0..bounds.len())
            .filter(|place| rises(*place).is_none())
            .collect_vec();
        // The least value first, then the greatest with its sign turned. Both must be at most the tolerance.
        let mut reached = [None; 2];
        for is_greatest in [false, true] {
            let turned = |value: Real| if is_greatest { -&value } else { value };
            let end = |place: usize| {
                rises(place).map(|rises| {
                    bounds[place].1[usize::from(rises == is_greatest)]
                        .clone()
                        .into()
                })
            };
            let point = self.value(gap, bounds, |place| {
                end(place).unwrap_or_else(|| middle(&bounds[place].1).into())
            })?;
            seen.extend(point.clone());
            if point
                .as_ref()
                .is_some_and(|point| self.is_at_most(&point.abs(), tolerance) == Some(true))
            {
                reached = [Some(true); 2];
            }
            let point = point.map(turned);
            let is_low_enough = point
                .as_ref()
                .and_then(|point| self.is_at_most(point, tolerance));
            if is_continuous && reached[usize::from(is_greatest)].is_none() {
                reached[usize::from(is_greatest)] = is_low_enough;
            }
            if open.is_empty() {
                continue;
            }
            let range = self
                .value(gap, bounds, |place| {
                    end(place).unwrap_or_else(|| whole(place))
                })?
                .map(turned);
            let spread = open.iter().map(|place| {
                Some(
                    &slopes[*place].clone()?
                        * &(&whole(*place) - &middle(&bounds[*place].1).into()),
                )
            });
            let by_slopes = point
                .zip(spread.sum::<Option<Real>>())
                .map(|(point, spread)| &point + &spread);
            if range
                .iter()
                .chain(&by_slopes)
                .any(|range| (range - tolerance).is_positive())
            {
                return Ok(Look::Misses);
            }
        }
        if reached == [Some(true); 2] {
            return Ok(Look::Meets);
        }
        if open.is_empty() {
            return Ok(if reached.contains(&Some(false)) {
                Look::Misses
            } else {
                Look::Tie
            });
        }
        // Beside a pole the values are large, which only the parts of the quotient show.
        if !is_continuous {
            let [top, bottom] = quotient(gap);
            if let (Some(top), Some(bottom)) = (
                self.value(&top, bounds, whole)?,
                self.value(&bottom, bounds, whole)?,
            ) && (&top.abs() - &(tolerance * &bottom.abs())).is_positive()
            {
                return Ok(Look::Misses);
            }
        }
        let sway = |place: &usize| {
            let steepness = slopes[*place]
                .as_ref()
                .filter(|_| is_continuous)
                .map_or(0.0, Real::log2_size);
            steepness + whole(*place).log2_width()
        };
        Ok(open
            .iter()
            .max_by(|a, b| sway(a).total_cmp(&sway(b)))
            .map_or(Look::Tie, |place| Look::Halve(*place)))
    }

    /// Whether it meets zero where one of its parts turns. It only touches zero there, which halving would not find.
    fn meets_at_a_turn(
        &mut self,
        gap: &Expr,
        bounds: &Bounds,
        tolerance: &Real,
    ) -> Result<bool, Fault> {
        for part in turning_parts(gap) {
            let uses = |expression: &Expr, variable: &Var| {
                expression.contains(|node| matches!(node, Node::Var(used) if used == variable))
            };
            let (own, others): (Vec<_>, Vec<_>) = bounds
                .iter()
                .cloned()
                .partition(|bound| uses(&part, &bound.0));
            let rest = gap.rewritten(&mut |other| if other == part { 0.into() } else { other });
            if !own.is_empty()
                && !own.iter().any(|bound| uses(&rest, &bound.0))
                && self.overlap(&part, &own, &Real::ZERO)?.meets == Some(true)
                && self.overlap(&rest, &others, tolerance)?.meets == Some(true)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn overlap(
        &mut self,
        gap: &Expr,
        bounds: &Bounds,
        tolerance: &Real,
    ) -> Result<Overlap, Fault> {
        let centre = self
            .value(gap, bounds, |place| middle(&bounds[place].1).into())?
            .unwrap_or(Real::UNKNOWN);
        let (mut boxes, mut seen) = (vec![(0.0, bounds.to_vec())], Vec::new());
        let (mut meets, mut count) = (Some(false), 0);
        // The box whose parent came nearest to zero is next.
        while let Some(next) = boxes
            .iter()
            .position_min_by(|a, b| f64::total_cmp(&a.0, &b.0))
        {
            let (part, seen_before) = (boxes.remove(next).1, seen.len());
            count += 1;
            match self.look(gap, &part, tolerance, &mut seen)? {
                Look::Misses => {}
                Look::Tie => meets = None,
                Look::Halve(place)
                    if count > 1 || !self.meets_at_a_turn(gap, bounds, tolerance)? =>
                {
                    let nearest = seen[seen_before..]
                        .iter()
                        .map(Real::log2_size)
                        .fold(f64::INFINITY, f64::min);
                    boxes.extend([0, 1].map(|end| {
                        let mut half = part.clone();
                        half[place].1[end] = middle(&part[place].1);
                        (nearest, half)
                    }));
                }
                Look::Halve(_) | Look::Meets => {
                    meets = Some(true);
                    break;
                }
            }
            if count >= MOST_BOXES {
                return Err(Fault::Budget);
            }
        }
        if count > 1 && bounds.len() <= MOST_FOR_CORNERS {
            for corner in 0..1 << bounds.len() {
                seen.extend(self.value(gap, bounds, |place| {
                    bounds[place].1[corner >> place & 1].clone().into()
                })?);
            }
        }
        // With one box its extremes were seen. With more, a value beyond zero may lie behind a pole.
        let direction = Rational::from(if centre.to_f64() > 0.0 { 1 } else { -1 });
        let gain = |value: &Real| match count {
            1 if seen.len() == 2 => (&centre - value).scaled(&direction),
            _ => &centre.abs() - &value.abs(),
        };
        let mut reach = seen
            .iter()
            .filter(|_| !bounds.is_empty())
            .map(gain)
            .fold(Real::ZERO, |most, gain| most.max(&gain));
        if meets == Some(true) && !bounds.is_empty() {
            reach = reach.max(&(&centre.abs() - tolerance));
        }
        Ok(Overlap { meets, reach })
    }
}
