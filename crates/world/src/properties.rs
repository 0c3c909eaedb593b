//! What prims and objects look like. These are stored types.

use serde::{Deserialize, Serialize};

use crate::sparse::blank;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PrimProperties {
    pub description: String,
}
blank!(PrimProperties);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ObjectProperties {}

impl PrimProperties {
    /// Refuses what a snapshot or a caller may hold but the library cannot work with.
    pub(crate) fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

impl ObjectProperties {
    pub(crate) fn check(&self) -> Result<(), String> {
        Ok(())
    }
}
