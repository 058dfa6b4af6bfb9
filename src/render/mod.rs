//! From a camera and a world to pixels, tile by tile on a rayon pool. [`worker`] holds a frame from top to bottom.

mod cast;
mod film;
mod filter;
pub mod kernels;
mod pick;
mod primary;
mod refinement;
mod renderer;
mod shot;
mod space;
mod tiles;
mod worker;
mod world;

pub use crate::trace::lanes::SimdLevel;
pub use pick::Pick;
pub use refinement::Refinement;
pub use renderer::{Renderer, Work};
pub use shot::{Settings, Shot};
pub use world::{Cut, World};
