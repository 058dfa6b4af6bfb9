//! Rays among a few dozen spheres: no walk, but whole packets against each sphere that the batch could reach.

use super::balls::{Balls, Block};
use super::lanes::*;
use super::tree::Tree;
use super::{Hits, Rays, Segments};

/// Up to here, even rays that could reach everything are quicker in packets than in walks.
const MOST_LEAVES: usize = 4;

pub(super) fn suits(tree: &Tree) -> bool {
    tree.leaves.len() <= MOST_LEAVES
}

/// Improves `hits` with the spheres of `tree`, which are numbered from `first_number`.
#[simd]
pub(super) fn find_nearest<S: Simd>(simd: S, tree: &Tree, first_number: u32, rays: &Rays, hits: &mut Hits) {
    let candidates = within_reach(simd, &tree.leaves, &rays.origin, &rays.direction, &rays.live);
    if candidates == 0 {
        return;
    }
    for packet in rays.live.packets(simd) {
        let (origin, direction) = (rays.origin.get(simd, packet), rays.direction.get(simd, packet));
        let (mut nearest, mut shape) = (hits.distance.get(simd, packet), hits.shape.get(simd, packet));
        for number in set_bits(candidates) {
            let chord = Balls::spread(simd, &tree.leaves[number / LANES], number).chord(origin, direction);
            if !chord.exists().any_true() {
                continue;
            }
            let (distance, found) = chord.first_hit(nearest);
            nearest = found.select(distance, nearest);
            shape = found.select(splat(simd, first_number + number as u32), shape);
        }
        hits.distance.set(packet, nearest);
        hits.shape.set(packet, shape);
    }
}

/// Takes out of `clear` the segments that cross a sphere of `tree`.
#[simd]
pub(super) fn remove_blocked<S: Simd>(simd: S, tree: &Tree, segments: Segments<'_>, clear: &mut Selection) {
    let candidates = within_reach(simd, &tree.leaves, segments.origin, segments.direction, clear);
    if candidates == 0 {
        return;
    }
    for packet in clear.packets(simd) {
        let (origin, direction) = (segments.origin.get(simd, packet), segments.direction.get(simd, packet));
        let length = segments.length.get(simd, packet);
        let mut blocked = mask(simd, 0);
        for number in set_bits(candidates) {
            let chord = Balls::spread(simd, &tree.leaves[number / LANES], number).chord(origin, direction);
            if chord.exists().any_true() {
                blocked |= chord.is_crossed(length);
            }
        }
        clear[packet] &= !bits(blocked);
    }
}

/// One bit for each sphere that touches a cone around all the live rays.
#[inline(always)]
fn within_reach<S: Simd>(simd: S, leaves: &[Block], origins: &Column3, directions: &Column3, live: &Selection) -> u64 {
    let (start, width) = ball_around(simd, origins, live);
    let (heading, spread) = ball_around(simd, directions, live);
    let shrink = heading.length_squared().inverse_sqrt();
    // The sine of the cone's half angle. From 1 on there is no cone.
    let sin = (spread + 1e-6) * shrink;
    let has_cone = sin.simd_lt(0.99);
    let (axis, cos) = (heading * shrink, sin.mul_add(-sin, 1.0).sqrt());
    let mut candidates = 0;
    for (index, leaf) in leaves.iter().enumerate() {
        let balls = Balls::load(simd, leaf);
        let to_center = balls.center - start;
        let ahead = to_center.dot(axis);
        let aside = to_center.along(axis, -ahead).length_squared().sqrt();
        let margin = (ahead.abs() + aside).mul_add(1e-5, balls.radius + width);
        let touches = aside.mul_sub(cos, ahead * sin).simd_le(margin) & ahead.simd_ge(-margin);
        candidates |= u64::from(bits((touches | !has_cone) & balls.radius.simd_gt(0.0))) << (index * LANES);
    }
    candidates
}

/// The centre and radius of a ball around the live vectors, the same in every lane.
#[inline(always)]
fn ball_around<S: Simd>(simd: S, vectors: &Column3, live: &Selection) -> (Vec3<S>, Float<S>) {
    let (mut low, mut high) = (Vec3::splat(simd, [f32::MAX; 3]), Vec3::splat(simd, [f32::MIN; 3]));
    for packet in live.packets(simd) {
        let (vector, live) = (vectors.get(simd, packet), live.mask(simd, packet));
        (low, high) = (low.min(vector).or(live, low), high.max(vector).or(live, high));
    }
    let low = Vec3::splat(simd, [low.x.reduce_min(), low.y.reduce_min(), low.z.reduce_min()]);
    let high = Vec3::splat(simd, [high.x.reduce_max(), high.y.reduce_max(), high.z.reduce_max()]);
    let center = (low + high) * splat(simd, 0.5);
    (center, (high - center).max(center - low).length_squared().sqrt())
}
