//! A few numbers for each pixel in the latest rows of a picture, laid out so that a filter can load any sixteen
//! neighbours at once.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut, zeroed_vec};

use crate::camera::{PACKET, Size, TILE};
use crate::parallel;
use crate::simd::*;

pub(super) const CHANNELS: usize = 4;
/// How far beyond either end a row can be read. It repeats its first and last pixel there.
const MARGIN: usize = LANES;

/// A ring buffer of rows, and within a row channel by channel.
pub(super) struct Planes {
    size: Size,
    kept_rows: usize,
    /// From one channel to the next.
    stride: usize,
    values: Vec<Lanes>,
}

/// One row of each channel, to be written. It is rounded up to whole tiles.
pub(super) type RowMut<'a> = [&'a mut [f32]; CHANNELS];

/// One row of each channel, with its margins.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    channels: [&'a [f32]; CHANNELS],
}

impl Planes {
    pub fn new(size: Size, kept_rows: usize) -> Self {
        let stride = (size.width as usize).next_multiple_of(TILE) + 2 * MARGIN;
        Self { size, kept_rows, stride, values: zeroed_vec(kept_rows * CHANNELS * stride / LANES) }
    }

    /// Has `fill` write each of the `rows`, in parallel, in place of the oldest.
    pub fn write(&mut self, rows: Range<usize>, fill: &(dyn Fn(usize, RowMut<'_>) + Sync)) {
        let (width, stride) = (self.size.width as usize, self.stride);
        let mut slots: Vec<&mut [f32]> = cast_slice_mut(&mut self.values).chunks_mut(CHANNELS * stride).collect();
        slots.rotate_left(rows.start % self.kept_rows);
        parallel::for_each(rows.zip(slots), |(y, row)| {
            let mut channels = row.chunks_mut(stride).map(|channel| &mut channel[MARGIN..stride - MARGIN]);
            fill(y, std::array::from_fn(|_| channels.next().unwrap_or_default()));
            for channel in row.chunks_mut(stride) {
                let (first, last) = (channel[MARGIN], channel[MARGIN + width - 1]);
                channel[..MARGIN].fill(first);
                channel[MARGIN + width..].fill(last);
            }
        });
    }

    /// Writes `rows` from the tiles that cover them, which `tile` gives by their number from the first on.
    pub fn copy_tiles<'a>(&mut self, rows: Range<usize>, tile: &(dyn Fn(usize) -> &'a [Soa; CHANNELS] + Sync)) {
        let (top, across) = (rows.start, (self.size.width as usize).div_ceil(TILE));
        self.write(rows, &|y, row| {
            for (channel, values) in row.into_iter().enumerate() {
                for (column, values) in values.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
                    let rays = &tile((y - top) / TILE * across + column)[channel];
                    for (values, rays) in
                        values.as_chunks_mut::<PACKET>().0.iter_mut().zip(row_of_rays(y).map(|it| &rays[it]))
                    {
                        values.copy_from_slice(rays);
                    }
                }
            }
        });
    }

    /// Copies out the tile with this top left pixel.
    pub fn read_tile(&self, [left, top]: [usize; 2], mut tile: [&mut Soa; CHANNELS]) {
        for y in top..top + TILE {
            let row = self.row(y as isize);
            for (channel, tile) in tile.iter_mut().enumerate() {
                for (rays, values) in row_of_rays(y).zip(row.channel(channel)[left..].as_chunks::<PACKET>().0) {
                    tile[rays].copy_from_slice(values);
                }
            }
        }
    }

    /// Beyond the picture is its edge.
    pub fn row(&self, y: isize) -> Row<'_> {
        let (slot, length) =
            (y.clamp(0, self.size.height as isize - 1) as usize % self.kept_rows, CHANNELS * self.stride);
        let values = &cast_slice(&self.values)[slot * length..];
        Row { channels: std::array::from_fn(|channel| &values[channel * self.stride..][..self.stride]) }
    }
}

/// The rays of a tile that lie in a row of the picture, packet by packet.
#[inline(always)]
fn row_of_rays(y: usize) -> impl Iterator<Item = Range<usize>> {
    let first = y % TILE / PACKET * PACKET * TILE + y % PACKET * PACKET;
    (0..TILE / PACKET).map(move |packet| first + packet * LANES..first + packet * LANES + PACKET)
}

impl<'a> Row<'a> {
    /// Without its margins.
    pub fn channel(self, channel: usize) -> &'a [f32] {
        &self.channels[channel][MARGIN..self.channels[channel].len() - MARGIN]
    }

    /// Sixteen pixels from this one on: their first three channels, and their last.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, x: isize) -> (Vec3<S>, Float<S>) {
        let (first, [red, green, blue, last]) = (MARGIN.wrapping_add_signed(x), self.channels);
        let vector = Vec3::new(
            Float::from_slice(simd, &red[first..first + LANES]),
            Float::from_slice(simd, &green[first..first + LANES]),
            Float::from_slice(simd, &blue[first..first + LANES]),
        );
        (vector, Float::from_slice(simd, &last[first..first + LANES]))
    }
}
