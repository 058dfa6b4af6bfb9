//! Rays that have spread apart: each walks the tree alone, against sixteen boxes or spheres a step.
//!
//! One walk is a chain of dependent loads and unpredictable branches, so the processor would mostly wait. Here many
//! walks take turns. All that stand at a node take a step, then all that stand at a leaf, and a step files its walk
//! for the next round without a branch. The steps of a round are independent, so they overlap.

use std::hint::select_unpredictable;

use bytemuck::Zeroable;

use super::balls::{Balls, Chord};
use super::lanes::*;
use super::tree::{Child, LEAF, Tree};
use super::{Hits, Rays, Segments};

/// How many walks are under way at once: enough to hide the waits, and few enough that their stacks stay cached.
const WALKS: usize = 64;
/// Lies at the bottom of each stack.
const DONE: Child = Child::MAX;
/// Makes up for rounding in the distances to a box's sides.
const SLACK: f32 = 1.0 + 4.0 * f32::EPSILON;

/// The next child to visit in the low half, then ten bits of ray, then the top of the ray's stack.
#[derive(Clone, Copy, Zeroable)]
struct Walk(u64);

impl Walk {
    #[inline(always)]
    fn new(child: Child, ray: usize, top: usize) -> Self {
        Self(u64::from(child) | (ray as u64) << 32 | (top as u64) << 42)
    }

    #[inline(always)]
    fn parts(self) -> (Child, usize, usize) {
        (self.0 as Child, (self.0 >> 32) as usize % BATCH, (self.0 >> 42) as usize)
    }
}

/// Walks sorted by what they do next.
#[derive(Zeroable)]
struct Rota {
    at_node: [Walk; 2 * WALKS],
    at_leaf: [Walk; 2 * WALKS],
    finished: [Walk; 2 * WALKS],
}

/// How many walks are in each list of the [`Rota`]. Kept apart from it so as to stay in registers.
#[derive(Clone, Copy)]
struct Counts {
    at_node: usize,
    at_leaf: usize,
    finished: usize,
}

impl Rota {
    /// Writes the walk to the end of every list, and lengthens only the right one.
    #[inline(always)]
    fn file(&mut self, counts: &mut Counts, child: Child, ray: usize, top: usize) {
        let walk = Walk::new(child, ray, top);
        self.at_node[counts.at_node % (2 * WALKS)] = walk;
        self.at_leaf[counts.at_leaf % (2 * WALKS)] = walk;
        self.finished[counts.finished % (2 * WALKS)] = walk;
        counts.at_node += usize::from(child < LEAF);
        counts.at_leaf += usize::from(child.cast_signed() < DONE.cast_signed());
        counts.finished += usize::from(child == DONE);
    }
}

#[derive(Zeroable)]
struct PerRay {
    /// 1 / direction, and −origin / direction: a box's side is then one multiply-add away.
    inverse: Column3,
    shift: Column3,
    /// Where the ray's stack starts.
    bottom: Column<u32>,
}

/// Working memory for walks.
pub(super) struct Walker {
    rota: Box<Rota>,
    rays: Box<PerRay>,
    /// The stacks, end to end: children still to visit, and how far along the ray each begins.
    waiting: Vec<Child>,
    entries: Vec<f32>,
}

/// What a walk is after.
trait Goal {
    /// Whether a hit lets the walk skip what lies behind it, and go on with the rest.
    const WANTS_NEAREST: bool;

    /// How far along a ray anything still matters.
    fn reach(&self, ray: usize) -> f32;

    /// Tries a ray against a leaf, and says whether that settles it.
    fn try_leaf<S: Simd>(&mut self, ray: usize, leaf: u32, chord: Chord<S>) -> bool;
}

struct Nearest<'a> {
    hits: &'a mut Hits,
    first_number: u32,
}

impl Goal for Nearest<'_> {
    const WANTS_NEAREST: bool = true;

    #[inline(always)]
    fn reach(&self, ray: usize) -> f32 {
        self.hits.distance[ray]
    }

    #[inline(always)]
    fn try_leaf<S: Simd>(&mut self, ray: usize, leaf: u32, chord: Chord<S>) -> bool {
        let reach = splat(chord.middle.simd, self.reach(ray));
        let (distances, found) = chord.first_hit(reach);
        let distances = found.select(distances, reach);
        // Positive numbers sort as their bits do, and whole numbers compare faster.
        let nearest = distances.to_bits().reduce_min();
        let lane = bits(distances.to_bits().simd_eq(nearest)).trailing_zeros();
        let number = self.first_number + leaf * LANES as u32 + lane;
        self.hits.distance[ray] = f32::from_bits(nearest);
        self.hits.shape[ray] = select_unpredictable(found.any_true(), number, self.hits.shape[ray]);
        false
    }
}

struct Any<'a> {
    length: &'a Column,
    clear: &'a mut Selection,
}

impl Goal for Any<'_> {
    const WANTS_NEAREST: bool = false;

    #[inline(always)]
    fn reach(&self, ray: usize) -> f32 {
        self.length[ray]
    }

    #[inline(always)]
    fn try_leaf<S: Simd>(&mut self, ray: usize, _leaf: u32, chord: Chord<S>) -> bool {
        let is_blocked = chord.is_crossed(splat(chord.middle.simd, self.reach(ray))).any_true();
        self.clear.remove_if(ray, is_blocked);
        is_blocked
    }
}

impl Walker {
    pub fn new() -> Self {
        Self { rota: zeroed(), rays: zeroed(), waiting: Vec::new(), entries: Vec::new() }
    }

    /// Improves `hits` with the spheres of `tree`, which are numbered from `first_number`.
    pub fn find_nearest<S: Simd>(&mut self, simd: S, tree: &Tree, first_number: u32, rays: &Rays, hits: &mut Hits) {
        self.run(simd, tree, [&rays.origin, &rays.direction], rays.live, Nearest { hits, first_number });
    }

    /// Takes out of `clear` those of the `doubtful` segments that cross a sphere of `tree`.
    pub fn remove_blocked<S: Simd>(
        &mut self,
        simd: S,
        tree: &Tree,
        segments: Segments<'_>,
        doubtful: Selection,
        clear: &mut Selection,
    ) {
        self.run(simd, tree, [segments.origin, segments.direction], doubtful, Any { length: segments.length, clear });
    }

    /// Makes room for stacks of `size`, and gives the distance from one to the next.
    fn lay_out_stacks(&mut self, size: usize) -> usize {
        // A vector's room on either side, and an odd number of cache lines so that stacks do not evict each other.
        let stride = ((size.div_ceil(LANES) + 2) | 1) * LANES;
        if self.waiting.len() < WALKS * stride + LANES {
            self.waiting.resize(WALKS * stride + LANES, DONE);
            self.entries.resize(WALKS * stride + LANES, 0.0);
        }
        stride
    }

    #[simd]
    fn run<S: Simd, G: Goal>(&mut self, simd: S, tree: &Tree, rays: [&Column3; 2], live: Selection, mut goal: G) {
        let [origins, directions] = rays;
        let stride = self.lay_out_stacks(tree.stack_size);
        let (rota, per_ray) = (&mut *self.rota, &mut *self.rays);
        let (waiting, entries) = (&mut self.waiting[..], &mut self.entries[..]);
        let (nodes, leaves) = (&tree.nodes[..], &tree.leaves[..]);
        let mut counts = Counts { at_node: 0, at_leaf: 0, finished: 0 };
        let mut unused_stacks = 0..WALKS;
        let mut packets = live.packets(simd);
        loop {
            while counts.finished + unused_stacks.len() >= LANES
                && let Some(packet) = packets.next()
            {
                let inverse = inverse_of(directions.get(simd, packet));
                per_ray.inverse.set(packet, inverse);
                per_ray.shift.set(packet, -origins.get(simd, packet) * inverse);
                for lane in set_bits(live[packet]) {
                    let bottom = if counts.finished > 0 {
                        counts.finished -= 1;
                        per_ray.bottom[rota.finished[counts.finished].parts().1] as usize
                    } else {
                        unused_stacks.start += 1;
                        (unused_stacks.start - 1) * stride + LANES
                    };
                    let ray = packet * LANES + lane;
                    per_ray.bottom[ray] = bottom as u32;
                    waiting[bottom] = DONE;
                    if G::WANTS_NEAREST {
                        entries[bottom] = 0.0;
                    }
                    rota.at_node[counts.at_node] = Walk::new(tree.root(), ray, bottom + 1);
                    counts.at_node += 1;
                }
            }
            if counts.at_node + counts.at_leaf == 0 {
                return;
            }

            for turn in 0..std::mem::take(&mut counts.at_node) {
                let (child, ray, top) = rota.at_node[turn % (2 * WALKS)].parts();
                let node = &nodes[child as usize];
                let inverse = per_ray.inverse.spread(simd, ray);
                let middle = Vec3::load(simd, &node.center).mul_add(inverse, per_ray.shift.spread(simd, ray));
                let half = Vec3::load(simd, &node.half);
                let entry = half.mul_add(-inverse.abs(), middle).largest_part().max(0.0);
                let exits = half.mul_add(inverse.abs(), middle);
                let met = entry.simd_le(exits.x.min(exits.y).min(exits.z.min(goal.reach(ray))) * SLACK);

                // The nearest child is next, and the others wait.
                let nearest = entry.or_else(met, f32::INFINITY).least_lane();
                let met = bits(met);
                let others = mask(simd, met & !(1 << nearest));
                let stack = &mut waiting[top - 1..top + LANES];
                let next = select_unpredictable(met != 0, node.children.0[nearest], stack[0]);
                node.children.load(simd).compress(others).store_slice(&mut stack[1..]);
                if G::WANTS_NEAREST {
                    entry.compress(others).store_slice(&mut entries[top..top + LANES]);
                }
                rota.file(&mut counts, next, ray, top + met.count_ones() as usize - 1);
            }

            for turn in 0..std::mem::take(&mut counts.at_leaf) {
                let (child, ray, mut top) = rota.at_leaf[turn % (2 * WALKS)].parts();
                let balls = Balls::load(simd, &leaves[(child - LEAF) as usize]);
                let chord = balls.chord(origins.spread(simd, ray), directions.spread(simd, ray));
                let is_settled = goal.try_leaf(ray, child - LEAF, chord);
                if G::WANTS_NEAREST {
                    // Drop the waiting children that now lie behind the hit, down to the first that does not.
                    let matter = Float::from_slice(simd, &entries[top - LANES..top]).simd_le(goal.reach(ray) * SLACK);
                    top -= (bits(matter) | 1).leading_zeros() as usize;
                }
                rota.file(&mut counts, select_unpredictable(is_settled, DONE, waiting[top - 1]), ray, top - 1);
            }
        }
    }
}

/// 1 / `direction`, kept finite: a ray along an axis would otherwise give 0 · ∞.
#[inline(always)]
fn inverse_of<S: Simd>(direction: Vec3<S>) -> Vec3<S> {
    let size = direction.abs().max(Vec3::splat(direction.x.simd, [1e-19; 3]));
    Vec3::new(
        (1.0 / size.x).copysign(direction.x),
        (1.0 / size.y).copysign(direction.y),
        (1.0 / size.z).copysign(direction.z),
    )
}
