//! Fuzzing. Each target changes our own fixtures at random and feeds them to one reader, in a
//! worker process that this module watches, since a finding may be a crash or a hang.

mod bytes;
mod fixtures;
mod parts;
mod program;
mod recording;
mod saved_state;
mod scenario;
mod script;
mod source;
mod worker;
mod world;

use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

pub(crate) use self::worker::Worker;
use self::worker::{Attempt, Fuzzer};

/// An input that takes longer than this has hung. Valgrind gets ten times as long.
const PATIENCE: Duration = Duration::from_secs(30);
/// In KiB. No input should need a tenth of it.
const MAX_ADDRESS_SPACE: u64 = 4 << 20;

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// Source text, compiled with and without optimisation, and run
    Source,
    /// Macros, conditions and includes
    Preprocessor,
    /// Scenarios, read and acted out
    Scenario,
    /// Bytecode, frames and heaps, for the verifier and then the interpreter
    Script,
    /// Snapshots of worlds, with their checksums and hashes made valid
    World,
    /// Recordings with valid checksums, and commands for the debugger
    Recording,
}

/// Makes a seed and tries many changes to it.
type Round = fn(&mut Fuzzer) -> Result<()>;
/// Panics if an input shows a fault, and otherwise tells whether it was accepted.
type Check = fn(&[u8]) -> bool;

impl Target {
    fn parts(self) -> (&'static str, Round, Check) {
        match self {
            Self::Source => ("source", source::round, source::check),
            Self::Preprocessor => {
                ("preprocessor", source::preprocessor_round, source::check_preprocessor)
            }
            Self::Scenario => ("scenario", scenario::round, scenario::check),
            Self::Script => ("script", script::round, script::check),
            Self::World => ("world", world::round, world::check),
            Self::Recording => ("recording", recording::round, recording::check),
        }
    }

    /// Where its findings go.
    fn folder(self) -> PathBuf {
        crate::root().join("target/findings").join(self.parts().0)
    }
}

/// Feed the readers hostile input. Findings are kept in target/findings. Needs a Unix shell.
#[derive(Args)]
pub(crate) struct Fuzz {
    /// Only this target
    target: Option<Target>,
    /// For each target
    #[arg(long, default_value_t = 600)]
    seconds: u64,
    /// The same seed gives the same inputs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Also look for bad accesses and leaks, far more slowly
    #[arg(long)]
    valgrind: bool,
    /// Try only this finding
    #[arg(long, value_name = "FILE", requires = "target")]
    replay: Option<PathBuf>,
}

impl Fuzz {
    pub(crate) fn run(&self) -> Result<()> {
        if !cfg!(debug_assertions) {
            let mut rebuilt = crate::cargo();
            rebuilt.args(["run", "--quiet", "--profile", "fuzz", "--package", "xtask", "--"]);
            std::process::exit(rebuilt.args(env::args_os().skip(1)).status()?.code().unwrap_or(1));
        }
        if let (Some(target), Some(file)) = (self.target, &self.replay) {
            let (_, _, check) = target.parts();
            println!("{}", if check(&fs::read(file)?) { "accepted" } else { "refused" });
            return Ok(());
        }
        let mut findings = 0;
        println!("| Target | Seconds | Inputs | Accepted | Findings |\n|---|--:|--:|--:|--:|");
        for target in self.target.as_ref().map_or(Target::value_variants(), std::slice::from_ref) {
            findings += self.fuzz(*target)?;
        }
        ensure!(findings == 0, "see target/findings");
        Ok(())
    }

    /// Gives the number of findings.
    fn fuzz(&self, target: Target) -> Result<usize> {
        let (name, folder) = (target.parts().0, target.folder());
        fs::create_dir_all(&folder)?;
        let earlier = fs::read_dir(&folder)?.count();
        let record = folder.with_extension("attempt");
        let end = Instant::now() + Duration::from_secs(self.seconds);
        let (mut inputs, mut accepted) = (0, 0);
        for seed in (self.seed << 32..).take_while(|_| Instant::now() < end) {
            fs::write(&record, [])?;
            let seconds = end.saturating_duration_since(Instant::now()).as_secs() + 1;
            let fault = self.watch(self.start(name, seed, seconds, &record)?, &record)?;
            let last = Attempt::read(&record)?;
            ensure!(last.inputs > 0, "the worker did not start");
            (inputs, accepted) = (inputs + last.inputs, accepted + last.accepted);
            if let Some(fault) = fault {
                let file = folder.join(format!("{fault}-{seed:x}"));
                eprintln!("{}", file.display());
                fs::write(file, last.input)?;
            }
        }
        let findings = fs::read_dir(&folder)?.count() - earlier;
        println!("| {name} | {} | {inputs} | {accepted} | {findings} |", self.seconds);
        Ok(findings)
    }

    fn start(&self, target: &str, seed: u64, seconds: u64, record: &Path) -> Result<Child> {
        let shell = if self.valgrind {
            "exec valgrind --quiet --leak-check=full --errors-for-leak-kinds=definite \
             --show-leak-kinds=definite --error-exitcode=9 --exit-on-first-error=yes \"$@\""
        } else {
            &format!("ulimit -v {MAX_ADDRESS_SPACE}; exec \"$@\"")
        };
        let mut worker = Command::new("sh");
        worker.args(["-c", shell, "sh"]).arg(env::current_exe()?).args(["fuzz-worker", target]);
        Ok(worker.args([seed, seconds].map(|number| number.to_string())).arg(record).spawn()?)
    }

    /// Waits for the worker, and names what went wrong with it.
    fn watch(&self, mut worker: Child, record: &Path) -> Result<Option<&'static str>> {
        let patience = if self.valgrind { 10 * PATIENCE } else { PATIENCE };
        let (mut inputs, mut since) = (0, Instant::now());
        loop {
            thread::sleep(Duration::from_millis(500));
            if let Some(status) = worker.try_wait()? {
                return Ok((!status.success()).then_some("crash"));
            }
            let now_at = Attempt::read(record)?.inputs;
            if now_at != inputs {
                (inputs, since) = (now_at, Instant::now());
            } else if since.elapsed() > patience {
                worker.kill()?;
                worker.wait()?;
                return Ok(Some("hang"));
            }
        }
    }
}
