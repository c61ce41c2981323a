//! What each column of a table holds. A heading is a hint, and the numbers are the evidence.
//!
//! Columns of l come first, since every other quantity follows from l. Each other column is tied
//! to the l that it agrees with. Where there is none, columns are tied to a q in the same way.
//! Columns that their headings put in one table, but that do not agree, are tied all the same:
//! the fit then lists the ages for a warning.

use itertools::{Itertools, iproduct};

use super::finding::{Finding, Tie};
use super::fit::{Base, Fit};
use super::scale;
use super::shape::{self, Refusal};
use crate::mortality::headings::Quantity::{self, *};
use crate::mortality::layout::Series;

/// Without l, a column is compared with this many of its neighbours.
const NEIGHBOURS: usize = 12;

/// A way in which a column agrees with another.
struct Match {
    base: usize,
    quantity: Quantity,
    scale: i64,
    fit: Fit,
}

/// The columns that may belong to the same tables.
pub(super) struct Evidence<'s, 'a> {
    pub(super) findings: Vec<Finding<'s, 'a>>,
}

impl<'s, 'a> Evidence<'s, 'a> {
    pub(super) fn weigh(series: impl Iterator<Item = &'s Series<'a>>) -> Self {
        let mut evidence = Self {
            findings: series.map(Finding::alone).collect(),
        };
        let survivors = evidence.survivors();
        evidence.tie_to_l(&survivors);
        evidence.tie_to_q();
        evidence.tie_by_headings();
        evidence
    }

    fn all(&self) -> std::ops::Range<usize> {
        0..self.findings.len()
    }

    pub(super) fn tied_to(&self, base: usize) -> impl Iterator<Item = (usize, &Finding<'s, 'a>)> {
        let is_tied = move |(_, other): &(usize, &Finding)| {
            other.tie.as_ref().is_some_and(|tie| tie.base == base)
        };
        self.findings.iter().enumerate().filter(is_tied)
    }

    /// The best way in which a column is one of the `quantities`, which are in order of preference.
    fn best_match(
        &self,
        at: usize,
        bases: &[(usize, Base)],
        quantities: &[Quantity],
    ) -> Option<Match> {
        let finding = &self.findings[at];
        let hinted = finding
            .hinted()
            .map(|hint| if hint == Mortality { Q } else { hint });
        let scales = finding.scales();
        let matches = iproduct!(bases, quantities).flat_map(|((base, figures), quantity)| {
            let scales = if matches!(quantity, Q | P | M) {
                &scales[..]
            } else {
                &[1]
            };
            scales.iter().filter_map(|scale| {
                Some(Match {
                    fit: figures.agreement(&finding.figures, *quantity, *scale)?,
                    base: *base,
                    quantity: *quantity,
                    scale: *scale,
                })
            })
        });
        let rank = |found: &Match| {
            let order = quantities
                .iter()
                .position(|quantity| *quantity == found.quantity);
            let is_apart = !self.may_share_a_table(at, found.base);
            (
                found.fit.misfits.len(),
                is_apart,
                hinted != Some(found.quantity),
                order,
            )
        };
        // What is plainly q stays q where l was calculated a little differently.
        let matches = matches.filter(|found| {
            found.base != at && !(finding.hinted() == Some(Q) && found.quantity == M)
        });
        matches.min_by(|one, other| {
            let closer = one.fit.residual.total_cmp(&other.fit.residual);
            let nearer = self
                .distance(at, one.base)
                .cmp(&self.distance(at, other.base));
            rank(one).cmp(&rank(other)).then(closer).then(nearer)
        })
    }

    fn tie(
        &mut self,
        at: usize,
        Match {
            base,
            quantity,
            scale,
            fit,
        }: Match,
    ) {
        self.findings[at].settle(quantity, scale);
        self.findings[at].tie = Some(Tie {
            base,
            fit,
            agrees: true,
        });
    }

    fn as_bases(&self, survivors: &[usize]) -> Vec<(usize, Base<'_>)> {
        survivors
            .iter()
            .map(|at| (*at, Base::L(&self.findings[*at].figures)))
            .collect()
    }

    /// The columns of l. Years lived fall as l does, so they are first tied to the l they come from.
    fn survivors(&mut self) -> Vec<usize> {
        let may_be_l = |finding: &Finding| {
            let is_misheaded =
                matches!(finding.hinted(), Some(Q | P)) && finding.has(shape::runs_as_l);
            finding.is_free() && (finding.quantity() == Some(L) || is_misheaded)
        };
        let mut survivors = self.findings.iter().positions(may_be_l).collect_vec();
        for at in survivors.clone() {
            let finding = &self.findings[at];
            let is_chance =
                finding.hinted() != Some(L) && finding.has(|values| values.first().number.is_one());
            let quantities: &[_] = if is_chance {
                &[L, P]
            } else {
                &[YearsLived, YearsLeft, Deaths, P]
            };
            let found = self.best_match(at, &self.as_bases(&survivors), quantities);
            let has_l = || {
                survivors
                    .iter()
                    .any(|other| self.findings[*other].hinted() == Some(L))
            };
            match found {
                _ if finding.is_plainly(L) => continue,
                Some(found) => self.tie(at, found),
                None if finding.hinted() == Some(YearsLived) && has_l() => {
                    self.findings[at].holds = Err(Refusal::Holds(YearsLived));
                }
                None => continue,
            }
            survivors.retain(|other| *other != at);
        }
        survivors
    }

    fn tie_to_l(&mut self, survivors: &[usize]) {
        // Where rounding hides whether a column is m or q, it is taken as m, and so l is used.
        const QUANTITIES: [Quantity; 8] = [
            M,
            Q,
            P,
            Deaths,
            YearsLived,
            YearsLeft,
            Expectation,
            SurvivalRatio,
        ];
        for at in self.all() {
            // A column that is headed l but has rates is not a base either.
            let is_base = survivors.contains(&at) && self.findings[at].has(shape::runs_as_l);
            if self.findings[at].is_free()
                && !is_base
                && let Some(found) = self.best_match(at, &self.as_bases(survivors), &QUANTITIES)
            {
                let base = found.base;
                self.tie(at, found);
                self.findings[base].settle(L, 1);
            }
        }
    }

    fn tie_to_q(&mut self) {
        for at in self.all() {
            let finding = &self.findings[at];
            let may_be_q = matches!(finding.hinted(), None | Some(Q | Mortality | DeathRate));
            if !finding.is_free() || !may_be_q || !finding.has(shape::runs_as_q) {
                continue;
            }
            let others = self.all().filter(|other| {
                let finding = &self.findings[*other];
                *other != at
                    && finding.hinted() != Some(L)
                    && finding.is_free()
                    && finding.scale.is_none()
            });
            let others = others
                .k_smallest_by_key(NEIGHBOURS, |other| self.distance(at, *other))
                .collect_vec();
            let matches_at = |scale: i64| {
                let base = [(at, Base::Q(&finding.figures, scale))];
                let quantities = |other: usize| match self.findings[other].hinted() {
                    Some(Deaths) => &[Deaths][..],
                    _ => &[P, M, Expectation, Deaths],
                };
                let matches = others.iter().filter_map(|other| {
                    Some((*other, self.best_match(*other, &base, quantities(*other))?))
                });
                (scale, matches.collect_vec())
            };
            let scales = finding
                .scales()
                .into_iter()
                .filter(|scale| finding.has(|values| values.greatest() <= *scale as f64));
            let agreeing = scales
                .map(matches_at)
                .filter(|(_, matches)| !matches.is_empty());
            // Agreement at two scales settles nothing.
            if let Ok((scale, matches)) = agreeing.collect_vec().into_iter().exactly_one() {
                self.findings[at].settle(Q, scale);
                for (other, found) in matches {
                    self.tie(other, found);
                }
            }
        }
    }

    fn distance(&self, one: usize, other: usize) -> (usize, usize) {
        let [left, right] = [one, other].map(|at| self.findings[at].series.column());
        (left.abs_diff(right), one.abs_diff(other))
    }

    /// Whether nothing in their headings sets two columns apart.
    pub(super) fn may_share_a_table(&self, one: usize, other: usize) -> bool {
        let [one, other] = [one, other].map(|at| self.findings[at].series);
        one.context == other.context
            && one
                .sex
                .zip(other.sex)
                .is_none_or(|(one, other)| one == other)
    }

    /// Pairs the columns that are left, the nearest first.
    fn tie_by_headings(&mut self) {
        for (quantity, base_quantity) in [(Q, L), (P, L), (M, L), (Deaths, L), (P, Q), (M, Q)] {
            let holds = |at: &usize, quantity| {
                let finding = &self.findings[*at];
                let is_named = finding.series.hint.is_some() || finding.scale.is_some();
                let own = finding.quantity().map(|own| {
                    if matches!(own, Mortality | DeathRate) {
                        Q
                    } else {
                        own
                    }
                });
                finding.is_free() && is_named && own == Some(quantity)
            };
            let lacks_one = |base: &usize| {
                self.tied_to(*base)
                    .all(|(_, other)| other.quantity() != Some(quantity))
            };
            let columns = self.all().filter(|at| holds(at, quantity)).collect_vec();
            let bases = self
                .all()
                .filter(|at| holds(at, base_quantity) && lacks_one(at))
                .collect_vec();
            let pairs =
                iproduct!(columns, bases).filter(|(at, base)| self.may_share_a_table(*at, *base));
            let mut taken = Vec::new();
            for (at, base) in pairs.sorted_by_key(|(at, base)| self.distance(*at, *base)) {
                if self.findings[at].tie.is_none() && !taken.contains(&base) {
                    taken.push(base);
                    self.tie_apart(at, base, quantity);
                }
            }
        }
    }

    fn tie_apart(&mut self, at: usize, base: usize, quantity: Quantity) {
        let stated = |finding: &Finding, quantity| {
            let stated =
                || scale::stated(finding.series, finding.values.as_ref().ok()?, quantity).ok();
            finding.scale.or_else(stated).unwrap_or(1)
        };
        let (finding, other) = (&self.findings[at], &self.findings[base]);
        let figures = match other.quantity() {
            Some(L) => Base::L(&other.figures),
            _ => Base::Q(&other.figures, stated(other, Q)),
        };
        let rough = figures
            .rough_scale(&finding.figures)
            .filter(|_| matches!(quantity, Q | M));
        let settled = finding.scale.or(rough);
        let scale = settled.unwrap_or_else(|| {
            if quantity == Deaths {
                1
            } else {
                stated(finding, quantity)
            }
        });
        let fit = figures.fit(&finding.figures, quantity, scale);
        self.findings[at].scale = settled;
        self.findings[at].tie = Some(Tie {
            base,
            fit,
            agrees: false,
        });
    }

    /// The columns that are tied to each other, directly or not.
    pub(super) fn table_of(&self, at: usize) -> Vec<usize> {
        let root = |at: usize| {
            let base = |at: &usize| Some(self.findings[*at].tie.as_ref()?.base);
            std::iter::successors(Some(at), base)
                .take(self.findings.len())
                .last()
        };
        let own = root(at);
        self.all().filter(|other| root(*other) == own).collect()
    }
}
