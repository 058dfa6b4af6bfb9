//! Sampling only some lobes, so that a surface can send one ray for those and one for the rest.

use super::{Bsdf, LobeWeights};
use crate::simd::*;

/// A reflection that takes less than this share of the light is faint.
const FAINT: f32 = 0.5;

/// Which lobes a ray is sampled from.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::shade) enum Lobes {
    All,
    Diffuse,
    /// Glossy, mirror and glass.
    Others,
    /// What smooth glass or a glaze reflects, where that is the lesser part.
    FaintReflection,
    AllButFaintReflection,
}

/// The share of light that some lobes take, and the random numbers with which [`Bsdf::sample`] keeps to them.
pub(in crate::shade) struct LobeSubsetInputs<S: Simd> {
    pub share: Float<S>,
    pub lobe: Float<S>,
    /// The first of the two for the direction. In glass, it chooses between reflection and refraction.
    pub direction: Float<S>,
}

impl<S: Simd> Bsdf<'_, S> {
    /// From the random numbers that would sample all lobes.
    #[inline(always)]
    pub fn restrict(&self, lobes: Lobes, lobe: Float<S>, direction: Float<S>) -> LobeSubsetInputs<S> {
        if lobes == Lobes::All {
            return LobeSubsetInputs { share: splat(lobe.simd, 1.0), lobe, direction };
        }
        let LobeWeights { glossy, diffuse, mirror } = self.lobe_weights();
        if lobes == Lobes::Diffuse {
            return LobeSubsetInputs { share: diffuse, lobe: diffuse.mul_add(0.5, glossy), direction };
        }
        if lobes == Lobes::Others {
            let lobe = lobe * (1.0 - diffuse);
            let lobe = lobe + diffuse.or_else(lobe.simd_ge(glossy), 0.0);
            return LobeSubsetInputs { share: 1.0 - diffuse, lobe, direction };
        }
        let (scattered, glass) = (glossy + diffuse, (1.0 - glossy) * self.material.transmit());
        let mut reflected = mirror;
        if (self.hit & glass.simd_gt(0.0)).any_true() {
            reflected = glass.mul_add(self.refraction(self.normal).reflectance, mirror);
        }
        let is_faint = reflected.simd_lt(FAINT) & self.material.roughness().simd_le(0.0);
        let (reflected, in_glass) = (reflected.or_else(is_faint, 0.0), glass.mul_add(0.5, scattered + mirror));
        if lobes == Lobes::FaintReflection {
            let lobe = (lobe * reflected).simd_lt(mirror).select(mirror.mul_add(0.5, scattered), in_glass);
            return LobeSubsetInputs { share: reflected, lobe, direction: splat(lobe.simd, 0.0) };
        }
        let lobe = lobe * (1.0 - reflected);
        let is_refracted = is_faint & lobe.simd_ge(scattered) & glass.simd_gt(0.0);
        LobeSubsetInputs {
            share: 1.0 - reflected,
            lobe: is_refracted.select(in_glass, lobe),
            direction: direction.or_else(!is_refracted, 1.0),
        }
    }
}
