//! Names, statuses and assumptions: the checked expressions that everything else reads.

mod capture;
mod catalogue;
mod document;
mod expr;
mod function;
mod handle;
mod notation;
mod predicate;
mod read;
mod setting;
mod states;
mod status;
mod walk;

pub(crate) use catalogue::{FUNCTIONS, Period, Race, STATE_FUNCTIONS, Second, Subject};
pub(crate) use document::{
    Citation, Claim, Document, Fact, Grid, Item, Rule, RuleKind, Step, Tolerance, Values,
};
pub(crate) use expr::{Calculus, Expr, Interest, Math, Node, Series, Sort, Value, Var, Variable};
pub(crate) use function::{Column, Function, Timing};
pub(crate) use handle::Handle;
pub(crate) use predicate::Predicate;
pub(crate) use read::{Constant, OnOpen, ReadOptions, Reader, Source, is_built_in_value};
pub(crate) use setting::{
    Condition, Declared, Formula, Fractional, Law, Multiple, Setting, Table, TableKind, Witness,
};
pub(crate) use states::{Model, ModelKind, Person, Rate, StateFunction, StateValue};
pub(crate) use status::{Count, Life, Status};
pub(crate) use walk::Sources;

pub(crate) use crate::syntax::{Literal, Relation};
