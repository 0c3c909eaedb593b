//! The names of hosted objects.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::limits::MAX_NAME_BYTES;
use crate::{Fault, FaultKind};

/// Safe as it is in a URL, a header and a terminal. It never becomes a path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ObjectName(Arc<str>);

impl ObjectName {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// As one token of a NATS subject, where a dot would separate.
    pub(crate) fn to_token(&self) -> String {
        self.0.replace('.', "~")
    }

    pub(crate) fn from_token(token: &str) -> Option<Self> {
        token.replace('~', ".").parse().ok()
    }
}

impl FromStr for ObjectName {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        let is_sound = text.len() <= MAX_NAME_BYTES
            && text.starts_with(|first: char| first.is_ascii_alphanumeric())
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        is_sound.then(|| Self(text.into())).ok_or_else(|| {
            FaultKind::Invalid.because(format!(
                "a name has up to {MAX_NAME_BYTES} letters, digits, dashes, underscores and dots, \
                 and starts with a letter or a digit"
            ))
        })
    }
}

impl TryFrom<String> for ObjectName {
    type Error = Fault;

    fn try_from(text: String) -> Result<Self, Fault> {
        text.parse()
    }
}

impl From<ObjectName> for String {
    fn from(name: ObjectName) -> Self {
        name.as_str().to_owned()
    }
}

impl fmt::Display for ObjectName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_that_means_something_in_a_path_or_a_subject_is_a_name() {
        let long = "a".repeat(MAX_NAME_BYTES + 1);
        for text in
            ["", "..", ".a", "-a", "a/b", "a\\b", "a b", "a*", "a>", "a~b", "a%2f", "é", &long]
        {
            assert!(text.parse::<ObjectName>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_dot_survives_a_subject() {
        let name: ObjectName = "door.v2".parse().unwrap();
        assert!(!name.to_token().contains('.'));
        assert_eq!(ObjectName::from_token(&name.to_token()), Some(name));
    }
}
