//! What is known of one column.

use super::fit::{Figures, Fit};
use super::scale::SCALES;
use super::shape::{self, Basis, Refusal};
use super::values::{Unreadable, Values};
use crate::mortality::headings::Quantity::{self, Q};
use crate::mortality::layout::Series;

/// How a column stands to the one that it is tied to.
pub(super) struct Tie {
    pub(super) base: usize,
    pub(super) fit: Fit,
    pub(super) agrees: bool,
}

pub(super) struct Finding<'s, 'a> {
    pub(super) series: &'s Series<'a>,
    pub(super) values: Result<Values, Unreadable>,
    pub(super) figures: Figures,
    pub(super) holds: Result<(Quantity, Basis), Refusal>,
    /// What the values must be divided by, if another column settles it.
    pub(super) scale: Option<i64>,
    pub(super) tie: Option<Tie>,
}

impl<'s, 'a> Finding<'s, 'a> {
    pub(super) fn alone(series: &'s Series<'a>) -> Self {
        let values = Values::of(series);
        let by_heading = || match series.hint {
            Some(hint) if hint.quantity.gives_a_table() => Ok((hint.quantity, Basis::Heading)),
            Some(hint) => Err(Refusal::Holds(hint.quantity)),
            None => Ok((Q, Basis::Shape)),
        };
        Self {
            series,
            figures: values.as_ref().map(Values::figures).unwrap_or_default(),
            holds: values
                .as_ref()
                .map_or_else(|_| by_heading(), |values| shape::by_itself(series, values)),
            values,
            scale: None,
            tie: None,
        }
    }

    pub(super) fn quantity(&self) -> Option<Quantity> {
        match self.holds {
            Ok((quantity, _)) | Err(Refusal::Holds(quantity)) => Some(quantity),
            Err(_) => None,
        }
    }

    pub(super) fn hinted(&self) -> Option<Quantity> {
        self.series.hint.map(|hint| hint.quantity)
    }

    pub(super) fn is_plainly(&self, quantity: Quantity) -> bool {
        self.series
            .hint
            .is_some_and(|hint| hint.is_plain && hint.quantity == quantity)
    }

    pub(super) fn is_free(&self) -> bool {
        self.tie.is_none() && !self.series.is_qualified
    }

    pub(super) fn has(&self, test: impl Fn(&Values) -> bool) -> bool {
        self.values.as_ref().is_ok_and(test)
    }

    /// The scales at which the values could be rates.
    pub(super) fn scales(&self) -> Vec<i64> {
        let greatest = self.values.as_ref().map_or(0.0, Values::greatest);
        SCALES
            .into_iter()
            .filter(|scale| greatest <= 10.0 * *scale as f64)
            .collect()
    }

    pub(super) fn settle(&mut self, quantity: Quantity, scale: i64) {
        self.holds = if quantity.gives_a_table() {
            Ok((quantity, Basis::Agreement))
        } else {
            Err(Refusal::Holds(quantity))
        };
        self.scale = Some(scale);
    }
}
