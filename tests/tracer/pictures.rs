//! Drawing a scene, and holding the picture against the oracle.

use freelook::nalgebra::{Point3, Vector3};
use freelook::{Camera, Color, Material, Renderer, Scene, Settings, Shot, SimdLevel, Size, World};

use crate::oracle::Oracle;

/// A seeded source of test data (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((mixed ^ mixed >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub fn share(&mut self) -> f32 {
        self.between(0.0, 1.0) as f32
    }

    pub fn vector(&mut self, reach: f64) -> Vector3<f64> {
        Vector3::from_fn(|_, _| self.between(-reach, reach))
    }

    pub fn point(&mut self, reach: f64) -> Point3<f64> {
        self.vector(reach).into()
    }

    pub fn color(&mut self) -> Color {
        Color::new(self.share(), self.share(), self.share())
    }

    pub fn srgb(&mut self) -> [u8; 3] {
        [(); 3].map(|()| self.between(0.0, 256.0) as u8)
    }
}

/// The default material, changed.
pub fn material(change: impl FnOnce(&mut Material)) -> Material {
    let mut material = Material::default();
    change(&mut material);
    material
}

/// No shapes and no lights, under a sky of one level.
pub fn void(sky: f32) -> Scene {
    let mut scene = Scene::default();
    (scene.environment.horizon, scene.environment.zenith) = (Color::gray(sky), Color::gray(sky));
    scene.environment.ambient = Color::BLACK;
    scene
}

/// The scene's own view and settings.
pub fn shot<'a>(scene: &Scene, world: &'a World, size: Size) -> Shot<'a> {
    Shot::new(world, Camera::new(&scene.view.unwrap()), size, Settings::of(scene))
}

pub fn frame(shot: &Shot<'_>, simd: SimdLevel) -> Vec<u32> {
    let mut pixels = vec![0; shot.size.area()];
    Renderer::new(simd).frame(shot, &mut pixels);
    pixels
}

pub fn linear(scene: &Scene, size: Size, samples: u32) -> Vec<[f32; 4]> {
    let mut pixels = vec![[f32::NAN; 4]; size.area()];
    Renderer::default().still_linear(&shot(scene, &World::new(scene).unwrap(), size), samples, &mut pixels, &|_| ());
    pixels
}

/// The mean of the red channel.
pub fn mean(pixels: &[[f32; 4]]) -> f64 {
    pixels.iter().map(|pixel| f64::from(pixel[0])).sum::<f64>() / pixels.len() as f64
}

pub fn channels(pixel: u32) -> [u8; 3] {
    let [_, red, green, blue] = pixel.to_be_bytes();
    [red, green, blue]
}

#[track_caller]
pub fn assert_within_a_percent(seen: f64, expected: f64, what: &str) {
    assert!((seen - expected).abs() <= 0.01 * expected.abs(), "{what}: {seen}, not {expected}");
}

/// Every SIMD level must give every pixel within one 8-bit level of what the oracle sees at its centre, or, since an
/// edge may run right through that, within a fiftieth of a pixel of it.
#[track_caller]
pub fn assert_world_matches_oracle(world: &World, scene: &Scene, size: Size) {
    let oracle = Oracle::new(scene, size);
    let expect = |index: usize, right: f64, down: f64| {
        let (x, y) = (index % size.width as usize, index / size.width as usize);
        Color(oracle.pixel(x as f64 + 0.5 + right, y as f64 + 0.5 + down).cast().into()).to_srgb()
    };
    let centers: Vec<[u8; 3]> = (0..size.area()).map(|index| expect(index, 0.0, 0.0)).collect();
    for simd in SimdLevel::available() {
        for (index, seen) in frame(&shot(scene, world, size), simd).into_iter().map(channels).enumerate() {
            if (0..3).all(|channel| seen[channel].abs_diff(centers[index][channel]) <= 1) {
                continue;
            }
            let offsets = [-2e-2, -2e-3, -2e-4, -2e-5, 0.0, 2e-5, 2e-4, 2e-3, 2e-2];
            let nearby: Vec<[u8; 3]> =
                offsets.iter().flat_map(|&right| offsets.map(|down| expect(index, right, down))).collect();
            let is_among = |channel: usize| {
                nearby.iter().any(|near| near[channel].saturating_sub(1) <= seen[channel])
                    && nearby.iter().any(|near| near[channel].saturating_add(1) >= seen[channel])
            };
            assert!(
                (0..3).all(is_among),
                "{}: pixel {index} of {size} is {seen:?}, not {:?}",
                simd.name(),
                centers[index]
            );
        }
    }
}

#[track_caller]
pub fn assert_matches_oracle(scene: &Scene, size: Size) {
    assert_world_matches_oracle(&World::new(scene).unwrap(), scene, size);
}
