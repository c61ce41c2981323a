//! Whether a term is bounded, continuous or differentiable, shown from its form.
//!
//! A judgement is about a neighbourhood of each point of a region, so on a closed and bounded range it
//! holds uniformly. Sums and products keep every quality, so only atoms are looked at. An atom of a kind
//! that is not listed for a quality does not have it.

use super::atoms::{Apply, Atom, Calculus, Kind, Series, Variable};
use super::formula::{Form, Formula, Regularity};
use super::growth::dies_by_form;
use super::term::Term;
use super::theorem::{Deduction, Refusal, fits};

pub(super) type Checked<'k, T = ()> = Result<T, Refusal<'k>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quality {
    /// Measurable and bounded.
    Bounded,
    /// Lipschitz, and so the integral of its formal derivative.
    Lipschitz,
    /// Its formal derivative is that from the right, at the point itself.
    Differentiable,
    Smooth,
}

#[derive(Clone, Copy)]
enum Layer<'k> {
    At(Variable<'k>, Term<'k>),
    Where(Variable<'k>, Formula<'k>),
}

/// The points at which a quality is wanted, and the variables that move about them.
#[derive(Clone, Default)]
pub(super) struct Region<'k> {
    layers: Vec<Layer<'k>>,
    moving: Vec<Variable<'k>>,
}

impl<'k> Region<'k> {
    pub(super) fn point(variable: Variable<'k>, value: Term<'k>) -> Self {
        Self::default()
            .with(Layer::At(variable, value))
            .moving(variable)
    }

    fn with(&self, layer: Layer<'k>) -> Self {
        let mut region = self.clone();
        region.layers.push(layer);
        region
    }

    fn moving(mut self, variable: Variable<'k>) -> Self {
        self.moving.push(variable);
        self
    }

    fn at_rest(&self) -> Self {
        Self {
            layers: self.layers.clone(),
            moving: Vec::new(),
        }
    }

    pub(super) fn moves(&self, term: Term<'k>) -> bool {
        self.moving.iter().any(|variable| term.has(*variable))
    }

    /// That a formula holds at each point of the region.
    pub(super) fn throughout(&self, formula: Formula<'k>) -> Formula<'k> {
        (self.layers.iter().rev()).fold(formula, |formula, layer| match *layer {
            Layer::At(variable, value) => formula.put(variable, value),
            Layer::Where(variable, _) if !formula.has(variable) => formula,
            Layer::Where(variable, guard) => guard.implies(formula).for_all(variable),
        })
    }

    /// The closed range of a series, in whichever order its ends stand.
    fn ranges(&self, series: Series<'k>, index: Variable<'k>) -> Vec<Self> {
        let range = |(low, high): (Term<'k>, Option<Term<'k>>)| {
            let ends = [index.term() - low].into_iter();
            let ends = ends.chain(high.map(|high| high - index.term()));
            self.with(Layer::Where(
                index,
                low.store().all(ends.map(Term::at_least_0)),
            ))
        };
        both_ways(series).map(range).collect()
    }
}

fn both_ways<'k>(series: Series<'k>) -> impl Iterator<Item = (Term<'k>, Option<Term<'k>>)> {
    let backward = series.to.map(|to| (to, Some(series.from)));
    [(series.from, series.to)].into_iter().chain(backward)
}

/// Refuses unless the body of a series has a quality on its closed range.
pub(super) fn check_range<'k>(
    deduction: &Deduction<'_, 'k>,
    series: Series<'k>,
    quality: Quality,
    region: &Region<'k>,
) -> Checked<'k> {
    let (index, body) = series.body.opened();
    for range in region.ranges(series, index) {
        check(deduction, body, quality, &range.moving(index))?;
    }
    Ok(())
}

/// Refuses unless a term has a quality throughout a region.
pub(super) fn check<'k>(
    deduction: &Deduction<'_, 'k>,
    term: Term<'k>,
    quality: Quality,
    region: &Region<'k>,
) -> Checked<'k> {
    let mut moving = term.atoms().filter(|atom| region.moves(atom.term()));
    moving.try_for_each(|atom| check_atom(deduction, atom, quality, region))
}

fn check_atom<'k>(
    deduction: &Deduction<'_, 'k>,
    atom: Atom<'k>,
    quality: Quality,
    region: &Region<'k>,
) -> Checked<'k> {
    atom.0.store.spend(5);
    if atom.0.store.is_spent() {
        return Err(Refusal::Budget);
    }
    let mut of_parts = quality;
    match atom.kind() {
        Kind::Variable(_) | Kind::Exp(..) => {}
        Kind::Inverse(part) | Kind::Ln(part) => {
            // What is continuous and not zero at a point stays away from zero nearby.
            if quality == Quality::Bounded {
                of_parts = Quality::Lipschitz;
            }
            deduction.needs(region.throughout(part.nonzero()))?;
        }
        Kind::Apply(apply) => check_function(deduction, apply, quality, region)?,
        Kind::Floor(_) | Kind::Alternating(_) | Kind::If(..) => fits(quality == Quality::Bounded)?,
        Kind::Series(series) if series.calculus == Calculus::Sum => {
            check_sum(deduction, *series, quality, region)?
        }
        Kind::Series(series) => check_integral(deduction, *series, quality, region)?,
        Kind::Bound(_) | Kind::Decay(_) | Kind::Derivative(..) => return Err(Refusal::Misfit),
    }
    let mut parts = atom.kind().parts().into_iter();
    parts.try_for_each(|part| check(deduction, part, of_parts, region))
}

fn check_function<'k>(
    deduction: &Deduction<'_, 'k>,
    apply: &Apply<'k>,
    quality: Quality,
    region: &Region<'k>,
) -> Checked<'k> {
    let (&(last, order), others) = apply.arguments.split_last().ok_or(Refusal::Misfit)?;
    let is = |class| deduction.needs(last.store().formula(Form::Regular(apply.function, class)));
    if quality == Quality::Bounded && apply.arguments.iter().all(|argument| argument.1 == 0) {
        return is(Regularity::Bounded);
    }
    if others
        .iter()
        .any(|other| other.1 > 0 || region.moves(other.0))
    {
        return is(Regularity::Smooth);
    }
    match quality {
        Quality::Bounded => is(Regularity::Stepped),
        Quality::Lipschitz if order == 0 => is(Regularity::Kinked),
        Quality::Lipschitz | Quality::Smooth => is(Regularity::Smooth),
        // An argument that rises stays within the piece that starts at the point.
        Quality::Differentiable => is(Regularity::Smooth).or_else(|_| {
            is(Regularity::Stepped)?;
            region.moving.iter().try_for_each(|variable| {
                let slope = last.slope(*variable).ok_or(Refusal::Misfit)?;
                deduction.needs(region.throughout(slope.positive()))
            })
        }),
    }
}

/// Each term has the quality. To infinity, the terms and their derivatives die away uniformly.
fn check_sum<'k>(
    deduction: &Deduction<'_, 'k>,
    series: Series<'k>,
    quality: Quality,
    region: &Region<'k>,
) -> Checked<'k> {
    let store = series.from.store();
    if series.length().is_some_and(|count| region.moves(count)) {
        fits(quality == Quality::Bounded)?;
        return check_range(deduction, series, quality, region);
    }
    for (low, high) in both_ways(series) {
        let index = store.variable();
        let (step, term) = (index.term(), series.body.at(low + index.term()));
        let below = high.map(|high| (high - low - step).positive());
        let guard = store.all([step.whole(), step.at_least_0()].into_iter().chain(below));
        let terms = region.with(Layer::Where(index, guard));
        check(deduction, term, quality, &terms)?;
        if high.is_none() {
            if quality == Quality::Differentiable {
                check(deduction, term, Quality::Lipschitz, &terms)?;
            }
            check_domination(deduction, term, index, quality, region)?;
        }
    }
    Ok(())
}

fn check_integral<'k>(
    deduction: &Deduction<'_, 'k>,
    series: Series<'k>,
    quality: Quality,
    region: &Region<'k>,
) -> Checked<'k> {
    let (index, body) = series.body.opened();
    if !region.moves(series.body.0) {
        // Only its ends move, so it is an antiderivative of its body.
        let of_body = if quality == Quality::Smooth {
            quality
        } else {
            Quality::Bounded
        };
        check_range(deduction, series, of_body, &region.at_rest())?;
        if series.to.is_none() {
            deduction.needs(region.throughout(body.store().formula(Form::Dies(series.body))))?;
        }
        let ends = [series.from].into_iter().chain(series.to);
        for end in ends.filter(|end| quality == Quality::Differentiable && region.moves(*end)) {
            let near = region.at_rest().with(Layer::At(index, end)).moving(index);
            check(deduction, body, Quality::Lipschitz, &near)?;
        }
        return Ok(());
    }
    // Leibniz's rule: the difference quotients are bounded, and converge at each point of the range.
    if quality == Quality::Differentiable {
        check_range(deduction, series, Quality::Lipschitz, region)?;
        for range in region.ranges(series, index) {
            check(deduction, body, quality, &range)?;
        }
    } else {
        check_range(deduction, series, quality, region)?;
    }
    match series.to {
        Some(_) => Ok(()),
        None => check_domination(deduction, body, index, quality, region),
    }
}

fn check_domination<'k>(
    deduction: &Deduction<'_, 'k>,
    body: Term<'k>,
    index: Variable<'k>,
    quality: Quality,
    region: &Region<'k>,
) -> Checked<'k> {
    fits(quality != Quality::Smooth)?;
    dies_by_form(deduction, body, index, region)?;
    for variable in region.moving.iter().filter(|_| quality != Quality::Bounded) {
        let slope = body.slope(*variable).ok_or(Refusal::Misfit)?;
        dies_by_form(deduction, slope, index, region)?;
    }
    Ok(())
}
