//! `[[particles]]`: the shapes of a particle file.

use std::path::PathBuf;

use serde::Deserialize;

use super::key_error::{KeyError, convert_each};
use super::material::Materials;
use super::values::ColorValue;
use crate::formats::{Format, LoadError};
use crate::load::{LoadOptions, ParticleLoader};
use crate::style::{Colormap, Representation, Selection, SelectionColor, Shapes, Style};

/// The particles of a file.
// The keys of `LoadOptions` are spelled out because serde cannot flatten a struct and still place unknown keys.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct ParticlesTable {
    /// Its path, relative to the scene file. With `*`, a series of files.
    file: PathBuf,
    /// The name of a material, whose colour a particle's own replaces.
    material: Option<String>,
    /// Default: what the file's name or content tells.
    format: Option<Format>,
    /// A file with the names, elements and bonds of the atoms, relative to the scene file.
    topology: Option<PathBuf>,
    /// What the columns hold: in order, as ["_", "x", "y", "z"], or by name or number, as ["x=east", "radius=5"].
    columns: Option<Vec<String>>,
    /// Default: "spacefill", or with `show`, nothing but that.
    style: Option<Style>,
    /// The particles to show, in VMD's language. It limits `show` too.
    select: Option<String>,
    /// Selections with styles of their own.
    show: Option<Vec<ShowTable>>,
    /// The selection that automatic views frame.
    zoom_to: Option<String>,
    /// How much `style` hides of what is behind it, from 0 to 1. Default: 1.
    opacity: Option<f64>,
    /// Colours for some particles, as ["chain A: red", "Fe=#c86428"].
    color: Option<Vec<SelectionColor>>,
    /// "element", "chain", "residue", "type", "structure", "sequence", "base", "none", or the name of a column.
    color_by: Option<String>,
    /// The numbers at the two ends of the colour map. Default: the least and the greatest in the frame.
    #[cfg_attr(test, schemars(length(equal = 2)))]
    color_range: Option<Vec<f64>>,
    /// The colours for numbers. Default: "viridis", and "rainbow" along a chain.
    colormap: Option<Colormap>,
    /// One radius for all particles.
    radius: Option<f64>,
    /// Multiplies every radius.
    radius_scale: Option<f64>,
    /// What to leave out: "water", "hydrogen", a type, element or residue, or one named as in "chain:A".
    hide: Option<Vec<String>>,
    /// Whether to draw the edges of the cell.
    cell: Option<bool>,
    /// Whether to move particles into the cell, or with `whole`, molecules.
    wrap: Option<bool>,
    /// Whether to join molecules that the faces of the cell cut.
    whole: Option<bool>,
    /// How often to repeat the cell along a, b and c.
    #[cfg_attr(test, schemars(length(equal = 3)))]
    repeat: Option<Vec<u32>>,
    /// The name of the biological assembly to build, such as "1".
    assembly: Option<String>,
    /// A vector to draw as arrows: "force", "velocity", or what the names of three columns share.
    arrows: Option<String>,
    /// An arrow's length over its vector's. Default: the first frame's long arrows are four radii long.
    arrow_scale: Option<f64>,
    /// A selection whose middle stays where it is in the first frame.
    follow: Option<String>,
    /// A selection that neither moves nor turns from the first frame on.
    align: Option<String>,
}

/// A selection with a style, colours and a material of its own.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct ShowTable {
    /// Which particles, in VMD's language. Default: "all".
    select: Option<String>,
    /// Default: "sticks".
    style: Option<Style>,
    /// One colour for all of them.
    color: Option<ColorValue>,
    /// A colour for the carbon atoms, while the others have those of their elements.
    carbon: Option<ColorValue>,
    /// In place of the file's `color_by`.
    color_by: Option<String>,
    /// Multiplies the radii of spheres and sticks and the width of a cartoon. Default: 1.
    size: Option<f64>,
    /// From 0 to 1. Default: 1.
    opacity: Option<f64>,
    /// The name of a material, in place of the file's.
    material: Option<String>,
}

impl ShowTable {
    fn representation(&self, materials: &Materials<'_>) -> Result<Representation, KeyError> {
        let representation = Representation {
            select: selection("select", &self.select)?.unwrap_or_else(|| "all".into()),
            style: self.style.unwrap_or(Style::Sticks),
            color: self.color.map(|color| color.0),
            carbon: self.carbon.map(|color| color.0),
            color_by: self.color_by.clone(),
            size: self.size.unwrap_or(1.0),
            opacity: self.opacity.unwrap_or(1.0),
            material: self.material.as_deref().map(|name| materials.get(Some(name))).transpose()?,
        };
        representation.check().map_err(at_its_key)?;
        Ok(representation)
    }
}

/// The text of a key, if it is a selection.
fn selection(key: &str, text: &Option<String>) -> Result<Option<String>, KeyError> {
    text.as_deref().map(Selection::parse).transpose().map_err(|error| KeyError::of(key, error))?;
    Ok(text.clone())
}

/// An error in an option starts with its key in backticks. Any other is the file's.
fn at_its_key(error: LoadError) -> KeyError {
    let named = error.cause().strip_prefix('`').and_then(|rest| rest.split_once("` ")).map(|(key, _)| key);
    let key =
        named.filter(|key| key.chars().all(|it| it.is_ascii_lowercase() || it == '_')).unwrap_or("file").to_owned();
    KeyError::of(&key, error)
}

impl ParticlesTable {
    /// Loads the file. `located` gives an error in this table its line.
    pub fn shapes(
        &self,
        materials: &Materials<'_>,
        load: &mut ParticleLoader<'_>,
        located: impl Fn(KeyError) -> LoadError,
    ) -> Result<Shapes, LoadError> {
        let options = self.options(materials).map_err(&located)?;
        load(&self.file, &options)
            .map_err(|error| if error.file().is_some() { error } else { located(at_its_key(error)) })
    }

    fn options(&self, materials: &Materials<'_>) -> Result<LoadOptions, KeyError> {
        let repeat = self.repeat.as_deref().map(<[u32; 3]>::try_from).transpose();
        let color_range = self.color_range.as_deref().map(<[f64; 2]>::try_from).transpose();
        Ok(LoadOptions {
            format: self.format,
            topology: self.topology.clone(),
            columns: self.columns.clone().unwrap_or_default(),
            style: self.style,
            select: selection("select", &self.select)?,
            show: convert_each("show", self.show.as_deref().unwrap_or_default(), |it| it.representation(materials))?,
            zoom_to: selection("zoom_to", &self.zoom_to)?,
            opacity: self.opacity,
            material: self.material.as_deref().map(|name| materials.get(Some(name))).transpose()?,
            color: self.color.clone().unwrap_or_default(),
            color_by: self.color_by.clone(),
            colormap: self.colormap,
            color_range: color_range.map_err(|_| KeyError::new("color_range", "`color_range` must be [low, high]"))?,
            radius: self.radius,
            radius_scale: self.radius_scale,
            hide: self.hide.clone().unwrap_or_default(),
            cell: self.cell.unwrap_or(false),
            wrap: self.wrap.unwrap_or(false),
            whole: self.whole.unwrap_or(false),
            repeat: repeat.map_err(|_| KeyError::new("repeat", "`repeat` must be three whole numbers from 1"))?,
            assembly: self.assembly.clone(),
            arrows: self.arrows.clone(),
            arrow_scale: self.arrow_scale,
            follow: selection("follow", &self.follow)?,
            align: selection("align", &self.align)?,
            ..LoadOptions::default()
        })
    }
}
