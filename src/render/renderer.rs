//! The ways to draw a picture: one quick frame, a filtered preview, pass by pass, or finished in one go.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::zeroed_vec;
use rayon::prelude::*;

use super::film::Exposure;
use super::filter::TileSketch;
use super::tiles::{TileRows, for_each_tile};
use super::worker::{Frame, Worker};
use super::{Refinement, Shot, SimdLevel};
use crate::camera::{DirectionTable, Lens, Size, Tile};
use crate::scene::Shading;
use crate::trace::lanes::with_simd;

/// Direction tables are kept for this many lenses and sizes, so that a viewer can move between resolutions.
const TABLES_KEPT: usize = 4;
/// A finished picture reports progress after this many samples of a tile.
const SAMPLES_PER_REPORT: u32 = 64;

/// What a frame cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Rays of every kind: primary, shadow, occlusion and bounced.
    pub rays: u64,
}

/// Draws pictures on the current rayon pool. It keeps working memory and direction tables, but nothing of a picture.
///
/// Pixels are `0xAARRGGBB` in sRGB, row by row from the top left. The same shot gives the same pixels on any number
/// of threads.
///
/// # Panics
/// Every method panics unless its buffer holds exactly `shot.size.area()` pixels.
pub struct Renderer {
    crew: Crew,
    /// The one used last comes first.
    tables: Vec<DirectionTable>,
    sketches: Vec<TileSketch>,
}

/// A worker for each thread of the pool.
struct Crew {
    simd: SimdLevel,
    desks: Vec<Desk>,
}

/// Only one thread ever takes each lock, and no two locks share a cache line.
#[repr(align(128))]
#[derive(Default)]
struct Desk(Mutex<Option<Worker>>);

impl Desk {
    fn lock(&self) -> MutexGuard<'_, Option<Worker>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Crew {
    fn with_worker(&self, work: impl FnOnce(&mut Worker)) {
        work(self.desks[rayon::current_thread_index().unwrap_or(0)].lock().get_or_insert_with(Worker::new));
    }

    /// Calls `draw` for each tile, with the worker of the thread that runs it.
    fn draw<P: Send>(
        &self,
        size: Size,
        pixels: &mut [P],
        draw: impl Fn(&mut Worker, Tile, &mut TileRows<'_, P>) + Sync,
    ) {
        self.draw_with(size, pixels, &mut vec![(); Tile::count(size)], |worker, tile, rows, ()| {
            draw(worker, tile, rows)
        });
    }

    /// [`Crew::draw`], with a state for each tile.
    fn draw_with<P: Send, T: Send>(
        &self,
        size: Size,
        pixels: &mut [P],
        states: &mut [T],
        draw: impl Fn(&mut Worker, Tile, &mut TileRows<'_, P>, &mut T) + Sync,
    ) {
        for_each_tile(size, pixels, states, &|tile, mut rows, state| {
            self.with_worker(|worker| draw(worker, tile, &mut rows, state))
        });
    }

    /// Sketches every tile, unless `cancel` is set on the way.
    fn sketch(&self, frame: &Frame<'_>, size: Size, sketches: &mut Vec<TileSketch>, cancel: &AtomicBool) {
        if sketches.len() < Tile::count(size) {
            *sketches = zeroed_vec(Tile::count(size));
        }
        sketches[..Tile::count(size)].par_iter_mut().enumerate().with_max_len(1).for_each(|(index, kept)| {
            if !cancel.load(Relaxed) {
                self.with_worker(
                    |worker| with_simd!(self.simd, simd => worker.sketch(simd, frame, Tile::nth(size, index), kept)),
                );
            }
        });
    }
}

impl Default for Renderer {
    fn default() -> Self {
        Self::new(SimdLevel::best())
    }
}

impl Renderer {
    /// A renderer that uses these instructions.
    pub fn new(simd: SimdLevel) -> Self {
        Self { crew: Crew { simd, desks: Vec::new() }, tables: Vec::new(), sketches: Vec::new() }
    }

    /// One unfiltered sample at the centre of each pixel.
    pub fn frame(&mut self, shot: &Shot<'_>, pixels: &mut [u32]) -> Work {
        self.run(shot, |crew, frame, _| {
            crew.draw(
                shot.size,
                pixels,
                |worker, tile, rows| with_simd!(crew.simd, simd => worker.draw(simd, frame, tile, rows)),
            );
        })
    }

    /// A frame for a moving camera: [`Renderer::frame`], with the noise of `ao` and `path` filtered away.
    pub fn preview(&mut self, shot: &Shot<'_>, pixels: &mut [u32]) -> Work {
        if shot.settings.shading == Shading::Direct {
            return self.frame(shot, pixels);
        }
        self.filtered(shot, pixels, &mut vec![(); Tile::count(shot.size)], |(), _| (), &AtomicBool::new(false))
    }

    /// Takes a refinement one pass further and draws its present state. The first pass draws the preview, which
    /// fades as samples arrive; the last draws exactly what [`Renderer::still`] does. Every pass needs the same shot.
    ///
    /// Setting `cancel` ends the pass within a tile and gives `None`: drop both the pixels and the refinement.
    pub fn refine(
        &mut self,
        shot: &Shot<'_>,
        refinement: &mut Refinement,
        pixels: &mut [u32],
        cancel: &AtomicBool,
    ) -> Option<Work> {
        let tile_count = Tile::count(shot.size);
        let is_new = refinement.sums.len() != tile_count;
        if is_new {
            *refinement = Refinement { sums: zeroed_vec(tile_count), ..Refinement::new(refinement.wanted) };
        }
        let work = if is_new && shot.settings.shading != Shading::Direct && refinement.wanted > 1 {
            refinement.previews = zeroed_vec(tile_count);
            self.filtered(shot, pixels, &mut refinement.previews, |kept, preview| *kept = *preview, cancel)
        } else {
            self.add_sample(shot, refinement, pixels, cancel)
        };
        (!cancel.load(Relaxed)).then_some(work)
    }

    /// A finished picture, with straight alpha as PNG has it. `progress` is called from the pool's threads with the
    /// share done, from 0 to 1.
    pub fn still(
        &mut self,
        shot: &Shot<'_>,
        samples: u32,
        pixels: &mut [u32],
        progress: &(dyn Fn(f64) + Sync),
    ) -> Work {
        let level = self.crew.simd;
        self.finish(
            shot,
            samples,
            pixels,
            progress,
            &move |worker, frame, samples, rows| with_simd!(level, simd => worker.develop(simd, frame, samples, rows)),
        )
    }

    /// [`Renderer::still`] in linear red, green, blue and alpha: exposed, with no tone curve, alpha premultiplied.
    pub fn still_linear(
        &mut self,
        shot: &Shot<'_>,
        samples: u32,
        pixels: &mut [[f32; 4]],
        progress: &(dyn Fn(f64) + Sync),
    ) -> Work {
        self.finish(shot, samples, pixels, progress, &move |worker, frame, samples, rows| {
            frame.film.develop_linear(&worker.exposure, samples, rows)
        })
    }

    /// Builds what the first picture of a shot otherwise would: the direction table, and the list of glowing spheres.
    pub(crate) fn prepare(&mut self, shot: &Shot<'_>) {
        self.run(shot, |_, _, _| ());
    }

    /// Draws a preview, and lets `keep` have each tile's light.
    fn filtered<T: Send>(
        &mut self,
        shot: &Shot<'_>,
        pixels: &mut [u32],
        states: &mut [T],
        keep: fn(&mut T, &Exposure),
        cancel: &AtomicBool,
    ) -> Work {
        self.run(shot, |crew, frame, sketches| {
            crew.sketch(frame, shot.size, sketches, cancel);
            crew.draw_with(shot.size, pixels, states, |worker, tile, rows, state| {
                if !cancel.load(Relaxed) {
                    with_simd!(crew.simd, simd => {
                        worker.smooth(simd, frame, tile, sketches);
                        worker.develop(simd, frame, 1, rows);
                    });
                    keep(state, &worker.exposure);
                }
            });
        })
    }

    fn add_sample(
        &mut self,
        shot: &Shot<'_>,
        refinement: &mut Refinement,
        pixels: &mut [u32],
        cancel: &AtomicBool,
    ) -> Work {
        let samples = refinement.samples + 1;
        let share = refinement.preview_share(samples);
        if share == 0.0 {
            refinement.previews = Vec::new();
        }
        let Refinement { sums, previews, .. } = refinement;
        let work = self.run(shot, |crew, frame, _| {
            crew.draw_with(shot.size, pixels, sums, |worker, tile, rows, sum| {
                if cancel.load(Relaxed) {
                    return;
                }
                with_simd!(crew.simd, simd => {
                    worker.expose(simd, frame, tile, samples - 1, Some(sum));
                    if let Some(preview) = previews.get(tile.index) {
                        *worker.exposure = *sum;
                        worker.exposure.mix(simd, (1.0 - share) / samples as f32, preview, share);
                        worker.develop(simd, frame, 1, rows);
                    } else {
                        frame.film.develop(simd, &sum.color, Some(&sum.alpha), samples, rows);
                    }
                });
            });
        });
        refinement.samples = samples;
        work
    }

    /// Takes all of a tile's samples at once, so that no sum is kept for the whole picture.
    fn finish<P: Send>(
        &mut self,
        shot: &Shot<'_>,
        samples: u32,
        pixels: &mut [P],
        progress: &(dyn Fn(f64) + Sync),
        develop: &Develop<P>,
    ) -> Work {
        let samples = samples.max(1);
        let (done, reports) =
            (AtomicU64::new(0), Tile::count(shot.size) as f64 * f64::from(samples.div_ceil(SAMPLES_PER_REPORT)));
        self.run(shot, |crew, frame, _| {
            crew.draw(shot.size, pixels, |worker, tile, rows| {
                for sample in 0..samples {
                    with_simd!(crew.simd, simd => worker.expose(simd, frame, tile, sample, None));
                    if (sample + 1) % SAMPLES_PER_REPORT == 0 || sample + 1 == samples {
                        progress((done.fetch_add(1, Relaxed) + 1) as f64 / reports);
                    }
                }
                develop(worker, frame, samples, rows);
            });
        })
    }

    /// Gets ready for a picture, has `draw` make it, and counts the rays.
    fn run(&mut self, shot: &Shot<'_>, draw: impl FnOnce(&Crew, &Frame<'_>, &mut Vec<TileSketch>)) -> Work {
        let lens = Lens::new(&shot.camera, shot.size);
        match self.tables.iter().position(|table| table.lens == lens) {
            Some(known) => self.tables[..=known].rotate_right(1),
            None => {
                self.tables.retain(|table| table.lens.size != lens.size);
                self.tables.truncate(TABLES_KEPT - 1);
                self.tables.insert(0, DirectionTable::new(lens));
            }
        }
        self.crew.desks.resize_with(rayon::current_num_threads(), Desk::default);
        let lamps = shot.world.lamps(&shot.camera.pose);
        draw(&self.crew, &Frame::new(shot, &self.tables[0], &lamps), &mut self.sketches);
        let take_count =
            |desk: &Desk| desk.lock().as_mut().map(|worker| std::mem::take(&mut worker.shader.tracer.ray_count));
        Work { rays: self.crew.desks.iter().filter_map(take_count).sum() }
    }
}

/// Writes a worker's exposure, which is the sum of so many samples.
type Develop<P> = dyn Fn(&Worker, &Frame<'_>, u32, &mut TileRows<'_, P>) + Sync;

impl std::fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Renderer").field("simd", &self.crew.simd.name()).finish_non_exhaustive()
    }
}
