//! Stills with their noise filtered away.
//!
//! [`gather`] splits each pixel's colour into what needs no filter and three noisy parts, from which it divides out the
//! surface's colour and shape. [`filter`] smooths each part, and then the pixel is put together again.

mod filter;
mod gather;
mod planes;

use bytemuck::zeroed_vec;

use self::gather::{GROUPS, PARTS, Pixel, TileSums};
use self::planes::Planes;
use super::accumulator::{Accumulator, BRIGHTEST};
use super::still::{SampleProgress, WriteTile, srgb_writer};
use super::tiles::for_each_tile;
use super::tone_map::ToneMapper;
use super::{Renderer, Shot, Work};
use crate::camera::{PACKET, Size, Tile};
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
    /// The denoiser's working memory for each pixel.
    pub(crate) const DENOISER_BYTES: usize = size_of::<Pixel>() + filter::BYTES_PER_PIXEL;

    /// [`Renderer::still`] with its noise filtered away. It takes at least [`Renderer::FEWEST_DENOISED_SAMPLES`], and
    /// about 210 bytes of working memory a pixel.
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
        let mut gathered: Vec<Pixel> = zeroed_vec(size.area());
        self.run(shot, |workers, frame| {
            for_each_tile(size, &mut gathered, &|tile, rows| {
                let mut sums = TileSums::new(frame, shaded, all);
                progress.in_ranges(|range| {
                    // The samples for the guides alone follow the last shaded one.
                    let end = if range.end == shaded { all } else { range.end };
                    workers.with(|worker| {
                        for index in range.start..end {
                            with_simd!(workers.simd, simd => sums.add_sample(simd, worker, frame, tile, index));
                        }
                    });
                });
                with_simd!(workers.simd, simd => sums.write(simd, rows));
            });
            if cancellation.is_cancelled() {
                return;
            }
            let smoothed = filter::smooth(workers.simd, size, &gathered);
            for_each_tile(size, pixels, &|tile, rows| {
                write(&frame.tone_mapper, &compose(size, tile, &gathered, &smoothed), 1, rows);
            });
        })
    }
}

/// One tile's light, from its pixels and their `smoothed` parts.
fn compose(size: Size, tile: Tile, pixels: &[Pixel], smoothed: &[Planes; PARTS]) -> Box<Accumulator> {
    let (mut light, width) = (zeroed::<Accumulator>(), size.width as usize);
    for ray in 0..BATCH {
        let [left, top] = Tile::corner_of(ray / LANES);
        let (x, y) = (tile.x + left + ray % PACKET, tile.y + top + ray % LANES / PACKET);
        if x >= width || y >= size.height as usize {
            continue;
        }
        let pixel = &pixels[y * width + x];
        light.alpha[ray] = pixel.alpha;
        for channel in 0..3 {
            let part = |part: usize| pixel.parts[part].modulation[channel] * smoothed[part].at(x, y, channel);
            light.color.0[channel][ray] =
                (pixel.emitted[channel] + (0..PARTS).map(part).sum::<f32>()).clamp(0.0, BRIGHTEST);
        }
    }
    light
}
