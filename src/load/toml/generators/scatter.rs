//! `[[scatter]]`: spheres at random.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use serde::Deserialize;

use super::appearance::{Appearance, ColorBy};
use super::overlap_grid::OverlapGrid;
use super::random::{SplitMix64, horizontal};
use super::{Generator, check_center, check_length};
use crate::load::toml::forms::OrList;
use crate::load::toml::key_error::{KeyError, require};
use crate::load::toml::values::{ColorValue, Triple};
use crate::scene::{Particles, Sphere};

/// How many places a sphere tries before the region counts as full.
const MAX_TRIES: usize = 1000;

/// Spheres strewn over a region.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(in crate::load::toml) struct ScatterTable {
    /// How many.
    count: u64,
    /// The middle of the region. Default: [0, 0, 0].
    center: Option<Triple>,
    /// The region's width, height and depth.
    size: Triple,
    /// The region's form. Default: "box".
    shape: Option<Region>,
    /// One radius, or the smallest and the largest, between which small ones are commoner.
    radius: OrList<f64>,
    /// Whether each is raised by its radius, to rest on a region of no height.
    #[serde(default)]
    resting: bool,
    /// Whether they keep clear of each other, and of every [[sphere]].
    #[serde(default)]
    apart: bool,
    /// The name of a material, or a list of names to draw from.
    material: Option<OrList<String>>,
    /// Colours that replace the material's.
    palette: Option<Vec<ColorValue>>,
    /// Default: "random".
    color_by: Option<ColorBy>,
    /// Picks other places, colours and materials. Default: 0.
    seed: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum Region {
    /// Evenly through a box.
    #[default]
    Box,
    /// Evenly through a ball.
    Ball,
    /// On the surface of a ball.
    Shell,
    /// Evenly through an upright cylinder.
    Disc,
    /// In the outer third of a disc.
    Ring,
    /// A galaxy of two arms and a bulge.
    Spiral,
    /// A rope of three strands, tied in a trefoil.
    Knot,
}

impl Region {
    /// A place in the region, which reaches from about −1 to 1. `along` runs from 0 to 1 over all the spheres.
    fn sample(self, along: f64, random: &mut SplitMix64) -> Vector3<f64> {
        let height = |random: &mut SplitMix64| Vector3::y() * (2.0 * random.uniform() - 1.0);
        match self {
            Self::Box => random.in_cube(),
            Self::Ball => random.in_ball(),
            Self::Shell => random.on_sphere(),
            Self::Disc => horizontal(TAU * random.uniform()) * random.uniform().sqrt() + height(random),
            Self::Ring => horizontal(TAU * along) * (4.0 + 5.0 * random.uniform()).sqrt() / 3.0 + height(random),
            Self::Spiral => {
                let (out, arm) = (random.uniform(), PI * random.index(2) as f64);
                let spread = Vector3::new(0.06, 0.06 + 0.3 * (-8.0 * out).exp(), 0.06);
                horizontal(arm + 4.0 * (out + 0.1).ln()) * 0.9 * out + random.in_cloud().component_mul(&spread)
            }
            Self::Knot => {
                let angle = TAU * along;
                let forward = (trefoil(angle + 1e-3) - trefoil(angle)).normalize();
                let side = forward.cross(&Vector3::y()).normalize();
                let twist = 7.0 * angle + TAU * random.index(3) as f64 / 3.0;
                let strand = side * twist.cos() + side.cross(&forward) * twist.sin();
                trefoil(angle) + strand * 0.1 + random.in_ball() * 0.075
            }
        }
    }
}

/// The knot that winds twice around the y axis while it winds three times through a ring.
fn trefoil(angle: f64) -> Vector3<f64> {
    let (sin, cos) = (3.0 * angle).sin_cos();
    horizontal(2.0 * angle) * (0.55 + 0.27 * cos) + Vector3::y() * 0.3 * sin
}

impl ScatterTable {
    fn radii(&self) -> Result<(f64, f64), KeyError> {
        match *self.radius.as_slice() {
            [radius] => check_length(radius, "radius").map(|()| (radius, radius)),
            [small, large] if small <= large => {
                check_length(small, "radius").and(check_length(large, "radius")).map(|()| (small, large))
            }
            _ => Err(KeyError::new("radius", "`radius` must be a number, or [smallest, largest]")),
        }
    }
}

impl Generator for ScatterTable {
    const SIZE_KEY: &str = "count";

    fn count(&self) -> Result<f64, KeyError> {
        check_center(self.center).and(self.radii())?;
        require(self.size.0.iter().all(|side| (0.0..=1e25).contains(side)), "size", "three numbers from 0 to 1e25")?;
        require(!self.apart || self.count <= 1_000_000, "count", "at most a million for spheres that keep `apart`")?;
        Ok(self.count as f64)
    }

    fn appearance(&self) -> Appearance<'_> {
        Appearance::new(&self.material, &self.palette, self.color_by.unwrap_or_default(), self.center, self.seed)
    }

    fn add_spheres(&self, others: &[Sphere], out: &mut Particles) -> Result<(), KeyError> {
        let (center, reach) = (self.center.unwrap_or_default().point(), self.size.vector() / 2.0);
        let (region, (small, large)) = (self.shape.unwrap_or_default(), self.radii()?);
        let mut random = SplitMix64::new(self.seed.unwrap_or(0), 0);
        let mut grid = self.apart.then(|| OverlapGrid::new(others, large));

        for index in 0..self.count {
            // Spheres that keep apart go in largest first, while there is still room for them.
            let order = (index as f64 + 0.5) / self.count as f64;
            let rank = if self.apart { order } else { random.uniform() };
            // With 1/r² spread evenly, each halving of the radius covers as much area as the one before.
            let radius = (large.powi(-2) + rank * (small.powi(-2) - large.powi(-2))).powf(-0.5);
            let middle = center + Vector3::y() * if self.resting { radius } else { 0.0 };
            let mut positions = (0..MAX_TRIES).map(|_| {
                let along = if self.apart { random.uniform() } else { order };
                middle + region.sample(along, &mut random).component_mul(&reach)
            });
            let position =
                positions.find(|&position| grid.as_mut().is_none_or(|grid| grid.try_insert(position, radius)));
            let full = || format!("there is room for only {index} of them; lower `count` or `radius`, or raise `size`");
            out.centers.push(position.ok_or_else(|| KeyError::new("count", full()))?);
            out.radii.push(radius as f32);
        }
        Ok(())
    }
}
