//! Brute force, for a few dozen primitives: the batch's bounds cull them, and every packet tests the rest.

use super::Target;
use super::cone::Cone;
use crate::simd::*;
use crate::trace::bvh::Bvh;
use crate::trace::shapes::{Boxes, Shape, ShapeLanes, Traceable};
use crate::trace::{Hits, RayBounds, Rays, Segments};

/// Up to this size brute force beats single-ray traversal, even when nothing is culled.
pub(in crate::trace) const MOST_LEAVES: usize = 4;

pub(in crate::trace) fn suits<T: Shape>(bvh: &Bvh<T>) -> bool {
    bvh.leaves.len() <= MOST_LEAVES
}

/// Improves `hits` with the primitives of `target`.
#[simd]
pub(in crate::trace) fn closest_hit<S: Simd, T: Traceable>(
    simd: S,
    target: Target<'_, T>,
    (rays, bounds): (&Rays, &RayBounds),
    hits: &mut Hits,
) {
    let (leaves, packets) = (&target.bvh.leaves[..], rays.active.occupied(simd));
    for index in set_bits(within::<S, T>(simd, leaves, bounds)) {
        let primitive = Target::<T>::one(simd, &leaves[index / LANES], index as u32);
        for packet in set_bits(packets) {
            let test = target.test(primitive, [rays.origin.get(simd, packet), rays.direction.get(simd, packet)]);
            if test.is_possible() {
                let (distance, found) = test.first_hit(hits.distance.get(simd, packet));
                hits.distance.set_lanes(packet, found, distance);
                hits.primitive.set_lanes(packet, found, splat(simd, target.first_id + index as u32));
            }
        }
    }
}

/// Takes out of `unoccluded` the segments that cross a primitive of `target`.
#[simd]
pub(in crate::trace) fn remove_occluded<S: Simd, T: Traceable>(
    simd: S,
    target: Target<'_, T>,
    (segments, bounds): (Segments<'_>, &RayBounds),
    unoccluded: &mut ActiveMask,
) {
    let (leaves, Segments { origin, direction, length, .. }) = (&target.bvh.leaves[..], segments);
    for index in set_bits(within::<S, T>(simd, leaves, bounds)) {
        let primitive = Target::<T>::one(simd, &leaves[index / LANES], index as u32);
        for packet in unoccluded.packets(simd) {
            let test = target.test(primitive, [origin.get(simd, packet), direction.get(simd, packet)]);
            if test.is_possible() {
                unoccluded[packet] &= !bits(test.is_crossed(length.get(simd, packet)));
            }
        }
    }
}

/// One bit for each primitive that the rays could hit.
#[inline(always)]
pub(in crate::trace) fn within<S: Simd, T: Traceable>(simd: S, leaves: &[T::Block], bounds: &RayBounds) -> u64 {
    let (cone, mut candidates) = (Cone::of(simd, bounds), 0);
    for (index, leaf) in leaves.iter().enumerate() {
        let spheres = T::Lanes::load(simd, leaf.as_ref()).bounding_spheres();
        let half = spheres.center.abs().max_component().mul_add(8.0 * f32::EPSILON, spheres.radius);
        let in_box = bounds.intersect(Boxes { center: spheres.center, half: Vec3::repeat(half) }).1;
        candidates |= u64::from(cone.touches(spheres) & bits(in_box)) << (index * LANES);
    }
    candidates
}
