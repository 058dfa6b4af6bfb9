//! The light of a lamp that comes through glass.
//!
//! No ray that bends can find a sun or a point, so their light goes straight on, and loses at each surface what the
//! glass reflects and absorbs.

use bytemuck::Zeroable;

use super::Stage;
use super::optics::Crossing;
use crate::trace::lanes::*;
use crate::trace::{Among, Hits, Rays, Segments, Surfaces, Tracer};

/// Behind more surfaces than this it is dark.
const MOST_SURFACES: usize = 64;
/// Less light than this is not followed further: a tenth of the darkest step of an 8-bit picture.
const FAINTEST: f32 = 3e-5;

#[derive(Zeroable)]
pub(super) struct GlassShadows {
    /// The share of light that gets through.
    pub tint: Column3,
    rays: Rays,
    remaining: Column,
    hits: Hits,
    surfaces: Surfaces,
}

impl GlassShadows {
    /// Gives those of the `lit` segments that cross glass, and works out their `tint`.
    #[simd]
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        tracer: &mut Tracer,
        stage: &Stage<'_>,
        segments: Segments<'_>,
        lit: &Selection,
    ) -> Selection {
        let mut untouched = *lit;
        tracer.remove_blocked(simd, stage.geometry, Among::Clear, segments, None, &mut untouched);
        let tinted = lit.without(&untouched);
        for packet in tinted.packets(simd) {
            self.rays.origin.set(packet, segments.origin.get(simd, packet));
            self.rays.direction.set(packet, segments.direction.get(simd, packet));
            self.remaining.set(packet, segments.length.get(simd, packet));
            self.tint.set(packet, Vec3::splat(simd, [1.0; 3]));
        }
        self.rays.live = tinted;
        for surface in 1..=MOST_SURFACES {
            if self.rays.live.is_empty() {
                break;
            }
            tracer.find_nearest(simd, stage.geometry, Among::Clear, &self.rays, None, &mut self.hits);
            self.surfaces.find(simd, stage.geometry, &self.rays, &self.hits, false);
            self.rays.live = self.surfaces.met;
            for packet in self.surfaces.met.packets(simd) {
                self.cross(simd, stage, packet, surface == MOST_SURFACES);
            }
        }
        tinted
    }

    /// Takes one packet through the surface that it has met, if that comes before the lamp.
    #[inline(always)]
    fn cross<S: Simd>(&mut self, simd: S, stage: &Stage<'_>, packet: usize, is_last: bool) {
        let remaining = self.remaining.get(simd, packet) - self.hits.distance.get(simd, packet);
        let crossed = self.surfaces.met.mask(simd, packet) & remaining.simd_gt(0.0);
        let paint = stage.materials.at(simd, &self.surfaces, packet);
        // Light leaves a sphere at the angle at which it came in, so both surfaces count as seen from the air.
        let crossing = Crossing::new(
            self.rays.direction.get(simd, packet),
            self.surfaces.normal.get(simd, packet),
            1.0 / paint.ior(),
        );
        let before = self.tint.get(simd, packet);
        let after = before * paint.tint() * (paint.transmit() * (1.0 - crossing.reflectance));
        let goes_on = after.largest_part().simd_gt(if is_last { f32::INFINITY } else { FAINTEST });
        self.tint.set(packet, after.only(goes_on).or(crossed, before));
        self.remaining.set(packet, remaining);
        self.rays.origin.set(packet, self.surfaces.far_side(simd, packet));
        self.rays.live[packet] = bits(crossed & goes_on);
    }
}
