//! Sixteen numbers at a time, at whichever SIMD level the processor has.
//!
//! Kernels are generic over a level `S` and are compiled once for each. A function that takes the level's token must
//! be `#[simd]`, which turns the level's instructions on, or `#[inline(always)]` into one that is. Closures are
//! neither, so lane code does without them.
//!
//! Helpers that many kernels use are both. `#[inline(always)]` alone pastes a body before it has been simplified, at
//! hundreds of instructions for each operation. With `#[simd]` it is simplified once, and then inlined if it is small.

mod active_mask;
mod compress;
mod level;
mod lookup;
mod math;
mod soa;
mod vector;

pub(crate) use active_mask::{ActiveMask, SetBits, set_bits};
pub(crate) use compress::Compaction;
pub(crate) use fearless_simd::prelude::*;
pub(crate) use fearless_simd_macros::simd;
#[cfg(test)]
pub(crate) use level::LEVELS_USED;
pub use level::SimdLevel;
pub(crate) use level::with_simd;
pub(crate) use lookup::{MonotonicShuffle, TableRows, gather, into_blocks, prefetch, shuffle};
pub(crate) use math::{LaneMath, difference_of_products};
pub(crate) use soa::{BATCH, PACKETS, Soa, Soa3};
pub(crate) use vector::{Mat3, Vec3};

use bytemuck::{Pod, Zeroable};

/// Rays in a packet, children of a node and primitives in a leaf. Narrower levels take several registers for them.
pub(crate) const LANES: usize = 16;

pub(crate) type Float<S> = fearless_simd::f32x16<S>;
pub(crate) type Int<S> = fearless_simd::i32x16<S>;
pub(crate) type UInt<S> = fearless_simd::u32x16<S>;
pub(crate) type Mask<S> = fearless_simd::mask32x16<S>;

/// A number that has a vector type.
pub(crate) trait Element: Pod {
    type Vector<S: Simd>: SimdBase<S, Element = Self, Mask = Mask<S>>;

    fn to_bits<S: Simd>(values: Self::Vector<S>) -> UInt<S>;
    fn from_bits<S: Simd>(bits: UInt<S>) -> Self::Vector<S>;
}

impl Element for f32 {
    type Vector<S: Simd> = Float<S>;

    #[inline(always)]
    fn to_bits<S: Simd>(values: Float<S>) -> UInt<S> {
        values.to_bits()
    }

    #[inline(always)]
    fn from_bits<S: Simd>(bits: UInt<S>) -> Float<S> {
        Float::from_bits(bits)
    }
}

impl Element for u32 {
    type Vector<S: Simd> = UInt<S>;

    #[inline(always)]
    fn to_bits<S: Simd>(values: UInt<S>) -> UInt<S> {
        values
    }

    #[inline(always)]
    fn from_bits<S: Simd>(bits: UInt<S>) -> UInt<S> {
        bits
    }
}

/// One vector in memory, on a cache line of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Lanes<T = f32>(pub [T; LANES]);

// SAFETY: sixteen four-byte numbers fill the 64 bytes without padding, and every bit pattern is a number.
unsafe impl<T: Element> Zeroable for Lanes<T> {}
// SAFETY: as above.
unsafe impl<T: Element> Pod for Lanes<T> {}

impl<T: Element> Lanes<T> {
    #[inline(always)]
    #[simd]
    pub fn load<S: Simd>(&self, simd: S) -> T::Vector<S> {
        SimdBase::from_slice(simd, &self.0)
    }
}

/// `value` in every lane.
#[inline(always)]
#[simd]
pub(crate) fn splat<S: Simd, T: Element>(simd: S, value: T) -> T::Vector<S> {
    SimdBase::splat(simd, value)
}

/// 0, 1, … 15.
#[inline(always)]
pub(crate) fn lane_numbers<S: Simd>(simd: S) -> UInt<S> {
    Lanes([0u32, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]).load(simd)
}

/// Whether sixteen lanes fit in one register.
#[inline(always)]
pub(crate) fn has_one_register<S: Simd>(_: S) -> bool {
    S::f32s::LEN == LANES
}

/// A mask as one bit a lane.
#[inline(always)]
pub(crate) fn bits<S: Simd>(mask: Mask<S>) -> u16 {
    mask.to_bitmask() as u16
}

/// The inverse of [`bits`].
#[inline(always)]
pub(crate) fn mask<S: Simd>(simd: S, bits: u16) -> Mask<S> {
    Mask::from_bitmask(simd, bits.into())
}

/// A zeroed buffer, made on the heap so that large ones do not pass through the stack.
pub(crate) fn zeroed<T: Zeroable>() -> Box<T> {
    bytemuck::zeroed_box()
}
