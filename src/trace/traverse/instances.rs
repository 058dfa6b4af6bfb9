//! The top level of a two-level BVH: a whole batch goes through it at once, and is handed out instance by instance.
//!
//! Each instance so has its rays transformed in lanes, and traced together by whichever traversal suits them.

use bytemuck::Zeroable;

use super::TileFrustum;
use crate::simd::*;
use crate::trace::Instances;
use crate::trace::bvh::{LEAF, NodeRef};
use crate::trace::shapes::Boxes;

#[derive(Clone, Copy)]
enum Child {
    Node(NodeRef),
    Instance(u32),
}

#[derive(Clone, Copy)]
struct StackEntry {
    child: Child,
    /// A lower bound on the distance to any hit in it.
    near: f32,
    rays: ActiveMask,
}

#[derive(Zeroable)]
struct RayState {
    /// 1 / direction, and −origin / direction.
    inverse: Soa3,
    shift: Soa3,
    /// One bit for each box of the present node that the ray hits.
    hit_boxes: Soa<u32>,
}

/// A traversal that stops at each instance that some rays may hit, the nearest first.
pub(in crate::trace) struct InstanceTraverser {
    stack: Vec<StackEntry>,
    state: Box<RayState>,
    frustum: Option<TileFrustum>,
}

impl InstanceTraverser {
    pub fn new() -> Self {
        Self { stack: Vec::new(), state: zeroed(), frustum: None }
    }

    #[simd]
    pub fn begin<S: Simd>(
        &mut self,
        simd: S,
        instances: &Instances,
        [origins, directions]: [&Soa3; 2],
        active: &ActiveMask,
        frustum: Option<&TileFrustum>,
    ) {
        self.frustum = frustum.copied();
        self.stack.clear();
        self.stack.push(StackEntry { child: Child::Node(instances.bvh.root()), near: 0.0, rays: *active });
        for packet in set_bits(if frustum.is_none() { active.occupied(simd) } else { 0 }) {
            let inverse = directions.get(simd, packet).finite_inverse();
            self.state.inverse.set(packet, inverse);
            self.state.shift.set(packet, -origins.get(simd, packet) * inverse);
        }
    }

    /// The next instance's index, and those of the `active` rays that may hit it within `t_max`.
    #[simd]
    pub fn next<S: Simd>(
        &mut self,
        simd: S,
        instances: &Instances,
        active: &ActiveMask,
        t_max: &Soa,
    ) -> Option<(u32, ActiveMask)> {
        while let Some(StackEntry { child, near, mut rays }) = self.stack.pop() {
            let near = near / Boxes::<S>::ROUNDING_MARGIN;
            for packet in rays.packets(simd) {
                rays[packet] &= active[packet] & bits(t_max.get(simd, packet).simd_ge(near));
            }
            match child {
                _ if rays.is_empty() => {}
                Child::Instance(index) => return Some((index, rays)),
                Child::Node(node) if node < LEAF => {
                    let node = &instances.bvh.nodes[node as usize];
                    self.push_children(node.boxes(simd), node.children.0.map(Child::Node), &rays, t_max);
                }
                Child::Node(leaf) => {
                    let [x, y, z, width, height, depth, indices] = instances.bvh.leaves[(leaf - LEAF) as usize];
                    let (center, half) = (Vec3::load(simd, &[x, y, z]), Vec3::load(simd, &[width, height, depth]));
                    let children = indices.0.map(f32::to_bits).map(Child::Instance);
                    self.push_children(Boxes { center, half }, children, &rays, t_max);
                }
            }
        }
        None
    }

    /// Pushes each child whose box some ray hits, with those rays, so that the nearest comes off first.
    #[inline(always)]
    fn push_children<S: Simd>(&mut self, boxes: Boxes<S>, children: [Child; LANES], rays: &ActiveMask, t_max: &Soa) {
        let (simd, bottom) = (boxes.half.x.simd, self.stack.len());
        if let Some(frustum) = self.frustum {
            let footprints = frustum.footprints(simd, &boxes);
            let rectangles = footprints.packets();
            for lane in set_bits(bits(footprints.on_tile)) {
                let mut own = ActiveMask::NONE;
                set_bits(rectangles.of(lane)).for_each(|packet| own[packet] = rays[packet]);
                self.stack.push(StackEntry { child: children[lane], near: footprints.near[lane], rays: own });
            }
        } else {
            let (state, mut near) = (&mut *self.state, splat(simd, f32::MAX));
            for packet in rays.packets(simd) {
                for ray in set_bits(rays[packet]).map(|lane| packet * LANES + lane) {
                    let (inverse, shift) = (state.inverse.broadcast(simd, ray), state.shift.broadcast(simd, ray));
                    let (entry, hit) = boxes.intersect(inverse, shift, t_max[ray]);
                    (state.hit_boxes[ray], near) = (bits(hit).into(), hit.select(entry.min(near), near));
                }
            }
            for lane in set_bits(bits(near.simd_lt(f32::MAX))) {
                let mut own = ActiveMask::NONE;
                for packet in rays.packets(simd) {
                    own[packet] = rays[packet] & bits((state.hit_boxes.get(simd, packet) & 1 << lane).simd_ne(0));
                }
                self.stack.push(StackEntry { child: children[lane], near: near[lane], rays: own });
            }
        }
        sort_nearest_last(&mut self.stack[bottom..]);
    }
}

/// Apart from the lane code, so that it is compiled once and not for each level.
fn sort_nearest_last(entries: &mut [StackEntry]) {
    entries.sort_unstable_by(|a, b| b.near.total_cmp(&a.near));
}
