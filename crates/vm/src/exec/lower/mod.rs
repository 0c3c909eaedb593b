//! Portable bytecode to threaded code, in one pass.

mod calls;
mod control;
mod data;
mod operands;

use lslvm_bytecode::{Callee, Function, FunctionId, Instruction, Liveness, Pc, RegisterId};

use super::dispatch::{Handler, SEGMENT, handler};
use super::form::{Form, Origin, Style};
use super::op::{A, D, E, Op};
use super::ops::{calls::Enter, control::EndSegment, control::SafePoint};
use crate::layout::Record;
use crate::{Executable, Position};

impl Form {
    pub(crate) fn lower(executable: &Executable, style: Style) -> Self {
        let mut output = Output::default();
        for (index, function) in executable.program().functions.iter().enumerate() {
            let id = FunctionId::new(index);
            Lowering {
                executable,
                style,
                output: &mut output,
                function,
                frame: &executable.frames[index],
                liveness: executable.verified().liveness(id),
                at: Position { function: id, pc: Pc(0) },
                bias: 0,
                latest: None,
                sets_latest: false,
                registers: operands::Registers::of(function),
            }
            .lower_function();
        }
        output.link()
    }
}

/// Where a jump's distance and cost go, once its target has been lowered.
#[derive(Clone, Copy)]
enum JumpFields {
    InOp,
    InTable(usize),
}

struct PendingJump {
    op: usize,
    fields: JumpFields,
    /// As an instruction number.
    target: usize,
    fuel: i32,
}

#[derive(Default)]
struct Output {
    code: Vec<Op>,
    origins: Vec<Origin>,
    entries: Vec<u32>,
    starts: Vec<usize>,
    tables: Vec<u32>,
    /// Ops whose `wide` is still an index into `tables`.
    table_users: Vec<usize>,
    jumps: Vec<PendingJump>,
    calls: Vec<(usize, FunctionId)>,
    /// Ops that need the length of the code in `b`.
    length_users: Vec<usize>,
}

impl Output {
    fn link(mut self) -> Form {
        let distance = |from: usize, to: usize| {
            let bytes = (to as i64 - from as i64) * size_of::<Op>() as i64;
            i32::try_from(bytes).expect("the verifier limits a program's size") as u32
        };
        for PendingJump { op, fields, target, fuel } in self.jumps {
            let bytes = distance(op, self.entries[target] as usize);
            match fields {
                JumpFields::InOp => {
                    (self.code[op].fields[A], self.code[op].fields[D]) = (bytes, fuel as u32);
                }
                JumpFields::InTable(at) => {
                    self.tables[at..at + 2].copy_from_slice(&[bytes, fuel as u32]);
                }
            }
        }
        for (op, callee) in self.calls {
            self.code[op].fields[E] = distance(op, self.starts[callee.index()]);
        }
        for op in self.length_users {
            self.code[op].fields[super::op::B] = self.code.len() as u32;
        }
        for op in self.table_users {
            let op = &mut self.code[op];
            *op = op.with_pointer(self.tables.as_ptr().wrapping_add(op.wide() as usize));
        }
        super::ops::pairs::fuse(&mut self.code);
        let mut form = Form {
            code: self.code.into(),
            origins: self.origins.into(),
            entries: self.entries.into(),
            starts: Box::default(),
            _tables: self.tables,
        };
        form.starts = self.starts.iter().map(|at| form.code.as_ptr().wrapping_add(*at)).collect();
        form
    }
}

struct Lowering<'a> {
    executable: &'a Executable,
    style: Style,
    output: &'a mut Output,
    function: &'a Function,
    frame: &'a Record,
    liveness: &'a Liveness,
    /// With `bias`, the origin of the next op.
    at: Position,
    bias: u32,
    /// The register whose value is also in the cursor.
    latest: Option<RegisterId>,
    /// Whether the current instruction leaves its result in the cursor.
    sets_latest: bool,
    registers: operands::Registers,
}

/// What can be said of an instruction from those around it.
#[derive(Clone, Copy, Default)]
struct Marks {
    is_target: bool,
    starts_statement: bool,
    is_safe_point: bool,
}

/// A script can be stopped at the start of a function, a statement, a loop or a clause, and after a
/// call. So no endless run avoids them.
fn marks(function: &Function) -> Vec<Marks> {
    let mut marks = vec![Marks::default(); function.code.len() + 1];
    marks[0].is_safe_point = true;
    for (index, instruction) in function.code.iter().enumerate() {
        instruction.for_each_target(|target| {
            marks[target.index()].is_target = true;
            marks[target.index()].is_safe_point |= target.index() <= index;
        });
        marks[index + 1].is_safe_point |= matches!(instruction, Instruction::Call { .. });
    }
    let landings = function.guards.iter().flat_map(|guard| [Some(guard.on_throw), guard.on_exit]);
    for landing in landings.flatten() {
        let marks = &mut marks[landing.target.index()];
        (marks.is_target, marks.is_safe_point) = (true, true);
    }
    for location in function.locations.iter().filter(|location| location.starts_statement) {
        let marks = &mut marks[location.pc.index()];
        (marks.starts_statement, marks.is_safe_point) = (true, true);
    }
    marks
}

impl Lowering<'_> {
    fn lower_function(mut self) {
        self.output.starts.push(self.output.code.len());
        let locals = self.executable.local_references(self.at.function);
        if !locals.is_empty() {
            let op = Op::new(handler::<Enter>, &[0, 0, 0, locals.len() as u32]);
            self.push(op.with_pointer(locals.as_ptr()));
        }
        for (instruction, marks) in self.function.code.iter().zip(marks(self.function)) {
            if self.bias == SEGMENT {
                self.emit(handler::<EndSegment>, &[]);
                self.bias = 0;
            }
            self.output.entries.push(self.output.code.len() as u32);
            if marks.is_safe_point && self.style != Style::Fast {
                let counter = self.executable.instruction_number(self.at) as u32;
                let fields = [self.bias, counter, marks.starts_statement.into()];
                let op = self.emit(handler::<SafePoint>, &fields);
                self.output.origins[op].is_safe_point = true;
            }
            if marks.is_target {
                self.latest = None;
            }
            self.registers.start(instruction);
            self.lower_instruction(instruction);
            let sets_latest = std::mem::take(&mut self.sets_latest);
            self.latest = instruction.register_written().filter(|_| sets_latest);

            let done = self.at.pc;
            self.at.pc.0 += 1;
            self.bias += 1;
            self.release_dead(done, instruction);
        }
    }

    fn lower_instruction(&mut self, instruction: &Instruction) {
        match instruction {
            Instruction::Jump { target } => self.jump(*target),
            Instruction::Branch { op, left, right, when, target } => {
                self.branch(*op, [*left, *right], *when, *target);
            }
            Instruction::Compare { op, to, left, right } => self.compare(*op, *to, [*left, *right]),
            Instruction::Switch { value, cases, default } => self.switch(*value, cases, *default),
            Instruction::Call { to, callee: Callee::Import(import), arguments } => {
                self.call_import(*to, *import, arguments);
            }
            Instruction::Call { to, callee, arguments } => self.call(*to, *callee, arguments),
            Instruction::Return { value } => self.return_with(*value),
            Instruction::Throw { .. }
            | Instruction::Rethrow { .. }
            | Instruction::ChangeState { .. } => self.leave_to_driver(),
            _ => self.lower_data(instruction),
        }
    }

    /// Gives the op's index.
    fn push(&mut self, op: Op) -> usize {
        let origin = Origin { position: self.at, bias: self.bias as u8, is_safe_point: false };
        self.output.origins.push(origin);
        self.output.code.push(op);
        self.output.code.len() - 1
    }

    fn emit(&mut self, handler: Handler, fields: &[u32]) -> usize {
        self.push(Op::new(handler, fields))
    }

    /// Emits an op whose `wide` points at a copy of `table`.
    fn emit_with_table(&mut self, handler: Handler, fields: &[u32], table: &[u32]) -> usize {
        let op = self.push(Op::new(handler, fields).with_wide(self.output.tables.len() as u64));
        self.output.tables.extend(table);
        self.output.table_users.push(op);
        op
    }

    fn leave_to_driver(&mut self) {
        self.emit(handler::<super::ops::control::ToDriver>, &[]);
    }
}
