//! Batches of rays with what shading carries along, and the packing of rays that go on from a surface.

use bytemuck::Zeroable;

use crate::trace::Rays;
use crate::trace::lanes::*;

/// A batch of rays to be shaded.
#[derive(Zeroable)]
pub(crate) struct Bundle {
    pub rays: Rays,
    /// Tells the pixel's random numbers from other pixels'.
    pub seed: Column<u32>,
    /// The most that a ray's colour can count in its pixel. Rays from the camera count 1, and leave this unset.
    pub(super) importance: Column,
    /// In `path`, the probability density of a ray's direction, or 0 if no sample of a light could stand in for it.
    pub(super) density: Column,
    /// The result.
    pub color: Column3,
    /// In a sketch, the share of the ambient light that reaches the eye along the ray.
    pub albedo: Column3,
}

impl Bundle {
    /// `depth` is how often the rays have gone on from a surface.
    #[inline(always)]
    pub(super) fn importance<S: Simd>(&self, simd: S, packet: usize, depth: u32) -> Float<S> {
        if depth == 0 { splat(simd, 1.0) } else { self.importance.get(simd, packet) }
    }
}

/// The rays that go on from a bundle's surfaces, packed side by side in their parents' order.
#[derive(Zeroable)]
pub(super) struct Branch {
    pub bundle: Bundle,
    count: usize,
    parents: Selection,
    /// For each parent, the share of its child's colour that it sees.
    weight: Column3,
}

/// A packet of rays that go on.
pub(super) struct Onward<S: Simd> {
    pub chosen: Mask<S>,
    pub origin: Vec3<S>,
    pub direction: Vec3<S>,
    pub weight: Vec3<S>,
    /// Each is left out where nothing will read it.
    pub seed: Option<Word<S>>,
    pub importance: Option<Float<S>>,
    pub density: Option<Float<S>>,
}

impl Branch {
    pub fn clear(&mut self) {
        (self.count, self.parents) = (0, Selection::NONE);
    }

    /// Adds the children of one packet. Packets must come in rising order.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, packet: usize, onward: Onward<S>) {
        let (Self { bundle, count, .. }, chosen) = (&mut *self, onward.chosen);
        bundle.rays.origin.append(*count, chosen, onward.origin);
        bundle.rays.direction.append(*count, chosen, onward.direction);
        if let Some(seed) = onward.seed {
            bundle.seed.append(*count, chosen, seed);
        }
        if let Some(importance) = onward.importance {
            bundle.importance.append(*count, chosen, importance);
        }
        if let Some(density) = onward.density {
            bundle.density.append(*count, chosen, density);
        }
        self.count += bits(chosen).count_ones() as usize;
        self.parents[packet] = bits(chosen);
        self.weight.set(packet, onward.weight.only(chosen));
    }

    /// Ends the packing, and says whether there is any ray to shade.
    pub fn close(&mut self) -> bool {
        self.bundle.rays.live = Selection::first(self.count);
        self.count > 0
    }

    /// Adds each child's weighted value to its parent's.
    #[simd]
    pub fn deal_back<S: Simd>(&self, simd: S, children: &Column3, parents: &mut Column3) {
        let mut first_child = 0;
        for packet in self.parents.packets(simd) {
            let seen = children.deal(simd, first_child, self.parents.mask(simd, packet));
            parents.set(packet, seen.mul_add(self.weight.get(simd, packet), parents.get(simd, packet)));
            first_child += self.parents[packet].count_ones() as usize;
        }
    }
}
