//! Which rays of a batch take part in a step.

use std::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};

use super::*;

/// One bit for each ray of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C, align(8))]
pub(crate) struct ActiveMask {
    lanes: [u16; PACKETS],
}

impl ActiveMask {
    pub const NONE: Self = Self { lanes: [0; PACKETS] };
    pub const ALL: Self = Self { lanes: [u16::MAX; PACKETS] };

    /// The first `count` rays.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        let mut active = Self::NONE;
        active.lanes[..count / LANES].fill(u16::MAX);
        if count < BATCH {
            active.lanes[count / LANES] = (1 << (count % LANES)) - 1;
        }
        active
    }

    /// One bit for each packet that has an active ray.
    #[inline(always)]
    #[simd]
    pub fn occupied<S: Simd>(&self, simd: S) -> u64 {
        let low = fearless_simd::u16x32::from_slice(simd, &self.lanes[..32]).simd_eq(0).to_bitmask();
        let high = fearless_simd::u16x32::from_slice(simd, &self.lanes[32..]).simd_eq(0).to_bitmask();
        !(low | high << 32)
    }

    /// The packets that have an active ray, as they are at this call.
    #[inline(always)]
    pub fn packets<S: Simd>(&self, simd: S) -> SetBits {
        set_bits(self.occupied(simd))
    }

    #[inline(always)]
    pub fn mask<S: Simd>(&self, simd: S, packet: usize) -> Mask<S> {
        mask(simd, self.lanes[packet])
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.words().iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.words().iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    fn words(&self) -> &[u64; PACKETS / 4] {
        bytemuck::cast_ref(self)
    }

    /// The rays that are not in `other`.
    #[inline(always)]
    pub fn without(mut self, other: &Self) -> Self {
        self.lanes.iter_mut().zip(&other.lanes).for_each(|(lanes, other)| *lanes &= !other);
        self
    }
}

/// The active lanes of a packet.
impl Index<usize> for ActiveMask {
    type Output = u16;

    #[inline(always)]
    fn index(&self, packet: usize) -> &u16 {
        &self.lanes[packet]
    }
}

impl IndexMut<usize> for ActiveMask {
    #[inline(always)]
    fn index_mut(&mut self, packet: usize) -> &mut u16 {
        &mut self.lanes[packet]
    }
}

/// The positions of the ones in `bits`, lowest first.
#[inline(always)]
pub(crate) fn set_bits(bits: impl Into<u64>) -> SetBits {
    SetBits(bits.into())
}

pub(crate) struct SetBits(u64);

impl Iterator for SetBits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let position = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(position)
    }
}
