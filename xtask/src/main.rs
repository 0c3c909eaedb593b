//! Development tasks: `cargo xtask --help`.

mod bench;
mod fleet;
mod fuzz;
mod soak;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::ensure;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Bench(bench::Bench),
    Soak(soak::Soak),
    Fleet(fleet::Fleet),
    Fuzz(fuzz::Fuzz),
    #[command(hide = true)]
    Probe(bench::Probe),
    #[command(hide = true)]
    FuzzWorker(fuzz::Worker),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(task) => task.run(),
        Task::Soak(task) => task.run(),
        Task::Fleet(task) => task.run(),
        Task::Fuzz(task) => task.run(),
        Task::Probe(task) => task.run(),
        Task::FuzzWorker(task) => task.run(),
    }
}

fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// The executable that is given, or else a release build, brought up to date.
fn lslvm(given: Option<&Path>) -> anyhow::Result<PathBuf> {
    if let Some(given) = given {
        return Ok(given.to_owned());
    }
    let built =
        cargo().args(["build", "--quiet", "--release", "--package", "lslvm-cli"]).status()?;
    ensure!(built.success(), "lslvm does not build");
    let name = format!("../release/lslvm{}", env::consts::EXE_SUFFIX);
    Ok(env::current_exe()?.with_file_name(name))
}

/// The top of the repository.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the repository")
}
