//! Directions and points from uniform random numbers, and the geometry that they need.

use crate::simd::*;

/// Two uniform random numbers in [0, 1) for each lane.
pub(super) type Uniform2<S> = [Float<S>; 2];

#[inline(always)]
#[simd]
pub(super) fn reflect<S: Simd>(direction: Vec3<S>, normal: Vec3<S>) -> Vec3<S> {
    direction.add_scaled(normal, direction.dot(normal) * -2.0).normalized()
}

/// `direction` where it leaves the surface on the side of `normal`, and its mirror image where it does not.
#[inline(always)]
#[simd]
pub(super) fn fold_above<S: Simd>(direction: Vec3<S>, normal: Vec3<S>) -> Vec3<S> {
    direction.add_scaled(normal, direction.dot(normal).min(0.0) * -2.0).normalized()
}

/// Two unit vectors perpendicular to a unit vector and to each other, with no branch (Duff et al., "Building an Orthonormal
/// Basis, Revisited").
#[inline(always)]
#[simd]
pub(crate) fn orthonormal_basis<S: Simd>(axis: Vec3<S>) -> [Vec3<S>; 2] {
    let Vec3 { x, y, z } = axis;
    let sign = splat(x.simd, 1.0).copysign(z);
    let scale = -1.0 / (sign + z);
    let mixed = x * y * scale;
    [
        Vec3::new((sign * x * x).mul_add(scale, 1.0), sign * mixed, -sign * x),
        Vec3::new(mixed, (y * y).mul_add(scale, sign), -y),
    ]
}

/// A uniform point of the unit disc.
#[inline(always)]
pub(crate) fn sample_disc<S: Simd>([u, v]: Uniform2<S>) -> [Float<S>; 2] {
    let ((cos, sin), radius) = (v.cos_sin_of_turns(), u.sqrt());
    [cos * radius, sin * radius]
}

/// The unit vector at an angle from `axis` whose cosine is 1 − `drop`, which keeps narrow angles precise.
/// `v` in [0, 1) turns it about the axis.
#[inline(always)]
#[simd]
pub(super) fn direction_at_angle<S: Simd>(axis: Vec3<S>, drop: Float<S>, v: Float<S>) -> Vec3<S> {
    let ([first, second], (cos, sin)) = (orthonormal_basis(axis), v.cos_sin_of_turns());
    let sin_theta = (drop * (2.0 - drop)).max(0.0).sqrt();
    (axis * (1.0 - drop)).add_scaled(first, sin_theta * cos).add_scaled(second, sin_theta * sin).normalized()
}

/// 1 − cos of the half angle that a sphere fills, from the square of its sine. Times 2π, it is the solid angle.
#[inline(always)]
pub(super) fn one_minus_cos<S: Simd>(sin_squared: Float<S>) -> Float<S> {
    sin_squared / ((1.0 - sin_squared).max(0.0).sqrt() + 1.0)
}

/// A direction with pdf cos / π about `normal`: the normal plus a random unit vector.
#[inline(always)]
pub(super) fn sample_cosine_hemisphere<S: Simd>(normal: Vec3<S>, [u, v]: Uniform2<S>) -> Vec3<S> {
    // A little short of unit length, so that the sum is never zero.
    const LENGTH: f32 = 0.9999;
    let (cos, sin) = v.cos_sin_of_turns();
    let sin_theta = (u * (1.0 - u)).sqrt() * (2.0 * LENGTH);
    Vec3::new(
        cos.mul_add(sin_theta, normal.x),
        u.mul_add(-2.0 * LENGTH, normal.y + LENGTH),
        sin.mul_add(sin_theta, normal.z),
    )
    .normalized()
}
