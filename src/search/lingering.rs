//! Whether a law or a model lets everyone leave. If it may not, that its tails converge is not presumed.

use itertools::Itertools;

use super::context::{Context, result};
use super::establish::knows;
use super::simplify::simplify;
use super::stop::{Step, unless_blocked};
use crate::definitions::{Piece, Unknown};
use crate::kernel::{Form, Function, Lambda};
use crate::model::{self, Node, Rate};

fn normal_form<'k>(context: &Context<'_, 'k>, piece: Piece<'k>) -> Step<'k, Option<Lambda<'k>>> {
    let age = context.next_index();
    let formula = piece.formula.at(age.term());
    let normal = context.under_binder().supposing(
        &piece.range(age.term()),
        formula.equals(formula),
        |inside| simplify(inside, formula),
    );
    Ok(unless_blocked(normal)?.map(|normal| result(&normal).bind(age)))
}

/// The normal forms of the formulas that give a function.
pub(super) fn forms<'k>(
    context: &Context<'_, 'k>,
    function: Function,
) -> Step<'k, Vec<Lambda<'k>>> {
    let pieces = context
        .standing()
        .pieces(function)
        .unwrap_or_default()
        .into_iter();
    pieces
        .map(|piece| Ok(normal_form(context, piece)?.unwrap_or(piece.formula)))
        .collect()
}

pub(super) fn all_leave<'k>(context: &Context<'_, 'k>, function: Function) -> Step<'k, bool> {
    match context.attempt.statement.vocabulary.unknown(function) {
        Some(Unknown::Living { .. }) => match context.standing().law_of(function) {
            // Where the law is put in, its own formula must show what converges.
            Some(Piece { until: None, .. })
                if context.tactics.formulas && !context.tactics.interpolate =>
            {
                Ok(false)
            }
            Some(piece @ Piece { until: None, .. }) => {
                let form = normal_form(context, piece)?;
                Ok(form
                    .is_some_and(|form| knows(context, context.store().formula(Form::Dies(form)))))
            }
            _ => Ok(true),
        },
        // Lasting rates must lead from every state to an absorbing one.
        Some(Unknown::Flow(model, ..)) => {
            let mut lasting = Vec::new();
            for arrow in &model.arrows {
                if !matches!(&arrow.rate, Some(Rate::Formula(rate)) if !lasts(context, rate)?) {
                    lasting.push(arrow);
                }
            }
            let mut leaves = (0..model.states.len())
                .map(|state| model.is_absorbing(state))
                .collect_vec();
            for arrow in model.states.iter().flat_map(|_| &lasting) {
                leaves[arrow.from] |= leaves[arrow.to];
            }
            Ok(!leaves.contains(&false))
        }
        _ => Ok(true),
    }
}

/// Whether a rate cannot fade away: it is the force of a table on which everyone dies, or starts above zero and never falls.
fn lasts<'k>(context: &Context<'_, 'k>, rate: &model::Formula) -> Step<'k, bool> {
    let Some(piece) = context.standing().piece_of(rate) else {
        return Ok(false);
    };
    let (age, value) = piece.formula.opened();
    if matches!(&*rate.body, Node::Value(value) if value.function == model::Function::Force) {
        let anchors = super::kernels::anchors(value, age);
        let keeps_pace = anchors.iter().find(|anchor| anchor.slope.is_one());
        return keeps_pace.map_or(Ok(false), |anchor| {
            all_leave(context, anchor.apply.function)
        });
    }
    let Some(form) = normal_form(context, piece)? else {
        return Ok(false);
    };
    let rises = form.at(age.term()).slope(age).map(|slope| {
        age.term()
            .at_least_0()
            .implies(slope.at_least_0())
            .for_all(age)
    });
    Ok(rises.is_some_and(|rises| knows(context, rises))
        && knows(context, form.at(context.number(0)).positive()))
}
