//! Proves what the VM takes on trust. A program may come from a hostile snapshot, so nothing is
//! indexed before it is checked, and the work follows the size of the program.

mod error;
mod function;
mod instruction;
mod shapes;
mod tables;
#[cfg(test)]
mod tests;

use std::fmt::Display;

pub use error::{Fault, VerifyError};
use shapes::Shapes;

use crate::liveness::Budget;
use crate::{Constant, FunctionId, Liveness, Program, Storage, ValueType};

/// The most 8-byte words in one frame, in all the globals, or in one instance.
const MAX_WORDS: usize = 1 << 24;
/// The most entries in one of a program's tables, and the most instructions and operands in all.
const MAX_ENTRIES: usize = (1 << 24) - 1;
/// The most base classes above one class.
const MAX_INHERITANCE_DEPTH: usize = 1_000;

/// A program that keeps every rule written on its types and instructions.
#[derive(Debug)]
pub struct Verified {
    program: Program,
    liveness: Vec<Liveness>,
}

impl Verified {
    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn liveness(&self, function: FunctionId) -> &Liveness {
        &self.liveness[function.index()]
    }
}

pub fn verify(program: Program) -> Result<Verified, VerifyError> {
    let verifier = Verifier {
        program: &program,
        shapes: Shapes::of(&program),
        case_order: case_order(&program.constants),
    };
    verifier.tables()?;
    let mut budget = Budget::WHOLE;
    let functions = program.functions.iter().map(|it| verifier.function(it, &mut budget));
    let liveness = functions.collect::<Result<_, _>>()?;
    Ok(Verified { program, liveness })
}

struct Verifier<'a> {
    program: &'a Program,
    shapes: Shapes,
    case_order: Vec<i64>,
}

type Checked<T = ()> = Result<T, Fault>;

impl Verifier<'_> {
    fn value_type(&self, ty: ValueType) -> Checked<Storage> {
        let program = self.program;
        match ty {
            ValueType::Builtin(_) => {}
            ValueType::Class(id) => _ = entry(&program.classes, id.0, "class")?,
            ValueType::Interface(id) => _ = entry(&program.interfaces, id.0, "interface")?,
            ValueType::Delegate(id) => _ = entry(&program.delegates, id.0, "delegate type")?,
            ValueType::FixedArray(id) => _ = entry(&program.fixed_arrays, id.0, "array type")?,
        }
        Ok(ty.storage())
    }
}

/// A number for each integer or string constant that sorts as the constant does, so that long
/// strings are not compared again for each `Switch` that names them.
fn case_order(constants: &[Constant]) -> Vec<i64> {
    let mut order = vec![0; constants.len()];
    let mut strings = Vec::new();
    for (index, constant) in constants.iter().enumerate() {
        match constant {
            Constant::Integer(value) => order[index] = i64::from(*value),
            Constant::String(text) => strings.push((text, index)),
            _ => {}
        }
    }
    strings.sort_unstable();
    for (rank, equals) in (0..).zip(strings.chunk_by(|a, b| a.0 == b.0)) {
        for (_, index) in equals {
            order[*index] = rank;
        }
    }
    order
}

fn entry<'a, T>(table: &'a [T], index: u32, kind: &'static str) -> Checked<&'a T> {
    table.get(index as usize).ok_or(Fault::Missing { kind, index })
}

fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Fault::Broken(otherwise)) }
}

fn same_storage(expected: Storage, found: Storage) -> Checked {
    if expected == found { Ok(()) } else { Err(Fault::Storage { expected, found }) }
}

fn same_count(expected: usize, found: usize, of: &'static str) -> Checked {
    if expected == found { Ok(()) } else { Err(Fault::Count { of, expected, found }) }
}

fn at_most(limit: usize, found: usize, of: &'static str) -> Checked {
    if found <= limit { Ok(()) } else { Err(Fault::TooMany { of, limit }) }
}

/// Says where a fault was found.
fn within<T>(part: impl Display, checked: Checked<T>) -> Result<T, VerifyError> {
    checked.map_err(|fault| VerifyError { part: part.to_string(), fault })
}
