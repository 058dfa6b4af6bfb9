//! The opaque primitives of a scene in which they are a few dozen spheres, as a plain list.

use std::array::from_fn;

use super::shapes::sphere::{EMPTY_SPHERE_BLOCK, Sphere, SphereBlock};
use super::traverse::brute_force;
use super::{Geometry, Primitives, RayBounds};
use crate::simd::*;

const MOST: usize = brute_force::MOST_LEAVES * LANES;

pub(crate) struct SphereOccluders {
    blocks: [SphereBlock; brute_force::MOST_LEAVES],
    ids: [u32; MOST],
    count: usize,
}

impl SphereOccluders {
    /// Nothing, if there are more, or if anything but spheres and quadrics is opaque.
    pub fn of(geometry: &Geometry) -> Option<Self> {
        if geometry.instances.is_some() {
            return None;
        }
        let mut few = Self { blocks: from_fn(|_| EMPTY_SPHERE_BLOCK), ids: [0; MOST], count: 0 };
        for (first_id, group) in geometry.groups_with_first_id().filter(|(_, group)| !group.is_transmissive) {
            let Primitives::Spheres(bvh) = &group.primitives else { return None };
            // A cut can leave few spheres in a tree that is too large to look through in every frame.
            if bvh.leaves.len() > MOST {
                return None;
            }
            for index in 0..bvh.capacity() {
                let Some(Sphere { center: [x, y, z], radius }) = bvh.primitive(index) else { continue };
                for (column, value) in few.blocks.get_mut(few.count / LANES)?.iter_mut().zip([x, y, z, radius]) {
                    column.0[few.count % LANES] = value;
                }
                few.ids[few.count] = first_id + index as u32;
                few.count += 1;
            }
        }
        Some(few)
    }

    /// One bit for each that the rays could hit.
    #[inline(always)]
    pub fn within<S: Simd>(&self, simd: S, bounds: &RayBounds) -> u64 {
        brute_force::within::<S, Sphere>(simd, &self.blocks[..self.count.div_ceil(LANES)], bounds)
    }

    /// One sphere's centre, radius and primitive ID, in every lane.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, index: usize) -> (Vec3<S>, Float<S>, UInt<S>) {
        let ([x, y, z, radius], lane) = (&self.blocks[index / LANES], index % LANES);
        let center = Vec3::splat(simd, [x.0[lane], y.0[lane], z.0[lane]]);
        (center, splat(simd, radius.0[lane]), splat(simd, self.ids[index]))
    }
}
