//! One function of a status, rewritten in annuities and interest.

use itertools::Itertools;

use super::joint::is_joint;
use crate::model::{Column, Expr, Function, Interest, Math, Node, Status, Timing, Value};

pub(super) fn in_annuities(value: &Value) -> Option<Expr> {
    let Value {
        function,
        status,
        argument,
    } = value;
    let (one, v, d) = (
        || Expr::from(1),
        || Expr::from(Interest::V),
        || Expr::from(Interest::D),
    );
    let of = |function, status: &Status| Expr::value(function, status.clone(), None);
    let due = |status: &Status| of(Function::Annuity(Timing::Advance), status);
    let until = |status: &Status, term: Expr| {
        Status::Joint([status.elements(), &[Status::Term(term)]].concat())
    };
    let time = argument.clone().unwrap_or_else(one);
    let (deferrals, inner) = status.undeferred();
    let start = deferrals
        .iter()
        .fold(Expr::from(0), |start, wait| start + (*wait).clone());
    let lives = || {
        Status::joint(
            inner
                .lives()
                .into_iter()
                .cloned()
                .map(Status::Life)
                .collect(),
        )
    };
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
                Expr::value(
                    Function::Endowment,
                    is_joint(inner).then(lives)?,
                    Some(start),
                )
            };
            capital
                - match (timing, argument) {
                    (Timing::Continuous, _) => {
                        Expr::from(Interest::Delta) * of(Function::Annuity(timing), status)
                    }
                    (_, Some(frequency)) => {
                        Expr::math(Math::Dm, frequency.clone())
                            * Expr::value(
                                Function::Annuity(Timing::Advance),
                                status.clone(),
                                argument.clone(),
                            )
                    }
                    _ => d() * due(status),
                }
        }
        Function::First(Timing::Arrear) if argument.is_none() && term_cover.is_some() => {
            v() * due(status) - of(Function::Annuity(Timing::Arrear), status)
        }
        Function::First(timing) => {
            let (first, term) = term_cover?;
            Expr::value(
                Function::Insurance(timing),
                status.clone(),
                argument.clone(),
            ) - Expr::value(Function::Endowment, first.clone(), Some(term.clone()))
        }
        Function::IncreasingInsurance => {
            due(status) - d() * of(Function::IncreasingAnnuity(Timing::Advance), status)
        }
        Function::IncreasingFirst => term_cover.map(|_| {
            v() * of(Function::IncreasingAnnuity(Timing::Advance), status)
                - of(Function::IncreasingAnnuity(Timing::Arrear), status)
        })?,
        Function::DecreasingFirst => {
            term_cover?.1.shifted(1) * of(Function::First(Timing::Arrear), status)
                - of(Function::IncreasingFirst, status)
        }
        Function::Endowment => due(&until(status, time.shifted(1))) - due(&until(status, time)),
        Function::Survival => {
            Expr::value(Function::Endowment, status.clone(), Some(time.clone())) / v().pow(time)
        }
        Function::Failure => {
            one() - Expr::value(Function::Survival, status.clone(), argument.clone())
        }
        Function::Expectation(timing) => Node::At {
            rate: 0.into(),
            body: of(Function::Annuity(timing), status),
        }
        .into(),
        Function::Accumulated(timing) => {
            let Status::Term(term) = status else {
                return None;
            };
            Expr::value(Function::Annuity(timing), status.clone(), argument.clone())
                / v().pow(term.clone())
        }
        Function::Premium => of(Function::Insurance(Timing::Arrear), status) / due(status),
        Function::Reserve => {
            let later = status.aged(&time);
            of(Function::Insurance(Timing::Arrear), &later)
                - of(Function::Premium, status) * due(&later)
        }
        Function::Dying => of(Function::Living, status) * of(Function::Failure, status),
        Function::Commutation(column) => {
            let ages = status
                .lives()
                .into_iter()
                .map(|life| (false, life.age.clone()))
                .collect_vec();
            let discounted = v().pow(Expr::sum(ages.clone()) / (ages.len() as i64).into())
                * of(Function::Living, status);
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
        Function::Annuity(_)
        | Function::IncreasingAnnuity(_)
        | Function::Living
        | Function::Force => return None,
    })
}
