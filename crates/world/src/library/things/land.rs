//! The ground, the water and the region's one parcel.

use std::collections::BTreeMap;

use lslvm_vm::{Data, Vector};

use super::constants::ByConstant;
use super::rule_list::{Fault, RuleList};
use super::{ResultList, count, visible};
use crate::library::{Call, Complaint, Function, modelled};
use crate::limits::{MAX_NAME_BYTES, MAX_REZZED_PRIMS, clip};
use crate::properties::Field;
use crate::region::REGION_WIDTH;
use crate::{Key, Parcel, World};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llGround", |_| GROUND_HEIGHT),
    modelled!("osGetTerrainHeight", |_| GROUND_HEIGHT),
    modelled!("osTerrainGetHeight", |_| GROUND_HEIGHT),
    modelled!("llGroundNormal", |_| Vector::new(0.0, 0.0, 1.0)),
    modelled!("llGroundSlope", |_| Vector::ZERO),
    modelled!("llGroundContour", |_| Vector::ZERO),
    modelled!("llWater", |call| call.world.region.water_height),
    visible!("osSetRegionWaterHeight", |call| call.world.region.edit().water_height =
        call.float(0)),
    modelled!("llGetParcelDetails", |call| is_in_region(call.vector(0)).then(|| details(call))),
    modelled!("osGetParcelDetails", |call| (call.key(0) == PARCEL_ID).then(|| details(call))),
    visible!("osSetParcelDetails", set_details),
    visible!("osParcelSetDetails", set_details),
    modelled!("osGetParcelID", |_| PARCEL_ID),
    modelled!("osGetParcelIDs", |_| vec![Data::from(PARCEL_ID)]),
    modelled!("osGetParcelDwell", |_| 0),
    modelled!("llGetParcelFlags", |_| PARCEL_FLAGS),
    modelled!("llGetParcelMaxPrims", |_| count(MAX_REZZED_PRIMS)),
    modelled!("llGetParcelPrimCount", prim_count),
    modelled!("llGetParcelPrimOwners", prim_owners).delay_ms(2_000),
    modelled!("llGetLandOwnerAt", |call| {
        if is_in_region(call.vector(0)) { call.world.region.parcel.owner } else { Key::NULL }
    }),
    modelled!("llOverMyLand", |call| owns_land(call) && call.world.has_key(call.key(0))),
    modelled!("llScriptDanger", |call| !is_in_region(call.vector(0))),
    modelled!("llGetParcelMusicURL", |call| {
        owns_land(call).then(|| call.world.region.parcel.music_url.clone())
    }),
    visible!("llSetParcelMusicURL", |call| owns_land(call).then(|| set_music(call)))
        .delay_ms(2_000),
    visible!("osSetParcelMusicURL", set_music),
];

/// Low enough never to be in the way.
pub(super) const GROUND_HEIGHT: f64 = 0.0;
const PARCEL_ID: Key = Key::from_u128(0x9a2ce100_0000_4000_8000_000000000001);
/// A new parcel's in OpenSim: anyone may fly, run scripts, make landmarks, build, bring objects in
/// and use voice, and the land may be deeded.
const PARCEL_FLAGS: i32 = 0x2800_204B;

pub(super) fn is_in_region(position: Vector) -> bool {
    [position.x, position.y].iter().all(|it| (0.0..=REGION_WIDTH).contains(it))
}

fn owns_land(call: &Call) -> bool {
    call.world.region.parcel.owner == call.owner()
}

fn set_music(call: &mut Call) {
    call.world.region.edit().parcel.music_url = clip(call.text(0), MAX_NAME_BYTES).to_owned();
}

static DETAILS: ByConstant<fn(&World) -> Data> = ByConstant::new(&[
    ("PARCEL_DETAILS_NAME", |world| world.region.parcel.name.as_str().into()),
    ("PARCEL_DETAILS_DESC", |world| world.region.parcel.description.as_str().into()),
    ("PARCEL_DETAILS_OWNER", |world| world.region.parcel.owner.into()),
    ("PARCEL_DETAILS_GROUP", |world| world.region.parcel.group.into()),
    ("PARCEL_DETAILS_AREA", |_| ((REGION_WIDTH * REGION_WIDTH) as i32).into()),
    ("PARCEL_DETAILS_ID", |_| PARCEL_ID.into()),
    ("PARCEL_DETAILS_SEE_AVATARS", |_| true.into()),
    ("PARCEL_DETAILS_PRIM_CAPACITY", |_| count(MAX_REZZED_PRIMS).into()),
    ("PARCEL_DETAILS_PRIM_USED", |world| count(world.prims.len()).into()),
    ("PARCEL_DETAILS_LANDING_POINT", |_| Vector::ZERO.into()),
    ("PARCEL_DETAILS_LANDING_LOOKAT", |_| Vector::ZERO.into()),
    ("PARCEL_DETAILS_TP_ROUTING", |_| 2.into()),
    ("PARCEL_DETAILS_FLAGS", |_| PARCEL_FLAGS.into()),
    ("PARCEL_DETAILS_SCRIPT_DANGER", |_| false.into()),
    ("PARCEL_DETAILS_DWELL", |_| 0.into()),
    ("PARCEL_DETAILS_GETCLAIMDATE", |world| (world.settings.epoch as i32).into()),
    ("PARCEL_DETAILS_GEOMETRICCENTER", |_| (Vector::new(0.5, 0.5, 0.0) * REGION_WIDTH).into()),
]);

fn details(call: &mut Call) -> Result<Vec<Data>, Complaint> {
    let mut result = ResultList::default();
    for code in call.list(1) {
        let row = if let Data::Integer(code) = *code { DETAILS.find(code) } else { None };
        let unknown = || format!("{} is not a parcel's detail", code.to_text(call.dialect));
        let (_, read) = row.ok_or_else(unknown)?;
        result.add([read(call.world)])?;
    }
    Ok(result.items)
}

type Setter = fn(&mut Parcel, &str);

static SETTERS: ByConstant<Setter> = ByConstant::new(&[
    ("PARCEL_DETAILS_NAME", |parcel, text| text.clone_into(&mut parcel.name)),
    ("PARCEL_DETAILS_DESC", |parcel, text| text.clone_into(&mut parcel.description)),
    ("PARCEL_DETAILS_OWNER", |parcel, key| parcel.owner = Key::parse(key).unwrap_or(parcel.owner)),
    ("PARCEL_DETAILS_GROUP", |parcel, key| parcel.group = Key::parse(key).unwrap_or(parcel.group)),
]);

/// The details that have no setter take one integer, which is not kept.
fn set_details(call: &mut Call) -> Result<(), Complaint> {
    let mut list = RuleList::new(call.list(1), call.rules);
    let mut apply = || -> Result<(), Fault> {
        while let Some(code) = list.next_code()? {
            let Some((_, set)) = SETTERS.find(code) else {
                list.integer()?;
                continue;
            };
            if let [Data::String(text) | Data::Key(text)] = &list.values(&[Field::Text(0)])?[..] {
                set(&mut call.world.region.edit().parcel, clip(text, MAX_NAME_BYTES));
            }
        }
        Ok(())
    };
    let outcome = apply();
    list.report(outcome)
}

/// Of those that are not worn, by owner.
fn prims_by_owner(call: &mut Call) -> BTreeMap<Key, usize> {
    call.charge(call.world.objects.len());
    let mut counts = BTreeMap::new();
    for (_, object) in call.world.objects.unordered() {
        if object.extras.attachment.is_none() {
            *counts.entry(object.owner).or_default() += object.prims.len();
        }
    }
    counts
}

fn prim_count(call: &mut Call) -> i32 {
    const TOTAL: i32 = 0;
    const OWNER: i32 = 1;
    const OTHER: i32 = 3;
    let counts = prims_by_owner(call);
    let owned = counts.get(&call.world.region.parcel.owner).copied().unwrap_or(0);
    let total: usize = counts.values().sum();
    count(match call.integer(1) {
        TOTAL => total,
        OWNER => owned,
        OTHER => total - owned,
        _ => 0,
    })
}

fn prim_owners(call: &mut Call) -> Vec<Data> {
    let counts = prims_by_owner(call).into_iter();
    counts.flat_map(|(owner, prims)| [owner.into(), count(prims).into()]).collect()
}
