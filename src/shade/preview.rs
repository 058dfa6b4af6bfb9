//! `ao` and `path` for a moving camera, with the noise kept apart so that it can be filtered.
//!
//! A preview is `direct` shading in which the ambient light is deferred. One random ray from the first surface then
//! stands for it, and only that needs smoothing: shadows, colours, highlights and mirrors stay sharp.

use std::sync::LazyLock;

use bytemuck::Zeroable;

use super::bsdf::Lobes;
use super::whitted::Ambient;
use super::{Integrator, Materials, RayBatch, ShadingContext};
use crate::scene::Shading;
use crate::simd::*;
use crate::trace::TileFrustum;

/// The noisy part of a batch, and what tells one surface from the next. The picture is
/// [`RayBatch::color`] + [`RayBatch::albedo`] · `ambient`.
#[derive(Zeroable)]
pub(crate) struct NoisyAmbient {
    /// The rays that hit something. The rest holds only for them.
    pub hit: ActiveMask,
    pub ambient: Soa3,
    pub normal: Soa3,
    pub distance: Soa,
}

/// `path` allows far more, but here every way through glass is followed.
const MOST_BOUNCES: u32 = 6;

static ALL_WHITE: LazyLock<Materials> = LazyLock::new(Materials::all_white);

impl Integrator {
    pub fn preview<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &mut RayBatch,
        frustum: Option<&TileFrustum>,
        noisy: &mut NoisyAmbient,
    ) {
        self.intersect(simd, context, batch, frustum);
        let sharp = ShadingContext { shading: Shading::Direct, bounces: context.bounces.min(MOST_BOUNCES), ..*context };
        noisy.hit = self.surfaces.hit;
        if noisy.hit.is_empty() {
            return self.whitted(simd, &sharp, batch, Ambient::Deferred, 0);
        }
        (noisy.normal, noisy.distance) = (self.surfaces.normal, self.hits.distance);
        if context.shading == Shading::Path {
            // The radiance that a white surface reflects from everything but suns and point lights.
            let white = ShadingContext {
                materials: &ALL_WHITE,
                lights: &[],
                atmosphere: context.atmosphere.without_haze(),
                ..*context
            };
            let secondary = self.path_vertex(simd, &white, batch, 0, Lobes::All);
            noisy.ambient = batch.color;
            self.whitted(simd, &sharp, batch, Ambient::Deferred, 0);
            self.add_indirect_light(simd, context, secondary, &mut noisy.ambient, 1, None);
        } else {
            let unoccluded = self.unoccluded(simd, context, batch, 0);
            fill_unoccluded(simd, context, &unoccluded, noisy);
            self.whitted(simd, &sharp, batch, Ambient::Deferred, 0);
        }
    }
}

#[simd]
fn fill_unoccluded<S: Simd>(simd: S, context: &ShadingContext<'_>, unoccluded: &ActiveMask, noisy: &mut NoisyAmbient) {
    for packet in noisy.hit.packets(simd) {
        let ambient = context.atmosphere.ambient(noisy.normal.get(simd, packet));
        noisy.ambient.set(packet, ambient.only(unoccluded.mask(simd, packet)));
    }
}
