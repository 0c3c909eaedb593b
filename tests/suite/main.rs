//! Tests of lslvm from end to end.

mod check;
mod conformance;
mod includes;
mod machine;
mod network;
mod run;
mod scenarios;
mod snapshots;
mod support;
