//! Reading and writing variables, fields, elements, entries, components and properties.

use lslvm_builtins as builtins;
use lslvm_bytecode::{Access, Boxed, FieldRef, GlobalId, Instruction, Operand, Place, Storage};
use lslvm_frontend::tree::{self, Expr, PlaceKind};

use super::conversion::unboxed;
use super::expression::{axis, element_ref};
use super::operand::Held;
use super::{Emitter, place_of};
use crate::types::{boxed_type, storage};

/// A place whose operands are evaluated, so that it can be both read and written.
pub(super) struct Site<'p> {
    pub(super) place: &'p tree::Place,
    operands: Vec<Held>,
}

impl Site<'_> {
    /// The site of the vector or rotation that this one is a component of.
    fn of_whole<'w>(&self, whole: &'w tree::Place) -> Site<'w> {
        Site { place: whole, operands: self.operands.clone() }
    }
}

/// The place as instructions name it, if they can.
pub(super) fn as_variable(place: &tree::Place) -> Option<Place> {
    match place.kind {
        PlaceKind::Local(local) => Some(place_of(local)),
        PlaceKind::Global(global) => Some(Place::Global(GlobalId(global.0))),
        _ => None,
    }
}

impl Emitter<'_, '_> {
    pub(super) fn site<'p>(&mut self, place: &'p tree::Place) -> Site<'p> {
        let operands = match &place.kind {
            PlaceKind::Local(_) | PlaceKind::Global(_) => Vec::new(),
            PlaceKind::Field { instance, .. } => self.hold_values([instance]),
            PlaceKind::Element { array, indices } => {
                self.hold_values([array].into_iter().chain(indices))
            }
            PlaceKind::Entry { array, key } => self.hold_values([array, unboxed(key)]),
            PlaceKind::Component(whole, _) => self.site(whole).operands,
            PlaceKind::Property { arguments, .. } => self.hold_values(arguments),
        };
        Site { place, operands }
    }

    /// `access` matters for fields and elements only.
    pub(super) fn load(&mut self, site: &Site<'_>, access: Access) -> Operand {
        let operands = self.recall_all(&site.operands);
        let storage = storage(site.place.ty);
        match &site.place.kind {
            PlaceKind::Local(local) => place_of(*local).into(),
            PlaceKind::Global(global) => Operand::Global(GlobalId(global.0)),
            PlaceKind::Field { class, slot, .. } => {
                let (instance, field) = (operands[0], self.field(*class, *slot));
                self.compute(storage, |to| Instruction::GetField { to, instance, field, access })
            }
            PlaceKind::Element { array, .. } => {
                let element = element_ref(array.ty, &operands);
                self.compute(storage, |to| Instruction::GetElement { to, element, access })
            }
            PlaceKind::Entry { key, .. } => {
                let (array, key) = (operands[0], boxed_key(key, operands[1]));
                self.compute(Storage::Object, |to| Instruction::ArrayGet { to, array, key })
            }
            PlaceKind::Component(whole, component) => {
                let whole = self.load(&site.of_whole(whole), Access::Copy);
                self.component(whole, *component)
            }
            PlaceKind::Property { getter, .. } => {
                let result = self.temporary(storage);
                let getter = getter.expect("a property that is read has a getter");
                self.call(getter, operands, Some(result));
                result.into()
            }
        }
    }

    /// If `value` is a temporary and the site a variable, nothing may read `value` afterwards.
    pub(super) fn store(&mut self, site: &Site<'_>, value: Operand) {
        self.store_boxed(site, Boxed { ty: builtins::Type::Object, value });
    }

    /// Only an entry of an associative array has a use for the type.
    pub(super) fn store_boxed(&mut self, site: &Site<'_>, boxed: Boxed) {
        let mut operands = self.recall_all(&site.operands);
        let value = boxed.value;
        match &site.place.kind {
            PlaceKind::Local(local) => self.move_to(place_of(*local), value),
            PlaceKind::Global(global) => self.move_to(Place::Global(GlobalId(global.0)), value),
            PlaceKind::Field { class, slot, .. } => {
                let field = self.field(*class, *slot);
                self.emit(Instruction::SetField { instance: operands[0], field, value });
            }
            PlaceKind::Element { array, .. } => {
                self.emit(Instruction::SetElement {
                    element: element_ref(array.ty, &operands),
                    value,
                });
            }
            PlaceKind::Entry { key, .. } => {
                let (array, key) = (operands[0], boxed_key(key, operands[1]));
                self.emit(Instruction::ArraySet { array, key, value: boxed });
            }
            PlaceKind::Component(whole, component) => {
                self.store_component(&site.of_whole(whole), *component, value);
            }
            PlaceKind::Property { setter, .. } => {
                operands.push(value);
                self.call(setter.expect("a property that is written has a setter"), operands, None);
            }
        }
    }

    fn store_component(&mut self, whole: &Site<'_>, component: tree::Component, value: Operand) {
        let axis = axis(component);
        if let Some(of) = as_variable(whole.place) {
            return self.emit(Instruction::SetComponent { of, axis, value });
        }
        let value = self.hold(value);
        let old = self.load(whole, Access::Copy);
        let of = self.temporary(self.storage(old));
        self.move_to(of, old);
        let value = self.recall(value);
        self.emit(Instruction::SetComponent { of, axis, value });
        self.store(whole, of.into());
    }

    fn field(&self, class: tree::ClassId, slot: tree::FieldSlot) -> FieldRef {
        FieldRef { class: self.unit.types.class_id(class), index: slot.0 }
    }
}

fn boxed_key(key: &Expr, value: Operand) -> Boxed {
    Boxed { ty: boxed_type(unboxed(key).ty), value }
}
