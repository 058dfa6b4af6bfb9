//! What a moving camera carries from frame to frame, and the setting up of each frame.

use std::mem::swap;
use std::time::Instant;

use super::budget::spacing_for;
use super::frame::{LiveContext, PreviousFrame};
use super::grid::SampleGrid;
use super::history::History;
use super::motion::Reprojection;
use super::trace::TracedTile;
use crate::camera::{Camera, Lens, Size};
use crate::render::frame::shading_context;
use crate::render::primary::RayGenerator;
use crate::render::tone_map::ToneMapper;
use crate::render::workers::Workers;
use crate::render::world::WorldIdentity;
use crate::render::{Settings, Shot};
use crate::scene::Shading;
use crate::shade::{CacheView, Observation, Sampler, ShadingContext, VisibilityCache};
use crate::simd::{Lanes, zeroed};
use crate::trace::SphereOccluders;

/// Samples are cut off at this many times white.
const BRIGHTEST: f32 = 8.0;
/// And at this many, the light that bounces onto what mirrors and glass show. Their narrow filter would leave fireflies.
const BRIGHTEST_BOUNCE: f32 = 2.0;
/// Reflected and refracted rays with less throughput face Russian roulette. It grows as samples get fewer.
const ROULETTE_THROUGHPUT: f32 = 0.02;
const MOST_ROULETTE_THROUGHPUT: f32 = 0.15;
/// How wide a cell of the visibility cache is at most, with one sample a pixel.
const CELL_PIXELS: f32 = 1.5;
/// The drift for a shift of a pixel, since resampling blurs a little. Against samples with no noise, that counts for more.
const RESAMPLING_DRIFT: f32 = 0.02;
const NOISELESS_RESAMPLING_DRIFT: f32 = 0.75;
/// The drift of any pixel in any frame, which bounds its weight.
const LEAST_DRIFT: f32 = 0.0003;
/// How likely it is that a pixel's light has changed: at the least, for each pixel's width that the eye has travelled,
/// and while anything in the scene moves.
const LEAST_CHANGE: f32 = 0.03;
const CHANGE_PER_TRAVEL: f32 = 0.04;
const ANIMATED_CHANGE: f32 = 0.5;

/// All that decides a finished picture, without keeping its world alive.
#[derive(Clone, PartialEq)]
pub(super) struct ShotKey {
    world: WorldIdentity,
    seconds: f64,
    camera: Camera,
    pub size: Size,
    settings: Settings,
    pub samples: u32,
}

impl ShotKey {
    pub fn new(shot: &Shot<'_>, samples: u32) -> Self {
        let Shot { world, camera, size, settings } = *shot;
        let seconds = if world.is_animated() { world.seconds } else { 0.0 };
        Self { world: world.identity(), seconds, camera, size, settings, samples }
    }

    /// Whether the two trace the same kinds of rays.
    pub fn traces_like(&self, other: &Self) -> bool {
        let kind = |shot: &Self| (shot.settings, shot.camera.projection, shot.camera.aperture > 0.0);
        kind(self) == kind(other)
    }

    /// Whether its picture can be reprojected into that of `next`.
    pub fn leads_to(&self, next: &Self) -> bool {
        // A flight may change the aperture gradually, and a key changes it by a step.
        let apertures = [self.camera.aperture, next.camera.aperture];
        let keeps_aperture = (apertures[0] - apertures[1]).abs() <= 0.1 * apertures[0];
        // After a jump, as to a recalled view, too little of the history is right to be worth its ghosts.
        let (from, to) = (self.camera.pose, next.camera.pose);
        let is_near = (to.position - from.position).norm() < 0.25 * next.camera.distance
            && from.forward().dot(&to.forward()) > 0.96;
        self.world == next.world && self.traces_like(next) && keeps_aperture && is_near && next.samples > 1
    }
}

pub(super) struct Reconstruction {
    pub last: ShotKey,
    /// The last frame's, and one for the next to write.
    pub histories: [History; 2],
    depths: [Vec<Lanes<u32>>; 2],
    visibility_cache: VisibilityCache,
    /// What each tile has for that cache.
    observations: Vec<Vec<Observation>>,
    /// For frames that trace all their tiles first.
    traced: Vec<Box<TracedTile>>,
    grid: SampleGrid,
    /// Frames, and passes over the grid, since the history began.
    frames: u32,
    passes: u32,
    /// The very first frame keeps no history: touching that much new memory would double its time.
    pub is_new: bool,
}

pub(super) struct FrameCost {
    /// The samples a pixel that it took.
    pub rate: f64,
    /// The share of its time that did not depend on them.
    pub fixed_share: f64,
}

impl Reconstruction {
    pub fn new(last: ShotKey) -> Self {
        Self {
            histories: [History::new(last.size), History::new(last.size)],
            depths: [Vec::new(), Vec::new()],
            observations: Vec::new(),
            traced: Vec::new(),
            visibility_cache: VisibilityCache::new(last.size.area()),
            grid: SampleGrid::new(last.size, 1.0, 0),
            frames: 0,
            passes: 0,
            is_new: true,
            last,
        }
    }

    /// Draws a frame of the same size as the last, with about `rate` samples a pixel. `next` is the key of `shot`.
    pub fn frame(
        &mut self,
        workers: &mut Workers,
        shot: &Shot<'_>,
        next: ShotKey,
        rate: f64,
        deadline: Option<Instant>,
        pixels: &mut [u32],
    ) -> FrameCost {
        if !self.last.leads_to(&next) {
            // The same samples as in any other first frame, so that a playing trajectory does not shimmer.
            (self.frames, self.passes, self.last) = (0, 0, next.clone());
        }
        let (world, before, is_filtered) = (shot.world, &self.last, next.samples > 1);
        let grid = SampleGrid::new(shot.size, spacing_for(rate, self.grid.spacing), self.frames);
        let (extra_passes, pixels_per_sample) = ((rate - 1.0).max(0.0), (grid.spacing * grid.spacing) as f32);
        let [now, then] = [&next.camera, &before.camera]
            .map(|camera| RayGenerator::new(camera, Lens::new(camera, shot.size), &world.local.space));

        let (lights, has) = (world.local_lights(&shot.camera.pose), world.local.materials.has);
        let mut shading = shading_context(shot, &lights);
        let tone_mapper = ToneMapper::new(&world.environment, false);
        let sphere_occluders = SphereOccluders::of(shading.geometry);
        // Between a part of a pixel, which the history can resolve in time, and the spacing, which one frame can.
        let pixel_cone = now.pixel_width().map(|width| width * grid.spacing.sqrt() as f32);
        shading.pixel_cone = (has.any_image() || (has.checker && is_filtered)).then_some(pixel_cone);
        if is_filtered {
            shading.sampler = Sampler::dithered(self.passes);
            shading.brightest_bounce = Some((BRIGHTEST_BOUNCE / tone_mapper.gain).min(1e12));
            shading.sphere_occluders = sphere_occluders.as_ref();
            shading.roulette = Some((ROULETTE_THROUGHPUT * pixels_per_sample).min(MOST_ROULETTE_THROUGHPUT));
        }

        if self.frames == 0 || next.seconds != before.seconds {
            self.visibility_cache.clear();
        } else {
            shading.visibility_cache = cache_view(&self.visibility_cache, &shading, &now, grid.spacing);
        }

        let zoom = (now.pixel_width_at_target() / then.pixel_width_at_target()).ln();
        let travel = (now.position - then.position).norm() / now.pixel_width_at_target();
        let turn = (now.world_from_camera - then.world_from_camera).norm() / now.lens.pixel;
        let swing = if world.lights.iter().any(|light| light.follows_camera) { turn as f32 } else { 0.0 };
        let change = if next.seconds == before.seconds { LEAST_CHANGE } else { ANIMATED_CHANGE };
        let ([history, new_history], [depths, new_depths]) = (&mut self.histories, &mut self.depths);
        let resampling_drift = if shading.shading == Shading::Direct && now.lens_radius == 0.0 {
            NOISELESS_RESAMPLING_DRIFT / pixels_per_sample.powi(2)
        } else {
            RESAMPLING_DRIFT
        };
        let previous = (self.frames > 0).then_some(PreviousFrame {
            history,
            grid: self.grid,
            depths: bytemuck::cast_slice(depths),
            drift: LEAST_DRIFT + zoom * zoom,
            resampling_drift,
            change: change + (travel + swing) * CHANGE_PER_TRAVEL,
        });
        let context = LiveContext {
            grid,
            extra_passes,
            deadline,
            ray_generator: now,
            shading,
            tone_mapper,
            brightest: (BRIGHTEST / tone_mapper.gain).min(1e12),
            filters_indirect: is_filtered && shading.shading != Shading::Direct,
            has_defocus: is_filtered && now.lens_radius > 0.0,
            reprojection: Reprojection::new(
                &now,
                &then,
                world.displacements_since(before.seconds),
                has.view_dependence(),
            ),
            previous,
        };
        workers.fit_pool();
        let tiles = grid.tiles[0] * grid.tiles[1];
        new_depths.resize(tiles * grid.block_vectors(), Lanes::default());
        self.observations.resize_with(tiles, Vec::new);
        let kept_tiles = if is_filtered && shading.shading == Shading::Path { tiles } else { 0 };
        // The number of tiles varies from frame to frame, and new memory is slow, so spare ones stay.
        self.traced.resize_with(if kept_tiles > 0 { tiles.max(self.traced.len()) } else { 0 }, zeroed);
        let traced = &mut self.traced[..kept_tiles];
        let kept_history = (!self.is_new).then_some(&mut *new_history);
        let fixed_share = context.draw(workers, pixels, kept_history, new_depths, &mut self.observations, traced);
        self.visibility_cache.add(workers.simd, &self.observations);

        swap(history, new_history);
        swap(depths, new_depths);
        (self.grid, self.last) = (grid, next);
        if !std::mem::take(&mut self.is_new) {
            self.frames = self.frames.wrapping_add(1);
            self.passes = self.passes.wrapping_add(1 + extra_passes.ceil() as u32);
        }
        FrameCost { rate: (1.0 + extra_passes) / (grid.spacing * grid.spacing), fixed_share }
    }
}

/// Nothing, if there is no noise that the cache could take out.
fn cache_view<'a>(
    cache: &'a VisibilityCache,
    shading: &ShadingContext<'_>,
    camera: &RayGenerator,
    spacing: f64,
) -> Option<CacheView<'a>> {
    let light = shading.lights.iter().position(|light| light.shadows && light.size > 0.0 && light.is_fixed);
    let light = light.filter(|_| shading.sphere_occluders.is_none());
    let is_useful = shading.shading == Shading::Ao || (shading.shading == Shading::Direct && light.is_some());
    let cell_width = camera.pixel_width().map(|width| width * spacing.sqrt() as f32 * CELL_PIXELS);
    is_useful.then_some(CacheView { cache, light, eye: camera.position.into(), cell_width, pass: 0 })
}
