//! The crate as an embedder uses it.

mod compiling;
mod dependencies;
mod running;
mod saving;
mod simulator;
mod stored;
