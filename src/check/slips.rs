//! The usual slips, as small changes to an expression.

use itertools::Itertools;

use crate::model::{Expr, Function, Interest, Math, Node, Series, Status, Timing, Value, Var};

/// The kinds of slip, the likeliest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slip {
    Rate,
    Timing,
    Logarithm,
    Cover,
    AgeForTerm,
    OffByOne,
    Sign,
    MissingFactor,
    Swap,
    SpareFactor,
    Variable,
}

pub(super) struct Mend {
    pub(super) slip: Slip,
    /// The whole expression, changed.
    pub(super) whole: Expr,
    /// The part as it stood, and as it should be.
    pub(super) part: [Expr; 2],
}

impl Mend {
    pub(super) fn advice(&self) -> String {
        let [from, to] = &self.part;
        let why = match self.slip {
            Slip::Timing => " (in arrear and in advance are mixed up)",
            Slip::OffByOne => " (an age or a term is off by one)",
            Slip::AgeForTerm => " (a bare number is an age, and a bar makes it a term)",
            Slip::Sign => " (a sign is wrong)",
            Slip::MissingFactor => " (a factor is missing)",
            Slip::Swap => " (two variables are swapped)",
            _ => "",
        };
        format!("`{to}` in place of `{from}`{why}")
    }
}

/// What a whole step offers to build mends from.
pub(super) struct Context {
    variables: Vec<Var>,
    factors: Vec<Expr>,
}

impl Context {
    pub(super) fn of(sides: [&Expr; 2]) -> Self {
        let (mut lives, mut terms, v) = (Vec::new(), Vec::new(), Expr::from(Interest::V));
        for side in sides {
            side.visit(&mut |part| match &**part {
                Node::Value(value) if value.status.lives().len() <= 3 => {
                    let own = value
                        .status
                        .lives()
                        .into_iter()
                        .cloned()
                        .map(Status::Life)
                        .collect_vec();
                    lives.extend(
                        (own.len() > 1)
                            .then(|| Status::joint(own.clone()))
                            .into_iter()
                            .chain(own),
                    );
                }
                Node::Var(variable) if variable.sort == crate::model::Sort::Term => {
                    terms.push(part.clone())
                }
                Node::Number(literal)
                    if literal.value.is_integer()
                        && literal.value > 1.into()
                        && literal.value < 100.into() =>
                {
                    terms.push(part.clone())
                }
                _ => {}
            });
        }
        let (lives, terms) = (
            lives.into_iter().unique().take(6).collect_vec(),
            terms.into_iter().unique().take(4).collect_vec(),
        );
        let mut factors = vec![v.clone(), Expr::from(1) + Interest::I.into()];
        factors.extend(terms.iter().map(|term| v.clone().pow(term.clone())));
        for life in &lives {
            factors.push(Expr::value(Function::Survival, life.clone(), None));
            factors.push(v.clone() * Expr::value(Function::Survival, life.clone(), None));
            for function in [Function::Survival, Function::Endowment] {
                factors.extend(
                    terms
                        .iter()
                        .map(|term| Expr::value(function, life.clone(), Some(term.clone()))),
                );
            }
        }
        let mut variables = Vec::new();
        sides.iter().for_each(|side| {
            side.visit(&mut |part| {
                if let Node::Var(variable) = &**part {
                    variables.push(variable.clone())
                }
            })
        });
        Self {
            variables: variables.into_iter().unique().take(8).collect(),
            factors,
        }
    }
}

fn with_child(parent: &Expr, place: usize, child: &Expr) -> Expr {
    let mut places = 0..;
    parent.map(&mut |own| {
        if places.next() == Some(place) {
            child.clone()
        } else {
            own.clone()
        }
    })
}

fn other_functions(function: Function) -> Vec<(Slip, Function)> {
    let other = |timing| {
        if timing == Timing::Advance {
            Timing::Arrear
        } else {
            Timing::Advance
        }
    };
    match function {
        Function::Annuity(timing) => vec![(Slip::Timing, Function::Annuity(other(timing)))],
        Function::Accumulated(timing) => vec![(Slip::Timing, Function::Accumulated(other(timing)))],
        Function::IncreasingAnnuity(timing) => {
            vec![(Slip::Timing, Function::IncreasingAnnuity(other(timing)))]
        }
        Function::First(timing) => vec![(Slip::Cover, Function::Insurance(timing))],
        Function::Survival => vec![(Slip::Cover, Function::Failure)],
        Function::Failure => vec![(Slip::Cover, Function::Survival)],
        _ => Vec::new(),
    }
}

/// The changes to one node, not counting those inside its children.
fn own_mends(part: &Expr, context: &Context, is_term: bool) -> Vec<(Slip, Expr)> {
    let mut mends = Vec::new();
    let shifted = |place: usize, child: &Expr| {
        [1, -1].map(|by| (Slip::OffByOne, with_child(part, place, &child.shifted(by))))
    };
    match &**part {
        Node::Interest(rate) => mends.extend(
            Interest::NAMES
                .iter()
                .filter(|other| other.1 != *rate)
                .map(|other| (Slip::Rate, other.1.into())),
        ),
        Node::Math(function, arguments) => mends.extend(
            match function {
                Math::Ln => Some((Slip::Logarithm, Math::Log10)),
                Math::Log10 => Some((Slip::Logarithm, Math::Ln)),
                Math::Im => Some((Slip::Rate, Math::Dm)),
                Math::Dm => Some((Slip::Rate, Math::Im)),
                _ => None,
            }
            .map(|(slip, other)| (slip, Node::Math(other, arguments.clone()).into())),
        ),
        Node::Var(variable) => mends.extend(
            context
                .variables
                .iter()
                .filter(|other| other.sort == variable.sort && *other != variable)
                .map(|other| (Slip::Variable, other.into())),
        ),
        Node::Value(value) => {
            let is_term_cover = matches!(&value.status, Status::Joint(parts) if matches!(parts[..], [Status::Life(_), Status::Term(_)]));
            let cover = if let (Function::Insurance(timing), true) = (value.function, is_term_cover)
            {
                Some((Slip::Cover, Function::First(timing)))
            } else {
                None
            };
            mends.extend(
                other_functions(value.function)
                    .into_iter()
                    .chain(cover)
                    .map(|(slip, function)| {
                        (
                            slip,
                            Node::Value(Value {
                                function,
                                ..value.clone()
                            })
                            .into(),
                        )
                    }),
            );
            mends.extend(with_a_term(&value.status).map(|status| {
                (
                    Slip::AgeForTerm,
                    Node::Value(Value {
                        status,
                        ..value.clone()
                    })
                    .into(),
                )
            }));
            mends.extend(
                part.children()
                    .iter()
                    .enumerate()
                    .flat_map(|(place, child)| shifted(place, child)),
            );
        }
        Node::State(_) => mends.extend(
            part.children()
                .iter()
                .enumerate()
                .flat_map(|(place, child)| shifted(place, child)),
        ),
        Node::Series(Series { from, to, .. }) => mends.extend(
            [from]
                .into_iter()
                .chain(to)
                .enumerate()
                .flat_map(|(place, bound)| shifted(place, bound)),
        ),
        Node::Power(_, exponent) => {
            mends.extend(shifted(1, exponent));
            mends.push((
                Slip::Sign,
                with_child(
                    part,
                    1,
                    &match &**exponent {
                        Node::Sum(terms) => Expr::sum(
                            terms
                                .iter()
                                .map(|(negated, term)| (!negated, term.clone()))
                                .collect(),
                        ),
                        _ => exponent.clone().negated(),
                    },
                ),
            ));
        }
        Node::Sum(terms) => mends.extend((0..terms.len()).map(|place| {
            (
                Slip::Sign,
                Expr::sum(
                    terms
                        .iter()
                        .enumerate()
                        .map(|(at, (negated, term))| (*negated != (at == place), term.clone()))
                        .collect(),
                ),
            )
        })),
        Node::Product(factors) => mends.extend((0..factors.len()).map(|place| {
            (
                Slip::SpareFactor,
                Expr::product([&factors[..place], &factors[place + 1..]].concat()),
            )
        })),
        _ => {}
    }
    if is_term {
        let free = part.free_variables();
        let usable = |factor: &&Expr| {
            factor
                .free_variables()
                .iter()
                .all(|variable| free.contains(variable) || context.variables.contains(variable))
        };
        mends.extend(
            context
                .factors
                .iter()
                .filter(usable)
                .map(|factor| (Slip::MissingFactor, factor.clone() * part.clone())),
        );
    }
    if !matches!(**part, Node::Var(_) | Node::Number(_)) {
        let free = part.free_variables();
        let pairs = context
            .variables
            .iter()
            .filter(|variable| free.contains(variable))
            .array_combinations()
            .filter(|[a, b]| a.sort == b.sort);
        mends.extend(pairs.map(|[a, b]| {
            (
                Slip::Swap,
                part.substituted(&[(a.clone(), b.into()), (b.clone(), a.into())]),
            )
        }));
    }
    mends
}

fn all_mends(part: &Expr, context: &Context, is_term: bool, is_amount: bool) -> Vec<Mend> {
    let own = own_mends(part, context, is_term && is_amount)
        .into_iter()
        .map(|(slip, whole)| Mend {
            slip,
            part: [part.clone(), whole.clone()],
            whole,
        });
    let mut mends = own.collect_vec();
    // The body of a `let` is not what the step shows, so a hint cannot point into it.
    if matches!(**part, Node::Defined { .. }) {
        return mends;
    }
    let children = part.children();
    for (place, child) in children.iter().enumerate() {
        let is_body =
            matches!(**part, Node::Series(_) | Node::At { .. }) && place + 1 == children.len();
        let stays_amount =
            is_amount && (is_body || matches!(**part, Node::Sum(_) | Node::Product(_)));
        mends.extend(
            all_mends(
                child,
                context,
                is_body || matches!(**part, Node::Sum(_)),
                stays_amount,
            )
            .into_iter()
            .map(|mut mend| {
                mend.whole = with_child(part, place, &mend.whole);
                // A lone variable says little, so the function around it is shown.
                if mend.slip == Slip::Variable
                    && !stays_amount
                    && !matches!(*mend.part[0], Node::Value(_) | Node::State(_))
                {
                    mend.part = [part.clone(), mend.whole.clone()];
                }
                mend
            }),
        );
    }
    mends
}

/// Every single slip that could have made this side, the likeliest first.
pub(super) fn mends(side: &Expr, context: &Context) -> Vec<Mend> {
    const MOST_NODES: usize = 300;
    let mut nodes = 0;
    side.visit(&mut |_| nodes += 1);
    if nodes > MOST_NODES {
        return Vec::new();
    }
    let mut mends = all_mends(side, context, true, true);
    mends.push(Mend {
        slip: Slip::Sign,
        whole: side.clone().negated(),
        part: [side.clone(), side.clone().negated()],
    });
    // A mend must not pull a bound variable out of its sum.
    let allowed = context
        .variables
        .iter()
        .filter(|variable| !is_bound_in(side, variable))
        .collect_vec();
    let free = side.free_variables();
    mends.retain(|mend| {
        mend.whole != *side
            && !leaks(&mend.whole, &|variable| {
                allowed.contains(&variable) || free.contains(variable)
            })
    });
    mends.sort_by_key(|mend| mend.slip);
    mends
}

fn is_bound_in(side: &Expr, variable: &Var) -> bool {
    side.contains(|node| matches!(node, Node::Series(Series { variable: bound, .. }) | Node::Diff { variable: bound, .. } if bound == variable))
}

/// Whether a variable stands where it is neither free nor bound.
fn leaks(part: &Expr, in_scope: &dyn Fn(&Var) -> bool) -> bool {
    match &**part {
        Node::Var(variable) => !in_scope(variable),
        Node::Series(Series { variable, body, .. }) | Node::Diff { variable, body, .. } => {
            part.children().iter().any(|child| {
                if child == body {
                    leaks(child, &|other| other == variable || in_scope(other))
                } else {
                    leaks(child, in_scope)
                }
            })
        }
        _ => part.children().iter().any(|child| leaks(child, in_scope)),
    }
}

/// `x:20` as `x:20|`, and `10|x` as a deferral.
fn with_a_term(status: &Status) -> Option<Status> {
    let number = |status: &Status| match status {
        Status::Life(life) if life.age.as_rational().is_some() && life.selected.is_none() => {
            Some(life.age.clone())
        }
        _ => None,
    };
    match status {
        Status::Joint(parts) => {
            let (last, others) = parts.split_last()?;
            Some(Status::Joint(
                [others, &[Status::Term(number(last)?)]].concat(),
            ))
        }
        Status::Reversion(first, second) => Some(Status::Deferred(number(first)?, second.clone())),
        _ => None,
    }
}
