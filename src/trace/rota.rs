//! Whose turn it is among the walks through a tree.

use bytemuck::Zeroable;

use super::lanes::BATCH;
use super::tree::{Child, LEAF};

/// How many walks are under way at once: enough to hide the waits, and few enough that their stacks stay cached.
pub(super) const WALKS: usize = 64;
/// Stands for a child at the bottom of each stack.
pub(super) const DONE: Child = Child::MAX;

/// The next child to visit in the low half, then ten bits of ray, then the top of the ray's stack.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Walk(u64);

impl Walk {
    /// The child, the ray and the top.
    #[inline(always)]
    pub fn parts(self) -> (Child, usize, usize) {
        (self.0 as Child, (self.0 >> 32) as usize % BATCH, (self.0 >> 42) as usize)
    }
}

/// Walks sorted by what they do next. The lists have room to spare, which saves checking their bounds.
#[derive(Zeroable)]
pub(super) struct Rota {
    pub at_node: [Walk; 256],
    pub at_leaf: [Walk; 256],
    finished: [Walk; 256],
    /// Those whose leaf has something in their way.
    pub crossed: [Walk; WALKS],
}

/// How many walks are in each list of the [`Rota`]. Kept apart from it so as to stay in registers.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub at_node: usize,
    pub at_leaf: usize,
    finished: usize,
}

impl Rota {
    #[inline(always)]
    pub fn file(&mut self, counts: &mut Counts, child: Child, ray: usize, top: usize) {
        self.file_unless(false, counts, child, ray, top);
    }

    /// Writes the walk to the end of every list, and lengthens only the right one.
    #[inline(always)]
    pub fn file_unless(&mut self, is_held: bool, counts: &mut Counts, child: Child, ray: usize, top: usize) {
        let walk = Walk(u64::from(child) | (ray as u64) << 32 | (top as u64) << 42);
        self.at_node[counts.at_node as u8 as usize] = walk;
        self.at_leaf[counts.at_leaf as u8 as usize] = walk;
        self.finished[counts.finished as u8 as usize] = walk;
        counts.at_node += usize::from(!is_held & (child < LEAF));
        counts.at_leaf += usize::from(!is_held & (child.cast_signed() < DONE.cast_signed()));
        counts.finished += usize::from(!is_held & (child == DONE));
    }

    #[inline(always)]
    pub fn finish(&mut self, counts: &mut Counts, walk: Walk) {
        self.finished[counts.finished as u8 as usize] = walk;
        counts.finished += 1;
    }

    #[inline(always)]
    pub fn take_finished(&self, counts: &mut Counts) -> Option<Walk> {
        counts.finished = counts.finished.checked_sub(1)?;
        Some(self.finished[counts.finished as u8 as usize])
    }
}
