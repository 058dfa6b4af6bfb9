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
        self.color(simd, stage, bundle, &open, ambient == Ambient::Deferred);
        let has = stage.materials.has;
        if !(has.mirror || has.glass) || depth >= stage.bounces {
            return;
        }
        let mut branches = [self.borrow_branch(), self.borrow_branch()];
        let needs_seed = ambient == Ambient::Occluded || !stage.sampler.is_first();
        self.branch_out(simd, stage, bundle, needs_seed, depth, &mut branches);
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

    /// Gives each ray the colour of its surface or of the sky. Surfaces that are `open` get the ambient light.
    #[simd]
    fn color<S: Simd>(&self, simd: S, stage: &Stage<'_>, bundle: &mut Bundle, open: &Selection, keeps_albedo: bool) {
        let (surfaces, air) = (&*self.surfaces, stage.air);
        for packet in bundle.rays.live.packets(simd) {
            let direction = bundle.rays.direction.get(simd, packet);
            let (mut color, mut albedo) = (air.sky(direction), Vec3::zero(simd));
            if surfaces.met[packet] != 0 {
                let (met, paint) = (surfaces.met.mask(simd, packet), stage.materials.at(simd, surfaces, packet));
                albedo = (paint.color() * (1.0 - paint.reflect() - paint.transmit()).max(0.0)).only(met);
                let ambient = Vec3::splat(simd, air.ambient.0).only(open.mask(simd, packet));
                let matte = albedo.mul_add(self.lighting.matte(simd, packet) + ambient, paint.emission());
                let mut own = matte.along(self.lighting.gloss(simd, packet), paint.specular());
                if let Some((kept, added)) = air.haze(direction, self.hits.distance.get(simd, packet)) {
                    (own, albedo) = (added.along(own, kept), (albedo * kept).only(met));
                }
                color = own.or(met, color);
            }
            bundle.color.set(packet, color);
            if keeps_albedo {
                bundle.albedo.set(packet, albedo);
            }
        }
    }

    /// Packs the refracted and the mirrored rays.
    #[simd]
    fn branch_out<S: Simd>(
        &self,
        simd: S,
        stage: &Stage<'_>,
        bundle: &Bundle,
        needs_seed: bool,
        depth: u32,
        branches: &mut [Box<Branch>; 2],
    ) {
        let ([refracted, reflected], surfaces, has) = (branches, &*self.surfaces, stage.materials.has);
        let is_rough = has.roughness && !stage.sampler.is_first();
        let rough_dice = is_rough.then(|| stage.sampler.dice(Purpose::Roughness, depth));
        for packet in surfaces.met.packets(simd) {
            let (met, paint) = (surfaces.met.mask(simd, packet), stage.materials.at(simd, surfaces, packet));
            let (mut reflect, mut transmit) = (paint.reflect(), paint.transmit());
            if !(met & (reflect + transmit).simd_gt(0.0)).any_true() {
                continue;
            }
            let (direction, normal) = (bundle.rays.direction.get(simd, packet), surfaces.normal.get(simd, packet));
            if let Some((kept, _)) = stage.air.haze(direction, self.hits.distance.get(simd, packet)) {
                (reflect, transmit) = (reflect * kept, transmit * kept);
            }
            let seeds = bundle.seed.get(simd, packet);
            let facet = match rough_dice {
                Some(dice) => facet(direction, normal, paint.roughness(), dice.roll(seeds)),
                None => normal,
            };
            let importance = bundle.importance(simd, packet, depth);
            let parent = Parent { met, seed: needs_seed.then_some(seeds), importance, depth, bounces: stage.bounces };

            let mut mirror_weight = paint.tint() * reflect;
            if has.glass && (met & transmit.simd_gt(0.0)).any_true() {
                let ratio = index_ratio(paint.ior(), surfaces.inside.mask(simd, packet));
                let crossing = Crossing::new(direction, facet, ratio);
                let (back, through) = (transmit * crossing.reflectance, transmit * (1.0 - crossing.reflectance));
                (reflect, mirror_weight) = (reflect + back, mirror_weight + Vec3::repeat(back));
                let (origin, way) = (surfaces.far_side(simd, packet), folded(crossing.refracted, -normal));
                refracted.push(packet, parent.child(origin, way, through, paint.tint() * through));
            }
            let way = if is_rough { folded(mirrored(direction, facet), normal) } else { mirrored(direction, normal) };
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
