//! `path`: unbiased light transport, one random way on from each surface.
//!
//! A glowing sphere can be found in two ways: by sampling it, and by the ray that goes on. Both count, weighted by the
//! power heuristic (Veach and Guibas, "Optimally Combining Sampling Techniques for Monte Carlo Rendering").

use std::f32::consts::{FRAC_1_PI, TAU};

use super::branch::{Branch, Onward};
use super::material::Paint;
use super::optics::{Crossing, Lobe, cone_drop, cosine_weighted, facet, folded, index_ratio, mirrored, tilted};
use super::{Bundle, Emitters, Purpose, Shader, Stage};
use crate::trace::Among;
use crate::trace::lanes::*;

/// Russian roulette spares rays that count for more than this in their pixel.
const SAFE_IMPORTANCE: f32 = 0.25;

/// How a surface divides the light. What is left over is glass.
struct Shares<S: Simd> {
    gloss: Float<S>,
    matte: Float<S>,
    mirror: Float<S>,
}

impl<S: Simd> Shares<S> {
    #[inline(always)]
    fn of(paint: &Paint<'_, S>) -> Self {
        let gloss = Lobe::share(paint.specular(), paint.shininess());
        let matte = (1.0 - paint.reflect() - paint.transmit()).max(0.0);
        Self { gloss, matte: (1.0 - gloss) * matte, mirror: (1.0 - gloss) * paint.reflect() }
    }

    /// The density with which the ray that goes on takes a direction, from the densities of the two soft lobes.
    #[inline(always)]
    fn density(&self, matte: Float<S>, gloss: Float<S>) -> Float<S> {
        self.matte.mul_add(matte, self.gloss * gloss)
    }
}

/// The weight of a sample that was taken with density `own`, and could have been with density `other`.
#[inline(always)]
fn power_heuristic<S: Simd>(own: Float<S>, other: Float<S>) -> Float<S> {
    let ratio = other / own;
    1.0 / ratio.mul_add(ratio, 1.0)
}

impl Shader {
    /// Colours a bundle that has just been looked at. `depth` is how often its rays have gone on from a surface.
    pub(super) fn path<S: Simd>(&mut self, simd: S, stage: &Stage<'_>, bundle: &mut Bundle, depth: u32) {
        let branch = self.scatter(simd, stage, bundle, depth);
        self.follow(simd, stage, branch, &mut bundle.color, depth + 1);
    }

    /// Gives a bundle the light that its surfaces send at once, and packs the rays that go on.
    pub(super) fn scatter<S: Simd>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        bundle: &mut Bundle,
        depth: u32,
    ) -> Box<Branch> {
        self.light_by_lamps(simd, stage, bundle, depth);
        if let Some(emitters) = stage.emitters {
            self.light_by_emitter(simd, stage, emitters, bundle, depth);
        }
        self.color_at_once(simd, stage, bundle, depth);
        let mut branch = self.borrow_branch();
        if depth < stage.bounces {
            self.bounce(simd, stage, bundle, depth, &mut branch);
        }
        branch
    }

    /// Adds what a branch sees to its parents' `colors`.
    pub(super) fn follow<S: Simd>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        mut branch: Box<Branch>,
        colors: &mut Column3,
        depth: u32,
    ) {
        if branch.close() {
            self.look(simd, stage, &branch.bundle, None);
            self.path(simd, stage, &mut branch.bundle, depth);
            branch.deal_back(simd, &branch.bundle.color, colors);
        }
        self.spare_branches.push(branch);
    }

    /// Adds the light of one glowing sphere, sampled over the cone that it fills. `bundle.color` is scratch here.
    #[simd]
    fn light_by_emitter<S: Simd>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        emitters: &Emitters,
        bundle: &mut Bundle,
        depth: u32,
    ) {
        let (surfaces, probes) = (&*self.surfaces, &mut *self.probes);
        let [which, place] =
            [Purpose::WhichEmitter, Purpose::PlaceOnEmitter].map(|purpose| stage.sampler.dice(purpose, depth));
        let mut lit = Selection::NONE;
        for packet in surfaces.met.packets(simd) {
            let shares = Shares::of(&stage.materials.at(simd, surfaces, packet));
            let wanted = surfaces.met[packet] & bits((shares.matte + shares.gloss).simd_gt(0.0));
            if wanted == 0 {
                continue;
            }
            let (point, seeds) = (surfaces.point.get(simd, packet), bundle.seed.get(simd, packet));
            let chosen = emitters.choose(point, which.roll(seeds)[0], wanted);
            let (offset, [outward, around]) = (chosen.center - point, place.roll(seeds));
            let inverse_distance = offset.length_squared().inverse_sqrt();
            let (distance, sin) = (offset.length_squared() * inverse_distance, chosen.radius * inverse_distance);
            let widest = cone_drop(sin * sin);
            let drop = widest * outward;
            let toward = tilted(offset * inverse_distance, drop, around);
            // The probe stops a little short of the sphere, so as not to be blocked by it.
            let half_chord = sin.mul_sub(sin, drop * (2.0 - drop)).max(0.0).sqrt();
            probes.length.set(packet, distance * ((1.0 - 1e-5) - drop - sin.mul_add(1e-3, half_chord)));
            probes.direction.set(packet, toward);
            let density = chosen.probability / (widest * TAU);
            let is_usable = sin.simd_lt(1.0) & density.simd_gt(0.0) & density.simd_lt(f32::MAX);
            lit[packet] = wanted & bits(is_usable & toward.dot(surfaces.normal.get(simd, packet)).simd_gt(0.0));
            bundle.color.set(packet, chosen.color);
            probes.density.set(packet, density);
        }

        self.tracer.remove_blocked(
            simd,
            stage.geometry,
            Among::All,
            probes.leaving(&self.hits, surfaces),
            None,
            &mut lit,
        );
        for packet in lit.packets(simd) {
            let (toward, normal) = (probes.direction.get(simd, packet), surfaces.normal.get(simd, packet));
            let (paint, density) = (stage.materials.at(simd, surfaces, packet), probes.density.get(simd, packet));
            let (matte, mut gloss) = (toward.dot(normal) * FRAC_1_PI, splat(simd, 0.0));
            if stage.materials.has.highlight {
                gloss = Lobe::new(bundle.rays.direction.get(simd, packet), normal, paint.shininess()).density(toward);
            }
            let rival = if depth < stage.bounces { Shares::of(&paint).density(matte, gloss) } else { splat(simd, 0.0) };
            let light = bundle.color.get(simd, packet) * (power_heuristic(density, rival) / density);
            self.lighting.add_matte(packet, (light * matte).only(lit.mask(simd, packet)));
            if stage.materials.has.highlight {
                self.lighting.add_gloss(packet, (light * gloss).only(lit.mask(simd, packet)));
            }
        }
    }

    /// The emission of one packet's surfaces, less the share that sampling from the last surface has counted.
    #[inline(always)]
    fn emitted<S: Simd>(
        &self,
        stage: &Stage<'_>,
        bundle: &Bundle,
        packet: usize,
        depth: u32,
        emission: Vec3<S>,
    ) -> Vec3<S> {
        let simd = emission.x.simd;
        let Some(emitters) = stage.emitters.filter(|_| depth > 0) else { return emission };
        let own = bundle.density.get(simd, packet);
        let contested = self.surfaces.met[packet] & bits(own.simd_gt(0.0) & emission.largest_part().simd_gt(0.0));
        if contested == 0 {
            return emission;
        }
        let mut rival = Lanes([0.0; LANES]);
        for lane in set_bits(contested) {
            let ray = packet * LANES + lane;
            rival.0[lane] = emitters.density(bundle.rays.origin.spread(simd, ray), self.hits.shape[ray]);
        }
        emission * power_heuristic(own, rival.load(simd)).or_else(mask(simd, contested), 1.0)
    }

    /// Gives each ray the light that its surface sends at once, or the sky's.
    #[simd]
    fn color_at_once<S: Simd>(&self, simd: S, stage: &Stage<'_>, bundle: &mut Bundle, depth: u32) {
        let surfaces = &*self.surfaces;
        for packet in bundle.rays.live.packets(simd) {
            let mut color = stage.air.sky(bundle.rays.direction.get(simd, packet));
            if surfaces.met[packet] != 0 {
                let paint = stage.materials.at(simd, surfaces, packet);
                let (shares, emitted) =
                    (Shares::of(&paint), self.emitted(stage, bundle, packet, depth, paint.emission()));
                let matte = (paint.color() * shares.matte).mul_add(self.lighting.matte(simd, packet), emitted);
                let mut own = matte.along(self.lighting.gloss(simd, packet), shares.gloss);
                if let Some((kept, added)) = self.haze_in_sight(simd, stage, bundle, packet, depth) {
                    own = added.along(own, kept);
                }
                color = own.or(surfaces.met.mask(simd, packet), color);
            }
            bundle.color.set(packet, color);
        }
    }

    /// Haze is a cue for the eye, so it leaves the light between matte surfaces alone.
    #[inline(always)]
    fn haze_in_sight<S: Simd>(
        &self,
        simd: S,
        stage: &Stage<'_>,
        bundle: &Bundle,
        packet: usize,
        depth: u32,
    ) -> Option<(Float<S>, Vec3<S>)> {
        let (kept, added) =
            stage.air.haze(bundle.rays.direction.get(simd, packet), self.hits.distance.get(simd, packet))?;
        let is_in_sight = if depth == 0 { mask(simd, u16::MAX) } else { bundle.density.get(simd, packet).simd_eq(0.0) };
        Some((kept.or_else(is_in_sight, 1.0), added.only(is_in_sight)))
    }

    /// Chooses each ray's way on, and packs those that survive Russian roulette.
    #[simd]
    fn bounce<S: Simd>(&self, simd: S, stage: &Stage<'_>, bundle: &Bundle, depth: u32, branch: &mut Branch) {
        let (surfaces, has) = (&*self.surfaces, stage.materials.has);
        let purposes = [Purpose::LobeAndSurvival, Purpose::Direction, Purpose::Roughness];
        let [fate_dice, direction_dice, rough_dice] = purposes.map(|purpose| stage.sampler.dice(purpose, depth));
        for packet in surfaces.met.packets(simd) {
            let (met, paint) = (surfaces.met.mask(simd, packet), stage.materials.at(simd, surfaces, packet));
            let (direction, normal) = (bundle.rays.direction.get(simd, packet), surfaces.normal.get(simd, packet));
            let (shares, seeds) = (Shares::of(&paint), bundle.seed.get(simd, packet));
            let ([lobe, survival], chance) = (fate_dice.roll(seeds), direction_dice.roll(seeds));

            // Each lobe is chosen as often as its share, which leaves only its colour as the weight.
            let white = Vec3::splat(simd, [1.0; 3]);
            let (mut way, mut weight, mut gloss_density) =
                (cosine_weighted(normal, chance), paint.color(), splat(simd, 0.0));
            if has.highlight {
                let (highlight, is_gloss) =
                    (Lobe::new(direction, normal, paint.shininess()), lobe.simd_lt(shares.gloss));
                (way, weight) = (highlight.sample(chance).or(is_gloss, way), white.or(is_gloss, weight));
                gloss_density = highlight.density(way);
            }
            let mut density = shares.density(way.dot(normal) * FRAC_1_PI, gloss_density);

            let (mut origin, mut gain) = (surfaces.point.get(simd, packet), splat(simd, 1.0));
            let beyond_soft = lobe - shares.gloss - shares.matte;
            let is_sharp = met & beyond_soft.simd_ge(0.0);
            if (has.mirror || has.glass) && is_sharp.any_true() {
                let facet = if has.roughness {
                    facet(direction, normal, paint.roughness(), rough_dice.roll(seeds))
                } else {
                    normal
                };
                way = folded(mirrored(direction, facet), normal).or(is_sharp, way);
                (weight, density) = (paint.tint().or(is_sharp, weight), density.or_else(!is_sharp, 0.0));
                let is_glass = is_sharp & beyond_soft.simd_ge(shares.mirror);
                if has.glass && is_glass.any_true() {
                    let ratio = index_ratio(paint.ior(), surfaces.inside.mask(simd, packet));
                    let crossing = Crossing::new(direction, facet, ratio);
                    let goes_through = is_glass & chance[0].simd_ge(crossing.reflectance);
                    way = folded(crossing.refracted, -normal).or(goes_through, way);
                    origin = surfaces.far_side(simd, packet).or(goes_through, origin);
                    weight = white.or(is_glass & !goes_through, weight);
                    // Radiance grows with the square of the index, as a beam narrows on entering.
                    gain = (ratio * ratio).or_else(goes_through, 1.0);
                }
            }
            if let Some((kept, _)) = self.haze_in_sight(simd, stage, bundle, packet, depth) {
                gain *= kept;
            }

            // The first bounce is never left to chance, as it shows most.
            let importance = bundle.importance(simd, packet, depth) * weight.largest_part();
            let odds = (importance * if depth == 0 { 1e9 } else { 1.0 / SAFE_IMPORTANCE }).min(1.0);
            let boost = 1.0 / odds;
            let onward = Onward {
                chosen: met & survival.simd_lt(odds),
                origin,
                direction: way,
                weight: weight * (boost * gain),
                seed: Some(seeds),
                importance: Some(importance * boost),
                density: Some(density),
            };
            branch.push(packet, onward);
        }
    }
}
