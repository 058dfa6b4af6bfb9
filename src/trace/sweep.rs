//! Rays among a few dozen spheres: no walk, but whole packets against each sphere that the batch could reach.

use super::balls::{Balls, Block};
use super::cone::Cone;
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
    let (cone, mut candidates) = (Cone::around_batch(simd, origins, directions, live), 0);
    for (index, leaf) in leaves.iter().enumerate() {
        candidates |= u64::from(cone.touches(Balls::load(simd, leaf))) << (index * LANES);
    }
    candidates
}
