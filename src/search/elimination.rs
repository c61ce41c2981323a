//! Whether linear inequalities contradict each other, by Fourier–Motzkin elimination.
//!
//! Each monomial counts as an unknown of its own. A row remembers how it was made, and only the rows that
//! lead to a contradiction are made again as theorems.

use std::rc::Rc;

use itertools::Itertools;

use super::context::{Context, allowed};
use super::signs::signs_within;
use super::stop::Step;
use super::whole::is_whole;
use crate::algebra::Rational;
use crate::kernel::{Atom, Form, Kind, Signs, Term, Theorem, rules};

const MOST_UNKNOWNS: usize = 30;
const MOST_ROWS: usize = 400;

enum Origin<'k> {
    Given(Theorem<'k>),
    Sum(Vec<(Rational, Rc<Origin<'k>>)>),
    Rounded(Rc<Origin<'k>>),
}

/// A linear form that is at least zero, and above it if it is strict.
#[derive(Clone)]
struct Row<'k> {
    coefficients: Vec<Rational>,
    constant: Rational,
    is_strict: bool,
    origin: Rc<Origin<'k>>,
}

/// The facts that bear on a term.
pub(super) struct System<'k> {
    unknowns: Vec<Term<'k>>,
    are_whole: Vec<bool>,
    rows: Vec<Row<'k>>,
}

fn unknowns(term: Term<'_>) -> impl Iterator<Item = Term<'_>> {
    term.monomials()
        .map(|monomial| monomial.0)
        .filter(|monomial| !monomial.is_one())
}

impl<'k> System<'k> {
    pub(super) fn around(
        context: &Context<'_, 'k>,
        term: Term<'k>,
        depth: u8,
    ) -> Step<'k, Option<Self>> {
        let (mut reached, mut facts) = (unknowns(term).collect_vec(), Vec::new());
        let bounds = context
            .facts
            .signs
            .iter()
            .filter(|fact| allowed(&fact.1) != Signs::NONZERO);
        let mut others = bounds
            .map(|fact| (unknowns(fact.0).collect_vec(), &fact.1))
            .collect_vec();
        let mut next = 0;
        while let Some(&unknown) = reached.get(next).filter(|_| reached.len() <= MOST_UNKNOWNS) {
            let related = others.extract_if(.., |fact| fact.0.contains(&unknown));
            let mut new = related.map(|fact| fact.1.clone()).collect_vec();
            if let Some(Kind::Floor(inner)) = unknown.as_atom().map(Atom::kind)
                && let bounds = rules::floor_bounds(*inner)?
                && let Form::All(both) = bounds.conclusion().form()
            {
                new.extend(
                    both.iter()
                        .filter_map(|bound| rules::part(&bounds, *bound).ok()),
                );
            }
            let more = new
                .iter()
                .filter_map(|fact| fact.signs().ok())
                .flat_map(|fact| unknowns(fact.0));
            reached = reached.into_iter().chain(more).unique().collect();
            facts.append(&mut new);
            next += 1;
        }
        if reached.len() > MOST_UNKNOWNS {
            return Ok(None);
        }
        let are_whole: Vec<_> = reached
            .iter()
            .map(|own| is_whole(context, *own).map(|known| known.is_some()))
            .try_collect()?;
        if facts.is_empty() && are_whole.contains(&false) {
            return Ok(None);
        }
        for unknown in reached.iter().filter(|unknown| **unknown != term) {
            let is_plain = unknown
                .as_atom()
                .is_some_and(|atom| atom.as_variable().is_some());
            if !is_plain {
                facts.push(signs_within(context, *unknown, Signs::NONE, depth)?);
            }
        }
        let mut system = Self {
            unknowns: reached,
            are_whole,
            rows: Vec::new(),
        };
        system.rows = facts
            .into_iter()
            .flat_map(|fact| system.rows_of(fact))
            .collect();
        Ok((!system.rows.is_empty() || !system.are_whole.contains(&false)).then_some(system))
    }

    fn rows_of(&self, fact: Theorem<'k>) -> Vec<Row<'k>> {
        let Ok((term, signs)) = fact.signs() else {
            return Vec::new();
        };
        let mut coefficients = vec![Rational::ZERO; self.unknowns.len()];
        for (monomial, size) in term.monomials() {
            if let Some(place) = self
                .unknowns
                .iter()
                .position(|unknown| *unknown == monomial)
            {
                coefficients[place] = size.clone();
            }
        }
        let given = Row {
            coefficients,
            constant: term.constant_part(),
            is_strict: signs.within(Signs::NONZERO),
            origin: Rc::new(Origin::Given(fact)),
        };
        let ways = [(Signs::AT_LEAST_0, 1), (Signs::AT_MOST_0, -1)].into_iter();
        ways.filter(|way| signs.within(way.0))
            .map(|way| self.combined(&[(way.1.into(), &given)]))
            .collect()
    }

    /// A sum of multiples, with coprime whole coefficients. If all its unknowns are whole, the constant is rounded inward.
    fn combined(&self, multiples: &[(Rational, &Row<'k>)]) -> Row<'k> {
        let total = |part: &dyn Fn(&Row<'k>) -> Rational| {
            multiples.iter().fold(Rational::ZERO, |sum, (factor, row)| {
                &sum + &(factor * &part(row))
            })
        };
        let sums = (0..self.unknowns.len())
            .map(|place| total(&|row| row.coefficients[place].clone()))
            .collect_vec();
        let size = sums
            .iter()
            .fold(Rational::ZERO, |common, sum| common.gcd(sum));
        let scale = if size.is_zero() {
            Rational::ONE
        } else {
            &Rational::ONE / &size
        };
        let parts = multiples
            .iter()
            .map(|(factor, row)| (factor * &scale, Rc::clone(&row.origin)));
        let mut row = Row {
            coefficients: sums.iter().map(|sum| sum * &scale).collect(),
            constant: &total(&|row| row.constant.clone()) * &scale,
            is_strict: multiples.iter().any(|multiple| multiple.1.is_strict),
            origin: Rc::new(Origin::Sum(parts.collect())),
        };
        let is_whole = row
            .coefficients
            .iter()
            .zip(&self.are_whole)
            .all(|(size, whole)| *whole || size.is_zero());
        if is_whole && !size.is_zero() && (row.is_strict || !row.constant.is_integer()) {
            row.constant = if row.is_strict {
                &row.constant.ceil() - &Rational::ONE
            } else {
                row.constant.floor()
            };
            (row.is_strict, row.origin) = (false, Rc::new(Origin::Rounded(row.origin)));
        }
        row
    }

    /// A falsehood, if one follows from the system and one more fact on its unknowns.
    pub(super) fn contradicts(
        &self,
        context: &Context<'_, 'k>,
        fact: Theorem<'k>,
    ) -> Step<'k, Option<Theorem<'k>>> {
        let mut rows = [self.rows.clone(), self.rows_of(fact)].concat();
        loop {
            context
                .store()
                .spend((rows.len() * self.unknowns.len()) as u64);
            let is_false = |row: &&Row<'k>| {
                row.coefficients.iter().all(Rational::is_zero)
                    && (row.constant.is_negative() || row.is_strict && row.constant.is_zero())
            };
            if let Some(row) = rows.iter().find(is_false) {
                let falsehood = replay(context, &row.origin)?;
                return Ok((falsehood.conclusion().truth() == Some(false)).then_some(falsehood));
            }
            let signed = |place: usize, sign: i8| {
                rows.iter()
                    .filter(move |row| row.coefficients[place].sign() == sign.cmp(&0))
            };
            let used =
                (0..self.unknowns.len()).filter(|place| signed(*place, 0).count() < rows.len());
            // Whole unknowns go last, when what is left can be rounded.
            let cost = |place: &usize| {
                let pairs = signed(*place, 1).count() * signed(*place, -1).count();
                (pairs > 0 && self.are_whole[*place], pairs)
            };
            let Some(place) = used.min_by_key(cost).filter(|_| rows.len() <= MOST_ROWS) else {
                return Ok(None);
            };
            let pairs =
                signed(place, 1)
                    .cartesian_product(signed(place, -1))
                    .map(|(lower, upper)| {
                        self.combined(&[
                            (upper.coefficients[place].abs(), lower),
                            (lower.coefficients[place].clone(), upper),
                        ])
                    });
            let all = pairs.chain(signed(place, 0).cloned());
            rows = all
                .unique_by(|row| {
                    (
                        row.coefficients.clone(),
                        row.constant.clone(),
                        row.is_strict,
                    )
                })
                .collect();
        }
    }
}

fn replay<'k>(context: &Context<'_, 'k>, origin: &Origin<'k>) -> Step<'k> {
    match origin {
        Origin::Given(fact) => Ok(fact.clone()),
        Origin::Sum(parts) if parts.len() == 1 && parts[0].0.is_one() => {
            replay(context, &parts[0].1)
        }
        Origin::Sum(parts) => {
            let parts = parts
                .iter()
                .map(|(factor, part)| replay(context, part).map(|part| (factor.clone(), part)));
            Ok(rules::combination(&parts.collect::<Step<'k, Vec<_>>>()?)?)
        }
        Origin::Rounded(part) => {
            let bound = replay(context, part)?;
            let term = bound.signs()?.0;
            let whole = is_whole(context, term - context.store().number(term.constant_part()))?;
            Ok(rules::round(&bound, &|_| whole.clone())?)
        }
    }
}
