//! `lslvm serve`, as a process.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::Command;

use lslvm_host::api::{LineKind, Migrate, Migrated};
use lslvm_host::{Client, Fault, HostUrl, Trust};

use crate::{Process, eventually, free_port, name, snapshot};

/// Every host's.
pub const TOKEN: &str = "token-of-the-rig";

pub fn client(url: &HostUrl) -> Client {
    Trust::new(None).unwrap().client(url.clone(), TOKEN.parse().unwrap())
}

/// Its data folder is `data`.
pub struct Host {
    process: Process,
    lslvm: PathBuf,
    arguments: Vec<String>,
    pub url: HostUrl,
    pub client: Client,
}

impl Host {
    pub fn start(lslvm: &Path, flags: &[&str]) -> Self {
        let host = Self::new(lslvm, flags);
        host.restart();
        host
    }

    /// It is not started yet.
    pub fn new(lslvm: &Path, flags: &[&str]) -> Self {
        let address = format!("127.0.0.1:{}", free_port());
        let arguments = ["serve", "--data", "data", "--listen", &address]
            .into_iter()
            .chain(flags.iter().copied());
        let (arguments, url) = (arguments.map(str::to_owned).collect(), address.parse().unwrap());
        let lslvm = std::path::absolute(lslvm).unwrap();
        let host = Self {
            process: Process::new(Command::new(&lslvm)),
            lslvm,
            arguments,
            client: client(&url),
            url,
        };
        host.start_after(":");
        host
    }

    /// From now on it is started by a shell that runs this command first.
    pub fn start_after(&self, prelude: &str) {
        let mut command = Command::new("sh");
        command
            .args(["-c", &format!("{prelude}; exec \"$0\" \"$@\"")])
            .arg(&self.lslvm)
            .args(&self.arguments);
        command.env("LSLVM_TOKEN", TOKEN);
        self.process.set_command(command);
    }

    /// Starts it unless it is running, and waits until it takes requests.
    pub fn restart(&self) {
        self.spawn();
        eventually("the host listens", || {
            assert_eq!(self.exit(), None, "the host has ended");
            self.output().contains("listening on").then_some(())
        });
    }

    pub fn deploy(&self, object: &str, scripts: &[&str]) {
        self.client.deploy(&name(object), &snapshot(scripts)).unwrap();
    }

    pub fn send(&self, object: &str, event: &str) -> Result<(), Fault> {
        self.client.send(&name(object), vec![event.to_owned()]).map(drop)
    }

    pub fn migrate(&self, object: &str, to: &HostUrl) -> Result<Migrated, Fault> {
        self.client.migrate(&name(object), &Migrate { to: to.clone(), token: None })
    }

    /// What an object has said, once that is at least `count` lines.
    #[track_caller]
    pub fn said(&self, object: &str, count: usize) -> Vec<String> {
        eventually(&format!("{object} has said {count} lines"), || {
            let lines = self.client.logs(&name(object), 0, false).ok()?.lines.into_iter();
            let said: Vec<_> =
                lines.filter(|it| it.kind == LineKind::Output).map(|it| it.text).collect();
            (said.len() >= count).then_some(said)
        })
    }

    /// Whether it runs the object. `None` while it does not know.
    pub fn runs(&self, object: &str) -> Option<bool> {
        let objects = self.client.list(None).ok()?.objects;
        match objects.iter().find(|it| it.name.as_str() == object) {
            Some(found) if found.moving_to.is_some() => None,
            found => Some(found.is_some_and(|it| it.host == self.url)),
        }
    }

    /// Without `lslvm_` in front.
    pub fn metric(&self, name: &str) -> u64 {
        let (text, prefix) = (self.client.metrics().unwrap(), format!("lslvm_{name} "));
        text.lines()
            .find_map(|line| line.strip_prefix(&prefix)?.parse().ok())
            .expect("the metric exists")
    }
}

impl Deref for Host {
    type Target = Process;

    fn deref(&self) -> &Process {
        &self.process
    }
}
