//! The integrator of `path`: path tracing with next-event estimation and Russian roulette.

use super::batch::{SecondaryPacket, SecondaryRays};
use super::bsdf::{Bsdf, Lobes};
use super::{Dimension, Integrator, RayBatch, ShadingContext};
use crate::simd::*;

/// Russian roulette spares paths with more throughput than this.
const ROULETTE_THROUGHPUT: f32 = 0.25;
/// Where the first bounce takes a ray for each kind of lobe, those with at least this share always get theirs.
const SPLIT_SHARE: f32 = 0.2;
/// The same for a faint reflection.
const REFLECTION_SHARE: f32 = 0.02;

impl Integrator {
    /// Shades a batch that has just been intersected. `depth` is the number of bounces so far.
    pub(super) fn path<S: Simd>(&mut self, simd: S, context: &ShadingContext<'_>, batch: &mut RayBatch, depth: u32) {
        let (secondary, reflection) = match depth {
            0 => self.first_vertex(simd, context, batch),
            _ => (self.path_vertex(simd, context, batch, depth, Lobes::All), None),
        };
        for secondary in std::iter::once(secondary).chain(reflection) {
            self.add_indirect_light(simd, context, secondary, &mut batch.color, depth + 1, None);
        }
    }

    /// [`Integrator::path_vertex`] for primary rays. In flight, faint reflections get a second batch of rays: left to
    /// chance, they would show as rare bright samples.
    pub(super) fn first_vertex<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &mut RayBatch,
    ) -> (Box<SecondaryRays>, Option<Box<SecondaryRays>>) {
        let has = context.materials.has;
        let is_split = context.sampler.is_dithered && (has.mirror || has.glass);
        let lobes = if is_split { Lobes::AllButFaintReflection } else { Lobes::All };
        let secondary = self.path_vertex(simd, context, batch, 0, lobes);
        (secondary, is_split.then(|| self.bounce(simd, context, batch, 0, Lobes::FaintReflection)))
    }

    /// Writes a batch's emitted and direct light, and returns the rays that continue its paths by these `lobes`.
    pub(super) fn path_vertex<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &mut RayBatch,
        depth: u32,
        lobes: Lobes,
    ) -> Box<SecondaryRays> {
        self.sample_lights(simd, context, batch, depth);
        self.sample_emitters_and_sky(simd, context, batch, depth);
        self.shade_vertex(simd, context, batch, depth);
        self.bounce(simd, context, batch, depth, lobes)
    }

    /// The rays that leave a batch's surfaces by these `lobes`.
    pub(super) fn bounce<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &RayBatch,
        depth: u32,
        lobes: Lobes,
    ) -> Box<SecondaryRays> {
        let mut secondary = self.take_secondary();
        if depth < context.bounces && !self.surfaces.hit.is_empty() {
            self.sample_bsdf(simd, context, batch, depth, lobes, &mut secondary);
        }
        secondary
    }

    /// Traces secondary rays, and adds what they see to their parents' `colors`. `distances` gets how far they went.
    pub(super) fn add_indirect_light<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        mut secondary: Box<SecondaryRays>,
        colors: &mut Soa3,
        depth: u32,
        distances: Option<&mut Soa>,
    ) {
        if secondary.finish() {
            self.intersect_at(simd, context, &mut secondary.batch, None, depth);
            if let Some(distances) = distances {
                secondary.copy_to_parents(simd, &self.hits.distance, distances);
            }
            self.path(simd, context, &mut secondary.batch, depth);
            if let Some(brightest) = context.brightest_bounce.filter(|_| depth > 1) {
                cut_off_bounced_light(simd, &mut secondary.batch, brightest);
            }
            secondary.add_to_parents(simd, &secondary.batch.color, colors);
        }
        self.spare_secondaries.push(secondary);
    }

    /// Gives each ray the emitted and direct light of its surface, or the sky's.
    #[simd]
    fn shade_vertex<S: Simd>(&self, simd: S, context: &ShadingContext<'_>, batch: &mut RayBatch, depth: u32) {
        let (surfaces, light) = (&*self.surfaces, &*self.direct_light);
        for packet in batch.rays.active.packets(simd) {
            let direction = batch.rays.direction.get(simd, packet);
            batch.color.set(packet, self.weighted_sky(simd, context, batch, packet, depth));
            if surfaces.hit[packet] != 0 {
                let bsdf = Bsdf::at(context.materials, surfaces, packet, direction);
                let emitted = self.weighted_emission(context, batch, packet, depth, bsdf.material.emission());
                let mut own = bsdf.scatter(light.diffuse(simd, packet), light.glossy(simd, packet), emitted);
                if let Some((transmittance, inscattered)) = self.haze_in_view(simd, context, batch, packet, depth) {
                    own = inscattered.add_scaled(own, transmittance);
                }
                batch.color.set_lanes(packet, surfaces.hit.mask(simd, packet), own);
            }
        }
    }

    /// Haze is a depth cue for the eye, so it leaves the light that falls on diffuse and glossy surfaces alone.
    #[inline(always)]
    fn haze_in_view<S: Simd>(
        &self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &RayBatch,
        packet: usize,
        depth: u32,
    ) -> Option<(Float<S>, Vec3<S>)> {
        let (transmittance, inscattered) =
            context.atmosphere.haze(batch.rays.direction.get(simd, packet), self.hits.distance.get(simd, packet))?;
        let is_in_view = batch.in_view(simd, packet, depth);
        Some((transmittance.or_else(is_in_view, 1.0), inscattered.only(is_in_view)))
    }

    /// Samples the BSDF at each surface, and compacts the rays that survive Russian roulette.
    #[simd]
    fn sample_bsdf<S: Simd>(
        &self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &RayBatch,
        depth: u32,
        lobes: Lobes,
        secondary: &mut SecondaryRays,
    ) {
        let (surfaces, has) = (&*self.surfaces, context.materials.has);
        // Only multiple importance sampling reads it.
        let wants_pdf = context.emitters.is_some() || context.atmosphere.map.is_some();
        let [lobe_sample, direction_sample, microfacet_sample] =
            [Dimension::LobeAndRoulette, Dimension::Direction, Dimension::Microfacet]
                .map(|dimension| context.sampler.sample_2d(dimension, depth));
        // No filter smooths a faint reflection, so roulette spares more of its rays, here and at their next bounce.
        let (sure_share, least_share) =
            if lobes == Lobes::FaintReflection { (REFLECTION_SHARE, ROULETTE_THROUGHPUT) } else { (SPLIT_SHARE, 0.0) };
        for packet in surfaces.hit.packets(simd) {
            let bsdf = Bsdf::at(context.materials, surfaces, packet, batch.rays.direction.get(simd, packet));
            let seeds = batch.seed.get(simd, packet);
            let [lobe, roulette] = lobe_sample.per_pixel(seeds);
            let [u, v] = direction_sample.per_pixel(seeds);
            let restricted = bsdf.restrict(lobes, lobe, u);
            let share = restricted.share;
            if bits(share.simd_gt(0.0)) & surfaces.hit[packet] == 0 {
                continue;
            }
            let microfacet = if has.roughness { Some(microfacet_sample.per_pixel(seeds)) } else { None };
            let sample = bsdf.sample(restricted.lobe, [restricted.direction, v], microfacet, wants_pdf);

            let (mut origin, mut scale) = (surfaces.point.get(simd, packet), sample.eta_squared * share);
            if has.glass {
                origin = surfaces.far_side(simd, packet).or(sample.is_refracted, origin);
            }
            if let Some((transmittance, _)) = self.haze_in_view(simd, context, batch, packet, depth) {
                scale *= transmittance;
            }

            // The first bounce shows most, so roulette ends it only where its throughput is 0 or its lobes are faint.
            let throughput =
                batch.throughput(simd, packet, depth) * sample.weight.max_component() * share.max(least_share);
            let survival = (throughput * if depth == 0 { 1e9 } else { 1.0 / ROULETTE_THROUGHPUT }).min(1.0);
            let survival = survival.min(share * (1.0 / sure_share));
            let compensation = 1.0 / survival;
            let was_in_view = batch.in_view(simd, packet, depth);
            let in_view = splat(simd, 1.0).or_else(sample.is_specular, -1.0).or_else(was_in_view, 0.0);
            let is_unreflected = batch.is_unreflected(simd, packet, depth) & sample.is_specular & sample.is_refracted;
            let rays = SecondaryPacket {
                active: surfaces.hit.mask(simd, packet) & roulette.simd_lt(survival),
                origin,
                direction: sample.direction,
                weight: sample.weight * (compensation * scale),
                seed: Some(seeds),
                throughput: Some(throughput * compensation),
                pdf: wants_pdf.then_some(sample.pdf),
                cone: None,
                in_view: Some(in_view + splat(simd, 1.0).or_else(is_unreflected, 0.0)),
            };
            secondary.push(packet, rays);
        }
    }
}

/// Limits the rays that have just been scattered by a surface in view.
#[simd]
fn cut_off_bounced_light<S: Simd>(simd: S, batch: &mut RayBatch, brightest: f32) {
    for packet in batch.rays.active.packets(simd) {
        let color = batch.color.get(simd, packet);
        let scale = brightest / color.max_component().max(brightest);
        batch.color.set(packet, color * scale.or_else(batch.in_view.get(simd, packet).simd_lt(0.0), 1.0));
    }
}
