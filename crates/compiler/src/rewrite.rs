//! Changing the registers, constants and targets that an instruction names.

use lslvm_bytecode::{
    ConstantId, ElementRef, Instruction, ListPart, Operand, Pc, Place, RegisterId,
};

pub(crate) fn registers(instruction: &mut Instruction, mut change: impl FnMut(&mut RegisterId)) {
    let place = split(instruction, &mut |operand| {
        if let Operand::Register(register) = operand {
            change(register);
        }
    });
    if let Some(Place::Register(register)) = place {
        change(register);
    }
}

pub(crate) fn constants(instruction: &mut Instruction, mut change: impl FnMut(&mut ConstantId)) {
    if let Instruction::Switch { cases, .. } = instruction {
        cases.iter_mut().flat_map(|case| [&mut case.low, &mut case.high]).for_each(&mut change);
    }
    split(instruction, &mut |operand| {
        if let Operand::Constant(constant) = operand {
            change(constant);
        }
    });
}

pub(crate) fn targets(instruction: &mut Instruction, mut change: impl FnMut(&mut Pc)) {
    match instruction {
        Instruction::Jump { target } | Instruction::Branch { target, .. } => change(target),
        Instruction::Switch { cases, default, .. } => {
            cases.iter_mut().map(|case| &mut case.target).chain([default]).for_each(change);
        }
        _ => {}
    }
}

pub(crate) fn destination(instruction: &mut Instruction) -> Option<&mut Place> {
    split(instruction, &mut |_| {})
}

/// Calls `read` with each operand, and gives the place that is written.
fn split<'a>(
    instruction: &'a mut Instruction,
    read: &mut dyn FnMut(&mut Operand),
) -> Option<&'a mut Place> {
    use Instruction as I;
    match instruction {
        I::Jump { .. } | I::ChangeState { .. } => None,
        I::NewArray { to } | I::NewInstance { to, .. } => Some(to),
        I::Move { to, from: operand }
        | I::Unary { to, operand, .. }
        | I::GetComponent { to, from: operand, .. }
        | I::SetComponent { of: to, value: operand, .. }
        | I::Cast { to, value: operand, .. }
        | I::Is { to, value: operand, .. }
        | I::GetField { to, instance: operand, .. } => {
            read(operand);
            Some(to)
        }
        I::Binary { to, left, right, .. } | I::Compare { to, left, right, .. } => {
            [left, right].into_iter().for_each(read);
            Some(to)
        }
        I::Branch { left, right, .. } | I::SetField { instance: left, value: right, .. } => {
            [left, right].into_iter().for_each(read);
            None
        }
        I::Switch { value: operand, .. }
        | I::Rethrow { exception: operand }
        | I::ArrayClear { array: operand } => {
            read(operand);
            None
        }
        I::Call { to, arguments, .. } => {
            arguments.iter_mut().for_each(read);
            to.as_mut()
        }
        I::Return { value } => {
            value.iter_mut().for_each(read);
            None
        }
        I::Throw { value } => {
            read(&mut value.value);
            None
        }
        I::Compose { to, components: operands }
        | I::Concat { to, parts: operands }
        | I::NewFixedArray { to, lengths: operands, .. } => {
            operands.iter_mut().for_each(read);
            Some(to)
        }
        I::BuildList { to, parts } => {
            parts.iter_mut().map(list_operand).for_each(read);
            Some(to)
        }
        I::Box { to, value } => {
            read(&mut value.value);
            Some(to)
        }
        I::ArrayGet { to, array, key } => {
            [array, &mut key.value].into_iter().for_each(read);
            Some(to)
        }
        I::ArraySet { array, key, value } => {
            [array, &mut key.value, &mut value.value].into_iter().for_each(read);
            None
        }
        I::NewDelegate { to, receiver, .. } => {
            receiver.iter_mut().for_each(read);
            Some(to)
        }
        I::GetElement { to, element, .. } | I::ElementIndex { to, element } => {
            element_operands(element).for_each(read);
            Some(to)
        }
        I::SetElement { element, value } => {
            element_operands(element).chain([value]).for_each(read);
            None
        }
    }
}

fn list_operand(part: &mut ListPart) -> &mut Operand {
    match part {
        ListPart::Element(boxed) => &mut boxed.value,
        ListPart::Splice(list) => list,
    }
}

fn element_operands(element: &mut ElementRef) -> impl Iterator<Item = &mut Operand> {
    std::iter::once(&mut element.array).chain(&mut element.indices)
}
