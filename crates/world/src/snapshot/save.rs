//! From a world to its stored form.

use std::collections::BTreeSet;

use super::stored::{Bytes, Contents, StoredObject, StoredPrim, StoredScript, StoredWorld};
use crate::instance::{Instance, ScriptId};
use crate::object::{ObjectId, Prim};
use crate::time::Period;
use crate::{Compiled, ProgramId, World};

impl World {
    pub(super) fn store(&self) -> StoredWorld<'static> {
        let programs = self.programs.keys().copied().collect();
        let contents = Contents {
            avatars: self.avatars.values().cloned().collect(),
            ..self.store_contents(programs, &self.objects_in_order(), &self.scripts_in_order())
        };
        StoredWorld {
            settings: self.settings.clone(),
            now: self.now,
            steps: self.steps,
            random: self.random,
            region: self.region.clone(),
            turn_left: self.scheduler.turn_left,
            warned: self.warned.clone(),
            answers: self.answers.clone(),
            contents,
        }
    }

    /// One object, with its owner and whoever sits on it.
    pub(super) fn store_alone(&self, id: ObjectId) -> Contents<'static> {
        let object = &self.objects[id];
        let mut scripts = self.scripts_of(id);
        scripts.sort_by_key(|&script| self.scripts[script].serial);
        let running = scripts.iter().filter_map(|&script| self.scripts[script].program.as_ref());
        let stocked = object.prims.iter().flat_map(|&prim| self.prims[prim].inventory.programs());
        let mut programs: BTreeSet<_> = running.map(Compiled::id).chain(stocked).collect();
        programs.retain(|program| self.programs.contains_key(program));
        let sitters = object.extras.sitters.iter().map(|sitter| sitter.avatar);
        let people: BTreeSet<_> = sitters.chain([object.owner]).collect();
        Contents {
            avatars: people.iter().filter_map(|key| self.avatars.get(key)).cloned().collect(),
            ..self.store_contents(programs.into_iter().collect(), &[id], &scripts)
        }
    }

    /// `programs` and `scripts` are in order.
    fn store_contents(
        &self,
        programs: Vec<ProgramId>,
        objects: &[ObjectId],
        scripts: &[ScriptId],
    ) -> Contents<'static> {
        let serial = |&script: &ScriptId| self.scripts[script].serial;
        let position = |script| scripts.binary_search_by_key(&serial(script), serial).ok();
        Contents {
            avatars: Vec::new(),
            objects: objects.iter().map(|&object| self.store_object(object)).collect(),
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
