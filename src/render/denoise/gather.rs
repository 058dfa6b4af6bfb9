//! Sampling a tile for the denoiser.

use bytemuck::Zeroable;

use super::planes::CHANNELS;
use crate::camera::Tile;
use crate::render::accumulator::bounded;
use crate::render::frame::FrameContext;
use crate::render::worker::Worker;
use crate::shade::{Guides, Sampler, ShadingContext};
use crate::simd::*;

/// Samples are summed in this many groups, whose spread gives the variance. That of single samples would overstate it,
/// since they are stratified.
pub(super) const GROUPS: usize = 4;

/// Direct light; ambient and diffusely bounced light; and what mirrors, glass and glossy lobes show. Apart, the noise of
/// one hides no detail in another.
pub(super) const PARTS: usize = 3;

/// Emissive spheres are not among the unshadowed lights, so this share of the albedo stands for them.
const EMITTER_SHARE: f32 = 0.05;
/// Added to the modulation of direct and of indirect light, so that a black channel gives no wild ratio.
const DARKEST: [f32; 2] = [0.003, 0.02];
/// Demodulated light is cut off here, so that its square is finite.
const MOST_LIGHT: f32 = 1e15;

/// Four numbers each for a pixel, whose colour is `emitted` plus each part's `modulation · light`.
#[derive(Zeroable)]
pub(super) struct Quantities<T> {
    /// With alpha.
    pub emitted: T,
    /// The normal, and the logarithm of the distance to base 2.
    pub shape: T,
    /// What the guides predict, which has the textures, the edges and the shapes. With the sum of its channels, which is
    /// 0 only for the background.
    pub modulation: [T; PARTS],
    /// The rest, which has the noise. With its variance, summed over its channels.
    pub light: [T; PARTS],
}

pub(super) type GatheredTile = Quantities<[Soa; CHANNELS]>;

#[derive(Zeroable)]
struct PartSums {
    color: [Soa3; GROUPS],
    /// Of the same samples as `color`, so that their ratio is free of the noise of edges and defocus.
    modulation: [Soa3; GROUPS],
    all_modulation: Soa3,
}

#[derive(Zeroable)]
pub(super) struct TileSums {
    /// The first samples are shaded, and the rest of them all give only guides.
    shaded: u32,
    all: u32,
    darkest: [f32; PARTS],
    parts: [PartSums; PARTS],
    emitted: Soa3,
    normal: Soa3,
    distance: Soa,
    hits: Soa,
    /// Of the sample in hand.
    guides: Guides,
    /// Its colour up to the first part, and up to the second.
    partial_colors: [Soa3; 2],
}

impl TileSums {
    pub fn new(frame: &FrameContext<'_>, shaded: u32, all: u32) -> Box<Self> {
        let mut sums = zeroed::<Self>();
        (sums.shaded, sums.all) = (shaded, all);
        sums.darkest = [DARKEST[0] / frame.tone_mapper.gain.clamp(1e-9, 1e9), DARKEST[1], DARKEST[1]];
        sums
    }

    pub fn add_sample<S: Simd>(
        &mut self,
        simd: S,
        worker: &mut Worker,
        frame: &FrameContext<'_>,
        tile: Tile,
        index: u32,
    ) {
        let hit = worker.trace_guides(simd, frame, tile, Sampler::in_z_order(index, self.all), &mut self.guides);
        let is_shaded = index < self.shaded;
        if is_shaded && !hit.is_empty() {
            let context = ShadingContext { sampler: Sampler::in_z_order(index, self.shaded), ..frame.shading };
            worker.integrator.shade_in_parts(simd, &context, &mut worker.batch, &mut self.partial_colors);
        }
        let group = is_shaded.then(|| (u64::from(index) * GROUPS as u64 / u64::from(self.shaded)) as usize);
        let covered = if frame.tone_mapper.is_transparent { &hit } else { &worker.batch.rays.active };
        self.add(simd, &worker.batch.color, &hit, covered, group);
    }

    #[simd]
    fn add<S: Simd>(&mut self, simd: S, colors: &Soa3, hit: &ActiveMask, covered: &ActiveMask, group: Option<usize>) {
        for packet in covered.packets(simd) {
            self.emitted.add(packet, bounded(self.guides.emitted.get(simd, packet)).only(covered.mask(simd, packet)));
        }
        for packet in hit.packets(simd) {
            let (hit, guides) = (hit.mask(simd, packet), &self.guides);
            self.normal.add(packet, guides.normal.get(simd, packet));
            self.distance.set(packet, self.distance.get(simd, packet) + guides.distance.get(simd, packet));
            self.hits.set(packet, self.hits.get(simd, packet) + splat(simd, 1.0).or_else(hit, 0.0));

            let transmittance = guides.transmittance.get(simd, packet);
            let albedo = guides.albedo.get(simd, packet) * transmittance;
            let diffuse = guides.diffuse_albedo.get(simd, packet) * transmittance;
            let lit = bounded(guides.unshadowed.get(simd, packet)).add_scaled(albedo, splat(simd, EMITTER_SHARE));
            let mut before = bounded(guides.emitted.get(simd, packet));
            for (index, (part, modulation)) in self.parts.iter_mut().zip([lit, diffuse, albedo - diffuse]).enumerate() {
                part.all_modulation.add(packet, modulation);
                if let Some(group) = group {
                    let so_far = bounded(self.partial_colors.get(index).unwrap_or(colors).get(simd, packet));
                    part.color[group].add(packet, (so_far - before).only(hit));
                    part.modulation[group].add(packet, modulation);
                    before = so_far;
                }
            }
        }
    }

    #[simd]
    pub fn write<S: Simd>(&self, simd: S, tile: &mut GatheredTile) {
        let (mean, zero) = (splat(simd, 1.0 / self.all as f32), splat(simd, 0.0));
        for packet in 0..PACKETS {
            let hits = self.hits.get(simd, packet);
            let (alpha, distance) = (hits / self.all as f32, self.distance.get(simd, packet) / hits.max(1.0));
            store(&mut tile.emitted, packet, self.emitted.get(simd, packet) * mean, alpha);
            store(&mut tile.shape, packet, self.normal.get(simd, packet) * mean, distance.max(1e-30).log2());
            for part in 0..PARTS {
                let (modulation, light, variance) = if hits.simd_gt(0.0).any_true() {
                    self.demodulate(simd, part, packet, alpha)
                } else {
                    (Vec3::zero(simd), Vec3::zero(simd), zero)
                };
                store(&mut tile.modulation[part], packet, modulation, modulation.x + modulation.y + modulation.z);
                store(&mut tile.light[part], packet, light, variance);
            }
        }
    }

    /// A part's modulation, light and variance.
    #[inline(always)]
    fn demodulate<S: Simd>(
        &self,
        simd: S,
        part: usize,
        packet: usize,
        alpha: Float<S>,
    ) -> (Vec3<S>, Vec3<S>, Float<S>) {
        // It shrinks with the coverage, so that a pixel on an outline has the same ratio as one within.
        let (sums, darkest) = (&self.parts[part], Vec3::repeat(alpha * self.darkest[part]));
        let in_group = darkest * splat(simd, self.shaded as f32 / GROUPS as f32);
        let (mut color, mut modulation) = (Vec3::zero(simd), Vec3::splat(simd, [1e-20; 3]));
        for group in 0..GROUPS {
            color = color + sums.color[group].get(simd, packet);
            modulation = modulation + sums.modulation[group].get(simd, packet) + in_group;
        }
        let most = Vec3::splat(simd, [MOST_LIGHT; 3]);
        let (light, mut squares) = (bounded(color / modulation).min(most), splat(simd, 0.0));
        for group in 0..GROUPS {
            let expected = light * (sums.modulation[group].get(simd, packet) + in_group);
            let residual = (sums.color[group].get(simd, packet) - expected) / modulation;
            squares += bounded(residual.abs()).min(most).length_squared();
        }
        let all_modulation =
            darkest.add_scaled(sums.all_modulation.get(simd, packet), splat(simd, 1.0 / self.all as f32));
        (all_modulation, light, squares * (GROUPS as f32 / (GROUPS - 1) as f32))
    }
}

#[inline(always)]
fn store<S: Simd>(channels: &mut [Soa; CHANNELS], packet: usize, vector: Vec3<S>, last: Float<S>) {
    for (channel, values) in channels.iter_mut().zip([vector.x, vector.y, vector.z, last]) {
        channel.set(packet, values);
    }
}
