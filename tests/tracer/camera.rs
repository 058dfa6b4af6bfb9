//! Poses against nalgebra's own rotations and look-at.

use std::f64::consts::{FRAC_PI_2, TAU};

use freelook::nalgebra::{Matrix3, Matrix4, Point3, Rotation3, Unit, UnitQuaternion, Vector3};
use freelook::{Camera, Pose, View};
use proptest::prelude::*;

use crate::pictures::Random;
use crate::random_scenes::cases;

fn any_pose(random: &mut Random) -> Pose {
    Pose::look_at(random.point(10.0), random.point(10.0), random.vector(1.0), random.between(-4.0, 4.0))
}

fn level_pose() -> Pose {
    Pose::look_at(Point3::origin(), [0.0, 0.0, -1.0].into(), Vector3::y(), 0.0)
}

#[track_caller]
fn assert_close(seen: Vector3<f64>, expected: [f64; 3]) {
    assert!((seen - Vector3::from(expected)).norm() < 1e-12, "{seen:?}, not {expected:?}");
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_view_matrix_is_nalgebras_look_at(seed: u64) {
        let random = &mut Random(seed);
        let (position, target, up, roll) = (random.point(10.0), random.point(10.0), random.vector(2.0), random.between(-4.0, 4.0));
        let pose = Pose::look_at(position, target, up, roll);
        // The camera rolls clockwise, so what it sees turns anticlockwise, about its +z.
        let expected = Rotation3::from_axis_angle(&Vector3::z_axis(), roll).to_homogeneous() * Matrix4::look_at_rh(&position, &target, &up);
        prop_assert!((pose.view_matrix() - expected).norm() < 1e-10);
        prop_assert!((pose.inverse_view_matrix() - expected.try_inverse().unwrap()).norm() < 1e-10);
    }

    #[test]
    fn a_turn_is_nalgebras_rotations_about_the_present_axes(seed: u64) {
        let random = &mut Random(seed);
        let (mut pose, angles) = (any_pose(random), random.vector(4.0));
        let about = |axis, angle| Rotation3::from_axis_angle(&Unit::new_normalize(axis), angle);
        let expected = about(pose.right(), angles.x) * about(pose.up(), angles.y) * about(pose.forward(), angles.z) * pose.rotation();
        pose.turn(angles.x, angles.y, angles.z);
        prop_assert!((pose.rotation() - expected).norm() < 1e-12);
    }

    #[test]
    fn an_orbit_keeps_the_pivot_in_its_place_in_the_picture(seed: u64) {
        let random = &mut Random(seed);
        let (before, pivot, axis, angle) = (any_pose(random), random.point(5.0), Unit::new_normalize(random.vector(1.0)), random.between(-3.0, 3.0));
        let mut after = before;
        after.orbit(pivot, *axis, angle);
        prop_assert!((after.view_matrix().transform_point(&pivot) - before.view_matrix().transform_point(&pivot)).norm() < 1e-10);
        prop_assert!((after.rotation() - Rotation3::from_axis_angle(&axis, angle) * before.rotation()).norm() < 1e-12);
    }

    #[test]
    fn a_cameras_view_gives_the_camera_again(seed: u64) {
        let random = &mut Random(seed);
        let mut view = View::new(random.point(10.0), random.point(10.0));
        view.roll = random.between(-180.0, 180.0);
        let camera = Camera::new(&view);
        prop_assert!((Camera::new(&camera.view()).pose.view_matrix() - camera.pose.view_matrix()).norm() < 1e-10);
    }
}

#[test]
fn a_million_turns_neither_drift_nor_shear() {
    let (mut pose, random) = (level_pose(), &mut Random(1));
    let mut expected = UnitQuaternion::identity();
    for _ in 0..1_000_000 {
        let angles = random.vector(0.05);
        pose.turn(angles.x, angles.y, angles.z);
        // Turning about the present axes is turning about the fixed ones from the other side.
        let about = UnitQuaternion::from_axis_angle;
        expected *= about(&Vector3::x_axis(), angles.x)
            * about(&Vector3::y_axis(), angles.y)
            * about(&Vector3::z_axis(), -angles.z);
    }
    expected.renormalize();
    assert!((pose.rotation().transpose() * pose.rotation() - Matrix3::identity()).norm() < 1e-14);
    assert!((pose.rotation() - expected.to_rotation_matrix().matrix()).norm() < 1e-9);
}

#[test]
fn turns_and_moves_follow_the_cameras_own_axes_through_a_loop() {
    let mut pose = level_pose();
    pose.turn(FRAC_PI_2, 0.0, 0.0);
    assert_close(pose.forward(), [0.0, 1.0, 0.0]);
    // Straight up, where Euler angles lock, a yaw and a roll still differ.
    let (mut yawed, mut rolled) = (pose, pose);
    yawed.turn(0.0, FRAC_PI_2, 0.0);
    rolled.turn(0.0, 0.0, FRAC_PI_2);
    assert_close(yawed.forward(), [-1.0, 0.0, 0.0]);
    assert_close(rolled.forward(), [0.0, 1.0, 0.0]);
    assert_close(rolled.up(), [1.0, 0.0, 0.0]);
    pose.turn(FRAC_PI_2, 0.0, 0.0);
    pose.travel(1.0, 2.0, 3.0);
    assert_close(pose.position.coords, [1.0, -2.0, 3.0]);
    pose.turn(TAU / 2.0, 0.0, 0.0);
    assert_close(pose.up(), [0.0, 1.0, 0.0]);
}

#[test]
fn looking_along_the_hint_tips_over_from_level() {
    let look = |y: f64| Pose::look_at(Point3::origin(), [0.0, y, 0.0].into(), Vector3::y(), 0.0);
    assert_close(look(5.0).forward(), [0.0, 1.0, 0.0]);
    assert_close(look(5.0).up(), [0.0, 0.0, 1.0]);
    assert_close(look(-5.0).up(), [0.0, 0.0, -1.0]);
    let sideways = Pose::look_at(Point3::origin(), [2.0, 0.0, 0.0].into(), Vector3::x(), 0.0);
    assert_close(sideways.up(), [0.0, 1.0, 0.0]);
}
