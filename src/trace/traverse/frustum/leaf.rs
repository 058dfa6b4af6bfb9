//! A tile's rays against the primitives of one leaf.
//!
//! A large primitive is tested against each packet that it covers. For small ones, a loop each would end in a mispredicted
//! branch, so they share one list of packets. The smallest would still leave most of a packet's lanes idle, so they are
//! paired with single rays, and sixteen such pairs make one test.

use nalgebra::Vector3;

use super::FarBounds;
use super::footprints::{Footprints, Pairs};
use crate::simd::*;
use crate::trace::shapes::{ShapeLanes, ShuffledLanes, Traceable};
use crate::trace::traverse::Target;
use crate::trace::{Hits, Rays, primitive};

#[derive(Clone, Copy)]
pub(super) struct LeafIntersector<'a, T: Traceable> {
    pub target: Target<'a, T>,
    pub leaf: u32,
    pub rays: &'a Rays,
    /// Where all rays start, unless they are parallel.
    pub eye: Option<Vector3<f32>>,
}

impl<T: Traceable> LeafIntersector<'_, T> {
    /// Improves `hits`, and gives one bit for each packet that may have changed. `pairs` is working memory.
    #[inline(always)]
    pub fn run<S: Simd>(
        self,
        simd: S,
        footprints: &Footprints<S>,
        far_bounds: &FarBounds,
        pairs: &mut Pairs,
        hits: &mut Hits,
    ) -> u64 {
        let ([is_tiny, is_small], near) = (footprints.by_size(), Lanes(*footprints.near));
        let (block, mut changed) = (&self.target.bvh.leaves[self.leaf as usize], 0);
        if (footprints.on_tile & !is_small).any_true() {
            let rectangles = footprints.packets();
            for lane in set_bits(bits(footprints.on_tile & !is_small)) {
                let packets = rectangles.of(lane) & far_bounds.reaching(simd, near.0[lane]);
                let primitive = Target::<T>::one(simd, block, primitive::index(self.leaf, lane));
                for packet in set_bits(packets) {
                    self.test_packet(simd, primitive, packet, hits);
                }
                changed |= packets;
            }
        }
        if (is_small & !is_tiny).any_true() {
            let count = footprints.pair_with_packets(is_small & !is_tiny, pairs);
            for &pair in unhidden_packets(pairs, count, &near, far_bounds) {
                let (lane, packet) = (pair as usize / BATCH, pair as usize % PACKETS);
                self.test_packet(simd, Target::<T>::one(simd, block, primitive::index(self.leaf, lane)), packet, hits);
                changed |= 1 << packet;
            }
        }
        if is_tiny.any_true() {
            let count = footprints.pair_with_rays(is_tiny, pairs);
            for pairs in unhidden_rays(simd, pairs, count, footprints.near, &hits.distance).chunks(LANES) {
                changed |= self.test_rays(simd, pairs, hits);
            }
        }
        changed
    }

    /// Improves the hits of one packet with [`Target::one`] primitive.
    #[inline(always)]
    fn test_packet<S: Simd>(self, simd: S, primitive: (T::Lanes<S>, UInt<S>), packet: usize, hits: &mut Hits) {
        let origin = match self.eye {
            Some(eye) => Vec3::splat(simd, eye),
            None => self.rays.origin.get(simd, packet),
        };
        let (nearest, ids) = (hits.distance.get(simd, packet), primitive.1 + self.target.first_id);
        let (distance, found) =
            self.target.test(primitive, [origin, self.rays.direction.get(simd, packet)]).first_hit(nearest);
        hits.distance.set_lanes(packet, found, distance);
        hits.primitive.set_lanes(packet, found, ids);
    }

    /// Tests up to sixteen pairs of a primitive and a ray, and gives the packets in which any is hit.
    #[inline(always)]
    fn test_rays<S: Simd>(self, simd: S, pairs: &[u32], hits: &mut Hits) -> u64 {
        let (mut lanes, [mut origins, mut directions]) = (Lanes([0; LANES]), [[Lanes([0.0; LANES]); 3]; 2]);
        for (place, &pair) in pairs.iter().enumerate().take(LANES) {
            let ray = pair as usize % BATCH;
            lanes.0[place] = pair / BATCH as u32;
            for (axis, (origins, directions)) in origins.iter_mut().zip(&mut directions).enumerate() {
                directions.0[place] = self.rays.direction.0[axis][ray];
                if self.eye.is_none() {
                    origins.0[place] = self.rays.origin.0[axis][ray];
                }
            }
        }
        let origin = match self.eye {
            Some(eye) => Vec3::splat(simd, eye),
            None => Vec3::load(simd, &origins),
        };
        let (lanes, block) = (lanes.load(simd), self.target.bvh.leaves[self.leaf as usize].as_ref());
        let indices = lanes + primitive::index(self.leaf, 0);
        let primitives = (T::Lanes::from_columns(ShuffledLanes { block, lanes }), indices);
        let limit = splat(simd, f32::MAX).or_else(lane_numbers(simd).simd_lt(pairs.len() as u32), 0.0);
        let (distances, found) = self.target.test(primitives, [origin, Vec3::load(simd, &directions)]).first_hit(limit);

        // Several pairs may have one ray, so they take turns.
        let (distances, mut changed) = (Lanes(*distances), 0);
        for place in set_bits(bits(found)) {
            let (pair, distance) = (pairs[place] as usize, distances.0[place % LANES]);
            let (ray, id) = (pair % BATCH, self.target.first_id + primitive::index(self.leaf, pair / BATCH));
            let (new, old) = ((distance.to_bits(), id), (hits.distance[ray].to_bits(), hits.primitive[ray]));
            let nearer = std::hint::select_unpredictable(distance < hits.distance[ray], new, old);
            (hits.distance[ray], hits.primitive[ray]) = (f32::from_bits(nearer.0), nearer.1);
            changed |= 1 << (ray / LANES);
        }
        changed
    }
}

/// Of the first `count` pairs, those whose primitive begins no farther off than their packet has got.
#[inline(always)]
fn unhidden_packets<'a>(pairs: &'a mut Pairs, count: usize, near: &Lanes, far_bounds: &FarBounds) -> &'a [u32] {
    let mut kept = 0;
    for place in 0..count.min(pairs.len()) {
        let pair = pairs[place];
        pairs[kept % pairs.len()] = pair;
        kept += usize::from(far_bounds.0[pair as usize % PACKETS] >= near.0[pair as usize / BATCH % LANES]);
    }
    &pairs[..kept]
}

/// The same for pairs with rays. There are more of those, enough to take sixteen at a time.
#[inline(always)]
fn unhidden_rays<'a, S: Simd>(simd: S, pairs: &'a mut Pairs, count: usize, near: Float<S>, far: &Soa) -> &'a [u32] {
    let mut kept = 0;
    for first in (0..count.min(pairs.len())).step_by(LANES) {
        let these = UInt::from_slice(simd, &pairs[first..first + LANES]);
        let is_listed = lane_numbers(simd).simd_lt((count - first) as u32);
        let is_unhidden = far.gather(these).simd_ge(shuffle(near, these >> BATCH.ilog2()));
        let chosen = Compaction::new(simd, is_listed & is_unhidden);
        chosen.store(these, &mut pairs[kept..]);
        kept += chosen.count;
    }
    &pairs[..kept]
}
