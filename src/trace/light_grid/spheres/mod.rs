//! The light grid of spheres. A cell holds a copy of sixteen, so one test settles most rays.

mod patch;

use std::hint::select_unpredictable;

use rayon::prelude::*;

use self::patch::{PatchBuilder, PatchLists};
use super::layout::{GridLayout, PATCH};
use super::{LightPosition, WorkList};
use crate::simd::*;
use crate::trace::Segments;
use crate::trace::bvh::Bvh;
use crate::trace::shapes::sphere::{Sphere, SphereBlock, Spheres};
use crate::trace::shapes::{Intersection, OneLane, ShapeLanes};
use crate::trace::traverse::brute_force;

/// The side of a cell, in median disc radii. Smaller cells settle more rays, and miss the cache more often.
const CELL_SIDE: f32 = 1.5;
/// A block is fetched from memory this many rays before it is needed.
const LOOKAHEAD: usize = 48;

/// So many rays of a packet that have one block are tested together.
const FEWEST_TOGETHER: u32 = 8;

/// In its low byte, the index of a block in the cell's patch. Above that a [`depth_key`]: every sphere that touches the
/// cell and has a lesser one is in the block.
type Cell = u32;
/// No sphere touches it.
const EMPTY: Cell = u32::MAX;
/// The key of a cell whose block holds all its spheres.
const COMPLETE: u32 = u32::MAX << 9;

/// In the top three bytes, a number that never falls as the depth rises.
fn depth_key(depth: f32) -> u32 {
    let bits = depth.to_bits();
    (if depth.is_sign_negative() { !bits } else { bits | 1 << 31 }) & !255
}

/// [`depth_key`], with anything in the low byte.
#[inline(always)]
fn depth_keys<S: Simd>(depths: Float<S>) -> UInt<S> {
    depths.to_bits() ^ ((depths.to_bits().cast_signed() >> 31).cast_unsigned() | 1 << 31)
}

#[derive(Debug)]
pub(in crate::trace) struct SphereGrid {
    layout: GridLayout,
    cells: Vec<Cell>,
    /// For each patch. Cells with few spheres between them share a block.
    blocks: Vec<Box<[SphereBlock]>>,
}

impl SphereGrid {
    /// A grid of at most about `bytes`, unless it would not pay. It is filled patch by patch, so that little is held
    /// besides the result.
    pub(super) fn new(bvh: &Bvh<Sphere>, light: LightPosition, bytes: usize, level: SimdLevel) -> Option<Self> {
        let most_cells = (bytes / (size_of::<SphereBlock>() + size_of::<Cell>())).min(8 * bvh.capacity());
        // With many more spheres than cells, most rays would be left to the BVH anyway.
        if brute_force::suits(bvh) || most_cells < (bvh.capacity() / 200).max(2 * PATCH * PATCH) {
            return None;
        }
        let (layout, _) = GridLayout::fit(bvh, light, CELL_SIDE, most_cells, level);
        let mut cells: Vec<Cell> = rayon::iter::repeat_n(EMPTY, layout.patch_count() * PATCH * PATCH).collect();
        let fill = |lists: &mut PatchLists, (index, cells): (usize, &mut [Cell])| {
            let builder = PatchBuilder { bvh, patch: layout.patch(index), cells, lists };
            with_simd!(level, simd => builder.build(simd))
        };
        let patches = cells.par_chunks_mut(PATCH * PATCH).enumerate().with_max_len(4);
        let blocks = patches.map_init(PatchLists::default, fill).collect();
        Some(Self { layout, cells, blocks })
    }

    #[inline(always)]
    fn block(&self, number: u32) -> &SphereBlock {
        &self.blocks[number as usize >> 8][number as usize & 255]
    }

    /// Takes occluded segments, which all run to the light, out of `unoccluded`. Gives those that the BVH must settle.
    #[simd]
    pub fn remove_occluded<S: Simd>(
        &self,
        simd: S,
        segments: Segments<'_>,
        unoccluded: &mut ActiveMask,
        work: &mut WorkList,
    ) -> ActiveMask {
        let mut to_test = ActiveMask::NONE;
        for packet in unoccluded.packets(simd) {
            let active = unoccluded.mask(simd, packet);
            let (cell, depth) = self.layout.locate(simd, segments, packet, active);
            // Rays that pass far from the spheres do so together, in a patch with nothing in it.
            let patch = cell[unoccluded[packet].trailing_zeros() as usize % LANES] >> 8;
            if self.blocks[patch as usize].is_empty() && !(active & (cell >> 8).simd_ne(patch)).any_true() {
                continue;
            }
            work.cell.set(packet, cell);
            work.depth.set(packet, depth);
            to_test[packet] = unoccluded[packet];
        }

        // For each packet, the rays that share the block of one near its middle, and that block.
        let (mut undecided, mut together, mut shared_blocks) = (ActiveMask::NONE, ActiveMask::NONE, [0; PACKETS]);
        let mut count = 0;
        for packet in to_test.packets(simd) {
            let place = work.cell.get(simd, packet);
            let cell = gather(&self.cells, place);
            let (block, listed) = (place & !255 | cell & 255, to_test[packet] & !bits(cell.simd_eq(EMPTY)));
            undecided[packet] = listed & bits(depth_keys(work.depth.get(simd, packet)).simd_ge(cell & !255));
            shared_blocks[packet] = block[lane_near_middle(listed)];
            let sharing = listed & bits(block.simd_eq(shared_blocks[packet]));
            together[packet] = select_unpredictable(sharing.count_ones() >= FEWEST_TOGETHER, sharing, 0);
            let alone = Compaction::of_bits(simd, listed & !together[packet]);
            work.block.store_compressed(count, alone, block);
            count += work.push(simd, count, packet, alone);
        }
        for packet in together.packets(simd) {
            prefetch(simd, self.block(shared_blocks[packet]));
        }
        self.test_alone(simd, segments, count, work);
        self.test_together(simd, segments, (&together, &shared_blocks), unoccluded, &mut work.ray);
        for packet in to_test.packets(simd) {
            unoccluded[packet] &= bits(work.occluders.get(simd, packet).simd_eq(0));
            undecided[packet] &= unoccluded[packet];
        }
        undecided
    }

    /// Tests each of the `count` listed rays against all the spheres of its block.
    #[inline(always)]
    fn test_alone<S: Simd>(&self, simd: S, segments: Segments<'_>, count: usize, work: &mut WorkList) {
        for item in 0..count.min(BATCH) {
            prefetch(simd, self.block(work.block[(item + LOOKAHEAD).min(count - 1)]));
            let (ray, spheres) = (work.ray[item] as usize % BATCH, Spheres::load(simd, self.block(work.block[item])));
            let chord =
                spheres.intersect(segments.origin.broadcast(simd, ray), segments.direction.broadcast(simd, ray));
            work.occluders[ray] = bits(chord.is_crossed(splat(simd, segments.length[ray]))).into();
        }
    }

    /// Tests each packet's `rays` against those spheres of its block that a cylinder around them touches. `pairs` is
    /// working memory.
    #[inline(always)]
    fn test_together<S: Simd>(
        &self,
        simd: S,
        segments: Segments<'_>,
        (rays, blocks): (&ActiveMask, &[u32; PACKETS]),
        unoccluded: &mut ActiveMask,
        pairs: &mut Soa<u32>,
    ) {
        let mut count = 0;
        for packet in rays.packets(simd) {
            let touched =
                near_rays(simd, segments, packet, rays[packet], Spheres::load(simd, self.block(blocks[packet])));
            let touched = Compaction::new(simd, touched);
            pairs.store_compressed(count, touched, lane_numbers(simd) + (packet * LANES) as u32);
            count += touched.count;
        }
        for item in 0..count.min(BATCH) {
            let (packet, lane) = (pairs[item] as usize / LANES % PACKETS, pairs[item] as usize);
            let sphere = Spheres::from_columns(OneLane { simd, block: self.block(blocks[packet]), lane });
            let chord = sphere.intersect(segments.origin.get(simd, packet), segments.direction.get(simd, packet));
            unoccluded[packet] &= !bits(chord.is_crossed(segments.length.get(simd, packet)));
        }
    }
}

/// One of the `lanes`, if there is any. Lane 5 is the first of the four in the middle of a packet of 4 × 4 pixels.
#[inline(always)]
fn lane_near_middle(lanes: u16) -> usize {
    (lanes.rotate_right(5).trailing_zeros() as usize + 5) % LANES
}

/// The `spheres` that some `active` rays of a packet could hit. Rays to one light never part, so they keep within a
/// cylinder around any of them.
#[inline(always)]
fn near_rays<S: Simd>(simd: S, segments: Segments<'_>, packet: usize, active: u16, spheres: Spheres<S>) -> Mask<S> {
    let ray = packet * LANES + lane_near_middle(active);
    let (start, axis) = (segments.origin.broadcast(simd, ray), segments.direction.broadcast(simd, ray));
    let (offset, active) = (segments.origin.get(simd, packet) - start, mask(simd, active));
    let ahead = offset.dot(axis);
    let width = offset.add_scaled(axis, -ahead).length_squared().or_else(active, 0.0).reduce_max().sqrt();
    let behind = (-ahead).or_else(active, 0.0).reduce_max();

    let to_center = spheres.center - start;
    let on_axis = to_center.dot(axis);
    let reach = (on_axis.abs() + behind).mul_add(1e-5, spheres.radius * (1.0 + 1e-5)) + width * (1.0 + 1e-5);
    to_center.add_scaled(axis, -on_axis.max(-behind)).length_squared().simd_le(reach * reach)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[simd]
    fn keys_of<S: Simd>(simd: S, depths: Lanes) -> [u32; LANES] {
        *(depth_keys(depths.load(simd)) & !255)
    }

    #[test]
    fn keys_sort_as_depths_do_at_every_level() {
        let depths = [-1e18, -3.3, -1e-9, 0.0, 1e-9, 0.7, 123_456.79, 1e18];
        let keys = depths.map(depth_key);
        assert!(keys.is_sorted_by(|a, b| a < b) && keys[7] < COMPLETE);
        for level in SimdLevel::available() {
            let depths = Lanes(std::array::from_fn(|lane| depths[lane % 8]));
            assert_eq!(with_simd!(level, simd => keys_of(simd, depths))[..8], keys);
        }
    }
}
