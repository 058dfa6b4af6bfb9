//! A tile of new samples, and all that is worked out about them on the way into the picture.

use bytemuck::Zeroable;

use super::frame::LiveContext;
use super::history::Texel;
use super::plane::{TileChannel, TileChannel3};
use super::resolve::SampleUpdate;
use super::spatial::traced_aperture;
use crate::render::accumulator::bounded;
use crate::render::primary::SampleTile;
use crate::scene::Shading;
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

#[derive(Zeroable)]
pub(super) struct Samples {
    /// Of the first pass.
    pub gbuffer: GBuffer,
    color_sum: Soa3,
    pub color: TileChannel3,
    /// How often each sample was traced: 0 outside the picture.
    pub passes: TileChannel,

    // For the spatial filters.
    pub normal: TileChannel3,
    pub reflectance: TileChannel3,
    pub indirect: TileChannel3,
    /// See [`GBuffer::cached_samples`].
    pub cached_samples: TileChannel,
    /// In `path`, the share that is mirror or glass.
    pub specular_share: TileChannel,
    /// 1 / distance.
    pub nearness: TileChannel,
    /// The radius of the circle of confusion, in pixels.
    pub defocus: TileChannel,
    pub half_filtered: TileChannel3,

    /// The history at each sample, and the drift of its block, row by row.
    pub picked: ([Texel; BATCH], [u32; BATCH]),
    pub old_color: TileChannel3,
    /// After the drift.
    pub old_weight: TileChannel,
    pub change: SampleUpdate,
    pub scratch: [TileChannel; 5],
}

impl Samples {
    /// Traces a tile, and then `extra_passes` more times wherever it has an edge or noise. Says whether any ray hit.
    pub fn trace<S: Simd>(
        &mut self,
        simd: S,
        (integrator, batch): (&mut Integrator, &mut RayBatch),
        frame: &LiveContext<'_>,
        tile: &SampleTile,
        index: usize,
        Passes { averaging, extra_passes }: Passes,
    ) -> bool {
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
        let has_hit = !self.gbuffer.hit.is_empty();
        let uneven = if has_hit && extra_passes > 0 {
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
        self.lay_out(simd, &traced, &uneven, extra_passes);
        if has_hit && (frame.has_defocus || frame.filters_indirect) {
            self.lay_out_guides(simd, frame);
        }
        has_hit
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

    /// From packets to rows.
    #[simd]
    fn lay_out<S: Simd>(&mut self, simd: S, traced: &ActiveMask, uneven: &ActiveMask, extra_passes: u32) {
        for packet in 0..PACKETS {
            let passes = if uneven[packet] == 0 { 1.0 } else { 1.0 + extra_passes as f32 };
            self.color.set_packet(packet, self.color_sum.get(simd, packet) * splat(simd, 1.0 / passes));
            self.passes.set_packet(packet, splat(simd, passes).or_else(traced.mask(simd, packet), 0.0));
        }
    }

    #[simd]
    fn lay_out_guides<S: Simd>(&mut self, simd: S, frame: &LiveContext<'_>) {
        let gbuffer = &self.gbuffer;
        for packet in 0..PACKETS {
            let (hit, distance) = (gbuffer.hit.mask(simd, packet), gbuffer.distance.get(simd, packet));
            if frame.has_defocus {
                self.defocus.set_packet(packet, frame.ray_generator.defocus_radius(distance));
            }
            if frame.filters_indirect {
                let reflectance = bounded(gbuffer.reflectance.get(simd, packet))
                    .min(Vec3::splat(simd, [frame.brightest.max(4.0); 3]));
                // Cut off just where the colour is. What the colour had beyond it would escape the filter, as a firefly.
                let most = Vec3::splat(simd, [frame.brightest; 3]) / reflectance.max(Vec3::splat(simd, [1e-3; 3]));
                let indirect = bounded(gbuffer.indirect.get(simd, packet)).min(most);
                self.nearness.set_packet(packet, (1.0 / distance).min(1e18).or_else(hit, 0.0));
                self.normal.set_packet(packet, gbuffer.normal.get(simd, packet).only(hit));
                self.reflectance.set_packet(packet, reflectance.only(hit));
                self.indirect.set_packet(packet, indirect.only(hit));
                let is_cached = frame.shading.visibility_cache.is_some();
                let cached = if is_cached { gbuffer.cached_samples.get(simd, packet) } else { splat(simd, 0.0) };
                self.cached_samples.set_packet(packet, cached.or_else(hit, 0.0));
                let has_share = frame.shading.shading == Shading::Path && frame.reprojection.is_view_dependent;
                let share = if has_share { gbuffer.view_dependence.get(simd, packet) } else { splat(simd, 0.0) };
                self.specular_share.set_packet(packet, share.or_else(hit, 0.0));
            }
        }
    }
}
