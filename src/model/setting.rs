//! What holds where a claim stands: assumptions, numbers, tables.

use std::sync::Arc;

use super::{Expr, Fact, Handle, Relation, Var};
use crate::LifeTable;
use crate::mortality::{Listed, Mortality};

/// An expression in some variables of its own.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub(crate) parameters: Vec<Var>,
    pub(crate) body: Expr,
}

#[derive(Debug)]
pub(crate) struct Table {
    /// `None` for the table that a life is on unless it says otherwise.
    pub(crate) name: Option<String>,
    pub(crate) kind: TableKind,
}

#[derive(Clone, Debug)]
pub(crate) enum TableKind {
    Any,
    Data(Arc<LifeTable>),
    Law(Law),
    /// Another table with every q multiplied, up to 1.
    Scaled(Handle<Table>, Multiple),
}

/// What another table is multiplied by.
#[derive(Clone, Debug)]
pub(crate) enum Multiple {
    Same(Expr),
    /// A constant for the q of each age, and one for l at the first. Irrational entries are kept so.
    ByAge {
        first_age: i64,
        of_q: Arc<[Expr]>,
        of_l: Expr,
    },
}

impl Multiple {
    pub(crate) fn of_q(&self, age: i64) -> Expr {
        match self {
            Self::Same(multiple) => multiple.clone(),
            Self::ByAge {
                first_age, of_q, ..
            } => {
                let row = usize::try_from(age - first_age).ok();
                row.and_then(|row| of_q.get(row))
                    .cloned()
                    .unwrap_or_else(|| 1.into())
            }
        }
    }

    /// The multiple of l at the first age.
    pub(crate) fn of_l(&self) -> Expr {
        match self {
            Self::Same(_) => 1.into(),
            Self::ByAge { of_l, .. } => of_l.clone(),
        }
    }

    /// The multiple of every q. No other can hold a variable.
    pub(crate) fn as_same(&self) -> Option<&Expr> {
        match self {
            Self::Same(multiple) => Some(multiple),
            Self::ByAge { .. } => None,
        }
    }
}

impl TableKind {
    pub(crate) fn listed(&self) -> Option<&Listed> {
        let Self::Data(data) = self else { return None };
        if let Mortality::Listed(listed) = &data.mortality {
            Some(listed)
        } else {
            None
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Law {
    /// Whether the formula gives `mu`, and not `l`.
    pub(crate) gives_force: bool,
    pub(crate) formula: Formula,
    pub(crate) until: Option<Expr>,
}

/// Any smooth function.
#[derive(Debug)]
pub(crate) struct Declared {
    pub(crate) name: String,
    pub(crate) positive: bool,
}

/// How a listed table is filled in between whole ages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fractional {
    Udd,
    ConstantForce,
    Balducci,
    Woolhouse,
}

impl Fractional {
    pub(crate) const NAMES: [(&str, Self); 4] = [
        ("udd", Self::Udd),
        ("constant-force", Self::ConstantForce),
        ("balducci", Self::Balducci),
        ("woolhouse", Self::Woolhouse),
    ];
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Condition {
    pub(crate) left: Expr,
    pub(crate) relation: Relation,
    pub(crate) right: Expr,
}

/// A law and functions that meet the suppositions, on which the numeric back-end checks what follows from them.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub(crate) law: Option<(Handle<Table>, Law)>,
    pub(crate) functions: Vec<(Handle<Declared>, Formula)>,
    pub(crate) conditions: Vec<Condition>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Setting {
    pub(crate) assumptions: Vec<Condition>,
    pub(crate) rate: Option<Expr>,
    /// Each value is free of variables, but for those before it.
    pub(crate) given: Vec<(Var, Expr)>,
    pub(crate) fractional: Option<Fractional>,
    pub(crate) suppositions: Vec<Arc<Fact>>,
    pub(crate) witnesses: Vec<Arc<Witness>>,
}

impl Setting {
    /// Whether an assumption fills in survival between whole ages. Woolhouse's formula does not.
    pub(crate) fn interpolates(&self) -> bool {
        self.fractional
            .is_some_and(|assumption| assumption != Fractional::Woolhouse)
    }

    pub(crate) fn is_given(&self, variable: &Var) -> bool {
        self.given.iter().any(|given| given.0 == *variable)
    }

    /// The same with numbers for some more variables, which replace any that they had.
    pub(crate) fn with_values(&self, values: impl IntoIterator<Item = (Var, Expr)>) -> Self {
        let mut setting = self.clone();
        for (variable, value) in values {
            setting.given.retain(|given| given.0 != variable);
            setting.given.insert(0, (variable, value));
        }
        setting
    }

    pub(crate) fn assuming(&self, conditions: impl IntoIterator<Item = Condition>) -> Self {
        let mut setting = self.clone();
        setting.assumptions.extend(conditions);
        setting
    }
}
