//! Groups atoms that have the same names, so that each question is asked once and of a few samples.

use std::ops::Range;

use nalgebra::Point3;

use super::names::{element_by_name, is_plain_symbol, is_standard, stated_element};
use super::{Element, Hint};
use crate::formats::FastMap;
use crate::scene::{Label, Labels, WordColumn};
use crate::sort;

/// Enough for a majority where a periodic boundary cuts a molecule in two.
const MAX_SAMPLES: usize = 5;
/// About how many distances one pass over all kinds may work out. It limits the search in a huge residue.
const MAX_DISTANCES: usize = 20_000_000;
/// How far the search for neighbours goes each way in the file at the least, in atoms.
const MIN_WINDOW: usize = 64;

/// The atoms with the same name, kind of residue and stated element.
pub(super) struct Kind {
    /// In upper case, as is the residue.
    pub name: String,
    pub residue: String,
    pub element: Option<Element>,
    /// Whether the element is the file's, and no guess.
    pub is_stated: bool,
    /// Whether the residue is water, an amino acid or a nucleotide.
    pub is_standard: bool,
    pub is_site: bool,
    pub is_bead: bool,
    pub count: usize,
    /// The first few that have a position.
    pub samples: Vec<usize>,
}

impl Kind {
    fn new(name: &str, residue: &str, element: Option<Element>, is_stated: bool) -> Self {
        let (name, residue) = (name.to_ascii_uppercase(), residue.to_ascii_uppercase());
        let is_standard = is_standard(residue.as_bytes());
        Self {
            name,
            residue,
            element,
            is_stated,
            is_standard,
            is_site: false,
            is_bead: false,
            count: 0,
            samples: Vec::new(),
        }
    }

    /// Whether its name is only its element's symbol, with a number or a charge.
    pub fn is_plainly_named(&self) -> bool {
        self.element.is_some_and(|element| is_plain_symbol(&self.name, element))
    }

    /// Whether more than half of the samples pass a test.
    pub fn mostly(&self, test: impl Fn(usize) -> bool) -> bool {
        2 * self.samples.iter().filter(|&&index| test(index)).count() > self.samples.len()
    }
}

pub(super) struct Kinds<'a> {
    pub centers: &'a [Point3<f64>],
    pub kinds: Vec<Kind>,
    kind_of: Vec<u32>,
    /// Where each residue starts. A file without residues is one.
    residue_starts: Vec<usize>,
    pub has_residues: bool,
}

impl<'a> Kinds<'a> {
    pub fn of_named_atoms(
        centers: &'a [Point3<f64>],
        labels: &Labels,
        stated: Option<&WordColumn>,
        hints: &[Hint],
    ) -> Self {
        let columns = [labels.words(Label::Name), labels.words(Label::Residue), stated];
        let codes =
            columns.map(|column| column.map_or_else(|| vec![0; centers.len()], |words| words.codes.map(|code| code)));
        let (mut kinds, mut known) = (Vec::new(), FastMap::default());
        let kind_of = |(index, &hint): (usize, &Hint)| {
            let key = [0, 1, 2].map(|column| codes[column][index]);
            let packed = key.iter().fold(hint as u128, |packed, &code| packed << 32 | u128::from(code));
            *known.entry(packed).or_insert_with(|| {
                let [name, residue, column] = [0, 1, 2].map(|i| columns[i].map_or("", |words| words.word(key[i])));
                let stated = stated_element(column, name, residue);
                let is_stated = stated.is_some() || hint == Hint::Stated;
                let element = if is_stated { stated } else { element_by_name(name, residue, hint) };
                kinds.push(Kind { is_site: hint == Hint::Site, ..Kind::new(name, residue, element, is_stated) });
                kinds.len() as u32 - 1
            })
        };
        let kind_of = hints.iter().enumerate().map(kind_of).collect();
        let residue_starts = residue_starts(labels, centers.len());
        Self { centers, kinds, kind_of, residue_starts, has_residues: columns[1].is_some() }.sampled()
    }

    /// `elements` has a guess for each word of `species`.
    pub fn of_species(centers: &'a [Point3<f64>], species: &WordColumn, elements: &[Option<Element>]) -> Self {
        let kind = |(word, &element): (&str, &Option<Element>)| {
            Kind::new(word, "", element, element.is_some_and(|element| element.symbol() == word))
        };
        let kinds = species.vocabulary().zip(elements).map(kind).collect();
        let kind_of = species.codes.map(|code| code);
        Self { centers, kinds, kind_of, residue_starts: vec![0], has_residues: false }.sampled()
    }

    fn sampled(mut self) -> Self {
        for (index, &kind) in self.kind_of.iter().enumerate() {
            let kind = &mut self.kinds[kind as usize];
            kind.count += 1;
            if kind.samples.len() < MAX_SAMPLES && self.centers[index].iter().all(|x| x.is_finite()) {
                kind.samples.push(index);
            }
        }
        self
    }

    pub fn of(&self, index: usize) -> &Kind {
        &self.kinds[self.kind_of[index] as usize]
    }

    /// For each particle, the index of its kind.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.kind_of.iter().map(|&kind| kind as usize)
    }

    /// The different names of some kinds, sorted.
    pub fn names(&self, is_wanted: impl Fn(&Kind) -> bool) -> Vec<String> {
        let wanted = self.kinds.iter().filter(|kind| !kind.name.is_empty() && is_wanted(kind));
        sort::distinct(wanted.map(|kind| kind.name.clone()).collect())
    }

    /// The nearest other particle of the same residue that `counts`, and its distance. Virtual sites never count.
    pub fn nearest(&self, index: usize, counts: impl Fn(usize, &Kind) -> bool) -> Option<(f64, &Kind)> {
        let (residue, near) = (self.residue(index), self.around(index, MAX_SAMPLES * self.kinds.len()));
        self.nearest_among(index, residue.start.max(near.start)..residue.end.min(near.end), counts)
    }

    /// The distance to the nearest particle of any residue. The search is short enough to be made for every atom.
    pub fn clearance(&self, index: usize) -> Option<f64> {
        self.nearest_among(index, self.around(index, self.centers.len()), |_, _| true).map(|(distance, _)| distance)
    }

    /// The particles of the residue that this one is in.
    pub fn residue(&self, index: usize) -> Range<usize> {
        let next = self.residue_starts.partition_point(|&start| start <= index);
        self.residue_starts[next - 1]..self.residue_starts.get(next).copied().unwrap_or(self.centers.len())
    }

    /// As many particles around this one in the file as each of so many `searches` can afford.
    fn around(&self, index: usize, searches: usize) -> Range<usize> {
        let window = (MAX_DISTANCES / (2 * searches)).max(MIN_WINDOW);
        index.saturating_sub(window)..self.centers.len().min(index + window + 1)
    }

    fn nearest_among(
        &self,
        index: usize,
        others: Range<usize>,
        counts: impl Fn(usize, &Kind) -> bool,
    ) -> Option<(f64, &Kind)> {
        let mut nearest: Option<(f64, &Kind)> = None;
        for other in others.filter(|&other| other != index) {
            let (squared, kind) = ((self.centers[other] - self.centers[index]).norm_squared(), self.of(other));
            if squared < nearest.map_or(f64::INFINITY, |(least, _)| least) && !kind.is_site && counts(other, kind) {
                nearest = Some((squared, kind));
            }
        }
        nearest.map(|(squared, kind)| (squared.sqrt(), kind))
    }
}

/// The index of each of `count` particles that has another residue, residue number or chain than the one before.
pub(crate) fn residue_starts(labels: &Labels, count: usize) -> Vec<usize> {
    let mut is_start = vec![false; count];
    for words in
        [Label::Residue, Label::ResidueNumber, Label::Chain].into_iter().filter_map(|label| labels.words(label))
    {
        let codes = words.codes.map(|code| code);
        for (is_start, pair) in is_start.iter_mut().skip(1).zip(codes.windows(2)).filter(|(_, pair)| pair[0] != pair[1])
        {
            // In a huge vocabulary, one word may have several codes.
            *is_start = *is_start || words.word(pair[0]) != words.word(pair[1]);
        }
    }
    (0..count).filter(|&index| index == 0 || is_start[index]).collect()
}
