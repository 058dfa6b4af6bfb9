//! The projection of the scene onto a light's image plane, where every sphere is a disc.
//!
//! A sun's projection is orthographic. For a point, each half of all directions is mapped stereographically into the
//! unit disc: of all such maps, only that one keeps circles round.

use nalgebra::{Matrix3, Vector3};

use crate::simd::*;
use crate::trace::Segments;
use crate::trace::shapes::ShapeLanes;
use crate::trace::shapes::sphere::Spheres;

/// Where a light is, in local space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LightPosition {
    /// The unit vector toward it.
    Sun(Vector3<f32>),
    Point(Vector3<f32>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct LightProjection {
    /// Where a point light is.
    source: Option<Vector3<f32>>,
    /// The rows are the image plane's two axes, and the way the light looks.
    light_from_local: Matrix3<f32>,
}

/// A sphere on the image plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    pub center: [f32; 2],
    /// Grown by more than the rounding of a ray's position. It may be infinite.
    pub radius: f32,
    /// No part of the sphere has less depth.
    pub near: f32,
}

/// Sixteen spheres on the image plane.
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

/// Bounds of sixteen shapes on the image plane.
pub(super) struct ProjectedBounds<S: Simd> {
    pub on_face: u16,
    /// The least and the greatest position along each axis.
    pub ranges: [[Float<S>; 2]; 2],
    pub near: Float<S>,
}

/// Sixteen shadow rays on the image plane.
pub(super) struct ProjectedRays<S: Simd> {
    pub position: [Float<S>; 2],
    /// How far from the light the ray starts. A sun's depths count from the origin.
    pub depth: Float<S>,
    /// Whether the ray is on a point's back face.
    pub is_behind: Mask<S>,
}

impl LightProjection {
    /// A point looks at `middle`, so that its back face is mostly empty.
    pub fn new(light: LightPosition, middle: Vector3<f32>) -> Self {
        let (source, forward) = match light {
            LightPosition::Sun(toward) => (None, -toward),
            LightPosition::Point(source) => {
                (Some(source), (middle - source).try_normalize(1e-15).unwrap_or(Vector3::z()))
            }
        };
        let right = forward.cross(&Vector3::ith(forward.iamin(), 1.0)).normalize();
        Self { source, light_from_local: Matrix3::from_columns(&[right, forward.cross(&right), forward]).transpose() }
    }

    pub fn is_stereographic(&self) -> bool {
        self.source.is_some()
    }

    /// The discs of sixteen spheres on the front face (0) or the back face (1).
    #[inline(always)]
    #[simd]
    pub fn discs<S: Simd>(&self, simd: S, face: usize, spheres: Spheres<S>) -> Discs<S> {
        let source = self.source.unwrap_or_default();
        let in_light_space = Mat3::splat(simd, &self.light_from_local) * (spheres.center - Vec3::splat(simd, source));
        let size = spheres.center.abs().max_component() + source.amax() + spheres.radius;
        let (radius, exists) = (size.mul_add(32.0 * f32::EPSILON, spheres.radius), spheres.radius.simd_gt(0.0));
        if self.source.is_none() {
            let on_face = if face == 0 { bits(exists) } else { 0 };
            return Discs {
                on_face,
                center: [in_light_space.x, in_light_space.y],
                radius,
                near: in_light_space.z - radius,
            };
        }
        let (ahead, distance) =
            (if face == 0 { in_light_space.z } else { -in_light_space.z }, in_light_space.length_squared().sqrt());
        let scale = 1.0 / (ahead + ((distance - radius) * (distance + radius)).sqrt());
        // A sphere close to the light fills much of the face, and its disc would be ill-conditioned.
        let is_apart = distance.simd_gt(radius + radius);
        Discs {
            on_face: bits(exists & (ahead + radius).simd_gt(0.0)),
            center: [
                (in_light_space.x * scale).or_else(is_apart, 0.0),
                (in_light_space.y * scale).or_else(is_apart, 0.0),
            ],
            radius: radius.mul_add(scale, 16.0 * f32::EPSILON).or_else(is_apart, f32::INFINITY),
            near: distance - radius,
        }
    }

    /// Around the discs of the shapes' bounding spheres, or for a sun around the shapes themselves.
    #[inline(always)]
    pub fn bounds<S: Simd>(&self, simd: S, face: usize, shapes: &impl ShapeLanes<S>) -> ProjectedBounds<S> {
        let around = shapes.bounding_spheres();
        let Discs { on_face, center: [x, y], radius, near } = self.discs(simd, face, around);
        let mut ranges = [[x - radius, x + radius], [y - radius, y + radius], [near; 2]];
        if self.source.is_none() {
            let rounding = radius - around.radius;
            for (axis, range) in ranges.iter_mut().enumerate() {
                let [middle, half] = shapes.along(Vec3::zero(simd), self.light_from_local.row(axis).transpose());
                *range = [middle - (half + rounding), middle + (half + rounding)];
            }
        }
        ProjectedBounds { on_face, ranges: [ranges[0], ranges[1]], near: ranges[2][0] }
    }

    #[inline(always)]
    pub fn project_rays<S: Simd>(&self, simd: S, segments: Segments<'_>, packet: usize) -> ProjectedRays<S> {
        if self.source.is_none() {
            let in_light_space = Mat3::splat(simd, &self.light_from_local) * segments.origin.get(simd, packet);
            return ProjectedRays {
                position: [in_light_space.x, in_light_space.y],
                depth: in_light_space.z,
                is_behind: mask(simd, 0),
            };
        }
        let in_light_space = Mat3::splat(simd, &self.light_from_local) * -segments.direction.get(simd, packet);
        let scale = 1.0 / (in_light_space.z.abs() + 1.0);
        ProjectedRays {
            position: [in_light_space.x * scale, in_light_space.y * scale],
            depth: segments.length.get(simd, packet),
            is_behind: in_light_space.z.simd_lt(0.0),
        }
    }
}
