//! The picture of a camera at rest, as it gathers samples.

use super::film::Exposure;

/// The preview has half its weight after this many samples,
const HALF_FADED: f32 = 10.0;
/// and none after this many.
const FADED: u32 = 96;

/// The samples gathered so far for a camera at rest.
pub struct Refinement {
    pub(super) samples: u32,
    pub(super) wanted: u32,
    /// For each tile, once the first pass has begun.
    pub(super) sums: Vec<Exposure>,
    /// For each tile, while the preview still shows.
    pub(super) previews: Vec<Exposure>,
}

impl Refinement {
    /// Starts over, toward `samples` samples a pixel. It allocates nothing until the first pass.
    pub fn new(samples: u32) -> Self {
        Self { samples: 0, wanted: samples.max(1), sums: Vec::new(), previews: Vec::new() }
    }

    /// How many samples every pixel has.
    pub fn samples(&self) -> u32 {
        self.samples
    }

    /// Whether the picture is finished.
    pub fn is_done(&self) -> bool {
        self.samples >= self.wanted
    }

    /// The preview's share of the picture after `samples`. It gives way as fast as the noise of their mean allows.
    pub(super) fn preview_share(&self, samples: u32) -> f32 {
        let trust = |samples: u32| samples as f32 / (samples as f32 + HALF_FADED);
        (1.0 - trust(samples) / trust(FADED.min(self.wanted))).max(0.0)
    }
}

impl std::fmt::Debug for Refinement {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Refinement")
            .field("samples", &self.samples)
            .field("wanted", &self.wanted)
            .finish_non_exhaustive()
    }
}
