//! Ray cones: how wide a pixel is where its ray hits, so that textures can be filtered (Akenine-Möller et al.,
//! "Texture Level of Detail Strategies for Real-Time Ray Tracing", 2019).

use super::{Integrator, RayBatch, ShadingContext};
use crate::simd::*;

impl Integrator {
    /// Gives the surfaces that a batch has just hit their texture widths. The batch's cones become those that
    /// leave the surfaces.
    #[simd]
    pub(super) fn spread_cones<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        pixel_cone: [f32; 2],
        batch: &mut RayBatch,
        depth: u32,
    ) {
        let [pixel_width, pixel_spread] = pixel_cone.map(|part| part * context.sampler.spacing);
        let surfaces = &mut *self.surfaces;
        for packet in surfaces.hit.packets(simd) {
            let [width, spread] = match depth {
                0 => [splat(simd, pixel_width), splat(simd, pixel_spread)],
                _ => [batch.cone[0].get(simd, packet), batch.cone[1].get(simd, packet)],
            };
            let width = spread.mul_add(self.hits.distance.get(simd, packet), width);
            let (direction, normal) = (batch.rays.direction.get(simd, packet), surfaces.normal.get(simd, packet));
            // The cone cuts the surface in an ellipse: a disc that is drawn out along the view.
            let cos = direction.dot(normal).min(-1e-4);
            surfaces.texture_width.set(packet, width);
            surfaces.texture_stretch.set(packet, (direction * (1.0 / cos) - normal) * width);
            // A convex mirror widens a cone by about twice its curvature. Glass and hollows focus it first, so there it is
            // left as it is.
            let mut is_convex_mirror = !surfaces.inside.mask(simd, packet);
            if context.materials.has.glass {
                let material = context.materials.at(simd, surfaces, packet);
                is_convex_mirror &= material.plain_reflect().simd_ge(material.transmit());
            }
            let widening = (surfaces.curvature(simd, packet) * 1.5).or_else(is_convex_mirror, 0.0);
            batch.cone[0].set(packet, width);
            batch.cone[1].set(packet, widening.mul_add(width, spread));
        }
        // A still's checker is exact at each sample. Only the few samples of a frame in flight need its mean.
        surfaces.has_texture_width = context.sampler.is_dithered;
    }
}
