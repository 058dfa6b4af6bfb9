//! From a camera and a world to pixels. This is the outline of the interface; it draws only the sky so far.
#![allow(dead_code, unused_variables, reason = "an outline")]

use std::sync::atomic::AtomicBool;

use nalgebra::{Point3, Vector3};

use crate::camera::{Camera, Size};
use crate::scene::{Color, InvalidScene, ObjectId, Scene, Shading};

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SimdLevel(&'static str);

impl SimdLevel {
    /// The widest level.
    pub fn best() -> Self {
        Self("baseline")
    }
    /// Every level that this processor can run, the best first.
    pub fn available() -> Vec<Self> {
        vec![Self::best()]
    }
    /// `avx512`, `avx2`, `neon` or `baseline`.
    pub fn name(self) -> &'static str {
        self.0
    }
}

/// Hides the spheres whose centres lie on the side that `normal` points to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    /// A point on the plane.
    pub point: Point3<f64>,
    /// Points to the hidden side.
    pub normal: Vector3<f64>,
}

/// What a pixel shows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The shape.
    pub object: ObjectId,
    /// The point on its surface, in scene coordinates.
    pub point: Point3<f64>,
}

/// A scene made ready for tracing. Clones are cheap and share their data.
#[derive(Clone, Debug)]
pub struct World(Color, Color);

impl World {
    /// Builds everything that does not depend on the camera, in parallel on the current rayon pool.
    pub fn new(scene: &Scene) -> Result<Self, InvalidScene> {
        scene.validate()?;
        Ok(Self(scene.environment.horizon, scene.environment.zenith))
    }
    /// Whether anything in it moves.
    pub fn is_animated(&self) -> bool {
        false
    }
    /// The world `seconds` into its animation. Only what moves is built again.
    pub fn at_time(&self, seconds: f64) -> Self {
        self.clone()
    }
    /// The world without the spheres beyond a plane; milliseconds for a million. It keeps the time.
    /// Shadows are right at once, and as quick as before after [`World::settled`].
    pub fn cut(&self, cut: Cut) -> Self {
        self.clone()
    }
    /// The same world, with the shadow structures that [`World::cut`] leaves out.
    pub fn settled(&self) -> Self {
        self.clone()
    }
    /// What is seen at `pixel`, measured from the top left corner of a picture of this size.
    pub fn pick(&self, camera: &Camera, size: Size, pixel: [f64; 2]) -> Option<Pick> {
        None
    }
}

/// How to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How surfaces get their colour.
    pub shading: Shading,
    /// How often a ray may go on from a surface, at most [`Settings::MOST_BOUNCES`]. Without it, the shading's default.
    pub bounces: Option<u32>,
    /// Whether the background is left out, with alpha saying how much of each pixel is covered.
    pub transparent: bool,
}

impl Settings {
    /// The highest bounce limit.
    pub const MOST_BOUNCES: u32 = 256;
    /// What the scene asks for.
    pub fn of(scene: &Scene) -> Self {
        Self { shading: scene.shading, bounces: scene.bounces, transparent: false }
    }
}

/// Everything that decides a picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Shot<'a> {
    /// What is seen.
    pub world: &'a World,
    /// From where.
    pub camera: Camera,
    /// How large.
    pub size: Size,
    /// In which manner.
    pub settings: Settings,
}

impl<'a> Shot<'a> {
    /// Gathers the parts.
    pub fn new(world: &'a World, camera: Camera, size: Size, settings: Settings) -> Self {
        Self { world, camera, size, settings }
    }
    /// Enough samples a pixel for a clean picture.
    pub fn clean_samples(&self) -> u32 {
        16
    }
}

/// What a frame cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Rays of every kind: primary, shadow, occlusion and bounced.
    pub rays: u64,
}

/// The samples gathered so far for a camera at rest.
#[derive(Debug)]
pub struct Refinement(u32, u32);

impl Refinement {
    /// Starts over, toward `samples` samples a pixel. It allocates nothing until the first pass.
    pub fn new(samples: u32) -> Self {
        Self(0, samples)
    }
    /// How many samples every pixel has.
    pub fn samples(&self) -> u32 {
        self.0
    }
    /// Whether the picture is finished.
    pub fn is_done(&self) -> bool {
        self.0 >= self.1
    }
}

/// Draws pictures on the current rayon pool, and keeps direction tables for the last few sizes and lenses.
///
/// Pixels are `0xAARRGGBB` in sRGB, row by row from the top left. Buffers hold exactly `size.area()` pixels.
#[derive(Debug)]
pub struct Renderer(SimdLevel);

impl Default for Renderer {
    fn default() -> Self {
        Self::new(SimdLevel::best())
    }
}

impl Renderer {
    /// A renderer that uses these instructions.
    pub fn new(simd: SimdLevel) -> Self {
        Self(simd)
    }
    /// One unfiltered sample at the centre of each pixel: what `bench` times.
    pub fn frame(&mut self, shot: &Shot<'_>, pixels: &mut [u32]) -> Work {
        let (width, height) = (shot.size.width as usize, f64::from(shot.size.height));
        for (index, pixel) in pixels.iter_mut().enumerate() {
            let (x, y) = ((index % width) as f64 - width as f64 / 2.0, height / 2.0 - (index / width) as f64);
            let up = (shot.camera.pose.rotation() * Vector3::new(x, y, -height).normalize()).y;
            let [red, green, blue] = if up > 0.0 { shot.world.1 } else { shot.world.0 }.to_srgb();
            *pixel = u32::from_be_bytes([255, red, green, blue]);
        }
        Work { rays: pixels.len() as u64 }
    }
    /// A frame for a moving camera: [`Renderer::frame`], with the noise of `ao` and `path` filtered away.
    pub fn preview(&mut self, shot: &Shot<'_>, pixels: &mut [u32]) -> Work {
        self.frame(shot, pixels)
    }
    /// Takes a refinement one pass further and draws its present state. The first pass draws the preview, which
    /// fades as samples arrive; the last draws exactly what [`Renderer::still`] does. Every pass needs the same shot.
    ///
    /// Setting `cancel` ends the pass within a tile and gives `None`: drop both the pixels and the refinement.
    pub fn refine(
        &mut self,
        shot: &Shot<'_>,
        refinement: &mut Refinement,
        pixels: &mut [u32],
        cancel: &AtomicBool,
    ) -> Option<Work> {
        refinement.0 += 1;
        Some(self.frame(shot, pixels))
    }
    /// A finished picture. `progress` is called from the pool's threads with the share done, from 0 to 1.
    /// Alpha is straight, as PNG has it.
    pub fn still(
        &mut self,
        shot: &Shot<'_>,
        samples: u32,
        pixels: &mut [u32],
        progress: &(dyn Fn(f64) + Sync),
    ) -> Work {
        self.frame(shot, pixels)
    }
    /// [`Renderer::still`] in linear red, green, blue and alpha: exposed, with no tone curve, alpha premultiplied.
    pub fn still_linear(
        &mut self,
        shot: &Shot<'_>,
        samples: u32,
        pixels: &mut [[f32; 4]],
        progress: &(dyn Fn(f64) + Sync),
    ) -> Work {
        pixels.fill([0.0, 0.0, 0.0, 1.0]);
        Work::default()
    }
}
