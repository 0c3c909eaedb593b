//! From the stored form back into a world.

use lslvm_vm::Script;

use super::SnapshotError;
use super::check::ensure;
use super::stored::{Contents, StoredObject, StoredScript, StoredWorld};
use crate::instance::{Instance, ScriptId};
use crate::object::{Object, Prim};
use crate::scheduler::SLICE;
use crate::time::{Period, Time};
use crate::{Compiled, World};

impl World {
    /// `programs` are those that `stored` lists, in order.
    pub(super) fn from_stored(
        stored: StoredWorld<'_>,
        programs: &[Compiled],
    ) -> Result<Self, SnapshotError> {
        let longest_turn = if stored.contents.ready.is_empty() { 0 } else { SLICE };
        ensure(stored.now >= Time::ZERO, "its clock is before its start")
            .and(ensure(stored.turn_left <= longest_turn, "a turn is longer than a slice"))
            .map_err(SnapshotError::Damaged)?;
        let mut world = Self::new(stored.settings);
        (world.now, world.steps, world.random) = (stored.now, stored.steps, stored.random);
        (world.region, world.warned, world.answers) =
            (stored.region, stored.warned, stored.answers);
        world.scheduler.turn_left = stored.turn_left;
        world.admit(stored.contents, programs)?;
        Ok(world)
    }

    /// Fills an empty world.
    fn admit(
        &mut self,
        contents: Contents<'_>,
        programs: &[Compiled],
    ) -> Result<(), SnapshotError> {
        contents.check().map_err(SnapshotError::Damaged)?;
        let restore = |script: &StoredScript<'_>| {
            let program = &programs[script.program as usize];
            let vm = Script::restore(program.executable().clone(), &script.state.0);
            let damaged = |why| format!("the state of {:?}: {why}", script.name);
            Ok((program.clone(), vm.map_err(|why| SnapshotError::Damaged(damaged(why)))?))
        };
        let code: Vec<_> =
            contents.scripts.iter().map(restore).collect::<Result<_, SnapshotError>>()?;

        for program in programs {
            self.add_program(program);
        }
        self.avatars.extend(contents.avatars.into_iter().map(|avatar| (avatar.key, avatar)));
        contents.objects.into_iter().for_each(|object| self.admit_object(object));
        let scripts = contents.scripts.into_iter().zip(code);
        let ids: Vec<_> = scripts.map(|(script, code)| self.admit_script(script, code)).collect();
        for position in contents.ready {
            let id = ids[position as usize];
            self.scripts[id].is_queued = true;
            self.scheduler.ready.push_back(id);
        }
        ids.into_iter().for_each(|id| self.reinstate(id));
        Ok(())
    }

    fn admit_object(&mut self, stored: StoredObject) {
        let StoredObject { owner, random, extras, prims } = stored;
        let (object, key, serial) = (self.objects.next_id(), prims[0].key, self.next_serial());
        let prims = prims.into_iter().map(|prim| {
            self.insert_prim(Prim {
                key: prim.key,
                object,
                name: prim.name,
                local: prim.local,
                scripts: Vec::new(),
                rezzed: prim.rezzed,
                extras: prim.extras,
                properties: prim.properties,
                inventory: prim.inventory,
            })
        });
        let prims = prims.collect();
        for sitter in &extras.sitters {
            self.avatars.entry(sitter.avatar).and_modify(|avatar| avatar.seat = Some(object));
        }
        self.objects.insert(Object { key, serial, owner, prims, random, extras });
        self.index_wearer(object);
    }

    fn admit_script(&mut self, stored: StoredScript<'_>, code: (Compiled, Script)) -> ScriptId {
        let prim = self.prims.find(stored.prim).expect("contents were checked");
        let script = Instance {
            is_on: stored.is_on,
            rezzed: stored.rezzed,
            origin: self.now - stored.clock,
            stopwatch: stored.stopwatch,
            timer: stored.timer.unwrap_or(Period::OFF),
            extras: stored.extras,
            ..self.new_instance(stored.key, stored.name, prim, Some(code))
        };
        let id = self.insert_script(script);
        self.edit_listens(id, |listens| *listens = stored.listens);
        self.index_grantee(id);
        self.index_http(id);
        id
    }
}
