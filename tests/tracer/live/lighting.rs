//! Shadows and reflections that have no noise in flight.

use freelook::{Color, Light, LightSource, Live, Material, Plane, Shading, Size, Sphere, View, World};

use super::{SIZE, draw, fly, linear_greens};
use crate::pictures::{material, shot, still, void};

/// A circle of confusion of radius r moves light across an edge by 4r / 3π in the mean.
/// The camera looks squarely at a pane with a bright ceiling behind itself, and nothing beyond. Glass reflects
/// ((n − 1) / (n + 1))² of that, which is 4%, and the rest goes on into the dark.
#[test]
fn a_faint_reflection_has_its_true_brightness_and_no_speckle_even_in_the_first_frame() {
    let glass = material(|m| (m.transmit, m.ior) = (1.0, 1.5));
    let glaze = material(|m| (m.color, m.reflect) = (Color::BLACK, 0.04));
    for (name, pane) in [("glass", glass), ("glaze", glaze)] {
        let mut scene = void(0.0);
        scene.shading = Shading::Path;
        scene.planes.push(Plane::new([0.0; 3], [0.0, 1.0, 0.0], pane));
        let ceiling = material(|m| (m.color, m.emission) = (Color::BLACK, Color::gray(5.0)));
        scene.planes.push(Plane::new([0.0, 9.0, 0.0], [0.0, -1.0, 0.0], ceiling));
        scene.view.insert(View::new([0.0, 3.0, 0.001], [0.0; 3])).fov = 10.0;
        let world = World::new(&scene).unwrap();
        for rate in [0.2, 1.0, 3.0] {
            let pixels = draw(&mut Live::default(), &shot(&scene, &world, SIZE), rate);
            let worst = linear_greens(&pixels).map(|light| (light - 0.2).abs()).fold(0.0, f32::max);
            assert!(worst < 0.005, "{name} at {rate}: {worst}");
        }
    }
}

/// Under an even sky, a ball of glass or white glaze neither makes nor loses light, whichever ray takes which share.
#[test]
fn a_faint_reflection_and_the_rest_add_up_to_all_the_light() {
    let glaze = |reflect| material(|m| (m.color, m.reflect) = (Color::WHITE, reflect));
    let glass = material(|m| (m.color, m.reflect, m.transmit) = (Color::WHITE, 0.1, 0.6));
    for material in [glaze(0.05), glaze(0.4), glaze(0.7), glass] {
        let mut scene = void(0.5);
        (scene.shading, scene.bounces) = (Shading::Path, Some(40));
        scene.spheres.push(Sphere::new([0.0; 3], 1.0, material));
        scene.view.insert(View::new([0.0, 0.0, 4.0], [0.0; 3])).fov = 20.0;
        let pixels = fly(&mut Live::default(), &scene, &World::new(&scene).unwrap(), 4, 0.01, 1.0);
        let mean = linear_greens(&pixels).sum::<f32>() / SIZE.area() as f32;
        assert!((mean - 0.5).abs() < 0.01, "{:?}: {mean}", scene.spheres[0].material);
    }
}

/// The camera is under the balls, and sees only the floor.
#[test]
fn soft_shadows_of_a_few_spheres_have_no_grain_even_in_the_first_frame() {
    let sun = |angle| LightSource::Sun { direction: [0.05, -1.0, 0.0].into(), angle };
    let lamp = LightSource::Point { position: [0.0, 9.0, 0.0].into(), radius: 0.6, falloff: false };
    let (large, small, beside) = (([2.0, 5.0, 0.0], 1.6), ([0.0, 5.0, 0.0], 0.2), ([-2.4, 4.0, 0.0], 0.8));
    let (beyond_the_lamp, around_all) = (([-1.0, 12.0, 0.0], 2.0), ([0.0; 3], 20.0));
    let cases = [
        ("a ball that hides all of the sun", sun(8.0), vec![large]),
        ("one that hides a part", sun(8.0), vec![small]),
        ("a wide sun", sun(25.0), vec![large]),
        ("two shadows", lamp, vec![large, beside]),
        ("balls that cast none", lamp, vec![small, beyond_the_lamp, around_all]),
    ];
    for (name, source, balls) in cases {
        let mut scene = void(0.0);
        scene.environment.ambient = Color::BLACK;
        scene.planes.push(Plane::new([0.0; 3], [0.0, 1.0, 0.0], Material::matte(Color::WHITE)));
        scene.spheres.extend(balls.into_iter().map(|(center, size)| Sphere::new(center, size, Material::default())));
        scene.lights.push(Light::new(source));
        scene.view = Some(View::new([0.0, 3.0, 0.001], [0.0; 3]));
        let world = World::new(&scene).unwrap();
        let shot = shot(&scene, &world, Size::new(100, 68));
        let (seen, finished) = (draw(&mut Live::default(), &shot, 1.0), still(&shot, 1024));
        let errors = linear_greens(&seen).zip(linear_greens(&finished)).map(|(seen, light)| (seen - light).abs());
        let (worst, darkest) = (errors.fold(0.0, f32::max), linear_greens(&finished).fold(1.0, f32::min));
        let brightest = linear_greens(&finished).fold(0.0, f32::max);
        assert!(worst < 0.04 && darkest < 0.7 && brightest > 0.9, "{name}: {worst} off, from {darkest} to {brightest}");
    }
}
