//! What each `PRIM_*` rule means.

use lslvm_vm::{Data, Rotation, Vector};

use self::Rule::Stored;
use crate::World;
use crate::library::Call;
use crate::library::things::constants::ByConstant;
use crate::library::things::links::Link;
use crate::library::things::{identity, placement, status};
use crate::limits::MAX_NAME_BYTES;
use crate::object::Placement;
use crate::properties::{Attribute, Field, STATUS_PHANTOM, STATUS_PHYSICS};

pub(super) enum Rule {
    /// Its values are the attribute's, after a face number if it has one.
    Stored(Attribute),
    /// Its first value says which values follow.
    Shape,
    LinkTarget,
    /// It is kept elsewhere in the world. `set` gets values that suit `fields`.
    Special {
        fields: &'static [Field],
        get: fn(&World, Link) -> Vec<Data>,
        set: fn(&mut Call, Link, &[Data]),
    },
}

/// A special rule with one value.
macro_rules! single {
    ($field:expr, $variant:path, $get:expr, $set:expr $(,)?) => {
        Rule::Special {
            fields: &[$field],
            get: |world, link| {
                let get: fn(&World, Link) -> _ = $get;
                vec![get(world, link).into()]
            },
            set: |call, link, values| {
                let set: fn(&mut Call, Link, _) = $set;
                if let [$variant(value)] = values {
                    set(call, link, value.clone());
                }
            },
        }
    };
}

macro_rules! status_flag {
    ($flag:expr) => {
        single!(
            Field::Flag(false),
            Data::Integer,
            |world, link| link.prim().is_some_and(|prim| world.has_status(prim, $flag)),
            |call, link, on: i32| {
                link.prim().into_iter().for_each(|prim| status::set(call, prim, $flag, on != 0));
            },
        )
    };
}

const TEXT: Field = Field::Text(MAX_NAME_BYTES);

pub(super) static RULES: ByConstant<Rule> = ByConstant::new(&[
    ("PRIM_LINK_TARGET", Rule::LinkTarget),
    ("PRIM_TYPE", Rule::Shape),
    ("PRIM_NAME", single!(TEXT, Data::String, |world, link| world.name_of(link), rename)),
    ("PRIM_DESC", single!(TEXT, Data::String, description, describe)),
    ("PRIM_POSITION", single!(Field::VECTOR, Data::Vector, position, placement::place)),
    ("PRIM_POS_LOCAL", single!(Field::VECTOR, Data::Vector, local_position, placement::place)),
    ("PRIM_ROTATION", single!(Field::Rotation, Data::Rotation, rotation, placement::turn)),
    (
        "PRIM_ROT_LOCAL",
        single!(Field::Rotation, Data::Rotation, local_rotation, placement::turn_locally),
    ),
    ("PRIM_PHYSICS", status_flag!(STATUS_PHYSICS)),
    ("PRIM_PHANTOM", status_flag!(STATUS_PHANTOM)),
    ("PRIM_TEMP_ON_REZ", single!(Field::Flag(false), Data::Integer, is_temporary, set_temporary)),
    (
        "PRIM_SIT_TARGET",
        Rule::Special {
            fields: &[Field::Flag(false), Field::VECTOR, Field::Rotation],
            get: sit_target,
            set: set_sit_target,
        },
    ),
    (
        "PRIM_PHYSICS_MATERIAL",
        Rule::Special {
            fields: &[Field::INTEGER, Field::FLOAT, Field::FLOAT, Field::FLOAT, Field::FLOAT],
            get: |_, _| Vec::new(),
            set: set_physics_material,
        },
    ),
    ("PRIM_SIZE", Stored(Attribute::Size)),
    ("PRIM_SLICE", Stored(Attribute::Slice)),
    ("PRIM_MATERIAL", Stored(Attribute::Material)),
    ("PRIM_PHYSICS_SHAPE_TYPE", Stored(Attribute::PhysicsShape)),
    ("PRIM_TEXT", Stored(Attribute::Text)),
    ("PRIM_FLEXIBLE", Stored(Attribute::Flexible)),
    ("PRIM_POINT_LIGHT", Stored(Attribute::Light)),
    ("PRIM_PROJECTOR", Stored(Attribute::Projector)),
    ("PRIM_REFLECTION_PROBE", Stored(Attribute::ReflectionProbe)),
    ("PRIM_OMEGA", Stored(Attribute::Spin)),
    ("PRIM_CAST_SHADOWS", Stored(Attribute::CastsShadows)),
    ("PRIM_CLICK_ACTION", Stored(Attribute::ClickAction)),
    ("PRIM_ALLOW_UNSIT", Stored(Attribute::AllowsUnsit)),
    ("PRIM_SCRIPTED_SIT_ONLY", Stored(Attribute::ScriptedSitOnly)),
    ("PRIM_SIT_FLAGS", Stored(Attribute::SitFlags)),
    ("PRIM_DAMAGE", Stored(Attribute::Damage)),
    ("PRIM_HEALTH", Stored(Attribute::Health)),
    ("PRIM_COLLISION_SOUND", Stored(Attribute::CollisionSound)),
    ("PRIM_TEXTURE", Stored(Attribute::Texture)),
    ("PRIM_COLOR", Stored(Attribute::Colour)),
    ("PRIM_BUMP_SHINY", Stored(Attribute::Finish)),
    ("PRIM_FULLBRIGHT", Stored(Attribute::FullBright)),
    ("PRIM_TEXGEN", Stored(Attribute::Mapping)),
    ("PRIM_GLOW", Stored(Attribute::Glow)),
    ("PRIM_ALPHA_MODE", Stored(Attribute::AlphaMode)),
    ("PRIM_NORMAL", Stored(Attribute::NormalMap)),
    ("PRIM_SPECULAR", Stored(Attribute::SpecularMap)),
    ("PRIM_RENDER_MATERIAL", Stored(Attribute::RenderMaterial)),
    ("PRIM_GLTF_BASE_COLOR", Stored(Attribute::GltfBaseColour)),
    ("PRIM_GLTF_NORMAL", Stored(Attribute::GltfNormal)),
    ("PRIM_GLTF_METALLIC_ROUGHNESS", Stored(Attribute::GltfMetal)),
    ("PRIM_GLTF_EMISSIVE", Stored(Attribute::GltfEmissive)),
]);

fn rename(call: &mut Call, link: Link, name: String) {
    link.prim().into_iter().for_each(|prim| identity::rename(call, prim, &name));
}

fn description(world: &World, link: Link) -> String {
    world.properties_of(link).description.clone()
}

fn describe(call: &mut Call, link: Link, text: String) {
    link.prim().into_iter().for_each(|prim| identity::describe(call, prim, &text));
}

fn position(world: &World, link: Link) -> Vector {
    world.placement_of(link).position
}

fn rotation(world: &World, link: Link) -> Rotation {
    world.placement_of(link).rotation
}

fn local_position(world: &World, link: Link) -> Vector {
    world.local_placement_of(link).position
}

fn local_rotation(world: &World, link: Link) -> Rotation {
    world.local_placement_of(link).rotation
}

fn is_temporary(world: &World, link: Link) -> bool {
    link.prim().is_some_and(|prim| world.object_of(prim).extras.properties.is_temporary)
}

fn set_temporary(call: &mut Call, link: Link, on: i32) {
    if let Link::Prim(prim) = link {
        call.world.edit_object_properties(prim).is_temporary = on != 0;
    }
}

fn sit_target(world: &World, link: Link) -> Vec<Data> {
    let target = link.prim().and_then(|prim| world.prims[prim].extras.sit_target);
    let Placement { position, rotation } = target.unwrap_or_default();
    vec![target.is_some().into(), position.into(), rotation.into()]
}

fn set_sit_target(call: &mut Call, link: Link, values: &[Data]) {
    if let (Link::Prim(prim), &[Data::Integer(on), Data::Vector(position), Data::Rotation(turn)]) =
        (link, values)
    {
        let target = Placement { position, rotation: placement::unit(turn) };
        call.world.prims[prim].extras.edit().sit_target = (on != 0).then_some(target);
    }
}

/// The rule has its values in the opposite order to `llSetPhysicsMaterial`.
fn set_physics_material(call: &mut Call, link: Link, values: &[Data]) {
    if let (Link::Prim(prim), [Data::Integer(mask), values @ ..]) = (link, values) {
        status::set_physics_material(call, prim, *mask, values.iter().rev());
    }
}
