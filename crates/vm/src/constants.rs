//! A program's constants, in the form that scripts read without counting.
#![allow(unsafe_code)]

use lslvm_bytecode::{Constant, ConstantId, Program, Storage};

use crate::layout::{Record, WORD};
use crate::meter::Meter;
use crate::slot::Held;
use crate::trap::Attempt;
use crate::value::{List, Text, Value};

pub(crate) struct Constants {
    /// A slot for each constant, and then an empty string and an empty list.
    pub(crate) layout: Record,
    words: Vec<u64>,
    /// Each constant as an `object`, borrowed from `owners`.
    objects: Vec<Value>,
    _owners: Vec<Value>,
}

impl Constants {
    pub(crate) fn of(program: &Program) -> Self {
        let storages = program.constants.iter().map(Constant::storage);
        let layout = Record::of(0, storages.chain([Storage::String, Storage::List]));
        let mut words = vec![0; (layout.size / WORD) as usize];
        let (mut objects, mut owners) = (Vec::new(), Vec::new());
        let meter = &mut Meter::new(program.dialect, usize::MAX);
        for (index, (offset, storage)) in layout.slots.iter().enumerate() {
            let mut held = Held::default_of(*storage);
            if let Some(constant) = program.constants.get(index) {
                let owner = build(meter, constant, &objects).expect("the allowance is endless");
                // SAFETY: `owners` is never changed, and every script holds on to its executable.
                let object = unsafe { owner.borrow_as_constant(ConstantId::new(index)) };
                held = Held::unboxed(object.clone(), *storage).unwrap_or(held);
                objects.push(object);
                owners.push(owner);
            }
            // SAFETY: the layout has room for it. It is not counted, so it need never be dropped.
            unsafe { held.initialize(words.as_mut_ptr().cast::<u8>().add(*offset as usize)) };
        }
        Self { layout, words, objects, _owners: owners }
    }

    /// Nothing may be written there.
    pub(crate) const fn base(&self) -> *mut u8 {
        self.words.as_ptr().cast_mut().cast()
    }

    pub(crate) fn offset_of_empty(&self, storage: Storage) -> u32 {
        self.layout.slots[self.objects.len() + usize::from(storage == Storage::List)].0
    }

    pub(crate) fn object(&self, id: ConstantId) -> Option<&Value> {
        self.objects.get(id.index())
    }

    pub(crate) fn get(&self, id: ConstantId) -> Held {
        let (offset, storage) = self.layout.slots[id.index()];
        // SAFETY: the layout describes the words.
        unsafe { Held::read(self.base().add(offset as usize), storage) }
    }
}

fn build(meter: &mut Meter, constant: &Constant, earlier: &[Value]) -> Attempt<Value> {
    Ok(match constant {
        Constant::Integer(value) => Value::integer(*value),
        Constant::Float(value) => Value::float(*value),
        Constant::Vector([x, y, z]) => Value::vector(meter, crate::Vector::new(*x, *y, *z))?,
        Constant::Rotation([x, y, z, s]) => {
            Value::rotation(meter, crate::Rotation::new(*x, *y, *z, *s))?
        }
        Constant::String(text) => Text::new(meter, text)?.into(),
        Constant::List(elements) => {
            let element = |(ty, id): &(_, ConstantId)| {
                let object = earlier[id.index()].clone();
                object.as_integer().map_or(Held::Value(object), Held::Integer).boxed(meter, *ty)
            };
            let items = elements.iter().map(element).collect::<Attempt<_>>()?;
            List::new(meter, items)?.into()
        }
        Constant::Undef => Value::UNDEF,
    })
}
