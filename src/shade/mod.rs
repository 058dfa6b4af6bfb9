//! The colour that each ray of a batch sees.
//!
//! A batch goes through a few short passes: find the surfaces, light them, and pack the rays that go on into a new,
//! dense batch. That batch is shaded in the same way, and its colours are dealt back. docs/shading.md has the formulas.

mod branch;
mod direct;
mod emitters;
mod glass_shadow;
mod lamp;
mod lighting;
mod material;
mod optics;
mod path;
mod sampler;
mod sketch;
mod stage;

pub(crate) use branch::Bundle;
pub(crate) use emitters::Emitters;
pub(crate) use lamp::Lamp;
pub(crate) use material::{Materials, MaterialsBuilder};
pub(crate) use optics::{basis_around, point_in_disc};
pub(crate) use sampler::{Purpose, Sampler, pixel_seeds};
pub(crate) use sketch::Sketch;
pub(crate) use stage::{Air, Stage};

use self::branch::Branch;
use self::glass_shadow::GlassShadows;
use self::lighting::{Lighting, Probes};
use crate::scene::Shading;
use crate::trace::lanes::*;
use crate::trace::{Among, Beam, Hits, Surfaces, Tracer};

/// One thread's working memory for shading. It stops growing after the first few batches.
pub(crate) struct Shader {
    pub tracer: Tracer,
    /// Of the batch that was looked at last.
    hits: Box<Hits>,
    surfaces: Box<Surfaces>,
    lighting: Box<Lighting>,
    probes: Box<Probes>,
    glass_shadows: Box<GlassShadows>,
    /// Boxed, since they are lent out and are too large to move.
    spare_branches: Vec<Box<Branch>>,
}

impl Shader {
    pub fn new() -> Self {
        Self {
            tracer: Tracer::new(),
            hits: zeroed(),
            surfaces: zeroed(),
            lighting: zeroed(),
            probes: zeroed(),
            glass_shadows: zeroed(),
            spare_branches: Vec::new(),
        }
    }

    /// Gives each ray from the camera its colour, and says which of them met something.
    pub fn shade<S: Simd>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        bundle: &mut Bundle,
        beam: Option<&Beam>,
    ) -> Selection {
        self.look(simd, stage, bundle, beam);
        let met = self.surfaces.met;
        match stage.shading {
            Shading::Direct => self.direct(simd, stage, bundle, direct::Ambient::Even, 0),
            Shading::Ao => self.direct(simd, stage, bundle, direct::Ambient::Occluded, 0),
            Shading::Path => self.path(simd, stage, bundle, 0),
        }
        met
    }

    /// Finds the surfaces that a bundle meets.
    fn look<S: Simd>(&mut self, simd: S, stage: &Stage<'_>, bundle: &Bundle, beam: Option<&Beam>) {
        self.tracer.find_nearest(simd, stage.geometry, Among::All, &bundle.rays, beam, &mut self.hits);
        self.surfaces.find(simd, stage.geometry, &bundle.rays, &self.hits, stage.materials.has.checker);
    }

    /// An empty branch, to be pushed back on `spare_branches` after use.
    fn borrow_branch(&mut self) -> Box<Branch> {
        let mut branch = self.spare_branches.pop().unwrap_or_else(zeroed);
        branch.clear();
        branch
    }
}
