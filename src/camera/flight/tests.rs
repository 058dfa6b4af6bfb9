use nalgebra::{Point3, Vector3};

use super::*;

fn key(time: f64, position: [f64; 3], target: [f64; 3], roll: f64, fov: f64) -> Key {
    Key { time, view: View { roll, fov, ..View::new(position, target) } }
}

/// Uneven times, sharp turns, and the same view at both ends.
fn winding() -> Flight {
    let keys = vec![
        key(0.0, [0.0, 1.0, 9.0], [0.0; 3], 0.0, 50.0),
        key(1.0, [6.0, 3.0, 2.0], [1.0, 0.0, 0.0], 40.0, 60.0),
        key(3.5, [1.0, -2.0, -7.0], [0.0, 2.0, 0.0], -70.0, 90.0),
        key(4.0, [-3.0, 0.5, -4.0], [0.0, 0.0, 1.0], 10.0, 20.0),
        key(6.0, [0.0, 1.0, 9.0], [0.0; 3], 0.0, 50.0),
    ];
    Flight::new(keys).unwrap()
}

/// How position, axes and field of view change a second, from `time` to a moment later.
fn rates(flight: &Flight, time: f64) -> Vec<f64> {
    let numbers = |time| {
        let camera = flight.camera_at(time);
        camera.pose.inverse_view_matrix().iter().copied().chain([camera.fov]).collect::<Vec<_>>()
    };
    numbers(time + MOMENT).iter().zip(numbers(time)).map(|(later, now)| (later - now) / MOMENT).collect()
}

const MOMENT: f64 = 1e-6;

#[test]
fn passes_exactly_through_every_key_and_waits_at_the_ends() {
    let flight = winding();
    for key in flight.keys() {
        assert_eq!(flight.camera_at(key.time), Camera::new(&key.view));
    }
    assert_eq!(flight.camera_at(-5.0), flight.camera_at(0.0));
    assert_eq!(flight.camera_at(50.0), flight.camera_at(6.0));
}

#[test]
fn speed_is_the_same_on_both_sides_of_a_key_and_of_the_seam() {
    let flight = winding();
    for (arriving, leaving) in [(1.0, 1.0), (3.5, 3.5), (4.0, 4.0), (6.0, 0.0)] {
        let (before, after) = (rates(&flight, arriving - MOMENT), rates(&flight, leaving));
        assert!(after.iter().any(|rate| rate.abs() > 0.5), "the camera stops at {leaving}");
        for (before, after) in before.iter().zip(&after) {
            assert!((before - after).abs() < 0.01, "{before} then {after} at {leaving}");
        }
    }
}

#[test]
fn two_keys_make_a_straight_line_at_even_speed() {
    let keys =
        vec![key(2.0, [0.0; 3], [0.0, 0.0, -1.0], 0.0, 40.0), key(6.0, [8.0, 0.0, 0.0], [9.0, 0.0, 0.0], 0.0, 80.0)];
    let camera = Flight::new(keys).unwrap().camera_at(3.0);
    let (sin, cos) = 22.5_f64.to_radians().sin_cos();
    assert!((camera.pose.position - Point3::new(2.0, 0.0, 0.0)).norm() < 1e-12);
    assert!((camera.pose.forward() - Vector3::new(sin, 0.0, -cos)).norm() < 1e-12);
    assert!((camera.fov - 50.0).abs() < 1e-12);
}

#[test]
fn loops_the_loop_without_flipping() {
    let pitched = |turns: f64| {
        let (sin, cos) = (TAU * turns).sin_cos();
        View { up: Vector3::new(0.0, cos, sin), ..View::new([0.0; 3], [0.0, sin, -cos]) }
    };
    let keys = (0..=4).map(|i| Key { time: i.into(), view: pitched(f64::from(i) / 4.0) });
    let flight = Flight::new(keys.collect()).unwrap();
    for time in (0..40).map(|i| f64::from(i) / 10.0) {
        assert!((flight.camera_at(time).pose.up() - pitched(time / 4.0).up).norm() < 1e-7, "at {time}");
    }
}

#[test]
fn stands_still_between_equal_keys() {
    let at = |time, x| key(time, [x, 0.0, 5.0], [0.0; 3], 0.0, 50.0 + x);
    let camera = Flight::new(vec![at(0.0, 0.0), at(1.0, 4.0), at(3.0, 4.0), at(4.0, 9.0)]).unwrap().camera_at(1.7);
    assert_eq!((camera.pose.position, camera.fov), (Point3::new(4.0, 0.0, 5.0), 54.0));
}

#[test]
fn the_lens_never_overshoots() {
    let at = |time, fov| key(time, [time, 0.0, 5.0], [0.0; 3], 0.0, fov);
    let flight = Flight::new(vec![at(0.0, 170.0), at(0.1, 1.0), at(5.0, 2.0), at(5.1, 179.0), at(9.0, 178.0)]).unwrap();
    assert!((0..900).all(|i| (1.0..=179.0).contains(&flight.camera_at(f64::from(i) / 100.0).fov)));
}

#[test]
fn a_turntable_keeps_to_its_circle() {
    let flight = Flight::turntable(&View::new([1.0, 2.0, 4.0], [1.0, 0.0, 0.0]), 7.0).unwrap();
    for time in (0..100).map(|i| f64::from(i) * 0.07) {
        let (camera, (sin, cos)) = (flight.camera_at(time), (TAU * time / 7.0).sin_cos());
        assert!((camera.pose.position - Point3::new(1.0 + 4.0 * sin, 2.0, 4.0 * cos)).norm() < 1e-5);
        assert!((camera.target() - Point3::new(1.0, 0.0, 0.0)).norm() < 1e-5);
    }
}

#[test]
fn refuses_keys_out_of_order() {
    let at = |time| key(time, [0.0, 0.0, 5.0], [0.0; 3], 0.0, 50.0);
    assert_eq!(Flight::new(vec![]), Err(InvalidFlight::Empty));
    assert_eq!(Flight::new(vec![at(1.0), at(1.0)]), Err(InvalidFlight::Time(1)));
    assert_eq!(Flight::new(vec![at(f64::NAN)]), Err(InvalidFlight::Time(0)));
}
