//! From a world to its stored form.

use super::stored::{Bytes, Contents, StoredObject, StoredPrim, StoredScript, StoredWorld};
use crate::instance::{Instance, ScriptId};
use crate::object::{ObjectId, Prim};
use crate::time::Period;
use crate::{ProgramId, World};

impl World {
    pub(super) fn store(&self) -> StoredWorld<'static> {
        StoredWorld {
            settings: self.settings.clone(),
            now: self.now,
            steps: self.steps,
            random: self.random,
            region: self.region.clone(),
            turn_left: self.scheduler.turn_left,
            warned: self.warned.clone(),
            answers: self.answers.clone(),
            contents: self.store_contents(),
        }
    }

    fn store_contents(&self) -> Contents<'static> {
        let (programs, scripts) =
            (Vec::from_iter(self.programs.keys().copied()), self.scripts_in_order());
        let serial = |&script: &ScriptId| self.scripts[script].serial;
        let position = |script| scripts.binary_search_by_key(&serial(script), serial).ok();
        Contents {
            avatars: self.avatars.values().cloned().collect(),
            objects: self
                .objects_in_order()
                .into_iter()
                .map(|object| self.store_object(object))
                .collect(),
            scripts: scripts
                .iter()
                .filter_map(|&script| self.store_script(&self.scripts[script], &programs))
                .collect(),
            ready: self.scheduler.ready.iter().filter_map(position).map(|it| it as u32).collect(),
            programs,
        }
    }

    fn store_object(&self, id: ObjectId) -> StoredObject {
        let object = &self.objects[id];
        StoredObject {
            owner: object.owner,
            random: object.random,
            extras: object.extras.clone(),
            prims: object.prims.iter().map(|&prim| store_prim(&self.prims[prim])).collect(),
        }
    }

    fn store_script(
        &self,
        script: &Instance,
        programs: &[ProgramId],
    ) -> Option<StoredScript<'static>> {
        Some(StoredScript {
            key: script.key,
            name: script.name.clone(),
            prim: self.prims[script.prim].key,
            program: programs.binary_search(&script.program.as_ref()?.id()).ok()? as u32,
            is_on: script.is_on,
            rezzed: script.rezzed,
            clock: script.clock(self.now),
            stopwatch: script.stopwatch,
            timer: (script.timer != Period::OFF).then_some(script.timer),
            listens: script.listens.clone(),
            extras: script.extras.clone(),
            state: Bytes(script.vm.as_ref()?.save().into()),
        })
    }
}

fn store_prim(prim: &Prim) -> StoredPrim {
    StoredPrim {
        key: prim.key,
        name: prim.name.clone(),
        local: prim.local,
        rezzed: prim.rezzed,
        extras: prim.extras.clone(),
        properties: prim.properties.clone(),
        inventory: prim.inventory.clone(),
    }
}
