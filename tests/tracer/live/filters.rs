//! The filters of one frame: textures, noise and defocus.

use std::f32::consts::PI;

use freelook::{Checker, Color, Live, Material, MeshInstance, Plane, Shading, Texels, Texture, View, World};

use super::{SIZE, draw, fly, linear_greens, occluded_floor};
use crate::pictures::{channels, material, shot, void};

/// Each cell is a hundredth of a pixel wide, so every pixel must be the mean of the two colours.
#[test]
fn a_fine_checker_shows_its_mean_also_in_a_mirror() {
    let mut scene = void(0.0);
    scene.environment.ambient = Color::WHITE;
    let floor = material(|m| (m.color, m.checker) = (Color::gray(0.8), Some(Checker::new(Color::BLACK, 1e-4))));
    scene.planes.push(Plane::new([0.0; 3], [0.0, 1.0, 0.0], floor));
    scene.planes.push(Plane::new([0.0, 4.0, 0.0], [0.0, 1.0, 0.0], material(|m| m.reflect = 1.0)));
    for target in [[0.1, 0.0, 0.2], [0.1, 4.0, 0.2]] {
        scene.view = Some(View::new([0.0, 2.0, 0.0], target));
        let world = World::new(&scene).unwrap();
        let mean = Color::gray(0.4).to_srgb()[0];
        let pixels = draw(&mut Live::default(), &shot(&scene, &world, SIZE), 1.0);
        assert!(pixels.into_iter().all(|pixel| channels(pixel)[0].abs_diff(mean) <= 1), "{target:?}");
    }
}

/// An emission texture keeps the lamp from being sampled, so one path in thousands finds it and is far beyond white.
#[test]
fn a_stray_bright_path_is_smoothed_and_shows_as_no_firefly() {
    let mut scene = void(0.0);
    let white = Some(scene.add_texture(Texture::new(1, 1, Texels::Bytes([[255; 4]].into()))));
    let lamp = material(|m| (m.emission, m.emission_texture) = (Color::gray(100.0), white));
    scene.meshes.push(MeshInstance::quad([0.0, 9.0, 0.0], [0.5, 0.0, 0.0], [0.0, 0.0, 0.5], lamp));
    scene.planes.push(Plane::new([0.0; 3], [0.0, 1.0, 0.0], Material::matte(Color::gray(0.5))));
    (scene.view, scene.shading) = (Some(View::new([0.0, 3.0, 0.1], [0.0; 3])), Shading::Path);
    let pixels = draw(&mut Live::default(), &shot(&scene, &World::new(&scene).unwrap(), SIZE), 1.0);
    let brightest = pixels.into_iter().map(|pixel| channels(pixel)[1]).max().unwrap();
    assert!((1..128).contains(&brightest), "{brightest}");
}

#[test]
fn an_edge_out_of_focus_is_as_wide_with_sparse_samples_as_with_dense_ones() {
    let mut scene = void(0.0);
    let glowing = material(|m| (m.color, m.emission) = (Color::BLACK, Color::WHITE));
    scene.meshes.push(MeshInstance::quad([0.0, -9.0, 0.0], [9.0, 0.0, 0.0], [0.0, 18.0, 0.0], glowing));
    let mut view = View::new([0.0, 0.0, 5.0], [0.0; 3]);
    (view.aperture, view.focus) = (0.6, Some(2.5));
    scene.view = Some(view);
    let (world, width) = (World::new(&scene).unwrap(), SIZE.width as usize);
    let radius = 0.3 / (10.0 * 25f32.to_radians().tan()) * SIZE.height as f32;
    for rate in [1.0, 0.25, 0.06] {
        let lights: Vec<f32> = linear_greens(&fly(&mut Live::default(), &scene, &world, 40, 0.01, rate)).collect();
        let moved = |row: &[f32]| row[..width / 2].iter().chain(&[0.25]).sum::<f32>() * 2.0;
        let ratio = lights.chunks(width).map(moved).sum::<f32>() / SIZE.height as f32 / (radius * 4.0 / (3.0 * PI));
        assert!((ratio - 1.0).abs() < 0.15, "{rate} samples a pixel: {ratio}");
    }
}

/// Any balanced blur leaves an even ramp as it is.
#[test]
fn tiles_do_not_show_as_steps_in_a_blurred_ramp() {
    let mut scene = void(0.0);
    let ramp = Some(scene.add_texture(Texture::new(
        1,
        64,
        Texels::Floats((0..64).map(|row| [row as f32 / 63.0; 3]).collect()),
    )));
    let glowing = material(|m| (m.color, m.emission, m.emission_texture) = (Color::BLACK, Color::WHITE, ramp));
    scene.meshes.push(MeshInstance::quad([-9.0, -3.0, 0.0], [18.0, 0.0, 0.0], [0.0, 6.0, 0.0], glowing));
    let mut view = View::new([0.0, 0.0, 5.0], [0.0; 3]);
    (view.aperture, view.focus) = (0.5, Some(2.0));
    scene.view = Some(view);
    let pixels = draw(&mut Live::default(), &shot(&scene, &World::new(&scene).unwrap(), SIZE), 1.0);
    let mean =
        |row: &[u32]| row.iter().map(|&pixel| Color::from_srgb(channels(pixel)).0[1]).sum::<f32>() / row.len() as f32;
    let rows: Vec<f32> = pixels.chunks(SIZE.width as usize).map(mean).collect();
    // The picture is 10 tan 25° high, of a ramp that is 6 high.
    let slope = 10.0 * 25f32.to_radians().tan() / 6.0 / SIZE.height as f32;
    let steepest = rows[10..125].windows(2).map(|pair| (pair[1] - pair[0]) / slope).fold(0.0, f32::max);
    assert!(steepest < 3.5, "{steepest} times the slope");
}

/// The light on the floor is smooth, so what differs between neighbours is noise, and it should be the same everywhere.
#[test]
fn the_noise_of_paths_is_filtered_across_the_edges_of_tiles() {
    let mut scene = occluded_floor();
    (scene.environment, scene.shading) = (void(1.0).environment, Shading::Path);
    let pixels = draw(&mut Live::default(), &shot(&scene, &World::new(&scene).unwrap(), SIZE), 1.0);
    let (lights, width): (Vec<f32>, _) = (linear_greens(&pixels).collect(), SIZE.width as usize);
    for stride in [1, width] {
        let along = |pixel: usize| if stride == 1 { pixel % width } else { pixel / width };
        let [at_edges, within] = [true, false].map(|is_edge| {
            let pixels = (0..lights.len()).filter(|&pixel| along(pixel) > 0 && (along(pixel) % 32 == 0) == is_edge);
            let steps: Vec<f32> = pixels.map(|pixel| (lights[pixel] - lights[pixel - stride]).abs()).collect();
            steps.iter().sum::<f32>() / steps.len() as f32
        });
        assert!(within > 0.0 && at_edges < 1.5 * within, "{at_edges} against {within}");
    }
}
