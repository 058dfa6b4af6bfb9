//! What the viewer's parts hand each other: a loaded scene, a picture to draw, and how drawing it went.

use std::sync::Arc;

use crate::camera::{Camera, Size};
use crate::render::{Cut, Settings, World};
use crate::scene::{InvalidScene, Scene, View};

/// One frame of a scene, ready to trace.
#[derive(Debug)]
pub(super) struct Stage {
    pub scene: Scene,
    pub world: World,
    /// Counted from 0.
    pub frame: usize,
}

impl Stage {
    /// Builds on the current rayon pool, with the most precision around what `view` looks at.
    pub fn new(mut scene: Scene, frame: usize, view: View) -> Result<Arc<Self>, InvalidScene> {
        let own_view = scene.view.replace(view);
        let world = World::new(&scene)?;
        scene.view = own_view;
        Ok(Arc::new(Self { scene, world, frame }))
    }
}

/// A stage at one moment, perhaps cut open.
#[derive(Clone, Debug)]
pub(super) struct Subject {
    pub stage: Arc<Stage>,
    /// How far into its animation.
    pub seconds: f64,
    pub cut: Option<Cut>,
}

impl Subject {
    pub fn world(&self) -> World {
        let whole = &self.stage.world;
        let world = if self.seconds == 0.0 { whole.clone() } else { whole.at_time(self.seconds) };
        self.cut.map(|cut| world.cut(cut)).unwrap_or(world)
    }
}

impl PartialEq for Subject {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.stage, &other.stage) && self.seconds == other.seconds && self.cut == other.cut
    }
}

/// Everything that decides a finished picture. While it stays the same, the viewer is at rest.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Look {
    pub subject: Subject,
    pub camera: Camera,
    pub size: Size,
    pub settings: Settings,
}

/// One piece of tracing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    /// A quick frame of this size, to be stretched over the screen.
    Preview(Size),
    /// More samples at full size.
    Refine,
}

/// What a pass drew, and what that cost.
#[derive(Clone, Debug)]
pub(super) struct Report {
    pub look: Look,
    /// The subject as it was traced, for picking.
    pub world: World,
    pub pass: Pass,
    /// Samples a pixel so far, and in the finished picture.
    pub samples: [u32; 2],
    pub rays: u64,
    pub seconds: f64,
}

impl Report {
    /// The size that was traced.
    pub fn size(&self) -> Size {
        match self.pass {
            Pass::Preview(size) => size,
            Pass::Refine => self.look.size,
        }
    }

    /// Whether there is nothing more to do for this look.
    pub fn is_finished(&self) -> bool {
        self.size() == self.look.size && self.samples[0] >= self.samples[1]
    }
}
