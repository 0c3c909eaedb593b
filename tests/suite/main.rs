//! Tests of lslvm from end to end.

mod check;
mod conformance;
mod includes;
mod run;
mod snapshots;
mod support;
