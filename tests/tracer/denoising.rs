//! The denoiser, held against closed forms.

use freelook::{
    Camera, Checker, Color, Material, Plane, Renderer, Scene, Settings, Shading, Shot, SimdLevel, Size, Sphere, View,
    World,
};

use crate::pictures::{material, void};

const SIZE: Size = Size::new(75, 50);

/// A picture of 16 samples, and the same denoised.
fn plain_and_denoised(simd: SimdLevel, scene: &Scene, transparent: bool) -> [Vec<[f32; 4]>; 2] {
    let (world, mut settings) = (World::new(scene).unwrap(), Settings::of(scene));
    settings.transparent = transparent;
    let shot = Shot::new(&world, Camera::new(&scene.view.unwrap()), SIZE, settings);
    [Renderer::still_linear, Renderer::denoised_linear].map(|draw| {
        let mut pixels = vec![[0.0; 4]; SIZE.area()];
        draw(&mut Renderer::new(simd), &shot, 16, &mut pixels, &|_| ());
        pixels
    })
}

/// A white floor under a white sky, seen from above. Out of view, a black ball of radius 3 hangs 4 above the origin.
fn floor_under_a_ball(shading: Shading) -> Scene {
    let mut scene = void(1.0);
    (scene.shading, scene.environment.ambient) = (shading, Color::WHITE);
    scene.planes.push(Plane::new([0.0; 3], [0.0, 0.0, 1.0], Material::matte(Color::WHITE)));
    scene.spheres.push(Sphere::new([0.0, 0.0, 4.0], 3.0, Material::matte(Color::BLACK)));
    let mut view = View::new([0.0, 0.0, 0.5], [0.0; 3]);
    view.fov = 90.0;
    scene.view = Some(view);
    scene
}

#[test]
fn the_shade_under_a_ball_comes_closer_to_its_form_factor_and_keeps_its_light() {
    let expected = |index: usize| {
        let [x, y] = [(index % 75) as f64 - 37.0, (index / 75) as f64 - 24.5].map(|pixels| pixels / 50.0);
        1.0 - 9.0 * 4.0 / (x * x + y * y + 16.0).powf(1.5)
    };
    let error = |pixels: &[[f32; 4]]| {
        pixels.iter().enumerate().map(|(index, pixel)| (f64::from(pixel[0]) - expected(index)).abs()).sum::<f64>()
    };
    let light = |pixels: &[[f32; 4]]| pixels.iter().map(|pixel| f64::from(pixel[0])).sum::<f64>();
    for simd in SimdLevel::available() {
        for shading in [Shading::Ao, Shading::Path] {
            let [plain, denoised] = plain_and_denoised(simd, &floor_under_a_ball(shading), false);
            let errors = [error(&plain), error(&denoised)];
            assert!(errors[1] < errors[0] / 3.0, "{shading:?}, {}: {errors:?}", simd.name());
            assert!((light(&denoised) / light(&plain) - 1.0).abs() < 0.002, "{shading:?}, {}", simd.name());
        }
    }
}

#[test]
fn a_checker_stays_sharp_under_noisy_light() {
    let mut scene = floor_under_a_ball(Shading::Ao);
    scene.planes[0].material.checker = Some(Checker::new(Color::BLACK, 0.1));
    let [_, denoised] = plain_and_denoised(SimdLevel::best(), &scene, false);
    // Cells are five pixels high. Column 39 lies within one, and the form factor there is about 9/16.
    let column: Vec<f32> = (0..50).map(|y| denoised[y * 75 + 39][0]).collect();
    let white_first = column[2] > 0.2;
    for (y, light) in column.into_iter().enumerate() {
        let (expected, slack) = if (y / 5 % 2 == 0) == white_first { (0.445, 0.08) } else { (0.0, 0.015) };
        assert!((light - expected).abs() < slack, "row {y}: {light}");
    }
}

#[test]
fn an_evenly_lit_ball_has_its_colour_times_alpha_up_to_its_outline() {
    let mut scene = void(1.0);
    scene.spheres.push(Sphere::new([0.0; 3], 1.0, material(|ball| ball.color = Color::gray(0.5))));
    let mut view = View::new([0.0, 0.0, 4.0], [0.0; 3]);
    view.aperture = 0.3;
    (scene.view, scene.shading) = (Some(view), Shading::Path);
    let [_, denoised] = plain_and_denoised(SimdLevel::best(), &scene, true);
    assert_eq!((denoised[0], denoised[25 * 75 + 37][3]), ([0.0; 4], 1.0));
    assert!(denoised.iter().any(|pixel| (0.3..0.7).contains(&pixel[3])));
    // An outermost pixel may be touched only by samples that were not shaded.
    for pixel in denoised.iter().filter(|pixel| pixel[3] > 0.25) {
        assert!((pixel[0] - 0.5 * pixel[3]).abs() < 0.01, "{pixel:?}");
    }
}

/// Under a white sky, a floor shows the sum of its lobes' colours. Choosing between the lobes is all of its noise.
#[test]
fn each_kind_of_lobe_gives_its_share_of_the_light() {
    for (reflect, specular, slack) in [(0.3, 0.0, 1e-3), (0.05, 0.0, 0.02), (0.2, 2.0, 0.02)] {
        let mut scene = floor_under_a_ball(Shading::Path);
        scene.spheres.clear();
        scene.planes[0].material =
            material(|m| (m.color, m.reflect, m.specular, m.shininess) = (Color::gray(0.2), reflect, specular, 76.0));
        // Blinn-Phong's exponent of 76 is Phong's of 19, whose lobe takes 2 / 20 of `specular`.
        let glossy = specular / 10.0;
        let expected = glossy + (1.0 - glossy) * (reflect + (1.0 - reflect) * 0.2);
        let [_, denoised] = plain_and_denoised(SimdLevel::best(), &scene, false);
        let errors = || denoised.iter().map(|pixel| pixel[0] - expected);
        let (mean, worst) = (errors().sum::<f32>() / SIZE.area() as f32, errors().map(f32::abs).fold(0.0, f32::max));
        assert!(mean.abs() < 0.001 && worst < slack, "{reflect}, {specular}: {mean}, {worst}");
    }
}

#[test]
fn the_brightest_light_stays_finite() {
    let mut scene = floor_under_a_ball(Shading::Path);
    scene.spheres[0].material.emission = Color::gray(1e30);
    let [_, denoised] = plain_and_denoised(SimdLevel::best(), &scene, false);
    assert!(denoised.iter().all(|pixel| pixel[0].is_finite() && pixel[0] > 1e6));
}

/// More threads get higher bands: here 32 rows, 64, 128, and the whole picture.
#[test]
fn bands_leave_no_trace() {
    let mut scene = floor_under_a_ball(Shading::Path);
    scene.planes[0].material.reflect = 0.3;
    scene.view.as_mut().unwrap().aperture = 0.02;
    let (world, size) = (World::new(&scene).unwrap(), Size::new(770, 139));
    let shot = Shot::new(&world, Camera::new(&scene.view.unwrap()), size, Settings::of(&scene));
    let [whole, banded @ ..] = [6, 1, 2, 4].map(|threads| {
        let (pool, mut pixels) =
            (rayon::ThreadPoolBuilder::new().num_threads(threads).build(), vec![[0.0; 4]; size.area()]);
        pool.unwrap().install(|| Renderer::default().denoised_linear(&shot, 4, &mut pixels, &|_| ()));
        pixels
    });
    assert!(whole.iter().all(|pixel| pixel[3] == 1.0) && banded.iter().all(|pixels| *pixels == whole));
}
