//! Decides what to trace next: previews while the look changes, refinement once it rests, and then nothing.

use super::ladder::Ladder;
use crate::viewer::look::{Look, Pass, Report};

/// How long the look must stay the same before refining starts, in seconds. A drag has shorter gaps.
const REST: f64 = 0.1;

/// What the tracer should do now.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Order {
    Trace(Box<Look>, Pass),
    /// Give up the pass that is under way.
    Cancel,
}

#[derive(Debug)]
pub(super) struct Schedule {
    ladder: Ladder,
    /// The least time from one preview to the next, in seconds.
    pub interval: f64,
    /// The look of the latest pass.
    begun: Option<Look>,
    tracer: Tracer,
    finished: bool,
    next_preview: f64,
    rest_begins: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tracer {
    Free,
    Refining,
    /// Previewing, or giving up: either way there is nothing to do but wait for it.
    Busy,
}

impl Schedule {
    pub fn new(target_fps: f64) -> Self {
        Self {
            ladder: Ladder::new(target_fps),
            interval: if target_fps > 0.0 { 1.0 / target_fps } else { 0.0 },
            begun: None,
            tracer: Tracer::Free,
            finished: false,
            next_preview: 0.0,
            rest_begins: 0.0,
        }
    }

    /// Forgets what frames cost, for a new scene.
    pub fn start_over(&mut self) {
        self.ladder.start_over();
    }

    /// What to do so that `look` gets on the screen. `moving` says that it is about to change again.
    pub fn order(&mut self, now: f64, look: &Look, moving: bool) -> Option<Order> {
        let changed = self.begun.as_ref() != Some(look);
        match self.tracer {
            Tracer::Refining if changed => {
                (self.tracer, self.begun) = (Tracer::Busy, None);
                Some(Order::Cancel)
            }
            Tracer::Free if changed && now >= self.next_preview => {
                // Counting from when the frame was due keeps a timer's lateness from adding up.
                self.next_preview = (self.next_preview + self.interval).max(now + self.interval / 2.0);
                (self.tracer, self.finished) = (Tracer::Busy, false);
                self.rest_begins = if self.ladder.is_on_trial { now } else { now + REST };
                self.begun = Some(look.clone());
                Some(Order::Trace(look.clone().into(), Pass::Preview(self.ladder.size(look.size))))
            }
            Tracer::Free if !changed && !moving && !self.finished && now >= self.rest_begins => {
                self.tracer = Tracer::Refining;
                Some(Order::Trace(look.clone().into(), Pass::Refine))
            }
            _ => None,
        }
    }

    /// When [`Schedule::order`] may next have something to say, if no input comes and no pass ends first.
    pub fn next_order(&self, now: f64, look: &Look, moving: bool) -> Option<f64> {
        /// How soon to look again at something that is moving but has not yet changed the picture.
        const SOON: f64 = 0.004;
        match self.tracer {
            Tracer::Busy => None,
            Tracer::Free if self.begun.as_ref() != Some(look) => Some(self.next_preview),
            _ if moving => Some(self.next_preview.max(now + SOON)),
            Tracer::Free if !self.finished => Some(self.rest_begins),
            _ => None,
        }
    }

    /// Learns that the pass has ended, without a report if it was given up.
    pub fn ended(&mut self, report: Option<&Report>) {
        self.tracer = Tracer::Free;
        self.finished = report.is_some_and(Report::is_finished);
        // A frame of the scene before, which was still under way, says nothing about this one.
        let is_telling = |report: &&Report| report.pass == Pass::Preview(self.ladder.size(report.look.size));
        if let Some(report) = report.filter(is_telling) {
            self.ladder.record(report.seconds, report.look.size);
        }
    }
}
