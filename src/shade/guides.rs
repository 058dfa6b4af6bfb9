//! What a denoiser needs: the parts of a ray's colour, and the guides, which cost only a primary ray.

use bytemuck::Zeroable;

use super::bsdf::Lobes;
use super::material::MaterialLanes;
use super::whitted::Ambient;
use super::{Integrator, RayBatch, ShadingContext};
use crate::scene::Shading;
use crate::simd::*;
use crate::trace::Hits;

/// What is known of each ray's first surface without tracing another ray. All but `emitted` are 0 where there is none.
#[derive(Clone, Copy, Zeroable)]
pub(crate) struct Guides {
    /// The light that no surface has scattered: the sky's, the surface's own and the haze's.
    pub emitted: Soa3,
    /// The share of light that the surface scatters, in any manner.
    pub albedo: Soa3,
    /// The part of that which is not mirror or glass.
    pub diffuse_albedo: Soa3,
    /// What the lights would add to the colour if nothing were in their way.
    pub unshadowed: Soa3,
    pub normal: Soa3,
    pub distance: Soa,
    /// The share of the surface's light that gets through the haze.
    pub transmittance: Soa,
}

impl Integrator {
    /// Of the last batch.
    pub fn hits(&self) -> &Hits {
        &self.hits
    }

    /// Fills `guides` for the active packets of a batch that has just been intersected.
    #[simd]
    pub fn find_guides<S: Simd>(&self, simd: S, context: &ShadingContext<'_>, batch: &RayBatch, guides: &mut Guides) {
        let (surfaces, zero) = (&*self.surfaces, splat(simd, 0.0));
        for packet in batch.rays.active.packets(simd) {
            let direction = batch.rays.direction.get(simd, packet);
            guides.emitted.set(packet, context.atmosphere.sky(direction, surfaces.hit[packet]));
            let [mut albedo, mut diffuse, mut unshadowed, mut normal] = [Vec3::zero(simd); 4];
            let (hit, mut distance, mut transmittance) = (surfaces.hit.mask(simd, packet), zero, splat(simd, 1.0));
            if surfaces.hit[packet] != 0 {
                let material = context.materials.at(simd, surfaces, packet);
                (normal, distance) = (surfaces.normal.get(simd, packet), self.hits.distance.get(simd, packet));
                diffuse = material.color() * material.diffuse();
                let mut own = material.emission();
                albedo = diffuse + material.specular_albedo();
                let point = surfaces.point.get(simd, packet);
                unshadowed = unshadowed_color(context, &material, diffuse, [point, normal, direction]);
                if let Some((share, inscattered)) = context.atmosphere.haze(direction, distance) {
                    (own, transmittance) = (inscattered.add_scaled(own, share), share);
                }
                guides.emitted.set_lanes(packet, hit, own);
            }
            guides.albedo.set(packet, albedo.only(hit));
            guides.diffuse_albedo.set(packet, diffuse.only(hit));
            guides.unshadowed.set(packet, (unshadowed * transmittance).only(hit));
            guides.normal.set(packet, normal.only(hit));
            guides.distance.set(packet, distance.or_else(hit, 0.0));
            guides.transmittance.set(packet, transmittance.or_else(hit, 0.0));
        }
    }

    /// [`Integrator::shade`], which also leaves the colour so far: in `direct` that of the lights alone, and in `diffuse`
    /// that with ambient and diffusely bounced light. In `path`, the first surface sends a ray for that and one for the rest.
    pub fn shade_in_parts<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &mut RayBatch,
        [direct, diffuse]: &mut [Soa3; 2],
    ) {
        if context.shading == Shading::Path {
            let scattered = self.path_vertex(simd, context, batch, 0, Lobes::Diffuse);
            let others = self.bounce(simd, context, batch, 0, Lobes::Others);
            *direct = batch.color;
            self.add_indirect_light(simd, context, scattered, &mut batch.color, 1, None);
            *diffuse = batch.color;
            return self.add_indirect_light(simd, context, others, &mut batch.color, 1, None);
        }
        self.whitted_vertex(simd, context, batch, Ambient::Deferred, 0);
        *direct = batch.color;
        let (ambient, unoccluded) = match context.shading {
            Shading::Ao => (Ambient::Occluded, self.unoccluded(simd, context, batch, 0)),
            _ => (Ambient::Constant, self.surfaces.hit),
        };
        add_ambient_light(simd, context, &self.surfaces.normal, &unoccluded, batch);
        *diffuse = batch.color;
        self.add_specular_light(simd, context, batch, ambient, 0, None);
    }
}

#[simd]
fn add_ambient_light<S: Simd>(
    simd: S,
    context: &ShadingContext<'_>,
    normals: &Soa3,
    unoccluded: &ActiveMask,
    batch: &mut RayBatch,
) {
    for packet in unoccluded.packets(simd) {
        let ambient = context.atmosphere.ambient(normals.get(simd, packet));
        batch.color.add(packet, (batch.albedo.get(simd, packet) * ambient).only(unoccluded.mask(simd, packet)));
    }
}

/// The light that a surface sends back from the centres of the lights. The highlight is Blinn-Phong's, so `path`
/// goes without.
#[inline(always)]
fn unshadowed_color<S: Simd>(
    context: &ShadingContext<'_>,
    material: &MaterialLanes<'_, S>,
    diffuse: Vec3<S>,
    [point, normal, direction]: [Vec3<S>; 3],
) -> Vec3<S> {
    let simd = point.x.simd;
    let mut sum = Vec3::zero(simd);
    for light in context.lights {
        let (toward, distance) = light.direction_from(simd, point);
        let cos = toward.dot(normal);
        let mut scattered = diffuse * cos;
        if material.has.highlight && context.shading != Shading::Path {
            let shape = (toward - direction).normalized().dot(normal).pow(material.shininess());
            scattered = scattered + Vec3::repeat(shape * material.specular());
        }
        if light.falloff {
            scattered = scattered * (1.0 / (distance * distance));
        }
        sum = scattered.only(cos.simd_gt(0.0)).mul_add(Vec3::splat(simd, light.color.0), sum);
    }
    sum
}
