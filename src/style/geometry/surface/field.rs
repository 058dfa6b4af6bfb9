//! The signed distance from the surface at the points of a grid, in blocks that only exist where there are atoms.

use std::collections::HashMap;

use super::accessible::Accessible;
use super::{PROBE_RADIUS, Vector};
use crate::sort;

/// Along each side of a block. Blocks that touch both have the points between them, with the same values.
pub(super) const CELLS: usize = 24;
pub(super) const POINTS: usize = CELLS + 1;
const NONE: u32 = u32::MAX;

/// The balls and arcs that reach a block.
#[derive(Default)]
pub(super) struct Block {
    place: [i32; 3],
    balls: Vec<u32>,
    arcs: Vec<u32>,
}

/// In order of their places.
pub(super) fn blocks(accessible: &Accessible, spacing: f32) -> Vec<Block> {
    let mut blocks: HashMap<[i32; 3], Block, foldhash::fast::RandomState> = HashMap::default();
    let mut add = |bounds: [Vector; 2], push: &dyn Fn(&mut Block)| {
        let span = |axis: usize| {
            let [first, last] = points_within(bounds, axis, spacing);
            (first - 1).div_euclid(CELLS as i32)..=last.div_euclid(CELLS as i32)
        };
        for z in span(2) {
            for y in span(1) {
                span(0).for_each(|x| push(blocks.entry([x, y, z]).or_default()));
            }
        }
    };
    for index in 0..accessible.balls.len() {
        add(ball_bounds(accessible, index), &|block| block.balls.push(index as u32));
    }
    for index in 0..accessible.arcs.len() {
        add(arc_bounds(accessible, index, spacing), &|block| block.arcs.push(index as u32));
    }
    let mut blocks: Vec<Block> = blocks.into_iter().map(|(place, block)| Block { place, ..block }).collect();
    sort::by_key(&mut blocks, |block| block.place);
    blocks
}

fn ball_bounds(accessible: &Accessible, index: usize) -> [Vector; 2] {
    let ball = accessible.balls[index];
    [ball.center.add_scalar(-ball.radius), ball.center.add_scalar(ball.radius)]
}

/// No point that is farther from the probe's places is next to one outside the surface.
fn band(spacing: f32) -> f32 {
    PROBE_RADIUS + spacing
}

fn arc_bounds(accessible: &Accessible, index: usize, spacing: f32) -> [Vector; 2] {
    let [low, high] = accessible.arcs[index].bounds();
    [low.add_scalar(-band(spacing)), high.add_scalar(band(spacing))]
}

/// The first and last of the grid's points in a box, along one axis.
fn points_within([low, high]: [Vector; 2], axis: usize, spacing: f32) -> [i32; 2] {
    [(low[axis] / spacing).ceil() as i32, (high[axis] / spacing).floor() as i32]
}

/// One block's points, with x changing fastest.
pub(super) struct Field<'a> {
    pub accessible: &'a Accessible,
    pub spacing: f32,
    pub place: [i32; 3],
    /// Positive inside the surface. It is exact within one spacing of it.
    pub values: Vec<f32>,
    /// The ball that each point is deepest in, and how deep.
    balls: Vec<u32>,
    depths: Vec<f32>,
    /// The nearest arc and its squared distance, for the points whose nearest place for the probe is on one.
    arcs: Vec<u32>,
    to_arcs: Vec<f32>,
}

impl<'a> Field<'a> {
    pub fn new(accessible: &'a Accessible, spacing: f32) -> Self {
        let (numbers, indices) = (|| vec![0.0; POINTS.pow(3)], || vec![NONE; POINTS.pow(3)]);
        let (values, depths, to_arcs) = (numbers(), numbers(), numbers());
        Self { accessible, spacing, place: [0; 3], values, balls: indices(), depths, arcs: indices(), to_arcs }
    }

    pub fn sample(&mut self, block: &Block) {
        let (accessible, band) = (self.accessible, band(self.spacing));
        self.place = block.place;
        self.balls.fill(NONE);
        self.arcs.fill(NONE);
        self.depths.fill(0.0);
        for &index in &block.balls {
            let ball = accessible.balls[index as usize];
            self.visit(ball_bounds(accessible, index as usize), |field, at, position| {
                let depth = ball.radius - (position - ball.center).norm();
                if depth > field.depths[at] {
                    (field.depths[at], field.balls[at]) = (depth, index);
                }
            });
        }
        // The way straight out of the deepest ball is the shortest, if it ends in the open. Else an arc is nearest.
        for at in 0..self.depths.len() {
            let is_in_band = self.depths[at] > 0.0 && self.depths[at] < band;
            let is_covered = || accessible.exposed_point(self.balls[at] as usize, self.position(at)).is_none();
            self.to_arcs[at] = if is_in_band && is_covered() { band * band } else { 0.0 };
        }
        for &index in &block.arcs {
            let arc = &accessible.arcs[index as usize];
            self.visit(arc_bounds(accessible, index as usize, self.spacing), |field, at, position| {
                let squared = arc.squared_distance(position).max(0.0);
                if squared < field.to_arcs[at] {
                    (field.to_arcs[at], field.arcs[at]) = (squared, index);
                }
            });
        }
        for ((value, depth), to_arc) in self.values.iter_mut().zip(&self.depths).zip(&self.to_arcs) {
            *value = depth.min(band).max(to_arc.sqrt()) - PROBE_RADIUS;
        }
    }

    pub fn position(&self, at: usize) -> Vector {
        Vector::new(
            self.along(0, at % POINTS),
            self.along(1, at / POINTS % POINTS),
            self.along(2, at / POINTS / POINTS),
        )
    }

    pub fn ball(&self, at: usize) -> Option<usize> {
        (self.balls[at] != NONE).then_some(self.balls[at] as usize)
    }

    pub fn arc(&self, at: usize) -> Option<usize> {
        (self.arcs[at] != NONE).then_some(self.arcs[at] as usize)
    }

    #[inline(always)]
    fn along(&self, axis: usize, point: usize) -> f32 {
        (self.place[axis] * CELLS as i32 + point as i32) as f32 * self.spacing
    }

    /// Calls `visit` with the index and the position of each of the block's points in a box.
    #[inline(always)]
    fn visit(&mut self, bounds: [Vector; 2], visit: impl Fn(&mut Self, usize, Vector)) {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let [first, last] =
                points_within(bounds, axis, self.spacing).map(|it| it - self.place[axis] * CELLS as i32);
            first.max(0) as usize..(last + 1).clamp(0, POINTS as i32) as usize
        });
        for z in zs {
            for y in ys.clone() {
                for x in xs.clone() {
                    let position = Vector::new(self.along(0, x), self.along(1, y), self.along(2, z));
                    visit(self, (z * POINTS + y) * POINTS + x, position);
                }
            }
        }
    }
}
