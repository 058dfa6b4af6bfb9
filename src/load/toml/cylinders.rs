//! `[[cylinder]]`, `[[cone]]`, `[[arrow]]` and `[[cylinders]]`.

use std::path::PathBuf;

use serde::Deserialize;

use super::key_error::{KeyError, require};
use super::material::Materials;
use super::values::{Choice, Named, Triple};
use crate::load::{Assets, LoadOptions};
use crate::scene::{Cylinder, Cylinders, Ends, median};

impl Choice for Ends {
    fn choices() -> Vec<(&'static str, Self)> {
        vec![("round", Self::Round), ("flat", Self::Flat)]
    }
}

/// One cylinder.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct CylinderTable {
    /// One end of its axis.
    from: Triple,
    /// The other end.
    to: Triple,
    /// Above 0.
    radius: f64,
    /// Default: "round", which is all points within the radius of the axis.
    ends: Option<Named<Ends>>,
    /// The name of a material. Default: matte light grey.
    material: Option<String>,
}

impl CylinderTable {
    pub fn cylinder(&self, materials: &Materials<'_>) -> Result<Cylinder, KeyError> {
        let round = Cylinder::new(self.from.0, self.to.0, self.radius, materials.get(self.material.as_deref())?);
        checked(Cylinder { ends: self.ends.map_or(Ends::Round, |named| named.0), ..round })
    }
}

/// One cone, with flat ends.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct ConeTable {
    /// The middle of its base.
    from: Triple,
    /// Its tip.
    to: Triple,
    /// At the base; above 0.
    radius: f64,
    /// At the tip. Default: 0.
    end_radius: Option<f64>,
    /// The name of a material. Default: matte light grey.
    material: Option<String>,
}

impl ConeTable {
    pub fn cone(&self, materials: &Materials<'_>) -> Result<Cylinder, KeyError> {
        let pointed = Cylinder::cone(self.from.0, self.to.0, self.radius, materials.get(self.material.as_deref())?);
        checked(Cylinder { end_radius: self.end_radius.or(pointed.end_radius), ..pointed })
    }
}

/// A cylinder with a cone for a head.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct ArrowTable {
    /// Its tail.
    from: Triple,
    /// Its tip.
    to: Triple,
    /// Of the shaft. Default: a thirtieth of its length.
    radius: Option<f64>,
    /// Default: 2.5 times `radius`.
    head_radius: Option<f64>,
    /// Default: 2.5 times `head_radius`, but no more than half the arrow.
    head_length: Option<f64>,
    /// The name of a material. Default: matte light grey.
    material: Option<String>,
}

impl ArrowTable {
    /// The shaft and the head.
    pub fn parts(&self, materials: &Materials<'_>) -> Result<[Cylinder; 2], KeyError> {
        let (tail, tip, material) = (self.from.point(), self.to.point(), materials.get(self.material.as_deref())?);
        checked(Cylinder::new(tail, tip, 1.0, material))?;
        let length = (tip - tail).norm();
        require(length > 0.0, "to", "away from `from`")?;
        let whole = checked(Cylinder::new(tail, tip, self.radius.unwrap_or(length / 30.0), material))?;
        let head_radius = self.head_radius.unwrap_or(2.5 * whole.radius);
        require((1e-100..=1e100).contains(&head_radius), "head_radius", "above 0 (from 1e-100 to 1e100)")?;
        let head_length = self.head_length.unwrap_or((2.5 * head_radius).min(length / 2.0));
        require(head_length > 0.0 && head_length <= length, "head_length", "above 0, and at most the arrow's length")?;
        let neck = tip.lerp(&tail, head_length / length);
        Ok([Cylinder { to: neck, ends: Ends::Flat, ..whole }, Cylinder::cone(neck, tip, head_radius, material)])
    }
}

fn checked(cylinder: Cylinder) -> Result<Cylinder, KeyError> {
    cylinder.check()?;
    Ok(cylinder)
}

/// The cylinders of a table with the columns x1, y1, z1, x2, y2, z2 and, if it likes, radius and color.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct CylindersTable {
    /// Its path, relative to the scene file.
    file: PathBuf,
    /// The name of a material, whose colour a cylinder's own replaces.
    material: Option<String>,
    /// One radius for all. Default: the table's, or else a tenth of the median length.
    radius: Option<f64>,
    /// Default: "round". Cones, which a column radius2 makes, are always flat.
    ends: Option<Named<Ends>>,
}

impl CylindersTable {
    pub fn cylinders(&self, materials: &Materials<'_>, assets: &mut Assets) -> Result<Cylinders, KeyError> {
        let material = materials.get(self.material.as_deref())?;
        let is_size = self.radius.is_none_or(|radius| LoadOptions::SIZES.contains(&radius));
        require(is_size, "radius", "above 0 (from 1e-30 to 1e30)")?;
        let mut group = assets.cylinders(&self.file).map_err(|error| KeyError::of("file", error))?.clone();
        if let Some(radius) = self.radius {
            (group.radii, group.end_radii, group.ends) = (vec![radius as f32; group.len()], Vec::new(), Ends::Round);
        } else if group.radii.len() < group.len() {
            let length = median(group.segments.iter().map(|[from, to]| (to - from).norm()));
            group.radii = vec![(length / 10.0) as f32; group.len()];
        }
        let group = Cylinders { material, ends: self.ends.map_or(group.ends, |named| named.0), ..group };
        group.check()?;
        Ok(group)
    }
}
