//! Building the tree, in parallel and in little memory.
//!
//! The spheres are halved again and again, in place, down to clusters that fill one node each. The nodes above the
//! clusters are then made from the top down: each opens its largest child until it has sixteen.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::zeroed_vec;
use rayon::prelude::*;

use super::bounds::Bounds;
use super::{Ball, Child, LEAF, Node, Tree, split};
use crate::trace::balls::{Block, EMPTY_BLOCK, put_ball};
use crate::trace::lanes::{LANES, Lanes};

const CLUSTER: usize = LANES * LANES;
/// Below this many divisions they are even, so that no spacing of spheres can make the tree deep.
const LOPSIDED_DEPTH: u32 = 48;
/// Smaller sets are not worth sharing between threads.
const PARALLEL_SIZE: usize = 2048;

/// A binary tree over the clusters.
struct Draft {
    bounds: Bounds,
    content: Content,
}

enum Content {
    /// Where its spheres are, in the order of its leaves.
    Cluster(Range<usize>),
    Halves(Box<[Draft; 2]>),
}

impl Tree {
    /// Sorts `balls`, of which there is at least one, into a tree. `tag_of` gives the tag for a ball's source.
    pub fn new(mut balls: Vec<Ball>, tag_of: impl Fn(u32) -> u32 + Sync) -> Self {
        let mut layout = Layout::default();
        let (root, stack_size) = layout.place(divide(&mut balls, 0, 0));
        if root >= LEAF {
            layout.nodes.push(Node::of(&[root]));
        }
        let Layout { mut nodes, members } = layout;
        nodes.shrink_to_fit();
        let (leaves, sources) = into_leaves(balls, &members);

        let leaf_size = typical_size(&leaves);
        let mut parents = vec![0; leaves.len()];
        for (index, node) in (0..).zip(&nodes) {
            node.leaves().for_each(|(_, leaf)| parents[leaf] = index);
        }
        let tags = sources.par_iter().map(|leaf| [Lanes(leaf.map(|source| f32::from_bits(tag_of(source))))]).collect();
        let mut tree = Self {
            nodes,
            leaves,
            tags: Arc::new(tags),
            sources: Arc::new(sources),
            parents: Arc::new(parents),
            stack_size,
            leaf_size,
        };
        tree.fit_boxes();
        tree
    }
}

/// `start` is where `balls` begins among all.
fn divide(mut balls: &mut [Ball], start: usize, depth: u32) -> Draft {
    let mut count = None;
    if balls.len() > CLUSTER && depth <= LOPSIDED_DEPTH {
        count = (depth < LOPSIDED_DEPTH).then(|| split::by_area(balls)).flatten();
        if count.is_none() {
            let distinct = split::drop_repeats(balls);
            balls = &mut balls[..distinct];
        }
    }
    if balls.len() <= CLUSTER {
        sort_into_leaves(balls);
        let bounds = balls.iter().map(Bounds::of_ball).fold(Bounds::EMPTY, Bounds::union);
        return Draft { bounds, content: Content::Cluster(start..start + balls.len()) };
    }
    let count = count.unwrap_or_else(|| split::in_half(balls));
    let is_large = balls.len() >= PARALLEL_SIZE;
    let (first, second) = balls.split_at_mut(count);
    let (first, second) = if is_large {
        rayon::join(|| divide(first, start, depth + 1), || divide(second, start + count, depth + 1))
    } else {
        (divide(first, start, depth + 1), divide(second, start + count, depth + 1))
    };
    Draft { bounds: first.bounds.union(second.bounds), content: Content::Halves(Box::new([first, second])) }
}

/// Makes the nodes, and numbers them and the leaves.
#[derive(Default)]
struct Layout {
    nodes: Vec<Node>,
    /// Where each leaf's spheres are, rising.
    members: Vec<Range<usize>>,
}

impl Layout {
    /// Gives the draft's number and the stack that a walk through it needs.
    fn place(&mut self, draft: Draft) -> (Child, usize) {
        let mut parts = vec![draft];
        while let Some(index) = Self::next_to_open(&parts) {
            let Draft { bounds, content } = parts.remove(index);
            let opened: Vec<Draft> = match content {
                Content::Halves(halves) => (halves as Box<[_]>).into_vec(),
                Content::Cluster(balls) => {
                    let leaves = balls.clone().step_by(LANES).map(|start| start..balls.end.min(start + LANES));
                    leaves.map(|leaf| Draft { bounds, content: Content::Cluster(leaf) }).collect()
                }
            };
            parts.splice(index..index, opened);
        }
        if let [Draft { content: Content::Cluster(balls), .. }] = &parts[..] {
            self.members.push(balls.clone());
            return (LEAF + self.members.len() as Child - 1, 1);
        }
        let (children, stack_sizes): (Vec<Child>, Vec<usize>) = parts.into_iter().map(|part| self.place(part)).unzip();
        self.nodes.push(Node::of(&children));
        (self.nodes.len() as Child - 1, children.len() + stack_sizes.into_iter().max().unwrap_or(0))
    }

    /// The largest part that is not a leaf, and whose children there is room for.
    fn next_to_open(parts: &[Draft]) -> Option<usize> {
        let fits = |part: &Draft| match &part.content {
            Content::Halves(_) => parts.len() < LANES,
            Content::Cluster(balls) => balls.len() > LANES && parts.len() - 1 + balls.len().div_ceil(LANES) <= LANES,
        };
        (0..parts.len())
            .filter(|&index| fits(&parts[index]))
            .max_by(|&a, &b| parts[a].bounds.area().total_cmp(&parts[b].bounds.area()))
    }
}

/// Orders a cluster so that each run of sixteen is compact.
fn sort_into_leaves(balls: &mut [Ball]) {
    if balls.len() > LANES {
        let count = split::in_half(balls);
        let (first, second) = balls.split_at_mut(count);
        sort_into_leaves(first);
        sort_into_leaves(second);
    }
}

/// The median half diagonal, of a sample.
fn typical_size(leaves: &[Block]) -> f32 {
    let diagonal = |leaf| Bounds::of_block(leaf).size()[..3].iter().map(|side| side * side).sum::<f32>().sqrt();
    let mut sizes: Vec<f32> = leaves.iter().step_by((leaves.len() / 64) | 1).map(diagonal).collect();
    sizes.sort_unstable_by(f32::total_cmp);
    sizes[sizes.len() / 2] / 2.0
}

/// Copies the spheres into their leaves. It works from the back and frees what is done, so as never to hold both whole.
fn into_leaves(mut balls: Vec<Ball>, members: &[Range<usize>]) -> (Vec<Block>, Vec<[u32; LANES]>) {
    const LEAVES_AT_ONCE: usize = 1 << 16;
    let (mut leaves, mut sources) = (Vec::with_capacity(members.len()), zeroed_vec(members.len()));
    for (members, sources) in members.chunks(LEAVES_AT_ONCE).zip(sources.chunks_mut(LEAVES_AT_ONCE)).rev() {
        let last_first = members.par_iter().zip(sources).rev();
        leaves.par_extend(last_first.map(|(members, sources)| leaf(&balls[members.clone()], sources)));
        balls.truncate(members[0].start);
        balls.shrink_to_fit();
    }
    leaves.reverse();
    (leaves, sources)
}

fn leaf(balls: &[Ball], sources: &mut [u32; LANES]) -> Block {
    let mut block = EMPTY_BLOCK;
    sources.fill(balls[0].source);
    for (lane, ball) in balls.iter().enumerate() {
        put_ball(&mut block, lane, ball.center, ball.radius);
        sources[lane] = ball.source;
    }
    block
}
