//! What does this ray hit (closest hit), and is it occluded (any hit)? Answered for a batch of 1,024 rays at a time,
//! in local `f32` space.
//!
//! Each [`Group`] holds one kind of [`shapes`] in a [`bvh`], [`traverse`] has the four ways through that, and
//! [`light_grid`] settles most shadow rays with no traversal. [`traverser`] chooses among them for one group, and
//! [`Tracer`] goes through all groups.

mod area_sampling;
mod bvh;
mod clip;
mod geometry;
mod group;
mod instances;
mod light_grid;
mod merged_spheres;
mod meshes;
pub(crate) mod primitive;
mod ray_bounds;
mod rays;
mod shapes;
mod sphere_occluders;
mod surface;
mod tracer;
mod traverse;
mod traverser;

pub(crate) use area_sampling::{AreaSample, Sampleable};
pub(crate) use bvh::LocalSphere;
pub(crate) use clip::ClipPlane;
pub(crate) use geometry::{Candidates, Geometry};
pub(crate) use group::{Group, Primitives, SphereBvh};
pub(crate) use instances::{Instance, Instances};
pub(crate) use light_grid::{LightGrids, LightPosition};
pub(crate) use merged_spheres::MergedSpheres;
pub(crate) use meshes::{Meshes, PlacedMesh};
pub(crate) use ray_bounds::RayBounds;
pub(crate) use rays::{FARTHEST, Hits, LIMIT, Rays, Segments};
pub(crate) use shapes::Quadric;
pub(crate) use shapes::cylinder::Cylinder as LocalCylinder;
pub(crate) use sphere_occluders::SphereOccluders;
pub(crate) use surface::{Surfaces, Wanted};
pub(crate) use tracer::Tracer;
pub(crate) use traverse::TileFrustum;
