//! Which way each point of a picture looks, in camera space.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;

use super::{Camera, Size};
use crate::scene::Projection;

/// All that a direction table depends on. The pose is not part of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lens {
    pub projection: Projection,
    pub size: Size,
    /// A pixel's height: in radians for a round projection, and on the plane one unit ahead for a flat one.
    pub pixel: f64,
    /// In stereo, how far each eye is from the middle, as a share of the distance to the target.
    pub eye_offset: f64,
}

impl Lens {
    pub fn new(camera: &Camera, size: Size) -> Self {
        let fov = camera.fov.clamp(1e-9, camera.projection.widest_fov()).to_radians();
        let height = match camera.projection {
            Projection::Perspective | Projection::Orthographic | Projection::Stereo => 2.0 * (fov / 2.0).tan(),
            Projection::Fisheye => fov,
            Projection::Panorama => PI,
        };

        let eye_offset =
            if camera.projection == Projection::Stereo { camera.stereo_base().min(1e6) / 2.0 } else { 0.0 };
        Self { projection: camera.projection, size, pixel: height / f64::from(size.height), eye_offset }
    }

    /// The table's entry for the point `x`, `y` pixels from the top left corner.
    ///
    /// It is a unit direction, or zero beyond the rim of a fisheye. Orthographic rays all look down −z, so their
    /// entry is where the ray starts, as a share of the distance to the target.
    #[inline]
    pub fn entry(&self, x: f64, y: f64) -> Vector3<f64> {
        let [right, up] = self.offset(x, y);
        match self.projection {
            Projection::Perspective | Projection::Stereo => Vector3::new(right, up, -1.0).normalize(),
            Projection::Orthographic => Vector3::new(right, up, 0.0),
            Projection::Fisheye => match right.hypot(up) {
                0.0 => -Vector3::z(),
                angle if angle > PI => Vector3::zeros(),
                angle => Vector3::new(right * angle.sin() / angle, up * angle.sin() / angle, -angle.cos()),
            },
            Projection::Panorama => {
                let longitude = (x / f64::from(self.size.width) - 0.5) * TAU;
                Vector3::new(longitude.sin() * up.cos(), up.sin(), -longitude.cos() * up.cos())
            }
        }
    }

    /// How far right of and above straight ahead a point is, in the measure of [`Lens::pixel`].
    #[inline]
    pub fn offset(&self, x: f64, y: f64) -> [f64; 2] {
        let (width, seam) = (f64::from(self.size.width), f64::from(self.seam()));
        let middle = match self.projection {
            Projection::Stereo if x < seam => seam / 2.0,
            Projection::Stereo => (seam + width) / 2.0,
            _ => width / 2.0,
        };
        // Each eye looks a little inward, so that both have the target in the middle.
        [(x - middle) * self.pixel - self.eye_at(x), (f64::from(self.size.height) / 2.0 - y) * self.pixel]
    }

    /// How far right of the camera the eye for column `x` is, as a share of the distance to the target.
    #[inline]
    pub fn eye_at(&self, x: f64) -> f64 {
        if x < f64::from(self.seam()) { -self.eye_offset } else { self.eye_offset }
    }

    /// The first column of the right eye's picture.
    pub fn seam(&self) -> u32 {
        self.size.width / 2
    }
}
