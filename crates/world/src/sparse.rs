//! Blocks of state that most things never touch.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

/// Reads as `T::default()`, and allocates nothing until it is edited.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Sparse<T>(Option<Box<T>>);

/// A type with one shared default value. Implement it with [`blank!`].
pub(crate) trait Blank: Default + 'static {
    fn blank() -> &'static Self;
}

macro_rules! blank {
    ($ty:ty) => {
        impl $crate::sparse::Blank for $ty {
            fn blank() -> &'static Self {
                static BLANK: std::sync::LazyLock<$ty> = std::sync::LazyLock::new(<$ty>::default);
                &BLANK
            }
        }
    };
}
pub(crate) use blank;

impl<T: Blank> Sparse<T> {
    pub(crate) fn edit(&mut self) -> &mut T {
        self.0.get_or_insert_default()
    }

    /// For undoing things: `None` if nothing was ever done.
    pub(crate) fn edited(&mut self) -> Option<&mut T> {
        self.0.as_deref_mut()
    }
}

impl<T: Blank> Deref for Sparse<T> {
    type Target = T;
    fn deref(&self) -> &T {
        self.0.as_deref().unwrap_or(T::blank())
    }
}

impl<T: Blank + PartialEq> From<T> for Sparse<T> {
    fn from(value: T) -> Self {
        Self((value != *T::blank()).then(|| Box::new(value)))
    }
}
