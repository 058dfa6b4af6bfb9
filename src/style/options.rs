//! What a user may say about how particles are drawn.

use super::color::label_named;
use super::{Colormap, Representation, Selection};
use crate::scene::Material;
use crate::sort;

/// The keys of the same names in [`LoadOptions`](crate::LoadOptions), once they have been checked and parsed.
#[derive(Clone, Debug)]
pub(crate) struct StyleOptions {
    /// `style` and `opacity`, for all that is shown, unless only `show` draws.
    pub base: Option<Representation>,
    pub select: Option<Selection>,
    pub show: Vec<(Selection, Representation)>,
    pub zoom_to: Option<Selection>,
    pub color: Vec<(Selection, [u8; 3])>,
    pub color_by: Option<String>,
    pub color_range: Option<[f64; 2]>,
    pub colormap: Option<Colormap>,
    pub material: Option<Material>,
    pub radius: Option<f64>,
    pub radius_scale: Option<f64>,
    pub hide: Vec<String>,
    pub cell: bool,
    pub wrap: bool,
    pub whole: bool,
    pub repeat: Option<[u32; 3]>,
    pub assembly: Option<String>,
    pub arrows: Option<String>,
    pub arrow_scale: Option<f64>,
    pub follow: Option<Selection>,
    pub align: Option<Selection>,
}

impl StyleOptions {
    /// The name of the column that `color_by` names, if it names no label.
    pub fn color_column(&self) -> Option<&str> {
        self.color_by.as_deref().map(str::trim).filter(|name| label_named(name).is_none())
    }

    /// The names of the columns and vectors that a reader has to keep.
    pub fn quantities(&self) -> Vec<String> {
        let of_colors = self.colorings().filter(|name| label_named(name).is_none());
        let of_selections = self.selections().flat_map(Selection::columns);
        sort::distinct(of_colors.chain(of_selections).chain(self.arrows.as_deref()).map(Into::into).collect())
    }

    pub fn names_segments(&self) -> bool {
        self.selections().any(Selection::names_segments)
    }

    /// All that anything is coloured by.
    pub(super) fn colorings(&self) -> impl Iterator<Item = &str> {
        self.color_by.iter().chain(self.show.iter().filter_map(|(_, it)| it.color_by.as_ref())).map(|name| name.trim())
    }

    fn selections(&self) -> impl Iterator<Item = &Selection> {
        let single = [&self.select, &self.zoom_to, &self.follow, &self.align].into_iter().flatten();
        single.chain(self.show.iter().map(|it| &it.0)).chain(self.color.iter().map(|it| &it.0))
    }
}
