//! Random numbers that are spread evenly over a pixel's samples, and depend on nothing but pixel and sample.
//!
//! Each dimension has its own shuffled and scrambled copy of the first two dimensions of Sobol's sequence
//! (Burley, "Practical Hash-based Owen Scrambling"). All lanes take the same sample, so that is worked out once a
//! batch. Each pixel then flips its own choice of bits, which keeps the spread and costs one hash.

use crate::simd::*;

/// The second dimension's matrix is Pascal's triangle modulo 2, which these five shifts and masks apply.
const FOLDS: [(u32, u32); 5] =
    [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0x0000_ffff)];

/// The random numbers of one sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampler {
    /// The sample's place in the sequence.
    pub index: u32,
    /// Whether it takes the centre of the pixel, of the lens and, outside `path`, of lights and rough lobes. It then
    /// has no noise from them, but is biased, so it is never averaged with others.
    pub is_centered: bool,
    /// See [`Sampler::dithered`].
    pub is_dithered: bool,
    /// See [`Sampler::in_z_order`]. Each pixel's run of the sequence has 2 to this power points.
    pub run_bits: Option<u8>,
    /// How far apart a pixel's samples are, in pixels, which is how much a texture is filtered.
    pub spacing: f32,
}

/// What a pair of random numbers decides.
#[derive(Clone, Copy)]
pub(crate) enum Dimension {
    Pixel,
    Lens,
    Direction,
    Microfacet,
    LobeAndRoulette,
    EmitterChoice,
    EmitterDirection,
    Sky,
    /// How wide a cell of the visibility cache is, and whether it is sampled.
    Cell,
    Light(usize),
}

/// One point of the sequence, which each pixel scrambles in its own way.
#[derive(Clone, Copy)]
pub(crate) struct Sample2d {
    point: [u32; 2],
    salt: u32,
    spread: Spread,
}

/// How the points of neighbouring pixels are related.
#[derive(Clone, Copy)]
enum Spread {
    Independent,
    /// The step from one seed to the next.
    Lattice([u32; 2]),
    /// The index has its bits in reverse.
    ZOrder {
        index: u32,
        run_bits: u32,
    },
}

impl Sampler {
    /// The sample of a picture that has only one.
    pub const CENTERED: Self = Self { index: 0, is_centered: true, is_dithered: false, run_bits: None, spacing: 1.0 };

    /// One of `count` samples.
    pub fn nth(index: u32, count: u32) -> Self {
        Self {
            index,
            is_centered: count == 1,
            is_dithered: false,
            run_bits: None,
            spacing: 1.0 / (count as f32).sqrt(),
        }
    }

    /// A sample whose numbers are also spread evenly over neighbouring pixels, so that its noise is nearly blue, and
    /// mostly gone after a little blur. Seeds must count along a Hilbert curve, and the first surface's main choices
    /// then follow a lattice along that curve (after Ahmed and Wonka, "Screen-Space Blue-Noise Diffusion of Monte Carlo
    /// Sampling Error via Hierarchical Ordering of Pixels", 2020).
    pub fn dithered(index: u32) -> Self {
        Self { index, is_centered: false, is_dithered: true, run_bits: None, spacing: 1.0 }
    }

    /// One of `count` samples, from a single sequence that pixels take runs of. Any square of 2ⁿ × 2ⁿ pixels then holds as
    /// even a set as one pixel with all their samples would, which is what a filter wants (Ahmed and Wonka, as above).
    /// Seeds must be [`z_order_seeds`].
    pub fn in_z_order(index: u32, count: u32) -> Self {
        let run_bits = count.min(1 << 24).next_power_of_two().trailing_zeros() as u8;
        Self { is_centered: false, run_bits: Some(run_bits), ..Self::nth(index, count) }
    }

    /// `depth` is the number of bounces so far.
    pub fn sample_2d(self, dimension: Dimension, depth: u32) -> Sample2d {
        let number = match dimension {
            Dimension::Pixel => 0,
            Dimension::Lens => 1,
            Dimension::Direction => 2,
            Dimension::Microfacet => 3,
            Dimension::LobeAndRoulette => 4,
            Dimension::EmitterChoice => 5,
            Dimension::EmitterDirection => 6,
            Dimension::Sky => 1 << 22,
            Dimension::Cell => (1 << 22) + 1,
            Dimension::Light(light) => 7 + light as u32,
        };
        let salt = hash((number << 9) + depth + 1);
        if let Some(run_bits) = self.run_bits.map(u32::from) {
            // Samples beyond the longest run begin another sequence.
            let (set, index) = (self.index >> run_bits, self.index & ((1 << run_bits) - 1));
            let (salt, spread) =
                (hash(salt.wrapping_add(set)), Spread::ZOrder { index: index.reverse_bits(), run_bits });
            return Sample2d { point: [hash(salt), hash(!salt)], salt, spread };
        }
        let index = owen_scramble(self.index, salt);
        let second = FOLDS.into_iter().fold(index, |bits, (shift, keep)| bits ^ (bits >> shift & keep));
        let point =
            [owen_scramble(index.reverse_bits(), hash(salt)), owen_scramble(second.reverse_bits(), hash(!salt))];
        // The R2 sequence, and steps that a search found to be as even, and as unlike each other as can be.
        let lattice = match dimension {
            _ if !self.is_dithered || depth > 0 => None,
            Dimension::Direction => Some(R2_STEPS),
            Dimension::Light(0) | Dimension::Sky => Some([0x5095_1871, 0x8cda_2c03]),
            Dimension::Lens => Some([0x77cd_41f7, 0x2f40_1029]),
            Dimension::Pixel => Some([0x5193_7ba1, 0x75e7_35af]),
            Dimension::LobeAndRoulette => Some([0x7837_8143, 0xcf1c_6557]),
            Dimension::Light(1) | Dimension::EmitterDirection => Some([0xb1c9_eb85, 0x8d83_0e29]),
            _ => None,
        };
        Sample2d { point, salt, spread: lattice.map_or(Spread::Independent, Spread::Lattice) }
    }
}

impl Sample2d {
    /// Each in [0, 1).
    #[inline(always)]
    #[simd]
    pub fn per_pixel<S: Simd>(self, seeds: UInt<S>) -> [Float<S>; 2] {
        let [x, y] = match self.spread {
            Spread::Independent => {
                let mixed = (seeds ^ self.salt) * HASH_FACTORS[0];
                let mixed = (mixed ^ mixed >> 15) * HASH_FACTORS[1];
                let flips = mixed ^ mixed >> 15;
                [flips ^ self.point[0], flips << 16 ^ self.point[1]]
            }
            Spread::Lattice([across, down]) => [seeds * across + self.point[0], seeds * down + self.point[1]],
            Spread::ZOrder { index, run_bits } => {
                // `owen_scramble`, which leaves the bits in reverse. That is the first dimension.
                let mut first = ((seeds >> run_bits | index) + self.salt) * (self.point[0] | 1);
                for factor in HASH_FACTORS {
                    first ^= first * (factor << 1);
                }
                let mut second = first;
                for (shift, keep) in FOLDS {
                    second ^= (second & keep) << shift;
                }
                [first ^ self.point[0], second ^ self.point[1]]
            }
        };
        [fraction(x), fraction(y)]
    }
}

/// The seeds that [`Sampler::in_z_order`] needs for the pixels of a packet, from the `x` and `y` of its first on: their
/// Morton codes, with the bits in reverse.
#[inline(always)]
pub(crate) fn z_order_seeds<S: Simd>(simd: S, [x, y]: [usize; 2]) -> UInt<S> {
    let spaced =
        |length: usize| FOLDS.iter().rev().fold(length as u32, |bits, (shift, keep)| (bits | bits << shift) & keep);
    let lanes = lane_numbers(simd);
    let within = lanes << 31 | (lanes & 4) << 28 | (lanes & 2) << 28 | (lanes & 8) << 25;
    within | (spaced(x) | spaced(y) << 1).reverse_bits()
}

/// The seeds of the pixels with these numbers.
#[inline(always)]
pub(crate) fn pixel_seeds<S: Simd>(pixels: UInt<S>) -> UInt<S> {
    let mixed = pixels * 0x9e37_79b9;
    mixed ^ mixed >> 16
}

#[inline(always)]
pub(super) fn fraction<S: Simd>(bits: UInt<S>) -> Float<S> {
    Float::from_bits(bits >> 9 | 1f32.to_bits()) - 1.0
}

/// Of Roberts's R2 sequence, in units of 2⁻³².
pub(super) const R2_STEPS: [u32; 2] = [0xc13f_a9a9, 0x91e1_0da5];
/// Odd factors that mix well, from Wellons's search for integer hashes.
pub(super) const HASH_FACTORS: [u32; 2] = [0x7feb_352d, 0x846c_a68b];

fn hash(bits: u32) -> u32 {
    let bits = HASH_FACTORS.into_iter().fold(bits, |bits, factor| (bits ^ bits >> 16).wrapping_mul(factor));
    bits ^ bits >> 16
}

/// Flips each bit by a rule that depends only on the bits above it.
fn owen_scramble(bits: u32, salt: u32) -> u32 {
    // Adding, and multiplying by an even number, carry only upward; so the bits go in backwards.
    let stir = |bits: u32, factor: u32| bits ^ bits.wrapping_mul(factor << 1);
    let backwards = bits.reverse_bits().wrapping_add(salt).wrapping_mul(hash(salt) | 1);
    HASH_FACTORS.into_iter().fold(backwards, stir).reverse_bits()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// The defining property of a (0, 2)-sequence: any way of tiling the square with 2^n equal boxes finds one of the
    /// first 2^n points in each.
    #[test]
    fn every_box_gets_one_sample() {
        for depth in 0..8 {
            let points: Vec<[u32; 2]> =
                (0..256).map(|sample| Sampler::nth(sample, 256).sample_2d(Dimension::Direction, depth).point).collect();
            for across in 0..=8 {
                let mut boxes: Vec<_> = points
                    .iter()
                    .map(|&[x, y]| (u64::from(x) >> (32 - across), u64::from(y) >> (24 + across)))
                    .collect();
                boxes.sort_unstable();
                boxes.dedup();
                assert_eq!(boxes.len(), 256, "depth {depth}, 2^{across} boxes across");
            }
        }
    }

    #[test]
    fn a_square_of_pixels_in_z_order_fills_every_box_once() {
        // 8 × 8 pixels with 4 samples each, in the first set and in the next.
        for (level, first) in SimdLevel::available().into_iter().flat_map(|level| [(level, 0), (level, 4)]) {
            let mut points = Vec::new();
            for corner in [[1000, 24], [1004, 24], [1000, 28], [1004, 28]] {
                for index in first..first + 4 {
                    let sample = Sampler::in_z_order(index, 4).sample_2d(Dimension::Lens, 0);
                    let [x, y] = with_simd!(level, simd => sample.per_pixel(z_order_seeds(simd, corner)).map(|it| *it));
                    points.extend(x.into_iter().zip(y));
                }
            }
            for across in (0..=8).map(|bits| (1 << bits) as f32) {
                let boxes: HashSet<_> =
                    points.iter().map(|(x, y)| ((x * across) as u32, (y * 256.0 / across) as u32)).collect();
                assert_eq!(boxes.len(), 256, "{across} boxes across");
            }
        }
    }
}
