//! Marks the objects that a script can reach, and adds up the memory that its values use.

use hashbrown::HashSet;

use super::{ENTRY_SIZE, Heap, Kind, Object, header};
use crate::Executable;
use crate::slot::Slots;
use crate::value::Value;

/// Must be followed by `Heap::sweep` or `Heap::unmark`.
pub(crate) struct Trace<'a> {
    heap: &'a Heap,
    executable: &'a Executable,
    /// Marked, but not yet looked into. A list instead of recursion, since chains can be long.
    pending: Vec<Value>,
    /// Strings, lists and boxes with several holders, which count once.
    seen: HashSet<u64>,
    bytes: usize,
}

impl<'a> Trace<'a> {
    pub(crate) fn new(heap: &'a Heap, executable: &'a Executable) -> Self {
        Self { heap, executable, pending: Vec::new(), seen: HashSet::new(), bytes: 0 }
    }

    #[inline]
    pub(crate) fn value(&mut self, value: &Value) {
        if let Some(header) = header(value) {
            if header.mark.replace(1) == 0 {
                self.pending.push(value.clone());
            }
        } else if value.is_counted() {
            self.counted(value);
        }
    }

    fn counted(&mut self, value: &Value) {
        if value.is_unique() || self.seen.insert(value.bits().1) {
            self.bytes += value.counted_size();
            value.as_list().into_iter().flat_map(|list| list.iter()).for_each(|v| self.value(v));
        }
    }

    #[inline]
    pub(crate) fn slots(&mut self, slots: &Slots<'_>) {
        for index in 0..slots.len() {
            slots.with_value(index, |value| self.value(value));
        }
    }

    /// Follows every reference, and gives the bytes in use.
    pub(crate) fn finish(mut self) -> usize {
        while let Some(reference) = self.pending.pop() {
            let Some(object) = self.heap.object(self.executable, &reference) else { continue };
            self.bytes += match object {
                Object::Instance(class, fields) => {
                    self.slots(&fields);
                    ENTRY_SIZE + class.size() as usize
                }
                Object::FixedArray(array) => {
                    array.for_each_value(|value| self.value(value));
                    ENTRY_SIZE + array.bytes()
                }
                Object::Array(array) => {
                    array.iter().flat_map(|(key, value)| [key, value]).for_each(|v| self.value(v));
                    array.size()
                }
                Object::Delegate(delegate) => {
                    self.value(&delegate.receiver);
                    delegate.size()
                }
                Object::Exception(exception) => {
                    self.value(&exception.value);
                    exception.size()
                }
            };
        }
        self.bytes
    }
}
