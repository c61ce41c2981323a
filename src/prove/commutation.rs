//! Short closed forms, as a textbook would print them. Nothing here is trusted: a result is proved before it is shown.

use std::cell::RefCell;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::Goal;
use super::antidifference::monomial_of;
use super::atom::{Apply, Atom, Unknown};
use super::engine::{Engine, Insight, MOST_RESTARTS, Normal, Stop, number, restarting};
use super::readable::{Writer, size};
use crate::algebra::{Budget, Fraction, Monomial, Polynomial, Rational, Symbol};
use crate::model::{Calculus, Column, Expr, Interest, Node, Setting};

const COLLECTING_BUDGET: u64 = 500_000;

/// Each column with the one that it is the sum of.
const SUMS: [(Column, Column); 4] = [
    (Column::N, Column::D),
    (Column::S, Column::N),
    (Column::M, Column::C),
    (Column::R, Column::M),
];
/// `v·X = X + higher - lower`, from `M = D - d·N` and `R = N - d·S`.
const DISCOUNTED: [(Column, Column, Column); 2] = [
    (Column::N, Column::M, Column::D),
    (Column::S, Column::R, Column::N),
];

/// The expression in commutation functions, or why it has no such form.
pub(crate) fn in_commutation(expression: &Expr, setting: &Setting) -> Result<Expr, &'static str> {
    let engine = Engine::new(setting, Insight::default(), 10 * Goal::BUDGET);
    let forms = || {
        engine.enter(&[])?;
        // The first pass learns which terms are whole.
        let whole = engine.tidied(
            &engine
                .normal(expression)
                .and_then(|_| engine.normal(expression))?,
        )?;
        let by_parts = engine.written_out(expression)?;
        Ok(if size(&by_parts) < size(&whole) {
            by_parts
        } else {
            whole
        })
    };
    restarting(MOST_RESTARTS, forms).map_err(|stop| match stop {
        Stop::Split(_) | Stop::SplitZero(_) => {
            "its form depends on the order of its terms; assume one, such as `n <= m`"
        }
        Stop::Unsupported(why) => why,
        Stop::Undefined | Stop::Extinct => "it is undefined",
        Stop::Budget | Stop::Restart => "it outgrows the work budget",
    })
}

impl Engine<'_> {
    /// The expression with each actuarial function replaced by its own closed form.
    pub(super) fn written_out(&self, expression: &Expr) -> Normal<Expr> {
        match &**expression {
            Node::Value(_) | Node::State(_) | Node::Series(_) | Node::Diff { .. } => {
                self.tidied(&self.normal(expression)?)
            }
            Node::Defined { body, .. } => self.written_out(body),
            Node::At { rate, body } => Ok(Node::At {
                rate: rate.clone(),
                body: self.at_force(self.atom(Atom::Delta), || self.written_out(body))?,
            }
            .into()),
            _ => {
                let mut failure = None;
                let mapped = expression.map(&mut |part| {
                    self.written_out(part)
                        .map_err(|stop| failure = Some(stop))
                        .unwrap_or_else(|()| part.clone())
                });
                failure.map_or(Ok(mapped), Err)
            }
        }
    }

    fn column(&self, column: Column, lives: &[Apply], later: i64) -> Normal {
        let aged = lives.iter().map(|life| {
            let mut life = life.clone();
            life.arguments
                .last_mut()
                .into_iter()
                .try_for_each(|age| self.offset(age, later).map(|older| *age = older))?;
            Ok(life)
        });
        Ok(self.atom(Atom::Commutation(column, aged.collect::<Normal<_>>()?)))
    }

    fn plain_lives(&self, monomial: &Monomial, sign: i32) -> Vec<Apply> {
        let lives = monomial
            .factors()
            .iter()
            .filter(|factor| factor.1 * sign > 0)
            .filter_map(|(symbol, power)| match &self.entry(*symbol).atom {
                Atom::Apply(apply)
                    if matches!(apply.function, Unknown::Living(_))
                        && apply.orders.iter().all(|order| *order == 0) =>
                {
                    Some(vec![apply.clone(); power.unsigned_abs() as usize])
                }
                _ => None,
            });
        lives
            .flatten()
            .sorted_by_cached_key(|life| {
                self.readable(&life.arguments[life.arguments.len() - 1])
                    .map(|age| age.to_string())
                    .ok()
            })
            .collect()
    }

    /// `v` to the minus mean age: what turns a commutation function back into survivors.
    fn undiscounted(&self, lives: &[Apply]) -> Normal {
        let ages = lives
            .iter()
            .filter_map(|life| life.arguments.last())
            .map(|age| Ok(age.scaled(&Rational::new(-1, lives.len() as i64))));
        self.discount(&self.total(ages)?)
    }

    /// A tail of `v^k·l…l` or of `k·v^k·l…l`, in N and S.
    fn tail_in_columns(&self, symbol: Symbol) -> Normal {
        let Atom::Tail { binder, .. } = &self.entry(symbol).atom else {
            return Ok(Fraction::symbol(symbol));
        };
        let monomial = monomial_of(&binder.body);
        let moving = self.plain_lives(&monomial, 1);
        let survivors = self.product(
            moving
                .iter()
                .map(|life| Ok(self.atom(Atom::Apply(life.clone())))),
        )?;
        let weight = self.div(
            &binder.body,
            &self.mul(&survivors, &self.discount(&Fraction::symbol(binder.index))?)?,
        )?;
        let steps_by_1 = self
            .anchors(&survivors, binder.index)?
            .iter()
            .all(|anchor| anchor.slope == number(1));
        if binder.calculus != Calculus::Sum
            || moving.is_empty()
            || !steps_by_1
            || (weight != number(1) && weight != Fraction::symbol(binder.index))
        {
            return Ok(Fraction::symbol(symbol));
        }
        let lives = self.plain_lives(
            &monomial_of(&self.substitute(&survivors, binder.index, &Fraction::zero())?),
            1,
        );
        let column = if weight == number(1) {
            self.column(Column::N, &lives, 0)?
        } else {
            self.column(Column::S, &lives, 1)?
        };
        self.mul(&column, &self.undiscounted(&lives)?)
    }

    /// Writes each product of `l` as the D of lives that stand together in some N, and the others singly.
    fn survivors_in_columns(&self, sum: &Polynomial, families: &BTreeSet<Vec<Fraction>>) -> Normal {
        self.total(sum.terms().iter().map(|(monomial, coefficient)| {
            let mut term = Fraction::from(Polynomial::term(monomial.clone(), coefficient.clone()));
            for sign in [1, -1] {
                let mut lives = self.plain_lives(monomial, sign);
                while !lives.is_empty() {
                    let groups = (2..=lives.len().min(8))
                        .rev()
                        .flat_map(|count| (0..lives.len().min(10)).combinations(count));
                    let members = |places: &Vec<usize>| {
                        places
                            .iter()
                            .map(|place| lives[*place].clone())
                            .collect_vec()
                    };
                    let places = groups
                        .into_iter()
                        .find(|places| {
                            self.gaps(&members(places))
                                .is_ok_and(|gaps| families.contains(&gaps))
                        })
                        .unwrap_or(vec![0]);
                    let group = members(&places);
                    let survivors = self.product(
                        group
                            .iter()
                            .map(|life| Ok(self.atom(Atom::Apply(life.clone())))),
                    )?;
                    let change = self.div(
                        &self.mul(
                            &self.column(Column::D, &group, 0)?,
                            &self.undiscounted(&group)?,
                        )?,
                        &survivors,
                    )?;
                    term = self.mul(&term, &self.powi(&change, sign.into())?)?;
                    places
                        .iter()
                        .rev()
                        .for_each(|place| drop(lives.remove(*place)));
                }
            }
            Ok(term)
        }))
    }

    fn gaps(&self, lives: &[Apply]) -> Normal<Vec<Fraction>> {
        lives
            .iter()
            .filter_map(|life| life.arguments.last())
            .array_windows()
            .map(|[first, next]| self.sub(next, first))
            .collect()
    }

    /// The ways of rewriting one column by its neighbours.
    fn moves(&self, symbol: Symbol) -> Normal<Vec<Fraction>> {
        let Atom::Commutation(column, lives) = &self.entry(symbol).atom else {
            return Ok(Vec::new());
        };
        let at = |column, later| self.column(column, lives, later);
        let mut moves = Vec::new();
        for (total, part) in SUMS {
            if *column == total {
                moves.extend([
                    self.add(&at(total, 1)?, &at(part, 0)?)?,
                    self.sub(&at(total, -1)?, &at(part, -1)?)?,
                ]);
            }
            if *column == part {
                moves.push(self.sub(&at(total, 0)?, &at(total, 1)?)?);
            }
        }
        Ok(moves)
    }

    /// Takes one factor `v` out of each term that has it beside a column, by bringing in C, M and R.
    fn without_discount(&self, sum: &Polynomial, v: &Monomial) -> Normal<Polynomial> {
        let lowest = |symbol| {
            sum.terms()
                .iter()
                .map(|term| term.0.exponent(symbol) * v.exponent(symbol).signum())
                .min()
                .unwrap_or(0)
        };
        let terms = sum.terms().iter().map(|(monomial, coefficient)| {
            let term = Fraction::from(Polynomial::term(monomial.clone(), coefficient.clone()));
            let has_v = v.factors().iter().all(|(symbol, power)| {
                monomial.exponent(*symbol) * power.signum() - lowest(*symbol) >= power.abs()
            });
            for &(symbol, _) in monomial
                .factors()
                .iter()
                .filter(|factor| factor.1 > 0 && has_v)
            {
                let Atom::Commutation(column, lives) = &self.entry(symbol).atom else {
                    continue;
                };
                let at = |column, later| self.column(column, lives, later);
                let discounted = match DISCOUNTED.iter().find(|rule| rule.0 == *column) {
                    Some((own, higher, lower)) => {
                        self.sub(&self.add(&at(*own, 0)?, &at(*higher, 0)?)?, &at(*lower, 0)?)?
                    }
                    None if *column == Column::D => {
                        self.add(&at(Column::C, 0)?, &at(Column::D, 1)?)?
                    }
                    None => continue,
                };
                return self.mul(
                    &self.div(&term, &v.times(&Monomial::power(symbol, 1)).into())?,
                    &discounted,
                );
            }
            Ok(term)
        });
        Ok(self.total(terms)?.numerator().clone())
    }

    /// Climbs down to a form with few terms, looking two moves ahead.
    fn shortened(&self, sum: &Polynomial) -> Normal<Polynomial> {
        const MOST_TERMS: usize = 150;
        let v = self.discount(&number(1))?;
        let cost = |sum: &Polynomial| {
            sum.split_content()
                .2
                .terms()
                .iter()
                .map(|term| 4 + term.0.factors().len())
                .sum::<usize>()
        };
        let neighbours = |sum: &Polynomial| {
            let mut found = Vec::new();
            for symbol in sum
                .symbols()
                .unique()
                .filter(|symbol| sum.terms().iter().all(|term| term.0.exponent(*symbol) >= 0))
            {
                for image in self.moves(symbol)? {
                    found.push(
                        self.substitute(&sum.clone().into(), symbol, &image)?
                            .numerator()
                            .clone(),
                    );
                }
            }
            Ok::<_, Stop>(found)
        };
        let descend = |mut best: Polynomial| {
            while best.terms().len() > 1 && best.terms().len() <= MOST_TERMS {
                let mut near = neighbours(&best)?;
                if near.iter().all(|other| cost(other) >= cost(&best)) && best.terms().len() <= 12 {
                    near = near
                        .iter()
                        .map(&neighbours)
                        .flatten_ok()
                        .collect::<Normal<_>>()?;
                }
                match near
                    .into_iter()
                    .min_by_key(cost)
                    .filter(|other| cost(other) < cost(&best))
                {
                    Some(better) => best = better,
                    None => break,
                }
            }
            Ok::<_, Stop>(best)
        };
        let plain = descend(sum.clone())?;
        let mut starts = vec![plain.clone()];
        if v.as_constant().is_none() && v.numerator().terms().len() == 1 {
            for start in [sum, &plain] {
                let once = self.without_discount(start, &monomial_of(&v))?;
                starts.extend([
                    descend(self.without_discount(&once, &monomial_of(&v))?)?,
                    descend(once)?,
                ]);
            }
        }
        Ok(starts.into_iter().min_by_key(cost).unwrap_or(plain))
    }

    /// The shortest form that was found for a value.
    pub(super) fn tidied(&self, value: &Fraction) -> Normal<Expr> {
        let with_tails = self.mapped(value, &|_| true, &|symbol| self.tail_in_columns(symbol))?;
        let families = with_tails
            .symbols()
            .filter_map(|symbol| match &self.entry(symbol).atom {
                Atom::Commutation(_, lives) => self.gaps(lives).ok(),
                _ => None,
            });
        let families: BTreeSet<_> = families.collect();
        let converted = |sum: &Polynomial| {
            Ok::<_, Stop>(
                self.survivors_in_columns(sum, &families)?
                    .numerator()
                    .clone(),
            )
        };
        // Terms over different survivors are different annuities, and are shortened apart.
        let divisor = |term: &&(Monomial, Rational)| {
            term.0
                .split(|symbol| {
                    term.0.exponent(symbol) < 0
                        && matches!(self.entry(symbol).atom, Atom::Commutation(..))
                })
                .0
        };
        let above = converted(with_tails.numerator())?;
        let below = with_tails
            .denominator()
            .map(|(factor, power)| Ok((self.shortened(&converted(factor)?)?, power)))
            .collect::<Normal<Vec<_>>>()?;
        let groups = above
            .terms()
            .iter()
            .into_group_map_by(divisor)
            .into_iter()
            .sorted_by_key(|group| (self.plain_count(&group.0), group.0.clone()));
        let groups = groups
            .map(|group| self.shortened(&group.1.into_iter().cloned().collect()))
            .collect::<Normal<Vec<_>>>()?;
        let apart = groups
            .iter()
            .map(|group| self.writing(|writer| writer.quotient(group, &below)))
            .map_ok(|part| match &*part {
                Node::Sum(terms) => terms.clone(),
                _ => vec![(false, part)],
            });
        let mut forms = vec![Expr::sum(apart.flatten_ok().collect::<Normal<_>>()?)];
        let (common, content, rest) = above.split_content();
        let together = self.shortened(&rest)?.times_term(&common, &content);
        forms.push(self.writing(|writer| writer.quotient(&together, &below))?);
        if families.is_empty() {
            forms.push(self.readable(value)?);
        }
        let forms = forms.into_iter().flat_map(|form| [collected(&form), form]);
        Ok(forms.rev().min_by_key(size).unwrap_or_else(|| 0.into()))
    }

    fn plain_count(&self, monomial: &Monomial) -> usize {
        monomial
            .factors()
            .iter()
            .map(|factor| {
                if let Atom::Commutation(_, lives) = &self.entry(factor.0).atom {
                    lives.len()
                } else {
                    0
                }
            })
            .sum()
    }
}

/// The expression with like terms collected, taking its functions as unknowns, if that is shorter.
pub(crate) fn collected(expression: &Expr) -> Expr {
    let rates = [Interest::V, Interest::D, Interest::I];
    let forms = rates.into_iter().filter_map(|rate| {
        Collector {
            rate,
            leaves: RefCell::default(),
            budget: Budget::new(COLLECTING_BUDGET),
        }
        .forms(expression)
        .ok()
    });
    [expression.clone()]
        .into_iter()
        .chain(forms.flatten())
        .min_by_key(size)
        .unwrap_or_else(|| expression.clone())
}

struct Collector {
    /// The one of `v`, `d` and `i` that the other two are written in.
    rate: Interest,
    leaves: RefCell<Vec<Expr>>,
    budget: Budget,
}

impl Collector {
    fn forms(&self, expression: &Expr) -> Normal<[Expr; 2]> {
        let value = self.value(expression)?;
        let leaves = self.leaves.borrow();
        let is_scalar = |symbol: Symbol| {
            !leaves[symbol as usize]
                .contains(|node| matches!(node, Node::Value(_) | Node::Series(_) | Node::State(_)))
        };
        let factors = |monomial: &Monomial| {
            let factors = monomial
                .factors()
                .iter()
                .sorted_by_key(|factor| !is_scalar(factor.0));
            Ok(factors
                .map(|&(symbol, power)| {
                    (
                        power < 0,
                        leaves[symbol as usize]
                            .clone()
                            .pow(i64::from(power.abs()).into()),
                    )
                })
                .collect())
        };
        let order = |monomial: &Monomial| {
            monomial
                .factors()
                .iter()
                .sorted_by_key(|factor| is_scalar(factor.0))
                .map(|factor| (0, format!("{:09}", factor.0)))
                .collect()
        };
        let writer = Writer {
            factors: &factors,
            order: &order,
        };
        let below = value
            .denominator()
            .map(|(factor, power)| (factor.clone(), power))
            .collect_vec();
        let quotient = writer.quotient(value.numerator(), &below)?;
        Ok([
            if below.is_empty() {
                writer.polynomial(value.numerator())?
            } else {
                quotient.clone()
            },
            quotient,
        ])
    }

    fn inverse(&self, value: &Fraction) -> Normal {
        value.inverse([], &self.budget)?.ok_or(Stop::Undefined)
    }

    fn value(&self, expression: &Expr) -> Normal {
        let (one, [i, v, d]) = (
            || Expr::from(1),
            [Interest::I, Interest::V, Interest::D].map(Expr::from),
        );
        match &**expression {
            Node::Number(literal) => Ok(literal.value.clone().into()),
            Node::Defined { body, .. } => self.value(body),
            Node::Sum(terms) => {
                let terms = terms.iter().map(|(negated, term)| {
                    self.value(term)
                        .map(|term| if *negated { term.negated() } else { term })
                });
                Ok(Fraction::sum(
                    &terms.collect::<Normal<Vec<_>>>()?,
                    &self.budget,
                )?)
            }
            Node::Product(factors) => {
                factors
                    .iter()
                    .try_fold(Fraction::one(), |product, (divides, factor)| {
                        let factor = self.value(factor)?;
                        Ok(product.times(
                            &if *divides {
                                self.inverse(&factor)?
                            } else {
                                factor
                            },
                            &self.budget,
                        )?)
                    })
            }
            Node::Power(base, exponent)
                if let Some(power @ 0..20) =
                    exponent.as_rational().and_then(|power| power.to_i64()) =>
            {
                Ok(self.value(base)?.pow(power as u32, &self.budget)?)
            }
            Node::Interest(rate) if *rate != self.rate && *rate != Interest::Delta => {
                self.value(&match (*rate, self.rate) {
                    (Interest::V, Interest::D) => one() - d,
                    (Interest::V, _) => one() / (one() + i),
                    (Interest::D, _) => one() - v,
                    _ => one() / v - one(),
                })
            }
            _ => {
                let mut leaves = self.leaves.borrow_mut();
                let place = leaves
                    .iter()
                    .position(|leaf| leaf == expression)
                    .unwrap_or(leaves.len());
                if place == leaves.len() {
                    leaves.push(expression.clone());
                }
                Ok(Fraction::symbol(place as Symbol))
            }
        }
    }
}
