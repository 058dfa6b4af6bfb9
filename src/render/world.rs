//! A scene made ready for tracing.

use std::sync::{Arc, OnceLock};

use nalgebra::{Point3, Vector3};

use super::cast::Cast;
use crate::camera::Pose;
use crate::scene::{Color, Environment, InvalidScene, Light, LightSource, Scene};
use crate::shade::{Emitters, Lamp};
use crate::trace::{Geometry, Group, LightGrid, LightPlace};

/// All light grids together may take this much for each sphere,
const GRID_BYTES_PER_SPHERE: usize = 12;
/// or this much in a smaller scene.
const GRID_BYTES: usize = 64 << 20;

/// Hides the spheres whose centres lie on the side that `normal` points to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    /// A point on the plane.
    pub point: Point3<f64>,
    /// Points to the hidden side.
    pub normal: Vector3<f64>,
}

/// A scene made ready for tracing. Clones are cheap and share their data.
#[derive(Clone)]
pub struct World {
    pub(super) cast: Arc<Cast>,
    pub(super) environment: Environment,
    pub(super) lights: Arc<[Light]>,
    /// The groups that stand still come first.
    pub(super) geometry: Geometry,
    still_groups: usize,
    /// For each light, or none at all.
    grids: Arc<[Option<LightGrid>]>,
    /// Found when `path` first asks.
    emitters: Arc<OnceLock<Option<Emitters>>>,
    seconds: f64,
    /// In local space, each as its normal and that times a point on it.
    cuts: Vec<(Vector3<f32>, f32)>,
}

impl World {
    /// Builds everything that does not depend on the camera, in parallel on the current rayon pool.
    ///
    /// # Errors
    /// If the scene holds a value that cannot be drawn, such as NaN or a negative radius.
    pub fn new(scene: &Scene) -> Result<Self, InvalidScene> {
        scene.validate()?;
        let (cast, groups) = Cast::new(scene);
        let world = Self {
            still_groups: groups.len(),
            geometry: Geometry { groups, sheets: cast.sheets.clone() },
            cast: Arc::new(cast),
            environment: scene.environment,
            lights: scene.lights.as_slice().into(),
            grids: Arc::default(),
            emitters: Arc::default(),
            seconds: 0.0,
            cuts: Vec::new(),
        };
        Ok(world.with_movers_placed().settled())
    }

    /// Whether anything in it moves.
    pub fn is_animated(&self) -> bool {
        self.cast.has_movers() || self.lights.iter().any(|light| light.motion.is_some())
    }

    /// The world `seconds` into its animation. Only what moves is built again.
    #[must_use]
    pub fn at_time(&self, seconds: f64) -> Self {
        Self { seconds, ..self.clone() }.with_movers_placed()
    }

    /// The world without the spheres beyond a plane, in milliseconds for a million. A huge sphere that serves as the
    /// ground stays, as planes do. Shadows are right at once, and as quick as before after [`World::settled`].
    #[must_use]
    pub fn cut(&self, cut: Cut) -> Self {
        let mut world = Self { grids: Arc::default(), emitters: Arc::default(), ..self.clone() };
        let normal = cut.normal.normalize();
        world.cuts.push((normal.cast(), normal.dot(&self.cast.space.local(cut.point).coords) as f32));
        for index in 0..self.still_groups {
            world.geometry.groups[index].tree =
                Arc::new(self.geometry.groups[index].tree.without(|center| world.hides(center)));
        }
        world.with_movers_placed()
    }

    /// The same world, with the shadow structures that [`World::cut`] leaves out.
    #[must_use]
    pub fn settled(&self) -> Self {
        let Some(Group { tree, is_clear: false }) =
            self.geometry.groups[..self.still_groups].first().filter(|_| self.grids.is_empty())
        else {
            return self.clone();
        };
        let stands_still = |light: &Light| light.shadows && light.motion.is_none() && !light.follows_camera;
        let sharers = self.lights.iter().filter(|light| stands_still(light)).count().max(1);
        let bytes = GRID_BYTES.max(GRID_BYTES_PER_SPHERE * tree.capacity()) / sharers;
        let grid = |light: &Light| {
            stands_still(light).then(|| LightGrid::new(tree, self.lamp(light, None).place, bytes)).flatten()
        };
        Self { grids: self.lights.iter().map(grid).collect(), ..self.clone() }
    }

    fn hides(&self, center: [f32; 3]) -> bool {
        self.cuts.iter().any(|(normal, level)| normal.dot(&Vector3::from(center)) > *level)
    }

    fn with_movers_placed(mut self) -> Self {
        if self.cast.has_movers() {
            let moving: Vec<Group> = self.cast.moving_groups(self.seconds, |center| self.hides(center)).collect();
            self.geometry.groups.splice(self.still_groups.., moving);
            self.emitters = Arc::default();
        }
        self
    }

    pub(super) fn emitters(&self) -> Option<&Emitters> {
        let find =
            || self.cast.materials.has.emission.then(|| Emitters::find(&self.geometry, &self.cast.materials)).flatten();
        self.emitters.get_or_init(find).as_ref()
    }

    /// The lights as they are for a camera in this pose.
    pub(super) fn lamps(&self, pose: &Pose) -> Vec<Lamp<'_>> {
        let lamp = |(index, light): (usize, &Light)| Lamp {
            grid: self.grids.get(index).and_then(Option::as_ref),
            ..self.lamp(light, light.follows_camera.then_some(pose))
        };
        self.lights.iter().enumerate().map(lamp).filter(|lamp| lamp.color != Color::BLACK).collect()
    }

    fn lamp(&self, light: &Light, carrier: Option<&Pose>) -> Lamp<'static> {
        let space = self.cast.space;
        let mut brightness = f64::from(light.intensity);
        let (place, size, falloff) = match light.source_at(self.seconds) {
            LightSource::Sun { direction, angle } => {
                let toward = -carrier.map_or(direction, |pose| pose.rotation() * direction).normalize();
                (LightPlace::Sun(toward.cast()), (angle / 2.0).to_radians().sin() as f32, false)
            }
            LightSource::Point { position, radius, falloff } => {
                let position = carrier.map_or(position, |pose| pose.position + pose.rotation() * position.coords);
                if falloff {
                    brightness *= space.scale * space.scale;
                }
                (LightPlace::Point(space.near(position)), space.length(radius), falloff)
            }
        };
        let color = Color(light.color.0.map(|channel| (f64::from(channel) * brightness).min(1e36) as f32));
        Lamp { place, size, color, falloff, shadows: light.shadows, grid: None }
    }
}

impl std::fmt::Debug for World {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("World").field("seconds", &self.seconds).finish_non_exhaustive()
    }
}
