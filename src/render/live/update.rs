//! How each sample changes the picture: a Kalman filter, with one gain for each sample.
//!
//! Each sign of change adds to the drift, the variance of the history's error, and so lowers its weight. Clamping to the
//! new samples erases all detail that they happen to miss, so it is only for trails too thin to be seen otherwise.

use super::grid::Blocks;
use super::history::Estimate;
use super::motion::{LOST, unpack_drift};
use super::plane::{ROW, TileChannel, TileChannel3, places};
use super::resample::ReprojectedHistory;
use super::samples::Samples;
use crate::camera::TILE;
use crate::render::primary::SampleTile;
use crate::simd::*;

/// The drift for a mean residual as large as the samples' own scatter, where the light may well have changed. The eye
/// averages noise away and not bias, hence far more than 1.
const BIAS_DRIFT: f32 = 15.0;
/// Noise explains a mean residual up to this many times its own variance: where no change is likely, and where it is sure.
const CALM_ALLOWANCE: f32 = 2.0;
const CHANGING_ALLOWANCE: f32 = 1.0;
/// From this chance of change on, a pixel may be no farther from its sample than the samples around that are.
const CLAMPING_CHANGE: f32 = 0.09;
/// The narrow kernel's share of the change: so much for each unit of weight, up to a limit.
const NARROW_PER_WEIGHT: f32 = 0.8;
const MOST_NARROW: f32 = 0.5;
/// Some of the history always gives way to the samples, which damps the ringing of resampling.
const MOST_RESIDUAL: f32 = 0.8;
/// The share of a short history's weight that is dropped each frame, since its samples were filtered the most.
const FORGETTING: f32 = 0.1;

impl Samples {
    /// Fills `old_color`, `old_weight` and the leeway. `exposure` is the tone mapper's gain.
    #[simd]
    pub(super) fn validate<S: Simd>(
        &mut self,
        simd: S,
        history: &ReprojectedHistory,
        tile: &SampleTile,
        blocks: &Blocks,
        exposure: f32,
    ) {
        let [squares, red, green, blue, scratch] = &mut self.scratch;
        let (columns, rows) = (blocks.pixels_of(tile, 0), blocks.pixels_of(tile, 1));
        let (texels, drifts) = &mut self.picked;
        for (row, (texels, drifts)) in texels.chunks_exact_mut(TILE).zip(drifts.chunks_exact_mut(TILE)).enumerate() {
            history.pick(simd, blocks, (&columns, rows[row]), tile.spacing == 1.0, texels, drifts);
        }
        for (place, (texels, drifts)) in places().zip(texels.chunks_exact(LANES).zip(drifts.chunks_exact(LANES))) {
            let (color, old) = (self.color.get(simd, place), Estimate::from_numbers(simd, texels.as_flattened()));
            self.old_color.set(place, old.color);
            self.old_weight.set(place, old.weight);
            let (drift, _) = unpack_drift(UInt::from_slice(simd, drifts));
            let residual =
                (color - old.color).only(self.passes.get(simd, place).simd_gt(0.0) & drift.simd_lt(LOST / 2.0));
            squares.set(place, residual.length_squared());
            red.set(place, residual.x);
            green.set(place, residual.y);
            blue.set(place, residual.z);
        }
        for plane in [&mut *squares, red, green, blue] {
            plane.box_mean::<S, 2>(simd, scratch);
        }

        let darkest_step = (0.0005 / exposure).clamp(1e-15, 1e15);
        for (place, drifts) in places().zip(drifts.chunks_exact(LANES)) {
            // A difference that cannot be seen, squared. It keeps the ratios below finite.
            let old_level = self.old_color.get(simd, place).luminance();
            let unseen = old_level.mul_add(0.002, darkest_step) * old_level.mul_add(0.002, darkest_step);

            // Light that has changed shows as a mean residual that the samples' own scatter cannot explain.
            let bias = Vec3::new(red.get(simd, place), green.get(simd, place), blue.get(simd, place)).length_squared();
            let variance = (squares.get(simd, place) - bias).max(0.0);
            let (drift, change) = unpack_drift(UInt::from_slice(simd, drifts));
            let allowance = change.mul_add(CHANGING_ALLOWANCE - CALM_ALLOWANCE, CALM_ALLOWANCE) * (1.0 / 25.0);
            let biased = variance.mul_add(-allowance, bias).max(0.0) / (variance + unseen);

            let stale = biased * change * BIAS_DRIFT;
            let slack = (CLAMPING_CHANGE / change.max(1e-3) - 1.0).max(0.0) * (2000.0 * darkest_step);
            self.change
                .leeway
                .set(place, old_level.mul_add(0.015, slack) + greatest_step(simd, &self.color, &self.passes, place));
            let weight = self.old_weight.get(simd, place);
            self.old_weight.set(place, weight / weight.mul_add(drift + stale.or_else(stale.simd_lt(LOST), LOST), 1.0));
        }
    }

    /// Works out the change at each sample.
    ///
    /// With little history, the colour replaces it through the wide kernel. With more, the kernels spread only the
    /// residual, so they do not blur the detail that is there, and the narrow one takes over.
    #[simd]
    pub(super) fn weigh<S: Simd>(&mut self, simd: S, spacing: f32, has_defocus: bool) {
        for place in places() {
            let (color, old_color) = (self.color.get(simd, place), self.old_color.get(simd, place));
            let old_weight = self.old_weight.get(simd, place);
            let new_weight = self.passes.get(simd, place).max(1.0) * (1.0 / (spacing * spacing));
            let gain = new_weight / (old_weight + new_weight);
            let mut narrow = (old_weight * NARROW_PER_WEIGHT).min(MOST_NARROW);
            if has_defocus {
                narrow *= self.defocus.get(simd, place).mul_add(-1.0 / spacing, 1.0).max(0.0);
            }
            let (wide, residual_share) = (gain * (1.0 - narrow), old_weight * MOST_RESIDUAL / (old_weight + 0.5));
            self.change.center.set(place, color);
            self.change.narrow.set(place, (color - old_color) * (gain * narrow));
            self.change.wide.set(place, color.add_scaled(old_color, -residual_share) * wide);
            self.change.kept.set(place, wide.mul_add(residual_share - 1.0, 1.0));
            self.change
                .weight
                .set(place, (old_weight + new_weight) * (1.0 - FORGETTING / old_weight.mul_add(2.0, 1.0)));
        }
    }
}

/// The most that any channel differs between a sample and its eight neighbours.
#[inline(always)]
fn greatest_step<S: Simd>(simd: S, colors: &TileChannel3, passes: &TileChannel, place: usize) -> Float<S> {
    let (own, mut greatest) = (colors.get(simd, place), splat(simd, 0.0));
    for step in [1, ROW - 1, ROW, ROW + 1] {
        for tap in [place - step, place + step] {
            let difference = (colors.get(simd, tap) - own).abs().max_component();
            greatest = greatest.max(difference.or_else(passes.get(simd, tap).simd_gt(0.0), 0.0));
        }
    }
    greatest
}
