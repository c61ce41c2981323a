//! Closed forms. Each is proved equal to its source before it is returned.

mod annuities;
mod joint;

use super::exact::Equation;
use super::{Calculation, on_large_stack};
use crate::Error;
use crate::model::{Expr, Function, Node, Setting, Value};
use crate::search::{collected, in_commutation};
use annuities::in_annuities;
pub(super) use joint::in_joint_lives;
use joint::is_joint;

/// What an expression is expanded into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The commutation functions D, N, S, C, M and R.
    Commutation,
    /// Functions of joint statuses, with no last survivor, count or reversion.
    Joint,
    /// Annuities and interest alone.
    Annuities,
}

impl Target {
    pub(super) fn named(name: &str) -> Option<Self> {
        [
            ("commutation", Self::Commutation),
            ("joint", Self::Joint),
            ("annuities", Self::Annuities),
        ]
        .into_iter()
        .find(|entry| entry.0 == name)
        .map(|entry| entry.1)
    }
}

/// An expression and a closed form that is proved equal to it.
#[derive(Clone, Debug)]
pub struct Expansion {
    pub(crate) source: Expr,
    pub(crate) result: Expr,
    notes: Vec<String>,
}

impl Expansion {
    /// What was assumed, or may not be meant as it was read, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// The closed form, as it would be typed.
impl std::fmt::Display for Expansion {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.result.fmt(out)
    }
}

impl Calculation {
    /// Derives a closed form of the expression.
    ///
    /// ```
    /// use viager::{Calculation, Target};
    ///
    /// let premium = Calculation::new("P(x:n)").expand(Target::Commutation)?;
    /// assert_eq!(premium.to_string(), "(M(x) - M(x + n) + D(x + n))/(N(x) - N(x + n))");
    /// # Ok::<(), viager::Error>(())
    /// ```
    pub fn expand(&self, target: Target) -> Result<Expansion, Error> {
        on_large_stack(|| {
            let (source, _, setting, document) = self.read()?;
            Ok(Expansion {
                result: expand(&source, target, &setting)
                    .map_err(|cause| Error::Undecided(cause + &document.traps_in_words()))?,
                source,
                notes: [document.notes, document.traps].concat(),
            })
        })
    }
}

pub(super) fn expand(source: &Expr, target: Target, setting: &Setting) -> Result<Expr, String> {
    let unfolded = source.rewritten(&mut |part| {
        if let Node::Defined { body, .. } = &*part {
            body.clone()
        } else {
            part
        }
    });
    let rewritten =
        |source: &Expr, rule: fn(&Value) -> Option<Expr>| collected(&rewrite(source, rule));
    let result = match target {
        Target::Commutation => in_commutation(&unfolded, setting)
            .map_err(|why| format!("no form in commutation functions was found: {why}"))?,
        Target::Joint => rewritten(&unfolded, in_joint_lives),
        Target::Annuities => rewritten(&without_sums(&unfolded, setting), in_annuities),
    };
    let is_left_over = |node: &Node| match (node, target) {
        (Node::Value(value), Target::Annuities) => !matches!(
            value.function,
            Function::Annuity(_)
                | Function::IncreasingAnnuity(_)
                | Function::Living
                | Function::Force
        ),
        (Node::Value(value), Target::Joint) => !is_joint(value.status.undeferred().1),
        (Node::Declared(function, _), _) => function.name.contains(['′', '[']),
        (Node::Series(series), Target::Commutation) => {
            series.calculus == crate::model::Calculus::Integral
                || !source.contains(|node| matches!(node, Node::Series(_)))
        }
        _ => false,
    };
    if result.contains(is_left_over) {
        return Err(format!(
            "`{source}` has no closed form of this kind that viager can find"
        ));
    }
    match Equation::plain(source, &result, setting).is_proved() {
        true => Ok(result),
        false => Err(format!(
            "a closed form of `{source}` was found but could not be proved, so it is not shown"
        )),
    }
}

fn rewrite(source: &Expr, rule: fn(&Value) -> Option<Expr>) -> Expr {
    source.rewritten(&mut |part| match &*part {
        Node::Value(value) => rule(value).map_or(part.clone(), |result| rewrite(&result, rule)),
        _ => part,
    })
}

/// Each sum in commutation functions, where it has a closed form.
fn without_sums(source: &Expr, setting: &Setting) -> Expr {
    match &**source {
        Node::Series(_) => in_commutation(source, setting).unwrap_or_else(|_| source.clone()),
        _ => source.map(&mut |part| without_sums(part, setting)),
    }
}
