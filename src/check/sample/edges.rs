//! The list of a step's edges: the places where a formula that holds elsewhere tends to fail.

use itertools::Itertools;

use super::Sampler;
use super::solving::Unknown;
use super::switches::{ages_in, breaks_in, lengths_in};
use crate::algebra::Rational;
use crate::model::{Condition, Expr, Node, Relation, Sort, Var};

const MOST_EDGES: usize = 200;

/// A change to a sample.
pub(super) enum Move {
    Set(Unknown, Rational),
    /// The second variable takes the value of the first.
    Equate(Var, Var),
    /// One number goes just below the root of a gap, onto it or just above: −1, 0 or 1.
    Beside(Expr, i64),
    /// The sampled tables and models end so many years before an age.
    End(Expr, i64),
}

/// The changes that take a sample onto an edge.
pub(super) type Edge = Vec<Move>;

fn set(variable: &Var, value: i64) -> Move {
    Move::Set(Unknown::Variable(variable.clone()), value.into())
}

fn all_equal(variables: &[&Var]) -> Edge {
    let others = variables.iter().skip(1);
    others
        .map(|other| Move::Equate(variables[0].clone(), (*other).clone()))
        .collect()
}

fn around(gap: Expr) -> [Edge; 3] {
    [0, 1, -1].map(|side| vec![Move::Beside(gap.clone(), side)])
}

/// A strict bound on real numbers has no nearest point, and close to it sums are slow.
fn has_a_nearest_point(bound: &Condition) -> bool {
    let is_counted =
        |part: &Node| matches!(part, Node::Var(variable) if variable.sort != Sort::Real);
    bound.relation != Relation::Equal
        && (bound.relation.admits(std::cmp::Ordering::Equal)
            || bound.left.contains(is_counted)
            || bound.right.contains(is_counted))
}

impl Sampler<'_> {
    /// The likeliest come first, since the work may run out.
    pub(super) fn edges(&self, sides: [&Expr; 2]) -> Vec<Edge> {
        let [lives, terms, reals] = [Sort::Life, Sort::Term, Sort::Real].map(|sort| {
            let variables = self.needs.variables.iter();
            variables
                .filter(|variable| variable.sort == sort)
                .collect_vec()
        });
        let in_sides = |find: fn(&Expr) -> Vec<Expr>| {
            let found = sides.into_iter().flat_map(find).unique();
            found.collect_vec()
        };
        let mut edges: Vec<Edge> = Vec::new();
        for value in [0, 1] {
            edges.extend(terms.iter().map(|term| vec![set(term, value)]));
        }
        edges.extend(
            self.rates()
                .map(|rate| vec![Move::Set(Unknown::Rate, rate)]),
        );
        let alike = [&lives, &terms, &reals];
        edges.extend(alike.map(|variables| all_equal(variables)));
        if self.tables_may_end(sides) {
            let ages = in_sides(ages_in).into_iter().cartesian_product([0, 1]);
            edges.extend(ages.map(|(age, early)| vec![Move::End(age, early)]));
            if let [first, _, ..] = lives[..] {
                let mut together = all_equal(&lives);
                together.push(Move::End(first.into(), 0));
                edges.push(together);
            }
        }
        edges.extend(in_sides(breaks_in).into_iter().flat_map(around));
        // A lone variable has had its turn.
        let lengths = in_sides(lengths_in).into_iter();
        for length in lengths.filter(|length| !matches!(**length, Node::Var(_) | Node::Number(_))) {
            edges.extend([0, -1].map(|less| vec![Move::Beside(length.shifted(less), 0)]));
        }
        let first_age = self.needs.ages.map_or(0, |ages| ages.0);
        edges.extend(lives.iter().map(|life| vec![set(life, first_age)]));
        for value in [0, 1, -1] {
            edges.extend(reals.iter().map(|real| vec![set(real, value)]));
        }
        for value in [0, 1] {
            edges.push(terms.iter().map(|term| set(term, value)).collect());
        }
        let bounds = self.setting.assumptions.iter();
        let bounds = bounds.filter(|bound| has_a_nearest_point(bound));
        edges.extend(bounds.flat_map(|bound| around(bound.left.clone() - bound.right.clone())));
        edges.push(all_equal(&self.needs.variables.iter().collect_vec()));
        let pairs = alike.into_iter().flat_map(|variables| {
            let firsts = variables.iter().enumerate();
            firsts.flat_map(|(at, first)| {
                variables[at + 1..]
                    .iter()
                    .map(|second| all_equal(&[first, second]))
            })
        });
        let edges = edges.into_iter().chain(pairs);
        edges
            .filter(|edge| !edge.is_empty())
            .take(MOST_EDGES)
            .collect()
    }

    /// Zero and a negative one. A table without an end bears only a slight one.
    fn rates(&self) -> impl Iterator<Item = Rational> {
        let may_be_endless = self.needs.has_real_tables || self.needs.has_calculus;
        let negative = Rational::new(-1, if may_be_endless { 100 } else { 5 });
        let is_open = self.needs.rate;
        [Rational::ZERO, negative]
            .into_iter()
            .filter(move |_| is_open)
    }

    /// An unnamed table is as smooth as a derivative needs, which it would not be at its end.
    fn tables_may_end(&self, sides: [&Expr; 2]) -> bool {
        let is_differentiated =
            |side: &&Expr| side.contains(|part| matches!(part, Node::Diff { .. }));
        let is_sampled = !(self.needs.tables.is_empty() && self.needs.models.is_empty());
        let is_smooth = self.smooth && self.setting.fractional.is_none();
        is_sampled && !(is_smooth && sides.iter().any(is_differentiated))
    }
}
