//! The functions that set or read one attribute of a prim or of its faces.

use std::ops::Range;

use lslvm_builtins::Type;
use lslvm_vm::{Data, Vector};

use super::{count, visible};
use crate::library::{Call, Complaint, Function, modelled};
use crate::object::{PrimId, changed};
use crate::properties::Attribute::{
    ClickAction, CollisionSound, Colour, Damage, RenderMaterial, SitFlags, SitRange, Size, Spin,
    StandTarget, Text, Texture,
};
use crate::properties::{Attribute, Faces, Field};
use crate::{Key, PrimProperties};

pub(super) static FUNCTIONS: &[Function] = &[
    visible!("llSetText", |call| set_whole(call, Text)),
    visible!("llSetScale", |call| set_whole(call, Size)),
    visible!("llTargetOmega", |call| set_whole(call, Spin)),
    visible!("llSetClickAction", |call| set_whole(call, ClickAction)),
    visible!("llSetDamage", |call| set_whole(call, Damage)),
    visible!("llCollisionSound", |call| set_whole(call, CollisionSound)),
    visible!("osCollisionSound", |call| set_whole(call, CollisionSound)),
    visible!("llSetLinkSitFlags", |call| set_on_links(call, SitFlags, 0)),
    visible!("osSetSitActiveRange", |call| set_whole(call, SitRange)),
    visible!("osSetLinkSitActiveRange", |call| set_on_links(call, SitRange, 0)),
    visible!("osSetStandTarget", |call| set_whole(call, StandTarget)),
    visible!("osSetLinkStandTarget", |call| {
        change(call, one_link(call), StandTarget, ALL_SIDES, 0, vec![call.vector(1).into()]);
    }),
    visible!("llSetColor", |call| set_here(call, Colour, 0)),
    visible!("llSetAlpha", |call| set_here(call, Colour, 1)),
    visible!("llSetTexture", |call| set_here(call, Texture, 0)).delay_ms(200),
    visible!("llScaleTexture", |call| set_pair(call, 1)).delay_ms(200),
    visible!("llOffsetTexture", |call| set_pair(call, 2)).delay_ms(200),
    visible!("llRotateTexture", |call| set_here(call, Texture, 3)).delay_ms(200),
    visible!("llSetRenderMaterial", |call| set_here(call, RenderMaterial, 0)),
    visible!("llSetLinkColor", |call| set_on_links(call, Colour, 0)),
    visible!("llSetLinkAlpha", |call| set_on_links(call, Colour, 1)),
    visible!("llSetLinkTexture", |call| set_on_links(call, Texture, 0)).delay_ms(200),
    visible!("llSetLinkRenderMaterial", |call| set_on_links(call, RenderMaterial, 0)),
    visible!("osSetDynamicTextureData", |call| paint(call, ALL_SIDES)),
    visible!("osSetDynamicTextureDataBlend", |call| paint(call, ALL_SIDES)),
    visible!("osSetDynamicTextureDataFace", |call| paint(call, call.integer(5))),
    visible!("osSetDynamicTextureDataBlendFace", |call| paint(call, call.integer(8))),
    visible!("osSetDynamicTextureURL", |call| paint(call, ALL_SIDES)),
    visible!("osSetDynamicTextureURLBlend", |call| paint(call, ALL_SIDES)),
    visible!("osSetDynamicTextureURLBlendFace", |call| paint(call, call.integer(8))),
    modelled!("llGetColor", |call| colour(call.prim_properties(), call.integer(0))),
    modelled!("osGetLinkColor", |call| linked(call).map(|it| colour(it, call.integer(1)))),
    modelled!("llGetAlpha", alpha),
    modelled!("llGetTexture", |call| asset_name(call, Texture)),
    modelled!("llGetTextureScale", |call| field(call, Texture, 1)),
    modelled!("llGetTextureOffset", |call| field(call, Texture, 2)),
    modelled!("llGetTextureRot", |call| field(call, Texture, 3)),
    modelled!("llGetRenderMaterial", |call| asset_name(call, RenderMaterial)),
    modelled!("llIsLinkGLTFMaterial", has_render_material),
    modelled!("llGetNumberOfSides", |call| count(call.prim_properties().face_count())),
    modelled!("llGetLinkNumberOfSides", |call| linked(call).map(|it| count(it.face_count()))),
    modelled!("llGetLinkSitFlags", sit_flags),
    modelled!("osGetSitActiveRange", |call| only_field(call, Some(call.prim), SitRange)),
    modelled!("osGetLinkSitActiveRange", |call| {
        only_field(call, one_link(call), SitRange).unwrap_or(f64::from(i32::MIN).into())
    }),
    modelled!("osGetStandTarget", |call| only_field(call, Some(call.prim), StandTarget)),
    modelled!("osGetLinkStandTarget", |call| only_field(call, one_link(call), StandTarget)),
];

pub(super) const ALL_SIDES: i32 = -1;
/// For changing one attribute of one prim.
const CHANGE_STEPS: usize = 20;

/// Sets an attribute's fields from `first` on, and raises `changed` where that made a difference.
pub(super) fn change(
    call: &mut Call,
    prims: impl IntoIterator<Item = PrimId>,
    attribute: Attribute,
    face: i32,
    first: usize,
    mut values: Vec<Data>,
) {
    resolve_assets(call, &attribute.fields()[first..], &mut values);
    for prim in prims {
        call.charge(CHANGE_STEPS);
        let properties = &call.world.prims[prim].properties;
        let faces = match usize::try_from(face) {
            _ if face == ALL_SIDES => Faces::All,
            Ok(face) if face < properties.face_count() => Faces::One(face),
            _ => continue,
        };
        let growth = properties.growth(attribute, faces);
        if let Err(Complaint(message)) = call.reserve(growth) {
            return call.complain(message);
        }
        let properties = call.world.prims[prim].properties.edit();
        if properties.set(attribute, faces, first, &values) && attribute.change() != 0 {
            call.world.post_to_prim(prim, &changed(attribute.change()));
        }
    }
}

/// Turns the names of items in the caller's prim into their keys. An asset that starts as the null
/// key is cleared by that or by `""`; a texture is left as it is.
pub(super) fn resolve_assets(call: &Call, fields: &[Field], values: &mut [Data]) {
    for (field, value) in fields.iter().zip(values) {
        let (Data::String(text) | Data::Key(text)) = value else { continue };
        let item = || call.world.prims[call.prim].inventory.entry(text);
        let replacement = match *field {
            Field::Asset(_) | Field::Optional(Type::String) if let Some(entry) = item() => {
                entry.asset.to_string()
            }
            Field::Asset(Key::NULL) if text.is_empty() => Key::NULL.to_string(),
            Field::Asset(default) if !default.is_null() && Key::parse(text) == Some(Key::NULL) => {
                String::new()
            }
            _ => continue,
        };
        *text = replacement;
    }
}

/// The faces that a face number means when reading.
pub(super) fn read(properties: &PrimProperties, face: i32) -> Range<usize> {
    match usize::try_from(face) {
        _ if face == ALL_SIDES => 0..properties.face_count(),
        Ok(face) if face < properties.face_count() => face..face + 1,
        _ => 0..0,
    }
}

/// The arguments are the attribute's fields.
fn set_whole(call: &mut Call, attribute: Attribute) {
    change(call, [call.prim], attribute, ALL_SIDES, 0, call.arguments.to_vec());
}

/// The arguments are one field's value, and a face.
fn set_here(call: &mut Call, attribute: Attribute, field: usize) {
    let value = call.arguments.iter().take(1).cloned().collect();
    change(call, [call.prim], attribute, call.integer(1), field, value);
}

/// The arguments are a link, one field's value, and a face if the attribute has one.
fn set_on_links(call: &mut Call, attribute: Attribute, field: usize) {
    let (prims, value) = (call.links(0), call.arguments.iter().skip(1).take(1).cloned().collect());
    let face = if attribute.is_per_face() { call.integer(2) } else { ALL_SIDES };
    change(call, prims, attribute, face, field, value);
}

fn set_pair(call: &mut Call, field: usize) {
    let pair = Vector::new(call.float(0), call.float(1), 0.0);
    change(call, [call.prim], Texture, call.integer(2), field, vec![pair.into()]);
}

/// Nothing is drawn, but the face gets a new texture, whose key is returned.
fn paint(call: &mut Call, face: i32) -> Key {
    if !call.text(0).is_empty() {
        return Key::NULL;
    }
    let texture = call.new_key();
    change(call, [call.prim], Texture, face, 0, vec![texture.into()]);
    texture
}

/// Of the prim whose link number is the first argument.
fn linked<'a>(call: &'a Call) -> Option<&'a PrimProperties> {
    call.world.link(call.prim, call.integer(0)).map(|prim| &*call.world.prims[prim].properties)
}

/// The prim whose link number is the first argument, where 0 is always the root.
fn one_link(call: &Call) -> Option<PrimId> {
    call.world.link(call.prim, if call.integer(0) == 0 { 1 } else { call.integer(0) })
}

fn only_field(call: &Call, prim: Option<PrimId>, attribute: Attribute) -> Option<Data> {
    call.world.prims[prim?].properties.get(attribute, 0).pop()
}

fn colours(properties: &PrimProperties, face: i32) -> impl Iterator<Item = (Vector, f64)> {
    read(properties, face).filter_map(|face| match properties.get(Colour, face)[..] {
        [Data::Vector(colour), Data::Float(alpha)] => Some((colour, alpha)),
        _ => None,
    })
}

/// Of all sides, the mean.
fn colour(properties: &PrimProperties, face: i32) -> Vector {
    let sum = colours(properties, face).fold(Vector::ZERO, |sum, (colour, _)| sum + colour);
    sum / read(properties, face).len().max(1) as f64
}

/// Of all sides, the sum.
fn alpha(call: &mut Call) -> f64 {
    colours(call.prim_properties(), call.integer(0)).fold(0.0, |sum, (_, alpha)| sum + alpha)
}

/// Of the face that the first argument names, or of the first for all sides.
fn field(call: &Call, attribute: Attribute, index: usize) -> Option<Data> {
    let face = read(call.prim_properties(), call.integer(0)).next()?;
    call.prim_properties().get(attribute, face).into_iter().nth(index)
}

/// Its name if it is in the inventory, and otherwise its key.
fn asset_name(call: &mut Call, attribute: Attribute) -> String {
    let Some(Data::String(text)) = field(call, attribute, 0) else { return Key::NULL.to_string() };
    let (key, inventory) = (Key::parse(&text), &call.world.prims[call.prim].inventory);
    call.world.work += inventory.entries().len() as u64;
    let entry = inventory.entries().iter().find(|entry| Some(entry.asset) == key);
    entry.map_or(text, |entry| entry.item.name.to_string())
}

fn has_render_material(call: &mut Call) -> Option<bool> {
    let (properties, none) = (linked(call)?, RenderMaterial.defaults());
    Some(read(properties, call.integer(1)).any(|face| properties.get(RenderMaterial, face) != none))
}

/// The lowest tells of a sit target.
fn sit_flags(call: &mut Call) -> Option<i32> {
    let prim = &call.world.prims[call.world.link(call.prim, call.integer(0))?];
    let chosen = prim.properties.integer(SitFlags) & !1;
    let flags = call.rules.fixed_sit_flags.unwrap_or(chosen);
    Some(flags | i32::from(prim.extras.sit_target.is_some()))
}
