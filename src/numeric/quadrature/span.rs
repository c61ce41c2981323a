//! Parts of a range, and where to cut them.

use crate::algebra::{Rational, Real};
use crate::numeric::jet::Jet;
use itertools::Itertools;
use std::cmp::Ordering;

/// A part of the range.
#[derive(Clone)]
pub(super) struct Span {
    pub(super) ends: [Jet; 2],
    /// For each end, whether the integrand may be singular there: it ends the range, or is a place of a switch.
    pub(super) edges: [bool; 2],
    /// How often the range was cut to get it.
    pub(super) depth: usize,
    /// Whether a sketch will no longer do.
    pub(super) insists: bool,
}

/// The exact places at which to cut for a root: itself if it is exact, and else two numbers that hold it
/// between them. They lie strictly between the ends, in their order.
pub(super) fn hairline([from, to]: &[Jet; 2], root: Jet) -> Vec<Jet> {
    let mut places = match root.range() {
        Some(range) if range.as_exact().is_some() => vec![root],
        range => {
            let Some((low, high)) = range.as_ref().and_then(Real::bounds) else {
                return Vec::new();
            };
            let margin = &(&high - &low) * &2.into();
            vec![(&low - &margin).into(), (&high + &margin).into()]
        }
    };
    let direction = (to - from).sign();
    if direction == Some(Ordering::Less) {
        places.reverse();
    }
    places.retain(|place| {
        direction.is_some()
            && [place - from, to - place]
                .iter()
                .all(|gap| gap.sign() == direction)
    });
    places
}

impl Span {
    pub(super) fn whole(from: &Jet, to: &Jet) -> Self {
        Self {
            ends: [from.clone(), to.clone()],
            edges: [true; 2],
            depth: 0,
            insists: false,
        }
    }

    pub(super) fn insisting(self) -> Self {
        Self {
            insists: true,
            ..self
        }
    }

    pub(super) fn at(&self, share: &Rational) -> Jet {
        &self.ends[0] + &self.length().scaled(share)
    }

    pub(super) fn length(&self) -> Jet {
        &self.ends[1] - &self.ends[0]
    }

    /// Cut at the places of a switch, or else in the middle.
    pub(super) fn parts(&self, mut inner: Vec<Jet>) -> Vec<Self> {
        let is_at_switch = !inner.is_empty();
        if !is_at_switch {
            inner.push(self.at(&Rational::new(1, 2)));
        }
        let [first, last] = [0, 1].map(|end| (self.ends[end].clone(), self.edges[end]));
        let inner = inner.into_iter().map(|place| (place, is_at_switch));
        let places = std::iter::once(first).chain(inner).chain([last]);
        let part = |(from, to): ((Jet, bool), (Jet, bool))| Self {
            ends: [from.0, to.0],
            edges: [from.1, to.1],
            depth: self.depth + 1,
            insists: false,
        };
        places.tuple_windows().map(part).collect()
    }
}
