//! The questions that the tracer is asked, and its answers.

use bytemuck::Zeroable;

use super::lanes::{Column, Column3, Selection};

/// Nothing lies farther than this in local space, so the square of any distance fits an `f32`.
pub(crate) const FARTHEST: f32 = 4e18;

/// A batch of rays.
#[derive(Zeroable)]
pub(crate) struct Rays {
    pub origin: Column3,
    /// Unit vectors.
    pub direction: Column3,
    /// The rays that there are. Other lanes hold anything, NaN included.
    pub live: Selection,
}

/// A batch of rays that end, borrowed from wherever its parts already are.
#[derive(Clone, Copy)]
pub(crate) struct Segments<'a> {
    pub origin: &'a Column3,
    /// Unit vectors.
    pub direction: &'a Column3,
    pub length: &'a Column,
    /// The shape that each starts on, numbered as in [`Hits::shape`]. It is only a hint.
    pub start: &'a Column<u32>,
}

/// The nearest thing found so far along each ray. A dead ray in a live packet finds nothing.
#[derive(Zeroable)]
pub(crate) struct Hits {
    pub distance: Column,
    /// A sphere's number counted through all groups, a sheet's number plus [`Hits::SHEET`], or [`Hits::NOTHING`].
    pub shape: Column<u32>,
}

impl Hits {
    pub const SHEET: u32 = 1 << 31;
    pub const NOTHING: u32 = u32::MAX;
}
