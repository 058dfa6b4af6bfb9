//! `[[lattice]]`: cubic crystals, whole or carved.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use serde::Deserialize;

use super::appearance::{Appearance, ColorBy};
use super::{Generator, check_center, check_length};
use crate::load::toml::forms::OrList;
use crate::load::toml::key_error::{KeyError, require};
use crate::load::toml::values::{ColorValue, Triple};
use crate::scene::{Particles, Sphere};

/// Spheres in rows, as atoms are in a crystal.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(in crate::load::toml) struct LatticeTable {
    /// The middle of the block. Default: [0, 0, 0].
    center: Option<Triple>,
    /// How many cells there are along x, y and z.
    cells: Triple,
    /// The side of a cell. Default: 1.
    spacing: Option<f64>,
    /// Where the spheres sit in a cell. Default: "cubic".
    kind: Option<LatticeKind>,
    /// Of each sphere. Default: neighbours touch.
    radius: Option<f64>,
    /// What is kept of the block. Default: "box".
    shape: Option<LatticeShape>,
    /// The name of a material, or a list of names to draw from.
    material: Option<OrList<String>>,
    /// Colours that replace the material's.
    palette: Option<Vec<ColorValue>>,
    /// Default: "random".
    color_by: Option<ColorBy>,
    /// Picks other random colours and materials. Default: 0.
    seed: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum LatticeKind {
    /// One sphere a cell.
    #[default]
    Cubic,
    /// Body-centred: two.
    Bcc,
    /// Face-centred: four.
    Fcc,
    /// Eight, each with four neighbours.
    Diamond,
}

impl LatticeKind {
    /// The places in a cell, in quarters of its side.
    fn sites(self) -> &'static [[u8; 3]] {
        const DIAMOND: &[[u8; 3]] =
            &[[0, 0, 0], [0, 2, 2], [2, 0, 2], [2, 2, 0], [1, 1, 1], [1, 3, 3], [3, 1, 3], [3, 3, 1]];
        match self {
            Self::Cubic => &DIAMOND[..1],
            Self::Bcc => &[[0, 0, 0], [2, 2, 2]],
            Self::Fcc => &DIAMOND[..4],
            Self::Diamond => DIAMOND,
        }
    }

    /// The distance between neighbours, in cells.
    fn nearest(self) -> f64 {
        match self {
            Self::Cubic => 1.0,
            Self::Bcc => 3_f64.sqrt() / 2.0,
            Self::Fcc => 2_f64.sqrt() / 2.0,
            Self::Diamond => 3_f64.sqrt() / 4.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum LatticeShape {
    /// All of it.
    #[default]
    Box,
    /// The largest ball or ellipsoid that fits.
    Ball,
    /// A ball of curved walls between two mazes of tunnels.
    Gyroid,
}

impl LatticeShape {
    /// Whether a place stays, in a block that reaches from −1 to 1.
    fn keeps(self, position: Vector3<f64>) -> bool {
        match self {
            Self::Box => true,
            Self::Ball => position.norm() <= 1.0,
            Self::Gyroid => {
                let wave = position * (1.25 * TAU);
                let rise = |axis: usize| wave[axis].sin() * wave[(axis + 1) % 3].cos();
                position.norm() <= 1.0 && (rise(0) + rise(1) + rise(2)).abs() < 0.3
            }
        }
    }
}

impl Generator for LatticeTable {
    const SIZE_KEY: &str = "cells";

    fn count(&self) -> Result<f64, KeyError> {
        check_center(self.center)?;
        check_length(self.spacing.unwrap_or(1.0), "spacing").and(check_length(self.radius.unwrap_or(1.0), "radius"))?;
        let is_whole = self.cells.0.iter().all(|&count| count >= 1.0 && count.fract() == 0.0);
        require(is_whole, "cells", "three whole numbers from 1")?;
        Ok(self.cells.vector().product() * self.kind.unwrap_or_default().sites().len() as f64)
    }

    fn appearance(&self) -> Appearance<'_> {
        Appearance::new(&self.material, &self.palette, self.color_by.unwrap_or_default(), self.center, self.seed)
    }

    fn add_spheres(&self, _: &[Sphere], out: &mut Particles) -> Result<(), KeyError> {
        let (kind, shape) = (self.kind.unwrap_or_default(), self.shape.unwrap_or_default());
        let (center, spacing) = (self.center.unwrap_or_default().point(), self.spacing.unwrap_or(1.0));
        let sites: Vec<_> = kind.sites().iter().map(|&site| Vector3::from(site).cast::<f64>() / 4.0).collect();
        let cells = self.cells.vector();
        let middle = (cells.add_scalar(-1.0) + sites.iter().sum::<Vector3<f64>>() * 2.0 / sites.len() as f64) / 2.0;

        let [across, high, deep] = self.cells.0.map(|count| count as usize);
        for index in 0..across * high * deep {
            let cell = Vector3::new(index % across, index / across % high, index / (across * high)).cast::<f64>();
            let positions = sites.iter().map(|site| cell + site - middle);
            let kept = positions.filter(|position| shape.keeps(position.component_div(&cells) * 2.0));
            out.centers.extend(kept.map(|position| center + position * spacing));
        }
        out.centers.shrink_to_fit();
        out.radii = vec![self.radius.unwrap_or(kind.nearest() * spacing / 2.0) as f32; out.centers.len()];
        Ok(())
    }
}
