//! Moves a script's state into another program, matching everything by name and type.

mod initialisers;
mod transplant;

use std::fmt;
use std::sync::Arc;

use lslvm_bytecode::{Member, Program, StateId};
use serde::Serialize;

use self::transplant::Transplant;
use super::activity::Phase;
use super::{Script, Status};
use crate::{Executable, Host};

/// What an upgrade does. A field is named `Class.field`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Upgrade {
    pub state: String,
    pub kept: Vec<String>,
    pub added: Vec<String>,
    /// Each says in words what is lost, and why.
    pub dropped: Vec<String>,
    /// Whether the script had stopped with an error. Its handler is given up, and it runs again.
    pub revived: bool,
}

/// Why a script cannot be upgraded, whatever its owner is willing to lose.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CannotUpgrade {
    #[error("it is in the middle of a handler")]
    Busy,
    #[error("the new source is in another dialect")]
    Dialect,
    #[error("it is in the state `{0}`, which the new source does not have")]
    NoState(String),
    #[error("its values would pass the limit on memory")]
    Memory,
    #[error("the initialiser of `{0}` {1}")]
    Initialiser(String, String),
}

impl Script {
    /// Whether it is between events, has failed, or has yet to give its globals their values.
    pub fn can_upgrade(&self) -> bool {
        self.is_between_events() || self.status() == Status::Failed || self.is_initialising()
    }

    fn is_initialising(&self) -> bool {
        self.activity.as_ref().is_some_and(|activity| activity.phase == Phase::Initializing)
    }

    /// A script that runs `executable` with this one's state. `host` answers the calls that the
    /// initialisers of new globals and fields make. No other initialiser runs.
    pub fn upgraded(
        &self,
        executable: Arc<Executable>,
        host: &mut dyn Host,
    ) -> Result<(Self, Upgrade), CannotUpgrade> {
        let (old, new) = (self.executable.program(), executable.program());
        if !self.can_upgrade() {
            return Err(CannotUpgrade::Busy);
        }
        if old.dialect != new.dialect {
            return Err(CannotUpgrade::Dialect);
        }
        let state = old.states[self.state.index()].name.clone();
        let position = new.states.iter().position(|it| it.name == state);
        let position = position.ok_or_else(|| CannotUpgrade::NoState(state.clone()))?;
        let mut report = Upgrade { state, revived: self.failure().is_some(), ..Upgrade::default() };

        let mut script = Self::blank(Arc::clone(&executable), self.memory_limit);
        if self.is_initialising() {
            script.reset();
            report.added = new.globals.iter().map(|global| global.name.clone()).collect();
        } else {
            script.state = StateId::new(position);
            let novelties = Transplant::new(self, &mut script, &mut report).run()?;
            script.initialise(&novelties, host)?;
        }
        for event in self.queue() {
            if script.handles(event.code) {
                script.queue.push(event.clone());
            } else {
                let name = event.name();
                report.dropped.push(format!("a queued {name} event, which is no longer handled"));
            }
        }
        report.dropped.dedup();
        script.collect().0.ok_or(CannotUpgrade::Memory)?;
        Ok((script, report))
    }
}

/// How the globals, or the fields of one class, carry over.
struct Matching {
    /// For each new member, the position of the old one that it keeps.
    sources: Vec<Option<usize>>,
    /// The old members that none keeps, each with the reason.
    lost: Vec<(String, String)>,
}

impl Matching {
    fn of<'a>(old: (&'a Program, &[&'a Member]), new: (&'a Program, &[&'a Member])) -> Self {
        let mut unmatched = hashbrown::HashMap::<_, Vec<usize>>::new();
        for (at, member) in old.1.iter().enumerate().rev() {
            let key = (&member.name, old.0.type_name(member.ty), member.ty.storage());
            unmatched.entry(key).or_default().push(at);
        }
        let find = |member: &&'a Member| {
            let key = (&member.name, new.0.type_name(member.ty), member.ty.storage());
            unmatched.get_mut(&key)?.pop()
        };
        let sources = new.1.iter().map(find).collect();
        let mut lost: Vec<_> = unmatched.into_values().flatten().collect();
        lost.sort_unstable();
        let new_types: hashbrown::HashMap<_, _> =
            new.1.iter().map(|it| (&it.name, it.ty)).collect();
        let explain = |at: usize| {
            let Member { name, ty } = old.1[at];
            let was = old.0.type_name(*ty);
            let why = match new_types.get(name).map(|ty| new.0.type_name(*ty)) {
                Some(is) if is != was => format!("whose type changes from {was} to {is}"),
                _ => "which the new source does not have".to_owned(),
            };
            (name.clone(), why)
        };
        Self { sources, lost: lost.into_iter().map(explain).collect() }
    }
}

impl Upgrade {
    fn list(&mut self, member: String, is_kept: bool) {
        if is_kept { self.kept.push(member) } else { self.added.push(member) }
    }
}

/// One line for each thing to say.
impl fmt::Display for Upgrade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "kept: state {}", self.state)?;
        self.kept.iter().try_for_each(|name| write!(f, ", {name}"))?;
        if !self.added.is_empty() {
            write!(f, "\nadded: {}", self.added.join(", "))?;
        }
        self.dropped.iter().try_for_each(|loss| write!(f, "\ndropped: {loss}"))?;
        if self.revived {
            f.write_str("\nthe handler that failed is given up, and the script runs again")?;
        }
        Ok(())
    }
}
