//! What a chemist knows at a glance: the elements, and what the names of atoms and residues mean.

mod elements;
mod names;

pub(super) use elements::Element;
pub(super) use names::{Alignment, element_of_atom, elements_of_species, is_water};
