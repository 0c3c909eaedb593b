//! One type for each kind of index into a program.

use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            /// The id of position `index` in its table. Tables are far shorter than `u32::MAX`.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// Into `Function::code`.
    Pc,
    /// Into `Function::registers`.
    RegisterId,
    /// Into `Program::globals`.
    GlobalId,
    /// Into `Program::constants`.
    ConstantId,
    /// Into `Program::functions`.
    FunctionId,
    /// Into `Program::imports`.
    ImportId,
    /// Into `Program::states`. State 0 is `default`.
    StateId,
    /// Into `Program::classes`.
    ClassId,
    /// Into `Program::interfaces`.
    InterfaceId,
    /// Into `Program::delegates`.
    DelegateId,
    /// Into `Program::fixed_arrays`.
    FixedArrayId,
    /// Into `Program::sources`.
    SourceId,
    /// Into `Class::methods` or `Interface::methods`.
    MethodSlot,
}
