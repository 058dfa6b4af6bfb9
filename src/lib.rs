//! A real-time CPU ray tracer for millions of spheres, with a free-look camera.
//!
//! [`load`] a [`Scene`] or build one, make a [`World`] of it, and have a [`Renderer`] draw what a [`Camera`] sees:
//!
//! ```
//! use freelook::{Camera, Color, Material, Renderer, Scene, Settings, Shot, Size, Sphere, View, World};
//!
//! let mut scene = Scene::lit();
//! scene.spheres.push(Sphere::new([0.0, 0.0, 0.0], 1.0, Material::matte(Color::new(0.8, 0.1, 0.1))));
//! let world = World::new(&scene)?;
//!
//! let mut camera = Camera::new(&View::new([0.0, 0.0, 6.0], [0.0, 0.0, 0.0]));
//! camera.pose.travel(0.0, 0.0, 2.0);
//! camera.pose.turn(0.0, 0.1, 0.0);
//!
//! let size = Size::new(160, 90);
//! let mut pixels = vec![0; size.area()];
//! Renderer::default().frame(&Shot::new(&world, camera, size, Settings::of(&scene)), &mut pixels);
//!
//! let [_alpha, red, green, _blue] = pixels[45 * 160 + 80].to_be_bytes();
//! assert!(red > green);
//! # Ok::<(), freelook::InvalidScene>(())
//! ```
//!
//! One level up, a [`RenderJob`] does all that `freelook render` does, from the same flags, for a [`Source`] of files or
//! arrays. A [`RemoteViewer`] is the viewer for a screen of your own.
//!
//! Work runs on the current rayon pool. Points and vectors are [`nalgebra`]'s, and arrays convert to them. A program
//! that opens no window can turn off the default feature `window`.

mod camera;
#[doc(hidden)]
pub mod cli;
mod export;
mod formats;
mod job;
mod load;
mod overlay;
mod parallel;
mod render;
mod scene;
mod shade;
mod simd;
mod sort;
mod style;
mod trace;
mod viewer;

pub use camera::{Camera, Flight, InvalidFlight, Key, Pose, Size};
pub use export::{Picture, WriteError};
pub use formats::{Column, ExtraColumn, Format, LoadError, ParticleArrays, ParticleFrames, Progress};
pub use job::{
    FinishedPicture, Flag, FlagKind, FlyOptions, JobError, JobErrorKind, Monitor, Output, Pixels, RenderJob,
    RenderOptions, SceneCache, Summary,
};
pub use load::{Addition, FrameRange, Lighting, LoadOptions, Source, load, load_flight};
pub use nalgebra;
#[doc(hidden)]
pub use render::kernels;
pub use render::{
    Budget, Cancellation, Cut, Layers, Live, LiveFrame, Outlines, Pick, Refinement, Renderer, Settings, Shot,
    SimdLevel, Work, World,
};
pub use scene::{
    Checker, Color, Cylinder, Cylinders, Ends, Environment, EnvironmentMap, Extent, Figure, FrameTime, Framing,
    FramingSample, Haze, InvalidScene, Light, LightSource, Look, Material, Mesh, MeshInstance, Motion, ObjectId,
    Particles, Plane, Projection, Scene, Shading, Side, Sphere, Texels, Texture, TextureId, ToneCurve, View, Wrap,
};
pub use style::{Colormap, Representation, SelectionColor, Style};
pub use viewer::{Error as ViewerError, RemoteEvent, RemoteStatus, RemoteUpdate, RemoteViewer};
