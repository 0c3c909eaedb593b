//! Reaching a variable, a field or an element from outside, to read it or to change it.

use lslvm_builtins::Type;
use lslvm_bytecode::{GlobalId, Storage, ValueType, Variable};

use super::{Call, Compound, Label, Script, Seen};
use crate::heap::{Array, Object};
use crate::layout::fields_of;
use crate::meter::Meter;
use crate::slot::Held;
use crate::trap::Trap;
use crate::value::{List, Value};
use crate::{Data, Rotation, Vector, marshal};

/// Such as `stock["apples"].count`.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub root: Root,
    pub selectors: Vec<Selector>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Root {
    Global(GlobalId),
    /// In the frame with this [`Call::height`].
    Local {
        height: usize,
        variable: Variable,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    /// Also a component of a vector or a rotation, and `count` or `Length` of an array.
    Field(String),
    Index(Vec<Data>),
    /// By its place among [`Compound::parts`].
    Part(usize),
}

/// What [`Script::assign`] stores.
#[derive(Clone, Debug, PartialEq)]
pub enum Assigned {
    Data(Data),
    Char(i32),
    Undef,
    /// The reference that is there.
    Reference(Path),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PathError {
    #[error("it is not in scope here")]
    OutOfScope,
    #[error("its value is no longer held, since the script will not read it again")]
    NotHeld,
    #[error("{0} has no field `{1}`")]
    NoField(String, String),
    #[error("{0} has no element at that index")]
    NoElement(String),
    #[error("that part of {0} cannot be set by itself")]
    ReadOnly(String),
    #[error("the value does not fit the type {0}")]
    WrongType(String),
    #[error("the value is too large, or cannot be stored there")]
    Unstorable,
}

impl From<Trap> for PathError {
    fn from(_: Trap) -> Self {
        Self::Unstorable
    }
}

type Reached<T> = Result<T, PathError>;

const OBJECT: ValueType = ValueType::Builtin(Type::Object);

impl Script {
    pub fn see_path(&self, path: &Path) -> Reached<Seen<'_>> {
        self.follow(&path.root, &path.selectors)
    }

    /// The type that is declared for what the path leads to.
    pub fn declared_type(&self, path: &Path) -> Reached<ValueType> {
        let Some((last, selectors)) = path.selectors.split_last() else {
            return self.type_of_root(&path.root);
        };
        let holder = self.follow(&path.root, selectors)?;
        let Seen::Reference(compound) = holder else {
            let part = holder.select(last)?;
            return Ok(part.ty().filter(|_| !matches!(holder, Seen::List(_))).unwrap_or(OBJECT));
        };
        Ok(match compound.object() {
            Some(Object::Instance(class, _)) => {
                let at = holder.position_of(last)?;
                fields_of(self.executable.program(), class.id).nth(at).map_or(OBJECT, |it| it.ty)
            }
            Some(Object::FixedArray(array)) => array.ty.element,
            _ => OBJECT,
        })
    }

    /// After an error nothing has changed.
    pub fn assign(&mut self, path: &Path, value: &Assigned) -> Reached<()> {
        let held = self.convert(value, self.declared_type(path)?)?;
        self.store(&path.root, &path.selectors, held)?;
        // The next allocation measures the script against its limit again.
        self.allowance = 0;
        Ok(())
    }

    fn follow(&self, root: &Root, selectors: &[Selector]) -> Reached<Seen<'_>> {
        self.type_of_root(root)?;
        let start = match root {
            Root::Global(id) => self.see_global(*id),
            Root::Local { height, variable } => {
                self.call_with(*height, variable)?.see(variable).ok_or(PathError::NotHeld)?
            }
        };
        selectors.iter().try_fold(start, Seen::select)
    }

    fn type_of_root(&self, root: &Root) -> Reached<ValueType> {
        let globals = &self.executable.program().globals;
        match root {
            Root::Global(id) => {
                globals.get(id.index()).map(|it| it.ty).ok_or(PathError::OutOfScope)
            }
            Root::Local { variable, .. } => Ok(variable.ty),
        }
    }

    fn call_with(&self, height: usize, variable: &Variable) -> Reached<Call<'_>> {
        let call = self.calls().find(|call| call.height() <= height);
        call.filter(|call| call.height() == height && call.variables().any(|own| own == variable))
            .ok_or(PathError::OutOfScope)
    }

    fn meter(&self) -> Meter {
        Meter::new(self.executable.program().dialect, self.memory_limit)
    }

    fn convert(&self, value: &Assigned, ty: ValueType) -> Reached<Held> {
        let misfit = || PathError::WrongType(self.executable.program().type_name(ty).to_owned());
        match (value, ty) {
            (Assigned::Data(data), ValueType::Builtin(ty)) if data.fits(ty) => {
                Ok(marshal::import(&mut self.meter(), Some(data), ty)?)
            }
            (Assigned::Char(code), ValueType::Builtin(Type::Char)) => Ok(Held::Integer(*code)),
            (Assigned::Char(code), OBJECT) => Ok(Held::Value(Value::char(*code))),
            (Assigned::Undef, _) if ty.storage() == Storage::Object => {
                Ok(Held::Value(Value::UNDEF))
            }
            (Assigned::Reference(path), _) => match self.see_path(path)? {
                Seen::Reference(it) if it.is(ty) => Ok(Held::Value(it.value.clone())),
                _ => Err(misfit()),
            },
            _ => Err(misfit()),
        }
    }

    /// `held` has the declared type. A list or a vector is stored anew in what holds it.
    fn store(&mut self, root: &Root, selectors: &[Selector], held: Held) -> Reached<()> {
        let Some((last, selectors)) = selectors.split_last() else {
            match root {
                Root::Global(id) => self.globals.slots(&self.executable).set(id.index(), held),
                Root::Local { height, variable } => {
                    let frame = self.call_with(*height, variable)?.frame;
                    let registers = self.activity().stack.registers(&self.executable, frame);
                    registers.set(variable.register.index(), held);
                }
            }
            return Ok(());
        };
        let (holder, mut meter) = (self.follow(root, selectors)?, self.meter());
        let read_only = PathError::ReadOnly(holder.type_name().to_owned());
        let whole = match (holder, held) {
            (Seen::Vector(Vector { x, y, z }), Held::Float(new)) => {
                let mut parts = [x, y, z];
                parts[holder.position_of(last)?] = new;
                Held::Vector(Vector::new(parts[0], parts[1], parts[2]))
            }
            (Seen::Rotation(Rotation { x, y, z, s }), Held::Float(new)) => {
                let mut parts = [x, y, z, s];
                parts[holder.position_of(last)?] = new;
                Held::Rotation(Rotation::new(parts[0], parts[1], parts[2], parts[3]))
            }
            (Seen::List(list), Held::Value(item)) if item.as_list().is_none() => {
                let mut items = List::wrap(list.value).to_vec();
                items[holder.position_of(last)?] = item;
                Held::Value(List::new(&mut meter, items)?.into())
            }
            (Seen::Reference(compound), held) => {
                match (compound.object(), held) {
                    (Some(Object::Instance(_, it)), held) => {
                        it.set(holder.position_of(last)?, held)
                    }
                    (Some(Object::FixedArray(it)), held) => it.set(holder.position_of(last)?, held),
                    (Some(Object::Array(array)), Held::Value(value)) => {
                        let key = key_of(array, last, &mut meter)?.ok_or(read_only.clone())?;
                        let reference = compound.value.clone();
                        let array = self.heap.get_mut::<Array>(&reference).ok_or(read_only)?;
                        array.set(&mut meter, &key, value)?;
                    }
                    _ => return Err(read_only),
                }
                return Ok(());
            }
            _ => return Err(read_only),
        };
        let outer = Path { root: root.clone(), selectors: selectors.to_vec() };
        let is_boxed = self.declared_type(&outer)?.storage() == Storage::Object;
        let whole =
            if is_boxed { Held::Value(whole.boxed(&mut meter, Type::Object)?) } else { whole };
        self.store(root, selectors, whole)
    }
}

fn key_of(array: &Array, selector: &Selector, meter: &mut Meter) -> Reached<Option<Value>> {
    let key = match selector {
        Selector::Field(_) => return Ok(None),
        Selector::Part(at) => return Ok(array.iter_in_order().nth(*at).map(|it| it.0.clone())),
        Selector::Index(indices) if indices.len() == 1 => indices[0].clone(),
        Selector::Index(indices) => Data::List(indices.clone()),
    };
    Ok(Some(marshal::import(meter, Some(&key), Type::Object)?.boxed(meter, Type::Object)?))
}

impl<'a> Seen<'a> {
    pub fn select(self, selector: &Selector) -> Reached<Self> {
        if let Self::Reference(compound) = self
            && let Some(found) = compound.look_up(selector)?
        {
            return Ok(found);
        }
        let at = self.position_of(selector)?;
        let part = match self {
            Self::Vector(Vector { x, y, z }) => Some(Self::Float([x, y, z][at])),
            Self::Rotation(Rotation { x, y, z, s }) => Some(Self::Float([x, y, z, s][at])),
            Self::String(text) => text.chars().nth(at).map(|it| Self::Char(it as i32)),
            Self::List(list) => Some(list.script.see_object(&List::wrap(list.value)[at])),
            Self::Reference(compound) => match compound.object() {
                Some(Object::FixedArray(array)) => {
                    Some(compound.script.see(array.stored(at), array.ty.element))
                }
                _ => compound.parts().nth(at).map(|(_, part)| part),
            },
            _ => None,
        };
        part.ok_or_else(|| self.lacks(selector))
    }

    /// Among its parts, or its components, or its characters. It is in range.
    fn position_of(self, selector: &Selector) -> Reached<usize> {
        let within = |index: &Data, length: usize| match index {
            Data::Integer(index) => usize::try_from(*index).ok().filter(|at| *at < length),
            _ => None,
        };
        let axis =
            |name: &str, count| ["x", "y", "z", "s"][..count].iter().position(|it| *it == name);
        let at = match (self, selector) {
            (Self::Vector(_), Selector::Field(name)) => axis(name, 3),
            (Self::Rotation(_), Selector::Field(name)) => axis(name, 4),
            (Self::List(it) | Self::Reference(it), Selector::Part(at)) => {
                (*at < it.part_count()).then_some(*at)
            }
            (Self::Reference(it), Selector::Field(name)) if it.dimensions().is_empty() => {
                let is_it = |label| matches!(label, Label::Field(own) if own == name);
                // The last, since a field hides one of its base's with the same name.
                it.parts().enumerate().filter(|(_, part)| is_it(part.0)).last().map(|it| it.0)
            }
            (Self::String(text), Selector::Index(indices)) if indices.len() == 1 => {
                within(&indices[0], text.chars().count())
            }
            (Self::List(list), Selector::Index(indices)) if indices.len() == 1 => {
                within(&indices[0], list.part_count())
            }
            (Self::Reference(it), Selector::Index(indices))
                if !indices.is_empty() && indices.len() == it.dimensions().len() =>
            {
                indices.iter().zip(it.dimensions()).try_fold(0_usize, |before, (index, length)| {
                    let at = within(index, *length as usize)?;
                    before.checked_mul(*length as usize)?.checked_add(at)
                })
            }
            _ => None,
        };
        at.ok_or_else(|| self.lacks(selector))
    }

    fn lacks(self, selector: &Selector) -> PathError {
        let holder = self.type_name().to_owned();
        match selector {
            Selector::Field(name) => PathError::NoField(holder, name.clone()),
            Selector::Index(_) | Selector::Part(_) => PathError::NoElement(holder),
        }
    }
}

impl<'a> Compound<'a> {
    /// What is not found by its position: the value of a key, and an array's size.
    fn look_up(self, selector: &Selector) -> Reached<Option<Seen<'a>>> {
        let count = Some(Seen::Integer(self.part_count() as i32));
        Ok(match (self.object(), selector) {
            (Some(Object::Array(_)), Selector::Field(name)) if name == "count" => count,
            (Some(Object::FixedArray(_)), Selector::Field(name)) if name == "Length" => count,
            (Some(Object::Array(array)), Selector::Index(_)) => {
                let meter = &mut self.script.meter();
                let key = key_of(array, selector, meter)?.unwrap_or(Value::UNDEF);
                Some(array.get(meter, &key)?.map_or(Seen::Undef, |it| self.script.see_object(it)))
            }
            _ => None,
        })
    }
}
