//! Instructions as text: `result = Name operands`.

use super::commas;
use super::operand::{Scope, boxed_as};
use crate::{
    Access, Axis, Boxed, Callee, Case, Comparison, ElementRef, FieldRef, Instruction, ListPart,
    Operand, ValueType,
};

impl Scope<'_> {
    pub(super) fn instruction(&self, instruction: &Instruction) -> String {
        match instruction.destination() {
            Some(to) => format!("{} = {}", self.place(to), self.operation(instruction)),
            None => self.operation(instruction),
        }
    }

    fn operation(&self, instruction: &Instruction) -> String {
        use Instruction as I;
        let one = |operand: &Operand| self.operand(*operand);
        let name = |ty| self.program.type_name(ty);
        match instruction {
            I::Move { from, .. } => one(from),
            I::Unary { op, operand, .. } => format!("{op:?} {}", one(operand)),
            I::Binary { op, left, right, .. } => format!("{op:?} {}, {}", one(left), one(right)),
            I::Compare { op, left, right, .. } => {
                format!("Compare {} {} {}", one(left), symbol(*op), one(right))
            }
            I::Jump { target } => format!("Jump {}", target.0),
            I::Branch { op, left, right, when, target } => {
                let (target, word) = (target.0, if *when { "if" } else { "unless" });
                format!("Branch {target} {word} {} {} {}", one(left), symbol(*op), one(right))
            }
            I::Switch { value, cases, default } => {
                let cases = cases.iter().map(|case| self.case(case));
                let cases = commas(cases.chain([format!("default: {}", default.0)]));
                format!("Switch {} {{{cases}}}", one(value))
            }
            I::Call { callee, arguments, .. } => {
                format!("Call {} ({})", self.callee(*callee), self.operands(arguments))
            }
            I::Return { value } => format!("Return {}", self.operands(value.as_slice())),
            I::Throw { value } => format!("Throw {}", self.boxed(*value)),
            I::Rethrow { exception } => format!("Rethrow {}", one(exception)),
            I::ChangeState { state } => {
                format!("ChangeState {}", self.program.states[state.index()].name)
            }
            I::Compose { components, .. } => format!("Compose <{}>", self.operands(components)),
            I::GetComponent { from, axis, .. } => {
                format!("GetComponent {}.{}", one(from), letter(*axis))
            }
            I::SetComponent { axis, value, .. } => {
                format!("SetComponent .{} = {}", letter(*axis), one(value))
            }
            I::Concat { parts, .. } => format!("Concat {}", self.operands(parts)),
            I::BuildList { parts, .. } => {
                format!("BuildList [{}]", commas(parts.iter().map(|part| self.list_part(*part))))
            }
            I::Box { value, .. } => format!("Box {}", self.boxed(*value)),
            I::Cast { ty, value, .. } => format!("Cast ({}){}", name(*ty), one(value)),
            I::Is { ty, value, .. } => format!("Is {}, {}", one(value), name(*ty)),
            I::NewArray { .. } => "NewArray".to_owned(),
            I::ArrayGet { array, key, .. } => {
                format!("ArrayGet {}[{}]", one(array), self.boxed(*key))
            }
            I::ArraySet { array, key, value } => {
                format!("ArraySet {}[{}] = {}", one(array), self.boxed(*key), self.boxed(*value))
            }
            I::ArrayClear { array } => format!("ArrayClear {}", one(array)),
            I::NewInstance { class, .. } => {
                format!("NewInstance {}", name(ValueType::Class(*class)))
            }
            I::GetField { instance, field, access, .. } => {
                format!("{}Field {}", verb(*access), self.field(*instance, *field))
            }
            I::SetField { instance, field, value } => {
                format!("SetField {} = {}", self.field(*instance, *field), one(value))
            }
            I::NewDelegate { ty, callee, receiver, .. } => {
                let (ty, callee) = (name(ValueType::Delegate(*ty)), self.callee(*callee));
                format!("NewDelegate {ty}, {callee} ({})", self.operands(receiver.as_slice()))
            }
            I::NewFixedArray { ty, lengths, .. } => {
                let ty = name(ValueType::FixedArray(*ty));
                format!("NewFixedArray {ty} ({})", self.operands(lengths))
            }
            I::GetElement { element, access, .. } => {
                format!("{}Element {}", verb(*access), self.element(element))
            }
            I::SetElement { element, value } => {
                format!("SetElement {} = {}", self.element(element), one(value))
            }
            I::ElementIndex { element, .. } => format!("ElementIndex {}", self.element(element)),
        }
    }

    fn case(&self, &Case { low, high, target }: &Case) -> String {
        let [from, to] = [low, high].map(|bound| self.operand(Operand::Constant(bound)));
        if low == high {
            format!("{from}: {}", target.0)
        } else {
            format!("{from}...{to}: {}", target.0)
        }
    }

    fn callee(&self, callee: Callee) -> String {
        let program = self.program;
        match callee {
            Callee::Function(id) => program.functions[id.index()].name.clone(),
            Callee::Virtual(id, slot) => {
                format!("virtual {}#{}", program.classes[id.index()].name, slot.0)
            }
            Callee::Interface(id, slot) => {
                format!("interface {}#{}", program.interfaces[id.index()].name, slot.0)
            }
            Callee::Delegate(id) => format!("delegate {}", program.delegates[id.index()].name),
            Callee::Import(id) => program.imports[id.index()].name.clone(),
        }
    }

    fn boxed(&self, Boxed { ty, value }: Boxed) -> String {
        boxed_as(ty, self.operand(value))
    }

    fn list_part(&self, part: ListPart) -> String {
        match part {
            ListPart::Element(element) => self.boxed(element),
            ListPart::Splice(list) => format!("..{}", self.operand(list)),
        }
    }

    fn field(&self, instance: Operand, FieldRef { class, index }: FieldRef) -> String {
        let field = &self.program.classes[class.index()].fields[index as usize];
        format!("{}.{}", self.operand(instance), field.name)
    }

    fn element(&self, element: &ElementRef) -> String {
        format!("{}[{}]", self.operand(element.array), self.operands(&element.indices))
    }
}

fn symbol(op: Comparison) -> &'static str {
    match op {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

fn letter(axis: Axis) -> String {
    format!("{axis:?}").to_lowercase()
}

fn verb(access: Access) -> &'static str {
    match access {
        Access::Copy => "Get",
        Access::Take => "Take",
    }
}
