//! One frame in motion, tile by tile: trace, reproject, validate, filter, resolve.
//!
//! A tile goes through all steps on one thread, so its samples never leave that core's cache, and no thread waits. But
//! `path` is so noisy that the edges of tiles would show. There all tiles are traced first, and the filters read across.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::grid::SampleGrid;
use super::history::{History, Texel};
use super::motion::Reprojection;
use super::plane::places;
use super::resample::ReprojectedHistory;
use super::resolve::{RowTaps, Source, resolve};
use super::samples::Samples;
use super::trace::{Passes, TracedTile};
use crate::render::primary::RayGenerator;
use crate::render::tone_map::ToneMapper;
use crate::render::worker::Worker;
use crate::render::workers::Workers;
use crate::shade::{Integrator, Observation, RayBatch, ShadingContext};
use crate::simd::*;

/// A history that would keep less than this share of a pixel is not worth reading.
const LEAST_KEPT: f32 = 0.25;
/// From the first weight of the history to the second, samples are spread over more and more of their pixels.
const SHORT_HISTORY: f32 = 1.3;
const LONG_HISTORY: f32 = 10.0;
/// How many a tile may add to the visibility cache in a frame, which bounds their memory.
const MOST_OBSERVATIONS: usize = 2 * BATCH;

/// What all the tiles of a frame share.
pub(super) struct LiveContext<'a> {
    pub grid: SampleGrid,
    /// How often edges and noise are traced again. A fraction is the share of the tiles that get one pass more.
    pub extra_passes: f64,
    /// Tiles that begin after this get none.
    pub deadline: Option<Instant>,
    pub ray_generator: RayGenerator,
    pub shading: ShadingContext<'a>,
    pub tone_mapper: ToneMapper,
    /// Samples are cut off here, so that one stray path does not light up its surroundings for a second.
    pub brightest: f32,
    pub filters_indirect: bool,
    pub has_defocus: bool,
    pub reprojection: Reprojection,
    pub previous: Option<PreviousFrame<'a>>,
}

/// What is kept of the frame before.
pub(super) struct PreviousFrame<'a> {
    pub history: &'a History,
    pub grid: SampleGrid,
    /// For each block, as [`SampleGrid::block_at`] counts them.
    pub depths: &'a [u32],
    /// The least that any pixel drifts.
    pub drift: f32,
    /// The drift for a shift of a pixel between the texels' centres.
    pub resampling_drift: f32,
    /// The least chance that its light has changed.
    pub change: f32,
}

/// The pixels that one tile reconstructs, and their new history if one is kept.
pub(super) struct TileOutput<'a> {
    pub corner: [usize; 2],
    pub rows: Vec<(&'a mut [u32], &'a mut [Texel])>,
}

/// One thread's working memory.
pub(in crate::render) struct LiveScratch {
    traced: Box<TracedTile>,
    reconstruction: ReconstructionScratch,
}

struct ReconstructionScratch {
    samples: Box<Samples>,
    reprojected: ReprojectedHistory,
    row_taps: Vec<RowTaps>,
}

impl Default for LiveScratch {
    fn default() -> Self {
        let reconstruction = ReconstructionScratch {
            samples: zeroed(),
            reprojected: ReprojectedHistory::default(),
            row_taps: Vec::new(),
        };
        Self { traced: zeroed(), reconstruction }
    }
}

impl LiveContext<'_> {
    /// Gives the share of the threads' time that did not depend on the number of samples. `traced` is empty, or has
    /// room for each tile, to trace them all first.
    pub fn draw(
        &self,
        workers: &Workers,
        pixels: &mut [u32],
        mut history: Option<&mut History>,
        depths: &mut [Lanes<u32>],
        observations: &mut [Vec<Observation>],
        traced: &mut [Box<TracedTile>],
    ) -> f64 {
        let (grid, nanoseconds) = (self.grid, [AtomicU64::new(0), AtomicU64::new(0)]);
        let count = |spent: [Duration; 2]| {
            nanoseconds.iter().zip(spent).for_each(|(sum, spent)| _ = sum.fetch_add(spent.as_nanos() as u64, Relaxed));
        };
        let tiles = traced.par_iter_mut().zip(&mut *observations).enumerate();
        tiles.with_max_len(1).for_each(|(index, (traced, observations))| {
            workers.with(|Worker { integrator, batch, .. }| {
                let place = [index % grid.tiles[0], index / grid.tiles[0]];
                count([self.trace(workers.simd, (integrator, batch), place, traced, observations); 2]);
            });
        });
        let all = &*traced;
        let texels =
            history.iter_mut().flat_map(|history| history.rows_mut()).chain(std::iter::repeat_with(Default::default));
        let mut rows = pixels.chunks_exact_mut(grid.size.width as usize).zip(texels);
        let bands: Vec<Vec<_>> =
            (0..grid.tiles[1]).map(|band| rows.by_ref().take(grid.pixels(1, band).len()).collect()).collect();
        let bands = bands.into_par_iter().zip(depths.par_chunks_mut(grid.tiles[0] * grid.block_vectors()));
        let bands = bands.zip(observations.par_chunks_mut(grid.tiles[0])).enumerate();
        bands.with_max_len(1).for_each(|(band, ((mut rows, depths), observations))| {
            let split_off = |column: usize| {
                let width = grid.pixels(0, column).len();
                let rows = rows.iter_mut().filter_map(|(pixels, texels)| {
                    pixels.split_off_mut(..width).zip(texels.split_off_mut(..width.min(texels.len())))
                });
                TileOutput { corner: [grid.pixels(0, column).start, grid.pixels(1, band).start], rows: rows.collect() }
            };
            let outputs: Vec<TileOutput<'_>> = (0..grid.tiles[0]).map(split_off).collect();
            let tiles =
                outputs.into_par_iter().zip(depths.par_chunks_mut(grid.block_vectors())).zip(observations).enumerate();
            tiles.with_max_len(1).for_each(|(column, ((mut output, depths), observations))| {
                let (place, output) = ([column, band], &mut output);
                if grid.blocks(place).count() == 0 {
                    return observations.clear();
                }
                workers.with(|Worker { integrator, batch, live, .. }| {
                    let LiveScratch { traced, reconstruction } = live.get_or_insert_default();
                    let own = all.get(band * grid.tiles[0] + column).unwrap_or_else(|| {
                        count([self.trace(workers.simd, (integrator, batch), place, traced, observations); 2]);
                        traced
                    });
                    count(with_simd!(workers.simd, simd => {
                        self.reconstruct(simd, reconstruction, (own, all), place, output, depths)
                    }));
                });
            });
        });
        drop(rows);
        if let Some(history) = history {
            history.fill_border();
        }
        let [sampling, whole] = nanoseconds.map(|sum| sum.into_inner() as f64);
        1.0 - sampling / whole.max(1.0)
    }

    /// Where samples lie in their pixels is only worth varying if several will be averaged. Alone, the centre is best.
    fn averaging(&self, place: [usize; 2]) -> f32 {
        let Some(previous) = &self.previous else { return 0.0 };
        let weight = previous.history.typical_weight([0, 1].map(|axis| self.grid.pixels(axis, place[axis])));
        ((weight - SHORT_HISTORY) / (LONG_HISTORY - SHORT_HISTORY)).clamp(0.0, 1.0)
    }

    /// Gives the time that it took.
    fn trace(
        &self,
        level: SimdLevel,
        (integrator, batch): (&mut Integrator, &mut RayBatch),
        place: [usize; 2],
        traced: &mut TracedTile,
        observations: &mut Vec<Observation>,
    ) -> Duration {
        let (start, tile, index) = (Instant::now(), self.grid.tile(place), place[1] * self.grid.tiles[0] + place[0]);
        let turn = (f64::from(self.shading.sampler.index) * 0.414_213_562 + index as f64 * 0.618_033_989).fract();
        let extra_passes =
            if self.deadline.is_some_and(|deadline| start > deadline) { 0 } else { (self.extra_passes + turn) as u32 };
        let passes = Passes { averaging: self.averaging(place), extra_passes };
        with_simd!(level, simd => traced.trace(simd, (integrator, batch), self, &tile, index, passes));
        observations.clear();
        observations.extend(integrator.observations.drain(..).take(MOST_OBSERVATIONS));
        start.elapsed()
    }

    /// Gives the time spent on samples, and in all.
    fn reconstruct<S: Simd>(
        &self,
        simd: S,
        ReconstructionScratch { samples, reprojected, row_taps }: &mut ReconstructionScratch,
        (own, all): (&TracedTile, &[Box<TracedTile>]),
        place: [usize; 2],
        output: &mut TileOutput<'_>,
        depths: &mut [Lanes<u32>],
    ) -> [Duration; 2] {
        let (start, tile, blocks) = (Instant::now(), self.grid.tile(place), self.grid.blocks(place));
        let (spacing, has_hit) = (tile.spacing as f32, own.has_hit());
        samples.lay_out(simd, self, own, place, all);
        let laid_out = Instant::now();
        // The sky is smooth, and needs neither a filter nor a history.
        let mut previous = self.previous.as_ref().filter(|_| has_hit);
        if has_hit {
            let kept = reprojected.aim(simd, self, &own.gbuffer, &tile, &blocks, depths);
            previous = previous.filter(|_| kept > LEAST_KEPT);
        } else {
            depths.fill(Lanes::default());
        }
        if let Some(previous) = previous {
            reprojected.read(simd, previous.history, &blocks);
        }
        let resampled = Instant::now();
        if has_hit {
            match previous {
                Some(_) => samples.validate(simd, reprojected, &tile, &blocks, self.tone_mapper.gain),
                None => places().for_each(|place| samples.old_weight.set(place, splat(simd, 0.0))),
            }
            if samples.has_neighbours {
                samples.old_weight.extend_edges();
            }
            if self.filters_indirect {
                samples.filter_indirect(
                    simd,
                    spacing,
                    self.ray_generator.pixel_width(),
                    self.shading.shading,
                    self.brightest,
                );
            }
            if self.has_defocus {
                samples.filter_defocus(simd, spacing);
            }
        }
        let source = if previous.is_some() {
            samples.weigh(simd, spacing, self.has_defocus);
            Source::History(reprojected, &samples.change)
        } else {
            Source::Samples(&samples.color, 1.0 / (spacing * spacing))
        };
        let sampling = start.elapsed() - (resampled - laid_out);
        resolve(simd, source, &tile, self.tone_mapper, row_taps, output);
        [sampling, start.elapsed()]
    }
}
