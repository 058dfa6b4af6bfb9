//! Soft shadows of a few spheres, with no noise.
//!
//! From a surface, a light and a sphere are two discs, and the share of the light that the sphere hides is their overlap.
//! The shares that several spheres leave are multiplied, which is only about right where their penumbras cross. So this
//! is for frames in flight, in which one random ray would leave the edge of a moving shadow grainy.

use std::f32::consts::{FRAC_PI_2, PI, SQRT_2};

use super::LocalLight;
use crate::simd::*;
use crate::trace::{RayBounds, Segments, SphereOccluders};

/// The sine of a light's half angle is at least this, so that it can be divided by.
const NARROWEST: f32 = 1e-6;

/// A light as the surfaces of a packet see it.
#[derive(Clone, Copy)]
struct LightDisc<S: Simd> {
    toward: Vec3<S>,
    distance: Float<S>,
    /// Of its half angle.
    sin: Float<S>,
}

/// Writes the share of `light` that the spheres leave to each of the `lit` surfaces, and takes out those with none.
#[simd]
pub(super) fn light_past_spheres<S: Simd>(
    simd: S,
    spheres: &SphereOccluders,
    light: &LocalLight<'_>,
    (segments, bounds): (Segments<'_>, &RayBounds),
    lit: &mut ActiveMask,
    shares: &mut Soa,
) {
    let candidates = spheres.within(simd, bounds);
    for packet in lit.packets(simd) {
        let mut share = splat(simd, 1.0);
        if candidates != 0 {
            let (point, own) = (segments.origin.get(simd, packet), segments.start.get(simd, packet));
            let (toward, distance) = light.direction_from(simd, point);
            let disc = LightDisc { toward, distance, sin: light.half_angle_sine(distance).max(NARROWEST) };
            for index in set_bits(candidates) {
                let (center, radius, id) = spheres.get(simd, index);
                share *= disc.share_past(center - point, radius, own.simd_eq(id));
            }
            lit[packet] &= bits(share.simd_gt(0.0));
        }
        shares.set(packet, share);
    }
}

impl<S: Simd> LightDisc<S> {
    /// The share of it that one sphere leaves. The surface's own shades it only from inside, since n·l does the rest.
    #[inline(always)]
    fn share_past(self, to_center: Vec3<S>, radius: Float<S>, is_own: Mask<S>) -> Float<S> {
        let (along, one) = (to_center.dot(self.toward), splat(radius.simd, 1.0));
        let aside_squared = to_center.add_scaled(self.toward, -along).length_squared();
        let reach = along.abs().mul_add(self.sin, radius);
        let in_double_cone = (aside_squared * self.sin.mul_add(-self.sin, 1.0)).simd_lt(reach * reach);
        if !in_double_cone.any_true() {
            return one;
        }
        let half_chord_squared = radius.mul_sub(radius, aside_squared);
        let (tangent_squared, beyond) = (along.mul_sub(along, half_chord_squared), self.distance - along);
        let (holds_point, holds_light) = (tangent_squared.simd_le(0.0), (beyond * beyond).simd_lt(half_chord_squared));
        let whole = one.or_else(!(holds_point ^ holds_light), 0.0);
        let is_between = along.simd_gt(-radius * self.sin) & tangent_squared.simd_lt(self.distance * self.distance);
        let is_soft = in_double_cone & is_between & !(holds_point | holds_light | is_own);
        if !is_soft.any_true() {
            return whole;
        }
        // Both are drawn flat, with the curvature of the sphere's outline and its angle from the light's centre.
        let tangent = tangent_squared.max(radius * radius * 1e-8).max(1e-36).sqrt();
        let gap = aside_squared.sqrt().mul_sub(tangent, along * radius) / along.mul_add(along, aside_squared + 1e-36);
        is_soft.select((1.0 - covered_share(self.sin, radius / tangent, gap)).max(0.0), whole)
    }
}

/// The share of a disc that lies under a `cover`, whose rim is `gap` short of the disc's centre. The other two are radii.
#[inline(always)]
fn covered_share<S: Simd>(disc: Float<S>, cover: Float<S>, gap: Float<S>) -> Float<S> {
    // The overlap is a segment of each. Written with the gap, their heights lose nothing to rounding under a huge cover.
    let apart = (cover + gap).max(1e-12);
    let (depth, ratio) = ((disc - gap) / (apart + apart), cover.max(1e-12) / disc);
    let heights = [depth * (cover + apart - disc) / disc, depth * (disc + gap) / (ratio * disc)];
    segment_area(heights[1]).mul_add(ratio * ratio, segment_area(heights[0])) * (1.0 / PI)
}

/// Of the unit disc, to within 0.001, for a segment of this height.
#[inline(always)]
fn segment_area<S: Simd>(height: Float<S>) -> Float<S> {
    // Two terms of its series, and a third that makes half the disc exact.
    const SERIES: [f32; 2] = [4.0 * SQRT_2 / 3.0, -SQRT_2 / 5.0];
    let smaller = height.min(2.0 - height).max(0.0);
    let factor = smaller.mul_add(FRAC_PI_2 - SERIES[0] - SERIES[1], SERIES[1]).mul_add(smaller, SERIES[0]);
    let area = smaller * smaller.sqrt() * factor;
    height.simd_gt(1.0).select(PI - area, area)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The area that two circles share, by the law of cosines.
    fn lens_area(a: f64, b: f64, apart: f64) -> f64 {
        let segment = |own: f64, other: f64| {
            let angle = ((apart * apart + own * own - other * other) / (2.0 * apart * own)).clamp(-1.0, 1.0).acos();
            own * own * (angle - angle.sin() * angle.cos())
        };
        segment(a, b) + segment(b, a)
    }

    #[test]
    fn the_covered_share_is_the_overlap_of_two_circles_of_any_sizes() {
        for level in SimdLevel::available() {
            for (disc, cover) in [(0.02, 0.001), (0.02, 0.02), (0.5, 0.3), (0.02, 0.3), (0.001, 10.0)] {
                for gap in (-12..=12).map(|step| f64::from(step) * 0.099 * disc).filter(|gap| cover + gap > 0.0) {
                    let expected = lens_area(disc, cover, cover + gap) / (std::f64::consts::PI * disc * disc);
                    let share = with_simd!(level, simd => {
                        covered_share(splat(simd, disc as f32), splat(simd, cover as f32), splat(simd, gap as f32))[0]
                    });
                    assert!((f64::from(share) - expected).abs() < 0.001, "{disc}, {cover}, {gap}: {share}, {expected}");
                }
            }
        }
    }
}
