//! Tracing a tile of samples.

use bytemuck::Zeroable;

use super::frame::LiveContext;
use super::spatial::traced_aperture;
use crate::render::accumulator::bounded;
use crate::render::primary::SampleTile;
use crate::shade::{CacheView, GBuffer, Integrator, RayBatch, Sampler, ShadingContext};
use crate::simd::*;

/// A packet is traced again if it departs from a plane by a difference whose square is this share of its level.
/// With more passes to spare, less is enough.
const UNEVENNESS: f32 = 0.006;
/// Samples that are spread over their pixels filter a texture too, so their cones are only this share as wide.
const AVERAGED_CONE: f32 = 0.5;

/// How a tile is traced.
#[derive(Clone, Copy)]
pub(super) struct Passes {
    /// From 0, where the first samples will stand alone, to 1, where the history will average them with many others.
    pub averaging: f32,
    /// How often edges and noise are traced again.
    pub extra_passes: u32,
}

/// What a tile's rays have found, packet by packet.
#[derive(Zeroable)]
pub(super) struct TracedTile {
    /// Of the first pass.
    pub gbuffer: GBuffer,
    color_sum: Soa3,
    /// The samples of the first pass, and of the others.
    active: ActiveMask,
    uneven: ActiveMask,
    extra_passes: u32,
}

impl TracedTile {
    /// Traces a tile, and then `extra_passes` more times wherever it has an edge or noise.
    pub fn trace<S: Simd>(
        &mut self,
        simd: S,
        (integrator, batch): (&mut Integrator, &mut RayBatch),
        frame: &LiveContext<'_>,
        tile: &SampleTile,
        index: usize,
        Passes { averaging, extra_passes }: Passes,
    ) {
        let sampler = Sampler { spacing: 1.0 - (1.0 - AVERAGED_CONE) * averaging, ..frame.shading.sampler };
        let (mut rays, shading, traced) =
            (frame.ray_generator, ShadingContext { sampler, ..frame.shading }, tile.active());
        if frame.has_defocus {
            rays.lens_radius *= traced_aperture(tile.spacing as f32);
        }
        // A coarser grid is shifted as a whole.
        let jitter = if tile.spacing == 1.0 { averaging } else { 0.0 };
        rays.seed_for_dither(simd, index, batch);
        let frustum = rays.generate_on_grid(simd, tile, &traced, sampler, jitter, batch);
        integrator.shade_with_gbuffer(simd, &shading, batch, frustum.as_ref(), &mut self.gbuffer);
        self.add_pass(simd, batch, frame.brightest, None);
        let uneven = if self.has_hit() && extra_passes > 0 {
            self.uneven_packets(simd, &traced, frame.tone_mapper.gain, extra_passes)
        } else {
            ActiveMask::NONE
        };
        for pass in (1..=extra_passes).filter(|_| !uneven.is_empty()) {
            let sampler = Sampler { index: sampler.index.wrapping_add(pass), spacing: AVERAGED_CONE, ..sampler };
            let visibility_cache = frame.shading.visibility_cache.map(|view| CacheView { pass, ..view });
            let context = ShadingContext { sampler, visibility_cache, ..frame.shading };
            let frustum = rays.generate_on_grid(simd, tile, &uneven, sampler, 1.0, batch);
            integrator.intersect(simd, &context, batch, frustum.as_ref());
            integrator.shade(simd, &context, batch);
            self.add_pass(simd, batch, frame.brightest, Some(&uneven));
        }
        (self.active, self.uneven, self.extra_passes) = (traced, uneven, extra_passes);
    }

    pub fn has_hit(&self) -> bool {
        !self.gbuffer.hit.is_empty()
    }

    /// A packet's mean colours, and how often each sample was traced: 0 outside the picture.
    #[inline(always)]
    pub fn mean<S: Simd>(&self, simd: S, packet: usize) -> (Vec3<S>, Float<S>) {
        let passes = if self.uneven[packet] == 0 { 1.0 } else { 1.0 + self.extra_passes as f32 };
        let color = self.color_sum.get(simd, packet) * splat(simd, 1.0 / passes);
        (color, splat(simd, passes).or_else(self.active.mask(simd, packet), 0.0))
    }

    /// The first pass has every packet, and a later one has `only` some.
    #[simd]
    fn add_pass<S: Simd>(&mut self, simd: S, batch: &RayBatch, brightest: f32, only: Option<&ActiveMask>) {
        for packet in only.unwrap_or(&ActiveMask::ALL).packets(simd) {
            let color = bounded(batch.color.get(simd, packet)).min(Vec3::splat(simd, [brightest; 3]));
            let color = color.only(batch.rays.active.mask(simd, packet));
            if only.is_some() { self.color_sum.add(packet, color) } else { self.color_sum.set(packet, color) }
        }
    }

    /// The packets whose colours do not lie on a plane, as far as the eye can tell. `gain` is the exposure's.
    #[simd]
    fn uneven_packets<S: Simd>(&self, simd: S, traced: &ActiveMask, gain: f32, extra_passes: u32) -> ActiveMask {
        let (mut uneven, opposite) = (0u64, lane_numbers(simd) ^ 15);
        for packet in traced.packets(simd) {
            // On a plane, any two samples that lie opposite each other have the same sum.
            let Vec3 { x, y, z } = self.color_sum.get(simd, packet);
            let sums = Vec3::new(x + shuffle(x, opposite), y + shuffle(y, opposite), z + shuffle(z, opposite));
            let first = Vec3::splat(simd, [sums.x[0], sums.y[0], sums.z[0]]);
            // Steps of equal visibility grow about as the root of the level.
            let visible = (first.y + 0.01 / gain) * (UNEVENNESS / (gain * extra_passes as f32));
            uneven |= u64::from((sums - first).length_squared().simd_gt(visible).any_true()) << packet;
        }
        if extra_passes >= 4 {
            // An edge may run between two packets. Their bits are eight rows of eight.
            const LEFT_COLUMN: u64 = 0x0101_0101_0101_0101;
            uneven |= uneven << 8 | uneven >> 8 | (uneven << 1) & !LEFT_COLUMN | (uneven & !LEFT_COLUMN) >> 1;
        }
        let mut packets = ActiveMask::NONE;
        for packet in set_bits(uneven) {
            packets[packet] = traced[packet];
        }
        packets
    }
}
