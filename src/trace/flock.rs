//! Packets whose rays keep close together, as from a fisheye or off a flat mirror: one cone walks the tree for all
//! sixteen, and only the spheres that it touches meet the rays.

use super::balls::Balls;
use super::cone::Cone;
use super::lanes::*;
use super::tree::{Child, LEAF, Tree};
use super::{Hits, Rays, Segments};

/// A packet keeps together if its cone spreads less than this, and starts no wider than a typical leaf.
const WIDEST_SPREAD: f32 = 0.06;
/// With fewer rays, walking them singly is as quick.
const FEWEST_RAYS: u32 = 5;
/// After this many steps, the cone is taken to have grown too wide, and its rays go on singly.
const MOST_STEPS: usize = 96;

/// Children still to visit, each with the least distance at which a ray could meet it.
pub(super) type Stack = Vec<(Child, f32)>;

/// What the rays of a packet want.
trait Goal<S: Simd> {
    fn try_ball(&mut self, ball: Balls<S>, number: u32);

    /// How far the farthest ray still cares. Negative if none does.
    fn reach(&self) -> f32;
}

struct Nearest<S: Simd> {
    origin: Vec3<S>,
    direction: Vec3<S>,
    distance: Float<S>,
    shape: Word<S>,
    first_number: u32,
}

impl<S: Simd> Goal<S> for Nearest<S> {
    #[inline(always)]
    fn try_ball(&mut self, ball: Balls<S>, number: u32) {
        let (distance, found) = ball.chord(self.origin, self.direction).first_hit(self.distance);
        self.distance = found.select(distance, self.distance);
        self.shape = found.select(splat(distance.simd, self.first_number + number), self.shape);
    }

    #[inline(always)]
    fn reach(&self) -> f32 {
        self.distance.reduce_max()
    }
}

struct Any<S: Simd> {
    origin: Vec3<S>,
    direction: Vec3<S>,
    length: Float<S>,
    clear: Mask<S>,
}

impl<S: Simd> Goal<S> for Any<S> {
    #[inline(always)]
    fn try_ball(&mut self, ball: Balls<S>, _number: u32) {
        self.clear &= !ball.chord(self.origin, self.direction).is_crossed(self.length);
    }

    #[inline(always)]
    fn reach(&self) -> f32 {
        self.length.or_else(self.clear, -1.0).reduce_max()
    }
}

/// Improves `hits` with the spheres of `tree`, which are numbered from `first_number`. Gives the rays that are left.
#[simd]
pub(super) fn find_nearest<S: Simd>(
    simd: S,
    tree: &Tree,
    first_number: u32,
    rays: &Rays,
    hits: &mut Hits,
    stack: &mut Stack,
) -> Selection {
    let mut left = rays.live;
    for packet in rays.live.packets(simd) {
        if let Some(cone) = narrow_cone(simd, tree, &rays.origin, &rays.direction, packet, rays.live[packet]) {
            let (origin, direction) = (rays.origin.get(simd, packet), rays.direction.get(simd, packet));
            let (distance, shape) = (hits.distance.get(simd, packet), hits.shape.get(simd, packet));
            let mut goal = Nearest { origin, direction, distance, shape, first_number };
            if walk(simd, tree, cone, &mut goal, stack) {
                left[packet] = 0;
            }
            hits.distance.set(packet, goal.distance);
            hits.shape.set(packet, goal.shape);
        }
    }
    left
}

/// Takes out of `clear` those of the `doubtful` segments that cross a sphere of `tree`. Gives those that are left.
#[simd]
pub(super) fn remove_blocked<S: Simd>(
    simd: S,
    tree: &Tree,
    segments: Segments<'_>,
    doubtful: &Selection,
    clear: &mut Selection,
    stack: &mut Stack,
) -> Selection {
    let mut left = *doubtful;
    for packet in doubtful.packets(simd) {
        if let Some(cone) = narrow_cone(simd, tree, segments.origin, segments.direction, packet, doubtful[packet]) {
            let (origin, direction) = (segments.origin.get(simd, packet), segments.direction.get(simd, packet));
            let mut goal = Any {
                origin,
                direction,
                length: segments.length.get(simd, packet),
                clear: doubtful.mask(simd, packet),
            };
            let is_done = walk(simd, tree, cone, &mut goal, stack);
            clear[packet] &= bits(goal.clear) | !doubtful[packet];
            left[packet] = if is_done { 0 } else { bits(goal.clear) };
        }
    }
    left
}

#[inline(always)]
fn narrow_cone<S: Simd>(
    simd: S,
    tree: &Tree,
    origins: &Column3,
    directions: &Column3,
    packet: usize,
    live: u16,
) -> Option<Cone<S>> {
    if live.count_ones() < FEWEST_RAYS {
        return None;
    }
    // Scattered rays give themselves away at a glance.
    let first = directions.spread(simd, packet * LANES + live.trailing_zeros() as usize);
    if bits(directions.get(simd, packet).dot(first).simd_lt(1.0 - 2.0 * WIDEST_SPREAD * WIDEST_SPREAD)) & live != 0 {
        return None;
    }
    let cone = Cone::around_packet(simd, origins, directions, packet, live);
    (cone.width < tree.leaf_size).then_some(cone)
}

/// Takes a cone through the tree from front to back, and says whether it got to the end.
#[inline(always)]
fn walk<S: Simd>(simd: S, tree: &Tree, cone: Cone<S>, goal: &mut impl Goal<S>, stack: &mut Stack) -> bool {
    stack.resize(stack.len().max(tree.stack_size + 1), (0, 0.0));
    let (inverse, mut reach) = (cone.axis.finite_inverse(), goal.reach());
    stack[0] = (tree.root(), 0.0);
    let mut top = 1;
    for _ in 0..MOST_STEPS {
        let Some(next) = stack[..top].iter().rposition(|&(_, entry)| entry <= reach) else { return true };
        let child = stack[next].0;
        top = next;
        if child < LEAF {
            let node = &tree.nodes[child as usize];
            let (entry, met) = cone.enters(node, inverse, reach);
            for lane in set_bits(bits(met)) {
                stack[top + entry.rank_from_greatest(lane, met)] = (node.children.0[lane], entry[lane]);
            }
            top += bits(met).count_ones() as usize;
        } else {
            let leaf = &tree.leaves[(child - LEAF) as usize];
            let touched = cone.touches(Balls::load(simd, leaf));
            for lane in set_bits(touched) {
                goal.try_ball(Balls::spread(simd, leaf, lane), (child - LEAF) * LANES as u32 + lane as u32);
            }
            if touched != 0 {
                reach = goal.reach();
            }
        }
    }
    false
}
