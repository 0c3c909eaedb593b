//! Tables whose rows are chosen by a library constant.

use std::sync::OnceLock;

use hashbrown::HashMap;
use lslvm_builtins::{Constant, ConstantValue, Dialect};

/// Rows are written with their constant's name, so its value stands only where it is declared.
pub(super) struct ByConstant<T: 'static> {
    rows: &'static [(&'static str, T)],
    positions: OnceLock<HashMap<i32, usize>>,
}

impl<T> ByConstant<T> {
    pub(super) const fn new(rows: &'static [(&'static str, T)]) -> Self {
        Self { rows, positions: OnceLock::new() }
    }

    /// The constant's name, and its row.
    pub(super) fn find(&self, value: i32) -> Option<&'static (&'static str, T)> {
        let positions = self.positions.get_or_init(|| {
            let positions: HashMap<_, _> = (self.rows.iter().enumerate())
                .filter_map(|(position, (name, _))| Some((value_of(name)?, position)))
                .collect();
            debug_assert_eq!(positions.len(), self.rows.len(), "a constant is unknown or repeated");
            positions
        });
        positions.get(&value).map(|&position| &self.rows[position])
    }
}

fn value_of(name: &str) -> Option<i32> {
    let value = Constant::named(Dialect::OpenSim, name)?.value();
    if let ConstantValue::Integer(value) = value { Some(value) } else { None }
}
