//! One number for each sample of a tile, row by row, for filters that look at neighbours.

use bytemuck::Zeroable;

use crate::camera::{PACKET, TILE};
use crate::simd::*;

/// From one row to the next. What lies between two rows is the margin of both.
pub(super) const ROW: usize = TILE + LANES;
/// How far beyond the tile a filter may read.
pub(super) const MARGIN: usize = 8;
const FIRST: usize = MARGIN * ROW + LANES;

/// The margin stays 0 unless it is given the samples of the neighbouring tiles.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct TileChannel([f32; FIRST + (TILE + MARGIN) * ROW]);

// SAFETY: it holds nothing but numbers.
unsafe impl Zeroable for TileChannel {}

/// The place of a sample in a [`TileChannel`].
#[inline(always)]
pub(super) fn place(column: usize, row: usize) -> usize {
    FIRST + row * ROW + column
}

/// The place of each vector of a tile, row by row.
#[inline(always)]
pub(super) fn places() -> impl Iterator<Item = usize> {
    (0..PACKETS).map(|vector| place(vector % 2 * LANES, vector / 2))
}

/// The places of a tile and of a part of its margin.
#[derive(Clone, Copy)]
pub(super) struct Region {
    /// Whether it has the margin at the sides.
    pub is_wide: bool,
    /// How many rows it has above the tile, and below.
    pub extra_rows: usize,
}

impl Region {
    /// The place of each vector, row by row.
    #[inline(always)]
    pub fn places(self) -> impl Iterator<Item = usize> {
        let (first, rows) = (FIRST - self.extra_rows * ROW, TILE + 2 * self.extra_rows);
        let (first, across) = if self.is_wide { (first - MARGIN, ROW / LANES) } else { (first, TILE / LANES) };
        (0..rows * across).map(move |vector| first + LANES * if self.is_wide { vector } else { vector + vector / 2 })
    }
}

impl TileChannel {
    /// Sixteen samples of a row.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, place: usize) -> Float<S> {
        Float::from_slice(simd, &self.0[place..place + LANES])
    }

    /// The samples of a row in the `columns`, counted from `place`.
    #[inline(always)]
    pub fn stretched<S: Simd>(&self, columns: &MonotonicShuffle<S>, place: usize) -> Float<S> {
        columns.read::<TILE>(&self.0[place..])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, place: usize, values: Float<S>) {
        values.store_slice(&mut self.0[place..place + LANES]);
    }

    /// Stores a packet's lanes in the square that begins at `place`.
    #[inline(always)]
    pub fn set_packet<S: Simd>(&mut self, place: usize, values: Float<S>) {
        let square = &mut self.0[place..place + (PACKET - 1) * ROW + PACKET];
        for (row, part) in values.chunks_exact(PACKET).enumerate() {
            square[row * ROW..][..PACKET].copy_from_slice(part);
        }
    }

    /// Fills the margin with the nearest samples of the tile.
    pub fn extend_edges(&mut self) {
        let (rows, _) = self.0[FIRST - MARGIN * ROW - MARGIN..].as_chunks_mut::<ROW>();
        for row in &mut rows[MARGIN..MARGIN + TILE] {
            let (first, last) = (row[MARGIN], row[MARGIN + TILE - 1]);
            row[..MARGIN].fill(first);
            row[MARGIN + TILE..].fill(last);
        }
        let (top, bottom) = (rows[MARGIN], rows[MARGIN + TILE - 1]);
        rows[..MARGIN].fill(top);
        rows[MARGIN + TILE..].fill(bottom);
    }

    /// Clears the two outermost samples of each margin, where one row ends and the next begins.
    pub fn separate_rows(&mut self) {
        self.0[FIRST - MARGIN * ROW - MARGIN - 2..].chunks_mut(ROW).for_each(|row| row[..4].fill(0.0));
    }

    /// Replaces each sample by the mean over the square that reaches `RADIUS` samples from it, the margin included.
    #[simd]
    pub fn box_mean<S: Simd, const RADIUS: usize>(&mut self, simd: S, scratch: &mut Self) {
        for place in places() {
            scratch.set(place, self.sum_along::<S, RADIUS>(simd, place, 1));
        }
        for place in places() {
            self.set(place, scratch.sum_along::<S, RADIUS>(simd, place, ROW) * (1.0 / (2 * RADIUS + 1).pow(2) as f32));
        }
    }

    #[inline(always)]
    fn sum_along<S: Simd, const RADIUS: usize>(&self, simd: S, place: usize, stride: usize) -> Float<S> {
        let mut sum = self.get(simd, place);
        for step in 1..=RADIUS {
            sum += self.get(simd, place - step * stride) + self.get(simd, place + step * stride);
        }
        sum
    }
}

/// A colour or direction for each sample.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct TileChannel3(pub [TileChannel; 3]);

impl TileChannel3 {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, place: usize) -> Vec3<S> {
        Vec3::new(self.0[0].get(simd, place), self.0[1].get(simd, place), self.0[2].get(simd, place))
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, place: usize, values: Vec3<S>) {
        self.0[0].set(place, values.x);
        self.0[1].set(place, values.y);
        self.0[2].set(place, values.z);
    }

    #[inline(always)]
    pub fn set_packet<S: Simd>(&mut self, place: usize, values: Vec3<S>) {
        self.0[0].set_packet(place, values.x);
        self.0[1].set_packet(place, values.y);
        self.0[2].set_packet(place, values.z);
    }
}
