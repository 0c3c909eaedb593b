//! Values, snapshots and their differences, as text and as JSON.

mod diff;
mod facts;
mod fingerprint;
mod inspection;
mod json;
mod literal;
mod outline;
mod value_diff;

pub use self::diff::{Difference, diff};
pub(crate) use self::facts::{Names, status};
pub(crate) use self::fingerprint::fingerprint;
pub use self::inspection::Inspection;
pub(crate) use self::literal::label;
pub(crate) use self::outline::Outliner;
