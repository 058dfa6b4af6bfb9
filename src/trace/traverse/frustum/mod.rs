//! Tile frustum traversal: the primary rays of one tile go through the BVH together (after Reshetov et al.,
//! "Multi-Level Ray Tracing Algorithm", 2005).
//!
//! The rays lie on a grid, so projecting a box or primitive onto the picture says which packets could hit it, with no
//! ray traced. The tile goes through the BVH from front to back, skips what lies behind all that those packets have
//! already hit, and tests each remaining primitive only against the rays or packets that it covers.

mod footprints;
mod leaf;

use nalgebra::{Matrix3, Vector3};

use self::footprints::{Footprints, SIDE};
use self::leaf::LeafIntersector;
use super::Target;
use crate::simd::*;
use crate::trace::bvh::{LEAF, NodeRef};
use crate::trace::shapes::{Extents, ShapeLanes, Traceable, length};
use crate::trace::{Hits, Rays};

/// Pixels along each side of a tile.
const PIXELS: f32 = 4.0 * SIDE as f32;

/// The frustum of a tile, as the projection of local space onto its pixels.
///
/// The point `apex + v` lies `across · v / w` pixels right of the tile's middle and `down · v / w` below it, where
/// w is `forward · v` for rays from one eye, and 1 for parallel rays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TileFrustum {
    /// The eye, or where the middle of the tile starts if the rays are parallel.
    pub apex: Vector3<f32>,
    pub across: Vector3<f32>,
    pub down: Vector3<f32>,
    /// Missing if the rays are parallel.
    pub forward: Option<Vector3<f32>>,
    /// The direction of the tile's middle. No point lies farther along it than along its own ray.
    pub axis: Vector3<f32>,
    /// How far all rays keep from their pixel's edges, in pixels. Rounding may make it negative.
    pub inset: f32,
}

/// A child that is still to be visited.
#[derive(Clone, Copy, Default)]
pub(in crate::trace) struct StackEntry {
    child: NodeRef,
    /// A lower bound on the distance to any hit in it.
    near: f32,
    packets: u64,
}

impl TileFrustum {
    /// The number in its batch of the ray in a column and a row of a tile.
    #[inline(always)]
    pub fn ray_at<S: Simd>(column: UInt<S>, row: UInt<S>) -> UInt<S> {
        (row & 28) << 5 | (column & 28) << 2 | (row & 3) << 2 | column & 3
    }

    /// The same rays in an instance's space, where `apex` is their eye. `turn` takes vectors there, and `back` undoes it.
    pub(in crate::trace) fn in_instance(&self, apex: Vector3<f32>, turn: &Matrix3<f32>, back: &Matrix3<f32>) -> Self {
        let (axis, covector) = (turn * self.axis, |vector: Vector3<f32>| back.tr_mul(&vector));
        Self {
            apex,
            across: covector(self.across),
            down: covector(self.down),
            forward: self.forward.map(covector),
            // Parallel rays start on a plane, which a shear tilts against them.
            axis: if self.forward.is_some() { axis.normalize() } else { covector(self.axis) * axis.norm() },
            // Rays and frustum are rounded apart on their way there.
            inset: self.inset - 0.25,
        }
    }

    #[inline(always)]
    pub(super) fn footprints<S: Simd>(&self, simd: S, shapes: &impl Extents<S>) -> Footprints<S> {
        let apex = Vec3::splat(simd, self.apex);
        let [depth, thickness] = shapes.along(apex, self.axis);
        // The least and greatest 1 / w over the part of the shape that is in front of the eye.
        let (mut scales, mut in_front) = ([splat(simd, 1.0); 2], (depth + thickness).simd_gt(0.0));
        let mut rounding = depth.abs() * (8.0 * f32::EPSILON);
        if let Some(forward) = self.forward {
            let [w, half_extent] = shapes.along(apex, forward);
            scales = [1.0 / (w + half_extent), 1.0 / (w - half_extent).max(1e-18)];
            in_front = (w + half_extent).simd_gt(0.0);
        }
        let near = depth - thickness - rounding;
        // From one eye, rounding is the same share of a pixel at any depth, and the inset allows for it.
        if self.forward.is_some() {
            rounding = splat(simd, 0.0);
        }
        let columns = self.span(shapes.along(apex, self.across), scales, rounding * length(self.across));
        let rows = self.span(shapes.along(apex, self.down), scales, rounding * length(self.down));
        let on_tile = in_front & thickness.simd_ge(0.0) & columns[0].simd_le(columns[1]) & rows[0].simd_le(rows[1]);
        let columns = [columns[0].cast_unsigned(), columns[1].cast_unsigned()];
        Footprints { on_tile, columns, rows: [rows[0].cast_unsigned(), rows[1].cast_unsigned()], near }
    }

    /// The first and the last ray along a side that a shape could reach. If it falls between them, the last is less.
    #[inline(always)]
    fn span<S: Simd>(
        &self,
        [middle, half_extent]: [Float<S>; 2],
        scales: [Float<S>; 2],
        rounding: Float<S>,
    ) -> [Int<S>; 2] {
        let half_extent = half_extent + rounding;
        let (low, high) = (middle - half_extent, middle + half_extent);
        let first = (low * scales[0]).min(low * scales[1]) + (PIXELS / 2.0 + self.inset);
        let end = (high * scales[0]).max(high * scales[1]) + (PIXELS / 2.0 + 1.0 - self.inset);
        [first.max(0.0).min(PIXELS).to_int(), end.max(0.0).min(PIXELS).to_int::<Int<S>>() - 1]
    }

    /// Improves `hits` with the primitives of `target`. If `has_hits`, the hits so far are worth culling by.
    #[simd]
    pub(in crate::trace) fn closest_hit<S: Simd, T: Traceable>(
        &self,
        simd: S,
        target: Target<'_, T>,
        rays: &Rays,
        hits: &mut Hits,
        has_hits: bool,
        stack: &mut Vec<StackEntry>,
    ) {
        let (frustum, bvh) = (*self, target.bvh);
        stack.resize(stack.len().max(bvh.stack_size + 1), StackEntry::default());
        let active = rays.active.occupied(simd);
        let mut far_bounds = FarBounds::new(simd, active);
        far_bounds.update(simd, hits, if has_hits { active } else { 0 });
        stack[0] = StackEntry { child: bvh.root(), near: 0.0, packets: active };
        let (mut top, mut leaves, mut pairs) = (1, LeafQueue::default(), [0; 4 * LANES]);
        loop {
            while top > 0 && !leaves.is_full() {
                top -= 1;
                let StackEntry { child, near, packets } = stack[top];
                let open = packets & far_bounds.reaching(simd, near);
                if open == 0 {
                    continue;
                }
                if child >= LEAF {
                    prefetch(simd, bvh.leaves[(child - LEAF) as usize].as_ref());
                    leaves.push(StackEntry { child, near, packets: open });
                    continue;
                }
                let node = &bvh.nodes[child as usize];
                let boxes = frustum.footprints(simd, &node.boxes(simd));
                let rectangles = boxes.packets();
                for lane in set_bits(bits(boxes.on_tile)) {
                    if let Some(inner) = bvh.nodes.get(node.children.0[lane] as usize) {
                        inner.prefetch(simd);
                    }
                    let behind = boxes.near.max(0.0).rank_from_greatest(lane, boxes.on_tile);
                    stack[top + behind] = StackEntry {
                        child: node.children.0[lane],
                        near: boxes.near[lane],
                        packets: rectangles.of(lane) & open,
                    };
                }
                top += bits(boxes.on_tile).count_ones() as usize;
            }

            let Some(StackEntry { child, near, packets }) = leaves.pop() else { break };
            if packets & far_bounds.reaching(simd, near) == 0 {
                continue;
            }
            let leaf = child - LEAF;
            // Shading will want them.
            prefetch(simd, bvh.tags.get(leaf as usize).map_or(&[], |tags| &tags[..]));
            let footprints = frustum.footprints(simd, &T::Lanes::load(simd, bvh.leaves[leaf as usize].as_ref()));
            let test = LeafIntersector { target, leaf, rays, eye: frustum.forward.map(|_| frustum.apex) };
            let changed = test.run(simd, &footprints, &far_bounds, &mut pairs, hits);
            far_bounds.update(simd, hits, changed & active);
        }
    }
}

/// The next few leaves, first in, first out. A large scene does not fit in the cache, so they wait here while they are
/// fetched from memory.
#[derive(Default)]
struct LeafQueue {
    entries: [StackEntry; Self::CAPACITY],
    pushed: usize,
    popped: usize,
}

impl LeafQueue {
    const CAPACITY: usize = 8;

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.pushed - self.popped == Self::CAPACITY
    }

    #[inline(always)]
    fn push(&mut self, entry: StackEntry) {
        self.entries[self.pushed % Self::CAPACITY] = entry;
        self.pushed += 1;
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<StackEntry> {
        if self.popped == self.pushed {
            return None;
        }
        self.popped += 1;
        Some(self.entries[(self.popped - 1) % Self::CAPACITY])
    }
}

/// For each packet, the distance to its farthest hit so far. What lies behind that is hidden.
#[repr(align(64))]
struct FarBounds([f32; PACKETS]);

impl FarBounds {
    #[inline(always)]
    fn new<S: Simd>(simd: S, active: u64) -> Self {
        let mut far_bounds = Self([0.0; PACKETS]);
        for (index, part) in far_bounds.0.chunks_exact_mut(LANES).enumerate() {
            splat(simd, f32::MAX).or_else(mask(simd, (active >> (index * LANES)) as u16), f32::MIN).store_slice(part);
        }
        far_bounds
    }

    #[inline(always)]
    fn update<S: Simd>(&mut self, simd: S, hits: &Hits, packets: u64) {
        for packet in set_bits(packets) {
            self.0[packet] = hits.distance.get(simd, packet).reduce_max();
        }
    }

    /// One bit for each packet with a ray that gets as far as `distance`.
    #[inline(always)]
    fn reaching<S: Simd>(&self, simd: S, distance: f32) -> u64 {
        let mut packets = 0;
        for (index, part) in self.0.chunks_exact(LANES).enumerate() {
            packets |= Float::from_slice(simd, part).simd_ge(distance).to_bitmask() << (index * LANES);
        }
        packets
    }
}
