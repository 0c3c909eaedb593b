//! Tests of lslvm from end to end.

mod check;
mod command_line;
mod conformance;
mod debug_adapter;
mod debugging;
mod generated;
mod hosting;
mod includes;
mod library;
mod limits;
mod machine;
mod manual;
mod network;
mod run;
mod scenarios;
mod snapshots;
mod stored;
mod support;
mod terminal;
