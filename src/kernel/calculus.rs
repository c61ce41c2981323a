//! The formal derivative. It is the true one only where [`super::regularity`] says so.

use super::atoms::{Atom, Calculus, Kind, Series, Variable};
use super::term::Term;

impl<'k> Term<'k> {
    /// By the rules of calculus, if each atom that moves has one.
    pub(crate) fn slope(self, variable: Variable<'k>) -> Option<Self> {
        let mut terms = Vec::new();
        for (moving, coefficient) in self.collected(|atom| atom.has(variable)) {
            for (atom, power) in moving.powers() {
                let others = moving.with_atoms(|own| (own == atom).then(|| self.store().number(1)));
                let outer = atom.term().pow(power - 1).scaled(&i64::from(power).into());
                terms.push(coefficient * others * outer * of_atom(atom, variable)?);
            }
        }
        Some(self.store().sum(terms))
    }
}

fn of_atom<'k>(atom: Atom<'k>, variable: Variable<'k>) -> Option<Term<'k>> {
    let (own, store) = (atom.term(), atom.0.store);
    Some(match atom.kind() {
        Kind::Variable(_) => store.number(1),
        Kind::Apply(apply) => {
            let mut terms = Vec::new();
            for (place, (argument, _)) in apply.arguments.iter().enumerate() {
                let mut higher = apply.clone();
                higher.arguments[place].1 += 1;
                terms.push(store.apply(higher) * argument.slope(variable)?);
            }
            store.sum(terms)
        }
        Kind::Inverse(part) => -own * own * part.slope(variable)?,
        Kind::Exp(exponent, share) => own * exponent.slope(variable)?.scaled(share),
        Kind::Ln(part) => part.slope(variable)? / *part,
        Kind::Series(series) => of_series(*series, variable)?,
        _ => return None,
    })
}

fn of_series<'k>(series: Series<'k>, variable: Variable<'k>) -> Option<Term<'k>> {
    let store = series.from.store();
    let index = store.variable();
    if series.calculus == Calculus::Sum {
        let term = series.body.at(series.from + index.term());
        let termwise = Series {
            calculus: Calculus::Sum,
            body: term.slope(variable)?.bind(index),
            from: store.number(0),
            to: series.length(),
        };
        let is_fixed = termwise.to.is_none_or(|count| !count.has(variable));
        return is_fixed.then(|| termwise.term());
    }
    let body = series.body.at(index.term()).slope(variable)?.bind(index);
    let at_end = |end: Term<'k>| match end.has(variable) {
        true => Some(series.body.at(end) * end.slope(variable)?),
        false => Some(store.number(0)),
    };
    let upper = series.to.map_or(Some(store.number(0)), at_end)?;
    Some(Series { body, ..series }.term() + upper - at_end(series.from)?)
}
