//! Equals for equals, and the laws of a ring.

use crate::kernel::theorem::{Deduction, fits};
use crate::kernel::{Atom, Form, Kind, Proved, Refusal, Signs, Term, Theorem};

/// `t = t`
pub(crate) fn reflexive(term: Term<'_>) -> Proved<'_> {
    Deduction::from([]).conclude(term.equals(term))
}

/// From `a = b` and `b = c`, `a = c`.
pub(crate) fn chain<'k>(first: &Theorem<'k>, second: &Theorem<'k>) -> Proved<'k> {
    let ((left, middle), (again, right)) = (first.sides()?, second.sides()?);
    fits(middle == again)?;
    Deduction::from([first, second]).conclude(left.equals(right))
}

/// What an equation or a statement of signs says to be zero.
fn zero_of<'k>(theorem: &Theorem<'k>) -> Result<Term<'k>, Refusal<'k>> {
    match theorem.conclusion().form() {
        Form::Equal(left, right) => Ok(*left - *right),
        Form::Sign(value, Signs::ZERO) => Ok(*value),
        _ => Err(Refusal::Misfit),
    }
}

/// `a = b`, if `a - b` is a sum of multiples of what is zero.
pub(crate) fn combine<'k>(
    left: Term<'k>,
    right: Term<'k>,
    multiples: &[(Term<'k>, &Theorem<'k>)],
) -> Proved<'k> {
    let mut rest = left - right;
    for (multiplier, equation) in multiples {
        rest = rest - *multiplier * zero_of(equation)?;
    }
    fits(rest.is_zero())?;
    Deduction::from(multiples.iter().map(|multiple| multiple.1)).conclude(left.equals(right))
}

/// From `a = b`, that `a - b` is zero.
pub(crate) fn as_zero<'k>(equation: &Theorem<'k>) -> Proved<'k> {
    Deduction::from([equation]).conclude(zero_of(equation)?.zero())
}

fn image<'k>(term: Term<'k>, equations: &[Theorem<'k>]) -> Option<Term<'k>> {
    let mut sides = equations
        .iter()
        .filter_map(|equation| equation.sides().ok());
    sides.find(|sides| sides.0 == term).map(|sides| sides.1)
}

/// A term equals itself with atoms replaced by their equals.
pub(crate) fn replace_atoms<'k>(term: Term<'k>, equations: &[Theorem<'k>]) -> Proved<'k> {
    let replaced = term.with_atoms(|atom| image(atom.term(), equations));
    Deduction::from(equations).conclude(term.equals(replaced))
}

/// An atom equals itself with its parts replaced by their equals.
pub(crate) fn replace_parts<'k>(atom: Atom<'k>, equations: &[Theorem<'k>]) -> Proved<'k> {
    let replaced = atom.rebuilt(&|part| image(part, equations).unwrap_or(part), &|body| body);
    Deduction::from(equations).conclude(atom.term().equals(replaced))
}

/// From `a = b`, `exp a = exp b`.
pub(crate) fn exponentials<'k>(equation: &Theorem<'k>) -> Proved<'k> {
    let (left, right) = equation.sides()?;
    Deduction::from([equation]).conclude(left.exp().equals(right.exp()))
}

/// The signs of one side of an equation, or that it is whole, hold of the other side.
pub(crate) fn transport<'k>(known: &Theorem<'k>, equation: &Theorem<'k>) -> Proved<'k> {
    let (left, right) = equation.sides()?;
    let other = |side: Term<'k>| {
        fits(side == left || side == right).map(|()| if side == left { right } else { left })
    };
    let conclusion = match known.conclusion().form() {
        Form::Sign(side, signs) => other(*side)?.has_signs(*signs),
        Form::Whole(side) => other(*side)?.whole(),
        _ => return Err(Refusal::Misfit),
    };
    Deduction::from([known, equation]).conclude(conclusion)
}

/// An `if` is the branch that the signs of its test choose.
pub(crate) fn branch<'k>(choice: Atom<'k>, known: &Theorem<'k>) -> Proved<'k> {
    let (Kind::If(test, wanted, [then, otherwise]), (value, signs)) =
        (choice.kind(), known.signs()?)
    else {
        return Err(Refusal::Misfit);
    };
    fits(value == *test && (signs.within(*wanted) || signs.within(!*wanted)))?;
    let chosen = if signs.within(*wanted) {
        then
    } else {
        otherwise
    };
    Deduction::from([known]).conclude(choice.term().equals(*chosen))
}
