//! The arrays that the build script writes, and the rows they are made of.

use std::fmt;
use std::ops::Range;

use crate::{Dialect, EventCode, Type};

// Constants such as `SQRT2` are single-precision values by definition.
#[allow(clippy::approx_constant)]
mod generated {
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/tables.rs"));
}

pub(crate) use generated::EVENTS;
use generated::{CONSTANTS, FUNCTIONS, PARAMETER_NAMES, PARAMETER_TYPES, TEXT};

/// A stretch of the text pool.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Text {
    start: u32,
    len: u8,
}

impl Text {
    pub(crate) fn get(self) -> &'static str {
        &TEXT[self.start as usize..][..self.len.into()]
    }
}

/// A stretch of the two parameter pools.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Parameters {
    start: u16,
    len: u8,
}

impl Parameters {
    fn range(self) -> Range<usize> {
        usize::from(self.start)..usize::from(self.start) + usize::from(self.len)
    }

    pub(crate) fn types(self) -> &'static [Type] {
        &PARAMETER_TYPES[self.range()]
    }

    pub(crate) fn names(self) -> impl ExactSizeIterator<Item = &'static str> {
        PARAMETER_NAMES[self.range()].iter().map(|name| name.get())
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (ty, name)) in self.types().iter().zip(self.names()).enumerate() {
            write!(f, "{}{ty} {name}", if index == 0 { "" } else { ", " })?;
        }
        Ok(())
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct FunctionRow {
    pub(crate) name: Text,
    pub(crate) origin: Dialect,
    pub(crate) returns: Option<Type>,
    pub(crate) parameters: Parameters,
    pub(crate) delay_ms: u32,
}

pub(crate) struct ConstantRow {
    pub(crate) name: Text,
    pub(crate) origin: Dialect,
    pub(crate) value: Stored,
}

pub(crate) enum Stored {
    Integer(i32),
    Float(f64),
    String(Text),
    Vector([f32; 3]),
    Rotation([f32; 4]),
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct EventRow {
    pub(crate) name: Text,
    pub(crate) code: EventCode,
    pub(crate) parameters: Parameters,
    pub(crate) opensim: bool,
    pub(crate) sl: bool,
}

/// A row of a table that is sorted by name, with OpenSim's rows before Second Life's.
pub(crate) trait Declaration: Sized + 'static {
    const TABLE: &'static [Self];

    fn name(&self) -> &'static str;
    fn origin(&self) -> Dialect;

    fn named(name: &str) -> &'static [Self] {
        let rows = &Self::TABLE[Self::TABLE.partition_point(|row| row.name() < name)..];
        &rows[..rows.iter().take_while(|row| row.name() == name).count()]
    }

    /// Of the rows that share a name, those that a script in `dialect` sees.
    fn seen_in(rows: &'static [Self], dialect: Dialect) -> &'static [Self] {
        let (opensim, sl) =
            rows.split_at(rows.partition_point(|row| row.origin() == Dialect::OpenSim));
        if dialect == Dialect::OpenSim && !opensim.is_empty() { opensim } else { sl }
    }

    fn all(dialect: Dialect) -> impl Iterator<Item = &'static Self> {
        let groups = Self::TABLE.chunk_by(|a, b| a.name() == b.name());
        groups.flat_map(move |rows| Self::seen_in(rows, dialect))
    }

    fn is_declared_by(&self, dialect: Dialect) -> bool {
        Self::named(self.name()).iter().any(|row| row.origin() == dialect)
    }
}

macro_rules! declarations {
    ($($row:ty => $table:ident),*) => {$(
        impl Declaration for $row {
            const TABLE: &'static [Self] = &$table;

            fn name(&self) -> &'static str {
                self.name.get()
            }

            fn origin(&self) -> Dialect {
                self.origin
            }
        }
    )*};
}

declarations!(FunctionRow => FUNCTIONS, ConstantRow => CONSTANTS);
