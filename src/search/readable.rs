//! From the normal form back to expressions that a person can read.

use std::cell::RefCell;

use itertools::Itertools;

use super::context::Context;
use super::establish::knows;
use super::kernels::signed_powers;
use super::powers::exponent_of;
use super::writer::{Factors, Writer};
use crate::algebra::{Monomial, Polynomial, Rational, Symbol};
use crate::definitions::Unknown;
use crate::kernel::{self, Apply, Atom, Kind, Lambda, Signs, Term};
use crate::model::{
    Calculus, Column, Condition, Declared, Expr, Function, Handle, Interest, Life, Math, Node,
    Predicate, Relation, Series, Sort, Status, Var, Variable,
};

/// Far above the numbers of declared things.
const FIRST_MADE_UP_ID: u32 = 1 << 30;

/// The `l` of each life of a column, and how many arguments that takes.
type Lives = Vec<(kernel::Function, usize)>;

pub(super) struct Reader<'r, 'c, 'k> {
    context: &'r Context<'c, 'k>,
    /// The atoms that were met. A polynomial here numbers them by their place.
    atoms: RefCell<Vec<Atom<'k>>>,
    /// The variables of the binders that it is inside.
    bound: RefCell<Vec<(kernel::Variable<'k>, Var)>>,
    /// Functions that stand for a commutation column.
    pub(super) columns: RefCell<Vec<(kernel::Function, Column, Lives)>>,
}

impl<'r, 'c, 'k> Reader<'r, 'c, 'k> {
    pub(super) fn new(context: &'r Context<'c, 'k>) -> Self {
        Self {
            context,
            atoms: RefCell::default(),
            bound: RefCell::default(),
            columns: RefCell::default(),
        }
    }

    pub(super) fn symbol(&self, atom: Atom<'k>) -> Symbol {
        let mut atoms = self.atoms.borrow_mut();
        let place = atoms
            .iter()
            .position(|known| *known == atom)
            .unwrap_or(atoms.len());
        if place == atoms.len() {
            atoms.push(atom);
        }
        place as Symbol
    }

    pub(super) fn atom_of(&self, symbol: Symbol) -> Atom<'k> {
        self.atoms.borrow()[symbol as usize]
    }

    /// With the inverse of an atom as its negative power.
    pub(super) fn polynomial(&self, term: Term<'k>) -> Polynomial {
        let monomial = |monomial: Term<'k>| {
            let powers = signed_powers(monomial).into_iter();
            powers.fold(Monomial::one(), |all, (atom, power)| {
                all.times(&Monomial::power(self.symbol(atom), power))
            })
        };
        term.monomials()
            .map(|(own, size)| (monomial(own), size.clone()))
            .collect()
    }

    /// The numerator of a term, and the sums that all of it is divided by.
    pub(super) fn fraction(&self, term: Term<'k>) -> (Term<'k>, Vec<(Term<'k>, u32)>) {
        let below = term
            .content()
            .1
            .powers()
            .filter_map(|(atom, power)| match atom.kind() {
                Kind::Inverse(sum) if sum.size() > 1 => Some((atom, *sum, power.unsigned_abs())),
                _ => None,
            });
        let below = below.collect_vec();
        let unit = term
            .store()
            .product(below.iter().map(|own| own.0.term().pow(own.2 as i32)));
        (
            term.divided_by(unit).unwrap_or(term),
            below.into_iter().map(|own| (own.1, own.2)).collect(),
        )
    }

    pub(super) fn writing<T>(&self, write: impl FnOnce(&Writer) -> T) -> T {
        write(&Writer {
            factors: &|monomial| self.factors(monomial),
            order: &|monomial| self.place_in_a_sum(monomial),
        })
    }

    /// As a sum of terms if it has no denominator, and else as a quotient.
    pub(super) fn expression(&self, term: Term<'k>) -> Expr {
        let (above, below) = self.fraction(term);
        let (above, below) = (
            self.polynomial(above),
            below
                .into_iter()
                .map(|(sum, power)| (self.polynomial(sum), power))
                .collect_vec(),
        );
        self.writing(|writer| {
            if below.is_empty() {
                writer.polynomial(&above)
            } else {
                writer.quotient(&above, &below)
            }
        })
    }

    fn name_of(&self, variable: kernel::Variable<'k>) -> Option<Var> {
        let bound = self
            .bound
            .borrow()
            .iter()
            .find(|own| own.0 == variable)
            .map(|own| own.1.clone());
        bound.or_else(|| self.context.attempt.statement.vocabulary.name_of(variable))
    }

    fn delta(&self) -> Term<'k> {
        self.context.attempt.statement.vocabulary.delta.term()
    }

    /// The column that an atom stands for, and `l` of each of its lives.
    pub(super) fn column_of(&self, atom: Atom<'k>) -> Option<(Column, Vec<Apply<'k>>)> {
        let Kind::Apply(apply) = atom.kind() else {
            return None;
        };
        let columns = self.columns.borrow();
        let (_, column, lives) = columns.iter().find(|known| known.0 == apply.function)?;
        let mut arguments = apply.arguments.iter().copied();
        let life = |&(function, count): &(kernel::Function, usize)| Apply {
            function,
            arguments: arguments.by_ref().take(count).collect(),
        };
        Some((*column, lives.iter().map(life).collect()))
    }

    /// Textbooks write the higher column first and the younger age first, and an age before its number.
    fn place_in_a_sum(&self, monomial: &Monomial) -> Vec<(u8, String)> {
        use Column::{C, D, M, N, R, S};
        let is_exponential = |atom: Atom<'k>| matches!(atom.kind(), Kind::Exp(..));
        let key = |&(symbol, power): &(Symbol, i32)| {
            let atom = self.atom_of(symbol);
            if let Some((column, _)) = self.column_of(atom) {
                let ages = atom
                    .kind()
                    .parts()
                    .into_iter()
                    .map(|age| self.expression(age).to_string())
                    .join(":");
                let rank = [R, S, M, N, C, D]
                    .iter()
                    .position(|known| *known == column)
                    .unwrap_or(0);
                return (rank as u8, format!("{:03}{ages}", ages.len()));
            }
            match atom.as_variable().and_then(|own| self.name_of(own)) {
                Some(name) => (10 + name.sort as u8, format!("{:09}{power}", name.id)),
                None if is_exponential(atom) || atom.term() == self.delta() => {
                    (21, format!("{symbol:09}{:09}", power.abs()))
                }
                None => (14, format!("{symbol:09}")),
            }
        };
        let above = monomial
            .factors()
            .iter()
            .filter(|factor| factor.1 > 0 || is_exponential(self.atom_of(factor.0)));
        let keys = above.map(key).sorted().collect_vec();
        if keys.is_empty() {
            vec![(20, String::new())]
        } else {
            keys
        }
    }

    fn factors(&self, monomial: &Monomial) -> Factors {
        let (exponentials, others) =
            monomial.split(|symbol| matches!(self.atom_of(symbol).kind(), Kind::Exp(..)));
        let exponents = exponentials.factors().iter().map(|&(symbol, power)| {
            exponent_of(self.atom_of(symbol).term(), |_| true).scaled(&i64::from(power).into())
        });
        let mut factors = self.exponentials(self.context.store().sum(exponents));
        for &(symbol, power) in others.factors() {
            let (atom, size) = (self.atom_of(symbol), i64::from(power.abs()).into());
            let factor = match atom.kind() {
                Kind::Inverse(sum) => (power > 0, self.expression(*sum).pow(size)),
                _ => (power < 0, self.atom(atom).pow(size)),
            };
            let is_plain = atom.as_variable().is_some() && atom.term() != self.delta();
            factors.insert(if is_plain { 0 } else { factors.len() }, factor);
        }
        factors
    }

    /// The kernel's logarithm is that of the size.
    pub(super) fn size_of(&self, value: Term<'k>) -> Expr {
        let size = [value, -value]
            .into_iter()
            .find(|size| knows(self.context, size.at_least_0()));
        size.map_or_else(
            || Expr::math(Math::Abs, self.expression(value)),
            |size| self.expression(size),
        )
    }

    /// `exp(exponent)` as powers of `v` and of the bases of its logarithms.
    fn exponentials(&self, exponent: Term<'k>) -> Factors {
        let (mut rest, mut factors) = (exponent, Vec::new());
        for atom in exponent.atoms() {
            let (base, sign) = match atom.kind() {
                _ if atom.term() == self.delta() => (Expr::from(Interest::V), -1),
                Kind::Ln(base) => (self.size_of(*base), 1),
                _ => continue,
            };
            if let Some((_, power)) = rest
                .collected(|own| own == atom)
                .into_iter()
                .find(|part| part.0 == atom.term())
            {
                rest = rest - power * atom.term();
                let power = power.scaled(&sign.into());
                let divides = power.monomials().all(|own| own.1.is_negative());
                factors.push((
                    divides,
                    base.pow(self.expression(if divides { -power } else { power })),
                ));
            }
        }
        factors.extend(
            (!rest.is_zero()).then(|| (false, Expr::math(Math::Exp, self.expression(rest)))),
        );
        factors
    }

    /// The body of a binder at a name that is not in use, and what `place` makes of that name.
    fn under_binder(
        &self,
        body: Lambda<'k>,
        place: impl FnOnce(Term<'k>) -> Term<'k>,
    ) -> (Var, Expr) {
        let (variable, depth) = (body.store().variable(), self.bound.borrow().len());
        let taken = self.context.attempt.statement.vocabulary.variables();
        let names = ["j", "h", "r", "u"]
            .into_iter()
            .map(str::to_owned)
            .chain((1..).map(|number| format!("j{number}")));
        let name = names
            .filter(|name| taken.iter().all(|own| own.0.name != *name))
            .nth(depth)
            .unwrap_or_default();
        let name = Handle::new(
            FIRST_MADE_UP_ID + self.symbol(variable.atom()),
            Variable {
                name,
                sort: Sort::Term,
            },
        );
        self.bound.borrow_mut().push((variable, name.clone()));
        let body = self.expression(body.at(place(variable.term())));
        self.bound.borrow_mut().pop();
        (name, body)
    }

    pub(super) fn life(&self, apply: &Apply<'k>) -> Option<Status> {
        let Unknown::Living { table, .. } = self
            .context
            .attempt
            .statement
            .vocabulary
            .unknown(apply.function)?
        else {
            return None;
        };
        let (age, selected) = apply.arguments.split_last()?;
        let selected = selected.first().map(|age| self.expression(age.0));
        Some(Status::Life(Life {
            age: self.expression(age.0),
            table,
            selected,
        }))
    }

    fn atom(&self, atom: Atom<'k>) -> Expr {
        match atom.kind() {
            Kind::Variable(_) | Kind::Bound(_) | Kind::Decay(_) => {
                let name = atom.as_variable().and_then(|own| self.name_of(own));
                name.map_or(Interest::Delta.into(), |name| (&name).into())
            }
            Kind::Exp(exponent, share) => {
                Expr::math(Math::Exp, self.expression(exponent.scaled(share)))
            }
            Kind::Inverse(divisor) => Expr::from(1) / self.expression(*divisor),
            Kind::Ln(argument) => Expr::math(Math::Ln, self.size_of(*argument)),
            Kind::Floor(inner) => Expr::math(Math::Floor, self.expression(*inner)),
            Kind::Alternating(exponent) => Expr::from(-1).pow(self.expression(*exponent)),
            Kind::If(test, wanted, [then, otherwise]) => Node::If {
                condition: Predicate::Chain(
                    self.expression(*test),
                    vec![(relation(*wanted), 0.into())],
                ),
                then: self.expression(*then),
                otherwise: self.expression(*otherwise),
            }
            .into(),
            Kind::Series(series) => {
                let (variable, body) = self.under_binder(series.body, |step| series.from + step);
                let is_a_sum = series.calculus == kernel::Calculus::Sum;
                let to = series
                    .length()
                    .map(|length| self.expression(length - i64::from(is_a_sum)));
                let calculus = if is_a_sum {
                    Calculus::Sum
                } else {
                    Calculus::Integral
                };
                Node::Series(Series {
                    calculus,
                    variable,
                    from: 0.into(),
                    to,
                    body,
                })
                .into()
            }
            Kind::Derivative(body, at) => {
                let (variable, body) = self.under_binder(*body, |point| point);
                Node::Diff {
                    variable,
                    body,
                    at: self.expression(*at),
                }
                .into()
            }
            Kind::Apply(apply) => self.value(atom, apply),
        }
    }

    fn value(&self, atom: Atom<'k>, apply: &Apply<'k>) -> Expr {
        if let Some((column, lives)) = self.column_of(atom) {
            let lives = lives.iter().filter_map(|life| self.life(life)).collect();
            return Expr::value(Function::Commutation(column), Status::joint(lives), None);
        }
        let arguments = || {
            apply
                .arguments
                .iter()
                .map(|argument| self.expression(argument.0))
                .collect_vec()
        };
        let primes = "′".repeat(
            apply
                .arguments
                .iter()
                .map(|argument| argument.1 as usize)
                .sum(),
        );
        let of_states = |name: &str, model: &crate::model::Model, from: usize, to: usize| {
            format!("{name}[{}, {}]", model.states[from], model.states[to])
        };
        let name = match self
            .context
            .attempt
            .statement
            .vocabulary
            .unknown(apply.function)
        {
            _ if let Some(life) = self.life(apply).filter(|_| primes.is_empty()) => {
                return Expr::value(Function::Living, life, None);
            }
            Some(Unknown::Declared(function)) if primes.is_empty() => {
                return Node::Declared(function, arguments()).into();
            }
            Some(Unknown::Binomial) => return Node::Math(Math::Binomial, arguments()).into(),
            Some(Unknown::Declared(function)) => function.name.clone(),
            Some(Unknown::Flow(model, from, to)) => of_states("Φ", &model, from, to),
            Some(Unknown::Chain(model, from, to)) => of_states("p", &model, from, to),
            Some(Unknown::Intensity(model, from, to)) => of_states("mu", &model, from, to),
            Some(Unknown::Living { .. }) | None => "l".to_owned(),
        };
        let function = Declared {
            name: name + &primes,
            positive: false,
        };
        Node::Declared(
            Handle::new(FIRST_MADE_UP_ID + self.symbol(atom), function),
            arguments(),
        )
        .into()
    }

    /// A comparison with zero, with the terms on the sides where they are added.
    pub(super) fn condition(&self, term: Term<'k>, wanted: Signs) -> Option<Condition> {
        let size = (term - term.store().number(term.constant_part()))
            .content()
            .0;
        let sum = term / term.store().number(size.clone());
        let wanted = if size.is_negative() { -wanted } else { wanted };
        let part = |positive: bool| {
            let own = sum
                .monomials()
                .filter(|own| own.1.is_positive() == positive);
            term.store()
                .sum(own.map(|(monomial, size)| monomial.scaled(&size.abs())))
        };
        let (mut added, mut taken, mut wanted) = (part(true), part(false), wanted);
        if wanted.within(Signs::AT_MOST_0) && wanted != Signs::ZERO {
            (added, taken, wanted) = (taken, added, -wanted);
        }
        let compared = |left, signs, right| {
            Some(Condition {
                left,
                relation: relation(signs),
                right,
            })
        };
        for (a, b, wanted) in [(added, taken, wanted), (taken, added, -wanted)] {
            let bound = b
                .as_constant()
                .filter(|_| a == self.delta().exp())
                .map(|growth| &growth - &Rational::ONE);
            if let Some(bound) =
                bound.or((a == self.delta() && b.is_zero()).then_some(Rational::ZERO))
            {
                return compared(Interest::I.into(), wanted, bound.into());
            }
        }
        if wanted == Signs::NONZERO
            && (added / taken)
                .atoms()
                .all(|atom| matches!(atom.kind(), Kind::Exp(..)))
            && (added / taken).ln().exp() == added / taken
            && let [(_, power)] = &self.exponentials((added / taken).ln())[..]
            && matches!(**power, Node::Power(..))
        {
            return compared(power.clone(), wanted, 1.into());
        }
        match taken.as_constant() {
            Some(_) => compared(self.expression(added), wanted, self.expression(taken)),
            None => compared(self.expression(taken), -wanted, self.expression(added)),
        }
    }
}

fn relation(signs: Signs) -> Relation {
    match signs {
        Signs::ZERO => Relation::Equal,
        Signs::POSITIVE => Relation::Greater,
        Signs::AT_LEAST_0 => Relation::AtLeast,
        Signs::NEGATIVE => Relation::Less,
        Signs::AT_MOST_0 => Relation::AtMost,
        _ => Relation::Unequal,
    }
}
