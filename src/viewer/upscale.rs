//! Stretches a frame to the size of the screen, bilinearly and in integers.
//!
//! Each source row is stretched across once, with a pixel's four channels side by side in one `u64`. Each screen row
//! is then a plain blend of two such rows, which the compiler turns into vector code.

use rayon::prelude::*;

use crate::camera::Size;

/// Weights are in 256ths, so that a weighted channel fits 16 bits.
const ONE: u16 = 256;
const LOW_BYTES: u64 = 0x00ff_00ff_00ff_00ff;

/// A pixel with 16 bits for each channel.
type Wide = u64;

/// Keeps its tables and scratch rows from frame to frame.
#[derive(Default)]
pub(super) struct Upscaler {
    /// The widths that `columns` is for.
    widths: [u32; 2],
    columns: Vec<Tap>,
    bands: Vec<Band>,
}

/// A place between source pixel `first` and the next, which has `weight`.
#[derive(Clone, Copy)]
struct Tap {
    first: u32,
    weight: u16,
}

/// The scratch space for one thread's share of the rows.
#[derive(Default)]
struct Band {
    source: Vec<Wide>,
    upper: Vec<Wide>,
    lower: Vec<Wide>,
}

impl Upscaler {
    /// Fills `screen` from `frame` on the current rayon pool. The sizes may be any but empty.
    pub fn stretch(&mut self, frame: &[u32], from: Size, screen: &mut [u32], to: Size) {
        if self.widths != [from.width, to.width] {
            self.widths = [from.width, to.width];
            self.columns = (0..to.width).map(|column| tap(column, from.width, to.width)).collect();
        }
        self.bands.resize_with(rayon::current_num_threads(), Band::default);
        let (width, band_rows) = (to.width as usize, (to.height as usize).div_ceil(self.bands.len()));
        let source_row = |row: u32| {
            let start = row.min(from.height - 1) as usize * from.width as usize;
            &frame[start..start + from.width as usize]
        };
        screen.par_chunks_mut(width * band_rows).zip(&mut self.bands).enumerate().for_each(|(index, (rows, band))| {
            let mut held = None;
            for (row, pixels) in ((index * band_rows) as u32..).zip(rows.chunks_exact_mut(width)) {
                let Tap { first, weight } = tap(row, from.height, to.height);
                if held != Some(first) {
                    if held.is_none_or(|held| held + 1 != first) {
                        band.push(source_row(first), &self.columns);
                    }
                    band.push(source_row(first + 1), &self.columns);
                    held = Some(first);
                }
                band.blend(weight, pixels);
            }
        });
    }
}

impl Band {
    /// Makes the lower row the upper one, and stretches `row` into the lower.
    fn push(&mut self, row: &[u32], columns: &[Tap]) {
        let widen = |pixel: &u32| bytemuck::cast::<[u16; 4], Wide>(pixel.to_ne_bytes().map(u16::from));
        self.source.clear();
        self.source.extend(row.iter().map(widen));
        self.source.extend(row.last().map(widen));
        std::mem::swap(&mut self.upper, &mut self.lower);
        self.lower.clear();
        let source = self.source.as_slice();
        self.lower.extend(columns.iter().map(|&Tap { first, weight }| {
            let pair = &source[first as usize..first as usize + 2];
            ((pair[0] * Wide::from(ONE - weight) + pair[1] * Wide::from(weight)) >> 8) & LOW_BYTES
        }));
    }

    fn blend(&self, weight: u16, pixels: &mut [u32]) {
        let [upper, lower] = [&self.upper, &self.lower].map(|row| bytemuck::cast_slice::<Wide, u16>(row));
        for ((channel, upper), lower) in bytemuck::cast_slice_mut::<u32, u8>(pixels).iter_mut().zip(upper).zip(lower) {
            // Rounding up here makes up for rounding down across. The sum fits, so wrapping only spares a check.
            let sum = upper.wrapping_mul(ONE - weight).wrapping_add(lower.wrapping_mul(weight));
            *channel = (sum.wrapping_add(ONE - 1) >> 8) as u8;
        }
    }
}

/// Where the centre of screen pixel `index` falls among the centres of the source's pixels.
fn tap(index: u32, from: u32, to: u32) -> Tap {
    let place = ((f64::from(index) + 0.5) * f64::from(from) / f64::from(to) - 0.5).clamp(0.0, f64::from(from - 1));
    Tap { first: place as u32, weight: (place.fract() * f64::from(ONE)).round() as u16 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ramps_stay_ramps_between_any_two_sizes() {
        let mut upscaler = Upscaler::default();
        let sizes = [(1, 1), (2, 3), (7, 5), (13, 12), (40, 31)].map(|(width, height)| Size::new(width, height));
        for (from, to) in sizes.into_iter().flat_map(|from| sizes.map(|to| (from, to))) {
            let ramps = |index: u32| {
                u32::from_be_bytes([255, (index % from.width * 6) as u8, (index / from.width * 8) as u8, 77])
            };
            let frame: Vec<u32> = (0..from.area() as u32).map(ramps).collect();
            let mut screen = vec![0; to.area()];
            upscaler.stretch(&frame, from, &mut screen, to);
            for (index, pixel) in (0..).zip(screen) {
                let place = |index: u32, from: u32, to: u32| {
                    (f64::from((2 * index + 1) * from) / f64::from(2 * to) - 0.5).clamp(0.0, f64::from(from - 1))
                };
                let [alpha, red, green, blue] = pixel.to_be_bytes();
                assert_eq!([alpha, blue], [255, 77]);
                assert!((f64::from(red) - 6.0 * place(index % to.width, from.width, to.width)).abs() < 1.05);
                assert!((f64::from(green) - 8.0 * place(index / to.width, from.height, to.height)).abs() < 1.05);
            }
        }
    }
}
