//! Shadow rays toward a light that stands still, after Haines and Greenberg's light buffer (1986).
//!
//! A grid is laid over the spheres as the light sees them. Each cell holds the sixteen spheres nearest the light
//! among those that touch it, so one test settles most rays. It is exact: a ray that starts behind a sphere that did
//! not fit, and is not blocked by one that did, is left to the tree.

mod build;
mod chart;

pub(crate) use chart::LightPlace;

use bytemuck::Zeroable;

use self::chart::Chart;
use super::Segments;
use super::balls::{Balls, Block};
use super::lanes::*;

/// Cells along each side of a patch, the part of a grid that one thread builds.
const PATCH: usize = 16;
/// A block is fetched from memory this many rays before it is needed.
const LOOKAHEAD: usize = 12;

#[derive(Clone, Copy, Debug)]
struct Cell {
    /// A patch's index times 256 plus a block's index in it, or [`Cell::NO_BLOCK`].
    block: u32,
    /// Every sphere that touches the cell and comes nearer the light than this depth is in the block.
    complete_to: f32,
}

impl Cell {
    const NO_BLOCK: u32 = u32::MAX;
}

/// The rectangle of cells over one side of a chart. Its outermost cells go on for ever.
#[derive(Clone, Copy, Debug)]
struct Face {
    corner: [f32; 2],
    cells_per_unit: f32,
    /// Patches across and down.
    patches: [usize; 2],
    first_patch: usize,
}

impl Face {
    /// The index of the cell at a place on the chart. Cells are stored patch by patch.
    #[inline(always)]
    fn cell_at<S: Simd>(&self, place: [Float<S>; 2]) -> Word<S> {
        let (column, row) = (self.step_along(0, place[0]), self.step_along(1, place[1]));
        let patch = (row >> 4) * self.patches[0] as u32 + (column >> 4) + self.first_patch as u32;
        patch << 8 | (row & 15) << 4 | column & 15
    }

    #[inline(always)]
    fn step_along<S: Simd>(&self, axis: usize, place: Float<S>) -> Word<S> {
        let last = (self.patches[axis] * PATCH - 1) as f32;
        ((place - self.corner[axis]) * self.cells_per_unit).max(0.0).min(last).to_int::<Int<S>>().cast_unsigned()
    }
}

/// The spheres of one tree as one light sees them.
#[derive(Debug)]
pub(crate) struct LightGrid {
    chart: Chart,
    /// The front, and for a point the back too.
    faces: [Face; 2],
    cells: Vec<Cell>,
    /// For each patch. Cells with few spheres between them share a block.
    blocks: Vec<Box<[Block]>>,
}

/// Working memory for [`LightGrid::remove_blocked`].
#[derive(Zeroable)]
pub(super) struct Errands {
    /// For each ray.
    depth: Column,
    cell: Column<u32>,
    complete_to: Column,
    blockers: Column<u32>,
    /// The rays that still need a look, side by side, and their blocks.
    ray: Column<u32>,
    block: Column<u32>,
}

impl LightGrid {
    #[inline(always)]
    fn block(&self, number: u32) -> &Block {
        &self.blocks[number as usize >> 8][number as usize & 255]
    }

    /// Takes blocked segments, which all run to the light, out of `clear`. Gives those that the tree must settle.
    #[simd]
    pub(super) fn remove_blocked<S: Simd>(
        &self,
        simd: S,
        segments: Segments<'_>,
        clear: &mut Selection,
        errands: &mut Errands,
    ) -> Selection {
        let (mut at_risk, mut count) = (Selection::NONE, 0);
        for packet in clear.packets(simd) {
            let (spots, live) = (self.chart.spots(simd, segments, packet), clear.mask(simd, packet));
            let mut cell = self.faces[0].cell_at(spots.place);
            if (spots.is_behind & live).any_true() {
                cell = spots.is_behind.select(self.faces[1].cell_at(spots.place), cell);
            }
            // Rays that pass far from the spheres do so together, in a patch with nothing in it.
            let patch = cell[clear[packet].trailing_zeros() as usize % LANES] >> 8;
            if self.blocks[patch as usize].is_empty() && !(live & (cell >> 8).simd_ne(patch)).any_true() {
                continue;
            }
            errands.ray.append(count, live, lane_numbers(simd) + (packet * LANES) as u32);
            errands.cell.set(packet, cell);
            errands.depth.set(packet, spots.depth);
            errands.blockers.set(packet, splat(simd, 0));
            at_risk[packet] = clear[packet];
            count += clear[packet].count_ones() as usize;
        }

        let mut kept = 0;
        for errand in 0..count.min(BATCH) {
            let ray = errands.ray[errand] as usize % BATCH;
            let cell = self.cells[errands.cell[ray] as usize];
            (errands.ray[kept], errands.block[kept], errands.complete_to[ray]) =
                (ray as u32, cell.block, cell.complete_to);
            kept += usize::from(cell.block != Cell::NO_BLOCK);
        }
        for errand in 0..kept.min(BATCH) {
            prefetch(simd, self.block(errands.block[(errand + LOOKAHEAD).min(kept - 1)]));
            let (ray, balls) =
                (errands.ray[errand] as usize % BATCH, Balls::load(simd, self.block(errands.block[errand])));
            let chord = balls.chord(segments.origin.spread(simd, ray), segments.direction.spread(simd, ray));
            errands.blockers[ray] = bits(chord.is_crossed(splat(simd, segments.length[ray]))).into();
        }

        let mut doubtful = Selection::NONE;
        for packet in at_risk.packets(simd) {
            clear[packet] &= bits(errands.blockers.get(simd, packet).simd_eq(0));
            let is_too_deep = errands.depth.get(simd, packet).simd_gt(errands.complete_to.get(simd, packet));
            doubtful[packet] = clear[packet] & bits(is_too_deep);
        }
        doubtful
    }
}
