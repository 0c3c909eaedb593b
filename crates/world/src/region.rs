//! The region's name, land and environment. This is a stored type.

use serde::{Deserialize, Serialize};

use crate::sparse::blank;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub name: String,
}
blank!(Region);

impl Default for Region {
    fn default() -> Self {
        Self { name: "Sandbox".to_owned() }
    }
}

impl Region {
    pub(crate) fn check(&self) -> Result<(), String> {
        Ok(())
    }
}
