//! The integrators: the colour that each ray of a batch sees.
//!
//! A batch goes through a few short passes, as in a wavefront tracer (Laine et al., "Megakernels Considered Harmful",
//! 2013): intersect, sample the lights, shade, and compact the secondary rays into a new, dense batch. That batch is
//! shaded in the same way, and its colours are added to their parents'. docs/shading.md has the formulas.

mod batch;
mod bsdf;
mod checker;
mod context;
mod direct_light;
mod emitters;
mod gbuffer;
mod glass_shadow;
mod guides;
mod light;
mod material;
mod next_event;
mod path;
mod penumbra;
mod plain;
mod preview;
mod ray_cone;
mod sampler;
mod sampling;
mod sky_map;
pub(crate) mod tag;
mod texture;
mod visibility_cache;
mod whitted;

pub(crate) use batch::RayBatch;
pub(crate) use context::{Atmosphere, ShadingContext};
pub(crate) use emitters::Emitters;
pub(crate) use gbuffer::GBuffer;
pub(crate) use guides::Guides;
pub(crate) use light::LocalLight;
pub(crate) use material::{Materials, MaterialsBuilder};
pub(crate) use preview::NoisyAmbient;
pub(crate) use sampler::{Dimension, Sampler, pixel_seeds, z_order_seeds};
pub(crate) use sampling::{orthonormal_basis, sample_disc};
pub(crate) use sky_map::SkyMap;
pub(crate) use visibility_cache::{CacheView, Observation, VisibilityCache};

use self::batch::SecondaryRays;
use self::direct_light::{DirectLight, ShadowRays};
use self::glass_shadow::GlassShadows;
use self::plain::PlainPackets;
use self::visibility_cache::Cells;
use self::whitted::Ambient;
use crate::scene::Shading;
use crate::simd::*;
use crate::trace::{Candidates, Hits, Surfaces, TileFrustum, Tracer, Wanted};

/// One thread's working memory for shading. It stops growing after the first few batches.
pub(crate) struct Integrator {
    pub tracer: Tracer,
    /// Of the batch that was intersected last.
    hits: Box<Hits>,
    surfaces: Box<Surfaces>,
    plain: PlainPackets,
    direct_light: Box<DirectLight>,
    shadow_rays: Box<ShadowRays>,
    glass_shadows: Box<GlassShadows>,
    cells: Box<Cells>,
    /// For the visibility cache. The caller takes them.
    pub observations: Vec<Observation>,
    /// Boxed, since they are lent out and are too large to move.
    spare_secondaries: Vec<Box<SecondaryRays>>,
}

impl Integrator {
    pub fn new() -> Self {
        Self {
            tracer: Tracer::new(),
            hits: zeroed(),
            surfaces: zeroed(),
            plain: PlainPackets::new(),
            direct_light: zeroed(),
            shadow_rays: zeroed(),
            glass_shadows: zeroed(),
            cells: zeroed(),
            observations: Vec::new(),
            spare_secondaries: Vec::new(),
        }
    }

    /// Finds the surfaces that a batch of primary rays hits, and gives the rays that hit one.
    pub fn intersect<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &mut RayBatch,
        frustum: Option<&TileFrustum>,
    ) -> ActiveMask {
        self.intersect_at(simd, context, batch, frustum, 0);
        self.surfaces.hit
    }

    /// Finds the surfaces, and reads their textures. `depth` is the number of bounces so far.
    fn intersect_at<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &mut RayBatch,
        frustum: Option<&TileFrustum>,
        depth: u32,
    ) {
        let has = context.materials.has;
        self.tracer.closest_hit(simd, context.geometry, Candidates::All, &batch.rays, frustum, &mut self.hits);
        // After a bounce, the many samples of `path` filter a texture well enough, and without bias.
        let pixel_cone = context.pixel_cone.filter(|_| depth == 0 || context.shading != Shading::Path);
        // Cones, the cache's cells and the G-buffer of a frame in flight read it.
        let curvature =
            pixel_cone.is_some() || (context.sampler.is_dithered && (depth == 0 || context.visibility_cache.is_some()));
        let wanted = Wanted { texture_point: has.checker, uv: has.any_image(), curvature };
        self.surfaces.reconstruct(simd, context.geometry, &batch.rays, &self.hits, wanted);
        if let Some(pixel_cone) = pixel_cone {
            self.spread_cones(simd, context, pixel_cone, batch, depth);
        }
        if wanted.uv {
            self.read_textures(simd, context, batch, pixel_cone.is_some());
        }
    }

    /// Gives each primary ray its colour. The batch has just been intersected.
    pub fn shade<S: Simd>(&mut self, simd: S, context: &ShadingContext<'_>, batch: &mut RayBatch) {
        match context.shading {
            Shading::Direct => self.whitted(simd, context, batch, Ambient::Constant, 0),
            Shading::Ao => self.whitted(simd, context, batch, Ambient::Occluded, 0),
            Shading::Path => self.path(simd, context, batch, 0),
        }
    }

    /// Empty secondary rays, to be pushed back on `spare_secondaries` after use.
    fn take_secondary(&mut self) -> Box<SecondaryRays> {
        let mut secondary = self.spare_secondaries.pop().unwrap_or_else(zeroed);
        secondary.reset();
        secondary
    }
}
