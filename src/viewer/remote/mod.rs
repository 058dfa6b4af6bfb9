//! The front end for a screen at the far end of a link, as in a notebook: events come in, and JPEG frames go out.

mod events;
mod link;
mod wakeup;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use self::events::RemoteEvent;
use self::link::Link;
use self::wakeup::Wakeup;
use super::compositor::Compositor;
use super::input::Input;
use super::session::{Effect, Session};
use super::shot_spec::PassKind;
use super::{Error, Options};
use crate::camera::{Camera, Size};
use crate::export::quick_jpeg;
use crate::load::Source;
use crate::scene::View;

const DEFAULT_SIZE: Size = Size::new(960, 540);
/// Refinement changes little from pass to pass, so it is shown only this often.
const REFINING_INTERVAL: Duration = Duration::from_millis(150);
/// The picture is smaller than a window's, so its overlay is too.
const OVERLAY_SCALE: f64 = 0.85;
const FINISHED_QUALITY: u8 = 95;

/// A viewer whose screen is elsewhere. One thread calls [`RemoteViewer::poll`] in a loop and sends on what it gives,
/// while any thread hands in the screen's events.
///
/// At most two frames are on their way at a time. The screen answers each with [`RemoteEvent::Shown`], and pictures
/// that are drawn meanwhile are dropped, so a slow link lowers the frame rate and builds up no delay.
pub struct RemoteViewer {
    /// `None` once it is closed.
    state: Mutex<Option<State>>,
    wakeup: Arc<Wakeup>,
}

/// Something for a remote screen.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum RemoteUpdate {
    /// A picture with its overlay.
    Frame {
        /// Counted from 1, for [`RemoteEvent::Shown`].
        number: u64,
        /// Whether it has all its samples.
        is_finished: bool,
        /// The bytes of a JPEG file.
        jpeg: Vec<u8>,
    },
    /// The status has changed to this.
    Status(RemoteStatus),
    /// A line of plain text: the view that P prints, what a click has found, or a message.
    Text(String),
    /// The user has pressed the key for the full screen.
    ToggleFullScreen,
    /// The user has pressed the key to quit. The viewer goes on until it is closed.
    Quit,
}

/// What a remote screen's controls show.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RemoteStatus {
    /// The frame of a trajectory that is shown or on its way, counted from 0.
    pub frame: usize,
    /// How many there are, once they have been counted.
    pub frames: Option<usize>,
    /// Whether a trajectory or an animation is playing.
    pub is_playing: bool,
    /// What the last click hit, as [`Scene::describe`](crate::Scene::describe) gives it.
    pub picked: Option<Vec<(&'static str, String)>>,
}

struct State {
    session: Session,
    compositor: Compositor,
    link: Link,
    /// Whether `--size` has settled the size, whatever room the screen has.
    has_fixed_size: bool,
    /// As the screen last heard it.
    status: Option<RemoteStatus>,
}

struct UnencodedFrame {
    number: u64,
    size: Size,
    pixels: Vec<u32>,
    quality: u8,
    is_finished: bool,
}

impl RemoteViewer {
    pub(crate) fn start(options: Options) -> Result<Self, Error> {
        let (wakeup, size) = (Arc::new(Wakeup::default()), options.size);
        let waker = wakeup.clone();
        let session = Session::start(options, size.unwrap_or(DEFAULT_SIZE), move || waker.notify())?;
        let (mut compositor, link) = (Compositor::new(), Link::default());
        compositor.set_scale(OVERLAY_SCALE);
        let state = State { session, compositor, link, has_fixed_size: size.is_some(), status: None };
        Ok(Self { state: Mutex::new(Some(state)), wakeup })
    }

    /// Does all that is due, and gives what there is to send. With nothing to send, it first waits for up to `timeout`.
    /// Once the viewer is closed, it gives `None`.
    ///
    /// # Errors
    /// If the first scene cannot be loaded. Later failures are shown over the picture.
    pub fn poll(&self, timeout: Duration) -> Result<Option<Vec<RemoteUpdate>>, Error> {
        let mut updates = Vec::new();
        let Some((frame, wake)) = self.lock().as_mut().map(|state| state.advance(&mut updates)).transpose()? else {
            return Ok(None);
        };
        // The next pass is under way meanwhile, and events do not wait.
        if let Some(UnencodedFrame { number, size, pixels, quality, is_finished }) = frame {
            let jpeg = quick_jpeg(size, &pixels, quality).map_err(Error::new)?;
            updates.push(RemoteUpdate::Frame { number, is_finished, jpeg });
        }
        if updates.is_empty() {
            self.wakeup.wait(wake.map_or(timeout, |wake| wake.saturating_duration_since(Instant::now()).min(timeout)));
        }
        Ok(Some(updates))
    }

    /// Takes an event from the screen.
    pub fn handle(&self, event: RemoteEvent) {
        self.change(|state| state.handle(event));
    }

    /// Where the camera is, once the first scene has loaded.
    pub fn view(&self) -> Option<View> {
        Some(self.lock().as_ref()?.session.viewer.camera()?.view())
    }

    /// Puts the camera somewhere else at once.
    pub fn set_view(&self, view: &View) -> Result<(), Error> {
        view.validate().map_err(Error::new)?;
        self.change(|state| state.session.viewer.jump(Camera::new(view)));
        Ok(())
    }

    /// The size of the picture, unless the viewer is closed.
    pub fn size(&self) -> Option<Size> {
        Some(self.lock().as_ref()?.session.viewer.size())
    }

    /// The frame, and what was clicked, unless the viewer is closed.
    pub fn status(&self) -> Option<RemoteStatus> {
        self.lock().as_ref().map(State::status)
    }

    /// Shows another version of the scene, and leaves the camera where it is. Of many that come quickly, some are
    /// skipped, but never the last.
    pub fn replace_scene(&self, scene: Source) {
        self.change(|state| state.session.replace_scene(scene));
    }

    /// Saves any recording and screenshots that are under way, and frees the scene and the threads.
    pub fn close(&self) -> Result<(), Error> {
        let state = self.lock().take();
        self.wakeup.notify();
        state.map_or(Ok(None), |state| state.session.finish(|_| {}, |_| {})).map(drop)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        self.lock().as_mut().map(change);
        self.wakeup.notify();
    }

    fn lock(&self) -> MutexGuard<'_, Option<State>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for RemoteViewer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("RemoteViewer").finish_non_exhaustive()
    }
}

impl State {
    /// Gives the frame to send, if there is one, and when there will next be something to do.
    fn advance(&mut self, updates: &mut Vec<RemoteUpdate>) -> Result<(Option<UnencodedFrame>, Option<Instant>), Error> {
        let now = Instant::now();
        // Refining ends by itself, but an animation would play for ever to a page that has been closed.
        let may_trace = self.link.is_watched() && (self.link.is_answering(now) || !self.session.viewer.is_moving());
        let wake = self.session.update(may_trace)?;
        updates.extend(self.session.effects.drain(..).map(|effect| match effect {
            Effect::Print(line) | Effect::Log(line) => RemoteUpdate::Text(line),
            Effect::ToggleFullScreen => RemoteUpdate::ToggleFullScreen,
            Effect::Quit => RemoteUpdate::Quit,
        }));
        let status = self.status();
        if self.status.replace(status.clone()).as_ref() != Some(&status) {
            updates.push(RemoteUpdate::Status(status));
        }

        let report = self.session.report().map(|report| (report.kind == PassKind::Refining, report.is_finished()));
        let pause = if report == Some((true, false)) { REFINING_INTERVAL } else { Duration::ZERO };
        let has_picture = report.is_some() && self.session.viewer.needs_redraw;
        let due = self.link.next_frame_due(pause, now).filter(|_| has_picture);
        if due.is_none_or(|due| due > now) {
            return Ok((None, wake.into_iter().chain(due).min()));
        }
        let (size, is_finished) = (self.session.viewer.size(), report == Some((true, true)));
        let mut pixels = vec![0; size.area()];
        self.session.viewer.needs_redraw = false;
        self.compositor.draw(&mut self.session, &mut pixels, size);
        self.session.presented();
        let quality = if is_finished { FINISHED_QUALITY } else { self.link.quality() };
        Ok((Some(UnencodedFrame { number: self.link.send(now), size, pixels, quality, is_finished }), wake))
    }

    fn handle(&mut self, event: RemoteEvent) {
        self.session.catch_up();
        match event {
            RemoteEvent::Watching { is_watching } => {
                self.link.set_watched(is_watching);
                // A page that has just opened has neither.
                (self.status, self.session.viewer.needs_redraw) = (None, true);
                self.session.input(Input::FocusLost);
            }
            RemoteEvent::Shown { number } => self.link.acknowledge(number, Instant::now()),
            RemoteEvent::Resized { .. } if self.has_fixed_size => {}
            RemoteEvent::Seek { frame } => self.session.viewer.seek(frame),
            RemoteEvent::Play { is_playing } => self.session.viewer.play(is_playing),
            other => other.input(self.session.viewer.size()).into_iter().for_each(|input| self.session.input(input)),
        }
    }

    fn status(&self) -> RemoteStatus {
        let viewer = &self.session.viewer;
        let (frame, frames, is_playing) = viewer.playback().unwrap_or_default();
        RemoteStatus { frame, frames, is_playing, picked: viewer.picked().map(<[_]>::to_vec) }
    }
}
