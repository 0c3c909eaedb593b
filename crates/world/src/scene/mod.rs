//! Putting objects and scripts into the world, and taking them out.

mod linking;
mod quota;
mod spec;

use lslvm_builtins::EventCode;
use lslvm_vm::{Event, Script};

pub(crate) use self::quota::{Maker, Rezzed};
pub use self::spec::{AvatarSpec, ObjectSpec, PrimSpec, ScriptSpec, Template};
use crate::arena::push_sparingly;
use crate::host::Doom;
use crate::instance::{Instance, ScriptExtras, ScriptId};
use crate::limits::{MAX_LINKS, MAX_SCRIPTS_IN_PRIM};
use crate::object::{Object, ObjectExtras, ObjectId, Placement, Prim, PrimId};
use crate::sparse::Sparse;
use crate::time::{Period, Time};
use crate::{Change, Compiled, Input, InputError, Key, Name, World};

/// The steps that making a prim or a script costs.
const CREATION_STEPS: u64 = 200;

impl World {
    /// Builds an object, whose scripts start when the world next runs. Returns its key.
    pub fn add_object(&mut self, spec: &ObjectSpec) -> Result<Key, InputError> {
        let change = || Change::Input(Input::AddObject(Box::new(spec.clone())));
        let object = self.noting(change, |world| world.build_object(spec, Maker::Caller))?;
        Ok(self.objects[object].key)
    }

    /// Builds all of an object or nothing.
    pub(crate) fn build_object(
        &mut self,
        spec: &ObjectSpec,
        maker: Maker,
    ) -> Result<ObjectId, InputError> {
        self.check_object(spec, maker)?;
        let owner = spec.owner.unwrap_or(Key::DEFAULT_OWNER);
        self.summon_if_default(owner);
        let extras = ObjectExtras {
            group: spec.group,
            properties: spec.properties.clone(),
            linkset_data: spec.linkset_data.clone(),
            ..ObjectExtras::default()
        };
        let object = self.objects.next_id();
        let prims = spec.prims.iter().map(|prim| self.build_prim(object, prim, maker)).collect();
        self.insert_object(prims, owner, extras.into());
        for (index, prim) in spec.prims.iter().enumerate() {
            for script in &prim.scripts {
                self.build_script(self.objects[object].prims[index], script, maker)?;
            }
        }
        Ok(object)
    }

    fn check_object(&self, spec: &ObjectSpec, maker: Maker) -> Result<(), InputError> {
        if !(1..=MAX_LINKS).contains(&spec.prims.len()) {
            return Err(InputError::LinkCount(spec.prims.len()));
        }
        for prim in &spec.prims {
            prim.properties.check().and(prim.inventory.check()).map_err(InputError::Invalid)?;
            if prim.scripts.len() > MAX_SCRIPTS_IN_PRIM {
                return Err(InputError::Full("scripts in one prim", MAX_SCRIPTS_IN_PRIM));
            }
            if let Some(name) = first_repeated(prim.scripts.iter().map(|script| &script.name)) {
                return Err(InputError::NameTaken(name.clone()));
            }
        }
        let keys = spec.prims.iter().filter_map(|prim| prim.key);
        let taken = keys.clone().find(|&key| key.is_null() || self.has_key(key));
        if let Some(key) = taken.or_else(|| first_repeated(keys)) {
            return Err(InputError::KeyTaken(key));
        }
        if let Some(program) = spec.programs().find(|id| !self.programs.contains_key(id)) {
            return Err(InputError::NoProgram(program));
        }
        let scripts = spec.prims.iter().flat_map(|prim| &prim.scripts);
        self.check_quota(spec.prims.len(), scripts, maker)
    }

    fn build_prim(&mut self, object: ObjectId, spec: &PrimSpec, maker: Maker) -> PrimId {
        self.work += CREATION_STEPS;
        let key = spec.key.unwrap_or_else(|| self.fresh_key());
        self.insert_prim(Prim {
            key,
            object,
            name: spec.name.clone(),
            local: Placement { position: spec.position, rotation: spec.rotation },
            scripts: Vec::new(),
            rezzed: maker == Maker::Script,
            extras: Sparse::default(),
            properties: spec.properties.clone().into(),
            inventory: spec.inventory.clone().into(),
        })
    }

    pub(crate) fn insert_prim(&mut self, prim: Prim) -> PrimId {
        self.rezzed.prims += usize::from(prim.rezzed);
        self.prims.insert(prim)
    }

    /// Makes an object of prims that are in no other.
    fn insert_object(
        &mut self,
        prims: Vec<PrimId>,
        owner: Key,
        extras: Sparse<ObjectExtras>,
    ) -> ObjectId {
        prims.iter().for_each(|&prim| self.prims[prim].object = self.objects.next_id());
        let (key, serial) = (self.prims[prims[0]].key, self.next_serial());
        let random = self.random.fork();
        self.objects.insert(Object { key, serial, owner, prims, random, extras })
    }

    /// Fails if the prim has a script of that name.
    pub(crate) fn build_script(
        &mut self,
        prim: PrimId,
        spec: &ScriptSpec,
        maker: Maker,
    ) -> Result<ScriptId, InputError> {
        self.check_quota(0, [spec], maker)?;
        let program = self.programs.get(&spec.program).cloned();
        let program = program.ok_or(InputError::NoProgram(spec.program))?;
        if self.script_named(prim, &spec.name).is_some() {
            return Err(InputError::NameTaken(spec.name.clone()));
        }
        if self.prims[prim].scripts.len() >= MAX_SCRIPTS_IN_PRIM {
            return Err(InputError::Full("scripts in one prim", MAX_SCRIPTS_IN_PRIM));
        }
        self.work += CREATION_STEPS;
        let vm = Script::new(program.executable().clone(), self.memory_for_next(maker));
        let key = self.fresh_key();
        let script = Instance {
            is_on: spec.is_on,
            rezzed: maker == Maker::Script,
            extras: ScriptExtras { item: spec.item.clone(), ..ScriptExtras::default() }.into(),
            ..self.new_instance(key, spec.name.clone(), prim, Some((program, vm)))
        };
        let id = self.insert_script(script);
        self.reschedule(id);
        Ok(id)
    }

    /// A script that is on, and has asked the world for nothing.
    pub(crate) fn new_instance(
        &mut self,
        key: Key,
        name: Name,
        prim: PrimId,
        code: Option<(Compiled, Script)>,
    ) -> Instance {
        let (program, vm) = code.unzip();
        Instance {
            key,
            name,
            prim,
            serial: self.next_serial(),
            program,
            vm,
            is_on: true,
            rezzed: false,
            is_queued: false,
            alarm: Time::NEVER,
            origin: self.now,
            stopwatch: Time::ZERO,
            timer: Period::OFF,
            listens: Vec::new(),
            extras: Sparse::default(),
        }
    }

    /// Adds a script to its prim, without scheduling it.
    pub(crate) fn insert_script(&mut self, mut script: Instance) -> ScriptId {
        if let (Some(vm), Some(_)) = (&mut script.vm, &self.tally) {
            vm.enable_coverage();
        }
        self.rezzed.scripts += usize::from(script.rezzed);
        let prim = script.prim;
        let (Ok(position) | Err(position)) = self.script_position(prim, &script.name);
        let id = self.scripts.insert(script);
        push_sparingly(&mut self.prims[prim].scripts, id);
        self.prims[prim].scripts[position..].rotate_right(1);
        id
    }

    /// Tells the scripts of an object that it has been rezzed.
    pub(crate) fn announce_rez(&mut self, object: ObjectId, start_parameter: i32) {
        let event = Event::new(EventCode::ON_REZ, vec![start_parameter.into()]);
        for script in self.scripts_of(object) {
            self.set_start_parameter(script, start_parameter);
            self.post(script, &event);
        }
    }

    pub(crate) fn set_start_parameter(&mut self, script: ScriptId, start_parameter: i32) {
        let extras = &mut self.scripts[script].extras;
        if extras.start_parameter != start_parameter {
            extras.edit().start_parameter = start_parameter;
        }
    }

    /// The running script is removed when its call returns.
    pub(crate) fn remove_script(&mut self, id: ScriptId) {
        if let Some(execution) = self.execution.as_mut().filter(|running| running.script == id) {
            execution.doom = execution.doom.max(Some(Doom::Script(self.scripts[id].key)));
            return;
        }
        self.forget_run(id);
        self.unschedule(id);
        let script = self.scripts.remove(id);
        self.prims[script.prim].scripts.retain(|&other| other != id);
        self.rezzed.scripts -= usize::from(script.rezzed);
        if let Some(tally) = &mut self.tally {
            tally.add(&script);
        }
    }

    /// The running script's object is deleted when its call returns.
    pub(crate) fn delete_object(&mut self, id: ObjectId) {
        if let Some(execution) = &mut self.execution
            && self.prims[self.scripts[execution.script].prim].object == id
        {
            execution.doom = Some(Doom::Object(self.objects[id].key));
            return;
        }
        self.unseat_all(id);
        self.take_off(id);
        for script in self.scripts_of(id) {
            self.remove_script(script);
        }
        for prim in self.objects.remove(id).prims {
            self.rezzed.prims -= usize::from(self.prims.remove(prim).rezzed);
        }
    }
}

pub(crate) fn first_repeated<T: Ord + Copy>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut items: Vec<_> = items.collect();
    items.sort_unstable();
    items.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}
