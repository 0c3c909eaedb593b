//! `nats-server -js`, alone or as a cluster.

use std::net::{Ipv4Addr, TcpStream};
use std::path::Path;
use std::process::Command;

use crate::{Host, Process, eventually, free_port};

pub struct Nats {
    pub servers: Vec<Process>,
    pub ports: Vec<u16>,
}

impl Nats {
    pub fn start(count: usize, flags: &[&str]) -> Self {
        let ports: Vec<_> = (0..count).map(|_| free_port()).collect();
        let routes: Vec<_> =
            (0..count).map(|_| format!("nats://127.0.0.1:{}", free_port())).collect();
        let start = |index: usize| {
            let mut command = Command::new("nats-server");
            command.args(["-js", "--store_dir", "store", "--addr", "127.0.0.1", "--port"]);
            command
                .arg(ports[index].to_string())
                .args(["--server_name", &format!("n{index}")])
                .args(flags);
            if count > 1 {
                command.args([
                    "--cluster_name",
                    "rig",
                    "--cluster",
                    &routes[index],
                    "--routes",
                    &routes.join(","),
                ]);
            }
            let server = Process::new(command);
            server.spawn();
            server
        };
        let servers = (0..count).map(start).collect();
        for &port in &ports {
            eventually("NATS listens", || TcpStream::connect((Ipv4Addr::LOCALHOST, port)).ok());
        }
        Self { servers, ports }
    }

    /// As `--cluster` takes them.
    pub fn urls(&self) -> String {
        self.ports
            .iter()
            .map(|port| format!("nats://127.0.0.1:{port}"))
            .collect::<Vec<_>>()
            .join(",")
    }

    pub fn host(&self, lslvm: &Path, flags: &[&str]) -> Host {
        Host::start(lslvm, &[&["--cluster", &self.urls()], flags].concat())
    }
}
