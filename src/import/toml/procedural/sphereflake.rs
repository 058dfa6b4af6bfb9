//! `[[sphereflake]]`, after the test scene by Eric Haines (1987).

use std::f64::consts::TAU;

use nalgebra::{Point3, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use super::coat::{Coat, ColorBy};
use super::random::level;
use super::{Generator, center, length};
use crate::import::toml::forms::OrList;
use crate::import::toml::mistake::Mistake;
use crate::import::toml::values::{ColorValue, Triple};
use crate::scene::{Particles, Sphere};

/// A sphere that carries nine of a third its size, which each do the same.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::import::toml) struct SphereflakeTable {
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

    fn count(&self) -> Result<f64, Mistake> {
        center(self.center).and(length(self.radius, "radius"))?;
        Ok((9_f64.powf(f64::from(self.depth) + 1.0) / 8.0).floor())
    }

    fn coat(&self) -> Coat<'_> {
        Coat::new(&self.material, &self.palette, self.color_by.unwrap_or(ColorBy::Size), self.center, self.seed)
    }

    fn place(&self, _: &[Sphere], out: &mut Particles) -> Result<(), Mistake> {
        // Six children around the equator and three above it, each a turn from its parent's pole.
        let equator = (0..6).map(|i| level(f64::from(i) * TAU / 6.0));
        let crown = (0..3).map(|i| level((f64::from(i) + 0.25) * TAU / 3.0) + Vector3::y() * 2_f64.sqrt());
        let turn_to = |direction| UnitQuaternion::rotation_between(&Vector3::y(), &direction);
        let children: Vec<_> = equator.chain(crown).filter_map(turn_to).collect();
        let root =
            Bud { center: self.center.unwrap_or_default().point(), radius: self.radius, turn: Default::default() };
        root.grow(self.depth, &children, out);
        Ok(())
    }
}

struct Bud {
    center: Point3<f64>,
    radius: f64,
    /// Takes the y axis to the direction away from its parent.
    turn: UnitQuaternion<f64>,
}

impl Bud {
    fn grow(&self, generations: u32, children: &[UnitQuaternion<f64>], out: &mut Particles) {
        out.centers.push(self.center);
        out.radii.push(self.radius as f32);
        let Some(generations) = generations.checked_sub(1) else { return };
        for child in children {
            let (turn, radius) = (self.turn * child, self.radius / 3.0);
            let center = self.center + turn * Vector3::y() * (self.radius + radius);
            Self { center, radius, turn }.grow(generations, children, out);
        }
    }
}
