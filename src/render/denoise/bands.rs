//! A picture that is filtered from top to bottom, so that only a band of it is in memory.
//!
//! Each pass of the filter follows some rows behind the one before it, by as many as it reads below a pixel.

use std::array::from_fn;
use std::ops::Range;

use super::filter::{Pass, STEPS};
use super::gather::{GatheredTile, PARTS, Quantities};
use super::planes::{CHANNELS, Planes, RowMut};
use crate::camera::{Size, TILE, Tile};
use crate::render::accumulator::{Accumulator, BRIGHTEST};
use crate::simd::*;

/// A band has at least so many tiles for each thread, so that few threads wait for its last.
const TILES_PER_THREAD: usize = 24;

pub(super) struct Bands {
    size: Size,
    gathered: Quantities<Planes>,
    /// Each part's light after each pass.
    smoothed: [Vec<Planes>; PARTS],
    /// Colour and alpha.
    composed: Planes,
}

impl Bands {
    /// The rows of a band on the current pool: whole tiles.
    pub fn height(size: Size) -> usize {
        let [across, down] = Tile::counts(size);
        (TILES_PER_THREAD * rayon::current_num_threads()).div_ceil(across.max(1)).min(down) * TILE
    }

    /// About what it takes, with the tiles of one band.
    pub fn bytes(size: Size) -> usize {
        let (gathered, rows) = (2 + 2 * PARTS, Self::height(size));
        let planes = gathered + 1 + STEPS.iter().map(|steps| steps.len()).sum::<usize>();
        (planes * (rows + TILE) + gathered * rows) * size.width as usize * CHANNELS * size_of::<f32>()
    }

    pub fn new(size: Size) -> Self {
        // No pass reads further above a band than a tile is high.
        let planes = || Planes::new(size, Self::height(size) + TILE);
        let gathered = Quantities {
            emitted: planes(),
            shape: planes(),
            modulation: from_fn(|_| planes()),
            light: from_fn(|_| planes()),
        };
        Self {
            size,
            gathered,
            smoothed: STEPS.map(|steps| steps.iter().map(|_| planes()).collect()),
            composed: planes(),
        }
    }

    /// Takes the `tiles` of the next band, and gives the rows that are then ready for [`Bands::tile`].
    pub fn add(&mut self, level: SimdLevel, band: Range<usize>, tiles: &[GatheredTile]) -> Range<usize> {
        let Quantities { emitted, shape, modulation, light } = &mut self.gathered;
        emitted.copy_tiles(band.clone(), &|tile| &tiles[tile].emitted);
        shape.copy_tiles(band.clone(), &|tile| &tiles[tile].shape);
        let is_last = band.end == self.size.height as usize;
        let behind = |lag| band.start.saturating_sub(lag)..if is_last { band.end } else { band.end - lag };
        for (part, smoothed) in self.smoothed.iter_mut().enumerate() {
            modulation[part].copy_tiles(band.clone(), &|tile| &tiles[tile].modulation[part]);
            light[part].copy_tiles(band.clone(), &|tile| &tiles[tile].light[part]);
            let (mut light, mut lag) = (&light[part], 0);
            for (smoothed, &step) in smoothed.iter_mut().zip(STEPS[part]) {
                let pass = Pass { light, modulation: &modulation[part], shape, part, step };
                lag += pass.reach();
                smoothed.write(behind(lag), &|y, row| pass.smooth_row(level, y as isize, row));
                light = smoothed;
            }
        }
        self.composed.write(behind(TILE), &|y, row| compose(&self.gathered, &self.smoothed, y as isize, row));
        behind(TILE)
    }

    /// The light of the tile with this top left pixel.
    pub fn tile(&self, corner: [usize; 2]) -> Box<Accumulator> {
        let mut tile = zeroed::<Accumulator>();
        let Accumulator { color: Soa3([red, green, blue]), alpha } = &mut *tile;
        self.composed.read_tile(corner, [red, green, blue, alpha]);
        tile
    }
}

fn compose(gathered: &Quantities<Planes>, smoothed: &[Vec<Planes>; PARTS], y: isize, mut row: RowMut<'_>) {
    for (channel, values) in row.iter_mut().enumerate() {
        values.copy_from_slice(gathered.emitted.row(y).channel(channel));
    }
    for (modulation, passes) in gathered.modulation.iter().zip(smoothed) {
        let (modulation, light) = (modulation.row(y), passes[passes.len() - 1].row(y));
        for (channel, sums) in row[..3].iter_mut().enumerate() {
            for ((sum, modulation), light) in
                sums.iter_mut().zip(modulation.channel(channel)).zip(light.channel(channel))
            {
                *sum = (*sum + modulation * light).clamp(0.0, BRIGHTEST);
            }
        }
    }
}
