//! One reader for each format of particle file.

mod atoms;
mod gro;
mod lammps;
mod mmcif;
mod pdb;
mod recognize;
mod table;
mod xyz;

pub(super) use recognize::recognize;

use super::frame::Frame;
use super::text::Lines;
use super::{Format, LoadError, LoadOptions};

/// Reads the frames of one file. An error without a line is taken to be in the line last read.
pub(super) trait Reader: Send {
    /// Moves on to where the next frame starts, and says whether there is one.
    fn find_frame(&mut self, lines: &mut Lines) -> Result<bool, LoadError>;

    /// Reads the frame that starts here into an empty `frame`, or without one only passes over it.
    fn read(&mut self, lines: &mut Lines, frame: Option<&mut Frame>) -> Result<(), LoadError>;

    /// A warning about the file as a whole.
    fn remark(&self) -> Option<&'static str> {
        None
    }
}

pub(super) fn of(format: Format, options: &LoadOptions) -> Box<dyn Reader> {
    let options = options.clone();
    match format {
        Format::Pdb => Box::new(pdb::Pdb::new(&options)),
        Format::Mmcif => Box::new(mmcif::Mmcif::new(options)),
        Format::Xyz => Box::new(xyz::Xyz(options)),
        Format::Lammps => Box::new(lammps::Lammps(options)),
        Format::Gro => Box::new(gro::Gro(options)),
        Format::Table => Box::new(table::Table(options)),
        Format::Toml => unreachable!("a scene is not a particle file"),
    }
}

fn has_text(line: &[u8]) -> bool {
    !line.trim_ascii_start().is_empty()
}

/// The next line, which the format needs for `purpose`.
fn expect_line<'a>(lines: &'a mut Lines, purpose: &str) -> Result<&'a [u8], LoadError> {
    lines.next()?.ok_or_else(|| LoadError::cut_short(format!("the file ends before {purpose}")))
}

/// The runs of text between blanks.
fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The trimmed field at these offsets, as far as the line reaches.
fn fixed(line: &[u8], offsets: std::ops::Range<usize>) -> &[u8] {
    line.get(offsets.start..offsets.end.min(line.len())).unwrap_or_default().trim_ascii()
}
