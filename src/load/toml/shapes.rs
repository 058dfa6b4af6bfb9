//! `[[plane]]` and `[[sphere]]`.

use serde::Deserialize;

use super::forms::Table;
use super::key_error::KeyError;
use super::material::Materials;
use super::motion::{BobTable, OrbitTable, motion};
use super::values::Triple;
use crate::scene::{Plane, Sphere};

/// An infinite plane, seen from both sides.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct PlaneTable {
    /// A point on it, where a checker starts counting.
    point: Triple,
    /// Square to it; any length but 0.
    normal: Triple,
    /// The name of a material. Default: matte light grey.
    material: Option<String>,
}

impl PlaneTable {
    pub fn plane(&self, materials: &Materials<'_>) -> Result<Plane, KeyError> {
        let plane = Plane::new(self.point.0, self.normal.0, materials.get(self.material.as_deref())?);
        plane.check()?;
        Ok(plane)
    }
}

/// One sphere.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct SphereTable {
    /// Its centre at time 0.
    center: Triple,
    /// Above 0.
    radius: f64,
    /// The name of a material. Default: matte light grey.
    material: Option<String>,
    orbit: Option<Table<OrbitTable>>,
    bob: Option<Table<BobTable>>,
}

impl SphereTable {
    pub fn sphere(&self, materials: &Materials<'_>) -> Result<Sphere, KeyError> {
        let mut sphere = Sphere::new(self.center.0, self.radius, materials.get(self.material.as_deref())?);
        sphere.motion = motion(self.orbit, self.bob)?;
        sphere.check()?;
        Ok(sphere)
    }
}
