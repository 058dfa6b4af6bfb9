//! Stream compaction of one vector, and its inverse.

use super::*;

/// For each eight bits, the positions of their ones, lowest first; and for each position, how many ones lie below it.
#[cfg(target_arch = "x86_64")]
static PERMUTATIONS: [[[u8; 8]; 256]; 2] = {
    let (mut tables, mut index) = ([[[0; 8]; 256]; 2], 0usize);
    while index < 256 * 8 {
        let (byte, position) = (index / 8, index % 8);
        if byte >> position & 1 == 1 {
            let below = (byte & ((1 << position) - 1)).count_ones() as usize;
            (tables[0][byte][below], tables[1][byte][position]) = (position as u8, below as u8);
        }
        index += 1;
    }
    tables
};

/// The lanes that are to lie side by side.
///
/// AVX2 has no instruction for it. There each half takes a permutation from a table, with no branch, and all the
/// vectors that are compacted alike share it.
#[derive(Clone, Copy)]
pub(crate) struct Compaction<S: Simd> {
    simd: S,
    lanes: Mask<S>,
    pub bits: u16,
    pub count: usize,
}

impl<S: Simd> Compaction<S> {
    #[inline(always)]
    pub fn new(simd: S, lanes: Mask<S>) -> Self {
        Self { lanes, ..Self::of_bits(simd, bits(lanes)) }
    }

    #[inline(always)]
    pub fn of_bits(simd: S, lanes: u16) -> Self {
        Self { simd, lanes: mask(simd, lanes), bits: lanes, count: lanes.count_ones() as usize }
    }

    /// Writes the chosen lanes at the start of `out`, and anything into the rest of its sixteen places.
    #[inline(always)]
    #[simd]
    pub fn store(self, values: UInt<S>, out: &mut [u32]) {
        let out = &mut out[..LANES];
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.avx2_only() {
            let ((low, high), [first, second]) = (values.split(), self.bits.to_le_bytes());
            x86::permuted(avx2, low, PERMUTATIONS[0][usize::from(first)]).store_slice(&mut out[..8]);
            x86::permuted(avx2, high, PERMUTATIONS[0][usize::from(second)])
                .store_slice(&mut out[first.count_ones() as usize..][..8]);
            return;
        }
        values.compress(self.lanes).store_slice(out);
    }

    /// Undoes [`Compaction::store`], with 0 in the other lanes.
    #[inline(always)]
    pub fn load(self, values: &[u32]) -> UInt<S> {
        let (simd, values) = (self.simd, &values[..LANES]);
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.avx2_only() {
            let [first, second] = self.bits.to_le_bytes();
            let low = SimdBase::from_slice(simd, &values[..8]);
            let high = SimdBase::from_slice(simd, &values[first.count_ones() as usize..][..8]);
            let low = x86::permuted(avx2, low, PERMUTATIONS[1][usize::from(first)]);
            let high = x86::permuted(avx2, high, PERMUTATIONS[1][usize::from(second)]);
            return self.lanes.select(simd.combine_u32x8(low, high), splat(simd, 0));
        }
        UInt::from_slice(simd, values).expand(self.lanes)
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn avx2_only(self) -> Option<fearless_simd::Avx2> {
        let level = self.simd.level();
        if level.as_avx512().is_some() { None } else { level.as_avx2() }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use fearless_simd::{Simd, SimdInto, u32x8};

    #[inline(always)]
    pub(super) fn permuted<S: Simd>(avx2: fearless_simd::Avx2, values: u32x8<S>, positions: [u8; 8]) -> u32x8<S> {
        permute(avx2, values.into(), i64::from_le_bytes(positions)).simd_into(values.simd)
    }

    fearless_simd::kernel!(
        #[inline(always)]
        fn permute(avx2: Avx2, values: __m256i, positions: i64) -> __m256i {
            _mm256_permutevar8x32_epi32(values, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(positions)))
        }
    );
}
