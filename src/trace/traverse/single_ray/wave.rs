//! A wave: the rays whose single-ray traversals are interleaved, and the steps that they take.

use std::hint::select_unpredictable;

use bytemuck::Zeroable;

use super::entry_points::{ENTRY, NodesWithEntry};
use super::queues::{DONE, ONE_ENTRY, PerSlot, Queues, SLOTS};
use crate::simd::*;
use crate::trace::bvh::{LEAF, Node, NodeRef};
use crate::trace::primitive;
use crate::trace::shapes::{Boxes, StoredRays, Traceable};
use crate::trace::traverse::target::{IntersectionTest, Target};

/// The sorting key of a box that is missed.
const MISSED: u32 = u32::MAX;
/// A leaf is fetched from memory this many rays before it is needed.
const LOOKAHEAD: usize = 8;

/// The rays that are traversed together, compacted into slots.
#[derive(Zeroable)]
pub(super) struct Wave {
    rays: StoredRays<{ SLOTS + LANES }>,
    /// 1 / direction, and −origin / direction: a box's side is then one multiply-add away.
    inverse: Soa3<{ SLOTS + LANES }>,
    shift: Soa3<{ SLOTS + LANES }>,
    pub t_max: PerSlot,
    /// The ID of the closest hit. For any hit, 1 if the ray is occluded.
    pub found: PerSlot<u32>,
    /// The leaf that the ray starts in and its parent, which it visits first and so need not visit again.
    start_nodes: [PerSlot<NodeRef>; 2],
    /// For each place in the queue of leaves: the leaf, and how far off its primitives are hit.
    leaves: PerSlot<NodeRef>,
    /// A node step that [`splits_steps`] borrows this and `hitting` for what it carries between its loops.
    distances: [Lanes; SLOTS],
    /// For each place in that queue, nonzero if any is hit. A closest hit then lists those places here.
    hitting: PerSlot<u32>,
    pub queues: Queues,
}

/// Where a slot's stack starts.
#[inline(always)]
pub(super) fn bottom(slot: usize, stride: usize) -> usize {
    slot * stride + LANES
}

/// Any lane, if no bit is set.
#[inline(always)]
fn highest_lane(lanes: u32) -> usize {
    !lanes.leading_zeros() as usize % LANES
}

/// Whether a node's boxes are tested in a loop of their own. Where a packet takes several registers, a whole step is so
/// long a chain that the processor cannot overlap it with the next ray's.
#[inline(always)]
fn splits_steps<S: Simd>(simd: S) -> bool {
    !has_one_register(simd)
}

impl Wave {
    /// Takes in the `active` rays of as many `waiting` packets as fit. Gives those packets, and the count of rays.
    #[inline(never)]
    #[simd]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        [origins, directions]: [&Soa3; 2],
        t_max: &Soa,
        ids: &Soa<u32>,
        active: &ActiveMask,
        waiting: u64,
    ) -> (u64, usize) {
        let (mut taken, mut count) = (0, 0);
        for packet in set_bits(waiting) {
            let lanes = Compaction::of_bits(simd, active[packet]);
            if count + lanes.count > SLOTS {
                break;
            }
            // They wait here for `prepare`.
            self.shift.store_compressed(count, lanes, origins.get(simd, packet));
            self.inverse.store_compressed(count, lanes, directions.get(simd, packet));
            self.t_max.store_compressed(count, lanes, t_max.get(simd, packet));
            self.found.store_compressed(count, lanes, ids.get(simd, packet));
            (taken, count) = (taken | 1 << packet, count + lanes.count);
        }
        (taken, count)
    }

    /// Readies the rays for their tests, and queues them all at the entry node.
    #[inline(always)]
    pub fn prepare<S: Simd, T: Traceable>(&mut self, simd: S, count: usize, stride: usize) {
        for packet in 0..count.min(SLOTS).div_ceil(LANES) {
            let (origin, direction) = (self.shift.get(simd, packet), self.inverse.get(simd, packet));
            self.rays.set::<S, T>(packet, origin, direction);
            let (inverse, slots) = (direction.finite_inverse(), lane_numbers(simd) + (packet * LANES) as u32);
            self.inverse.set(packet, inverse);
            self.shift.set(packet, -origin * inverse);
            self.queues.at_node.child.set(packet, splat(simd, ENTRY));
            self.queues.at_node.cursor.set(packet, (slots * stride as u32 + LANES as u32) * ONE_ENTRY + slots);
        }
        self.queues.at_node.length = count;
    }

    /// Sends each ray to the leaf of the primitive in `found`, then to its parent, then to the entry node. If the tree
    /// has no such primitive, just to the entry node.
    #[inline(never)]
    #[simd]
    pub fn start_in_own_leaves<S: Simd>(
        &mut self,
        simd: S,
        first_id: u32,
        (parents, root): (&[NodeRef], NodeRef),
        stacks: &mut [NodeRef],
        stride: usize,
    ) {
        let queue = &mut self.queues.at_node;
        for slot in queue.places() {
            let own_parent = *parents.get(primitive::leaf_of(first_id, self.found[slot])).unwrap_or(&ENTRY);
            let rest = select_unpredictable(own_parent == root, DONE, ENTRY);
            stacks[bottom(slot, stride)..][..3].copy_from_slice(&[DONE, rest, own_parent]);
            self.start_nodes[1][slot] = own_parent;
        }
        for packet in 0..queue.places().end.div_ceil(LANES) {
            let is_inside = self.start_nodes[1].get(simd, packet).simd_ne(ENTRY);
            let leaf = primitive::leaves_of(first_id, self.found.get(simd, packet)) + LEAF;
            let first = is_inside.select(leaf, splat(simd, ENTRY));
            let depth = is_inside.select(splat(simd, 3 * ONE_ENTRY), splat(simd, ONE_ENTRY));
            self.start_nodes[0].set(packet, first);
            self.found.set(packet, splat(simd, 0));
            queue.child.set(packet, first);
            queue.cursor.set(packet, queue.cursor.get(simd, packet) + depth);
        }
        self.queues.advance(simd, false);
    }

    #[inline(always)]
    fn intersect_boxes<S: Simd>(&self, simd: S, node: &Node, slot: usize) -> (Float<S>, Mask<S>) {
        let (inverse, shift) = (self.inverse.broadcast(simd, slot), self.shift.broadcast(simd, slot));
        node.boxes(simd).intersect(inverse, shift, self.t_max[slot])
    }

    /// All children that are hit go on the stack.
    #[inline(never)]
    #[simd]
    pub fn any_hit_node_step<S: Simd>(&mut self, simd: S, nodes: &NodesWithEntry<'_>, stacks: &mut [NodeRef]) {
        let nodes = nodes.lookup();
        if splits_steps(simd) {
            for place in self.queues.at_node.places() {
                let (child, slot, _) = self.queues.at_node.get(place);
                self.hitting[place] = bits(self.unvisited_hits(simd, nodes(child), slot)).into();
            }
        }
        for place in self.queues.at_node.places() {
            let (child, slot, top) = self.queues.at_node.get(place);
            let node = nodes(child);
            let hit = if splits_steps(simd) {
                Compaction::of_bits(simd, self.hitting[place] as u16)
            } else {
                Compaction::new(simd, self.unvisited_hits(simd, node, slot))
            };
            let (stack, queue) = (&mut stacks[top..top + LANES + 1], &mut self.queues.at_node);
            let last = node.children.0[highest_lane(hit.bits.into())];
            queue.child[place] = select_unpredictable(hit.count == 0, stack[0], last);
            hit.store(node.children.load(simd), &mut stack[1..]);
            queue.cursor[place] += hit.count as u32 * ONE_ENTRY;
        }
        self.queues.advance(simd, false);
    }

    #[inline(always)]
    fn unvisited_hits<S: Simd>(&self, simd: S, node: &Node, slot: usize) -> Mask<S> {
        let (children, [leaf, parent]) = (node.children.load(simd), &self.start_nodes);
        self.intersect_boxes(simd, node, slot).1 & children.simd_ne(leaf[slot]) & children.simd_ne(parent[slot])
    }

    /// The nearest child is next, and the others go on the stack.
    #[inline(never)]
    #[simd]
    pub fn closest_hit_node_step<S: Simd>(
        &mut self,
        simd: S,
        nodes: &NodesWithEntry<'_>,
        stacks: &mut [NodeRef],
        stack_keys: &mut [u32],
    ) {
        let (nodes, stack_keys) = (nodes.lookup(), &mut stack_keys[..stacks.len()]);
        if splits_steps(simd) {
            for place in self.queues.at_node.places() {
                let (child, slot, _) = self.queues.at_node.get(place);
                self.distances[place] = Lanes(*Float::from_bits(self.sort_keys(simd, nodes(child), slot).0));
            }
            for place in self.queues.at_node.places() {
                self.hitting[place] = self.distances[place].load(simd).to_bits().reduce_min();
            }
        }
        for place in self.queues.at_node.places() {
            let (child, slot, top) = self.queues.at_node.get(place);
            let node = nodes(child);
            let (keys, hit, nearest) = if splits_steps(simd) {
                let keys = self.distances[place].load(simd).to_bits();
                (keys, keys.simd_ne(MISSED), self.hitting[place])
            } else {
                let (keys, hit) = self.sort_keys(simd, node, slot);
                (keys, hit, keys.reduce_min())
            };
            let others = Compaction::new(simd, hit & keys.simd_ne(nearest));
            let (stack, queue) = (&mut stacks[top..top + LANES + 1], &mut self.queues.at_node);
            queue.child[place] =
                select_unpredictable(nearest == MISSED, stack[0], node.children.0[nearest as usize % LANES]);
            queue.cursor[place] += (others.count as u32 + u32::from(nearest != MISSED)) * ONE_ENTRY;
            others.store(node.children.load(simd), &mut stack[1..]);
            others.store(keys, &mut stack_keys[top..top + LANES + 1][1..]);
        }
        self.queues.advance(simd, false);
    }

    /// For each child, a key that sorts by distance, and whether it is hit.
    #[inline(always)]
    fn sort_keys<S: Simd>(&self, simd: S, node: &Node, slot: usize) -> (UInt<S>, Mask<S>) {
        let (distances, hit) = self.intersect_boxes(simd, node, slot);
        (hit.select(distances.sort_keys(), splat(simd, MISSED)), hit)
    }

    #[inline(always)]
    fn test<'a, S: Simd, T: Traceable>(
        &self,
        simd: S,
        (target, leaves): (Target<'a, T>, &[T::Block]),
        leaf: NodeRef,
        slot: usize,
    ) -> IntersectionTest<'a, S, T> {
        let (leaf, ray) = (leaf - LEAF, self.rays.broadcast(simd, slot));
        target.test_all(&leaves[leaf as usize], primitive::index(leaf, 0), &ray)
    }

    /// A ray that crosses a primitive is done.
    #[inline(never)]
    #[simd]
    pub fn any_hit_leaf_step<S: Simd, T: Traceable>(&mut self, simd: S, target: Target<'_, T>, stacks: &[NodeRef]) {
        let target = (target, &target.bvh.leaves[..]);
        for place in self.queues.at_leaf.places() {
            let later = self.queues.at_leaf.child[(place + LOOKAHEAD) % SLOTS];
            if let Some(leaf) = target.1.get(later.wrapping_sub(LEAF) as usize) {
                prefetch(simd, leaf.as_ref());
            }
            let (leaf, slot, top) = self.queues.at_leaf.get(place);
            let crossed = self.test(simd, target, leaf, slot).is_crossed(splat(simd, self.t_max[slot]));
            let is_occluded = u32::from(crossed.any_true());
            (self.found[slot], self.hitting[place]) = (is_occluded, is_occluded);
            self.queues.at_leaf.child[place] = stacks[top];
        }
        for packet in 0..self.queues.at_leaf.places().end.div_ceil(LANES) {
            self.queues.at_leaf.child.set_lanes(packet, self.hitting.get(simd, packet).simd_ne(0), splat(simd, DONE));
        }
        self.queues.advance(simd, true);
    }

    /// Few rays hit a primitive, so only those go on to find the nearest.
    #[inline(never)]
    #[simd]
    pub fn closest_hit_leaf_step<S: Simd, T: Traceable>(
        &mut self,
        simd: S,
        target: Target<'_, T>,
        stacks: &mut [NodeRef],
        stack_keys: &mut [u32],
        stride: usize,
    ) {
        let (places, leaves) = (self.queues.at_leaf.places(), &target.bvh.leaves[..]);
        for place in places.clone() {
            let (leaf, slot, top) = self.queues.at_leaf.get(place);
            let (distances, found) =
                self.test(simd, (target, leaves), leaf, slot).first_hit(splat(simd, self.t_max[slot]));
            self.distances[place] = Lanes(*distances.or_else(found, f32::INFINITY));
            (self.hitting[place], self.leaves[place]) = (bits(found).into(), leaf);
            self.queues.at_leaf.child[place] = stacks[top];
        }
        let mut count = 0;
        for packet in 0..places.end.div_ceil(LANES) {
            let these = lane_numbers(simd) + (packet * LANES) as u32;
            let has_hit =
                Compaction::new(simd, self.hitting.get(simd, packet).simd_ne(0) & these.simd_lt(places.end as u32));
            self.hitting.store_compressed(count, has_hit, these);
            count += has_hit.count;
        }
        for item in 0..count.min(SLOTS) {
            let place = self.hitting[item] as usize % SLOTS;
            let ((_, slot, top), distances) = (self.queues.at_leaf.get(place), self.distances[place].load(simd));
            // Positive numbers sort as their bits do, which is quicker.
            let nearest = f32::from_bits(distances.to_bits().reduce_min());
            let lane = bits(distances.simd_eq(nearest)).trailing_zeros() as usize;
            (self.t_max[slot], self.found[slot]) =
                (nearest, target.first_id + primitive::index(self.leaves[place] - LEAF, lane));

            // Of the last sixteen children on the stack, those go that now lie behind the hit.
            let (children, keys) = (&mut stacks[top + 1 - LANES..top + 1], &mut stack_keys[top + 1 - LANES..top + 1]);
            let is_in_front = UInt::from_slice(simd, keys).simd_le((nearest * Boxes::<S>::ROUNDING_MARGIN).to_bits());
            let below_stack = (bottom(slot, stride) + LANES).saturating_sub(top).max(1);
            let is_kept = is_in_front | lane_numbers(simd).cast_signed().simd_lt(below_stack as i32);
            let kept = Compaction::new(simd, is_kept);
            self.queues.at_leaf.child[place] = children[highest_lane(bits(is_kept).into())];
            self.queues.at_leaf.cursor[place] -= (LANES - kept.count) as u32 * ONE_ENTRY;
            kept.store(UInt::from_slice(simd, children), children);
            kept.store(UInt::from_slice(simd, keys), keys);
        }
        self.queues.advance(simd, true);
    }
}
