//! The colours and materials of generated spheres.

use nalgebra::Point3;
use serde::Deserialize;

use super::random::SplitMix64;
use crate::load::toml::forms::OrList;
use crate::load::toml::key_error::{KeyError, require};
use crate::load::toml::material::Materials;
use crate::load::toml::values::{ColorValue, Triple};
use crate::parallel;
use crate::scene::{Color, Material, Particles};

/// What decides a sphere's place in the palette.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(super) enum ColorBy {
    /// Each sphere draws one of the colours.
    #[default]
    Random,
    /// From the lowest to the highest.
    Height,
    /// From `center` outward.
    Distance,
    /// From the largest to the smallest.
    Size,
    /// From the first made to the last: along a knot, or round a ring.
    Order,
}

/// The keys that all generators share. Each spells them out, since serde cannot flatten a struct and still
/// place unknown keys.
#[derive(Debug)]
pub(in crate::load::toml) struct Appearance<'a> {
    material: Option<&'a [String]>,
    palette: &'a [ColorValue],
    color_by: ColorBy,
    center: Point3<f64>,
    seed: u64,
}

impl<'a> Appearance<'a> {
    pub(super) fn new(
        material: &'a Option<OrList<String>>,
        palette: &'a Option<Vec<ColorValue>>,
        color_by: ColorBy,
        center: Option<Triple>,
        seed: Option<u64>,
    ) -> Self {
        Self {
            material: material.as_ref().map(OrList::as_slice),
            palette: palette.as_deref().unwrap_or_default(),
            color_by,
            center: center.unwrap_or_default().point(),
            seed: seed.unwrap_or(0),
        }
    }

    /// Checks the keys, and finds the materials to draw from.
    pub(super) fn materials(&self, known: &Materials<'_>) -> Result<Vec<Material>, KeyError> {
        let in_range = |color: &ColorValue| color.0.0.iter().all(|channel| (0.0..=1.0).contains(channel));
        require(self.palette.iter().all(in_range), "palette", "colours whose channels are from 0 to 1")?;
        let Some(names) = self.material else { return Ok(vec![Material::default()]) };
        require(!names.is_empty(), "material", "a name, or a list of at least one")?;
        names.iter().map(|name| known.get(Some(name))).collect()
    }

    /// Colours the spheres, and splits them at random into a group for each material.
    pub(super) fn apply(&self, mut all: Particles, materials: &[Material]) -> Vec<Particles> {
        if !self.palette.is_empty() {
            all.colors = self.colors(&all);
        }
        if let [material] = *materials {
            all.material = material;
            return vec![all];
        }
        let mut groups: Vec<_> = materials.iter().copied().map(Particles::new).collect();
        let mut random = SplitMix64::new(self.seed, 1);
        for index in 0..all.len() {
            let group = &mut groups[random.index(materials.len())];
            group.centers.push(all.centers[index]);
            group.radii.push(all.radii[index]);
            group.colors.extend(all.colors.get(index));
        }
        groups
    }

    fn colors(&self, all: &Particles) -> Vec<[u8; 3]> {
        match self.color_by {
            ColorBy::Random => {
                let palette: Vec<_> = self.palette.iter().map(|color| color.0.to_srgb()).collect();
                let mut random = SplitMix64::new(self.seed, 2);
                (0..all.len()).map(|_| palette[random.index(palette.len())]).collect()
            }
            ColorBy::Height => self.gradient_colors(all.len(), |index| all.centers[index].y),
            ColorBy::Distance => self.gradient_colors(all.len(), |index| (all.centers[index] - self.center).norm()),
            ColorBy::Size => self.gradient_colors(all.len(), |index| -f64::from(all.radii[index]).ln()),
            ColorBy::Order => self.gradient_colors(all.len(), |index| index as f64),
        }
    }

    /// Spreads the palette from the lowest `measure` to the highest.
    fn gradient_colors(&self, count: usize, measure: impl Fn(usize) -> f64 + Sync) -> Vec<[u8; 3]> {
        const STEPS: usize = 1024;
        let gradient: Vec<_> = (0..=STEPS).map(|step| self.gradient_at(step as f32 / STEPS as f32).to_srgb()).collect();
        let extend = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = (0..count).map(&measure).fold((f64::INFINITY, f64::NEG_INFINITY), extend);
        let steps_a_unit = if high > low { STEPS as f64 / (high - low) } else { 0.0 };
        let step = |index| (((measure(index) - low) * steps_a_unit).round() as usize).min(STEPS);
        parallel::tabulate(count, |index| gradient[step(index)])
    }

    /// The palette as a gradient, with `along` from 0 to 1.
    fn gradient_at(&self, along: f32) -> Color {
        let position = along * (self.palette.len() - 1) as f32;
        let (from, to) = (self.palette[position.floor() as usize].0.0, self.palette[position.ceil() as usize].0.0);
        Color(std::array::from_fn(|channel| from[channel] + (to[channel] - from[channel]) * position.fract()))
    }
}
