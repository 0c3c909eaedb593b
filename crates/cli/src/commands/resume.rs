//! `lslvm resume`

use std::path::PathBuf;

use clap::Args;
use lslvm_world::Input;

use crate::debugging::UpgradeFlags;
use crate::exit::{Error, Exit, Result};
use crate::files;
use crate::session::RunFlags;
use crate::sources::Sources;
use crate::terminal::Terminal;

/// Go on from a snapshot
#[derive(Args)]
#[command(after_help = "Examples:
  lslvm resume counter.snap
  lslvm resume door.snap --event 'touch_start(1)' --save door.snap
  lslvm resume crash.snap --upgrade fixed.lsl")]
pub(crate) struct Resume {
    /// A file that --save wrote, or - for standard input
    snapshot: PathBuf,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    upgrade: UpgradeFlags,
}

impl Resume {
    pub(super) fn run(self, terminal: &mut Terminal) -> Result<Exit> {
        self.flags.check_against(&[self.upgrade.files(), vec![self.snapshot.clone()]].concat())?;
        self.flags.check_recording_against(&self.snapshot)?;
        let mut world = files::read_snapshot(&self.snapshot)?;
        for input in self.flags.world.changes().chain([Input::EndOpenRequests]) {
            world.apply(input).map_err(Error::unusable)?;
        }
        self.upgrade.apply(&mut world, terminal)?;
        let mut exit = Exit::Success;
        for failure in world.scripts().filter_map(|script| script.failure()) {
            terminal.error(format!("before the snapshot: {failure}"));
            exit = Exit::ScriptDied;
        }
        Ok(exit.max(self.flags.run(world, None, &mut Sources::plain(), terminal)?))
    }
}
