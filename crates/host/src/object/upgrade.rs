//! Swapping edited source into a hosted object.

use lslvm_world::{Compiled, Key, Losses, ProgramId, UpgradeError};

use super::Object;
use crate::FaultKind;
use crate::api::Done;
use crate::fault::Result;
use crate::report::report;

impl Object {
    /// Upgrades every script that has one of the names, or none. `None` if one is in a handler now.
    pub(super) async fn upgrade(
        &mut self,
        scripts: &[(String, ProgramId)],
        is_forced: bool,
    ) -> Result<Option<Done>> {
        let ids: Vec<_> = scripts.iter().map(|&(_, id)| id).collect();
        let programs = self.host.programs.get_all(&ids).await?;
        let (mut names, mut swaps) = (Vec::new(), Vec::<(Key, Compiled)>::new());
        for ((name, _), program) in scripts.iter().zip(programs) {
            let named: Vec<_> =
                self.world.scripts().filter(|script| script.name() == name).collect();
            if named.is_empty() {
                return Err(FaultKind::Refused
                    .because(format!("{} has no script called {name}", self.name)));
            }
            for script in named {
                if script.program().program().dialect != program.program().dialect {
                    return Err(FaultKind::Refused
                        .because(format!("{name} is in the other dialect: see --dialect")));
                }
                if !script.vm().can_upgrade() {
                    return Ok(None);
                }
                names.push(name);
                swaps.push((script.key(), program.clone()));
            }
        }
        let losses = if is_forced { Losses::Accept } else { Losses::Refuse };
        let reports = self.world.upgrade(&swaps, losses).map_err(|why| {
            let hint = if matches!(why, UpgradeError::WouldDrop(..)) {
                " (--force allows that)"
            } else {
                ""
            };
            FaultKind::Refused.because(format!("{why}{hint}"))
        })?;
        report!(info "upgraded", object = self.name);
        let notes =
            names.iter().zip(reports).map(|(name, report)| format!("{name}: {report}")).collect();
        Ok(Some(Done { repeated: false, notes }))
    }
}
