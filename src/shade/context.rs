//! All that shading needs to know, in local space.

use super::{CacheView, Emitters, LocalLight, Materials, Sampler, SkyMap};
use crate::scene::{Color, Environment, Shading};
use crate::simd::*;
use crate::trace::{FARTHEST, Geometry, SphereOccluders};

/// A world as it is for one sample of one picture.
#[derive(Clone, Copy)]
pub(crate) struct ShadingContext<'a> {
    pub geometry: &'a Geometry,
    pub materials: &'a Materials,
    pub lights: &'a [LocalLight<'a>],
    /// Only `path` asks for them.
    pub emitters: Option<&'a Emitters>,
    pub atmosphere: Atmosphere<'a>,
    pub shading: Shading,
    pub bounces: u32,
    /// In `direct` and `ao`, the throughput below which secondary rays face Russian roulette.
    pub roulette: Option<f32>,
    /// In `path` in flight, the most light that one bounce brings to a surface that is seen in a mirror or through glass.
    pub brightest_bounce: Option<f32>,
    /// If textures are filtered, the width of a primary ray's cone at the eye, and its growth in a unit of distance.
    pub pixel_cone: Option<[f32; 2]>,
    /// Only for `direct` and `ao` in flight.
    pub visibility_cache: Option<CacheView<'a>>,
    /// Only in flight. Their soft shadows then come from a formula, and the cache holds no light.
    pub sphere_occluders: Option<&'a SphereOccluders>,
    pub sampler: Sampler,
}

/// The sky, the ambient light and the haze.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Atmosphere<'a> {
    horizon: Color,
    zenith: Color,
    /// It takes the place of `horizon` and `zenith`.
    pub map: Option<&'a SkyMap>,
    /// What the camera sees in place of the sky, directly and through glass.
    pub backdrop: Option<Color>,
    ambient: Color,
    pub ao_distance: f32,
    pub ao_strength: f32,
    pub has_glass_shadows: bool,
    /// The extinction coefficient k, with transmittance 2^(−k · distance), and the in-scattered colour.
    haze: Option<(f32, Option<Color>)>,
}

impl<'a> Atmosphere<'a> {
    /// `scale` is the local length of a scene unit.
    pub fn new(environment: &Environment, map: Option<&'a SkyMap>, scale: f64) -> Self {
        let halvings = |distance: f64| (std::f64::consts::LOG2_E / (distance * scale)).min(1e18) as f32;
        Self {
            horizon: environment.horizon,
            zenith: environment.zenith,
            map: map.filter(|_| environment.map.is_some()),
            backdrop: environment.backdrop_radiance(),
            ambient: environment.ambient,
            ao_distance: ((environment.ao_distance * scale) as f32).min(FARTHEST),
            ao_strength: environment.ao_strength,
            has_glass_shadows: environment.has_glass_shadows,
            haze: environment.haze.map(|haze| (halvings(haze.distance), haze.color)),
        }
    }

    #[inline(always)]
    pub(super) fn is_plain(&self) -> bool {
        self.map.is_none() && self.haze.is_none()
    }

    /// A copy that is known to be plain when it is compiled, if `IS_PLAIN`.
    #[inline(always)]
    pub(super) fn specialized<const IS_PLAIN: bool>(self) -> Self {
        if IS_PLAIN { Self { map: None, haze: None, ..self } } else { self }
    }

    pub(super) fn without_haze(self) -> Self {
        Self { haze: None, ..self }
    }

    /// For rays that have been reflected or scattered, and so see the sky itself.
    pub(super) fn without_backdrop(self) -> Self {
        Self { backdrop: None, ..self }
    }

    /// What a ray that hits nothing sees. The lanes that `hit` something may get anything.
    #[inline(always)]
    pub(super) fn sky<S: Simd>(&self, direction: Vec3<S>, hit: u16) -> Vec3<S> {
        match (self.backdrop, self.map) {
            (Some(color), _) => Vec3::splat(direction.y.simd, color.0),
            (None, Some(map)) if hit != u16::MAX => map.radiance(direction.y.simd, direction),
            _ => self.gradient(direction),
        }
    }

    /// The ambient light of `direct` and `ao` on surfaces with this normal.
    #[inline(always)]
    pub(super) fn ambient<S: Simd>(&self, normal: Vec3<S>) -> Vec3<S> {
        let constant = Vec3::splat(normal.x.simd, self.ambient.0);
        match self.map {
            Some(map) => constant + map.ambient(normal.x.simd, normal),
            None => constant,
        }
    }

    #[inline(always)]
    fn gradient<S: Simd>(&self, direction: Vec3<S>) -> Vec3<S> {
        let horizon = Vec3::splat(direction.y.simd, self.horizon.0);
        horizon.add_scaled(Vec3::splat(direction.y.simd, self.zenith.0) - horizon, direction.y.max(0.0))
    }

    /// If there is haze: the transmittance over `distance`, and the light that is scattered in on the way.
    #[inline(always)]
    pub(super) fn haze<S: Simd>(&self, direction: Vec3<S>, distance: Float<S>) -> Option<(Float<S>, Vec3<S>)> {
        let (halvings, color) = self.haze?;
        let transmittance = (distance * -halvings).exp2();
        let color = match (color.or(self.backdrop), self.map) {
            (Some(color), _) => Vec3::splat(distance.simd, color.0),
            // A sharp sky would make hazy things look transparent.
            (None, Some(map)) => map.ambient(distance.simd, direction),
            (None, None) => self.gradient(direction),
        };
        Some((transmittance, color * (1.0 - transmittance)))
    }
}
