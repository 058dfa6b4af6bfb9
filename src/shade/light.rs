//! A sun or point light in local space.

use super::sampling::{direction_at_angle, one_minus_cos};
use crate::scene::Color;
use crate::simd::*;
use crate::trace::{FARTHEST, LightGrids, LightPosition};

#[derive(Clone, Copy, Debug)]
pub(crate) struct LocalLight<'a> {
    pub position: LightPosition,
    /// For a sun the sine of its half angle, and for a point its radius.
    pub size: f32,
    /// With falloff, as it is one local unit away.
    pub color: Color,
    pub falloff: bool,
    pub shadows: bool,
    /// Whether it neither moves nor follows the camera.
    pub is_fixed: bool,
    /// Valid only for shadow rays to the light's centre.
    pub grids: Option<&'a LightGrids>,
}

impl LocalLight<'_> {
    /// The unit vector to the light's centre, and the distance.
    #[inline(always)]
    pub(super) fn direction_from<S: Simd>(&self, simd: S, point: Vec3<S>) -> (Vec3<S>, Float<S>) {
        match self.position {
            LightPosition::Sun(toward) => (Vec3::splat(simd, toward), splat(simd, FARTHEST)),
            LightPosition::Point(position) => {
                let offset = Vec3::splat(simd, position) - point;
                let squared = offset.dot_add(offset, splat(simd, 1e-30));
                let inverse = squared.inverse_sqrt();
                (offset * inverse, squared * inverse)
            }
        }
    }

    /// The mean of n·l over the light's disc where all of that is above the surface, and `otherwise` elsewhere.
    #[inline(always)]
    pub(super) fn mean_cosine_or<S: Simd>(&self, point: Vec3<S>, normal: Vec3<S>, otherwise: Float<S>) -> Float<S> {
        let (toward, distance) = self.direction_from(point.x.simd, point);
        let (cos, sin) = (toward.dot(normal), self.half_angle_sine(distance));
        cos.simd_gt(sin).select(cos * one_minus_cos(sin * sin).mul_add(-0.5, 1.0), otherwise)
    }

    /// About the mean of n·l over the part of the light's disc that is above the surface.
    #[inline(always)]
    pub(super) fn mean_cosine_above<S: Simd>(&self, point: Vec3<S>, normal: Vec3<S>) -> Float<S> {
        let (toward, distance) = self.direction_from(point.x.simd, point);
        let (cos, sin) = (toward.dot(normal), self.half_angle_sine(distance));
        (cos * one_minus_cos(sin * sin).mul_add(-0.5, 1.0)).max((cos + sin) * 0.43).max(0.0)
    }

    #[inline(always)]
    pub(super) fn half_angle_sine<S: Simd>(&self, distance: Float<S>) -> Float<S> {
        match self.position {
            LightPosition::Sun(_) => splat(distance.simd, self.size),
            LightPosition::Point(_) => (self.size / distance).min(1.0),
        }
    }

    /// A random direction within the light's disc.
    #[inline(always)]
    pub(super) fn sample_direction<S: Simd>(
        &self,
        toward: Vec3<S>,
        distance: Float<S>,
        [u, v]: [Float<S>; 2],
    ) -> Vec3<S> {
        let sin = self.half_angle_sine(distance);
        direction_at_angle(toward, one_minus_cos(sin * sin) * u, v)
    }
}
