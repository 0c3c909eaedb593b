//! A script's global variables.
//!
//! # Safety
//! Every method must be given the executable that the globals were made for.
#![allow(unsafe_code)]

use std::cell::Cell;

use crate::Executable;
use crate::layout::WORD;
use crate::slot::{Held, Slots};

/// Its owner must call [`Globals::clear`], which needs the program, before dropping it.
pub(crate) struct Globals(Box<[Cell<u64>]>);

impl Globals {
    pub(crate) fn new(executable: &Executable) -> Self {
        // Zero is valid in every slot: as a `Value` it is an empty string.
        let globals = Self(vec![Cell::new(0); (executable.globals.size / WORD) as usize].into());
        globals.clear(executable);
        globals
    }

    pub(crate) fn base(&self) -> *mut u8 {
        self.0.as_ptr().cast_mut().cast()
    }

    pub(crate) fn slots<'a>(&'a self, executable: &'a Executable) -> Slots<'a> {
        unsafe { Slots::new(self.base(), &executable.globals.slots) }
    }

    /// Gives each its type's default, which holds no memory.
    pub(crate) fn clear(&self, executable: &Executable) {
        let slots = self.slots(executable);
        (0..slots.len()).for_each(|index| slots.set(index, Held::default_of(slots.storage(index))));
    }
}
