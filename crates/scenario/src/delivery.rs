//! Raw events, as `send` and `--event` write them.

use lslvm_builtins::Event as Declaration;
use lslvm_frontend::Diagnostic;
use lslvm_vm::{Event, Refusal};
use lslvm_world::{Input, InputError, Key, World};

use crate::cast::Cast;
use crate::mistake::{Mistake, mistake, unknown};
use crate::step::RawEvent;
use crate::syntax::parse_event;
use crate::values::dialect_of;

/// An event whose arguments have been checked.
#[derive(Clone, Debug)]
pub struct Delivery {
    event: Event,
    /// `None` means every script.
    scripts: Option<Vec<Key>>,
}

impl Delivery {
    /// Reads `touch_start(1)`, or `touch_start(1) to Door`.
    pub fn parse(text: &str, world: &World) -> Result<Self, Box<Diagnostic>> {
        Self::resolve(&parse_event(text)?, &Cast::default(), world)
    }

    pub(crate) fn resolve(raw: &RawEvent, cast: &Cast, world: &World) -> Result<Self, Mistake> {
        let (name, dialect) = (&raw.call.name, dialect_of(world));
        let declaration = Declaration::named(dialect, &name.text).ok_or_else(|| {
            unknown("event", name, Declaration::all(dialect).map(Declaration::name))
        })?;
        let refuse = |span, message: String| {
            Box::new(mistake(span, message).with_help(format!("the event is {declaration}")))
        };
        let (arguments, types) =
            (cast.values(&raw.call.arguments, world)?, declaration.parameter_types());
        if arguments.len() != types.len() {
            let (wanted, found) = (types.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(refuse(
                name.span,
                format!("expected {wanted} argument{plural}, found {found}"),
            ));
        }
        for ((argument, &ty), written) in arguments.iter().zip(types).zip(&raw.call.arguments) {
            if !argument.fits(ty) {
                return Err(refuse(
                    written.span,
                    format!("expected {ty}, found {}", argument.ty()),
                ));
            }
        }
        let scripts = raw.target.as_ref().map(|target| cast.scripts(target, world)).transpose()?;
        let scripts = scripts.map(|scripts| scripts.iter().map(|script| script.key()).collect());
        Ok(Self { event: Event::new(declaration.code(), arguments), scripts })
    }

    /// The event, and the scripts that it is for unless it is for all.
    pub fn into_parts(self) -> (Event, Option<Vec<Key>>) {
        (self.event, self.scripts)
    }

    /// Queues the event for each script that takes it. If none does, says why.
    pub fn send(&self, world: &mut World) -> Result<(), InputError> {
        let unhandled = Err(InputError::Refused(Refusal::Unhandled));
        let everyone = || world.scripts().map(|script| script.key()).collect();
        let mut outcome = unhandled.clone();
        for target in self.scripts.clone().unwrap_or_else(everyone) {
            let result = world.apply(Input::Event { target, event: self.event.clone() });
            if result.is_ok() || outcome == unhandled {
                outcome = result;
            }
        }
        outcome
    }
}
