//! The G-buffer: what a filter needs to know about the first surface of each ray, besides its colour.

use bytemuck::Zeroable;

use super::visibility_cache::Counter;
use super::whitted::Ambient;
use super::{Integrator, RayBatch, ShadingContext};
use crate::scene::Shading;
use crate::simd::*;
use crate::trace::{FARTHEST, TileFrustum};

/// Added to a divisor, so that a black channel gives no wild ratio.
const DARKEST: f32 = 0.01;
/// At this roughness, half of a mirror counts as sharp.
const BLURRING_ROUGHNESS: f32 = 0.17;

/// Holds for the rays that hit. The others are [`FARTHEST`] away.
#[derive(Zeroable)]
pub(crate) struct GBuffer {
    pub hit: ActiveMask,
    pub normal: Soa3,
    pub distance: Soa,
    pub primitive: Soa<u32>,
    /// In `ao` and `path`, the colour holds `reflectance · indirect`. Only `indirect` is noisy, and only `reflectance`
    /// has the surface's texture, so a filter can smooth the one and leave textures and direct light sharp.
    pub reflectance: Soa3,
    pub indirect: Soa3,
    /// With a visibility cache, how many samples of earlier frames `indirect` holds.
    pub cached_samples: Soa,
    /// The share of the luminance that changes with the view: highlights, reflections and refractions.
    pub view_dependence: Soa,
    /// In `path`, the share that is mirror or glass, less as roughness blurs its image.
    pub sharp_share: Soa,
    /// How far behind the surface the image of that part lies. It moves across the picture as a point there would.
    pub image_distance: Soa,
    /// The inverse of a mirror's focal length, or 0 for a flat one.
    power: Soa,
    /// The rays that see through a ball lens, and so have their `image_distance` already.
    through_lens: ActiveMask,
    /// How far the secondary rays got.
    secondary_distance: Soa,
}

impl Integrator {
    /// [`Integrator::intersect`] and [`Integrator::shade`], which also fill `gbuffer`.
    pub fn shade_with_gbuffer<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &mut RayBatch,
        frustum: Option<&TileFrustum>,
        gbuffer: &mut GBuffer,
    ) {
        gbuffer.hit = self.intersect(simd, context, batch, frustum);
        for packet in set_bits(!gbuffer.hit.occupied(simd)) {
            gbuffer.distance[packet * LANES..][..LANES].fill(FARTHEST);
        }
        if gbuffer.hit.is_empty() {
            return self.shade(simd, context, batch);
        }
        if context.shading == Shading::Path {
            let (secondary, reflection) = self.first_vertex(simd, context, batch);
            self.record_surfaces(simd, context, batch, &ActiveMask::ALL, gbuffer);
            self.add_indirect_light(
                simd,
                context,
                secondary,
                &mut batch.color,
                1,
                Some(&mut gbuffer.secondary_distance),
            );
            gbuffer.finish(simd, context, batch);
            // Added last, it stays out of `indirect`, and so sharp.
            if let Some(reflection) = reflection {
                self.add_indirect_light(simd, context, reflection, &mut batch.color, 1, None);
            }
        } else {
            let ambient = if context.shading == Shading::Ao { Ambient::Occluded } else { Ambient::Constant };
            let unoccluded = self.whitted_vertex(simd, context, batch, ambient, 0);
            self.record_surfaces(simd, context, batch, &unoccluded, gbuffer);
            self.add_specular_light(simd, context, batch, ambient, 0, Some(&mut gbuffer.secondary_distance));
            gbuffer.finish(simd, context, batch);
        }
    }

    /// Takes what it needs from the first surfaces, before secondary rays overwrite them.
    #[simd]
    fn record_surfaces<S: Simd>(
        &self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &RayBatch,
        unoccluded: &ActiveMask,
        gbuffer: &mut GBuffer,
    ) {
        let (surfaces, is_path) = (&*self.surfaces, context.shading == Shading::Path);
        let is_view_dependent = context.materials.has.view_dependence();
        for packet in surfaces.hit.packets(simd) {
            let (hit, material) = (surfaces.hit.mask(simd, packet), context.materials.at(simd, surfaces, packet));
            let (direction, normal) = (batch.rays.direction.get(simd, packet), surfaces.normal.get(simd, packet));
            let distance = self.hits.distance.get(simd, packet);
            gbuffer.normal.set(packet, normal.only(hit));
            gbuffer.distance.set(packet, distance.or_else(hit, FARTHEST));
            gbuffer.primitive.set(packet, self.hits.primitive.get(simd, packet));
            let transmittance = match context.atmosphere.haze(direction, distance) {
                Some((transmittance, _)) => transmittance,
                None => splat(simd, 1.0),
            };

            let diffuse = material.diffuse();
            let color = if context.shading == Shading::Direct { Vec3::zero(simd) } else { material.color() };
            if is_path {
                // About what the highlight's lobe takes.
                let glossy = material.tint() * (material.specular().min(1.0) * 0.1);
                let albedo = (material.specular_albedo() + glossy).add_scaled(color, diffuse);
                gbuffer.reflectance.set(packet, albedo + Vec3::splat(simd, [DARKEST; 3]));
                // Until `finish`, this holds what is not indirect. Sampled light is as noisy, and counts with it.
                let is_sampled = context.emitters.is_some() || context.atmosphere.map.is_some();
                let rest = if is_sampled { material.emission() } else { batch.color.get(simd, packet) };
                gbuffer.indirect.set(packet, rest);
                let blur = material.roughness() * material.roughness() * BLURRING_ROUGHNESS.powi(-2);
                gbuffer.sharp_share.set(packet, (1.0 - diffuse) / blur.mul_add(blur, 1.0));
            } else if context.shading == Shading::Ao {
                let ambient = context.atmosphere.ambient(normal);
                gbuffer.reflectance.set(packet, color * ambient * (diffuse * transmittance));
                let mut visibility = splat(simd, 1.0).or_else(unoccluded.mask(simd, packet), 0.0);
                if context.visibility_cache.is_some() {
                    visibility = self.cells.visibility(simd, packet, Counter::Ambient);
                    gbuffer.cached_samples.set(packet, self.cells.samples(simd, packet));
                }
                gbuffer.indirect.set(packet, Vec3::repeat(visibility));
            }

            if is_view_dependent {
                // Outside `path`, this is the luminance of the rest until `finish` knows the whole.
                let highlight =
                    self.direct_light.glossy(simd, packet).luminance() * material.specular() * transmittance;
                let partial =
                    if is_path { 1.0 - diffuse } else { batch.color.get(simd, packet).luminance() - highlight };
                gbuffer.view_dependence.set(packet, partial);
                let curvature = surfaces.curvature(simd, packet).or_else(!surfaces.inside.mask(simd, packet), 0.0);
                gbuffer.power.set(packet, (curvature + curvature) / direction.dot(normal).abs().max(0.01));
                gbuffer.secondary_distance.set(packet, splat(simd, FARTHEST));
                // A ball lens forms the image of what is far away at n r / 2 (n − 1) before its centre, and its rim a little nearer.
                let ior = material.ior();
                let focal_radii = (ior * 0.5 / (ior - 1.0).max(1e-3)).min(3.0);
                let is_lens = hit & curvature.simd_gt(0.0) & material.transmit().simd_gt(material.reflect());
                gbuffer.through_lens[packet] = bits(is_lens);
                gbuffer.image_distance.set(packet, (1.0 - focal_radii * 0.85) / curvature);
            }
        }
    }
}

impl GBuffer {
    /// Fills in what needs the whole colour, or the secondary rays.
    #[simd]
    fn finish<S: Simd>(&mut self, simd: S, context: &ShadingContext<'_>, batch: &RayBatch) {
        let is_path = context.shading == Shading::Path;
        for packet in self.hit.packets(simd) {
            let color = batch.color.get(simd, packet);
            if is_path {
                self.indirect
                    .set(packet, (color - self.indirect.get(simd, packet)) / self.reflectance.get(simd, packet));
            }
            if context.materials.has.view_dependence() {
                let partial = self.view_dependence.get(simd, packet);
                let share = if is_path { partial } else { 1.0 - partial / (color.luminance() + 1e-6) };
                self.view_dependence.set(packet, share.or_else(share.simd_gt(1e-3), 0.0).min(1.0));
                // The mirror equation.
                let object_distance = self.secondary_distance.get(simd, packet).max(1e-18);
                let mirrored = 1.0 / (1.0 / object_distance + self.power.get(simd, packet));
                let image =
                    self.through_lens.mask(simd, packet).select(self.image_distance.get(simd, packet), mirrored);
                self.image_distance.set(packet, image.or_else(image.abs().simd_le(FARTHEST), FARTHEST));
            }
        }
    }
}
