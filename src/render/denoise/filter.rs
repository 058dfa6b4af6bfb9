//! Smoothing light as far as its variance allows.
//!
//! Each pass takes eight taps, further apart than in the pass before, and tracks the variance that is left (after Schied
//! et al., "Spatiotemporal Variance-Guided Filtering", 2017). A tap counts less as the small patches around the two
//! pixels differ by more than their noise (after Rousselle et al., "Adaptive Rendering with Non-Local Means Filtering",
//! 2012), and as their normals and depths do. What one pixel gains the other loses, so the picture keeps its light:
//! weights that are normalized instead would lose rare bright samples, and darken caustics.

use std::array::from_fn;
use std::f32::consts::LN_2;

use super::gather::PARTS;
use super::planes::{Planes, Row, RowMut};
use crate::simd::*;

/// Pixels between the taps of each pass, for each part. Diffuse light has the least detail, and reflections the most.
pub(super) const STEPS: [&[isize]; PARTS] = [&[1, 2, 4], &[1, 2, 4, 8], &[1, 2]];
/// A difference in light whose square is this many variances halves a tap's weight. It is for each part.
const NOISE_TOLERANCE: [f32; PARTS] = [2.0, 4.0, 1.4];
/// The inverses of the difference in normals, and in the logarithm of distances to base 2, that halves it.
const NORMAL_STRICTNESS: f32 = 3.0;
const DEPTH_STRICTNESS: f32 = 20.0 * LN_2;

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

/// One pass over one part. The planes are as [`Quantities`](super::gather::Quantities) describes them.
pub(super) struct Pass<'a> {
    pub light: &'a Planes,
    pub modulation: &'a Planes,
    pub shape: &'a Planes,
    pub part: usize,
    pub step: isize,
}

/// What a pass reads for the taps in one row.
struct TapRows<'a> {
    /// The row above, the row itself and the row below.
    light: [Row<'a>; 3],
    modulation: [Row<'a>; 3],
    shape: Row<'a>,
}

impl Pass<'_> {
    /// How many rows it reads above a pixel, and below.
    pub fn reach(&self) -> usize {
        self.step as usize + 1
    }

    pub fn smooth_row(&self, level: SimdLevel, y: isize, mut row: RowMut<'_>) {
        let taps = [y - self.step, y, y + self.step].map(|y| TapRows {
            light: from_fn(|row| self.light.row(y + row as isize - 1)),
            modulation: from_fn(|row| self.modulation.row(y + row as isize - 1)),
            shape: self.shape.row(y),
        });
        for (channel, values) in row.iter_mut().enumerate() {
            values.copy_from_slice(taps[1].light[1].channel(channel));
        }
        let has_noise =
            |light: Row<'_>| light.channel(3).iter().fold(0, |bits, variance| bits | variance.to_bits()) != 0;
        if taps.iter().flat_map(|rows| rows.light).any(has_noise) {
            with_simd!(level, simd => self.exchange(simd, &taps, row));
        }
    }

    #[simd]
    fn exchange<S: Simd>(&self, simd: S, taps: &[TapRows<'_>; 3], mut row: RowMut<'_>) {
        for first in (0..row[0].len()).step_by(LANES) {
            let (x, own) = (first as isize, &taps[1]);
            let (modulation, brightness) = own.modulation[1].load(simd, x);
            if !brightness.simd_gt(0.0).any_true() {
                continue;
            }
            let ((light, variance), (normal, depth)) = (own.light[1].load(simd, x), own.shape.load(simd, x));
            let one = Vec3::splat(simd, [1.0; 3]);
            let inverse_modulation = one / modulation.max(Vec3::splat(simd, [1e-30; 3]));
            let (mut smoothed, mut kept, mut taken_variance) = (light, splat(simd, 1.0), splat(simd, 0.0));
            for (right, down, full_weight) in TAPS {
                let (tap_x, tap) = (x + right * self.step, &taps[(down + 1) as usize]);
                let (tap_normal, tap_depth) = tap.shape.load(simd, tap_x);
                let depth_step = (tap_depth - depth) * DEPTH_STRICTNESS;
                let [squares, variances] = patch_difference(simd, (own, x), (tap, tap_x));
                let halvings = squares / (variances * NOISE_TOLERANCE[self.part])
                    + (tap_normal - normal)
                        .length_squared()
                        .mul_add(NORMAL_STRICTNESS.powi(2), depth_step * depth_step);
                let weight = (-halvings).exp2().or_else(halvings.simd_lt(16.0), 0.0) * full_weight;
                // The smaller modulation sets how much colour is exchanged, so that both pixels agree on it.
                let weights = (tap.modulation[1].load(simd, tap_x).0 * inverse_modulation).min(one) * weight;
                let ((tap_light, tap_variance), weight) = (tap.light[1].load(simd, tap_x), weights.luminance());
                smoothed = (tap_light - light).mul_add(weights, smoothed);
                (kept, taken_variance) = (kept - weight, tap_variance.mul_add(weight * weight, taken_variance));
            }
            let variance = variance.mul_add(kept * kept, taken_variance);
            for (channel, values) in row.iter_mut().zip([smoothed.x, smoothed.y, smoothed.z, variance]) {
                values.store_slice(&mut channel[first..first + LANES]);
            }
        }
    }
}

/// The squared difference between two patches of five pixels, and its variance. Each is at an `x` in some rows.
#[inline(always)]
fn patch_difference<S: Simd>(simd: S, own: (&TapRows<'_>, isize), tap: (&TapRows<'_>, isize)) -> [Float<S>; 2] {
    // Written out, since a loop is not unrolled and then goes through memory.
    let sums = [splat(simd, 0.0), splat(simd, 1e-30)];
    let sums = add_difference(sums, own, tap, 0, 0);
    let sums = add_difference(sums, own, tap, 1, -1);
    let sums = add_difference(sums, own, tap, 1, 0);
    let sums = add_difference(sums, own, tap, 1, 1);
    add_difference(sums, own, tap, 2, 0)
}

/// Adds one pixel of [`patch_difference`].
#[inline(always)]
fn add_difference<S: Simd>(
    [squares, variances]: [Float<S>; 2],
    (own, own_x): (&TapRows<'_>, isize),
    (tap, tap_x): (&TapRows<'_>, isize),
    row: usize,
    right: isize,
) -> [Float<S>; 2] {
    let (simd, own_x, tap_x) = (squares.simd, own_x + right, tap_x + right);
    let ((own_light, own_variance), (light, variance)) =
        (own.light[row].load(simd, own_x), tap.light[row].load(simd, tap_x));
    // A dark surface tells little about the light that falls on it.
    let trust = own.modulation[row].load(simd, own_x).1.min(tap.modulation[row].load(simd, tap_x).1);
    [
        (own_light - light).length_squared().mul_add(trust * trust, squares),
        (own_variance + variance).mul_add(trust * trust, variances),
    ]
}
