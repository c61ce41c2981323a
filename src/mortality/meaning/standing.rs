//! Which columns stand for a table, so that one is taken unasked only if it has no rival.

use itertools::Itertools;

use super::evidence::Evidence;
use super::finding::Finding;
use super::shape::{Basis, Refusal};
use super::values::Unreadable;
use crate::mortality::choice::Standing;
use crate::mortality::headings::Quantity::{L, Mortality, P, Q};
use crate::mortality::headings::is_a_sex;

/// How fit a column is to stand for its table, from the fittest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    HeadedQ,
    OtherQ,
    P,
    L,
    Last,
}

fn rank(finding: &Finding) -> Option<Rank> {
    let tie = finding.tie.as_ref();
    let is_contradicted = tie.is_some_and(|tie| !tie.agrees && !tie.fit.misfits.is_empty());
    Some(match finding.holds.ok()?.0 {
        Q if finding.hinted() == Some(Q) => Rank::HeadedQ,
        // Words such as `mortality` do not outweigh l, and nor does l outweigh them.
        Q | Mortality if is_contradicted => Rank::L,
        Q | Mortality => Rank::OtherQ,
        P if !is_contradicted || finding.is_plainly(P) => Rank::P,
        L if tie.is_none() => Rank::L,
        _ => Rank::Last,
    })
}

fn is_headed_by_a_sex(finding: &Finding) -> bool {
    finding.series.hint.is_none() && is_a_sex(&finding.series.heading)
}

impl Evidence<'_, '_> {
    /// Whether another column of the same table is fitter, or without a heading agrees better.
    fn is_beaten(&self, at: usize, own: Rank) -> bool {
        let residual = |at: usize| {
            self.findings[at]
                .tie
                .as_ref()
                .map(|tie| (tie.fit.residual, at))
        };
        let is_unheaded = self.findings[at].series.hint.is_none();
        self.table_of(at).into_iter().any(|other| {
            let is_closer = is_unheaded && residual(other) < residual(at);
            rank(&self.findings[other])
                .is_some_and(|other| other < own || (other == own && is_closer))
        })
    }

    fn has_certain_table(&self) -> bool {
        let is_certain =
            |finding: &Finding| matches!(finding.holds, Ok((_, Basis::Heading | Basis::Agreement)));
        self.findings.iter().any(is_certain)
    }

    /// Whether the layout leads one to expect a table in a column that no heading explains.
    /// It then does so for its neighbours too, since of `M` and `Ž` neither may be taken unasked.
    fn is_expected(&self, finding: &Finding, basis: Basis) -> bool {
        let is_unheaded_l = |other: &Finding| {
            other.series.hint.is_none() && matches!(other.holds, Ok((L, Basis::Agreement)))
        };
        if finding.series.select.is_some() || finding.series.source.is_bare {
            true
        } else if self.has_certain_table() {
            finding.quantity() == Some(L) && self.findings.iter().any(is_unheaded_l)
        } else {
            basis == Basis::Title || self.findings.iter().any(is_headed_by_a_sex)
        }
    }

    pub(super) fn standing(&self, at: usize) -> Standing {
        let finding = &self.findings[at];
        let series = finding.series;
        if matches!(finding.values, Err(Unreadable::Abridged(_))) {
            return Standing::Unusable;
        }
        let (Some(rank), Ok((_, basis))) = (rank(finding), finding.holds) else {
            // It is refused when it is read, but until then it keeps its neighbour from being taken.
            let is_rival = match finding.holds {
                Err(Refusal::QOrM | Refusal::POrL) if finding.hinted() == Some(Mortality) => {
                    return Standing::Usual;
                }
                Err(Refusal::QOrM | Refusal::POrL) => true,
                _ => is_headed_by_a_sex(finding),
            };
            return if is_rival && !self.has_certain_table() {
                Standing::Usual
            } else {
                Standing::Unusable
            };
        };
        let is_constant = finding.has(|values| values.all.len() > 2 && values.floats().all_equal());
        let is_filler = is_constant
            && !finding.is_plainly(Q)
            && !is_headed_by_a_sex(finding)
            && self.findings.len() > 1;
        match basis {
            _ if series.is_qualified || is_filler => Standing::OnRequest,
            _ if series.select.is_none() && self.is_beaten(at, rank) => Standing::Second,
            Basis::Shape | Basis::Title
                if series.hint.is_none() && !self.is_expected(finding, basis) =>
            {
                Standing::OnRequest
            }
            _ => Standing::Usual,
        }
    }
}
