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

/// One packet of [`Surfaces`], as one kind of shape gives it.
struct Spots<S: Simd> {
    /// On the surface.
    point: Vec3<S>,
    outward: Vec3<S>,
    /// Of the numbers that place the point, which bounds their rounding.
    size: Float<S>,
    tag: Word<S>,
    pattern: Option<Vec3<S>>,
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
        (self.met, self.inside) = (Selection::NONE, Selection::NONE);
        for (first, group) in geometry.numbered_groups() {
            let tree = &*group.tree;
            for packet in rays.live.packets(simd) {
                let number = hits.shape.get(simd, packet) - first;
                let here = bits(number.simd_lt(tree.capacity() as u32));
                if here == 0 {
                    continue;
                }
                let balls = Rows::new(&tree.leaves, number, here);
                let (center, radius, direction) = (balls.vector(0), balls.field(3), rays.direction.get(simd, packet));
                // The distance has the rounding of the whole ray. Going by the normal puts the point back on the sphere.
                let outward =
                    (rays.origin.get(simd, packet) - center).along(direction, hits.distance.get(simd, packet)).unit();
                let size = center.abs().largest_part().mul_add(0.25, radius);
                let (tag, pattern) =
                    (balls.of(&tree.tags).field(0).to_bits(), with_pattern.then_some(outward * radius));
                self.put(
                    packet,
                    here,
                    direction,
                    Spots { point: center.along(outward, radius), outward, size, tag, pattern },
                );
            }
        }
        for (number, &sheet) in (Hits::SHEET..).zip(&geometry.sheets) {
            for packet in rays.live.packets(simd) {
                let here = bits(hits.shape.get(simd, packet).simd_eq(number));
                if here == 0 {
                    continue;
                }
                let direction = rays.direction.get(simd, packet);
                let (point, outward, size) =
                    sheet.settle(simd, rays.origin.get(simd, packet).along(direction, hits.distance.get(simd, packet)));
                let (tag, pattern) = (splat(simd, sheet.tag), with_pattern.then_some(sheet.pattern_at(simd, point)));
                // On a plane through the origin the size can be 0, and the clearance must not be.
                self.put(packet, here, direction, Spots { point, outward, size: size + 1e-3, tag, pattern });
            }
        }
    }

    /// Stores the lanes in `here`, beside any that other shapes have stored.
    #[inline(always)]
    fn put<S: Simd>(&mut self, packet: usize, here: u16, direction: Vec3<S>, spots: Spots<S>) {
        let simd = direction.x.simd;
        let inside = spots.outward.dot(direction).simd_gt(0.0);
        let (mut normal, mut clearance) = ((-spots.outward).or(inside, spots.outward), spots.size * CLEARANCE);
        let (mut point, mut tag, mut pattern) = (spots.point.along(normal, clearance), spots.tag, spots.pattern);
        if self.met[packet] != 0 {
            let here = mask(simd, here);
            point = point.or(here, self.point.get(simd, packet));
            normal = normal.or(here, self.normal.get(simd, packet));
            clearance = here.select(clearance, self.clearance.get(simd, packet));
            tag = here.select(tag, self.tag.get(simd, packet));
            if let Some(pattern) = &mut pattern {
                *pattern = pattern.or(here, self.pattern.get(simd, packet));
            }
        }
        self.met[packet] |= here;
        self.inside[packet] |= here & bits(inside);
        self.point.set(packet, point);
        self.normal.set(packet, normal);
        self.clearance.set(packet, clearance);
        self.tag.set(packet, tag);
        if let Some(pattern) = pattern {
            self.pattern.set(packet, pattern);
        }
    }
}
