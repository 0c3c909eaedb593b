//! The types of values, and the text of references.

use std::fmt::Write;

use lslvm_builtins::Type;
use lslvm_bytecode::ValueType;

use crate::context::Context;
use crate::heap::{Exception, Heap, Object};
use crate::meter::Meter;
use crate::value::{Value, View};
use crate::{Executable, convert};

/// A trace is built before it is measured against the limit on memory, so its names are cut to this.
const MAX_TRACE_NAME: usize = 1024;

pub(crate) struct Describer<'a> {
    pub(crate) heap: &'a Heap,
    pub(crate) executable: &'a Executable,
}

impl<'a> Describer<'a> {
    /// `None` for `undef`.
    pub(crate) fn type_of(&self, value: &Value) -> Option<ValueType> {
        Some(ValueType::Builtin(match value.view() {
            View::Integer(_) => Type::Integer,
            View::Float(_) => Type::Float,
            View::String(_) => Type::String,
            View::Key(_) => Type::Key,
            View::Vector(_) => Type::Vector,
            View::Rotation(_) => Type::Rotation,
            View::List(_) => Type::List,
            View::Char(_) => Type::Char,
            View::Undef | View::Reference => match self.heap.object(self.executable, value)? {
                Object::Instance(class, _) => return Some(ValueType::Class(class.id)),
                Object::FixedArray(array) => return Some(ValueType::FixedArray(array.id)),
                Object::Delegate(delegate) => return Some(ValueType::Delegate(delegate.ty)),
                Object::Array(_) => Type::Array,
                Object::Exception(_) => Type::Exception,
            },
        }))
    }

    pub(crate) fn type_name(&self, value: &Value) -> &'a str {
        let ty = self.type_of(value);
        ty.map_or("undef", |ty| self.executable.program().type_name(ty))
    }

    /// The text of an array, instance, delegate or exception.
    pub(crate) fn text(&self, reference: &Value) -> String {
        let Some(exception) = self.heap.get::<Exception>(reference) else {
            return self.type_name(reference).to_owned();
        };
        let (kind, message) = (exception.type_name(), self.message(exception));
        format!("{kind}: {message}\n{}", self.stack_trace(exception))
    }

    /// The text of what was thrown, which for an exception is that exception's message.
    pub(crate) fn message(&self, exception: &Exception) -> String {
        const MAX_CHAIN: usize = 100;
        const MAX_LIST_TEXT: usize = 1 << 20;
        let causes = std::iter::successors(Some(exception), |outer| self.heap.get(&outer.value));
        let thrown = &causes.take(MAX_CHAIN).last().unwrap_or(exception).value;
        if let Some(text) = thrown.as_text() {
            return text.as_str().to_owned();
        }
        let is_plain = |value: &Value| !value.is_reference() && value.as_list().is_none();
        let has_text = thrown.as_list().map_or(is_plain(thrown), |list| list.iter().all(is_plain));
        // With no references there is nothing to describe, so an empty heap will do.
        let meter = Meter::new(self.executable.program().dialect, MAX_LIST_TEXT);
        let mut plain = Context { meter, heap: &mut Heap::default(), executable: self.executable };
        match has_text.then(|| convert::object_to_text(&mut plain, thrown)) {
            Some(Ok(text)) => text.as_str().to_owned(),
            _ => self.type_name(thrown).to_owned(),
        }
    }

    pub(crate) fn stack_trace(&self, exception: &Exception) -> String {
        let program = self.executable.program();
        let mut trace = String::new();
        for position in &exception.trace {
            let function = &program.functions[position.function.index()];
            let _ = write!(trace, "at {:.MAX_TRACE_NAME$}", function.name);
            if let Some(at) = function.location_at(position.pc) {
                // The bare name, so that a script sees the same wherever it was compiled.
                let path = &program.sources[at.source.index()].name;
                let file = path.rsplit(['/', '\\']).next().unwrap_or(path);
                let _ = write!(trace, " <{file:.MAX_TRACE_NAME$}({},{})>", at.line, at.column);
            }
            trace.push('\n');
        }
        trace
    }
}
