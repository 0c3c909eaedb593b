#![allow(unsafe_code, dead_code)]
pub(crate) mod binding;
mod dispatch;
mod op;
mod slot;
