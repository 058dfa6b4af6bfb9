//! Frames with any number of samples, at any size and on any number of threads.

use freelook::nalgebra::Vector3;
use freelook::{Live, Motion, Settings, Shading, Shot, SimdLevel, Size, World};

use super::{SIZE, difference, draw, fly, swung};
use crate::pictures::{frame, shot, still};
use crate::random_scenes::{absurd_scene, any_scene};
use crate::refining::heap;

#[test]
fn more_samples_give_a_better_picture_than_one_a_pixel_can() {
    let scene = heap(Shading::Direct);
    let world = World::new(&scene).unwrap();
    let shot = shot(&scene, &world, SIZE);
    let finished = still(&shot, 256);
    let [one, many] = [frame(&shot, SimdLevel::best()), draw(&mut Live::default(), &shot, 16.0)];
    // Squared, so that the edges count and not the rounding of smooth parts.
    let error = |pixels: Vec<u32>| {
        pixels.iter().zip(&finished).map(|(&a, &b)| f64::from(difference(a, b)).powi(2)).sum::<f64>()
    };
    let [one, many] = [one, many].map(error);
    assert!(many < one / 9.0, "{many} against {one}");
}

#[test]
fn fixed_work_gives_the_same_bytes_on_any_number_of_threads() {
    for ((seed, &shading), rate) in (0..).zip(Shading::ALL).zip([2.5, 0.4, 0.1]) {
        let mut scene = any_scene(seed, 20, 3000);
        scene.shading = shading;
        scene.spheres[0].motion = Some(Motion::Bob { offset: Vector3::y(), period: 1.0 });
        scene.view.as_mut().unwrap().aperture = 0.3 * seed as f64;
        let world = World::new(&scene).unwrap();
        let [alone, two, five] = [1, 2, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| fly(&mut Live::default(), &scene, &world, 8, 0.5, rate))
        });
        assert!(alone == two && alone == five, "{shading:?}");
    }
}

#[test]
fn every_pixel_is_drawn_at_any_size_rate_and_scale() {
    let sizes = [(1, 1), (1, 70), (70, 1), (3, 2), (32, 32), (33, 65), (97, 40)];
    for seed in 0..42 {
        let mut scene = if seed % 2 == 0 { absurd_scene(seed / 2, 29.0) } else { any_scene(seed, 10, 100) };
        scene.shading = Shading::ALL[seed as usize % 3];
        let (world, mut live) = (World::new(&scene).unwrap(), Live::default());
        let (width, height) = sizes[seed as usize % sizes.len()];
        for (step, rate) in [0.0, 0.01, 0.37, 0.93, 1.0, 3.0, f64::NAN, 0.2].into_iter().enumerate() {
            let camera = swung(&scene, (step * step) as f64 * 3.0);
            let pixels =
                draw(&mut live, &Shot::new(&world, camera, Size::new(width, height), Settings::of(&scene)), rate);
            assert!(pixels.iter().all(|pixel| pixel >> 24 == 255), "seed {seed}, step {step}");
        }
    }
}
