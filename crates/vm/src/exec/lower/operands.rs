//! Addresses and modes of operands, and which values are moved or released at their last use.

use lslvm_bytecode::{
    Callee, Constant, Function, Instruction, Operand, Pc, Place, RegisterId, Storage,
};

use super::Lowering;
use crate::exec::dispatch::handler;
use crate::exec::form::Style;
use crate::exec::modes::{Mode, Variant};
use crate::exec::op::{Address, Area, Op};
use crate::exec::ops::moves::Release;

/// What is known of each register as the pass goes along.
pub(super) struct Registers {
    /// The scopes of the variables, sorted.
    scopes: Vec<(RegisterId, Pc, Pc)>,
    /// Whether it was last given a value that nothing else holds.
    is_fresh: Vec<bool>,
    /// The current instruction's operands, sorted, each with whether it is still to be released.
    reads: Vec<(Operand, bool)>,
}

impl Registers {
    pub(super) fn of(function: &Function) -> Self {
        let mut scopes: Vec<_> =
            function.variables.iter().map(|v| (v.register, v.start, v.end)).collect();
        scopes.sort_unstable();
        Self { scopes, is_fresh: vec![false; function.registers.len()], reads: Vec::new() }
    }

    pub(super) fn start(&mut self, instruction: &Instruction) {
        self.reads.clear();
        instruction.for_each_operand(|operand| self.reads.push((operand, true)));
        self.reads.sort_unstable();
    }

    fn is_variable(&self, register: RegisterId, pc: Pc) -> bool {
        let after = self.scopes.partition_point(|(r, start, _)| (*r, *start) <= (register, pc));
        self.scopes[..after].last().is_some_and(|(r, _, end)| *r == register && pc < *end)
    }

    /// Where the operand is in `reads`, if the instruction names it only once.
    fn only_read(&self, operand: Operand) -> Option<usize> {
        let first = self.reads.partition_point(|(read, _)| *read < operand);
        self.reads.get(first + 1).is_none_or(|(next, _)| *next != operand).then_some(first)
    }
}

/// What a last use gains by moving its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gain {
    /// It spares a count, or a later release.
    Small,
    /// It may let the value be changed in place.
    InPlace,
}

/// An operand with the modes that would suit it.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub(super) address: Address,
    constant: Option<Number>,
    pub(super) is_latest: bool,
}

#[derive(Clone, Copy)]
enum Number {
    Integer(i32),
    Float(f64),
}

impl Argument {
    pub(super) const fn at(address: Address) -> Self {
        Self { address, constant: None, is_latest: false }
    }

    pub(super) const fn is_constant(&self) -> bool {
        self.constant.is_some()
    }

    const fn suits(&self, mode: Mode) -> bool {
        match mode {
            Mode::Reg => self.address.is_in_frame() && !self.address.is_movable(),
            Mode::Any => true,
            Mode::Imm => self.is_constant(),
            Mode::Latest => self.is_latest,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn locate(&self, operand: impl Into<Operand>) -> (Address, Storage) {
        let (area, record, index) = match operand.into() {
            Operand::Register(id) => (Area::Frame, self.frame, id.index()),
            Operand::Global(id) => (Area::Globals, &self.executable.globals, id.index()),
            Operand::Constant(id) => {
                (Area::Constants, &self.executable.constants.layout, id.index())
            }
        };
        let (offset, storage) = record.slots[index];
        (Address::new(area, offset), storage)
    }

    pub(super) fn address(&self, operand: impl Into<Operand>) -> u32 {
        self.locate(operand).0.0
    }

    pub(super) fn storage(&self, operand: impl Into<Operand>) -> Storage {
        self.locate(operand).1
    }

    pub(super) fn constant(&self, operand: Operand) -> Option<&Constant> {
        let Operand::Constant(id) = operand else { return None };
        Some(&self.executable.program().constants[id.index()])
    }

    pub(super) fn argument(&self, operand: impl Into<Operand>) -> Argument {
        let operand = operand.into();
        let (address, storage) = self.locate(operand);
        let constant = match self.constant(operand) {
            Some(Constant::Integer(value)) => Some(Number::Integer(*value)),
            Some(Constant::Float(value)) => Some(Number::Float(*value)),
            _ => None,
        };
        let is_number = matches!(storage, Storage::Integer | Storage::Float);
        let is_latest = is_number && self.latest.map(Operand::Register) == Some(operand);
        Argument { address, constant, is_latest }
    }

    /// The operand's address, marked as movable if the op may take its value. The op must then do
    /// so, or discard it.
    pub(super) fn consume(&mut self, operand: Operand, gain: Gain) -> Address {
        let address = self.locate(operand).0;
        let Operand::Register(register) = operand else { return address };
        match self.registers.only_read(operand) {
            Some(read) if self.may_give_up(self.at.pc, register, gain) => {
                self.registers.reads[read].1 = false;
                address.movable()
            }
            _ => address,
        }
    }

    /// The address of a string or list that the op changes to make its result in `to`.
    pub(super) fn edited(&mut self, operand: Operand, to: Option<Place>) -> u32 {
        if to.map(Operand::from) == Some(operand) && self.registers.only_read(operand).is_some() {
            return self.locate(operand).0.movable().0;
        }
        self.consume(operand, Gain::InPlace).0
    }

    /// A string variable keeps its value where that costs little, for the post-mortem's sake.
    fn may_give_up(&self, pc: Pc, register: RegisterId, gain: Gain) -> bool {
        let storage = self.function.registers[register.index()];
        let is_wanted =
            self.style == Style::Debug || storage == Storage::String && gain == Gain::Small;
        matches!(storage, Storage::String | Storage::List)
            && self.liveness.is_last_use(pc, register)
            && !(is_wanted && self.registers.is_variable(register, pc))
    }

    /// Drops what the instruction at `pc` read for the last time and did not move.
    pub(super) fn release_dead(&mut self, pc: Pc, instruction: &Instruction) {
        let written = instruction.register_written();
        let mut reads = std::mem::take(&mut self.registers.reads);
        reads.dedup();
        for (operand, is_held) in &reads {
            if let Operand::Register(register) = *operand
                && *is_held
                && instruction.falls_through()
                && written != Some(register)
                && !self.registers.is_fresh[register.index()]
                && self.may_give_up(pc, register, Gain::Small)
            {
                self.emit(handler::<Release>, &[self.address(*operand)]);
            }
        }
        self.registers.reads = reads;
        if let Some(register) = written {
            self.registers.is_fresh[register.index()] = matches!(
                instruction,
                Instruction::Concat { .. }
                    | Instruction::BuildList { .. }
                    | Instruction::Unary { .. }
                    | Instruction::Call { callee: Callee::Import(_), .. }
            );
        }
    }

    /// Makes an op of the first variant that suits the arguments, which fill the fields from
    /// `first` on. A variant's last mode also serves any arguments that remain.
    pub(super) fn choose(&mut self, variants: &[Variant], first: usize, given: &[Argument]) -> Op {
        let mode = |modes: &[Mode], index: usize| modes[index.min(modes.len() - 1)];
        let suits =
            |modes| given.iter().enumerate().all(|(at, given)| given.suits(mode(modes, at)));
        let (modes, handler) = variants
            .iter()
            .find(|(modes, _)| suits(modes))
            .expect("the last variant suits anything");
        let mut op = Op::new(*handler, &[]);
        for (at, argument) in given.iter().enumerate() {
            match (mode(modes, at), argument.constant) {
                (Mode::Imm, Some(Number::Integer(value))) => op.fields[first + at] = value as u32,
                (Mode::Imm, Some(Number::Float(value))) => op = op.with_wide(value.to_bits()),
                _ => op.fields[first + at] = argument.address.0,
            }
        }
        // Every op with variants stores its result, if it has one, through the cursor.
        self.sets_latest = true;
        op
    }
}
