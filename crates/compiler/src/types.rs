//! The tree's types in the bytecode's terms.

use lslvm_builtins as builtins;
use lslvm_bytecode::{
    Class, ClassId, DelegateId, DelegateType, FixedArrayId, FixedArrayType, FunctionId,
    Implementation, Interface, InterfaceId, Member, Method, Signature, Storage, ValueType,
};
use lslvm_frontend::tree::{self, Id, Type};

/// Classes are renumbered so that bases come first. The other types keep their numbers.
pub(crate) struct Types<'t> {
    script: &'t tree::Program,
    class_order: Vec<tree::ClassId>,
    class_ids: Vec<ClassId>,
}

impl<'t> Types<'t> {
    pub(crate) fn new(script: &'t tree::Program) -> Self {
        let mut class_order = Vec::new();
        let mut class_ids = vec![None; script.types.classes.len()];
        for (class, _) in script.types.classes.iter() {
            let lineage = script.types.lineage(class);
            let unplaced: Vec<_> =
                lineage.take_while(|it| class_ids[it.index()].is_none()).collect();
            for class in unplaced.into_iter().rev() {
                class_ids[class.index()] = Some(ClassId::new(class_order.len()));
                class_order.push(class);
            }
        }
        Self { script, class_order, class_ids: class_ids.into_iter().flatten().collect() }
    }

    pub(crate) fn class_id(&self, class: tree::ClassId) -> ClassId {
        self.class_ids[class.index()]
    }

    pub(crate) fn value_type(&self, ty: Type) -> ValueType {
        match ty {
            Type::Class(id) => ValueType::Class(self.class_id(id)),
            Type::Interface(id) => ValueType::Interface(InterfaceId(id.0)),
            Type::Delegate(id) => ValueType::Delegate(DelegateId(id.0)),
            Type::FixedArray(id) => ValueType::FixedArray(FixedArrayId(id.0)),
            _ => ValueType::Builtin(ty.builtin().unwrap_or(builtins::Type::Object)),
        }
    }

    pub(crate) fn member(&self, name: &str, ty: Type) -> Member {
        Member { name: name.to_owned(), ty: self.value_type(ty) }
    }

    pub(crate) fn classes(&self) -> Vec<Class> {
        self.class_order.iter().map(|id| self.class(&self.script.types.classes[*id])).collect()
    }

    fn class(&self, class: &tree::Class) -> Class {
        let method = |id: &tree::FunctionId| Method {
            signature: signature_of(&self.script.functions[*id]),
            function: Some(FunctionId(id.0)),
        };
        let implementation = |it: &tree::Implementation| Implementation {
            interface: InterfaceId(it.interface.0),
            functions: it.methods.values().map(|id| Some(FunctionId(id.0))).collect(),
        };
        Class {
            name: class.name.clone(),
            base: class.base.map(|base| self.class_id(base)),
            fields: class.fields.values().map(|field| self.member(&field.name, field.ty)).collect(),
            methods: class.vtable.values().map(method).collect(),
            implements: class.interfaces.iter().map(implementation).collect(),
        }
    }

    pub(crate) fn interfaces(&self) -> Vec<Interface> {
        let method = |own: &tree::Signature| {
            signature([&Type::Object].into_iter().chain(&own.parameters), own.returns)
        };
        let interface = |it: &tree::Interface| Interface {
            name: it.name.clone(),
            methods: it.methods.values().map(method).collect(),
        };
        self.script.types.interfaces.values().map(interface).collect()
    }

    pub(crate) fn delegates(&self) -> Vec<DelegateType> {
        let delegate = |it: &tree::Delegate| DelegateType {
            name: it.name.clone(),
            signature: signature(&it.signature.parameters, it.signature.returns),
        };
        self.script.types.delegates.values().map(delegate).collect()
    }

    pub(crate) fn fixed_arrays(&self) -> Vec<FixedArrayType> {
        let array = |it: &tree::FixedArray| FixedArrayType {
            name: it.name.clone(),
            element: self.value_type(it.element),
            rank: it.rank as u32,
        };
        self.script.types.fixed_arrays.values().map(array).collect()
    }
}

/// The type that a value is boxed as. A reference already says what it is.
pub(crate) fn boxed_type(ty: Type) -> builtins::Type {
    ty.builtin().filter(|_| !ty.is_reference()).unwrap_or(builtins::Type::Object)
}

pub(crate) fn storage(ty: Type) -> Storage {
    Storage::of(boxed_type(ty))
}

pub(crate) fn result_storage(ty: Type) -> Option<Storage> {
    (ty != Type::Void).then(|| storage(ty))
}

pub(crate) fn fixed_array_id(ty: Type) -> FixedArrayId {
    let Type::FixedArray(id) = ty else { unreachable!("the checker saw a fixed array here") };
    FixedArrayId(id.0)
}

pub(crate) fn delegate_id(ty: Type) -> DelegateId {
    let Type::Delegate(id) = ty else { unreachable!("the checker saw a delegate here") };
    DelegateId(id.0)
}

pub(crate) fn signature_of(function: &tree::Function) -> Signature {
    signature(function.parameters().map(|(_, local)| &local.ty), function.returns)
}

fn signature<'a>(parameters: impl IntoIterator<Item = &'a Type>, returns: Type) -> Signature {
    Signature {
        parameters: parameters.into_iter().copied().map(storage).collect(),
        result: result_storage(returns),
    }
}
