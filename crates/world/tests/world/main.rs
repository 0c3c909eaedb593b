//! The world, tested through scripts.

mod avatars;
mod chat;
mod floods;
mod harness;
mod http;
mod moving;
mod scheduling;
mod scripts;
mod snapshots;
