//! Solving a table of benefits, and checking the solution.

use std::borrow::Cow;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::amounts::map_numerators;
use super::{Amounts, Benefits, Coefficient, Group, by_count, by_group};
use crate::algebra::{Polynomial, SparseMatrix};
use crate::{Error, Progress};

const MOST_BY_DETERMINANT: usize = 12;
const MOST_COUNTS_BY_DETERMINANT: usize = 200;

/// How the system of equations is solved. All methods give the same factors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The inclusion–exclusion formula, as a fast transform.
    #[default]
    Inversion,
    /// Successive substitution, from the smallest groups up.
    Substitution,
    /// Cramer's rule, expanded along the column of benefits.
    Determinant,
}

/// What a benefit depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// Who is alive, and the order in which the others died.
    ByOrder,
    /// Who is alive.
    ByComposition,
    /// How many are alive.
    ByCount,
    /// Nothing, until the last death.
    Constant,
}

/// Benefits as a sum of joint-life annuities. It has been substituted back into its system.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub(crate) benefits: Benefits,
    pub(crate) method: Method,
    pub(crate) class: Class,
    /// The factors by group, unless the benefits were given by count.
    pub(crate) by_group: Option<Amounts>,
    /// The benefits and the factors by size of group, if they are symmetric.
    pub(crate) by_count: Option<(Amounts, Amounts)>,
    /// The lives of the one factor that was asked for. The columns above then cover only these lives.
    pub(crate) only: Option<Vec<usize>>,
}

impl Benefits {
    /// Finds the factor of every joint-life annuity.
    pub fn derive(self, method: Method, progress: &dyn Progress) -> Result<Derivation, Error> {
        self.solve(method, None, progress)
    }

    /// Finds the factor of one joint-life annuity, such as that on `1:2`.
    pub fn derive_factor(
        self,
        group: &str,
        method: Method,
        progress: &dyn Progress,
    ) -> Result<Derivation, Error> {
        if self.orders.is_some() {
            return Err(Error::Request("where the order of deaths matters, a factor has no meaning without the corrections; leave out --factor".into()));
        }
        let members = self.members_of(group)?;
        self.solve(method, Some(members), progress)
    }

    fn solve(
        self,
        method: Method,
        only: Option<Vec<usize>>,
        progress: &dyn Progress,
    ) -> Result<Derivation, Error> {
        let symmetric = self.symmetric_column().filter(|_| self.orders.is_none());
        let class = match &symmetric {
            None if self.orders.is_some() => Class::ByOrder,
            None => Class::ByComposition,
            Some(column) if (1..column.len()).all(|size| column.are_equal(1, size)) => {
                Class::Constant
            }
            Some(_) => Class::ByCount,
        };
        // A factor depends only on the benefits of the parts of its group.
        let lives = only.as_ref().map_or(self.lives.len(), Vec::len);
        let solver = Solver {
            method,
            lives,
            last_only: only.is_some(),
            progress,
        };
        let by_group = (!self.by_count)
            .then(|| solver.groups(&self.restricted(only.as_deref())))
            .transpose()?;
        let by_count = symmetric.map(|column| column.select(0..=lives));
        let by_count = by_count
            .map(|column| solver.counts(&column).map(|factors| (column, factors)))
            .transpose()?;
        Ok(Derivation {
            benefits: self,
            method,
            class,
            by_group,
            by_count,
            only,
        })
    }

    /// The column of benefits for the groups within some of the lives, or within all.
    fn restricted(&self, members: Option<&[usize]>) -> Cow<'_, Amounts> {
        match members {
            None => Cow::Borrowed(&self.amounts),
            Some(members) if self.by_count => Cow::Owned(self.amounts.select(0..=members.len())),
            Some(members) => Cow::Owned(
                self.amounts
                    .select(Group::of(members.iter().copied()).parts().map(Group::index)),
            ),
        }
    }

    fn symmetric_column(&self) -> Option<Amounts> {
        if self.by_count {
            return Some(self.amounts.clone());
        }
        let first_of_size = |size| Group::everyone(size).index();
        let mut groups = 0..self.amounts.len();
        let symmetric = groups.all(|index| {
            self.amounts
                .are_equal(index, first_of_size(index.count_ones() as usize))
        });
        symmetric.then(|| {
            self.amounts
                .select((0..=self.lives.len()).map(first_of_size))
        })
    }
}

struct Solver<'a> {
    method: Method,
    lives: usize,
    last_only: bool,
    progress: &'a dyn Progress,
}

impl Solver<'_> {
    fn groups(&self, benefits: &Amounts) -> Result<Amounts, Error> {
        let inverted = || {
            map_numerators!(benefits, |values| by_group::by_inversion(
                values,
                self.progress
            ))
        };
        let factors = match self.method {
            Method::Inversion => inverted(),
            Method::Substitution => {
                map_numerators!(benefits, |values| by_group::by_substitution(
                    values,
                    self.progress
                ))
            }
            Method::Determinant => {
                self.within_limit(MOST_BY_DETERMINANT)?;
                self.by_cramers_rule(&by_group::system_matrix(self.lives), benefits, inverted)
            }
        };
        confirm(
            &map_numerators!(factors, |values| by_group::substituted(
                values,
                self.progress
            )),
            benefits,
        )?;
        Ok(factors)
    }

    fn counts(&self, benefits: &Amounts) -> Result<Amounts, Error> {
        let inverted = || {
            map_numerators!(benefits, |values| by_count::by_inversion(
                values,
                self.progress
            ))
        };
        let factors = match self.method {
            Method::Inversion => inverted(),
            Method::Substitution => {
                map_numerators!(benefits, |values| by_count::by_substitution(
                    values,
                    self.progress
                ))
            }
            Method::Determinant => {
                self.within_limit(MOST_COUNTS_BY_DETERMINANT)?;
                self.by_cramers_rule(&by_count::system_matrix(self.lives), benefits, inverted)
            }
        };
        confirm(
            &map_numerators!(factors, |values| by_count::substituted(values)),
            benefits,
        )?;
        Ok(factors)
    }

    fn within_limit(&self, most: usize) -> Result<(), Error> {
        let refusal =
            format!("the determinant method has a limit of {most} lives; use --method inversion");
        if self.lives > most {
            Err(Error::Limit(refusal))
        } else {
            Ok(())
        }
    }

    /// The matrix is unit triangular, so the determinant under the fraction line is 1. When one
    /// factor is wanted, `others` supplies the rest of its equation for the check.
    fn by_cramers_rule(
        &self,
        matrix: &SparseMatrix,
        benefits: &Amounts,
        others: impl Fn() -> Amounts,
    ) -> Amounts {
        let column = &benefits.polynomials()[1..];
        if self.last_only {
            let mut factors = others().into_polynomials();
            factors[column.len()] = matrix.determinant_with_column(column.len() - 1, column);
            return benefits.with_polynomials(factors);
        }
        let (next, workers) = (
            AtomicUsize::new(0),
            std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
        );
        let work = || {
            let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let solved = claimed.take_while(|at| *at < column.len()).map(|at| {
                self.progress
                    .report("expanding determinants", at, column.len());
                (at, matrix.determinant_with_column(at, column))
            });
            solved.collect::<Vec<_>>()
        };
        let mut factors = vec![Polynomial::zero(); column.len() + 1];
        std::thread::scope(|scope| {
            for worker in (0..workers).map(|_| scope.spawn(work)).collect::<Vec<_>>() {
                let solved = worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                solved
                    .into_iter()
                    .for_each(|(at, factor)| factors[at + 1] = factor);
            }
        });
        benefits.with_polynomials(factors)
    }
}

fn confirm(substituted: &Amounts, benefits: &Amounts) -> Result<(), Error> {
    if substituted == benefits {
        Ok(())
    } else {
        Err(Error::Internal(
            "the factors do not solve the system".into(),
        ))
    }
}

impl Derivation {
    /// What the benefit depends on.
    pub fn class(&self) -> Class {
        self.class
    }

    /// The names of the lives, in order.
    pub fn lives(&self) -> &[String] {
        &self.benefits.lives
    }

    /// The places of the lives that the columns of factors cover.
    pub(crate) fn solved_places(&self) -> impl Iterator<Item = usize> {
        (0..self.lives().len()).filter(|life| {
            self.only
                .as_ref()
                .is_none_or(|members| members.contains(life))
        })
    }

    pub(crate) fn solved_lives(&self) -> Vec<&str> {
        self.solved_places()
            .map(|life| self.lives()[life].as_str())
            .collect()
    }

    /// The benefits that belong to [`Self::factors`].
    pub(crate) fn solved_benefits(&self) -> Cow<'_, Amounts> {
        self.benefits.restricted(self.only.as_deref())
    }

    /// The factors that are not zero, by size of group and then in dictionary order.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (Group, Coefficient<'_>)> {
        let mut groups = Group::all(self.lives().len());
        let batches = std::iter::from_fn(move || {
            let batch: Vec<Group> = groups.by_ref().take(256).collect();
            let factors = self
                .factors()
                .get_many(batch.iter().map(|group| self.benefits.index_of(*group)));
            (!batch.is_empty()).then(|| batch.into_iter().zip(factors))
        });
        batches.flatten().filter(|(_, factor)| !factor.is_zero())
    }

    /// The factors in the form that the benefits were given in.
    pub(crate) fn factors(&self) -> &Amounts {
        let by_count = self.by_count.as_ref().map(|(_, factors)| factors);
        self.by_group
            .as_ref()
            .or(by_count)
            .expect("benefits given by count are symmetric")
    }
}
