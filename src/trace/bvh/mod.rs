//! A bounding volume hierarchy (BVH) with sixteen children a node and sixteen primitives of one kind a leaf.

mod build;
mod item;
mod numbers;
mod partition;
mod refit;
mod split;
#[cfg(test)]
mod validate;

use std::sync::Arc;

pub(crate) use self::item::LocalSphere;
use self::numbers::Numbers;
use crate::simd::*;
use crate::trace::shapes::{Aabb, Boxes, Shape};

/// A node's index, or a leaf's index plus [`LEAF`].
pub(super) type NodeRef = u32;
pub(super) const LEAF: NodeRef = 1 << 31;

/// The boxes of up to sixteen children. An empty lane has a vastly negative size, which fails every test.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub center: [Lanes; 3],
    pub half: [Lanes; 3],
    pub children: Lanes<NodeRef>,
}

const _: () = assert!(size_of::<Node>() == 7 * 64);

impl Node {
    const NO_CHILD: NodeRef = NodeRef::MAX;

    pub const EMPTY: Self = Self {
        center: [Lanes([0.0; LANES]); 3],
        half: [Lanes([Aabb::EMPTY_HALF; LANES]); 3],
        children: Lanes([Self::NO_CHILD; LANES]),
    };

    fn of(children: &[NodeRef]) -> Self {
        let mut node = Self::EMPTY;
        node.children.0[..children.len()].copy_from_slice(children);
        node
    }

    /// One lane: the centre and half size of a box, and the child in it.
    #[inline(always)]
    pub fn child(&self, lane: usize) -> ([f32; 3], [f32; 3], NodeRef) {
        let ([x, y, z], [u, v, w], lane) = (&self.center, &self.half, lane % LANES);
        ([x.0[lane], y.0[lane], z.0[lane]], [u.0[lane], v.0[lane], w.0[lane]], self.children.0[lane])
    }

    #[inline(always)]
    pub fn set_child(&mut self, lane: usize, (center, half, child): ([f32; 3], [f32; 3], NodeRef)) {
        for axis in 0..3 {
            (self.center[axis].0[lane % LANES], self.half[axis].0[lane % LANES]) = (center[axis], half[axis]);
        }
        self.children.0[lane % LANES] = child;
    }

    #[inline(always)]
    pub fn boxes<S: Simd>(&self, simd: S) -> Boxes<S> {
        Boxes { center: Vec3::load(simd, &self.center), half: Vec3::load(simd, &self.half) }
    }

    #[inline(always)]
    pub fn prefetch<S: Simd>(&self, simd: S) {
        prefetch(simd, &self.center);
        prefetch(simd, &self.half);
        prefetch(simd, std::slice::from_ref(&self.children));
    }

    /// The lane and the index of each child that is a leaf.
    fn leaves(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let leaves =
            self.children.0.into_iter().enumerate().filter(|(_, child)| (LEAF..Self::NO_CHILD).contains(child));
        leaves.map(|(lane, child)| (lane, (child - LEAF) as usize))
    }
}

/// Primitives sorted for tracing. A primitive's index is its leaf's index times sixteen, plus its lane there.
#[derive(Clone, Debug)]
pub(crate) struct Bvh<T: Shape> {
    /// Children come before their parent, and the root is last.
    pub(super) nodes: Vec<Node>,
    pub(super) leaves: Vec<T::Block>,
    /// For each primitive, the bits that are handed back with a hit.
    pub(super) tags: Arc<Vec<[Lanes; 1]>>,
    /// For each primitive, the number that it was given.
    numbers: Arc<Numbers>,
    /// Each leaf's parent node.
    pub(super) parents: Arc<Vec<NodeRef>>,
    /// The most children that a depth-first traversal ever has on its stack.
    pub(super) stack_size: usize,
    /// Half the diagonal of a typical leaf.
    pub(super) leaf_size: f32,
    /// How many primitives it was built from, less their duplicates.
    count: usize,
    built_cost: refit::Cost,
}

impl<T: Shape> Bvh<T> {
    /// How many indices its primitives take up, empty lanes included.
    pub fn capacity(&self) -> usize {
        self.leaves.len() * LANES
    }

    /// The primitive with this index, unless its lane is empty.
    #[inline]
    pub fn primitive(&self, index: usize) -> Option<T> {
        Some(T::in_lane(&self.leaves[index / LANES], index)).filter(|primitive| primitive.bounds().is_within(f32::MAX))
    }

    #[inline]
    pub fn number(&self, index: usize) -> u32 {
        self.numbers.get(index / LANES, index % LANES)
    }

    /// Around all its primitives.
    pub fn bounds(&self) -> Aabb {
        let root = self.root_node();
        let child = |lane: usize| {
            Aabb::of_point(root.center.map(|column| column.0[lane])).grown(root.half.map(|column| column.0[lane]))
        };
        (0..LANES).map(child).filter(|bounds| bounds.is_within(f32::MAX)).fold(Aabb::EMPTY, Aabb::union)
    }

    pub fn tag(&self, index: usize) -> u32 {
        self.tags[index / LANES][0].0[index % LANES].to_bits()
    }

    pub(super) fn root(&self) -> NodeRef {
        self.nodes.len() as NodeRef - 1
    }

    pub(super) fn root_node(&self) -> &Node {
        &self.nodes[self.root() as usize]
    }
}
