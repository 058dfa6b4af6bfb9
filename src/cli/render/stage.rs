//! Keeps the scene and the world of one frame, and builds them again only when a cue calls for another.

use super::RenderArgs;
use super::timeline::Cue;
use crate::cli::Failure;
use crate::cli::input::with_progress;
use crate::export::{Moment, view_flags};
use crate::import::{LoadError, Source};
use crate::render::World;
use crate::scene::{Scene, View};

pub(super) struct Stage<'a> {
    args: &'a RenderArgs,
    source: Source,
    /// The trajectory's frame that `scene` holds, counted from 0.
    frame: usize,
    scene: Scene,
    /// The view in the scene's file, which flags start from.
    own_view: Option<View>,
    /// Built from `scene` when it is first needed, and clipped already if nothing in it moves.
    world: Option<World>,
}

impl<'a> Stage<'a> {
    pub fn load(args: &'a RenderArgs) -> Result<Self, LoadError> {
        let (source, mut scene) = args.input.load(&args.scene)?;
        args.look.apply(&mut scene);
        Ok(Self { args, source, frame: args.input.frame_index(), own_view: scene.view, scene, world: None })
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Makes this the view that worlds are built for, so that what it looks at keeps its precision.
    pub fn open_with(&mut self, view: View) {
        self.scene.view = Some(view);
    }

    pub fn frame_count(&mut self) -> Result<usize, LoadError> {
        with_progress(&mut self.source, Source::frame_count)
    }

    /// The world as a cue shows it.
    pub fn world(&mut self, cue: &Cue) -> Result<World, Failure> {
        if cue.frame != self.frame {
            (self.world, self.scene.particles) = (None, Vec::new());
            // Only the particles change. Lighting worked out anew for each frame would flicker.
            self.scene.particles = with_progress(&mut self.source, |source| source.frame(cue.frame))?.particles;
            self.frame = cue.frame;
        }
        let look = &self.args.look;
        let world = match self.world.take() {
            Some(world) => world,
            None => World::new(&self.scene).map(|new| if new.is_animated() { new } else { look.pose(&new, 0.0) })?,
        };
        let world = self.world.insert(world);
        Ok(if world.is_animated() { look.pose(world, cue.time) } else { world.clone() })
    }

    /// The flags that give a cue's picture again.
    pub fn flags(&self, cue: &Cue) -> String {
        let look = &self.args.look;
        let moment = Moment { shading: look.shading, frame: Some(cue.frame), time: cue.time, clip: look.clip };
        view_flags(&cue.view, self.own_view.as_ref()) + &moment.flags()
    }
}
