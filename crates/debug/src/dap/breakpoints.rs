//! The requests that choose what stops a run. Each replaces what the last of its kind set.

use std::collections::HashMap;

use lslvm_world::Key;
use serde::Deserialize;
use serde_json::{Value, json};

use super::stack::SourceRef;
use super::{Adapter, Answer, launched};
use crate::debugger::{Spot, TrapId};
use crate::{DebugError, Debugger};

pub(super) const THROWS: &str = "throw";
pub(super) const STATE_CHANGES: &str = "state";

/// The traps that each kind of request has set.
#[derive(Default)]
pub(super) struct Requested {
    by_file: HashMap<String, Vec<TrapId>>,
    pub(super) functions: Vec<TrapId>,
    /// With their data ids, since a watch on a local cannot be made again from another frame.
    watches: Vec<(String, TrapId)>,
    /// By data id: an expression, and the script and frame that it was offered in.
    offered: Vec<(String, Key, usize)>,
}

#[derive(Deserialize)]
pub(super) struct Breakpoints<T> {
    #[serde(default)]
    source: SourceRef,
    #[serde(default = "Vec::new")]
    breakpoints: Vec<T>,
}

#[derive(Deserialize)]
pub(super) struct AtLine {
    line: u32,
    condition: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct AtFunction {
    name: String,
    condition: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct OnData {
    data_id: String,
}

#[derive(Deserialize)]
pub(super) struct Filters {
    filters: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Datum {
    variables_reference: Option<usize>,
    frame_id: Option<usize>,
    name: String,
}

impl Adapter<'_> {
    pub(super) fn set_breakpoints(&mut self, wanted: Breakpoints<AtLine>) -> Answer {
        let (file, offset) = (self.handles.file_name(&wanted.source), self.numbering.line_offset());
        let spots = wanted.breakpoints.into_iter().map(|AtLine { line, condition }| {
            (Spot::Line { file: file.clone(), line: line.saturating_add(offset) }, condition)
        });
        let ids = self.requested.by_file.entry(file.clone()).or_default();
        Ok(replace(launched(&mut self.debugger)?, ids, spots, offset))
    }

    pub(super) fn set_function_breakpoints(&mut self, wanted: Breakpoints<AtFunction>) -> Answer {
        let spots =
            wanted.breakpoints.into_iter().map(|it| (Spot::Function(it.name), it.condition));
        let (ids, offset) = (&mut self.requested.functions, self.numbering.line_offset());
        Ok(replace(launched(&mut self.debugger)?, ids, spots, offset))
    }

    pub(super) fn set_exception_breakpoints(&mut self, Filters { filters }: Filters) -> Answer {
        let has = |wanted: &str| filters.iter().any(|filter| filter == wanted);
        let traps = &mut self.debugger()?.traps;
        (traps.throws, traps.state_changes) = (has(THROWS), has(STATE_CHANGES));
        Ok(json!({}))
    }

    pub(super) fn data_breakpoint_info(&mut self, datum: Datum) -> Answer {
        let expression = match datum.variables_reference {
            Some(holder) => self.child(holder, &datum.name)?.expression,
            None => self.choose_frame(datum.frame_id).map(|()| datum.name)?,
        };
        let debugger = launched(&mut self.debugger)?;
        let offered = &mut self.requested.offered;
        offered.push((expression.clone(), debugger.script()?.key(), debugger.frame_number()));
        let id = offered.len().to_string();
        Ok(json!({ "dataId": id, "description": expression, "accessTypes": ["write"] }))
    }

    pub(super) fn set_data_breakpoints(&mut self, wanted: Breakpoints<OnData>) -> Answer {
        let debugger = launched(&mut self.debugger)?;
        let Requested { watches, offered, .. } = &mut self.requested;
        let is_wanted = |data: &String| wanted.breakpoints.iter().any(|it| it.data_id == *data);
        watches.retain(|(data, id)| is_wanted(data) || !debugger.traps.remove(*id));
        let mut set = |OnData { data_id }: &OnData| {
            if let Some((_, id)) = watches.iter().find(|(data, _)| data == data_id) {
                return Ok(*id);
            }
            let offer =
                data_id.parse::<usize>().ok().and_then(|it| offered.get(it.checked_sub(1)?));
            let (expression, script, frame) = offer.ok_or(DebugError::NotAPlace)?;
            debugger.look_at(*script, *frame)?;
            let (id, _) = debugger.add_watch(expression)?;
            watches.push((data_id.clone(), id));
            Ok(id)
        };
        let verdicts =
            wanted.breakpoints.iter().map(|it| verdict(set(it).map(|id| json!({ "id": id }))));
        Ok(json!({ "breakpoints": verdicts.collect::<Value>() }))
    }
}

fn replace(
    debugger: &mut Debugger,
    ids: &mut Vec<TrapId>,
    spots: impl Iterator<Item = (Spot, Option<String>)>,
    line_offset: u32,
) -> Value {
    ids.drain(..).for_each(|id| _ = debugger.traps.remove(id));
    let verdicts = spots.map(|(spot, condition)| {
        let condition = condition.as_deref().filter(|it| !it.trim().is_empty());
        verdict(debugger.add_breakpoint(spot, condition).map(|(id, place)| {
            ids.push(id);
            json!({ "id": id, "line": place.line.saturating_sub(line_offset) })
        }))
    });
    json!({ "breakpoints": verdicts.collect::<Value>() })
}

fn verdict(outcome: Answer) -> Value {
    let is_verified = outcome.is_ok();
    let mut verdict =
        outcome.unwrap_or_else(|why| json!({ "message": why.to_string(), "reason": "failed" }));
    verdict["verified"] = is_verified.into();
    verdict
}
