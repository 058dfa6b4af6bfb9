//! `orbit` and `bob`, which spheres and lights share.

use serde::Deserialize;

use super::forms::Table;
use super::key_error::KeyError;
use super::values::Triple;
use crate::scene::Motion;

/// Circles an axis, anticlockwise as seen from its tip.
#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct OrbitTable {
    /// A point on the axis. Default: [0, 0, 0].
    center: Option<Triple>,
    /// Default: [0, 1, 0].
    axis: Option<Triple>,
    /// Seconds a turn; a negative period turns the other way.
    period: f64,
}

/// Swings to either side along a line.
#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct BobTable {
    /// The farthest that it gets.
    offset: Triple,
    /// Seconds a swing, there and back.
    period: f64,
}

pub(super) fn motion(
    orbit: Option<Table<OrbitTable>>,
    bob: Option<Table<BobTable>>,
) -> Result<Option<Motion>, KeyError> {
    let (key, motion) = match (orbit.map(|table| table.0), bob.map(|table| table.0)) {
        (None, None) => return Ok(None),
        (Some(_), Some(_)) => return Err(KeyError::new("bob", "give either `orbit` or `bob`, not both")),
        (Some(OrbitTable { center, axis, period }), None) => {
            let (center, axis) = (center.unwrap_or_default().point(), axis.unwrap_or(Triple::UP).vector());
            ("orbit", Motion::Orbit { center, axis, period })
        }
        (None, Some(BobTable { offset, period })) => ("bob", Motion::Bob { offset: offset.vector(), period }),
    };
    motion.check().map_err(|fault| KeyError::from(fault).within(key))?;
    Ok(Some(motion))
}
