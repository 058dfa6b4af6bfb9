//! A camera as files and flags describe it.

use nalgebra::{Point3, Vector3};

/// Where a camera stands, what it looks at and through which lens.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The eye.
    pub position: Point3<f64>,
    /// The point in the middle of the picture; not `position`.
    pub target: Point3<f64>,
    /// A hint at which way is up; any length but 0.
    pub up: Vector3<f64>,
    /// Degrees, clockwise as seen from behind.
    pub roll: f64,
    /// The vertical field of view in degrees, above 0 and up to [`Projection::widest_fov`].
    pub fov: f64,
    /// How directions map to pixels.
    pub projection: Projection,
    /// The diameter of the lens in scene units. Above 0, what is out of focus is blurred.
    pub aperture: f64,
    /// The distance that is sharp. Without one, the target is.
    pub focus: Option<f64>,
    /// The distance between the eyes in stereo. Without one, a thirtieth of the way to the target.
    pub eye_separation: Option<f64>,
}

impl View {
    /// An upright pinhole view, 50° high.
    pub fn new(position: impl Into<Point3<f64>>, target: impl Into<Point3<f64>>) -> Self {
        Self {
            position: position.into(),
            target: target.into(),
            up: Vector3::y(),
            roll: 0.0,
            fov: 50.0,
            projection: Projection::Perspective,
            aperture: 0.0,
            focus: None,
            eye_separation: None,
        }
    }
}

/// How directions map to pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projection {
    /// Straight lines stay straight.
    #[default]
    Perspective,
    /// Parallel rays, which frame at every distance what a perspective view frames at its target.
    Orthographic,
    /// Equidistant: the angle from forward grows evenly with the distance from the middle.
    Fisheye,
    /// Equirectangular, 360° by 180°, with forward in the middle.
    Panorama,
    /// Two perspective views side by side, the left eye's on the left, which agree at the target.
    Stereo,
}

impl Projection {
    /// Every projection.
    pub const ALL: &[Self] = &[Self::Perspective, Self::Orthographic, Self::Fisheye, Self::Panorama, Self::Stereo];

    /// The name used in scene files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Perspective => "perspective",
            Self::Orthographic => "orthographic",
            Self::Fisheye => "fisheye",
            Self::Panorama => "panorama",
            Self::Stereo => "stereo",
        }
    }

    /// The widest vertical field of view that it can show, in degrees.
    pub fn widest_fov(self) -> f64 {
        match self {
            Self::Perspective | Self::Orthographic | Self::Stereo => 179.9,
            Self::Fisheye | Self::Panorama => 360.0,
        }
    }
}
