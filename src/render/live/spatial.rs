//! Smoothing noise among the samples of one frame, for as long as the history is too short to do it.
//!
//! Both filters are separable and have holes (Dammertz et al., "Edge-Avoiding À-Trous Wavelet Transform", 2010). Their
//! radius shrinks as the history grows, so what they blur at first is made good later.

use super::plane::{MARGIN, ROW, Region, TileChannel, TileChannel3};
use super::samples::Samples;
use crate::render::accumulator::bounded;
use crate::scene::Shading;
use crate::simd::*;

/// The filter's radius in pixels, where history and frame hold one sample a pixel between them.
const RADIUS_AO: f32 = 8.0;
const RADIUS_PATH: f32 = 10.5;
/// A sample in the visibility cache counts as this many, since a blur of what it holds would never fade.
const CACHED_SAMPLE_WEIGHT: f32 = 3.0;
/// A tap no longer counts if its depth differs by this many times its distance.
const STEEPEST_SLOPE: f32 = 12.0;
/// In samples, for a tile without its neighbours. Near taps count even with no partner, or its edge would show as a line
/// of noise.
const FARTHEST_LONE_TAP: usize = 2;
/// In squared radii of the circle of confusion: the filter's radius against noise with no history,
const DEFOCUS_SMOOTHING: f32 = 0.3;
/// and that which stands in for the whole of the lens's blur.
const MISSING_BLUR: f32 = 0.6;

/// The share of the lens's radius that rays start from. Sparse samples of all of it would be mostly noise, and a filter
/// can give the rest of its blur. That is only nearly right at outlines, so dense samples take it all.
pub(super) fn traced_aperture(spacing: f32) -> f32 {
    spacing.powf(-0.25).max(0.6)
}

/// Five taps, `step` samples apart along rows (`stride` 1) or columns.
#[derive(Clone, Copy)]
struct Pass {
    step: usize,
    stride: usize,
    region: Region,
    /// Taps beyond this many samples count only in pairs.
    farthest_lone_tap: usize,
}

/// The passes of a filter. Each covers as much of the margin as the later ones read.
fn passes(has_neighbours: bool) -> [[Pass; 2]; 2] {
    let farthest_lone_tap = if has_neighbours { MARGIN } else { FARTHEST_LONE_TAP };
    let pass = |step, stride, is_wide, extra_rows| Pass {
        step,
        stride,
        farthest_lone_tap,
        region: region(has_neighbours, is_wide, extra_rows),
    };
    [[pass(1, 1, true, MARGIN), pass(1, ROW, true, 6)], [pass(3, 1, false, 6), pass(3, ROW, false, 0)]]
}

/// Without neighbours, it is the tile alone.
fn region(has_neighbours: bool, is_wide: bool, extra_rows: usize) -> Region {
    if has_neighbours { Region { is_wide, extra_rows } } else { Region { is_wide: false, extra_rows: 0 } }
}

impl Samples {
    /// Smooths occlusion and bounced light within each surface.
    #[simd]
    pub(super) fn filter_indirect<S: Simd>(
        &mut self,
        simd: S,
        spacing: f32,
        pixel_width: [f32; 2],
        shading: Shading,
        brightest: f32,
    ) {
        let radius = if shading == Shading::Path { RADIUS_PATH } else { RADIUS_AO };
        let whole = region(self.has_neighbours, true, MARGIN);
        let (inverse_radius, tolerance) = (&mut self.inverse_radius, &mut self.tolerance);
        let mut least = splat(simd, f32::MAX);
        for place in whole.places() {
            // 1 / radius², in samples. It covers a fixed number of them, and a ninth of that for mirrors and glass.
            let (passes, nearness) = (self.passes.get(simd, place).max(1.0), self.nearness.get(simd, place));
            let samples = self.old_weight.get(simd, place).mul_add(spacing * spacing, passes);
            let samples = self.cached_samples.get(simd, place).mul_add(CACHED_SAMPLE_WEIGHT, samples);
            let inverse = samples * self.sharp_share.get(simd, place).mul_add(8.0, 1.0) * (1.0 / (radius * radius));
            inverse_radius.set(place, inverse);
            least = least.min(inverse.or_else(nearness.simd_gt(0.0), f32::MAX));
            let slope = nearness.mul_add(pixel_width[0], pixel_width[1]) * (spacing * STEEPEST_SLOPE);
            tolerance.set(place, -1.0 / nearness.mul_add(slope, 1e-30));
            // The G-buffer is of the first pass alone.
            let reflectance = self.reflectance.get(simd, place) * (1.0 / passes);
            self.reflectance.set(place, reflectance);
            self.color.set(place, self.color.get(simd, place) - reflectance * self.indirect.get(simd, place));
            // On a matte surface, a path far brighter than white is a firefly.
            let (indirect, most) =
                (self.indirect.get(simd, place), self.sharp_share.get(simd, place).mul_add(0.8, 0.2) * brightest);
            self.indirect.set(place, indirect * (most / (reflectance * indirect).max_component().max(most)));
        }
        let guides =
            Guides { normal: &self.normal, nearness: &self.nearness, passes: &self.passes, tolerance, inverse_radius };
        for [along_rows, along_columns] in passes(self.has_neighbours) {
            let step = along_rows.step;
            if least.reduce_min() * ((step * step) as f32) < 0.8 {
                guides.smooth(simd, &self.indirect, along_rows, &mut self.half_filtered);
                guides.smooth(simd, &self.half_filtered, along_columns, &mut self.indirect);
            }
        }
        for place in whole.places() {
            let color =
                self.reflectance.get(simd, place).mul_add(self.indirect.get(simd, place), self.color.get(simd, place));
            self.color.set(place, bounded(color));
        }
    }

    /// Smooths what is out of focus, over a part of its circle of confusion.
    #[simd]
    pub(super) fn filter_defocus<S: Simd>(&mut self, simd: S, spacing: f32) {
        let (whole, inverse_radius) = (region(self.has_neighbours, true, MARGIN), &mut self.inverse_radius);
        let missing = (1.0 - traced_aperture(spacing).powi(2)) * MISSING_BLUR;
        for place in whole.places() {
            let radius = self.defocus.get(simd, place) * (1.0 / spacing);
            let share = DEFOCUS_SMOOTHING / self.old_weight.get(simd, place).mul_add(0.3, 1.0) + missing;
            inverse_radius.set(place, 1.0 / (radius * share).mul_add(radius, 1e-6));
        }
        for [along_rows, along_columns] in passes(self.has_neighbours) {
            blur(simd, &self.color, &self.passes, inverse_radius, along_rows, &mut self.half_filtered);
            blur(simd, &self.half_filtered, &self.passes, inverse_radius, along_columns, &mut self.color);
        }
    }
}

/// What tells one surface from the next.
struct Guides<'a> {
    normal: &'a TileChannel3,
    nearness: &'a TileChannel,
    passes: &'a TileChannel,
    tolerance: &'a TileChannel,
    inverse_radius: &'a TileChannel,
}

impl Guides<'_> {
    #[simd]
    fn smooth<S: Simd>(&self, simd: S, from: &TileChannel3, pass: Pass, to: &mut TileChannel3) {
        let Pass { step, stride, region, .. } = pass;
        for place in region.places() {
            let (normal, nearness) = (self.normal.get(simd, place), self.nearness.get(simd, place));
            let (mut sum, mut total) = (from.get(simd, place), splat(simd, 1.0));
            for reach in [step, 2 * step] {
                let falloff = self.inverse_radius.get(simd, place).mul_add(-((reach * reach) as f32), 1.0).max(0.0);
                if !falloff.simd_gt(0.0).any_true() {
                    break;
                }
                let falloff = falloff * balance(simd, self.passes, place, reach, pass);
                let tolerance = self.tolerance.get(simd, place) * (1.0 / reach as f32);
                for tap in [place - reach * stride, place + reach * stride] {
                    let level = (self.nearness.get(simd, tap) - nearness).abs().mul_add(tolerance, 1.0).max(0.0);
                    let facing = (self.normal.get(simd, tap).dot(normal) - 1.0).mul_add(3.0, 1.0).max(0.0);
                    let weight = falloff * level * facing * facing;
                    (sum, total) = (sum.add_scaled(from.get(simd, tap), weight), total + weight);
                }
            }
            to.set(place, sum * (1.0 / total));
        }
    }
}

/// As [`Guides::smooth`], but two samples mix only as far as the sharper of them allows.
#[simd]
fn blur<S: Simd>(
    simd: S,
    from: &TileChannel3,
    passes: &TileChannel,
    inverse_radius: &TileChannel,
    pass: Pass,
    to: &mut TileChannel3,
) {
    let Pass { step, stride, region, .. } = pass;
    for place in region.places() {
        let own = passes.get(simd, place).max(1.0);
        let (mut sum, mut total) = (from.get(simd, place) * own, own);
        for reach in [step, 2 * step] {
            let balance = balance(simd, passes, place, reach, pass);
            for tap in [place - reach * stride, place + reach * stride] {
                let inverse = inverse_radius.get(simd, place).max(inverse_radius.get(simd, tap));
                let weight = inverse.mul_add(-((reach * reach) as f32), 1.0).max(0.0) * passes.get(simd, tap) * balance;
                (sum, total) = (sum.add_scaled(from.get(simd, tap), weight), total + weight);
            }
        }
        to.set(place, sum * (1.0 / total));
    }
}

/// 0 where a pair of far taps has one with no sample, and else 1. The other alone would pull a gradient to its side,
/// and the tiles would show as squares.
#[inline(always)]
fn balance<S: Simd>(simd: S, passes: &TileChannel, place: usize, reach: usize, pass: Pass) -> Float<S> {
    if reach <= pass.farthest_lone_tap {
        return splat(simd, 1.0);
    }
    passes.get(simd, place - reach * pass.stride).min(passes.get(simd, place + reach * pass.stride)).min(1.0)
}
