//! The BSDF: how a surface scatters light. It is a weighted sum of four lobes.
//!
//! | lobe | model | colour |
//! | --- | --- | --- |
//! | glossy | normalized Phong | white |
//! | diffuse | Lambert | the material's `color` |
//! | mirror | specular reflection | `tint`, or for a metal `color` |
//! | glass | specular reflection and refraction, by Fresnel's equations | white, and `tint` when refracted |
//!
//! With roughness, mirror and glass use a GGX microfacet's normal. They still count as specular: only
//! [`Bsdf::sample`] finds them, and [`Bsdf::eval`] and [`Bsdf::pdf`] leave them out.
//!
//! A smooth mesh's normal could send a ray through its own triangle. Such a ray is mirrored back to its proper side,
//! which loses no light, so outlines do not go dark.

mod lobe_subsets;
mod lobes;
#[cfg(test)]
mod tests;

use std::f32::consts::FRAC_1_PI;

pub(super) use lobe_subsets::Lobes;
pub(super) use lobes::Refraction;

use self::lobes::{PhongLobe, sample_ggx};
use super::Materials;
use super::material::MaterialLanes;
use super::sampling::{Uniform2, fold_above, reflect, sample_cosine_hemisphere};
use crate::simd::*;
use crate::trace::Surfaces;

/// The BSDFs at one packet of surfaces, for the rays that hit them.
pub(super) struct Bsdf<'a, S: Simd> {
    pub material: MaterialLanes<'a, S>,
    /// Of the ray, toward the surface.
    direction: Vec3<S>,
    /// On the ray's side.
    normal: Vec3<S>,
    /// Where that differs from `normal`.
    geometric_normal: Option<Vec3<S>>,
    hit: Mask<S>,
    is_inside: Mask<S>,
}

/// The share of light that each lobe takes. What is left over is glass.
pub(super) struct LobeWeights<S: Simd> {
    pub glossy: Float<S>,
    pub diffuse: Float<S>,
    pub mirror: Float<S>,
}

/// BSDF × cosine of the two non-specular lobes, before their weights and colours. Light can so be summed over many
/// sources before [`Bsdf::scatter`] fetches the colour once.
#[derive(Clone, Copy)]
pub(super) struct LobeValues<S: Simd> {
    pub diffuse: Float<S>,
    pub glossy: Float<S>,
}

pub(super) struct BsdfSample<S: Simd> {
    pub direction: Vec3<S>,
    /// BSDF × cosine / pdf, apart from `eta_squared`.
    pub weight: Vec3<S>,
    /// Over solid angle, or 0 for a specular lobe or if it was not asked for.
    pub pdf: Float<S>,
    pub is_specular: Mask<S>,
    pub is_refracted: Mask<S>,
    /// The factor by which refraction changes radiance. Russian roulette ignores it, as leaving the glass undoes it.
    pub eta_squared: Float<S>,
}

impl<'a, S: Simd> Bsdf<'a, S> {
    /// At least one ray of the packet has hit something.
    #[inline(always)]
    pub fn at(materials: &'a Materials, surfaces: &'a Surfaces, packet: usize, direction: Vec3<S>) -> Self {
        Self::of(materials.at(direction.x.simd, surfaces, packet), surfaces, packet, direction)
    }

    #[inline(always)]
    pub fn of(material: MaterialLanes<'a, S>, surfaces: &Surfaces, packet: usize, direction: Vec3<S>) -> Self {
        let simd = direction.x.simd;
        Self {
            geometric_normal: if material.is_plain { None } else { surfaces.geometric_normal(simd, packet) },
            material,
            direction,
            normal: surfaces.normal.get(simd, packet),
            hit: surfaces.hit.mask(simd, packet),
            is_inside: surfaces.inside.mask(simd, packet),
        }
    }

    #[inline(always)]
    pub fn has_shading_normals(&self) -> bool {
        self.geometric_normal.is_some()
    }

    #[inline(always)]
    pub fn lobe_weights(&self) -> LobeWeights<S> {
        let glossy = PhongLobe::weight(self.material.specular(), self.material.shininess());
        let (diffuse, mirror) = (self.material.diffuse(), self.material.reflect());
        LobeWeights { glossy, diffuse: (1.0 - glossy) * diffuse, mirror: (1.0 - glossy) * mirror }
    }

    /// For light that arrives from `toward`, above the surface.
    #[inline(always)]
    #[simd]
    pub fn eval(&self, toward: Vec3<S>) -> LobeValues<S> {
        let glossy =
            if self.material.has.highlight { self.phong_lobe().pdf(toward) } else { splat(toward.x.simd, 0.0) };
        LobeValues { diffuse: toward.dot(self.normal) * FRAC_1_PI, glossy }
    }

    /// The radiance that leaves along the ray: `emitted`, plus the sums of radiance × [`Bsdf::eval`] for each lobe.
    #[inline(always)]
    pub fn scatter(&self, diffuse_sum: Vec3<S>, glossy_sum: Vec3<S>, emitted: Vec3<S>) -> Vec3<S> {
        let weights = self.lobe_weights();
        (self.material.color() * weights.diffuse).mul_add(diffuse_sum, emitted).add_scaled(glossy_sum, weights.glossy)
    }

    /// The pdf with which [`Bsdf::sample`] gives `toward`. Each lobe is sampled in exact proportion to its value.
    #[inline(always)]
    #[simd]
    pub fn pdf(&self, toward: Vec3<S>) -> Float<S> {
        let (weights, values) = (self.lobe_weights(), self.eval(toward));
        weights.diffuse.mul_add(values.diffuse, weights.glossy * values.glossy)
    }

    /// Chooses a lobe by `lobe` in [0, 1), and a direction from it. Each lobe is chosen as often as its weight, which
    /// leaves only its colour as the sample's weight. Without `microfacet`, rough surfaces count as smooth.
    #[inline(always)]
    pub fn sample(
        &self,
        lobe: Float<S>,
        random: Uniform2<S>,
        microfacet: Option<Uniform2<S>>,
        wants_pdf: bool,
    ) -> BsdfSample<S> {
        let (simd, has, weights) = (lobe.simd, self.material.has, self.lobe_weights());
        let white = Vec3::splat(simd, [1.0; 3]);
        let (mut direction, mut weight) = (sample_cosine_hemisphere(self.normal, random), self.material.color());
        let is_glossy = self.hit & lobe.simd_lt(weights.glossy);
        if has.highlight && is_glossy.any_true() {
            (direction, weight) =
                (self.phong_lobe().sample(random).or(is_glossy, direction), white.or(is_glossy, weight));
        }
        let pdf = if wants_pdf { self.pdf(direction) } else { splat(simd, 0.0) };
        let (is_refracted, eta_squared) = (mask(simd, 0), splat(simd, 1.0));
        if let Some(geometric_normal) = self.geometric_normal {
            direction = fold_above(direction, geometric_normal);
        }
        let specular_lobe = lobe - weights.glossy - weights.diffuse;
        let is_specular = self.hit & specular_lobe.simd_ge(0.0);
        let mut sample = BsdfSample { direction, weight, pdf, is_specular, is_refracted, eta_squared };
        if (has.mirror || has.glass) && is_specular.any_true() {
            let is_rough = has.roughness && (is_specular & self.material.roughness().simd_gt(0.0)).any_true();
            let microfacet = self.microfacet_normal(microfacet.filter(|_| is_rough));
            sample.direction = self.reflected(microfacet).or(is_specular, direction);
            (sample.weight, sample.pdf) =
                (self.material.mirror_tint().or(is_specular, weight), pdf.or_else(!is_specular, 0.0));
            let is_glass = is_specular & specular_lobe.simd_ge(weights.mirror);
            if has.glass && is_glass.any_true() {
                let refraction = self.refraction(microfacet);
                sample.is_refracted = is_glass & random[0].simd_ge(refraction.reflectance);
                sample.direction = refraction.direction.or(sample.is_refracted, sample.direction);
                sample.weight = self.material.tint().or(sample.is_refracted, white).or(is_glass, sample.weight);
                sample.eta_squared = (refraction.eta * refraction.eta).or_else(sample.is_refracted, 1.0);
            }
        }
        sample
    }

    /// The normal for the specular lobes: a random microfacet's, or without `random` the surface's.
    #[inline(always)]
    pub fn microfacet_normal(&self, random: Option<Uniform2<S>>) -> Vec3<S> {
        match random {
            Some(random) => sample_ggx(self.direction, self.normal, self.material.roughness(), random),
            None => self.normal,
        }
    }

    /// The mirror direction off a microfacet, kept above the surface.
    #[inline(always)]
    pub fn reflected(&self, microfacet: Vec3<S>) -> Vec3<S> {
        fold_above(reflect(self.direction, microfacet), self.geometric_normal.unwrap_or(self.normal))
    }

    /// Refraction at a microfacet, with a unit direction that is kept below the surface.
    #[inline(always)]
    pub fn refraction(&self, microfacet: Vec3<S>) -> Refraction<S> {
        let ior = self.material.ior();
        let refraction = Refraction::new(self.direction, microfacet, self.is_inside.select(ior, 1.0 / ior));
        Refraction {
            direction: fold_above(refraction.direction, -self.geometric_normal.unwrap_or(self.normal)),
            ..refraction
        }
    }

    #[inline(always)]
    fn phong_lobe(&self) -> PhongLobe<S> {
        PhongLobe::new(self.direction, self.normal, self.material.shininess())
    }
}
