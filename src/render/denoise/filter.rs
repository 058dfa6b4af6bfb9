//! Smoothing light as far as its variance allows.
//!
//! Each pass takes eight taps, further apart than in the pass before, and tracks the variance that is left (after Schied
//! et al., "Spatiotemporal Variance-Guided Filtering", 2017). A tap counts less as the small patches around the two
//! pixels differ by more than their noise (after Rousselle et al., "Adaptive Rendering with Non-Local Means Filtering",
//! 2012), and as their normals and depths do. What one pixel gains the other loses, so the picture keeps its light:
//! weights that are normalized instead would lose rare bright samples, and darken caustics.

use super::gather::{PARTS, Pixel};
use super::planes::{CHANNELS, Planes, Row};
use crate::camera::Size;
use crate::parallel;
use crate::simd::*;

/// Pixels between the taps of each pass, for each part. Diffuse light has the least detail, and reflections the most.
const STEPS: [&[isize]; PARTS] = [&[1, 2, 4], &[1, 2, 4, 8], &[1, 2]];
/// A difference in light whose square is this many variances halves a tap's weight. It is for each part.
const NOISE_TOLERANCE: [f32; PARTS] = [2.0, 4.0, 1.4];
/// The inverses of the difference in normals, and in the logarithm of distances, that halves it.
const NORMAL_STRICTNESS: f32 = 3.0;
const DEPTH_STRICTNESS: f32 = 20.0;

/// Each tap's direction and full weight. The weights add up to less than 1, so no pixel gives more than it has.
const TAPS: [(isize, isize, f32); 8] = {
    let (side, corner) = (1.0 / 8.0, 1.0 / 9.0);
    [
        (-1, -1, corner),
        (0, -1, side),
        (1, -1, corner),
        (-1, 0, side),
        (1, 0, side),
        (-1, 1, corner),
        (0, 1, side),
        (1, 1, corner),
    ]
};
const PATCH: [(isize, isize); 5] = [(0, -1), (-1, 0), (0, 0), (1, 0), (0, 1)];

/// Six [`Planes`] are alive at once.
pub(super) const BYTES_PER_PIXEL: usize = 6 * CHANNELS * size_of::<f32>();

/// The light of each part, without its noise.
pub(super) fn smooth(level: SimdLevel, size: Size, pixels: &[Pixel]) -> [Planes; PARTS] {
    let shape = Planes::from_pixels(size, pixels, |pixel| {
        let [x, y, z] = pixel.normal.map(|part| part * NORMAL_STRICTNESS);
        [x, y, z, pixel.distance.max(1e-30).ln() * DEPTH_STRICTNESS]
    });
    std::array::from_fn(|part| {
        let noisy = Planes::from_pixels(size, pixels, |pixel| {
            let [red, green, blue] = pixel.parts[part].light;
            [red, green, blue, pixel.parts[part].variance]
        });
        if parallel::all(pixels, |pixel| pixel.parts[part].variance == 0.0) {
            return noisy;
        }
        let modulation = Planes::from_pixels(size, pixels, |pixel| {
            let [red, green, blue] = pixel.parts[part].modulation;
            [red, green, blue, red + green + blue]
        });
        STEPS[part].iter().fold(noisy, |light, &step| {
            let pass =
                Pass { light: &light, modulation: &modulation, shape: &shape, step, tolerance: NOISE_TOLERANCE[part] };
            Planes::from_rows(size, &|y, row| with_simd!(level, simd => pass.smooth_row(simd, y as isize, row)))
        })
    })
}

struct Pass<'a> {
    /// With its variance.
    light: &'a Planes,
    /// With the sum of its channels, which is 0 only for the background.
    modulation: &'a Planes,
    /// Normals and depths, each times its strictness.
    shape: &'a Planes,
    step: isize,
    tolerance: f32,
}

impl Pass<'_> {
    #[simd]
    fn smooth_row<S: Simd>(&self, simd: S, y: isize, mut row: Row<'_>) {
        for first in (0..row[0].len()).step_by(LANES) {
            let x = first as isize;
            let (modulation, brightness) = self.modulation.load(simd, x, y);
            if !brightness.simd_gt(0.0).any_true() {
                continue;
            }
            let ((light, variance), (normal, depth)) = (self.light.load(simd, x, y), self.shape.load(simd, x, y));
            let one = Vec3::splat(simd, [1.0; 3]);
            let inverse_modulation = one / modulation.max(Vec3::splat(simd, [1e-30; 3]));
            let (mut smoothed, mut kept, mut taken_variance) = (light, splat(simd, 1.0), splat(simd, 0.0));
            let own_patch = self.patch(simd, x, y);
            for (right, down, full_weight) in TAPS {
                let (tap_x, tap_y) = (x + right * self.step, y + down * self.step);
                let (tap_normal, tap_depth) = self.shape.load(simd, tap_x, tap_y);
                let halvings = self.patch_distance(simd, &own_patch, &self.patch(simd, tap_x, tap_y))
                    + (tap_depth - depth).mul_add(tap_depth - depth, (tap_normal - normal).length_squared());
                let weight = (-halvings).exp2().or_else(halvings.simd_lt(16.0), 0.0) * full_weight;
                // The smaller modulation sets how much colour is exchanged, so that both pixels agree on it.
                let weights = (self.modulation.load(simd, tap_x, tap_y).0 * inverse_modulation).min(one) * weight;
                let ((tap_light, tap_variance), weight) = (self.light.load(simd, tap_x, tap_y), weights.luminance());
                smoothed = (tap_light - light).mul_add(weights, smoothed);
                (kept, taken_variance) = (kept - weight, tap_variance.mul_add(weight * weight, taken_variance));
            }
            let variance = variance.mul_add(kept * kept, taken_variance);
            for (channel, values) in row.iter_mut().zip([smoothed.x, smoothed.y, smoothed.z, variance]) {
                values.store_slice(&mut channel[first..first + LANES]);
            }
        }
    }

    #[inline(always)]
    fn patch<S: Simd>(&self, simd: S, x: isize, y: isize) -> Patch<S> {
        let mut patch = [(Vec3::zero(simd), splat(simd, 0.0), splat(simd, 0.0)); PATCH.len()];
        for (pixel, (right, down)) in patch.iter_mut().zip(PATCH) {
            let (light, variance) = self.light.load(simd, x + right, y + down);
            *pixel = (light, variance, self.modulation.load(simd, x + right, y + down).1);
        }
        patch
    }

    /// The squared difference between two patches, in tolerated variances.
    #[inline(always)]
    fn patch_distance<S: Simd>(&self, simd: S, own: &Patch<S>, other: &Patch<S>) -> Float<S> {
        let (mut squares, mut variances) = (splat(simd, 0.0), splat(simd, 1e-30));
        for (&(own, own_variance, own_brightness), &(other, other_variance, other_brightness)) in own.iter().zip(other)
        {
            // A dark surface tells little about the light that falls on it.
            let trust = own_brightness.min(other_brightness);
            squares = (own - other).length_squared().mul_add(trust * trust, squares);
            variances = (own_variance + other_variance).mul_add(trust * trust, variances);
        }
        squares / (variances * self.tolerance)
    }
}

/// The light, its variance and the modulation's sum, at each place of [`PATCH`].
type Patch<S> = [(Vec3<S>, Float<S>, Float<S>); PATCH.len()];
