//! What an instruction can reach besides its operands.

use std::ops::{Deref, DerefMut};

use crate::meter::Meter;
use crate::value::Value;

pub(crate) struct Context<'a> {
    pub(crate) meter: Meter,
    pub(crate) executable: &'a crate::Executable,
}

impl Context<'_> {
    /// The text of an array, instance, delegate or exception.
    pub(crate) fn describe(&self, _reference: &Value) -> String {
        String::new()
    }
}

impl Deref for Context<'_> {
    type Target = Meter;
    #[inline(always)]
    fn deref(&self) -> &Meter {
        &self.meter
    }
}

impl DerefMut for Context<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Meter {
        &mut self.meter
    }
}
