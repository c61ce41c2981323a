//! A determinant, written out as its sum of products.

use std::collections::HashMap;

use super::nodes::product;
use crate::syntax::expression::{Parsed, whole};
use crate::syntax::{Kind, Node, Span};

const MOST_ROWS: usize = 64;
const MOST_WORK: usize = 200_000;

/// A product of cells, each by its column, with whether it is subtracted.
type Term = (bool, Vec<usize>);

fn is_number(cell: &Node, number: i64) -> bool {
    matches!(&cell.kind, Kind::Number(literal) if literal.value.to_i64() == Some(number))
}

pub(super) fn expanded(rows: &[Vec<Node>], span: Span) -> Parsed<Node> {
    if rows.is_empty() || rows.iter().any(|row| row.len() != rows.len()) {
        return Err(span.error("this determinant is not square"));
    }
    let too_large = || span.error("this determinant is past the limit of what can be written out");
    let mut work = (rows.len() <= MOST_ROWS)
        .then_some(MOST_WORK)
        .ok_or_else(too_large)?;
    let terms = terms(rows, 0, &mut HashMap::new(), &mut work).ok_or_else(too_large)?;
    let written = terms.into_iter().map(|(is_negative, columns)| {
        let cells = columns
            .iter()
            .rev()
            .zip(rows)
            .map(|(column, row)| &row[*column]);
        let factors = cells.filter(|cell| !is_number(cell, 1)).cloned();
        (
            is_negative,
            product(
                [whole(1, span)]
                    .into_iter()
                    .chain(factors)
                    .map(|factor| (false, factor))
                    .collect(),
                span,
            ),
        )
    });
    Ok(Node {
        span,
        kind: Kind::Sum(
            [(false, whole(0, span))]
                .into_iter()
                .chain(written)
                .collect(),
        ),
    })
}

/// The terms without a zero of the minor whose columns are not `taken`. Each lists its last row first.
fn terms(
    rows: &[Vec<Node>],
    taken: u64,
    known: &mut HashMap<u64, Vec<Term>>,
    work: &mut usize,
) -> Option<Vec<Term>> {
    let Some(row) = rows.get(taken.count_ones() as usize) else {
        return Some(vec![(false, Vec::new())]);
    };
    if let Some(terms) = known.get(&taken) {
        return Some(terms.clone());
    }
    let mut all = Vec::new();
    let free = (0..row.len()).filter(|column| taken & 1 << column == 0);
    for (place, column) in free
        .enumerate()
        .filter(|(_, column)| !is_number(&row[*column], 0))
    {
        let minor = terms(rows, taken | 1 << column, known, work)?;
        *work = work.checked_sub(1 + minor.len())?;
        all.extend(minor.into_iter().map(|(is_negative, columns)| {
            (
                is_negative != (place % 2 == 1),
                [columns, vec![column]].concat(),
            )
        }));
    }
    known.insert(taken, all.clone());
    Some(all)
}
