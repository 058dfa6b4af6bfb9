//! Scenes of the kinds that break ray tracers.

use freelook::nalgebra::{Point3, Vector3};
use freelook::{Checker, Color, Light, LightSource, Material, Particles, Plane, Projection, Scene, Size, Sphere, View};

use crate::common::{Folder, Image, project, succeed};
use crate::pictures::{Random, assert_matches_oracle, material};

const SIZE: Size = Size::new(64, 36);

/// Each scene in the folder comes with its exact picture, from an independent program.
#[test]
fn hard_scenes_match_their_pictures() {
    let paths = std::fs::read_dir(project("tests/tracer/hard_scenes")).unwrap().map(|entry| entry.unwrap().path());
    let scenes: Vec<_> = paths.filter(|path| path.extension().unwrap() == "toml").collect();
    assert_eq!(scenes.len(), 7);
    for scene in scenes {
        let folder = Folder::new();
        succeed(folder.freelook().arg("render").arg(&scene).args([
            "-o",
            "out.png",
            "--size",
            "320x180",
            "--samples",
            "1",
        ]));
        let off = Image::read(folder.join("out.png")).share_off(&Image::read(scene.with_extension("png")), 8);
        assert!(off <= 0.001, "{}: {off} of the pixels are off", scene.display());
    }
}

/// Spheres on a chequered floor under a sun and a point, in units of `scale` and moved by `shift`.
fn still_life(scale: f64, shift: [f64; 3], count: usize) -> Scene {
    let place = |point: [f64; 3]| Point3::from(shift) + Vector3::from(point) * scale;
    let (mut scene, random) = (Scene::default(), &mut Random(3));
    scene.environment.ambient = Color::gray(0.1);
    let floor = material(|floor| floor.checker = Some(Checker::new(Color::gray(0.2), scale)));
    scene.planes.push(Plane::new(place([0.3, 0.0, 0.4]), [0.0, 1.0, 0.0], floor));
    for index in 0..count {
        let (center, radius) = (random.vector(3.0), 1.2 / (count as f64).sqrt());
        let finish =
            material(|finish| (finish.specular, finish.reflect) = (0.3, if index % 3 == 0 { 0.5 } else { 0.0 }));
        scene.spheres.push(Sphere::new(place([center.x, radius, center.z]), radius * scale, finish));
    }
    scene.lights = vec![
        Light::sun([-0.5, -1.0, -0.6]),
        Light::new(LightSource::Point { position: place([-3.0, 4.0, 2.0]), radius: 0.0, falloff: false }),
    ];
    scene.lights.iter_mut().for_each(|light| light.intensity = 0.5);
    scene.view = Some(View::new(place([1.0, 4.0, 6.0]), place([0.0, 0.4, 0.0])));
    scene.bounces = Some(3);
    scene
}

fn still_lifes() -> [Scene; 2] {
    [6, 200].map(|count| still_life(1.0, [0.0; 3], count))
}

#[test]
fn any_unit_of_length_will_do() {
    for scale in [1e-90, 1e-35, 1e-8, 1e8, 1e40, 1e90] {
        assert_matches_oracle(&still_life(scale, [0.0; 3], 6), SIZE);
        assert_matches_oracle(&still_life(scale, [0.0; 3], 200), SIZE);
    }
}

#[test]
fn a_scene_may_lie_ten_billion_of_its_sizes_from_the_origin() {
    assert_matches_oracle(&still_life(1.0, [1e10, -3e9, 7e9], 6), SIZE);
    assert_matches_oracle(&still_life(1.0, [1e10, -3e9, 7e9], 200), SIZE);
}

#[test]
fn the_ground_may_be_a_planet() {
    for radius in [100.0, 6.371e6, 1e10] {
        for mut scene in still_lifes() {
            scene.planes.clear();
            scene.spheres.push(Sphere::new([0.0, -radius, 0.0], radius, material(|ground| ground.reflect = 0.2)));
            assert_matches_oracle(&scene, SIZE);
        }
    }
}

#[test]
fn a_planet_alone_is_seen_from_eye_height() {
    let mut scene = still_life(1.0, [0.0; 3], 0);
    let ground = scene.planes.remove(0).material;
    scene.spheres.push(Sphere::new([0.3, -6_371_000.5, 0.4], 6_371_000.5, ground));
    assert_matches_oracle(&scene, SIZE);
}

#[test]
fn strays_cost_the_rest_no_precision() {
    for mut scene in still_lifes() {
        for center in [[1e15, 5.0, 0.0], [0.0, 3.0, -1e80]] {
            scene.spheres.push(Sphere::new(center, 1.0, Material::default()));
        }
        assert_matches_oracle(&scene, SIZE);
    }
}

#[test]
fn the_camera_may_look_at_the_strays() {
    let mut scene = still_life(1.0, [1e9, 0.0, 0.0], 6);
    scene.spheres.extend(still_life(1.0, [0.0; 3], 200).spheres);
    assert_matches_oracle(&scene, SIZE);
}

#[test]
fn a_telephoto_view_is_sharp() {
    for mut scene in still_lifes() {
        let mut view = View::new([100.0, 2400.0, 3200.0], [0.0, 0.4, 0.0]);
        view.fov = 0.1;
        (scene.view, scene.bounces) = (Some(view), Some(1));
        assert_matches_oracle(&scene, SIZE);
    }
}

#[test]
fn the_camera_and_a_light_may_be_inside_a_sphere() {
    for radius in [12.0, 1e4] {
        for mut scene in still_lifes() {
            scene.planes.clear();
            scene.spheres.push(Sphere::new([0.0; 3], radius, Material::default()));
            assert_matches_oracle(&scene, SIZE);
        }
    }
}

#[test]
fn there_may_be_nothing_or_only_planes() {
    let mut scene = still_life(1.0, [0.0; 3], 0);
    scene.planes.push(Plane::new([0.0, 0.0, -5.0], [0.2, 0.1, 1.0], material(|wall| wall.reflect = 0.6)));
    assert_matches_oracle(&scene, SIZE);
    scene.planes.clear();
    assert_matches_oracle(&scene, SIZE);
}

#[test]
fn a_hundred_thousand_spheres_may_coincide() {
    let mut scene = still_life(1.0, [0.0; 3], 6);
    let mut one = Particles::new(Material::default());
    one.push([0.0, 1.0, 0.0], 1.0, [200, 40, 40]);
    scene.particles.push(one);
    let expected = scene.clone();
    for _ in 1..100_000 {
        scene.particles[0].push([0.0, 1.0, 0.0], 1.0, [200, 40, 40]);
    }
    crate::pictures::assert_world_matches_oracle(&freelook::World::new(&scene).unwrap(), &expected, SIZE);
}

#[test]
fn spheres_may_nest() {
    let mut scene = still_life(1.0, [0.0; 3], 0);
    scene.spheres =
        (1..=2000).map(|shell| Sphere::new([0.0, 2.0, 0.0], f64::from(shell) / 1000.0, Material::default())).collect();
    assert_matches_oracle(&scene, SIZE);
}

#[test]
fn sizes_may_fall_in_geometric_progression() {
    for (ratio, count) in [(0.5, 300), (0.9, 2000), (0.99, 5000)] {
        let mut scene = still_life(1.0, [0.0; 3], 0);
        let sizes = std::iter::successors(Some(1.0), |size| Some(size * ratio)).take(count);
        scene.spheres =
            sizes.map(|size| Sphere::new([3.0 * size, size, 0.0], size, material(|m| m.reflect = 0.3))).collect();
        scene.bounces = Some(1);
        assert_matches_oracle(&scene, SIZE);
    }
}

#[test]
fn the_camera_may_stand_exactly_on_a_plane() {
    for mut scene in still_lifes() {
        scene.view = Some(View::new([1.0, 0.0, 6.0], [0.0, 0.3, 0.0]));
        assert_matches_oracle(&scene, SIZE);
    }
}

#[test]
fn rays_may_run_exactly_along_an_axis() {
    let mut scene = Scene::default();
    let mut lattice = Particles::new(material(|finish| finish.reflect = 0.4));
    for index in 0..343 {
        lattice.push(
            [index % 7, index / 7 % 7, index / 49].map(|step| f64::from(step - 3)),
            0.4,
            [90, 160, index as u8],
        );
    }
    (scene.particles, scene.bounces) = (vec![lattice], Some(2));
    scene.lights = vec![Light::sun([0.0, -1.0, 0.0]), Light::sun([0.0, 0.0, -1.0]), Light::sun([1.0, 0.0, 0.0])];
    scene.lights[2].follows_camera = true;
    for &projection in Projection::ALL {
        let mut view = View::new([0.0, 0.0, 9.0], [0.0; 3]);
        view.projection = projection;
        scene.view = Some(view);
        assert_matches_oracle(&scene, Size::new(33, 33));
    }
}

#[test]
fn a_picture_may_be_one_pixel_or_one_line() {
    for scene in still_lifes() {
        for size in [Size::new(1, 1), Size::new(1, 70), Size::new(70, 1)] {
            assert_matches_oracle(&scene, size);
        }
    }
}
