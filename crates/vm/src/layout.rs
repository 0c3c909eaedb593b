//! Where registers, globals and fields lie in memory. None of this shows in a snapshot.

use std::sync::OnceLock;

use lslvm_bytecode::{ClassId, FieldRef, Function, FunctionId, Member, Program, Storage};

pub(crate) const WORD: u32 = 8;

/// A frame starts with the op that called it.
pub(crate) const FRAME_HEADER: u32 = WORD;

/// So that the limit on the stack's size also limits its depth.
const MIN_FRAME_SIZE: u32 = 64;

/// An instance or a fixed array starts with the collector's word.
pub(crate) const OBJECT_HEADER: u32 = WORD;

pub(crate) const fn size_of_storage(storage: Storage) -> u32 {
    storage.words() as u32 * WORD
}

/// Values laid one after another. All offsets and sizes are in bytes.
#[derive(Debug, Default)]
pub(crate) struct Record {
    pub(crate) slots: Vec<(u32, Storage)>,
    /// The offsets of the slots that hold a `Value`.
    pub(crate) references: Vec<u32>,
    pub(crate) size: u32,
}

impl Record {
    pub(crate) fn of(start: u32, storages: impl IntoIterator<Item = Storage>) -> Self {
        let mut record = Self { size: start, ..Self::default() };
        for storage in storages {
            record.slots.push((record.size, storage));
            if storage.is_reference() {
                record.references.push(record.size);
            }
            record.size += size_of_storage(storage);
        }
        record
    }

    /// The steps that leaving a frame costs beyond the instruction's own, for filling and clearing it.
    pub(crate) const fn exit_steps(&self) -> u32 {
        self.size / (32 * WORD)
    }

    /// The parameters come first and in order, so a caller needs only the signature to place them.
    pub(crate) fn frame(function: &Function) -> Self {
        let mut record = Self::of(FRAME_HEADER, function.registers.iter().copied());
        record.size = record.size.max(MIN_FRAME_SIZE);
        record
    }
}

#[derive(Debug)]
pub(crate) struct ClassLayout {
    pub(crate) id: ClassId,
    /// Classes are numbered so that those derived from this one have the next `descendants`
    /// numbers. One comparison then tells whether a value is an instance of it.
    pub(crate) number: u32,
    pub(crate) descendants: u32,
    /// The virtual methods, by slot.
    pub(crate) methods: Box<[Option<FunctionId>]>,
    own_fields: Record,
    all_fields: OnceLock<Record>,
}

impl ClassLayout {
    pub(crate) const fn size(&self) -> u32 {
        self.own_fields.size
    }

    /// Inherited fields first. Made on first use, since a deep hierarchy would multiply them.
    #[inline]
    pub(crate) fn fields(&self, program: &Program) -> &Record {
        self.all_fields.get_or_init(|| {
            let storages = fields_of(program, self.id).map(|field| field.ty.storage());
            Record::of(OBJECT_HEADER, storages)
        })
    }
}

/// A class after all its bases, the furthest first.
pub(crate) fn lineage(program: &Program, class: ClassId) -> impl Iterator<Item = ClassId> {
    let ancestry = std::iter::successors(Some(class), |id| program.classes[id.index()].base);
    Vec::from_iter(ancestry).into_iter().rev()
}

/// Every instance field of a class, inherited ones first.
pub(crate) fn fields_of(program: &Program, class: ClassId) -> impl Iterator<Item = &Member> {
    lineage(program, class).flat_map(|id| &program.classes[id.index()].fields)
}

#[derive(Debug)]
pub(crate) struct Classes {
    /// In order of number.
    layouts: Vec<ClassLayout>,
    numbers: Vec<u32>,
}

impl Classes {
    pub(crate) fn of(program: &Program) -> Self {
        let classes = &program.classes;
        let mut descendants = vec![0; classes.len()];
        for (index, class) in classes.iter().enumerate().rev() {
            if let Some(base) = class.base {
                descendants[base.index()] += descendants[index] + 1;
            }
        }
        let mut layouts = Vec::<ClassLayout>::with_capacity(classes.len());
        let mut next_number_below = Vec::with_capacity(classes.len());
        let mut next_root = 0;
        for (index, class) in classes.iter().enumerate() {
            let next =
                class.base.map_or(&mut next_root, |base| &mut next_number_below[base.index()]);
            let number = *next;
            *next += descendants[index] + 1;
            next_number_below.push(number + 1);
            let start = class.base.map_or(OBJECT_HEADER, |base| layouts[base.index()].size());
            layouts.push(ClassLayout {
                id: ClassId::new(index),
                number,
                descendants: descendants[index],
                methods: class.methods.iter().map(|method| method.function).collect(),
                own_fields: Record::of(start, class.fields.iter().map(|field| field.ty.storage())),
                all_fields: OnceLock::new(),
            });
        }
        let numbers = layouts.iter().map(|layout| layout.number).collect();
        layouts.sort_by_key(|layout| layout.number);
        Self { layouts, numbers }
    }

    #[inline]
    pub(crate) fn numbered(&self, number: u32) -> &ClassLayout {
        &self.layouts[number as usize]
    }

    #[inline]
    pub(crate) fn by_number(&self) -> &[ClassLayout] {
        &self.layouts
    }

    pub(crate) fn get(&self, class: ClassId) -> &ClassLayout {
        self.numbered(self.numbers[class.index()])
    }

    pub(crate) fn field(&self, field: FieldRef) -> (u32, Storage) {
        self.get(field.class).own_fields.slots[field.index as usize]
    }
}
