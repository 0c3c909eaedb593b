//! The functions of prims, inventories and the region, and the effects that are only recorded.

use super::{Function, recorded};

pub(super) static TABLES: &[&[Function]] = &[&[recorded!("llPlaySound")]];
