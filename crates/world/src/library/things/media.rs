//! The web pages on a prim's faces. Their settings are kept, and nothing is loaded.

use lslvm_vm::Data;

use super::rule_list::{Fault, RuleList};
use super::{faces, visible};
use crate::library::{Call, Complaint, Function, modelled};
use crate::object::{PrimId, changed};
use crate::properties::Attribute::Media;
use crate::properties::Faces;

pub(super) static FUNCTIONS: &[Function] = &[
    visible!("llSetPrimMediaParams", |call| set(call, own_face(call), 1)).delay_ms(1_000),
    visible!("llSetLinkMedia", |call| set(call, linked_face(call), 2)).delay_ms(1_000),
    modelled!("llGetPrimMediaParams", |call| get(call, own_face(call), 1)).delay_ms(1_000),
    modelled!("llGetLinkMedia", |call| get(call, linked_face(call), 2)).delay_ms(1_000),
    visible!("llClearPrimMedia", |call| clear(call, own_face(call))).delay_ms(1_000),
    visible!("llClearLinkMedia", |call| clear(call, linked_face(call))).delay_ms(1_000),
];

const STATUS_OK: i32 = 0;
const STATUS_MALFORMED_PARAMS: i32 = 1_000;
const STATUS_TYPE_MISMATCH: i32 = 1_001;
const STATUS_NOT_FOUND: i32 = 1_003;
const STATUS_INTERNAL_ERROR: i32 = 1_999;

const MAX_QUERIES: usize = 1_000;

/// The field of [`Media`] that follows those of the `PRIM_MEDIA_*` rules.
const HAS_MEDIA: usize = 15;

/// One that exists.
#[derive(Clone, Copy)]
struct Face {
    prim: PrimId,
    number: usize,
}

fn face(call: &Call, prim: PrimId, number: i32) -> Option<Face> {
    let number =
        faces::read(&call.world.prims[prim].properties, number).next().filter(|_| number >= 0)?;
    Some(Face { prim, number })
}

fn own_face(call: &Call) -> Option<Face> {
    face(call, call.prim, call.integer(0))
}

fn linked_face(call: &Call) -> Option<Face> {
    face(call, call.world.link(call.prim, call.integer(0))?, call.integer(1))
}

fn settings(call: &Call, face: Face) -> Vec<Data> {
    call.world.prims[face.prim].properties.get(Media, face.number)
}

fn store(call: &mut Call, face: Face, settings: &[Data]) -> i32 {
    let faces = Faces::One(face.number);
    let growth = call.world.prims[face.prim].properties.growth(Media, faces);
    if let Err(Complaint(message)) = call.reserve(growth) {
        call.complain(message);
        return STATUS_INTERNAL_ERROR;
    }
    call.world.prims[face.prim].properties.edit().set(Media, faces, 0, settings);
    call.world.post_to_prim(face.prim, &changed(Media.change()));
    STATUS_OK
}

/// The field that a `PRIM_MEDIA_*` constant means.
fn field_of(code: i32) -> Option<usize> {
    usize::try_from(code).ok().filter(|&field| field < HAS_MEDIA)
}

/// A list with a faulty rule changes nothing.
fn set(call: &mut Call, face: Option<Face>, argument: usize) -> i32 {
    let Some(face) = face else { return STATUS_NOT_FOUND };
    let (mut list, mut settings) =
        (RuleList::new(call.list(argument), call.rules), settings(call, face));
    let status = |fault| match fault {
        Fault::Unfinished => STATUS_MALFORMED_PARAMS,
        Fault::Wrong(_) => STATUS_TYPE_MISMATCH,
    };
    let mut read = || {
        while let Some(code) = list.next_code().map_err(status)? {
            let field = field_of(code).ok_or(STATUS_MALFORMED_PARAMS)?;
            match list.value(Media.fields()[field]) {
                Err(Fault::Unfinished) if !call.rules.reports_unfinished_rules => break,
                value => settings[field] = value.map_err(status)?,
            }
        }
        Ok(())
    };
    if let Err(status) = read() {
        return status;
    }
    settings[HAS_MEDIA] = true.into();
    store(call, face, &settings)
}

/// A face with no media gives an empty list.
fn get(
    call: &mut Call,
    face: Option<Face>,
    argument: usize,
) -> Result<Option<Vec<Data>>, Complaint> {
    let settings = face.map(|face| settings(call, face)).filter(|it| it[HAS_MEDIA] == true.into());
    let (Some(settings), codes) = (settings, call.list(argument)) else { return Ok(None) };
    if codes.len() > MAX_QUERIES {
        return Err(format!("at most {MAX_QUERIES} settings can be read at once").into());
    }
    let setting = |code: &Data| match *code {
        Data::Integer(code) => field_of(code).map(|field| settings[field].clone()),
        _ => None,
    };
    let values: Option<_> = codes.iter().map(setting).collect();
    Ok(Some(values.unwrap_or_else(|| vec![STATUS_MALFORMED_PARAMS.into()])))
}

fn clear(call: &mut Call, face: Option<Face>) -> i32 {
    let Some(face) = face else { return STATUS_NOT_FOUND };
    if settings(call, face)[HAS_MEDIA] == true.into() {
        store(call, face, &Media.defaults())
    } else {
        STATUS_OK
    }
}
