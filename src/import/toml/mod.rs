//! Scene files.

use super::{LoadError, ParticleLoader};
use crate::scene::Scene;

pub(crate) fn read_scene(_text: &str, _particles: &mut ParticleLoader<'_>) -> Result<Scene, LoadError> {
    Err(LoadError::new("scene files cannot be read yet"))
}
