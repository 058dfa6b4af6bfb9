//! Direct lighting and ambient occlusion: the shadow rays of a batch of surfaces.

use std::f32::consts::PI;

use bytemuck::Zeroable;

use super::bsdf::Bsdf;
use super::penumbra::light_past_spheres;
use super::plain::for_plain_and_other;
use super::sampler::Sample2d;
use super::sampling::{fold_above, sample_cosine_hemisphere};
use super::visibility_cache::Counter;
use super::{Dimension, Integrator, LocalLight, RayBatch, ShadingContext};
use crate::scene::{Color, Shading};
use crate::simd::*;
use crate::trace::{Candidates, Hits, RayBounds, Segments, Surfaces};

/// Light summed over the lights, before the material's colour and weights are applied.
#[derive(Zeroable)]
pub(super) struct DirectLight {
    /// Σ E n·l, where E is a light's colour: in `path`, its irradiance over π.
    diffuse: Soa3,
    /// Σ E times the highlight's shape.
    glossy: Soa3,
    /// For the light in hand: the cosine and the exponent of Blinn-Phong, and the share of the light that arrives.
    highlight: Soa3,
    /// For the light in hand, with [`ShadowMethod::Penumbra`]: the share of it that no sphere hides.
    unhidden: Soa,
    /// One bit for each packet that has been written, which saves clearing them.
    has_diffuse: u64,
    has_glossy: u64,
}

/// A highlight is left out where it has fallen to e to the minus this, or 10⁻¹², of its peak.
const FAINTEST_HIGHLIGHT: f32 = 28.0;

#[inline(always)]
fn half_angle_cosine<S: Simd>(toward: Vec3<S>, direction: Vec3<S>, normal: Vec3<S>) -> Float<S> {
    let half = toward - direction;
    half.dot(normal) * half.dot_add(half, splat(normal.x.simd, 1e-36)).inverse_sqrt()
}

impl DirectLight {
    /// Adds `highlight` in these packets. A power is a long chain of dependent steps, so each half has a short loop, in
    /// which the processor overlaps several.
    #[inline(never)]
    #[simd]
    fn add_highlights<S: Simd>(&mut self, simd: S, packets: u64, color: Color) {
        for packet in set_bits(packets) {
            let Vec3 { x: cos, y: shininess, .. } = self.highlight.get(simd, packet);
            self.highlight.0[0].set(packet, cos.log2_of_pow(shininess));
        }
        for packet in set_bits(packets) {
            let Vec3 { x: log2_shape, z: share, .. } = self.highlight.get(simd, packet);
            self.add_glossy(
                packet,
                Vec3::splat(simd, color.0) * (log2_shape.exp2() * share).or_else(share.simd_gt(0.0), 0.0),
            );
        }
    }

    #[inline(always)]
    pub fn add_diffuse<S: Simd>(&mut self, packet: usize, light: Vec3<S>) {
        self.diffuse.set(packet, self.diffuse(light.x.simd, packet) + light);
        self.has_diffuse |= 1 << packet;
    }

    #[inline(always)]
    pub fn add_glossy<S: Simd>(&mut self, packet: usize, light: Vec3<S>) {
        self.glossy.set(packet, self.glossy(light.x.simd, packet) + light);
        self.has_glossy |= 1 << packet;
    }

    #[inline(always)]
    pub fn diffuse<S: Simd>(&self, simd: S, packet: usize) -> Vec3<S> {
        if self.has_diffuse >> packet & 1 == 1 { self.diffuse.get(simd, packet) } else { Vec3::zero(simd) }
    }

    #[inline(always)]
    pub fn glossy<S: Simd>(&self, simd: S, packet: usize) -> Vec3<S> {
        if self.has_glossy >> packet & 1 == 1 { self.glossy.get(simd, packet) } else { Vec3::zero(simd) }
    }
}

/// Any-hit rays from a batch of surfaces.
#[derive(Zeroable)]
pub(super) struct ShadowRays {
    pub direction: Soa3,
    pub length: Soa,
    /// In `path`, the pdf with which the direction of an emitter or the sky was sampled.
    pub pdf: Soa,
}

/// What tells how much of a light reaches a surface.
#[derive(Clone, Copy, PartialEq)]
enum ShadowMethod {
    Ray,
    Cache,
    Penumbra,
}

impl ShadowRays {
    pub fn leaving<'a>(&'a self, hits: &'a Hits, surfaces: &'a Surfaces) -> Segments<'a> {
        Segments {
            origin: &surfaces.point,
            direction: &self.direction,
            length: &self.length,
            start: &hits.primitive,
            bounds: None,
        }
    }
}

impl Integrator {
    /// Starts `direct_light` afresh with what every light gives.
    pub(super) fn sample_lights<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &RayBatch,
        depth: u32,
    ) {
        (self.direct_light.has_diffuse, self.direct_light.has_glossy) = (0, 0);
        self.find_plain_packets(simd, context);
        if self.surfaces.hit.is_empty() {
            return;
        }
        let points = self.surfaces.point_bounds(simd);
        for (index, light) in context.lights.iter().enumerate() {
            let is_soft = light.size > 0.0 && (context.shading == Shading::Path || !context.sampler.is_centered);
            let sample_2d = is_soft.then(|| context.sampler.sample_2d(Dimension::Light(index), depth));
            let is_cached = context.visibility_cache.is_some_and(|view| view.light == Some(index));
            let mut lit = self.aim_at_light(simd, light, batch, sample_2d, is_cached);
            let mut tinted = ActiveMask::NONE;
            let mut method = if is_cached { ShadowMethod::Cache } else { ShadowMethod::Ray };
            if is_cached {
                lit = lit.without(&lit.without(&self.cells.sampled));
            }
            if light.shadows && (is_cached || !lit.is_empty()) {
                let bounds = RayBounds::toward(light.position, if is_soft { light.size } else { 0.0 }, points);
                let segments =
                    Segments { bounds: Some(&bounds), ..self.shadow_rays.leaving(&self.hits, &self.surfaces) };
                if let Some(spheres) = context.sphere_occluders.filter(|_| is_soft) {
                    self.tracer.ray_count += lit.count() as u64;
                    let rays = (segments, &bounds);
                    context.geometry.remove_occluded_by_quadrics(simd, Candidates::Opaque, rays, &mut lit);
                    light_past_spheres(simd, spheres, light, rays, &mut lit, &mut self.direct_light.unhidden);
                    method = ShadowMethod::Penumbra;
                } else {
                    let grids = light.grids.filter(|_| !is_soft);
                    self.tracer.remove_occluded(simd, context.geometry, Candidates::Opaque, segments, grids, &mut lit);
                }
                if is_cached {
                    lit = self.cells.update(simd, Counter::Light, &self.surfaces.hit, &lit);
                }
                if context.materials.has.glass {
                    tinted = self.glass_shadows.trace(simd, &mut self.tracer, context, segments, &lit);
                    self.plain.remove(tinted.occupied(simd));
                }
            }
            for_plain_and_other!(self.add_light(simd, context, light, batch, [&lit, &tinted], method));
        }
    }

    /// Points the shadow rays at a light, and gives the surfaces that face it.
    #[simd]
    fn aim_at_light<S: Simd>(
        &mut self,
        simd: S,
        light: &LocalLight<'_>,
        batch: &RayBatch,
        sample_2d: Option<Sample2d>,
        is_cached: bool,
    ) -> ActiveMask {
        let (light, surfaces, shadow_rays) = (*light, &*self.surfaces, &mut *self.shadow_rays);
        let mut facing = surfaces.hit;
        for packet in surfaces.hit.packets(simd) {
            let (mut toward, distance) = light.direction_from(simd, surfaces.point.get(simd, packet));
            if let Some(sample_2d) = sample_2d {
                let random = if is_cached {
                    self.cells.next_random(simd, packet, Counter::Light)
                } else {
                    sample_2d.per_pixel(batch.seed.get(simd, packet))
                };
                toward = light.sample_direction(toward, distance, random);
            }
            facing[packet] &= bits(toward.dot(surfaces.normal.get(simd, packet)).simd_gt(0.0));
            shadow_rays.direction.set(packet, toward);
            shadow_rays.length.set(packet, distance);
        }
        facing
    }

    /// Adds a light's irradiance to the surfaces that it reaches, `tinted` ones through glass.
    #[simd]
    fn add_light<S: Simd, const IS_PLAIN: bool>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        light: &LocalLight<'_>,
        batch: &RayBatch,
        [lit, tinted]: [&ActiveMask; 2],
        method: ShadowMethod,
    ) {
        let (surfaces, shadow_rays, direct_light) = (&*self.surfaces, &*self.shadow_rays, &mut *self.direct_light);
        let (light, materials, is_path) = (*light, context.materials, context.shading == Shading::Path);
        let mut glossy = 0;
        let is_dithered = context.sampler.is_dithered && light.size > 0.0;
        for packet in self.plain.among::<IS_PLAIN>(lit.occupied(simd)) {
            let lit = lit.mask(simd, packet);
            let (toward, normal) = (shadow_rays.direction.get(simd, packet), surfaces.normal.get(simd, packet));
            let mut cos = toward.dot(normal);
            let mut share = splat(simd, 1.0);
            if method == ShadowMethod::Cache {
                cos = light.mean_cosine_above(surfaces.point.get(simd, packet), normal);
                share = self.cells.visibility(simd, packet, Counter::Light);
            } else if is_dithered {
                // With so few samples, the scatter of n·l alone would show as grain on every lit surface.
                cos = light.mean_cosine_or(surfaces.point.get(simd, packet), normal, cos);
                if method == ShadowMethod::Penumbra {
                    share = direct_light.unhidden.get(simd, packet);
                }
            }
            if light.falloff {
                let distance = shadow_rays.length.get(simd, packet);
                share /= distance * distance;
            }
            let mut color = Vec3::splat(simd, light.color.0);
            if !IS_PLAIN && tinted[packet] != 0 {
                color = (color * self.glass_shadows.tint.get(simd, packet)).or(tinted.mask(simd, packet), color);
            }
            direct_light.add_diffuse(packet, color * (share * cos).or_else(lit, 0.0));

            let material = self.plain.materials_at::<S, IS_PLAIN>(simd, materials, surfaces, packet);
            if material.has.highlight && (IS_PLAIN || (lit & material.specular().simd_gt(0.0)).any_true()) {
                let direction = batch.rays.direction.get(simd, packet);
                if is_path {
                    let shape = Bsdf::of(material, surfaces, packet, direction).eval(toward).glossy * PI;
                    direct_light.add_glossy(packet, color * (share * shape).or_else(lit, 0.0));
                } else if !IS_PLAIN && tinted[packet] != 0 {
                    // Glass has given each lane its own colour, for which `highlight` has no room.
                    let shape = half_angle_cosine(toward, direction, normal).pow(material.shininess());
                    direct_light.add_glossy(packet, color * (share * shape).or_else(lit, 0.0));
                } else {
                    let (cos, shininess) = (half_angle_cosine(toward, direction, normal), material.shininess());
                    let shows = lit & ((1.0 - cos.max(0.0)) * shininess).simd_lt(FAINTEST_HIGHLIGHT);
                    glossy |= u64::from(shows.any_true()) << packet;
                    direct_light.highlight.set(packet, Vec3::new(cos, shininess, share.or_else(lit, 0.0)));
                }
            }
        }
        direct_light.add_highlights(simd, glossy, light.color);
    }

    /// The surfaces whose one cosine-weighted ray hits nothing within the occlusion distance. With a visibility cache,
    /// the rays of earlier frames count too.
    #[simd]
    pub(super) fn unoccluded<S: Simd>(
        &mut self,
        simd: S,
        context: &ShadingContext<'_>,
        batch: &RayBatch,
        depth: u32,
    ) -> ActiveMask {
        let sample_2d = context.sampler.sample_2d(Dimension::Direction, depth);
        let sampled = if context.visibility_cache.is_some() { self.cells.sampled } else { self.surfaces.hit };
        let (mut unoccluded, mut exempt) = (sampled, ActiveMask::NONE);
        let strength = context.atmosphere.ao_strength;
        for packet in sampled.packets(simd) {
            let mut random = match context.visibility_cache {
                Some(_) => self.cells.next_random(simd, packet, Counter::Ambient),
                None => sample_2d.per_pixel(batch.seed.get(simd, packet)),
            };
            if strength < 1.0 {
                // The share of the light that nothing shuts out needs no ray. The rest of the number stays stratified.
                exempt[packet] = unoccluded[packet] & bits(random[0].simd_ge(strength));
                unoccluded[packet] &= !exempt[packet];
                random[0] = (random[0] / strength).min(1.0 - f32::EPSILON);
            }
            let mut direction = sample_cosine_hemisphere(self.surfaces.normal.get(simd, packet), random);
            if let Some(geometric_normal) = self.surfaces.geometric_normal(simd, packet) {
                direction = fold_above(direction, geometric_normal);
            }
            self.shadow_rays.direction.set(packet, direction);
            self.shadow_rays.length.set(packet, splat(simd, context.atmosphere.ao_distance));
        }
        self.tracer.remove_occluded(
            simd,
            context.geometry,
            if context.atmosphere.has_glass_shadows { Candidates::All } else { Candidates::Opaque },
            self.shadow_rays.leaving(&self.hits, &self.surfaces),
            None,
            &mut unoccluded,
        );
        for packet in exempt.packets(simd) {
            unoccluded[packet] |= exempt[packet];
        }
        if context.visibility_cache.is_some() {
            return self.cells.update(simd, Counter::Ambient, &self.surfaces.hit, &unoccluded);
        }
        unoccluded
    }
}
