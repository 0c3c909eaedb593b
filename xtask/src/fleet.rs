//! `cargo xtask fleet`

use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Args;

/// Run the tests that need nats-server
#[derive(Args)]
pub(crate) struct Fleet {
    /// Only those with this text in their name
    #[arg(default_value = "hosting")]
    filter: String,
}

impl Fleet {
    pub(crate) fn run(self) -> Result<()> {
        println!("Testing with {}", nats_version()?);
        let arguments = ["test", "--workspace", "--test", "suite", "--", "--ignored", &self.filter];
        ensure!(
            crate::cargo().args(arguments).status()?.success(),
            "the fleet's tests have failed"
        );
        Ok(())
    }
}

pub(crate) fn nats_version() -> Result<String> {
    let output = Command::new("nats-server").arg("--version").output();
    let output = output.context("cannot run nats-server: install it, and put it on the PATH")?;
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
