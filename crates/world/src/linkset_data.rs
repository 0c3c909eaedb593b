//! An object's key-value store. This is a stored type.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinksetData {}

impl LinksetData {
    pub(crate) fn check(&self) -> Result<(), String> {
        Ok(())
    }
}
