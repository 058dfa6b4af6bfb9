//! `direct` and `ao`: lamps, ambient light, and every mirrored and refracted ray.

use super::branch::{Branch, Onward};
use super::optics::{Crossing, facet, folded, index_ratio, mirrored};
use super::{Bundle, Purpose, Shader, Stage};
use crate::trace::lanes::*;

/// Glass doubles the rays at each bounce. From this depth on, those too faint to see are dropped.
const PRUNING_DEPTH: u32 = 8;
const FAINTEST: f32 = 1.0 / 4096.0;

/// How surfaces get their ambient light.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ambient {
    Even,
    Occluded,
    /// They get none, and [`Bundle::albedo`] says how much of it the ray would see.
    Deferred,
}

impl Shader {
    /// Colours a bundle that has just been looked at. `depth` is how often its rays have gone on from a surface.
    pub(super) fn direct<S: Simd>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        bundle: &mut Bundle,
        ambient: Ambient,
        depth: u32,
    ) {
        self.light_by_lamps(simd, stage, bundle, depth);
        let open = match ambient {
            Ambient::Even => Selection::ALL,
            Ambient::Occluded => self.unoccluded(simd, stage, bundle, depth),
            Ambient::Deferred => Selection::NONE,
        };
        let mut branches = [self.borrow_branch(), self.borrow_branch()];
        self.compose(simd, stage, bundle, (ambient, &open), depth, &mut branches);
        for mut branch in branches.into_iter().rev() {
            if branch.close() {
                self.look(simd, stage, &branch.bundle, None);
                self.direct(simd, stage, &mut branch.bundle, ambient, depth + 1);
                branch.deal_back(simd, &branch.bundle.color, &mut bundle.color);
                if ambient == Ambient::Deferred {
                    branch.deal_back(simd, &branch.bundle.albedo, &mut bundle.albedo);
                }
            }
            self.spare_branches.push(branch);
        }
    }

    /// Gives each ray the colour of its surface or of the sky, and packs the refracted and the mirrored rays.
    #[simd]
    fn compose<S: Simd>(
        &self,
        simd: S,
        stage: &Stage<'_>,
        bundle: &mut Bundle,
        ambient: (Ambient, &Selection),
        depth: u32,
        branches: &mut [Box<Branch>; 2],
    ) {
        let ([refracted, reflected], (ambient, open)) = (branches, ambient);
        let (surfaces, has, air) = (&*self.surfaces, stage.materials.has, stage.air);
        let goes_on = (has.mirror || has.glass) && depth < stage.bounces;
        let needs_seed = ambient == Ambient::Occluded || !stage.sampler.is_first();
        let rough_dice =
            (has.roughness && !stage.sampler.is_first()).then(|| stage.sampler.dice(Purpose::Roughness, depth));
        for packet in bundle.rays.live.packets(simd) {
            let direction = bundle.rays.direction.get(simd, packet);
            if surfaces.met[packet] == 0 {
                bundle.color.set(packet, air.sky(direction));
                if ambient == Ambient::Deferred {
                    bundle.albedo.set(packet, Vec3::zero(simd));
                }
                continue;
            }

            let (met, paint) = (surfaces.met.mask(simd, packet), stage.materials.at(simd, surfaces, packet));
            let (mut reflect, mut transmit) = (paint.reflect(), paint.transmit());
            let mut albedo = paint.color() * (1.0 - reflect - transmit).max(0.0);
            let light =
                self.lighting.matte(simd, packet) + Vec3::splat(simd, air.ambient.0).only(open.mask(simd, packet));
            let mut color =
                albedo.mul_add(light, paint.emission()).along(self.lighting.gloss(simd, packet), paint.specular());
            if let Some((kept, added)) = air.haze(direction, self.hits.distance.get(simd, packet)) {
                (color, albedo, reflect, transmit) =
                    (added.along(color, kept), albedo * kept, reflect * kept, transmit * kept);
            }
            bundle.color.set(packet, color.or(met, air.sky(direction)));
            if ambient == Ambient::Deferred {
                bundle.albedo.set(packet, albedo.only(met));
            }
            if !goes_on || !(met & (reflect + transmit).simd_gt(0.0)).any_true() {
                continue;
            }

            let (seeds, normal) = (bundle.seed.get(simd, packet), surfaces.normal.get(simd, packet));
            let facet = match rough_dice {
                Some(dice) => facet(direction, normal, paint.roughness(), dice.roll(seeds)),
                None => normal,
            };
            let parent = Parent {
                met,
                seed: needs_seed.then_some(seeds),
                importance: bundle.importance(simd, packet, depth),
                depth,
                bounces: stage.bounces,
            };
            let mut mirror_weight = paint.tint() * reflect;
            if has.glass && (met & transmit.simd_gt(0.0)).any_true() {
                let crossing =
                    Crossing::new(direction, facet, index_ratio(paint.ior(), surfaces.inside.mask(simd, packet)));
                let (back, through) = (transmit * crossing.reflectance, transmit * (1.0 - crossing.reflectance));
                (reflect, mirror_weight) = (reflect + back, mirror_weight + Vec3::repeat(back));
                let way = folded(crossing.refracted, -normal);
                refracted
                    .push(packet, parent.child(surfaces.far_side(simd, packet), way, through, paint.tint() * through));
            }
            let mut way = mirrored(direction, facet);
            if rough_dice.is_some() {
                way = folded(way, normal);
            }
            reflected.push(packet, parent.child(surfaces.point.get(simd, packet), way, reflect, mirror_weight));
        }
    }
}

/// What the children of one packet have in common.
struct Parent<S: Simd> {
    met: Mask<S>,
    seed: Option<Word<S>>,
    importance: Float<S>,
    depth: u32,
    bounces: u32,
}

impl<S: Simd> Parent<S> {
    /// Rays that carry `share` of the light, which is `weight` once it is tinted.
    #[inline(always)]
    fn child(&self, origin: Vec3<S>, direction: Vec3<S>, share: Float<S>, weight: Vec3<S>) -> Onward<S> {
        let importance = self.importance * share;
        let matters = if self.depth < PRUNING_DEPTH { share.simd_gt(0.0) } else { importance.simd_gt(FAINTEST) };
        let importance = (self.bounces > PRUNING_DEPTH).then_some(importance);
        Onward { chosen: self.met & matters, origin, direction, weight, seed: self.seed, importance, density: None }
    }
}
