//! `[figure]`.

use serde::Deserialize;

use super::key_error::KeyError;
use super::values::{Choice, ColorValue, Named};
use crate::scene::{Figure, Look, Scene};

/// A background, a look, outlines and annotations.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct FigureTable {
    /// The colour behind the scene. Unlike that of [world], it changes no light. Default: the sky.
    background: Option<ColorValue>,
    /// How the scene is lit. Default: "plain", which is by its own lights.
    look: Option<Named<Look>>,
    /// The width of outlines, in thousandths of the picture's height. Default: 2 in the look "outline", else 0.
    outline: Option<f64>,
    /// Whether there is a key to the colours. Default: only for a colour map.
    legend: Option<bool>,
    /// The title of the legend. Default: the name of what is coloured by.
    legend_title: Option<String>,
    /// Whether arrows show where x, y and z point. Default: false.
    axes: Option<bool>,
    /// Whether a bar shows a length at the distance of the camera's target. Default: if it has a length or a unit.
    scale_bar: Option<bool>,
    /// The length of the scale bar, in its unit. Default: a round one.
    scale_length: Option<f64>,
    /// The unit on the scale bar. Ångström are converted to "pm", "nm" or "µm". Default: the file's, if it is known.
    length_unit: Option<String>,
    /// Whether the frame's time, step or number is shown. Default: if there is a `frame_time`.
    time_stamp: Option<bool>,
    /// The time from one frame to the next, such as "2.5 ps". Default: as the file says.
    frame_time: Option<String>,
}

impl FigureTable {
    pub fn apply(&self, scene: &mut Scene) -> Result<(), KeyError> {
        let frame_time = self.frame_time.as_deref().map(str::parse).transpose();
        let frame_time = frame_time.map_err(|cause| KeyError::new("frame_time", cause))?;
        scene.figure = Figure {
            outline: self.outline,
            legend: self.legend,
            legend_title: self.legend_title.clone(),
            axes: self.axes.unwrap_or(false),
            scale_bar: self.scale_bar.unwrap_or(self.scale_length.is_some() || self.length_unit.is_some()),
            scale_length: self.scale_length,
            length_unit: self.length_unit.clone(),
            time_stamp: self.time_stamp.unwrap_or(frame_time.is_some()),
            frame_time,
            ..Figure::default()
        };
        scene.set_look(self.look.map_or(Look::Plain, |named| named.0));
        scene.environment.backdrop = self.background.map(|color| color.0);
        Ok(scene.figure.check().and(scene.environment.check())?)
    }
}

impl Choice for Look {
    fn choices() -> Vec<(&'static str, Self)> {
        Self::ALL.iter().map(|&look| (look.name(), look)).collect()
    }
}
