//! The products of what depends on an index, of which a body is a sum of multiples.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::powers::exponent_of;
use crate::kernel::{Apply, Atom, Kind, Term, Variable};

/// The atoms of a monomial with their powers, an inverse of an atom being a negative power.
pub(super) fn signed_powers(monomial: Term<'_>) -> BTreeMap<Atom<'_>, i32> {
    let mut powers = BTreeMap::new();
    for (atom, power) in monomial.powers() {
        let (atom, power) = match atom.kind() {
            Kind::Inverse(divisor) => divisor
                .as_atom()
                .map_or((atom, power), |atom| (atom, -power)),
            _ => (atom, power),
        };
        *powers.entry(atom).or_default() += power;
    }
    powers
}

/// The kernel with the power of one atom changed by so much.
pub(super) fn times_power<'k>(kernel: Term<'k>, atom: Atom<'k>, change: i32) -> Term<'k> {
    let mut powers = signed_powers(kernel);
    *powers.entry(atom).or_default() += change;
    kernel.store().product(
        powers
            .into_iter()
            .map(|(atom, power)| atom.term().pow(power)),
    )
}

pub(super) fn power_of<'k>(kernel: Term<'k>, atom: Atom<'k>) -> i32 {
    signed_powers(kernel).get(&atom).copied().unwrap_or(0)
}

/// Whether an atom is `r^k`.
pub(super) fn is_geometric<'k>(atom: Atom<'k>, index: Variable<'k>) -> bool {
    matches!(atom.kind(), Kind::Exp(exponent, _) | Kind::Alternating(exponent) if exponent.as_linear(index).is_some())
}

/// Whether a kernel is `k^j·r^k`.
pub(super) fn is_elementary<'k>(kernel: Term<'k>, index: Variable<'k>) -> bool {
    kernel
        .atoms()
        .all(|atom| atom == index.atom() || is_geometric(atom, index))
}

/// The exponent of a kernel's exponentials, in the part that is linear in the index and the rest.
pub(super) fn exponents<'k>(kernel: Term<'k>, index: Variable<'k>) -> [Term<'k>; 2] {
    [true, false].map(|linear| {
        exponent_of(kernel, |exponent| {
            exponent.as_linear(index).is_some() == linear
        })
    })
}

/// An unknown function whose last argument moves evenly with the index.
pub(super) struct Anchor<'k> {
    pub(super) atom: Atom<'k>,
    pub(super) apply: &'k Apply<'k>,
    pub(super) slope: Term<'k>,
    pub(super) start: Term<'k>,
}

/// Those of a kernel, and those inside its divisors and logarithms.
pub(super) fn anchors<'k>(kernel: Term<'k>, index: Variable<'k>) -> Vec<Anchor<'k>> {
    let of_atom = |atom: Atom<'k>| match atom.kind() {
        Kind::Apply(apply) => {
            let linear = apply
                .arguments
                .last()
                .and_then(|last| last.0.as_linear(index));
            let moving = linear.filter(|linear| !linear.0.is_zero());
            moving
                .map(|(slope, start)| Anchor {
                    atom,
                    apply,
                    slope,
                    start,
                })
                .into_iter()
                .collect()
        }
        Kind::Inverse(inner) | Kind::Ln(inner) | Kind::Exp(inner, _) => anchors(*inner, index),
        _ => Vec::new(),
    };
    kernel
        .atoms()
        .filter(|atom| atom.has(index))
        .flat_map(of_atom)
        .collect()
}

/// An order of terms that adding the same to both does not change.
fn compare<'k>(a: Term<'k>, b: Term<'k>) -> Ordering {
    (a - b)
        .monomials()
        .next_back()
        .map_or(Ordering::Equal, |last| last.1.sign())
}

/// Higher derivatives rank higher, and then functions and ages in a fixed order.
pub(super) fn rank<'k>(a: &Apply<'k>, b: &Apply<'k>) -> Ordering {
    let order = |apply: &Apply<'k>| {
        let orders: Vec<u32> = apply.arguments.iter().map(|argument| argument.1).collect();
        (orders.iter().sum::<u32>(), apply.function, orders)
    };
    let arguments = a
        .arguments
        .iter()
        .zip(&b.arguments)
        .rev()
        .map(|(a, b)| compare(a.0, b.0));
    arguments.fold(order(a).cmp(&order(b)), Ordering::then)
}

/// Whether an atom occurs inside another, at any depth.
pub(super) fn is_inside<'k>(atom: Atom<'k>, other: Atom<'k>) -> bool {
    if let Some(variable) = atom.as_variable() {
        return other != atom && other.has(variable);
    }
    let body = other
        .kind()
        .body()
        .map(|body| body.at(other.term().store().number(0)));
    let mut inner = other
        .kind()
        .parts()
        .into_iter()
        .chain(body)
        .flat_map(Term::atoms);
    inner.any(|inner| inner == atom || is_inside(atom, inner))
}

/// How many series are nested in a term.
pub(super) fn height(term: Term<'_>) -> usize {
    let of_atom = |atom: Atom<'_>| {
        let inner = atom
            .kind()
            .parts()
            .into_iter()
            .map(height)
            .max()
            .unwrap_or(0);
        inner + usize::from(atom.kind().body().is_some())
    };
    term.atoms().map(of_atom).max().unwrap_or(0)
}
