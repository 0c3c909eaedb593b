//! Tests of lslvm from end to end.

mod check;
mod conformance;
mod generated;
mod hosting;
mod includes;
mod library;
mod machine;
mod manual;
mod network;
mod run;
mod scenarios;
mod snapshots;
mod support;
