//! Sensors, and what was detected.

use lslvm_vm::{Data, Vector};

use super::{Call, Function, modelled};
use crate::Key;
use crate::detected::{Field, TOUCH_INVALID_FACE, TOUCH_INVALID_TEXCOORD, field};
use crate::limits::{MAX_CHAT_BYTES, clip};
use crate::sensor::{RepeatingSensor, Sensor};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llSensor", |call| call.world.sweep(call.script, &sensor(call))),
    modelled!("llSensorRepeat", repeat),
    modelled!("llSensorRemove", |call| call.instance().extras.edit().sensor = None),
    modelled!("llDetectedKey", |call| identity(call, Field::Key)),
    modelled!("llDetectedName", |call| identity(call, Field::Name)),
    modelled!("llDetectedOwner", |call| identity(call, Field::Owner)),
    modelled!("llDetectedRezzer", |call| rezzer(call).unwrap_or_default()),
    modelled!("llDetectedGroup", is_in_same_group),
    modelled!("llDetectedType", |call| detected(call, Field::Type)),
    modelled!("llDetectedPos", |call| detected(call, Field::Position)),
    modelled!("llDetectedRot", |call| detected(call, Field::Rotation)),
    modelled!("llDetectedLinkNumber", |call| detected(call, Field::Link)),
    modelled!("llDetectedTouchFace", |call| {
        detected(call, Field::TouchFace).unwrap_or(TOUCH_INVALID_FACE.into())
    }),
    modelled!("llDetectedTouchST", touched_surface),
    modelled!("llDetectedTouchUV", touched_surface),
    modelled!("llDetectedTouchPos", |call| detected(call, Field::TouchPosition)),
    // Every touch is on a face that looks up, and is not dragged. Nothing has a velocity.
    modelled!("llDetectedTouchNormal", |call| touched_axis(call, Vector::new(0.0, 0.0, 1.0))),
    modelled!("llDetectedTouchBinormal", |call| touched_axis(call, Vector::new(0.0, 1.0, 0.0))),
    modelled!("llDetectedGrab", |_| Vector::ZERO),
    modelled!("llDetectedVel", |_| Vector::ZERO),
];

fn sensor(call: &Call) -> Sensor {
    let (name, id, types) =
        (clip(call.text(0), MAX_CHAT_BYTES).into(), call.key(1), call.integer(2));
    Sensor { name, id, types, range: call.float(3), arc: call.float(4) }
}

fn repeat(call: &mut Call) {
    let (sensor, period) = (sensor(call), call.period(call.float(5)));
    let repeating = period.map(|period| Box::new(RepeatingSensor { sensor, period }));
    call.instance().extras.edit().sensor = repeating;
}

/// A value of the wrong type, from a list that a script loaded, becomes the result's default.
fn detected(call: &Call, which: Field) -> Option<Data> {
    field(call.caller.as_ref()?.detected(), call.integer(0), which).cloned()
}

fn identity(call: &Call, which: Field) -> Option<Data> {
    detected(call, which).or_else(|| call.rules.undetected_is_null_key.then(|| Key::NULL.into()))
}

fn detected_key(call: &Call, which: Field) -> Option<Key> {
    let (Data::Key(text) | Data::String(text)) = detected(call, which)? else { return None };
    Key::parse(&text)
}

fn is_in_same_group(call: &mut Call) -> bool {
    detected_key(call, Field::Group) == Some(call.object().extras.group)
}

/// An object that no script rezzed was rezzed by its owner.
fn rezzer(call: &Call) -> Option<Key> {
    let object = &call.world.objects[call.world.find_object(detected_key(call, Field::Key)?)?];
    Some(object.extras.properties.origin.as_ref().map_or(object.owner, |origin| origin.rezzer))
}

fn touched_surface(call: &mut Call) -> Data {
    detected(call, Field::TouchSurface).unwrap_or(TOUCH_INVALID_TEXCOORD.into())
}

fn touched_axis(call: &Call, axis: Vector) -> Option<Vector> {
    let is_touch = matches!(detected(call, Field::TouchFace), Some(Data::Integer(0..)));
    is_touch.then(|| axis * call.world.prim_placement(call.prim).rotation)
}
