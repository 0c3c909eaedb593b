//! One rule for each instruction.

use lslvm_builtins::Type;

use super::function::Body;
use super::{Checked, Fault, entry, require, same_count, same_storage};
use crate::Storage::{self, Float, Integer, List, Object, Rotation, String, Vector};
use crate::{
    Access, Axis, Boxed, Callee, Case, Comparison, DelegateId, ElementRef, FieldRef, FixedArrayId,
    Instruction, ListPart, Operand, Place, Signature,
};

impl Body<'_> {
    pub(super) fn instruction(&self, instruction: &Instruction) -> Checked {
        let program = self.verifier.program;
        match instruction {
            Instruction::Move { to, from } => self.writes(*to, self.storage(*from)?),
            Instruction::Unary { op, to, operand } => {
                self.reads_all(&[*operand], op.operands().into_iter())?;
                self.writes(*to, op.result())
            }
            Instruction::Binary { op, to, left, right } => {
                self.reads_all(&[*left, *right], op.operands().into_iter())?;
                self.writes(*to, op.result())
            }
            Instruction::Compare { op, to, left, right } => {
                self.comparison(*op, *left, *right)?;
                self.writes(*to, Integer)
            }
            Instruction::Jump { target } => self.position(*target),
            Instruction::Branch { op, left, right, when: _, target } => {
                self.comparison(*op, *left, *right)?;
                self.position(*target)
            }
            Instruction::Switch { value, cases, default } => {
                self.cases(self.integer_or_string(*value)?, cases)?;
                self.position(*default)
            }
            Instruction::Call { to, callee, arguments } => {
                match (to, self.call(*callee, arguments)?) {
                    (None, _) => Ok(()),
                    (Some(to), Some(result)) => self.writes(*to, result),
                    (Some(_), None) => Err(Fault::Broken("a call has no result to store")),
                }
            }
            Instruction::Return { value } => {
                self.reads_all(value.as_slice(), self.function.signature.result.into_iter())
            }
            Instruction::Throw { value } => self.boxed(*value),
            Instruction::Rethrow { exception } => self.reads(*exception, Object),
            Instruction::ChangeState { state } => {
                entry(&program.states, state.0, "state").map(drop)
            }
            Instruction::Compose { to, components } => {
                let (result, count) =
                    if components.len() > 3 { (Rotation, 4) } else { (Vector, 3) };
                self.reads_all(components, std::iter::repeat_n(Float, count))?;
                self.writes(*to, result)
            }
            Instruction::GetComponent { to, from, axis } => {
                self.has_axis(*from, *axis)?;
                self.writes(*to, Float)
            }
            Instruction::SetComponent { of, axis, value } => {
                self.has_axis((*of).into(), *axis)?;
                self.reads(*value, Float)
            }
            Instruction::Concat { to, parts } => {
                require(!parts.is_empty(), "there is nothing to join")?;
                parts.iter().try_for_each(|part| self.integer_or_string(*part).map(drop))?;
                self.writes(*to, String)
            }
            Instruction::BuildList { to, parts } => {
                require(!parts.is_empty(), "there is nothing to join")?;
                parts.iter().try_for_each(|part| self.list_part(*part))?;
                self.writes(*to, List)
            }
            Instruction::Box { to, value } => {
                self.boxed(*value)?;
                self.writes(*to, Object)
            }
            Instruction::Cast { to, ty, value } => {
                self.reads(*value, Object)?;
                self.writes(*to, self.verifier.value_type(*ty)?)
            }
            Instruction::Is { to, ty, value } => {
                self.verifier.value_type(*ty)?;
                self.reads(*value, Object)?;
                self.writes(*to, Integer)
            }
            Instruction::NewArray { to } => self.writes(*to, Object),
            Instruction::ArrayGet { to, array, key } => {
                self.reads(*array, Object)?;
                self.boxed(*key)?;
                self.writes(*to, Object)
            }
            Instruction::ArraySet { array, key, value } => {
                self.reads(*array, Object)?;
                self.boxed(*key)?;
                self.boxed(*value)
            }
            Instruction::ArrayClear { array } => self.reads(*array, Object),
            Instruction::NewInstance { to, class } => {
                entry(&program.classes, class.0, "class")?;
                self.writes(*to, Object)
            }
            Instruction::GetField { to, instance, field, access } => {
                self.fetches(*to, self.field(*instance, *field)?, *access)
            }
            Instruction::SetField { instance, field, value } => {
                self.reads(*value, self.field(*instance, *field)?)
            }
            Instruction::NewDelegate { to, ty, callee, receiver } => {
                self.delegate(*ty, *callee, *receiver)?;
                self.writes(*to, Object)
            }
            Instruction::NewFixedArray { to, ty, lengths } => {
                self.dimensions(*ty, lengths)?;
                self.writes(*to, Object)
            }
            Instruction::GetElement { to, element, access } => {
                self.fetches(*to, self.element(element)?, *access)
            }
            Instruction::SetElement { element, value } => {
                self.reads(*value, self.element(element)?)
            }
            Instruction::ElementIndex { to, element } => {
                self.element(element)?;
                self.writes(*to, Integer)
            }
        }
    }

    fn storage(&self, operand: Operand) -> Checked<Storage> {
        let program = self.verifier.program;
        Ok(match operand {
            Operand::Register(id) => self.register(id)?,
            Operand::Global(id) => entry(&program.globals, id.0, "global")?.ty.storage(),
            Operand::Constant(id) => entry(&program.constants, id.0, "constant")?.storage(),
        })
    }

    fn reads(&self, operand: Operand, expected: Storage) -> Checked {
        same_storage(expected, self.storage(operand)?)
    }

    fn reads_all(
        &self,
        operands: &[Operand],
        expected: impl ExactSizeIterator<Item = Storage>,
    ) -> Checked {
        same_count(expected.len(), operands.len(), "operands")?;
        operands
            .iter()
            .zip(expected)
            .try_for_each(|(operand, storage)| self.reads(*operand, storage))
    }

    fn writes(&self, to: Place, result: Storage) -> Checked {
        same_storage(self.storage(to.into())?, result)
    }

    fn boxed(&self, boxed: Boxed) -> Checked {
        self.reads(boxed.value, Storage::of(boxed.ty))
    }

    fn integer_or_string(&self, operand: Operand) -> Checked<Storage> {
        match self.storage(operand)? {
            storage @ (Integer | String) => Ok(storage),
            found => Err(Fault::Storage { expected: String, found }),
        }
    }

    fn comparison(&self, op: Comparison, left: Operand, right: Operand) -> Checked {
        let storage = self.storage(left)?;
        self.reads(right, storage)?;
        let allowed = match storage {
            Integer | Float | String => true,
            Vector | Rotation | Object => matches!(op, Comparison::Equal | Comparison::NotEqual),
            List => false,
        };
        require(allowed, "the operands cannot be compared in this way")
    }

    fn cases(&self, storage: Storage, cases: &[Case]) -> Checked {
        let mut taken = i64::MIN;
        for case in cases {
            self.position(case.target)?;
            self.reads(Operand::Constant(case.low), storage)?;
            self.reads(Operand::Constant(case.high), storage)?;
            let [low, high] = [case.low, case.high].map(|id| self.verifier.case_order[id.index()]);
            require(taken < low && low <= high, "the cases overlap or are out of order")?;
            taken = high;
        }
        Ok(())
    }

    /// Gives the storage of the result.
    fn call(&self, callee: Callee, mut arguments: &[Operand]) -> Checked<Option<Storage>> {
        let program = self.verifier.program;
        let signature: &Signature = match callee {
            Callee::Function(id) => &entry(&program.functions, id.0, "function")?.signature,
            Callee::Virtual(id, slot) => {
                &entry(&entry(&program.classes, id.0, "class")?.methods, slot.0, "method")?
                    .signature
            }
            Callee::Interface(id, slot) => {
                entry(&entry(&program.interfaces, id.0, "interface")?.methods, slot.0, "method")?
            }
            Callee::Delegate(id) => {
                let delegate = arguments.split_off_first();
                self.reads(
                    *delegate.ok_or(Fault::Broken("there is no delegate to call"))?,
                    Object,
                )?;
                &entry(&program.delegates, id.0, "delegate type")?.signature
            }
            Callee::Import(id) => {
                let import = entry(&program.imports, id.0, "import")?;
                self.reads_all(arguments, import.parameters.iter().copied().map(Storage::of))?;
                return Ok(import.result.map(Storage::of));
            }
        };
        self.reads_all(arguments, signature.parameters.iter().copied())?;
        Ok(signature.result)
    }

    fn delegate(&self, ty: DelegateId, callee: Callee, receiver: Option<Operand>) -> Checked {
        let shapes = &self.verifier.shapes;
        let target = match (callee, receiver) {
            (Callee::Function(id), _) => entry(&shapes.functions, id.0, "function")?,
            (Callee::Virtual(id, slot), Some(_)) => {
                entry(entry(&shapes.class_methods, id.0, "class")?, slot.0, "method")?
            }
            (Callee::Interface(id, slot), Some(_)) => {
                entry(entry(&shapes.interface_methods, id.0, "interface")?, slot.0, "method")?
            }
            _ => return Err(Fault::Broken("a delegate cannot have this kind of target")),
        };
        let offered = match receiver {
            Some(receiver) => self.reads(receiver, Object).map(|()| target.bound)?,
            None => Some(target.whole),
        };
        let wanted = entry(&shapes.delegates, ty.0, "delegate type")?.whole;
        require(offered == Some(wanted), "a delegate's target has another signature")
    }

    fn has_axis(&self, operand: Operand, axis: Axis) -> Checked {
        match self.storage(operand)? {
            Vector if axis != Axis::S => Ok(()),
            found => same_storage(Rotation, found),
        }
    }

    fn list_part(&self, part: ListPart) -> Checked {
        match part {
            ListPart::Splice(list) => self.reads(list, List),
            ListPart::Element(element) => {
                require(element.ty != Type::List, "a list is put in a list without a box")?;
                self.boxed(element)
            }
        }
    }

    /// Gives the storage of the field.
    fn field(&self, instance: Operand, field: FieldRef) -> Checked<Storage> {
        self.reads(instance, Object)?;
        let class = entry(&self.verifier.program.classes, field.class.0, "class")?;
        Ok(entry(&class.fields, field.index, "field")?.ty.storage())
    }

    /// Gives the storage of the element.
    fn element(&self, element: &ElementRef) -> Checked<Storage> {
        self.reads(element.array, Object)?;
        self.dimensions(element.ty, &element.indices)
    }

    /// Checks one integer for each dimension, and gives the storage of the elements.
    fn dimensions(&self, ty: FixedArrayId, integers: &[Operand]) -> Checked<Storage> {
        let array = entry(&self.verifier.program.fixed_arrays, ty.0, "array type")?;
        self.reads_all(integers, std::iter::repeat_n(Integer, array.rank as usize))?;
        Ok(array.element.storage())
    }

    fn fetches(&self, to: Place, storage: Storage, access: Access) -> Checked {
        let allowed = access == Access::Copy || matches!(storage, String | List);
        require(allowed, "only a string or a list can be taken")?;
        self.writes(to, storage)
    }
}
