//! From stored bytes to lines of text: standard input, gzip, encodings and line ends.

mod encoding;
mod lines;
mod stored;

use std::path::Path;

pub(super) use encoding::decode;
pub(super) use lines::{Lines, Place, split_line};
pub use stored::Progress;
pub(super) use stored::{Reporter, Stored};

use super::LoadError;

/// The longest scene or flight, in bytes.
const LONGEST_TEXT: usize = 32 << 20;

/// Reads a whole scene or flight, in any encoding, with `\n` ending its lines.
pub(crate) fn read_text(path: &Path) -> Result<String, LoadError> {
    let read = || whole_text(&mut Lines::new(Stored::open(path)?, Reporter::default())?);
    read().map_err(|error| error.in_file(path))
}

pub(super) fn whole_text(lines: &mut Lines) -> Result<String, LoadError> {
    let mut text = Vec::new();
    while let Some(line) = lines.next()? {
        text.extend_from_slice(line);
        text.push(b'\n');
        if text.len() > LONGEST_TEXT {
            return Err(LoadError::new(format!("the text is longer than {} MiB", LONGEST_TEXT >> 20))
                .advise("keep spheres in bulk in a particle file, and name that under [[particles]]"));
        }
    }
    Ok(decode(&text).into_owned())
}
