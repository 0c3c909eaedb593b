//! Making an `object` of a value, and getting a value back from one.

use lslvm_builtins::{Dialect, Type};
use lslvm_bytecode::{Storage, ValueType};

use crate::context::Context;
use crate::convert;
use crate::describe::Describer;
use crate::meter::Meter;
use crate::slot::Held;
use crate::trap::{Attempt, ExceptionKind, Trap};
use crate::value::{Text, Value, View};

impl Held {
    /// As an `object` of type `ty`.
    #[inline(always)]
    pub(crate) fn boxed(self, meter: &mut Meter, ty: Type) -> Attempt<Value> {
        Ok(match self {
            Self::Integer(code) if ty == Type::Char => Value::char(code),
            Self::Integer(value) => Value::integer(value),
            Self::Float(value) => Value::float(value),
            Self::Vector(value) => Value::vector(meter, value)?,
            Self::Rotation(value) => Value::rotation(meter, value)?,
            Self::Value(text) if ty == Type::Key && meter.dialect == Dialect::SecondLife => {
                Value::key(Text::from_value(text))
            }
            Self::Value(value) => value,
        })
    }
}

impl Describer<'_> {
    /// The `is` operator.
    pub(crate) fn is(&self, value: &Value, ty: ValueType) -> bool {
        let Some(actual) = self.type_of(value) else { return false };
        let program = self.executable.program();
        match (actual, ty) {
            (_, ValueType::Builtin(Type::Object)) => true,
            // Here a key is a string.
            (ValueType::Builtin(Type::String), ValueType::Builtin(Type::Key)) => {
                program.dialect == Dialect::OpenSim
            }
            (ValueType::Class(actual), ValueType::Class(wanted)) => {
                let classes = &self.executable.classes;
                let (actual, wanted) = (classes.get(actual), classes.get(wanted));
                actual.number.wrapping_sub(wanted.number) <= wanted.descendants
            }
            (ValueType::Class(class), ValueType::Interface(wanted)) => {
                let implements = &program.classes[class.index()].implements;
                implements.binary_search_by_key(&wanted, |it| it.interface).is_ok()
            }
            (ValueType::Delegate(actual), ValueType::Delegate(wanted)) => {
                let [a, b] = [actual, wanted].map(|id| &program.delegates[id.index()].signature);
                actual == wanted || a == b
            }
            _ => actual == ty,
        }
    }
}

impl Context<'_> {
    pub(crate) fn is(&self, value: &Value, ty: ValueType) -> bool {
        self.describer().is(value, ty)
    }

    pub(crate) fn cast(&mut self, value: &Value, ty: ValueType) -> Attempt<Held> {
        let is_char = ty == ValueType::Builtin(Type::Char);
        Ok(match (ty.storage(), value.view()) {
            (Storage::Integer, View::Integer(n) | View::Char(n)) => Held::Integer(n),
            (Storage::Integer, View::Float(x)) if !is_char => {
                Held::Integer(convert::float_to_integer(x))
            }
            (Storage::Integer, View::String(text)) if !is_char => {
                Held::Integer(convert::text_to_integer(self, text))
            }
            (Storage::Float, View::Float(x)) => Held::Float(x),
            (Storage::Float, View::Integer(n)) => Held::Float(n.into()),
            (Storage::Float, View::String(text)) => Held::Float(convert::text_to_float(self, text)),
            (Storage::Vector, View::Vector(vector)) => Held::Vector(vector),
            (Storage::Vector, View::String(text)) => {
                Held::Vector(convert::text_to_vector(self, text))
            }
            (Storage::Rotation, View::Rotation(rotation)) => Held::Rotation(rotation),
            (Storage::Rotation, View::String(text)) => {
                Held::Rotation(convert::text_to_rotation(self, text))
            }
            (Storage::String, _) => Held::Value(convert::object_to_text(self, value)?.into()),
            (Storage::List, View::List(_)) => Held::Value(value.clone()),
            (Storage::Object, View::Undef) => Held::Value(Value::UNDEF),
            (Storage::Object, _) if self.is(value, ty) => Held::Value(value.clone()),
            _ => return Err(self.mismatch(value, self.executable.program().type_name(ty))),
        })
    }

    /// The exception for finding `value` where a `wanted` is needed.
    #[cold]
    #[inline(never)]
    pub(crate) fn mismatch(&self, value: &Value, wanted: &str) -> Trap {
        if matches!(value.view(), View::Undef) {
            return Trap::null_reference();
        }
        let message = format!("cannot cast {} to {wanted}", self.describer().type_name(value));
        Trap::throw(ExceptionKind::InvalidCast, message)
    }
}
