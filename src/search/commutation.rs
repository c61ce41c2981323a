//! Short closed forms in commutation functions, as a textbook would print them. A result is proved before it is shown.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::attempts::{Plan, in_general};
use super::collecting::collected;
use super::context::{Context, Tactics};
use super::kernels::signed_powers;
use super::last_age::is_living;
use super::readable::Reader;
use super::stop::Obstacle;
use super::writer::size;
use crate::algebra::{Monomial, Polynomial, Rational, Symbol};
use crate::definitions::{Goal, Reading};
use crate::kernel::{Apply, Atom, Calculus, Kind, Term};
use crate::model::{Column, Expr, Node, Setting};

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
pub(crate) fn in_commutation(expression: &Expr, setting: &Setting) -> Result<Expr, Obstacle> {
    let whole = as_a_whole(expression, setting)?;
    let is_one_function = matches!(**expression, Node::Value(_));
    let by_parts = (!is_one_function)
        .then(|| written_out(expression, setting).ok())
        .flatten();
    Ok(by_parts
        .filter(|by_parts| size(by_parts) < size(&whole))
        .unwrap_or(whole))
}

fn as_a_whole(expression: &Expr, setting: &Setting) -> Result<Expr, Obstacle> {
    let zero = 0.into();
    let goal = Goal {
        budget: 10 * Goal::BUDGET,
        ..Goal::new(expression, &zero, setting)
    };
    let plan = Plan {
        reading: Reading::Flows,
        tactics: vec![Tactics::default()],
    };
    in_general(&goal, &plan, |context, value| {
        let form = Columns {
            context,
            reader: Reader::new(context),
        }
        .tidied(value);
        if context.store().is_spent() {
            Err(Obstacle::Budget.into())
        } else {
            Ok(form)
        }
    })
}

/// The expression with each actuarial function replaced by its own closed form.
fn written_out(expression: &Expr, setting: &Setting) -> Result<Expr, Obstacle> {
    match &**expression {
        Node::Value(_) | Node::State(_) | Node::Series(_) | Node::Diff { .. } => {
            as_a_whole(expression, setting)
        }
        Node::Defined { body, .. } => written_out(body, setting),
        Node::At { rate, body } => {
            let body = written_out(
                body,
                &Setting {
                    rate: None,
                    ..setting.clone()
                },
            )?;
            Ok(Node::At {
                rate: rate.clone(),
                body,
            }
            .into())
        }
        _ => {
            let mut failure = None;
            let mapped = expression.map(&mut |part| {
                written_out(part, setting)
                    .map_err(|obstacle| failure = Some(obstacle))
                    .unwrap_or_else(|()| part.clone())
            });
            failure.map_or(Ok(mapped), Err)
        }
    }
}

struct Columns<'r, 'c, 'k> {
    context: &'r Context<'c, 'k>,
    reader: Reader<'r, 'c, 'k>,
}

/// The differences between the ages of some lives, which a column keeps as they age.
type Family<'k> = Vec<Term<'k>>;

fn age<'k>(life: &Apply<'k>) -> Term<'k> {
    life.arguments[life.arguments.len() - 1].0
}

fn family<'k>(lives: &[Apply<'k>]) -> Family<'k> {
    lives
        .iter()
        .map(age)
        .array_windows()
        .map(|[first, next]| next - first)
        .collect()
}

impl<'k> Columns<'_, '_, 'k> {
    fn column(&self, column: Column, lives: &[Apply<'k>], later: i64) -> Term<'k> {
        let store = self.context.store();
        let kinds = lives
            .iter()
            .map(|life| (life.function, life.arguments.len()))
            .collect_vec();
        let mut columns = self.reader.columns.borrow_mut();
        let known = columns
            .iter()
            .find(|known| known.1 == column && known.2 == kinds)
            .map(|known| known.0);
        let function =
            known.unwrap_or_else(|| columns.push_mut((store.function(), column, kinds)).0);
        let aged = |life: &Apply<'k>| {
            [
                &life.arguments[..life.arguments.len() - 1],
                &[(age(life) + later, 0)],
            ]
            .concat()
        };
        store.apply(Apply {
            function,
            arguments: lives.iter().flat_map(aged).collect(),
        })
    }

    fn discount(&self, time: Term<'k>) -> Term<'k> {
        (-self.context.attempt.statement.force * time).exp()
    }

    /// The lives whose `l` stands above the line of a monomial, or below it.
    fn lives(&self, monomial: Term<'k>, sign: i32) -> Vec<Apply<'k>> {
        let own = signed_powers(monomial)
            .into_iter()
            .filter(|(atom, power)| power * sign > 0 && is_living(self.context, *atom));
        let lives = own.flat_map(|(atom, power)| match atom.kind() {
            Kind::Apply(apply) => vec![apply.clone(); power.unsigned_abs() as usize],
            _ => Vec::new(),
        });
        lives
            .sorted_by_cached_key(|life| self.reader.expression(age(life)).to_string())
            .collect()
    }

    fn survivors(&self, lives: &[Apply<'k>]) -> Term<'k> {
        let store = self.context.store();
        store.product(lives.iter().map(|life| store.apply(life.clone())))
    }

    /// `v` to the minus mean age: what turns a commutation function back into survivors.
    fn undiscounted(&self, lives: &[Apply<'k>]) -> Term<'k> {
        self.discount(
            self.context
                .store()
                .sum(lives.iter().map(age))
                .scaled(&Rational::new(-1, lives.len() as i64)),
        )
    }

    /// A tail of `v^k·l…l` or of `k·v^k·l…l`, in N and S.
    fn tail_in_columns(&self, atom: Atom<'k>) -> Option<Term<'k>> {
        let Kind::Series(tail) = atom.kind() else {
            return None;
        };
        let (index, body) = tail.body.opened();
        let moving = self.lives(body, 1);
        let steps_by_1 = moving.iter().all(|life| {
            age(life)
                .as_linear(index)
                .is_some_and(|linear| linear.0.is_one())
        });
        if tail.calculus != Calculus::Sum || tail.to.is_some() || moving.is_empty() || !steps_by_1 {
            return None;
        }
        let survivors = self.survivors(&moving);
        let (lives, plain) = (
            self.lives(survivors.put(index, tail.from), 1),
            survivors * self.discount(index.term()),
        );
        let column = match body {
            _ if body == plain => self.column(Column::N, &lives, 0),
            _ if body == plain * index.term() => {
                tail.from * self.column(Column::N, &lives, 0) + self.column(Column::S, &lives, 1)
            }
            _ => return None,
        };
        Some(column * self.undiscounted(&lives) * self.discount(tail.from))
    }

    /// Writes each product of `l` as the D of lives that stand together in some N, and the others singly.
    fn in_columns(&self, sum: Term<'k>, families: &BTreeSet<Family<'k>>) -> Polynomial {
        let converted = sum.monomials().map(|(monomial, coefficient)| {
            let mut term = monomial.scaled(coefficient);
            for sign in [1, -1] {
                let mut lives = self.lives(monomial, sign);
                while !lives.is_empty() {
                    let mut groups = (2..=lives.len().min(8))
                        .rev()
                        .flat_map(|count| (0..lives.len().min(10)).combinations(count));
                    let members = |places: &[usize]| {
                        places
                            .iter()
                            .map(|place| lives[*place].clone())
                            .collect_vec()
                    };
                    let places = groups
                        .find(|places| families.contains(&family(&members(places))))
                        .unwrap_or(vec![0]);
                    let group = members(&places);
                    term = term
                        * (self.column(Column::D, &group, 0) * self.undiscounted(&group)
                            / self.survivors(&group))
                        .pow(sign);
                    places
                        .iter()
                        .rev()
                        .for_each(|place| drop(lives.remove(*place)));
                }
            }
            term
        });
        self.reader.polynomial(self.context.store().sum(converted))
    }

    fn column_of(&self, symbol: Symbol) -> Option<(Column, Vec<Apply<'k>>)> {
        self.reader.column_of(self.reader.atom_of(symbol))
    }

    /// The ways of rewriting one column by its neighbours.
    fn moves(&self, symbol: Symbol) -> Vec<Polynomial> {
        let Some((column, lives)) = self.column_of(symbol) else {
            return Vec::new();
        };
        let (at, mut moves) = (
            |column, later| self.column(column, &lives, later),
            Vec::new(),
        );
        for (total, part) in SUMS {
            if column == total {
                moves.extend([at(total, 1) + at(part, 0), at(total, -1) - at(part, -1)]);
            }
            if column == part {
                moves.push(at(total, 0) - at(total, 1));
            }
        }
        moves
            .into_iter()
            .map(|image| self.reader.polynomial(image))
            .collect()
    }

    /// Takes one factor `v` out of each term that has it beside a column, by bringing in C, M and R.
    fn without_discount(&self, sum: &Polynomial, v: &Monomial) -> Polynomial {
        let lowest = |symbol| {
            sum.terms()
                .iter()
                .map(|term| term.0.exponent(symbol) * v.exponent(symbol).signum())
                .min()
                .unwrap_or(0)
        };
        let terms = sum.terms().iter().flat_map(|(monomial, coefficient)| {
            let has_v = v.factors().iter().all(|(symbol, power)| {
                monomial.exponent(*symbol) * power.signum() - lowest(*symbol) >= power.abs()
            });
            let discounted = monomial
                .factors()
                .iter()
                .filter(|factor| factor.1 > 0 && has_v)
                .find_map(|&(symbol, _)| {
                    let (column, lives) = self.column_of(symbol)?;
                    let at = |column, later| self.column(column, &lives, later);
                    let image = match DISCOUNTED.iter().find(|rule| rule.0 == column) {
                        Some(&(own, higher, lower)) => at(own, 0) + at(higher, 0) - at(lower, 0),
                        None => {
                            (column == Column::D).then(|| at(Column::C, 0) + at(Column::D, 1))?
                        }
                    };
                    Some(self.reader.polynomial(image).times_term(
                        &monomial.over(&v.times(&Monomial::power(symbol, 1))),
                        coefficient,
                    ))
                });
            discounted.map_or(vec![(monomial.clone(), coefficient.clone())], |image| {
                image.terms().to_vec()
            })
        });
        terms.collect()
    }

    fn neighbours(&self, sum: &Polynomial) -> Vec<Polynomial> {
        let store = self.context.store();
        let put = |symbol: Symbol, image: Polynomial| {
            let terms = sum.terms().iter().flat_map(|(monomial, coefficient)| {
                let power =
                    store.or_spoil(image.pow(monomial.exponent(symbol) as u32, store.budget()));
                store.spend(power.cost());
                power
                    .times_term(&monomial.split(|own| own == symbol).1, coefficient)
                    .terms()
                    .to_vec()
            });
            terms.collect()
        };
        let above = sum
            .symbols()
            .unique()
            .filter(|symbol| sum.terms().iter().all(|term| term.0.exponent(*symbol) >= 0));
        above
            .flat_map(|symbol| {
                self.moves(symbol)
                    .into_iter()
                    .map(move |image| put(symbol, image))
            })
            .collect()
    }

    /// Climbs down to a form with few terms, looking two moves ahead.
    fn shortened(&self, sum: &Polynomial) -> Polynomial {
        const MOST_TERMS: usize = 150;
        let cost = |sum: &Polynomial| {
            sum.split_content()
                .2
                .terms()
                .iter()
                .map(|term| 4 + term.0.factors().len())
                .sum::<usize>()
        };
        let descend = |mut best: Polynomial| {
            while (2..=MOST_TERMS).contains(&best.terms().len()) && !self.context.store().is_spent()
            {
                let mut near = self.neighbours(&best);
                if near.iter().all(|other| cost(other) >= cost(&best)) && best.terms().len() <= 12 {
                    near = near
                        .iter()
                        .flat_map(|other| self.neighbours(other))
                        .collect();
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
            best
        };
        let plain = descend(sum.clone());
        let mut starts = vec![plain.clone()];
        if let [(v, _)] = self
            .reader
            .polynomial(self.discount(self.context.number(1)))
            .terms()
            && !v.is_one()
        {
            for start in [sum, &plain] {
                let once = self.without_discount(start, v);
                starts.extend([descend(self.without_discount(&once, v)), descend(once)]);
            }
        }
        starts.into_iter().min_by_key(cost).unwrap_or(plain)
    }

    /// The shortest form that was found for a value.
    fn tidied(&self, value: Term<'k>) -> Expr {
        let reader = &self.reader;
        let (above, below) = reader.fraction(value);
        let with_tails = |sum: Term<'k>| {
            sum.with_atoms(|atom| match atom.kind() {
                Kind::Inverse(tail) => self.tail_in_columns(tail.as_atom()?).map(Term::inverse),
                _ => self.tail_in_columns(atom),
            })
        };
        let (above, below) = (
            with_tails(above),
            below
                .into_iter()
                .map(|(sum, power)| (with_tails(sum), power))
                .collect_vec(),
        );
        let sums = [above].into_iter().chain(below.iter().map(|own| own.0));
        let columns = sums
            .flat_map(super::closing::inner_atoms)
            .filter_map(|atom| reader.column_of(atom));
        let families: BTreeSet<_> = columns.map(|column| family(&column.1)).collect();
        let above = self.in_columns(above, &families);
        let below = below
            .into_iter()
            .map(|(sum, power)| (self.shortened(&self.in_columns(sum, &families)), power))
            .collect_vec();
        // Terms over different survivors are different annuities, and are shortened apart.
        let divisor = |term: &&(Monomial, Rational)| {
            term.0
                .split(|symbol| term.0.exponent(symbol) < 0 && self.column_of(symbol).is_some())
                .0
        };
        let lives = |monomial: &Monomial| {
            monomial
                .factors()
                .iter()
                .filter_map(|factor| self.column_of(factor.0))
                .map(|column| column.1.len())
                .sum::<usize>()
        };
        let groups = above
            .terms()
            .iter()
            .into_group_map_by(divisor)
            .into_iter()
            .sorted_by_key(|group| (lives(&group.0), group.0.clone()));
        let apart = groups.flat_map(|group| {
            let group = self.shortened(&group.1.into_iter().cloned().collect());
            let part = reader.writing(|writer| writer.quotient(&group, &below));
            match &*part {
                Node::Sum(terms) => terms.clone(),
                _ => vec![(false, part)],
            }
        });
        let mut forms = vec![Expr::sum(apart.collect())];
        let (common, content, rest) = above.split_content();
        let together = self.shortened(&rest).times_term(&common, &content);
        forms.push(reader.writing(|writer| writer.quotient(&together, &below)));
        if families.is_empty() {
            forms.push(reader.expression(value));
        }
        let forms = forms.into_iter().flat_map(|form| [collected(&form), form]);
        forms.rev().min_by_key(size).unwrap_or_else(|| 0.into())
    }
}
