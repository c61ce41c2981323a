//! The canonical series of a kernel that has no closed form.
//!
//! The index is first moved so that the kernel's ages start together at 0, which makes all shifts of it one body.
//! A range of that body is the difference of two tails if it dies, as `N(x) - N(x + n)` is, and else of two
//! prefixes from 0. Ends that differ by a few terms are brought together by writing those terms out.

use itertools::Itertools;

use super::context::{Context, result};
use super::establish::{knows, show};
use super::kernels::anchors;
use super::series::FEW_TERMS;
use super::simplify::{Change, normal, simplify};
use super::stop::{Step, optional};
use super::whole::whole_part;
use crate::algebra::Rational;
use crate::kernel::{Calculus, Kind, Series, Term, Variable, rules};

/// The linear terms in the index, with their slopes, that tell where a kernel with no unknown function stands.
fn other_marks<'k>(kernel: Term<'k>, index: Variable<'k>) -> Vec<(Term<'k>, Term<'k>)> {
    let of_part = |part: Term<'k>| {
        part.as_linear(index)
            .map_or_else(|| other_marks(part, index), |linear| vec![linear])
    };
    let of_atom = |atom: crate::kernel::Atom<'k>| match atom.kind() {
        Kind::Series(series) if !series.body.has(index) => {
            atom.kind().parts().into_iter().flat_map(of_part).collect()
        }
        Kind::Inverse(part) | Kind::Ln(part) | Kind::Floor(part) => of_part(*part),
        Kind::Exp(part, _) => other_marks(*part, index),
        _ => Vec::new(),
    };
    let marks = kernel
        .atoms()
        .filter(|atom| atom.has(index))
        .flat_map(of_atom);
    marks.filter(|mark| !mark.0.is_zero()).collect()
}

/// What all the positions of a kernel have in common, monomial by monomial; `None` if it has none.
fn common_position<'k>(
    context: &Context<'_, 'k>,
    kernel: Term<'k>,
    index: Variable<'k>,
) -> Step<'k, Option<Term<'k>>> {
    let mut marks = anchors(kernel, index)
        .iter()
        .map(|anchor| (anchor.slope, anchor.start))
        .collect_vec();
    if marks.is_empty() {
        marks = other_marks(kernel, index);
    }
    marks.retain(|mark| knows(context, mark.0.nonzero()));
    let positions: Vec<_> = marks
        .into_iter()
        .map(|(slope, start)| normal(context, start / slope))
        .try_collect()?;
    let least = |monomial: Term<'k>| {
        let size = |position: &Term<'k>| {
            position
                .monomials()
                .find(|own| own.0 == monomial)
                .map_or(Rational::ZERO, |own| own.1.clone())
        };
        monomial.scaled(&positions.iter().map(size).min().unwrap_or_default())
    };
    let monomials = positions
        .iter()
        .flat_map(|position| position.monomials())
        .map(|own| own.0)
        .unique();
    Ok((!positions.is_empty()).then(|| context.store().sum(monomials.map(least))))
}

/// For a series of one kernel in normal form.
pub(super) fn of_kernel<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    let index = context.next_index();
    let kernel = series.body.at(index.term());
    match common_position(context, kernel, index)? {
        Some(position) if position.is_zero() => {
            // It is normal as it stands only if it is so for any index, whatever the range.
            let anywhere = optional(simplify(&context.under_binder(), kernel))?;
            if anywhere.is_some_and(|same| result(&same) == kernel)
                && !context.tactics.interpolate
                && !context.tactics.formulas
            {
                let home = context.home(|outer| series.body.has(outer));
                home.memo
                    .borrow_mut()
                    .bodies
                    .insert((series.calculus, series.body));
            }
            of_canonical(context, series)
        }
        Some(position) => Ok(Some(rules::shift(series, position)?)),
        None if series.from.is_zero() => stepped(context, series),
        None => Ok(Some(rules::shift(series, -series.from)?)),
    }
}

/// Where a prefix starts: at 0, or in a sum at what an end has beyond whole steps.
fn origin<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Term<'k> {
    match series.calculus {
        Calculus::Sum => series.from - whole_part(context, series.from),
        Calculus::Integral => context.number(0),
    }
}

/// Whether a series that may run backward can be left so, having a body that needs no range to be normal.
pub(super) fn is_prefix<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> bool {
    let index = context.next_index();
    let body = series.body.at(index.term());
    let is_kernel =
        matches!(&body.collected(|atom| atom.has(index))[..], [(kernel, _)] if *kernel == body);
    is_kernel
        && !super::kernels::is_elementary(body, index)
        && simplify(&context.under_binder(), body).is_ok_and(|same| result(&same) == body)
}

pub(super) fn of_prefix<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    of_kernel(context, series)
}

/// For a series whose body stands for its family.
pub(super) fn of_canonical<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    let one = context.number(1);
    let Some(to) = series.to else {
        return match listed_end(context, series)? {
            Some(end) => context
                .apply(|oracle| rules::split(series, end, oracle))
                .map(Some),
            None => stepped(context, series),
        };
    };
    let tail = Series { to: None, ..series };
    if context
        .apply(|oracle| rules::dies(series.body, oracle))
        .is_ok()
        && let Some(parts) = optional(context.apply(|oracle| rules::split(tail, to, oracle)))?
    {
        let difference = tail.term() - Series { from: to, ..tail }.term();
        return Ok(Some(rules::combine(
            series.term(),
            difference,
            &[(-one, &parts)],
        )?));
    }
    let prefix = Series {
        from: origin(context, series),
        ..series
    };
    if prefix.from == series.from {
        return stepped(context, series);
    }
    let Some(parts) = optional(context.apply(|oracle| rules::split(prefix, series.from, oracle)))?
    else {
        context.doubt(None);
        return Ok(None);
    };
    let difference = prefix.term()
        - Series {
            to: Some(series.from),
            ..prefix
        }
        .term();
    Ok(Some(rules::combine(
        series.term(),
        difference,
        &[(-one, &parts)],
    )?))
}

/// The index from which a listed table or a model makes the terms of a tail zero, if a number of terms comes before.
fn listed_end<'k>(context: &Context<'_, 'k>, tail: Series<'k>) -> Step<'k, Option<Term<'k>>> {
    let index = context.next_index();
    let kernel = tail.body.at(index.term());
    let own = anchors(kernel, index)
        .into_iter()
        .filter(|anchor| super::kernels::power_of(kernel, anchor.atom) > 0);
    let counts = own
        .filter(|_| context.tactics.formulas && context.tactics.write_out)
        .filter_map(|anchor| {
            let end = context.standing().ended(anchor.atom)?.0;
            Some(
                ((end - anchor.start) / anchor.slope - tail.from)
                    .as_constant()?
                    .ceil(),
            )
        });
    Ok(counts
        .min()
        .filter(Rational::is_positive)
        .map(|count| tail.from + context.store().number(count)))
}

/// A sum with whole steps taken off its moving end.
fn stepped<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    let (store, end) = (context.store(), series.to.unwrap_or(series.from));
    let constant = series.length().unwrap_or(end).constant_part().floor();
    let named = end - store.number(constant.clone());
    let index = context.next_index();
    let has_no_place = || {
        common_position(context, series.body.at(index.term()), index)
            .map(|position| position.is_none())
    };
    if series.calculus == Calculus::Integral || series.to.is_none() && has_no_place()? {
        return Ok(None);
    }
    let mut families = context.attempt.first_ages.borrow_mut();
    let family = families.entry((series.body, named)).or_default();
    family.extend(
        (family.is_empty() && (named.as_constant().is_none() || series.to.is_some()))
            .then_some(Rational::ZERO),
    );
    let is_near = |known: &&Rational| {
        context.tactics.write_out || (*known - &constant).abs() <= FEW_TERMS.into()
    };
    let nearest = family
        .iter()
        .find(is_near)
        .cloned()
        .unwrap_or_else(|| family.push_mut(constant).clone());
    let target = named + store.number(nearest);
    drop(families);
    let is_countable = series
        .length()
        .is_none_or(|count| show(context, count.whole()).is_some());
    (target != end && is_countable)
        .then(|| context.apply(|oracle| rules::split(series, target, oracle)))
        .transpose()
}
