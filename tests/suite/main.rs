//! Tests of the command and of the public library, in one binary so that they link once.

mod benefit_tables;
mod derive;
mod support;
