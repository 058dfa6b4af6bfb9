//! From files to scenes.
//!
//! `text` turns stored bytes into lines, one of the `readers` turns lines into a frame, and `style` gives the frame
//! its radii and colours. A `trajectory` knows where frames start, and a [`Source`] puts it all together.

mod chemistry;
mod columns;
mod demo;
mod error;
mod format;
mod frame;
mod number;
mod options;
mod readers;
mod source;
mod style;
mod text;
pub(crate) mod toml;
mod trajectory;

use std::path::Path;

pub(crate) use demo::demo;
pub use error::LoadError;
pub(crate) use error::plain;
pub use format::Format;
pub use options::LoadOptions;
pub use source::{Source, load, load_flight};
pub use text::Progress;
pub(crate) use text::read_text;

use crate::scene::Particles;

/// Gives the particles of a file that a scene names. An error that names no file is the scene's own fault.
pub(crate) type ParticleLoader<'a> = dyn FnMut(&Path, &LoadOptions) -> Result<Particles, LoadError> + 'a;
