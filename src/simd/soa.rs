//! Structure-of-arrays storage for a batch of rays: one array for each field, so that a packet is one vector load.

use std::ops::{Index, IndexMut};
use std::slice::SliceIndex;
use std::sync::atomic::{Ordering, compiler_fence};

use bytemuck::Zeroable;

use super::*;

/// Packets in a batch: one bit each in a `u64`.
pub(crate) const PACKETS: usize = 64;
/// Rays in a batch.
pub(crate) const BATCH: usize = PACKETS * LANES;

/// One number for each ray of a batch. [`Soa::store_compressed`] writes a whole vector, hence the spare packet.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Soa<T = f32, const N: usize = { BATCH + LANES }>([T; N]);

// SAFETY: it holds nothing but numbers.
unsafe impl<T: Element, const N: usize> Zeroable for Soa<T, N> {}

impl<T: Element, const N: usize> Soa<T, N> {
    #[inline(always)]
    #[simd]
    pub fn get<S: Simd>(&self, simd: S, packet: usize) -> T::Vector<S> {
        SimdBase::from_slice(simd, &self.0[packet * LANES..packet * LANES + LANES])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, packet: usize, values: impl SimdBase<S, Element = T>) {
        store(values, &mut self.0[packet * LANES..packet * LANES + LANES]);
    }

    /// [`Soa::set`] for the chosen lanes only.
    #[inline(always)]
    pub fn set_lanes<S: Simd>(&mut self, packet: usize, chosen: Mask<S>, values: T::Vector<S>)
    where
        Mask<S>: Select<T::Vector<S>>,
    {
        let merged = chosen.select(values, self.get(values.token(), packet));
        prevent_masked_store(values.token());
        self.set(packet, merged);
    }

    /// Stream compaction: writes the chosen lanes side by side from `ray` on, and overwrites what follows them.
    #[inline(always)]
    pub fn store_compressed<S: Simd>(&mut self, ray: usize, chosen: Compaction<S>, values: T::Vector<S>) {
        chosen.store(T::to_bits(values), bytemuck::cast_slice_mut(&mut self.0[ray..ray + LANES]));
    }

    /// Undoes [`Soa::store_compressed`]: the values from `ray` on go to the chosen lanes, and 0 to the others.
    #[inline(always)]
    pub fn load_expanded<S: Simd>(&self, ray: usize, chosen: Compaction<S>) -> T::Vector<S> {
        T::from_bits(chosen.load(bytemuck::cast_slice(&self.0[ray..ray + LANES])))
    }

    /// The values of any sixteen rays.
    #[inline(always)]
    pub fn gather<S: Simd>(&self, rays: UInt<S>) -> T::Vector<S> {
        let mut values = Lanes([T::zeroed(); LANES]);
        for (value, ray) in values.0.iter_mut().zip(*rays) {
            *value = self.0[ray as usize % (N - LANES)];
        }
        values.load(rays.simd)
    }
}

/// Apart from [`Soa::set`], since `#[simd]` takes the level from the first argument.
#[inline(always)]
#[simd]
fn store<S: Simd, T>(values: impl SimdBase<S, Element = T>, out: &mut [T]) {
    values.store_slice(out);
}

/// The compiler would fuse a load, a blend and a store into AVX's masked store, which AMD processors run from microcode
/// and many times slower. A fence between them is no instruction, but keeps them apart. AVX-512's own is quick.
#[inline(always)]
fn prevent_masked_store<S: Simd>(simd: S) {
    if !has_one_register(simd) {
        compiler_fence(Ordering::SeqCst);
    }
}

impl<T, I: SliceIndex<[T]>, const N: usize> Index<I> for Soa<T, N> {
    type Output = I::Output;

    #[inline(always)]
    fn index(&self, rays: I) -> &I::Output {
        &self.0[rays]
    }
}

impl<T, I: SliceIndex<[T]>, const N: usize> IndexMut<I> for Soa<T, N> {
    #[inline(always)]
    fn index_mut(&mut self, rays: I) -> &mut I::Output {
        &mut self.0[rays]
    }
}

/// A point, direction or colour for each ray of a batch.
#[derive(Clone, Copy, Zeroable)]
pub(crate) struct Soa3<const N: usize = { BATCH + LANES }>(pub [Soa<f32, N>; 3]);

impl<const N: usize> Soa3<N> {
    #[inline(always)]
    #[simd]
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
    pub fn set_lanes<S: Simd>(&mut self, packet: usize, chosen: Mask<S>, values: Vec3<S>) {
        let merged = values.or(chosen, self.get(values.x.simd, packet));
        prevent_masked_store(values.x.simd);
        self.set(packet, merged);
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, packet: usize, values: Vec3<S>) {
        self.set(packet, self.get(values.x.simd, packet) + values);
    }

    #[inline(always)]
    pub fn store_compressed<S: Simd>(&mut self, ray: usize, chosen: Compaction<S>, values: Vec3<S>) {
        self.0[0].store_compressed(ray, chosen, values.x);
        self.0[1].store_compressed(ray, chosen, values.y);
        self.0[2].store_compressed(ray, chosen, values.z);
    }

    #[inline(always)]
    pub fn load_expanded<S: Simd>(&self, ray: usize, chosen: Compaction<S>) -> Vec3<S> {
        let [x, y, z] = &self.0;
        Vec3::new(x.load_expanded(ray, chosen), y.load_expanded(ray, chosen), z.load_expanded(ray, chosen))
    }

    /// The least and the greatest of each component, among the active rays.
    #[inline(always)]
    pub fn bounds<S: Simd>(&self, simd: S, active: &ActiveMask) -> [[f32; 3]; 2] {
        let (mut low, mut high) = (Vec3::splat(simd, [f32::MAX; 3]), Vec3::splat(simd, [f32::MIN; 3]));
        for packet in active.packets(simd) {
            let vector = self.get(simd, packet);
            if active[packet] == u16::MAX {
                (low, high) = (low.min(vector), high.max(vector));
            } else {
                let active = active.mask(simd, packet);
                (low, high) = (low.min(vector).or(active, low), high.max(vector).or(active, high));
            }
        }
        [
            [low.x.reduce_min(), low.y.reduce_min(), low.z.reduce_min()],
            [high.x.reduce_max(), high.y.reduce_max(), high.z.reduce_max()],
        ]
    }

    /// The value of one ray.
    #[inline(always)]
    pub fn of(&self, ray: usize) -> [f32; 3] {
        [self.0[0][ray], self.0[1][ray], self.0[2][ray]]
    }

    /// The value of one ray, in every lane.
    #[inline(always)]
    pub fn broadcast<S: Simd>(&self, simd: S, ray: usize) -> Vec3<S> {
        Vec3::splat(simd, self.of(ray))
    }
}
