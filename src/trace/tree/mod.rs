//! A bounding volume hierarchy with sixteen children a node and sixteen spheres a leaf.

mod bounds;
mod build;
mod split;

use std::sync::Arc;

use rayon::prelude::*;

use self::bounds::Bounds;
use super::balls::{Block, ball_in};
use super::lanes::{LANES, Lanes};

/// A sphere in local space, as the tree is given it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub center: [f32; 3],
    pub radius: f32,
    /// The caller's number for it.
    pub source: u32,
}

/// A node's index, or a leaf's index plus [`LEAF`].
pub(super) type Child = u32;
pub(super) const LEAF: Child = 1 << 31;

/// The boxes of up to sixteen children. An empty place has a vastly negative size, which fails every test.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub center: [Lanes; 3],
    pub half: [Lanes; 3],
    pub children: Lanes<Child>,
}

const _: () = assert!(size_of::<Node>() == 7 * 64);

impl Node {
    const NO_CHILD: Child = Child::MAX;

    fn of(children: &[Child]) -> Self {
        let mut node = Self {
            center: [Lanes::default(); 3],
            half: [Lanes::default(); 3],
            children: Lanes([Self::NO_CHILD; LANES]),
        };
        node.children.0[..children.len()].copy_from_slice(children);
        node
    }

    /// The lane and the index of each child that is a leaf.
    fn leaves(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let leaves =
            self.children.0.into_iter().enumerate().filter(|(_, child)| (LEAF..Self::NO_CHILD).contains(child));
        leaves.map(|(lane, child)| (lane, (child - LEAF) as usize))
    }
}

/// Spheres sorted for tracing. A sphere's number is its leaf's index times sixteen, plus its place there.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    /// Children come before their parent, and the root is last.
    pub(super) nodes: Vec<Node>,
    pub(super) leaves: Vec<Block>,
    /// For each sphere, the bits that are handed back with a hit.
    pub(super) tags: Arc<Vec<[Lanes; 1]>>,
    sources: Arc<Vec<[u32; LANES]>>,
    /// For each leaf.
    pub(super) parents: Arc<Vec<Child>>,
    /// The most children that a depth-first walk ever has waiting.
    pub(super) stack_size: usize,
    /// Half the diagonal of a typical leaf.
    pub(super) leaf_size: f32,
}

impl Tree {
    /// How many numbers its spheres take up, empty places included.
    pub fn capacity(&self) -> usize {
        self.leaves.len() * LANES
    }

    /// The sphere with this number, unless its place is empty.
    pub fn ball(&self, number: usize) -> Option<Ball> {
        let (center, radius) = ball_in(&self.leaves[number / LANES], number);
        (radius > 0.0).then(|| Ball { center, radius, source: self.sources[number / LANES][number % LANES] })
    }

    pub fn tag(&self, number: usize) -> u32 {
        self.tags[number / LANES][0].0[number % LANES].to_bits()
    }

    /// The same tree without the spheres whose centre is `hidden`. Boxes shrink, but nothing is sorted again.
    pub fn without(&self, hidden: impl Fn([f32; 3]) -> bool + Sync) -> Self {
        let thin_out = |leaf: &Block| {
            let mut leaf = *leaf;
            for lane in 0..LANES {
                if hidden(ball_in(&leaf, lane).0) {
                    leaf[3].0[lane] = f32::NAN;
                }
            }
            leaf
        };
        let mut tree = Self {
            nodes: self.nodes.clone(),
            leaves: self.leaves.par_iter().map(thin_out).collect(),
            tags: self.tags.clone(),
            sources: self.sources.clone(),
            parents: self.parents.clone(),
            stack_size: self.stack_size,
            leaf_size: self.leaf_size,
        };
        tree.fit_boxes();
        tree
    }

    pub(super) fn root(&self) -> Child {
        self.nodes.len() as Child - 1
    }

    /// Makes every box fit what is in it.
    fn fit_boxes(&mut self) {
        fn set_box(node: &mut Node, lane: usize, bounds: Bounds) {
            let (center, half) = bounds.padded_center_and_half();
            for axis in 0..3 {
                (node.center[axis].0[lane], node.half[axis].0[lane]) = (center[axis], half[axis]);
            }
        }
        let around_leaves = |node: &mut Node| {
            let mut whole = Bounds::EMPTY;
            (0..LANES).for_each(|lane| set_box(node, lane, Bounds::EMPTY));
            for (lane, leaf) in node.leaves() {
                let bounds = Bounds::of_block(&self.leaves[leaf]);
                set_box(node, lane, bounds);
                whole = whole.union(bounds);
            }
            whole
        };
        let mut wholes: Vec<Bounds> = self.nodes.par_iter_mut().map(around_leaves).collect();
        for (index, node) in self.nodes.iter_mut().enumerate() {
            for (lane, child) in node.children.0.into_iter().enumerate().filter(|&(_, child)| child < LEAF) {
                set_box(node, lane, wholes[child as usize]);
                wholes[index] = wholes[index].union(wholes[child as usize]);
            }
        }
    }
}
