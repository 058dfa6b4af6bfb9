//! Builds a scene in code, and writes a finished picture of it to `helix.ppm`.
//!
//! `cargo run --release --example build_a_scene`

use std::error::Error;

use freelook::{
    Camera, Color, Material, Particles, Plane, Renderer, Scene, Settings, Shading, Shot, Size, Sphere, View, World,
};

fn main() -> Result<(), Box<dyn Error>> {
    let mut scene = Scene::lit();
    scene.shading = Shading::Ao;
    scene.planes.push(Plane::new([0.0, 0.0, 0.0], [0.0, 1.0, 0.0], Material::matte(Color::gray(0.7))));

    let mut mirror = Material::default();
    mirror.reflect = 0.9;
    scene.spheres.push(Sphere::new([0.0, 1.0, 0.0], 1.0, mirror));

    // Many spheres of one material are far smaller as particles.
    let mut helix = Particles::new(Material::default());
    for step in 0..=u8::MAX {
        let (sin, cos) = (f64::from(step) * 0.12).sin_cos();
        helix.push([2.0 * cos, 0.12 + f64::from(step) * 0.012, 2.0 * sin], 0.12, [step, 110, u8::MAX - step]);
    }
    scene.particles.push(helix);

    let world = World::new(&scene)?;
    let camera = Camera::new(&View::new([0.0, 3.5, 6.5], [0.0, 1.3, 0.0]));
    let size = Size::new(800, 600);
    let shot = Shot::new(&world, camera, size, Settings::of(&scene));
    let mut pixels = vec![0; size.area()];
    Renderer::default().still(&shot, shot.clean_samples(), &mut pixels, &|_share_done| {});

    let mut file = format!("P6\n{} {}\n255\n", size.width, size.height).into_bytes();
    for pixel in pixels {
        let [_alpha, red, green, blue] = pixel.to_be_bytes();
        file.extend([red, green, blue]);
    }
    Ok(std::fs::write("helix.ppm", file)?)
}
