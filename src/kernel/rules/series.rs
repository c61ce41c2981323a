//! Sums and integrals.

use crate::kernel::growth::dies_by_form;
use crate::kernel::regularity::{Checked, Quality, Region, check_range};
use crate::kernel::theorem::{Deduction, fits};
use crate::kernel::{
    Calculus, Form, Formula, Lambda, Oracle, Proved, Refusal, Series, Term, Theorem, Variable,
};

fn needs_to_converge<'k>(deduction: &Deduction<'_, 'k>, series: Series<'k>) -> Checked<'k> {
    match (series.calculus, series.to) {
        (Calculus::Sum, Some(_)) => Ok(()),
        _ => deduction.needs(series.from.store().formula(Form::Converges(series))),
    }
}

fn needs_whole_count<'k>(deduction: &Deduction<'_, 'k>, series: Series<'k>) -> Checked<'k> {
    match (series.calculus, series.length()) {
        (Calculus::Sum, Some(count)) => deduction.needs(count.whole()),
        _ => Ok(()),
    }
}

/// What holds of an index inside the range of a series that runs forward. The series must not have it.
pub(crate) fn range<'k>(series: Series<'k>, index: Variable<'k>) -> Checked<'k, Vec<Formula<'k>>> {
    if series.body.has(index)
        || [series.from]
            .iter()
            .chain(&series.to)
            .any(|end| end.has(index))
    {
        return Err(Refusal::Held);
    }
    let passed = index.term() - series.from;
    let start = match series.calculus {
        Calculus::Sum => vec![passed.whole(), passed.at_least_0()],
        Calculus::Integral => vec![passed.positive()],
    };
    let end = series.to.map(|to| (to - index.term()).positive());
    Ok(start.into_iter().chain(end).collect())
}

/// Bodies that are equal throughout a range that runs forward give equal series.
pub(crate) fn equal_terms<'k>(
    series: Series<'k>,
    index: Variable<'k>,
    equation: &Theorem<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    let other = with_equal_terms(&deduction, series, index, equation)?;
    deduction.conclude(series.term().equals(other.term()))
}

/// If one of two such series converges, so does the other.
pub(crate) fn converges_alike<'k>(
    series: Series<'k>,
    index: Variable<'k>,
    equation: &Theorem<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    needs_to_converge(
        &deduction,
        with_equal_terms(&deduction, series, index, equation)?,
    )?;
    deduction.conclude(series.from.store().formula(Form::Converges(series)))
}

fn with_equal_terms<'k>(
    deduction: &Deduction<'_, 'k>,
    series: Series<'k>,
    index: Variable<'k>,
    equation: &Theorem<'k>,
) -> Checked<'k, Series<'k>> {
    let (old, new) = equation.sides()?;
    let guards = range(series, index)?;
    fits(old == series.body.at(index.term()))?;
    deduction.uses_for_all(equation, index, &guards)?;
    if let Some(length) = series.length()
        && guards
            .iter()
            .any(|guard| equation.hypotheses().contains(guard))
    {
        deduction.needs(length.at_least_0())?;
    }
    let body = new.bind(index);
    Ok(Series { body, ..series })
}

/// A sum of a number of terms is those terms.
pub(crate) fn written_out(series: Series<'_>) -> Proved<'_> {
    let store = series.from.store();
    let count = series
        .length()
        .and_then(|count| count.as_constant()?.to_i64());
    let count = count.filter(|count| *count >= 0 && series.calculus == Calculus::Sum);
    let steps = (0..count.ok_or(Refusal::Misfit)?).take_while(|_| !store.is_spent());
    let sum = store.sum(steps.map(|step| series.body.at(series.from + step)));
    Deduction::from([]).conclude(series.term().equals(sum))
}

/// Moving the range one way and the body the other changes nothing.
pub(crate) fn shift<'k>(series: Series<'k>, by: Term<'k>) -> Proved<'k> {
    let moved = Series {
        calculus: series.calculus,
        body: by.store().lambda(|index| series.body.at(index - by)),
        from: series.from + by,
        to: series.to.map(|to| to + by),
    };
    Deduction::from([]).conclude(series.term().equals(moved.term()))
}

/// Swapping the ends changes the sign.
pub(crate) fn flip(series: Series<'_>) -> Proved<'_> {
    let (from, to) = (series.to.ok_or(Refusal::Misfit)?, Some(series.from));
    Deduction::from([]).conclude(series.term().equals(-Series { from, to, ..series }.term()))
}

/// A finite range may be run through backward.
pub(crate) fn reflect<'k>(series: Series<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    let last = series.to.ok_or(Refusal::Misfit)? - i64::from(series.calculus == Calculus::Sum);
    needs_whole_count(&deduction, series)?;
    let body = last
        .store()
        .lambda(|index| series.body.at(series.from + last - index));
    deduction.conclude(series.term().equals(Series { body, ..series }.term()))
}

/// A range is its two parts, on whichever side the cut lies, if each converges and has a whole number of terms.
pub(crate) fn split<'k>(series: Series<'k>, cut: Term<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    let [first, second] = convergent_parts(&deduction, series, cut)?;
    deduction.conclude(series.term().equals(first.term() + second.term()))
}

/// The whole range then converges too.
pub(crate) fn converges_in_parts<'k>(
    series: Series<'k>,
    cut: Term<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let deduction = Deduction::asking(oracle);
    convergent_parts(&deduction, series, cut)?;
    deduction.conclude(cut.store().formula(Form::Converges(series)))
}

fn convergent_parts<'k>(
    deduction: &Deduction<'_, 'k>,
    series: Series<'k>,
    cut: Term<'k>,
) -> Checked<'k, [Series<'k>; 2]> {
    let parts = [
        Series {
            to: Some(cut),
            ..series
        },
        Series {
            from: cut,
            ..series
        },
    ];
    for part in parts {
        needs_whole_count(deduction, part)?;
        needs_to_converge(deduction, part)?;
    }
    Ok(parts)
}

/// The series of `Σ c·g` is `Σ c·` the series of `g`, if each of those converges.
pub(crate) fn linear<'k>(
    series: Series<'k>,
    parts: &[(Term<'k>, Lambda<'k>)],
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, store) = (Deduction::asking(oracle), series.from.store());
    fits(series.body.0 == store.sum(parts.iter().map(|(factor, body)| *factor * body.0)))?;
    let mut terms = Vec::new();
    for &(factor, body) in parts {
        needs_to_converge(&deduction, Series { body, ..series })?;
        terms.push(factor * Series { body, ..series }.term());
    }
    deduction.conclude(series.term().equals(store.sum(terms)))
}

/// `F(k) - F(k + 1)`, or `-F′(k)`.
pub(crate) fn decrease<'k>(
    calculus: Calculus,
    of: Term<'k>,
    index: Variable<'k>,
) -> Option<Term<'k>> {
    match calculus {
        Calculus::Sum => Some(of - of.put(index, index.term() + 1)),
        Calculus::Integral => of.slope(index).map(|slope| -slope),
    }
}

/// Telescoping, and the fundamental theorem: the series of the decrease of F is F at the start less F at the end.
///
/// Under an integral F is Lipschitz on the closed range. To infinity the series converges and F dies.
pub(crate) fn antidifference<'k>(
    series: Series<'k>,
    closed: Lambda<'k>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, (index, value)) = (Deduction::asking(oracle), closed.opened());
    fits(decrease(series.calculus, value, index) == Some(series.body.at(index.term())))?;
    needs_whole_count(&deduction, series)?;
    if series.calculus == Calculus::Integral {
        let of_closed = Series {
            body: closed,
            ..series
        };
        check_range(
            &deduction,
            of_closed,
            Quality::Lipschitz,
            &Region::default(),
        )?;
    }
    let last = match series.to {
        Some(to) => closed.at(to),
        None => {
            needs_to_converge(&deduction, series)?;
            deduction.needs(value.store().formula(Form::Dies(closed)))?;
            value.store().number(0)
        }
    };
    deduction.conclude(series.term().equals(closed.at(series.from) - last))
}

/// The integral of `p^c` from a root of a linear p to where p is above 0 converges, and is `p^(c + 1)/((c + 1)·p′)`
/// there, for c above -1. Likewise up to a root.
pub(crate) fn power_integral<'k>(
    series: Series<'k>,
    [slope, start, exponent]: [Term<'k>; 3],
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, store) = (Deduction::asking(oracle), slope.store());
    let base = |point: Term<'k>| slope * point + start;
    let power = |point: Term<'k>, exponent: Term<'k>| (exponent * base(point).ln()).exp();
    fits(series.calculus == Calculus::Integral)?;
    fits(series.body == store.lambda(|index| power(index, exponent)))?;
    deduction.needs((exponent + 1).positive())?;
    deduction.needs(slope.nonzero())?;
    let at_end = |end: Term<'k>| match deduction.needs(base(end).zero()) {
        Ok(()) => Ok(store.number(0)),
        Err(_) => deduction
            .needs(base(end).positive())
            .map(|()| power(end, exponent + 1)),
    };
    let rise = at_end(series.to.ok_or(Refusal::Misfit)?)? - at_end(series.from)?;
    let value = series.term().equals(rise / ((exponent + 1) * slope));
    deduction.conclude(store.all([store.formula(Form::Converges(series)), value]))
}

/// A series that converges is the sum of its blocks, if it has a whole number of them. A block of a sum has a whole size.
pub(crate) fn in_blocks<'k>(
    series: Series<'k>,
    size: Term<'k>,
    count: Option<Term<'k>>,
    oracle: Oracle<'_, 'k>,
) -> Proved<'k> {
    let (deduction, store) = (Deduction::asking(oracle), size.store());
    fits(series.length() == count.map(|count| count * size))?;
    deduction.needs(size.positive())?;
    count
        .iter()
        .try_for_each(|count| deduction.needs(count.whole()))?;
    if series.calculus == Calculus::Sum {
        deduction.needs(size.whole())?;
    }
    needs_to_converge(&deduction, series)?;
    let from = store.number(0);
    let block = |number: Term<'k>| {
        let body = store.lambda(|part| series.body.at(series.from + number * size + part));
        Series {
            body,
            from,
            to: Some(size),
            ..series
        }
        .term()
    };
    let blocks = Series {
        calculus: Calculus::Sum,
        body: store.lambda(block),
        from,
        to: count,
    };
    deduction.conclude(series.term().equals(blocks.term()))
}

/// A series converges if an integrand is bounded near each point of the closed range, and an endless body dies.
pub(crate) fn converges<'k>(series: Series<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let (deduction, store) = (Deduction::asking(oracle), series.from.store());
    if series.calculus == Calculus::Integral {
        check_range(&deduction, series, Quality::Bounded, &Region::default())?;
    }
    if series.to.is_none() {
        deduction.needs(store.formula(Form::Dies(series.body)))?;
    }
    deduction.conclude(store.formula(Form::Converges(series)))
}

/// A sum of multiples of products dies if each product does, and a product if its form shows that.
pub(crate) fn dies<'k>(body: Lambda<'k>, oracle: Oracle<'_, 'k>) -> Proved<'k> {
    let (deduction, (index, term)) = (Deduction::asking(oracle), body.opened());
    let formula = |body| term.store().formula(Form::Dies(body));
    for (product, _) in term.collected(|atom| atom.has(index)) {
        match product.bind(index) {
            alone if alone == body || product == term => {
                dies_by_form(&deduction, product, index, &Region::default())?
            }
            alone => deduction.needs(formula(alone))?,
        }
    }
    deduction.conclude(formula(body))
}
