//! From light to pixels: exposure, tone curve and sRGB encoding.

use super::accumulator::Accumulator;
use super::tiles::TileRows;
use crate::scene::{Environment, ToneCurve};
use crate::simd::*;

#[derive(Clone, Copy)]
pub(super) struct ToneMapper {
    pub gain: f32,
    tone: ToneCurve,
    pub is_transparent: bool,
}

impl ToneMapper {
    pub fn new(environment: &Environment, is_transparent: bool) -> Self {
        Self { gain: environment.exposure.exp2(), tone: environment.tone, is_transparent }
    }

    /// Writes the mean of `samples` as 8-bit sRGB with straight alpha. With no `alpha`, the tile is opaque.
    #[simd]
    pub fn write_pixels<S: Simd>(
        &self,
        simd: S,
        colors: &Soa3,
        alpha: Option<&Soa>,
        samples: u32,
        rows: &mut TileRows<'_, u32>,
    ) {
        let (tone_mapper, mean) = (*self, 1.0 / samples as f32);
        if let Some(alpha) = alpha.filter(|_| tone_mapper.is_transparent) {
            for packet in 0..PACKETS {
                let alpha = alpha.get(simd, packet);
                let exposed = colors.get(simd, packet) * (tone_mapper.gain / alpha.max(1e-6));
                let opacity = alpha.mul_add(255.0 * mean, 0.5).to_int::<Int<S>>().cast_unsigned();
                rows.put(packet, &(opacity << 24 | tone_mapper.encode_color(exposed)));
            }
            return;
        }
        let mut pixels = [Lanes([255u32; LANES]); PACKETS];
        for channel in &colors.0 {
            tone_mapper.append_channel(simd, channel, mean, &mut pixels);
        }
        for (packet, pixels) in pixels.iter().enumerate() {
            rows.put(packet, &pixels.0);
        }
    }

    /// Shifts one more channel, which is `lights` times `scale`, into the low byte of a tile's pixels.
    ///
    /// Each curve is a long chain of dependent steps. In a short loop of its own, the processor overlaps several.
    #[inline(never)]
    #[simd]
    fn append_channel<S: Simd>(&self, simd: S, lights: &Soa, scale: f32, pixels: &mut [Lanes<u32>; PACKETS]) {
        let gain = self.gain * scale;
        if self.tone == ToneCurve::Filmic {
            // Each vector's light waits for one round, so that the two curves run side by side.
            let mut light = filmic(lights.get(simd, 0) * gain);
            for (packet, pixels) in pixels.iter_mut().enumerate() {
                let next = filmic(lights.get(simd, (packet + 1) % PACKETS) * gain);
                *pixels = Lanes(*(pixels.load(simd) << 8 | srgb_level(std::mem::replace(&mut light, next))));
            }
        } else {
            for (packet, pixels) in pixels.iter_mut().enumerate() {
                *pixels = Lanes(*(pixels.load(simd) << 8 | srgb_level(lights.get(simd, packet) * gain)));
            }
        }
    }

    /// [`ToneMapper::write_pixels`] from an accumulator.
    pub fn write_mean<S: Simd>(&self, simd: S, sums: &Accumulator, samples: u32, rows: &mut TileRows<'_, u32>) {
        self.write_pixels(simd, &sums.color, Some(&sums.alpha), samples, rows);
    }

    /// Writes the mean of `samples` as linear light with premultiplied alpha.
    pub fn write_linear(&self, sums: &Accumulator, samples: u32, rows: &mut TileRows<'_, [f32; 4]>) {
        let pixel = |ray: usize| {
            let [red, green, blue] = sums.color.of(ray).map(|sum| (sum / samples as f32 * self.gain).min(f32::MAX));
            [red, green, blue, if self.is_transparent { sums.alpha[ray] / samples as f32 } else { 1.0 }]
        };
        for packet in 0..PACKETS {
            rows.put(packet, &std::array::from_fn(|lane| pixel(packet * LANES + lane)));
        }
    }

    #[inline(always)]
    pub fn opaque_pixels<S: Simd>(&self, color: Vec3<S>) -> UInt<S> {
        self.encode_color(color.max(Vec3::zero(color.x.simd)) * splat(color.x.simd, self.gain)) | 255 << 24
    }

    #[inline(always)]
    fn encode_color<S: Simd>(&self, exposed: Vec3<S>) -> UInt<S> {
        self.encode(exposed.x) << 16 | self.encode(exposed.y) << 8 | self.encode(exposed.z)
    }

    /// One channel from 0 to 255.
    #[inline(always)]
    fn encode<S: Simd>(&self, light: Float<S>) -> UInt<S> {
        srgb_level(if self.tone == ToneCurve::Filmic { filmic(light) } else { light })
    }
}

#[inline(always)]
fn filmic<S: Simd>(light: Float<S>) -> Float<S> {
    let ([a, b, c, d, e], x) = (ToneCurve::FILMIC, (light * ToneCurve::FILMIC_GAIN).min(1e6));
    x * x.mul_add(a, b) / x.polynomial([e, d, c])
}

#[inline(always)]
#[simd]
fn srgb_level<S: Simd>(light: Float<S>) -> UInt<S> {
    // The sRGB curve is nearly a polynomial in the fourth root, which two inverse square roots give. Its linear
    // segment applies wherever that is the smaller. Both include the ½ that rounds to the nearest level.
    let light = light.min(1.0).max(0.0);
    let root = light.max(0.003_130_8).rough_inverse_sqrt().rough_inverse_sqrt();
    let curve = root.polynomial([-16.034_976, 50.499_207, 284.926_04, -83.992_02, 20.108_861]);
    curve.min(light.mul_add(12.92 * 255.0, 0.5)).to_int::<Int<S>>().cast_unsigned()
}
