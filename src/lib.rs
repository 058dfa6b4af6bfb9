//! A real-time CPU ray tracer for millions of spheres, with a free-look camera.

mod camera;
#[doc(hidden)]
pub mod cli;
mod export;
mod import;
mod overlay;
mod render;
mod scene;
mod shade;
mod trace;
mod viewer;

pub use camera::{Camera, Flight, InvalidFlight, Key, Pose, Size};
pub use import::{Format, LoadError, LoadOptions, Progress, Source, load, load_flight};
pub use nalgebra;
pub use render::{Cut, Pick, Refinement, Renderer, Settings, Shot, SimdLevel, Work, World};
pub use scene::{
    Checker, Color, Environment, Extent, Haze, InvalidScene, Light, LightSource, Material, Motion, ObjectId, Particles,
    Plane, Projection, Scene, Shading, Sphere, ToneCurve, View,
};
