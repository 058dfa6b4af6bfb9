//! Where the eye is, and which way each pixel looks.

mod flight;
mod lens;
mod pose;
mod size;
mod table;

pub use flight::{Flight, InvalidFlight, Key};
pub(crate) use lens::Lens;
pub use pose::Pose;
pub use size::Size;
pub(crate) use table::{DirectionTable, PACKET, TILE, Tile};

use nalgebra::Point3;

use crate::scene::{Projection, View};

/// A pose and a lens.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it is and how it is turned.
    pub pose: Pose,
    /// The vertical field of view in degrees.
    pub fov: f64,
    /// How directions map to pixels.
    pub projection: Projection,
    /// How far ahead the target is, above 0. It sets the size of an orthographic view and where stereo eyes agree.
    pub distance: f64,
    /// The diameter of the lens in scene units; 0 is a pinhole.
    pub aperture: f64,
    /// The distance that is sharp. Without one, the target is.
    pub focus: Option<f64>,
    /// The distance between the eyes in stereo. Without one, a thirtieth of `distance`.
    pub eye_separation: Option<f64>,
}

impl Camera {
    /// The camera that a view describes.
    pub fn new(view: &View) -> Self {
        Self {
            pose: Pose::look_at(view.position, view.target, view.up, view.roll.to_radians()),
            fov: view.fov,
            projection: view.projection,
            distance: (view.target - view.position).norm(),
            aperture: view.aperture,
            focus: view.focus,
            eye_separation: view.eye_separation,
        }
    }

    /// The point `distance` ahead.
    pub fn target(&self) -> Point3<f64> {
        self.pose.position + self.pose.forward() * self.distance
    }

    /// The distance between the eyes in stereo, as a share of `distance`.
    pub(crate) fn stereo_base(&self) -> f64 {
        self.eye_separation.map_or(1.0 / 30.0, |separation| separation / self.distance)
    }

    /// A view that gives this camera again. Any roll is held in its `up`.
    pub fn view(&self) -> View {
        View {
            up: self.pose.up(),
            fov: self.fov,
            projection: self.projection,
            aperture: self.aperture,
            focus: self.focus,
            eye_separation: self.eye_separation,
            ..View::new(self.pose.position, self.target())
        }
    }
}
