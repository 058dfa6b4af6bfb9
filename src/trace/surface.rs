//! From "this far, that shape" to a point that new rays can safely leave from.

use bytemuck::Zeroable;

use super::lanes::*;
use super::{Geometry, Hits, Rays};

/// How far off a surface new rays start, as a share of the numbers that place it: a few roundings' worth
/// (after Wächter and Binder, "A Fast and Robust Method for Avoiding Self-Intersection", Ray Tracing Gems).
const CLEARANCE: f32 = 12.0 * f32::EPSILON;

/// What a batch of rays has met.
#[derive(Zeroable)]
pub(crate) struct Surfaces {
    /// The rays that met something. The rest holds only for them.
    pub met: Selection,
    /// Those that met it from inside, or from behind a plane.
    pub inside: Selection,
    /// Just off the surface, on the ray's side.
    pub point: Column3,
    /// The unit normal on the ray's side.
    pub normal: Column3,
    /// How far off the surface `point` is.
    pub clearance: Column,
    /// The shape's tag.
    pub tag: Column<u32>,
    /// Where the point lies in the shape's pattern, if that was asked for.
    pub pattern: Column3,
}

/// One packet of [`Surfaces`], while it is put together shape by shape.
struct Spot<S: Simd> {
    point: Vec3<S>,
    outward: Vec3<S>,
    size: Float<S>,
    tag: Word<S>,
    pattern: Vec3<S>,
}

impl Surfaces {
    /// The point just off the other side of the surface.
    #[inline(always)]
    pub fn far_side<S: Simd>(&self, simd: S, packet: usize) -> Vec3<S> {
        self.point.get(simd, packet).along(self.normal.get(simd, packet), self.clearance.get(simd, packet) * -2.0)
    }

    /// Works out the surfaces at `hits`.
    #[simd]
    pub fn find<S: Simd>(&mut self, simd: S, geometry: &Geometry, rays: &Rays, hits: &Hits, with_pattern: bool) {
        self.met = Selection::NONE;
        for packet in rays.live.packets(simd) {
            let shape = hits.shape.get(simd, packet);
            let met = rays.live[packet] & bits(shape.simd_ne(Hits::NOTHING));
            if met == 0 {
                continue;
            }
            let (origin, direction) = (rays.origin.get(simd, packet), rays.direction.get(simd, packet));
            let distance = hits.distance.get(simd, packet);
            let zero = Vec3::zero(simd);
            let mut spot = Spot { point: zero, outward: zero, size: zero.x, tag: splat(simd, 0), pattern: zero };

            let mut on_sheets = met & bits(shape.simd_ge(Hits::SHEET));
            if on_sheets != met {
                for (first, group) in geometry.numbered_groups() {
                    let number = shape - first;
                    let here = mask(simd, met) & number.simd_lt(group.tree.capacity() as u32);
                    if here.any_true() {
                        let balls = Rows::new(&group.tree.leaves, number, bits(here));
                        let (center, radius) = (balls.vector(0), balls.field(3));
                        // The distance has the rounding of the whole ray. Going by the normal puts the point back on the sphere.
                        let outward = (origin - center).along(direction, distance).unit();
                        spot.point = center.along(outward, radius).or(here, spot.point);
                        spot.outward = outward.or(here, spot.outward);
                        spot.size = here.select(spot.point.abs().largest_part().mul_add(0.25, radius), spot.size);
                        spot.tag =
                            here.select(Rows::new(&group.tree.tags, number, bits(here)).field(0).to_bits(), spot.tag);
                        spot.pattern = (outward * radius).or(here, spot.pattern);
                    }
                }
            }
            while on_sheets != 0 {
                let number = hits.shape[packet * LANES + on_sheets.trailing_zeros() as usize];
                let (sheet, here) = (&geometry.sheets[(number - Hits::SHEET) as usize], shape.simd_eq(number));
                on_sheets &= !bits(here);
                let (point, outward, size) = sheet.settle(simd, origin.along(direction, distance));
                spot.point = point.or(here, spot.point);
                spot.outward = outward.or(here, spot.outward);
                // On a plane through the origin the size can be 0, and the clearance must not be.
                spot.size = here.select(size + 1e-3, spot.size);
                spot.tag = here.select(splat(simd, sheet.tag), spot.tag);
                spot.pattern = sheet.pattern_at(simd, point).or(here, spot.pattern);
            }

            let inside = spot.outward.dot(direction).simd_gt(0.0);
            let (normal, clearance) = ((-spot.outward).or(inside, spot.outward), spot.size * CLEARANCE);
            (self.met[packet], self.inside[packet]) = (met, met & bits(inside));
            self.point.set(packet, spot.point.along(normal, clearance));
            self.normal.set(packet, normal);
            self.clearance.set(packet, clearance);
            self.tag.set(packet, spot.tag);
            if with_pattern {
                self.pattern.set(packet, spot.pattern);
            }
        }
    }
}
