//! What each picture of a sequence shows. A cue depends on nothing but its index, so shares equal the whole.

use super::RenderArgs;
use super::output::Output;
use super::stage::Stage;
use crate::camera::{Flight, Key};
use crate::cli::Failure;
use crate::scene::View;

/// Over nine hours at 30 a second.
const MOST_PICTURES: usize = 1_000_000;

/// What one picture shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cue {
    pub view: View,
    /// Seconds into the scene's animation.
    pub time: f64,
    /// The frame of a trajectory, counted from 0.
    pub frame: usize,
}

#[derive(Debug)]
pub(super) struct Timeline {
    /// A camera that stands still is a flight of one key.
    flight: Flight,
    /// The times of the first picture and of the last, on the flight's clock.
    span: [f64; 2],
    /// How far the scene's clock is ahead of the flight's.
    lead: f64,
    fps: f64,
    pictures: usize,
    /// The trajectory's frames in the first picture and in the last.
    frames: [usize; 2],
}

impl Timeline {
    pub fn new(args: &RenderArgs, output: &Output, stage: &mut Stage<'_>) -> Result<Self, Failure> {
        let (fps, time, frame) = (args.sequence.fps, args.look.time.unwrap_or(0.0), args.input.frame_index());
        // A turntable takes a whole number of pictures, so that the film loops without a jolt.
        let turntable = args.sequence.turntable.map(|seconds| (seconds * fps).round().max(1.0));
        let flight = match (args.view.flight(stage.scene())?, turntable) {
            (Some(flight), _) => flight,
            (None, Some(pictures)) => {
                Flight::turntable(&args.view.view_to_circle(stage.scene(), args.size)?, pictures / fps)?
            }
            (None, None) => Flight::new(vec![Key { time: 0.0, view: args.view.view(stage.scene(), args.size)? }])?,
        };
        if matches!(output, Output::Picture(_)) {
            return Ok(Self { flight, span: [time; 2], lead: 0.0, fps, pictures: 1, frames: [frame; 2] });
        }

        let frames = [frame, if args.input.frame.is_some() { frame } else { stage.frame_count()? - 1 }];
        let (pictures, end) = match (turntable, args.sequence.duration) {
            (Some(pictures), _) => (pictures, flight.end()),
            (_, Some(seconds)) => (with_both_ends(seconds, fps), seconds),
            _ if args.view.flight.is_some() => (with_both_ends(flight.end() - flight.start(), fps), flight.end()),
            _ if frames[0] == frames[1] => {
                return Err(Failure::usage(
                    "there is only one frame; make more with --flight, --turntable or --duration",
                ));
            }
            _ => ((frames[1] - frames[0] + 1) as f64, f64::INFINITY),
        };
        if pictures > MOST_PICTURES as f64 {
            return Err(Failure::new(format!("that makes {pictures} pictures, and the most is {MOST_PICTURES}")));
        }
        Ok(Self { span: [flight.start(), end], flight, lead: time, fps, pictures: pictures as usize, frames })
    }

    pub fn len(&self) -> usize {
        self.pictures
    }

    /// The picture at an index from 0. A trajectory is spread evenly from the first picture to the last.
    pub fn cue(&self, index: usize) -> Cue {
        let time = (self.span[0] + index as f64 / self.fps).min(self.span[1]);
        let along = index as f64 / (self.pictures - 1).max(1) as f64;
        let frame = self.frames[0] + (along * (self.frames[1] - self.frames[0]) as f64).round() as usize;
        Cue { view: self.flight.view_at(time), time: time + self.lead, frame }
    }
}

/// How many pictures reach from the start to the end. Where the end falls between two, the later one shows it.
fn with_both_ends(seconds: f64, fps: f64) -> f64 {
    // The allowance keeps 0.1 × 30, which is a hair over 3, from counting as more.
    (seconds * fps - 1e-6).ceil() + 1.0
}
