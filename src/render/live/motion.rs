//! Motion vectors, one for each block of 4 × 4 pixels: where its light was in the frame before, and how sure that is.
//!
//! A tracer knows what it hit, so they are exact for surfaces, moving ones too. What a mirror or a lens shows moves as
//! its virtual image does. At an outline a block follows the nearer surface, so that the smoothed edge stays whole.

use nalgebra::{Matrix3, Vector3};

use super::frame::PreviousFrame;
use super::grid::{BLOCK, Blocks};
use crate::render::primary::{RayGenerator, SampleTile};
use crate::render::projection::LensMap;
use crate::render::world::Displacements;
use crate::scene::Projection;
use crate::shade::GBuffer;
use crate::simd::*;
use crate::trace::TileFrustum;

/// The nearness, or 1 / distance, of the sky.
const SKY: f32 = 1e-18;
/// What has this share of a block's greatest nearness counts as the same surface.
const AS_NEAR: f32 = 0.99;
/// So much drift that nothing is left of a history.
pub(super) const LOST: f32 = 1e6;
/// The drift for a squared pixel of surface that has come into view,
const UNCOVERED_DRIFT: f32 = 40.0;
/// for one that the surfaces within a block move apart, with one sample a pixel,
const PARALLAX_DRIFT: f32 = 8.0;
/// and for one between a virtual image and its surface, since that image is only an estimate.
const IMAGE_DRIFT: f32 = 0.4;
/// How much likelier it is that a block's light has changed, for each pixel that it has moved.
const CHANGE_PER_PIXEL: f32 = 0.1;

/// From this frame's picture to that of the frame before.
pub(super) struct Reprojection {
    now: RayGenerator,
    /// Now, and before.
    maps: [LensMap; 2],
    /// From camera space now to camera space before.
    rotation: Matrix3<f32>,
    translation: Vector3<f32>,
    old_camera_from_world: Matrix3<f32>,
    displacements: Option<Displacements>,
    pub is_view_dependent: bool,
}

/// Sixteen blocks.
pub(super) struct BlockMotion<S: Simd> {
    /// Where each one's centre was, in pixels from the top left corner.
    pub old_center: [Float<S>; 2],
    /// See [`unpack_drift`].
    pub drift: UInt<S>,
    /// What the next frame will want to know of it: see [`pack_depth`].
    pub depth: UInt<S>,
}

/// What sixteen blocks show.
struct BlockSurfaces<S: Simd> {
    /// The ray of the nearest surface, and that surface's nearness.
    ray: UInt<S>,
    greatest_nearness: Float<S>,
    /// The mean over what lies about as near.
    nearness: Float<S>,
    /// The mean over all but the sky.
    mean_nearness: Float<S>,
}

impl Reprojection {
    pub fn new(
        now: &RayGenerator,
        before: &RayGenerator,
        displacements: Option<Displacements>,
        is_view_dependent: bool,
    ) -> Self {
        let old_camera_from_world = before.world_from_camera.transpose();
        Self {
            now: *now,
            maps: [now.lens_map(), before.lens_map()],
            rotation: (old_camera_from_world * now.world_from_camera).cast(),
            translation: old_camera_from_world.cast() * (now.position - before.position),
            old_camera_from_world: old_camera_from_world.cast(),
            displacements,
            is_view_dependent,
        }
    }

    /// For the blocks of a tile from the `first` on.
    #[inline(always)]
    pub fn blocks<S: Simd>(
        &self,
        simd: S,
        gbuffer: &GBuffer,
        tile: &SampleTile,
        blocks: &Blocks,
        first: usize,
        previous: Option<&PreviousFrame<'_>>,
    ) -> BlockMotion<S> {
        let center = blocks.centers(simd, first);
        let BlockSurfaces { ray, greatest_nearness, nearness, mean_nearness } = surfaces_around(gbuffer, tile, center);
        let (distance, [near_width, widening]) = (1.0 / nearness, self.now.pixel_width());
        let pixel_width = distance.mul_add(widening, near_width);
        let (mut translation, mut speed) = (Vec3::splat(simd, self.translation), splat(simd, 0.0));
        if let Some(displacements) = &self.displacements
            && let Some(moved) = displacements.of(gbuffer.primitive.gather(ray), bits(nearness.simd_gt(SKY)))
        {
            translation = translation - Mat3::splat(simd, &self.old_camera_from_world) * moved;
            speed = moved.length_squared().sqrt() / pixel_width;
        }
        let depth = pack_depth(greatest_nearness, speed);
        let Some(previous) = previous else {
            return BlockMotion { old_center: center, drift: splat(simd, 0u32), depth };
        };

        // The ray through the centre of the lens, in camera space before.
        let (is_right, rotation) = (self.maps[0].is_right(center[0]), Mat3::splat(simd, &self.rotation));
        let now = self.now.camera_rays(self.maps[0].entry(center), is_right);
        let (origin, direction) = (rotation * now.origin + translation, rotation * now.direction);
        let mut old_center = self.maps[1].project(origin.add_scaled(direction, distance), is_right);

        // If something nearer was there, this has come into view by as many pixels as the two have moved apart.
        let (old_nearness, old_speed) = unpack_depth(gather(previous.depths, previous.grid.block_at(old_center)));
        let old_distance = match self.now.lens.projection {
            Projection::Orthographic => -origin.add_scaled(direction, 1.0 / greatest_nearness).z * greatest_nearness,
            _ => direction.add_scaled(origin, greatest_nearness).length_squared().sqrt(),
        };
        let occluder = (old_nearness * old_distance).max(greatest_nearness);
        let [x, y] = self.maps[1]
            .project(origin.add_scaled(direction, 1.0 / (occluder - greatest_nearness + nearness)), is_right);
        let own_motion = (old_speed - speed).abs().or_else(occluder.simd_gt(greatest_nearness * 1.02), 0.0);
        // What lies behind in the same block is taken along with the wrong motion.
        let behind = self.maps[1].project(origin.add_scaled(direction, 1.0 / mean_nearness), is_right);
        let parallax = squared_distance(behind, old_center) * (PARALLAX_DRIFT / (tile.spacing * tile.spacing) as f32);
        let uncovered = squared_distance([x, y], old_center) + own_motion * own_motion;
        let mut drift = uncovered.mul_add(UNCOVERED_DRIFT, parallax);
        if self.now.lens_radius > 0.0 {
            let blur = self.now.defocus_radius(distance).mul_add(0.5, 1.0);
            drift /= blur * blur;
        }

        if self.is_view_dependent {
            let behind = gbuffer.image_distance.gather(ray).max(distance * -0.5).min(distance * 1e3);
            let image = self.maps[1].project(origin.add_scaled(direction, distance + behind), is_right);
            let share = gbuffer.view_dependence.gather(ray).or_else(nearness.simd_gt(SKY), 0.0);
            // A block has one motion, so it leans toward whichever is clearly the brighter.
            let (of_image, of_surface) = (share * share, (1.0 - share) * (1.0 - share) * 3.0);
            let share = of_image / (of_image + of_surface);
            let apart = squared_distance(image, old_center).or_else(share.simd_gt(0.0), 0.0);
            drift += (apart * share * (2.0 - share) * IMAGE_DRIFT).min(5.0);
            for (surface, image) in old_center.iter_mut().zip(image) {
                *surface = share.simd_gt(0.0).select((image - *surface).mul_add(share, *surface), *surface);
            }
        }
        // Resampling blurs a little, most at half a pixel.
        let moved = squared_distance(old_center, center).sqrt();
        let change = moved.mul_add(CHANGE_PER_PIXEL, previous.change).min(1.0);
        drift = moved.min(0.5).mul_add(previous.resampling_drift, drift + previous.drift);
        let is_known = previous.history.contains(old_center) & drift.simd_lt(LOST);
        BlockMotion {
            old_center: [is_known.select(old_center[0], center[0]), is_known.select(old_center[1], center[1])],
            drift: with_low_byte(drift.or_else(is_known, LOST), change.or_else(is_known, 0.0) * 255.0),
            depth,
        }
    }
}

#[inline(always)]
fn squared_distance<S: Simd>(a: [Float<S>; 2], b: [Float<S>; 2]) -> Float<S> {
    let (across, down) = (a[0] - b[0], a[1] - b[1]);
    across.mul_add(across, down * down)
}

/// Looks at the samples nearest four points toward the corners of each block.
#[inline(always)]
fn surfaces_around<S: Simd>(gbuffer: &GBuffer, tile: &SampleTile, [x, y]: [Float<S>; 2]) -> BlockSurfaces<S> {
    let (simd, reach) = (x.simd, (BLOCK as f32 * 0.35).max(tile.spacing as f32 * 0.35));
    let columns = [tile.nearest(0, x - reach), tile.nearest(0, x + reach)];
    let rows = [tile.nearest(1, y - reach), tile.nearest(1, y + reach)];
    let (mut ray, mut greatest, mut corners) = (splat(simd, 0u32), splat(simd, 0.0), [splat(simd, 0.0); 4]);
    for (corner, nearness) in corners.iter_mut().enumerate() {
        let own = TileFrustum::ray_at(columns[corner % 2], rows[corner / 2]);
        *nearness = (1.0 / gbuffer.distance.gather(own)).max(SKY).min(1e18);
        (ray, greatest) = (nearness.simd_gt(greatest).select(own, ray), greatest.max(*nearness));
    }
    let (mut sum, mut count) = (splat(simd, 0.0), splat(simd, 0.0));
    let (mut whole_sum, mut hits) = (splat(simd, 0.0), splat(simd, 0.0));
    for nearness in corners {
        (whole_sum, hits) = (whole_sum + nearness, hits + splat(simd, 1.0).or_else(nearness.simd_gt(SKY), 0.0));
        let is_near = nearness.simd_ge(greatest * AS_NEAR);
        (sum, count) = (sum + nearness.or_else(is_near, 0.0), count + splat(simd, 1.0).or_else(is_near, 0.0));
    }
    BlockSurfaces {
        ray,
        greatest_nearness: greatest,
        nearness: (sum / count).or_else(greatest.simd_gt(SKY), SKY),
        mean_nearness: whole_sum / hits.max(1.0),
    }
}

/// Steps of a packed speed in one pixel.
const SPEED_STEPS: f32 = 16.0;

/// A nearness, with its surface's own speed in pixels a frame. Zero is the sky.
#[inline(always)]
fn pack_depth<S: Simd>(nearness: Float<S>, speed: Float<S>) -> UInt<S> {
    with_low_byte(nearness, speed * SPEED_STEPS)
}

#[inline(always)]
fn unpack_depth<S: Simd>(packed: UInt<S>) -> (Float<S>, Float<S>) {
    split_low_byte(packed, 1.0 / SPEED_STEPS)
}

/// The variance that a block's history has gained for reasons of geometry, in units of one sample's. And from 0 to 1,
/// how likely its light is to have changed.
#[inline(always)]
pub(super) fn unpack_drift<S: Simd>(packed: UInt<S>) -> (Float<S>, Float<S>) {
    split_low_byte(packed, 1.0 / 255.0)
}

/// Two numbers in one, so that a block is one load: `byte`, up to 255, takes the place of the last bits of `value`.
#[inline(always)]
fn with_low_byte<S: Simd>(value: Float<S>, byte: Float<S>) -> UInt<S> {
    (value.to_bits() & !255) | byte.or_else(byte.simd_lt(255.0), 255.0).to_int::<Int<S>>().cast_unsigned()
}

#[inline(always)]
fn split_low_byte<S: Simd>(packed: UInt<S>, unit: f32) -> (Float<S>, Float<S>) {
    (Float::from_bits(packed & !255), (packed & 255).cast_signed().to_float::<Float<S>>() * unit)
}
