//! What occlusion rays and soft shadow rays found in earlier frames, kept on the surfaces in a spatial hash (after
//! Gautron, "Real-Time Ray-Traced Ambient Occlusion of Complex Scenes using Spatial Hashing", 2020).
//!
//! Neither depends on the eye, so a cell's mean holds however the camera moves, and a full cell needs no more rays. A frame
//! only reads the cache, and its [`Observation`]s are added afterwards in a fixed order. So threads change nothing.

mod cells;

use std::hint::select_unpredictable;

use bytemuck::zeroed_vec;

pub(super) use self::cells::{Cells, Counter};
use crate::parallel;
use crate::simd::*;

/// An entry holds, from its low bits up: the open occlusion rays, the open shadow rays, the samples, and a checksum.
const COUNTER_BITS: u32 = 6;
const SAMPLES_SHIFT: u32 = 2 * COUNTER_BITS;
const MOST_SAMPLES: u32 = (1 << COUNTER_BITS) - 1;
const SAMPLES: u32 = MOST_SAMPLES << SAMPLES_SHIFT;
const CHECKSUM: u32 = u32::MAX << (3 * COUNTER_BITS);
/// Three cells that fall on one pair of entries keep evicting each other, so most entries should be free.
const ENTRIES_PER_PIXEL: usize = 6;

/// A hash table with two places for each cell. A new cell evicts an old one.
pub(crate) struct VisibilityCache {
    entries: Vec<u32>,
    /// Part of every key.
    generation: u32,
    /// How many frames have added their observations.
    frames: u32,
}

/// One sample of a cell: the index of its entry, and an entry with its rays and its place in the cell's sequence.
pub(crate) type Observation = [u32; 2];

/// How a frame reads a [`VisibilityCache`].
#[derive(Clone, Copy)]
pub(crate) struct CacheView<'a> {
    pub cache: &'a VisibilityCache,
    /// The one light whose shadows it holds.
    pub light: Option<usize>,
    pub eye: [f32; 3],
    /// How wide a cell should be at the eye, and how much it widens in a unit of distance.
    pub cell_width: [f32; 2],
    /// How often this frame has traced the same pixels before.
    pub pass: u32,
}

impl VisibilityCache {
    /// For a picture of so many pixels.
    pub fn new(pixels: usize) -> Self {
        let length = pixels.saturating_mul(ENTRIES_PER_PIXEL).clamp(1 << 16, 1 << 25).next_multiple_of(2 * LANES);
        Self { entries: zeroed_vec(length), generation: 0, frames: 0 }
    }

    /// Forgets everything, at no cost: old entries no longer match, and are evicted in time.
    pub fn clear(&mut self) {
        self.generation = self.generation.wrapping_add(1);
    }

    /// Each thread takes a part of the table, and from all the lists what falls in it.
    pub fn add(&mut self, level: SimdLevel, lists: &[Vec<Observation>]) {
        self.frames = self.frames.wrapping_add(1);
        let part = self.entries.len().div_ceil(rayon::current_num_threads());
        parallel::for_each(self.entries.chunks_mut(part).enumerate(), |(number, entries)| {
            with_simd!(level, simd => add_to_part(simd, entries, (number * part) as u32, lists));
        });
    }
}

/// `entries` begin at the index `first`.
#[simd]
fn add_to_part<S: Simd>(simd: S, entries: &mut [u32], first: u32, lists: &[Vec<Observation>]) {
    const CHUNK: usize = 2048;
    /// An entry is fetched from memory this many observations before it is needed.
    const LOOKAHEAD: usize = 64;
    let mut own = [[0; 2]; CHUNK];
    for chunk in lists.iter().flat_map(|list| list.chunks(CHUNK)) {
        let mut count = 0;
        for &[index, sample] in chunk {
            own[count % CHUNK] = [index.wrapping_sub(first), sample];
            count += usize::from((index.wrapping_sub(first) as usize) < entries.len());
        }
        for (place, &[index, sample]) in own[..count].iter().enumerate() {
            prefetch(simd, &entries[own[(place + LOOKAHEAD).min(count - 1)][0] as usize..][..1]);
            let entry = &mut entries[index as usize];
            let before = select_unpredictable((*entry ^ sample) & CHECKSUM == 0, *entry, sample & CHECKSUM);
            // Two pixels that saw one cell in one frame sent the same rays, which count once.
            let is_new = (sample & SAMPLES >= before & SAMPLES) & (before & SAMPLES < SAMPLES);
            *entry = before + select_unpredictable(is_new, sample & !(CHECKSUM | SAMPLES) | 1 << SAMPLES_SHIFT, 0);
        }
    }
}
