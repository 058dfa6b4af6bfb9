//! From light to pixels.

use bytemuck::Zeroable;

use super::tiles::TileRows;

use crate::scene::{Environment, ToneCurve};
use crate::trace::lanes::*;

/// Light is cut off here, so that no sum of samples overflows.
const BRIGHTEST: f32 = 1e30;

/// A tile's light and coverage, summed over its samples.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Exposure {
    pub color: Column3,
    pub alpha: Column,
}

impl Exposure {
    /// Adds a sample. Only the `covered` rays count, and the first sample replaces what was there.
    #[simd]
    pub fn add<S: Simd>(&mut self, simd: S, colors: &Column3, covered: &Selection, is_first: bool) {
        for packet in 0..PACKETS {
            let covered = covered.mask(simd, packet);
            let color = colors.get(simd, packet);
            let mut color = Vec3::new(bounded(color.x), bounded(color.y), bounded(color.z)).only(covered);
            let mut alpha = splat(simd, 1.0).or_else(covered, 0.0);
            if !is_first {
                (color, alpha) = (color + self.color.get(simd, packet), alpha + self.alpha.get(simd, packet));
            }
            self.color.set(packet, color);
            self.alpha.set(packet, alpha);
        }
    }

    /// Becomes `own` times itself plus `theirs` times `other`.
    #[simd]
    pub fn mix<S: Simd>(&mut self, simd: S, own: f32, other: &Self, theirs: f32) {
        for packet in 0..PACKETS {
            self.color.set(
                packet,
                (self.color.get(simd, packet) * splat(simd, own))
                    .along(other.color.get(simd, packet), splat(simd, theirs)),
            );
            self.alpha.set(packet, self.alpha.get(simd, packet).mul_add(own, other.alpha.get(simd, packet) * theirs));
        }
    }
}

/// Light between 0 and [`BRIGHTEST`]. NaN, which only an overflow could have made, becomes the brightest.
#[inline(always)]
fn bounded<S: Simd>(light: Float<S>) -> Float<S> {
    light.or_else(light.simd_lt(BRIGHTEST), BRIGHTEST).max(0.0)
}

#[derive(Clone, Copy)]
pub(super) struct Film {
    gain: f32,
    tone: ToneCurve,
    pub is_transparent: bool,
}

impl Film {
    pub fn new(environment: &Environment, is_transparent: bool) -> Self {
        Self { gain: environment.exposure.exp2(), tone: environment.tone, is_transparent }
    }

    /// Writes the mean of `samples` as 8-bit sRGB with straight alpha. With no `alpha`, the tile is opaque.
    #[simd]
    pub fn develop<S: Simd>(
        &self,
        simd: S,
        colors: &Column3,
        alpha: Option<&Column>,
        samples: u32,
        rows: &mut TileRows<'_, u32>,
    ) {
        let (film, mean) = (*self, 1.0 / samples as f32);

        for packet in 0..PACKETS {
            let (mut gain, mut opacity) = (splat(simd, film.gain * mean), splat(simd, 255));
            if let Some(alpha) = alpha.filter(|_| film.is_transparent) {
                let alpha = alpha.get(simd, packet);
                (gain, opacity) =
                    (film.gain / alpha.max(1e-6), alpha.mul_add(255.0 * mean, 0.5).to_int::<Int<S>>().cast_unsigned());
            }
            let color = colors.get(simd, packet) * gain;
            let pixels = opacity << 24 | film.level(color.x) << 16 | film.level(color.y) << 8 | film.level(color.z);
            rows.put(packet, &pixels);
        }
    }

    /// Writes the mean of `samples` as linear light with premultiplied alpha.
    pub fn develop_linear(&self, exposure: &Exposure, samples: u32, rows: &mut TileRows<'_, [f32; 4]>) {
        let pixel = |ray: usize| {
            let [red, green, blue] = exposure.color.of(ray).map(|sum| (sum / samples as f32 * self.gain).min(f32::MAX));
            [red, green, blue, if self.is_transparent { exposure.alpha[ray] / samples as f32 } else { 1.0 }]
        };
        for packet in 0..PACKETS {
            rows.put(packet, &std::array::from_fn(|lane| pixel(packet * LANES + lane)));
        }
    }

    /// One channel from 0 to 255.
    #[inline(always)]
    fn level<S: Simd>(&self, mut light: Float<S>) -> Word<S> {
        if self.tone == ToneCurve::Filmic {
            // Narkowicz's fit to the ACES curve, exposed so that middle grey stays about where it is.
            let x = (light * 0.75).min(1e6);
            light = x * x.mul_add(2.51, 0.03) / x.polynomial([0.14, 0.59, 2.43]);
        }
        // sRGB's power curve is a gentle one in the fourth root, which two estimates give. Its straight foot is the
        // lesser of the two wherever it applies. Both hold the ½ that rounds.
        let light = light.min(1.0).max(0.0);
        let root = light.max(0.003_130_8).rough_inverse_sqrt().rough_inverse_sqrt();
        let curve = root.polynomial([-16.034_976, 50.499_207, 284.926_04, -83.992_02, 20.108_861]);
        curve.min(light.mul_add(12.92 * 255.0, 0.5)).to_int::<Int<S>>().cast_unsigned()
    }
}
