//! Where one frame's samples lie, and which pixels each tile of them reconstructs.

use std::ops::Range;

use crate::camera::{Size, TILE};
use crate::render::primary::SampleTile;
use crate::simd::*;

/// Pixels along each side of a block, which has one motion vector.
pub(super) const BLOCK: usize = 4;

/// A square grid of samples over the picture, in tiles of 32 × 32. It is shifted every frame, so that the samples of
/// several frames fill the gaps between each other, and so that no seam between tiles stays in one place.
#[derive(Clone, Copy, Debug)]
pub(super) struct SampleGrid {
    pub size: Size,
    /// Pixels from one sample to the next, at least 1.
    pub spacing: f64,
    /// Where the first sample is, in pixels from the top left corner. It lies outside the picture.
    origin: [f64; 2],
    /// Samples from one tile to the next. With one less than a tile, neighbours share a row, and join with no seam.
    step: usize,
    /// Tiles across and down.
    pub tiles: [usize; 2],
}

impl SampleGrid {
    /// The grid of the `frame`th frame since the history began.
    pub fn new(size: Size, spacing: f64, frame: u32) -> Self {
        // Roberts's R2 sequence, which fills a square evenly.
        let jitter =
            [0.754_877_666_246_692_7, 0.569_840_290_998_053_3].map(|step| (0.5 + step * f64::from(frame)).fract());
        let jitter = if spacing == 1.0 { [0.5; 2] } else { jitter };
        let shift = [frame.wrapping_mul(13), frame.wrapping_mul(7)].map(|samples| f64::from(samples % TILE as u32));
        let origin = [0, 1].map(|axis| (jitter[axis] - shift[axis] - f64::from(spacing > 1.0)) * spacing);
        let step = if spacing > 1.0 && f64::from(frame) < 2.0 * spacing { TILE - 1 } else { TILE };
        let mut grid = Self { size, spacing, origin, step, tiles: [0; 2] };
        grid.tiles =
            [0, 1].map(|axis| (1..).find(|&tile| grid.first_pixel(axis, tile) == grid.length(axis)).unwrap_or(1));
        grid
    }

    fn length(&self, axis: usize) -> usize {
        [self.size.width, self.size.height][axis] as usize
    }

    fn first_sample(&self, axis: usize, tile: usize) -> f64 {
        self.origin[axis] + (tile * self.step) as f64 * self.spacing
    }

    /// A tile's pixels are those from this number up.
    fn edge(&self, axis: usize, tile: usize) -> f64 {
        let margin = if self.step == TILE { self.spacing / 2.0 } else { 0.0 };
        self.first_sample(axis, tile) - margin - 0.5
    }

    fn first_pixel(&self, axis: usize, tile: usize) -> usize {
        (self.edge(axis, tile).ceil() as usize).min(self.length(axis))
    }

    /// The columns (axis 0) or rows (axis 1) of pixels that a column or row of tiles reconstructs.
    pub fn pixels(&self, axis: usize, tile: usize) -> Range<usize> {
        self.first_pixel(axis, tile)..self.first_pixel(axis, tile + 1)
    }

    /// A tile's samples, as far as any pixel needs them.
    pub fn tile(&self, place: [usize; 2]) -> SampleTile {
        let corner = [0, 1].map(|axis| self.first_sample(axis, place[axis]));
        let needed = |axis: usize| {
            let sample_at = |pixel: f64| (pixel - corner[axis]) / self.spacing;
            let end = sample_at(self.length(axis) as f64 - 0.5).ceil() + 1.0;
            sample_at(0.5).floor() as usize..(end as usize).min(TILE)
        };
        SampleTile { corner, spacing: self.spacing, columns: needed(0), rows: needed(1) }
    }

    /// The tiles around one, corners first: the number of each, row by row, and how many samples it lies to the right and down.
    pub fn neighbours(&self, [column, row]: [usize; 2]) -> impl Iterator<Item = (usize, [isize; 2])> {
        let ([across, down], step) = (self.tiles, self.step as isize);
        [[-1, -1], [1, -1], [-1, 1], [1, 1], [0, -1], [-1, 0], [1, 0], [0, 1]].into_iter().filter_map(move |[x, y]| {
            let (column, row) = (column.wrapping_add_signed(x), row.wrapping_add_signed(y));
            (column < across && row < down).then(|| (row * across + column, [x * step, y * step]))
        })
    }

    /// How many vectors hold a number for each block of any tile.
    pub fn block_vectors(&self) -> usize {
        self.most_blocks_across().pow(2).div_ceil(LANES)
    }

    fn most_blocks_across(&self) -> usize {
        ((TILE as f64 * self.spacing) as usize + 1).div_ceil(BLOCK)
    }

    pub fn blocks(&self, place: [usize; 2]) -> Blocks {
        let [columns, rows] = [0, 1].map(|axis| self.pixels(axis, place[axis]));
        let size = [columns.len(), rows.len()];
        Blocks {
            corner: [columns.start, rows.start],
            size,
            across: size[0].div_ceil(BLOCK),
            down: size[1].div_ceil(BLOCK),
        }
    }

    /// The block at each point of the picture: [`SampleGrid::block_vectors`] for each tile, and within it row by row.
    #[inline(always)]
    pub fn block_at<S: Simd>(&self, [x, y]: [Float<S>; 2]) -> UInt<S> {
        let ([tile_x, column, across], [tile_y, row, _]) = (self.block_along(0, x), self.block_along(1, y));
        let tile = tile_y.mul_add(self.tiles[0] as f32, tile_x).to_int::<Int<S>>();
        (tile * (self.block_vectors() * LANES) as i32 + row.mul_add(across, column).to_int::<Int<S>>()).cast_unsigned()
    }

    /// The tile, the block within it, and how many it has.
    #[inline(always)]
    fn block_along<S: Simd>(&self, axis: usize, point: Float<S>) -> [Float<S>; 3] {
        let (length, pitch) = (self.length(axis) as f32, (self.step as f64 * self.spacing) as f32);
        let (pixel, start) =
            (point.or_else(point.simd_gt(0.0), 0.0).min(length - 1.0).floor(), self.edge(axis, 0) as f32);
        let tile = ((pixel - start) * (1.0 / pitch)).floor();
        let first = tile.mul_add(pitch, start).ceil().max(0.0);
        let end = tile.mul_add(pitch, start + pitch).ceil().min(length);
        [tile, ((pixel - first) * (1.0 / BLOCK as f32)).floor(), ((end - first) * (1.0 / BLOCK as f32)).ceil()]
    }
}

/// The pixels of one tile, in blocks. Those at the right and the bottom may overhang.
pub(super) struct Blocks {
    /// In pixels.
    corner: [usize; 2],
    size: [usize; 2],
    pub across: usize,
    pub down: usize,
}

impl Blocks {
    pub fn count(&self) -> usize {
        self.across * self.down
    }

    /// The centres of sixteen blocks, in pixels from the picture's top left corner.
    #[inline(always)]
    pub fn centers<S: Simd>(&self, simd: S, first: usize) -> [Float<S>; 2] {
        let index =
            (lane_numbers(simd) + first as u32).min(self.count() as u32 - 1).cast_signed().to_float::<Float<S>>();
        let row = ((index + 0.5) * (1.0 / self.across as f32)).floor();
        let column = row.mul_add(-(self.across as f32), index);
        let [x, y] = [self.corner[0] + BLOCK / 2, self.corner[1] + BLOCK / 2];
        [column.mul_add(BLOCK as f32, x as f32), row.mul_add(BLOCK as f32, y as f32)]
    }

    /// For each column (axis 0) or row of samples, where it lies among the tile's own pixels.
    #[inline(always)]
    pub fn pixels_of(&self, tile: &SampleTile, axis: usize) -> [BetweenPixels; TILE] {
        let (first, last) = ((tile.corner[axis] - self.corner[axis] as f64 - 0.5) as f32, self.size[axis] as u32 - 1);
        std::array::from_fn(|sample| {
            let position = (first + sample as f32 * tile.spacing as f32).clamp(0.0, last as f32);
            let nearest = (position + 0.5) as u32;
            let offset = position - nearest as f32;
            let other = if offset > 0.0 { nearest + 1 } else { nearest.saturating_sub(1) };
            BetweenPixels { nearest, other, share: offset.abs() }
        })
    }
}

/// A point on a row or column of pixels.
#[derive(Clone, Copy)]
pub(super) struct BetweenPixels {
    pub nearest: u32,
    /// The pixel on its other side, and that one's share of a linear interpolation.
    pub other: u32,
    pub share: f32,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolating_the_centres_of_pixels_gives_a_sample_its_place() {
        let blocks = Blocks { corner: [100, 0], size: [44, 44], across: 11, down: 11 };
        let tile = SampleTile { corner: [100.2, 0.0], spacing: 1.4, columns: 0..TILE, rows: 0..TILE };
        for (sample, BetweenPixels { nearest, other, share }) in blocks.pixels_of(&tile, 0).into_iter().enumerate() {
            let place = 0.5 + nearest as f32 * (1.0 - share) + other as f32 * share;
            assert!((place - (0.2 + 1.4 * sample as f32).clamp(0.5, 43.5)).abs() < 1e-4, "{sample}: {place}");
            assert!(share <= 0.5001 && nearest.max(other) < 44, "{sample}");
        }
    }
}
