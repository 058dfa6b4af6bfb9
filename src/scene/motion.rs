//! Repeating movement of spheres and lights.

use std::f64::consts::TAU;

use nalgebra::{Isometry3, Point3, Translation3, Unit, UnitQuaternion, Vector3};

/// A movement that repeats, and starts from where the thing stands in the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Motion {
    /// Circles an axis, anticlockwise as seen from its tip.
    Orbit {
        /// A point on the axis.
        center: Point3<f64>,
        /// Any length but 0.
        axis: Vector3<f64>,
        /// Seconds a turn; not 0. A negative period turns the other way.
        period: f64,
    },
    /// Swings to either side along a line.
    Bob {
        /// The farthest that it gets, a quarter of a period in.
        offset: Vector3<f64>,
        /// Seconds a swing; not 0.
        period: f64,
    },
}

impl Motion {
    /// The rigid movement from time 0 to `seconds`.
    pub(crate) fn after(&self, seconds: f64) -> Isometry3<f64> {
        match *self {
            Self::Orbit { center, axis, period } => {
                let turn = UnitQuaternion::from_axis_angle(&Unit::new_normalize(axis), TAU * seconds / period);
                Isometry3::rotation_wrt_point(turn, center)
            }
            Self::Bob { offset, period } => Translation3::from(offset * (TAU * seconds / period).sin()).into(),
        }
    }
}
