//! `[camera]`, and the `[[key]]` tables of a flight.

use serde::Deserialize;

use super::forms::NameOrList;
use super::key_error::{KeyError, convert_each, require};
use super::values::{Choice, Named, Triple};
use crate::camera::{Flight, InvalidFlight, Key};
use crate::scene::{Framing, Projection, Scene, Side, View};

/// Width over height of the picture that a `[camera]` without a position frames the scene for.
const DEFAULT_ASPECT: f64 = 16.0 / 9.0;

/// Where the camera stands and what it looks through.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct CameraTable {
    #[cfg_attr(test, schemars(skip))]
    time: Option<f64>,
    /// Frames the scene from a side, for any size of picture: a name, or the direction in which the camera stands.
    view: Option<NameOrList<Named<Side>, Triple>>,
    /// Magnifies the framed picture. Default: 1.
    zoom: Option<f64>,
    /// The eye. Default: far enough to frame the scene.
    position: Option<Triple>,
    /// The point in the middle of the picture. Default: the middle of the scene.
    target: Option<Triple>,
    /// Which way is up. Default: [0, 1, 0].
    up: Option<Triple>,
    /// Degrees, clockwise as seen from behind. Default: 0.
    roll: Option<f64>,
    /// The vertical field of view in degrees. Default: 50.
    fov: Option<f64>,
    /// How directions map to pixels. Default: "perspective".
    projection: Option<Named<Projection>>,
    /// The diameter of the lens; above 0, what is out of focus is blurred. Default: 0.
    aperture: Option<f64>,
    /// The distance that is sharp. Default: that of the target.
    focus: Option<f64>,
    /// The distance between the eyes in stereo. Default: a thirtieth of the way to the target.
    eye_separation: Option<f64>,
}

impl CameraTable {
    /// Gives the view to a scene that has all its shapes. What the table leaves out comes from framing them.
    pub fn apply(&self, scene: &mut Scene) -> Result<(), KeyError> {
        require(self.time.is_none(), "time", "left out here; it belongs to a [[key]] in a flight file")?;
        scene.framing = self.framing()?;
        scene.is_view_framed = self.position.is_none() && self.target.is_none();
        scene.view = Some(match (self.position, self.target) {
            (Some(position), Some(target)) => self.applied_to(View::new(position.0, target.0))?,
            _ => self.applied_to(scene.opening_view(DEFAULT_ASPECT))?,
        });
        Ok(())
    }

    fn framing(&self) -> Result<Option<Framing>, KeyError> {
        let side = match self.view {
            Some(NameOrList::Name(Named(side))) => side,
            Some(NameOrList::List(direction)) => Side::Toward(direction.vector()),
            None if self.zoom.is_some() => Side::Auto,
            None => return Ok(None),
        };
        require(self.position.is_none(), "position", "left out beside `view` and `zoom`, which place the camera")?;
        let framing = Framing {
            side,
            up: self.up.map(Triple::vector),
            target: self.target.map(Triple::point),
            fov: self.fov,
            projection: self.projection.map(|named| named.0),
            roll: self.roll.unwrap_or(0.0),
            zoom: self.zoom.unwrap_or(1.0),
        };
        framing.check()?;
        Ok(Some(framing))
    }

    /// A key of a flight, with the lens of `lens` as far as it does not name its own.
    fn key(&self, lens: &View) -> Result<Key, KeyError> {
        require(self.view.is_none(), "view", "left out of a [[key]], which has a `position`")?;
        require(self.zoom.is_none(), "zoom", "left out of a [[key]], which has a `fov`")?;
        require(self.position.is_some(), "position", "in every [[key]]")?;
        require(self.target.is_some(), "target", "in every [[key]]")?;
        let time = self.time.ok_or_else(|| KeyError::new("time", "`time` must be in every [[key]], in seconds"))?;
        Ok(Key { time, view: self.applied_to(View { up: Triple::UP.vector(), roll: 0.0, ..*lens })? })
    }

    fn applied_to(&self, base: View) -> Result<View, KeyError> {
        let view = View {
            position: self.position.map_or(base.position, Triple::point),
            target: self.target.map_or(base.target, Triple::point),
            up: self.up.map_or(base.up, Triple::vector),
            roll: self.roll.unwrap_or(base.roll),
            fov: self.fov.unwrap_or(base.fov),
            projection: self.projection.map_or(base.projection, |named| named.0),
            aperture: self.aperture.unwrap_or(base.aperture),
            focus: self.focus.or(base.focus),
            eye_separation: self.eye_separation.or(base.eye_separation),
        };
        view.check()?;
        Ok(view)
    }
}

impl Choice for Side {
    fn choices() -> Vec<(&'static str, Self)> {
        Self::by_name()
    }
}

/// A whole flight file.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FlightFile {
    #[serde(default)]
    key: Vec<CameraTable>,
}

impl FlightFile {
    pub fn flight(&self, lens: Option<&View>) -> Result<Flight, KeyError> {
        let lens = lens.copied().unwrap_or(View::new([0.0; 3], [0.0; 3]));
        Flight::new(convert_each("key", &self.key, |table| table.key(&lens))?).map_err(|invalid| match invalid {
            InvalidFlight::Time(index) => KeyError::new("time", invalid).within(index).within("key"),
            _ => KeyError::new("key", invalid),
        })
    }
}
