//! Sums and integrals: each becomes a closed form and multiples of the canonical series of [`super::tails`].

use itertools::Itertools;

use super::antidifference::{Kernels, Reduction, logarithm_in};
use super::conditions::is_visible;
use super::context::{Context, result};
use super::establish::{decide, equal, establish, has_a_decay, knows};
use super::kernels::{anchors, exponents, height, is_elementary};
use super::lies::{Lie, tells};
use super::ranges::{Inside, inside};
use super::simplify::{Change, normal, simplify};
use super::stop::{Obstacle, Step, Stop, optional};
use super::{tails, unfold};
use crate::kernel::{Calculus, Form, Series, Signs, Term, Theorem, rules};

/// A sum of up to this many terms is always written out.
pub(super) const FEW_TERMS: i64 = 3;
const MOST_WRITTEN_OUT: i64 = 2500;

/// `None` if a step is blocked, or needs what could not be printed. Its subject then stays as it is.
pub(super) fn or_left_alone<'k, T>(
    context: &Context<'_, 'k>,
    step: Step<'k, T>,
) -> Step<'k, Option<T>> {
    let may_be_met = |need: crate::kernel::Formula<'k>| match need.form() {
        Form::Sign(term, _) if has_a_decay(*term) => context
            .chain()
            .any(|own| own.near.is_some_and(|near| term.has(near.0))),
        Form::Sign(term, _) | Form::Whole(term) => is_visible(context, *term, true),
        _ => false,
    };
    let obstacle = match step {
        Err(Stop::Need(need)) if !may_be_met(need) => Obstacle::SideCondition,
        Err(Stop::Blocked(obstacle)) if obstacle != Obstacle::Budget => obstacle,
        step => return step.map(Some),
    };
    context.doubt(Some(obstacle));
    Ok(None)
}

/// One step toward the normal form of a series whose ends are in normal form.
pub(super) fn evaluated<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    let count = series
        .length()
        .and_then(|length| length.as_constant()?.to_i64());
    let most = if context.tactics.write_out {
        MOST_WRITTEN_OUT
    } else {
        FEW_TERMS
    };
    match count.filter(|count| series.calculus == Calculus::Sum && count.abs() <= most) {
        Some(..0) => return Ok(Some(rules::flip(series)?)),
        Some(_) => return Ok(Some(rules::written_out(series)?)),
        None => {}
    }
    let is_canonical = context.chain().any(|own| {
        own.memo
            .borrow()
            .bodies
            .contains(&(series.calculus, series.body))
    });
    if is_canonical {
        return Ok(or_left_alone(context, tails::of_canonical(context, series))?.flatten());
    }
    if let Some(length) = series.length()
        && !knows(context, length.at_least_0())
    {
        if tails::is_prefix(context, series) {
            return Ok(or_left_alone(context, tails::of_prefix(context, series))?.flatten());
        }
        if !decide(context, length, Signs::AT_LEAST_0)? {
            return Ok(Some(rules::flip(series)?));
        }
    }
    if context.tactics.interpolate
        && let Some(years) = or_left_alone(context, in_years(context, series))?.flatten()
    {
        return Ok(Some(years));
    }
    let index = context.next_index();
    match or_left_alone(
        context,
        inside(context, series, |within, body| simplify(within, body)),
    )? {
        None => Ok(None),
        Some(Inside::Cut(cut)) => or_left_alone(
            context,
            context.apply(|oracle| rules::split(series, cut, oracle)),
        ),
        Some(Inside::Done(same)) => {
            let same = context.apply(|oracle| rules::equal_terms(series, index, &same, oracle))?;
            let Some(crate::kernel::Kind::Series(series)) =
                result(&same).as_atom().map(|atom| atom.kind())
            else {
                return Ok(Some(same));
            };
            let further = of_normal_body(context, *series)?;
            Ok(Some(further.map_or(Ok(same.clone()), |further| {
                rules::chain(&same, &further)
            })?))
        }
    }
}

fn of_normal_body<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    let index = context.next_index();
    let body = series.body.at(index.term());
    let kernels: Kernels<'k> = body.collected(|atom| atom.has(index)).into_iter().collect();
    let anchors = anchors(body, index);
    let runs_backward = |anchor: &super::kernels::Anchor<'k>| {
        anchor
            .slope
            .as_constant()
            .is_some_and(|slope| slope.is_negative())
    };
    if series.to.is_some() && !anchors.is_empty() && anchors.iter().all(runs_backward) {
        return or_left_alone(
            context,
            context.apply(|oracle| rules::reflect(series, oracle)),
        );
    }
    if series.to.is_none() {
        // What makes it converge also settles whether its closed form divides by zero.
        for kernel in kernels
            .keys()
            .filter(|kernel| super::kernels::anchors(**kernel, index).is_empty())
        {
            let dies = context.store().formula(Form::Dies(kernel.bind(index)));
            if or_left_alone(context, establish(context, dies))?.is_none()
                && is_elementary(*kernel, index)
            {
                return Ok(None);
            }
        }
    }
    if let Some(powers) = by_powers(context, series, &kernels)? {
        return Ok(Some(powers));
    }
    let may_close = |kernel: &Term<'k>| {
        series.calculus == Calculus::Integral
            || is_elementary(*kernel, index)
            || height(*kernel) > 0
    };
    if kernels.keys().any(may_close)
        && let Some(reduced) = or_left_alone(context, reduced(context, series))?.flatten()
    {
        return Ok(Some(reduced));
    }
    if kernels.len() == 1 && kernels.contains_key(&body) {
        return Ok(or_left_alone(context, tails::of_kernel(context, series))?.flatten());
    }
    let parts = kernels
        .iter()
        .map(|(kernel, coefficient)| (*coefficient, kernel.bind(index)))
        .collect_vec();
    or_left_alone(
        context,
        context.apply(|oracle| rules::linear(series, &parts, oracle)),
    )
}

/// The series with its body written as a sum of multiples, and then as that sum of series.
fn as_sum_of<'k>(
    context: &Context<'_, 'k>,
    series: Series<'k>,
    same: &Theorem<'k>,
    parts: &[(Term<'k>, Term<'k>)],
    at_hand: &[Theorem<'k>],
) -> Step<'k> {
    let index = context.next_index();
    let rewritten = Series {
        body: result(same).bind(index),
        ..series
    };
    let same = context.apply(|oracle| rules::equal_terms(series, index, same, oracle))?;
    let parts = parts
        .iter()
        .map(|(factor, body)| (*factor, body.bind(index)))
        .collect_vec();
    Ok(rules::chain(
        &same,
        &context.apply_with(at_hand, |oracle| rules::linear(rewritten, &parts, oracle))?,
    )?)
}

/// With the part that telescopes, or has an antiderivative, in closed form.
fn reduced<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    let (index, store, mut found) = (context.next_index(), context.store(), None);
    let outcome = inside(context, series, |within, body| {
        let reduction = Reduction {
            context: within,
            calculus: series.calculus,
            index,
        };
        let (closed, kernels) = reduction.reduce(body)?;
        if closed.is_zero() {
            return Ok(rules::reflexive(body)?);
        }
        let decrease = rules::decrease(series.calculus, closed, index).ok_or(Obstacle::Kink)?;
        let parts = kernels
            .into_iter()
            .map(|(kernel, coefficient)| (coefficient, kernel));
        let parts = parts.chain([(store.number(1), decrease)]).collect_vec();
        let sum = store.sum(parts.iter().map(|(coefficient, part)| *coefficient * *part));
        let closed = if tells(Lie::WrongAntiderivative) {
            closed + closed
        } else {
            closed
        };
        found = Some((closed, decrease, parts));
        equal(within, body, sum)
    })?;
    let (same, (closed, decrease, parts)) = match (outcome, found) {
        (Inside::Cut(cut), _) => {
            return context
                .apply(|oracle| rules::split(series, cut, oracle))
                .map(Some);
        }
        (Inside::Done(same), Some(found)) => (same, found),
        (Inside::Done(_), None) => return Ok(None),
    };
    let falling = Series {
        body: decrease.bind(index),
        ..series
    };
    let ends =
        context.apply(|oracle| rules::antidifference(falling, closed.bind(index), oracle))?;
    let sum = as_sum_of(context, series, &same, &parts, &[])?;
    Ok(Some(rules::chain(
        &sum,
        &rules::replace_atoms(result(&sum), &[ends])?,
    )?))
}

/// The slope, the start and the exponent, if a kernel is a power of a linear term that is zero at an end of the range.
fn singular_power<'k>(
    context: &Context<'_, 'k>,
    series: Series<'k>,
    kernel: Term<'k>,
) -> Step<'k, Option<[Term<'k>; 3]>> {
    let index = context.next_index();
    let curved = exponents(kernel, index)[1];
    let bases = curved
        .monomials()
        .map(|monomial| logarithm_in(monomial.0, index));
    let (Ok(Some(base)), Calculus::Integral, Some(to)) =
        ({ bases }.all_equal_value(), series.calculus, series.to)
    else {
        return Ok(None);
    };
    for [root, other] in [[series.from, to], [to, series.from]] {
        if normal(context, base.put(index, root))?.is_zero() {
            let there = normal(context, base.put(index, other))?;
            let base = if knows(context, there.at_least_0()) {
                base
            } else {
                -base
            };
            let exponent = curved.divided_by(base.ln());
            return Ok(base
                .as_linear(index)
                .zip(exponent)
                .map(|((slope, start), exponent)| [slope, start, exponent]));
        }
    }
    Ok(None)
}

/// That the integral of such a power converges, and its value.
pub(super) fn of_a_power<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    let index = context.next_index();
    let body = series.body.at(index.term());
    let power =
        singular_power(context, series, body)?.filter(|_| body == exponents(body, index)[1].exp());
    power
        .map(|power| context.apply(|oracle| rules::power_integral(series, power, oracle)))
        .transpose()
}

/// A polynomial times such a power is a sum of its powers.
fn by_powers<'k>(
    context: &Context<'_, 'k>,
    series: Series<'k>,
    kernels: &Kernels<'k>,
) -> Change<'k> {
    let (index, store) = (context.next_index(), context.store());
    let (mut parts, mut values, mut at_hand) = (Vec::new(), Vec::new(), Vec::new());
    for (kernel, coefficient) in kernels {
        let Some([slope, start, exponent]) = singular_power(context, series, *kernel)? else {
            parts.push((*coefficient, *kernel));
            continue;
        };
        let (base, stand_in) = (slope * index.term() + start, store.variable());
        let factor = *kernel / (exponent * base.ln()).exp();
        let in_base = factor.put(index, (stand_in.term() - start) / slope);
        for (power, size) in in_base.collected(|atom| atom.has(stand_in)) {
            let extra = super::kernels::power_of(power, stand_in.atom());
            let exponent = exponent + i64::from(extra);
            let part = Series {
                body: (exponent * base.ln()).exp().bind(index),
                ..series
            };
            let both = context
                .apply(|oracle| rules::power_integral(part, [slope, start, exponent], oracle));
            let Some(both) = or_left_alone(context, both)? else {
                return Ok(None);
            };
            if let Form::All(facts) = both.conclusion().form() {
                at_hand.push(rules::part(&both, facts[0])?);
                values.push(rules::part(&both, facts[1])?);
            }
            parts.push((*coefficient * size, part.body.at(index.term())));
        }
    }
    if values.is_empty() {
        return Ok(None);
    }
    let sum = store.sum(parts.iter().map(|(coefficient, part)| *coefficient * *part));
    let Some(Inside::Done(same)) = optional(inside(context, series, |within, body| {
        equal(within, body, sum)
    }))?
    else {
        return Ok(None);
    };
    let Some(sum) = or_left_alone(context, as_sum_of(context, series, &same, &parts, &at_hand))?
    else {
        return Ok(None);
    };
    Ok(Some(rules::chain(
        &sum,
        &rules::replace_atoms(result(&sum), &values)?,
    )?))
}

/// Under a fractional-age assumption a series is taken year by year.
fn in_years<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Change<'k> {
    let index = context.next_index();
    let anchors = anchors(series.body.at(index.term()), index);
    let is_living = |anchor: &&super::kernels::Anchor<'k>| {
        context.standing().is_interpolated(anchor.apply.function)
    };
    let Some(anchor) = anchors.iter().find(is_living) else {
        return Ok(None);
    };
    let size = normal(context, anchor.slope.inverse())?;
    if series.calculus == Calculus::Sum && size.is_one() || !knows(context, size.positive()) {
        return Ok(None);
    }
    let age = |point: Term<'k>| normal(context, anchor.slope * point + anchor.start);
    let first = age(series.from)?;
    let start = unfold::start_of_year(context, first)?;
    let count = series
        .length()
        .map(|length| normal(context, length / size))
        .transpose()?;
    if let Some((start, count)) = start.zip(count)
        && knows(context, (start + 1 - first - count).at_least_0())
    {
        return Ok(None);
    }
    for end in [series.from].into_iter().chain(series.to) {
        let age = age(end)?;
        if knows(context, age.whole()) {
            continue;
        }
        let Some(start) = unfold::start_of_year(context, age)? else {
            return Err(Stop::Need(
                (age - super::whole::whole_part(context, age)).whole(),
            ));
        };
        let cut = normal(context, end + (start - age) * size)?;
        return context
            .apply(|oracle| rules::split(series, cut, oracle))
            .map(Some);
    }
    let exact = Series {
        to: count.map(|count| series.from + count * size),
        ..series
    };
    let ends = series
        .to
        .zip(exact.to)
        .map(|(to, same)| equal(context, to, same))
        .transpose()?;
    let atom = series.term().as_atom().ok_or(Obstacle::SideCondition)?;
    let blocks = context.apply(|oracle| rules::in_blocks(exact, size, count, oracle))?;
    Ok(Some(rules::chain(
        &rules::replace_parts(atom, ends.as_slice())?,
        &blocks,
    )?))
}
