//! The stored form of the blocks of state that grow from release to release.
//!
//! A block is stored as a list of entries, one for each field that has left its default. To add a
//! field, add an entry at the end of its block: older files lack the entry, and so need no
//! migration. An entry's position, its type and its field's default are all part of the format.

use std::borrow::Cow;
use std::collections::BTreeMap;

use lslvm_vm::{Event, Vector};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::avatar::Npc;
use crate::http::HttpState;
use crate::instance::ScriptExtras;
use crate::motion::Motion;
use crate::object::{Attachment, ObjectExtras, Placement, PrimExtras, Sitter};
use crate::properties::{Attribute, Origin, Rows, Target};
use crate::sensor::RepeatingSensor;
use crate::sparse::Sparse;
use crate::time::{Period, Time};
use crate::{
    Avatar, Dialog, ItemDetails, Key, LinksetData, Name, ObjectProperties, Parcel, Permissions,
    PrimProperties, Region, Rights,
};

/// Declares an enum of entries, and stores a run-time type through it. A field that is neither
/// given an entry nor named as `derived` is a compile error.
macro_rules! block {
    (
        $block:ident as $entry:ident { $($variant:ident($ty:ty) = $field:ident,)* }
        $(derived { $($derived:ident),* })?
    ) => {
        #[derive(Serialize, Deserialize)]
        pub(super) enum $entry<'a> {
            $($variant(Cow<'a, $ty>),)*
        }

        impl Serialize for $block {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                let Self { $($field,)* $($($derived: _,)*)? } = self;
                let (default, mut entries) = (Self::default(), Vec::new());
                $(if *$field != default.$field {
                    entries.push($entry::$variant(Cow::Borrowed($field)));
                })*
                entries.serialize(to)
            }
        }

        impl<'de> Deserialize<'de> for $block {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let mut block = Self::default();
                for entry in Vec::<$entry<'_>>::deserialize(from)? {
                    match entry {
                        $($entry::$variant(value) => block.$field = value.into_owned(),)*
                    }
                }
                Ok(block)
            }
        }
    };
}

block! {
    Region as RegionEntry {
        Name(String) = name,
        WaterHeight(f64) = water_height,
        Parcel(Parcel) = parcel,
        StoredBytes(usize) = stored_bytes,
    }
}

block! {
    Parcel as ParcelEntry {
        Name(String) = name,
        Description(String) = description,
        Owner(Key) = owner,
        Group(Key) = group,
        MusicUrl(String) = music_url,
    }
}

block! {
    Avatar as AvatarEntry {
        Key(Key) = key,
        Name(Name) = name,
        DisplayName(Option<Name>) = display_name,
        Group(Key) = group,
        Size(Vector) = size,
        Standing(Placement) = standing,
        Flags(i32) = flags,
        Held(i32) = held,
        Animations(Vec<(Name, Key)>) = animations,
        Overrides(Vec<(Name, Name)>) = overrides,
        Dialogs(Vec<Dialog>) = dialogs,
        Npc(Option<Npc>) = npc,
    }
    derived { seat, attachments }
}

block! {
    ObjectExtras as ObjectEntry {
        Group(Key) = group,
        Sitters(Vec<Sitter>) = sitters,
        Attachment(Option<Attachment>) = attachment,
        Properties(ObjectProperties) = properties,
        LinksetData(LinksetData) = linkset_data,
    }
}

block! {
    ObjectProperties as ObjectProperty {
        Status(i32) = status,
        IsTemporary(bool) = is_temporary,
        Rights(Rights) = rights,
        Creator(Option<Key>) = creator,
        Origin(Option<Origin>) = origin,
        Targets(Vec<Target>) = targets,
        LastTargetHandle(i32) = last_target_handle,
    }
}

block! {
    PrimExtras as PrimEntry {
        SitTarget(Option<Placement>) = sit_target,
        PassesTouches(bool) = passes_touches,
        PayPrices(Vec<i32>) = pay_prices,
    }
}

block! {
    PrimProperties as PrimProperty {
        Description(String) = description,
        ScriptPin(i32) = script_pin,
        AllowsDrop(bool) = allows_drop,
        Animations(Vec<Name>) = animations,
        Attributes(BTreeMap<Attribute, Rows>) = attributes,
    }
}

block! {
    ItemDetails as ItemEntry {
        Description(Name) = description,
        Rights(Rights) = rights,
        Creator(Option<Key>) = creator,
        Acquired(Option<u64>) = acquired,
    }
}

block! {
    ScriptExtras as ScriptEntry {
        StartParameter(i32) = start_parameter,
        Permissions(Permissions) = permissions,
        Sensor(Option<Box<RepeatingSensor>>) = sensor,
        Http(Sparse<HttpState>) = http,
        Delayed(Vec<(Time, Event)>) = delayed,
        EventGate(Option<Period>) = event_gate,
        DeclaredMemory(Option<i32>) = declared_memory,
        Item(ItemDetails) = item,
        Motion(Option<Box<Motion>>) = motion,
    }
}

#[cfg(test)]
mod tests {
    use lslvm_bytecode::codec::{decode, encode};

    use super::*;

    /// What a later release might make of [`PrimExtras`].
    #[derive(Debug, Default, PartialEq)]
    struct LaterExtras {
        sit_target: Option<Placement>,
        passes_touches: bool,
        pay_prices: Vec<i32>,
        sit_text: String,
    }

    block! {
        LaterExtras as LaterEntry {
            SitTarget(Option<Placement>) = sit_target,
            PassesTouches(bool) = passes_touches,
            PayPrices(Vec<i32>) = pay_prices,
            SitText(String) = sit_text,
        }
    }

    #[test]
    fn a_block_with_one_more_entry_reads_what_was_stored_without_it() {
        let stored = encode(&(PrimExtras { pay_prices: vec![5], ..PrimExtras::default() }, "next"));
        let expected = LaterExtras { pay_prices: vec![5], ..LaterExtras::default() };
        assert_eq!(decode(&stored), Ok((expected, "next")));
    }
}
