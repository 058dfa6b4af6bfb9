//! Stills with their noise filtered away.
//!
//! [`gather`] splits each pixel's colour into what needs no filter and three noisy parts, from which it divides out the
//! surface's colour and shape. [`filter`] smooths each part, and [`bands`] puts the pixel together again.

mod bands;
mod filter;
mod gather;
mod planes;

use bytemuck::zeroed_vec;

use self::bands::Bands;
use self::gather::{GROUPS, GatheredTile, TileSums};
use super::still::{SampleProgress, WriteTile, srgb_writer};
use super::tiles::for_each_tile;
use super::tone_map::ToneMapper;
use super::{Renderer, Shot, Work};
use crate::camera::{Size, TILE, Tile};
use crate::parallel;
use crate::simd::*;

/// With depth of field the guides are noisy too, so they get this many times the samples. Each costs only one ray.
const DEFOCUS_OVERSAMPLING: u32 = 2;

impl Shot<'_> {
    /// Enough samples a pixel for a clean picture from [`Renderer::denoised`].
    pub fn denoised_samples(&self) -> u32 {
        (self.clean_samples() / 8).max(32)
    }
}

impl Renderer {
    /// The fewest samples from which the denoiser can tell noise from detail.
    pub const FEWEST_DENOISED_SAMPLES: u32 = GROUPS as u32;

    /// The denoiser's working memory on the current pool.
    pub(crate) fn denoiser_bytes(size: Size) -> usize {
        Bands::bytes(size)
    }

    /// [`Renderer::still`] with its noise filtered away. It takes at least [`Renderer::FEWEST_DENOISED_SAMPLES`].
    pub fn denoised(
        &mut self,
        shot: &Shot<'_>,
        samples: u32,
        pixels: &mut [u32],
        progress: &(dyn Fn(f64) + Sync),
    ) -> Work {
        self.draw_denoised(shot, samples, pixels, progress, &*srgb_writer(self.workers.simd))
    }

    /// [`Renderer::denoised`] in linear light, as [`Renderer::still_linear`] has it.
    pub fn denoised_linear(
        &mut self,
        shot: &Shot<'_>,
        samples: u32,
        pixels: &mut [[f32; 4]],
        progress: &(dyn Fn(f64) + Sync),
    ) -> Work {
        self.draw_denoised(shot, samples, pixels, progress, &ToneMapper::write_linear)
    }

    fn draw_denoised<P: Send>(
        &mut self,
        shot: &Shot<'_>,
        samples: u32,
        pixels: &mut [P],
        progress: &(dyn Fn(f64) + Sync),
        write: &WriteTile<P>,
    ) -> Work {
        let (size, shaded) = (shot.size, samples.max(Self::FEWEST_DENOISED_SAMPLES));
        assert_eq!(pixels.len(), size.area(), "a buffer for {size} must hold exactly that many pixels");
        if pixels.is_empty() {
            return Work::default();
        }
        let all = shaded.saturating_mul(if shot.camera.aperture > 0.0 { DEFOCUS_OVERSAMPLING } else { 1 });
        let cancellation = self.cancellation.clone();
        let progress = SampleProgress::new(size, shaded, progress, cancellation.clone());
        let (width, height, band_height) = (size.width as usize, size.height as usize, Bands::height(size));
        let (mut bands, [across, _]) = (Bands::new(size), Tile::counts(size));
        let mut tiles: Vec<GatheredTile> = zeroed_vec(band_height / TILE * across);
        self.run(shot, |workers, frame| {
            for top in (0..height).step_by(band_height) {
                let band = top..height.min(top + band_height);
                let numbers = top / TILE * across..band.end.div_ceil(TILE) * across;
                parallel::for_each(numbers.zip(&mut tiles), |(number, gathered)| {
                    let (tile, mut sums) = (Tile::nth(size, number), TileSums::new(frame, shaded, all));
                    progress.in_ranges(|range| {
                        // The samples for the guides alone follow the last shaded one.
                        let end = if range.end == shaded { all } else { range.end };
                        workers.with(|worker| {
                            for index in range.start..end {
                                with_simd!(workers.simd, simd => sums.add_sample(simd, worker, frame, tile, index));
                            }
                        });
                    });
                    with_simd!(workers.simd, simd => sums.write(simd, gathered));
                });
                if cancellation.is_cancelled() {
                    return;
                }
                let ready = bands.add(workers.simd, band, &tiles);
                let pixels = &mut pixels[ready.start * width..ready.end * width];
                for_each_tile(Size::new(size.width, ready.len() as u32), pixels, &|tile, rows| {
                    write(&frame.tone_mapper, &bands.tile([tile.x, ready.start + tile.y]), 1, rows);
                });
            }
        })
    }
}
