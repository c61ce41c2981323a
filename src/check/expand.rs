//! Closed forms. Each is proved equal to its source before it is returned.

use itertools::Itertools;

use super::exact::Equation;
use super::{Calculation, on_large_stack};
use crate::Error;
use crate::model::{Column, Count, Expr, Function, Interest, Math, Node, Setting, Status, Timing, Value};
use crate::prove::{collected, in_commutation};

/// What an expression is expanded into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The commutation functions D, N, S, C, M and R.
    Commutation,
    /// Functions of joint statuses, with no last survivor, count or reversion.
    Joint,
    /// Annuities and interest alone.
    Annuities,
}

impl Target {
    pub(super) fn named(name: &str) -> Option<Self> {
        [("commutation", Self::Commutation), ("joint", Self::Joint), ("annuities", Self::Annuities)]
            .into_iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }
}

/// An expression and a closed form that is proved equal to it.
#[derive(Clone, Debug)]
pub struct Expansion {
    pub(crate) source: Expr,
    pub(crate) result: Expr,
}

/// The closed form, as it would be typed.
impl std::fmt::Display for Expansion {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.result.fmt(out)
    }
}

impl Calculation {
    /// Derives a closed form of the expression.
    ///
    /// ```
    /// use viager::{Calculation, Target};
    ///
    /// let premium = Calculation::new("P(x:n)").expand(Target::Commutation)?;
    /// assert_eq!(premium.to_string(), "(M(x) - M(x + n) + D(x + n))/(N(x) - N(x + n))");
    /// # Ok::<(), viager::Error>(())
    /// ```
    pub fn expand(&self, target: Target) -> Result<Expansion, Error> {
        on_large_stack(|| {
            let (source, _, setting, _) = self.read()?;
            Ok(Expansion { result: expand(&source, target, &setting).map_err(Error::Undecided)?, source })
        })
    }
}

pub(super) fn expand(source: &Expr, target: Target, setting: &Setting) -> Result<Expr, String> {
    let unfolded =
        source.rewritten(&mut |part| if let Node::Defined { body, .. } = &*part { body.clone() } else { part });
    let rewritten = |source: &Expr, rule: fn(&Value) -> Option<Expr>| collected(&rewrite(source, rule));
    let result = match target {
        Target::Commutation => in_commutation(&unfolded, setting)
            .map_err(|why| format!("no form in commutation functions was found: {why}"))?,
        Target::Joint => rewritten(&unfolded, in_joint_lives),
        Target::Annuities => rewritten(&without_sums(&unfolded, setting), in_annuities),
    };
    let is_left_over = |node: &Node| match (node, target) {
        (Node::Value(value), Target::Annuities) => !matches!(
            value.function,
            Function::Annuity(_) | Function::IncreasingAnnuity(_) | Function::Living | Function::Force
        ),
        (Node::Value(value), Target::Joint) => !is_joint(value.status.undeferred().1),
        (Node::Declared(function, _), _) => function.name.contains(['′', '[']),
        (Node::Series(series), Target::Commutation) => {
            series.calculus == crate::model::Calculus::Integral
                || !source.contains(|node| matches!(node, Node::Series(_)))
        }
        _ => false,
    };
    if result.contains(is_left_over) {
        return Err(format!("`{source}` has no closed form of this kind that viager can find"));
    }
    match Equation::plain(source, &result, setting).is_proved() {
        true => Ok(result),
        false => Err(format!("a closed form of `{source}` was found but could not be proved, so it is not shown")),
    }
}

fn rewrite(source: &Expr, rule: fn(&Value) -> Option<Expr>) -> Expr {
    source.rewritten(&mut |part| match &*part {
        Node::Value(value) => rule(value).map_or(part.clone(), |result| rewrite(&result, rule)),
        _ => part,
    })
}

/// Each sum in commutation functions, where it has a closed form.
fn without_sums(source: &Expr, setting: &Setting) -> Expr {
    match &**source {
        Node::Series(_) => in_commutation(source, setting).unwrap_or_else(|_| source.clone()),
        _ => source.map(&mut |part| without_sums(part, setting)),
    }
}

fn is_joint(status: &Status) -> bool {
    matches!(status, Status::Life(_) | Status::Term(_))
        || matches!(status, Status::Joint(parts) if parts.iter().all(is_joint))
}

/// Whole multiples of joint statuses, whose indicators add up to that of a status.
type Joints = Vec<(i64, Vec<Status>)>;

const MOST_JOINTS: usize = 5000;

fn product(left: &Joints, right: &Joints) -> Option<Joints> {
    (left.len() * right.len() <= MOST_JOINTS)
        .then(|| left.iter().cartesian_product(right).map(|(a, b)| (a.0 * b.0, [&a.1[..], &b.1].concat())).collect())
}

fn complement(joints: Joints) -> Joints {
    [(1, Vec::new())].into_iter().chain(joints.into_iter().map(|(weight, parts)| (-weight, parts))).collect()
}

fn joints(status: &Status, start: &Expr) -> Option<Joints> {
    match status {
        Status::Life(_) => Some(vec![(1, vec![status.clone()])]),
        Status::Term(term) => Some(vec![(1, vec![Status::Term(start.clone() + term.clone())])]),
        Status::Joint(parts) => {
            parts.iter().try_fold(vec![(1, Vec::new())], |all, part| product(&all, &joints(part, start)?))
        }
        Status::Reversion(first, second) => product(&complement(joints(first, start)?), &joints(second, start)?),
        Status::Deferred(wait, inner) => {
            let later = start.clone() + wait.clone();
            product(&complement(vec![(1, vec![Status::Term(later.clone())])]), &joints(inner, &later)?)
        }
        Status::Count(count, parts) if parts.len() <= 12 => {
            let binomial = |n: usize, k: usize| num_integer::binomial(n as i64, k as i64);
            let (least, exactly) = match count {
                Count::Last => (1, false),
                Count::AtLeast(least) => (*least, false),
                Count::Exactly(least) => (*least, true),
            };
            let groups = parts.iter().cloned().powerset().filter(|group| group.len() >= least);
            groups
                .map(|group| {
                    let size = group.len();
                    let weight = if exactly { binomial(size, least) } else { binomial(size - 1, least - 1) }
                        * if (size - least) % 2 == 0 { 1 } else { -1 };
                    product(&vec![(weight, Vec::new())], &joints(&Status::Joint(group), start)?)
                })
                .collect::<Option<Vec<_>>>()
                .map(|all| all.concat())
        }
        Status::Count(..) | Status::Order(_) => None,
    }
}

/// Lives first, and of two terms the shorter alone where the other only adds to it.
fn tidy(parts: Vec<Status>) -> Status {
    let (mut terms, lives): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| matches!(part, Status::Term(_)));
    let extends = |long: &Status, short: &Status| match (long, short) {
        (Status::Term(long), Status::Term(short)) => {
            matches!(&**long, Node::Sum(parts) if parts[0].1 == *short && parts.iter().all(|part| !part.0))
        }
        _ => false,
    };
    let all = terms.clone();
    terms.retain(|term| !all.iter().any(|other| extends(term, other)));
    Status::joint(lives.into_iter().sorted_by_key(Status::to_string).chain(terms.into_iter().unique()).collect())
}

fn in_joint_lives(value: &Value) -> Option<Expr> {
    let Value { function, status, argument } = value;
    // An increasing or an insured benefit is counted from the end of its deferral, which therefore stays.
    let keeps_deferral = !matches!(
        function,
        Function::Annuity(_) | Function::Expectation(_) | Function::Survival | Function::Endowment | Function::Failure
    );
    let (deferrals, inner) = if keeps_deferral { status.undeferred() } else { (Vec::new(), status) };
    if is_joint(inner) {
        return None;
    }
    match function {
        Function::Premium | Function::Reserve => in_annuities(value),
        Function::Failure if !status.only_fails() => {
            Some(Expr::from(1) - Expr::value(Function::Survival, status.clone(), argument.clone()))
        }
        _ => {
            let deferred = |status: Status| {
                deferrals.iter().rev().fold(status, |inner, wait| Status::Deferred((*wait).clone(), Box::new(inner)))
            };
            let expanded = match inner {
                Status::Joint(parts) if function.is_first() => {
                    let (first, rest) =
                        (joints(&parts[0], &0.into())?, joints(&Status::Joint(parts[1..].to_vec()), &0.into())?);
                    first
                        .iter()
                        .cartesian_product(&rest)
                        .map(|(a, b)| (a.0 * b.0, Status::Joint([vec![tidy(a.1.clone())], b.1.clone()].concat())))
                        .collect_vec()
                }
                _ => joints(inner, &0.into())?
                    .into_iter()
                    .map(|(weight, parts)| (weight, tidy(parts)))
                    .sorted_by_key(|joint| joint.1.parts().len())
                    .collect(),
            };
            let terms = expanded.into_iter().map(|(weight, joint)| {
                (weight < 0, Expr::from(weight.abs()) * Expr::value(*function, deferred(joint), argument.clone()))
            });
            Some(Expr::sum(terms.collect()))
        }
    }
}

fn in_annuities(value: &Value) -> Option<Expr> {
    let Value { function, status, argument } = value;
    let (one, v, d) = (|| Expr::from(1), || Expr::from(Interest::V), || Expr::from(Interest::D));
    let of = |function, status: &Status| Expr::value(function, status.clone(), None);
    let due = |status: &Status| of(Function::Annuity(Timing::Advance), status);
    let until = |status: &Status, term: Expr| Status::Joint([status.elements(), &[Status::Term(term)]].concat());
    let time = argument.clone().unwrap_or_else(one);
    let (deferrals, inner) = status.undeferred();
    let start = deferrals.iter().fold(Expr::from(0), |start, wait| start + (*wait).clone());
    let lives = || Status::joint(inner.lives().into_iter().cloned().map(Status::Life).collect());
    let term_cover = match inner {
        Status::Joint(parts)
            if let [first, Status::Term(term)] = &parts[..]
                && !first.has_terms()
                && deferrals.is_empty() =>
        {
            Some((first, term))
        }
        _ => None,
    };
    Some(match *function {
        Function::Insurance(timing) => {
            let capital = if deferrals.is_empty() {
                one()
            } else {
                Expr::value(Function::Endowment, is_joint(inner).then(lives)?, Some(start))
            };
            capital
                - match (timing, argument) {
                    (Timing::Continuous, _) => Expr::from(Interest::Delta) * of(Function::Annuity(timing), status),
                    (_, Some(frequency)) => {
                        Expr::math(Math::Dm, frequency.clone())
                            * Expr::value(Function::Annuity(Timing::Advance), status.clone(), argument.clone())
                    }
                    _ => d() * due(status),
                }
        }
        Function::First(Timing::Arrear) if argument.is_none() && term_cover.is_some() => {
            v() * due(status) - of(Function::Annuity(Timing::Arrear), status)
        }
        Function::First(timing) => {
            let (first, term) = term_cover?;
            Expr::value(Function::Insurance(timing), status.clone(), argument.clone())
                - Expr::value(Function::Endowment, first.clone(), Some(term.clone()))
        }
        Function::IncreasingInsurance => due(status) - d() * of(Function::IncreasingAnnuity(Timing::Advance), status),
        Function::IncreasingFirst => term_cover.map(|_| {
            v() * of(Function::IncreasingAnnuity(Timing::Advance), status)
                - of(Function::IncreasingAnnuity(Timing::Arrear), status)
        })?,
        Function::DecreasingFirst => {
            term_cover?.1.shifted(1) * of(Function::First(Timing::Arrear), status)
                - of(Function::IncreasingFirst, status)
        }
        Function::Endowment => due(&until(status, time.shifted(1))) - due(&until(status, time)),
        Function::Survival => Expr::value(Function::Endowment, status.clone(), Some(time.clone())) / v().pow(time),
        Function::Failure => one() - Expr::value(Function::Survival, status.clone(), argument.clone()),
        Function::Expectation(timing) => {
            Node::At { rate: 0.into(), body: of(Function::Annuity(timing), status) }.into()
        }
        Function::Accumulated(timing) => {
            let Status::Term(term) = status else { return None };
            Expr::value(Function::Annuity(timing), status.clone(), argument.clone()) / v().pow(term.clone())
        }
        Function::Premium => of(Function::Insurance(Timing::Arrear), status) / due(status),
        Function::Reserve => {
            let later = status.aged(&time);
            of(Function::Insurance(Timing::Arrear), &later) - of(Function::Premium, status) * due(&later)
        }
        Function::Dying => of(Function::Living, status) * of(Function::Failure, status),
        Function::Commutation(column) => {
            let ages = status.lives().into_iter().map(|life| (false, life.age.clone())).collect_vec();
            let discounted =
                v().pow(Expr::sum(ages.clone()) / (ages.len() as i64).into()) * of(Function::Living, status);
            discounted
                * match column {
                    Column::D => one(),
                    Column::N => due(status),
                    Column::S => of(Function::IncreasingAnnuity(Timing::Advance), status),
                    Column::C => v() * of(Function::Failure, status),
                    Column::M => of(Function::Insurance(Timing::Arrear), status),
                    Column::R => of(Function::IncreasingInsurance, status),
                }
        }
        Function::Annuity(_) | Function::IncreasingAnnuity(_) | Function::Living | Function::Force => return None,
    })
}
