//! Reading and writing notecards.

use std::sync::Arc;

use lslvm_vm::{Data, Pattern};

use super::giving::add_item;
use super::inventory::missing;
use super::{BYTES_PER_STEP, count, visible};
use crate::inventory::Entry;
use crate::library::{Call, Complaint, Function, modelled};
use crate::limits::clip;
use crate::object::{CHANGED_INVENTORY, changed};
use crate::rules::Length;
use crate::time::Time;
use crate::{Content, Item, Key};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGetNotecardLine", request_line).delay_ms(100),
    modelled!("llGetNumberOfNotecardLines", request_line_count).delay_ms(100),
    modelled!(
        "llGetNotecardLineSync",
        |call| match notecard(call).filter(|_| call.integer(1) >= 0) {
            Some(card) => clip(line(&card, call.integer(1)), MAX_LINE_BYTES).to_owned(),
            None => NAK.to_owned(),
        }
    ),
    modelled!("llFindNotecardTextSync", find_text),
    modelled!("llFindNotecardTextCount", request_match_count),
    modelled!("osGetNotecardLine", |call| {
        notecard(call).map_or(OS_ERROR.to_owned(), |card| line(&card, call.integer(1)).to_owned())
    }),
    modelled!("osGetNumberOfNotecardLines", |call| {
        notecard(call).map_or(-1, |card| count(card.line_count()))
    }),
    modelled!("osGetNotecard", |call| notecard(call).map_or(OS_ERROR.to_owned(), |it| text(&it))),
    visible!("osMakeNotecard", make),
];

const EOF: &str = "\n\n\n";
const NAK: &str = "\n\u{15}\n";
const OS_ERROR: &str = "ERROR!";

/// What `llGetNotecardLineSync` gives of a line.
const MAX_LINE_BYTES: usize = 1_024;
/// That one call of `llFindNotecardTextSync` gives.
const MAX_MATCHES: usize = 64;
/// Of a notecard that a script makes.
const MAX_NOTECARD_BYTES: usize = 65_536;

/// The notecard that the first argument names, or any in the region that has it as its asset key.
/// Complains if there is none.
fn notecard(call: &mut Call) -> Option<Arc<Entry>> {
    let is_notecard = |entry: &&Arc<Entry>| matches!(entry.item.content, Content::Notecard(_));
    let (name, key, world) = (call.text(0), call.key(0), &mut *call.world);
    let mut found = world.prims[call.prim].inventory.entry(name).filter(is_notecard);
    if found.is_none() && !key.is_null() {
        let inventories = || world.prims.unordered().map(|(_, prim)| prim.inventory.entries());
        world.work += inventories().map(|entries| 1 + entries.len() as u64).sum::<u64>();
        // A name with a line feed can give two cards one key, and the order here is not fixed.
        let cards = inventories().flatten().filter(is_notecard).filter(|entry| entry.asset == key);
        found = cards.min_by_key(|entry| entry.item.name.len());
    }
    let found = found.cloned();
    if found.is_none() {
        call.delay = Time::ZERO;
        call.complain(missing("notecard", name).0);
    }
    found
}

fn line(card: &Entry, index: i32) -> &str {
    usize::try_from(index).map_or("", |index| card.line(index).unwrap_or(EOF))
}

/// Every line ends in a line feed.
fn text(card: &Entry) -> String {
    (0..card.line_count()).flat_map(|index| [card.line(index).unwrap_or_default(), "\n"]).collect()
}

fn request_line(call: &mut Call) -> Key {
    let Some(card) = notecard(call) else { return Key::NULL };
    let line = line(&card, call.integer(1));
    let bytes = match call.rules.notecard_line {
        Length::Characters(most) => line.chars().take(most).map(char::len_utf8).sum(),
        Length::Bytes(most) => most,
    };
    call.answer_query(clip(line, bytes))
}

fn request_line_count(call: &mut Call) -> Key {
    notecard(call).map_or(Key::NULL, |card| call.answer_query(&card.line_count().to_string()))
}

/// Where a pattern was found, in characters.
struct Match {
    line: usize,
    column: usize,
    length: usize,
}

/// Shows `visit` each match of the second argument, for as long as it returns true.
fn search(call: &mut Call, card: &Entry, mut visit: impl FnMut(Match) -> bool) {
    let mut pattern = Pattern::new(call.text(1));
    if !pattern.is_valid() {
        call.complain("The regular expression cannot be used");
    }
    for line in 0..card.line_count() {
        let text = card.line(line).unwrap_or_default();
        call.charge(1 + text.len() / BYTES_PER_STEP);
        let (mut counted, mut column) = (0, 0);
        let wants_more = pattern.matches(text).all(|found| {
            column += text[counted..found.start].chars().count();
            counted = found.start;
            visit(Match { line, column, length: text[found].chars().count() })
        });
        if !wants_more {
            break;
        }
    }
    call.world.work += pattern.steps();
}

fn find_text(call: &mut Call) -> Vec<Data> {
    let Some(card) = notecard(call) else { return vec![NAK.into()] };
    let wanted = usize::try_from(call.integer(3)).ok().filter(|&wanted| wanted > 0);
    let wanted = wanted.map_or(MAX_MATCHES, |wanted| wanted.min(MAX_MATCHES));
    let (mut to_skip, mut found) = (call.integer(2), Vec::new());
    search(call, &card, |Match { line, column, length }| {
        if to_skip > 0 {
            to_skip -= 1;
        } else {
            found.push([line, column, length].map(|number| Data::from(count(number))));
        }
        found.len() < wanted
    });
    found.concat()
}

fn request_match_count(call: &mut Call) -> Key {
    let Some(card) = notecard(call) else { return Key::NULL };
    let mut found = 0_usize;
    search(call, &card, |_| {
        found += 1;
        true
    });
    call.answer_query(&found.to_string())
}

/// From one text, or from a list of lines.
fn make(call: &mut Call) -> Result<(), Complaint> {
    let lines = match call.arguments.get(1..).unwrap_or_default() {
        [Data::List(lines)] => lines,
        text => text,
    };
    let mut text = String::new();
    for line in lines {
        if text.len() < MAX_NOTECARD_BYTES {
            text.extend([clip(&line.to_text(call.dialect), MAX_NOTECARD_BYTES), "\n"]);
        }
    }
    let content = Content::Notecard(clip(&text, MAX_NOTECARD_BYTES).to_owned());
    let mut item = Item::new(call.text(0), content);
    item.details.description = "Script generated notecard".into();
    item.details.acquired = Some(call.world.unix_time().as_secs());
    add_item(call, call.prim, item)?;
    call.world.post_to_prim(call.prim, &changed(CHANGED_INVENTORY));
    Ok(())
}
