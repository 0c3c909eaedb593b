//! Changes to a portable program.

use fastrand::Rng;
use lslvm_bytecode::{Constant, Function, Program};

use super::bytes::FLOATS;
use super::parts::{change_list, change_value, pick, pick_mut};

pub(super) fn change_program(rng: &mut Rng, program: &mut Program) {
    match rng.u8(..32) {
        0 => change_list(rng, &mut program.constants),
        1..=4 => change_constant(rng, &mut program.constants),
        5 => change_list(rng, &mut program.globals),
        6 => change_list(rng, &mut program.imports),
        7 | 8 => change_class(rng, program),
        9 => change_list(rng, &mut program.interfaces),
        10 => change_list(rng, &mut program.delegates),
        11 => change_list(rng, &mut program.fixed_arrays),
        12 => change_list(rng, &mut program.states),
        13 if rng.bool() => change_value(rng, &mut program.initializer),
        13 => change_value(rng, &mut program.dialect),
        _ => {
            // The longer of two, so that most changes are to the functions with the most code.
            let count = program.functions.len();
            let chosen = [rng.usize(..count), rng.usize(..count)];
            let longer = chosen.into_iter().max_by_key(|&it| program.functions[it].code.len());
            change_function(rng, &mut program.functions[longer.unwrap_or_default()]);
        }
    }
}

fn change_constant(rng: &mut Rng, constants: &mut [Constant]) {
    match pick_mut(rng, constants) {
        Some(Constant::Integer(value)) => {
            *value = *pick(rng, &[0, 1, -1, 2, 7, 32, -100, 65_536, i32::MAX, i32::MIN]);
        }
        Some(Constant::Float(value)) => *value = *pick(rng, &FLOATS),
        Some(Constant::String(text)) if rng.bool() => *text = format!("é{text}𝄞{text}"),
        Some(constant) => change_value(rng, constant),
        None => {}
    }
}

fn change_class(rng: &mut Rng, program: &mut Program) {
    let Some(class) = pick_mut(rng, &mut program.classes) else { return };
    match rng.u8(..4) {
        0 => change_value(rng, &mut class.base),
        1 => change_list(rng, &mut class.fields),
        2 => change_list(rng, &mut class.methods),
        _ => change_list(rng, &mut class.implements),
    }
}

fn change_function(rng: &mut Rng, function: &mut Function) {
    match rng.u8(..16) {
        0 => change_value(rng, &mut function.signature),
        1 => change_list(rng, &mut function.registers),
        2 | 3 => change_list(rng, &mut function.guards),
        4 => change_list(rng, &mut function.locations),
        5 => change_list(rng, &mut function.variables),
        _ => change_list(rng, &mut function.code),
    }
}
