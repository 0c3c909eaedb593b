//! The class of every declared function. `UPDATE=1 cargo test function_table` rewrites the page.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use lslvm_builtins::{Dialect, Function};
use lslvm_world::{FunctionClass, function_class};

const CLASSES: [(FunctionClass, &str, &str); 4] = [
    (FunctionClass::Computed, "computed", "The VM answers it, with no need of a world"),
    (FunctionClass::Modelled, "modelled", "It reads or changes [the world](world.md)"),
    (
        FunctionClass::Recorded,
        "recorded",
        "It shows in the transcript, and changes nothing that a script can see",
    ),
    (
        FunctionClass::NotModelled,
        "not modelled",
        "It warns once and returns its type's default. A scenario can give it an answer, and \
         under `--strict` it is an error",
    ),
];

/// They move bodies through time, or search the shapes of the world.
const NEED_PHYSICS: &str = "llApplyImpulse llCastRay llMoveToTarget llPushObject \
    llSetAngularVelocity llSetBuoyancy llSetForce llSetVelocity \
    llCreateCharacter llDeleteCharacter llEvade llExecCharacterCmd llFleeFrom llGetClosestNavPoint \
    llGetStaticPath llNavigateTo llPursue llUpdateCharacter llWanderWithin";
const NEED_A_GRID: &str = "llGetExperienceDetails llRequestExperiencePermissions";

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// With the class of each, which all its overloads must share in both dialects.
fn functions() -> BTreeMap<&'static str, (Function, FunctionClass)> {
    let mut functions = BTreeMap::new();
    for function in Function::all(Dialect::OpenSim).chain(Function::all(Dialect::SecondLife)) {
        let class = function_class(function);
        let (_, first) = functions.entry(function.name()).or_insert((function, class));
        assert_eq!(*first, class, "{function}");
    }
    functions
}

fn page() -> String {
    let functions = functions();
    let mut page = "# Functions\n\nEvery function that either dialect declares is in one class. \
        This page is generated:\n`UPDATE=1 cargo test -p lslvm-world function_table`.\n\n\
        | Class | Functions | Meaning |\n|---|--:|---|\n"
        .to_owned();
    for (class, label, meaning) in CLASSES {
        let count = functions.values().filter(|(_, its)| *its == class).count();
        page += &format!("| {label} | {count} | {meaning} |\n");
    }
    page += "\n| Function | Class | Declared by |\n|---|---|---|\n";
    for (name, (function, class)) in functions {
        let (_, label, _) = CLASSES.into_iter().find(|row| row.0 == class).unwrap();
        let dialects = [(Dialect::OpenSim, "opensim"), (Dialect::SecondLife, "sl")].into_iter();
        let dialects = dialects.filter(|&(dialect, _)| function.is_declared_by(dialect));
        let dialects: Vec<_> = dialects.map(|(_, name)| name).collect();
        page += &format!("| `{name}` | {label} | {} |\n", dialects.join(", "));
    }
    page
}

#[test]
fn the_manual_is_current() {
    let path = in_project("docs/functions.md");
    if env::var_os("UPDATE").is_some() {
        fs::write(&path, page()).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap().lines().eq(page().lines());
    assert!(is_current, "run `UPDATE=1 cargo test -p lslvm-world function_table`");
}

#[test]
fn real_scripts_lack_only_physics_and_a_grid() {
    let usage = fs::read_to_string(in_project("crates/builtins/data/usage.tsv")).unwrap();
    let used = usage.lines().skip(1).filter_map(|line| line.split('\t').next());
    let functions = functions();
    let mut lacking: Vec<_> =
        used.filter(|name| functions[name].1 == FunctionClass::NotModelled).collect();
    let mut excused: Vec<_> =
        [NEED_PHYSICS, NEED_A_GRID].into_iter().flat_map(str::split_whitespace).collect();
    lacking.sort_unstable();
    excused.sort_unstable();
    assert_eq!(lacking, excused);
}
