//! The history improves the picture, and leaves no trail or ghost.

use freelook::nalgebra::Vector3;
use freelook::{
    Color, Cut, Cylinder, EnvironmentMap, Live, Material, MeshInstance, Motion, Particles, Projection, Shading,
    SimdLevel, Size, Sphere, Texels, Texture, View, World,
};

use super::{SIZE, difference, draw, fly, sphere_over, swung};
use crate::pictures::{Random, distance, frame, material, shot, still, void};
use crate::refining::heap;
use crate::solids::ball;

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
