//! The files that `lslvm test` writes for other tools.

mod junit;
mod lcov;

pub(crate) use junit::{Case, Failure, junit};
pub(crate) use lcov::LineCoverage;
