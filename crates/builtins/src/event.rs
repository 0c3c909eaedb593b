//! Events.

use std::fmt;

use crate::tables::{EVENTS, EventRow};
use crate::{Dialect, EventCode, Type};

/// A kind of event. Its parameters are the same in both dialects, with `key` wherever Second Life
/// says so.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Event(&'static EventRow);

impl Event {
    /// The event that a handler called `name` handles in a script of `dialect`.
    pub fn named(dialect: Dialect, name: &str) -> Option<Self> {
        Self::all(dialect).find(|event| event.name() == name)
    }

    pub fn with_code(code: EventCode) -> Option<Self> {
        EVENTS.binary_search_by_key(&code, |row| row.code).ok().map(|index| Self(&EVENTS[index]))
    }

    /// Every event that a script of `dialect` can handle, by code.
    pub fn all(dialect: Dialect) -> impl Iterator<Item = Self> {
        EVENTS.iter().filter(move |row| row.sl || dialect == Dialect::OpenSim).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.0.name.get()
    }

    pub fn code(self) -> EventCode {
        self.0.code
    }

    pub fn parameter_types(self) -> &'static [Type] {
        self.0.parameters.types()
    }

    pub fn parameter_names(self) -> impl ExactSizeIterator<Item = &'static str> {
        self.0.parameters.names()
    }

    /// Whether `dialect` itself has this event.
    pub fn is_declared_by(self, dialect: Dialect) -> bool {
        match dialect {
            Dialect::OpenSim => self.0.opensim,
            Dialect::SecondLife => self.0.sl,
        }
    }
}

/// A handler's heading: `touch_start(integer num_detected)`.
impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.name(), self.0.parameters)
    }
}

impl fmt::Debug for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Constant, ConstantValue};

    #[test]
    fn codes_are_those_that_scripts_see() {
        for constant in Constant::all(Dialect::OpenSim) {
            if let Some(name) = constant.name().strip_prefix("XMREVENTCODE_") {
                let code = Event::named(Dialect::OpenSim, name).unwrap().code();
                assert_eq!(constant.value(), ConstantValue::Integer(code.0.into()), "{name}");
            }
        }
    }

    #[test]
    fn keys_are_keys_in_both_dialects() {
        let money = Event::with_code(EventCode::MONEY).unwrap();
        assert_eq!(money.to_string(), "money(key id, integer amount)");
        assert_eq!(Event::named(Dialect::SecondLife, "region_cross"), None);
    }
}
