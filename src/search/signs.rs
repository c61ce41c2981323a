//! The signs that a term in normal form may have, with a theorem for them.

use itertools::Itertools;

use super::context::{Context, allowed, refuted, result};
use super::establish::{detach, knows, show};
use super::lies::{Lie, tells};
use super::simplify::simplify;
use super::stop::{Step, optional};
use super::{elimination, factors, last_age};
use crate::algebra::Rational;
use crate::definitions::Unknown;
use crate::kernel::{Atom, Formula, Kind, Series, Signs, Term, Theorem, rules};

/// How far the sign of one term may lean on the signs of others.
const DEPTH: u8 = 3;

/// It stops as soon as the signs are within those that are wanted.
pub(super) fn signs<'k>(context: &Context<'_, 'k>, term: Term<'k>, wanted: Signs) -> Step<'k> {
    if wanted != Signs::NONE && tells(Lie::WrongSign) {
        return Ok(rules::assume(term.has_signs(wanted))?);
    }
    signs_within(context, term, wanted, DEPTH)
}

pub(super) fn signs_within<'k>(
    context: &Context<'_, 'k>,
    term: Term<'k>,
    wanted: Signs,
    depth: u8,
) -> Step<'k> {
    if term.as_constant().is_some() {
        return Ok(rules::by_form(term)?);
    }
    if let Some(known) = context.memo.borrow().signs.get(&(term, wanted)) {
        return Ok(known.clone());
    }
    let mut around = context
        .chain()
        .skip(1)
        .filter_map(|outer| outer.memo.borrow().signs.get(&(term, wanted)).cloned());
    if let Some(known) =
        around.find(|known| allowed(known).within(wanted) || allowed(known).each().count() <= 1)
    {
        return Ok(known);
    }
    let mut known = at_sight(context, term)?;
    let is_settled =
        |known: &Theorem<'k>| allowed(known).within(wanted) || allowed(known).each().count() <= 1;
    let ways = [
        by_parts,
        by_elimination,
        by_other_forms,
        by_known_factors,
        by_its_ends,
    ];
    for way in ways
        .into_iter()
        .take(if depth == 0 { 1 } else { ways.len() })
    {
        if is_settled(&known) {
            break;
        }
        if let Some(more) = context.nested(|| way(context, &known, wanted, depth))? {
            known = rules::meet(&known, &more)?;
        }
    }
    if depth == DEPTH || is_settled(&known) {
        context
            .memo
            .borrow_mut()
            .signs
            .insert((term, wanted), known.clone());
    }
    Ok(known)
}

fn scaled<'k>(known: Theorem<'k>, factor: Rational) -> Step<'k> {
    Ok(if factor.is_one() {
        known
    } else {
        rules::combination(&[(factor, known)])?
    })
}

/// What is recorded of the term itself, or is true of its kind.
fn at_sight<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Step<'k> {
    let atom = term.as_atom();
    let size = if atom.is_some() {
        Rational::ONE
    } else {
        term.content().0
    };
    let plain = term.scaled(&(&Rational::ONE / &size));
    let goes_on = atom
        .filter(|_| context.tactics.no_last_age)
        .and_then(|atom| context.standing().no_last_age(atom));
    let standing = goes_on.or_else(|| context.standing().sign(atom?));
    let standing = standing.and_then(|own| {
        if own.signs().is_ok() {
            Some(own)
        } else {
            detach(context, &own).ok()
        }
    });
    let mut known = standing.map_or_else(|| rules::by_form(term), Ok)?;
    for (_, fact) in context.facts.signs.iter().filter(|fact| fact.0 == plain) {
        known = rules::meet(&known, &scaled(fact.clone(), size.clone())?)?;
    }
    Ok(known)
}

type Found<'k> = Step<'k, Option<Theorem<'k>>>;

/// From its factors, its monomials, or what is inside its atom.
fn by_parts<'k>(
    context: &Context<'_, 'k>,
    known: &Theorem<'k>,
    wanted: Signs,
    depth: u8,
) -> Found<'k> {
    let term = known.signs()?.0;
    if let Some(atom) = term.as_atom() {
        return of_atom(context, atom, wanted, depth);
    }
    let (size, monomial, rest) = term.content();
    if monomial.is_one() {
        // Variables that are not negative are the commonest parts, and need no more than a look.
        let mut parts = Vec::new();
        for (monomial, size) in term.monomials() {
            parts.push((
                size.clone(),
                signs_within(context, monomial, Signs::NONE, 0)?,
            ));
        }
        return Ok(Some(rules::combination(&parts)?));
    }
    let enough = match wanted {
        Signs::NONZERO => wanted,
        Signs::AT_LEAST_0 if size.is_positive() => wanted,
        _ => Signs::NONE,
    };
    let mut product = signs_within(context, rest, enough, depth)?;
    for (atom, power) in monomial.powers() {
        let base = signs_within(context, atom.term(), enough, depth)?;
        product = rules::product(
            &product,
            &if power == 1 {
                base
            } else {
                rules::power(&base, power)?
            },
        )?;
    }
    let product = scaled(product, size)?;
    Ok((product.signs()?.0 == term).then_some(product))
}

fn of_atom<'k>(context: &Context<'_, 'k>, atom: Atom<'k>, wanted: Signs, depth: u8) -> Found<'k> {
    match atom.kind() {
        Kind::Inverse(divisor) => Ok(Some(rules::power(
            &signs_within(context, *divisor, wanted, depth)?,
            -1,
        )?)),
        Kind::Ln(argument) if argument.as_constant().is_some() => {
            Ok(rules::in_numbers(atom.term()).ok())
        }
        Kind::Ln(argument) => {
            let Some(size) = [*argument, -*argument]
                .into_iter()
                .find(|size| knows(context, size.positive()))
            else {
                return Ok(None);
            };
            let excess = signs_within(context, size - 1, wanted, depth.max(1))?;
            optional(
                context.apply(|oracle| {
                    rules::by_logarithms([size, context.number(1)], &excess, oracle)
                }),
            )
        }
        Kind::Series(series) if depth > 0 => {
            optional(of_series(context.home(|index| atom.has(index)), *series))
        }
        Kind::Apply(_) if depth > 0 && wanted & Signs::ZERO == Signs::NONE => {
            last_age::alive_before(context, atom)
        }
        _ => Ok(None),
    }
}

pub(super) fn of_series<'k>(context: &Context<'_, 'k>, series: Series<'k>) -> Step<'k> {
    let index = context.next_index();
    let (body, range) = (series.body.at(index.term()), rules::range(series, index)?);
    let of_body = context
        .under_binder()
        .supposing(&range, body.zero(), |inside| {
            let normal = simplify(inside, body)?;
            Ok(rules::transport(
                &signs(inside, result(&normal), Signs::POSITIVE)?,
                &normal,
            )?)
        })?;
    context.apply(|oracle| rules::series_sign(series, index, &of_body, oracle))
}

fn by_elimination<'k>(
    context: &Context<'_, 'k>,
    known: &Theorem<'k>,
    wanted: Signs,
    depth: u8,
) -> Found<'k> {
    let (term, possible) = known.signs()?;
    let Some(system) = elimination::System::around(context, term, depth - 1)? else {
        return Ok(None);
    };
    let mut known = known.clone();
    for sign in (possible & !wanted).each() {
        let case = term.has_signs(sign);
        match system.contradicts(context, rules::assume(case)?)? {
            Some(falsehood) => known = rules::meet(&known, &refuted(case, &falsehood)?)?,
            None if wanted == Signs::NONE => {}
            None => break,
        }
    }
    Ok(Some(known))
}

/// Two positive terms whose difference, or that of whose logarithms, is the term; if the other is the simpler.
pub(super) fn logarithmic_sides<'k>(
    context: &Context<'_, 'k>,
    term: Term<'k>,
) -> Option<[Term<'k>; 2]> {
    let side = |positive: bool| {
        let own = term
            .monomials()
            .filter(|monomial| monomial.1.is_positive() == positive);
        context
            .store()
            .sum(own.map(|(monomial, size)| monomial.scaled(&size.abs())))
    };
    let has = |test: fn(&Kind<'k>) -> bool| term.atoms().any(|atom| test(atom.kind()));
    if term.size() == 2 && has(|kind| matches!(kind, Kind::Exp(..))) {
        let sides = [side(true), side(false)];
        return sides
            .iter()
            .all(|side| side.size() == 1 && knows(context, side.positive()))
            .then_some(sides);
    }
    let is_modest = |(monomial, size): (Term<'k>, &Rational)| {
        matches!(monomial.as_atom().map(Atom::kind), Some(Kind::Ln(_)))
            && size.is_integer()
            && size.abs() < 20.into()
    };
    let is_open =
        has(|kind| matches!(kind, Kind::Ln(argument) if argument.as_constant().is_none()));
    (is_open && term.monomials().all(is_modest)).then(|| [side(true).exp(), side(false).exp()])
}

/// In numbers, with its divisors multiplied out, as a square, or by logarithms.
fn by_other_forms<'k>(
    context: &Context<'_, 'k>,
    known: &Theorem<'k>,
    wanted: Signs,
    depth: u8,
) -> Found<'k> {
    let term = known.signs()?.0;
    let of_raw = |raw: Term<'k>, wanted| {
        let normal = simplify(context, raw)?;
        Ok(rules::transport(
            &signs_within(context, result(&normal), wanted, depth - 1)?,
            &normal,
        )?)
    };
    if term.variables().next().is_none()
        && let Ok(known) = rules::in_numbers(term)
    {
        return Ok(Some(known));
    }
    if let Some(divisor) = factors::stray_divisor(context, term) {
        let cleared = optional(context.nested(|| {
            let normal = simplify(context, term * divisor)?;
            let enough = if wanted == Signs::NONZERO {
                wanted
            } else {
                Signs::NONE
            };
            Ok(rules::transport(
                &signs_within(context, result(&normal), enough, depth)?,
                &normal,
            )?)
        }))?;
        let of_divisor = signs_within(context, divisor, Signs::NONE, depth)?;
        return Ok(cleared.and_then(|cleared| rules::factor(&cleared, &of_divisor, term).ok()));
    }
    if let Some(root) = factors::square_root(term) {
        return Ok(Some(rules::power(
            &signs_within(context, root, Signs::NONZERO, depth)?,
            2,
        )?));
    }
    let Some(sides @ [a, b]) = logarithmic_sides(context, term).filter(|_| term.size() > 1) else {
        return Ok(None);
    };
    let other = if a - b == term {
        a.ln() - b.ln()
    } else {
        a - b
    };
    optional(
        of_raw(other, wanted)
            .and_then(|other| context.apply(|oracle| rules::by_logarithms(sides, &other, oracle))),
    )
}

/// A sum is not zero if it divides what is not, or is made of such factors.
fn by_known_factors<'k>(
    context: &Context<'_, 'k>,
    known: &Theorem<'k>,
    wanted: Signs,
    depth: u8,
) -> Found<'k> {
    let (term, possible) = known.signs()?;
    if term.size() < 2 || !Signs::ZERO.within(possible & !wanted) {
        return Ok(None);
    }
    let listed = factors::nonzero_sums(context)
        .into_iter()
        .filter_map(|sum| show(context, sum.nonzero()));
    for nonzero in listed.chain(determinants(context, term)?) {
        let other = nonzero.signs()?.0;
        if let Some(quotient) = factors::exact_quotient(other, term) {
            return Ok(Some(rules::factor(
                &nonzero,
                &rules::by_form(quotient)?,
                term,
            )?));
        }
        if let Some(quotient) = factors::exact_quotient(term, other) {
            let [a, b] =
                [other, quotient].map(|factor| signs_within(context, factor, Signs::NONE, depth));
            return Ok(Some(rules::product(&rules::meet(&a?, &nonzero)?, &b?)?));
        }
    }
    Ok(None)
}

/// What is linear in an index lies between its values at the ends of the range.
fn by_its_ends<'k>(
    context: &Context<'_, 'k>,
    known: &Theorem<'k>,
    _: Signs,
    depth: u8,
) -> Found<'k> {
    let term = known.signs()?.0;
    let is_curved = |index: &_| {
        term.as_linear(*index)
            .is_some_and(|linear| linear.0.as_constant().is_none())
    };
    let Some(index) = context.index.filter(is_curved) else {
        return Ok(None);
    };
    let roots = context.facts.signs.iter().filter_map(|fact| {
        fact.0
            .as_linear(index)
            .filter(|linear| linear.0.as_constant().is_some_and(|slope| !slope.is_zero()))
    });
    let Some([first, last]) = roots
        .map(|(slope, start)| -start / slope)
        .take(2)
        .collect_array()
    else {
        return Ok(None);
    };
    let of = |part: Term<'k>| signs_within(context, part, Signs::NONE, depth - 1);
    let (passed, left) = (index.term() - first, last - index.term());
    let (of_length, at_start) = (of(last - first)?, passed.zero());
    let under = |case: Formula<'k>| {
        let of_passed = rules::meet(&of(passed)?, &rules::assume(case)?)?;
        let of_left = rules::combination(&[
            (1.into(), of_length.clone()),
            ((-1).into(), of_passed.clone()),
        ])?;
        let weighted = [
            (rules::meet(&of(left)?, &of_left)?, first),
            (of_passed, last),
        ]
        .into_iter();
        let weighted: Vec<_> = weighted
            .map(|(weight, end)| {
                Step::Ok((
                    Rational::ONE,
                    rules::product(&weight, &of(term.put(index, end))?)?,
                ))
            })
            .try_collect()?;
        Step::Ok(rules::factor(
            &rules::combination(&weighted)?,
            &of_length,
            term,
        )?)
    };
    let both = [under(at_start)?, under(!at_start)?];
    let either = allowed(&both[0]) | allowed(&both[1]);
    Ok(Some(rules::cases(
        at_start,
        &rules::weaken(&both[0], either)?,
        &rules::weaken(&both[1], either)?,
    )?))
}

/// That the matrices of the models in a term have inverses.
fn determinants<'k>(context: &Context<'_, 'k>, term: Term<'k>) -> Step<'k, Vec<Theorem<'k>>> {
    let vocabulary = &context.attempt.statement.vocabulary;
    let is_entry = |atom: &Atom<'k>| matches!(atom.kind(), Kind::Apply(apply) if matches!(vocabulary.unknown(apply.function), Some(Unknown::Flow(..))));
    let mut found: Vec<Theorem<'k>> = Vec::new();
    for granted in term
        .atoms()
        .filter(is_entry)
        .filter_map(|entry| context.standing().invertible(entry))
    {
        let (size, monomial, rest) = granted.signs()?.0.content();
        if rest.size() > 1 {
            found.push(rules::factor(
                &granted,
                &rules::by_form(monomial.scaled(&size))?,
                rest,
            )?);
        }
    }
    Ok(found)
}
