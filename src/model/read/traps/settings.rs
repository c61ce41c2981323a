//! Settings that replace one another unused, and claims that look like settings.

use super::lets::differ;
use crate::algebra::Rational;
use crate::model::read::Reader;
use crate::model::read::binders::yearly_rate;
use crate::model::{
    Claim, Expr, Function, Interest, Item, Law, Math, Node, Relation, Status, TableKind,
};
use crate::syntax::{Span, Statement, TableSource};

#[derive(Clone, PartialEq)]
pub(in crate::model::read) enum Slot {
    Rate,
    /// A table of this name, or the one that lives are on.
    Table(Option<String>),
}

pub(super) struct Unused {
    slot: Slot,
    span: Span,
    law: Option<Law>,
}

/// What a statement does to the settings before it.
pub(in crate::model::read) enum Effect {
    /// The flag says that it takes up a table that was named before.
    Sets(Slot, bool),
    MayUse,
    Leaves,
}

impl Effect {
    pub(in crate::model::read) fn of(statement: &Statement) -> Self {
        let table = |name: &Option<crate::syntax::Word>| {
            Slot::Table(name.as_ref().map(|name| name.text.clone()))
        };
        match statement {
            Statement::Interest(_) => Self::Sets(Slot::Rate, false),
            Statement::Law(name, _) => Self::Sets(table(name), false),
            Statement::Table { name, source, .. } => {
                Self::Sets(table(name), matches!(source, TableSource::Named(_)))
            }
            Statement::Title(_)
            | Statement::Note(_)
            | Statement::Declare(..)
            | Statement::Fractional(_)
            | Statement::Assume(_) => Self::Leaves,
            _ => Self::MayUse,
        }
    }
}

/// The one law that is the first up to its last age, and the second from there on.
fn in_pieces(first: &Law, second: &Law) -> Option<String> {
    let end = first
        .until
        .as_ref()
        .filter(|_| first.gives_force == second.gives_force)?;
    let age = &first.formula.parameters[0];
    let later = second
        .formula
        .body
        .substituted(&[(second.formula.parameters[0].clone(), age.into())]);
    let until = second
        .until
        .as_ref()
        .map(|end| format!(" until {end}"))
        .unwrap_or_default();
    let name = if first.gives_force { "mu" } else { "l" };
    Some(format!(
        "{name}({0}) = if({0} < {end}, {1}, {later}){until}",
        age.name, first.formula.body
    ))
}

impl Reader {
    /// Called after each statement. One with an error may have used anything.
    pub(in crate::model::read) fn note_statement(
        &mut self,
        span: Span,
        effect: Effect,
        item: Option<&Item>,
    ) {
        match effect {
            Effect::Sets(slot, takes_a_table) => self.note_replaced(span, slot, takes_a_table),
            Effect::MayUse => self.traps.unused.clear(),
            Effect::Leaves => {}
        }
        if let Some(Item::Claim(claim)) = item {
            self.note_like_a_setting(claim);
            self.note_lone_annuity(claim);
        }
    }

    fn note_replaced(&mut self, span: Span, slot: Slot, takes_a_table: bool) {
        if takes_a_table {
            self.traps
                .unused
                .retain(|unused| !matches!(unused.slot, Slot::Table(Some(_))));
        }
        let table = match &slot {
            Slot::Rate => None,
            Slot::Table(None) => Some(&self.scope.table),
            Slot::Table(Some(name)) => self
                .names
                .tables
                .get(name, usize::MAX)
                .and_then(Option::as_ref),
        };
        let law = table.and_then(|table| match &table.kind {
            TableKind::Law(law) => Some(law.clone()),
            _ => None,
        });
        let earlier = self
            .traps
            .unused
            .extract_if(.., |unused| unused.slot == slot)
            .last();
        if let Some(earlier) = earlier {
            let pieces = earlier
                .law
                .as_ref()
                .zip(law.as_ref())
                .and_then(|(first, second)| in_pieces(first, second));
            let advice = match (&slot, pieces) {
                (Slot::Rate, _) => "for a part at another rate type `at(RATE, …)`".to_owned(),
                (Slot::Table(None), Some(law)) => format!("for one law in pieces type `law {law}`"),
                (Slot::Table(Some(name)), Some(law)) => format!("for one law in pieces type `law {name}: {law}`"),
                _ if law.is_some() && earlier.law.is_some() => {
                    "for one law in pieces type `if(x < AGE, …, …)`, and for two name them, as in `law wife: …`".to_owned()
                }
                _ => "to use both name one, as in `table wife = …`, and type its lives as `y@wife`".to_owned(),
            };
            let line = self.document.source.line(earlier.span);
            self.note_trap(span, format!("this replaces the setting of line {line} wholly, before anything has used it; {advice}"));
        }
        self.traps.unused.push(Unused { slot, span, law });
    }

    /// Called before the rate is set.
    pub(in crate::model::read) fn note_new_rate(&mut self, span: Span, rate: &Expr) {
        let setting = &self.scope.setting;
        let following = setting.given.iter().find(|given| given.1.uses_rate());
        if let (Some(old), Some((variable, value))) = (&setting.rate, following)
            && differ(old, rate)
        {
            let note = format!(
                "`{0}` is worked out again at this rate; to keep it type `given {0} = at({old}, {value})`",
                variable.name
            );
            self.note_trap(span, note);
        } else if rate.as_rational() == Some(Rational::ONE) && !self.text(span).contains('%') {
            self.note_trap(
                span,
                "this rate is read as 100%; for one per cent type `1%`".to_owned(),
            );
        }
    }

    pub(in crate::model::read) fn note_rate_of_at(&mut self, span: Span, rate: &Expr) {
        if matches!(&**rate, Node::Number(literal) if !literal.percent && literal.value > Rational::ONE)
        {
            let percent = Expr::decimal(&rate.as_rational().unwrap_or_default() * &100.into());
            self.note_trap(
                span,
                format!("the rate `{rate}` is read as {percent}%; for per cent type `{rate}%`"),
            );
        }
    }

    /// `delta = 0.05`, `x = 40` and `mu(x) = 0.02` are claims.
    fn note_like_a_setting(&mut self, claim: &Claim) {
        let is_bare = !self.text(claim.span).starts_with("claim");
        if let [step] = &claim.steps[..]
            && is_bare
            && step.relation == Relation::Equal
            && step.grid.0.is_empty()
            && claim.setting.suppositions.is_empty()
            && claim
                .setting
                .assumptions
                .iter()
                .all(|assumed| assumed.relation != Relation::Equal)
            && let Some(setting) = self.as_a_setting(&step.left, &step.right)
        {
            let note = format!(
                "`{} = {}` is read as a claim to be checked, and sets nothing; to set it type `{setting}`",
                step.left, step.right
            );
            self.note_trap(claim.span, note);
        }
    }

    fn as_a_setting(&self, left: &Expr, right: &Expr) -> Option<String> {
        let is_number = !right.uses_rate() && self.valued(right, Span::default()).is_ok();
        // At the rate that is set, it may well be a check.
        let may_hold = || {
            let gap = self.valued(&(left.clone() - right.clone()), Span::default());
            gap.is_ok_and(|gap| gap.compared(0).is_none_or(std::cmp::Ordering::is_eq))
        };
        let one = || Expr::from(1);
        match &**left {
            Node::Interest(measure) if is_number && !may_hold() => {
                Some(rate_setting(*measure, right))
            }
            Node::Math(Math::Im, count) if is_number && !may_hold() => {
                let rate = (one() + right.clone() / count[0].clone()).pow(count[0].clone()) - one();
                Some(format!("interest {rate}"))
            }
            Node::Var(variable) if is_number && !self.scope.setting.is_given(variable) => {
                Some(format!("given {left} = {right}"))
            }
            Node::Value(value) if matches!(value.function, Function::Living | Function::Force) => {
                let Status::Life(life) = &value.status else {
                    return None;
                };
                let is_formula =
                    !right.contains(|node| matches!(node, Node::Value(_) | Node::State(_)));
                let is_open =
                    matches!(life.table.kind, TableKind::Any) && life.table.name.is_none();
                (is_formula && is_open && matches!(*life.age, Node::Var(_)))
                    .then(|| format!("law {left} = {right}"))
            }
            _ => None,
        }
    }
}

/// The statement that gives `i`, `v`, `d` or `delta` a value.
pub(in crate::model::read) fn rate_setting(measure: Interest, value: &Expr) -> String {
    format!("interest {}", yearly_rate(measure, value.clone()))
}
