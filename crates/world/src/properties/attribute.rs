//! Every attribute that a prim keeps: its fields, with their defaults and ranges.

use lslvm_builtins::Type;
use lslvm_vm::Data;
use serde::{Deserialize, Serialize};

use super::field::Bounds;
use super::field::Field::{self, Asset, Flag, Optional, Pair, Span, Text};
use crate::Key;

const CHANGED_COLOR: i32 = 0x2;
pub(crate) const CHANGED_SHAPE: i32 = 0x4;
const CHANGED_SCALE: i32 = 0x8;
const CHANGED_TEXTURE: i32 = 0x10;
const CHANGED_MEDIA: i32 = 0x800;
const CHANGED_RENDER_MATERIAL: i32 = 0x1000;

const MAX_TEXT_BYTES: usize = 254;
const MAX_MEDIA_TEXT_BYTES: usize = 1_024;
const PLYWOOD: Key = Key::from_u128(0x89556747_24cb_43ed_920b_47caed15465f);

const fn integer(default: i32, least: i32, most: i32) -> Field {
    Field::Integer { default, least, most }
}

const fn float(default: f64, least: f64, most: f64) -> Field {
    Field::Float(Bounds::new(default, least, most))
}

const fn pair(default: f64, least: f64, most: f64) -> Field {
    Pair(Bounds::new(default, least, most), Bounds::new(default, least, most))
}

const INTEGER: Field = Field::INTEGER;
const FLOAT: Field = Field::FLOAT;
const VECTOR: Field = Field::VECTOR;
const NO_ASSET: Field = Asset(Key::NULL);
const BLACK: Field = Field::Vector(Bounds::new(0.0, 0.0, 1.0));
const WHITE: Field = Field::Vector(Bounds::new(1.0, 0.0, 1.0));
const OPAQUE: Field = float(1.0, 0.0, 1.0);
const HOLE: Field = integer(0, 0, 0x30);
const HOLLOW: Field = float(0.0, 0.0, 0.99);
const TWIST: Field = pair(0.0, -1.0, 1.0);
const SHEAR: Field = pair(0.0, -0.5, 0.5);
const MAP_REPEATS: Field = pair(1.0, -100.0, 100.0);
const OFF: Field = Flag(false);
const MEDIA_TEXT: Field = Text(MAX_MEDIA_TEXT_BYTES);
const MEDIA_PIXELS: Field = integer(0, 0, 2_048);
const MEDIA_USERS: Field = integer(0x7, 0, 0x7);
const ANY_ASSET: Field = Optional(Type::String);
const ANY_INTEGER: Field = Optional(Type::Integer);
const ANY_FLOAT: Field = Optional(Type::Float);
const ANY_VECTOR: Field = Optional(Type::Vector);

macro_rules! attributes {
    ($($(#[$doc:meta])* $name:ident $scope:ident $fields:tt $(=> $change:ident)?;)*) => {
        /// Snapshots store it, so new attributes go at the end.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub(crate) enum Attribute {
            $($(#[$doc])* $name,)*
        }

        impl Attribute {
            pub(crate) const fn fields(self) -> &'static [Field] {
                match self {
                    $(Self::$name => const { &$fields },)*
                }
            }

            pub(crate) const fn is_per_face(self) -> bool {
                const PRIM: bool = false;
                const FACE: bool = true;
                match self {
                    $(Self::$name => $scope,)*
                }
            }

            /// The flag of the `changed` event that it raises, or 0.
            pub(crate) const fn change(self) -> i32 {
                match self {
                    $(Self::$name => 0 $(+ $change)?,)*
                }
            }
        }
    };
}

attributes! {
    Size PRIM [Field::Vector(Bounds::new(0.5, 0.001, 256.0))] => CHANGED_SCALE;
    /// A `PRIM_TYPE_*`, which says which of the next four applies.
    ShapeKind PRIM [integer(0, 0, 7)] => CHANGED_SHAPE;
    /// Of a box, cylinder or prism: hole, cut, hollow, twist, top size, shear.
    Block PRIM [HOLE, Span, HOLLOW, TWIST, pair(1.0, 0.0, 2.0), SHEAR] => CHANGED_SHAPE;
    /// Hole, cut, hollow, twist, dimple.
    Sphere PRIM [HOLE, Span, HOLLOW, TWIST, Span] => CHANGED_SHAPE;
    /// Of a torus, tube or ring: hole, cut, hollow, twist, hole size, shear, profile cut, taper,
    /// revolutions, radius offset, skew.
    Loop PRIM [
        HOLE, Span, HOLLOW, TWIST, Pair(Bounds::new(1.0, 0.01, 1.0), Bounds::new(0.25, 0.01, 0.5)),
        SHEAR, Span, TWIST, float(1.0, 1.0, 4.0), float(0.0, 0.0, 1.0), float(0.0, -0.95, 0.95),
    ] => CHANGED_SHAPE;
    Sculpt PRIM [NO_ASSET, integer(0, 0, 255)] => CHANGED_SHAPE;
    Slice PRIM [Span] => CHANGED_SHAPE;
    Material PRIM [integer(3, 0, 7)];
    PhysicsShape PRIM [integer(0, 0, 2)];
    /// Gravity, restitution, friction, density.
    PhysicsMaterial PRIM [
        float(1.0, -1.0, 28.0), float(0.5, 0.0, 1.0), float(0.6, 0.0, 255.0),
        float(1000.0, 1.0, 22_587.0),
    ];
    Text PRIM [Text(MAX_TEXT_BYTES), BLACK, OPAQUE];
    /// On, softness, gravity, friction, wind, tension, force.
    Flexible PRIM [OFF, INTEGER, FLOAT, FLOAT, FLOAT, FLOAT, VECTOR];
    /// On, colour, intensity, radius, falloff.
    Light PRIM [
        OFF, BLACK, float(1.0, 0.0, 1.0), float(0.0, 0.1, 20.0), float(0.0, 0.01, 2.0),
    ];
    /// Texture, field of view, focus, ambiance.
    Projector PRIM [NO_ASSET, float(0.0, 0.0, 3.0), float(0.0, -20.0, 20.0), float(0.0, 0.0, 1.0)];
    /// On, ambiance, clip distance, flags.
    ReflectionProbe PRIM [
        OFF, float(0.0, 0.0, 100.0), float(0.0, 0.0, 1024.0), integer(0, 0, 255),
    ];
    /// Axis, rate, gain.
    Spin PRIM [VECTOR, FLOAT, FLOAT];
    CastsShadows PRIM [OFF];
    ClickAction PRIM [integer(0, 0, 255)];
    AllowsUnsit PRIM [Flag(true)];
    ScriptedSitOnly PRIM [OFF];
    SitFlags PRIM [integer(0x2, 0, 0x3F)];
    /// Amount, type.
    Damage PRIM [FLOAT, INTEGER];
    Health PRIM [FLOAT];
    CollisionSound PRIM [NO_ASSET, float(0.0, 0.0, 1.0)];
    /// Texture, repeats, offsets, rotation.
    Texture FACE [
        Asset(PLYWOOD), Pair(Bounds::any(1.0), Bounds::any(1.0)), pair(0.0, -1.0, 1.0), FLOAT,
    ] => CHANGED_TEXTURE;
    Colour FACE [WHITE, OPAQUE] => CHANGED_COLOR;
    /// Shininess, bumpiness.
    Finish FACE [integer(0, 0, 3), integer(0, 0, 31)] => CHANGED_TEXTURE;
    FullBright FACE [OFF] => CHANGED_TEXTURE;
    Mapping FACE [integer(0, 0, 1)] => CHANGED_TEXTURE;
    Glow FACE [float(0.0, 0.0, 1.0)] => CHANGED_TEXTURE;
    /// Mode, cutoff.
    AlphaMode FACE [integer(1, 0, 3), integer(0, 0, 255)] => CHANGED_TEXTURE;
    NormalMap FACE [NO_ASSET, MAP_REPEATS, pair(0.0, 0.0, 1.0), FLOAT] => CHANGED_TEXTURE;
    /// As a texture, then colour, glossiness, environment.
    SpecularMap FACE [
        NO_ASSET, MAP_REPEATS, pair(0.0, -1.0, 1.0), FLOAT, WHITE, integer(51, 0, 255),
        integer(0, 0, 255),
    ] => CHANGED_TEXTURE;
    RenderMaterial FACE [NO_ASSET] => CHANGED_RENDER_MATERIAL;
    /// As a texture, then colour, alpha, alpha mode, cutoff, double-sided.
    GltfBaseColour FACE [
        ANY_ASSET, ANY_VECTOR, ANY_VECTOR, ANY_FLOAT, ANY_VECTOR, ANY_FLOAT, ANY_INTEGER, ANY_FLOAT,
        ANY_INTEGER,
    ] => CHANGED_RENDER_MATERIAL;
    GltfNormal FACE [ANY_ASSET, ANY_VECTOR, ANY_VECTOR, ANY_FLOAT] => CHANGED_RENDER_MATERIAL;
    /// As a texture, then metallic, roughness.
    GltfMetal FACE [
        ANY_ASSET, ANY_VECTOR, ANY_VECTOR, ANY_FLOAT, ANY_FLOAT, ANY_FLOAT,
    ] => CHANGED_RENDER_MATERIAL;
    /// As a texture, then tint.
    GltfEmissive FACE [
        ANY_ASSET, ANY_VECTOR, ANY_VECTOR, ANY_FLOAT, ANY_VECTOR,
    ] => CHANGED_RENDER_MATERIAL;
    /// One for each `PRIM_MEDIA_*` rule, in order of number; then whether the face has media.
    Media FACE [
        OFF, OFF, MEDIA_TEXT, MEDIA_TEXT, OFF, OFF, OFF, OFF, OFF, MEDIA_PIXELS, MEDIA_PIXELS, OFF,
        MEDIA_TEXT, MEDIA_USERS, MEDIA_USERS, OFF,
    ] => CHANGED_MEDIA;
    /// How near an avatar must be to be offered a seat.
    SitRange PRIM [float(0.0, f32::MIN as f64, 128.0)];
    /// Where a sitter is put on standing up, unless it is zero.
    StandTarget PRIM [VECTOR];
}

impl Attribute {
    /// About the most memory that its values for one face can take.
    pub(super) fn row_size(self) -> usize {
        self.fields()
            .iter()
            .map(|&it| Data::CELL_SIZE + if let Text(most) = it { most } else { 0 })
            .sum()
    }

    pub(crate) fn defaults(self) -> Vec<Data> {
        self.fields().iter().map(|field| field.default()).collect()
    }
}
