//! `[world]`, `[[light]]` and `[render]`.

use std::path::PathBuf;

use serde::Deserialize;

use super::forms::{OrTable, Table};
use super::key_error::{KeyError, require};
use super::motion::{BobTable, OrbitTable, motion};
use super::values::{ColorValue, Named, Triple};
use crate::load::Assets;
use crate::load::texture_list::TextureList;
use crate::scene::{Color, Environment, EnvironmentMap, Haze, Light, LightSource, Scene, Shading, ToneCurve};

/// The sky and the haze.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct WorldTable {
    /// What a ray sees when it meets nothing: one colour, or a horizon and a zenith. Default: a blue sky.
    background: Option<OrTable<ColorValue, SkyTable>>,
    /// An equirectangular HDR or EXR picture that takes the background's place and lights the scene, or a table.
    environment: Option<OrTable<PathBuf, MapTable>>,
    /// Light from all around, in `direct` and `ao` shading. Default: a soft grey, or none under an `environment`.
    ambient: Option<ColorValue>,
    /// How far occlusion rays reach. Default: no limit.
    ao_distance: Option<f64>,
    /// The distance at which things keep 37% of their colour, or a table with that and a colour. Default: none.
    haze: Option<OrTable<f64, HazeTable>>,
}

/// A sky that changes with height.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct SkyTable {
    /// At the horizon and below.
    horizon: ColorValue,
    /// Straight up.
    zenith: ColorValue,
}

/// A picture of the surroundings.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct MapTable {
    /// Its path, relative to the scene file.
    file: PathBuf,
    /// Multiplies it. Default: 1.
    intensity: Option<f32>,
    /// Turns it about +y, in degrees, anticlockwise as seen from above. Default: 0.
    rotation: Option<f64>,
}

/// Fades what is far from the camera.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct HazeTable {
    /// Where things keep 37% of their colour.
    distance: f64,
    /// What they fade to. Default: the background.
    color: Option<ColorValue>,
}

impl WorldTable {
    pub fn environment(&self, textures: &mut TextureList, assets: &mut Assets) -> Result<Environment, KeyError> {
        let mut default = Environment::default();
        if let Some(map) = self.map(textures, assets)? {
            default = Environment { map: Some(map), ambient: Color::BLACK, ..default };
            default.check().map_err(|fault| KeyError::from(fault).within("environment"))?;
        }
        let (horizon, zenith) = match &self.background {
            None => (default.horizon, default.zenith),
            Some(OrTable::Short(color)) => (color.0, color.0),
            Some(OrTable::Long(sky)) => (sky.horizon.0, sky.zenith.0),
        };
        let haze = self.haze.as_ref().map(|haze| match haze {
            OrTable::Short(distance) => Haze::new(*distance),
            OrTable::Long(table) => Haze { distance: table.distance, color: table.color.map(|color| color.0) },
        });
        let ambient = self.ambient.map_or(default.ambient, |color| color.0);
        let ao_distance = self.ao_distance.unwrap_or(f64::INFINITY);
        let environment = Environment { horizon, zenith, ambient, ao_distance, haze, ..default };
        environment.check()?;
        Ok(environment)
    }

    fn map(&self, textures: &mut TextureList, assets: &mut Assets) -> Result<Option<EnvironmentMap>, KeyError> {
        let (file, intensity, rotation) = match &self.environment {
            None => return Ok(None),
            Some(OrTable::Short(file)) => (file, None, None),
            Some(OrTable::Long(table)) => (&table.file, table.intensity, table.rotation),
        };
        require(self.background.is_none(), "background", "left out beside `environment`, which is the background")?;
        let texture = textures.add(&assets.image(file).map_err(|error| KeyError::of("environment", error))?);
        Ok(Some(EnvironmentMap { texture, intensity: intensity.unwrap_or(1.0), rotation: rotation.unwrap_or(0.0) }))
    }
}

/// A sun, which has a `direction`, or a point, which has a `position`.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct LightTable {
    /// The way a sun's light travels.
    direction: Option<Triple>,
    /// A sun's apparent diameter in degrees; above 0, shadows are soft. Default: 0.
    angle: Option<f64>,
    /// Where a point is.
    position: Option<Triple>,
    /// A point's size; above 0, shadows are soft. Default: 0.
    radius: Option<f64>,
    /// Whether a point dims with the square of the distance. Default: true.
    falloff: Option<bool>,
    /// Default: white.
    color: Option<ColorValue>,
    /// Multiplies the colour. Default: 1.
    intensity: Option<f32>,
    /// Whether it travels with the camera, in whose space (x right, y up, looking down -z) it is then given.
    #[serde(default)]
    follows_camera: bool,
    /// Whether things can stand in its way. Default: true.
    shadows: Option<bool>,
    orbit: Option<Table<OrbitTable>>,
    bob: Option<Table<BobTable>>,
}

impl LightTable {
    pub fn light(&self) -> Result<Light, KeyError> {
        let light = Light {
            source: self.source()?,
            color: self.color.map_or(Color::WHITE, |color| color.0),
            intensity: self.intensity.unwrap_or(1.0),
            follows_camera: self.follows_camera,
            shadows: self.shadows.unwrap_or(true),
            motion: motion(self.orbit, self.bob)?,
        };
        light.check()?;
        Ok(light)
    }

    fn source(&self) -> Result<LightSource, KeyError> {
        match (self.direction, self.position) {
            (Some(direction), None) => {
                require(self.radius.is_none(), "radius", "left out of a sun, whose size is its `angle`")?;
                require(self.falloff != Some(true), "falloff", "left out of a sun, which is as bright everywhere")?;
                require(self.bob.is_none(), "bob", "left out of a sun, which can only `orbit`")?;
                Ok(LightSource::Sun { direction: direction.vector(), angle: self.angle.unwrap_or(0.0) })
            }
            (None, Some(position)) => {
                require(self.angle.is_none(), "angle", "left out of a point, whose size is its `radius`")?;
                let (radius, falloff) = (self.radius.unwrap_or(0.0), self.falloff.unwrap_or(true));
                Ok(LightSource::Point { position: position.point(), radius, falloff })
            }
            _ => Err(KeyError::new("position", "give a light either a `direction` (a sun) or a `position` (a point)")),
        }
    }
}

/// How the scene becomes a picture.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct RenderTable {
    /// Default: "direct".
    shading: Option<Named<Shading>>,
    /// How often a ray may go on from a surface. Default: what suits the shading.
    #[cfg_attr(test, schemars(range(max = Scene::MOST_BOUNCES)))]
    bounces: Option<u32>,
    /// Brightens the picture, in stops: 1 doubles the light. Default: 0.
    exposure: Option<f32>,
    /// How light brighter than white fits into 8 bits. Default: "clamp".
    tone: Option<Named<ToneCurve>>,
}

impl RenderTable {
    pub fn apply(&self, scene: &mut Scene) -> Result<(), KeyError> {
        if self.bounces > Some(Scene::MOST_BOUNCES) {
            return Err(KeyError::new("bounces", format!("`bounces` must be from 0 to {}", Scene::MOST_BOUNCES)));
        }
        scene.shading = self.shading.map_or(scene.shading, |named| named.0);
        scene.bounces = self.bounces;
        scene.environment.exposure = self.exposure.unwrap_or(scene.environment.exposure);
        scene.environment.tone = self.tone.map_or(scene.environment.tone, |named| named.0);
        Ok(scene.environment.check()?)
    }
}
