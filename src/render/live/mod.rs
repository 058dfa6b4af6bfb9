//! The picture in flight: a full-size frame in a fixed time, reconstructed from this frame's samples and earlier ones.
//!
//! [`frame`] holds one frame from top to bottom, and docs/in-flight.md explains the method.

mod budget;
mod frame;
mod grid;
mod history;
mod motion;
mod plane;
mod reconstruction;
mod resample;
mod resolve;
mod rest;
mod samples;
mod spatial;
mod trace;
mod update;

use std::time::Instant;

pub use budget::Budget;
pub(super) use frame::LiveScratch;

use self::budget::RateController;
use self::reconstruction::{Reconstruction, ShotKey};
use self::rest::Rest;
use super::{Renderer, Settings, Shot, SimdLevel, Work};

/// A camera that stops goes on as in flight until it has this many samples a pixel,
const SETTLED_SAMPLES: f64 = 4.0;
/// or for this many frames. The finished picture's own samples then have a clean picture to fade in over.
const SETTLED_FRAMES: u32 = 24;

/// Draws the frames of a moving camera, each at full size and in a given time. It works on the current rayon pool.
///
/// Each frame traces as many samples as it can afford, and blends them with the frames before. While the shot stays
/// the same, the picture turns into exactly what [`Renderer::still`] gives. Pixels are as [`Renderer`]'s, but always
/// opaque. It keeps 33 bytes a pixel, up to 40 more with occlusion or soft shadows, and 17 more at rest, however large
/// the scene.
///
/// ```
/// use std::time::Duration;
/// use freelook::{Camera, Live, Scene, Settings, Shot, Size, View, World};
///
/// let (world, size) = (World::new(&Scene::lit())?, Size::new(160, 90));
/// let mut camera = Camera::new(&View::new([0.0, 0.0, 6.0], [0.0, 0.0, 0.0]));
/// let (mut live, mut pixels) = (Live::default(), vec![0; size.area()]);
/// for _ in 0..3 {
///     camera.pose.turn(0.0, 0.01, 0.0);
///     live.frame(&Shot::new(&world, camera, size, Settings::default()), Duration::from_millis(16), &mut pixels);
/// }
/// # Ok::<(), freelook::InvalidScene>(())
/// ```
pub struct Live {
    /// How many samples a pixel the finished picture has. Without a number, [`Shot::clean_samples`]. With 1, frames keep
    /// nothing and are not filtered.
    pub samples: Option<u32>,
    renderer: Renderer,
    state: Option<State>,
}

/// What one frame of [`Live`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LiveFrame {
    /// The samples a pixel that this frame added, which may be a fraction. In motion, smooth parts get one at most.
    pub rate: f64,
    /// At rest, how many samples of the finished picture every pixel has.
    pub samples: u32,
    /// How many the finished picture has.
    pub wanted_samples: u32,
    /// What it cost.
    pub work: Work,
}

impl LiveFrame {
    /// Whether the picture is the finished one, so that no frame is needed until the shot changes.
    pub fn is_finished(&self) -> bool {
        self.samples >= self.wanted_samples
    }
}

/// All that is kept between frames.
struct State {
    controller: RateController,
    reconstruction: Reconstruction,
    /// Frames, and samples a pixel, since the shot last changed.
    unchanged: (u32, f64),
    rest: Option<Rest>,
}

impl Default for Live {
    fn default() -> Self {
        Self::new(SimdLevel::best())
    }
}

impl Live {
    /// One that uses these instructions.
    pub fn new(simd: SimdLevel) -> Self {
        Self { samples: None, renderer: Renderer::new(simd), state: None }
    }

    /// Draws the next frame. Anything about the shot may have changed: what no longer holds is dropped.
    ///
    /// For things to move, give it the same [`World`](super::World) at later times. A world that was built anew, or cut
    /// differently, starts from nothing.
    ///
    /// # Panics
    /// Unless `pixels` holds exactly `shot.size.area()` pixels.
    pub fn frame(&mut self, shot: &Shot<'_>, budget: impl Into<Budget>, pixels: &mut [u32]) -> LiveFrame {
        self.draw(&Shot { settings: Settings { transparent: false, ..shot.settings }, ..*shot }, budget.into(), pixels)
    }

    fn draw(&mut self, shot: &Shot<'_>, budget: Budget, pixels: &mut [u32]) -> LiveFrame {
        let (start, size) = (Instant::now(), shot.size);
        assert_eq!(pixels.len(), size.area(), "a buffer for {size} must hold exactly that many pixels");
        if pixels.is_empty() {
            return LiveFrame::default();
        }
        let next = ShotKey::new(shot, self.samples.unwrap_or_else(|| shot.clean_samples()).max(1));
        let (samples, mut controller) = (next.samples, RateController::new(size));
        if let Some(State { controller: old, reconstruction, .. }) =
            self.state.take_if(|state| state.reconstruction.last.size != size)
        {
            controller = old.resized(reconstruction.last.size, size);
        }
        let State { controller, reconstruction, unchanged, rest } = self.state.get_or_insert_with(|| State {
            controller,
            reconstruction: Reconstruction::new(next.clone()),
            unchanged: (0, 0.0),
            rest: None,
        });

        if reconstruction.last != next {
            *unchanged = (0, 0.0);
            if !reconstruction.last.traces_like(&next) {
                // What a sample costs may have changed a hundredfold.
                controller.limit(RateController::new(size).rate(budget));
            }
            if let Some(rest) = rest.take().filter(|_| reconstruction.last.leads_to(&next)) {
                let [history, spare] = &mut reconstruction.histories;
                rest.fold_into(self.renderer.workers.simd, size, history, spare);
            }
        }
        let (frames, gathered) = *unchanged;
        if frames > 0 && (frames >= SETTLED_FRAMES || gathered >= SETTLED_SAMPLES.min(f64::from(samples - 1))) {
            let rest = rest.get_or_insert_with(|| Rest::new(size, samples, *controller));
            let rate = if rest.samples() < samples { rest.controller.rate(budget) } else { 0.0 };
            let work = rest.advance(&mut self.renderer, shot, rate, &reconstruction.histories[0], pixels);
            rest.controller.observe(budget, start.elapsed(), 0.0);
            return LiveFrame { rate, samples: rest.samples(), wanted_samples: samples, work };
        }

        let rate = controller.rate(budget).min(f64::from(samples));
        if samples == 1 && rate >= 1.0 {
            let work = self.renderer.frame(shot, pixels);
            controller.observe(budget, start.elapsed(), 0.0);
            controller.limit(1.0);
            return LiveFrame { rate, samples, wanted_samples: samples, work };
        }
        let (workers, keeps_history) = (&mut self.renderer.workers, !reconstruction.is_new);
        let cost = reconstruction.frame(workers, shot, next, rate, budget.deadline(start), pixels);
        controller.observe(budget, start.elapsed(), cost.fixed_share);
        controller.limit(f64::from(samples));
        if keeps_history {
            *unchanged = (frames + 1, gathered + cost.rate);
        }
        LiveFrame { rate: cost.rate, samples: 0, wanted_samples: samples, work: workers.take_work() }
    }
}

impl std::fmt::Debug for Live {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Live").field("samples", &self.samples).finish_non_exhaustive()
    }
}
