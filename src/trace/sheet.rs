//! Planes, and spheres so large that they are nearly planes.

use nalgebra::{Point3, Vector3};

use super::lanes::*;

/// The surface where `bend · |p|² + slope · p + height` is 0.
///
/// With no bend it is a plane. A planet's centre and radius would cancel each other's bits in `f32`; in this form
/// the cancelling is done once in `f64`, and the ground near the origin is as exact as a plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sheet {
    bend: f32,
    slope: [f32; 3],
    height: f32,
    /// Where a pattern starts counting, and 0 or 1 for each axis that it counts along.
    pattern: ([f32; 3], [f32; 3]),
    /// Handed back with each hit.
    pub tag: u32,
    /// Whether some light passes through.
    pub is_clear: bool,
}

impl Sheet {
    /// A plane whose pattern repeats every `period`, and drops the axis along which the normal is largest.
    pub fn plane(point: Point3<f64>, normal: Vector3<f64>, period: f64) -> Self {
        let mut axes = [1.0; 3];
        axes[normal.iamax()] = 0.0;
        let normal = normal.normalize();
        Self::new(0.0, normal, -normal.dot(&point.coords), point, period, axes)
    }

    /// A sphere whose surface passes near the origin, and whose pattern repeats every `period`.
    pub fn sphere(center: Point3<f64>, radius: f64, period: f64) -> Self {
        let distance = center.coords.norm();
        let height = (distance - radius) * ((distance + radius) / (2.0 * radius));
        Self::new(0.5 / radius, -center.coords / radius, height, center, period, [1.0; 3])
    }

    fn new(bend: f64, slope: Vector3<f64>, height: f64, anchor: Point3<f64>, period: f64, axes: [f32; 3]) -> Self {
        // The nearest repeat of the anchor keeps the pattern's bits when the anchor itself is far away.
        let anchor = anchor.coords.map(|part| (part % period) as f32).into();
        let slope = slope.cast().into();
        Self { bend: bend as f32, slope, height: height as f32, pattern: (anchor, axes), tag: 0, is_clear: false }
    }

    /// The polynomial. Near the surface, it is the distance above it.
    #[inline(always)]
    fn height_of<S: Simd>(&self, simd: S, point: Vec3<S>) -> Float<S> {
        let mut slope = Vec3::splat(simd, self.slope);
        if self.bend != 0.0 {
            slope = slope.along(point, splat(simd, self.bend));
        }
        point.dot_add(slope, splat(simd, self.height))
    }

    /// On the surface, the unit normal that points out.
    #[inline(always)]
    fn gradient<S: Simd>(&self, simd: S, point: Vec3<S>) -> Vec3<S> {
        let slope = Vec3::splat(simd, self.slope);
        if self.bend == 0.0 { slope } else { slope.along(point, splat(simd, 2.0 * self.bend)) }
    }

    /// The distance to the first crossing ahead. Where there is none it is not above 0, or is NaN or infinite.
    #[inline(always)]
    pub(super) fn distance<S: Simd>(&self, simd: S, origin: Vec3<S>, direction: Vec3<S>) -> Float<S> {
        let (height, climb) = (self.height_of(simd, origin), direction.dot(self.gradient(simd, origin)));
        if self.bend == 0.0 {
            return -height / climb;
        }
        // The roots of bend · t² + climb · t + height, each in the form that subtracts nothing.
        let larger = (climb + climb.mul_sub(climb, height * (4.0 * self.bend)).sqrt().copysign(climb)) * -0.5;
        let (near, far) = (height / larger, larger * (1.0 / self.bend));
        near.simd_gt(0.0).select(near, far)
    }

    /// Whether the first `length` of a ray crosses it.
    #[inline(always)]
    pub(super) fn is_crossed<S: Simd>(
        &self,
        simd: S,
        origin: Vec3<S>,
        direction: Vec3<S>,
        length: Float<S>,
    ) -> Mask<S> {
        if self.bend == 0.0 {
            let start = self.height_of(simd, origin);
            let end = direction.dot(Vec3::splat(simd, self.slope)).mul_add(length, start);
            return (start * end).simd_lt(0.0);
        }
        let distance = self.distance(simd, origin, direction);
        distance.simd_gt(0.0) & distance.simd_lt(length)
    }

    /// Moves a point that is nearly on the surface onto it. Also gives the normal that points out, and the size of
    /// the numbers that make up the point's height, which bounds their rounding.
    #[inline(always)]
    pub(super) fn settle<S: Simd>(&self, simd: S, near: Vec3<S>) -> (Vec3<S>, Vec3<S>, Float<S>) {
        let mut normal = self.gradient(simd, near);
        let mut size = near.abs().dot_add(Vec3::splat(simd, self.slope).abs(), splat(simd, self.height.abs()));
        if self.bend != 0.0 {
            normal = normal.unit();
            size = near.length_squared().mul_add(self.bend, size);
        }
        (near.along(normal, -self.height_of(simd, near)), normal, size)
    }

    #[inline(always)]
    pub(super) fn pattern_at<S: Simd>(&self, simd: S, point: Vec3<S>) -> Vec3<S> {
        (point - Vec3::splat(simd, self.pattern.0)) * Vec3::splat(simd, self.pattern.1)
    }
}
