//! A script's values to a host's [`Data`], and back.

use lslvm_builtins::{Dialect, Type};

use crate::describe::Describer;
use crate::geometry::narrow;
use crate::heap::Heap;
use crate::meter::Meter;
use crate::slot::Held;
use crate::trap::Attempt;
use crate::value::{List, Text, Value, View};
use crate::{Data, Executable};

/// Copies values out of a script.
pub(crate) struct Exporter<'a> {
    describer: Describer<'a>,
    meter: Meter,
}

impl<'a> Exporter<'a> {
    /// `limit` bounds the copies, since a list that shares one long string many times is far larger
    /// outside.
    pub(crate) fn new(heap: &'a Heap, executable: &'a Executable, limit: usize) -> Self {
        let meter = Meter::new(executable.program().dialect, limit);
        Self { describer: Describer { heap, executable }, meter }
    }

    pub(crate) const fn steps(&self) -> u64 {
        self.meter.steps
    }

    /// `None` if it passes the limit.
    pub(crate) fn export(&mut self, held: &Held, ty: Type) -> Option<Data> {
        Some(match held {
            Held::Integer(value) => Data::Integer(*value),
            Held::Float(value) => Data::Float(*value),
            Held::Vector(value) => Data::Vector(*value),
            Held::Rotation(value) => Data::Rotation(*value),
            Held::Value(value) => match self.export_value(value)? {
                Data::String(text) if ty == Type::Key => Data::Key(text),
                data => data,
            },
        })
    }

    fn copy(&mut self, text: &str) -> Option<String> {
        self.meter.scan(text.len());
        self.meter.reserve(text.len()).ok().map(|()| text.to_owned())
    }

    fn export_value(&mut self, value: &Value) -> Option<Data> {
        self.meter.reserve(Value::SIZE).and_then(|()| self.meter.work(2)).ok()?;
        Some(match value.view() {
            View::Integer(value) | View::Char(value) => Data::Integer(value),
            View::Float(value) => Data::Float(value),
            View::String(text) => Data::String(self.copy(text)?),
            View::Key(text) => Data::Key(self.copy(text)?),
            View::Vector(value) => Data::Vector(value),
            View::Rotation(value) => Data::Rotation(value),
            View::List(items) => {
                Data::List(items.iter().map(|item| self.export_value(item)).collect::<Option<_>>()?)
            }
            View::Undef | View::Reference => Data::String(self.copy(&self.describer.text(value))?),
        })
    }
}

/// Copies data into a script, as type `ty`. What does not fit gives the type's default.
pub(crate) fn import(meter: &mut Meter, data: Option<&Data>, ty: Type) -> Attempt<Held> {
    let Some(data) = data.filter(|data| data.fits(ty)) else {
        return Ok(Held::default_of(lslvm_bytecode::Storage::of(ty)));
    };
    match (data, ty) {
        (_, Type::Object) => import_element(meter, data, 0).map(Held::Value),
        (Data::Integer(value), Type::Float) => import_as_is(meter, &f64::from(*value).into(), 0),
        _ => import_as_is(meter, data, 0),
    }
}

fn import_as_is(meter: &mut Meter, data: &Data, depth: usize) -> Attempt<Held> {
    const MAX_DEPTH: usize = 2;
    let round = if meter.dialect == Dialect::SecondLife { narrow } else { std::convert::identity };
    Ok(match data {
        Data::Integer(value) => Held::Integer(*value),
        Data::Float(value) => Held::Float(round(*value)),
        Data::Vector(value) => Held::Vector(value.map(round)),
        Data::Rotation(value) => Held::Rotation(value.map(round)),
        Data::String(text) | Data::Key(text) => Held::Value(Text::new(meter, text)?.into()),
        Data::List(_) if depth == MAX_DEPTH => Held::Value(Text::EMPTY.into()),
        Data::List(items) => {
            let items = items.iter().map(|item| import_element(meter, item, depth + 1));
            let items = items.collect::<Attempt<_>>()?;
            Held::Value(List::new(meter, items)?.into())
        }
    })
}

fn import_element(meter: &mut Meter, data: &Data, depth: usize) -> Attempt<Value> {
    import_as_is(meter, data, depth)?.boxed(meter, data.ty())
}
