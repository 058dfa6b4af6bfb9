//! Cylinders and cones with flat ends.

use bytemuck::{Pod, Zeroable};
use nalgebra::Vector3;

use super::{Cylinder, CylinderBlock, Cylinders, Line};
use crate::simd::*;
use crate::trace::shapes::sphere::Spheres;
use crate::trace::shapes::{Aabb, Columns, Extents, Intersection, Shape, ShapeLanes, Traceable};

/// A cylinder or cone that ends in discs.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct CappedCone(pub Cylinder);

impl Shape for CappedCone {
    type Block = CylinderBlock;

    const EMPTY: Self = Self(Cylinder::EMPTY);

    fn bounds(&self) -> Aabb {
        let [x, y, z] = self.0.axis;
        self.0.bounds([y.hypot(z), z.hypot(x), x.hypot(y)])
    }
}

impl Traceable for CappedCone {
    type Lanes<S: Simd> = CappedCones<S>;
}

#[derive(Clone, Copy)]
pub(in crate::trace) struct CappedCones<S: Simd>(Cylinders<S>);

impl<S: Simd> CappedCones<S> {
    #[inline(always)]
    fn widest(&self) -> Float<S> {
        (self.0.slope * self.0.ends[0]).max(self.0.slope * self.0.ends[1]) + self.0.radius
    }
}

impl<S: Simd> ShapeLanes<S> for CappedCones<S> {
    type Intersection = Span<S>;

    #[inline(always)]
    fn from_columns(columns: impl Columns<S>) -> Self {
        Self(Cylinders::from_columns(columns))
    }

    #[inline(always)]
    fn bounding_spheres(&self) -> Spheres<S> {
        self.0.bounding_spheres(self.widest())
    }

    /// The overlap of the line's span in the endless cone with its span between the caps, so the rim has no crack.
    #[inline(always)]
    #[simd]
    fn intersect(self, origin: Vec3<S>, direction: Vec3<S>) -> Span<S> {
        let (cone, Line { nearest, height, rise, offset, drift }) = (self.0, self.0.line(origin, direction));
        let (radius, growth) = (cone.slope.mul_add(height, cone.radius), cone.slope * rise);
        // The line is inside where a s² + 2 b s + c < 0. By Lagrange's identity, b² − a c subtracts no large numbers.
        let a = drift.dot_add(drift, -growth * growth);
        let (b, c) = (offset.dot_add(drift, -radius * growth), offset.dot_add(offset, -radius * radius));
        let discriminant =
            (drift * radius).add_scaled(offset, -growth).length_squared() - offset.cross(drift).length_squared();
        let larger = -(b + discriminant.max(0.0).sqrt().copysign(b));
        let (one, other) = (larger / a, (c / larger).or_else(larger.simd_ne(0.0), 0.0));
        let (low, high) = (one.min(other), one.max(other));

        // A line that is steeper than the cone's side stays inside toward its wide end.
        let is_steep = a.simd_lt(0.0);
        let mut entry = is_steep.select(high.or_else(growth.simd_gt(0.0), f32::MIN), low);
        let mut exit = is_steep.select(low.or_else(growth.simd_lt(0.0), f32::MAX), high);
        let is_parallel = a.abs().simd_lt(1e-24) & growth.simd_eq(0.0);
        (entry, exit) = (entry.or_else(!is_parallel, f32::MIN), exit.or_else(!is_parallel, f32::MAX));
        let meets_cone = (is_parallel & c.simd_lt(0.0)) | (!is_parallel & (is_steep | discriminant.simd_gt(0.0)));

        let inverse_rise = (1.0 / rise.abs().max(1e-19)).copysign(rise);
        let (first, second) = ((cone.ends[0] - height) * inverse_rise, (cone.ends[1] - height) * inverse_rise);
        let (entry, exit) = (entry.max(first.min(second)), exit.min(first.max(second)));
        Span { exists: meets_cone & entry.simd_le(exit), entry: nearest + entry, exit: nearest + exit }
    }
}

impl<S: Simd> Extents<S> for CappedCones<S> {
    #[inline(always)]
    fn along(&self, origin: Vec3<S>, vector: Vector3<f32>) -> [Float<S>; 2] {
        self.0.along(self.widest(), origin, vector)
    }
}

/// The part of a ray's line that lies inside a convex shape.
#[derive(Clone, Copy)]
pub(in crate::trace) struct Span<S: Simd> {
    exists: Mask<S>,
    entry: Float<S>,
    exit: Float<S>,
}

impl<S: Simd> Intersection<S> for Span<S> {
    #[inline(always)]
    fn is_possible(self) -> Mask<S> {
        self.exists
    }

    #[inline(always)]
    fn first_hit(self, limit: Float<S>) -> (Float<S>, Mask<S>) {
        let distance = self.entry.simd_gt(0.0).select(self.entry, self.exit);
        (distance, self.exists & distance.simd_gt(0.0) & distance.simd_lt(limit))
    }
}
