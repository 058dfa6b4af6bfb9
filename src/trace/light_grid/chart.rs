//! Flat maps of what a light sees, on which every sphere is a disc.
//!
//! A sun sees along parallel lines. For a point, each half of all directions is mapped stereographically into the
//! unit disc: of all such maps, only that one keeps circles round.

use nalgebra::{Matrix3, Vector3};

use crate::trace::Segments;
use crate::trace::balls::Balls;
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

/// Sixteen spheres on a chart.
pub(super) struct Discs<S: Simd> {
    /// The lanes that have a disc.
    pub on_face: u16,
    pub center: [Float<S>; 2],
    pub radius: Float<S>,
    pub near: Float<S>,
}

impl<S: Simd> Discs<S> {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Disc {
        Disc { center: [self.center[0][lane], self.center[1][lane]], radius: self.radius[lane], near: self.near[lane] }
    }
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

    /// The discs of sixteen spheres on the front face (0) or the back face (1).
    #[inline(always)]
    pub fn discs<S: Simd>(&self, simd: S, face: usize, balls: Balls<S>) -> Discs<S> {
        let source = self.source.unwrap_or_default();
        let seen = self.turn(balls.center - Vec3::splat(simd, source));
        let size = balls.center.abs().largest_part() + source.amax() + balls.radius;
        let (radius, exists) = (size.mul_add(32.0 * f32::EPSILON, balls.radius), balls.radius.simd_gt(0.0));
        if self.source.is_none() {
            let on_face = if face == 0 { bits(exists) } else { 0 };
            return Discs { on_face, center: [seen.x, seen.y], radius, near: seen.z - radius };
        }
        let (ahead, distance) = (if face == 0 { seen.z } else { -seen.z }, seen.length_squared().sqrt());
        let scale = 1.0 / (ahead + ((distance - radius) * (distance + radius)).sqrt());
        // A sphere close to the light fills much of the face, and its disc would be ill-conditioned.
        let is_apart = distance.simd_gt(radius + radius);
        Discs {
            on_face: bits(exists & (ahead + radius).simd_gt(0.0)),
            center: [(seen.x * scale).or_else(is_apart, 0.0), (seen.y * scale).or_else(is_apart, 0.0)],
            radius: radius.mul_add(scale, 16.0 * f32::EPSILON).or_else(is_apart, f32::INFINITY),
            near: distance - radius,
        }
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
