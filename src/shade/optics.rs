//! Directions in which light goes on, certain and random.

use std::f32::consts::TAU;

use crate::trace::lanes::*;

/// Two numbers in [0, 1) for each lane.
type Chance<S> = [Float<S>; 2];

#[inline(always)]
pub(super) fn mirrored<S: Simd>(direction: Vec3<S>, normal: Vec3<S>) -> Vec3<S> {
    direction.along(normal, direction.dot(normal) * -2.0).unit()
}

/// `direction` where it leaves the surface on the side of `normal`, and its mirror image where it does not.
#[inline(always)]
pub(super) fn folded<S: Simd>(direction: Vec3<S>, normal: Vec3<S>) -> Vec3<S> {
    direction.along(normal, direction.dot(normal).min(0.0) * -2.0).unit()
}

/// Light that arrives at a boundary between two clear media.
pub(super) struct Crossing<S: Simd> {
    /// The share that Fresnel's equations reflect, unpolarised.
    pub reflectance: Float<S>,
    /// The direction of the rest by Snell's law, before it is made a unit vector.
    pub refracted: Vec3<S>,
}

impl<S: Simd> Crossing<S> {
    /// `normal` faces the ray, and `ratio` is the index of refraction before the boundary over that behind it.
    #[inline(always)]
    pub fn new(direction: Vec3<S>, normal: Vec3<S>, ratio: Float<S>) -> Self {
        let cos_in = (-direction.dot(normal)).max(1e-6).min(1.0);
        // Past the critical angle this is 0, and both amplitudes are 1.
        let cos_out = (ratio * ratio).mul_add(cos_in.mul_sub(cos_in, 1.0), 1.0).max(0.0).sqrt();
        let across = ratio.mul_sub(cos_in, cos_out) / ratio.mul_add(cos_in, cos_out);
        let within = ratio.mul_sub(cos_out, cos_in) / ratio.mul_add(cos_out, cos_in);
        Self {
            reflectance: across.mul_add(across, within * within) * 0.5,
            refracted: (direction * ratio).along(normal, ratio.mul_sub(cos_in, cos_out)),
        }
    }
}

/// The ratio of indices for a ray that enters glass from the air, or leaves it.
#[inline(always)]
pub(super) fn index_ratio<S: Simd>(ior: Float<S>, is_inside: Mask<S>) -> Float<S> {
    is_inside.select(ior, 1.0 / ior)
}

/// Two unit vectors square to a unit vector and to each other, with no branch (Duff et al., "Building an Orthonormal
/// Basis, Revisited").
#[inline(always)]
pub(crate) fn basis_around<S: Simd>(axis: Vec3<S>) -> [Vec3<S>; 2] {
    let Vec3 { x, y, z } = axis;
    let sign = splat(x.simd, 1.0).copysign(z);
    let scale = -1.0 / (sign + z);
    let mixed = x * y * scale;
    [
        Vec3::new((sign * x * x).mul_add(scale, 1.0), sign * mixed, -sign * x),
        Vec3::new(mixed, (y * y).mul_add(scale, sign), -y),
    ]
}

/// A point of the unit disc, evenly spread.
#[inline(always)]
pub(crate) fn point_in_disc<S: Simd>([outward, around]: Chance<S>) -> [Float<S>; 2] {
    let ((cos, sin), radius) = (around.around_circle(), outward.sqrt());
    [cos * radius, sin * radius]
}

/// The unit vector at an angle from `axis` whose cosine is 1 − `drop`. Narrow angles keep their bits that way.
#[inline(always)]
pub(super) fn tilted<S: Simd>(axis: Vec3<S>, drop: Float<S>, around: Float<S>) -> Vec3<S> {
    let ([first, second], (cos, sin)) = (basis_around(axis), around.around_circle());
    let aside = (drop * (2.0 - drop)).max(0.0).sqrt();
    (axis * (1.0 - drop)).along(first, aside * cos).along(second, aside * sin).unit()
}

/// 1 − cos of the half angle that a sphere fills, from the square of its sine. Times 2π, it is the solid angle.
#[inline(always)]
pub(super) fn cone_drop<S: Simd>(sin_squared: Float<S>) -> Float<S> {
    sin_squared / ((1.0 - sin_squared).max(0.0).sqrt() + 1.0)
}

/// A direction with density cos / π about `normal`: the normal plus a random unit vector.
#[inline(always)]
pub(super) fn cosine_weighted<S: Simd>(normal: Vec3<S>, [up, around]: Chance<S>) -> Vec3<S> {
    // A little short of unit length, so that the sum is never zero.
    const LENGTH: f32 = 0.9999;
    let (cos, sin) = around.around_circle();
    let aside = (up * (1.0 - up)).sqrt() * (2.0 * LENGTH);
    Vec3::new(cos.mul_add(aside, normal.x), up.mul_add(-2.0 * LENGTH, normal.y + LENGTH), sin.mul_add(aside, normal.z))
        .unit()
}

/// The normal of a random facet of a rough surface, by the GGX distribution. Facets that the ray cannot see lie flat.
#[inline(always)]
pub(super) fn facet<S: Simd>(
    direction: Vec3<S>,
    normal: Vec3<S>,
    roughness: Float<S>,
    [steepness, around]: Chance<S>,
) -> Vec3<S> {
    let width = roughness * roughness;
    let slope = width * width * steepness;
    let facet = tilted(normal, cone_drop(slope / (slope + (1.0 - steepness))), around);
    facet.or(facet.dot(direction).simd_lt(0.0), normal)
}

/// The highlight of `path`: a Phong lobe about the mirror direction. What would go below the surface is folded back
/// above it, so that the lobe neither makes nor loses light.
#[derive(Clone, Copy)]
pub(super) struct Lobe<S: Simd> {
    axis: Vec3<S>,
    normal: Vec3<S>,
    exponent: Float<S>,
}

impl<S: Simd> Lobe<S> {
    /// As wide as the highlight of `direct` with that shininess.
    #[inline(always)]
    pub fn new(direction: Vec3<S>, normal: Vec3<S>, shininess: Float<S>) -> Self {
        Self { axis: mirrored(direction, normal), normal, exponent: Self::exponent(shininess) }
    }

    #[inline(always)]
    fn exponent(shininess: Float<S>) -> Float<S> {
        // Narrower lobes would need more bits in a cosine than there are.
        (shininess * 0.25).min(1e4)
    }

    /// The share of light that the lobe must take for its peak to be as bright as in `direct`.
    #[inline(always)]
    pub fn share(specular: Float<S>, shininess: Float<S>) -> Float<S> {
        ((specular + specular) / (Self::exponent(shininess) + 1.0)).min(1.0)
    }

    #[inline(always)]
    pub fn sample(&self, [outward, around]: Chance<S>) -> Vec3<S> {
        folded(tilted(self.axis, 1.0 - (1.0 - outward).pow(1.0 / (self.exponent + 1.0)), around), self.normal)
    }

    /// For a direction above the surface.
    #[inline(always)]
    pub fn density(&self, direction: Vec3<S>) -> Float<S> {
        let cos = direction.dot(self.axis);
        let cos_below = (direction.dot(self.normal) * self.axis.dot(self.normal)).mul_add(-2.0, cos);
        let above = cos.pow(self.exponent).or_else(cos.simd_gt(0.0), 0.0);
        let below = cos_below.pow(self.exponent).or_else(cos_below.simd_gt(0.0), 0.0);
        (above + below) * (self.exponent + 1.0) * (1.0 / TAU)
    }
}
