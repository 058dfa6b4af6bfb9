//! Building the tree, in parallel and in little memory.
//!
//! The spheres are divided in place into clusters that fill one node each. Nodes above the clusters form on the way
//! back up, whenever two halves have more children between them than one node holds.

use std::mem::take;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Ball, Child, LEAF, Node, Tree, split};
use crate::trace::balls::{Block, EMPTY_BLOCK, put_ball};
use crate::trace::lanes::{LANES, Lanes};

const CLUSTER: usize = LANES * LANES;
/// Below this many divisions they are even, so that no spacing of spheres can make the tree deep.
const LOPSIDED_DEPTH: u32 = 48;
/// Smaller sets are not worth sharing between threads.
const PARALLEL_SIZE: usize = 4096;

enum Draft<'a> {
    Cluster(&'a mut [Ball]),
    Node(Vec<Draft<'a>>),
}

impl Tree {
    /// Sorts `balls` into a tree. `tag_of` gives the tag for a ball's source.
    pub fn new(mut balls: Vec<Ball>, tag_of: impl Fn(u32) -> u32 + Sync) -> Self {
        let mut layout = Layout::default();
        let top = divide(&mut balls, 0);
        let (root, stack_size) = layout.place(wrap(top));
        if root >= LEAF {
            layout.nodes.push(Node::of(&[root]));
        }
        let Layout { mut nodes, mut clusters, leaf_count } = layout;
        nodes.shrink_to_fit();

        clusters.par_iter_mut().for_each(|cluster| sort_into_leaves(cluster));
        let mut members: Vec<&[Ball]> = Vec::with_capacity(leaf_count);
        members.extend(clusters.into_iter().flat_map(|cluster| cluster.chunks(LANES)));
        let (mut leaves, mut sources) = (Vec::new(), Vec::new());
        members.into_par_iter().map(leaf).unzip_into_vecs(&mut leaves, &mut sources);
        drop(balls);

        let tags = sources.par_iter().map(|leaf| [Lanes(leaf.map(|source| f32::from_bits(tag_of(source))))]).collect();
        let mut tree = Self { nodes, leaves, tags: Arc::new(tags), sources: Arc::new(sources), stack_size };
        tree.fit_boxes();
        tree
    }
}

/// Up to sixteen drafts that hold all of `balls` between them.
fn divide(mut balls: &mut [Ball], depth: u32) -> Vec<Draft<'_>> {
    let mut count = None;
    if balls.len() > CLUSTER && depth < LOPSIDED_DEPTH {
        count = split::by_area(balls);
        if count.is_none() {
            let distinct = split::drop_repeats(balls);
            balls = &mut balls[..distinct];
        }
    }
    if balls.len() <= CLUSTER {
        return if balls.is_empty() { Vec::new() } else { vec![Draft::Cluster(balls)] };
    }
    let count = count.unwrap_or_else(|| split::in_half(balls));
    let is_large = balls.len() >= PARALLEL_SIZE;
    let (first, second) = balls.split_at_mut(count);
    let (mut first, mut second) = if is_large {
        rayon::join(|| divide(first, depth + 1), || divide(second, depth + 1))
    } else {
        (divide(first, depth + 1), divide(second, depth + 1))
    };
    if first.len() + second.len() > LANES {
        for half in [&mut first, &mut second].into_iter().filter(|half| half.len() > LANES / 4) {
            *half = vec![Draft::Node(take(half))];
        }
    }
    first.append(&mut second);
    first
}

/// One draft for several.
fn wrap(mut drafts: Vec<Draft<'_>>) -> Draft<'_> {
    if drafts.len() == 1 { drafts.remove(0) } else { Draft::Node(drafts) }
}

/// Numbers the nodes and leaves.
#[derive(Default)]
struct Layout<'a> {
    nodes: Vec<Node>,
    clusters: Vec<&'a mut [Ball]>,
    leaf_count: usize,
}

impl<'a> Layout<'a> {
    /// Gives the draft's number and the stack that a walk through it needs.
    fn place(&mut self, draft: Draft<'a>) -> (Child, usize) {
        let (children, stack_sizes): (Vec<Child>, Vec<usize>) = match draft {
            Draft::Node(drafts) => drafts.into_iter().map(|draft| self.place(draft)).unzip(),
            Draft::Cluster(balls) => {
                let first = self.leaf_count;
                self.leaf_count += balls.len().div_ceil(LANES);
                self.clusters.push(balls);
                (first..self.leaf_count).map(|leaf| (LEAF + leaf as Child, 1)).unzip()
            }
        };
        if let [only] = children[..] {
            return (only, stack_sizes[0]);
        }
        self.nodes.push(Node::of(&children));
        (self.nodes.len() as Child - 1, children.len() + stack_sizes.into_iter().max().unwrap_or(0))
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

fn leaf(balls: &[Ball]) -> (Block, [u32; LANES]) {
    let (mut block, mut sources) = (EMPTY_BLOCK, [balls[0].source; LANES]);
    for (lane, ball) in balls.iter().enumerate() {
        put_ball(&mut block, lane, ball.center, ball.radius);
        sources[lane] = ball.source;
    }
    (block, sources)
}
