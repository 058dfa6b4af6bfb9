//! Where to divide a set of spheres in two.

use super::Ball;
use super::bounds::Bounds;
use crate::trace::lanes::LANES;

const BINS: usize = 32;
/// A large set is judged by about this many of its spheres.
const SAMPLE_SIZE: usize = 256;

/// Divides by the surface area heuristic, over bins (Wald, "On fast Construction of SAH-based Bounding Volume
/// Hierarchies"). Gives the size of the first part, or nothing if the sample's centres cannot be told apart.
pub(super) fn by_area(balls: &mut [Ball]) -> Option<usize> {
    let sample_size = SAMPLE_SIZE.max(balls.len() / 16);
    let sample = || balls.iter().step_by((balls.len() / sample_size) | 1);
    let centers = Bounds::of_centers(sample());
    let bins_per_unit = centers.size().map(|size| if size > 1e-30 { BINS as f32 / size } else { 0.0 });
    let bin_of = |ball: &Ball, axis: usize| (ball.center[axis] - centers.low[axis]) * bins_per_unit[axis];

    let mut bins = [[(Bounds::EMPTY, 0u32); BINS]; 3];
    for ball in sample() {
        let bounds = Bounds::of_ball(ball);
        for (axis, bins) in bins.iter_mut().enumerate() {
            let bin = &mut bins[(bin_of(ball, axis) as u8 as usize).min(BINS - 1)];
            *bin = (bin.0.union(bounds), bin.1 + 1);
        }
    }
    let (_, axis, boundary) = (0..3)
        .filter_map(|axis| cheapest_boundary(&bins[axis]).map(|(cost, boundary)| (cost, axis, boundary)))
        .min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(partition(balls, |ball| bin_of(ball, axis) < boundary as f32))
}

/// The cost of the best division that leaves something on both sides, and the number of bins before it.
fn cheapest_boundary(bins: &[(Bounds, u32)]) -> Option<(f64, usize)> {
    let grow = |(bounds, count): (Bounds, u32), bin: &(Bounds, u32)| (bounds.union(bin.0), count + bin.1);
    let cost = |(bounds, count): (Bounds, u32)| {
        if count == 0 { f64::INFINITY } else { f64::from(bounds.area()) * f64::from(count) }
    };
    let mut costs_after = [f64::INFINITY; BINS];
    let mut after = (Bounds::EMPTY, 0);
    for boundary in (1..bins.len()).rev() {
        after = grow(after, &bins[boundary]);
        costs_after[boundary] = cost(after);
    }
    let (mut before, mut best) = ((Bounds::EMPTY, 0), (f64::INFINITY, 0));
    for boundary in 1..bins.len() {
        before = grow(before, &bins[boundary - 1]);
        let total = cost(before) + costs_after[boundary];
        if total < best.0 {
            best = (total, boundary);
        }
    }
    (best.1 > 0).then_some(best)
}

/// Moves the spheres that go first to the front, and counts them. No branch, since half would be mispredicted.
fn partition(balls: &mut [Ball], goes_first: impl Fn(&Ball) -> bool) -> usize {
    let mut count = 0;
    for index in 0..balls.len() {
        let is_first = goes_first(&balls[index]);
        balls.swap(index, count);
        count += usize::from(is_first);
    }
    count
}

/// Halves a set of more than one leaf along its longest side, or by radius if that varies more. The first part is a
/// whole number of leaves: a full leaf costs no more to test than a nearly empty one.
pub(super) fn in_half(balls: &mut [Ball]) -> usize {
    let size = Bounds::of_centers(&*balls).size();
    let axis = (1..4).fold(0, |longest, axis| if size[axis] > size[longest] { axis } else { longest });
    let count = balls.len().div_ceil(LANES) / 2 * LANES;
    let place = |ball: &Ball| if axis < 3 { ball.center[axis] } else { ball.radius };
    balls.select_nth_unstable_by(count, |a, b| place(a).total_cmp(&place(b)));
    count
}

/// Moves one of each set of identical spheres, the first given, to the front, and counts them. No ray could tell
/// the others from it, yet every ray would have to try them all.
pub(super) fn drop_repeats(balls: &mut [Ball]) -> usize {
    let shape = |ball: &Ball| (ball.center.map(f32::to_bits), ball.radius.to_bits());
    balls.sort_unstable_by_key(|ball| (shape(ball), ball.source));
    let mut count = 1;
    for index in 1..balls.len() {
        if shape(&balls[index]) != shape(&balls[count - 1]) {
            balls[count] = balls[index];
            count += 1;
        }
    }
    count
}
