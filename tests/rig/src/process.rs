//! A server process that can be killed, frozen and started again.

use std::fs::{self, File};
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use tempfile::TempDir;

use crate::eventually;

/// A port that stays free while its server restarts: the system hands out only higher ones.
pub fn free_port() -> u16 {
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let candidate = || {
        10_000 + (std::process::id() % 40 * 500 + TAKEN.fetch_add(1, Ordering::Relaxed)) % 20_000
    };
    let mut ports = std::iter::repeat_with(|| candidate() as u16).take(20_000);
    ports
        .find(|&port| TcpListener::bind((Ipv4Addr::LOCALHOST, port)).is_ok())
        .expect("a port is free")
}

/// It runs in a temporary folder of its own.
pub struct Process {
    folder: TempDir,
    command: Mutex<Command>,
    child: Mutex<Option<Child>>,
}

impl Process {
    /// It is not started yet.
    pub(crate) fn new(command: Command) -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            command: Mutex::new(command),
            child: Mutex::default(),
        }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// For the next start.
    pub(crate) fn set_command(&self, command: Command) {
        *self.command.lock().unwrap() = command;
    }

    /// Does nothing if it is running.
    pub fn spawn(&self) {
        self.child.lock().unwrap().get_or_insert_with(|| {
            let output = File::create(self.path("output")).unwrap();
            let log = File::options().create(true).append(true).open(self.path("log")).unwrap();
            let mut command = self.command.lock().unwrap();
            command.current_dir(self.folder.path()).stdin(Stdio::null()).stdout(output).stderr(log);
            command
                .spawn()
                .unwrap_or_else(|cause| panic!("cannot start {:?}: {cause}", command.get_program()))
        });
    }

    /// Its standard output, since it was last started.
    pub(crate) fn output(&self) -> String {
        fs::read_to_string(self.path("output")).unwrap_or_default()
    }

    /// Its standard error, from all its runs.
    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap_or_default()
    }

    pub fn id(&self) -> u32 {
        self.child.lock().unwrap().as_ref().expect("it is running").id()
    }

    /// `Some` once it has ended by itself.
    pub fn exit(&self) -> Option<ExitStatus> {
        let mut child = self.child.lock().unwrap();
        let status = child.as_mut()?.try_wait().unwrap()?;
        *child = None;
        Some(status)
    }

    /// With SIGKILL.
    pub fn kill(&self) {
        if let Some(mut child) = self.child.lock().unwrap_or_else(|it| it.into_inner()).take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    /// Such as `STOP`.
    pub fn signal(&self, name: &str) {
        let order = format!("kill -{name} {}", self.id());
        assert!(Command::new("sh").args(["-c", &order]).status().unwrap().success());
    }

    /// With SIGTERM.
    pub fn terminate(&self) -> ExitStatus {
        self.signal("TERM");
        eventually("it has stopped", || self.exit())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let tail = log.floor_char_boundary(log.len().saturating_sub(1_000));
            eprintln!("The log of a server ends:\n{}", &log[tail..]);
        }
    }
}
