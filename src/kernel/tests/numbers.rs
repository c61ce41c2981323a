//! The meaning of terms and formulas in floating point, written from the kernel's own account of it.

use crate::kernel::{Atom, Calculus, Form, Formula, Kind, Lambda, Series, Signs, Term, Variable};

/// Where a series to infinity is cut off. The tests' rates are multiples of 1/4.
const FAR: f64 = 160.0;
/// The rate at which the one unknown function falls.
const DECAY: f64 = 0.5;

/// Five-point Gauss–Legendre nodes on (-1, 1), with their weights.
const NODES: [(f64, f64); 5] = [
    (-0.906179845938664, 0.236926885056189),
    (-0.538469310105683, 0.478628670499366),
    (0.0, 0.568888888888889),
    (0.538469310105683, 0.478628670499366),
    (0.906179845938664, 0.236926885056189),
];

#[derive(Clone)]
pub(super) struct Point<'k>(pub(super) Vec<(Variable<'k>, f64)>);

/// The derivatives of `exp(-y/2)·(2 + cos y)`.
fn unknown(y: f64, order: u32) -> f64 {
    let (size, angle) = (DECAY.hypot(1.0), 1.0_f64.atan2(-DECAY));
    let turns = order as i32;
    (-DECAY * y).exp()
        * (2.0 * (-DECAY).powi(turns) + size.powi(turns) * (y + angle * f64::from(order)).cos())
}

fn sign(value: f64) -> Signs {
    match value {
        _ if value.abs() < 1e-10 => Signs::ZERO,
        _ => Signs::of(value.total_cmp(&0.0)),
    }
}

impl<'k> Point<'k> {
    fn with(&self, variable: Variable<'k>, value: f64) -> Self {
        Self([&self.0[..], &[(variable, value)]].concat())
    }

    fn function(&self, body: Lambda<'k>) -> impl Fn(f64) -> f64 {
        let (variable, term) = body.opened();
        move |value| self.with(variable, value).value(term)
    }

    pub(super) fn value(&self, term: Term<'k>) -> f64 {
        let monomial = |own: Term<'k>| {
            own.powers()
                .map(|(atom, power)| self.atom(atom).powi(power))
                .product::<f64>()
        };
        term.monomials()
            .map(|(own, size)| size.to_f64() * monomial(own))
            .sum()
    }

    fn atom(&self, atom: Atom<'k>) -> f64 {
        let unless_zero = |part: Term<'k>, function: fn(f64) -> f64| match self.value(part) {
            value if value.abs() < 1e-300 || sign(value) == Signs::ZERO && part.size() > 1 => 0.0,
            value => function(value),
        };
        match atom.kind() {
            Kind::Variable(_) => self.0.iter().rfind(|own| own.0.atom() == atom).unwrap().1,
            Kind::Bound(_) => panic!("a bound variable is loose"),
            Kind::Apply(apply) => unknown(self.value(apply.arguments[0].0), apply.arguments[0].1),
            Kind::Decay(_) => DECAY,
            Kind::Inverse(part) => unless_zero(*part, f64::recip),
            Kind::Exp(part, share) => (self.value(*part) * share.to_f64()).exp(),
            Kind::Ln(part) => unless_zero(*part, |value| value.abs().ln()),
            Kind::Floor(part) => (self.value(*part) + 1e-12).floor(),
            Kind::Alternating(part) => {
                1.0 - 2.0 * (self.value(*part) + 1e-12).floor().rem_euclid(2.0)
            }
            Kind::If(test, signs, branches) => {
                self.value(branches[usize::from(!sign(self.value(*test)).within(*signs))])
            }
            Kind::Series(series) => self.series(*series),
            Kind::Derivative(body, at) => {
                let (body, at, step) = (self.function(*body), self.value(*at), 1e-4);
                (4.0 * body(at + step) - 3.0 * body(at) - body(at + 2.0 * step)) / (2.0 * step)
            }
        }
    }

    fn series(&self, series: Series<'k>) -> f64 {
        let (body, from) = (self.function(series.body), self.value(series.from));
        let to = series.to.map_or(from + FAR, |to| self.value(to));
        let (low, length) = (from.min(to), (to - from).abs());
        let total: f64 = match series.calculus {
            Calculus::Sum => (0..length.ceil() as u32)
                .map(|step| body(low + f64::from(step)))
                .sum(),
            // Every switch of the tests lies on a multiple of 1/4.
            Calculus::Integral => {
                let quarters = (4.0 * low).floor() as i32..(4.0 * (low + length)).ceil() as i32;
                let panel = |quarter: i32| {
                    let [start, end] = [quarter, quarter + 1]
                        .map(|own| (f64::from(own) / 4.0).clamp(low, low + length));
                    let half = (end - start) / 2.0;
                    NODES.map(|(node, weight)| half * weight * body(start + half + half * node))
                };
                quarters.flat_map(panel).sum()
            }
        };
        if to < from { -total } else { total }
    }

    pub(super) fn holds(&self, formula: Formula<'k>) -> bool {
        match formula.form() {
            Form::Equal(left, right) => {
                let (left, right) = (self.value(*left), self.value(*right));
                (left - right).abs() <= 1e-4 * (1.0 + left.abs())
            }
            Form::Sign(term, signs) => sign(self.value(*term)).within(*signs),
            Form::Whole(term) => sign(self.value(*term) - self.value(*term).round()) == Signs::ZERO,
            Form::Not(part) => !self.holds(*part),
            Form::All(parts) => parts.iter().all(|part| self.holds(*part)),
            Form::Implies(premise, result) => !self.holds(*premise) || self.holds(*result),
            Form::ForAll(property) => {
                let variable = formula.store().variable();
                let instance = property.at(variable.term());
                (-32..=32).all(|quarters| {
                    self.with(variable, f64::from(quarters) / 4.0)
                        .holds(instance)
                })
            }
            Form::Dies(body) => self.function(*body)(FAR).abs() < 1e-6,
            Form::Regular(..) | Form::Falls(_) | Form::Smooth(..) | Form::Converges(_) => true,
        }
    }
}
