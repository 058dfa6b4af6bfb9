//! The state of a flight: input and the time go in, orders for the tracer and panels for the overlay come out.
//!
//! Nothing here touches a window, a file, a thread or a clock. Times are seconds since the start, as supplied.

mod commands;
mod flights;
mod hud;
mod ladder;
mod meter;
mod mouse;
mod pilot;
mod playback;
mod schedule;
#[cfg(test)]
mod tests;
mod throttle;
mod visit;

pub(super) use schedule::Order;

use std::collections::VecDeque;
use std::sync::Arc;

use meter::Meter;
use schedule::Schedule;
use visit::Visit;

use super::Opening;
use super::input::{Action, Axis, Bindings, Chord, Input};
use super::look::{Look, Report, Stage};
use crate::camera::{Camera, Flight, Size};
use crate::overlay::Tone;

/// How long a notice stays on the screen, in seconds.
const NOTICE_TIME: f64 = 3.0;

/// Something that the viewer needs the outside world to do.
#[derive(Debug)]
pub(super) enum Request {
    LoadFrame(usize),
    /// Open the scene this many places along the list.
    SwitchScene(isize),
    Reload,
    StoreView(usize, Camera),
    RecallView(usize),
    /// Save a finished picture of a look, with the flags that give it.
    Screenshot(Box<Look>, String),
    /// Save a flight: in a new file, or over the last one that was saved.
    SaveFlight {
        flight: Flight,
        is_new: bool,
    },
    /// Write a result to standard output.
    Print(String),
    /// Write a message to standard error.
    Note(String),
    ToggleFullScreen,
    Quit,
}

pub(super) struct Viewer {
    pub bindings: Bindings,
    /// What the scene on show is called.
    pub name: String,
    /// The name of what is being loaded, and the share done if that is known.
    pub loading: Option<(String, Option<f64>)>,
    /// Why the latest load failed.
    pub error: Option<String>,
    pub unsaved_screenshots: u32,
    pub requests: VecDeque<Request>,
    /// Set when the overlay has changed by itself, and for the front end to clear.
    pub needs_redraw: bool,
    visit: Option<Visit>,
    schedule: Schedule,
    meter: Meter,
    now: f64,
    size: Size,
    cursor: [f64; 2],
    shows_overlay: bool,
    /// The page of the help that is open.
    help: Option<usize>,
    /// How many pages the help took when it was last laid out.
    help_pages: usize,
    /// A message, and when it goes away.
    notice: Option<(String, Tone, f64)>,
}

impl Viewer {
    pub fn new(bindings: Bindings, size: Size, target_fps: f64, shows_overlay: bool) -> Self {
        Self {
            bindings,
            name: String::new(),
            loading: None,
            error: None,
            unsaved_screenshots: 0,
            requests: VecDeque::new(),
            needs_redraw: true,
            visit: None,
            schedule: Schedule::new(target_fps),
            meter: Meter::new(target_fps),
            now: 0.0,
            size,
            cursor: [f64::from(size.width) / 2.0, f64::from(size.height) / 2.0],
            shows_overlay,
            help: None,
            help_pages: 1,
            notice: None,
        }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn camera(&self) -> Option<Camera> {
        self.visit.as_ref().map(|visit| visit.pilot.camera)
    }

    /// Whether the picture will change with no further input.
    pub fn is_moving(&self) -> bool {
        self.visit.as_ref().is_some_and(Visit::is_moving)
    }

    /// The frame of the trajectory that is on show.
    pub fn frame(&self) -> Option<usize> {
        self.visit.as_ref().map(|visit| visit.playback.stage.frame)
    }

    /// Lets previews come as often as a screen with this many hertz shows them, if that is above the target.
    #[cfg(feature = "window")]
    pub fn keep_up_with(&mut self, refresh_rate: f64) {
        self.schedule.interval = self.schedule.interval.min(1.0 / refresh_rate);
    }

    /// Moves everything on to `now`. Input takes effect from the latest time given here.
    pub fn advance(&mut self, now: f64) {
        let elapsed = now - std::mem::replace(&mut self.now, now);
        self.needs_redraw |= self.notice.take_if(|&mut (.., until)| now >= until).is_some();
        let Some(visit) = &mut self.visit else { return };
        let was_replaying = visit.flights.is_replaying();
        visit.advance(now, elapsed);
        self.requests.extend(visit.playback.request().map(Request::LoadFrame));
        self.needs_redraw |= visit.flights.recorded(now).is_some_and(|length| length.fract() < elapsed);
        if was_replaying && !visit.flights.is_replaying() {
            self.announce("The flight has ended".into(), Tone::Plain);
        }
    }

    pub fn input(&mut self, input: Input) {
        self.needs_redraw |=
            !matches!(input, Input::Cursor(_) | Input::Wheel(_) | Input::KeyUp(_) | Input::KeyRepeat(_));
        let (cursor, size) = (self.cursor, self.size);
        match (input, &mut self.visit) {
            (Input::KeyDown(chord), _) => self.press(chord, false),
            (Input::KeyRepeat(chord), _) => self.press(chord, true),
            (Input::Resized(size), _) => self.size = size,
            (Input::Close, _) => self.quit(),
            (Input::Cursor(cursor), visit) => {
                self.cursor = cursor;
                visit.iter_mut().for_each(|visit| visit.drag_to(cursor, size));
            }
            (Input::KeyUp(key), Some(visit)) => visit.throttle.release(key),
            (Input::ButtonDown(button), Some(visit)) => visit.press(button, cursor, size),
            (Input::ButtonUp, Some(visit)) => {
                if let Some(picked) = visit.release(self.now, size) {
                    let facts: Vec<String> =
                        picked.facts.iter().map(|(name, value)| format!("{name} {value}")).collect();
                    self.requests.push_back(Request::Note(facts.join("; ")));
                }
            }
            // A sideways scroll has no notches, and a pinch on macOS may have no number.
            (Input::Wheel(notches), _) if !notches.is_normal() => {}
            (Input::Wheel(notches), Some(visit)) => visit.wheel(notches, cursor, size),
            (Input::FocusLost, Some(visit)) => {
                visit.throttle.release_all();
                visit.drag = None;
            }
            (_, None) => {}
        }
    }

    fn press(&mut self, chord: Chord, is_repeat: bool) {
        let Some(binding) = self.bindings.get(chord) else { return };
        match (binding.action, &mut self.visit) {
            (Action::Do(command), _) if !is_repeat || command.repeats() => self.obey(command, binding.slot),
            (Action::Do(_), _) | (_, None) => {}
            // A key that is repeating is already held, unless it was pressed in another window.
            _ if is_repeat => {}
            (action, Some(visit)) => {
                match action {
                    Action::Push(Axis::Cut, _) => _ = visit.ensure_cut(),
                    Action::Push(..) => visit.take_over(),
                    _ => {}
                }
                visit.throttle.press(chord.key, action);
            }
        }
    }

    /// What the tracer should do now, if anything.
    pub fn order(&mut self) -> Option<Order> {
        let visit = self.visit.as_ref()?;
        self.schedule.order(self.now, &visit.look(self.size), visit.is_moving())
    }

    /// Learns that the tracer has ended its pass, without a report if it gave up.
    pub fn traced(&mut self, report: Option<Report>) {
        self.schedule.ended(report.as_ref());
        if let (Some(report), Some(visit)) = (report, &mut self.visit) {
            self.meter.record(self.now, &report);
            visit.shown = Some(report);
            self.needs_redraw = true;
        }
    }

    /// When there will next be something to do, if nothing happens first. At rest that is never.
    pub fn next_wake(&self, may_trace: bool) -> Option<f64> {
        let visit = self.visit.as_ref();
        let times = [
            visit
                .filter(|_| may_trace)
                .and_then(|it| self.schedule.next_order(self.now, &it.look(self.size), it.is_moving())),
            visit.and_then(|visit| visit.flights.recorded(self.now)).map(|_| self.now + flights::SAMPLING / 4.0),
            self.notice.as_ref().map(|&(.., until)| until),
        ];
        times.into_iter().flatten().reduce(f64::min)
    }

    /// Starts on another scene.
    pub fn open(&mut self, stage: Arc<Stage>, frames: Option<usize>, opening: Opening) {
        self.finish_recording();
        self.schedule.start_over();
        self.visit = Some(Visit::new(stage, frames, opening, self.size, self.now));
    }

    /// Takes a new version of the scene, and leaves the camera where it is.
    pub fn reload(&mut self, stage: Arc<Stage>, frames: Option<usize>, opening: Opening) {
        if let Some(visit) = &mut self.visit {
            visit.reload(stage, frames, opening, self.size);
        }
    }

    /// Takes the answer to [`Request::LoadFrame`], which is nothing if that frame is not to be had.
    pub fn frame_loaded(&mut self, stage: Option<Arc<Stage>>) {
        match (&mut self.visit, stage) {
            (Some(visit), Some(stage)) => visit.playback.loaded(stage),
            (Some(visit), None) => visit.playback.failed(),
            (None, _) => {}
        }
    }

    /// Shows why a scene or a frame could not be loaded, over the last good one.
    pub fn fail(&mut self, message: String) {
        self.frame_loaded(None);
        self.requests.push_back(Request::Note(format!("error: {message}")));
        self.error = Some(message);
    }

    pub fn frames_counted(&mut self, frames: usize) {
        self.visit.iter_mut().for_each(|visit| visit.playback.counted(frames));
    }

    /// Puts the camera somewhere else at once.
    pub fn jump(&mut self, camera: Camera) {
        if let Some(visit) = &mut self.visit {
            visit.settle();
            visit.take_over();
            visit.pilot.jump(camera);
        }
    }

    /// Shows a message for a few seconds.
    pub fn notify(&mut self, text: String, tone: Tone) {
        self.notice = Some((text, tone, self.now + NOTICE_TIME));
        self.needs_redraw = true;
    }

    /// Shows a message, and keeps it on standard error too.
    pub fn announce(&mut self, text: String, tone: Tone) {
        self.requests.push_back(Request::Note(text.clone()));
        self.notify(text, tone);
    }
}
