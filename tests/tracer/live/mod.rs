//! The picture in flight, held against the finished one. A fixed number of samples stands in for a time.

mod budget;
mod filters;
mod history;
mod lighting;
mod rest;
mod visibility_cache;

use freelook::nalgebra::Vector3;
use freelook::{
    Budget, Camera, Color, Light, Live, Material, Plane, Scene, Settings, Shading, Shot, Size, Sphere, View, World,
};

use crate::pictures::{channels, material, void};

const SIZE: Size = Size::new(201, 135);
const FRAME_SECONDS: f64 = 1.0 / 60.0;

fn draw(live: &mut Live, shot: &Shot<'_>, rate: f64) -> Vec<u32> {
    let mut pixels = vec![0; shot.size.area()];
    live.frame(shot, Budget::Samples(rate), &mut pixels);
    pixels
}

/// The scene's camera, swung about its target.
fn swung(scene: &Scene, degrees: f64) -> Camera {
    let mut camera = Camera::new(&scene.view.unwrap());
    camera.pose.orbit(camera.target(), Vector3::y(), degrees.to_radians());
    camera
}

/// The last of `count` frames that end at the scene's own view and at time 0, swinging `degrees` each.
fn fly(live: &mut Live, scene: &Scene, world: &World, count: u32, degrees: f64, rate: f64) -> Vec<u32> {
    let mut pixels = Vec::new();
    for left in (0..count).rev().map(f64::from) {
        let world = world.at_time(-left * FRAME_SECONDS);
        pixels = draw(live, &Shot::new(&world, swung(scene, left * degrees), SIZE, Settings::of(scene)), rate);
    }
    pixels
}

fn difference(a: u32, b: u32) -> u8 {
    channels(a).into_iter().zip(channels(b)).map(|(a, b)| a.abs_diff(b)).max().unwrap()
}

/// A red sphere over a grey floor, under a sun.
fn sphere_over(floor: Material) -> Scene {
    let mut scene = void(0.05);
    scene.environment.ambient = Color::gray(0.1);
    scene.planes.push(Plane::new([0.0; 3], [0.0, 1.0, 0.0], floor));
    scene.spheres.push(Sphere::new([0.0, 1.2, 0.0], 0.7, material(|m| m.emission = Color::new(1.0, 0.0, 0.0))));
    scene.lights.push(Light::sun([1.0, -1.0, 0.3]));
    scene.view = Some(View::new([0.0, 3.0, 6.0], [0.0, 0.4, 0.0]));
    scene
}

/// Seen from above, a white floor with a ball over it. A ball whose centre is h above a point, and d from it, shuts
/// out r² h / d³ of an even ambient light.
fn occluded_floor() -> Scene {
    let mut scene = void(0.0);
    (scene.environment.ambient, scene.environment.ao_distance, scene.shading) = (Color::WHITE, 100.0, Shading::Ao);
    scene.planes.push(Plane::new([0.0; 3], [0.0, 1.0, 0.0], Material::matte(Color::WHITE)));
    scene.spheres.push(Sphere::new([0.0, 3.0, 0.0], 2.5, Material::default()));
    scene.view = Some(View::new([0.0, 0.45, 0.001], [0.0; 3]));
    scene
}

fn linear_greens(pixels: &[u32]) -> impl Iterator<Item = f32> {
    pixels.iter().map(|&pixel| Color::from_srgb(channels(pixel)).0[1])
}
