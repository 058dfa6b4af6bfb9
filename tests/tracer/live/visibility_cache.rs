//! Occlusion and shadows that are kept on the surfaces.

use freelook::nalgebra::Vector3;
use freelook::{Budget, Color, Cut, Cylinder, Light, LightSource, Live, Material, Motion, Settings, Shot, World};

use super::{SIZE, draw, fly, linear_greens, occluded_floor, swung};

#[test]
fn occlusion_is_kept_on_the_surfaces_and_then_needs_few_rays() {
    let scene = occluded_floor();
    let (world, mut live, mut pixels) = (World::new(&scene).unwrap(), Live::default(), vec![0; SIZE.area()]);
    let mut rays = Vec::new();
    for frame in 0..200 {
        let shot = Shot::new(&world, swung(&scene, f64::from(frame % 2)), SIZE, Settings::of(&scene));
        rays.push(live.frame(&shot, Budget::Samples(1.0), &mut pixels).work.rays as f64 / SIZE.area() as f64);
    }
    // By then every cell is full and needs no ray, unless it keeps losing its place to another.
    assert!(rays[0] > 1.99 && rays[199] < 1.003, "{} rays a pixel, and then {}", rays[0], rays[199]);
    // Over the picture, the mean of d² is 9.047.
    let expected = 1.0 - 2.5 * 2.5 * 3.0 / 9.047f32.powf(1.5);
    let errors: Vec<f32> = linear_greens(&pixels).map(|light| light - expected).collect();
    let mean = errors.iter().sum::<f32>() / errors.len() as f32;
    let scatter = (errors.iter().map(|error| error * error).sum::<f32>() / errors.len() as f32).sqrt();
    assert!(mean.abs() < 0.005 && scatter < 0.04, "{mean}, {scatter}");
}

/// A cell on a plane is at least 1.5 pixels wide, and so has more than two pixels.
#[test]
fn the_pixels_of_one_cell_share_a_ray() {
    let scene = occluded_floor();
    let (world, mut live) = (World::new(&scene).unwrap(), Live::default());
    fly(&mut live, &scene, &world, 8, 0.01, 1.0);
    let shot = Shot::new(&world, swung(&scene, 0.01), SIZE, Settings::of(&scene));
    let rays = live.frame(&shot, Budget::Samples(1.0), &mut vec![0; SIZE.area()]).work.rays as f64;
    assert!((1.05..1.5).contains(&(rays / SIZE.area() as f64)), "{rays}");
}

#[test]
fn kept_occlusion_and_shadows_go_with_what_cast_them() {
    let mut scene = occluded_floor();
    scene.environment.ambient = Color::gray(0.5);
    scene.lights.push(Light::new(LightSource::Sun { direction: -Vector3::y(), angle: 5.0 }));
    scene.lights[0].intensity = 0.5;
    // With spheres alone, the shadows would not be kept.
    scene.cylinders.push(Cylinder::new([0.0, -2.0, 0.0], [0.0, -1.0, 0.0], 0.1, Material::default()));
    scene.spheres[0].motion = Some(Motion::Bob { offset: Vector3::x() * 1000.0, period: 4.0 });
    let world = World::new(&scene).unwrap();
    let (cut, later) = (world.cut(Cut { point: [0.0, 0.47, 0.0].into(), normal: Vector3::y() }), world.at_time(1.0));
    for (name, changed) in [("cut", &cut), ("moved", &later)] {
        let mut live = Live::default();
        let mut mean_after = |world: &World, frames: u32| {
            let shot = |frame| Shot::new(world, swung(&scene, f64::from(frame % 2)), SIZE, Settings::of(&scene));
            let pictures: Vec<Vec<u32>> = (0..frames).map(|frame| draw(&mut live, &shot(frame), 1.0)).collect();
            linear_greens(pictures.last().unwrap()).sum::<f32>() / SIZE.area() as f32
        };
        let (before, after) = (mean_after(&world, 40), mean_after(changed, 6));
        assert!((before - 0.155).abs() < 0.01 && after > 0.97, "{name}: {before}, and then {after}");
    }
}
