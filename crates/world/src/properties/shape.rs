//! What follows from a prim's shape: its faces and its mass.

use std::f64::consts::PI;

use lslvm_vm::{Data, Vector};

use super::{Attribute, MAX_FACES, PrimProperties};

const SCULPT_TYPE_MASK: i32 = 7;
const SCULPT_TYPE_MESH: i32 = 5;
const MESH_FACES: usize = 8;
const KILOGRAMS_PER_UNIT: f64 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ShapeKind {
    Box,
    Cylinder,
    Prism,
    Sphere,
    Torus,
    Tube,
    Ring,
    Sculpt,
}

impl ShapeKind {
    /// From a `PRIM_TYPE_*`.
    pub(crate) fn from_code(code: i32) -> Option<Self> {
        use ShapeKind::{Box, Cylinder, Prism, Ring, Sculpt, Sphere, Torus, Tube};
        let kinds = [Box, Cylinder, Prism, Sphere, Torus, Tube, Ring, Sculpt];
        kinds.get(usize::try_from(code).ok()?).copied()
    }

    /// The one that holds the rest of such a shape.
    pub(crate) const fn attribute(self) -> Attribute {
        match self {
            Self::Box | Self::Cylinder | Self::Prism => Attribute::Block,
            Self::Sphere => Attribute::Sphere,
            Self::Torus | Self::Tube | Self::Ring => Attribute::Loop,
            Self::Sculpt => Attribute::Sculpt,
        }
    }

    /// How many faces go around its profile.
    const fn sides(self) -> f64 {
        match self {
            Self::Box | Self::Tube => 4.0,
            Self::Prism | Self::Ring => 3.0,
            _ => 1.0,
        }
    }

    /// How much of its bounding box a whole one fills. Those of loops and sculpts are rough.
    const fn fullness(self) -> f64 {
        match self {
            Self::Box => 1.0,
            Self::Cylinder => PI / 4.0,
            Self::Prism => 0.32476,
            Self::Sphere | Self::Sculpt => PI / 6.0,
            Self::Torus | Self::Tube | Self::Ring => 0.5,
        }
    }
}

/// A shape's fields, by position.
struct Outline(Vec<Data>);

impl Outline {
    fn vector(&self, index: usize) -> Vector {
        if let Some(&Data::Vector(it)) = self.0.get(index) {
            it
        } else {
            Vector::new(0.0, 1.0, 0.0)
        }
    }

    fn hollow(&self) -> f64 {
        if let Some(&Data::Float(hollow)) = self.0.get(2) { hollow } else { 0.0 }
    }
}

fn is_cut(span: Vector) -> bool {
    span.x > 0.0 || span.y < 1.0
}

impl PrimProperties {
    pub(crate) fn shape_kind(&self) -> ShapeKind {
        ShapeKind::from_code(self.integer(Attribute::ShapeKind)).unwrap_or(ShapeKind::Box)
    }

    pub(crate) fn face_count(&self) -> usize {
        let kind = self.shape_kind();
        let outline = Outline(self.get(kind.attribute(), 0));
        let (cut, twist, is_hollow) =
            (outline.vector(1), outline.vector(3), outline.hollow() > 0.0);
        let is_open = is_cut(cut) || twist.x != twist.y;
        let (profile, has_ends) = match (kind.attribute(), &outline.0[..]) {
            (Attribute::Sculpt, [_, Data::Integer(flags)]) => {
                return if flags & SCULPT_TYPE_MASK == SCULPT_TYPE_MESH { MESH_FACES } else { 1 };
            }
            (Attribute::Sphere, _) => (outline.vector(4), is_open),
            (Attribute::Loop, fields) => {
                // From the taper on, any change keeps the ends of the loop apart.
                let is_wound = fields[7..] != Attribute::Loop.defaults()[7..];
                (outline.vector(6), is_open || is_wound)
            }
            _ => (cut, true),
        };
        let sides = (profile.y * kind.sides()).ceil() - (profile.x * kind.sides()).floor();
        let has_cut_faces = is_cut(profile) || (is_hollow && kind == ShapeKind::Sphere);
        let others = 2 * usize::from(has_ends) + 2 * usize::from(has_cut_faces);
        (sides.clamp(1.0, 4.0) as usize + others + usize::from(is_hollow)).min(MAX_FACES)
    }

    /// In the unit of `llGetMass`.
    pub(crate) fn mass(&self) -> f64 {
        let (kind, size) = (self.shape_kind(), self.size());
        let outline = Outline(self.get(kind.attribute(), 0));
        let (cut, hollow) = (outline.vector(1), outline.hollow());
        let solid = kind.fullness() * (cut.y - cut.x) * (1.0 - hollow * hollow);
        let material = self.get(Attribute::PhysicsMaterial, 0);
        let [.., Data::Float(density)] = material[..] else { return 0.0 };
        size.x * size.y * size.z * solid * density / KILOGRAMS_PER_UNIT
    }
}
