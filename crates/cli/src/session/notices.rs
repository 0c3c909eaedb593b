//! Shows the world's notices, without letting scripts flood standard error.

use std::collections::BTreeMap;

use lslvm_world::{Notice, NoticeKind};

use crate::terminal::Terminal;

/// Of run-time errors, and of the warnings about each function.
const MAX_SHOWN: u64 = 10;

/// How many there have been, by function.
#[derive(Default)]
pub(super) struct Notices(BTreeMap<Option<String>, u64>);

impl Notices {
    pub(super) fn show(&mut self, notice: &Notice, terminal: &mut Terminal) {
        let function = match &notice.kind {
            NoticeKind::NotModelled { function } | NoticeKind::Complaint { function, .. } => {
                Some(function)
            }
            NoticeKind::Failure { .. } => None,
        };
        let count = self.0.entry(function.cloned()).or_default();
        *count += 1;
        match function {
            _ if *count > MAX_SHOWN + 1 => {}
            Some(_) if *count <= MAX_SHOWN => terminal.warning(notice),
            None if *count <= MAX_SHOWN => terminal.error(notice),
            Some(function) => {
                terminal.note(format!("further warnings about {function} are not shown"))
            }
            None => terminal.note("further run-time errors are not shown"),
        }
    }
}
