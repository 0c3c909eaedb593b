//! Copies all that the kept globals reach into the new script, with its sharing and its cycles.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;
use lslvm_bytecode::{
    ClassId, DelegateId, FieldRef, FixedArrayId, FunctionId, GlobalId, Program, Storage, ValueType,
};

use super::initialisers::Novelties;
use super::{CannotUpgrade, Matching, Upgrade};
use crate::heap::{Array, Delegate, Exception, Object, Reason};
use crate::layout::{fields_of, lineage};
use crate::meter::Meter;
use crate::script::{MAX_MEMORY, Script};
use crate::slot::{Held, Stored};
use crate::trap::Attempt;
use crate::value::{List, Text, Value, View};

/// The new class, and for each of its fields the position of the old one that it keeps.
type Successor = (ClassId, Vec<Option<usize>>);

pub(super) struct Transplant<'a> {
    old: &'a Script,
    new: &'a mut Script,
    report: &'a mut Upgrade,
    meter: Meter,
    /// By the address of the original.
    copies: HashMap<u64, Value>,
    /// Objects that have been made and not filled yet, each with its original.
    empty: Vec<(&'a Value, Value)>,
    /// By the old class, for those that have instances.
    classes: BTreeMap<ClassId, Option<Successor>>,
    delegates: HashMap<(DelegateId, FunctionId), Option<(DelegateId, FunctionId)>>,
    fixed_arrays: HashMap<FixedArrayId, Option<FixedArrayId>>,
    losses: BTreeSet<String>,
    novelties: Novelties,
}

impl<'a> Transplant<'a> {
    pub(super) fn new(old: &'a Script, new: &'a mut Script, report: &'a mut Upgrade) -> Self {
        Self {
            meter: Meter::new(old.executable.program().dialect, MAX_MEMORY + MAX_MEMORY / 2),
            old,
            new,
            report,
            copies: HashMap::new(),
            empty: Vec::new(),
            classes: BTreeMap::new(),
            delegates: HashMap::new(),
            fixed_arrays: HashMap::new(),
            losses: BTreeSet::new(),
            novelties: Novelties::default(),
        }
    }

    /// Gives what still needs its first value.
    pub(super) fn run(mut self) -> Result<Novelties, CannotUpgrade> {
        self.globals().map_err(|_| CannotUpgrade::Memory)?;
        while let Some((original, copy)) = self.empty.pop() {
            self.fill(original, &copy).map_err(|_| CannotUpgrade::Memory)?;
        }
        self.report.dropped.extend(self.losses);
        Ok(self.novelties)
    }

    fn globals(&mut self) -> Attempt<()> {
        let executable = self.new.executable.clone();
        let (old, new) = (self.old.executable.program(), executable.program());
        let members = [old, new].map(|program| program.globals.iter().collect::<Vec<_>>());
        let Matching { sources, lost } = Matching::of((old, &members[0]), (new, &members[1]));
        let lost = lost.into_iter().map(|(name, why)| format!("the global `{name}`, {why}"));
        self.report.dropped.extend(lost);
        for (global, source) in new.globals.iter().zip(&sources) {
            self.report.list(global.name.clone(), source.is_some());
        }
        for (at, (global, source)) in new.globals.iter().zip(sources).enumerate() {
            let Some(source) = source else {
                self.novelties.globals.push(GlobalId::new(at));
                continue;
            };
            let original = self.old.globals.slots(&self.old.executable).stored(source);
            let held = self.held(original, global.ty)?;
            self.new.globals.slots(&executable).set(at, held);
        }
        Ok(())
    }

    fn held(&mut self, original: Stored<'a>, ty: ValueType) -> Attempt<Held> {
        let mut value = match original {
            Stored::Integer(value) => return Ok(Held::Integer(value)),
            Stored::Float(value) => return Ok(Held::Float(value)),
            Stored::Vector(value) => return Ok(Held::Vector(value)),
            Stored::Rotation(value) => return Ok(Held::Rotation(value)),
            Stored::Value(value) => self.value(value)?,
        };
        let describer = self.new.describer();
        if ty.storage() == Storage::Object && value.is_reference() && !describer.is(&value, ty) {
            let (found, wanted) =
                (describer.type_name(&value), describer.executable.program().type_name(ty));
            self.losses.insert(format!("each {found} that is held as a {wanted}, and is none now"));
            value = Value::UNDEF;
        }
        Ok(Held::Value(value))
    }

    /// Lists nest only twice, and objects are filled later, so this recursion is shallow.
    fn value(&mut self, original: &'a Value) -> Attempt<Value> {
        let is_shared = original.is_counted() || original.is_reference();
        let address = (is_shared || original.constant().is_some()).then(|| original.bits().1);
        let copy = match address.and_then(|address| self.copies.get(&address)) {
            Some(copy) => copy.clone(),
            None => self.first_copy(original)?,
        };
        self.copies.extend(address.map(|address| (address, copy.clone())));
        // A key and a string may share their text.
        let is_key = matches!(original.view(), View::Key(_));
        Ok(if is_key { Value::key(Text::from_value(copy)) } else { copy })
    }

    fn first_copy(&mut self, original: &'a Value) -> Attempt<Value> {
        Ok(match original.view() {
            View::String(text) | View::Key(text) => Text::new(&mut self.meter, text)?.into(),
            View::Vector(value) => Value::vector(&mut self.meter, value)?,
            View::Rotation(value) => Value::rotation(&mut self.meter, value)?,
            View::List(items) => {
                let items = items.iter().map(|item| self.value(item)).collect::<Attempt<_>>()?;
                List::new(&mut self.meter, items)?.into()
            }
            View::Integer(_) | View::Float(_) | View::Char(_) | View::Undef => original.clone(),
            View::Reference => {
                let Some(copy) = self.empty_object(original)? else { return Ok(Value::UNDEF) };
                self.new.heap.hash_codes_given = self.old.heap.hash_codes_given;
                self.new.heap.set_hash_code(&copy, self.old.heap.given_hash_code(original));
                self.empty.push((original, copy.clone()));
                copy
            }
        })
    }

    /// `None` if the new program has no such type.
    fn empty_object(&mut self, original: &'a Value) -> Attempt<Option<Value>> {
        let executable = self.new.executable.clone();
        let (old, new) = (self.old.executable.program(), executable.program());
        let mut what = String::new();
        let copy = match self.old.heap.object(&self.old.executable, original) {
            Some(Object::Instance(class, _)) => self.class(class.id).map(|class| {
                self.new.heap.new_instance(
                    &mut self.meter,
                    &executable,
                    executable.classes.get(class),
                )
            }),
            Some(Object::FixedArray(array)) => {
                let storage = array.storage();
                let id = self.fixed_arrays.entry(array.id).or_insert_with(|| {
                    let mut types = new.fixed_arrays.iter();
                    let at = types.position(|it| {
                        (&it.name, it.rank, it.element.storage())
                            == (&array.ty.name, array.ty.rank, storage)
                    });
                    at.map(FixedArrayId::new)
                });
                let lengths: Vec<_> = array.dimensions().iter().map(|n| *n as u32).collect();
                id.map(|id| {
                    self.new.heap.new_fixed_array(&mut self.meter, &executable, id, &lengths)
                })
            }
            Some(Object::Array(_)) => Some(self.new.heap.add(&mut self.meter, Array::default())),
            Some(Object::Delegate(&Delegate { ty, function, ref receiver })) => {
                what = format!(" for `{}`", old.functions[function.index()].name);
                // The interpreter counts on a method's delegate having a receiver.
                let keeps_receiver = match self.old.heap.object(&self.old.executable, receiver) {
                    Some(Object::Instance(class, _)) => self.class(class.id).is_some(),
                    _ => receiver.is_undef(),
                };
                let found = self.delegates.entry((ty, function));
                let found = found.or_insert_with(|| same_delegate(old, new, ty, function));
                found.filter(|_| keeps_receiver).map(|(ty, function)| {
                    let delegate = Delegate { ty, function, receiver: Value::UNDEF };
                    self.new.heap.add(&mut self.meter, delegate)
                })
            }
            // Its trace names places in code that is gone.
            Some(Object::Exception(&Exception { reason, .. })) => {
                let (value, trace) = (Value::UNDEF, Vec::new());
                let exception = Exception { reason, value, trace, catcher: None };
                matches!(reason, Reason::Error(_))
                    .then(|| self.new.heap.add(&mut self.meter, exception))
            }
            None => None,
        };
        if copy.is_none() {
            let name = self.old.describer().type_name(original);
            self.losses.insert(format!("each {name}{what}, which the new source does not have"));
        }
        copy.transpose()
    }

    /// Matches a class and its fields when its first instance is met.
    fn class(&mut self, id: ClassId) -> Option<ClassId> {
        let (old, new) = (self.old.executable.program(), self.new.executable.program());
        let name = &old.classes[id.index()].name;
        let matched = self.classes.entry(id).or_insert_with(|| {
            let class = ClassId::new(new.classes.iter().position(|it| it.name == *name)?);
            let before: Vec<_> = fields_of(old, id).collect();
            let after: Vec<_> = fields_of(new, class).collect();
            let Matching { sources, lost } = Matching::of((old, &before), (new, &after));
            let lost = lost.into_iter().map(|(it, why)| format!("the field `{name}.{it}`, {why}"));
            self.losses.extend(lost);
            let mut added = Vec::new();
            for ((field, source), place) in after.iter().zip(&sources).zip(places_of(new, class)) {
                self.report.list(format!("{name}.{}", field.name), source.is_some());
                added.extend(source.is_none().then_some(place));
            }
            if !added.is_empty() {
                self.novelties.fields.insert(class, added);
            }
            Some((class, sources))
        });
        matched.as_ref().map(|(class, _)| *class)
    }

    fn fill(&mut self, original: &'a Value, copy: &Value) -> Attempt<()> {
        let executable = self.new.executable.clone();
        match self.old.heap.object(&self.old.executable, original) {
            Some(Object::Instance(class, slots)) => {
                let Some((class, sources)) = self.classes[&class.id].clone() else { return Ok(()) };
                let fields = fields_of(executable.program(), class).zip(sources).enumerate();
                for (at, (field, source)) in fields {
                    let Some(source) = source else { continue };
                    let held = self.held(slots.stored(source), field.ty)?;
                    if let Some(Object::Instance(_, to)) = self.new.heap.object(&executable, copy) {
                        to.set(at, held);
                    }
                }
                if self.novelties.fields.contains_key(&class) {
                    self.novelties.instances.push((class, copy.clone()));
                }
            }
            Some(Object::FixedArray(array)) => {
                let Some(to) = self.new.heap.fixed_array(&executable, copy) else { return Ok(()) };
                for at in 0..array.len() {
                    to.set(at, self.held(array.stored(at), to.ty.element)?);
                }
            }
            Some(Object::Array(array)) => {
                for (key, value) in array.iter_in_order() {
                    let (key, value) = (self.value(key)?, self.value(value)?);
                    if let Some(to) = self.new.heap.get_mut::<Array>(copy) {
                        to.set(&mut self.meter, &key, value)?;
                    }
                }
            }
            Some(Object::Delegate(Delegate { receiver, .. })) => {
                let receiver = self.value(receiver)?;
                self.new.heap.get_mut::<Delegate>(copy).into_iter().for_each(|to| {
                    to.receiver = receiver.clone();
                });
            }
            Some(Object::Exception(Exception { value, .. })) => {
                let value = self.value(value)?;
                self.new.heap.get_mut::<Exception>(copy).into_iter().for_each(|to| {
                    to.value = value.clone();
                });
            }
            None => {}
        }
        Ok(())
    }
}

/// In the order of [`fields_of`].
fn places_of(program: &Program, class: ClassId) -> impl Iterator<Item = FieldRef> {
    lineage(program, class).flat_map(|class| {
        let count = program.classes[class.index()].fields.len() as u32;
        (0..count).map(move |index| FieldRef { class, index })
    })
}

fn same_delegate(
    old: &Program,
    new: &Program,
    ty: DelegateId,
    function: FunctionId,
) -> Option<(DelegateId, FunctionId)> {
    let (ty, function) = (&old.delegates[ty.index()], &old.functions[function.index()]);
    let mut functions = new.functions.iter();
    Some((
        DelegateId::new(new.delegates.iter().position(|it| it == ty)?),
        FunctionId::new(
            functions
                .position(|it| it.name == function.name && it.signature == function.signature)?,
        ),
    ))
}
