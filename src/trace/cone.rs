//! A bound on many rays, to try against sixteen shapes in place of them all.

use super::balls::Balls;
use super::lanes::*;
use super::tree::Node;

/// Each ray starts within `width` of `start`, and its unit direction is within `spread` of `axis`. So after a
/// distance t, it is within `width + spread · t` of the axis's point at t. All lanes hold the same cone.
#[derive(Clone, Copy)]
pub(super) struct Cone<S: Simd> {
    start: Vec3<S>,
    pub axis: Vec3<S>,
    pub width: f32,
    pub spread: f32,
}

impl<S: Simd> Cone<S> {
    /// Around the live rays of a batch.
    #[inline(always)]
    pub fn around_batch(simd: S, origins: &Column3, directions: &Column3, live: &Selection) -> Self {
        let (start, width) = ball_around(simd, origins, live);
        let (heading, spread) = ball_around(simd, directions, live);
        Self {
            start,
            axis: heading.unit(),
            width,
            spread: spread + (1.0 - heading.length_squared()[0].sqrt()).abs() + 1e-6,
        }
    }

    /// Around the live rays of one packet. The first and the last are often opposite corners.
    #[inline(always)]
    pub fn around_packet(simd: S, origins: &Column3, directions: &Column3, packet: usize, live: u16) -> Self {
        let (first, last) = (packet * LANES + live.trailing_zeros() as usize, packet * LANES + live.ilog2() as usize);
        let start = (origins.spread(simd, first) + origins.spread(simd, last)) * splat(simd, 0.5);
        let axis = (directions.spread(simd, first) + directions.spread(simd, last)).unit();
        let width = (origins.get(simd, packet) - start).length_squared().or_else(mask(simd, live), 0.0).reduce_max();
        let spread = (directions.get(simd, packet) - axis).length_squared().or_else(mask(simd, live), 0.0).reduce_max();
        Self { start, axis, width: width.sqrt(), spread: spread.sqrt() + 1e-6 }
    }

    /// The spheres that a ray could meet.
    #[inline(always)]
    pub fn touches(&self, balls: Balls<S>) -> u16 {
        if self.spread > 0.99 {
            return bits(balls.radius.simd_gt(0.0));
        }
        // The spread is the sine of a half angle that is wide enough.
        let (sin, cos) = (self.spread, (1.0 - self.spread * self.spread).sqrt());
        let to_center = balls.center - self.start;
        let ahead = to_center.dot(self.axis);
        let aside = to_center.along(self.axis, -ahead).length_squared().sqrt();
        let margin = (ahead.abs() + aside).mul_add(1e-5, balls.radius + self.width);
        bits(aside.mul_sub(cos, ahead * sin).simd_le(margin) & ahead.simd_ge(-margin))
    }

    /// How soon a ray could enter each of a node's boxes, and whether within `reach`. `inverse` is 1 / `axis`, and the
    /// spread is below ½.
    #[inline(always)]
    pub fn enters(&self, node: &Node, inverse: Vec3<S>, reach: f32) -> (Float<S>, Mask<S>) {
        let simd = inverse.x.simd;
        let (offset, half) = (Vec3::load(simd, &node.center) - self.start, Vec3::load(simd, &node.half));
        // The axis meets the box if that is grown by the cone's radius at the box's far end.
        let farthest = half.dot_add(self.axis.abs(), offset.dot(self.axis) + self.width).max(0.0);
        let radius = farthest.mul_add(self.spread * (1.0 + 2.0 * self.spread), self.width);
        let (middle, grown) = (offset * inverse, half + Vec3::repeat(radius));
        let (entries, exits) = (grown.mul_add(-inverse.abs(), middle), grown.mul_add(inverse.abs(), middle));
        let entry = entries.largest_part().max(0.0) * (1.0 - 1e-5);
        (entry, entry.simd_le(exits.x.min(exits.y).min(exits.z.min(reach))) & half.x.simd_ge(0.0))
    }
}

/// The centre and radius of a ball around the live vectors.
#[inline(always)]
fn ball_around<S: Simd>(simd: S, vectors: &Column3, live: &Selection) -> (Vec3<S>, f32) {
    let (mut low, mut high) = (Vec3::splat(simd, [f32::MAX; 3]), Vec3::splat(simd, [f32::MIN; 3]));
    for packet in live.packets(simd) {
        let (vector, live) = (vectors.get(simd, packet), live.mask(simd, packet));
        (low, high) = (low.min(vector).or(live, low), high.max(vector).or(live, high));
    }
    let low = Vec3::splat(simd, [low.x.reduce_min(), low.y.reduce_min(), low.z.reduce_min()]);
    let high = Vec3::splat(simd, [high.x.reduce_max(), high.y.reduce_max(), high.z.reduce_max()]);
    let center = (low + high) * splat(simd, 0.5);
    (center, (high - center).max(center - low).length_squared()[0].sqrt())
}
