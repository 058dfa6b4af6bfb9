//! Flying: one viewer, and a window and a terminal as its two front ends.
//!
//! A front end turns its events into [`input::Input`] and hands them to a [`session::Session`]. That moves the
//! [`state::Viewer`] on, which is plain logic, and has the threads in [`work`] trace and load what it asks for.
//! The [`compositor`] then lays the overlay over the latest picture for the front end to show.

mod compositor;
mod input;
mod keeper;
mod library;
mod look;
mod session;
mod state;
pub(crate) mod terminal;
mod upscale;
#[cfg(feature = "window")]
pub(crate) mod window;
mod work;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::camera::{Flight, Size};
use crate::import::{LoadError, Source, plain};
use crate::render::{Cut, SimdLevel};
use crate::scene::{Scene, View};

/// What to fly through, and how.
pub(crate) struct Options {
    /// At least one.
    pub scenes: Vec<Source>,
    /// The frame that they open at, counted from 0.
    pub frame: usize,
    pub overrides: Arc<dyn Overrides>,
    /// The size of the window, or of screenshots from a terminal.
    pub size: Option<Size>,
    /// Where refining stops. Without it, at a clean picture.
    pub samples: Option<u32>,
    /// What resolution is traded for. 0 keeps every pixel.
    pub target_fps: f64,
    pub simd: SimdLevel,
    pub shows_overlay: bool,
    /// Where to list the moving frames that reach the screen.
    pub frame_log: Option<PathBuf>,
    /// Writes a result to standard output.
    pub print: fn(&str),
    /// Writes a message to standard error.
    pub note: fn(&str),
}

/// How pictures reach a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PresenterKind {
    /// `Pixels` on a real GPU, and otherwise `Software`.
    Auto,
    Pixels,
    Software,
}

/// How pictures reach a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Graphics {
    Kitty,
    Sixel,
    /// Two coloured pixels in each character.
    Blocks,
}

/// The caller's say in how each scene is opened.
pub(crate) trait Overrides: Send + Sync {
    /// How to read a file that was dropped on the picture.
    fn source(&self, path: &Path) -> Source;
    /// Changes a scene that has just been read.
    fn adjust(&self, scene: &mut Scene);
    /// How to start on one of [`Options::scenes`], in a picture of this size.
    fn opening(&self, scene: &Scene, size: Size) -> Result<Opening, Error>;
}

/// How a scene is first seen.
pub(crate) struct Opening {
    pub view: View,
    /// A flight to replay at once.
    pub flight: Option<Flight>,
    pub cut: Option<Cut>,
    /// The moment of its animation to start paused at, in seconds.
    pub moment: Option<f64>,
}

impl Opening {
    /// As the scene itself has it.
    fn of(scene: &Scene, size: Size) -> Self {
        Self { view: scene.opening_view(size.aspect()), flight: None, cut: None, moment: None }
    }
}

/// Why flying could not start or go on.
#[derive(Debug)]
pub(crate) struct Error {
    /// Plain text.
    pub message: String,
    /// Whether the fault is in the options and not in a file or the machine.
    pub is_usage: bool,
}

impl Error {
    pub fn new(message: impl Display) -> Self {
        Self { message: plain(&message.to_string()), is_usage: false }
    }
}

impl From<LoadError> for Error {
    fn from(error: LoadError) -> Self {
        Self { message: error.to_string(), is_usage: false }
    }
}
