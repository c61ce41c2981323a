//! What the columns of a sheet hold, and the life tables that they give.

mod evidence;
mod finding;
mod fit;
mod reading;
mod scale;
mod select;
mod shape;
mod standing;
mod values;

use std::cell::LazyCell;
use std::collections::HashSet;
use std::rc::Rc;

use itertools::Itertools;

use super::choice::Candidate;
use super::layout::Series;
use evidence::Evidence;

/// Each column is compared with each l, so the work grows with the square of this.
const MOST_COMPARED: usize = 500;

/// One for each series. Numbers are read only for the tables that a selection leaves.
pub(super) fn candidates<'s>(all: &'s [Series]) -> Vec<Candidate<'s>> {
    // Where nothing names the quantities, any key may be what does.
    let named = all.iter().filter(|series| series.has_named_quantity);
    let named: HashSet<usize> = named.map(|series| series.source.block).collect();
    let pools = all.iter().enumerate().into_group_map_by(|(_, series)| {
        let block = series.source.block;
        (
            block,
            &series.label.year,
            named.contains(&block).then_some(&series.context),
        )
    });
    let mut candidates = Vec::new();
    for pool in pools.values().flat_map(|pool| pool.chunks(MOST_COMPARED)) {
        let members = pool.iter().map(|member| member.1).collect_vec();
        let evidence = Rc::new(LazyCell::new(move || Evidence::weigh(members.into_iter())));
        for (at, (order, series)) in pool.iter().enumerate() {
            let (judged, read) = (Rc::clone(&evidence), Rc::clone(&evidence));
            let candidate = Candidate {
                label: series.label.clone(),
                standing: Box::new(move || judged.standing(at)),
                read: Box::new(move |account| reading::read(&read, at, account)),
            };
            candidates.push((*order, candidate));
        }
    }
    candidates.sort_by_key(|candidate| candidate.0);
    candidates
        .into_iter()
        .map(|candidate| candidate.1)
        .collect()
}
