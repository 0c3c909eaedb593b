//! The program's constants, each stored once.

use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashMap;
use lslvm_bytecode::{Constant, ConstantId, Function, Operand, Storage, codec};

use crate::rewrite;

#[derive(Default)]
pub(crate) struct Constants {
    values: Vec<Constant>,
    /// By encoding, which unlike `==` tells 0.0 from -0.0 and finds a NaN again.
    ids: HashMap<Vec<u8>, ConstantId>,
    /// By address, so that a long named constant is not hashed at each of its uses.
    shared_strings: HashMap<*const u8, ConstantId>,
}

impl Constants {
    pub(crate) fn add(&mut self, constant: Constant) -> ConstantId {
        *self.ids.entry(codec::encode(&constant)).or_insert_with(|| {
            self.values.push(constant);
            ConstantId::new(self.values.len() - 1)
        })
    }

    /// For a string of the tree, which outlives the compilation.
    pub(crate) fn add_shared(&mut self, text: &Arc<str>) -> ConstantId {
        let address = Arc::as_ptr(text).cast();
        if let Some(id) = self.shared_strings.get(&address) {
            return *id;
        }
        let id = self.add(Constant::String(text.to_string()));
        self.shared_strings.insert(address, id);
        id
    }

    pub(crate) fn add_default(&mut self, storage: Storage) -> ConstantId {
        self.add(match storage {
            Storage::Integer => Constant::Integer(0),
            Storage::Float => Constant::Float(0.0),
            Storage::Vector => Constant::Vector([0.0; 3]),
            Storage::Rotation => Constant::Rotation([0.0, 0.0, 0.0, 1.0]),
            Storage::String => Constant::String(String::new()),
            Storage::List => Constant::List(Vec::new()),
            Storage::Object => Constant::Undef,
        })
    }

    /// The operand's value, if it is a constant.
    pub(crate) fn of(&self, operand: Operand) -> Option<&Constant> {
        match operand {
            Operand::Constant(id) => Some(&self[id]),
            _ => None,
        }
    }

    /// Leaves out those that only folding or dead code needed, and renumbers the rest.
    pub(crate) fn keep_those_used_by(self, functions: &mut [Function]) -> Vec<Constant> {
        let mut survivors =
            Survivors { new_ids: vec![None; self.values.len()], old: self.values, new: Vec::new() };
        for instruction in functions.iter_mut().flat_map(|function| &mut function.code) {
            rewrite::constants(instruction, |id| *id = survivors.keep(*id));
        }
        survivors.new
    }
}

impl Index<ConstantId> for Constants {
    type Output = Constant;

    fn index(&self, id: ConstantId) -> &Constant {
        &self.values[id.index()]
    }
}

struct Survivors {
    old: Vec<Constant>,
    new: Vec<Constant>,
    new_ids: Vec<Option<ConstantId>>,
}

impl Survivors {
    fn keep(&mut self, old: ConstantId) -> ConstantId {
        if let Some(id) = self.new_ids[old.index()] {
            return id;
        }
        let mut constant = std::mem::replace(&mut self.old[old.index()], Constant::Undef);
        if let Constant::List(elements) = &mut constant {
            for (_, element) in elements {
                *element = self.keep(*element);
            }
        }
        self.new.push(constant);
        *self.new_ids[old.index()].insert(ConstantId::new(self.new.len() - 1))
    }
}
