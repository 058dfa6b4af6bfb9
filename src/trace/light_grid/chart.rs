//! Flat maps of what a light sees, on which every sphere is a disc.
//!
//! A sun sees along parallel lines. For a point, each half of all directions is mapped stereographically into the
//! unit disc: of all such maps, only that one keeps circles round.

use nalgebra::{Matrix3, Vector3};

use crate::trace::Segments;
use crate::trace::lanes::*;

/// Where a light is, in local space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LightPlace {
    /// The unit vector toward it.
    Sun(Vector3<f32>),
    Point(Vector3<f32>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Chart {
    /// Where a point light is.
    source: Option<Vector3<f32>>,
    /// The rows are the chart's two axes, and the way the light looks.
    frame: Matrix3<f32>,
}

/// A sphere on a chart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    pub center: [f32; 2],
    /// Grown by more than the rounding of a ray's place. It may be infinite.
    pub radius: f32,
    /// No part of the sphere has less depth.
    pub near: f32,
}

/// Sixteen shadow rays on a chart.
pub(super) struct Spots<S: Simd> {
    pub place: [Float<S>; 2],
    /// How far from the light the ray starts. A sun's depths count from the origin.
    pub depth: Float<S>,
    /// Whether the ray is on a point's back face.
    pub is_behind: Mask<S>,
}

impl Chart {
    /// A point looks at `middle`, so that its back face is mostly empty.
    pub fn new(light: LightPlace, middle: Vector3<f32>) -> Self {
        let (source, forward) = match light {
            LightPlace::Sun(toward) => (None, -toward),
            LightPlace::Point(source) => (Some(source), (middle - source).try_normalize(1e-15).unwrap_or(Vector3::z())),
        };
        let right = forward.cross(&Vector3::ith(forward.iamin(), 1.0)).normalize();
        Self { source, frame: Matrix3::from_columns(&[right, forward.cross(&right), forward]).transpose() }
    }

    pub fn is_of_point(&self) -> bool {
        self.source.is_some()
    }

    /// A sphere's disc on the front face (0) or the back face (1), if it has one there.
    #[inline]
    pub fn disc(&self, face: usize, center: Vector3<f32>, radius: f32) -> Option<Disc> {
        let source = self.source.unwrap_or_default();
        let seen = self.frame * (center - source);
        let radius = radius + 16.0 * f32::EPSILON * (center.abs().sum() + source.abs().sum() + radius);
        if self.source.is_none() {
            return (face == 0 && radius > 0.0).then_some(Disc {
                center: [seen.x, seen.y],
                radius,
                near: seen.z - radius,
            });
        }
        let (ahead, distance) = (if face == 0 { seen.z } else { -seen.z }, seen.norm());
        if ahead + radius > 0.0 {
            // A sphere close to the light fills much of the face, and its disc would be ill-conditioned.
            let (center, size) = if radius > 0.5 * distance {
                ([0.0; 2], f32::INFINITY)
            } else {
                let scale = 1.0 / (ahead + ((distance - radius) * (distance + radius)).sqrt());
                ([seen.x * scale, seen.y * scale], radius * scale + 16.0 * f32::EPSILON)
            };
            return Some(Disc { center, radius: size, near: distance - radius });
        }
        None
    }

    #[inline(always)]
    pub fn spots<S: Simd>(&self, simd: S, segments: Segments<'_>, packet: usize) -> Spots<S> {
        if self.source.is_none() {
            let seen = self.turn(segments.origin.get(simd, packet));
            return Spots { place: [seen.x, seen.y], depth: seen.z, is_behind: mask(simd, 0) };
        }
        let seen = self.turn(-segments.direction.get(simd, packet));
        let scale = 1.0 / (seen.z.abs() + 1.0);
        Spots {
            place: [seen.x * scale, seen.y * scale],
            depth: segments.length.get(simd, packet),
            is_behind: seen.z.simd_lt(0.0),
        }
    }

    #[inline(always)]
    fn turn<S: Simd>(&self, vector: Vec3<S>) -> Vec3<S> {
        let [first, second, third] = self.frame.data.0;
        let simd = vector.x.simd;
        (Vec3::splat(simd, first) * vector.x)
            .along(Vec3::splat(simd, second), vector.y)
            .along(Vec3::splat(simd, third), vector.z)
    }
}
