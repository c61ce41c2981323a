//! Showing a formula from what is known, with no case split. A failure says what is wanting.

use itertools::Itertools;

use super::context::{Context, allowed, result};
use super::lies::{Lie, tells};
use super::ranges::{convergence, outside};
use super::simplify::{normal, simplify};
use super::stop::{Obstacle, Step, Stop, optional};
use super::{equations, factors, lingering, signs, whole};
use crate::algebra::Rational;
use crate::kernel::{
    Form, Formula, Function, Kind, Lambda, Regularity, Signs, Term, Theorem, rules,
};

pub(super) fn establish<'k>(context: &Context<'_, 'k>, formula: Formula<'k>) -> Step<'k> {
    if formula.truth() == Some(true) {
        return Ok(rules::evident(formula)?);
    }
    if let Some(known) = context.memo.borrow().established.get(&formula) {
        return known.clone();
    }
    let around = context.chain().skip(1);
    let mut known =
        around.filter_map(|outer| outer.memo.borrow().established.get(&formula)?.clone().ok());
    if let Some(known) = known.next() {
        return Ok(known);
    }
    // What a range adds says nothing of these, unless they have its index.
    let is_analytic = !matches!(
        formula.form(),
        Form::Sign(..) | Form::Whole(_) | Form::Equal(..)
    );
    let context = if is_analytic {
        context.home(|index| formula.has(index))
    } else {
        context
    };
    // A formula that comes up while it is being shown is not known.
    let pending = Err(Obstacle::SideCondition.into());
    context
        .memo
        .borrow_mut()
        .established
        .insert(formula, pending);
    let shown = context.nested(|| by_form(context, formula));
    context
        .memo
        .borrow_mut()
        .established
        .insert(formula, shown.clone());
    shown
}

pub(super) fn show<'k>(context: &Context<'_, 'k>, formula: Formula<'k>) -> Option<Theorem<'k>> {
    establish(context, formula).ok()
}

pub(super) fn knows<'k>(context: &Context<'_, 'k>, formula: Formula<'k>) -> bool {
    establish(context, formula).is_ok()
}

/// Whether a term in normal form has one of some signs, with a split if that is not known.
pub(super) fn decide<'k>(
    context: &Context<'_, 'k>,
    term: Term<'k>,
    wanted: Signs,
) -> Step<'k, bool> {
    for (side, truth) in [(wanted, true), (!wanted, false)] {
        if allowed(&signs::signs(context, term, side)?).within(side) {
            return Ok(truth);
        }
    }
    Err(Stop::Split(term.has_signs(wanted)))
}

/// `a = b`
pub(super) fn equal<'k>(context: &Context<'_, 'k>, a: Term<'k>, b: Term<'k>) -> Step<'k> {
    establish(context, a.equals(b))
}

fn by_form<'k>(context: &Context<'_, 'k>, formula: Formula<'k>) -> Step<'k> {
    let store = context.store();
    match *formula.form() {
        Form::Equal(left, right) => {
            let zero = equations::follows(context, left - right)?.ok_or(Obstacle::Differ)?;
            Ok(rules::combine(left, right, &[(store.number(1), &zero)])?)
        }
        Form::Sign(term, wanted) => of_sign(context, term, wanted),
        Form::Whole(term) => {
            let normal = simplify(context, term)?;
            let whole = whole::is_whole(context, result(&normal))?;
            Ok(rules::transport(
                &whole.ok_or(Stop::Need(result(&normal).whole()))?,
                &normal,
            )?)
        }
        Form::All(ref parts) => {
            let shown: Vec<_> = parts
                .iter()
                .map(|part| establish(context, *part))
                .try_collect()?;
            Ok(rules::all(store, &shown)?)
        }
        Form::Implies(premise, conclusion) => implication(context.inner(), premise, conclusion),
        Form::ForAll(property) => {
            let index = context.next_index();
            let (inside, body) = (context.under_binder(), property.at(index.term()));
            let shown = match *body.form() {
                Form::Implies(guard, conclusion) => implication(inside, guard, conclusion)
                    .map_err(|stop| outside(context, stop, index, &[guard])),
                _ => establish(&inside, body).map_err(|stop| outside(context, stop, index, &[])),
            };
            Ok(rules::generalise(index, &shown?)?)
        }
        Form::Regular(function, class) => regularity(context, function, class),
        Form::Falls(function) => {
            let granted = lingering::all_leave(context, function)?
                .then(|| context.standing().falls(function));
            granted.flatten().ok_or(Obstacle::Convergence.into())
        }
        Form::Smooth(body, at) => context.apply(|oracle| rules::smooth(body, at, oracle)),
        Form::Converges(series) => convergence(context, series),
        Form::Dies(_) if tells(Lie::DivergentTail) => Ok(rules::assume(formula)?),
        Form::Dies(body) => dying(context, body),
        Form::Not(_) => Err(Obstacle::SideCondition.into()),
    }
}

fn implication<'k>(
    inner: Context<'_, 'k>,
    premise: Formula<'k>,
    conclusion: Formula<'k>,
) -> Step<'k> {
    let shown = inner.supposing(&[premise], conclusion, |inner| establish(inner, conclusion))?;
    Ok(rules::discharge(premise, &shown)?)
}

fn of_sign<'k>(context: &Context<'_, 'k>, term: Term<'k>, wanted: Signs) -> Step<'k> {
    let normal = simplify(context, term)?;
    let value = result(&normal);
    let mut known = signs::signs(context, value, wanted)?;
    if !allowed(&known).within(wanted) {
        let other = match wanted {
            Signs::ZERO => equations::follows(context, value)?
                .map(|zero| rules::as_zero(&zero))
                .transpose()?,
            Signs::POSITIVE if has_a_decay(value) => outrun(context, value)?,
            _ => None,
        };
        known = match other.filter(|other| allowed(other).within(wanted)) {
            Some(other) => other,
            None if allowed(&known) & wanted == Signs::NONE => {
                return Err(Obstacle::SideCondition.into());
            }
            None => {
                return Err(Stop::Need(
                    without_a_logarithm(context, value)?.has_signs(wanted),
                ));
            }
        };
    }
    Ok(rules::transport(&rules::weaken(&known, wanted)?, &normal)?)
}

/// `c - 7` for `ln c - ln 7`, which has its sign. Only here is the sign of c known, of which the logarithm takes the size.
fn without_a_logarithm<'k>(context: &Context<'_, 'k>, value: Term<'k>) -> Step<'k, Term<'k>> {
    let value = if value.size() == 1 {
        value.scaled(&(&Rational::ONE / &value.content().0.abs()))
    } else {
        value
    };
    let has_one_open = value
        .atoms()
        .filter(|atom| atom.term().variables().next().is_some())
        .count()
        == 1;
    let delta = context.attempt.statement.vocabulary.delta;
    let is_a_rate = |(monomial, size): (Term<'k>, &Rational)| match monomial
        .as_atom()
        .map(|atom| atom.kind())
    {
        Some(Kind::Ln(_)) => size.is_integer() && size.abs() < 20.into(),
        _ => monomial == delta.term() && size.abs().is_one(),
    };
    if has_one_open && value.size() > 1 && value.has(delta) && value.monomials().all(is_a_rate) {
        return normal(context, value.exp() - 1);
    }
    match signs::logarithmic_sides(context, value).filter(|[a, b]| has_one_open && *a - *b != value)
    {
        Some([a, b]) => normal(context, a - b),
        None => Ok(value),
    }
}

pub(super) fn has_a_decay(term: Term<'_>) -> bool {
    term.atoms()
        .any(|atom| matches!(atom.kind(), Kind::Decay(_)))
}

/// The standing hypothesis that the survivors fall fast enough, for a rate with any positive factor taken out.
fn outrun<'k>(context: &Context<'_, 'k>, rate: Term<'k>) -> Step<'k, Option<Theorem<'k>>> {
    let is_rate = |atom: crate::kernel::Atom<'k>| matches!(atom.kind(), Kind::Decay(_));
    let Some((_, weight)) = rate
        .collected(is_rate)
        .into_iter()
        .find(|part| !part.0.is_one())
    else {
        return Ok(None);
    };
    let plain = result(&simplify(context, rate / weight)?);
    let (Some(granted), Some(positive)) = (
        context.standing().outrun(plain),
        show(context, weight.positive()),
    ) else {
        return Ok(None);
    };
    factors::restated(context, &rules::product(&granted, &positive)?, rate).map(Some)
}

fn regularity<'k>(context: &Context<'_, 'k>, function: Function, class: Regularity) -> Step<'k> {
    let standing = context.standing();
    let forms = lingering::forms(context, function)?;
    let granted = standing
        .regular(function, class, &forms)
        .ok_or(Obstacle::Roughness)?;
    optional(detach(context, &granted))?.ok_or(Obstacle::Roughness.into())
}

/// The conclusion of an implication, whose premise is established here.
pub(super) fn detach<'k>(context: &Context<'_, 'k>, implication: &Theorem<'k>) -> Step<'k> {
    let Form::Implies(premise, _) = implication.conclusion().form() else {
        return Err(Obstacle::SideCondition.into());
    };
    Ok(rules::apply(implication, &establish(context, *premise)?)?)
}

fn dying<'k>(context: &Context<'_, 'k>, body: Lambda<'k>) -> Step<'k> {
    match context.apply(|oracle| rules::dies(body, oracle)) {
        Err(Stop::Blocked(obstacle)) if obstacle != Obstacle::Budget => {
            let (index, term) = body.opened();
            let falls = |anchor: &super::kernels::Anchor<'k>| {
                let function = anchor.apply.function;
                !context.standing().is_survival(function)
                    || knows(context, context.store().formula(Form::Falls(function)))
            };
            let is_kernel = term.size() == 1
                && !term
                    .atoms()
                    .any(|atom| matches!(atom.kind(), Kind::If(..) | Kind::Derivative(..)));
            let presumed = (is_kernel && super::kernels::anchors(term, index).iter().all(falls))
                .then(|| context.standing().dies(body));
            presumed.flatten().ok_or(Obstacle::Convergence.into())
        }
        shown => shown,
    }
}
