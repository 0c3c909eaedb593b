//! What an instruction can reach besides its operands.

use std::ops::{Deref, DerefMut};

use crate::Executable;
use crate::describe::Describer;
use crate::heap::Heap;
use crate::meter::Meter;
use crate::value::Value;

pub(crate) struct Context<'a> {
    pub(crate) meter: Meter,
    pub(crate) heap: &'a mut Heap,
    pub(crate) executable: &'a Executable,
}

impl Context<'_> {
    pub(crate) const fn describer(&self) -> Describer<'_> {
        Describer { heap: self.heap, executable: self.executable }
    }

    /// The text of an array, instance, delegate or exception.
    pub(crate) fn describe(&self, reference: &Value) -> String {
        self.describer().text(reference)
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
