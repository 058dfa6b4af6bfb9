//! Colours particles by what the user asks for, or else by the best that the file has.

mod categories;
mod colormap;
mod palette;
mod polymers;

use std::collections::HashMap;

use self::categories::Categories;
pub use self::colormap::Colormap;
pub(super) use self::palette::mix;
pub(super) use self::polymers::paint_bases;
use super::StyleOptions;
use super::mask::Mask;
use super::structure::Structure;
use crate::formats::{Element, LoadError, ParticleData, escape_controls, list, quote};
use crate::parallel;
use crate::scene::{ColorKey, Label, Legend, WordColumn, convert_column};
use crate::sort;

/// The labels that `color_by` can name.
const LABELS: [Label; 5] = [Label::Element, Label::Chain, Label::Residue, Label::Type, Label::Name];
/// A key with more entries than this would tell nothing.
const MAX_KEY_ENTRIES: usize = 1000;

#[derive(Clone, Default)]
pub(super) struct Coloring {
    /// One for each particle, or none to leave it to the material.
    pub colors: Vec<[u8; 3]>,
    pub legend: Option<Legend>,
    pub key: Option<ColorKey>,
}

/// The label that a `color_by` names, if it names no column.
pub(super) fn label_named(name: &str) -> Option<Label> {
    LABELS.into_iter().find(|label| name.trim().eq_ignore_ascii_case(label.name()))
}

/// Remembers the categories of a trajectory, by what `color_by` calls their column.
pub(super) struct ColorScheme(HashMap<String, Categories>);

impl ColorScheme {
    pub fn new(options: &StyleOptions) -> Self {
        let names = ["type", "chain"].into_iter().chain(options.colorings());
        Self(names.map(|name| (name.into(), Categories::default())).collect())
    }

    pub fn lacks_categories(&self, data: &ParticleData) -> bool {
        self.0.iter().any(|(name, known)| words_named(data, name).is_some_and(|words| known.lacks_any(words)))
    }

    pub fn learn(&mut self, data: &ParticleData) {
        for (name, known) in &mut self.0 {
            words_named(data, name).into_iter().for_each(|words| known.learn(words));
        }
    }

    /// By the file's own colours, elements or types. `plain` is the material's colour.
    pub fn by_default(&self, data: &ParticleData, shown: &Mask, plain: [u8; 3]) -> Coloring {
        let types = &self.0["type"];
        let has_several = |words: &&WordColumn| words.vocabulary().any(|word| types.only.as_deref() != Some(word));
        if !data.colors.is_empty() {
            by_own_colors(data)
        } else if let Some(elements) = data.labels.words(Label::Element) {
            by_element(elements, shown)
        } else {
            let by_type = |words| by_word(words, "type", shown, |word| types.color_beside_plain(word, plain));
            data.labels.words(Label::Type).filter(has_several).map(by_type).unwrap_or_default()
        }
    }

    /// A colour map spans the particles that are `shown`.
    pub fn by(
        &self,
        wanted: &str,
        structure: &Structure,
        shown: &Mask,
        options: &StyleOptions,
    ) -> Result<Coloring, LoadError> {
        let data = structure.data();
        let label = label_named(wanted);
        // Where a file has no types, its elements serve.
        if label == Some(Label::Element) || label == Some(Label::Type) && structure.words(Label::Type).is_none() {
            return Ok(by_element(structure.words(Label::Element).ok_or_else(|| unknown(wanted, structure))?, shown));
        }
        // A cartoon asks for `sequence` unbidden, and does not mean a column of that name.
        if let Some((words, categories)) = words_named(data, wanted).zip(self.0.get(wanted)) {
            // The column holds colours, and the reader has kept them.
            if label.is_none() && !data.colors.is_empty() && options.color_column() == Some(wanted) {
                return Ok(by_own_colors(data));
            }
            return Ok(by_word(words, wanted, shown, |word| categories.color(word)));
        }
        let quantity = data.quantity(wanted).filter(|_| self.0.contains_key(wanted));
        let has_residues = structure.words(Label::Residue).is_some();
        let value: &dyn Fn(usize) -> f64 = match wanted.to_lowercase().as_str() {
            "none" => return Ok(Coloring::default()),
            _ if quantity.is_some() => &|index| quantity.map_or(f64::NAN, |quantity| quantity.number(index)),
            "structure" | "secondary-structure" if has_residues => return Ok(polymers::by_structure(structure, shown)),
            "base" if has_residues => return Ok(polymers::by_base(structure, shown)),
            "sequence" if has_residues => {
                return Ok(polymers::by_sequence(structure, shown, options.colormap.unwrap_or(Colormap::Rainbow)));
            }
            "x" => &|index| data.centers[index].x,
            "y" => &|index| data.centers[index].y,
            "z" => &|index| data.centers[index].z,
            "radius" => &|index| data.radii[index].into(),
            "index" => &|index| (index + 1) as f64,
            _ => return Err(unknown(wanted, structure)),
        };
        let range = options.color_range.unwrap_or_else(|| range(shown.indices(data.len()).map(value)));
        let colors = options.colormap.unwrap_or(Colormap::Viridis).colors();
        let legend = Legend { title: escape_controls(wanted), range, colors };
        let colors = (0..data.len()).map(|index| map_color(value(index), &legend)).collect();
        Ok(Coloring { colors, legend: Some(legend), key: None })
    }
}

/// Turns the file's red, green and blue into colours. They run to 1, 255 or 65535, whichever first holds them all.
pub(super) fn decode_channels(data: &mut ParticleData) -> Result<(), LoadError> {
    let channels = std::mem::take(&mut data.channels);
    let Some(highest) = channels.as_flattened().iter().copied().reduce(f32::max) else { return Ok(()) };
    // A highest level just above 255 is more likely a typing error than 16-bit colour.
    let Some(full) =
        [1.0, 255.0, 65535.0].into_iter().find(|&full| highest <= full && !(255.5..1000.0).contains(&highest))
    else {
        let row = channels.iter().position(|color| color.contains(&highest)).unwrap_or(0) + 1;
        return Err(LoadError::new(format!("particle {row} has {highest} for red, green or blue"))
            .advise("these run from 0 to 1, to 255 or to 65535"));
    };
    data.colors = convert_column(channels, |color| color.map(|level| (level / full * 255.0).round() as u8));
    Ok(())
}

fn words_named<'a>(data: &'a ParticleData, name: &str) -> Option<&'a WordColumn> {
    match label_named(name) {
        Some(label) => data.labels.words(label),
        None => data.quantity(name)?.words.as_ref(),
    }
}

fn by_own_colors(data: &ParticleData) -> Coloring {
    // The time goes into page faults, which threads can share.
    let (mut colors, step) = (vec![[0; 3]; data.len()], 1 << 16);
    parallel::for_each(colors.chunks_mut(step).zip(data.colors.chunks(step)), |(to, from)| to.copy_from_slice(from));
    Coloring { colors, ..Coloring::default() }
}

fn by_element(elements: &WordColumn, shown: &Mask) -> Coloring {
    let color = |symbol: &str| Element::from_symbol(symbol.as_bytes()).map_or(palette::UNKNOWN, palette::element);
    by_word(elements, "element", shown, color)
}

fn by_word(words: &WordColumn, title: &str, shown: &Mask, color: impl Fn(&str) -> [u8; 3]) -> Coloring {
    let mut are_shown = vec![matches!(shown, Mask::All); words.vocabulary().count()];
    if let Mask::Some(flags) = shown {
        words.codes.iter().zip(flags).for_each(|(code, flag)| are_shown[code as usize] |= flag);
    }
    let shown = words.vocabulary().zip(are_shown).filter(|&(word, is_shown)| is_shown && !word.is_empty());
    let sorted =
        sort::distinct(shown.take(MAX_KEY_ENTRIES).map(|(word, _)| (word.parse::<i64>().ok(), word)).collect());
    let entries = sorted.into_iter().map(|(_, word)| (word.into(), color(word))).collect();
    Coloring { colors: words.map(&color), legend: None, key: Some(ColorKey { title: escape_controls(title), entries }) }
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let ranges = values.filter(|value| value.is_finite()).map(|value| [value; 2]);
    ranges.reduce(|[low, high], [value, _]| [low.min(value), high.max(value)]).unwrap_or([0.0; 2])
}

fn map_color(value: f64, legend: &Legend) -> [u8; 3] {
    // Halved, so that the widest range does not overflow.
    let [low, high] = legend.range.map(|end| end / 2.0);
    let share = if low == high { 0.5 } else { ((value / 2.0 - low) / (high - low)).clamp(0.0, 1.0) };
    if value.is_nan() {
        palette::UNKNOWN
    } else {
        legend.colors[(share * (legend.colors.len() - 1) as f64).round() as usize]
    }
}

fn unknown(wanted: &str, structure: &Structure) -> LoadError {
    let labelled = LABELS.iter().filter(|&&label| structure.words(label).is_some()).map(|label| label.name());
    let of_polymers =
        ["structure", "sequence", "base"].into_iter().filter(|_| structure.words(Label::Residue).is_some());
    let columns = structure.data().columns.iter().map(String::as_str).take(100);
    let mut choices: Vec<String> = Vec::new();
    for choice in labelled.chain(of_polymers).chain(columns).chain(["x", "y", "z", "radius"]) {
        if !choices.iter().any(|known| known == choice) {
            choices.push(choice.into());
        }
    }
    LoadError::new(format!("there is no {} to colour by", quote(wanted.as_bytes())))
        .advise(format!("this file has {}", list(&choices)))
}
