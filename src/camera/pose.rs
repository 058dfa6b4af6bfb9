//! A position and an accumulated rotation. docs/camera.md derives the maths.

use nalgebra::{Matrix3, Matrix4, Point3, Vector3};

/// Where a camera is and how it is turned.
///
/// Camera space has x to the right and y up, and looks down −z. There are no Euler angles to lock: a turn is a
/// rotation about the camera's present axes, multiplied into the rotation that it has so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// The eye, in scene coordinates.
    pub position: Point3<f64>,
    /// Orthonormal, with the columns right, up and −forward.
    world_from_camera: Matrix3<f64>,
}

impl Pose {
    /// Looks from `position` at `target`, as upright as `up_hint` allows, then rolls clockwise by `roll` radians.
    ///
    /// Looking along the hint is fine: the picture is then turned as if the camera had tipped over from level.
    /// A target at the position looks down −z.
    pub fn look_at(position: Point3<f64>, target: Point3<f64>, up_hint: Vector3<f64>, roll: f64) -> Self {
        let forward = (target - position).try_normalize(0.0).unwrap_or(-Vector3::z());
        let up_hint = up_hint.try_normalize(0.0).unwrap_or(Vector3::y());
        let right = forward.cross(&up_hint).try_normalize(1e-9).unwrap_or_else(|| {
            let level = if forward.x.abs() < 0.9 { Vector3::x() } else { Vector3::z() };
            (level - forward * forward.dot(&level)).normalize()
        });
        let upright = Matrix3::from_columns(&[right, right.cross(&forward), -forward]);
        Self { position, world_from_camera: orthonormalized(rotation_about(forward, roll) * upright) }
    }

    /// The unit vector to the camera's right.
    pub fn right(&self) -> Vector3<f64> {
        self.world_from_camera.column(0).into()
    }

    /// The unit vector to the top of the picture.
    pub fn up(&self) -> Vector3<f64> {
        self.world_from_camera.column(1).into()
    }

    /// The unit vector into the picture.
    pub fn forward(&self) -> Vector3<f64> {
        -self.world_from_camera.column(2)
    }

    /// The rotation from camera space to the world: the matrix that turns the direction table.
    pub fn rotation(&self) -> Matrix3<f64> {
        self.world_from_camera
    }

    /// Turns about the camera's own axes, in radians: `pitch` looks up, `yaw` turns left and `roll` rolls clockwise.
    pub fn turn(&mut self, pitch: f64, yaw: f64, roll: f64) {
        let turn =
            rotation_about(self.right(), pitch) * rotation_about(self.up(), yaw) * rotation_about(self.forward(), roll);
        self.world_from_camera = orthonormalized(turn * self.world_from_camera);
    }

    /// Swings the camera by `angle` radians about the line through `pivot` along the unit vector `axis`.
    /// With the pivot at the camera's position, it turns on the spot.
    pub fn orbit(&mut self, pivot: Point3<f64>, axis: Vector3<f64>, angle: f64) {
        let turn = rotation_about(axis, angle);
        self.position = pivot + turn * (self.position - pivot);
        self.world_from_camera = orthonormalized(turn * self.world_from_camera);
    }

    /// Moves along the camera's own axes, in scene units.
    pub fn travel(&mut self, right: f64, up: f64, forward: f64) {
        self.position += self.right() * right + self.up() * up + self.forward() * forward;
    }

    /// The view matrix, from the world to camera space: a translation by −position, then the rotation's transpose.
    pub fn view_matrix(&self) -> Matrix4<f64> {
        self.world_from_camera.transpose().to_homogeneous() * Matrix4::new_translation(&-self.position.coords)
    }

    /// The inverse of [`Pose::view_matrix`], from camera space to the world.
    pub fn inverse_view_matrix(&self) -> Matrix4<f64> {
        Matrix4::new_translation(&self.position.coords) * self.world_from_camera.to_homogeneous()
    }
}

/// Rodrigues' formula: the right-handed rotation by `angle` radians about the unit vector `axis`.
fn rotation_about(axis: Vector3<f64>, angle: f64) -> Matrix3<f64> {
    let (sin, cos) = angle.sin_cos();
    Matrix3::identity() * cos + axis.cross_matrix() * sin + axis * axis.transpose() * (1.0 - cos)
}

/// Gram–Schmidt, keeping the line of sight. Rounding would otherwise shear the axes a little with every turn.
fn orthonormalized(rotation: Matrix3<f64>) -> Matrix3<f64> {
    let back = rotation.column(2).normalize();
    let right = rotation.column(1).cross(&back).normalize();
    Matrix3::from_columns(&[right, back.cross(&right), back])
}
