//! The light that reaches a batch of surfaces: from lamps, and past what stands near.

use std::f32::consts::PI;

use bytemuck::Zeroable;

use super::optics::{Lobe, cosine_weighted};
use super::sampler::Dice;
use super::{Bundle, Lamp, Purpose, Shader, Stage};
use crate::scene::Shading;
use crate::trace::lanes::*;
use crate::trace::{Among, Hits, Segments, Surfaces};

/// Light summed over the lamps, before the material has its say.
#[derive(Zeroable)]
pub(super) struct Lighting {
    /// Σ E n·l.
    matte: Column3,
    /// Σ E times the highlight's shape.
    gloss: Column3,
    /// One bit for each packet that has been written, which saves clearing them.
    has_matte: u64,
    has_gloss: u64,
}

impl Lighting {
    #[inline(always)]
    pub fn add_matte<S: Simd>(&mut self, packet: usize, light: Vec3<S>) {
        self.matte.set(packet, self.matte(light.x.simd, packet) + light);
        self.has_matte |= 1 << packet;
    }

    #[inline(always)]
    pub fn add_gloss<S: Simd>(&mut self, packet: usize, light: Vec3<S>) {
        self.gloss.set(packet, self.gloss(light.x.simd, packet) + light);
        self.has_gloss |= 1 << packet;
    }

    #[inline(always)]
    pub fn matte<S: Simd>(&self, simd: S, packet: usize) -> Vec3<S> {
        if self.has_matte >> packet & 1 == 1 { self.matte.get(simd, packet) } else { Vec3::zero(simd) }
    }

    #[inline(always)]
    pub fn gloss<S: Simd>(&self, simd: S, packet: usize) -> Vec3<S> {
        if self.has_gloss >> packet & 1 == 1 { self.gloss.get(simd, packet) } else { Vec3::zero(simd) }
    }
}

/// Rays from a batch of surfaces that ask only whether the way is clear.
#[derive(Zeroable)]
pub(super) struct Probes {
    pub direction: Column3,
    pub length: Column,
    /// In `path`, the probability density of the direction.
    pub density: Column,
}

impl Probes {
    pub fn leaving<'a>(&'a self, hits: &'a Hits, surfaces: &'a Surfaces) -> Segments<'a> {
        Segments { origin: &surfaces.point, direction: &self.direction, length: &self.length, start: &hits.shape }
    }
}

impl Shader {
    /// Starts `lighting` afresh with the light of every lamp.
    pub(super) fn light_by_lamps<S: Simd>(&mut self, simd: S, stage: &Stage<'_>, bundle: &Bundle, depth: u32) {
        (self.lighting.has_matte, self.lighting.has_gloss) = (0, 0);
        if self.surfaces.met.is_empty() {
            return;
        }
        for (index, lamp) in stage.lamps.iter().enumerate() {
            let is_soft = lamp.size > 0.0 && (stage.shading == Shading::Path || !stage.sampler.is_first());
            let dice = is_soft.then(|| stage.sampler.dice(Purpose::PlaceOnLamp(index), depth));
            let mut lit = self.aim_at_lamp(simd, lamp, bundle, dice);
            let mut tinted = Selection::NONE;
            if lamp.shadows && !lit.is_empty() {
                let (segments, grid) =
                    (self.probes.leaving(&self.hits, &self.surfaces), lamp.grid.filter(|_| !is_soft));
                self.tracer.remove_blocked(simd, stage.geometry, Among::Opaque, segments, grid, &mut lit);
                if stage.materials.has.glass {
                    tinted = self.glass_shadows.find(simd, &mut self.tracer, stage, segments, &lit);
                }
            }
            self.add_lamp(simd, stage, lamp, bundle, &lit, &tinted);
        }
    }

    /// Points the probes at a lamp, and gives the surfaces that face it.
    #[simd]
    fn aim_at_lamp<S: Simd>(&mut self, simd: S, lamp: &Lamp<'_>, bundle: &Bundle, dice: Option<Dice>) -> Selection {
        let (lamp, surfaces, probes) = (*lamp, &*self.surfaces, &mut *self.probes);
        let mut facing = surfaces.met;
        for packet in surfaces.met.packets(simd) {
            let (mut toward, distance) = lamp.seen_from(simd, surfaces.point.get(simd, packet));
            if let Some(dice) = dice {
                toward = lamp.spread(toward, distance, dice.roll(bundle.seed.get(simd, packet)));
            }
            facing[packet] &= bits(toward.dot(surfaces.normal.get(simd, packet)).simd_gt(0.0));
            probes.direction.set(packet, toward);
            probes.length.set(packet, distance);
        }
        facing
    }

    /// Adds a lamp's light to the surfaces that it reaches, `tinted` ones through glass.
    #[simd]
    fn add_lamp<S: Simd>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        lamp: &Lamp<'_>,
        bundle: &Bundle,
        lit: &Selection,
        tinted: &Selection,
    ) {
        let (surfaces, probes, lighting) = (&*self.surfaces, &*self.probes, &mut *self.lighting);
        for packet in lit.packets(simd) {
            let lit = lit.mask(simd, packet);
            let (toward, normal) = (probes.direction.get(simd, packet), surfaces.normal.get(simd, packet));
            let mut light = Vec3::splat(simd, lamp.color.0);
            if lamp.falloff {
                let distance = probes.length.get(simd, packet);
                light = light * (1.0 / (distance * distance));
            }
            if tinted[packet] != 0 {
                light = (light * self.glass_shadows.tint.get(simd, packet)).or(tinted.mask(simd, packet), light);
            }
            lighting.add_matte(packet, (light * toward.dot(normal)).only(lit));

            let paint = stage.materials.at(simd, surfaces, packet);
            if (lit & paint.specular().simd_gt(0.0)).any_true() {
                let direction = bundle.rays.direction.get(simd, packet);
                let shape = match stage.shading {
                    Shading::Path => Lobe::new(direction, normal, paint.shininess()).density(toward) * PI,
                    _ => (toward - direction).unit().dot(normal).pow(paint.shininess()),
                };
                lighting.add_gloss(packet, (light * shape).only(lit));
            }
        }
    }

    /// The surfaces whose one cosine-weighted ray is clear as far as occlusion reaches.
    #[simd]
    pub(super) fn unoccluded<S: Simd>(&mut self, simd: S, stage: &Stage<'_>, bundle: &Bundle, depth: u32) -> Selection {
        let dice = stage.sampler.dice(Purpose::Direction, depth);
        let mut open = self.surfaces.met;
        for packet in open.packets(simd) {
            let chance = dice.roll(bundle.seed.get(simd, packet));
            self.probes.direction.set(packet, cosine_weighted(self.surfaces.normal.get(simd, packet), chance));
            self.probes.length.set(packet, splat(simd, stage.air.ao_distance));
        }
        self.tracer.remove_blocked(
            simd,
            stage.geometry,
            Among::All,
            self.probes.leaving(&self.hits, &self.surfaces),
            None,
            &mut open,
        );
        open
    }
}
