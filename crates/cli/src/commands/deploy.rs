//! `lslvm deploy`

use std::path::PathBuf;

use clap::Args;
use lslvm_host::{ObjectName, random_seed};
use lslvm_world::{Settings, World};

use super::run::add_object;
use crate::exit::{Error, Exit, Result};
use crate::files::{self, Contents};
use crate::remote::{HostFlags, RequestId};
use crate::sources::{SourceFlags, Sources};
use crate::terminal::Terminal;

/// Start scripts, a folder or a snapshot on a host
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm deploy --name door door.lsl
  lslvm deploy --host https://a.example:7700 --name counter counter.snap
  lslvm deploy --name door --upgrade door.lsl")]
pub(crate) struct Deploy {
    /// Scripts and folders to put into one prim, or one snapshot
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// What the object is called on the host
    #[arg(long)]
    name: ObjectName,
    /// Swap these scripts in for the object's own of the same names, and keep their data
    #[arg(long)]
    upgrade: bool,
    /// Upgrade even if that drops data
    #[arg(long, requires = "upgrade")]
    force: bool,
    /// The seed of random numbers, keys and URLs [default: a random one, or the snapshot's]
    #[arg(long, value_name = "N", conflicts_with = "upgrade")]
    seed: Option<u64>,
    #[command(flatten)]
    id: RequestId,
    #[command(flatten)]
    host: HostFlags,
    #[command(flatten)]
    source: SourceFlags,
}

impl Deploy {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        let world = match &self.paths[..] {
            [path]
                if path.is_file()
                    && let Contents::Snapshot(bytes) = files::read(path)? =>
            {
                let mut world = files::load_snapshot(path, &bytes)?;
                if let Some(seed) = self.seed {
                    world.apply(lslvm_world::Input::Reseed(seed)).map_err(Error::unusable)?;
                }
                world
            }
            paths => {
                // The host lowers the limit to its own.
                let (seed, memory_limit) =
                    (self.seed.unwrap_or_else(random_seed), lslvm_vm::MAX_MEMORY);
                let mut world = World::new(Settings { seed, memory_limit, ..Settings::default() });
                add_object(paths, &mut world, &mut Sources::new(self.source), terminal)?;
                world
            }
        };
        let done = self.id.attempt(&self.host.client()?, |client| match self.upgrade {
            true => client.upgrade(&self.name, &world.save(), self.force),
            false => client.deploy(&self.name, &world.save()),
        })?;
        done.notes.iter().for_each(|note| terminal.note(note));
        Ok(Exit::Success)
    }
}
