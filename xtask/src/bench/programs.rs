//! Each program of `fixtures/bench` beside its Lua twin, as whole processes.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;

use super::table::{Table, ratio, time};
use super::{Bench, timing};

pub(super) const SECTION: &str = "programs";

const PEERS: [(&str, &[&str]); 3] =
    [("Lua 5.4", &["lua5.4"]), ("luajit -joff", &["luajit", "-joff"]), ("LuaJIT", &["luajit"])];

/// The programs that other engines have been measured on. They get a mean of their own.
const REFERENCE_SET: [&str; 10] = [
    "arrays",
    "calls",
    "exceptions",
    "floats",
    "integers",
    "lists",
    "matrix",
    "objects",
    "strings",
    "vectors",
];

fn file(name: &str, extension: &str) -> PathBuf {
    crate::root().join("fixtures/bench").join(name).with_extension(extension)
}

pub(super) fn selected(filter: &str) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(crate::root().join("fixtures/bench"))? {
        let name = entry?.file_name();
        names.extend(name.to_string_lossy().strip_suffix(".lsl").map(str::to_owned));
    }
    names.retain(|name| name.contains(filter) || SECTION.contains(filter));
    names.sort_by_key(|name| (!REFERENCE_SET.contains(&name.as_str()), name.clone()));
    Ok(names)
}

pub(super) fn measure(bench: &Bench) -> Result<Table> {
    let lslvm = bench.lslvm()?;
    let mut peers = PEERS.to_vec();
    peers.retain(|(name, words)| {
        let is_installed = Command::new(words[0]).arg("-v").output().is_ok();
        if !is_installed {
            eprintln!("{name} is left out: {} is not installed", words[0]);
        }
        is_installed
    });
    let names = peers.iter().map(|peer| peer.0.to_owned());
    let headings = ["Program".to_owned(), "lslvm".to_owned()].into_iter().chain(names.clone());
    let mut table = Table::new(headings.chain(names.map(|name| format!("Speed over {name}"))));

    let mut results = Vec::new();
    for name in selected(&bench.filter)? {
        let mut commands = vec![Command::new(&lslvm)];
        commands[0].args(["run", "--for", "1e6"]).arg(file(&name, "lsl"));
        commands.extend(peers.iter().map(|(_, words)| {
            let mut command = Command::new(words[0]);
            command.args(&words[1..]).arg(file(&name, "lua"));
            command
        }));
        let times = timing::race(
            &mut commands,
            &fs::read_to_string(file(&name, "out"))?,
            bench.runs.into(),
        )?;
        table.add(row(&name, &times));
        results.push(times);
    }
    if results.len() > REFERENCE_SET.len() {
        table.add(row(
            "Geometric mean of the first ten",
            &geometric_means(&results[..REFERENCE_SET.len()]),
        ));
    }
    if results.len() > 1 {
        table.add(row("Geometric mean", &geometric_means(&results)));
    }
    Ok(table)
}

/// Our time comes first.
fn row(name: &str, times: &[Duration]) -> Vec<String> {
    let ratios = times[1..].iter().map(|peer| ratio(peer.div_duration_f64(times[0])));
    [name.to_owned()].into_iter().chain(times.iter().copied().map(time)).chain(ratios).collect()
}

fn geometric_means(rows: &[Vec<Duration>]) -> Vec<Duration> {
    let mean = |column: usize| {
        let logarithms: f64 = rows.iter().map(|row| row[column].as_secs_f64().ln()).sum();
        Duration::from_secs_f64((logarithms / rows.len() as f64).exp())
    };
    (0..rows[0].len()).map(mean).collect()
}
