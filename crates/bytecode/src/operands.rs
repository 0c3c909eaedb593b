//! What each instruction reads, writes and jumps to.

use crate::{ElementRef, Instruction, ListPart, Operand, Pc, Place, RegisterId};

impl ListPart {
    pub const fn operand(self) -> Operand {
        match self {
            Self::Element(boxed) => boxed.value,
            Self::Splice(list) => list,
        }
    }
}

impl ElementRef {
    fn operands(&self) -> impl Iterator<Item = Operand> {
        std::iter::once(self.array).chain(self.indices.iter().copied())
    }
}

impl Instruction {
    /// Calls `read` with each operand, as often as it is named.
    pub fn for_each_operand(&self, mut read: impl FnMut(Operand)) {
        match self {
            Self::Jump { .. }
            | Self::ChangeState { .. }
            | Self::NewArray { .. }
            | Self::NewInstance { .. } => {}
            Self::Move { from: operand, .. }
            | Self::Unary { operand, .. }
            | Self::Switch { value: operand, .. }
            | Self::Rethrow { exception: operand }
            | Self::GetComponent { from: operand, .. }
            | Self::Cast { value: operand, .. }
            | Self::Is { value: operand, .. }
            | Self::ArrayClear { array: operand }
            | Self::GetField { instance: operand, .. } => read(*operand),
            Self::Binary { left, right, .. }
            | Self::Compare { left, right, .. }
            | Self::Branch { left, right, .. }
            | Self::SetField { instance: left, value: right, .. } => {
                [*left, *right].into_iter().for_each(read);
            }
            Self::Call { arguments: operands, .. }
            | Self::Compose { components: operands, .. }
            | Self::Concat { parts: operands, .. }
            | Self::NewFixedArray { lengths: operands, .. } => {
                operands.iter().copied().for_each(read);
            }
            Self::Return { value: operand } | Self::NewDelegate { receiver: operand, .. } => {
                operand.iter().copied().for_each(read);
            }
            Self::Throw { value } | Self::Box { value, .. } => read(value.value),
            Self::SetComponent { of, value, .. } => {
                [(*of).into(), *value].into_iter().for_each(read);
            }
            Self::BuildList { parts, .. } => parts.iter().map(|part| part.operand()).for_each(read),
            Self::ArrayGet { array, key, .. } => [*array, key.value].into_iter().for_each(read),
            Self::ArraySet { array, key, value } => {
                [*array, key.value, value.value].into_iter().for_each(read);
            }
            Self::GetElement { element, .. } | Self::ElementIndex { element, .. } => {
                element.operands().for_each(read);
            }
            Self::SetElement { element, value } => {
                element.operands().chain([*value]).for_each(read);
            }
        }
    }

    /// Calls `read` with each operand that is a register.
    pub fn for_each_register_read(&self, mut read: impl FnMut(RegisterId)) {
        self.for_each_operand(|operand| {
            if let Operand::Register(register) = operand {
                read(register);
            }
        });
    }

    /// Where the result goes. It is not written if the instruction throws.
    pub const fn destination(&self) -> Option<Place> {
        match self {
            Self::Move { to, .. }
            | Self::Unary { to, .. }
            | Self::Binary { to, .. }
            | Self::Compare { to, .. }
            | Self::Compose { to, .. }
            | Self::GetComponent { to, .. }
            | Self::SetComponent { of: to, .. }
            | Self::Concat { to, .. }
            | Self::BuildList { to, .. }
            | Self::Box { to, .. }
            | Self::Cast { to, .. }
            | Self::Is { to, .. }
            | Self::NewArray { to }
            | Self::ArrayGet { to, .. }
            | Self::NewInstance { to, .. }
            | Self::GetField { to, .. }
            | Self::NewDelegate { to, .. }
            | Self::NewFixedArray { to, .. }
            | Self::GetElement { to, .. }
            | Self::ElementIndex { to, .. } => Some(*to),
            Self::Call { to, .. } => *to,
            Self::Jump { .. }
            | Self::Branch { .. }
            | Self::Switch { .. }
            | Self::Return { .. }
            | Self::Throw { .. }
            | Self::Rethrow { .. }
            | Self::ChangeState { .. }
            | Self::ArraySet { .. }
            | Self::ArrayClear { .. }
            | Self::SetField { .. }
            | Self::SetElement { .. } => None,
        }
    }

    /// The register that the result goes to, if it goes to one.
    pub const fn register_written(&self) -> Option<RegisterId> {
        match self.destination() {
            Some(Place::Register(register)) => Some(register),
            _ => None,
        }
    }

    /// Calls `jump` with each position that the instruction may jump to.
    pub fn for_each_target(&self, mut jump: impl FnMut(Pc)) {
        match self {
            Self::Jump { target } | Self::Branch { target, .. } => jump(*target),
            Self::Switch { cases, default, .. } => {
                cases.iter().map(|case| case.target).chain([*default]).for_each(jump);
            }
            _ => {}
        }
    }

    /// Whether the next instruction may run after this one.
    pub const fn falls_through(&self) -> bool {
        !matches!(
            self,
            Self::Jump { .. }
                | Self::Switch { .. }
                | Self::Return { .. }
                | Self::Throw { .. }
                | Self::Rethrow { .. }
                | Self::ChangeState { .. }
        )
    }
}
