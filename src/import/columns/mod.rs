//! Rows of fields under named columns, which tables, XYZ and LAMMPS dumps all come down to.

mod header;
mod layout;
mod roles;
mod rows;
mod syntax;

pub(super) use header::{Header, shown_columns};
pub(super) use layout::{Layout, hex_color};
pub(super) use roles::{Role, is_b_factor, metres_in};
pub(super) use rows::{ends_early, read_rows, skip_rows};
pub(super) use syntax::Syntax;

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
/// The most fields in a row.
pub(super) const MOST_COLUMNS: usize = 1 << 16;
