//! Building the tree, in parallel and in little memory.
//!
//! The spheres are halved again and again, in place, down to clusters that fill one node each. The nodes above the
//! clusters are then made from the top down: each opens its largest child until it has sixteen.

use std::sync::Arc;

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
struct Draft<'a> {
    bounds: Bounds,
    content: Content<'a>,
}

enum Content<'a> {
    /// In the order of its leaves.
    Cluster(&'a [Ball]),
    Halves(Box<[Draft<'a>; 2]>),
}

impl Tree {
    /// Sorts `balls`, of which there is at least one, into a tree. `tag_of` gives the tag for a ball's source.
    pub fn new(mut balls: Vec<Ball>, tag_of: impl Fn(u32) -> u32 + Sync) -> Self {
        let mut layout = Layout::default();
        let (root, stack_size) = layout.place(divide(&mut balls, 0));
        if root >= LEAF {
            layout.nodes.push(Node::of(&[root]));
        }
        let Layout { mut nodes, members } = layout;
        nodes.shrink_to_fit();
        let (mut leaves, mut sources) = (Vec::new(), Vec::new());
        members.into_par_iter().map(leaf).unzip_into_vecs(&mut leaves, &mut sources);
        drop(balls);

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

fn divide(mut balls: &mut [Ball], depth: u32) -> Draft<'_> {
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
        return Draft { bounds, content: Content::Cluster(balls) };
    }
    let count = count.unwrap_or_else(|| split::in_half(balls));
    let is_large = balls.len() >= PARALLEL_SIZE;
    let (first, second) = balls.split_at_mut(count);
    let (first, second) = if is_large {
        rayon::join(|| divide(first, depth + 1), || divide(second, depth + 1))
    } else {
        (divide(first, depth + 1), divide(second, depth + 1))
    };
    Draft { bounds: first.bounds.union(second.bounds), content: Content::Halves(Box::new([first, second])) }
}

/// Makes the nodes, and numbers them and the leaves.
#[derive(Default)]
struct Layout<'a> {
    nodes: Vec<Node>,
    /// For each leaf.
    members: Vec<&'a [Ball]>,
}

impl<'a> Layout<'a> {
    /// Gives the draft's number and the stack that a walk through it needs.
    fn place(&mut self, draft: Draft<'a>) -> (Child, usize) {
        let mut parts = vec![draft];
        while let Some(index) = Self::next_to_open(&parts) {
            let Draft { bounds, content } = parts.remove(index);
            let opened: Vec<Draft<'a>> = match content {
                Content::Halves(halves) => (halves as Box<[_]>).into_vec(),
                Content::Cluster(balls) => {
                    balls.chunks(LANES).map(|leaf| Draft { bounds, content: Content::Cluster(leaf) }).collect()
                }
            };
            parts.splice(index..index, opened);
        }
        if let [Draft { content: Content::Cluster(balls), .. }] = parts[..] {
            self.members.push(balls);
            return (LEAF + self.members.len() as Child - 1, 1);
        }
        let (children, stack_sizes): (Vec<Child>, Vec<usize>) = parts.into_iter().map(|part| self.place(part)).unzip();
        self.nodes.push(Node::of(&children));
        (self.nodes.len() as Child - 1, children.len() + stack_sizes.into_iter().max().unwrap_or(0))
    }

    /// The largest part that is not a leaf, and whose children there is room for.
    fn next_to_open(parts: &[Draft<'_>]) -> Option<usize> {
        let fits = |part: &Draft<'_>| match part.content {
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

fn leaf(balls: &[Ball]) -> (Block, [u32; LANES]) {
    let (mut block, mut sources) = (EMPTY_BLOCK, [balls[0].source; LANES]);
    for (lane, ball) in balls.iter().enumerate() {
        put_ball(&mut block, lane, ball.center, ball.radius);
        sources[lane] = ball.source;
    }
    (block, sources)
}
