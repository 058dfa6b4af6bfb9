//! One tile of a frame, from top to bottom: table × rotation → hits → colour → pixels.

use super::Shot;
use super::film::{Exposure, Film};
use super::filter::{Filter, TileSketch};
use super::primary::Eye;
use super::tiles::TileRows;
use crate::camera::{DirectionTable, Tile};
use crate::scene::{Projection, Shading};
use crate::shade::{Air, Bundle, Lamp, Sampler, Shader, Sketch, Stage};
use crate::trace::lanes::*;

/// What all the tiles of a picture share.
pub(super) struct Frame<'a> {
    table: &'a DirectionTable,
    eye: Eye,
    stage: Stage<'a>,
    pub film: Film,
}

impl<'a> Frame<'a> {
    pub fn new(shot: &Shot<'a>, table: &'a DirectionTable, lamps: &'a [Lamp<'a>]) -> Self {
        let (world, settings) = (shot.world, shot.settings);
        let stage = Stage {
            geometry: &world.geometry,
            materials: &world.cast.materials,
            lamps,
            emitters: if settings.shading == Shading::Path { world.emitters() } else { None },
            air: Air::new(&world.environment, world.cast.space.scale),
            shading: settings.shading,
            bounces: settings.bounce_limit(),
            sampler: Sampler { sample: 0 },
        };
        Self {
            table,
            eye: Eye::new(&shot.camera, table.lens, &world.cast.space),
            stage,
            film: Film::new(&world.environment, settings.transparent),
        }
    }
}

/// One thread's working memory.
pub(super) struct Worker {
    pub shader: Shader,
    bundle: Box<Bundle>,
    sketch: Box<Sketch>,
    filter: Box<Filter>,
    /// For whoever has the worker.
    pub exposure: Box<Exposure>,
}

impl Worker {
    pub fn new() -> Self {
        Self { shader: Shader::new(), bundle: zeroed(), sketch: zeroed(), filter: zeroed(), exposure: zeroed() }
    }

    /// Traces one sample into `bundle`, and gives the rays that count in the picture.
    fn trace<S: Simd>(&mut self, simd: S, frame: &Frame<'_>, tile: Tile, sample: u32) -> Selection {
        let stage = Stage { sampler: Sampler { sample }, ..frame.stage };
        if sample > 0 || stage.shading != Shading::Direct {
            frame.eye.seed(simd, tile, &mut self.bundle);
        }
        let beam = frame.eye.shoot(simd, frame.table, tile, stage.sampler, &mut self.bundle);
        let met = self.shader.shade(simd, &stage, &mut self.bundle, beam.as_ref());
        if frame.film.is_transparent { met } else { self.bundle.rays.live }
    }

    /// Draws the first sample alone.
    pub fn draw<S: Simd>(&mut self, simd: S, frame: &Frame<'_>, tile: Tile, rows: &mut TileRows<'_, u32>) {
        let covered = self.trace(simd, frame, tile, 0);
        if frame.film.is_transparent || frame.eye.lens.projection == Projection::Fisheye {
            self.exposure.add(simd, &self.bundle.color, &covered, true);
            self.develop(simd, frame, 1, rows);
        } else {
            frame.film.develop(simd, &self.bundle.color, None, 1, rows);
        }
    }

    /// Adds one sample to `exposure`, or to the worker's own. The first sample starts it afresh.
    pub fn expose<S: Simd>(
        &mut self,
        simd: S,
        frame: &Frame<'_>,
        tile: Tile,
        sample: u32,
        exposure: Option<&mut Exposure>,
    ) {
        let covered = self.trace(simd, frame, tile, sample);
        exposure.unwrap_or(&mut self.exposure).add(simd, &self.bundle.color, &covered, sample == 0);
    }

    /// Writes the worker's own exposure, which is the sum of `samples`.
    pub fn develop<S: Simd>(&self, simd: S, frame: &Frame<'_>, samples: u32, rows: &mut TileRows<'_, u32>) {
        frame.film.develop(simd, &self.exposure.color, Some(&self.exposure.alpha), samples, rows);
    }

    /// The first half of a preview.
    pub fn sketch<S: Simd>(&mut self, simd: S, frame: &Frame<'_>, tile: Tile, kept: &mut TileSketch) {
        frame.eye.seed(simd, tile, &mut self.bundle);
        let beam = frame.eye.shoot(simd, frame.table, tile, frame.stage.sampler, &mut self.bundle);
        self.shader.sketch(simd, &frame.stage, &mut self.bundle, beam.as_ref(), &mut self.sketch);
        kept.keep(
            simd,
            &self.bundle,
            &self.sketch,
            if frame.film.is_transparent { self.sketch.met } else { self.bundle.rays.live },
        );
    }

    /// The second half, once all tiles have had the first. It leaves the tile in the worker's own exposure.
    pub fn smooth<S: Simd>(&mut self, simd: S, frame: &Frame<'_>, tile: Tile, sketches: &[TileSketch]) {
        self.filter.apply(simd, sketches, frame.eye.lens.size, tile, frame.eye.pixel_width(), &mut self.bundle.color);
        self.exposure.add(simd, &self.bundle.color, &sketches[tile.index].covered, true);
    }
}
