//! Filling [`Surfaces`]: each kind of shape gives the lanes that hit it.

use nalgebra::Vector3;

use super::packet::{Details, HitPacket, SurfacePacket, TextureMapping};
use super::{RELATIVE_OFFSET, Surfaces, Wanted, round, triangle};
use crate::simd::*;
use crate::trace::instances::Instance;
use crate::trace::primitive::{self, FIRST_IN_INSTANCE};
use crate::trace::{Geometry, Hits, Primitives, Quadric, Rays};

/// A batch that has been traced.
#[derive(Clone, Copy)]
struct Traced<'a> {
    rays: &'a Rays,
    hits: &'a Hits,
    wanted: Wanted,
    scene_origin: Vector3<f32>,
}

impl Traced<'_> {
    #[inline(always)]
    fn packet<'a, S: Simd>(
        &self,
        simd: S,
        packet: usize,
        lanes: u16,
        first_id: u32,
        instance: Option<&'a Instance>,
    ) -> HitPacket<'a, S> {
        let (mut origin, mut scene_origin) = (self.rays.origin.get(simd, packet), self.scene_origin);
        if let Some(Instance { translation, .. }) = instance {
            (origin, scene_origin) = (origin - Vec3::splat(simd, *translation), scene_origin - translation);
        }
        HitPacket {
            lanes,
            index: self.hits.primitive.get(simd, packet) - first_id,
            origin,
            direction: self.rays.direction.get(simd, packet),
            distance: self.hits.distance.get(simd, packet),
            instance,
            wanted: self.wanted,
            scene_origin: Vec3::splat(simd, scene_origin),
        }
    }
}

impl Surfaces {
    /// Works out the surfaces at `hits`.
    #[simd]
    pub fn reconstruct<S: Simd>(&mut self, simd: S, geometry: &Geometry, rays: &Rays, hits: &Hits, wanted: Wanted) {
        [self.hit, self.inside, self.has_poles, self.colored, self.smooth, self.curved] = [ActiveMask::NONE; 6];
        self.has_texture_width = false;
        let traced = Traced { rays, hits, wanted, scene_origin: geometry.scene_origin };
        // The packets with a hit in a group, and those with another.
        let (mut in_groups, mut elsewhere) = (0, 0);
        for packet in rays.active.packets(simd) {
            let ids = hits.primitive.get(simd, packet).cast_signed();
            in_groups |= u64::from(ids.simd_ge(0).any_true()) << packet;
            elsewhere |= u64::from(ids.simd_lt(primitive::NONE.cast_signed()).any_true()) << packet;
        }
        for (first_id, group) in geometry.groups_with_first_id() {
            let capacity = group.primitives.capacity() as u32;
            for packet in set_bits(in_groups) {
                let lanes = bits((hits.primitive.get(simd, packet) - first_id).simd_lt(capacity));
                match &group.primitives {
                    _ if lanes == 0 => {}
                    Primitives::Spheres(bvh) if !wanted.uv => {
                        let hit = traced.packet(simd, packet, lanes, first_id, None);
                        let (surface, radius) = round::sphere(bvh, &hit);
                        self.store(packet, lanes, hit.direction, surface);
                        if wanted.curvature {
                            self.store_curvature(packet, lanes, 1.0 / radius);
                        }
                    }
                    primitives => self.add_detailed(simd, &traced, packet, lanes, (first_id, primitives), None),
                }
            }
        }
        if let Some(instances) = &geometry.instances {
            for packet in set_bits(elsewhere) {
                let ids = hits.primitive.get(simd, packet);
                let mut rest = bits(ids.simd_ge(FIRST_IN_INSTANCE) & ids.simd_ne(primitive::NONE));
                while rest != 0 {
                    let index = hits.instance[packet * LANES + rest.trailing_zeros() as usize];
                    let lanes = rest & bits(hits.instance.get(simd, packet).simd_eq(index));
                    let instance = &instances.list[index as usize];
                    let primitives = (FIRST_IN_INSTANCE, &instance.group.primitives);
                    self.add_detailed(simd, &traced, packet, lanes, primitives, Some(instance));
                    rest &= !lanes;
                }
            }
        }
        for (index, quadric) in geometry.quadrics.iter().enumerate() {
            let quadric = (primitive::of_quadric(index), quadric);
            if quadric.1.is_plane() {
                self.add_quadric::<S, true>(simd, &traced, quadric, elsewhere);
            } else {
                self.add_quadric::<S, false>(simd, &traced, quadric, elsewhere);
            }
        }
        for packet in self.smooth.packets(simd) {
            self.apply_smoothing(simd, packet);
        }
    }

    /// The hits in some `packets` on the quadric with this ID.
    #[inline(never)]
    #[simd]
    fn add_quadric<S: Simd, const IS_PLANE: bool>(
        &mut self,
        simd: S,
        &traced: &Traced<'_>,
        (id, quadric): (u32, &Quadric),
        packets: u64,
    ) {
        let quadric = quadric.specialized::<IS_PLANE>();
        for packet in set_bits(packets) {
            let lanes = bits(traced.hits.primitive.get(simd, packet).simd_eq(id));
            if lanes == 0 {
                continue;
            }
            let HitPacket { origin, direction, distance, .. } = traced.packet(simd, packet, lanes, 0, None);
            let (point, outward, magnitude) = quadric.project(simd, origin.add_scaled(direction, distance));
            let texture_point = traced.wanted.texture_point.then_some(quadric.texture_point(simd, point));
            // On a plane through the origin the magnitude can be 0, and the offset must not be.
            let (magnitude, tag) = (magnitude + 1e-3, splat(simd, quadric.tag));
            self.store(packet, lanes, direction, SurfacePacket { point, outward, magnitude, tag, texture_point });
        }
        for packet in set_bits(if traced.wanted.uv { packets } else { 0 }) {
            let lanes = bits(traced.hits.primitive.get(simd, packet).simd_eq(id));
            let HitPacket { origin, direction, distance, .. } = traced.packet(simd, packet, lanes, 0, None);
            let (point, outward, _) = quadric.project(simd, origin.add_scaled(direction, distance));
            self.map_quadric(simd, &quadric, packet, lanes, [point, outward]);
        }
    }

    #[inline(always)]
    fn map_quadric<S: Simd>(
        &mut self,
        simd: S,
        quadric: &Quadric,
        packet: usize,
        lanes: u16,
        [point, outward]: [Vec3<S>; 2],
    ) {
        let mapping = match quadric.uv_frame {
            Some([(across, u), (down, v)]) => {
                let gradients = [Vec3::splat(simd, across), Vec3::splat(simd, down)];
                let uv = [point.dot(gradients[0]) + u, point.dot(gradients[1]) + v];
                TextureMapping { uv, gradients, has_poles: false }
            }
            None => round::map_sphere(outward, splat(simd, quadric.curvature())),
        };
        self.store_mapping(packet, lanes, mapping);
    }

    /// Any hits but those on plain spheres, whose loop this would slow down.
    #[inline(never)]
    #[simd]
    fn add_detailed<S: Simd>(
        &mut self,
        simd: S,
        traced: &Traced<'_>,
        packet: usize,
        lanes: u16,
        (first_id, primitives): (u32, &Primitives),
        instance: Option<&Instance>,
    ) {
        let hit = traced.packet(simd, packet, lanes, first_id, instance);
        let (mut surface, details) = match primitives {
            Primitives::Spheres(bvh) => {
                let (surface, radius) = round::sphere(bvh, &hit);
                let mut details = Details::curved(1.0 / radius);
                if hit.wanted.uv {
                    details.mapping = Some(round::map_sphere(surface.outward, details.curvature));
                }
                (surface, details)
            }
            Primitives::Capsules(bvh) => round::cylinder(bvh, &hit, true),
            Primitives::CappedCones(bvh) => round::cylinder(bvh, &hit, false),
            Primitives::Triangles(meshes) => triangle::triangle(meshes, &hit),
        };
        if let Some(instance) = instance {
            surface.magnitude = hit.whole_magnitude(surface.magnitude, surface.point);
            surface.point = surface.point + Vec3::splat(simd, instance.translation);
        }
        self.store(packet, lanes, hit.direction, surface);
        self.store_curvature(packet, lanes, details.curvature);
        if let Some(mapping) = details.mapping {
            self.store_mapping(packet, lanes, mapping);
        }
        if let Some((lanes, color)) = details.color {
            self.colored[packet] |= lanes;
            self.color.set_lanes(packet, mask(simd, lanes), color);
        }
        // These wait where `apply_smoothing` puts its results, since other shapes may yet add to the packet.
        if let Some(smoothing) = details.smoothing {
            self.smooth[packet] |= smoothing.lanes;
            self.geometric_normal.set_lanes(packet, mask(simd, smoothing.lanes), smoothing.normal);
            self.far_side.set_lanes(packet, mask(simd, smoothing.lanes), smoothing.lift);
        }
    }

    #[inline(always)]
    fn apply_smoothing<S: Simd>(&mut self, simd: S, packet: usize) {
        let (point, flat, is_smooth) =
            (self.point.get(simd, packet), self.normal.get(simd, packet), self.smooth.mask(simd, packet));
        self.normal.set_lanes(packet, is_smooth, self.geometric_normal.get(simd, packet));
        self.point.set_lanes(packet, is_smooth, point + self.far_side.get(simd, packet));
        self.geometric_normal.set(packet, flat);
        self.far_side.set(packet, point.add_scaled(flat, self.offset.get(simd, packet) * -2.0));
    }

    #[inline(always)]
    fn store_curvature<S: Simd>(&mut self, packet: usize, lanes: u16, curvature: Float<S>) {
        self.curved[packet] |= lanes;
        self.curvature.set_lanes(packet, mask(curvature.simd, lanes), curvature);
    }

    #[inline(always)]
    fn store_mapping<S: Simd>(&mut self, packet: usize, lanes: u16, mapping: TextureMapping<S>) {
        let chosen = mask(mapping.uv[0].simd, lanes);
        for axis in 0..2 {
            self.uv[axis].set_lanes(packet, chosen, mapping.uv[axis]);
            self.uv_gradients[axis].set_lanes(packet, chosen, mapping.gradients[axis]);
        }
        self.has_poles[packet] |= if mapping.has_poles { lanes } else { 0 };
    }

    /// Stores the lanes in `lanes`, beside any that other shapes have stored.
    #[inline(always)]
    fn store<S: Simd>(&mut self, packet: usize, lanes: u16, direction: Vec3<S>, surface: SurfacePacket<S>) {
        // Two copies, so that neither branches while all its values are in registers.
        if self.hit[packet] == 0 {
            self.store_fields::<S, false>(packet, lanes, direction, surface);
        } else {
            self.store_fields::<S, true>(packet, lanes, direction, surface);
        }
        self.hit[packet] |= lanes;
    }

    #[inline(always)]
    fn store_fields<S: Simd, const MERGES: bool>(
        &mut self,
        packet: usize,
        lanes: u16,
        direction: Vec3<S>,
        SurfacePacket { point, outward, magnitude, tag, texture_point }: SurfacePacket<S>,
    ) {
        let (chosen, inside) =
            (mask(tag.simd, if MERGES { lanes } else { u16::MAX }), outward.dot(direction).simd_gt(0.0));
        let (normal, offset) = (outward.flipped(inside), magnitude * RELATIVE_OFFSET);
        self.inside[packet] |= lanes & bits(inside);
        self.tag.set_lanes(packet, chosen, tag);
        self.offset.set_lanes(packet, chosen, offset);
        self.normal.set_lanes(packet, chosen, normal);
        self.point.set_lanes(packet, chosen, point.add_scaled(normal, offset));
        if let Some(texture_point) = texture_point {
            self.texture_point.set_lanes(packet, chosen, texture_point);
        }
    }
}
