//! `[[sphereflake]]`, after the test scene by Eric Haines (1987).

use std::f64::consts::TAU;

use nalgebra::{Point3, UnitQuaternion, Vector3};
use serde::Deserialize;

use super::appearance::{Appearance, ColorBy};
use super::random::horizontal;
use super::{Generator, check_center, check_length};
use crate::load::toml::forms::OrList;
use crate::load::toml::key_error::KeyError;
use crate::load::toml::values::{ColorValue, Triple};
use crate::scene::{Particles, Sphere};

/// A sphere that carries nine of a third its size, which each do the same.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(in crate::load::toml) struct SphereflakeTable {
    /// Of the largest sphere. Default: [0, 0, 0].
    center: Option<Triple>,
    /// Of the largest sphere.
    radius: f64,
    /// Generations after the first sphere: 4 makes 7,381 spheres and 6 makes 597,871.
    depth: u32,
    /// The name of a material, or a list of names to draw from.
    material: Option<OrList<String>>,
    /// Colours that replace the material's.
    palette: Option<Vec<ColorValue>>,
    /// Default: "size", which colours by generation.
    color_by: Option<ColorBy>,
    /// Picks other random colours and materials. Default: 0.
    seed: Option<u64>,
}

impl Generator for SphereflakeTable {
    const SIZE_KEY: &str = "depth";

    fn count(&self) -> Result<f64, KeyError> {
        check_center(self.center).and(check_length(self.radius, "radius"))?;
        Ok((9_f64.powf(f64::from(self.depth) + 1.0) / 8.0).floor())
    }

    fn appearance(&self) -> Appearance<'_> {
        Appearance::new(&self.material, &self.palette, self.color_by.unwrap_or(ColorBy::Size), self.center, self.seed)
    }

    fn add_spheres(&self, _: &[Sphere], out: &mut Particles) -> Result<(), KeyError> {
        // Six children around the equator and three above it, each as a rotation of its parent's axis.
        let equator = (0..6).map(|i| horizontal(f64::from(i) * TAU / 6.0));
        let upper = (0..3).map(|i| horizontal((f64::from(i) + 0.25) * TAU / 3.0) + Vector3::y() * 2_f64.sqrt());
        let rotation_to = |direction| UnitQuaternion::rotation_between(&Vector3::y(), &direction);
        let children: Vec<_> = equator.chain(upper).filter_map(rotation_to).collect();
        let root =
            Node { center: self.center.unwrap_or_default().point(), radius: self.radius, rotation: Default::default() };
        root.add_subtree(self.depth, &children, out);
        Ok(())
    }
}

struct Node {
    center: Point3<f64>,
    radius: f64,
    /// Takes the y axis to the direction away from its parent.
    rotation: UnitQuaternion<f64>,
}

impl Node {
    fn add_subtree(&self, generations: u32, children: &[UnitQuaternion<f64>], out: &mut Particles) {
        out.centers.push(self.center);
        out.radii.push(self.radius as f32);
        let Some(generations) = generations.checked_sub(1) else { return };
        for child in children {
            let (rotation, radius) = (self.rotation * child, self.radius / 3.0);
            let center = self.center + rotation * Vector3::y() * (self.radius + radius);
            Self { center, radius, rotation }.add_subtree(generations, children, out);
        }
    }
}
