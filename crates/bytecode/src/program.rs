//! A whole program, and the tables beside its code.

use lslvm_builtins::{Dialect, EventCode, Type};
use serde::{Deserialize, Serialize};

use crate::{
    Class, ConstantId, DelegateType, FixedArrayType, FunctionId, Instruction, Interface, Member,
    Pc, RegisterId, Signature, SourceId, Storage, ValueType,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub dialect: Dialect,
    /// The script itself, then what it includes.
    pub sources: Vec<Source>,
    pub constants: Vec<Constant>,
    /// Static fields are globals too, named `Class.field`.
    pub globals: Vec<Member>,
    pub imports: Vec<Import>,
    pub classes: Vec<Class>,
    pub interfaces: Vec<Interface>,
    pub delegates: Vec<DelegateType>,
    pub fixed_arrays: Vec<FixedArrayType>,
    pub functions: Vec<Function>,
    /// Gives the globals their first values, at the start and after a reset. It takes and returns
    /// nothing.
    pub initializer: FunctionId,
    /// At least `default`.
    pub states: Vec<State>,
}

impl Program {
    /// The name of a type, as a script writes it.
    pub fn type_name(&self, ty: ValueType) -> &str {
        match ty {
            ValueType::Builtin(ty) => ty.name(),
            ValueType::Class(id) => &self.classes[id.index()].name,
            ValueType::Interface(id) => &self.interfaces[id.index()].name,
            ValueType::Delegate(id) => &self.delegates[id.index()].name,
            ValueType::FixedArray(id) => &self.fixed_arrays[id.index()].name,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    /// Empty for a file that only a line marker names.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constant {
    Integer(i32),
    Float(f64),
    Vector([f64; 3]),
    Rotation([f64; 4]),
    String(String),
    /// Each element is an earlier constant, neither a list nor `undef`, and the type it is boxed as.
    List(Vec<(Type, ConstantId)>),
    Undef,
}

impl Constant {
    pub const fn storage(&self) -> Storage {
        match self {
            Self::Integer(_) => Storage::Integer,
            Self::Float(_) => Storage::Float,
            Self::Vector(_) => Storage::Vector,
            Self::Rotation(_) => Storage::Rotation,
            Self::String(_) => Storage::String,
            Self::List(_) => Storage::List,
            Self::Undef => Storage::Object,
        }
    }
}

/// A library function, found by name and signature when the program is loaded.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Import {
    pub name: String,
    pub parameters: Vec<Type>,
    pub result: Option<Type>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub name: String,
    /// In rising order of event. A handler takes its event's parameters and returns nothing.
    pub handlers: Vec<(EventCode, FunctionId)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    /// As a stack trace shows it: `Name(types)`, or `default state_entry`.
    pub name: String,
    /// The arguments arrive in the first registers.
    pub signature: Signature,
    /// A register has one type throughout. No path reads one before it is written.
    pub registers: Vec<Storage>,
    /// The last instruction does not fall through.
    pub code: Vec<Instruction>,
    /// Disjoint, in rising order.
    pub guards: Vec<Guard>,
    /// In strictly rising order of `pc`, from 0. Each holds until the next.
    pub locations: Vec<Location>,
    pub variables: Vec<Variable>,
}

impl Function {
    /// Where an exception thrown at `pc` goes, if it stays in this function.
    pub fn guard_at(&self, pc: Pc) -> Option<&Guard> {
        let after = self.guards.partition_point(|guard| guard.start <= pc);
        self.guards[..after].last().filter(|guard| pc < guard.end)
    }

    /// The place in the source that the instruction at `pc` came from.
    pub fn location_at(&self, pc: Pc) -> Option<&Location> {
        self.locations[..self.locations.partition_point(|location| location.pc <= pc)].last()
    }
}

/// A stretch of code inside one or more `try` blocks. Nothing runs on entering it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Guard {
    pub start: Pc,
    pub end: Pc,
    /// The innermost `catch` or `finally` clause.
    pub on_throw: Landing,
    /// The innermost `finally` clause: where a state change or a reset goes, since no `catch` may
    /// stop one.
    pub on_exit: Option<Landing>,
    /// Whether a `catch` clause of this function encloses the stretch. It tells at the throw
    /// whether the script will die, so that the frames can be kept for the post-mortem.
    pub catches: bool,
}

/// The start of a clause. A `finally` clause that is entered here ends by rethrowing `exception`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Landing {
    pub target: Pc,
    /// An `Object` register that receives what is unwinding.
    pub exception: RegisterId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub pc: Pc,
    pub source: SourceId,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1.
    pub column: u32,
    /// Whether a statement, or a loop's test, starts at `pc`.
    pub starts_statement: bool,
}

/// A parameter or local that a debugger can show. From `start` up to `end` it is in scope and
/// initialised, and its register holds nothing else.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub ty: ValueType,
    pub register: RegisterId,
    pub start: Pc,
    pub end: Pc,
}
