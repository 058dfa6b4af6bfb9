//! The parts of the BSDF: Fresnel refraction, GGX microfacet normals and a Phong lobe.

use std::f32::consts::TAU;

use crate::shade::sampling::{Uniform2, direction_at_angle, fold_above, one_minus_cos, reflect};
use crate::simd::*;

/// Light that arrives at a boundary between two dielectrics.
pub(in crate::shade) struct Refraction<S: Simd> {
    /// The share that Fresnel's equations reflect, unpolarised.
    pub reflectance: Float<S>,
    /// The direction of the rest by Snell's law, not yet normalized.
    pub direction: Vec3<S>,
    /// The index of refraction before the boundary over that behind it.
    pub eta: Float<S>,
}

impl<S: Simd> Refraction<S> {
    /// `normal` faces the ray.
    #[inline(always)]
    pub fn new(direction: Vec3<S>, normal: Vec3<S>, eta: Float<S>) -> Self {
        let cos_in = (-direction.dot(normal)).max(1e-6).min(1.0);
        // Past the critical angle this is 0, and both amplitudes are 1.
        let cos_out = (eta * eta).mul_add(cos_in.mul_sub(cos_in, 1.0), 1.0).max(0.0).sqrt();
        let perpendicular = eta.mul_sub(cos_in, cos_out) / eta.mul_add(cos_in, cos_out);
        let parallel = eta.mul_sub(cos_out, cos_in) / eta.mul_add(cos_out, cos_in);
        let reflectance = perpendicular.mul_add(perpendicular, parallel * parallel) * 0.5;
        Self {
            // Between equal indices, rounding would leave a trace that costs a ray.
            reflectance: reflectance.or_else(!eta.simd_eq(1.0), 0.0),
            direction: (direction * eta).add_scaled(normal, eta.mul_sub(cos_in, cos_out)),
            eta,
        }
    }
}

/// A microfacet normal from the GGX distribution with α = roughness² (Walter et al., "Microfacet Models for Refraction
/// through Rough Surfaces", 2007). One that faces away from the ray is replaced by `normal`.
#[inline(always)]
#[simd]
pub(super) fn sample_ggx<S: Simd>(
    direction: Vec3<S>,
    normal: Vec3<S>,
    roughness: Float<S>,
    [u, v]: Uniform2<S>,
) -> Vec3<S> {
    let alpha = roughness * roughness;
    // tan² θ is this over 1 − u.
    let scaled = alpha * alpha * u;
    let microfacet = direction_at_angle(normal, one_minus_cos(scaled / (scaled + (1.0 - u))), v);
    microfacet.or(microfacet.dot(direction).simd_lt(0.0), normal)
}

/// The highlight of `path`: a normalized Phong lobe about the mirror direction. What would go below the surface is
/// folded back above it, so that the lobe neither makes nor loses light.
#[derive(Clone, Copy)]
pub(super) struct PhongLobe<S: Simd> {
    axis: Vec3<S>,
    normal: Vec3<S>,
    exponent: Float<S>,
}

impl<S: Simd> PhongLobe<S> {
    /// As wide as the highlight of `direct` with that shininess.
    #[inline(always)]
    pub fn new(direction: Vec3<S>, normal: Vec3<S>, shininess: Float<S>) -> Self {
        Self { axis: reflect(direction, normal), normal, exponent: Self::exponent(shininess) }
    }

    #[inline(always)]
    fn exponent(shininess: Float<S>) -> Float<S> {
        // Narrower lobes would need more bits in a cosine than there are.
        (shininess * 0.25).min(1e4)
    }

    /// The share of light that the lobe must take for its peak to be as bright as in `direct`.
    #[inline(always)]
    pub fn weight(specular: Float<S>, shininess: Float<S>) -> Float<S> {
        ((specular + specular) / (Self::exponent(shininess) + 1.0)).min(1.0)
    }

    #[inline(always)]
    pub fn sample(&self, [u, v]: Uniform2<S>) -> Vec3<S> {
        fold_above(direction_at_angle(self.axis, 1.0 - (1.0 - u).pow(1.0 / (self.exponent + 1.0)), v), self.normal)
    }

    /// For a direction above the surface.
    #[inline(always)]
    #[simd]
    pub fn pdf(&self, direction: Vec3<S>) -> Float<S> {
        let cos = direction.dot(self.axis);
        let cos_below = (direction.dot(self.normal) * self.axis.dot(self.normal)).mul_add(-2.0, cos);
        let above = cos.pow(self.exponent).or_else(cos.simd_gt(0.0), 0.0);
        let below = cos_below.pow(self.exponent).or_else(cos_below.simd_gt(0.0), 0.0);
        (above + below) * (self.exponent + 1.0) * (1.0 / TAU)
    }
}
