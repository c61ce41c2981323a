//! Values in a setting that leaves nothing open, at rising precision.

use std::sync::LazyLock;

use crate::algebra::{Precision, Real};
use crate::model::{Expr, Setting, Sources, Var};
use crate::numeric::{Effort, Evaluator, Fault, Point};

static NO_POINT: LazyLock<Point> = LazyLock::new(Point::default);

pub(super) type Values = [(Var, Real)];

/// Keeps an evaluator for each precision, so that the points of a grid share their tables.
pub(super) struct Calculator<'a> {
    pub(super) setting: &'a Setting,
    evaluators: Vec<(Effort, Evaluator<'a>)>,
    /// Whether the last values rest on an error estimate.
    pub(super) estimated: bool,
    /// Whether they took quadrature or a differential equation.
    pub(super) integrated: bool,
    /// Whether a table may depend on the variables that are set, so that nothing can be kept.
    forgets: bool,
}

impl<'a> Calculator<'a> {
    pub(super) fn new(setting: &'a Setting) -> Self {
        Self {
            setting,
            evaluators: Vec::new(),
            estimated: false,
            integrated: false,
            forgets: false,
        }
    }

    /// Must be told of each expression before it is valued at several points.
    pub(super) fn prepare(&mut self, expression: &Expr) {
        self.forgets |= !Sources::of([expression]).constants().is_empty();
    }

    pub(super) fn value(
        &mut self,
        expression: &Expr,
        values: &Values,
        effort: impl Into<Effort>,
    ) -> Result<Real, Fault> {
        let effort = effort.into();
        if self.forgets {
            self.evaluators.clear();
        }
        let place = self
            .evaluators
            .iter()
            .position(|entry| entry.0 == effort)
            .unwrap_or_else(|| {
                self.evaluators.push((
                    effort,
                    Evaluator::new(self.setting, &NO_POINT, effort, Evaluator::BUDGET),
                ));
                self.evaluators.len() - 1
            });
        let value = self.evaluators[place].1.value_with(expression, values);
        self.estimated |= self.evaluators[place].1.estimated;
        self.integrated |= self.evaluators[place].1.integrated;
        value
    }

    /// The first answer that `attempt` gives as the precision rises.
    pub(super) fn refine<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self, Precision) -> Result<Option<T>, Fault>,
    ) -> Result<T, Fault> {
        for precision in Precision::LADDER {
            match attempt(self, precision) {
                Ok(Some(answer)) => return Ok(answer),
                Ok(None) | Err(Fault::Unsettled) => {}
                // Hardware floats cannot tell a whole number from its neighbours.
                Err(Fault::Undefined(_)) if precision == Precision::Machine => {}
                Err(fault) => return Err(fault),
            }
        }
        Err(Fault::Unsettled)
    }

    pub(super) fn settled(
        &mut self,
        expression: &Expr,
        values: &Values,
        decimals: u32,
    ) -> Result<String, Fault> {
        self.refine(
            |calculator, precision| match precision.bits() < 3 * decimals as usize {
                true => Ok(None),
                false => Ok(calculator
                    .value(expression, values, precision)?
                    .settled(decimals)),
            },
        )
    }

    /// Whether the values meet the assumptions. One that speaks of other variables is passed over.
    pub(super) fn admits(&mut self, values: &Values) -> bool {
        self.setting.assumptions.iter().all(|assumption| {
            let gap = self.value(
                &(assumption.left.clone() - assumption.right.clone()),
                values,
                Precision::Bits(128),
            );
            gap.ok()
                .and_then(|gap| gap.sign())
                .is_none_or(|order| assumption.relation.admits(order))
        })
    }
}
