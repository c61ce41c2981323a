//! The lines between two expressions that algebra alone makes equal, and the words for them.

use itertools::Itertools;

use super::fingerprint::{Fingerprint, Sight, fingerprint};
use super::reason::{Reason, equation};
use super::terms::{Term, multiplied_out, shown_parts, size, tidied};
use crate::model::{Calculus, Condition, Expr, Interest, Math, Node};
use crate::search::collected;

const PLAIN: Sight = Sight {
    rates: false,
    linearity: false,
    survival: false,
};

fn count(expression: &Expr, test: &dyn Fn(&Node) -> bool) -> usize {
    let parts = shown_parts(expression);
    usize::from(test(expression)) + parts.iter().map(|part| count(part, test)).sum::<usize>()
}

/// The sizes of all parts of one kind, added up.
fn size_of_all(expression: &Expr, test: fn(&Node) -> bool) -> usize {
    let mut total = 0;
    expression.visit(&mut |part| total += if test(part) { size(part) } else { 0 });
    total
}

fn at_other_rates(expression: &Expr) -> usize {
    size_of_all(expression, |node| matches!(node, Node::At { .. }))
}

/// Whether only the order of terms and factors differs, which needs no line.
pub(super) fn is_reordering(from: &Expr, to: &Expr) -> bool {
    fn brackets(expression: &Expr) -> Vec<usize> {
        let own = matches!(&**expression, Node::Sum(terms) if terms.len() > 1);
        let inner = shown_parts(expression)
            .into_iter()
            .flat_map(|part| brackets(&part));
        let sizes = own.then(|| expression.children().len());
        inner.chain(sizes).sorted().collect()
    }
    let leaves = |side: &Expr| {
        count(side, &|node| {
            !matches!(node, Node::Sum(_) | Node::Product(_) | Node::Number(_))
        })
    };
    at_other_rates(from) == at_other_rates(to)
        && PLAIN.equates(from, to)
        && brackets(from) == brackets(to)
        && leaves(from) == leaves(to)
}

/// The expression with its terms collected, if that leaves at most so many hundredths of it.
pub(super) fn shortened(expression: &Expr, hundredths: usize) -> Option<Expr> {
    let short = tidied(&collected(expression));
    let is_shorter = 100 * size(&short) <= hundredths * size(expression);
    (is_shorter && fingerprint(&short) == fingerprint(expression)).then_some(short)
}

fn relations_of_rates(from: &Expr, to: &Expr) -> Vec<Condition> {
    let uses = |side: &Expr, rate| count(side, &|node| *node == Node::Interest(rate));
    let rates = Interest::NAMES.map(|entry| entry.1);
    let changed = rates.map(|rate| uses(from, rate) != uses(to, rate));
    let present = rates.map(|rate| uses(from, rate) + uses(to, rate) > 0);
    let [i, v, d, delta] = rates.map(Expr::from);
    let one = || Expr::from(1);
    let growth = || one() + i.clone();
    let discount = || equation(v.clone(), one() / growth());
    let complement = || equation(d.clone(), one() - v.clone());
    let force = |of: Expr| Expr::math(Math::Exp, of);
    let relations = |used: [bool; 4]| match used {
        [true, true, true, _] => vec![discount(), complement()],
        [true, true, false, _] => vec![discount()],
        [false, true, true, _] => vec![complement()],
        [true, false, true, _] => vec![equation(d.clone(), i.clone() / growth())],
        [true, false, false, true] => vec![equation(force(delta.clone()), growth())],
        [false, true, false, true] => vec![equation(v.clone(), force(delta.clone().negated()))],
        _ => Vec::new(),
    };
    Some(relations(changed))
        .filter(|found| !found.is_empty())
        .unwrap_or_else(|| relations(present))
}

/// A term that comes with both signs when the expression is multiplied out.
fn cancelling(expression: &Expr, other: &Expr) -> Option<Term> {
    let prints = |side| {
        let terms = multiplied_out(side).into_iter();
        terms
            .map(|term| (PLAIN.of(&term.written()), term))
            .collect_vec()
    };
    let (own, others) = (prints(expression), prints(other));
    let has = |terms: &[(Fingerprint, Term)], print| terms.iter().any(|term| term.0 == print);
    let pairs = own.iter().filter(|(print, term)| {
        term.coefficient.is_positive()
            && has(&own, Fingerprint::ZERO - *print)
            && !(has(&others, *print) && has(&others, Fingerprint::ZERO - *print))
    });
    let only = pairs.unique_by(|pair| pair.0).exactly_one().ok()?;
    Some(only.1.clone()).filter(|term| {
        size(&term.written()) < 12
            && !term
                .powers
                .iter()
                .any(|power| matches!(*power.0, Node::Sum(_)))
    })
}

/// The smallest parts outside which the two are alike.
fn differing_parts(from: &Expr, to: &Expr) -> (Expr, Expr) {
    let frame = |side: &Expr| side.map(&mut |_| 0.into());
    let pairs = shown_parts(from).into_iter().zip(shown_parts(to));
    match pairs.filter(|pair| pair.0 != pair.1).exactly_one() {
        Ok((a, b)) if frame(from) == frame(to) && fingerprint(&a) == fingerprint(&b) => {
            differing_parts(&a, &b)
        }
        _ => (from.clone(), to.clone()),
    }
}

fn words_for_series(from: &Expr, to: &Expr) -> String {
    let series = |side: &Expr| count(side, &|node| matches!(node, Node::Series(_)));
    let is_sum =
        |node: &Node| matches!(node, Node::Series(series) if series.calculus == Calculus::Sum);
    let noun = match from.contains(is_sum) {
        true => "sum",
        false => "integral",
    };
    let inside = |side: &Expr| size_of_all(side, |node| matches!(node, Node::Series(_)));
    match series(from).cmp(&series(to)) {
        std::cmp::Ordering::Less => format!("split the {noun}"),
        std::cmp::Ordering::Greater => format!("join the {noun}s"),
        _ if inside(to) < inside(from) => format!("take the constant factor out of the {noun}"),
        _ => format!("take the constant factor into the {noun}"),
    }
}

pub(super) fn reason_for(from: &Expr, to: &Expr) -> Reason {
    let needs = |sight: Sight| !sight.equates(from, to);
    let needs_rates = needs(Sight {
        rates: false,
        ..Sight::USUAL
    });
    let needs_linearity = needs(Sight {
        linearity: false,
        ..Sight::USUAL
    });
    let (a, b) = differing_parts(from, to);
    let is_sum = |side: &Expr| matches!(&**side, Node::Sum(terms) if terms.len() > 1);
    let divides =
        |side: &Expr| matches!(&**side, Node::Product(all) if all.iter().any(|one| one.0));
    let added = cancelling(&b, &a).filter(|_| !needs_rates && !divides(&b));
    let is_constant = |node: &Node| {
        matches!(
            node,
            Node::Number(_) | Node::Sum(_) | Node::Product(_) | Node::Power(..)
        )
    };
    // Whether the terms of a sum are those in the one bracket of a product.
    let distributes = |product: &Expr, sum: &Expr| {
        let brackets = product.children().into_iter().filter(is_sum);
        matches!(**product, Node::Product(_))
            && brackets
                .map(|bracket| bracket.children().len())
                .contains(&sum.children().len())
    };
    let relations = if needs_rates {
        relations_of_rates(from, to)
    } else {
        Vec::new()
    };
    let words = match () {
        () if needs_linearity => words_for_series(from, to),
        () if let Some(term) = added => return Reason::naming("add and subtract", term.written()),
        () if at_other_rates(&a) > at_other_rates(&b) => return "put in the rate".into(),
        () if from == to => "the sides are the same".to_owned(),
        () if let [only] = &relations[..]
            && [[&a, &b], [&b, &a]].contains(&[&only.left, &only.right])
            && a == *from =>
        {
            return format!("the definition of {}", only.left).into();
        }
        () if !relations.is_empty()
            && [&a, &b]
                .iter()
                .any(|side| matches!(***side, Node::Interest(_)))
            && size(&a) + size(&b) < 8 =>
        {
            return Reason::stating("since", relations);
        }
        () => match (is_sum(&a), is_sum(&b)) {
            _ if !a.contains(|node| !is_constant(node)) && size(&b) < size(&a) => "arithmetic",
            _ if is_reordering(&a, &b) || is_reordering(&tidied(&a), &b) => "reorder",
            (true, _) if 3 * size(&b) <= 2 * size(&a) || cancelling(&a, &b).is_some() => {
                "collect terms"
            }
            (true, false) if divides(&b) && size(&b) <= 2 * size(&a) => {
                "put over a common denominator"
            }
            (true, false) if distributes(&b, &a) && size(&b) <= size(&a) + 2 && !divides(&b) => {
                "take out the common factor"
            }
            (false, true) if distributes(&a, &b) && size(&b) <= 2 * size(&a) && divides(&a) => {
                "divide term by term"
            }
            (false, true) if distributes(&a, &b) && !divides(&a) => "multiply out",
            (true, _) if size(&b) < size(&a) => "collect terms",
            _ if size(&b) < size(&a) => "simplify",
            _ => "rearrange",
        }
        .to_owned(),
    };
    match relations.is_empty() {
        true => words.into(),
        false => Reason::stating(&format!("{words}, with"), relations),
    }
}

/// Two long expressions are joined by way of the short one that both come to.
pub(super) fn bridge(from: &Expr, to: &Expr) -> Vec<(Expr, Reason)> {
    let middle = shortened(from, 70).filter(|middle| 10 * size(middle) <= 7 * size(to));
    let stops = [from].into_iter().chain(&middle).chain([to]);
    stops
        .tuple_windows()
        .map(|(a, b)| (b.clone(), reason_for(a, b)))
        .collect()
}
