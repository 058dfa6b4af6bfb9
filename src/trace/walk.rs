//! Rays that have spread apart: each walks the tree alone, against sixteen boxes or spheres a step.
//!
//! One walk is a chain of dependent loads and unpredictable branches, so the processor would mostly wait. Here many
//! walks take turns. All that stand at a node take a step, then all that stand at a leaf, and a step files its walk
//! for the next round without a branch. The steps of a round are short and independent, so they overlap.

use std::hint::select_unpredictable;
use std::mem::take;

use bytemuck::Zeroable;

use super::balls::{Balls, Block, Chord};
use super::lanes::*;
use super::rota::{Counts, DONE, Rota, WALKS};
use super::tree::{Child, LEAF, Node, Tree};
use super::{Hits, Rays, Segments};

/// Makes up for rounding in the distances to a box's sides, and for the lane numbers in their last bits.
const SLACK: f32 = 1.0 + 24.0 * f32::EPSILON;
/// The sorting key of a box that is missed.
const MISSED: u32 = u32::MAX;

#[derive(Zeroable)]
struct Notes {
    /// 1 / direction, and −origin / direction: a box's side is then one multiply-add away.
    inverse: Column3,
    shift: Column3,
    /// Where the ray's stack starts.
    bottom: Column<u32>,
    /// The leaf that the ray starts in and its parent, which it visits first and so need not visit again.
    home: [Column<u32>; 2],
    /// For each walk at a node, how far off each child is, with the child's lane in the last four bits.
    keys: [Lanes<u32>; WALKS],
    nearest_keys: [u32; WALKS],
    /// For each walk, the boxes or spheres that it has just met.
    met: [u16; WALKS],
}

/// Working memory for walks.
pub(super) struct Walker {
    rota: Box<Rota>,
    notes: Box<Notes>,
    /// The stacks, end to end: children still to visit, and how far along the ray each begins.
    waiting: Vec<Child>,
    entries: Vec<f32>,
}

/// The walks of one batch through one tree.
struct Walks<'a, S> {
    simd: S,
    nodes: &'a [Node],
    leaves: &'a [Block],
    origins: &'a Column3,
    directions: &'a Column3,
    rota: &'a mut Rota,
    counts: Counts,
    notes: &'a mut Notes,
    waiting: &'a mut [Child],
    entries: &'a mut [f32],
    /// The bottoms of the stacks that no walk has had yet.
    unused_stacks: std::iter::StepBy<std::ops::Range<usize>>,
}

impl Walker {
    pub fn new() -> Self {
        Self { rota: zeroed(), notes: zeroed(), waiting: Vec::new(), entries: Vec::new() }
    }

    /// Improves the `hits` of the `chosen` rays with the spheres of `tree`, which are numbered from `first_number`.
    #[simd]
    pub fn find_nearest<S: Simd>(
        &mut self,
        simd: S,
        tree: &Tree,
        first_number: u32,
        rays: &Rays,
        chosen: &Selection,
        hits: &mut Hits,
    ) {
        let mut walks = self.begin(simd, tree, &rays.origin, &rays.direction);
        let mut packets = chosen.packets(simd);
        loop {
            while walks.has_room()
                && let Some(packet) = packets.next()
            {
                walks.prepare(packet);
                for ray in set_bits(chosen[packet]).map(|lane| packet * LANES + lane) {
                    let bottom = walks.take_stack(ray);
                    walks.entries[bottom] = 0.0;
                    walks.rota.file(&mut walks.counts, tree.root(), ray, bottom + 1);
                }
            }
            if walks.counts.at_node + walks.counts.at_leaf == 0 {
                return;
            }
            walks.enter_nearest_children(&hits.distance);
            let crossed = walks.try_leaves(&hits.distance);
            walks.record_hits(crossed, first_number, hits);
        }
    }

    /// Takes out of `clear` those of the `doubtful` segments that cross a sphere of `tree`.
    ///
    /// What blocks a ray is most often next to where it starts, so each walk begins there.
    #[simd]
    pub fn remove_blocked<S: Simd>(
        &mut self,
        simd: S,
        tree: &Tree,
        first_number: u32,
        segments: Segments<'_>,
        doubtful: &Selection,
        clear: &mut Selection,
    ) {
        let mut walks = self.begin(simd, tree, segments.origin, segments.direction);
        let mut packets = doubtful.packets(simd);
        loop {
            while walks.has_room()
                && let Some(packet) = packets.next()
            {
                walks.prepare(packet);
                for ray in set_bits(doubtful[packet]).map(|lane| packet * LANES + lane) {
                    walks.start_at_home(tree, ray, segments.start[ray].wrapping_sub(first_number) as usize / LANES);
                }
            }
            if walks.counts.at_node + walks.counts.at_leaf == 0 {
                return;
            }
            let crossed = walks.try_leaves(segments.length);
            for turn in 0..crossed {
                let walk = walks.rota.crossed[turn % WALKS];
                clear.remove(walk.parts().1);
                walks.rota.finish(&mut walks.counts, walk);
            }
            walks.enter_any_children(segments.length);
        }
    }

    #[inline(always)]
    fn begin<'a, S>(
        &'a mut self,
        simd: S,
        tree: &'a Tree,
        origins: &'a Column3,
        directions: &'a Column3,
    ) -> Walks<'a, S> {
        // A vector's room on either side, and an odd number of cache lines so that stacks do not evict each other.
        let stride = (((tree.stack_size + 2).div_ceil(LANES) + 2) | 1) * LANES;
        let size = WALKS * stride + LANES;
        if self.waiting.len() < size {
            self.waiting.resize(size, DONE);
            self.entries.resize(size, 0.0);
        }
        Walks {
            simd,
            nodes: &tree.nodes,
            leaves: &tree.leaves,
            origins,
            directions,
            rota: &mut self.rota,
            counts: Counts::default(),
            notes: &mut self.notes,
            waiting: &mut self.waiting[..size],
            entries: &mut self.entries[..size],
            unused_stacks: (LANES..size).step_by(stride),
        }
    }
}

impl<S: Simd> Walks<'_, S> {
    /// Whether another packet can start.
    #[inline(always)]
    fn has_room(&self) -> bool {
        self.counts.at_node + self.counts.at_leaf + LANES <= WALKS
    }

    #[inline(always)]
    fn prepare(&mut self, packet: usize) {
        let inverse = self.directions.get(self.simd, packet).finite_inverse();
        self.notes.inverse.set(packet, inverse);
        self.notes.shift.set(packet, -self.origins.get(self.simd, packet) * inverse);
    }

    /// Gives a ray an empty stack, that of a finished walk if there is one.
    #[inline(always)]
    fn take_stack(&mut self, ray: usize) -> usize {
        let bottom = match self.rota.take_finished(&mut self.counts) {
            Some(walk) => self.notes.bottom[walk.parts().1] as usize,
            None => self.unused_stacks.next().expect("there is a stack for every walk under way"),
        };
        self.notes.bottom[ray] = bottom as u32;
        self.waiting[bottom] = DONE;
        bottom
    }

    /// Sends a ray to `leaf`, then to its parent, then to the root. If the tree has no such leaf, just to the root.
    #[inline(always)]
    fn start_at_home(&mut self, tree: &Tree, ray: usize, leaf: usize) {
        let bottom = self.take_stack(ray);
        let (mut first, mut parent, mut top) = (tree.root(), tree.root(), bottom + 1);
        if let Some(&node) = tree.parents.get(leaf) {
            self.waiting[top..top + 2].copy_from_slice(&[tree.root(), node]);
            (first, parent, top) = (LEAF + leaf as Child, node, top + 1 + usize::from(node != tree.root()));
        }
        (self.notes.home[0][ray], self.notes.home[1][ray]) = (first, parent);
        self.rota.file(&mut self.counts, first, ray, top);
    }

    /// Where a ray enters each of a node's boxes, and whether it does so within `reach`.
    #[inline(always)]
    fn meet_boxes(&self, node: &Node, ray: usize, reach: f32) -> (Float<S>, Mask<S>) {
        let inverse = self.notes.inverse.spread(self.simd, ray);
        let middle = Vec3::load(self.simd, &node.center).mul_add(inverse, self.notes.shift.spread(self.simd, ray));
        let half = Vec3::load(self.simd, &node.half);
        let (entries, exits) = (half.mul_add(-inverse.abs(), middle), half.mul_add(inverse.abs(), middle));
        let entry = entries.x.max(entries.y).max(entries.z.max(0.0));
        (entry, entry.simd_le(exits.x.min(exits.y).min(exits.z.min(reach)) * SLACK))
    }

    /// A step at a node for walks that want any hit: all children that are met go on the stack.
    #[inline(always)]
    fn enter_any_children(&mut self, reach: &Column) {
        let count = take(&mut self.counts.at_node).min(WALKS);
        for turn in 0..count {
            let (child, ray, _) = self.rota.at_node[turn].parts();
            let node = &self.nodes[child as usize];
            let children = node.children.load(self.simd);
            let is_new = children.simd_ne(self.notes.home[0][ray]) & children.simd_ne(self.notes.home[1][ray]);
            self.notes.met[turn] = bits(self.meet_boxes(node, ray, reach[ray]).1 & is_new);
        }
        for turn in 0..count {
            let (child, ray, top) = self.rota.at_node[turn].parts();
            let (children, met) = (&self.nodes[child as usize].children, self.notes.met[turn]);
            let stack = &mut self.waiting[top - 1..top + LANES];
            let next = select_unpredictable(met != 0, children.0[met.trailing_zeros() as usize % LANES], stack[0]);
            children.load(self.simd).compress(mask(self.simd, met & met.wrapping_sub(1))).store_slice(&mut stack[1..]);
            self.rota.file(&mut self.counts, next, ray, top + met.count_ones() as usize - 1);
        }
    }

    /// A step at a node for walks that want the nearest hit: the nearest child is next, and the others wait.
    #[inline(always)]
    fn enter_nearest_children(&mut self, reach: &Column) {
        let (simd, count) = (self.simd, take(&mut self.counts.at_node).min(WALKS));
        for turn in 0..count {
            let (child, ray, _) = self.rota.at_node[turn].parts();
            let (entry, met) = self.meet_boxes(&self.nodes[child as usize], ray, reach[ray]);

            self.notes.keys[turn] = Lanes(*met.select(entry.sort_keys(), splat(simd, MISSED)));
        }
        for turn in 0..count {
            self.notes.nearest_keys[turn] = self.notes.keys[turn].load(simd).reduce_min();
        }
        for turn in 0..count {
            let (child, ray, top) = self.rota.at_node[turn].parts();
            let (children, keys, nearest) =
                (&self.nodes[child as usize].children, self.notes.keys[turn].load(simd), self.notes.nearest_keys[turn]);
            let others = keys.simd_ne(MISSED) & keys.simd_ne(nearest);
            let stack = &mut self.waiting[top - 1..top + LANES];
            let next = select_unpredictable(nearest != MISSED, children.0[nearest as usize % LANES], stack[0]);
            children.load(simd).compress(others).store_slice(&mut stack[1..]);
            Float::from_bits(keys).compress(others).store_slice(&mut self.entries[top..top + LANES]);
            let top = top + bits(others).count_ones() as usize - usize::from(nearest == MISSED);
            self.rota.file(&mut self.counts, next, ray, top);
        }
    }

    #[inline(always)]
    fn chords(&self, leaf: Child, ray: usize) -> Chord<S> {
        let balls = Balls::load(self.simd, &self.leaves[(leaf - LEAF) as usize]);
        balls.chord(self.origins.spread(self.simd, ray), self.directions.spread(self.simd, ray))
    }

    /// A step at a leaf. Walks that cross a sphere within `reach` go to the rota's `crossed`, and are counted.
    #[inline(always)]
    fn try_leaves(&mut self, reach: &Column) -> usize {
        let count = take(&mut self.counts.at_leaf).min(WALKS);
        for turn in 0..count {
            let (leaf, ray, _) = self.rota.at_leaf[turn].parts();
            self.notes.met[turn] = bits(self.chords(leaf, ray).is_crossed(splat(self.simd, reach[ray])));
        }
        let mut crossed = 0;
        for turn in 0..count {
            let (walk, is_crossed) = (self.rota.at_leaf[turn], self.notes.met[turn] != 0);
            let (_, ray, top) = walk.parts();
            self.rota.crossed[crossed % WALKS] = walk;
            crossed += usize::from(is_crossed);
            self.rota.file_unless(is_crossed, &mut self.counts, self.waiting[top - 1], ray, top - 1);
        }
        crossed
    }

    /// Finds the nearest sphere in the leaf of each walk that has crossed one.
    #[inline(always)]
    fn record_hits(&mut self, crossed: usize, first_number: u32, hits: &mut Hits) {
        for turn in 0..crossed {
            let (leaf, ray, _) = self.rota.crossed[turn % WALKS].parts();
            let reach = splat(self.simd, hits.distance[ray]);
            let (distances, found) = self.chords(leaf, ray).first_hit(reach);
            self.notes.keys[turn % WALKS] = Lanes(*found.select(distances, reach).to_bits());
        }
        for turn in 0..crossed {
            let (leaf, ray, top) = self.rota.crossed[turn % WALKS].parts();
            let distances = self.notes.keys[turn % WALKS].load(self.simd);
            let nearest = distances.reduce_min();
            // The two tests of a leaf may disagree by a rounding.
            if nearest < hits.distance[ray].to_bits() {
                hits.distance[ray] = f32::from_bits(nearest);
                hits.shape[ray] =
                    first_number + (leaf - LEAF) * LANES as u32 + bits(distances.simd_eq(nearest)).trailing_zeros();
            }
            // Drop the waiting children that now lie behind the hit, down to the first that does not.
            let matter =
                Float::from_slice(self.simd, &self.entries[top - LANES..top]).simd_le(f32::from_bits(nearest) * SLACK);
            let top = top - (bits(matter) | 1).leading_zeros() as usize;
            self.rota.file(&mut self.counts, self.waiting[top - 1], ray, top - 1);
        }
    }
}
