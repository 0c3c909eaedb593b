//! One call of a world function: its arguments, its caller, and how it can end.

use lslvm_builtins::{Dialect, EventCode};
use lslvm_vm::{Caller, Data, Event, Rotation, Vector};

use crate::instance::{Instance, ScriptId};
use crate::limits::{MAX_CHAT_BYTES, clip};
use crate::object::{Object, ObjectId, Prim, PrimId};
use crate::rules::Rules;
use crate::time::Time;
use crate::{Avatar, DEBUG_CHANNEL, EffectKind, Key, NoticeKind, Reach, World};

pub(crate) struct Call<'a, 'vm> {
    pub(crate) world: &'a mut World,
    /// The caller and its prim. Both exist until the call has returned, whatever it deletes.
    pub(crate) script: ScriptId,
    pub(crate) prim: PrimId,
    /// For turning values into text. All that differs in the world itself is in `rules`.
    pub(crate) dialect: Dialect,
    pub(crate) rules: &'static Rules,
    pub(crate) name: &'a str,
    pub(crate) arguments: &'a [Data],
    /// `None` when [`World::ask`] is calling.
    pub(super) caller: Option<&'a mut Caller<'vm>>,
    /// How long the script sleeps afterwards. It starts as the function's forced delay.
    pub(crate) delay: Time,
}

/// Why a function refused its arguments. It is said on the debug channel, and the script goes on
/// with the default result.
pub(crate) struct Complaint(pub(crate) String);

impl<T: Into<String>> From<T> for Complaint {
    fn from(message: T) -> Self {
        Self(message.into())
    }
}

pub(crate) enum Outcome {
    /// `None` is the default of the function's type.
    Return(Option<Data>),
    Complain(Complaint),
    /// An error that stops the script.
    Fail(String),
}

macro_rules! outcome_from {
    ($($ty:ty),*) => {$(
        impl From<$ty> for Outcome {
            fn from(result: $ty) -> Self {
                Self::Return(Some(result.into()))
            }
        }
    )*};
}
outcome_from!(Data, i32, bool, f64, String, &str, Key, Vector, Rotation, Vec<Data>);

impl From<()> for Outcome {
    fn from((): ()) -> Self {
        Self::Return(None)
    }
}

impl<T: Into<Self>> From<Option<T>> for Outcome {
    fn from(result: Option<T>) -> Self {
        result.map_or(Self::Return(None), T::into)
    }
}

impl<T: Into<Self>> From<Result<T, Complaint>> for Outcome {
    fn from(result: Result<T, Complaint>) -> Self {
        result.map_or_else(Self::Complain, T::into)
    }
}

/// Arguments, by position. One that is missing or has another type reads as the type's default,
/// since a program from a snapshot can import a function with any signature.
impl<'a> Call<'a, '_> {
    pub(crate) fn integer(&self, index: usize) -> i32 {
        if let Some(&Data::Integer(value)) = self.arguments.get(index) { value } else { 0 }
    }

    pub(crate) fn flag(&self, index: usize) -> bool {
        self.integer(index) != 0
    }

    pub(crate) fn float(&self, index: usize) -> f64 {
        match self.arguments.get(index) {
            Some(&Data::Float(value)) => value,
            _ => self.integer(index).into(),
        }
    }

    pub(crate) fn text(&self, index: usize) -> &'a str {
        match self.arguments.get(index) {
            Some(Data::String(text) | Data::Key(text)) => text,
            _ => "",
        }
    }

    /// Null unless it is a UUID.
    pub(crate) fn key(&self, index: usize) -> Key {
        Key::parse(self.text(index)).unwrap_or_default()
    }

    pub(crate) fn vector(&self, index: usize) -> Vector {
        if let Some(&Data::Vector(it)) = self.arguments.get(index) { it } else { Vector::ZERO }
    }

    pub(crate) fn rotation(&self, index: usize) -> Rotation {
        match self.arguments.get(index) {
            Some(&Data::Rotation(value)) => value,
            _ => Rotation::IDENTITY,
        }
    }

    pub(crate) fn list(&self, index: usize) -> &'a [Data] {
        if let Some(Data::List(items)) = self.arguments.get(index) { items } else { &[] }
    }

    /// The prims that a link number or `LINK_*` constant means.
    pub(crate) fn links(&mut self, index: usize) -> Vec<PrimId> {
        let links = self.world.links(self.prim, self.integer(index));
        self.charge(links.len());
        links
    }

    /// The avatar with this key, if they are in the region.
    pub(crate) fn avatar(&self, index: usize) -> Option<&Avatar> {
        self.world.avatars.get(&self.key(index))
    }
}

/// The caller and its surroundings.
impl Call<'_, '_> {
    pub(crate) fn instance(&mut self) -> &mut Instance {
        &mut self.world.scripts[self.script]
    }

    pub(crate) fn this_prim(&mut self) -> &mut Prim {
        &mut self.world.prims[self.prim]
    }

    pub(crate) fn object_id(&self) -> ObjectId {
        self.world.prims[self.prim].object
    }

    pub(crate) fn object(&mut self) -> &mut Object {
        let id = self.object_id();
        &mut self.world.objects[id]
    }

    pub(crate) fn owner(&self) -> Key {
        self.world.object_of(self.prim).owner
    }

    pub(crate) fn link_number(&self) -> i32 {
        let is_alone = self.world.object_of(self.prim).prims.len() == 1;
        if is_alone && self.rules.lone_prim_stays_link_zero {
            0
        } else {
            self.world.link_number(self.prim)
        }
    }

    /// The time on the caller's own clock.
    pub(crate) fn clock(&self) -> Time {
        self.world.scripts[self.script].clock(self.world.now)
    }

    /// A random key, as for a request.
    pub(crate) fn new_key(&mut self) -> Key {
        self.object().random.key()
    }

    /// Queues an event for the caller.
    pub(crate) fn post(&mut self, code: EventCode, arguments: Vec<Data>) {
        self.world.post(self.script, &Event::new(code, arguments));
    }

    /// Charges for work beyond reading the arguments and making the result.
    pub(crate) fn charge(&mut self, steps: usize) {
        self.world.work += steps as u64;
    }

    /// Makes sure that the world has room for `bytes` more.
    pub(crate) fn reserve(&mut self, bytes: usize) -> Result<(), Complaint> {
        self.world.reserve_storage(bytes).map_err(|why| why.to_string().into())
    }

    pub(crate) fn emit(&mut self, kind: EffectKind) {
        self.world.emit(self.world.script_speaker(self.script), kind);
    }

    /// Shows this call in the transcript.
    pub(crate) fn record(&mut self) {
        let (function, arguments) = (self.name.to_owned(), self.arguments.to_vec());
        self.emit(EffectKind::Call { function, arguments });
    }

    /// Complains, for a function that then goes on. One that gives up returns a [`Complaint`].
    pub(crate) fn complain(&mut self, message: impl Into<String>) {
        let message = clip(&message.into(), MAX_CHAT_BYTES).to_owned();
        let speaker = self.world.script_speaker(self.script);
        self.world.speak(
            speaker,
            Reach::Shout,
            DEBUG_CHANNEL,
            &format!("{}: {message}", self.name),
        );
        let function = self.name.to_owned();
        self.world.notify(self.script, NoticeKind::Complaint { function, message });
        self.delay = self.delay + self.rules.complaint_delay;
    }

    /// Lets a closure in a table row go without type annotations.
    pub(crate) fn apply<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        body(self)
    }
}
