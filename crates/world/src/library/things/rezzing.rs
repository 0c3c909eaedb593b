//! Making objects from those in an inventory.

use lslvm_builtins::EventCode;
use lslvm_vm::{Data, Event, Vector};

use super::constants::ByConstant;
use super::inventory::missing;
use super::placement::{REACH, here, unit};
use super::rule_list::{Fault, RuleList};
use super::{BYTES_PER_STEP, refusal, size, visible};
use crate::inventory::PERM_COPY;
use crate::library::{Call, Complaint, Function, modelled};
use crate::limits::clip;
use crate::object::Placement;
use crate::properties::{Field, STATUS_DIE_AT_EDGE, STATUS_PHANTOM, STATUS_PHYSICS, Single};
use crate::scene::Maker;
use crate::time::Time;
use crate::{Content, Item, Key, ObjectSpec, Origin};

pub(super) static FUNCTIONS: &[Function] = &[
    modelled!("llRezObject", |call| rez_at(call, false)).delay_ms(100),
    modelled!("llRezAtRoot", |call| rez_at(call, true)).delay_ms(100),
    modelled!("llRezObjectWithParams", rez_by_rules).delay_ms(100),
    visible!("llDerezObject", derez),
    visible!("osDie", derez),
    modelled!("llGetStartString", |call| origin(call).map(|it| it.start_string.clone())),
    modelled!("osGetRezzingObject", |call| origin(call).map_or(Key::NULL, |it| it.rezzer)),
];

const MAX_START_STRING_BYTES: usize = 1_024;
const REZ_FLAG_TEMP: i32 = 1;
const REZ_FLAG_PHYSICAL: i32 = 2;
const REZ_FLAG_PHANTOM: i32 = 4;

/// How to rez.
#[derive(Default)]
struct Order {
    placement: Placement,
    /// Otherwise the position is that of the object's centre.
    is_at_root: bool,
    start_parameter: i32,
    start_string: String,
    /// The `REZ_FLAG_*` that replace the object's own switches.
    flags: Option<i32>,
}

/// A rule's fields, and how their values change an order that is given from some place.
type Rule = (&'static [Field], fn(&mut Order, &[Data], Placement));

const FLAG: Field = Field::Flag(false);
const NAME: Field = Field::Text(0);

/// The rules that do nothing are those of physics and sound.
static RULES: ByConstant<Rule> = ByConstant::new(&[
    (
        "REZ_PARAM",
        (&[Field::INTEGER], |order, values, _| {
            if let [Data::Integer(parameter)] = *values {
                order.start_parameter = parameter;
            }
        }),
    ),
    (
        "REZ_PARAM_STRING",
        (&[NAME], |order, values, _| {
            if let [Data::String(text) | Data::Key(text)] = values {
                clip(text, MAX_START_STRING_BYTES).clone_into(&mut order.start_string);
            }
        }),
    ),
    (
        "REZ_FLAGS",
        (&[Field::INTEGER], |order, values, _| {
            if let [Data::Integer(flags)] = *values {
                order.flags = Some(flags);
            }
        }),
    ),
    (
        "REZ_POS",
        (&[Field::VECTOR, FLAG, FLAG], |order, values, from| {
            if let [Data::Vector(to), Data::Integer(relative), Data::Integer(at_root)] = *values {
                order.placement.position = if relative == 0 { to } else { from.position + to };
                order.is_at_root = at_root != 0;
            }
        }),
    ),
    (
        "REZ_ROT",
        (&[Field::Rotation, FLAG], |order, values, from| {
            if let [Data::Rotation(to), Data::Integer(relative)] = *values {
                order.placement.rotation = if relative == 0 { to } else { to * from.rotation };
            }
        }),
    ),
    ("REZ_VEL", (&[Field::VECTOR, FLAG, FLAG], ignore)),
    ("REZ_ACCEL", (&[Field::VECTOR, FLAG], ignore)),
    ("REZ_OMEGA", (&[Field::VECTOR, FLAG, Field::FLOAT, Field::FLOAT], ignore)),
    ("REZ_DAMAGE", (&[Field::FLOAT], ignore)),
    ("REZ_DAMAGE_TYPE", (&[Field::INTEGER], ignore)),
    ("REZ_SOUND", (&[NAME, Field::FLOAT, FLAG], ignore)),
    ("REZ_SOUND_COLLIDE", (&[NAME, Field::FLOAT], ignore)),
    ("REZ_LOCK_AXES", (&[Field::VECTOR], ignore)),
]);

const fn ignore(_: &mut Order, _: &[Data], _: Placement) {}

fn origin<'w>(call: &'w Call) -> Option<&'w Origin> {
    call.object_properties().origin.as_ref()
}

fn rez_at(call: &mut Call, is_at_root: bool) -> Result<(), Complaint> {
    let placement = Placement { position: call.vector(1), rotation: call.rotation(3) };
    let start_parameter = call.integer(4);
    rez(call, Order { placement, is_at_root, start_parameter, ..Order::default() }).map(drop)
}

fn rez_by_rules(call: &mut Call) -> Key {
    let (from, mut list) = (here(call), RuleList::new(call.list(1), call.rules));
    let mut order = Order::default();
    order.placement.position = from.position;
    let outcome = read_rules(&mut list, &mut order, from);
    list.report(outcome).and_then(|()| rez(call, order)).unwrap_or_else(|complaint| {
        call.complain(complaint.0);
        Key::NULL
    })
}

fn read_rules(list: &mut RuleList, order: &mut Order, from: Placement) -> Result<(), Fault> {
    while let Some(code) = list.next_code()? {
        let (name, (fields, apply)) = RULES.find(code).ok_or_else(|| Fault::unknown(code))?;
        list.rule = name;
        apply(order, &list.values(fields)?, from);
    }
    Ok(())
}

/// Returns the new object's key. One that would be out of reach is not made, and nothing is said.
fn rez(call: &mut Call, order: Order) -> Result<Key, Complaint> {
    let is_in_reach = (order.placement.position - here(call).position).length() <= REACH;
    if !is_in_reach {
        call.delay = Time::ZERO;
        return Ok(Key::NULL);
    }
    let name = call.text(0);
    let Some(Item { content: Content::Object(template), details, .. }) =
        call.world.prims[call.prim].inventory.get(name).cloned()
    else {
        return Err(missing("object", name));
    };
    call.charge(template.size() / BYTES_PER_STEP);
    let mut spec = template.spec().map_err(refusal)?;
    arrange(call, &mut spec, &order);
    (spec.properties.rights, spec.properties.creator) = (details.rights, details.creator);
    let stored = spec.prims.iter().map(|prim| {
        let scripts = prim.scripts.iter().map(|script| script.name.len());
        prim.name.len()
            + prim.inventory.size()
            + prim.properties.stored_size()
            + scripts.sum::<usize>()
    });
    call.reserve(stored.sum::<usize>() + spec.linkset_data.size())?;
    let object = call.world.build_object(&spec, Maker::Script).map_err(refusal)?;
    call.record();
    if !details.rights.allow(PERM_COPY) {
        call.world.remove_item(call.prim, name);
    }
    let key = call.world.objects[object].key;
    call.world.announce_rez(object, order.start_parameter);
    call.world.post_to_prim(call.prim, &Event::new(EventCode::OBJECT_REZ, vec![key.into()]));
    Ok(key)
}

/// Makes a stored object the caller's, and puts it where the order says.
fn arrange(call: &mut Call, spec: &mut ObjectSpec, order: &Order) {
    (spec.owner, spec.group) = (Some(call.owner()), call.object().extras.group);
    let children = spec.prims.iter().skip(1).map(|prim| prim.position);
    let centre = size::centre([Vector::ZERO].into_iter().chain(children));
    if let Some(root) = spec.prims.first_mut() {
        root.name = call.text(0).into();
        root.rotation = unit(order.placement.rotation);
        let offset = if order.is_at_root { Vector::ZERO } else { centre * root.rotation };
        root.position = (order.placement.position - offset).single();
    }
    let properties = &mut spec.properties;
    properties.set_status(STATUS_DIE_AT_EDGE, true);
    if let Some(flags) = order.flags {
        properties.is_temporary = flags & REZ_FLAG_TEMP != 0;
        properties.set_status(STATUS_PHYSICS, flags & REZ_FLAG_PHYSICAL != 0);
        properties.set_status(STATUS_PHANTOM, flags & REZ_FLAG_PHANTOM != 0);
    }
    let (rezzer, unix_time) = (call.this_prim().key, call.world.unix_time().as_secs());
    properties.origin =
        Some(Origin { rezzer, unix_time, start_string: order.start_string.clone() });
}

/// Deletes an object that the caller's own has rezzed, or makes it temporary.
fn derez(call: &mut Call) -> Option<bool> {
    let (id, own) = (call.world.find_object(call.key(0))?, call.object_id());
    let object = &call.world.objects[id];
    let rezzer = call.world.find_object(object.extras.properties.origin.as_ref()?.rezzer)?;
    if rezzer != own
        || id == own
        || object.owner != call.owner()
        || object.extras.attachment.is_some()
    {
        return None;
    }
    if call.flag(1) {
        call.world.objects[id].extras.edit().properties.is_temporary = true;
    } else {
        call.world.delete_object(id);
    }
    Some(true)
}
