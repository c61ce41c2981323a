//! How smooth a table or a model may be taken to be.

use super::{Piece, Standing};
use crate::definitions::Unknown;
use crate::definitions::tables::{self, source};
use crate::kernel::{Form, Function, Lambda, Regularity, Term, Theorem};
use crate::model::{Fractional, Rate, TableKind};

impl<'k> Standing<'_, 'k> {
    /// The law that a table is, or is a multiple of.
    pub(crate) fn law_of(self, function: Function) -> Option<Piece<'k>> {
        let Unknown::Living { table, .. } = self.vocabulary().unknown(function)? else {
            return None;
        };
        let TableKind::Law(law) = &source(&table).kind else {
            return None;
        };
        let age = self.vocabulary().store.variable();
        Some(Piece {
            formula: tables::by_law(self.world, law, age.term()).ok()?.bind(age),
            until: tables::last_age(self.world, law).ok()?,
        })
    }

    pub(crate) fn piece_of(self, rate: &crate::model::Formula) -> Option<Piece<'k>> {
        let age = self.vocabulary().store.variable();
        let formula = self.world.formula_at(rate, age.term()).ok()?.bind(age);
        Some(Piece {
            formula,
            until: None,
        })
    }

    /// The formulas on whose smoothness that of a function rests.
    pub(crate) fn pieces(self, function: Function) -> Option<Vec<Piece<'k>>> {
        match self.vocabulary().unknown(function)? {
            Unknown::Living { table, .. }
                if matches!(table.kind, TableKind::Law(_))
                    && !self.world.setting.interpolates() =>
            {
                Some(vec![self.law_of(function)?])
            }
            Unknown::Flow(model, ..) | Unknown::Intensity(model, ..) => {
                let piece = |rate: &Rate| match rate {
                    Rate::Formula(formula) if !model.is_yearly() => self.piece_of(formula),
                    _ => None,
                };
                model
                    .arrows
                    .iter()
                    .filter_map(|arrow| arrow.rate.as_ref())
                    .map(piece)
                    .collect()
            }
            _ => Some(Vec::new()),
        }
    }

    /// That a function is of a class, if each of its [`Self::pieces`] equals a smooth form and, to be continuous, ends at zero.
    pub(crate) fn regular(
        self,
        function: Function,
        class: Regularity,
        forms: &[Lambda<'k>],
    ) -> Option<Theorem<'k>> {
        let (store, unknown) = (
            self.vocabulary().store,
            self.vocabulary().unknown(function)?,
        );
        let regular = store.formula(Form::Regular(function, class));
        let best = match (&unknown, self.world.setting.fractional) {
            (Unknown::Living { .. } | Unknown::Flow(..), _) if class == Regularity::Bounded => {
                return self.grant(store.all([]).implies(regular), None);
            }
            (Unknown::Living { .. }, Some(Fractional::Udd)) => Regularity::Kinked,
            (Unknown::Living { .. }, Some(Fractional::ConstantForce | Fractional::Balducci))
            | (Unknown::Chain(..) | Unknown::Binomial, _) => return None,
            _ => Regularity::Smooth,
        };
        let (pieces, age, mut premises) = (self.pieces(function)?, store.variable(), Vec::new());
        if class > best || pieces.len() != forms.len() {
            return None;
        }
        for (piece, form) in pieces.into_iter().zip(forms) {
            let (at, inside) = (age.term(), store.all(piece.range(age.term())));
            let closed = store.all(
                [at].into_iter()
                    .chain(piece.until.map(|end| end - at))
                    .map(Term::at_least_0),
            );
            premises.push(
                inside
                    .implies(piece.formula.at(at).equals(form.at(at)))
                    .for_all(age),
            );
            premises.push(
                closed
                    .implies(store.formula(Form::Smooth(*form, at)))
                    .for_all(age),
            );
            match (piece.until, class) {
                (Some(_), Regularity::Smooth) => return None,
                (Some(end), Regularity::Kinked) => premises.push(form.at(end).zero()),
                _ => {}
            }
        }
        self.grant(store.all(premises).implies(regular), None)
    }
}
