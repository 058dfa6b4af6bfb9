//! The scene's own time: the clock of its animation and the frame of its trajectory.

use std::sync::Arc;

use crate::viewer::look::Stage;

/// How long each frame of a trajectory is shown, in seconds, if loading keeps up. None is skipped.
const FRAME_TIME: f64 = 1.0 / 20.0;
/// How far one step moves an animation, in seconds.
const STEP: f64 = 0.1;

/// Holds the frame on show and at most one more, loaded ahead.
#[derive(Debug)]
pub(super) struct Playback {
    pub stage: Arc<Stage>,
    /// How many frames there are, once they have been counted.
    pub frames: Option<usize>,
    pub seconds: f64,
    pub playing: bool,
    /// The frame to show as soon as it is loaded.
    goal: usize,
    /// Frames are loaded ahead only once the user has shown an interest in them.
    looks_ahead: bool,
    ahead: Option<Arc<Stage>>,
    requested: Option<usize>,
    next_frame_due: f64,
}

impl Playback {
    /// An animation plays, unless it is to start at a given moment. A trajectory waits.
    pub fn new(stage: Arc<Stage>, frames: Option<usize>, moment: Option<f64>) -> Self {
        Self {
            frames,
            seconds: moment.unwrap_or(0.0),
            playing: stage.world.is_animated() && moment.is_none(),
            goal: stage.frame,
            looks_ahead: false,
            ahead: None,
            requested: None,
            next_frame_due: 0.0,
            stage,
        }
    }

    /// Goes on from the same moment in a new version of the scene.
    pub fn replace(&mut self, stage: Arc<Stage>, frames: Option<usize>) {
        let playing = self.playing || (stage.world.is_animated() && !self.is_animated());
        *self = Self::new(stage, frames, Some(self.seconds));
        self.playing = playing && self.has_time();
    }

    pub fn is_animated(&self) -> bool {
        self.stage.world.is_animated()
    }

    /// Whether there is anything to play.
    pub fn has_time(&self) -> bool {
        self.is_animated() || self.frames != Some(1)
    }

    pub fn toggle(&mut self) {
        self.playing = !self.playing && self.has_time();
        (self.goal, self.looks_ahead) = (self.stage.frame, true);
    }

    /// Pauses one step later or earlier. The ends of a trajectory join up.
    pub fn step(&mut self, forward: bool) {
        (self.playing, self.looks_ahead) = (false, forward);
        self.seconds += if forward { STEP } else { -STEP };
        let last = self.frames.map_or(0, |frames| frames - 1);
        self.goal = if forward { self.after(self.goal) } else { self.goal.checked_sub(1).unwrap_or(last) };
    }

    pub fn rewind(&mut self) {
        (self.seconds, self.goal) = (0.0, 0);
    }

    /// Lets `elapsed` seconds pass, up to `now`.
    pub fn advance(&mut self, now: f64, elapsed: f64) {
        if self.playing {
            self.seconds += elapsed;
            if self.goal == self.stage.frame && now >= self.next_frame_due {
                self.goal = self.after(self.goal);
                self.next_frame_due = (self.next_frame_due + FRAME_TIME).max(now + FRAME_TIME / 2.0);
            }
        }
        if let Some(stage) = self.ahead.take_if(|ahead| ahead.frame == self.goal) {
            self.stage = stage;
        }
    }

    /// The frame that the loader should start on, if it is free and one is needed.
    pub fn request(&mut self) -> Option<usize> {
        let looks_ahead = self.goal == self.stage.frame && (self.playing || self.looks_ahead);
        let needed = if looks_ahead { self.after(self.goal) } else { self.goal };
        let is_here = needed == self.stage.frame || self.ahead.as_ref().is_some_and(|ahead| ahead.frame == needed);
        if is_here || self.requested.is_some() {
            return None;
        }
        (self.ahead, self.requested) = (None, Some(needed));
        self.requested
    }

    pub fn loaded(&mut self, stage: Arc<Stage>) {
        (self.ahead, self.requested) = (Some(stage), None);
    }

    pub fn counted(&mut self, frames: usize) {
        let frames = frames.max(1);
        self.frames = Some(frames);
        self.goal %= frames;
        self.requested = self.requested.filter(|&frame| frame < frames);
        self.playing &= self.has_time();
    }

    /// Stays on the frame on show, because another could not be read.
    pub fn failed(&mut self) {
        self.playing &= self.frames == Some(1);
        (self.looks_ahead, self.goal, self.requested) = (false, self.stage.frame, None);
    }

    fn after(&self, frame: usize) -> usize {
        if self.frames == Some(frame + 1) { 0 } else { frame + 1 }
    }
}
