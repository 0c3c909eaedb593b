//! Carrying out an input.

use lslvm_builtins::{Dialect, EventCode, Function, Type};
use lslvm_vm::{Data, Event, Refusal, Reply};

use crate::detected::Field;
use crate::host::Execution;
use crate::instance::ScriptId;
use crate::object::{CHANGED_INVENTORY, ObjectId, PrimId, changed};
use crate::random::Random;
use crate::scene::Maker;
use crate::{
    Change, FunctionClass, Input, InputError, Key, Name, Region, World, function_class, library,
};

/// A raw event detects the owner as many times as its argument says, up to this.
const MAX_IMPLIED_DETECTIONS: i32 = 16;

impl World {
    /// Scripts react when the world next runs.
    pub fn apply(&mut self, input: Input) -> Result<(), InputError> {
        let copy = self.journal.is_some().then(|| input.clone());
        match copy {
            Some(copy) => self.noting(|| Change::Input(copy), |world| world.take_in(input)),
            None => self.take_in(input),
        }
    }

    fn take_in(&mut self, input: Input) -> Result<(), InputError> {
        match input {
            Input::Act { avatar, action } => self.act(avatar, action)?,
            Input::Event { target, event } => self.raise(target, event)?,
            Input::Chat(message) => self.deliver(&message),
            Input::HttpResponse { request, status, body } => {
                self.complete(request, status, &body)?
            }
            Input::HttpRequest(request) => self.receive(*request)?,
            Input::EndOpenRequests => {
                let users: Vec<_> = self.http_users.iter().map(|(_, script)| script).collect();
                users.into_iter().for_each(|script| self.end_requests(script));
            }
            Input::Answer { function, result } => self.set_answer(function, result)?,
            Input::Call { target, function, arguments } => {
                self.ask(target, &function, &arguments)?;
            }
            Input::AddAvatar(spec) => self.add_avatar(&spec).map(drop)?,
            Input::AddObject(spec) => self.add_object(&spec).map(drop)?,
            Input::AddScript { prim, script } => {
                let prim = self.prim_id(prim)?;
                let others = self.prims[prim].scripts.clone();
                self.build_script(prim, &script, Maker::Caller)?;
                others.into_iter().for_each(|id| self.post(id, &changed(CHANGED_INVENTORY)));
            }
            Input::AddItem { prim, item } => self.put_item(self.prim_id(prim)?, item)?,
            Input::Remove(key) => self.remove(key)?,
            Input::Rez { object, start_parameter } => {
                self.announce_rez(self.object_id(object)?, start_parameter);
            }
            Input::SetOwner { object, owner } => {
                let object = self.object_id(object)?;
                if self.objects[object].extras.attachment.is_some() {
                    return Err(InputError::Impossible("a worn object belongs to its wearer"));
                }
                self.set_owner(object, owner);
            }
            Input::Reset { target } => {
                self.targeted(target)?.1.into_iter().for_each(|id| self.reset_script(id));
            }
            Input::Switch { target, on } => {
                self.targeted(target)?.1.into_iter().for_each(|id| self.switch_script(id, on));
            }
            Input::SetStrict(strict) => self.settings.strict = strict,
            Input::SetMemoryLimit(bytes) => self.set_memory_limit(bytes),
            Input::SetRegion(region) => {
                self.region = Region { stored_bytes: self.region.stored_bytes, ..*region }.into();
            }
            Input::Reseed(seed) => {
                (self.settings.seed, self.random) = (seed, Random::new(seed));
                for object in self.objects_in_order() {
                    self.objects[object].random = self.random.fork();
                }
            }
        }
        Ok(())
    }

    /// Calls a world function as a script would, with no delay: as the script `target`, or as a new
    /// script in the prim `target`. A getter such as `llGetPos` leaves the world as it was.
    pub fn ask(
        &mut self,
        target: Key,
        function: &str,
        arguments: &[Data],
    ) -> Result<Option<Data>, InputError> {
        let call =
            || Input::Call { target, function: function.into(), arguments: arguments.into() };
        self.noting(|| Change::Input(call()), |world| world.call_as(target, function, arguments))
    }

    fn call_as(
        &mut self,
        target: Key,
        function: &str,
        arguments: &[Data],
    ) -> Result<Option<Data>, InputError> {
        let declared = declaration(function, arguments)?;
        if !library::is_modelled(function) && !self.answers.contains_key(function) {
            return Err(InputError::NoFunction(function.to_owned()));
        }
        let convert = |(argument, ty): (&Data, &Type)| match (argument, ty) {
            (&Data::Integer(number), Type::Float) => Data::Float(number.into()),
            _ => argument.clone(),
        };
        let arguments: Vec<_> =
            arguments.iter().zip(declared.parameter_types()).map(convert).collect();
        let (prim, _) = self.targeted(target)?;
        let real = self.scripts.find(target);
        let script = real.unwrap_or_else(|| {
            let stand_in = self.new_instance(Key::NULL, Name::default(), prim, None);
            self.scripts.insert(stand_in)
        });
        self.execution = Some(Execution::of(script));
        let reply = self.call_function(script, function, &arguments, None);
        let doom = self.execution.take().and_then(|execution| execution.doom);
        match real {
            Some(_) => self.reschedule(script),
            None => self.remove_script(script),
        }
        self.carry_out(doom);
        let result = match reply {
            Reply::Return(result) | Reply::Sleep(result, _) | Reply::Yield(result) => result,
            Reply::Throw(why) | Reply::Fail(why) => return Err(InputError::Invalid(why)),
            Reply::Pending | Reply::Reset => None,
        };
        Ok(result.or_else(|| Data::default_of(declared.returns()?)))
    }

    pub(super) fn prim_id(&self, key: Key) -> Result<PrimId, InputError> {
        self.prims.find(key).ok_or(InputError::NoPrim(key))
    }

    pub(super) fn object_id(&self, key: Key) -> Result<ObjectId, InputError> {
        self.find_object(key).ok_or(InputError::NoPrim(key))
    }

    fn targeted(&self, target: Key) -> Result<(PrimId, Vec<ScriptId>), InputError> {
        if let Some(script) = self.scripts.find(target) {
            return Ok((self.scripts[script].prim, vec![script]));
        }
        let prim = self.prims.find(target).ok_or(InputError::NoTarget(target))?;
        Ok((prim, self.prims[prim].scripts.clone()))
    }

    pub(crate) fn check_delivery(&self, script: ScriptId, event: &Event) -> Result<(), InputError> {
        match &self.scripts[script] {
            script if !script.is_on => Err(InputError::SwitchedOff),
            script => Ok(script.vm.as_ref().map_or(Ok(()), |vm| vm.accepts(event))?),
        }
    }

    fn raise(&mut self, target: Key, mut event: Event) -> Result<(), InputError> {
        let (prim, mut scripts) = self.targeted(target)?;
        if event.detected.is_empty() {
            event.detected = self.implied_detections(prim, &event);
        }
        let mut refusal = Refusal::Unhandled.into();
        let mut is_blocked = false;
        scripts.retain(|&script| {
            let Err(why) = self.check_delivery(script, &event) else { return true };
            if !is_blocked && why != Refusal::Unhandled.into() {
                is_blocked = why == Refusal::Full.into();
                refusal = why;
            }
            false
        });
        if is_blocked || scripts.is_empty() {
            return Err(refusal);
        }
        for script in scripts {
            // Not `post`, which `llMinEventDelay` could make drop an event that was accepted.
            self.scripts[script].vm.as_mut().map_or(Ok(()), |vm| vm.post(event.clone()))?;
            self.reschedule(script);
        }
        Ok(())
    }

    fn implied_detections(&self, prim: PrimId, event: &Event) -> Vec<Data> {
        use EventCode as Code;
        let is_touch = matches!(event.code, Code::TOUCH_START | Code::TOUCH | Code::TOUCH_END);
        let detects = matches!(
            event.code,
            Code::COLLISION_START | Code::COLLISION | Code::COLLISION_END | Code::SENSOR
        );
        let (true, Some(&Data::Integer(count)), Some(owner)) = (
            is_touch || detects,
            event.arguments.first(),
            self.avatars.get(&self.object_of(prim).owner),
        ) else {
            return Vec::new();
        };
        let one = match is_touch {
            true => self.detect_touch(owner, prim, &crate::Touch::click(self.prims[prim].key)),
            false => self.detect_avatar(owner).with(Field::Link, self.link_number(prim)),
        };
        vec![one.into_list(); count.clamp(0, MAX_IMPLIED_DETECTIONS) as usize].concat()
    }

    fn set_answer(&mut self, function: String, result: Option<Data>) -> Result<(), InputError> {
        let mut overloads = Function::overloads(Dialect::OpenSim, &function);
        let Some(declared) = overloads.find(|&it| function_class(it) != FunctionClass::Computed)
        else {
            return Err(InputError::NoFunction(function));
        };
        match (result, declared.returns()) {
            (None, _) => self.answers.remove(&function),
            (Some(result), Some(ty)) if !result.fits(ty) => {
                let given = result.ty();
                return Err(InputError::Invalid(format!("{function} returns {ty}, not {given}")));
            }
            (Some(result), _) => self.answers.insert(function, result),
        };
        Ok(())
    }

    fn remove(&mut self, key: Key) -> Result<(), InputError> {
        if self.avatars.contains_key(&key) {
            self.remove_avatar(key);
        } else if let Some(script) = self.scripts.find(key) {
            let prim = self.scripts[script].prim;
            self.remove_script(script);
            self.post_to_prim(prim, &changed(CHANGED_INVENTORY));
        } else {
            self.delete_object(self.find_object(key).ok_or(InputError::NoTarget(key))?);
        }
        Ok(())
    }
}

/// The overload that takes these arguments.
fn declaration(name: &str, arguments: &[Data]) -> Result<Function, InputError> {
    let takes_them = |function: &Function| {
        let types = function.parameter_types();
        types.len() == arguments.len() && arguments.iter().zip(types).all(|(it, &ty)| it.fits(ty))
    };
    let overloads = || Function::overloads(Dialect::OpenSim, name);
    overloads().find(takes_them).ok_or_else(|| match overloads().next() {
        Some(function) => InputError::Invalid(format!("the arguments do not fit {function}")),
        None => InputError::NoFunction(name.to_owned()),
    })
}
