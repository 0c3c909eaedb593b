//! The headless region: objects, avatars, the clock, the scheduler, the library that touches them,
//! and the snapshot file.
//!
//! A [`World`] does no I/O. Everything from outside arrives as an [`Input`], [`World::run`] lets
//! the scripts work, and all that they do comes out as [`Effect`]s and [`Notice`]s. The same seed
//! and the same inputs at the same steps give the same effects and the same snapshot bytes.
//!
//! Callers name things by [`Key`]. An object's key is that of its root prim.
//!
//! Internal to lslvm: use the `lslvm` crate, whose interface is stable.

mod arena;
mod avatar;
mod chat;
mod coverage;
mod detected;
mod effect;
mod host;
mod http;
mod input;
mod instance;
mod inventory;
mod journal;
mod key;
mod library;
mod limits;
mod linkset_data;
mod motion;
mod notice;
mod object;
mod permissions;
mod properties;
mod random;
mod region;
mod rules;
mod run_limits;
mod scene;
mod scheduler;
mod script_index;
mod sensor;
mod snapshot;
mod sparse;
mod stepping;
mod storage;
mod time;
mod upgrade;
mod view;
mod world;

pub use avatar::{Avatar, Dialog};
pub use chat::{DEBUG_CHANNEL, Listen, Message, Reach};
pub use coverage::Coverage;
pub use effect::{Effect, EffectKind, Literals, Speaker, printable};
pub use http::{HttpRequest, IncomingRequest};
pub use input::{Action, Input, InputError, Touch, TouchPhase};
pub use inventory::{Content, Inventory, Item, ItemDetails, Rights};
pub use journal::{Change, Journal, Mark};
pub use key::{Key, Name};
pub use library::{FunctionClass, function_class};
pub use linkset_data::LinksetData;
pub use lslvm_vm::{Compiled, ProgramId};
pub use notice::{Frame, Notice, NoticeKind};
pub use permissions::Permissions;
pub use properties::{ObjectProperties, Origin, PrimProperties};
pub use region::{Parcel, Region};
pub use run_limits::{RunLimits, Stop, WhenIdle};
pub use scene::{AvatarSpec, ObjectSpec, PrimSpec, ScriptSpec, Template};
pub use snapshot::{Arrival, Checkpoint, FORMAT_VERSION, SnapshotError, is_snapshot};
pub use snapshot::{Recording, RecordingError, is_recording};
pub use stepping::Turn;
pub use upgrade::{Losses, UpgradeError};
pub use view::{ObjectView, PrimView, ScriptView};
pub use world::{Settings, World};
