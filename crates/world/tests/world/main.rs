//! The world, tested through scripts.

mod any_arguments;
mod avatars;
mod chat;
mod floods;
mod function_table;
mod harness;
mod http;
mod inventories;
mod json;
mod linksets;
mod media;
mod moving;
mod notecards;
mod scheduling;
mod scripts;
mod seats;
mod snapshots;
