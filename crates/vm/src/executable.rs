//! A program that is ready to run.

use std::sync::{Arc, OnceLock};

use lslvm_builtins::Type;
use lslvm_bytecode::{
    Callee, Function, FunctionId, Import, Instruction, Liveness, Program, RegisterId, Storage,
    Verified,
};

use crate::constants::Constants;
use crate::exec::binding::Binding;
use crate::exec::{Form, Style};
use crate::layout::{Classes, Record};
use crate::{Position, library};

/// A verified program, lowered for execution and shared by all the scripts that run it.
pub struct Executable {
    verified: Verified,
    pub(crate) constants: Constants,
    pub(crate) globals: Record,
    pub(crate) frames: Vec<Record>,
    pub(crate) largest_frame: u32,
    pub(crate) classes: Classes,
    pub(crate) providers: Vec<Provider>,
    /// For each function, and lastly for the end, the number of instructions before it.
    instructions_before: Vec<usize>,
    /// By style, each made when it is first run.
    forms: [OnceLock<Form>; 3],
    unwritten_variables: Vec<OnceLock<Vec<RegisterId>>>,
}

// SAFETY: nothing in it changes but through a `OnceLock`. Its pointers lead to its own parts, and
// scripts hold its constants without touching their counts.
#[allow(unsafe_code)]
unsafe impl Send for Executable {}
#[allow(unsafe_code)]
unsafe impl Sync for Executable {}

/// Who answers an import.
#[derive(Clone, Copy)]
pub(crate) enum Provider {
    Library(&'static Binding),
    Driver(Service),
    Host,
}

/// The functions that need a script's frames or queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Service {
    CallHandler,
    Dequeue,
    Enqueue,
    SaveDetected,
    LoadDetected,
    HeapUsed,
    HeapLeft,
}

impl Provider {
    fn of(import: &Import) -> Self {
        use Type::{Float, Integer, List};
        Self::Driver(match (import.name.as_str(), &import.parameters[..], import.result) {
            ("xmrEventCallHandler", [List], None) => Service::CallHandler,
            ("xmrEventDequeue", [Float, Integer, Integer, Integer, Integer], Some(List)) => {
                Service::Dequeue
            }
            ("xmrEventEnqueue", [List], None) => Service::Enqueue,
            ("xmrEventSaveDets", [], Some(List)) => Service::SaveDetected,
            ("xmrEventLoadDets", [List], None) => Service::LoadDetected,
            ("xmrHeapUsed", [], Some(Integer)) => Service::HeapUsed,
            ("xmrHeapLeft", [], Some(Integer)) => Service::HeapLeft,
            _ => return library::find(import).map_or(Self::Host, Self::Library),
        })
    }
}

impl Executable {
    pub fn new(verified: Verified) -> Arc<Self> {
        let program = verified.program();
        let frames: Vec<_> = program.functions.iter().map(Record::frame).collect();
        let ends = program.functions.iter().scan(0, |count, function| {
            *count += function.code.len();
            Some(*count)
        });
        Arc::new(Self {
            constants: Constants::of(program),
            globals: Record::of(0, program.globals.iter().map(|global| global.ty.storage())),
            largest_frame: frames.iter().map(|frame| frame.size).max().unwrap_or(0),
            frames,
            classes: Classes::of(program),
            providers: program.imports.iter().map(Provider::of).collect(),
            instructions_before: std::iter::once(0).chain(ends).collect(),
            forms: Default::default(),
            unwritten_variables: program.functions.iter().map(|_| OnceLock::new()).collect(),
            verified,
        })
    }

    #[inline]
    pub fn program(&self) -> &Program {
        self.verified.program()
    }

    pub const fn verified(&self) -> &Verified {
        &self.verified
    }

    /// Whether the VM computes this function itself, and never asks the host.
    pub fn computes(import: &Import) -> bool {
        !matches!(Provider::of(import), Provider::Host)
    }

    pub(crate) fn form(&self, style: Style) -> &Form {
        self.forms[style as usize].get_or_init(|| Form::lower(self, style))
    }

    /// Those that have been made.
    pub(crate) fn forms(&self) -> impl Iterator<Item = &Form> {
        self.forms.iter().filter_map(OnceLock::get)
    }

    pub(crate) fn function(&self, id: FunctionId) -> &Function {
        &self.program().functions[id.index()]
    }

    pub(crate) fn instruction(&self, at: Position) -> &Instruction {
        &self.function(at.function).code[at.pc.index()]
    }

    pub(crate) fn has_position(&self, at: Position) -> bool {
        let function = self.program().functions.get(at.function.index());
        function.is_some_and(|function| at.pc.index() < function.code.len())
    }

    /// Counts through the whole program.
    pub(crate) fn instruction_number(&self, at: Position) -> usize {
        self.instructions_before[at.function.index()] + at.pc.index()
    }

    pub(crate) fn instruction_count(&self) -> usize {
        self.instructions_before[self.frames.len()]
    }

    pub(crate) fn is_safe_point(&self, at: Position) -> bool {
        self.form(Style::Exact).has_safe_point_at(self.instruction_number(at))
    }

    /// The offsets of the registers that hold a `Value` and are not parameters.
    pub(crate) fn local_references(&self, id: FunctionId) -> &[u32] {
        let parameters = &self.function(id).signature.parameters;
        let passed = parameters.iter().filter(|storage| storage.is_reference()).count();
        &self.frames[id.index()].references[passed..]
    }

    /// Variables that some path brings into scope without writing them, in rising order.
    pub(crate) fn unwritten_variables(&self, id: FunctionId) -> &[RegisterId] {
        self.unwritten_variables[id.index()]
            .get_or_init(|| Liveness::unwritten_variables(self.function(id)))
    }

    pub(crate) fn result_of(&self, callee: Callee) -> Option<Storage> {
        let program = self.program();
        match callee {
            Callee::Function(id) => self.function(id).signature.result,
            Callee::Virtual(class, slot) => {
                program.classes[class.index()].methods[slot.index()].signature.result
            }
            Callee::Interface(id, slot) => {
                program.interfaces[id.index()].methods[slot.index()].result
            }
            Callee::Delegate(id) => program.delegates[id.index()].signature.result,
            Callee::Import(id) => program.imports[id.index()].result.map(Storage::of),
        }
    }
}
