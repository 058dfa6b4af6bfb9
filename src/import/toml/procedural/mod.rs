//! Tables that make many spheres from a few lines. The same keys give the same spheres in every version.

mod coat;
mod lattice;
mod random;
mod room;
mod scatter;
mod sphereflake;
#[cfg(test)]
mod tests;

pub(super) use lattice::LatticeTable;
pub(super) use scatter::ScatterTable;
pub(super) use sphereflake::SphereflakeTable;

use self::coat::Coat;
use super::material::Materials;
use super::mistake::{Mistake, require};
use super::values::Triple;
use crate::scene::{Particles, Scene, Sphere};

/// How many spheres the procedural tables of one scene may make in all.
const MOST_SPHERES: f64 = 1e8;

/// A table that makes spheres.
pub(super) trait Generator {
    /// The key to lower when there are too many spheres.
    const SIZE_KEY: &str;

    /// Checks the table, and says how many spheres it makes at most.
    fn count(&self) -> Result<f64, Mistake>;

    fn coat(&self) -> Coat<'_>;

    /// Adds centres and radii to `out`. `others` are the scene's single spheres.
    fn place(&self, others: &[Sphere], out: &mut Particles) -> Result<(), Mistake>;

    /// Adds this table's spheres to the count for the scene, so that too many are refused before any is made.
    fn tally(&self, total: &mut f64) -> Result<(), Mistake> {
        *total += self.count()?;
        require(*total <= MOST_SPHERES, Self::SIZE_KEY, "lower: a scene may generate 100 million spheres in all")
    }

    /// Adds its spheres to a scene, in one group for each material.
    fn generate(&self, materials: &Materials<'_>, scene: &mut Scene) -> Result<(), Mistake> {
        let coat = self.coat();
        let materials = coat.materials(materials)?;
        let (count, mut all) = (self.count()? as usize, Particles::default());
        let reserved = all.centers.try_reserve_exact(count).and_then(|()| all.radii.try_reserve_exact(count));
        require(reserved.is_ok(), Self::SIZE_KEY, "lower: there is not enough memory for so many spheres")?;
        self.place(&scene.spheres, &mut all)?;
        scene.particles.extend(coat.apply(all, &materials));
        Ok(())
    }
}

/// Generated radii are stored as `f32`, so lengths keep well inside its range.
fn length(value: f64, key: &'static str) -> Result<(), Mistake> {
    require((1e-25..=1e25).contains(&value), key, "above 0 (from 1e-25 to 1e25)")
}

fn center(center: Option<Triple>) -> Result<(), Mistake> {
    let is_near = center.unwrap_or_default().0.iter().all(|coordinate| coordinate.abs() <= 1e25);
    require(is_near, "center", "three finite numbers, none beyond 1e25")
}
