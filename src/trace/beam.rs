//! The rays of one tile of a flat picture, which walk the tree together.
//!
//! Such rays lie on a grid, so where a box or sphere falls on the picture says which packets could meet it, with no
//! ray traced. The tile goes through the tree from front to back, skips what lies behind all that those packets have
//! already hit, and tries each remaining sphere only against the packets that it covers.

use nalgebra::Vector3;

use super::balls::Balls;
use super::lanes::*;
use super::tree::{Child, LEAF, Tree};
use super::{Hits, Rays};

/// Packets along each side of a tile. They are numbered row by row.
const SIDE: usize = 8;
/// Pixels along each side of a tile.
const PIXELS: f32 = 4.0 * SIDE as f32;
const _: () = assert!(SIDE * SIDE == PACKETS);

/// How the points of local space fall on a tile.
///
/// The point `apex + v` lies `across · v / w` pixels right of the tile's middle and `down · v / w` below it, where
/// w is `forward · v` for rays from one eye, and 1 for parallel rays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Beam {
    /// The eye, or where the middle of the tile starts if the rays are parallel.
    pub apex: Vector3<f32>,
    pub across: Vector3<f32>,
    pub down: Vector3<f32>,
    /// Missing if the rays are parallel.
    pub forward: Option<Vector3<f32>>,
    /// The unit direction of the tile's middle.
    pub axis: Vector3<f32>,
    /// How far all rays keep from their pixel's edges, in pixels. Rounding may make it negative.
    pub inset: f32,
}

/// A child that is still to be visited.
#[derive(Clone, Copy, Default)]
pub(super) struct Waiting {
    child: Child,
    /// No ray meets it sooner.
    near: f32,
    packets: u64,
}

/// Where sixteen shapes fall on the tile.
struct Footprints<S: Simd> {
    /// The shapes that are on it at all.
    on_tile: Mask<S>,
    /// One bit for each column and each row of packets that a shape spans.
    columns: Word<S>,
    rows: Word<S>,
    /// No ray meets the shape sooner.
    near: Float<S>,
}

impl<S: Simd> Footprints<S> {
    #[inline(always)]
    fn packets(&self, lane: usize) -> u64 {
        /// The lowest bit of each byte whose bit is set in the index.
        const FIRST_IN_ROWS: [u64; 256] = {
            let (mut table, mut rows) = ([0; 256], 1);
            while rows < 256 {
                table[rows] = table[rows / 2] << SIDE | rows as u64 & 1;
                rows += 1;
            }
            table
        };
        FIRST_IN_ROWS[self.rows[lane % LANES] as u8 as usize] * u64::from(self.columns[lane % LANES])
    }
}

/// Shapes that know how far they reach from their centres along a vector, in units of its length.
trait Extents<S: Simd> {
    fn reach_along(&self, vector: Vector3<f32>) -> Float<S>;
}

/// Boxes, by their half sizes.
impl<S: Simd> Extents<S> for Vec3<S> {
    #[inline(always)]
    fn reach_along(&self, vector: Vector3<f32>) -> Float<S> {
        self.dot(Vec3::splat(self.x.simd, [vector.x.abs(), vector.y.abs(), vector.z.abs()]))
    }
}

/// Spheres, by their radii.
impl<S: Simd> Extents<S> for Float<S> {
    #[inline(always)]
    fn reach_along(&self, vector: Vector3<f32>) -> Float<S> {
        *self * (vector.x * vector.x + vector.y * vector.y + vector.z * vector.z).sqrt()
    }
}

impl Beam {
    #[inline(always)]
    fn footprints<S: Simd>(&self, simd: S, centers: Vec3<S>, extents: impl Extents<S>) -> Footprints<S> {
        let offset = centers - Vec3::splat(simd, self.apex);
        let (depth, thickness) = (offset.dot(Vec3::splat(simd, self.axis)), extents.reach_along(self.axis));
        // The least and greatest 1 / w over the part of the shape that is in front of the eye.
        let (mut scales, mut in_front) = ([splat(simd, 1.0); 2], (depth + thickness).simd_gt(0.0));
        let mut rounding = depth.abs() * (8.0 * f32::EPSILON);
        if let Some(forward) = self.forward {
            let (w, reach) = (offset.dot(Vec3::splat(simd, forward)), extents.reach_along(forward));
            scales = [1.0 / (w + reach), 1.0 / (w - reach).max(1e-18)];
            in_front = (w + reach).simd_gt(0.0);
        }
        let near = depth - thickness - rounding;
        // From one eye, rounding is the same share of a pixel at any depth, and the inset allows for it.
        if self.forward.is_some() {
            rounding = splat(simd, 0.0);
        }
        let columns = self.span(offset, &extents, self.across, scales, rounding);
        let rows = self.span(offset, &extents, self.down, scales, rounding);
        let on_tile = in_front & thickness.simd_ge(0.0) & columns.simd_ne(0) & rows.simd_ne(0);
        Footprints { on_tile, columns, rows, near }
    }

    /// One bit for each of the eight packets along `side` that a shape reaches into. None if it falls between the rays.
    #[inline(always)]
    fn span<S: Simd>(
        &self,
        offset: Vec3<S>,
        extents: &impl Extents<S>,
        side: Vector3<f32>,
        scales: [Float<S>; 2],
        rounding: Float<S>,
    ) -> Word<S> {
        let simd = rounding.simd;
        let middle = offset.dot(Vec3::splat(simd, side));
        let reach = extents.reach_along(side) + rounding.reach_along(side);
        let (low, high) = (middle - reach, middle + reach);
        let first = (low * scales[0]).min(low * scales[1]) + (PIXELS / 2.0 + self.inset);
        let end = (high * scales[0]).max(high * scales[1]) + (PIXELS / 2.0 + 1.0 - self.inset);
        let first = first.max(0.0).min(PIXELS).to_int::<Int<S>>().cast_unsigned();
        let end = end.max(0.0).min(PIXELS).to_int::<Int<S>>().cast_unsigned();
        let ones = splat(simd, u32::MAX);
        first.simd_lt(end).select((ones << (first >> 2)) & !(ones << ((end + 3) >> 2)), splat(simd, 0))
    }

    /// Improves `hits` with the spheres of `tree`, which are numbered from `first_number`.
    #[simd]
    pub(super) fn find_nearest<S: Simd>(
        &self,
        simd: S,
        tree: &Tree,
        first_number: u32,
        rays: &Rays,
        hits: &mut Hits,
        stack: &mut Vec<Waiting>,
    ) {
        let beam = *self;
        stack.resize(stack.len().max(tree.stack_size + 1), Waiting::default());
        let live = rays.live.occupied(simd);
        let mut horizons = Horizons::new(simd, live);
        stack[0] = Waiting { child: tree.root(), near: 0.0, packets: live };
        let mut top = 1;
        while top > 0 {
            top -= 1;
            let Waiting { child, near, packets } = stack[top];
            let open = packets & horizons.beyond(simd, near);
            if open == 0 {
                continue;
            }
            if child < LEAF {
                let node = &tree.nodes[child as usize];
                let boxes = beam.footprints(simd, Vec3::load(simd, &node.center), Vec3::load(simd, &node.half));
                for lane in set_bits(bits(boxes.on_tile)) {
                    if let Some(leaf) = tree.leaves.get(node.children.0[lane].wrapping_sub(LEAF) as usize) {
                        prefetch(simd, leaf);
                    }
                    let behind = boxes.near.max(0.0).rank_from_greatest(lane, boxes.on_tile);
                    stack[top + behind] = Waiting {
                        child: node.children.0[lane],
                        near: boxes.near[lane],
                        packets: boxes.packets(lane) & open,
                    };
                }
                top += bits(boxes.on_tile).count_ones() as usize;
                continue;
            }

            let leaf = &tree.leaves[(child - LEAF) as usize];
            let balls = Balls::load(simd, leaf);
            let discs = beam.footprints(simd, balls.center, balls.radius);
            let mut tried = 0;
            for lane in set_bits(bits(discs.on_tile)) {
                let packets = discs.packets(lane) & horizons.beyond(simd, discs.near[lane]);
                tried |= packets;
                let ball = Balls::spread(simd, leaf, lane);
                let number = splat(simd, first_number + (child - LEAF) * LANES as u32 + lane as u32);
                for packet in set_bits(packets) {
                    let origin = if beam.forward.is_some() {
                        Vec3::splat(simd, beam.apex)
                    } else {
                        rays.origin.get(simd, packet)
                    };
                    let nearest = hits.distance.get(simd, packet);
                    let (distance, found) = ball.chord(origin, rays.direction.get(simd, packet)).first_hit(nearest);
                    hits.distance.set(packet, found.select(distance, nearest));
                    hits.shape.set(packet, found.select(number, hits.shape.get(simd, packet)));
                }
            }
            for packet in set_bits(tried) {
                horizons.0[packet] = hits.distance.get(simd, packet).reduce_max();
            }
        }
    }
}

/// For each packet, a distance that none of its rays gets past.
#[repr(align(64))]
struct Horizons([f32; PACKETS]);

impl Horizons {
    #[inline(always)]
    fn new<S: Simd>(simd: S, live: u64) -> Self {
        let mut horizons = Self([0.0; PACKETS]);
        for (index, part) in horizons.0.chunks_exact_mut(LANES).enumerate() {
            splat(simd, f32::MAX).or_else(mask(simd, (live >> (index * LANES)) as u16), f32::MIN).store_slice(part);
        }
        horizons
    }

    /// One bit for each packet with a ray that gets as far as `distance`.
    #[inline(always)]
    fn beyond<S: Simd>(&self, simd: S, distance: f32) -> u64 {
        let mut packets = 0;
        for (index, part) in self.0.chunks_exact(LANES).enumerate() {
            packets |= Float::from_slice(simd, part).simd_ge(distance).to_bitmask() << (index * LANES);
        }
        packets
    }
}
