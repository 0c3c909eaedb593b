//! A bound on the checker's own time and memory.
//!
//! Finding what a name means takes longer the more scopes, overloads and parameters there are to
//! look through. Each of those is bounded, but their product with the number of uses is not.

use std::cell::Cell;

use super::limits::MAX_LOOKUP_WORK;
use super::{Checked, Checker};
use crate::Span;

/// The scopes, routines and parameters visited so far, and the words of names copied.
#[derive(Default)]
pub(super) struct Effort(Cell<usize>);

impl Effort {
    pub(super) fn spend(&self, visits: usize) {
        self.0.set(self.0.get().saturating_add(visits));
    }
}

impl Checker<'_> {
    /// For whatever a script can ask for again and again.
    pub(super) fn check_effort(&mut self, span: Span) -> Checked<()> {
        if self.effort.0.get() <= MAX_LOOKUP_WORK {
            return Ok(());
        }
        let millions = MAX_LOOKUP_WORK / 1_000_000;
        let message = format!(
            "looking up names takes more than {millions} million visits: \
             there are too many uses of too many overloads, parameters or bases"
        );
        Err(self.give_up(span, message))
    }
}
