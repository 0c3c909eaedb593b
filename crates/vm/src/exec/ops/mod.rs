//! The handlers. Each says what its op's fields hold; `a` is the result unless it says otherwise.

pub(super) mod arithmetic;
pub(super) mod arrays;
pub(super) mod calls;
pub(super) mod compare;
pub(super) mod control;
pub(super) mod elements;
pub(super) mod instances;
pub(super) mod lists;
pub(super) mod moves;
pub(super) mod objects;
pub(super) mod operators;
pub(super) mod pairs;
pub(super) mod strings;
