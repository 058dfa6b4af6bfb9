//! All the primitives of a scene.

use nalgebra::Vector3;

use super::traverser::BatchBounds;
use super::{
    ClipPlane, FARTHEST, Group, Hits, Instances, MergedSpheres, Quadric, RayBounds, Rays, Segments, primitive,
};
use crate::simd::*;

#[derive(Clone, Debug, Default)]
pub(crate) struct Geometry {
    pub groups: Vec<Group>,
    pub merged_spheres: Option<MergedSpheres>,
    pub instances: Option<Instances>,
    pub quadrics: Vec<Quadric>,
    /// Where the scene's own origin is, from which a checker on a cylinder or a mesh counts.
    pub scene_origin: Vector3<f32>,
}

/// Which primitives a query considers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Candidates {
    All,
    Opaque,
    Transmissive,
}

impl Candidates {
    pub(super) fn includes(self, is_transmissive: bool) -> bool {
        self == Self::All || is_transmissive == (self == Self::Transmissive)
    }
}

impl Geometry {
    /// Without what lies beyond a plane. Quadrics stay whole.
    pub fn clipped(&self, plane: ClipPlane) -> Self {
        let clip = |group: &Group| Group { primitives: group.primitives.clipped(plane), ..*group };
        let instances = self.instances.as_ref().map(|instances| instances.clipped(plane));
        let groups = self.groups.iter().map(clip).collect();
        Self { groups, merged_spheres: None, instances, quadrics: self.quadrics.clone(), ..*self }
    }

    /// Initialises `hits` with the closest quadric, or a miss.
    #[simd]
    pub(super) fn intersect_quadrics<S: Simd>(
        &self,
        simd: S,
        candidates: Candidates,
        rays: &Rays,
        batch_bounds: &BatchBounds,
        hits: &mut Hits,
    ) {
        let packets = rays.active.occupied(simd);
        for packet in set_bits(packets) {
            // Inactive lanes get no distance, so nothing is ever nearer.
            hits.distance.set(packet, splat(simd, FARTHEST).or_else(rays.active.mask(simd, packet), 0.0));
            hits.primitive.set(packet, splat(simd, primitive::NONE));
        }
        for (index, &quadric) in self.quadrics.iter().enumerate() {
            let is_missed = matches!(batch_bounds, BatchBounds::Intervals(bounds) if quadric.is_missed_by(bounds));
            if is_missed || !candidates.includes(quadric.is_transmissive) {
                continue;
            }
            for packet in set_bits(packets) {
                let distance = quadric.distance(simd, rays.origin.get(simd, packet), rays.direction.get(simd, packet));
                let found = distance.simd_gt(0.0) & distance.simd_lt(hits.distance.get(simd, packet));
                hits.distance.set_lanes(packet, found, distance);
                hits.primitive.set_lanes(packet, found, splat(simd, primitive::of_quadric(index)));
            }
        }
    }

    #[simd]
    pub fn remove_occluded_by_quadrics<S: Simd>(
        &self,
        simd: S,
        candidates: Candidates,
        (segments, bounds): (Segments<'_>, &RayBounds),
        unoccluded: &mut ActiveMask,
    ) {
        for &quadric in self
            .quadrics
            .iter()
            .filter(|quadric| candidates.includes(quadric.is_transmissive) && !quadric.is_missed_by(bounds))
        {
            for packet in unoccluded.packets(simd) {
                let (origin, direction) = (segments.origin.get(simd, packet), segments.direction.get(simd, packet));
                unoccluded[packet] &=
                    !bits(quadric.is_crossed(simd, origin, direction, segments.length.get(simd, packet)));
            }
        }
    }
}
