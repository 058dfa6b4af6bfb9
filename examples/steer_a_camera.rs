//! Loads any scene or particle file, steers a camera around it and draws each frame into a buffer of its own,
//! which it prints as text.
//!
//! `cargo run --release --example steer_a_camera -- scenes/knot.toml`

use std::error::Error;
use std::io::{self, Write};

use freelook::{Camera, Renderer, Settings, Shot, Size, World};

/// From dark to light.
const SHADES: &[u8] = b" .:-=+*#%@";

fn main() -> Result<(), Box<dyn Error>> {
    let scene = freelook::load(std::env::args_os().nth(1).ok_or("name a scene or a particle file")?)?;
    let world = World::new(&scene)?;
    let size = Size::new(78, 44);
    let mut camera = Camera::new(&scene.opening_view(size.aspect()));
    let (mut renderer, mut pixels) = (Renderer::default(), vec![0; size.area()]);
    let mut out = io::stdout().lock();

    for _ in 0..4 {
        renderer.frame(&Shot::new(&world, camera, size, Settings::of(&scene)), &mut pixels);
        // A character is twice as high as it is wide, so every other row is enough.
        for row in pixels.chunks(size.width as usize).step_by(2) {
            writeln!(out, "{}", row.iter().map(|&pixel| shade(pixel)).collect::<String>())?;
        }
        writeln!(out)?;

        // Moves and turns are along the camera's own axes: out to the target, a turn to the left there, and back.
        camera.pose.travel(0.0, 0.0, camera.distance);
        camera.pose.turn(0.0, 20_f64.to_radians(), 0.0);
        camera.pose.travel(0.0, 0.0, -camera.distance);
    }
    Ok(())
}

fn shade(pixel: u32) -> char {
    let [_alpha, red, green, blue] = pixel.to_be_bytes().map(usize::from);
    SHADES[(2 * red + 5 * green + blue) * SHADES.len() / (8 * 256)].into()
}
