//! The scene around a particle file that is opened by itself.

use crate::scene::{Color, Material, Particles, Scene, Shading};

/// A slight highlight shows roundness where the light is flat. The colour is for particles with none of their own.
pub(super) const MATERIAL: Material =
    Material { specular: 0.25, shininess: 48.0, ..Material::matte(Color::new(0.28, 0.48, 0.72)) };

pub(in crate::import) fn stage(particles: Particles) -> Scene {
    let mut scene = Scene { particles: vec![particles], shading: Shading::Ao, ..Scene::lit() };
    let extent = scene.extent();
    scene.environment.horizon = Color::from_srgb([0xf4, 0xf5, 0xf7]);
    scene.environment.zenith = scene.environment.horizon;
    // Far enough to darken clefts, and near enough to leave light for one who flies inside.
    scene.environment.ao_distance = (extent.radius / 6.0).clamp(4.0 * extent.detail, 16.0 * extent.detail);
    scene
}
