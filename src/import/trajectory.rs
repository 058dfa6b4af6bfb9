//! The frames of one particle file, found as they are needed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::error::file_name;
use super::frame::Frame;
use super::readers::{self, Reader};
use super::style::{self, Unstyled};
use super::text::{Lines, Place};
use super::{Format, LoadError, LoadOptions, plain};
use crate::scene::Particles;

/// The most frames in a file. Where each starts is remembered.
const MOST_FRAMES: usize = 10_000_000;

/// A particle file, of one frame or many.
pub(super) struct Trajectory {
    options: LoadOptions,
    index: Index,
    lines: Lines,
    /// Looks ahead without moving `lines`, which in a packed file could come back only by way of the top.
    scout: Option<Lines>,
    /// The spacing of the first frame, so that radii hold still whichever frame is loaded first.
    spacing: Option<f64>,
    /// The last frame, while a longer trajectory in the same scene plays on.
    held: Option<Particles>,
    columns: Vec<String>,
}

impl Trajectory {
    pub fn new(path: &Path, mut lines: Lines, format: Format, options: LoadOptions) -> Result<Self, LoadError> {
        let mut reader = readers::of(format, &options);
        if !reader.find_frame(&mut lines)? {
            return Err(LoadError::new(format!("read as {}, the file holds no particles", format.name()))
                .advise("if it is of another format, name that with --format"));
        }
        let index = Index {
            path: path.into(),
            reader,
            starts: Vec::new(),
            next: Some(lines.place()),
            warnings: Vec::new(),
            warned: HashSet::new(),
        };
        Ok(Self { options, index, lines, scout: None, spacing: None, held: None, columns: Vec::new() })
    }

    /// The particles of a frame, counted from 0, if there is such a frame.
    pub fn frame(&mut self, number: usize) -> Result<Option<Particles>, LoadError> {
        self.styled(number).map_err(|error| error.in_file(&self.index.path))
    }

    pub fn frame_or_last(&mut self, number: usize) -> Result<Particles, LoadError> {
        if let Some(particles) = self.frame(number)? {
            return Ok(particles);
        }
        if self.held.is_none() {
            self.held = self.frame(self.index.starts.len() - 1)?;
        }
        Ok(self.held.clone().unwrap_or_default())
    }

    pub fn has_frame(&mut self, number: usize) -> Result<bool, LoadError> {
        if number >= self.index.starts.len() && self.index.next.is_some() {
            let scout = self.scout.take().map_or_else(|| self.lines.again(), Ok);
            let scout = self.scout.insert(scout.map_err(|error| error.in_file(&self.index.path))?);
            self.index.scan(scout, number.saturating_add(1)).map_err(|error| error.in_file(&self.index.path))?;
        }
        Ok(number < self.index.starts.len())
    }

    pub fn known_frame_count(&self) -> Option<usize> {
        self.index.next.is_none().then_some(self.index.starts.len())
    }

    /// The names of the columns in the frame last read.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.index.warnings)
    }

    fn styled(&mut self, number: usize) -> Result<Option<Particles>, LoadError> {
        let Some(mut frame) = self.index.read(&mut self.lines, number)? else { return Ok(None) };
        let mut warnings = std::mem::take(&mut frame.warnings);
        self.columns = frame.columns.iter().map(|name| plain(name)).collect();
        let unstyled = Unstyled::new(frame);
        if self.spacing.is_none() && unstyled.needs_spacing(&self.options) {
            self.spacing = match number {
                0 => style::spacing(unstyled.centers()),
                _ => self.index.read(&mut self.lines.again()?, 0)?.and_then(|first| style::spacing(&first.centers)),
            };
        }
        if number == 0 && unstyled.centers().is_empty() {
            warnings.push("the first frame holds no particles".into());
        }
        let particles = unstyled.styled(&self.options, self.spacing, &mut warnings)?;
        warnings.iter().for_each(|warning| self.index.warn(warning));
        Ok(Some(particles))
    }
}

/// Where frames start.
struct Index {
    path: PathBuf,
    reader: Box<dyn Reader>,
    /// The frames that are known to be whole.
    starts: Vec<Place>,
    /// The frame after those, if there is one. It may yet prove to be cut short.
    next: Option<Place>,
    warnings: Vec<String>,
    warned: HashSet<String>,
}

impl Index {
    fn read(&mut self, lines: &mut Lines, number: usize) -> Result<Option<Frame>, LoadError> {
        self.scan(lines, number)?;
        let mut frame = Frame::default();
        let is_whole = match self.starts.get(number) {
            Some(&start) => self.read_at(lines, start, Some(&mut frame)).map(|()| true)?,
            None => self.explore(lines, Some(&mut frame))?,
        };
        Ok(is_whole.then_some(frame))
    }

    /// Passes over frames until `count` are known, or all.
    fn scan(&mut self, lines: &mut Lines, count: usize) -> Result<(), LoadError> {
        while self.starts.len() < count && self.explore(lines, None)? {}
        Ok(())
    }

    /// Goes through the next frame for the first time, and says whether it is there and whole.
    fn explore(&mut self, lines: &mut Lines, frame: Option<&mut Frame>) -> Result<bool, LoadError> {
        let Some(start) = self.next else { return Ok(false) };
        if self.starts.len() == MOST_FRAMES {
            return Err(LoadError::new(format!("a file may hold at most {MOST_FRAMES} frames")));
        }
        let is_skipped = frame.is_none();
        let mut outcome = self.read_at(lines, start, frame);
        // Only reading it tells whether a last line without a line end is all there.
        if is_skipped && outcome.is_ok() && lines.unfinished_line() == Some(lines.number()) {
            outcome = self.read_at(lines, start, Some(&mut Frame::default()));
        }
        if let Err(error) = outcome {
            self.forgive(error, lines, self.starts.len() + 1)?;
            self.next = None;
            return Ok(false);
        }
        let has_next = match self.reader.find_frame(lines) {
            Err(error) if !self.starts.is_empty() => self.forgive(error, lines, self.starts.len() + 2).map(|()| false),
            found => found,
        };
        self.next = has_next?.then(|| lines.place());
        self.starts.push(start);
        if let Some(remark) = self.reader.remark() {
            self.warn(remark);
        }
        Ok(true)
    }

    fn read_at(&mut self, lines: &mut Lines, start: Place, frame: Option<&mut Frame>) -> Result<(), LoadError> {
        lines.seek(start)?;
        self.reader.read(lines, frame).map_err(|error| error.at_line(lines.number()))
    }

    /// Makes a warning of an error that only says that a later frame, counted from 1, is still being written.
    fn forgive(&mut self, error: LoadError, lines: &Lines, frame: usize) -> Result<(), LoadError> {
        let is_cut = error.is_cut_short() || error.line().is_some_and(|line| lines.unfinished_line() == Some(line));
        if frame == 1 || !is_cut {
            return Err(error);
        }
        self.warn(&format!("frame {frame} is cut short, and is left out ({})", error.cause()));
        Ok(())
    }

    fn warn(&mut self, warning: &str) {
        if self.warned.insert(warning.into()) {
            self.warnings.push(format!("{}: {}", file_name(&self.path), plain(warning)));
        }
    }
}
