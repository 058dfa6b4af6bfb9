//! What all the tiles of a picture share.

use super::Shot;
use super::primary::RayGenerator;
use super::tone_map::ToneMapper;
use crate::camera::DirectionTable;
use crate::scene::Shading;
use crate::shade::{Atmosphere, LocalLight, Sampler, ShadingContext};

/// A shot, made ready for the workers.
pub(super) struct FrameContext<'a> {
    pub table: &'a DirectionTable,
    pub ray_generator: RayGenerator,
    pub shading: ShadingContext<'a>,
    pub tone_mapper: ToneMapper,
}

impl<'a> FrameContext<'a> {
    pub fn new(shot: &Shot<'a>, table: &'a DirectionTable, lights: &'a [LocalLight<'a>]) -> Self {
        let (world, settings) = (shot.world, shot.settings);
        let ray_generator = RayGenerator::new(&shot.camera, table.lens, &world.local.space);
        let pixel_cone = world.local.materials.has.any_image().then(|| ray_generator.pixel_width());
        Self {
            table,
            ray_generator,
            shading: ShadingContext { pixel_cone, ..shading_context(shot, lights) },
            tone_mapper: ToneMapper::new(&world.environment, settings.transparent),
        }
    }
}

pub(super) fn shading_context<'a>(shot: &Shot<'a>, lights: &'a [LocalLight<'a>]) -> ShadingContext<'a> {
    let (world, settings) = (shot.world, shot.settings);
    ShadingContext {
        geometry: &world.geometry,
        materials: &world.local.materials,
        lights,
        emitters: if settings.shading == Shading::Path { world.emitters() } else { None },
        atmosphere: Atmosphere::new(&world.environment, world.local.sky.as_ref(), world.local.space.scale),
        shading: settings.shading,
        bounces: settings.bounce_limit(),
        roulette: None,
        brightest_bounce: None,
        pixel_cone: None,
        visibility_cache: None,
        sphere_occluders: None,
        sampler: Sampler::CENTERED,
    }
}
