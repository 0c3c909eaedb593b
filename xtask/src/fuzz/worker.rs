//! The process that tries inputs. It notes each one in a file first, in case it dies of it.

use std::fs::{self, File};
use std::io::{Seek, Write};
use std::panic;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use fastrand::Rng;
use lslvm_bytecode::codec;
use serde::{Deserialize, Serialize};

use super::fixtures::Fixtures;
use super::{Check, Target};

/// The place and the text of the last panic.
static PANIC: Mutex<Option<(String, String)>> = Mutex::new(None);

#[derive(Args)]
pub(crate) struct Worker {
    target: Target,
    seed: u64,
    seconds: u64,
    record: PathBuf,
}

/// The input in hand, and the counts so far.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Attempt {
    pub(super) inputs: u64,
    pub(super) accepted: u64,
    pub(super) input: Vec<u8>,
}

impl Attempt {
    /// The default if there is none, or it is being written.
    pub(super) fn read(record: &Path) -> Result<Self> {
        Ok(codec::decode_next(&mut &fs::read(record)?[..]).unwrap_or_default())
    }
}

pub(super) struct Fuzzer {
    pub(super) rng: Rng,
    pub(super) fixtures: &'static Fixtures,
    check: Check,
    findings: PathBuf,
    record: File,
    attempt: Attempt,
    end: Instant,
}

impl Worker {
    pub(crate) fn run(&self) -> Result<()> {
        let (_, round, check) = self.target.parts();
        let mut fuzzer = Fuzzer {
            rng: Rng::with_seed(self.seed),
            fixtures: Fixtures::get(),
            check,
            findings: self.target.folder(),
            record: File::create(&self.record)?,
            attempt: Attempt::default(),
            end: Instant::now() + Duration::from_secs(self.seconds),
        };
        while Instant::now() < fuzzer.end {
            round(&mut fuzzer)?;
        }
        Ok(())
    }
}

impl Fuzzer {
    /// Tries `count` changes, each to the seed or to an earlier change that was accepted. So the
    /// inputs drift ever further from the seed, and yet most of them get past the first checks.
    pub(super) fn evolve<T: Clone>(
        &mut self,
        seed: T,
        count: usize,
        change: impl Fn(&mut Rng, &mut T),
        input: impl Fn(&T) -> Vec<u8>,
    ) -> Result<()> {
        const POOL: usize = 8;
        let mut pool = vec![seed; POOL];
        for _ in 0..count {
            if Instant::now() >= self.end {
                break;
            }
            let mut changed = pool[self.rng.usize(..POOL)].clone();
            change(&mut self.rng, &mut changed);
            while self.rng.u8(..4) == 0 {
                change(&mut self.rng, &mut changed);
            }
            if self.attempt(input(&changed))? {
                pool[self.rng.usize(1..POOL)] = changed;
            }
        }
        Ok(())
    }

    /// A panic is kept under the name of its place, so that each is reported once.
    fn attempt(&mut self, input: Vec<u8>) -> Result<bool> {
        self.attempt.inputs += 1;
        self.attempt.input = input;
        self.record.rewind()?;
        self.record.write_all(&codec::encode(&self.attempt))?;

        panic::set_hook(Box::new(|panic| {
            let place = panic.location().map(|at| format!("{}-{}", at.file(), at.line()));
            *PANIC.lock().unwrap() = Some((place.unwrap_or_default(), panic.to_string()));
            if panic.to_string().contains("unsafe precondition") {
                eprintln!("{panic}");
            }
        }));
        let is_accepted = panic::catch_unwind(|| (self.check)(&self.attempt.input));
        drop(panic::take_hook());

        if let Some((place, text)) = PANIC.lock().unwrap().take() {
            let file = self.findings.join(format!("panic-{}", place.replace(['/', '\\'], "-")));
            if !file.exists() {
                eprintln!("{}\n{text:.600}", file.display());
                fs::write(file, &self.attempt.input)?;
            }
        }
        let is_accepted = is_accepted.unwrap_or(false);
        self.attempt.accepted += u64::from(is_accepted);
        Ok(is_accepted)
    }
}
