//! Storage for a batch of rays, one field at a time.

use std::ops::{Index, IndexMut};

use bytemuck::Zeroable;

use super::*;

/// Packets in a batch: one bit each in a `u64`.
pub(crate) const PACKETS: usize = 64;
/// Rays in a batch.
pub(crate) const BATCH: usize = PACKETS * LANES;

/// One number for each ray of a batch. A spare packet at the end takes the overhang of [`Column::append`].
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Column<T = f32>([T; BATCH + LANES]);

// SAFETY: it holds nothing but numbers.
unsafe impl<T: Element> Zeroable for Column<T> {}

impl<T: Element> Column<T> {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, packet: usize) -> T::Vector<S> {
        self.starting_at(simd, packet * LANES)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, packet: usize, values: impl SimdBase<S, Element = T>) {
        values.store_slice(&mut self.0[packet * LANES..packet * LANES + LANES]);
    }

    /// Writes the chosen lanes side by side from `ray` on. What follows them is overwritten.
    #[inline(always)]
    pub fn append<S: Simd>(&mut self, ray: usize, chosen: Mask<S>, values: T::Vector<S>) {
        let packed = if skips_packing(chosen) { values } else { values.compress(chosen) };
        packed.store_slice(&mut self.0[ray..ray + LANES]);
    }

    /// Undoes [`Column::append`]: deals the values from `ray` on back to the chosen lanes, and 0 to the others.
    #[inline(always)]
    pub fn deal<S: Simd>(&self, simd: S, ray: usize, chosen: Mask<S>) -> T::Vector<S> {
        let packed = self.starting_at(simd, ray);
        if skips_packing(chosen) { packed } else { packed.expand(chosen) }
    }

    #[inline(always)]
    fn starting_at<S: Simd>(&self, simd: S, ray: usize) -> T::Vector<S> {
        SimdBase::from_slice(simd, &self.0[ray..ray + LANES])
    }
}

/// A full packet needs no packing. Where one register holds it, packing takes one instruction, and asking costs more.
#[inline(always)]
fn skips_packing<S: Simd>(chosen: Mask<S>) -> bool {
    S::f32s::LEN < LANES && chosen.all_true()
}

impl<T> Index<usize> for Column<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, ray: usize) -> &T {
        &self.0[ray]
    }
}

impl<T> IndexMut<usize> for Column<T> {
    #[inline(always)]
    fn index_mut(&mut self, ray: usize) -> &mut T {
        &mut self.0[ray]
    }
}

/// A point, direction or colour for each ray of a batch.
#[derive(Clone, Copy, Zeroable)]
pub(crate) struct Column3(pub [Column; 3]);

impl Column3 {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, packet: usize) -> Vec3<S> {
        let [x, y, z] = &self.0;
        Vec3::new(x.get(simd, packet), y.get(simd, packet), z.get(simd, packet))
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, packet: usize, values: Vec3<S>) {
        self.0[0].set(packet, values.x);
        self.0[1].set(packet, values.y);
        self.0[2].set(packet, values.z);
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, packet: usize, values: Vec3<S>) {
        self.set(packet, self.get(values.x.simd, packet) + values);
    }

    #[inline(always)]
    pub fn append<S: Simd>(&mut self, ray: usize, chosen: Mask<S>, values: Vec3<S>) {
        self.0[0].append(ray, chosen, values.x);
        self.0[1].append(ray, chosen, values.y);
        self.0[2].append(ray, chosen, values.z);
    }

    #[inline(always)]
    pub fn deal<S: Simd>(&self, simd: S, ray: usize, chosen: Mask<S>) -> Vec3<S> {
        let [x, y, z] = &self.0;
        Vec3::new(x.deal(simd, ray, chosen), y.deal(simd, ray, chosen), z.deal(simd, ray, chosen))
    }

    /// The value of one ray.
    #[inline(always)]
    pub fn of(&self, ray: usize) -> [f32; 3] {
        [self.0[0][ray], self.0[1][ray], self.0[2][ray]]
    }

    /// The value of one ray, in every lane.
    #[inline(always)]
    pub fn spread<S: Simd>(&self, simd: S, ray: usize) -> Vec3<S> {
        Vec3::splat(simd, self.of(ray))
    }
}

/// Some of the rays of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Zeroable)]
pub(crate) struct Selection {
    lanes: [u16; PACKETS],
}

impl Selection {
    pub const NONE: Self = Self { lanes: [0; PACKETS] };
    pub const ALL: Self = Self { lanes: [u16::MAX; PACKETS] };

    /// The first `count` rays.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        let mut selection = Self::NONE;
        selection.lanes[..count / LANES].fill(u16::MAX);
        if count < BATCH {
            selection.lanes[count / LANES] = (1 << (count % LANES)) - 1;
        }
        selection
    }

    /// One bit for each packet that has a selected ray.
    #[inline(always)]
    pub fn occupied<S: Simd>(&self, simd: S) -> u64 {
        let low = fearless_simd::u16x32::from_slice(simd, &self.lanes[..32]).simd_eq(0).to_bitmask();
        let high = fearless_simd::u16x32::from_slice(simd, &self.lanes[32..]).simd_eq(0).to_bitmask();
        !(low | high << 32)
    }

    /// The packets that have a selected ray, as they are at this call.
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
        self.lanes.iter().map(|lanes| lanes.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        *self == Self::NONE
    }

    #[inline(always)]
    pub fn remove(&mut self, ray: usize) {
        self.lanes[ray / LANES] &= !(1 << (ray % LANES));
    }

    /// The rays that are not in `other`.
    #[inline(always)]
    pub fn without(mut self, other: &Self) -> Self {
        self.lanes.iter_mut().zip(&other.lanes).for_each(|(lanes, other)| *lanes &= !other);
        self
    }
}

/// The selected lanes of a packet.
impl Index<usize> for Selection {
    type Output = u16;

    #[inline(always)]
    fn index(&self, packet: usize) -> &u16 {
        &self.lanes[packet]
    }
}

impl IndexMut<usize> for Selection {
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
