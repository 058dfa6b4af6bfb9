//! What a particle file says about its particles besides where they are.

use std::ops::Range;
use std::sync::Arc;

use crate::sort;

/// A kind of name or number that a particle may carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    Element,
    Name,
    Residue,
    ResidueNumber,
    Chain,
    Segment,
    Type,
    Molecule,
    Id,
}

impl Label {
    /// As it is shown to people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Element => "element",
            Self::Name => "name",
            Self::Residue => "residue",
            Self::ResidueNumber => "residue number",
            Self::Chain => "chain",
            Self::Segment => "segment",
            Self::Type => "type",
            Self::Molecule => "molecule",
            Self::Id => "id",
        }
    }
}

/// Names and numbers of the particles in a group, stored by column. What the file lacks costs nothing.
///
/// Clones share the columns, as the frames of a trajectory with a topology do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub words: Vec<(Label, WordColumn)>,
    pub numbers: Vec<(Label, IntegerColumn)>,
    /// What their colours stand for, where that is words. For numbers there is a [`Legend`].
    pub key: Option<ColorKey>,
    /// Which of the scene's groups of cylinders and which of its meshes are their bonds, cartoons and surfaces.
    pub cylinder_groups: Range<usize>,
    pub meshes: Range<usize>,
}

impl Labels {
    /// What is known about a particle, as pairs such as `("element", "C")`.
    pub fn describe(&self, index: usize) -> Vec<(&'static str, String)> {
        let words = self.words.iter().filter_map(|(label, words)| {
            Some((*label, words.word(words.codes.get(index)?).to_owned())).filter(|(_, word)| !word.is_empty())
        });
        let numbers = self.numbers.iter().filter_map(|(label, numbers)| {
            numbers
                .get(index)
                .filter(|&number| number != IntegerColumn::UNKNOWN)
                .map(|number| (*label, number.to_string()))
        });
        let mut known: Vec<_> = words.chain(numbers).collect();
        sort::by(&mut known, Ord::cmp);
        known.into_iter().map(|(label, value)| (label.name(), value)).collect()
    }

    pub fn words(&self, label: Label) -> Option<&WordColumn> {
        self.words.iter().find(|(other, _)| *other == label).map(|(_, words)| words)
    }

    pub fn take(&mut self, label: Label) -> Option<WordColumn> {
        let index = self.words.iter().position(|(other, _)| *other == label)?;
        Some(self.words.remove(index).1)
    }

    /// Keeps the particles at these indices, in this order.
    pub fn select(&mut self, indices: &[u32]) {
        self.words.iter_mut().for_each(|(_, words)| words.codes.select(indices));
        self.numbers.iter_mut().for_each(|(_, numbers)| numbers.select(indices));
    }

    /// Takes over each column that `other` has.
    pub fn overwrite_with(&mut self, other: &Self) {
        fn overwrite<T: Clone>(columns: &mut Vec<(Label, T)>, others: &[(Label, T)]) {
            columns.retain(|(label, _)| others.iter().all(|(other, _)| other != label));
            columns.extend_from_slice(others);
        }
        overwrite(&mut self.words, &other.words);
        overwrite(&mut self.numbers, &other.numbers);
    }
}

/// A word of plain text for each particle, as a code into a vocabulary.
#[derive(Clone, Debug)]
pub(crate) struct WordColumn {
    /// The vocabulary, end to end.
    text: Arc<str>,
    ends: Arc<[usize]>,
    pub codes: IntegerColumn,
}

impl WordColumn {
    pub fn new(vocabulary: impl Iterator<Item = impl AsRef<str>>, codes: IntegerColumn) -> Self {
        let mut text = String::new();
        let append = |word: &str, text: &mut String| {
            text.push_str(word);
            text.len()
        };
        let ends = vocabulary.map(|word| append(word.as_ref(), &mut text)).collect();
        Self { text: text.into(), ends, codes }
    }

    pub fn word(&self, code: u32) -> &str {
        let start = (code as usize).checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[code as usize]]
    }

    /// The words in the order of their codes. A word may come more than once.
    pub fn vocabulary(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len() as u32).map(|code| self.word(code))
    }

    /// Each entry of the vocabulary, with the number of particles that have it.
    pub fn census(&self) -> impl Iterator<Item = (&str, usize)> {
        let mut counts = vec![0; self.ends.len()];
        self.codes.iter().for_each(|code| counts[code as usize] += 1);
        self.vocabulary().zip(counts)
    }

    /// What `meaning` makes of each particle's word. It is asked once for each entry of the vocabulary.
    pub fn map<T: Copy>(&self, mut meaning: impl FnMut(&str) -> T) -> Vec<T> {
        self.map_dyn(&mut meaning)
    }

    /// Compiled once for each `T`, not for each use.
    fn map_dyn<T: Copy>(&self, meaning: &mut dyn FnMut(&str) -> T) -> Vec<T> {
        let meanings: Vec<T> = self.vocabulary().map(meaning).collect();
        if let (IntegerColumn::U8(codes), Some(&first)) = (&self.codes, meanings.first()) {
            // A table for every byte needs no check of bounds.
            let table: [T; 256] = std::array::from_fn(|code| meanings.get(code).copied().unwrap_or(first));
            return codes.iter().map(|&code| table[usize::from(code)]).collect();
        }
        self.codes.map(|code| meanings[code as usize])
    }
}

/// A whole number for each particle, in as few bytes as they need.
#[derive(Clone, Debug)]
pub(crate) enum IntegerColumn {
    /// All the same, or counting up by one.
    Sequence {
        first: u32,
        step: u32,
        count: usize,
    },
    U8(Arc<[u8]>),
    U16(Arc<[u16]>),
    U32(Arc<[u32]>),
}

impl IntegerColumn {
    /// Stands for a number that is missing or does not fit.
    pub const UNKNOWN: u32 = u32::MAX;

    pub fn new(numbers: Vec<u32>) -> Self {
        let first = numbers.first().copied().unwrap_or(0);
        let is_sequence = |&step: &u32| numbers.windows(2).all(|pair| pair[0].checked_add(step) == Some(pair[1]));
        if let Some(step) = [0, 1].into_iter().find(is_sequence) {
            return Self::Sequence { first, step, count: numbers.len() };
        }
        match numbers.iter().copied().max().unwrap_or(0) {
            0..=0xff => Self::U8(numbers.iter().map(|&number| number as u8).collect()),
            0x100..=0xffff => Self::U16(numbers.iter().map(|&number| number as u16).collect()),
            _ => Self::U32(numbers.into()),
        }
    }

    pub fn get(&self, index: usize) -> Option<u32> {
        match self {
            Self::Sequence { first, step, count } => (index < *count).then(|| first + step * index as u32),
            Self::U8(numbers) => numbers.get(index).copied().map(u32::from),
            Self::U16(numbers) => numbers.get(index).copied().map(u32::from),
            Self::U32(numbers) => numbers.get(index).copied(),
        }
    }

    /// Faster than going through [`IntegerColumn::iter`], which looks at the width for each number.
    pub fn map<T>(&self, convert: impl Fn(u32) -> T) -> Vec<T> {
        match self {
            Self::Sequence { first, step, count } => {
                (0..*count as u32).map(|index| convert(first + step * index)).collect()
            }
            Self::U8(numbers) => numbers.iter().map(|&number| convert(number.into())).collect(),
            Self::U16(numbers) => numbers.iter().map(|&number| convert(number.into())).collect(),
            Self::U32(numbers) => numbers.iter().map(|&number| convert(number)).collect(),
        }
    }

    /// Keeps the numbers at these indices, in this order.
    pub fn select(&mut self, indices: &[u32]) {
        *self = Self::new(indices.iter().filter_map(|&index| self.get(index as usize)).collect());
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0..).map_while(|index| self.get(index))
    }
}

/// The key to a colour map.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Legend {
    /// The name of the column that is shown.
    pub title: String,
    /// The values at the two ends of `colors`.
    pub range: [f64; 2],
    /// Evenly spaced 8-bit sRGB, from the low end to the high end.
    pub colors: Vec<[u8; 3]>,
}

/// The key to colours that stand for elements, chains or other categories.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColorKey {
    pub title: String,
    /// The categories that are shown, in order, each with its 8-bit sRGB.
    pub entries: Vec<(String, [u8; 3])>,
}
