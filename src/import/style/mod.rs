//! Gives a frame its look: radii, colours, what is hidden, and a stage to stand on.

mod colors;
mod hide;
mod palette;
mod spacing;
mod species;
mod stage;

use nalgebra::Point3;
pub(super) use spacing::spacing;
pub(super) use stage::Stage;

use super::chemistry::Element;
use super::frame::Frame;
use super::{LoadError, LoadOptions};
use crate::scene::{Integers, Label, Labels, Particles};

/// In ångström, for an atom of no known element among others.
const UNKNOWN_ATOM_RADIUS: f32 = 1.7;
/// Where the nearest neighbours of atoms are not this far apart, lengths are not in ångström.
const ATOMIC_SPACING: std::ops::Range<f64> = 0.5..50.0;
/// Where there is nothing to go by.
const LONE_RADIUS: f64 = 0.5;

/// A frame whose labels are in their final form.
pub(super) struct Unstyled {
    frame: Frame,
    labels: Labels,
}

impl Unstyled {
    pub fn new(mut frame: Frame) -> Self {
        let words = frame.words.drain(..).filter_map(|(label, column)| Some((label, column.finish()?))).collect();
        let numbers = frame.numbers.drain(..).map(|(label, numbers)| (label, Integers::new(numbers))).collect();
        let mut labels = Labels { words, numbers };
        species::identify(&mut labels, frame.is_molecular);
        Self { frame, labels }
    }

    pub fn centers(&self) -> &[Point3<f64>] {
        &self.frame.centers
    }

    /// Whether the radii depend on how far apart neighbours are.
    pub fn needs_spacing(&self, options: &LoadOptions) -> bool {
        let is_atomic = self.frame.is_molecular && self.labels.words(Label::Element).is_some();
        options.radius.is_none() && self.frame.radii.is_empty() && !is_atomic
    }

    /// `spacing` is that of the trajectory's first frame, if it has one and it is needed.
    pub fn styled(
        mut self,
        options: &LoadOptions,
        spacing: Option<f64>,
        warnings: &mut Vec<String>,
    ) -> Result<Particles, LoadError> {
        let mut particles = Particles::new(stage::MATERIAL);
        if self.frame.len() == 0 {
            return Ok(particles);
        }
        self.frame.radii = self.radii(options, spacing)?;
        let kept = hide::kept(&self.labels, self.frame.len(), &options.hide, warnings);
        (particles.colors, particles.legend) = colors::choose(&mut self.frame, &self.labels, options, kept.as_deref())?;
        (particles.centers, particles.radii, particles.labels) = (self.frame.centers, self.frame.radii, self.labels);
        if let Some(kept) = kept {
            hide::retain(&mut particles, &kept);
        }
        particles.centers.shrink_to_fit();
        particles.radii.shrink_to_fit();
        particles.colors.shrink_to_fit();
        Ok(particles)
    }

    fn radii(&mut self, options: &LoadOptions, spacing: Option<f64>) -> Result<Vec<f32>, LoadError> {
        let spacing = spacing.or_else(|| self.needs_spacing(options).then(|| spacing::spacing(self.centers()))?);
        let is_in_angstrom = self.frame.is_molecular || spacing.is_none_or(|spacing| ATOMIC_SPACING.contains(&spacing));
        let all = |radius: f64| vec![radius as f32; self.frame.len()];
        let mut radii = match (options.radius, self.labels.words(Label::Element)) {
            (Some(radius), _) => all(radius),
            _ if !self.frame.radii.is_empty() => std::mem::take(&mut self.frame.radii),
            (_, Some(elements)) if is_in_angstrom => {
                let radius = |symbol: &str| Element::from_symbol(symbol.as_bytes()).map(Element::radius);
                elements.map(|symbol| radius(symbol).unwrap_or(UNKNOWN_ATOM_RADIUS)).collect()
            }
            _ => all(spacing.map_or(LONE_RADIUS, |spacing| spacing / 2.0)),
        };
        if let Some(scale) = options.radius_scale {
            radii.iter_mut().for_each(|radius| *radius *= scale as f32);
        }
        if radii.iter().any(|radius| radius.is_infinite()) {
            return Err(LoadError::new("a radius comes out too large, beyond 3e38"));
        }
        Ok(radii)
    }
}
