//! Every `NAME.lsl` under `fixtures/conformance` prints its `NAME.out`, however its run is cut up.
//!
//! `CASE=text cargo test conformance` runs only the cases with that text in their path.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;
use std::{env, fs};

use lslvm_builtins::Dialect;
use lslvm_compiler::compile_source;
use lslvm_frontend::{Address, LoadError, Loader, Options, decode};
use lslvm_world::{Compiled, ObjectSpec, RunLimits, Stop, WhenIdle, World};

use crate::support::{entries, fixtures};

/// As for `lslvm run`.
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// So that a case that loops by mistake fails soon.
const STEP_LIMIT: u64 = 50_000_000;

#[test]
fn in_the_opensim_dialect() {
    check_folders(Dialect::OpenSim, |folder| !folder.ends_with("-sl"));
}

#[test]
fn in_the_sl_dialect() {
    let is_wanted = |it: &str| matches!(it, "library" | "preprocessor") || it.ends_with("-sl");
    check_folders(Dialect::SecondLife, is_wanted);
}

fn check_folders(dialect: Dialect, is_wanted: fn(&str) -> bool) {
    let filter = env::var("CASE").unwrap_or_default();
    let root = fixtures("conformance");
    let folders = entries(&root).into_iter().filter(|folder| folder.is_dir());
    let folders = folders.filter(|folder| is_wanted(folder.file_name().unwrap().to_str().unwrap()));
    let mut cases: Vec<_> = folders.flat_map(|folder| entries(&folder)).collect();
    cases.retain(|path| path.extension().is_some_and(|extension| extension == "lsl"));
    assert!(!cases.is_empty());

    let mut failed = Vec::new();
    for path in &cases {
        let name = path.strip_prefix(&root).unwrap().display().to_string();
        if name.contains(&filter)
            && catch_unwind(AssertUnwindSafe(|| check(path, dialect))).is_err()
        {
            eprintln!("^ in {name}\n");
            failed.push(name);
        }
    }
    assert!(failed.is_empty(), "these cases failed: {failed:#?}");
}

fn check(path: &Path, dialect: Dialect) {
    let program = compile(path, dialect);
    let expected = fs::read_to_string(path.with_extension("out")).unwrap();
    let straight = run(&program, Way::Straight);
    assert_same_lines(&straight.output, &expected, Way::Straight);
    for way in [Way::Paused, Way::Restored] {
        let cut_up = run(&program, way);
        assert_same_lines(&cut_up.output, &expected, way);
        assert_eq!(cut_up.steps, straight.steps, "the steps differ when {way:?}");
        assert!(cut_up.snapshot == straight.snapshot, "the last snapshot differs when {way:?}");
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Straight,
    /// At every safe point.
    Paused,
    /// Saved, dropped and restored from the bytes at every safe point.
    Restored,
}

struct Record {
    output: String,
    steps: u64,
    snapshot: Vec<u8>,
}

fn run(program: &Compiled, way: Way) -> Record {
    let mut world = World::default();
    let object = ObjectSpec::new("Object").with_script("script", world.add_program(program));
    world.add_object(&object).unwrap();
    let mut output = String::new();
    loop {
        let limits =
            RunLimits::new(WhenIdle::SkipAhead).lasting(TIME_LIMIT.saturating_sub(world.now()));
        let stop = world.run(&mut limits.steps(if way == Way::Straight { STEP_LIMIT } else { 1 }));
        output.extend(
            world.take_effects().iter().filter_map(|it| it.text()).flat_map(|it| [it, "\n"]),
        );
        if let Some(failure) = world.take_notices().iter().find(|notice| notice.is_failure()) {
            panic!("when {way:?}, after:\n{output}{failure}");
        }
        assert!(world.steps() < STEP_LIMIT, "it does not end when {way:?}");
        if way == Way::Restored {
            let bytes = world.save();
            drop(world);
            world = World::load_with(&bytes, std::slice::from_ref(program)).unwrap();
        }
        if !matches!(stop, Stop::Yielded | Stop::StepLimit) {
            // This time the program too goes through its bytes and the verifier.
            let snapshot = World::load(&world.save()).unwrap().save();
            return Record { output, steps: world.steps(), snapshot };
        }
    }
}

/// The script goes by its bare file name, which stack traces show.
fn compile(path: &Path, dialect: Dialect) -> Compiled {
    struct Beside<'a>(&'a Path);
    impl Loader for Beside<'_> {
        fn load(&mut self, address: &Address) -> Result<Vec<u8>, LoadError> {
            fs::read(self.0.with_file_name(address.to_string())).map_err(|_| LoadError::NotFound)
        }
    }
    let (name, text) =
        (path.file_name().unwrap().to_str().unwrap(), decode(&fs::read(path).unwrap()));
    let options = Options { dialect, ..Options::default() };
    let result = compile_source(name, &text, &options, &mut Beside(path), Default::default());
    let report: String =
        result.diagnostics.iter().map(|it| it.render(&result.sources, false)).collect();
    Compiled::new(result.program.unwrap_or_else(|| panic!("{report}")))
}

fn assert_same_lines(found: &str, expected: &str, way: Way) {
    let (found, expected): (Vec<_>, Vec<_>) =
        (found.split('\n').collect(), expected.split('\n').collect());
    let differences: String = (0..found.len().max(expected.len()))
        .filter(|&index| found.get(index) != expected.get(index))
        .take(10)
        .map(|at| {
            format!(
                "line {}:\n  expected {:?}\n  found    {:?}\n",
                at + 1,
                expected.get(at),
                found.get(at)
            )
        })
        .collect();
    assert!(differences.is_empty(), "when {way:?}:\n{differences}");
}
