//! Moving the history of one tile to where things now are.
//!
//! The sixteen pixels of a block share a motion vector, and so their weights. That makes a cubic filter separable, and
//! four times cheaper than one for each pixel.

use fearless_simd::f32x4;

use super::frame::LiveContext;
use super::grid::{BLOCK, BetweenPixels, Blocks};
use super::history::{Estimate, History, Texel};
use super::motion::unpack_drift;
use crate::render::primary::SampleTile;
use crate::shade::GBuffer;
use crate::simd::*;

/// A little steeper than Catmull-Rom's −½, since the history is resampled again and again.
const KEYS_SLOPE: f32 = -0.54;

/// One tile's history, reprojected. It grows with the spacing of the samples.
#[derive(Default)]
pub(super) struct ReprojectedHistory {
    /// Row by row, four texels each.
    texels: Vec<Lanes>,
    /// From one row to the next, a multiple of sixteen pixels.
    stride: usize,
    /// For each sixteen blocks.
    windows: Vec<Windows>,
    drifts: Vec<Lanes<u32>>,
}

/// Where sixteen blocks are read from.
struct Windows {
    /// The first of the 7 × 7 texels that each needs.
    firsts: Lanes<u32>,
    across: [Lanes; 4],
    down: [Lanes; 4],
}

impl ReprojectedHistory {
    /// Works out each block's motion, and leaves its depth in `depths`. Gives the most that the history can
    /// count for in the mean, against a new sample a pixel, from 0 to 1.
    #[simd]
    pub fn aim<S: Simd>(
        &mut self,
        simd: S,
        frame: &LiveContext<'_>,
        gbuffer: &GBuffer,
        tile: &SampleTile,
        blocks: &Blocks,
        depths: &mut [Lanes<u32>],
    ) -> f32 {
        let mut kept = splat(simd, 0.0);
        self.windows.clear();
        self.drifts.clear();
        for (vector, depths) in depths.iter_mut().enumerate().take(blocks.count().div_ceil(LANES)) {
            let motion =
                frame.reprojection.blocks(simd, gbuffer, tile, blocks, vector * LANES, frame.previous.as_ref());
            *depths = Lanes(*motion.depth);
            if let Some(previous) = &frame.previous {
                let (firsts, [x, y]) = previous.history.window_around(motion.old_center);
                self.windows.push(Windows { firsts: Lanes(*firsts), across: cubic_weights(x), down: cubic_weights(y) });
                self.drifts.push(Lanes(*motion.drift));
                kept += 1.0 / (unpack_drift(motion.drift).0 + 1.0);
            }
        }
        kept.reduce_sum() / blocks.count().next_multiple_of(LANES) as f32
    }

    #[simd]
    pub fn read<S: Simd>(&mut self, simd: S, history: &History, blocks: &Blocks) {
        self.stride = blocks.across.next_multiple_of(4);
        self.texels.resize(self.texels.len().max(self.stride * blocks.down * BLOCK), Lanes::default());
        let (numbers, row) = (history.texels().as_flattened(), 4 * history.stride());
        for (band, rows) in self.texels.chunks_exact_mut(BLOCK * self.stride).take(blocks.down).enumerate() {
            for column in 0..blocks.across {
                let index = band * blocks.across + column;
                let (Windows { firsts, across, down }, lane) = (&self.windows[index / LANES], index % LANES);
                let across = [across[0].0[lane], across[1].0[lane], across[2].0[lane], across[3].0[lane]];
                // The block below will most likely want the rows that follow this one's.
                let below = firsts.0[lane] as usize * 4 + (BLOCK + 3) * row + LANES / 2;
                if let Some(next) = numbers.get(below..=below + (BLOCK - 1) * row) {
                    for line in 0..BLOCK {
                        prefetch(simd, &next[line * row..][..1]);
                    }
                }
                let mut lines = [splat(simd, 0.0); BLOCK + 3];
                for (line, sum) in lines.iter_mut().enumerate() {
                    let first = firsts.0[lane] as usize * 4 + line * row;
                    let window = &numbers[first..first + 4 * (BLOCK + 3)];
                    *sum = Float::from_slice(simd, &window[..16]) * across[0];
                    for tap in 1..4 {
                        *sum = Float::from_slice(simd, &window[4 * tap..4 * tap + 16]).mul_add(across[tap], *sum);
                    }
                }
                for line in 0..BLOCK {
                    let mut sum = lines[line] * down[0].0[lane];
                    for tap in 1..4 {
                        sum = lines[line + tap].mul_add(down[tap].0[lane], sum);
                    }
                    rows[line * self.stride + column] = Lanes(*sum.max(0.0));
                }
            }
        }
    }

    /// The colours of sixteen pixels of a row, from `x` on.
    #[inline(always)]
    pub fn colors<S: Simd>(&self, simd: S, x: usize, y: usize) -> Vec3<S> {
        let (numbers, first): (&[f32], _) = (bytemuck::cast_slice(&self.texels), y * self.stride * LANES + 4 * x);
        Estimate::from_numbers(simd, &numbers[first..first + 4 * LANES]).color
    }

    /// The history at these `columns` of a row, interpolated, and the drift of their blocks. Samples that
    /// `are_pixels` need no interpolation.
    #[inline(always)]
    pub fn pick<S: Simd>(
        &self,
        simd: S,
        blocks: &Blocks,
        (columns, y): (&[BetweenPixels], BetweenPixels),
        are_pixels: bool,
        texels: &mut [Texel],
        drifts: &mut [u32],
    ) {
        let [near, far]: [&[Texel]; 2] = [y.nearest, y.other]
            .map(|y| bytemuck::cast_slice(&self.texels[y as usize * self.stride..][..blocks.across]));
        let row_drifts: &[u32] =
            &bytemuck::cast_slice(&self.drifts)[y.nearest as usize / BLOCK * blocks.across..][..blocks.across];
        let picks = columns.iter().zip(texels).zip(drifts);
        if are_pixels {
            for ((x, texel), drift) in picks {
                (*texel, *drift) = (near[x.nearest as usize], row_drifts[x.nearest as usize / BLOCK]);
            }
            return;
        }
        for ((x, texel), drift) in picks {
            let (nearest, other) = (x.nearest as usize, x.other as usize);
            let upper = mix(f32x4::from_slice(simd, &near[nearest]), f32x4::from_slice(simd, &near[other]), x.share);
            let lower = mix(f32x4::from_slice(simd, &far[nearest]), f32x4::from_slice(simd, &far[other]), x.share);
            (*texel, *drift) = (*mix(upper, lower, y.share), row_drifts[nearest / BLOCK]);
        }
    }
}

#[inline(always)]
fn mix<S: Simd>(from: f32x4<S>, to: f32x4<S>, share: f32) -> f32x4<S> {
    (to - from).mul_add(share, from)
}

/// The four weights of Keys's cubic convolution, for a point `fraction` of the way from the second texel to the third.
#[inline(always)]
fn cubic_weights<S: Simd>(fraction: Float<S>) -> [Lanes; 4] {
    let outer = fraction * (1.0 - fraction) * KEYS_SLOPE;
    let (first, last) = (outer * (1.0 - fraction), outer * fraction);
    let third = fraction * fraction * fraction.mul_add(-2.0, 3.0) - first;
    [Lanes(*first), Lanes(*(1.0 - first - third - last)), Lanes(*third), Lanes(*last)]
}
