//! The functions of prims, inventories and the region, and the effects that are only recorded.

mod constants;
mod dates;
mod details;
mod effects;
mod faces;
mod giving;
mod identity;
mod inventory;
mod keyframes;
mod land;
mod links;
mod linkset_data;
mod media;
mod notecards;
mod params;
mod placement;
mod region;
mod rezzing;
mod rule_list;
mod size;
mod sky;
mod status;
mod targets;

use lslvm_builtins::EventCode;
use lslvm_vm::{Data, Event};

pub(super) use self::giving::message_event;
use super::{Call, Complaint, Function};
use crate::{InputError, Key, ObjectProperties, PrimProperties};

pub(super) static TABLES: &[&[Function]] = &[
    dates::FUNCTIONS,
    details::FUNCTIONS,
    effects::FUNCTIONS,
    faces::FUNCTIONS,
    giving::FUNCTIONS,
    identity::FUNCTIONS,
    inventory::FUNCTIONS,
    keyframes::FUNCTIONS,
    land::FUNCTIONS,
    links::FUNCTIONS,
    linkset_data::FUNCTIONS,
    media::FUNCTIONS,
    notecards::FUNCTIONS,
    params::FUNCTIONS,
    placement::FUNCTIONS,
    region::FUNCTIONS,
    rezzing::FUNCTIONS,
    size::FUNCTIONS,
    sky::FUNCTIONS,
    status::FUNCTIONS,
    targets::FUNCTIONS,
];

/// Of a list that a function puts together from rules.
const MAX_RESULT_ITEMS: usize = 100_000;
const MAX_RESULT_BYTES: usize = 64 << 20;
/// Copying, hashing or decoding this many bytes is one step.
const BYTES_PER_STEP: usize = 8;

/// A row for a modelled function that onlookers would notice, so that it is in the transcript too.
macro_rules! visible {
    ($name:literal, $body:expr $(,)?) => {
        $crate::library::modelled!($name, |call| {
            call.record();
            call.apply($body)
        })
    };
}
use visible;

/// A count, as a script gets it.
fn count(number: usize) -> i32 {
    number.try_into().unwrap_or(i32::MAX)
}

fn refusal(error: InputError) -> Complaint {
    error.to_string().into()
}

/// A list in which a few rules can repeat the world's texts many times over.
#[derive(Default)]
struct ResultList {
    items: Vec<Data>,
    bytes: usize,
}

impl ResultList {
    fn add(&mut self, items: impl IntoIterator<Item = Data>) -> Result<(), Complaint> {
        for item in items {
            self.bytes += item.size();
            self.items.push(item);
        }
        if self.items.len() > MAX_RESULT_ITEMS {
            return Err(format!("the result would have more than {MAX_RESULT_ITEMS} items").into());
        }
        if self.bytes > MAX_RESULT_BYTES {
            return Err(format!("the result would have more than {MAX_RESULT_BYTES} bytes").into());
        }
        Ok(())
    }
}

impl Call<'_, '_> {
    fn prim_properties(&self) -> &PrimProperties {
        &self.world.prims[self.prim].properties
    }

    fn object_properties(&self) -> &ObjectProperties {
        &self.world.object_of(self.prim).extras.properties
    }

    /// Sends `dataserver` to the caller's prim. Returns the key of the query.
    fn answer_query(&mut self, answer: &str) -> Key {
        let query = self.new_key();
        let event = Event::new(EventCode::DATASERVER, vec![query.into(), answer.into()]);
        self.world.post_to_prim(self.prim, &event);
        query
    }
}
