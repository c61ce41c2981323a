//! Tests of the command and of the public library, in one binary so that they link once.

mod architecture;
mod audit;
mod bad_input;
mod benefit_tables;
mod branches;
mod calculate;
mod capture;
mod check;
mod collections;
mod conditions;
mod constants;
mod derive;
mod format_1;
mod life_tables;
mod limits;
mod manual;
mod nothing_lost;
mod numerics;
mod orders;
mod papers;
mod read_back;
mod rules;
mod sheets;
mod soundness;
mod support;
mod traps;
