//! The picture in flight, held against the finished one. A fixed number of samples stands in for a time.

use std::f32::consts::PI;

use freelook::nalgebra::Vector3;
use freelook::{
    Budget, Camera, Checker, Color, Cut, Cylinder, EnvironmentMap, Light, LightSource, Live, Material, MeshInstance,
    Motion, Particles, Plane, Projection, Scene, Settings, Shading, Shot, SimdLevel, Size, Sphere, Texels, Texture,
    View, World,
};

use crate::pictures::{Random, channels, distance, frame, material, shot, still, void};
use crate::random_scenes::{absurd_scene, any_scene};
use crate::refining::heap;
use crate::solids::ball;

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

/// The greatest error, in 8-bit levels, among the pixels that are more than 5 from any edge of the finished picture.
fn worst_trail(seen: &[u32], finished: &[u32]) -> u8 {
    let (width, height) = (SIZE.width as usize, SIZE.height as usize);
    let is_flat = |&index: &usize| {
        let around = |middle: usize, length: usize| middle.saturating_sub(5)..length.min(middle + 6);
        around(index / width, height)
            .all(|y| around(index % width, width).all(|x| difference(finished[y * width + x], finished[index]) <= 12))
    };
    let flat: Vec<usize> = (0..SIZE.area()).filter(is_flat).collect();
    assert!(flat.len() > SIZE.area() / 3);
    flat.into_iter().map(|index| difference(seen[index], finished[index])).max().unwrap()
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

#[test]
fn what_moves_leaves_no_trail() {
    let orbit = |period| Some(Motion::Orbit { center: [0.0, 0.0, -3.0].into(), axis: Vector3::y(), period });
    let mut cases = Vec::new();
    for period in [4.0, 16.0] {
        for (name, floor) in
            [("sphere and shadow", Material::default()), ("mirror image", material(|m| m.reflect = 0.8))]
        {
            let mut scene = sphere_over(floor);
            scene.spheres[0].motion = orbit(period);
            cases.push((name, scene, 0.0));
        }
        let mut scene = sphere_over(Material::default());
        scene.lights[0].motion = orbit(period / 2.0);
        cases.push(("moving light", scene, 0.0));
    }
    let mut scene = sphere_over(Material::default());
    scene.lights[0].follows_camera = true;
    cases.push(("light on the camera", scene, 2.0));
    let mut scene = sphere_over(material(|m| (m.transmit, m.ior) = (1.0, 1.1)));
    (scene.spheres[0].center.y, scene.spheres[0].motion) = (-1.0, orbit(4.0));
    cases.push(("under glass", scene, 0.0));
    let mut scene = sphere_over(Material::default());
    scene.spheres[0].center.z = 2.5;
    cases.push(("uncovered floor", scene, 2.0));

    let mut worst = Vec::new();
    for (name, scene, degrees) in cases {
        let world = World::new(&scene).unwrap();
        let finished = still(&shot(&scene, &world, SIZE), 16);
        for rate in [0.15, 0.3, 1.0] {
            worst.push((
                name,
                rate,
                worst_trail(&fly(&mut Live::default(), &scene, &world, 20, degrees, rate), &finished),
            ));
        }
    }
    assert!(worst.iter().all(|&(.., levels)| levels <= 12), "{worst:?}");
}

#[test]
fn a_cut_a_reload_and_another_lens_or_shading_leave_nothing_behind() {
    let scene = heap(Shading::Ao);
    let (world, reloaded) = (World::new(&scene).unwrap(), World::new(&heap(Shading::Ao)).unwrap());
    let cut = world.cut(Cut { point: [0.5, 0.0, 0.0].into(), normal: Vector3::x() });
    let mut changed = [&cut, &reloaded, &world, &world, &world].map(|world| shot(&scene, world, SIZE));
    changed[2].settings.shading = Shading::Direct;
    changed[3].camera.projection = Projection::Fisheye;
    changed[4].size = Size::new(90, 70);
    for (index, changed) in changed.iter().enumerate() {
        let mut live = Live::default();
        fly(&mut live, &scene, &world, 5, 0.3, 0.25);
        assert!(draw(&mut live, changed, 0.25) == draw(&mut Live::default(), changed, 0.25), "change {index}");
    }
}

#[test]
fn a_jump_of_the_camera_leaves_no_ghost() {
    let scene = sphere_over(Material::default());
    let world = World::new(&scene).unwrap();
    let (here, mut live) = (shot(&scene, &world, SIZE), Live::default());
    for degrees in [25.0, 170.0] {
        let mut there = here;
        there.camera = swung(&scene, degrees);
        there.camera.pose.travel(1.0, 0.0, 1.0);
        (0..10).for_each(|_| _ = draw(&mut live, &there, 0.3));
        let trail = worst_trail(&draw(&mut live, &here, 0.3), &still(&here, 16));
        assert!(trail <= 12, "from {degrees}°: {trail}");
    }
}

#[test]
fn frames_build_on_each_other_in_every_projection_and_at_every_level() {
    // A wall of beads a few pixels wide, which one frame cannot resolve.
    let (mut scene, random) = (void(0.1), &mut Random(1));
    scene.environment.ambient = Color::WHITE;
    for index in 0..1600 {
        let center = [index % 40 - 20, index / 40 - 20, 0].map(f64::from);
        scene.spheres.push(Sphere::new(center, 0.45, Material::matte(random.color())));
    }
    scene.view = Some(View::new([0.0, 0.0, 30.0], [0.0, 0.0, -10.0]));
    let mut gains = Vec::new();
    for &projection in Projection::ALL {
        scene.view.as_mut().unwrap().projection = projection;
        let world = World::new(&scene).unwrap();
        let finished = still(&shot(&scene, &world, SIZE), 64);
        for simd in SimdLevel::available() {
            let error = |count| distance(&fly(&mut Live::new(simd), &scene, &world, count, 0.3, 0.3), &finished);
            gains.push((projection, simd.name(), error(20) / error(1)));
        }
    }
    assert!(gains.iter().all(|&(.., ratio)| ratio < 0.8), "{gains:?}");
}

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

#[test]
fn at_rest_it_turns_into_the_still_with_no_jump_and_then_traces_nothing() {
    for (&shading, samples) in Shading::ALL.iter().zip([24, 40, 24]) {
        let scene = heap(shading);
        let world = World::new(&scene).unwrap();
        let (mut shot, mut live) = (shot(&scene, &world, SIZE), Live::default());
        live.samples = Some(samples);
        let mut pixels = fly(&mut live, &scene, &world, 30, 0.2, 0.4);
        let steady = distance(&pixels, &draw(&mut live, &shot, 0.4));
        for count in 1.. {
            let before = pixels.clone();
            let drawn = live.frame(&shot, Budget::Samples(0.4), &mut pixels);
            assert!(distance(&before, &pixels) < 2.0 * steady.max(0.5) && count < 200, "{shading:?}, frame {count}");
            if drawn.is_finished() {
                break;
            }
        }
        assert!(pixels == still(&shot, samples), "{shading:?}");
        let mut again = vec![0; SIZE.area()];
        let drawn = live.frame(&shot, Budget::Samples(0.4), &mut again);
        assert!(drawn.is_finished() && drawn.work.rays == 0 && again == pixels);

        shot.camera = swung(&scene, 0.001);
        let start = distance(&pixels, &draw(&mut live, &shot, 0.4));
        assert!(start < steady.max(0.2), "{shading:?} jumps by {start} on starting, against {steady} in flight");
    }
}

#[test]
fn with_one_sample_it_keeps_nothing_and_ends_in_the_unfiltered_frame() {
    let scene = heap(Shading::Ao);
    let world = World::new(&scene).unwrap();
    let (shot, mut lives) = (shot(&scene, &world, SIZE), [Live::default(), Live::default()]);
    lives.iter_mut().for_each(|live| live.samples = Some(1));
    assert!(fly(&mut lives[0], &scene, &world, 4, 1.0, 0.25) == draw(&mut lives[1], &shot, 0.25));
    draw(&mut lives[0], &shot, 0.25);
    assert!(draw(&mut lives[0], &shot, 1.0) == frame(&shot, SimdLevel::best()));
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

#[test]
fn meshes_cylinders_textures_and_a_sky_map_gain_from_earlier_frames_and_end_in_the_still() {
    let (mut scene, random) = (sphere_over(Material::default()), &mut Random(4));
    let image = scene.add_texture(Texture::new(8, 4, Texels::Floats((0..32).map(|_| random.color().0).collect())));
    scene.environment.map = Some(EnvironmentMap::new(image));
    scene.meshes.push(MeshInstance::cuboid([1.2, 0.0, -1.0], [2.7, 1.5, 0.5], material(|m| m.texture = Some(image))));
    scene.meshes.push(MeshInstance::new(ball(2), material(|m| m.metallic = 1.0)));
    scene.cylinders.push(Cylinder::new([-3.0, 0.4, 1.0], [-1.5, 1.5, -1.0], 0.4, Material::default()));
    let world = World::new(&scene).unwrap();
    for &shading in Shading::ALL {
        scene.shading = shading;
        let (shot, mut live) = (shot(&scene, &world, SIZE), Live::default());
        live.samples = Some(32);
        let finished = still(&shot, 32);
        let first = distance(&draw(&mut Live::default(), &shot, 0.25), &finished);
        let flown = distance(&fly(&mut live, &scene, &world, 30, 0.1, 0.25), &finished);
        assert!(flown < 0.8 * first, "{shading:?}: {flown} after {first}");
        assert!((0..20).any(|_| draw(&mut live, &shot, 8.0) == finished), "{shading:?}");
    }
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

#[test]
fn a_cloud_in_which_all_depths_slide_past_each_other_is_no_worse_for_the_history() {
    let (mut scene, random) = (void(0.1), &mut Random(3));
    scene.environment.ambient = Color::WHITE;
    let mut cloud = Particles::new(Material::matte(Color::WHITE));
    for _ in 0..40_000 {
        cloud.push(random.color().0.map(|share| f64::from(share) * 20.0 - 10.0), 0.12, random.color().to_srgb());
    }
    scene.particles.push(cloud);
    scene.view = Some(View::new([0.0, 0.0, 20.0], [0.0; 3]));
    let world = World::new(&scene).unwrap();
    let shot = shot(&scene, &world, SIZE);
    let finished = still(&shot, 64);
    let alone = distance(&frame(&shot, SimdLevel::best()), &finished);
    let flown = [0.5, 1.5, 5.0].map(|degrees| fly(&mut Live::default(), &scene, &world, 12, degrees, 1.0));
    let ratios = flown.map(|pixels| distance(&pixels, &finished) / alone);
    assert!(ratios.iter().all(|&ratio| ratio < 1.02), "{ratios:?}");
}
