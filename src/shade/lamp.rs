//! A sun or point light in local space.

use super::optics::{cone_drop, tilted};
use crate::scene::Color;
use crate::trace::lanes::*;
use crate::trace::{FARTHEST, LightGrid, LightPlace};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lamp<'a> {
    pub place: LightPlace,
    /// For a sun the sine of its half angle, and for a point its radius.
    pub size: f32,
    /// With falloff, as it is one local unit away.
    pub color: Color,
    pub falloff: bool,
    pub shadows: bool,
    /// Serves rays to the lamp's very centre.
    pub grid: Option<&'a LightGrid>,
}

impl Lamp<'_> {
    /// The unit vector to the lamp's centre, and the distance.
    #[inline(always)]
    pub(super) fn seen_from<S: Simd>(&self, simd: S, point: Vec3<S>) -> (Vec3<S>, Float<S>) {
        match self.place {
            LightPlace::Sun(toward) => (Vec3::splat(simd, toward), splat(simd, FARTHEST)),
            LightPlace::Point(position) => {
                let offset = Vec3::splat(simd, position) - point;
                let squared = offset.dot_add(offset, splat(simd, 1e-30));
                let inverse = squared.inverse_sqrt();
                (offset * inverse, squared * inverse)
            }
        }
    }

    /// A random direction within the lamp's disc.
    #[inline(always)]
    pub(super) fn spread<S: Simd>(
        &self,
        toward: Vec3<S>,
        distance: Float<S>,
        [outward, around]: [Float<S>; 2],
    ) -> Vec3<S> {
        let sin = match self.place {
            LightPlace::Sun(_) => splat(distance.simd, self.size),
            LightPlace::Point(_) => (self.size / distance).min(1.0),
        };
        tilted(toward, cone_drop(sin * sin) * outward, around)
    }
}
