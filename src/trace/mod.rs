//! What does this ray hit, and is it blocked? Answered for a batch of 1,024 rays at a time, in local `f32` space.
//!
//! Each kind of ray takes the path that knows most about it:
//!
//! | rays | path |
//! | --- | --- |
//! | a tile of pixels, from one eye | [`beam`] walks the tree once for all of them |
//! | toward a light that stands still | [`light_grid`] names the few spheres that could be in the way |
//! | any, among a few dozen spheres | [`sweep`] tries whole packets against what the batch could reach |
//! | a packet that keeps together | [`flock`] walks the tree with a cone around it |
//! | any other | [`walk`] takes them through the tree singly, many at once |

mod balls;
mod batch;
mod beam;
mod cone;
mod flock;
mod geometry;
pub(crate) mod lanes;
mod light_grid;
mod rota;
mod sheet;
mod surface;
mod sweep;
mod tree;
mod walk;

pub(crate) use batch::{FARTHEST, Hits, Rays, Segments};
pub(crate) use beam::Beam;
pub(crate) use geometry::{Among, Geometry, Group, Shape, Tracer};
pub(crate) use light_grid::{LightGrid, LightPlace};
pub(crate) use sheet::Sheet;
pub(crate) use surface::Surfaces;
pub(crate) use tree::{Ball, Tree};
