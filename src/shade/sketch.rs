//! `ao` and `path` for a moving camera, with the noise kept apart so that it can be filtered.
//!
//! A sketch is `direct` shading in which the ambient light is left open. One random ray from the first surface then
//! stands for it, and only that needs smoothing: shadows, colours, highlights and mirrors stay sharp.

use std::sync::LazyLock;

use bytemuck::Zeroable;

use super::direct::Ambient;
use super::{Bundle, Materials, Shader, Stage};
use crate::scene::Shading;
use crate::trace::Beam;
use crate::trace::lanes::*;

/// The noisy part of a batch, and what tells one surface from the next. The picture is
/// [`Bundle::color`] + [`Bundle::albedo`] · `ambient`.
#[derive(Zeroable)]
pub(crate) struct Sketch {
    /// The rays that met something. The rest holds only for them.
    pub met: Selection,
    pub ambient: Column3,
    pub normal: Column3,
    pub distance: Column,
}

/// `path` allows far more, but here every way through glass is followed.
const MOST_BOUNCES: u32 = 6;

static ALL_WHITE: LazyLock<Materials> = LazyLock::new(Materials::all_white);

impl Shader {
    pub fn sketch<S: Simd>(
        &mut self,
        simd: S,
        stage: &Stage<'_>,
        bundle: &mut Bundle,
        beam: Option<&Beam>,
        sketch: &mut Sketch,
    ) {
        self.look(simd, stage, bundle, beam);
        let sharp = Stage { shading: Shading::Direct, bounces: stage.bounces.min(MOST_BOUNCES), ..*stage };
        sketch.met = self.surfaces.met;
        if sketch.met.is_empty() {
            return self.direct(simd, &sharp, bundle, Ambient::Deferred, 0);
        }
        (sketch.normal, sketch.distance) = (self.surfaces.normal, self.hits.distance);
        if stage.shading == Shading::Path {
            // What a white surface would send back of all light but the lamps'.
            let white = Stage { materials: &ALL_WHITE, lamps: &[], air: stage.air.without_haze(), ..*stage };
            let branch = self.scatter(simd, &white, bundle, 0);
            sketch.ambient = bundle.color;
            self.direct(simd, &sharp, bundle, Ambient::Deferred, 0);
            self.follow(simd, stage, branch, &mut sketch.ambient, 1);
        } else {
            let open = self.unoccluded(simd, stage, bundle, 0);
            fill_open(simd, stage, &open, sketch);
            self.direct(simd, &sharp, bundle, Ambient::Deferred, 0);
        }
    }
}

#[simd]
fn fill_open<S: Simd>(simd: S, stage: &Stage<'_>, open: &Selection, sketch: &mut Sketch) {
    for packet in sketch.met.packets(simd) {
        sketch.ambient.set(packet, Vec3::splat(simd, stage.air.ambient.0).only(open.mask(simd, packet)));
    }
}
