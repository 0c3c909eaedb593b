//! Registers, globals and constants as text.

use lslvm_builtins::Type;

use super::commas;
use crate::{
    Constant, ConstantId, Function, Liveness, Operand, Pc, Place, Program, RegisterId, Variable,
};

/// A longer string or list is shown once, in the table of constants.
const MAX_BYTES_IN_PLACE: usize = 60;
const MAX_ELEMENTS_IN_PLACE: usize = 6;

/// What one function's registers are called.
pub(super) struct Names<'a> {
    program: &'a Program,
    function: &'a Function,
    liveness: &'a Liveness,
    /// By register, then by start.
    variables: Vec<&'a Variable>,
}

/// The names as they are at one instruction.
pub(super) struct Scope<'a> {
    pub(super) program: &'a Program,
    names: &'a Names<'a>,
    pc: Pc,
}

impl<'a> Names<'a> {
    pub(super) fn new(
        program: &'a Program,
        function: &'a Function,
        liveness: &'a Liveness,
    ) -> Self {
        let mut variables: Vec<_> = function.variables.iter().collect();
        variables.sort_by_key(|variable| (variable.register, variable.start));
        Self { program, function, liveness, variables }
    }

    pub(super) fn at(&self, pc: Pc) -> Scope<'_> {
        Scope { program: self.program, names: self, pc }
    }

    fn variable(&self, register: RegisterId, pc: Pc) -> Option<&Variable> {
        let after = self.variables.partition_point(|it| (it.register, it.start) <= (register, pc));
        self.variables[..after].last().copied().filter(|it| it.register == register && pc < it.end)
    }
}

impl Scope<'_> {
    pub(super) fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Register(id) => {
                let Names { function, liveness, .. } = self.names;
                let is_moved = function.registers[id.index()].is_reference()
                    && liveness.is_last_use(self.pc, id);
                register(id, self.names.variable(id, self.pc)) + if is_moved { "!" } else { "" }
            }
            Operand::Global(id) => format!("@{}", self.program.globals[id.index()].name),
            Operand::Constant(id) => constant_or_name(self.program, id),
        }
    }

    pub(super) fn operands(&self, operands: &[Operand]) -> String {
        commas(operands.iter().map(|operand| self.operand(*operand)))
    }

    pub(super) fn place(&self, place: Place) -> String {
        let Place::Register(id) = place else { return self.operand(place.into()) };
        // A declaration's variable is in scope only from the next instruction on.
        let variable = [self.pc, Pc(self.pc.0 + 1)].map(|pc| self.names.variable(id, pc));
        register(id, variable[0].or(variable[1]))
    }
}

fn register(id: RegisterId, variable: Option<&Variable>) -> String {
    match variable {
        Some(variable) => format!("{}:r{}", variable.name, id.0),
        None => format!("r{}", id.0),
    }
}

pub(super) fn is_shown_in_place(program: &Program, id: ConstantId) -> bool {
    match &program.constants[id.index()] {
        Constant::String(text) => text.len() <= MAX_BYTES_IN_PLACE,
        Constant::List(elements) => elements.len() <= MAX_ELEMENTS_IN_PLACE,
        _ => true,
    }
}

fn constant_or_name(program: &Program, id: ConstantId) -> String {
    if is_shown_in_place(program, id) { constant(program, id) } else { format!("c{}", id.0) }
}

pub(super) fn constant(program: &Program, id: ConstantId) -> String {
    let floats = |floats: &[f64]| format!("<{}>", commas(floats.iter().map(|x| format!("{x:?}"))));
    match &program.constants[id.index()] {
        Constant::Integer(value) => value.to_string(),
        Constant::Float(value) => format!("{value:?}"),
        Constant::Vector(components) => floats(components),
        Constant::Rotation(components) => floats(components),
        Constant::String(text) => format!("{text:?}"),
        Constant::List(elements) => {
            let element = |&(ty, id)| boxed_as(ty, constant_or_name(program, id));
            format!("[{}]", commas(elements.iter().map(element)))
        }
        Constant::Undef => "undef".to_owned(),
    }
}

/// Names the type where the storage does not tell it.
pub(super) fn boxed_as(ty: Type, value: String) -> String {
    if matches!(ty, Type::Key | Type::Char) { format!("({ty}){value}") } else { value }
}
