//! Runs `lslvm` at a terminal.

use std::io::{Read, Write};
use std::process::{Child, Command};

use nix::fcntl::{OFlag, open};
use nix::pty::{PtyMaster, grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::signal::{Signal, kill};
use nix::sys::stat::Mode;
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;

pub(crate) fn send_signal(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id().cast_signed()), signal).unwrap();
}

/// The command is killed when this is dropped.
pub(crate) struct Pty {
    pub(crate) child: Child,
    keyboard_and_screen: PtyMaster,
    /// What has been shown since the last wait ended.
    unseen: Vec<u8>,
}

impl Pty {
    pub(crate) fn start(mut command: Command) -> Self {
        // The commands that other tests start meanwhile must not hold it open.
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC;
        let ours = posix_openpt(flags).unwrap();
        let name = grantpt(&ours).and(unlockpt(&ours)).and(ptsname_r(&ours)).unwrap();
        let theirs = || open(name.as_str(), flags, Mode::empty()).unwrap();
        command.env("TERM", "xterm").stdin(theirs()).stdout(theirs()).stderr(theirs());
        Self { child: command.spawn().unwrap(), keyboard_and_screen: ours, unseen: Vec::new() }
    }

    pub(crate) fn types(&mut self, keys: &str) -> &mut Self {
        self.keyboard_and_screen.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits until it does.
    #[track_caller]
    pub(crate) fn shows(&mut self, text: &str) -> &mut Self {
        loop {
            if let Some(at) = self.unseen.windows(text.len()).position(|it| it == text.as_bytes()) {
                self.unseen.drain(..at + text.len());
                return self;
            }
            assert!(self.read_more(), "no {text:?} in {:?}", String::from_utf8_lossy(&self.unseen));
        }
    }

    /// Waits for the command to end, and gives the rest of what it showed.
    #[track_caller]
    pub(crate) fn exits(&mut self, status: i32) -> String {
        while self.read_more() {}
        let found = self.child.wait().unwrap().code();
        let rest = String::from_utf8(std::mem::take(&mut self.unseen)).unwrap();
        assert_eq!(found, Some(status), "{rest}");
        rest
    }

    pub(crate) fn has_echo(&self) -> bool {
        tcgetattr(&self.keyboard_and_screen).unwrap().local_flags.contains(LocalFlags::ECHO)
    }

    fn read_more(&mut self) -> bool {
        let mut bytes = [0; 4096];
        // It gives an error, and not an end, once the other side is closed.
        let count = self.keyboard_and_screen.read(&mut bytes).unwrap_or(0);
        self.unseen.extend(&bytes[..count]);
        count > 0
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
