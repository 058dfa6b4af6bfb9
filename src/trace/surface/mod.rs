//! From a hit (distance and primitive ID) to a surface point that new rays can leave from without self-intersection.

mod packet;
mod reconstruct;
mod round;
mod triangle;

use bytemuck::Zeroable;

use crate::simd::*;

/// How far off a surface new rays start, as a share of the numbers that place it: a few roundings' worth
/// (after Wächter and Binder, "A Fast and Robust Method for Avoiding Self-Intersection", Ray Tracing Gems).
pub(super) const RELATIVE_OFFSET: f32 = 12.0 * f32::EPSILON;

/// The parts of [`Surfaces`] that are only worked out on request.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted {
    pub texture_point: bool,
    pub uv: bool,
    pub curvature: bool,
}

/// The surface interactions of a batch of rays.
#[derive(Zeroable)]
pub(crate) struct Surfaces {
    /// The rays that hit something. The rest holds only for them.
    pub hit: ActiveMask,
    /// Those that hit it from inside, or from behind a plane or a triangle.
    pub inside: ActiveMask,
    /// Just off the surface, on the ray's side.
    pub point: Soa3,
    /// The unit normal for shading, on the ray's side.
    pub normal: Soa3,
    /// How far off the surface `point` is.
    offset: Soa,
    /// The primitive's material tag.
    pub tag: Soa<u32>,

    /// The point in the space of the primitive's checker.
    pub texture_point: Soa3,
    /// A pixel's footprint in that space, once the caller has worked it out: a disc this wide, drawn out along a vector.
    pub texture_width: Soa,
    pub texture_stretch: Soa3,
    pub has_texture_width: bool,
    /// The point in an image texture, and how that changes along the surface.
    pub uv: [Soa; 2],
    pub uv_gradients: [Soa3; 2],
    /// The rays on shapes that have an image's top at one end and its bottom at the other.
    pub has_poles: ActiveMask,
    /// What the caller's image textures hold at `uv`.
    pub texels: [Soa3; 3],

    /// The rays on triangles with vertex colours, and those.
    pub colored: ActiveMask,
    pub color: Soa3,
    /// The rays on smooth triangles. Their packets have the geometric normal and the far side stored.
    smooth: ActiveMask,
    geometric_normal: Soa3,
    far_side: Soa3,
    /// The rays that have their `curvature` stored: none on a quadric.
    curved: ActiveMask,
    curvature: Soa,
}

impl Surfaces {
    /// Around the points from which rays leave.
    #[simd]
    pub fn point_bounds<S: Simd>(&self, simd: S) -> [[f32; 3]; 2] {
        self.point.bounds(simd, &self.hit)
    }

    /// One bit for each packet with vertex colours or smooth normals.
    #[inline(always)]
    pub fn with_mesh_attributes<S: Simd>(&self, simd: S) -> u64 {
        self.colored.occupied(simd) | self.smooth.occupied(simd)
    }

    /// The point just off the other side of the surface.
    #[inline(always)]
    pub fn far_side<S: Simd>(&self, simd: S, packet: usize) -> Vec3<S> {
        if self.smooth[packet] != 0 {
            return self.far_side.get(simd, packet);
        }
        self.point.get(simd, packet).add_scaled(self.normal.get(simd, packet), self.offset.get(simd, packet) * -2.0)
    }

    /// The surface's true normal on the ray's side, unless that is `normal` in every lane.
    #[inline(always)]
    pub fn geometric_normal<S: Simd>(&self, simd: S, packet: usize) -> Option<Vec3<S>> {
        if self.smooth[packet] != 0 { Some(self.geometric_normal.get(simd, packet)) } else { None }
    }

    /// The mean curvature, if it was [`Wanted`], which is 1 / radius on a sphere. Quadrics count as flat.
    #[inline(always)]
    pub fn curvature<S: Simd>(&self, simd: S, packet: usize) -> Float<S> {
        self.curvature.get(simd, packet).or_else(self.curved.mask(simd, packet), 0.0)
    }

    /// If the curvature was [`Wanted`], the rays on planes and on spheres too large for a BVH.
    #[inline(always)]
    pub fn is_on_quadric<S: Simd>(&self, simd: S, packet: usize) -> Mask<S> {
        mask(simd, self.hit[packet] & !self.curved[packet])
    }
}
