//! The rules for everything but the functions' bodies.

use lslvm_builtins::{Event, Type};

use super::shapes::Shape;
use super::{
    Checked, Fault, MAX_ENTRIES, MAX_INHERITANCE_DEPTH, MAX_WORDS, Verifier, VerifyError, at_most,
    entry, require, same_count, same_storage, within,
};
use crate::{Class, Constant, FixedArrayType, FunctionId, Member, State, Storage};

/// What a class adds up to, with its bases.
#[derive(Clone, Copy, Default)]
struct Lineage {
    bases: usize,
    words: usize,
}

impl Verifier<'_> {
    pub(super) fn tables(&self) -> Result<(), VerifyError> {
        let program = self.program;
        within("the program", self.sizes())?;
        within("the globals", self.members(&program.globals, 0))?;
        within("the initialiser", self.entry_point(program.initializer, &[]))?;
        for (index, constant) in program.constants.iter().enumerate() {
            let earlier = &program.constants[..index];
            within(format_args!("constant {index}"), Self::constant(constant, earlier))?;
        }
        for array in &program.fixed_arrays {
            within(format_args!("type {:?}", array.name), self.fixed_array(array))?;
        }
        for (interface, methods) in program.interfaces.iter().zip(&self.shapes.interface_methods) {
            within(format_args!("interface {:?}", interface.name), take_receivers(methods))?;
        }
        let mut lineages = Vec::with_capacity(program.classes.len());
        for class in &program.classes {
            let lineage = self.class(class, &lineages);
            lineages.push(within(format_args!("class {:?}", class.name), lineage)?);
        }
        for state in &program.states {
            within(format_args!("state {:?}", state.name), self.state(state))?;
        }
        Ok(())
    }

    fn sizes(&self) -> Checked {
        let program = self.program;
        let types = program.classes.len()
            + program.interfaces.len()
            + program.delegates.len()
            + program.fixed_arrays.len();
        let mut code = 0;
        for instruction in program.functions.iter().flat_map(|function| &function.code) {
            code += 1;
            instruction.for_each_operand(|_| code += 1);
            instruction.for_each_target(|_| code += 1);
        }
        for (count, of) in [
            (code, "instructions and operands"),
            (types, "types"),
            (program.sources.len(), "sources"),
            (program.constants.len(), "constants"),
            (program.imports.len(), "imports"),
            (program.functions.len(), "functions"),
            (program.states.len(), "states"),
        ] {
            at_most(MAX_ENTRIES, count, of)?;
        }
        let starts_in_default = program.states.first().is_some_and(|it| it.name == "default");
        require(starts_in_default, "the first state is not `default`")
    }

    /// Gives the words that `members` take up after `inherited` others.
    fn members(&self, members: &[Member], inherited: usize) -> Checked<usize> {
        members.iter().try_fold(inherited, |before, member| {
            let words = before + self.value_type(member.ty)?.words();
            at_most(MAX_WORDS, words, "words of variables").map(|()| words)
        })
    }

    fn constant(constant: &Constant, earlier: &[Constant]) -> Checked {
        let Constant::List(elements) = constant else { return Ok(()) };
        elements.iter().try_for_each(|&(ty, id)| {
            let element = entry(earlier, id.0, "earlier constant")?;
            let is_plain = !matches!(element, Constant::List(_) | Constant::Undef);
            require(is_plain, "an element is a list or `undef`")?;
            same_storage(Storage::of(ty), element.storage())
        })
    }

    fn fixed_array(&self, array: &FixedArrayType) -> Checked {
        self.value_type(array.element)?;
        require(array.rank > 0, "there are no dimensions")?;
        at_most(FixedArrayType::MAX_RANK as usize, array.rank as usize, "dimensions")
    }

    /// `earlier` has an entry for each class before this one.
    fn class(&self, class: &Class, earlier: &[Lineage]) -> Checked<Lineage> {
        let methods = &self.shapes.class_methods[earlier.len()];
        take_receivers(methods)?;
        for (method, shape) in class.methods.iter().zip(methods) {
            self.fills_slot(method.function, *shape)?;
        }

        let interfaces = |class: &Class| class.implements.iter().map(|it| it.interface).collect();
        let implemented: Vec<_> = interfaces(class);
        require(implemented.is_sorted_by(|a, b| a < b), "the interfaces are out of order")?;
        for implementation in &class.implements {
            let id = implementation.interface;
            let slots = entry(&self.shapes.interface_methods, id.0, "interface")?;
            same_count(slots.len(), implementation.functions.len(), "interface methods")?;
            for (function, shape) in implementation.functions.iter().zip(slots) {
                self.fills_slot(*function, *shape)?;
            }
        }

        let mut lineage = Lineage::default();
        if let Some(base) = class.base {
            lineage = *entry(earlier, base.0, "earlier class")?;
            lineage.bases += 1;
            at_most(MAX_INHERITANCE_DEPTH, lineage.bases, "base classes")?;
            let keeps_slots = methods.starts_with(&self.shapes.class_methods[base.index()]);
            require(keeps_slots, "the methods do not start with those of the base class")?;
            let inherited: Vec<_> = interfaces(&self.program.classes[base.index()]);
            let keeps_all = inherited.iter().all(|id| implemented.binary_search(id).is_ok());
            require(keeps_all, "an interface of the base class is missing")?;
        }
        lineage.words = self.members(&class.fields, lineage.words)?;
        Ok(lineage)
    }

    fn fills_slot(&self, function: Option<FunctionId>, slot: Shape) -> Checked {
        let Some(function) = function else { return Ok(()) };
        let shape = entry(&self.shapes.functions, function.0, "function")?;
        require(*shape == slot, "a method's function has another signature than its slot")
    }

    fn state(&self, state: &State) -> Checked {
        require(state.handlers.is_sorted_by(|a, b| a.0 < b.0), "the handlers are out of order")?;
        state.handlers.iter().try_for_each(|&(code, function)| {
            let missing = Fault::Missing { kind: "event", index: code.0.into() };
            self.entry_point(function, Event::with_code(code).ok_or(missing)?.parameter_types())
        })
    }

    /// A function that the VM itself calls, with arguments of these types.
    fn entry_point(&self, function: FunctionId, arguments: &[Type]) -> Checked {
        let signature = &entry(&self.program.functions, function.0, "function")?.signature;
        same_count(arguments.len(), signature.parameters.len(), "parameters")?;
        for (argument, parameter) in arguments.iter().zip(&signature.parameters) {
            same_storage(Storage::of(*argument), *parameter)?;
        }
        require(signature.result.is_none(), "a function returns a value that nothing receives")
    }
}

fn take_receivers(methods: &[Shape]) -> Checked {
    require(methods.iter().all(|shape| shape.bound.is_some()), "a method takes no receiver")
}
