//! Looking at a stopped script's frames and values, without copying or changing them.

use lslvm_builtins::Type;
use lslvm_bytecode::{Function, GlobalId, ValueType, Variable};

use super::{Position, Script, kept};
use crate::describe::Describer;
use crate::exec::Frame;
use crate::heap::{Exception, Object};
use crate::layout::fields_of;
use crate::slot::{Held, Stored};
use crate::value::{Value, View, tag};
use crate::{Data, Rotation, Vector};

/// What a variable, a field or an element holds.
#[derive(Clone, Copy)]
pub enum Seen<'a> {
    Integer(i32),
    Char(i32),
    Float(f64),
    String(&'a str),
    Key(&'a str),
    Vector(Vector),
    Rotation(Rotation),
    Undef,
    List(Compound<'a>),
    /// An array, instance, delegate or exception.
    Reference(Compound<'a>),
}

/// A value that has parts.
#[derive(Clone, Copy)]
pub struct Compound<'a> {
    pub(super) script: &'a Script,
    pub(super) value: &'a Value,
}

/// What tells a part from the others.
#[derive(Clone, Copy)]
pub enum Label<'a> {
    Field(&'a str),
    Key(Seen<'a>),
    /// In a list, or row by row in a fixed array.
    Position(usize),
}

/// One frame of the stack.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub(super) script: &'a Script,
    pub(super) frame: Frame,
}

const OBJECT: ValueType = ValueType::Builtin(Type::Object);

impl Script {
    /// Innermost first. After a failure, as they were at the throw.
    pub fn calls(&self) -> impl Iterator<Item = Call<'_>> {
        let frames = self.activity.iter().flat_map(|it| it.stack.frames(&self.executable));
        frames.map(|frame| Call { script: self, frame })
    }

    /// The first of [`Script::calls`], found at once.
    pub fn innermost_call(&self) -> Option<Call<'_>> {
        Some(Call { script: self, frame: self.activity.as_ref()?.stack.top()? })
    }

    /// Panics unless the program has this global.
    pub fn see_global(&self, id: GlobalId) -> Seen<'_> {
        let ty = self.executable.program().globals[id.index()].ty;
        self.see(self.globals.slots(&self.executable).stored(id.index()), ty)
    }

    pub(super) fn see<'a>(&'a self, stored: Stored<'a>, declared: ValueType) -> Seen<'a> {
        let is = |ty| declared == ValueType::Builtin(ty);
        match stored {
            Stored::Integer(code) if is(Type::Char) => Seen::Char(code),
            Stored::Integer(value) => Seen::Integer(value),
            Stored::Float(value) => Seen::Float(value),
            Stored::Vector(value) => Seen::Vector(value),
            Stored::Rotation(value) => Seen::Rotation(value),
            Stored::Value(value) => match value.view() {
                View::Integer(value) => Seen::Integer(value),
                View::Char(code) => Seen::Char(code),
                View::Float(value) => Seen::Float(value),
                View::String(text) if !is(Type::Key) => Seen::String(text),
                View::Key(text) if is(Type::String) => Seen::String(text),
                View::String(text) | View::Key(text) => Seen::Key(text),
                View::Vector(value) => Seen::Vector(value),
                View::Rotation(value) => Seen::Rotation(value),
                View::Undef => Seen::Undef,
                View::List(_) => Seen::List(Compound { script: self, value }),
                View::Reference => Seen::Reference(Compound { script: self, value }),
            },
        }
    }

    pub(super) fn see_object<'a>(&'a self, value: &'a Value) -> Seen<'a> {
        self.see(Stored::Value(value), OBJECT)
    }

    pub(super) fn describer(&self) -> Describer<'_> {
        Describer { heap: &self.heap, executable: &self.executable }
    }
}

impl<'a> Call<'a> {
    pub const fn position(self) -> Position {
        self.frame.position
    }

    /// 0 for the outermost frame, and greater for each one within. A frame keeps its height.
    pub const fn height(self) -> usize {
        self.frame.offset
    }

    pub fn function(self) -> &'a Function {
        self.script.executable.function(self.frame.position.function)
    }

    /// Those in scope, in the order of their declarations.
    pub fn variables(self) -> impl DoubleEndedIterator<Item = &'a Variable> {
        let pc = self.frame.position.pc;
        self.function().variables.iter().filter(move |it| it.start <= pc && pc < it.end)
    }

    /// `None` if the script has let go of the value, because nothing will read it again.
    pub fn see(self, variable: &Variable) -> Option<Seen<'a>> {
        let Self { script, frame } = self;
        let (executable, register) = (&*script.executable, variable.register);
        let may_be_unwritten =
            executable.unwritten_variables(frame.position.function).contains(&register);
        if !self.variables().any(|own| own == variable)
            || may_be_unwritten && !kept::live(executable, frame).contains(&register)
        {
            return None;
        }
        match script.activity().stack.registers(executable, frame).stored(register.index()) {
            Stored::Value(value) if value.tag() == tag::ABSENT => None,
            stored => Some(script.see(stored, variable.ty)),
        }
    }
}

impl<'a> Seen<'a> {
    /// `None` for `undef`.
    pub fn ty(self) -> Option<ValueType> {
        Some(ValueType::Builtin(match self {
            Self::Integer(_) => Type::Integer,
            Self::Char(_) => Type::Char,
            Self::Float(_) => Type::Float,
            Self::String(_) => Type::String,
            Self::Key(_) => Type::Key,
            Self::Vector(_) => Type::Vector,
            Self::Rotation(_) => Type::Rotation,
            Self::Undef => return None,
            Self::List(it) | Self::Reference(it) => return it.script.describer().type_of(it.value),
        }))
    }

    pub fn type_name(self) -> &'a str {
        match (self, self.ty()) {
            (Self::Reference(it), _) => it.script.describer().type_name(it.value),
            (_, Some(ValueType::Builtin(ty))) => ty.name(),
            _ => "undef",
        }
    }

    /// A copy, as a host would be given it. `None` for `undef`, a reference, or a huge list.
    pub fn to_data(self) -> Option<Data> {
        Some(match self {
            Self::Integer(value) | Self::Char(value) => value.into(),
            Self::Float(value) => value.into(),
            Self::String(text) => text.into(),
            Self::Key(text) => Data::Key(text.to_owned()),
            Self::Vector(value) => value.into(),
            Self::Rotation(value) => value.into(),
            Self::List(Compound { script, value }) => {
                return script.exporter().export(&Held::Value(value.clone()), Type::List);
            }
            Self::Undef | Self::Reference(_) => return None,
        })
    }
}

impl<'a> Compound<'a> {
    pub(super) fn object(self) -> Option<Object<'a>> {
        self.script.heap.object(&self.script.executable, self.value)
    }

    /// Equal for references to one object, for as long as the script stands still.
    pub const fn identity(self) -> u64 {
        self.value.bits().1
    }

    /// The `is` operator.
    pub fn is(self, ty: ValueType) -> bool {
        self.script.describer().is(self.value, ty)
    }

    /// Of a fixed array. Anything else has none.
    pub fn dimensions(self) -> &'a [u64] {
        match self.object() {
            Some(Object::FixedArray(array)) => array.dimensions(),
            _ => &[],
        }
    }

    /// A delegate's function, or an exception's type and message.
    pub fn summary(self) -> Option<String> {
        match self.object()? {
            Object::Delegate(it) => Some(self.script.executable.function(it.function).name.clone()),
            Object::Exception(exception) => Some(self.script.summary_of(exception)),
            _ => None,
        }
    }

    pub fn part_count(self) -> usize {
        match self.object() {
            None => self.value.as_list().map_or(0, |items| items.len()),
            Some(Object::Instance(_, fields)) => fields.len(),
            Some(Object::FixedArray(array)) => array.len(),
            Some(Object::Array(array)) => array.len(),
            Some(Object::Delegate(_) | Object::Exception(_)) => self.parts().count(),
        }
    }

    /// In the order that the script would meet them.
    pub fn parts(self) -> Box<dyn Iterator<Item = (Label<'a>, Seen<'a>)> + 'a> {
        let script = self.script;
        let only = |name, value: &'a Value| {
            (!value.is_undef()).then(|| (Label::Field(name), script.see_object(value))).into_iter()
        };
        match self.object() {
            None => {
                let items = self.value.as_list().map_or(&[][..], |items| items).iter().enumerate();
                Box::new(items.map(|(at, item)| (Label::Position(at), script.see_object(item))))
            }
            Some(Object::Instance(class, slots)) => {
                let fields = fields_of(script.executable.program(), class.id).enumerate();
                Box::new(fields.map(move |(at, field)| {
                    (Label::Field(&field.name), script.see(slots.stored(at), field.ty))
                }))
            }
            Some(Object::FixedArray(array)) => Box::new((0..array.len()).map(move |at| {
                (Label::Position(at), script.see(array.stored(at), array.ty.element))
            })),
            Some(Object::Array(array)) => Box::new(array.iter_in_order().map(|(key, value)| {
                (Label::Key(script.see_object(key)), script.see_object(value))
            })),
            Some(Object::Delegate(delegate)) => Box::new(only("this", &delegate.receiver)),
            Some(Object::Exception(Exception { value, .. })) => Box::new(only("value", value)),
        }
    }
}
