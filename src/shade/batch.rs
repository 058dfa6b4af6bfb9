//! Batches of rays with what shading carries along, and the compaction of secondary rays.

use bytemuck::Zeroable;

use crate::simd::*;
use crate::trace::Rays;

/// A batch of rays to be shaded.
#[derive(Zeroable)]
pub(crate) struct RayBatch {
    pub rays: Rays,
    /// Whether every lane holds the same origin, which the next tile then need not write again.
    pub has_one_origin: bool,
    /// Decorrelates the pixel's random numbers from other pixels'.
    pub seed: Soa<u32>,
    /// The largest channel of the path's throughput. It is 1 for primary rays, which leave this unset.
    pub(super) throughput: Soa,
    /// In `path`, the BSDF's pdf of a ray's direction, or 0 after a specular lobe.
    pub(super) pdf: Soa,
    /// In `path`, 2 if every lobe between the ray and the eye is a refraction, 1 if every one is specular, −1 if all but
    /// the last are, and else 0.
    pub(super) in_view: Soa,
    /// If textures are filtered, the width of the ray's cone at its origin, and its growth in a unit of distance.
    pub(super) cone: [Soa; 2],
    /// The result.
    pub color: Soa3,
    /// In a preview, the share of the ambient light that reaches the eye along the ray.
    pub albedo: Soa3,
}

impl RayBatch {
    /// The rays that the eye sees along, directly or through mirrors and glass.
    #[inline(always)]
    pub(super) fn in_view<S: Simd>(&self, simd: S, packet: usize, depth: u32) -> Mask<S> {
        if depth == 0 { mask(simd, u16::MAX) } else { self.in_view.get(simd, packet).simd_gt(0.0) }
    }

    /// Those of them that have met nothing but glass, and have gone through it.
    #[inline(always)]
    pub(super) fn is_unreflected<S: Simd>(&self, simd: S, packet: usize, depth: u32) -> Mask<S> {
        if depth == 0 { mask(simd, u16::MAX) } else { self.in_view.get(simd, packet).simd_gt(1.0) }
    }

    /// `depth` is the number of bounces so far.
    #[inline(always)]
    pub(super) fn throughput<S: Simd>(&self, simd: S, packet: usize, depth: u32) -> Float<S> {
        if depth == 0 { splat(simd, 1.0) } else { self.throughput.get(simd, packet) }
    }
}

/// The rays that leave a batch's surfaces, compacted.
#[derive(Zeroable)]
pub(super) struct SecondaryRays {
    pub batch: RayBatch,
    count: usize,
    parents: ActiveMask,
    /// For each packet of parents, where its children begin.
    first_children: [u16; PACKETS],
    /// For each parent, the share of its child's colour that it sees.
    weight: Soa3,
}

/// One packet of secondary rays, before compaction.
pub(super) struct SecondaryPacket<S: Simd> {
    pub active: Mask<S>,
    pub origin: Vec3<S>,
    pub direction: Vec3<S>,
    pub weight: Vec3<S>,
    /// Each is left out where nothing will read it.
    pub seed: Option<UInt<S>>,
    pub throughput: Option<Float<S>>,
    pub pdf: Option<Float<S>>,
    pub in_view: Option<Float<S>>,
    pub cone: Option<[Float<S>; 2]>,
}

impl SecondaryRays {
    pub fn reset(&mut self) {
        (self.count, self.parents) = (0, ActiveMask::NONE);
    }

    /// Adds the children of one packet.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, packet: usize, rays: SecondaryPacket<S>) {
        let (Self { batch, count, .. }, active) = (&mut *self, Compaction::new(rays.origin.x.simd, rays.active));
        batch.rays.origin.store_compressed(*count, active, rays.origin);
        batch.rays.direction.store_compressed(*count, active, rays.direction);
        if let Some(seed) = rays.seed {
            batch.seed.store_compressed(*count, active, seed);
        }
        if let Some(throughput) = rays.throughput {
            batch.throughput.store_compressed(*count, active, throughput);
        }
        if let Some(pdf) = rays.pdf {
            batch.pdf.store_compressed(*count, active, pdf);
        }
        if let Some(in_view) = rays.in_view {
            batch.in_view.store_compressed(*count, active, in_view);
        }
        if let Some([width, spread]) = rays.cone {
            batch.cone[0].store_compressed(*count, active, width);
            batch.cone[1].store_compressed(*count, active, spread);
        }
        self.first_children[packet] = self.count as u16;
        self.count += active.count;
        self.parents[packet] = bits(rays.active);
        self.weight.set(packet, rays.weight.only(rays.active));
    }

    /// Ends the compaction, and says whether there is any ray to shade.
    pub fn finish(&mut self) -> bool {
        self.batch.rays.active = ActiveMask::first(self.count);
        self.count > 0
    }

    /// Gives each parent that has a child that child's value.
    #[simd]
    pub fn copy_to_parents<S: Simd>(&self, simd: S, children: &Soa, parents: &mut Soa) {
        for packet in self.parents.packets(simd) {
            let first_child = usize::from(self.first_children[packet]);
            let value = children.load_expanded(first_child, Compaction::of_bits(simd, self.parents[packet]));
            parents.set_lanes(packet, self.parents.mask(simd, packet), value);
        }
    }

    /// Adds each child's weighted value to its parent's.
    #[simd]
    pub fn add_to_parents<S: Simd>(&self, simd: S, children: &Soa3, parents: &mut Soa3) {
        for packet in self.parents.packets(simd) {
            let first_child = usize::from(self.first_children[packet]);
            let seen = children.load_expanded(first_child, Compaction::of_bits(simd, self.parents[packet]));
            parents.set(packet, seen.mul_add(self.weight.get(simd, packet), parents.get(simd, packet)));
        }
    }
}
