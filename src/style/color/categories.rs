//! The colours of types, chains and other categories, which stay the same through a trajectory.

use std::collections::HashMap;

use super::palette;
use crate::scene::WordColumn;
use crate::sort;

/// The categories of one column. Numbered ones have the colour of their number. Named ones take theirs in the order of
/// the frames that they first come in, and within a frame in sorted order.
#[derive(Default)]
pub(super) struct Categories {
    /// Whether those of the first frame were all numbers.
    are_numbered: bool,
    named: HashMap<String, usize>,
    /// The category of the first frame, if it had only one.
    pub only: Option<String>,
    is_started: bool,
}

impl Categories {
    /// Whether a frame has any that have no colour yet.
    pub fn lacks_any(&self, words: &WordColumn) -> bool {
        words.vocabulary().any(|word| !word.is_empty() && self.index(word).is_none())
    }

    /// Gives colours to those that are new. Frames must come in order, unless they have none.
    pub fn learn(&mut self, words: &WordColumn) {
        if !std::mem::replace(&mut self.is_started, true) {
            self.are_numbered = words.vocabulary().all(|word| word.is_empty() || word.parse::<u16>().is_ok());
            self.only = words.vocabulary().next().filter(|_| words.vocabulary().count() == 1).map(String::from);
        }
        let new = sort::distinct(words.vocabulary().filter(|it| !it.is_empty() && self.index(it).is_none()).collect());
        let first = self.named.len() + if self.are_numbered { palette::HUES } else { 0 };
        self.named.extend(new.into_iter().map(String::from).zip(first..));
    }

    pub fn color(&self, word: &str) -> [u8; 3] {
        self.index(word).map_or(palette::UNKNOWN, palette::category)
    }

    /// Where the first frame's only type has the plain colour, which is much like the first of the palette. The type
    /// that would have that one takes the colour that this frees.
    pub fn color_beside_plain(&self, word: &str, plain: [u8; 3]) -> [u8; 3] {
        match &self.only {
            Some(only) if only == word => plain,
            Some(only) if self.index(word) == Some(0) => self.color(only),
            _ => self.color(word),
        }
    }

    fn index(&self, word: &str) -> Option<usize> {
        match word.parse::<u16>() {
            Ok(number) if self.are_numbered => Some(number.wrapping_sub(1).into()),
            _ => self.named.get(word).copied(),
        }
    }
}
