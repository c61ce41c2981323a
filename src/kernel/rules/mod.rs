//! The rules. Each is a function with its statement above it, and needs what it asks its oracle for.

mod continuity;
mod derivatives;
mod equality;
mod fractions;
mod logic;
mod order;
mod powers;
mod series;
mod whole;

pub(crate) use continuity::{solves_linear_equation, vanishing_integral};
pub(crate) use derivatives::{differentiate, equal_nearby, named_derivative, smooth};
pub(crate) use equality::{
    as_zero, branch, chain, combine, exponentials, reflexive, replace_atoms, replace_parts,
    transport,
};
pub(crate) use fractions::cancel;
pub(crate) use logic::{
    absurd, all, apply, assume, cases, discharge, evident, generalise, instance, part,
};
pub(crate) use order::{
    by_form, by_logarithms, combination, factor, in_numbers, meet, power, product, series_sign,
    weaken,
};
pub(crate) use powers::{alternating_sum, exp_of_ln, ln_of_product};
pub(crate) use series::{
    antidifference, converges, converges_alike, converges_in_parts, decrease, dies, equal_terms,
    flip, in_blocks, linear, power_integral, range, reflect, shift, split, written_out,
};
pub(crate) use whole::{floor_bounds, floor_of, round, whole_by_form, whole_sum};
