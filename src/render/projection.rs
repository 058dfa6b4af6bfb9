//! A lens both ways, sixteen points at a time: from the picture to camera space, and back.
//!
//! [`Lens::entry`] is the reference. These serve points that are not pixel centres, which no table holds.

use std::f32::consts::{PI, TAU};

use crate::camera::Lens;
use crate::scene::Projection;
use crate::simd::*;

/// Where a point goes that the lens cannot see: far outside any picture.
const UNSEEN: f32 = -1e6;

/// A [`Lens`] in `f32`, for a camera whose target is `distance` ahead in local space.
#[derive(Clone, Copy)]
pub(super) struct LensMap {
    projection: Projection,
    pixel: f32,
    width: f32,
    /// The column that looks straight ahead, for the left and the right eye.
    ahead_x: [f32; 2],
    ahead_y: f32,
    seam: f32,
    /// How far each eye is from the middle.
    eye: f32,
    distance: f32,
}

impl LensMap {
    pub fn new(lens: &Lens, distance: f32) -> Self {
        let (width, seam) = (f64::from(lens.size.width), f64::from(lens.seam()));
        Self {
            projection: lens.projection,
            pixel: lens.pixel as f32,
            width: width as f32,
            ahead_x: [-1.0, width].map(|x| (x - lens.offset(x, 0.0)[0] / lens.pixel) as f32),
            ahead_y: lens.size.height as f32 / 2.0,
            seam: seam as f32,
            eye: lens.eye_offset as f32 * distance,
            distance,
        }
    }

    /// The columns that belong to the right eye.
    #[inline(always)]
    pub fn is_right<S: Simd>(&self, x: Float<S>) -> Mask<S> {
        x.simd_ge(self.seam)
    }

    /// [`Lens::entry`].
    #[inline(always)]
    pub fn entry<S: Simd>(&self, [x, y]: [Float<S>; 2]) -> Vec3<S> {
        let simd = x.simd;
        let ahead_x = splat(simd, self.ahead_x[1]).or_else(self.is_right(x), self.ahead_x[0]);
        let (right, up) = ((x - ahead_x) * self.pixel, (self.ahead_y - y) * self.pixel);
        match self.projection {
            Projection::Perspective | Projection::Stereo => Vec3::new(right, up, splat(simd, -1.0)).normalized(),
            Projection::Orthographic => Vec3::new(right, up, splat(simd, 0.0)),
            Projection::Fisheye => {
                let angle = right.mul_add(right, up.mul_add(up, 1e-30)).sqrt();
                let (cos, sin) = cos_sin(angle);
                let sinc = (sin / angle).or_else(angle.simd_gt(0.01), 1.0);
                Vec3::new(right * sinc, up * sinc, -cos).normalized().only(angle.simd_le(PI))
            }
            Projection::Panorama => {
                let ((cos, sin), (level, height)) = (cos_sin((x - ahead_x) * (TAU / self.width)), cos_sin(up));
                Vec3::new(sin * level, height, -cos * level).normalized()
            }
        }
    }

    /// Where a point of camera space is in the picture of the left eye or the right, in pixels.
    #[inline(always)]
    #[simd]
    pub fn project<S: Simd>(&self, point: Vec3<S>, is_right: Mask<S>) -> [Float<S>; 2] {
        let (simd, Vec3 { x, y, z }) = (point.x.simd, point);
        match self.projection {
            Projection::Perspective => {
                let scale = -1.0 / (z * self.pixel);
                [x.mul_add(scale, self.ahead_x[0]).or_else(z.simd_lt(0.0), UNSEEN), (-y).mul_add(scale, self.ahead_y)]
            }
            Projection::Stereo => {
                let scale = -1.0 / (z * self.pixel);
                let ahead_x = splat(simd, self.ahead_x[1]).or_else(is_right, self.ahead_x[0]);
                let column = (x - splat(simd, self.eye).or_else(is_right, -self.eye)).mul_add(scale, ahead_x);
                let is_seen = z.simd_lt(0.0) & !(self.is_right(column) ^ is_right);
                [column.or_else(is_seen, UNSEEN), (-y).mul_add(scale, self.ahead_y)]
            }
            Projection::Orthographic => {
                let scale = 1.0 / (self.pixel * self.distance);
                [x.mul_add(scale, self.ahead_x[0]), (-y).mul_add(scale, self.ahead_y)]
            }
            Projection::Fisheye => {
                let aside = x.mul_add(x, y.mul_add(y, 1e-30)).sqrt();
                let scale = aside.atan2(-z) / (aside * self.pixel);
                [x.mul_add(scale, self.ahead_x[0]), (-y).mul_add(scale, self.ahead_y)]
            }
            Projection::Panorama => {
                let latitude = y.atan2(x.mul_add(x, z * z).sqrt());
                [
                    x.atan2(-z).mul_add(self.width / TAU, self.ahead_x[0]),
                    latitude.mul_add(-1.0 / self.pixel, self.ahead_y),
                ]
            }
        }
    }
}

/// Of an angle in radians.
#[inline(always)]
#[simd]
fn cos_sin<S: Simd>(angle: Float<S>) -> (Float<S>, Float<S>) {
    let turns = angle.mul_add(1.0 / TAU, 0.5);
    (turns - turns.floor()).cos_sin_of_turns()
}

#[cfg(test)]
mod tests {
    use nalgebra::Vector3;

    use super::*;
    use crate::camera::{Camera, Size};
    use crate::scene::View;

    #[test]
    fn both_ways_agree_with_the_reference_lens() {
        let (size, distance) = (Size::new(641, 400), 3.0);
        for (&projection, level) in
            Projection::ALL.iter().flat_map(|p| SimdLevel::available().into_iter().map(move |l| (p, l)))
        {
            let view = View { projection, fov: 120.0, ..View::new([0.0; 3], [0.0, 0.0, -distance]) };
            let lens = Lens::new(&Camera::new(&view), size);
            let map = LensMap::new(&lens, distance as f32);
            for (x, y) in (0..200).map(|step| (f64::from(step) * 3.2 + 0.3, f64::from(step * 37 % 200) * 1.9 + 10.0)) {
                let entry = lens.entry(x, y);
                let point = match projection {
                    Projection::Orthographic => entry * distance - Vector3::z() * 7.0,
                    _ => Vector3::x() * lens.eye_at(x) * distance + entry * 7.0,
                };
                let (seen, back) = with_simd!(level, simd => {
                    let place = [splat(simd, x as f32), splat(simd, y as f32)];
                    let (seen, back) = (map.entry(place), map.project(Vec3::splat(simd, point.cast::<f32>()), map.is_right(place[0])));
                    (Vector3::new(seen.x[0], seen.y[0], seen.z[0]).cast::<f64>(), [back[0][0], back[1][0]].map(f64::from))
                });
                assert!((seen - entry).norm() < 0.01 * lens.pixel, "{projection:?} at {x}, {y}: {seen:?}");
                assert!((back[0] - x).hypot(back[1] - y) < 0.01, "{projection:?} at {x}, {y}: {back:?}");
            }
        }
    }
}
