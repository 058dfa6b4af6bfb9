//! Which cell each surface lies in, what the cache knows of it, and which rays it is still owed.

use bytemuck::Zeroable;

use super::{CHECKSUM, COUNTER_BITS, CacheView, MOST_SAMPLES, Observation, SAMPLES_SHIFT, VisibilityCache};
use crate::shade::sampler::{HASH_FACTORS, R2_STEPS, Sample2d, fraction};
use crate::simd::*;
use crate::trace::Surfaces;

/// Beyond this many samples, a cell is traced ever less often.
const EAGER_SAMPLES: f32 = 12.0;
/// Widths are powers of two. Within this share of a step, samples take either, so that the next has filled in time.
const WIDTH_OVERLAP: f32 = 0.25;
/// On a round shape, light changes little within this share of the radius.
const SMOOTH_RADII: f32 = 0.35;
/// A cell there is up to this many times as wide as elsewhere, and so needs a quarter of the rays.
const MOST_WIDENING: f32 = 2.0;

/// The cells of a batch's surfaces.
#[derive(Zeroable)]
pub(in crate::shade) struct Cells {
    index: Soa<u32>,
    /// With its checksum even if it is empty.
    entry: Soa<u32>,
    /// Where each one's sequence of random numbers begins, in units of 2⁻³².
    start: [Soa<u32>; 2],
    pass: u32,
    /// At random. Of the surfaces in one cell, that with the least gets the ray.
    rank: Soa<u32>,
    /// The surfaces that get rays in this frame.
    pub sampled: ActiveMask,
    /// For each [`Counter`], those of them whose ray was open.
    open: [ActiveMask; 2],
    visibility: [Soa; 2],
}

/// What a cell counts.
#[derive(Clone, Copy)]
pub(in crate::shade) enum Counter {
    Ambient,
    Light,
}

impl Cells {
    /// Looks them up, and chooses the surfaces to be sampled.
    #[simd]
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        view: &CacheView<'_>,
        surfaces: &Surfaces,
        (choices, seeds): (Sample2d, &Soa<u32>),
    ) {
        let (entries, [near_width, widening]) = (&view.cache.entries[..], view.cell_width);
        let (salt, lines) = (view.cache.generation.wrapping_mul(0x9e37_79b9), (entries.len() / LANES) as f32);
        for packet in surfaces.hit.packets(simd) {
            let (point, [random, _]) = (surfaces.point.get(simd, packet), choices.per_pixel(seeds.get(simd, packet)));
            let distance = (point - Vec3::splat(simd, view.eye)).length_squared().sqrt();
            let least = distance.mul_add(widening, near_width);
            let width = smooth_width(simd, surfaces, packet).min(least * MOST_WIDENING).max(least);
            let width = width * random.mul_add(WIDTH_OVERLAP, 1.0);
            // The exponent of the width, and the point in units of that power of two.
            let level = width.to_bits() >> 23;
            let point = point * Float::from_bits((splat(simd, 254u32) - level) << 23);
            let (face, [column, row, layer]) = cell_on_face(point, surfaces.normal.get(simd, packet));

            // Neighbours begin far apart, so that what noise remains is nearly blue.
            let apart = (layer + (face << 5)) * 0x6a09_e667;
            self.start[0].set(packet, column * 0x5193_7ba1 + row * 0x77cd_41f7 + apart);
            self.start[1].set(packet, column * 0x75e7_35af + row * 0x2f40_1029 + apart * 3);

            // A square of 4 × 4 cells shares a cache line.
            let square = (column >> 2) * 0x8da6_b343 + (row >> 2) * 0xd816_3841 + layer * 0xcb1a_b31f;
            let hash = mix(square + (level << 3 | face) * 0x2c1b_3c6d + salt);
            let line = whole((hash >> 9).cast_signed().to_float::<Float<S>>() * (lines / (1 << 23) as f32));
            let index = line << 4 | (((row & 3) << 2 | column & 3) ^ hash & 15);
            self.index.set(packet, index);
            self.entry.set(packet, (hash * 0x9e37_79b9) & CHECKSUM);
            for index in *index {
                prefetch(simd, entries.get(index as usize..=index as usize).unwrap_or_default());
            }
        }
        (self.pass, self.sampled, self.open) = (view.pass, ActiveMask::NONE, [ActiveMask::NONE; 2]);
        for packet in surfaces.hit.packets(simd) {
            self.look_up(simd, view.cache, packet);
            let (samples, [_, random]) = (self.samples(simd, packet), choices.per_pixel(seeds.get(simd, packet)));
            let wants_more = (random * samples).simd_lt(EAGER_SAMPLES) & samples.simd_lt(MOST_SAMPLES as f32);
            self.sampled[packet] = surfaces.hit[packet] & bits(wants_more);
        }
        self.leave_one_ray_a_cell(simd, (choices, seeds));
    }

    /// Finds each cell at its index, or in the other line of the pair. One that is in neither now and then takes the other,
    /// so two cells that keep evicting each other soon part. Else both would stay at one sample, and show as blotches.
    #[inline(always)]
    fn look_up<S: Simd>(&mut self, simd: S, cache: &VisibilityCache, packet: usize) {
        let (index, checksum) = (self.index.get(simd, packet), self.entry.get(simd, packet));
        let (first, other) = (gather(&cache.entries, index), index ^ LANES as u32);
        let is_first = (first & CHECKSUM).simd_eq(checksum);
        if is_first.all_true() {
            return self.entry.set(packet, first);
        }
        let second = gather(&cache.entries, other);
        let is_second = (second & CHECKSUM).simd_eq(checksum);
        let takes_other = (mix(checksum + cache.frames) & 3).simd_eq(0) & !first.simd_eq(0);
        self.entry.set(packet, is_first.select(first, is_second.select(second, checksum)));
        self.index.set(packet, (!is_first & (is_second | takes_other)).select(other, index));
    }

    /// Surfaces in one cell would all send the same ray. So only a random one of them does, unless the cell is empty.
    #[inline(always)]
    fn leave_one_ray_a_cell<S: Simd>(&mut self, simd: S, (choices, seeds): (Sample2d, &Soa<u32>)) {
        const PLACES: usize = 8 * BATCH;
        // By the last bits of a cell's index. Two cells that share them just take turns.
        let mut least = [u8::MAX; PLACES];
        for packet in self.sampled.packets(simd) {
            let random = mix(choices.per_pixel(seeds.get(simd, packet))[1].to_bits()) >> 25;
            let ranks = self.sampled.mask(simd, packet).select(random, splat(simd, 255));
            self.rank.set(packet, ranks);
            for (index, rank) in self.index.get(simd, packet).into_iter().zip(*ranks) {
                least[index as usize % PLACES] = least[index as usize % PLACES].min(rank as u8);
            }
        }
        for packet in self.sampled.packets(simd) {
            let least = Lanes(self.index.get(simd, packet).map(|index| u32::from(least[index as usize % PLACES])));
            let is_chosen = least.load(simd).simd_eq(self.rank.get(simd, packet));
            self.sampled[packet] &= bits(is_chosen | self.samples(simd, packet).simd_eq(0.0));
        }
    }

    /// How many samples they had before this frame.
    #[inline(always)]
    pub fn samples<S: Simd>(&self, simd: S, packet: usize) -> Float<S> {
        self.counter(simd, packet, SAMPLES_SHIFT).cast_signed().to_float()
    }

    /// The next pair of each cell's own sequence, which spreads its rays evenly over all frames.
    #[inline(always)]
    pub fn next_random<S: Simd>(&self, simd: S, packet: usize, which: Counter) -> [Float<S>; 2] {
        let place = self.counter(simd, packet, SAMPLES_SHIFT) + self.pass;
        let u = fraction(place * R2_STEPS[0] + self.start[0].get(simd, packet));
        let v = fraction(place * R2_STEPS[1] + self.start[1].get(simd, packet));
        match which {
            Counter::Ambient => [u, v],
            Counter::Light => [v, u],
        }
    }

    /// Takes in which of the sampled rays were `open`, and gives the surfaces from which any ray has been.
    #[simd]
    pub fn update<S: Simd>(&mut self, simd: S, which: Counter, hit: &ActiveMask, open: &ActiveMask) -> ActiveMask {
        let (mut reached, one) = (ActiveMask::NONE, splat(simd, 1.0));
        self.open[which as usize] = *open;
        for packet in hit.packets(simd) {
            let before: Float<S> = self.counter(simd, packet, which as u32 * COUNTER_BITS).cast_signed().to_float();
            let samples = self.samples(simd, packet) + one.or_else(self.sampled.mask(simd, packet), 0.0);
            let visibility = (before + one.or_else(open.mask(simd, packet), 0.0)) / samples.max(1.0);
            self.visibility[which as usize].set(packet, visibility);
            reached[packet] = hit[packet] & bits(visibility.simd_gt(0.0));
        }
        reached
    }

    /// After [`Cells::update`], the share of all rays so far that were open.
    #[inline(always)]
    pub fn visibility<S: Simd>(&self, simd: S, packet: usize, which: Counter) -> Float<S> {
        self.visibility[which as usize].get(simd, packet)
    }

    /// Appends what this frame's rays found.
    #[simd]
    pub fn report<S: Simd>(&self, simd: S, observations: &mut Vec<Observation>) {
        for packet in self.sampled.packets(simd) {
            let place = (self.counter(simd, packet, SAMPLES_SHIFT) + self.pass).min(MOST_SAMPLES);
            let mut samples = self.entry.get(simd, packet) & CHECKSUM | place << SAMPLES_SHIFT;
            for (open, one) in self.open.iter().zip([1, 1 << COUNTER_BITS]) {
                samples = open.mask(simd, packet).select(samples | one, samples);
            }
            let (sampled, mut lists) = (Compaction::of_bits(simd, self.sampled[packet]), [[0; LANES]; 2]);
            sampled.store(self.index.get(simd, packet), &mut lists[0]);
            sampled.store(samples, &mut lists[1]);
            // A copy of fixed length is quicker.
            observations.extend((0..LANES).map(|lane| [lists[0][lane], lists[1][lane]]));
            observations.truncate(observations.len() - LANES + sampled.count);
        }
    }

    #[inline(always)]
    fn counter<S: Simd>(&self, simd: S, packet: usize, shift: u32) -> UInt<S> {
        self.entry.get(simd, packet) >> shift & MOST_SAMPLES
    }
}

/// How far the light on each surface may be taken to stay the same. A flat triangle tells nothing of its mesh's detail.
#[inline(always)]
fn smooth_width<S: Simd>(simd: S, surfaces: &Surfaces, packet: usize) -> Float<S> {
    let curvature = surfaces.curvature(simd, packet);
    (SMOOTH_RADII / curvature).or_else(curvature.simd_gt(0.0) | surfaces.is_on_quadric(simd, packet), 0.0)
}

/// Which of a cube's six faces looks most as `normal` does, and the cell of `point` along that face and out of it.
#[inline(always)]
fn cell_on_face<S: Simd>(point: Vec3<S>, normal: Vec3<S>) -> (UInt<S>, [UInt<S>; 3]) {
    let (simd, size) = (point.x.simd, normal.abs());
    let is_x = size.x.simd_ge(size.y.max(size.z));
    let is_y = !is_x & size.y.simd_ge(size.z);
    let axis = is_x.select(splat(simd, 0u32), is_y.select(splat(simd, 2u32), splat(simd, 4u32)));
    let sign = is_x.select(normal.x, is_y.select(normal.y, normal.z)).to_bits() >> 31;
    let (across, down) = (is_x.select(point.y, point.x), (is_x | is_y).select(point.z, point.y));
    // Floors tend to lie at round heights, where they would be split between two layers.
    let height = is_x.select(point.x, is_y.select(point.y, point.z)) + 0.37;
    (axis | sign, [whole(across), whole(down), whole(height)])
}

#[inline(always)]
fn whole<S: Simd>(number: Float<S>) -> UInt<S> {
    number.floor().to_int::<Int<S>>().cast_unsigned()
}

#[inline(always)]
fn mix<S: Simd>(mut bits: UInt<S>) -> UInt<S> {
    for factor in HASH_FACTORS {
        bits = (bits ^ bits >> 16) * factor;
    }
    bits ^ bits >> 16
}
