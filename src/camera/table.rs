//! The direction of every pixel, worked out once for a lens and a size.

use std::array::from_fn;

use rayon::prelude::*;

use super::{Lens, Size};

/// Pixels along each side of a tile, the unit of work for a thread.
pub(crate) const TILE: usize = 32;
/// Pixels along each side of a packet, whose rays share the lanes of a vector.
pub(crate) const PACKET: usize = 4;
/// Packets along each side of a tile.
const PACKETS_ACROSS: usize = TILE / PACKET;

/// The entries of one packet, row by row: all x, then all y, then all z.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Entries(pub [[f32; PACKET * PACKET]; 3]);

/// [`Lens::entry`] for the centre of every pixel, stored in the order in which it is read: tile by tile, and in a
/// tile packet by packet. A primary ray is one entry times the camera's rotation matrix.
#[derive(Debug)]
pub(crate) struct DirectionTable {
    pub lens: Lens,
    tiles: Vec<[Entries; PACKETS_ACROSS * PACKETS_ACROSS]>,
}

/// One tile of a picture. Those at the right and bottom edges may overhang.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile {
    /// Counted row by row.
    pub index: usize,
    /// The top left pixel.
    pub x: usize,
    pub y: usize,
}

impl Tile {
    /// How many tiles across and down cover a picture.
    pub fn counts(size: Size) -> [usize; 2] {
        [size.width, size.height].map(|pixels| (pixels as usize).div_ceil(TILE))
    }

    pub fn count(size: Size) -> usize {
        Self::counts(size).iter().product()
    }

    pub fn nth(size: Size, index: usize) -> Self {
        let [across, _] = Self::counts(size);
        Self { index, x: index % across * TILE, y: index / across * TILE }
    }

    /// The top left pixel of a packet, within its tile.
    #[inline(always)]
    pub fn corner_of(packet: usize) -> [usize; 2] {
        [packet % PACKETS_ACROSS * PACKET, packet / PACKETS_ACROSS * PACKET]
    }
}

impl DirectionTable {
    pub fn new(lens: Lens) -> Self {
        let packet_entries = |tile: Tile, packet: usize| {
            let [x, y] = Tile::corner_of(packet);
            let entries: [_; PACKET * PACKET] = from_fn(|lane| {
                lens.entry((tile.x + x + lane % PACKET) as f64 + 0.5, (tile.y + y + lane / PACKET) as f64 + 0.5)
            });
            Entries(from_fn(|axis| entries.map(|entry| entry[axis] as f32)))
        };
        let tiles = (0..Tile::count(lens.size)).into_par_iter().map(|index| Tile::nth(lens.size, index));
        Self { lens, tiles: tiles.map(|tile| from_fn(|packet| packet_entries(tile, packet))).collect() }
    }

    pub fn entries(&self, tile: Tile) -> &[Entries; PACKETS_ACROSS * PACKETS_ACROSS] {
        &self.tiles[tile.index]
    }
}
