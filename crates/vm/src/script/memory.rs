//! The limit on a script's memory, and the collector that enforces it.
//!
//! Allocations spend an allowance, and frees give nothing back. When it is spent, a collection
//! measures what is really in use and grants another, never more than the limit leaves. So a script
//! fails exactly when its live values would pass the limit, whenever collections happen to run.
#![allow(unsafe_code)]

use super::kept::Kept;
use super::{FailureKind, Script};
use crate::heap::{Heap, Trace};
use crate::marshal::Exporter;
use crate::meter::Meter;
use crate::trap::Attempt;
use crate::value::Value;

/// The least that is allocated between collections, unless the limit is nearer.
const MIN_ALLOWANCE: usize = 512 << 10;

// SAFETY: the values of a script share their allocations only with each other, and move with it.
unsafe impl Send for Script {}

impl Drop for Script {
    fn drop(&mut self) {
        self.release_all();
    }
}

impl Script {
    /// The bytes that the script's values use, counted the same way on every machine. Values that
    /// will not be read again do not count, so a debugger that keeps them changes nothing.
    pub fn memory_used(&self) -> usize {
        let used = self.trace(false);
        self.heap.unmark();
        used
    }

    fn trace(&self, clears_dead: bool) -> usize {
        let executable = &*self.executable;
        let mut trace = Trace::new(&self.heap, executable);
        trace.slots(&self.globals.slots(executable));
        self.probes.iter().flat_map(|it| &it.pinned).for_each(|value| trace.value(value));
        if let Some(activity) = &self.activity {
            let mut kept = if clears_dead { Kept::of(self) } else { Kept::only_live(self) };
            for stack in activity.stacks() {
                for frame in stack.frames(executable) {
                    if executable.frames[frame.position.function.index()].references.is_empty() {
                        continue;
                    }
                    let (registers, kept) =
                        (stack.registers(executable, frame), kept.registers(frame));
                    let mut kept = kept.iter().peekable();
                    for index in 0..registers.len() {
                        if kept.next_if(|register| register.index() == index).is_some() {
                            registers.with_value(index, |value| trace.value(value));
                        } else if clears_dead {
                            registers.forget(index);
                        }
                    }
                }
            }
            activity.crash_site.iter().for_each(|site| trace.value(&site.exception));
        }
        executable.globals.size as usize + trace.finish()
    }

    /// Frees what is unreachable and grants a new allowance. Gives the room that the limit leaves,
    /// or `None` if it has been passed, and the effort.
    pub(super) fn collect(&mut self) -> (Option<usize>, u64) {
        let used = self.trace(true);
        // SAFETY: every other slot has just been cleared, and the driver holds no value.
        unsafe { self.heap.sweep(&self.executable) };
        let frames =
            self.activity.as_ref().and_then(|it| it.stack.top()).map_or(0, |top| top.offset);
        let room = self.memory_limit.checked_sub(used);
        self.allowance = room.unwrap_or(0).min(MIN_ALLOWANCE.max(used + frames));
        (room, ((used + frames) / Value::SIZE) as u64)
    }

    /// Allocates for work that cannot be tried again, and gives the steps that it took. The driver
    /// checks the limit afterwards. `None` if the script has failed.
    pub(super) fn overdraw<T>(
        &mut self,
        allocate: impl FnOnce(&mut Meter, &mut Heap) -> Attempt<T>,
    ) -> Option<(T, u64)> {
        let mut meter = Meter::new(self.executable.program().dialect, self.memory_limit);
        let Ok(result) = allocate(&mut meter, &mut self.heap) else {
            self.fail_for_memory();
            return None;
        };
        let used = self.memory_limit - meter.allowance;
        self.activity_mut().is_overdrawn |= used > self.allowance;
        self.allowance = self.allowance.saturating_sub(used);
        Some((result, meter.steps))
    }

    pub(super) fn exporter(&self) -> Exporter<'_> {
        Exporter::new(&self.heap, &self.executable, 2 * self.memory_limit)
    }

    pub(super) fn fail_for_memory(&mut self) {
        let message = format!("out of memory: the limit is {}", Bytes(self.memory_limit));
        self.fail(FailureKind::Memory, message);
    }

    pub(super) fn fail_for_depth(&mut self) {
        let (depth, limit) = (self.stack().count(), Bytes(self.memory_limit));
        let message = format!(
            "stack overflow: a call depth of {depth} passes the limit of {limit} of frames"
        );
        self.fail(FailureKind::Depth, message);
    }

    pub(super) fn release_all(&mut self) {
        self.end_activity();
        self.globals.clear(&self.executable);
        // SAFETY: the frames and the globals held the only references from outside the heap.
        unsafe { self.heap.clear(&self.executable) };
    }
}

struct Bytes(usize);

impl std::fmt::Display for Bytes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0 {
            bytes if bytes > 0 && bytes % (1 << 20) == 0 => write!(f, "{} MiB", bytes >> 20),
            bytes if bytes > 0 && bytes % (1 << 10) == 0 => write!(f, "{} KiB", bytes >> 10),
            bytes => write!(f, "{bytes} bytes"),
        }
    }
}
