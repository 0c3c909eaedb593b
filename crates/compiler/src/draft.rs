//! A function's code while it is written: every value has its own register, and jumps name labels.

mod allocate;
mod assemble;
mod locations;
mod skipped;
mod tidy;

use hashbrown::HashMap;
use lslvm_bytecode::{Instruction, Operand, Pc, Place, RegisterId, Storage, ValueType};
use lslvm_frontend::Span;

use crate::rewrite;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label(u32);

impl Label {
    /// What stands for the label in an instruction until the draft is finished.
    pub(crate) fn target(self) -> Pc {
        Pc(self.0)
    }
}

/// A `catch` or `finally` clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseId(usize);

/// Where unwinding goes from a stretch of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Protection {
    pub(crate) on_throw: ClauseId,
    pub(crate) on_exit: Option<ClauseId>,
    pub(crate) catches: bool,
}

/// A place in the draft where an instruction may be put later.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vacancy(usize);

enum Item {
    Instruction(Instruction, Span),
    Vacancy(Span),
    Label(Label),
    /// The next instruction starts this statement, unless a label comes first.
    Statement(Span),
    /// A `break`, `continue` or `jump` of the script. It is never optimised away, so that a debugger
    /// can stop on it.
    WrittenJump(Label, Span),
    /// Holds from here on.
    Protect(Option<Protection>),
    /// The landing of a clause, and the register that receives what is unwinding.
    Landing(ClauseId, RegisterId),
    /// A variable comes into scope. Scopes nest.
    Open(Scoped),
    Close(RegisterId),
    /// The register must not be given to another value before this point.
    Keep(RegisterId),
}

/// A variable. One that the script did not name has an empty name.
pub(crate) struct Scoped {
    pub(crate) register: RegisterId,
    pub(crate) name: String,
    pub(crate) ty: ValueType,
}

#[derive(Default)]
pub(crate) struct Draft {
    items: Vec<Item>,
    registers: Vec<Storage>,
    label_count: u32,
    clause_count: usize,
    /// The item that last wrote each place.
    last_writes: HashMap<Place, usize>,
    /// The last item that may have run other code of the script.
    last_call: usize,
}

impl Draft {
    pub(crate) fn register(&mut self, storage: Storage) -> RegisterId {
        self.registers.push(storage);
        RegisterId::new(self.registers.len() - 1)
    }

    pub(crate) fn storage(&self, register: RegisterId) -> Storage {
        self.registers[register.index()]
    }

    pub(crate) fn label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
    }

    pub(crate) fn clause(&mut self) -> ClauseId {
        self.clause_count += 1;
        ClauseId(self.clause_count - 1)
    }

    pub(crate) fn push(&mut self, instruction: Instruction, span: Span) {
        if let Some(place) = instruction.destination() {
            self.last_writes.insert(place, self.items.len());
        }
        self.items.push(Item::Instruction(instruction, span));
    }

    /// Notes that the instruction just pushed may change any global.
    pub(crate) fn note_call(&mut self) {
        self.last_call = self.items.len() - 1;
    }

    pub(crate) fn push_written_jump(&mut self, label: Label, span: Span) {
        self.items.push(Item::WrittenJump(label, span));
    }

    pub(crate) fn bind(&mut self, label: Label) {
        self.items.push(Item::Label(label));
    }

    pub(crate) fn start_statement(&mut self, span: Span) {
        self.items.push(Item::Statement(span));
    }

    pub(crate) fn protect(&mut self, protection: Option<Protection>) {
        self.items.push(Item::Protect(protection));
    }

    pub(crate) fn land(&mut self, clause: ClauseId, exception: RegisterId) {
        self.items.push(Item::Landing(clause, exception));
    }

    pub(crate) fn open(&mut self, variable: Scoped) {
        self.items.push(Item::Open(variable));
    }

    pub(crate) fn close(&mut self, register: RegisterId) {
        self.items.push(Item::Close(register));
    }

    pub(crate) fn keep(&mut self, register: RegisterId) {
        self.items.push(Item::Keep(register));
    }

    pub(crate) fn vacancy(&mut self, span: Span) -> Vacancy {
        self.items.push(Item::Vacancy(span));
        Vacancy(self.items.len() - 1)
    }

    /// Whether any instruction after `vacancy` may write `place`.
    pub(crate) fn may_change(&self, place: Place, Vacancy(since): Vacancy) -> bool {
        self.last_writes.get(&place).is_some_and(|written| *written > since)
            || matches!(place, Place::Global(_)) && self.last_call > since
    }

    /// Copies `from` into a new register at `vacancy`, unless that is done already.
    pub(crate) fn copy_at(&mut self, vacancy: Vacancy, from: Operand, storage: Storage) -> Operand {
        match &self.items[vacancy.0] {
            &Item::Vacancy(span) => {
                let to = Place::Register(self.register(storage));
                self.items[vacancy.0] = Item::Instruction(Instruction::Move { to, from }, span);
                to.into()
            }
            Item::Instruction(Instruction::Move { to, .. }, _) => (*to).into(),
            _ => unreachable!("a vacancy is only ever filled with a move"),
        }
    }

    /// The last instruction, if it computes `result` and nothing can jump in after it.
    pub(crate) fn producer(&self, result: Operand) -> Option<&Instruction> {
        match self.items.last()? {
            Item::Instruction(Instruction::SetComponent { .. }, _) => None,
            Item::Instruction(last, _) if result == last.destination()?.into() => Some(last),
            _ => None,
        }
    }

    /// Takes back the instruction that [`Self::producer`] found.
    pub(crate) fn pop_producer(&mut self) -> (Instruction, Span) {
        match self.items.pop() {
            Some(Item::Instruction(instruction, span)) => (instruction, span),
            _ => unreachable!("the producer is the last item"),
        }
    }

    /// Sends the result of the instruction that [`Self::producer`] found to `place` instead.
    pub(crate) fn redirect_producer(&mut self, place: Place) {
        let (mut instruction, span) = self.pop_producer();
        if let Some(to) = rewrite::destination(&mut instruction) {
            *to = place;
        }
        self.push(instruction, span);
    }

    /// Gives each register a value before anything else runs, and to nothing else afterwards.
    pub(crate) fn preset(&mut self, values: &[(RegisterId, Operand)], span: Span) {
        let moves = values.iter().map(|&(register, from)| {
            Item::Instruction(Instruction::Move { to: Place::Register(register), from }, span)
        });
        self.items.splice(..0, moves);
        self.items.extend(values.iter().map(|(register, _)| Item::Keep(*register)));
    }
}
