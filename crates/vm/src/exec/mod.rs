//! The execution form: portable bytecode lowered to threaded code, and the handlers that run it.
//! It is private, and free to change in every release.
//!
//! # Safety
//! Handlers check nothing that is known before they run. The verifier has proved that each operand
//! exists and has the storage that its instruction needs, and that control stays inside the code.
//! Lowering gives each op the addresses of exactly those operands and the handler for their
//! storage. The stack keeps room for the current frame and for the largest one that it could call.
//! What only shows at run time is checked: a value's tag, an instance's class, an index.
#![allow(unsafe_code)]

pub(crate) mod binding;
mod burst;
mod dispatch;
mod form;
mod lower;
mod modes;
mod op;
mod ops;
mod stack;

pub(crate) use burst::{Burst, Stop};
pub(crate) use form::{Form, Style};
pub(crate) use stack::{Frame, Stack};
